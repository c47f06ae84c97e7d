//! Making and changing closures.

use super::{Allocated, Heap};
use crate::item::{Closure, Item, Pair, Type};

impl Heap {
    /// A closure that has captured `length` NILs.
    #[inline]
    pub fn blank_closure(&mut self, procedure: Pair, length: usize) -> Allocated<Closure> {
        let object = self.blank_object(Type::CLOSURE, Closure::FIRST_CAPTURED + length)?;
        self.set_field(object, Closure::PROCEDURE, procedure.item());
        Ok(Closure(object))
    }

    #[inline]
    pub fn closure(
        &mut self,
        procedure: Pair,
        captured: impl ExactSizeIterator<Item = Item>,
    ) -> Allocated<Closure> {
        let closure = self.blank_closure(procedure, captured.len())?;
        for (index, item) in captured.enumerate() {
            self.set_captured(closure, index, item);
        }
        Ok(closure)
    }

    /// `(KIND PARAMETERS (CLOSURE . PARAMETERS))`
    pub fn wrapper(&mut self, [kind, parameters]: [Item; 2], closure: Closure) -> Allocated<Item> {
        let call = self.cons(closure.item(), parameters)?;
        self.list(&[kind, parameters, call.item()])
    }

    /// Stores at `index`, counted from 0, which the caller has checked.
    #[inline]
    pub fn set_captured(&mut self, closure: Closure, index: usize, value: Item) {
        self.set_field(closure.0, Closure::FIRST_CAPTURED + index, value);
    }
}
