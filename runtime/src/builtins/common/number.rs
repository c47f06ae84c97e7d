//! A number of any type, and the conversions between types.

use std::cmp::Ordering;

use dashu_int::{IBig, Sign};

use crate::engine::Args;
use crate::item::{Big, Item, View};
use crate::store::{Fault, FaultKind, Outcome, Store, Unwind};

/// A product or a power longer than this would take minutes, so it is refused at once.
const MAX_BITS: usize = 1 << 30;

/// An integer, which an octal is too, as far as arithmetic goes.
#[derive(Clone, Copy)]
pub enum Integer {
    Small(i64),
    Big(Big),
}

#[derive(Clone, Copy)]
pub enum Number {
    Integer(Integer),
    Real(f64),
}

impl Integer {
    pub fn of(item: Item) -> Option<Integer> {
        match Number::of(item)? {
            Number::Integer(n) => Some(n),
            Number::Real(_) => None,
        }
    }

    pub fn item(self) -> Item {
        match self {
            Integer::Small(n) => Item::small(n).expect("it came from an item"),
            Integer::Big(big) => big.item(),
        }
    }

    #[inline]
    pub fn value(self) -> IBig {
        match self {
            Integer::Small(n) => IBig::from(n),
            Integer::Big(big) => big.value(),
        }
    }

    /// The nearest `i64`: good for a position or a count, where all huge numbers are alike.
    #[inline]
    pub fn saturated(self) -> i64 {
        match self {
            Integer::Small(n) => n,
            Integer::Big(big) if big.sign() == Sign::Negative => -i64::MAX,
            Integer::Big(_) => i64::MAX,
        }
    }

    /// The length of the magnitude, in bits.
    pub fn bits(self) -> usize {
        let length = |word: u64| (u64::BITS - word.leading_zeros()) as usize;
        match self {
            Integer::Small(n) => length(n.unsigned_abs()),
            Integer::Big(big) => match big.words() {
                [lower @ .., top] => 64 * lower.len() + length(*top),
                [] => 0,
            },
        }
    }

    #[inline]
    fn compare(self, other: Integer) -> Ordering {
        match (self, other) {
            (Integer::Big(a), Integer::Big(b)) if a.sign() == b.sign() => {
                let (x, y) = (a.words(), b.words());
                let by_words = || x.iter().rev().cmp(y.iter().rev());
                a.sign() * x.len().cmp(&y.len()).then_with(by_words)
            }
            _ => self.saturated().cmp(&other.saturated()),
        }
    }
}

impl Number {
    pub const ZERO: Number = Number::Integer(Integer::Small(0));

    #[inline]
    pub fn of(item: Item) -> Option<Number> {
        if let Some(n) = item.as_small() {
            return Some(Number::Integer(Integer::Small(n)));
        }
        match item.view() {
            View::Real(x) => Some(Number::Real(x)),
            View::Big(big) => Some(Number::Integer(Integer::Big(big))),
            View::Octal(value) => Number::of(value),
            _ => None,
        }
    }

    pub fn item(self, store: &mut Store) -> Outcome {
        match self {
            Number::Integer(n) => Ok(n.item()),
            Number::Real(x) => Ok(store.heap.real(x)?),
        }
    }

    /// The nearest real, which for a huge integer is an infinity.
    #[inline]
    pub fn real(self) -> f64 {
        match self {
            Number::Real(x) => x,
            Number::Integer(Integer::Small(n)) => n as f64,
            Number::Integer(Integer::Big(big)) => big.value().to_f64().value(),
        }
    }

    /// `None` if either is a NaN. An integer that meets a real becomes one, but never an infinity.
    #[inline]
    pub fn compare(self, other: Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Integer(a), Number::Integer(b)) => Some(a.compare(b)),
            (Number::Integer(_), Number::Real(y)) if y.is_infinite() => 0.0.partial_cmp(&y),
            (Number::Real(x), Number::Integer(_)) if x.is_infinite() => x.partial_cmp(&0.0),
            _ => self.real().partial_cmp(&other.real()),
        }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        match self {
            Number::Integer(n) => n.saturated() == 0,
            Number::Real(x) => x == 0.0,
        }
    }
}

impl Args<'_> {
    #[inline]
    pub fn number(self, index: usize) -> Outcome<Number> {
        self.expect(index, "a number", Number::of)
    }

    #[inline]
    pub fn any_integer(self, index: usize) -> Outcome<Integer> {
        self.expect(index, "an integer", Integer::of)
    }

    /// An integer from `least` to `most`.
    #[inline]
    pub fn integer_between(self, index: usize, least: usize, most: usize) -> Outcome<usize> {
        Integer::of(self.get(index))
            .and_then(|n| usize::try_from(n.saturated()).ok())
            .filter(|n| (least..=most).contains(n))
            .ok_or_else(|| self.refuse(index, &format!("an integer from {least} to {most}")))
    }

    /// As [`Args::refuse`], for a number at which the callee has no value.
    #[cold]
    pub fn outside_domain(self, index: usize, wanted: &str) -> Unwind {
        let mut error = self.refuse(index, wanted);
        if let Some(fault) = error.fault_mut() {
            fault.kind = FaultKind::Arithmetic;
        }
        error
    }
}

/// Refuses an integer result of about `bits` bits, if it is too long, before work starts on it.
#[inline]
pub fn check_length(store: &Store, args: Args, bits: usize) -> Outcome<()> {
    let limit = MAX_BITS.min(store.heap.limit().saturating_mul(8));
    if bits <= limit {
        return Ok(());
    }
    let callee = args.callee();
    let message = format!("the result of {callee} is too large: it has more than {limit} bits");
    Err(Fault::new(FaultKind::Arithmetic, message).into())
}
