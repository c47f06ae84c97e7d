//! One native frame, and reading it by its frame state.

use std::cell::Cell;
use std::rc::Rc;

use crate::engine::code::{Bound, CallSite, FrameState, Held, Native};
use crate::heap::{Heap, verify};
use crate::item::{Item, Name};

#[derive(Clone, Copy)]
pub struct NativeFrame<'state> {
    pub native: &'state Rc<Native>,
    pub(super) call: &'state CallSite,
    pub(super) pointer: usize,
}

impl<'state> NativeFrame<'state> {
    /// `None` for a frame that has already left.
    pub fn state(self) -> Option<&'state FrameState> {
        Some(&self.native.translation.states[self.call.state?])
    }

    /// Whether it has yet to leave code that has been invalidated.
    pub(super) fn is_invalid(self) -> bool {
        !self.native.is_valid() && self.state().is_some()
    }

    /// Checks that the stack map has each address that the frame state would read.
    #[cold]
    pub(super) fn verify_stack_map(self) {
        for word in self.state().into_iter().flat_map(FrameState::item_words) {
            let address = Words::of(self).address(word);
            // SAFETY: a frame state names only words of its frame, which is waiting.
            let item = unsafe { &*address }.get();
            let offset = (address as usize).wrapping_sub(self.pointer) as i32;
            let is_traced =
                item.is_pointer() || item.as_name().is_some() || item.as_file().is_some();
            let is_safe = !is_traced || self.call.roots.contains(&offset);
            verify(is_safe, "a stack map lacks a live word", item);
        }
    }
}

/// The words of one native frame.
#[derive(Clone, Copy)]
pub struct Words(usize);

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

    /// Undoes the frame's bindings, as if they were on top of the binding stack, and adds to
    /// `undone` what would make them again.
    pub fn undo_bindings(
        self,
        state: &FrameState,
        heap: &mut Heap,
        undone: &mut Vec<(Name, Item)>,
    ) {
        for bound in state.bindings().rev() {
            undone.push(match bound {
                Bound::Hidden(name, value) => (name, self.read(value, heap)),
                Bound::Shadowing(name, saved) => {
                    let saved = self.read(saved, heap);
                    (name, heap.registers().cell(name).replace(saved))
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

/// The frame pointer and the return address of the caller, with which a frame starts.
///
/// # Safety
/// `callee` is the frame pointer of the gate or of a native frame.
#[inline(always)]
pub(super) unsafe fn caller_of(callee: usize) -> [usize; 2] {
    // SAFETY: the caller's promise.
    unsafe { *(callee as *const [usize; 2]) }
}
