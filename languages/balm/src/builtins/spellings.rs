//! Names and numbers from strings, by the reader's rules.

use balm_runtime::builtins::{names, strings};
use balm_runtime::engine::{Args, Builtin, Topic};
use balm_runtime::item::{Item, Name};
use balm_runtime::store::{Outcome, Store};

use crate::reader::parse_number;

pub const NAMES: Topic = Topic {
    title: names::TOPIC.title,
    builtins: &[
        Builtin::leaf(
            "IDFROMS(STRING)",
            "The name that STRING spells, in either case. `<NIL>` and `<TRUE>` give those constants.",
            spelt_name,
        ),
        Builtin::leaf("MKVAR(STRING)", "The same as IDFROMS.", spelt_name),
    ],
};

pub const NUMBERS: Topic = Topic {
    title: strings::NUMERALS.title,
    builtins: &[
        Builtin::leaf(
            "NFROMS(STRING)",
            "The number that STRING spells, with any blanks around it, or NIL if it spells none.",
            |store, args| Ok(spelt_number(store, args)?.unwrap_or(Item::NIL)),
        ),
        Builtin::leaf(
            "MKNUM(STRING)",
            "As NFROMS, but it is an error if STRING spells no number: `MKNUM(#7#)` is 7.",
            |store, args| {
                spelt_number(store, args)?.ok_or_else(|| args.refuse(0, "the digits of a number"))
            },
        ),
    ],
};

fn spelt_name(store: &mut Store, args: Args) -> Outcome {
    store.names.check_room()?;
    let text = String::from_iter(&*args.characters(0)?).to_uppercase();
    Ok(match text.as_str() {
        "" => return Err(args.refuse(0, "a string that is not empty")),
        "NIL" => Item::NIL,
        "TRUE" => Item::TRUE,
        "≥" => Name::QUOTE_MARK.item(),
        _ => store.names.read(&text)?.item(),
    })
}

fn spelt_number(store: &mut Store, args: Args) -> Outcome<Option<Item>> {
    let mut text = String::from_iter(&*args.characters(0)?);
    // In a program a point needs a digit on each side, but here it can mean nothing else.
    if let Some((before, after)) = text.split_once('.') {
        let (point, is_digit) = (before.len(), |it: char| it.is_ascii_digit());
        match (before.ends_with(is_digit), after.starts_with(is_digit)) {
            (false, true) => text.insert(point, '0'),
            (true, false) => text.insert(point + 1, '0'),
            _ => {}
        }
    }
    parse_number(store, &text)
}
