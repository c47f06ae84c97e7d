//! Applying a procedure to each part of a list or a vector.

use super::common::{Characters, ListBuilder, starts_list};
use super::strings::Pieces;
use crate::engine::{Args, Builtin, Intrinsic, System, Topic};
use crate::item::{Item, Name, Pair};
use crate::store::{Fault, FaultKind, Outcome, Store, Unwind};

pub const TOPIC: Topic = Topic {
    title: "Mapping and sorting",
    builtins: &[
        Builtin::calling(
            "MAPX(SEQUENCE, PROCEDURE)",
            "The results of PROCEDURE on each element of a list or a vector, as a new one of the same kind.",
            map_elements,
        ).intrinsic(Intrinsic::Map),
        Builtin::calling(
            "MAP(LIST, PROCEDURE)",
            "Applies PROCEDURE to LIST and to each of its tails but NIL, and gives NIL.",
            |system, args| {
                check(system, args)?;
                let visit = |system: &mut System, pair: Pair| {
                    system.apply(args.get(1), &[pair.item()]).map(drop)
                };
                each_pair(system, args.get(0), visit).map(|()| Item::NIL)
            },
        ),
        Builtin::calling(
            "MAPLIST(LIST, PROCEDURE)",
            "As MAP, but it gives the list of the results.",
            |system, args| map_list(system, args, Pair::item),
        ),
        Builtin::calling(
            "MAPCON(LIST, PROCEDURE)",
            "As MAP, but the results, which are all lists or all strings, are joined into a new one. NIL counts as empty.",
            |system, args| {
                let results = map_list(system, args, Pair::item)?;
                join(&mut system.store, results)
            },
        ),
        Builtin::calling(
            "SORT(SEQUENCE, BEFORE?)",
            "A new list or vector of the elements of SEQUENCE in order. `BEFORE(A, B)` says whether A must come before B; without it the order is that of COMPARE. Elements that tie keep their order.",
            super::sorting::sort,
        ),
    ],
};

/// EVLIS: the values of a list of forms, by whatever EVAL means now.
pub fn evaluate_each(system: &mut System, forms: Item) -> Outcome {
    collect(system, forms, |system, pair| {
        system.apply_named(Name::EVAL, &[pair.head()])
    })
}

fn check(system: &System, args: Args) -> Outcome<()> {
    args.expect(0, "a list", Item::list_length)?;
    args.procedure(1, system).map(drop)
}

/// Each tail is taken after its pair has been visited, so a visit may change the list.
#[inline]
fn each_pair(
    system: &mut System,
    list: Item,
    mut visit: impl FnMut(&mut System, Pair) -> Outcome<()>,
) -> Outcome<()> {
    system.rooted([list], |system, [rest]| {
        while let Some(pair) = rest.get().as_pair() {
            visit(system, pair)?;
            rest.set(rest.get().as_pair().map_or(Item::NIL, Pair::tail));
        }
        Ok(())
    })
}

/// The list of the results of `compute` on each pair of `list`.
#[inline]
fn collect(
    system: &mut System,
    list: Item,
    compute: impl Fn(&mut System, Pair) -> Outcome,
) -> Outcome {
    system.rooted([Item::NIL; 2], |system, [first, last]| {
        each_pair(system, list, |system, pair| {
            let result = compute(system, pair)?;
            let next = system.store.heap.cons(result, Item::NIL)?.item();
            match last.replace(next).as_pair() {
                Some(previous) => system.store.heap.set_tail(previous, next),
                None => first.set(next),
            }
            Ok(())
        })?;
        Ok(first.get())
    })
}

#[inline]
fn map_list(system: &mut System, args: Args, part: impl Fn(Pair) -> Item) -> Outcome {
    check(system, args)?;
    collect(system, args.get(0), |system, pair| {
        system.apply(args.get(1), &[part(pair)])
    })
}

fn map_elements(system: &mut System, args: Args) -> Outcome {
    if starts_list(args.get(0)) {
        return map_list(system, args, Pair::head);
    }
    let length = args
        .expect(0, "a list or a vector", Item::as_vector)?
        .length();
    args.procedure(1, system)?;
    let results = system.store.heap.blank_vector(length)?;
    system.rooted([results.item()], |system, [results]| {
        for index in 0..length {
            let element = args.vector(0)?.get(index).expect("a length never changes");
            let result = system.apply(args.get(1), &[element])?;
            let results = results.get().as_vector().expect("it was made a vector");
            system.store.heap.set_element(results, index, result);
        }
        Ok(results.get())
    })
}

fn join(store: &mut Store, results: Item) -> Outcome {
    let mut results = results
        .elements()
        .filter(|result| !result.is_nil())
        .peekable();
    if results.peek().copied().and_then(Characters::of).is_some() {
        let pieces = results.map(|result| Characters::of(result).ok_or_else(|| unjoinable(result)));
        return pieces.collect::<Outcome<Pieces>>()?.finish(store);
    }
    let mut joined = ListBuilder::EMPTY;
    for result in results {
        result.list_length().ok_or_else(|| unjoinable(result))?;
        for element in result.elements() {
            joined.push(&mut store.heap, element)?;
        }
    }
    Ok(joined.finish(&mut store.heap, Item::NIL))
}

#[cold]
fn unjoinable(result: Item) -> Unwind {
    let message = "MAPCON needs its PROCEDURE to give all lists or all strings, but it gave";
    Fault::new(FaultKind::Argument, message)
        .about(result)
        .into()
}
