//! Pairs and lists.

use smallvec::SmallVec;

use super::common::{Characters, ListBuilder, equal, has_key, reversed, starts_list};
use super::strings;
use crate::engine::{Args, Builtin, Intrinsic, Opcode, Topic};
use crate::item::{Item, Pair, View};
use crate::store::{Outcome, Store, interrupt};

pub const TOPIC: Topic = Topic {
    title: "Pairs and lists",
    builtins: &[
        Builtin::leaf("CONS(HEAD, TAIL)", "A new pair.", |store, args| {
            Ok(store.heap.cons(args.get(0), args.get(1))?.item())
        }).instruction(Opcode::Cons),
        Builtin::leaf(
            "CAR(PAIR)",
            "The head of PAIR: the first element of a list.",
            |_, args| Ok(args.pair(0)?.head()),
        ).instruction(Opcode::Head),
        Builtin::leaf(
            "CDR(PAIR)",
            "The tail of PAIR: a list without its first element.",
            |_, args| Ok(args.pair(0)?.tail()),
        ).instruction(Opcode::Tail),
        Builtin::leaf(
            "RPLACA(PAIR, HEAD)",
            "Changes the head of PAIR, and gives PAIR.",
            |store, args| {
                store.heap.set_head(args.pair(0)?, args.get(1));
                Ok(args.get(0))
            },
        ).instruction(Opcode::SetHead),
        Builtin::leaf(
            "RPLACD(PAIR, TAIL)",
            "Changes the tail of PAIR, and gives PAIR.",
            |store, args| {
                store.heap.set_tail(args.pair(0)?, args.get(1));
                Ok(args.get(0))
            },
        ).instruction(Opcode::SetTail),
        Builtin::leaf(
            "LIST(ITEM...)",
            "A new list of the items.",
            |store, args| Ok(reversed(&mut store.heap, args.iter().rev())?),
        ).intrinsic(Intrinsic::List),
        Builtin::leaf(
            "LISTC(SEQUENCE)",
            "A list of the elements of a vector, or of the characters of a string as short strings. A list gives itself.",
            to_list,
        ),
        Builtin::leaf(
            "LENGTH(SEQUENCE)",
            "The number of elements in a list or a vector, characters in a string, keys in a table, items in a block or bits in a bit string.",
            length,
        ).instruction(Opcode::Size),
        Builtin::leaf("LAST(LIST)", "The last element of LIST.", |_, args| {
            let last = walk(args, 0, |_| Ok(()))?;
            last.map(Pair::head)
                .ok_or_else(|| args.refuse(0, "a list that is not empty"))
        }),
        Builtin::leaf(
            "APPEND(FRONT, BACK)",
            "A list of the elements of FRONT and then those of BACK. It shares the pairs of BACK.",
            append,
        ),
        Builtin::leaf(
            "CONC(SEQUENCE...)",
            "Joins lists by changing the last tail of each, or joins strings by lengthening the first. It gives the result. NIL counts as empty.",
            concatenate,
        ),
        Builtin::leaf(
            "REVERSE(LIST)",
            "A new list of the elements of LIST, last first.",
            |store, args| {
                let mut result = Item::NIL;
                walk(args, 0, |element| {
                    result = store.heap.cons(element, result)?.item();
                    Ok(())
                })?;
                Ok(result)
            },
        ),
        Builtin::leaf(
            "MEMBER(ITEM, SEQUENCE)",
            "Whether an element of a list or a vector is EQUAL to ITEM.",
            member,
        ),
        Builtin::leaf(
            "LOOKUP(KEY, LIST)",
            "The tail of the first pair in LIST whose head is EQUAL to KEY, or NIL.",
            |store, args| {
                let entry = find(args, 1, |entry| has_key(store, entry, args.get(0)))?;
                Ok(entry.and_then(Item::as_pair).map_or(Item::NIL, Pair::tail))
            },
        ).instruction(Opcode::Lookup),
    ],
};

/// Visits the elements of the argument at `index`, checking on the way that it is a list, and
/// gives its last pair.
#[inline]
fn walk(
    args: Args,
    index: usize,
    mut visit: impl FnMut(Item) -> Outcome<()>,
) -> Outcome<Option<Pair>> {
    let mut last = None;
    for pair in args.get(index).pairs() {
        visit(pair.head())?;
        last = Some(pair);
    }
    check_end(args, index, last).map(|()| last)
}

/// The first element that is `wanted`, in the list that is the argument at `index`.
#[inline]
fn find(args: Args, index: usize, wanted: impl Fn(Item) -> Outcome<bool>) -> Outcome<Option<Item>> {
    let mut last = None;
    for pair in args.get(index).pairs() {
        if wanted(pair.head())? {
            return Ok(Some(pair.head()));
        }
        last = Some(pair);
    }
    check_end(args, index, last).map(|()| None)
}

#[inline]
fn check_end(args: Args, index: usize, last: Option<Pair>) -> Outcome<()> {
    match last.map_or(args.get(index), Pair::tail) {
        Item::NIL => Ok(()),
        _ if last.is_some() => Err(args.refuse(index, "a list that ends in NIL")),
        _ => Err(args.refuse(index, "a list")),
    }
}

pub const ANY_SEQUENCE: &str = "a list, a vector or a string";

pub fn length(_: &mut Store, args: Args) -> Outcome {
    let sequence = args.get(0);
    let mut count = 0;
    match sequence.view() {
        View::Text(text) => count = text.length(),
        View::Short(short) => count = short.chars().len(),
        View::Vector(vector) => count = vector.length(),
        View::Table(table) => count = table.count(),
        View::Block(block) => count = block.length(),
        View::Bits(bits) => count = bits.length(),
        View::Nil | View::Pair(_) => {
            walk(args, 0, |_| {
                count += 1;
                Ok(())
            })?;
        }
        _ => return Err(args.refuse(0, ANY_SEQUENCE)),
    }
    Ok(Item::count(count))
}

fn to_list(store: &mut Store, args: Args) -> Outcome {
    let sequence = args.get(0);
    if let Some(vector) = sequence.as_vector() {
        Ok(reversed(&mut store.heap, vector.elements().rev())?)
    } else if let Some(characters) = Characters::of(sequence) {
        let shorts = characters.iter().rev().map(|&character| character.into());
        Ok(reversed(&mut store.heap, shorts)?)
    } else {
        args.expect(0, ANY_SEQUENCE, |list| starts_list(list).then_some(list))
    }
}

fn append(store: &mut Store, args: Args) -> Outcome {
    let mut result = ListBuilder::EMPTY;
    walk(args, 0, |element| {
        result.push(&mut store.heap, element)?;
        Ok(())
    })?;
    let back = args.expect(1, "a list", |back| starts_list(back).then_some(back))?;
    Ok(result.finish(&mut store.heap, back))
}

fn concatenate(store: &mut Store, args: Args) -> Outcome {
    let Some(first) = args.iter().position(|piece| !piece.is_nil()) else {
        return Ok(Item::NIL);
    };
    if args.get(first).as_text().is_some() {
        return strings::lengthen(store, args, first);
    }
    args.expect(first, "a list or a string", Item::as_pair)?;
    // Every end is found before any is changed: an error changes nothing, and a list that is
    // given twice is not walked after it has become a circle.
    let last = args.count() - 1;
    let ends =
        (first..last).map(|index| interrupt::check().and_then(|()| walk(args, index, |_| Ok(()))));
    let ends = ends.collect::<Outcome<SmallVec<[_; 4]>>>()?;
    let mut result = args.expect(last, "a list", |back| starts_list(back).then_some(back))?;
    for (index, end) in (first..last).zip(ends).rev() {
        if let Some(end) = end {
            store.heap.set_tail(end, result);
            result = args.get(index);
        }
    }
    Ok(result)
}

fn member(store: &mut Store, args: Args) -> Outcome {
    let is_wanted = |element| equal(store, args.get(0), element);
    if starts_list(args.get(1)) {
        return Ok(find(args, 1, is_wanted)?.is_some().into());
    }
    for element in args
        .expect(1, "a list or a vector", Item::as_vector)?
        .elements()
    {
        if is_wanted(element)? {
            return Ok(Item::TRUE);
        }
    }
    Ok(Item::NIL)
}
