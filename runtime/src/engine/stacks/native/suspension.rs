//! The native segments of a suspended generator.
//!
//! Their frames stay as they are, on the generator's own machine stack. Only a variable that a
//! frame has bound in its cell needs anything done, and most frames have none.

use std::cell::Cell;

use super::code_map::{Caller, CodeMap};
use super::frame::{Words, caller_of};
use super::segments::{NativeStack, Segment};
use crate::engine::code::{Bound, FrameState, Held};
use crate::heap::{Collector, SharedRegisters};
use crate::item::{Item, Name};

#[derive(Default)]
pub struct Suspension {
    /// The innermost first, with heights counted from the generator's boundary.
    segments: Vec<Segment>,
    /// The gate frame of the innermost.
    gate: usize,
    exposed: Vec<Exposed>,
}

/// A variable that a native frame has bound in its cell.
pub struct Exposed {
    /// How many of the generator's entries in the binding stack are older.
    pub height: usize,
    name: Name,
    word: *const Cell<Item>,
}

impl Exposed {
    #[inline]
    pub fn exchange(&self, registers: &SharedRegisters) {
        // SAFETY: the frame is waiting. Its code assumes nothing of the item in this word.
        registers.cell(self.name).swap(unsafe { &*self.word });
    }
}

impl Suspension {
    /// The innermost first.
    #[inline(always)]
    pub fn exposed(&self) -> &[Exposed] {
        &self.exposed
    }

    pub fn forget_exposed(&mut self) {
        self.exposed.clear();
    }

    fn with_gates(&self) -> impl Iterator<Item = (&Segment, usize)> {
        let outer_gates = self.segments.iter().map(|segment| segment.outer_gate);
        (self.segments.iter()).zip([self.gate].into_iter().chain(outer_gates))
    }

    pub fn trace(&self, collector: &mut Collector, code: &CodeMap) -> u64 {
        self.with_gates()
            .map(|(segment, gate)| segment.trace(gate, code, collector))
            .sum()
    }

    pub fn has_invalid_frame(&self, code: &CodeMap) -> bool {
        self.with_gates()
            .filter(|(segment, _)| segment.deoptimised.is_none())
            .flat_map(|(_, gate)| code.frames_from(gate))
            .any(|frame| frame.is_invalid())
    }
}

impl NativeStack {
    /// Puts the segments back, over `height` entries of the binding stack.
    #[inline(always)]
    pub fn attach(&mut self, suspension: &mut Suspension, height: usize) {
        let mut outer_gate = Some(self.registers.gate_frame.get());
        while let Some(segment) = suspension.segments.last() {
            let (own_height, own_gate) = (segment.height, segment.outer_gate);
            if segment.deoptimised.is_none() {
                self.live.push(self.segments.len());
            }
            let segment = move_last(&mut suspension.segments, &mut self.segments);
            segment.height = own_height + height;
            segment.outer_gate = outer_gate.take().unwrap_or(own_gate);
            self.registers.gate_frame.set(suspension.gate);
        }
    }

    /// Takes away all but `kept` segments, which have `height` entries of the binding stack.
    #[inline(always)]
    pub fn detach(&mut self, kept: usize, height: usize, suspension: &mut Suspension) {
        suspension.gate = self.registers.gate_frame.get();
        while let Some(segment) = self.segments[kept..].last() {
            let gate = self.registers.gate_frame.replace(segment.outer_gate);
            // That of a deoptimised segment is no longer kept right.
            let own_height = segment.height.saturating_sub(height);
            if segment.deoptimised.is_none() {
                self.live.pop();
                self.find_exposed(gate, own_height, &mut suspension.exposed);
            }
            move_last(&mut self.segments, &mut suspension.segments).height = own_height;
        }
    }

    #[inline(always)]
    fn find_exposed(&mut self, gate: usize, height: usize, found: &mut Vec<Exposed>) {
        let mut callee = gate;
        loop {
            // SAFETY: the walk starts at a gate frame, and stops at the trampoline.
            let [pointer, return_address] = unsafe { caller_of(callee) };
            let caller = match self.code.cached_caller(return_address) {
                Some(caller) => caller,
                None => self.examine_caller(callee, return_address, height, found),
            };
            match caller {
                Caller::Plain => callee = pointer,
                Caller::End => return,
            }
        }
    }

    /// Adds the exposed variables of the frame that called `callee`, after which it is as plain.
    #[inline(never)]
    fn examine_caller(
        &mut self,
        callee: usize,
        return_address: usize,
        height: usize,
        found: &mut Vec<Exposed>,
    ) -> Caller {
        let (found_before, mut caller) = (found.len(), Caller::End);
        if let Some(frame) = self.code.frames_from(callee).next() {
            caller = Caller::Plain;
            frame.native.note_suspended();
            for bound in frame
                .state()
                .into_iter()
                .flat_map(FrameState::bindings)
                .rev()
            {
                match bound {
                    Bound::Hidden(..) => {}
                    Bound::Shadowing(name, Held::Item(index)) => {
                        let word = Words::of(frame).address(index);
                        found.push(Exposed { height, name, word });
                    }
                    Bound::Shadowing(..) => unreachable!("at a call, a shadowed value is a word"),
                }
            }
        }
        if found.len() == found_before {
            self.code.cache_caller(return_address, caller);
        }
        caller
    }
}

/// `pop` and then `push` would go by way of the stack, which took a quarter of a switch's time.
#[inline(always)]
fn move_last<'to, T>(from: &mut Vec<T>, to: &'to mut Vec<T>) -> &'to mut T {
    let (last, end) = (from.len().checked_sub(1).expect("there is one"), to.len());
    to.reserve(1);
    // SAFETY: there is room for the element, and the lengths leave it with one owner.
    unsafe {
        let moved = to.as_mut_ptr().add(end);
        moved.copy_from_nonoverlapping(from.as_ptr().add(last), 1);
        from.set_len(last);
        to.set_len(end + 1);
        &mut *moved
    }
}
