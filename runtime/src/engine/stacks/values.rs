//! The value stack: the items that Rust code and MBALM frames hold across a collection.

use std::cell::Cell;

use crate::engine::code::CodeRef;
use crate::heap::{Collector, Stacks};
use crate::item::Item;
use crate::store::{Outcome, stack_overflow};

/// A place for an item that the collector keeps up to date.
pub type Root<'scope> = &'scope Cell<Item>;

/// It never moves, so a slot's address is good for as long as the slot is on it.
#[derive(Clone, Copy)]
pub struct ValueStack {
    stacks: *const Stacks,
    top: usize,
    limit: usize,
}

/// A height of the value stack to come back to.
#[derive(Clone, Copy)]
pub struct Height(usize);

impl ValueStack {
    /// # Safety
    /// The `stacks` stay where they are, and have no other value stack, while this one is used.
    pub unsafe fn on(stacks: &Stacks) -> ValueStack {
        ValueStack {
            stacks,
            top: stacks.meeting_point(),
            limit: stacks.first_value_limit(),
        }
    }

    /// Its memory, and that of the machine stack that goes with it.
    #[inline]
    pub fn stacks<'stack>(&self) -> &'stack Stacks {
        // SAFETY: the promise made to `on`.
        unsafe { &*self.stacks }
    }

    pub(super) fn unused_bytes(&self) -> usize {
        self.limit.saturating_sub(self.top)
    }

    pub(super) fn shrink(&mut self) {
        // SAFETY: slots past the top are no longer roots, and no copy of the limit is in use.
        self.limit = unsafe { self.stacks().shrink_value_stack(self.top, self.limit) };
    }

    /// Empties both stacks, and gives back what they have grown by.
    ///
    /// # Safety
    /// Nothing on them is used again.
    pub unsafe fn abandon(&mut self) {
        let stacks = self.stacks();
        self.top = stacks.meeting_point();
        self.shrink();
        stacks.have_overflowed.set(false);
        // SAFETY: the caller's promise.
        unsafe { stacks.shrink_machine_stack(stacks.meeting_point()) };
    }

    #[inline]
    pub fn height(&self) -> Height {
        Height(self.top)
    }

    #[inline]
    pub fn cut(&mut self, height: Height) {
        self.top = height.0;
    }

    /// `count` new slots, each NIL. They stop being roots when the stack is cut below them.
    #[inline]
    pub fn extend<'stack>(&mut self, count: usize) -> Outcome<&'stack [Cell<Item>]> {
        self.check_room(count)?;
        Ok(self.add_slots(count))
    }

    #[inline]
    pub fn check_room(&mut self, count: usize) -> Outcome<()> {
        let top = self.top + count * size_of::<Item>();
        if top > self.limit {
            return self.widen(top);
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn widen(&mut self, top: usize) -> Outcome<()> {
        self.limit = self.stacks().widen(top).ok_or_else(stack_overflow)?;
        Ok(())
    }

    /// For a frame that is already running, and so cannot be refused.
    pub fn extend_into_reserve<'stack>(&mut self, count: usize) -> &'stack [Cell<Item>] {
        if self.check_room(count).is_err() {
            self.stacks()
                .extend_into_reserve(self.top + count * size_of::<Item>());
        }
        self.add_slots(count)
    }

    #[inline]
    fn add_slots<'stack>(&mut self, count: usize) -> &'stack [Cell<Item>] {
        let start = self.height();
        self.top += count * size_of::<Item>();
        let slots = self.above(start);
        slots.iter().for_each(|slot| slot.set(Item::NIL));
        slots
    }

    #[inline]
    pub fn push<'stack>(&mut self, item: Item) -> Outcome<&'stack Cell<Item>> {
        let slot = &self.extend(1)?[0];
        slot.set(item);
        Ok(slot)
    }

    #[inline]
    pub fn above<'stack>(&self, height: Height) -> &'stack [Cell<Item>] {
        let count = (self.top - height.0) / size_of::<Item>();
        // SAFETY: the slots below the top are committed, and any word is a valid `Item`.
        unsafe { std::slice::from_raw_parts(height.0 as *const Cell<Item>, count) }
    }

    /// Visits each slot, and keeps the code block of each frame.
    pub fn trace(&self, collector: &mut Collector) {
        for root in self.above(Height(self.stacks().meeting_point())) {
            if let Some(code) = CodeRef::from_frame_word(root.get()) {
                code.get().life.set_reached(true);
            }
            collector.visit(root);
        }
    }
}
