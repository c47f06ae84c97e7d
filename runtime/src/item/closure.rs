//! Closures, as the heap sees them.

use super::object::handle;
use super::{Item, Object, Pair, Type};

handle!(
    /// A procedure's list, which other closures share, and the items that this one has captured.
    /// To call it is to call the list on the closure itself and then the arguments.
    Closure
);

impl Closure {
    /// Always a pair, and never changed.
    pub const PROCEDURE: usize = 0;
    /// NIL until [`Closure::identity_hash`] is first asked for.
    pub const HASH: usize = 1;
    pub const FIRST_CAPTURED: usize = 2;

    #[inline]
    pub fn procedure(self) -> Pair {
        let procedure = self.0.field(Closure::PROCEDURE);
        procedure.as_pair().expect("a closure is made from a list")
    }

    /// How many items it has captured.
    #[inline]
    pub fn length(self) -> usize {
        self.0.header().length() - Closure::FIRST_CAPTURED
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<Item> {
        (index < self.length()).then(|| self.0.field(Closure::FIRST_CAPTURED + index))
    }

    pub fn captured(self) -> impl Iterator<Item = Item> {
        (0..self.length()).filter_map(move |index| self.get(index))
    }

    /// What a table hashes it by, since it is EQUAL only to itself: the address that it had when
    /// it was first hashed. A serial number would cost every closure something to make.
    pub fn identity_hash(self) -> u64 {
        if self.0.field(Closure::HASH).is_nil() {
            let address = Item::count(self.0.address() as usize);
            self.0.set_immediate(Closure::HASH, address);
        }
        self.0.field(Closure::HASH).bits()
    }
}

impl Item {
    #[inline]
    pub fn as_closure(self) -> Option<Closure> {
        self.as_typed(Type::CLOSURE).map(Closure)
    }
}
