//! A digest of all that an item holds, which is the same for items that are EQUAL.
//!
//! That of a structure is made from those of its parts, so it cannot tell a shared part from a
//! copy. It takes time in proportion to the distinct parts, however deep, shared or circular.

use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash};

use dashu_int::{IBig, Sign};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::item::{Item, Pair, View};

/// Plain recursion gives up past this depth, or after looking at about this many words.
const QUICK_DEPTH: usize = 400;
const QUICK_WORDS: usize = 1 << 14;

/// To save memory, no record is kept of a part that is this small, and one of each run of pairs
/// stands for the rest.
const SMALL_WORDS: usize = 12;
const RUN: usize = 32;

/// How many steps ahead each part of a circle is told apart from the others by.
const CIRCLE_ROUNDS: usize = 8;

/// By address. A part has `None` while it is being looked at, and if it leads to a circle.
type Digests = FxHashMap<Item, Option<u64>>;

pub(super) fn of_whole(item: Item) -> u64 {
    if_within(item, QUICK_WORDS).unwrap_or_else(|| of_large(item))
}

/// The digest of `item`, if `of_part` gives those of all its parts.
#[inline(always)]
fn combine(item: Item, mut of_part: impl FnMut(Item) -> Option<u64>) -> Option<u64> {
    let mut add = |so_far: u64, part| Some(digest((so_far, of_part(part)?)));
    Some(match item.view() {
        View::Pair(pair) => of_pair(of_part(pair.head())?, of_part(pair.tail())?),
        View::Vector(vector) => vector.elements().try_fold(2, add)?,
        View::Block(block) => block.parts().try_fold(3, add)?,
        // The order of the entries makes no difference.
        View::Table(table) => table.entries().try_fold(4, |sum: u64, entry| {
            let parts = [table.key(entry), table.value(entry)];
            Some(sum.wrapping_add(parts.into_iter().try_fold(5, &mut add)?))
        })?,
        View::RecordType(kind) => (kind.field_names().chain([kind.name()])).try_fold(6, add)?,
        View::Octal(value) => of_part(value)?,
        View::Compiled(entry) => entry.serial_number().bits(),
        View::Closure(closure) => closure.identity_hash(),
        View::Generator(generator) => generator.serial_number().bits(),
        _ if item.is_plain() => item.bits(),
        View::Real(x) => real(x),
        View::Big(n) => big_integer(n.sign(), n.words()),
        View::Short(short) => digest(short.chars()),
        View::Text(text) => digest(text.chars()),
        View::Bits(bits) => digest((bits.length(), bits.words())),
        _ => unreachable!("every other item is plain"),
    })
}

/// As `combine`, but a list is taken a `run` of pairs at a time. Its parts are then their
/// heads and the last tail.
fn combine_run(
    item: Item,
    run: usize,
    mut of_part: impl FnMut(Item) -> Option<u64>,
) -> Option<u64> {
    let pairs: SmallVec<[Pair; RUN]> = item.pairs().take(run).collect();
    let Some(last) = pairs.last() else {
        return combine(item, of_part);
    };
    let rest = of_part(last.tail())?;
    (pairs.iter()).try_rfold(rest, |tail, pair| {
        Some(of_pair(of_part(pair.head())?, tail))
    })
}

/// The digest, if so many `words` are enough. It keeps no record of the parts that it meets.
#[inline]
fn if_within(item: Item, mut words: usize) -> Option<u64> {
    by_recursion(item, 0, &mut words)
}

#[inline]
fn by_recursion(item: Item, depth: usize, words_left: &mut usize) -> Option<u64> {
    match item.is_plain() {
        true => Some(item.bits()),
        false => descend(item, depth, words_left),
    }
}

fn descend(item: Item, depth: usize, words_left: &mut usize) -> Option<u64> {
    *words_left = words_left
        .checked_sub(words_in(item))
        .filter(|_| depth < QUICK_DEPTH)?;
    combine(item, |part| by_recursion(part, depth + 1, words_left))
}

#[inline(never)]
fn of_large(whole: Item) -> u64 {
    let digest = digests_of_parts(whole, RUN)[&whole];
    digest.unwrap_or_else(|| of_circular(whole))
}

/// Looks at each large part once, after its own parts.
fn digests_of_parts(whole: Item, run: usize) -> Digests {
    let (mut digests, mut pending) = (Digests::default(), vec![(whole, false)]);
    while let Some((item, has_its_parts)) = pending.pop() {
        if has_its_parts {
            let digest = combine_run(item, run, |part| look_up(part, &digests));
            digests.insert(item, digest);
        } else if let Entry::Vacant(entry) = digests.entry(item) {
            entry.insert(None);
            pending.push((item, true));
            each_large_part(item, run, |part| pending.push((part, false)));
        }
    }
    digests
}

/// EQUAL cannot tell a circle from the same one partly unrolled, so neither may this. The parts
/// that lead to circles get digests of their surroundings. What counts is which of those occur,
/// and how soon each can be reached.
fn of_circular(whole: Item) -> u64 {
    let mut digests = digests_of_parts(whole, 1);
    let (mut endless, mut next) = (vec![(whole, 0_usize)], 0);
    // Each starts with the same digest, which also marks it as listed.
    digests.insert(whole, Some(0));
    while let Some(&(item, distance)) = endless.get(next) {
        next += 1;
        each_large_part(item, 1, |part| {
            if let Some(unknown @ None) = digests.get_mut(&part) {
                *unknown = Some(0);
                endless.push((part, distance + 1));
            }
        });
    }
    for _ in 0..CIRCLE_ROUNDS {
        let refine = |item| combine(item, |part| look_up(part, &digests));
        let refined = Vec::from_iter(endless.iter().map(|&(item, _)| (item, refine(item))));
        digests.extend(refined);
    }
    let mut seen = FxHashSet::default();
    let occurrences = (endless.iter()).map(|(item, distance)| (digests[item], distance));
    let nearest = occurrences.filter(|occurrence| seen.insert(occurrence.0));
    nearest.map(digest).fold(0, u64::wrapping_add)
}

fn look_up(part: Item, digests: &Digests) -> Option<u64> {
    let recorded = part.is_pointer().then(|| digests.get(&part)).flatten();
    recorded.map_or_else(|| if_within(part, SMALL_WORDS), |&digest| digest)
}

fn each_large_part(item: Item, run: usize, mut visit: impl FnMut(Item)) {
    combine_run(item, run, |part| {
        if if_within(part, SMALL_WORDS).is_none() {
            visit(part);
        }
        Some(0)
    });
}

#[inline]
fn of_pair(head: u64, tail: u64) -> u64 {
    digest((digest((1, head)), tail))
}

/// About how many words are looked at for `item`, apart from those of its parts.
fn words_in(item: Item) -> usize {
    match item.view() {
        View::Text(text) => 1 + text.length() / 2,
        View::Table(table) => 1 + 2 * table.count(),
        _ => (item.as_object()).map_or(2, |object| object.header().length()),
    }
}

pub(super) fn big_integer(sign: Sign, words: &[u64]) -> u64 {
    digest((sign, words))
}

/// A whole real has the digest of the integer of exactly its value.
pub(super) fn real(x: f64) -> u64 {
    let whole = (x.fract() == 0.0).then(|| IBig::try_from(x).ok());
    match whole.flatten() {
        Some(n) if let Some(small) = i64::try_from(&n).ok().and_then(Item::small) => small.bits(),
        Some(n) => big_integer(n.sign(), n.as_sign_words().1),
        None if x.is_nan() => 0,
        None => digest(x.to_bits()),
    }
}

#[inline]
pub(super) fn digest(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}
