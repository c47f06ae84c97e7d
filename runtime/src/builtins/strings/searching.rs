//! Finding things in strings, and cutting strings up.

use crate::builtins::common::ListBuilder;
use crate::engine::{Args, Builtin, Topic};
use crate::item::Item;
use crate::store::{Outcome, Store, interrupt};

pub const TOPIC: Topic = Topic {
    title: "Searching strings",
    builtins: &[
        Builtin::leaf(
            "FINDSTR(STRING, PART, FROM?)",
            "The position at which PART first occurs in STRING, or NIL. The search starts at the position FROM, or at 1.",
            |_, args| {
                let (whole, part) = (args.characters(0)?, args.characters(1)?);
                let from = args.optional(2).map_or(Ok(0), |_| args.string_offset(2))?;
                let found = whole.get(from..).and_then(|rest| find(rest, &part));
                interrupt::check()?;
                Ok(found.map_or(Item::NIL, |offset| Item::count(from + offset + 1)))
            },
        ),
        Builtin::leaf(
            "SPLIT(STRING, SEPARATOR?)",
            "The list of the strings, empty ones too, between the SEPARATORs in STRING. Without SEPARATOR, the list of its words, which white space parts.",
            split,
        ),
        Builtin::leaf(
            "TRIM(STRING)",
            "A copy of STRING without the white space at its ends.",
            |store, args| {
                let whole = args.characters(0)?;
                let is_ink = |character: &char| !character.is_whitespace();
                let start = whole.iter().position(is_ink).unwrap_or(0);
                let end = whole.iter().rposition(is_ink).map_or(0, |last| last + 1);
                Ok(store.heap.string(&whole[start..end])?.item())
            },
        ),
    ],
};

/// It gives up for an interrupt, which the caller must then check for.
fn find(whole: &[char], part: &[char]) -> Option<usize> {
    let Some(&first) = part.first() else {
        return Some(0);
    };
    let ends_search = |window| window == part || interrupt::is_requested();
    (whole.windows(part.len())).position(|window| window[0] == first && ends_search(window))
}

fn split(store: &mut Store, args: Args) -> Outcome {
    let whole = args.characters(0)?;
    if args.optional(1).is_none() {
        let words = whole.split(|character| character.is_whitespace());
        return list_of_strings(store, words.filter(|word| !word.is_empty()));
    }
    let separator = args.characters(1)?;
    if separator.is_empty() {
        return Err(args.refuse(1, "a string that is not empty"));
    }
    let mut rest = Some(&*whole);
    let fields = std::iter::from_fn(|| {
        let text = rest?;
        let end = find(text, &separator);
        rest = end.map(|end| &text[end + separator.len()..]);
        Some(&text[..end.unwrap_or(text.len())])
    });
    list_of_strings(store, fields)
}

fn list_of_strings<'a>(store: &mut Store, pieces: impl Iterator<Item = &'a [char]>) -> Outcome {
    let mut list = ListBuilder::EMPTY;
    for piece in pieces {
        interrupt::check()?;
        let string = store.heap.string(piece)?;
        list.push(&mut store.heap, string.item())?;
    }
    Ok(list.finish(&mut store.heap, Item::NIL))
}
