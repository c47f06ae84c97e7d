//! Stores into the heap, each of which does two more things.
//!
//! It remembers an old slot that gets a young item, so that a minor collection need not look at
//! the rest of the old generation. And it notices a change to a *watched* pair, one that code was
//! compiled from, so that the code can be dropped before it runs again.

use super::{Heap, WORD};
use crate::item::{Item, Object, Pair, Vector};

impl Heap {
    #[inline]
    pub fn set_head(&mut self, pair: Pair, value: Item) {
        self.notice_edit(pair);
        // SAFETY: a pair has two slots.
        unsafe { self.store(pair.address(), value) }
    }

    #[inline]
    pub fn set_tail(&mut self, pair: Pair, value: Item) {
        self.notice_edit(pair);
        // SAFETY: a pair has two slots.
        unsafe { self.store(pair.address().add(1), value) }
    }

    /// Stores at `index`, counted from 0, which the caller has checked.
    #[inline]
    pub fn set_element(&mut self, vector: Vector, index: usize, value: Item) {
        self.set_field(vector.0, index, value);
    }

    #[inline]
    pub(super) fn set_field(&mut self, object: Object, index: usize, value: Item) {
        assert!(index < object.header().length());
        // SAFETY: the index is within the object.
        unsafe { self.store(object.contents().add(index), value) }
    }

    /// # Safety
    /// `slot` is a slot of a pair or an object of this heap, and holds an item.
    #[inline]
    unsafe fn store(&mut self, slot: *mut Item, value: Item) {
        // SAFETY: the caller's promise.
        let previous = unsafe { slot.replace(value) };
        // An old slot that already held a young item has been remembered.
        if self.is_young(value) && !self.in_nursery(slot as usize) && !self.is_young(previous) {
            let top = self.registers.remembered_top.get();
            if top >= self.registers.remembered_limit.get() && !self.extend_remembered(top) {
                return;
            }
            // SAFETY: the list is committed some way past its limit, and past its top.
            unsafe { (top as *mut *mut Item).write(slot) };
            self.registers.remembered_top.set(top + WORD);
        }
    }

    /// Asks for a collection, and says whether there is room for another entry. If there is not,
    /// the collection will be a major one, which needs none.
    #[cold]
    #[inline(never)]
    fn extend_remembered(&mut self, top: usize) -> bool {
        self.registers.request_attention();
        if self.remembered_set_overflowed || self.commit_remembered(top).is_err() {
            self.remembered_set_overflowed = true;
            self.request_major();
        }
        !self.remembered_set_overflowed
    }

    /// The addresses of the old slots that may hold young items.
    pub(super) fn remembered_slots(&self) -> impl Iterator<Item = usize> + use<> {
        let entries = self.remembered.start()..self.registers.remembered_top.get();
        // SAFETY: the entries below the top have been written. Callers use them at once.
        (entries.step_by(WORD)).map(|entry| unsafe { *(entry as *const usize) })
    }

    #[inline]
    fn in_nursery(&self, address: usize) -> bool {
        address.wrapping_sub(self.registers.nursery_start.get()) < self.registers.nursery_size.get()
    }

    #[inline]
    pub(super) fn is_young(&self, item: Item) -> bool {
        item.is_pointer() && self.in_nursery(item.bits() as usize)
    }

    #[inline]
    fn watch_byte(&self, pair: Pair) -> *mut bool {
        let bias = self.registers.watch_bias.get();
        bias.wrapping_add(pair.item().bits() as usize / 16) as *mut bool
    }

    #[inline]
    pub fn is_watched(&self, pair: Pair) -> bool {
        // SAFETY: pairs are never large objects, so the map has a byte for each.
        unsafe { *self.watch_byte(pair) }
    }

    /// The mark belongs to the address: whoever sets it moves it after a collection.
    pub fn set_watched(&mut self, pair: Pair, watched: bool) {
        // SAFETY: as for `is_watched`.
        unsafe { *self.watch_byte(pair) = watched }
    }

    #[inline]
    fn notice_edit(&mut self, pair: Pair) {
        if self.is_watched(pair) {
            self.set_watched(pair, false);
            self.empty_wrapper_cache();
            self.edited.push(pair);
            self.registers.request_attention();
        }
    }

    /// The watched pairs that have changed, and are no longer watched.
    pub fn take_edited(&mut self) -> Vec<Pair> {
        std::mem::take(&mut self.edited)
    }
}
