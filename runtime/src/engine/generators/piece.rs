//! The part of the system's stacks that belongs to one generator.
//!
//! Each of its variables is a cell and a second word: an entry of the binding stack, or a word of
//! a native frame. While the generator runs, the cell has its value and the word has the one that
//! it shadows. Exchanging the two, innermost first, takes the generator's bindings away, and doing
//! so outermost first brings them back over whatever the new resumer has bound.

use std::cell::Cell;

use crate::engine::System;
use crate::engine::bindings::Binding;
use crate::engine::debug::Nesting;
use crate::engine::native::{NativeState, Suspension};
use crate::heap::{Collector, SharedRegisters};
use crate::item::Item;

/// How much of each stack is in use.
#[derive(Clone, Copy)]
pub(super) struct Heights {
    pub bindings: usize,
    pub segments: usize,
    catch_top: usize,
    nesting: Nesting,
}

/// It is empty while the generator runs.
#[derive(Default)]
pub(super) struct Piece {
    native: Suspension,
    /// Hot code seldom has any of the rest, or an exposed variable.
    pub has_more_than_frames: bool,
    bindings: Vec<Binding>,
    tags: Vec<Item>,
    nesting: Nesting,
}

impl Piece {
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    pub fn tag_count(&self) -> usize {
        self.tags.len()
    }

    /// Visits its items, and counts those in native frames that moved.
    pub fn trace(&mut self, collector: &mut Collector, native: &NativeState) -> u64 {
        (self.bindings.iter_mut()).for_each(|binding| binding.trace(collector));
        (self.tags.iter_mut()).for_each(|tag| collector.visit_mut(tag));
        self.native.trace(collector, native)
    }
}

impl System {
    #[inline(always)]
    pub(super) fn heights(&self) -> Heights {
        Heights {
            bindings: self.bindings.len(),
            segments: self.native.segment_count(),
            catch_top: self.registers().catch_top.get(),
            nesting: self.debugging.nesting(),
        }
    }

    /// Puts `piece` on top of the system's stacks.
    #[inline(always)]
    pub(super) fn attach(&mut self, piece: &mut Piece) {
        self.native.attach(&mut piece.native, self.bindings.len());
        if piece.has_more_than_frames {
            self.attach_rest(piece);
        }
    }

    #[inline(never)]
    fn attach_rest(&mut self, piece: &mut Piece) {
        piece.bind(self.store.heap.registers());
        piece.native.forget_exposed();
        self.bindings.append(&mut piece.bindings);
        self.push_catches_into_reserve(&piece.tags);
        piece.tags.clear();
        self.debugging.add_nesting(piece.nesting);
    }

    /// Moves all that is above `heights` into `piece`.
    #[inline(always)]
    pub(super) fn detach(&mut self, heights: &Heights, piece: &mut Piece) {
        (self.native).detach(heights.segments, heights.bindings, &mut piece.native);
        piece.has_more_than_frames = self.bindings.len() > heights.bindings
            || !piece.native.exposed().is_empty()
            || self.registers().catch_top.get() != heights.catch_top
            || self.debugging.nesting() != heights.nesting;
        if piece.has_more_than_frames {
            self.detach_rest(heights, piece);
        }
    }

    #[inline(never)]
    fn detach_rest(&mut self, heights: &Heights, piece: &mut Piece) {
        piece.nesting = self.debugging.cut_nesting(heights.nesting);
        let own_bytes = self.registers().catch_top.get() - heights.catch_top;
        let tags = self.catch_tags();
        let own_tags = &tags[tags.len() - own_bytes / size_of::<Item>()..];
        piece.tags.extend(own_tags.iter().map(Cell::get));
        self.registers().catch_top.set(heights.catch_top);
        (piece.bindings).extend_from_slice(&self.bindings[heights.bindings..]);
        self.bindings.truncate(heights.bindings);
        piece.unbind(self.store.heap.registers());
    }

    /// Gives up the native code that takes for constant a cell which `bindings` are about to
    /// change. Doing that may add to them, so they are found afresh each time.
    #[inline(never)]
    pub(super) fn announce_swaps(&mut self, bindings: impl Fn(&System) -> &[Binding]) {
        while let Some(&Binding { name, .. }) = bindings(self)
            .iter()
            .find(|binding| self.breaks_constancy(binding.name, binding.saved))
        {
            self.end_constancy(name);
        }
    }

    /// Deoptimises the suspended generators that have a frame of invalid code. It cannot wait for
    /// their next RESUME, since a frame state may read the very cell that is about to change.
    pub(in crate::engine) fn deoptimise_suspended(&mut self) {
        for number in self.generators.table.numbers() {
            let strand = self.generators.table.get(number);
            if strand.is_some_and(|it| it.piece.native.has_invalid_frame(&self.native)) {
                let mut strand = self.generators.table.take(number);
                let (heights, outer) = (self.heights(), self.native.live_count());
                self.attach(&mut strand.piece);
                self.deoptimise_all_but(outer);
                self.detach(&heights, &mut strand.piece);
                self.generators.table.put_back(number, strand);
            }
        }
    }
}

impl Piece {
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
