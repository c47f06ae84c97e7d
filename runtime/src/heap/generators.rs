//! Making generators, and moving them along.

use super::{Allocated, Heap};
use crate::item::{Generator, Item, Pair, Type};

impl Heap {
    /// A generator that is finished, until it is given a call.
    pub fn blank_generator(&mut self) -> Allocated<Generator> {
        let fields = [Item::NIL, self.next_serial_number()];
        self.record(Type::GENERATOR, &fields).map(Generator)
    }

    pub fn set_call(&mut self, generator: Generator, call: Pair) {
        self.set_field(generator.0, 0, call.item());
    }

    /// Gives `generator` a handle for a stack. A collection reports the handles that it keeps.
    pub(crate) fn set_stack(&mut self, generator: Generator, number: usize) -> Allocated<()> {
        let handle = self.raw_object(Type::STACK_HANDLE, &[number as u64])?;
        self.set_field(generator.0, 0, handle);
        Ok(())
    }

    pub(crate) fn set_finished(&mut self, generator: Generator) {
        self.set_field(generator.0, 0, Item::NIL);
    }
}
