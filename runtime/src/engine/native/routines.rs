//! The routines that native code calls, through its gate.

use std::cell::Cell;
use std::rc::Rc;

use super::evacuation::{Rebuilt, Words};
use super::frames::Message;
use super::{Bound, Entry, FrameState, Pause};
use crate::engine::System;
use crate::engine::mbalm::{Code, CodeRef, Frame, ScopeKind};
use crate::item::{BuiltinId, Item, Name};
use crate::store::{Outcome, Transfer, Unwind, stack_overflow};

/// The caller must go to [`Routine::Leave`], with the frame state of its call.
pub const SIGNAL_LEAVE: Item = Item::internal(3);

/// A THROW to the innermost CATCH, with its value in the registers. The caller may deal with it.
pub const SIGNAL_THROW: Item = Item::internal(4);

/// Each takes the system and two words, and gives an item or a signal.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Routine {
    /// Does any instruction the slow way. It takes [`Routine::instruction_word`], and the address
    /// of the values of the instruction's sources.
    Perform,
    /// Calls a leaf built-in. It takes [`Routine::leaf_word`], and the address of the arguments.
    CallLeaf,
    /// As [`Routine::CallLeaf`], for RESUME and for YIELD. After a change of stack the processor
    /// mispredicts every return, so these go there with no frame in between.
    Resume,
    Yield,
    /// A safepoint whose comparison has failed.
    Attend,
    /// Signals that the stack is full, for tail calls that have used up their share of it.
    Overflow,
    /// Finishes the calling frame in the interpreter, and gives what that frame must return. It
    /// takes the index of a frame state, and the signal if a call gave one or else 0.
    Leave,
}

impl Routine {
    pub(super) const ALL: [Routine; 7] = [
        Routine::Perform,
        Routine::CallLeaf,
        Routine::Resume,
        Routine::Yield,
        Routine::Attend,
        Routine::Overflow,
        Routine::Leave,
    ];

    pub fn instruction_word(code: &Code, pc: usize) -> u64 {
        (CodeRef::of(code).address() as u64) << 16
            | u64::from(u16::try_from(pc).expect("native code is short"))
    }

    pub fn leaf_word(builtin: BuiltinId, count: usize) -> u64 {
        u64::from(builtin.0) << 16 | count as u64
    }

    pub(super) fn address(self) -> usize {
        let routine: unsafe extern "C" fn(&mut System, usize, usize) -> Item = match self {
            Routine::Perform => perform,
            Routine::CallLeaf => call_leaf,
            Routine::Resume => resume,
            Routine::Yield => yield_value,
            Routine::Attend => attend,
            Routine::Overflow => overflow,
            Routine::Leave => leave,
        };
        routine as usize
    }
}

/// # Safety
/// The words are as [`Routine::Perform`] says.
unsafe extern "C" fn perform(system: &mut System, instruction: usize, sources: usize) -> Item {
    let (code, pc) = (CodeRef::at(instruction >> 16).get(), instruction & 0xFFFF);
    let count = code.instructions[pc].sources().count();
    // SAFETY: the caller has stored that many items there.
    let sources = unsafe { std::slice::from_raw_parts(sources as *const Item, count) };
    let outcome = system.rooted_all(sources, |system, sources| {
        system.safepoint()?;
        system.perform_slowly(code, pc, sources)
    });
    system.deliver(outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
unsafe extern "C" fn call_leaf(system: &mut System, leaf: usize, arguments: usize) -> Item {
    // SAFETY: the caller has stored that many items there. A leaf needs no roots.
    let arguments = unsafe { leaf_arguments(leaf, arguments) };
    let outcome = system.call_builtin(BuiltinId((leaf >> 16) as u32), arguments);
    system.deliver(outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
unsafe extern "C" fn resume(system: &mut System, leaf: usize, address: usize) -> Item {
    // SAFETY: the caller has stored that many items there. They are read at once.
    let arguments = unsafe { leaf_arguments(leaf, address) };
    let Some(generator) = arguments[0].get().as_generator() else {
        // SAFETY: the words are the same. The built-in only makes its error.
        return unsafe { call_leaf(system, leaf, address) };
    };
    let value = arguments.get(1).map_or(Item::NIL, Cell::get);
    let outcome = system.resume_generator(generator, value);
    system.deliver(outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
unsafe extern "C" fn yield_value(system: &mut System, leaf: usize, address: usize) -> Item {
    // SAFETY: the caller has stored that many items there. They are read at once.
    let arguments = unsafe { leaf_arguments(leaf, address) };
    let outcome = system.yield_value(arguments.first().map_or(Item::NIL, Cell::get));
    system.deliver(outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
#[inline(always)]
unsafe fn leaf_arguments<'call>(leaf: usize, address: usize) -> &'call [Cell<Item>] {
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(address as *const Cell<Item>, leaf & 0xFFFF) }
}

extern "C" fn attend(system: &mut System, _: usize, _: usize) -> Item {
    let outcome = system.attend().map(|()| Item::NIL);
    system.deliver(outcome)
}

extern "C" fn overflow(system: &mut System, _: usize, _: usize) -> Item {
    system.deliver(Err(stack_overflow()))
}

extern "C" fn leave(system: &mut System, state: usize, signal: usize) -> Item {
    let outcome = (signal != 0).then(|| system.take_result(Item::from_bits(signal as u64)));
    match system.leave_frame(state, outcome) {
        Message::Result(outcome) => system.deliver(outcome),
        hand_back => {
            system.native.message = Some(hand_back);
            SIGNAL_LEAVE
        }
    }
}

impl System {
    /// The routine that is just for a call of `builtin` on `count` values, if there is one.
    pub fn own_routine(&self, builtin: BuiltinId, count: usize) -> Option<Routine> {
        let own = [
            (Name::RESUME, Routine::Resume),
            (Name::YIELD, Routine::Yield),
        ];
        let (_, routine) = own.into_iter().find(|it| self.original(it.0) == builtin)?;
        self.builtin(builtin).accepts(count).then_some(routine)
    }

    /// What to give a native frame of the innermost segment, whose call has ended in `outcome`.
    #[inline(always)]
    fn deliver(&mut self, outcome: Outcome) -> Item {
        let is_live = self.native.live.last() == Some(&(self.native.segments.len() - 1));
        match outcome {
            Ok(value) if is_live => value,
            _ => self.signal(outcome, is_live),
        }
    }

    #[inline(never)]
    fn signal(&mut self, outcome: Outcome, is_live: bool) -> Item {
        if let Err(Unwind(transfer)) = &outcome
            && let Transfer::Throw { value, depth } = **transfer
            && is_live
            && depth + 1 == self.catch_tags().len()
        {
            self.registers().thrown.set(value.bits());
            return SIGNAL_THROW;
        }
        self.native.message = Some(Message::Result(outcome));
        SIGNAL_LEAVE
    }

    fn take_result(&mut self, signal: Item) -> Outcome {
        match self.take_message(signal) {
            Message::Result(outcome) => outcome,
            Message::HandBack(..) => unreachable!("a frame is handed back only to Rust"),
        }
    }

    /// Finishes the innermost native frame. `outcome` is that of the call that it was waiting for.
    fn leave_frame(&mut self, state: usize, outcome: Option<Outcome>) -> Message {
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
        let (rebuilt, outcome) = match (&mut self.native.segments[segment].evacuated, outcome) {
            (Some(evacuated), outcome) => {
                (evacuated.pop().expect("every frame was evacuated"), outcome)
            }
            (None, Some(Err(unwind))) if !may_break && passes_whole_frame(&unwind, state) => {
                return Message::Result(Err(self.abandon(words, state, unwind)));
            }
            (None, outcome) => {
                let mut lifted = Vec::new();
                let rebuilt = self.rebuild(words, state, &mut lifted);
                self.replay(lifted);
                (rebuilt, outcome)
            }
        };
        self.statistics.native_exits += 1;
        if rebuilt.pause == Pause::WrongGuess && !self.take_forced_exit() {
            self.count_wrong_guess(&native);
        }
        let taken_over = self.native.segments[segment]
            .taken_over
            .filter(|_| native.entry != Entry::Call);
        // SAFETY: the interpreter frame that was taken over is waiting beneath this segment.
        self.interpret_rest(
            &rebuilt,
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
            self.evacuate_all_but(0);
        }
        true
    }

    /// Runs the activations to their ends, innermost first, except one that was taken over.
    fn interpret_rest(
        &mut self,
        rebuilt: &Rebuilt,
        outcome: Option<Outcome>,
        mut taken_over: Option<&[Cell<Item>]>,
    ) -> Message {
        let (height, hands_back) = (self.values.height(), taken_over.is_some());
        let mut frames = Vec::with_capacity(rebuilt.activations.len());
        for activation in &rebuilt.activations {
            let code = &activation.code;
            let slots = taken_over
                .take()
                .unwrap_or_else(|| self.values.extend_into_reserve(code.slots));
            activation
                .slots
                .iter()
                .for_each(|(slot, item)| slots[*slot].set(item.get()));
            frames.push((Frame::over(code, slots), activation.pc));
        }
        let mut outcome =
            outcome.filter(|outcome| outcome.is_err() || rebuilt.pause == Pause::During);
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
