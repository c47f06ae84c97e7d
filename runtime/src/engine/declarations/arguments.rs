//! The arguments of a call to a built-in, and errors that name the one at fault.

use std::cell::Cell;

use super::Builtin;
use crate::item::{Item, Name, Pair, Text, Vector};
use crate::store::{Complaint, Fault, Outcome, Unwind};

/// Their number has been checked. They are roots: `get` is right even after a collection.
#[derive(Clone, Copy)]
pub struct Args<'call> {
    values: &'call [Cell<Item>],
    pub(super) builtin: &'static Builtin,
}

impl<'call> Args<'call> {
    #[inline(always)]
    pub(in crate::engine) fn new(builtin: &'static Builtin, values: &'call [Cell<Item>]) -> Self {
        Args { values, builtin }
    }

    #[inline]
    pub fn count(self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn get(self, index: usize) -> Item {
        self.values[index].get()
    }

    #[inline]
    pub fn optional(self, index: usize) -> Option<Item> {
        self.values.get(index).map(Cell::get)
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Item> + ExactSizeIterator {
        self.values.iter().map(Cell::get)
    }

    /// The name of the built-in that was called.
    pub fn callee(self) -> &'static str {
        self.builtin.name()
    }

    /// The error for an argument that is not what is `wanted`, such as "a list".
    #[cold]
    pub fn refuse(self, index: usize, wanted: &str) -> Unwind {
        let complaint = Complaint::Argument {
            builtin: self.callee(),
            parameter: self.builtin.parameter(index),
            wanted: wanted.into(),
        };
        Fault::from(complaint).about(self.get(index)).into()
    }

    /// An argument that `convert` accepts.
    #[inline]
    pub fn expect<T>(
        self,
        index: usize,
        wanted: &str,
        convert: impl FnOnce(Item) -> Option<T>,
    ) -> Outcome<T> {
        convert(self.get(index)).ok_or_else(|| self.refuse(index, wanted))
    }

    pub fn pair(self, index: usize) -> Outcome<Pair> {
        self.expect(index, "a pair", Item::as_pair)
    }

    pub fn name(self, index: usize) -> Outcome<Name> {
        self.expect(index, "a name", Item::as_name)
    }

    pub fn vector(self, index: usize) -> Outcome<Vector> {
        self.expect(index, "a vector", Item::as_vector)
    }

    pub fn text(self, index: usize) -> Outcome<Text> {
        self.expect(index, "a string", Item::as_text)
    }

    /// The elements of a list that ends in NIL.
    pub fn list(self, index: usize) -> Outcome<Vec<Item>> {
        self.expect(index, "a list", |list| {
            list.list_length().map(|_| list.elements().collect())
        })
    }
}
