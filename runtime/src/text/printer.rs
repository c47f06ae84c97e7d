//! The printed form of items.

use crate::item::Item;
use crate::store::Store;

/// The printed form of `item`, cut short, for a message.
pub fn describe(_store: &Store, item: Item) -> String {
    format!("{:?}", item.view())
}
