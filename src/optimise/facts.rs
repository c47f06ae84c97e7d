//! What can be known of an item before the code runs.

use std::cell::Cell;

use balm_runtime::engine::mbalm::{Comparison, IntegerOp};
use balm_runtime::item::Item;

use super::Kinds;

/// The kinds that an item may be of, its bounds if it is a small integer, and the least length
/// that it has if it is a vector.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Facts {
    pub kinds: Kinds,
    pub low: i64,
    pub high: i64,
    pub least_length: i64,
    /// It is certainly a record of this type.
    pub record_type: Option<Item>,
}

impl Facts {
    pub const fn of(kinds: Kinds) -> Facts {
        Facts {
            kinds,
            low: Item::SMALL_MIN,
            high: Item::SMALL_MAX,
            least_length: 0,
            record_type: None,
        }
    }

    /// A path on which no number could fit must have been ended, since arithmetic on the bounds
    /// takes each to be a possible value.
    pub const fn between(low: i64, high: i64) -> Facts {
        debug_assert!(low <= high);
        Facts {
            kinds: Kinds::SMALL,
            low,
            high,
            least_length: 0,
            record_type: None,
        }
    }

    pub fn of_item(item: Item) -> Facts {
        item.as_small()
            .map_or(Facts::of(Kinds::of(item)), |n| Facts::between(n, n))
    }

    pub fn exact(self) -> Option<i64> {
        (self.kinds == Kinds::SMALL && self.low == self.high).then_some(self.low)
    }

    /// What holds of an item that is one or the other.
    pub fn join(self, other: Facts) -> Facts {
        let (low, high) = match (
            self.kinds.meets(Kinds::SMALL),
            other.kinds.meets(Kinds::SMALL),
        ) {
            (true, true) => (self.low.min(other.low), self.high.max(other.high)),
            (false, true) => (other.low, other.high),
            (_, false) => (self.low, self.high),
        };
        Facts {
            kinds: self.kinds | other.kinds,
            low,
            high,
            least_length: self.least_length.min(other.least_length),
            record_type: self
                .record_type
                .filter(|_| self.record_type == other.record_type),
        }
    }

    /// As `join`, but a bound that moves goes nearly all the way, so that a loop settles quickly.
    pub fn widen(self, other: Facts) -> Facts {
        let mut joined = self.join(other);
        if joined.low < self.low {
            joined.low = if joined.low >= 0 { 0 } else { Item::SMALL_MIN };
        }
        if joined.high > self.high {
            joined.high = Item::SMALL_MAX;
        }
        joined
    }

    /// The answer to comparing two small integers, if their bounds settle it.
    pub fn compare(self, how: Comparison, other: Facts) -> Option<bool> {
        let may_be = |how: Comparison| match how {
            Comparison::Less | Comparison::AtMost => how.holds(self.low, other.high),
            Comparison::Greater | Comparison::AtLeast => how.holds(self.high, other.low),
            Comparison::Equal => self.low <= other.high && other.low <= self.high,
            Comparison::Unequal => self.exact().is_none() || self.exact() != other.exact(),
        };
        match (may_be(how), may_be(how.opposite())) {
            (true, true) => None,
            (holds, _) => Some(holds),
        }
    }

    /// These facts of a small integer, once it is known to compare so with `other`.
    pub fn given(self, how: Comparison, other: Facts) -> Facts {
        let (low, high) = match how {
            Comparison::Less => (self.low, other.high - 1),
            Comparison::AtMost => (self.low, other.high),
            Comparison::Greater => (other.low + 1, self.high),
            Comparison::AtLeast => (other.low, self.high),
            Comparison::Equal => (other.low, other.high),
            Comparison::Unequal if other.exact() == Some(self.low) => (self.low + 1, self.high),
            Comparison::Unequal => (self.low, self.high),
        };
        Facts::between(self.low.max(low), self.high.min(high))
    }

    /// The bounds of `a op b`, which may lie beyond the small integers.
    pub fn bounds_of(op: IntegerOp, a: Facts, b: Facts) -> (i128, i128) {
        let [a_low, a_high, b_low, b_high] = [a.low, a.high, b.low, b.high].map(i128::from);
        let corners = |f: fn(i128, i128) -> i128| {
            let all = [
                f(a_low, b_low),
                f(a_low, b_high),
                f(a_high, b_low),
                f(a_high, b_high),
            ];
            (
                all.into_iter().fold(i128::MAX, i128::min),
                all.into_iter().fold(i128::MIN, i128::max),
            )
        };
        let any_small = (Item::SMALL_MIN.into(), Item::SMALL_MAX.into());
        match op {
            IntegerOp::Add => corners(|a, b| a + b),
            IntegerOp::Subtract => corners(|a, b| a - b),
            IntegerOp::Multiply => corners(|a, b| a * b),
            IntegerOp::Least => corners(i128::min),
            IntegerOp::Greatest => corners(i128::max),
            IntegerOp::Divide if b_low > 0 || b_high < 0 => corners(|a, b| a / b),
            IntegerOp::Divide => (a_low.min(-a_high), a_high.max(-a_low)),
            IntegerOp::Remainder => {
                let most = (b_high.max(-b_low) - 1).max(0);
                (a_low.clamp(-most, 0), a_high.clamp(0, most))
            }
            IntegerOp::And if a_low >= 0 && b_low >= 0 => (0, a_high.min(b_high)),
            IntegerOp::And if a_low >= 0 => (0, a_high),
            IntegerOp::And if b_low >= 0 => (0, b_high),
            IntegerOp::Or | IntegerOp::Xor if a_low >= 0 && b_low >= 0 => (
                0,
                (a_high.max(b_high) as u128 + 1).next_power_of_two() as i128 - 1,
            ),
            IntegerOp::And | IntegerOp::Or | IntegerOp::Xor => any_small,
            IntegerOp::Shift if b_low >= -63 && b_high <= 63 => {
                corners(|a, b| if b < 0 { a >> -b } else { a << b })
            }
            IntegerOp::Shift => (i128::MIN, i128::MAX),
        }
    }
}

/// An item that is the same whenever the code runs. Its address, if it has one, is good only
/// while compiling: the code loads it from `root`.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub item: Item,
    pub root: *const Cell<Item>,
}

impl Known {
    pub fn at(root: &Cell<Item>) -> Known {
        Known {
            item: root.get(),
            root,
        }
    }

    pub fn immediate(item: Item) -> Known {
        debug_assert!(!item.is_pointer());
        Known {
            item,
            root: std::ptr::null(),
        }
    }
}

impl PartialEq for Known {
    fn eq(&self, other: &Known) -> bool {
        self.item == other.item
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ranges() -> Vec<Facts> {
        let ends = [-7, -4, -1, 0, 1, 2, 5];
        ends.iter()
            .flat_map(|&low| {
                ends.iter()
                    .filter(move |&&high| low <= high)
                    .map(move |&high| Facts::between(low, high))
            })
            .collect()
    }

    fn each_case(mut check: impl FnMut(Facts, Facts, i64, i64)) {
        for a in ranges() {
            for b in ranges() {
                for x in a.low..=a.high {
                    (b.low..=b.high).for_each(|y| check(a, b, x, y));
                }
            }
        }
    }

    #[test]
    fn bounds_contain_every_result() {
        each_case(|a, b, x, y| {
            let results = [
                (IntegerOp::Add, Some(x + y)),
                (IntegerOp::Subtract, Some(x - y)),
                (IntegerOp::Multiply, Some(x * y)),
                (IntegerOp::Divide, x.checked_div(y)),
                (IntegerOp::Remainder, x.checked_rem(y)),
                (IntegerOp::Least, Some(x.min(y))),
                (IntegerOp::Greatest, Some(x.max(y))),
                (IntegerOp::And, Some(x & y)),
                (IntegerOp::Or, Some(x | y)),
                (IntegerOp::Xor, Some(x ^ y)),
                (IntegerOp::Shift, Some(if y < 0 { x >> -y } else { x << y })),
            ];
            for (op, result) in results {
                let (low, high) = Facts::bounds_of(op, a, b);
                assert!(
                    result.is_none_or(|n| (low..=high).contains(&n.into())),
                    "{op:?} {x} {y} {a:?} {b:?}"
                );
            }
        });
    }

    #[test]
    fn comparisons_are_settled_and_learnt_from_soundly() {
        use Comparison::*;
        each_case(|a, b, x, y| {
            for how in [Less, Greater, AtLeast, AtMost, Equal, Unequal] {
                let holds = how.holds(x, y);
                assert_ne!(a.compare(how, b), Some(!holds), "{how:?} {a:?} {b:?}");
                let learnt = a.given(if holds { how } else { how.opposite() }, b);
                assert!(
                    (learnt.low..=learnt.high).contains(&x),
                    "{how:?} {x} {y} {a:?} {b:?}"
                );
            }
        });
    }
}
