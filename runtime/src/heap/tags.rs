//! The memory of the stack of CATCH tags.
//!
//! Rust tests the limit before it pushes a tag. Native code does not, but each of its frames is
//! larger than the tags that it pushes. So a reserve past the limit, as large as the machine stack
//! has grown, holds them.

use std::cell::Cell;
use std::io;

use super::quota::headroom;
use super::region::{GRAIN, out_of_memory};
use super::{Region, WORD};
use crate::item::Item;

pub struct TagStack {
    memory: Region,
    /// The bytes of tags that Rust may push now, and at most.
    room: Cell<usize>,
    most_room: usize,
    reserve: Cell<usize>,
}

impl TagStack {
    /// For a system whose stack has `size` bytes.
    pub fn new(size: usize) -> io::Result<TagStack> {
        // The reserve holds the tags of the main stack, and of a generator that is put on top.
        let memory = Region::reserve(3 * size + (8 << 20))?;
        let tags = TagStack {
            memory,
            room: Cell::new(0),
            most_room: size,
            reserve: Cell::new(0),
        };
        tags.commit(GRAIN, 0, headroom())?;
        // The first word matches no tag, for code that looks at the top tag of an empty stack.
        // SAFETY: the word has been committed.
        unsafe { (tags.memory.start() as *mut Item).write(Item::NO_VALUE) };
        Ok(tags)
    }

    /// Where the first tag goes.
    #[inline]
    pub fn bottom(&self) -> usize {
        self.memory.start() + WORD
    }

    /// Whether the stack may reach as far as `top`.
    #[inline]
    pub fn can_reach(&self, top: usize) -> bool {
        let bytes = top - self.bottom();
        bytes <= self.room.get() || self.grow(bytes)
    }

    #[cold]
    fn grow(&self, bytes: usize) -> bool {
        let room = bytes.next_multiple_of(GRAIN).min(self.most_room);
        bytes <= room && self.commit(room, self.reserve.get(), headroom()).is_ok()
    }

    /// For tags that cannot be refused.
    pub fn extend_into_reserve(&self, top: usize) {
        if !self.can_reach(top) && self.memory.commit(self.bottom()..top, 0).is_err() {
            out_of_memory(top - self.bottom());
        }
    }

    /// Provides for the native frames of a machine stack of `bytes`.
    pub(super) fn commit_reserve(&self, bytes: usize, spare: usize) -> io::Result<()> {
        match bytes > self.reserve.get() {
            true => self.commit(self.room.get(), bytes, spare),
            false => Ok(()),
        }
    }

    /// Gives back what lies past `top`, if no machine stack has grown to more than `stack_bytes`.
    ///
    /// # Safety
    /// That is so, and `top` is the top of the stack.
    pub unsafe fn shrink(&self, top: usize, stack_bytes: usize) {
        let needed = (top - self.memory.start()).next_multiple_of(GRAIN);
        self.room.update(|room| room.min(needed));
        self.reserve.update(|reserve| reserve.min(stack_bytes));
        let end = self.end(self.room.get(), self.reserve.get()).max(top);
        // SAFETY: the caller's promise.
        unsafe {
            self.memory.release(top..end);
            self.memory.decommit(end..self.memory.end());
        }
    }

    fn commit(&self, room: usize, reserve: usize, spare: usize) -> io::Result<()> {
        (self.memory).commit(self.memory.start()..self.end(room, reserve), spare)?;
        self.room.set(room);
        self.reserve.set(reserve);
        Ok(())
    }

    /// The frame that passes the floor of the machine stack has a grain to itself.
    fn end(&self, room: usize, reserve: usize) -> usize {
        self.bottom() + room + reserve + GRAIN
    }
}
