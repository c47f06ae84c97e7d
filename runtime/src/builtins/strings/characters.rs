//! Characters: their classes, their case and their codes.

use crate::builtins::common::{Characters, Integer, vector_of};
use crate::engine::{Args, Builtin, Topic};
use crate::item::Item;
use crate::store::{Outcome, Store};

pub const TOPIC: Topic = Topic {
    title: "Characters",
    builtins: &[
        Builtin::leaf(
            "ALPHCHARP(CHARACTER)",
            "Whether the short string CHARACTER is one letter.",
            is_letter,
        ),
        Builtin::leaf("ALPHOCHARP(CHARACTER)", "The same as ALPHCHARP.", is_letter),
        Builtin::leaf(
            "NUMCHARP(CHARACTER)",
            "Whether CHARACTER is one digit, from 0 to 9.",
            |_, args| is_one(args, |character| character.is_ascii_digit()),
        ),
        Builtin::leaf(
            "OPCHARP(CHARACTER)",
            "Whether CHARACTER is one sign: anything visible but a letter or a digit.",
            is_sign,
        ),
        Builtin::leaf("OPCHAR(CHARACTER)", "The same as OPCHARP.", is_sign),
        Builtin::leaf(
            "UPPERCASE(STRING)",
            "A copy of STRING in capitals. A short string gives a short string.",
            |store, args| change_case(store, args, str::to_uppercase),
        ),
        Builtin::leaf(
            "LOWERCASE(STRING)",
            "A copy of STRING in small letters. A short string gives a short string.",
            |store, args| change_case(store, args, str::to_lowercase),
        ),
        Builtin::leaf(
            "VFROMS(STRING)",
            "A vector of the Unicode codes of the characters of STRING.",
            |store, args| {
                let characters = args.characters(0)?;
                let codes = characters
                    .iter()
                    .map(|&character| Item::count(character as usize));
                Ok(vector_of(&mut store.heap, characters.len(), codes)?)
            },
        ),
        Builtin::leaf(
            "SFROMV(CODES)",
            "The string of the characters whose codes are in the vector CODES.",
            |store, args| {
                let characters: Vec<char> =
                    args.expect(0, "a vector of character codes", |codes| {
                        codes
                            .as_vector()?
                            .elements()
                            .map(character_with_code)
                            .collect()
                    })?;
                Ok(store.heap.string(&characters)?.item())
            },
        ),
    ],
};

#[inline]
fn is_one(args: Args, is_of_class: fn(char) -> bool) -> Outcome {
    Ok(matches!(*args.characters(0)?, [only] if is_of_class(only)).into())
}

fn is_letter(_: &mut Store, args: Args) -> Outcome {
    is_one(args, char::is_alphabetic)
}

fn is_sign(_: &mut Store, args: Args) -> Outcome {
    is_one(args, |c| {
        !(c.is_alphanumeric() || c.is_whitespace() || c.is_control())
    })
}

fn change_case(store: &mut Store, args: Args, change: fn(&str) -> String) -> Outcome {
    let original = args.characters(0)?;
    let changed: Vec<char> = change(&String::from_iter(&*original)).chars().collect();
    Ok(match original {
        Characters::Long(_) => store.heap.string(&changed)?.item(),
        Characters::Short(_) => store.heap.short_string(&changed)?,
    })
}

fn character_with_code(code: Item) -> Option<char> {
    char::from_u32(Integer::of(code)?.saturated().try_into().ok()?)
}
