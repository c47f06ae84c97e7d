//! The part of the system's stacks that belongs to one generator.
//!
//! Each of its variables is a cell and a second word: an entry of the binding stack, or a word of
//! a native frame. While the generator runs, the cell has its value and the word has the one that
//! it shadows. Exchanging the two, innermost first, takes the generator's bindings away, and doing
//! so outermost first brings them back over whatever the new resumer has bound.

use super::bindings::Binding;
use super::call_stack::{CallStack, Nesting};
use super::native::{CodeMap, Suspension};
use crate::heap::{Collector, SharedRegisters};
use crate::item::Item;

/// How much of each stack is in use.
#[derive(Clone, Copy)]
pub struct Heights {
    pub bindings: usize,
    pub segments: usize,
    catch_top: usize,
    nesting: Nesting,
}

/// It is empty while the generator runs.
#[derive(Default)]
pub struct StackSlice {
    native: Suspension,
    /// Hot code seldom has any of the rest, or an exposed variable.
    has_more_than_frames: bool,
    bindings: Vec<Binding>,
    tags: Vec<Item>,
    nesting: Nesting,
}

impl StackSlice {
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    #[inline(always)]
    pub fn has_more_than_frames(&self) -> bool {
        self.has_more_than_frames
    }

    pub fn has_invalid_frame(&self, code: &CodeMap) -> bool {
        self.native.has_invalid_frame(code)
    }

    pub fn tag_count(&self) -> usize {
        self.tags.len()
    }

    /// Visits its items, and counts those in native frames that moved.
    pub fn trace(&mut self, collector: &mut Collector, code: &CodeMap) -> u64 {
        (self.bindings.iter_mut()).for_each(|binding| binding.trace(collector));
        (self.tags.iter_mut()).for_each(|tag| collector.visit_mut(tag));
        self.native.trace(collector, code)
    }
}

impl CallStack {
    #[inline(always)]
    pub fn heights(&self) -> Heights {
        Heights {
            bindings: self.bindings.len(),
            segments: self.native.segment_count(),
            catch_top: self.registers.catch_top.get(),
            nesting: self.nesting,
        }
    }

    /// Puts `slice` on top of the system's stacks.
    #[inline(always)]
    pub fn attach(&mut self, slice: &mut StackSlice) {
        self.native.attach(&mut slice.native, self.bindings.len());
        if slice.has_more_than_frames {
            self.attach_rest(slice);
        }
    }

    #[inline(never)]
    fn attach_rest(&mut self, slice: &mut StackSlice) {
        slice.bind(&self.registers);
        slice.native.forget_exposed();
        self.bindings.move_in(&mut slice.bindings);
        self.catches.push_into_reserve(&slice.tags);
        slice.tags.clear();
        self.nesting.errorsets += slice.nesting.errorsets;
        self.nesting.traced_calls += slice.nesting.traced_calls;
    }

    /// Moves all that is above `heights` into `slice`.
    #[inline(always)]
    pub fn detach(&mut self, heights: &Heights, slice: &mut StackSlice) {
        (self.native).detach(heights.segments, heights.bindings, &mut slice.native);
        slice.has_more_than_frames = self.bindings.len() > heights.bindings
            || !slice.native.exposed().is_empty()
            || self.registers.catch_top.get() != heights.catch_top
            || self.nesting != heights.nesting;
        if slice.has_more_than_frames {
            self.detach_rest(heights, slice);
        }
    }

    #[inline(never)]
    fn detach_rest(&mut self, heights: &Heights, slice: &mut StackSlice) {
        let inner = std::mem::replace(&mut self.nesting, heights.nesting);
        slice.nesting = Nesting {
            errorsets: inner.errorsets - heights.nesting.errorsets,
            traced_calls: inner.traced_calls - heights.nesting.traced_calls,
        };
        self.catches.move_out(heights.catch_top, &mut slice.tags);
        self.bindings
            .move_out(heights.bindings, &mut slice.bindings);
        slice.unbind(&self.registers);
    }
}

impl StackSlice {
    fn bind(&mut self, registers: &SharedRegisters) {
        let mut done = 0;
        for exposed in self.native.exposed().iter().rev() {
            exchange(registers, self.bindings[done..exposed.height].iter_mut());
            exposed.exchange(registers);
            done = exposed.height;
        }
        exchange(registers, self.bindings[done..].iter_mut());
    }

    fn unbind(&mut self, registers: &SharedRegisters) {
        let mut left = self.bindings.len();
        for exposed in self.native.exposed() {
            let above = self.bindings[exposed.height..left].iter_mut();
            exchange(registers, above.rev());
            exposed.exchange(registers);
            left = exposed.height;
        }
        exchange(registers, self.bindings[..left].iter_mut().rev());
    }
}

fn exchange<'a>(registers: &SharedRegisters, bindings: impl Iterator<Item = &'a mut Binding>) {
    for binding in bindings.filter(|binding| !binding.name.is_mark()) {
        binding.saved = registers.cell(binding.name).replace(binding.saved);
    }
}
