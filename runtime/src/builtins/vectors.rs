//! Vectors. Programs count their elements from 1.

use super::common::{Characters, subrange, vector_of};
use super::lists::{self, ANY_SEQUENCE};
use super::{bit_strings, indexing};
use crate::engine::{Args, Builtin, Opcode, Topic};
use crate::item::{Header, Item};
use crate::store::{Outcome, Store};

pub const TOPIC: Topic = Topic {
    title: "Vectors",
    builtins: &[
        Builtin::leaf(
            "VECTOR(ITEM...)",
            "A new vector of the items.",
            |store, args| Ok(vector_of(&mut store.heap, args.count(), args.iter())?),
        ).instruction(Opcode::Vector),
        Builtin::leaf("MAKVECTOR(LENGTH)", "A new vector of LENGTH NILs.", blank).instruction(Opcode::BlankVector),
        Builtin::leaf("MAKBLOCK(LENGTH)", "The same as MAKVECTOR.", blank).instruction(Opcode::BlankVector),
        Builtin::leaf(
            "BLOCKC(SEQUENCE)",
            "A vector of the elements of a list, or of the characters of a string as short strings. A vector gives itself.",
            to_vector,
        ),
        Builtin::leaf("SIZE(SEQUENCE)", "The same as LENGTH.", lists::length).instruction(Opcode::Size),
        Builtin::leaf(
            "INDEX(V, I)",
            "Element I of a vector, a block or a bit string, counting from 1; or the value of the key I in a table, or NIL.",
            indexing::get,
        ).instruction(Opcode::Index),
        Builtin::leaf(
            "SETINDEX(V, I, ITEM)",
            "Changes element I of V to ITEM, and gives ITEM.",
            indexing::set,
        ).instruction(Opcode::SetIndex),
        Builtin::leaf(
            "CONCATV(V, W)",
            "A new vector of the elements of V and then those of W. Two bit strings give a bit string.",
            |store, args| {
                if let Some(front) = args.get(0).as_bits() {
                    return bit_strings::catenate(store, args, front);
                }
                let (front, back) = (args.vector(0)?, args.vector(1)?);
                let elements = front.elements().chain(back.elements());
                Ok(vector_of(
                    &mut store.heap,
                    front.length() + back.length(),
                    elements,
                )?)
            },
        ),
        Builtin::leaf(
            "SUBV(V, I, COUNT)",
            "A new vector of COUNT elements of V, from element I on. A bit string gives a bit string.",
            |store, args| {
                if let Some(bits) = args.get(0).as_bits() {
                    return bit_strings::extract(store, args, bits);
                }
                let vector = args.vector(0)?;
                let range = subrange(args, vector.length())?;
                let length = range.len();
                let elements = range.filter_map(|index| vector.get(index));
                Ok(vector_of(&mut store.heap, length, elements)?)
            },
        ),
        Builtin::leaf(
            "SETSUBV(V, I, COUNT, W)",
            "Changes COUNT elements of V, from element I on, to the first COUNT of W, and gives W. If V is a bit string, W is one too, or an integer.",
            replace_subrange,
        ),
    ],
};

/// A new vector of the first `length` of `elements`.
fn blank(store: &mut Store, args: Args) -> Outcome {
    let most = Header::MAX_LENGTH.min(store.heap.limit() / size_of::<Item>());
    let length = args.integer_between(0, 0, most)?;
    Ok(store.heap.blank_vector(length)?.item())
}

fn to_vector(store: &mut Store, args: Args) -> Outcome {
    let sequence = args.get(0);
    if sequence.as_vector().is_some() {
        Ok(sequence)
    } else if let Some(characters) = Characters::of(sequence) {
        let shorts = characters.iter().map(|&character| character.into());
        Ok(vector_of(&mut store.heap, characters.len(), shorts)?)
    } else {
        let length = args.expect(0, ANY_SEQUENCE, Item::list_length)?;
        Ok(vector_of(&mut store.heap, length, sequence.elements())?)
    }
}

fn replace_subrange(store: &mut Store, args: Args) -> Outcome {
    if let Some(bits) = args.get(0).as_bits() {
        return bit_strings::insert(store, args, bits);
    }
    let target = args.vector(0)?;
    let (range, source) = (subrange(args, target.length())?, args.vector(3)?);
    if source.length() < range.len() {
        return Err(args.refuse(3, &format!("a vector of length {} or more", range.len())));
    }
    // Backward, since the source may be the target, and its elements only ever move up.
    for (index, element) in range.zip(source.elements()).rev() {
        store.heap.set_element(target, index, element);
    }
    Ok(source.item())
}
