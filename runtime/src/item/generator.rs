//! Generators, as the heap sees them.

use super::object::handle;
use super::{Item, Object, Pair, Type};

handle!(
    /// A generator. Its fields give its [`GeneratorState`] and its serial number.
    Generator
);

/// How far a generator has come.
#[derive(Clone, Copy)]
pub enum GeneratorState {
    /// It has yet to call the head of this list on the other elements.
    Fresh(Pair),
    /// It has the stack of this number.
    Started(usize),
    Finished,
}

impl Generator {
    /// What a table hashes it by, since it is EQUAL only to itself.
    pub fn serial_number(self) -> Item {
        self.0.field(1)
    }

    #[inline]
    pub fn state(self) -> GeneratorState {
        let state = self.0.field(0);
        match (state.as_object(), state.as_pair()) {
            (Some(handle), _) => GeneratorState::Started(handle.word(0) as usize),
            (_, Some(call)) => GeneratorState::Fresh(call),
            _ => GeneratorState::Finished,
        }
    }
}

impl Item {
    #[inline]
    pub fn as_generator(self) -> Option<Generator> {
        self.as_typed(Type::GENERATOR).map(Generator)
    }
}
