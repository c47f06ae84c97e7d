//! Going into native code, and finishing one of its frames in the interpreter: after a failed
//! guard, a transfer, or a deoptimisation that happened while it was waiting.

use std::cell::Cell;
use std::rc::Rc;

use super::state::{Message, SIGNAL_LEAVE, SIGNAL_THROW};
use crate::engine::System;
use crate::engine::code::{Bound, Code, Entry, FrameState, Pause, ScopeKind};
use crate::engine::mbalm::{Frame, Progress};
use crate::engine::stacks::Words;
use crate::item::Item;
use crate::store::{Outcome, Transfer, Unwind};

impl System {
    pub(in crate::engine) fn call_native(&mut self, code: &Code, values: &[Cell<Item>]) -> Outcome {
        self.store.check_stack()?;
        // The frames of native code that has left are in the value stack's reserve.
        self.stack.values.check_room(0)?;
        match self.run_segment(code.entry().get(), values, None) {
            Message::Result(outcome) => outcome,
            Message::HandBack(..) => unreachable!("no frame was taken over"),
        }
    }

    /// On-stack replacement: the native code at `address` takes over `frame`, at the loop `head`.
    pub(super) fn replace_on_stack(
        &mut self,
        frame: Frame,
        head: usize,
        address: usize,
    ) -> Progress {
        let (items, count) = (&mut self.native.handover, frame.code.bindings_at(head));
        items.clear();
        items.extend(frame.slots.iter().map(Cell::get));
        items.extend((0..count).map(|_| self.stack.bindings.undo().1));
        let (slots, values) = items.split_at_mut(frame.slots.len());
        values.reverse();
        // Left in the frame, the temporaries would be roots for as long as the loop runs.
        frame.slots[1..].iter().for_each(|slot| slot.set(Item::NIL));
        // Both addresses are even, so they pass for integers. The code reads them at once.
        let addresses = [slots.as_ptr() as u64, values.as_ptr() as u64];
        match self.run_segment(
            address,
            &addresses.map(|address| Cell::new(Item::from_bits(address))),
            Some(frame.slots),
        ) {
            Message::Result(outcome) => Progress::Done(outcome),
            Message::HandBack(pc, outcome) => self.pick_up(frame, pc, outcome),
        }
    }

    #[inline(always)]
    fn run_segment(
        &mut self,
        address: usize,
        arguments: &[Cell<Item>],
        taken_over: Option<&[Cell<Item>]>,
    ) -> Message {
        let trampoline = self.native.trampoline(arguments.len());
        self.stack
            .native
            .push(self.stack.bindings.len(), taken_over);
        let registers = self.registers().address();
        let system = std::ptr::from_mut(self).expose_provenance();
        self.registers().system.set(system);
        // SAFETY: the code is valid and takes this many arguments. It reaches the system only
        // through the pointer in the registers, while `self` lies unused.
        let result = unsafe { trampoline(registers, address, arguments.as_ptr()) };
        self.stack.native.pop();
        match result {
            SIGNAL_LEAVE | SIGNAL_THROW => self.native.receive(&self.stack, result),
            value => Message::Result(Ok(value)),
        }
    }

    /// Finishes the innermost native frame. `outcome` is that of the call that it was waiting for.
    pub(super) fn leave_frame(&mut self, state: usize, outcome: Option<Outcome>) -> Message {
        let frame = self.stack.native.innermost_frame();
        let (native, words) = (Rc::clone(frame.native), Words::of(frame));
        let state = &native.translation.states[state];
        let may_break = matches!(&outcome, Some(Err(Unwind(transfer)))
            if matches!(&**transfer, Transfer::Error(fault) if self.may_break_for(fault)));
        let kept = self.stack.native.take_temporaries(|| state.slots().count());
        let (temporaries, outcome) = match (kept, outcome) {
            (Some(temporaries), outcome) => (temporaries, outcome),
            (None, Some(Err(unwind))) if !may_break && passes_whole_frame(&unwind, state) => {
                return Message::Result(Err(self.abandon(words, state, unwind)));
            }
            (None, outcome) => {
                let mut undone = Vec::new();
                words.undo_bindings(state, &mut self.store.heap, &mut undone);
                let temporaries = words.temporaries(state, &mut self.store.heap).collect();
                self.stack.bindings.redo(undone);
                (temporaries, outcome)
            }
        };
        self.statistics.native_exits += 1;
        if state.pause == Pause::WrongGuess && !self.take_forced_exit() {
            self.count_wrong_guess(&native);
        }
        let taken_over = self
            .stack
            .native
            .taken_over()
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
        let Some(interval) = self.options().exit_stress.filter(|_| guards.get() < 0) else {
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
        let (height, hands_back) = (self.stack.values.height(), taken_over.is_some());
        let (mut frames, mut temporaries) = (Vec::new(), temporaries.into_iter());
        for activation in &state.activations {
            let code = &activation.code;
            let slots = taken_over
                .take()
                .unwrap_or_else(|| self.stack.values.extend_into_reserve(code.slots));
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
        self.stack.values.cut(height);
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
                .for_each(|_| self.stack.catches.pop());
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
