//! Deoptimisation of frames that are waiting for a call.
//!
//! Such a frame cannot be taken off the machine stack. So its variables go into their cells and
//! onto the binding stack, just where the interpreter would have put them, and its temporaries are
//! kept aside. It stays where it is, empty, until its call returns. That gives it a signal, on
//! which it has the interpreter finish its work.
//!
//! A segment is deoptimised whole, and with all those inside it, since the bindings of their
//! callees have to be undone and then made again on top of its own.

use std::cell::Cell;

use super::frame::Words;
use super::segments::NativeStack;
use crate::engine::stacks::bindings::BindingStack;
use crate::heap::Heap;
use crate::item::Item;

/// Past this many frames it is cheaper to deoptimise them all than to keep searching them.
const SEARCH_LIMIT: usize = 256;

impl NativeStack {
    /// How many of the live segments, from the outermost, are known to have no invalid frame.
    pub fn valid_count(&self) -> usize {
        let (mut searched, mut count) = (0, self.live.len());
        for (position, &segment) in self.live.iter().enumerate().rev() {
            for frame in self.frames(segment) {
                searched += 1;
                if searched > SEARCH_LIMIT {
                    return 0;
                } else if frame.is_invalid() {
                    count = position;
                }
            }
        }
        count
    }

    /// Deoptimises the live segments other than the outermost `keep`. It tells `note_inserted` of
    /// each segment, and how many entries that has put into the binding stack.
    pub fn deoptimise_all_but(
        &mut self,
        keep: usize,
        bindings: &mut BindingStack,
        heap: &mut Heap,
        mut note_inserted: impl FnMut(usize, usize),
    ) {
        let mut undone = Vec::new();
        for segment in self.live.split_off(keep).into_iter().rev() {
            while bindings.len() > self.segments[segment].height {
                undone.push(bindings.undo());
            }
            let (mut temporaries, undone_before) = (Vec::new(), undone.len());
            for frame in self.frames(segment) {
                if let Some(state) = frame.state() {
                    let words = Words::of(frame);
                    words.undo_bindings(state, heap, &mut undone);
                    temporaries.extend(words.temporaries(state, heap).rev());
                }
            }
            temporaries.reverse();
            note_inserted(segment, undone.len() - undone_before);
            self.segments[segment].deoptimised = Some(temporaries);
        }
        bindings.redo(undone);
    }

    /// The `count` temporaries of the innermost frame, if it has been deoptimised.
    pub fn take_temporaries(&mut self, count: impl FnOnce() -> usize) -> Option<Vec<Cell<Item>>> {
        let kept = self.segments.last_mut()?.deoptimised.as_mut()?;
        Some(kept.drain(kept.len() - count()..).collect())
    }
}
