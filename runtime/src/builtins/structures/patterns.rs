//! BREAKUP and CONSTRUCT. The compiler turns a constant pattern into straight code, which must
//! do the same things in the same order: each head before its tail.
//!
//! Nothing here runs the program's code, so nothing collects.

use smallvec::SmallVec;

use crate::builtins::common::{CycleDetector, ListBuilder, equal};
use crate::engine::{Args, System};
use crate::item::{Item, Name, Pair, Vector};
use crate::store::Outcome;

/// What stands at one position in a pattern.
#[derive(Clone, Copy)]
enum Element {
    /// The item after a quote mark.
    Quoted(Item),
    Pattern(Item),
}

/// The first element of a list pattern, and the rest of the list.
fn split(pattern: Pair) -> (Element, Item) {
    match pattern.tail().as_pair() {
        Some(next) if pattern.head() == Name::QUOTE_MARK.item() => {
            (Element::Quoted(next.head()), next.tail())
        }
        _ => (Element::Pattern(pattern.head()), pattern.tail()),
    }
}

fn elements(pattern: Vector) -> impl Iterator<Item = Element> {
    let mut items = pattern.elements();
    std::iter::from_fn(move || {
        let item = items.next()?;
        let quoted = (item == Name::QUOTE_MARK.item()).then(|| items.next());
        Some(
            quoted
                .flatten()
                .map_or(Element::Pattern(item), Element::Quoted),
        )
    })
}

pub fn breakup(system: &mut System, args: Args) -> Outcome {
    let pattern = Element::Pattern(args.get(0));
    Ok(fit(system, args, pattern, args.get(1), CycleDetector::START)?.into())
}

fn fit(
    system: &mut System,
    args: Args,
    element: Element,
    mut subject: Item,
    mut cycles: CycleDetector,
) -> Outcome<bool> {
    let mut pattern = match element {
        Element::Quoted(constant) => return equal(&system.store, subject, constant),
        Element::Pattern(pattern) => pattern,
    };
    system.store.check_stack()?;
    while let Some(pair) = pattern.as_pair() {
        cycles.enter(pattern, args, 0)?;
        let (first, rest) = split(pair);
        match subject.as_pair() {
            Some(parts) if fit(system, args, first, parts.head(), cycles)? => {
                (pattern, subject) = (rest, parts.tail());
            }
            _ => return Ok(false),
        }
    }
    if let Some(name) = pattern.as_name() {
        system.assign(name, subject);
        return Ok(true);
    }
    let (Some(vector), Some(parts)) = (pattern.as_vector(), subject.as_vector()) else {
        return equal(&system.store, subject, pattern);
    };
    cycles.enter(pattern, args, 0)?;
    let mut parts = parts.elements();
    for element in elements(vector) {
        match parts.next() {
            Some(part) if fit(system, args, element, part, cycles)? => {}
            _ => return Ok(false),
        }
    }
    Ok(parts.next().is_none())
}

pub fn construct(system: &mut System, args: Args) -> Outcome {
    build(
        system,
        args,
        Element::Pattern(args.get(0)),
        CycleDetector::START,
    )
}

fn build(system: &mut System, args: Args, element: Element, mut cycles: CycleDetector) -> Outcome {
    let mut pattern = match element {
        Element::Quoted(constant) => return Ok(constant),
        Element::Pattern(pattern) => pattern,
    };
    system.store.check_stack()?;
    let mut list = ListBuilder::EMPTY;
    while let Some(pair) = pattern.as_pair() {
        cycles.enter(pattern, args, 0)?;
        let (first, rest) = split(pair);
        let first = build(system, args, first, cycles)?;
        list.push(&mut system.store.heap, first)?;
        pattern = rest;
    }
    let end = if let Some(name) = pattern.as_name() {
        system.variable(name)?
    } else if let Some(vector) = pattern.as_vector() {
        cycles.enter(pattern, args, 0)?;
        let parts = elements(vector).map(|element| build(system, args, element, cycles));
        let parts = parts.collect::<Outcome<SmallVec<[Item; 4]>>>()?;
        system.store.heap.vector(&parts)?.item()
    } else {
        pattern
    };
    Ok(list.finish(&mut system.store.heap, end))
}
