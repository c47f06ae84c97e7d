//! INDEX and SETINDEX, of a vector, a table, a block or a bit string.

use super::common::{find_key, put_key};
use crate::engine::Args;
use crate::item::{Item, View};
use crate::store::{Outcome, Store};

const INDEXABLE: &str = "a vector, a table, a block or a bit string";

pub fn get(store: &mut Store, args: Args) -> Outcome {
    if let Some(table) = args.get(0).as_table() {
        let found = find_key(store, table, args.get(1))?;
        return Ok(found.map_or(Item::NIL, |entry| table.value(entry)));
    }
    let element = match args.get(0).view() {
        View::Vector(vector) => vector.get(index(args, "a vector", vector.length())?),
        View::Block(block) => block.get(index(args, "a block", block.length())?),
        View::Bits(bits) => {
            let bit = bits.get(index(args, "a bit string", bits.length())?);
            Some(i32::from(bit).into())
        }
        _ => return Err(args.refuse(0, INDEXABLE)),
    };
    Ok(element.expect("the index was checked"))
}

pub fn set(store: &mut Store, args: Args) -> Outcome {
    let (heap, value) = (&mut store.heap, args.get(2));
    if let Some(table) = args.get(0).as_table() {
        return put_key(store, table, args.get(1), value).map(|()| value);
    }
    match args.get(0).view() {
        View::Vector(vector) => {
            heap.set_element(vector, index(args, "a vector", vector.length())?, value)
        }
        View::Block(block) => heap.set_item(block, index(args, "a block", block.length())?, value),
        View::Bits(bits) => {
            let index = index(args, "a bit string", bits.length())?;
            let bit = args.integer_between(2, 0, 1)? as u64;
            heap.set_bits(bits, index..index + 1, std::iter::once(bit));
        }
        _ => return Err(args.refuse(0, INDEXABLE)),
    }
    Ok(value)
}

/// The second argument, counted from 0, where the first is of that `kind` and `length`.
#[inline]
fn index(args: Args, kind: &str, length: usize) -> Outcome<usize> {
    match length {
        0 => Err(args.refuse(0, &format!("{kind} that is not empty"))),
        _ => Ok(args.integer_between(1, 1, length)? - 1),
    }
}
