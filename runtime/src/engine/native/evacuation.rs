//! Turning native frames back into the interpreter's.
//!
//! A frame that is waiting for a call is *deoptimised*: its variables go into their cells and onto
//! the binding stack, just where the interpreter would have put them, and its temporaries are
//! kept aside. It stays on the machine stack, empty, until a signal brings control back to it.

use std::cell::Cell;

use super::frames::NativeFrame;
use super::{Bound, FrameState, Held};
use crate::engine::System;
use crate::heap::Heap;
use crate::item::{Item, Name};
use crate::store::Store;

/// Past this many frames it is cheaper to deoptimise them all than to keep searching them.
const SEARCH_LIMIT: usize = 256;

/// The words of one native frame.
#[derive(Clone, Copy)]
pub(super) struct Words(usize);

impl Words {
    pub fn of(frame: NativeFrame) -> Words {
        Words(
            frame
                .pointer
                .wrapping_add_signed(frame.native.translation.frame_offset),
        )
    }

    pub fn address(self, word: usize) -> *const Cell<Item> {
        (self.0 as *const Cell<Item>).wrapping_add(word)
    }

    pub fn read(self, held: Held, heap: &mut Heap) -> Item {
        // SAFETY: a frame state names only words of its frame, and roots that its code keeps.
        unsafe {
            match held {
                Held::Item(word) => (*self.address(word)).get(),
                Held::Real(word) => heap.real_regardless(*(self.0 as *const f64).add(word)),
                Held::Fixed(item) => item,
                Held::Root(root) => (*root).get(),
            }
        }
    }

    /// Lifts the frame's bindings, as if they were on top of the binding stack.
    pub fn lift_bindings(
        self,
        state: &FrameState,
        store: &mut Store,
        lifted: &mut Vec<(Name, Item)>,
    ) {
        for bound in state.bindings().rev() {
            lifted.push(match bound {
                Bound::Hidden(name, value) => (name, self.read(value, &mut store.heap)),
                Bound::Shadowing(name, saved) => {
                    let saved = self.read(saved, &mut store.heap);
                    (name, store.names.cell(name).replace(saved))
                }
            });
        }
    }

    /// The items in the live slots of each activation, the outermost first.
    pub fn temporaries(
        self,
        state: &FrameState,
        heap: &mut Heap,
    ) -> impl DoubleEndedIterator<Item = Cell<Item>> {
        state
            .slots()
            .map(move |held| Cell::new(self.read(held, heap)))
    }
}

impl System {
    /// Undoes the top binding, and gives what would make it again.
    pub(super) fn lift_binding(&mut self) -> (Name, Item) {
        let binding = self
            .bindings
            .pop()
            .expect("the caller has counted the bindings");
        match binding.name.is_mark() {
            true => (binding.name, binding.saved),
            false => (
                binding.name,
                self.store.names.cell(binding.name).replace(binding.saved),
            ),
        }
    }

    /// Makes again the bindings that were lifted, the last lifted first.
    pub(super) fn replay(&mut self, mut lifted: Vec<(Name, Item)>) {
        while let Some((name, value)) = lifted.pop() {
            // The bindings of a deep stack should not be in memory twice over.
            if lifted.capacity() - lifted.len() > 1 << 20 {
                lifted.shrink_to_fit();
            }
            match name.is_mark() {
                true => self.push_mark(name, value),
                false => self.bind_announced(name, value),
            }
        }
    }

    /// Deoptimises every frame of invalid code, and whatever lies within it.
    pub(super) fn deoptimise_invalid(&mut self) {
        let (mut searched, mut keep) = (0, self.native.live.len());
        'search: for (position, &segment) in self.native.live.iter().enumerate().rev() {
            for frame in self.native.frames(segment) {
                searched += 1;
                if searched > SEARCH_LIMIT {
                    keep = 0;
                    break 'search;
                } else if !frame.native.is_valid() && frame.state().is_some() {
                    keep = position;
                }
            }
        }
        self.deoptimise_all_but(keep);
    }

    /// Leaves the cells and the binding stack just as the interpreters would have.
    pub fn deoptimise_all(&mut self) {
        self.deoptimise_all_but(0);
    }

    pub(in crate::engine) fn deoptimise_innermost(&mut self) {
        self.deoptimise_all_but(self.native.live.len() - 1);
    }

    /// Deoptimises the live segments other than the outermost `keep`.
    pub(in crate::engine) fn deoptimise_all_but(&mut self, keep: usize) {
        let mut lifted = Vec::new();
        for segment in self.native.live.split_off(keep).into_iter().rev() {
            while self.bindings.len() > self.native.segments[segment].height {
                lifted.push(self.lift_binding());
            }
            let (mut deoptimised, lifted_before) = (Vec::new(), lifted.len());
            for frame in self.native.frames(segment) {
                if let Some(state) = frame.state() {
                    let words = Words::of(frame);
                    words.lift_bindings(state, &mut self.store, &mut lifted);
                    deoptimised.extend(words.temporaries(state, &mut self.store.heap).rev());
                }
            }
            deoptimised.reverse();
            (self.generators).note_inserted(segment, lifted.len() - lifted_before);
            self.native.segments[segment].deoptimised = Some(deoptimised);
        }
        self.replay(lifted);
    }
}
