//! Describing an item without its address.

use crate::item::{Header, Item, Name};
use crate::store::Convention;

/// What can be said of an item in terms that mean the same in every run.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Outline {
    /// A word that holds neither an address nor an index that varies.
    Immediate(Item),
    /// A name other than those that every system starts with.
    Name,
    /// The bits of a real that cannot be immediate.
    BoxedReal(u64),
    /// An edit can change `is_procedure`, so it is good only for weighing what to inline.
    Pair {
        is_procedure: bool,
    },
    Object(Header),
}

impl Outline {
    pub fn of(item: Item) -> Outline {
        let varies = |name: Name| name.index() >= Name::KNOWN.len();
        match (item.as_object(), item.as_real()) {
            (Some(_), Some(x)) => Outline::BoxedReal(x.to_bits()),
            (Some(object), None) => Outline::Object(object.header()),
            _ if item.is_pair() => Outline::Pair {
                is_procedure: Convention::of_list(item).is_some(),
            },
            _ if item.as_name().is_some_and(varies) => Outline::Name,
            _ => Outline::Immediate(item),
        }
    }
}
