//! Finishing a native frame in the interpreter: after a failed guard, a transfer or a deoptimisation.

use std::cell::Cell;
use std::rc::Rc;

use super::evacuation::Words;
use super::frames::Message;
use super::{Bound, Entry, FrameState, Pause};
use crate::engine::System;
use crate::engine::mbalm::{Frame, ScopeKind};
use crate::item::Item;
use crate::store::{Outcome, Transfer, Unwind};

impl System {
    /// Finishes the innermost native frame. `outcome` is that of the call that it was waiting for.
    pub(super) fn leave_frame(&mut self, state: usize, outcome: Option<Outcome>) -> Message {
        let segment = self.native.segments.len() - 1;
        let frame = self
            .native
            .frames(segment)
            .next()
            .expect("native code has called");
        let (native, words) = (Rc::clone(frame.native), Words::of(frame));
        let state = &native.translation.states[state];
        let may_break = matches!(&outcome, Some(Err(Unwind(transfer)))
            if matches!(&**transfer, Transfer::Error(fault) if self.may_break_for(fault)));
        let (temporaries, outcome) = match (&mut self.native.segments[segment].deoptimised, outcome)
        {
            (Some(deoptimised), outcome) => {
                let outer = deoptimised.len() - state.slots().count();
                (deoptimised.drain(outer..).collect(), outcome)
            }
            (None, Some(Err(unwind))) if !may_break && passes_whole_frame(&unwind, state) => {
                return Message::Result(Err(self.abandon(words, state, unwind)));
            }
            (None, outcome) => {
                let mut lifted = Vec::new();
                words.lift_bindings(state, &mut self.store, &mut lifted);
                let temporaries = words.temporaries(state, &mut self.store.heap).collect();
                self.replay(lifted);
                (temporaries, outcome)
            }
        };
        self.statistics.native_exits += 1;
        if state.pause == Pause::WrongGuess && !self.take_forced_exit() {
            self.count_wrong_guess(&native);
        }
        let taken_over = self.native.segments[segment]
            .taken_over
            .filter(|_| native.entry != Entry::Call);
        // SAFETY: the interpreter frame that was taken over is waiting beneath this segment.
        self.interpret_rest(
            state,
            temporaries,
            outcome,
            taken_over.map(|slots| unsafe { &*slots }),
        )
    }

    /// Whether it was stress that made a guard fail. If so, the next such failure is drawn, and
    /// now and then the frames that are waiting are forced out too.
    fn take_forced_exit(&mut self) -> bool {
        let guards = &self.registers().guards_to_pass;
        let Some(interval) = self.options.exit_stress.filter(|_| guards.get() < 0) else {
            return false;
        };
        let mut random = fastrand::Rng::with_seed(self.statistics.native_exits);
        guards.set(random.isize(0..2 * interval as isize));
        if random.u8(..4) == 0 {
            self.deoptimise_all();
        }
        true
    }

    /// Runs the activations to their ends, innermost first, except one that was taken over.
    fn interpret_rest(
        &mut self,
        state: &FrameState,
        temporaries: Vec<Cell<Item>>,
        outcome: Option<Outcome>,
        mut taken_over: Option<&[Cell<Item>]>,
    ) -> Message {
        let (height, hands_back) = (self.values.height(), taken_over.is_some());
        let (mut frames, mut temporaries) = (Vec::new(), temporaries.into_iter());
        for activation in &state.activations {
            let code = &activation.code;
            let slots = taken_over
                .take()
                .unwrap_or_else(|| self.values.extend_into_reserve(code.slots));
            for (&(slot, _), item) in activation.slots.iter().zip(&mut temporaries) {
                slots[slot].set(item.get());
            }
            frames.push((Frame::over(code, slots), activation.pc));
        }
        let mut outcome =
            outcome.filter(|outcome| outcome.is_err() || state.pause == Pause::During);
        for &(frame, pc) in frames[usize::from(hands_back)..].iter().rev() {
            outcome = Some(self.resume(frame, pc, outcome));
        }
        self.values.cut(height);
        match outcome {
            Some(outcome) if !hands_back => Message::Result(outcome),
            outcome => Message::HandBack(frames[0].1, outcome),
        }
    }

    /// Takes a transfer through a frame that cannot end it, without rebuilding the frame.
    fn abandon(&mut self, words: Words, state: &FrameState, mut unwind: Unwind) -> Unwind {
        for activation in state.activations.iter().rev() {
            unwind = self.locate_in(&activation.code, activation.pc, unwind);
            for bound in activation.bindings.iter().rev() {
                if let Bound::Shadowing(name, saved) = *bound {
                    let saved = words.read(saved, &mut self.store.heap);
                    self.store.names.cell(name).set(saved);
                }
            }
            let scopes = activation.code.scopes_at(activation.pc);
            scopes
                .filter(|scope| matches!(scope.kind, ScopeKind::Catch))
                .for_each(|_| self.pop_catch());
            unwind = activation
                .code
                .pass_boundary(unwind)
                .expect_err("only RETURN ends at a procedure");
        }
        unwind
    }
}

fn passes_whole_frame(unwind: &Unwind, state: &FrameState) -> bool {
    match *unwind.0 {
        Transfer::Error(_) | Transfer::Stop | Transfer::Abort | Transfer::Exit(_) => true,
        Transfer::Return { .. } | Transfer::Go { .. } => false,
        Transfer::Throw { .. } => {
            let mut scopes = state
                .activations
                .iter()
                .flat_map(|activation| activation.code.scopes_at(activation.pc));
            !scopes.any(|scope| matches!(scope.kind, ScopeKind::Catch))
        }
    }
}
