//! Hash tables. INDEX and SETINDEX reach them from `indexing`.

use super::common::{ListBuilder, find_key};
use crate::engine::{Args, Builtin, Opcode, Topic};
use crate::item::{Item, Table};
use crate::store::{Outcome, Store, hashing};

pub const TOPIC: Topic = Topic {
    title: "Hash tables",
    builtins: &[
        Builtin::leaf(
            "MAKTABLE()",
            "A new table, in which keys that are EQUAL are one key.",
            |store, _| Ok(store.heap.table(false)?.item()),
        ),
        Builtin::leaf(
            "MAKIDTABLE()",
            "A new table whose keys are compared by the procedure EQ.",
            |store, _| Ok(store.heap.table(true)?.item()),
        ),
        Builtin::leaf(
            "HASKEY(TABLE, KEY)",
            "Whether TABLE has KEY, even with the value NIL.",
            |store, args| Ok(find_key(store, table(args)?, args.get(1))?.is_some().into()),
        )
        .instruction(Opcode::IfKey),
        Builtin::leaf(
            "DELKEY(TABLE, KEY)",
            "Takes KEY from TABLE, and says whether it was there.",
            remove,
        ),
        Builtin::leaf(
            "KEYS(TABLE, COUNT?)",
            "A list of the keys of TABLE in the order in which they were added, or of at most the first COUNT.",
            |store, args| listed(store, args, |_, key, _| Ok(key)),
        ),
        Builtin::leaf(
            "ENTRIES(TABLE, COUNT?)",
            "As KEYS, but each element is a new pair of a key and its value.",
            |store, args| {
                listed(store, args, |store, key, value| {
                    Ok(store.heap.cons(key, value)?.item())
                })
            },
        ),
        Builtin::leaf(
            "HASH(ITEM)",
            "An integer from 0 to 2^32 - 1 that is the same for items that are one key to MAKTABLE, and the same in every run. Another release may give other integers.",
            |store, args| Ok(Item::count(hashing::standard(store, args.get(0)) as usize)),
        ),
    ],
};

fn table(args: Args) -> Outcome<Table> {
    args.expect(0, "a table", Item::as_table)
}

fn remove(store: &mut Store, args: Args) -> Outcome {
    let table = table(args)?;
    let found = find_key(store, table, args.get(1))?;
    if let Some(entry) = found {
        store.heap.remove_entry(table, entry)?;
    }
    Ok(found.is_some().into())
}

fn listed(
    store: &mut Store,
    args: Args,
    element: impl Fn(&mut Store, Item, Item) -> Outcome,
) -> Outcome {
    let table = table(args)?;
    let count = match args.optional(1) {
        Some(_) => args.integer_between(1, 0, Item::SMALL_MAX as usize)?,
        None => table.count(),
    };
    let mut list = ListBuilder::EMPTY;
    for entry in table.entries().take(count) {
        let element = element(store, table.key(entry), table.value(entry))?;
        list.push(&mut store.heap, element)?;
    }
    Ok(list.finish(&mut store.heap, Item::NIL))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::builtins::common::put_key;
    use crate::item::Hash;

    type Make = fn(&mut Store, Item) -> Item;

    fn board(store: &mut Store, mark: Item) -> Item {
        let mut squares = [Item::NIL; 361];
        squares[300] = mark;
        store.heap.vector(&squares).unwrap().item()
    }

    fn after_zeros(store: &mut Store, rest: Item) -> Item {
        store.heap.list_onto(&[0.into(); 300], rest).unwrap()
    }

    /// Each gives keys that differ only far inside.
    const FAMILIES: [Make; 7] = [
        board,
        after_zeros,
        |store, mark| (0..450).fold(mark, |it, _| store.heap.vector(&[it]).unwrap().item()),
        |store, mark| {
            let shared = (0..100).fold(Item::NIL, |it, _| store.heap.cons(it, it).unwrap().item());
            store.heap.cons(shared, mark).unwrap().item()
        },
        |store, mark| {
            let text = store.heap.string_from(&format!("{:>600}", mark.bits()));
            board(store, text.unwrap().item())
        },
        |store, mark| {
            let (table, value) = (store.heap.table(false).unwrap(), board(store, mark));
            put_key(store, table, Item::NIL, value).unwrap();
            table.item()
        },
        |store, mark| {
            let last = store.heap.cons(mark, Item::NIL).unwrap();
            let ring = after_zeros(store, last.item());
            store.heap.set_tail(last, ring);
            ring
        },
    ];

    fn most_alike(table: Table) -> usize {
        let alike = |entry| table.candidates(table.link(entry).hash).count();
        table.entries().map(alike).max().unwrap()
    }

    #[test]
    fn keys_that_differ_far_inside_get_hashes_of_their_own() {
        for make in FAMILIES {
            let store = &mut Store::new(64 << 20, None).unwrap();
            let [table, loaded] = [(); 2].map(|()| store.heap.table(false).unwrap());
            for n in 0..50 {
                let key = make(store, n.into());
                put_key(store, table, key, n.into()).unwrap();
                (store.heap.add_entry(loaded, Hash::of_word(0), key, key)).unwrap();
            }
            hashing::reindex(&store.heap, loaded, |_| None);
            assert_eq!([table, loaded].map(most_alike), [1, 1]);
        }
    }

    /// To look at the whole of each would take time in the square of their number.
    #[test]
    fn a_crowd_does_not_spread_to_the_tails_of_a_list() {
        let store = &mut Store::new(64 << 20, None).unwrap();
        let (table, mut list) = (store.heap.table(false).unwrap(), Item::NIL);
        for n in 0..2000 {
            list = store.heap.cons(n.into(), list).unwrap().item();
            for key in [list, board(store, n.into())] {
                put_key(store, table, key, Item::TRUE).unwrap();
            }
        }
        assert_eq!(
            (table.crowded_classes().count_ones(), most_alike(table)),
            (1, 1)
        );
    }
}
