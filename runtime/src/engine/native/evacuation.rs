//! Turning native frames back into the interpreter's.
//!
//! A frame that is waiting for a call is *evacuated*: its variables go into their cells and onto
//! the binding stack, just where the interpreter would have put them, and its temporaries are
//! kept aside. It stays on the machine stack, empty, until a signal brings control back to it.

use std::cell::Cell;
use std::rc::Rc;

use super::frames::NativeFrame;
use super::{Bound, FrameState, Held, Pause};
use crate::engine::System;
use crate::engine::mbalm::Code;
use crate::heap::{Collector, Heap};
use crate::item::{Item, Name};

/// Past this many frames it is cheaper to evacuate them all than to keep searching them.
const SEARCH_LIMIT: usize = 256;

/// The interpreter frames for one native frame, outermost first, less their bindings.
pub(super) struct Rebuilt {
    pub activations: Vec<Suspended>,
    pub pause: Pause,
}

pub(super) struct Suspended {
    pub code: Rc<Code>,
    pub pc: usize,
    pub slots: Vec<(usize, Cell<Item>)>,
}

impl Rebuilt {
    pub fn trace(&self, collector: &mut Collector) {
        for activation in &self.activations {
            activation
                .slots
                .iter()
                .for_each(|(_, item)| collector.visit(item));
        }
    }
}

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
    pub(super) fn replay(&mut self, lifted: Vec<(Name, Item)>) {
        for (name, value) in lifted.into_iter().rev() {
            match name.is_mark() {
                true => self.push_mark(name, value),
                false => self.bind_announced(name, value),
            }
        }
    }

    /// Reads a native frame, and lifts its bindings as if they were on top of the binding stack.
    pub(super) fn rebuild(
        &mut self,
        words: Words,
        state: &FrameState,
        lifted: &mut Vec<(Name, Item)>,
    ) -> Rebuilt {
        let store = &mut self.store;
        for bound in state
            .activations
            .iter()
            .flat_map(|activation| &activation.bindings)
            .rev()
        {
            lifted.push(match *bound {
                Bound::Hidden(name, value) => (name, words.read(value, &mut store.heap)),
                Bound::Shadowing(name, saved) => (
                    name,
                    store
                        .names
                        .cell(name)
                        .replace(words.read(saved, &mut store.heap)),
                ),
            });
        }
        let activations = state.activations.iter().map(|activation| {
            let slots = activation
                .slots
                .iter()
                .map(|&(slot, held)| (slot, Cell::new(words.read(held, &mut store.heap))));
            Suspended {
                code: activation.code.clone(),
                pc: activation.pc,
                slots: slots.collect(),
            }
        });
        Rebuilt {
            activations: activations.collect(),
            pause: state.pause,
        }
    }

    /// Evacuates every frame of invalid code, and whatever lies within it.
    pub(super) fn evacuate_invalid(&mut self) {
        let (mut searched, mut keep) = (0, self.native.live.len());
        'search: for (position, &segment) in self.native.live.iter().enumerate().rev() {
            for frame in self.native.frames(segment) {
                searched += 1;
                if searched > SEARCH_LIMIT {
                    keep = 0;
                    break 'search;
                } else if !frame.native.is_valid() && frame.state_index().is_some() {
                    keep = position;
                }
            }
        }
        self.evacuate_all_but(keep);
    }

    pub(in crate::engine) fn evacuate_innermost(&mut self) {
        self.evacuate_all_but(self.native.live.len() - 1);
    }

    /// Evacuates the live segments other than the outermost `keep`.
    pub(in crate::engine) fn evacuate_all_but(&mut self, keep: usize) {
        let mut lifted = Vec::new();
        for segment in self.native.live.split_off(keep).into_iter().rev() {
            while self.bindings.len() > self.native.segments[segment].height {
                lifted.push(self.lift_binding());
            }
            let waiting = |frame: NativeFrame| {
                Some((frame.native.clone(), frame.state_index()?, Words::of(frame)))
            };
            let frames: Vec<_> = self.native.frames(segment).filter_map(waiting).collect();
            let (mut evacuated, lifted_before) = (Vec::with_capacity(frames.len()), lifted.len());
            for (native, state, words) in frames {
                evacuated.push(self.rebuild(words, &native.translation.states[state], &mut lifted));
            }
            evacuated.reverse();
            (self.generators).note_inserted(segment, lifted.len() - lifted_before);
            self.native.segments[segment].evacuated = Some(evacuated);
        }
        self.replay(lifted);
    }
}
