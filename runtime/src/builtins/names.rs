//! Names: their values, their properties, and making and forgetting them.

use super::common::{has_key, starts_list};
use crate::engine::{Args, Builtin, Opcode, System, Topic};
use crate::item::{Item, Pair};
use crate::store::{Outcome, Store};

pub const TOPIC: Topic = Topic {
    title: "Names and properties",
    builtins: &[
        Builtin::calling(
            "VALUE(NAME)",
            "The current value of NAME, or NIL if it has none.",
            |system, args| Ok(system.value(args.name(0)?).unwrap_or(Item::NIL)),
        ),
        Builtin::calling(
            "SETVALUE(NAME, VALUE)",
            "Assigns VALUE to the name that NAME evaluates to, and gives VALUE.",
            |system, args| {
                system.assign(args.name(0)?, args.get(1));
                Ok(args.get(1))
            },
        ),
        Builtin::leaf(
            "PROP(NAME, KEY)",
            "The newest value of the property KEY of NAME, or NIL.",
            |store, args| Ok(property(store, args)?.map_or(Item::NIL, |found| found.entry.tail())),
        )
        .instruction(Opcode::Property),
        Builtin::leaf(
            "SETPROP(NAME, KEY, VALUE)",
            "Gives NAME the property KEY, above any value that it already has, and gives NAME.",
            |store, args| push_property(store, args).map(|()| args.get(0)),
        ),
        Builtin::leaf(
            "SETPROPD(NAME, KEY, VALUE)",
            "Gives NAME the property KEY, in place of its newest value. It gives the pair of KEY and that value, or NIL if there was none.",
            replace_property,
        ),
        Builtin::leaf(
            "DELPROP(NAME, KEY)",
            "Takes the newest value of the property KEY from NAME. It gives the pair of KEY and that value, or NIL if there was none.",
            delete_property,
        ),
        Builtin::leaf(
            "PROPL(NAME)",
            "The property list of NAME: pairs of a key and a value, newest first.",
            |store, args| Ok(store.names.properties(args.name(0)?)),
        ),
        Builtin::leaf(
            "SETPROPL(NAME, LIST)",
            "Makes LIST the property list of NAME, and gives LIST.",
            |store, args| {
                let name = args.name(0)?;
                let list = args.expect(1, "a list", |list| starts_list(list).then_some(list))?;
                store.names.set_properties(name, list);
                Ok(list)
            },
        ),
        Builtin::leaf("SFROMID(NAME)", "A new string that spells NAME.", spelling),
        Builtin::leaf("VARNAME(NAME)", "The same as SFROMID.", spelling),
        Builtin::leaf(
            "GENSYM(SPELLING?)",
            "A new name that differs from every other, even one spelt alike. It prints as the string SPELLING, whose case is kept, or else as G0001 and so on.",
            |store, args| {
                store.names.check_room()?;
                let text = match args.count() {
                    0 => {
                        store.names_generated += 1;
                        format!("G{:04}", store.names_generated)
                    }
                    _ => String::from_iter(&*args.characters(0)?),
                };
                Ok(store.names.fresh(&text)?.item())
            },
        ),
        Builtin::calling(
            "REMOB(NAME)",
            "Drops the value and the properties of NAME, and gives NIL. From then on its spelling reads as a new name.",
            forget,
        ),
    ],
};

/// An entry in a property list.
struct Property {
    entry: Pair,
    /// The pair of the list that holds the entry.
    holder: Pair,
    before: Option<Pair>,
}

/// The newest entry for the name and the key in the first two arguments. A program may have put
/// anything in the list, so whatever is not an entry is passed over.
#[inline]
fn property(store: &Store, args: Args) -> Outcome<Option<Property>> {
    let mut before = None;
    for holder in store.names.properties(args.name(0)?).pairs() {
        if has_key(store, holder.head(), args.get(1))? {
            let entry = holder.head().as_pair();
            return Ok(entry.map(|entry| Property {
                entry,
                holder,
                before,
            }));
        }
        before = Some(holder);
    }
    Ok(None)
}

fn push_property(store: &mut Store, args: Args) -> Outcome<()> {
    let name = args.name(0)?;
    let entry = store.heap.cons(args.get(1), args.get(2))?;
    let list = store
        .heap
        .cons(entry.item(), store.names.properties(name))?;
    store.names.set_properties(name, list.item());
    Ok(())
}

fn replace_property(store: &mut Store, args: Args) -> Outcome {
    let Some(found) = property(store, args)? else {
        return push_property(store, args).map(|()| Item::NIL);
    };
    let entry = store.heap.cons(args.get(1), args.get(2))?;
    store.heap.set_head(found.holder, entry.item());
    Ok(found.entry.item())
}

fn delete_property(store: &mut Store, args: Args) -> Outcome {
    let Some(found) = property(store, args)? else {
        return Ok(Item::NIL);
    };
    match found.before {
        Some(before) => store.heap.set_tail(before, found.holder.tail()),
        None => store
            .names
            .set_properties(args.name(0)?, found.holder.tail()),
    }
    Ok(found.entry.item())
}

fn spelling(store: &mut Store, args: Args) -> Outcome {
    let text = store.names.text(args.name(0)?);
    Ok(store.heap.string_from(text)?.item())
}

fn forget(system: &mut System, args: Args) -> Outcome {
    let name = args.name(0)?;
    let names = &mut system.store.names;
    names.unlist(name);
    if names.is_general(name) {
        return Err(args.refuse(0, "a name that the system can do without"));
    }
    names.set_properties(name, Item::NIL);
    // Running code may have bound the name, and counts on a bound name having some value.
    if system.value(name).is_some() {
        system.assign(name, Item::NIL);
    }
    Ok(Item::NIL)
}
