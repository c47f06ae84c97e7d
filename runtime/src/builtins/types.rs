//! Asking what type an item has. Each of these takes any item.

use crate::engine::{Builtin, Opcode, Topic};
use crate::item::{Item, View};
use crate::store::{Convention, Store};

/// A built-in that tells whether its argument's [`View`] fits a pattern.
macro_rules! predicate {
    ($signature:literal, $help:literal, $pattern:pat) => {
        Builtin::leaf($signature, $help, |_, args| {
            Ok(matches!(args.get(0).view(), $pattern).into())
        })
    };
}

pub const TOPIC: Topic = Topic {
    title: "Types",
    builtins: &[
        predicate!("NULL(ITEM)", "Whether ITEM is NIL.", View::Nil).instruction(Opcode::IfNil),
        predicate!("NOT(ITEM)", "The same as NULL.", View::Nil).instruction(Opcode::IfNil),
        Builtin::leaf(
            "ATOM(ITEM)",
            "Whether ITEM is anything but a pair, a vector, a string, a table, a block or a bit string.",
            |_, args| {
                let view = args.get(0).view();
                Ok((!matches!(
                    view,
                    View::Pair(_)
                        | View::Vector(_)
                        | View::Text(_)
                        | View::Table(_)
                        | View::Block(_)
                        | View::Bits(_)
                ))
                .into())
            },
        ).instruction(Opcode::IfAtom),
        predicate!("PAIRQ(ITEM)", "Whether ITEM is a pair.", View::Pair(_)).instruction(Opcode::IfPair),
        predicate!(
            "IDQ(ITEM)",
            "Whether ITEM is a name. TRUE and NIL are not.",
            View::Name(_)
        ).instruction(Opcode::IfName),
        predicate!("VECTQ(ITEM)", "Whether ITEM is a vector.", View::Vector(_)).instruction(Opcode::IfVector),
        predicate!("BLOCKP(ITEM)", "The same as VECTQ.", View::Vector(_)).instruction(Opcode::IfVector),
        predicate!("TABLEQ(ITEM)", "Whether ITEM is a table.", View::Table(_)),
        predicate!(
            "BITSQ(ITEM)",
            "Whether ITEM is a bit string.",
            View::Bits(_)
        ),
        predicate!(
            "STRINGP(ITEM)",
            "Whether ITEM is a string. A short string is not.",
            View::Text(_)
        ),
        predicate!(
            "CHARACTERP(ITEM)",
            "Whether ITEM is a short string.",
            View::Short(_)
        ),
        Builtin::leaf(
            "NUMBERP(ITEM)",
            "Whether ITEM is an integer, a real or an octal.",
            |_, args| Ok(args.get(0).is_number().into()),
        ).instruction(Opcode::IfNumber),
        predicate!(
            "FIXP(ITEM)",
            "Whether ITEM is an integer or an octal.",
            View::Small(_) | View::Big(_) | View::Octal(_)
        ),
        predicate!("FLOATP(ITEM)", "Whether ITEM is a real.", View::Real(_)).instruction(Opcode::IfReal),
        predicate!("OCTALP(ITEM)", "Whether ITEM is an octal.", View::Octal(_)),
        Builtin::leaf(
            "SUBRP(ITEM)",
            "Whether ITEM is an entry point that takes the values of a fixed number of arguments.",
            |store, args| Ok(is_entry_point(store, args.get(0), Convention::Values)),
        ),
        Builtin::leaf(
            "FSUBRP(ITEM)",
            "Whether ITEM is an entry point that takes its arguments unevaluated.",
            |store, args| Ok(is_entry_point(store, args.get(0), Convention::Forms)),
        ),
        Builtin::leaf(
            "NSUBRP(ITEM)",
            "Whether ITEM is an entry point that takes the values of any number of arguments.",
            |store, args| Ok(is_entry_point(store, args.get(0), Convention::ValueList)),
        ),
    ],
};

fn is_entry_point(store: &Store, item: Item, wanted: Convention) -> Item {
    let convention = match item.view() {
        View::Builtin(id) => Some(store.entry_point(id).1),
        View::Compiled(_) | View::Closure(_) => item.list_convention(),
        _ => None,
    };
    (convention == Some(wanted)).into()
}
