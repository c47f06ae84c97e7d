//! Bit strings. Programs count their bits from 1, and in an integer bit 1 is the least significant.

use std::iter;

use dashu_int::{IBig, Sign};

use super::common::{check_length, subrange};
use crate::engine::{Args, Builtin, Topic};
use crate::item::{Bits, Item};
use crate::store::{Outcome, Store, interrupt};

pub const TOPIC: Topic = Topic {
    title: "Bit strings",
    builtins: &[
        Builtin::leaf(
            "MAKBITS(LENGTH, INTEGER?)",
            "A new bit string of LENGTH zeros, or of the lowest bits of INTEGER. Its bit 1 is the least significant.",
            |store, args| {
                let length = length(store, args, 0)?;
                let n = match args.optional(1) {
                    Some(_) => args.any_integer(1)?.value(),
                    None => IBig::ZERO,
                };
                Ok(store.heap.bits(length, twos_complement(&n))?.item())
            },
        ),
        Builtin::leaf(
            "NFROMBITS(BITS)",
            "The integer, never negative, that has the bits of BITS.",
            |store, args| {
                let bits = bits(args, 0)?;
                check_length(store, args, bits.length())?;
                let n = IBig::from_sign_words(Sign::Positive, bits.words());
                Ok(store.heap.big_integer(&n)?)
            },
        ),
        Builtin::leaf(
            "BITNOT(BITS)",
            "A new bit string with each bit of BITS inverted.",
            |store, args| {
                let bits = bits(args, 0)?;
                let inverted = bits.words().iter().map(|word| !word);
                Ok(store.heap.bits(bits.length(), inverted)?.item())
            },
        ),
        Builtin::leaf(
            "BITCOUNT(BITS)",
            "The number of ones in BITS.",
            |_, args| {
                let bits = bits(args, 0)?;
                let ones = bits.words().iter().map(|word| word.count_ones() as usize);
                Ok(Item::count(ones.sum()))
            },
        ),
    ],
};

fn bits(args: Args, index: usize) -> Outcome<Bits> {
    args.expect(index, "a bit string", Item::as_bits)
}

/// The argument at `index`, as a number of bits that the heap could hold.
pub fn length(store: &Store, args: Args, index: usize) -> Outcome<usize> {
    args.integer_between(index, 0, store.heap.limit().saturating_mul(8))
}

/// The words of `n`, least significant first, with its sign repeated for ever.
fn twos_complement(n: &IBig) -> impl Iterator<Item = u64> {
    let (sign, magnitude) = n.as_sign_words();
    let mut carry = true;
    let words = magnitude.iter().copied().chain(iter::repeat(0));
    words.map(move |mut word| {
        if sign == Sign::Negative {
            (word, carry) = (!word).overflowing_add(carry.into());
        }
        word
    })
}

/// SUBV.
pub fn extract(store: &mut Store, args: Args, bits: Bits) -> Outcome {
    let range = subrange(args, bits.length())?;
    Ok(store.heap.bits(range.len(), bits.stretch(range))?.item())
}

/// SETSUBV.
pub fn insert(store: &mut Store, args: Args, target: Bits) -> Outcome {
    let (range, new) = (subrange(args, target.length())?, args.get(3));
    if let Some(mut source) = new
        .as_bits()
        .filter(|source| source.length() >= range.len())
    {
        if source == target {
            source = store.heap.copy_bits(source)?;
        }
        store
            .heap
            .set_bits(target, range, source.words().iter().copied());
    } else if let Ok(n) = args.any_integer(3) {
        store
            .heap
            .set_bits(target, range, twos_complement(&n.value()));
    } else {
        let wanted = format!(
            "an integer, or a bit string of length {} or more",
            range.len()
        );
        return Err(args.refuse(3, &wanted));
    }
    Ok(new)
}

/// CONCATV.
pub fn catenate(store: &mut Store, args: Args, front: Bits) -> Outcome {
    let back = bits(args, 1)?;
    let length = front.length() + back.length();
    let whole = store.heap.bits(length, front.words().iter().copied())?;
    let rest = back.words().iter().copied();
    store.heap.set_bits(whole, front.length()..length, rest);
    Ok(whole.item())
}

/// LOGAND, LOGOR or LOGXOR, whose `first` argument is a bit string.
pub fn combine(
    store: &mut Store,
    args: Args,
    first: Bits,
    operation: impl Fn(u64, u64) -> u64,
) -> Outcome {
    let (length, mut words) = (first.length(), first.words().to_vec());
    for index in 1..args.count() {
        interrupt::check()?;
        let other = args
            .get(index)
            .as_bits()
            .filter(|other| other.length() == length);
        let other =
            other.ok_or_else(|| args.refuse(index, &format!("a bit string of length {length}")))?;
        for (word, &other) in words.iter_mut().zip(other.words()) {
            *word = operation(*word, other);
        }
    }
    Ok(store.heap.bits(length, words.into_iter())?.item())
}
