//! Data on its way between a system and its host.

use std::fmt;

use crate::engine::{Kept, System};
use crate::item::{self, View};
use crate::store::{Fault, FaultKind, Outcome, Unwind, interrupt};

/// A host drops and compares a value by recursion, on a stack that may be small.
const DEPTH_LIMIT: usize = 200;

/// An item in a system's heap, which stays alive for as long as this or a clone of it does.
///
/// It is safe to hold across collections. Any other system refuses it with an error. Two are
/// equal if one is a clone of the other.
#[derive(Clone, PartialEq)]
pub struct Item(pub(super) Kept);

/// A copy of a program's data that belongs to no system, except for any [`Value::Item`] within it.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub enum Value {
    /// NIL: false, and the empty list.
    Nil,
    /// TRUE.
    True,
    /// An integer that fits in 64 bits.
    Integer(i64),
    /// A real.
    Real(f64),
    /// A string.
    String(String),
    /// A name, spelt exactly: those that a program writes are in upper case.
    Name(String),
    /// A list that ends in NIL. An empty one is NIL, and so comes back as [`Value::Nil`].
    List(Vec<Value>),
    /// A vector.
    Vector(Vec<Value>),
    /// The item itself. Anything with no other form comes so: a procedure, a larger integer, an
    /// octal, a short string, a table, or a name that its spelling would not find.
    Item(Item),
}

fn refusal(message: &str) -> Unwind {
    Fault::new(FaultKind::Argument, message).into()
}

impl Item {
    pub(super) fn get(&self, system: &System) -> Outcome {
        let item = system.handles.get(&self.0);
        item.ok_or_else(|| refusal("the item belongs to another system"))
    }
}

impl fmt::Debug for Item {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Item").finish_non_exhaustive()
    }
}

impl Value {
    /// It does not collect.
    pub(super) fn of(system: &mut System, item: item::Item) -> Outcome<Value> {
        // A part that is shared is copied each time, so a small item can have an enormous copy.
        let room = system.options().heap_size.saturating_mul(4);
        Copier { system, room }.copy(item, 0)
    }

    /// It does not collect.
    pub(super) fn to_item(&self, system: &mut System) -> Outcome {
        system.store.check_stack()?;
        let store = &mut system.store;
        Ok(match self {
            Value::Nil => item::Item::NIL,
            Value::True => item::Item::TRUE,
            Value::Integer(n) => store.heap.integer(*n)?,
            Value::Real(x) => store.heap.real(*x)?,
            Value::String(text) => store.heap.string_from(text)?.item(),
            Value::Name(text) => store.names.intern(text)?.item(),
            Value::List(values) => {
                let elements = Value::to_items(values, system)?;
                system.store.heap.list(&elements)?
            }
            Value::Vector(values) => {
                let elements = Value::to_items(values, system)?;
                system.store.heap.vector(&elements)?.item()
            }
            Value::Item(item) => item.get(system)?,
        })
    }

    pub(super) fn to_items(values: &[Value], system: &mut System) -> Outcome<Vec<item::Item>> {
        values.iter().map(|value| value.to_item(system)).collect()
    }
}

struct Copier<'a> {
    system: &'a mut System,
    /// How many more bytes the copy may take.
    room: usize,
}

impl Copier<'_> {
    fn copy(&mut self, item: item::Item, depth: usize) -> Outcome<Value> {
        interrupt::check()?;
        let size = size_of::<Value>() + item.as_text().map_or(0, |text| text.length());
        let room = self.room.checked_sub(size);
        self.room = room.ok_or_else(|| refusal("the item is too large to convert"))?;
        let names = &self.system.store.names;
        Ok(match item.view() {
            View::Nil => Value::Nil,
            View::True => Value::True,
            View::Small(n) => Value::Integer(n),
            View::Big(big) if let Ok(n) = i64::try_from(big.value()) => Value::Integer(n),
            View::Real(x) => Value::Real(x),
            View::Text(text) => Value::String(text.chars().iter().collect()),
            View::Name(name) if names.is_general(name) => Value::Name(names.text(name).to_owned()),
            View::Pair(_) if !item.is_procedure() && item.list_length().is_some() => {
                Value::List(self.copy_each(item.elements(), depth)?)
            }
            View::Vector(vector) => Value::Vector(self.copy_each(vector.elements(), depth)?),
            _ => Value::Item(Item(self.system.handles.keep(item))),
        })
    }

    fn copy_each(
        &mut self,
        elements: impl Iterator<Item = item::Item>,
        depth: usize,
    ) -> Outcome<Vec<Value>> {
        if depth == DEPTH_LIMIT {
            return Err(refusal("the item is circular, or too deep to convert"));
        }
        elements.map(|item| self.copy(item, depth + 1)).collect()
    }
}

macro_rules! conversions {
    ($($source:ty => $variant:ident),*) => {
        $(impl From<$source> for Value {
            fn from(source: $source) -> Value {
                Value::$variant(source.into())
            }
        })*
    };
}

conversions!(i64 => Integer, f64 => Real, &str => String, String => String, Item => Item);

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        if truth { Value::True } else { Value::Nil }
    }
}

impl<Element: Into<Value>> FromIterator<Element> for Value {
    /// A list, which is [`Value::Nil`] if it is empty.
    fn from_iter<Elements: IntoIterator<Item = Element>>(elements: Elements) -> Value {
        let values: Vec<Value> = elements.into_iter().map(Into::into).collect();
        if values.is_empty() {
            Value::Nil
        } else {
            Value::List(values)
        }
    }
}
