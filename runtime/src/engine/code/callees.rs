//! The inline cache of a call: which code blocks the interpreter has seen it reach.

use std::cell::Cell;

use super::CodeId;

/// Any that come later are forgotten. The first few are likely to be the common ones.
pub const REMEMBERED_CALLEES: usize = 4;

#[derive(Default)]
pub(in crate::engine) struct Callees {
    first: [Cell<Option<CodeId>>; REMEMBERED_CALLEES],
    /// Whether it has been given anything but the list of the first.
    is_polymorphic: Cell<bool>,
}

impl Callees {
    #[inline(always)]
    pub fn note(&self, callee: CodeId) {
        if self.first[0].get() != Some(callee) {
            self.note_another(callee);
        }
    }

    fn note_another(&self, callee: CodeId) {
        let is_its_place =
            |place: &Cell<Option<CodeId>>| place.get().is_none_or(|known| known == callee);
        let position = self.first.iter().position(is_its_place);
        position.inspect(|&position| self.first[position].set(Some(callee)));
        if position != Some(0) {
            self.note_polymorphic();
        }
    }

    #[inline(always)]
    pub fn note_polymorphic(&self) {
        self.is_polymorphic.set(true);
    }

    /// Makes it as if only `callee` had been reached.
    pub fn reset_to(&self, callee: CodeId) {
        self.first.iter().for_each(|place| place.set(None));
        self.first[0].set(Some(callee));
        self.is_polymorphic.set(false);
    }

    pub fn only(&self) -> Option<CodeId> {
        self.first[0].get().filter(|_| !self.is_polymorphic.get())
    }

    /// One of several, counted from 0 in the order in which they were first reached.
    pub fn one_of_several(&self, rank: usize) -> Option<CodeId> {
        self.first
            .get(rank)?
            .get()
            .filter(|_| self.is_polymorphic.get())
    }
}
