//! SORT.
//!
//! It is a merge sort of our own because the standard library's may panic on an inconsistent
//! order, and cannot stop at an error. Whatever the order says, this one gives a permutation.

use super::common::{order, starts_list};
use super::phrases;
use crate::engine::{Args, System};
use crate::item::Item;
use crate::store::{Fault, FaultKind, Outcome, Store, interrupt};
use crate::text::describe;

pub fn sort(system: &mut System, args: Args) -> Outcome {
    let is_list = starts_list(args.get(0));
    let mut elements = if is_list {
        args.list(0)?
    } else {
        let vector = args.expect(0, "a list or a vector", Item::as_vector)?;
        vector.elements().collect()
    };
    if args.optional(1).is_some() {
        elements = sort_by_procedure(system, args, &elements)?;
    } else {
        merge_sort(&mut elements, &mut Vec::new(), &mut |a, b| {
            precedes(&system.store, a, b)
        })?;
    }
    let heap = &mut system.store.heap;
    Ok(if is_list {
        heap.list(&elements)?
    } else {
        heap.vector(&elements)?.item()
    })
}

/// The procedure may collect, so it is the elements' roots that are put in order.
fn sort_by_procedure(system: &mut System, args: Args, elements: &[Item]) -> Outcome<Vec<Item>> {
    args.procedure(1, system)?;
    system.rooted_all(elements, |system, roots| {
        let mut roots: Vec<_> = roots.iter().collect();
        merge_sort(&mut roots, &mut Vec::new(), &mut |a, b| {
            Ok(!system.apply(args.get(1), &[a.get(), b.get()])?.is_nil())
        })?;
        Ok(roots.into_iter().map(|root| root.get()).collect())
    })
}

#[inline]
fn precedes(store: &Store, a: Item, b: Item) -> Outcome<bool> {
    let order = order(store, a, b).ok_or_else(|| {
        let message = format!("SORT has no order for {} and", describe(store, b));
        Fault::new(FaultKind::Argument, message)
            .about(a)
            .help(phrases::NO_ORDER)
    })?;
    Ok(order.is_lt())
}

fn merge_sort<T: Copy>(
    elements: &mut [T],
    front: &mut Vec<T>,
    precedes: &mut impl FnMut(T, T) -> Outcome<bool>,
) -> Outcome<()> {
    let middle = elements.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(&mut elements[..middle], front, precedes)?;
    merge_sort(&mut elements[middle..], front, precedes)?;
    interrupt::check()?;
    front.clear();
    front.extend_from_slice(&elements[..middle]);
    // The next of the merged elements goes at `left + right - middle`, always before `right`.
    let (mut left, mut right) = (0, middle);
    while left < middle && right < elements.len() {
        let overtakes = precedes(elements[right], front[left])?;
        elements[left + right - middle] = if overtakes {
            elements[right]
        } else {
            front[left]
        };
        right += usize::from(overtakes);
        left += usize::from(!overtakes);
    }
    elements[left + right - middle..right].copy_from_slice(&front[left..]);
    Ok(())
}
