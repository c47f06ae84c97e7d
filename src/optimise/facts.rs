//! What can be known of an item before the code runs.
//!
//! A [`Facts`] stands for a set of items, those that it [admits](Facts::admits). It names the kinds
//! that they may be of, and says more of four of those kinds:
//!
//! | kind | fact | weakest | join | meet |
//! |---|---|---|---|---|
//! | any | a set of [`Kinds`] | all | union | intersection |
//! | small integer | `low..=high` | all that are small | hull | intersection |
//! | vector, closure | `least_length` | 0 | minimum | maximum |
//! | block | `record_type` | none | kept if they agree | no block if they differ |
//! | closure | `procedure` | none | kept if they agree | no closure if they differ |
//!
//! A fact about a kind that is ruled out is always at its weakest, so equal sets have equal
//! `Facts`. They form a lattice whose bottom has no kinds, and whose top is [`Kinds::CELL`].
//!
//! The guarantee is that *whenever a path runs, each item on it is admitted by its facts*, which is
//! what lets the emitter leave a check out. It holds by induction along the path. An item starts
//! with the facts of the operation that made it, or with none. A test adds what it has shown with
//! [`Facts::meet`], which keeps every item that both sides admit. Paths come together by
//! [`Facts::join`], or at the head of a loop by [`Facts::widen`], and each of those admits all that
//! either side does. No store can falsify a fact, since an item's kind, record type and procedure
//! never change, nor does the length of a vector or a closure. The tests in `laws` check the operations against real items.
//!
//! The guarantee says nothing of a path that cannot run, and the emitter does not always see that one
//! cannot. Such a path may believe anything, even of a constant. So no fact may reach a label
//! except through a join with those of every other path.

use balm_runtime::engine::mbalm::{Class, Comparison, IntegerOp};
use balm_runtime::item::Item;

use super::{Kinds, Known};

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Facts {
    pub kinds: Kinds,
    /// If it is a small integer.
    pub low: i64,
    pub high: i64,
    /// If it is a vector, or a closure, whose length is the number of items that it has captured.
    pub least_length: i64,
    /// If it is a block.
    pub record_type: Option<Known>,
    /// If it is a closure: its list.
    pub procedure: Option<Known>,
}

impl Facts {
    pub const fn of(kinds: Kinds) -> Facts {
        Facts {
            kinds,
            low: Item::SMALL_MIN,
            high: Item::SMALL_MAX,
            least_length: 0,
            record_type: None,
            procedure: None,
        }
    }

    pub fn between(low: i64, high: i64) -> Facts {
        let small = Facts::of(Kinds::SMALL);
        small.meet(Facts { low, high, ..small })
    }

    pub fn at_least(least_length: i64) -> Facts {
        Facts {
            least_length: least_length.max(0),
            ..Facts::of(Kinds::MEASURED)
        }
    }

    /// `None` is for a record of a type that is not known.
    pub fn record(record_type: Option<Known>) -> Facts {
        Facts {
            record_type,
            ..Facts::of(Kinds::BLOCK)
        }
    }

    /// `None` is for a closure of a list that is not known.
    pub fn closure(procedure: Option<Known>) -> Facts {
        Facts {
            procedure,
            ..Facts::of(Kinds::CLOSURE)
        }
    }

    pub fn of_known(known: Known) -> Facts {
        match known.as_immediate().and_then(Item::as_small) {
            Some(n) => Facts::between(n, n),
            None => Facts::of(Kinds::outlined(known.outline())),
        }
    }

    /// What holds of an item once a test for `class` has come out as `holds`.
    pub fn of_class(class: Class, holds: bool) -> Facts {
        let (partly, wholly) = Kinds::of_class(class);
        Facts::of(if holds { partly } else { !wholly })
    }

    /// The meaning of these facts. The rest of this module is sound with respect to it.
    pub fn admits(self, item: Item) -> bool {
        let record_type = item.as_block().zip(self.record_type);
        let procedure = item.as_closure().zip(self.procedure);
        self.kinds.meets(Kinds::of(item))
            && procedure.is_none_or(|(closure, wanted)| wanted.is_procedure_of(closure))
            && (item.as_small()).is_none_or(|n| (self.low..=self.high).contains(&n))
            && (item.as_vector()).is_none_or(|it| it.length() as i64 >= self.least_length)
            && (item.as_closure()).is_none_or(|it| it.length() as i64 >= self.least_length)
            && record_type.is_none_or(|(block, wanted)| wanted.is_type_of(block))
    }

    /// Whether they admit nothing, so that the path which has them cannot run.
    pub fn is_contradiction(self) -> bool {
        self.kinds == Kinds::NONE
    }

    pub fn exact(self) -> Option<i64> {
        (self.kinds == Kinds::SMALL && self.low == self.high).then_some(self.low)
    }

    /// What holds of an item that is one or the other.
    pub fn join(self, other: Facts) -> Facts {
        // A side that rules a kind out has no say in the facts about it.
        let sides = |kind: Kinds| match (self.kinds.meets(kind), other.kinds.meets(kind)) {
            (true, true) => [self, other],
            (true, false) => [self; 2],
            (false, _) => [other; 2],
        };
        let [small, measured, block, closure] =
            [Kinds::SMALL, Kinds::MEASURED, Kinds::BLOCK, Kinds::CLOSURE].map(sides);
        Facts {
            kinds: self.kinds | other.kinds,
            low: small[0].low.min(small[1].low),
            high: small[0].high.max(small[1].high),
            least_length: measured[0].least_length.min(measured[1].least_length),
            record_type: (block[0].record_type).filter(|&it| Some(it) == block[1].record_type),
            procedure: (closure[0].procedure).filter(|&it| Some(it) == closure[1].procedure),
        }
    }

    /// What holds of an item that is both.
    pub fn meet(self, other: Facts) -> Facts {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        let mut kinds = self.kinds & other.kinds;
        if low > high {
            kinds = kinds & !Kinds::SMALL;
        }
        if (self.record_type.zip(other.record_type)).is_some_and(|(one, other)| one != other) {
            kinds = kinds & !Kinds::BLOCK;
        }
        if (self.procedure.zip(other.procedure)).is_some_and(|(one, other)| one != other) {
            kinds = kinds & !Kinds::CLOSURE;
        }
        let mut both = Facts::of(kinds);
        if kinds.meets(Kinds::SMALL) {
            (both.low, both.high) = (low, high);
        }
        if kinds.meets(Kinds::MEASURED) {
            both.least_length = self.least_length.max(other.least_length);
        }
        if kinds.meets(Kinds::BLOCK) {
            both.record_type = self.record_type.or(other.record_type);
        }
        if kinds.meets(Kinds::CLOSURE) {
            both.procedure = self.procedure.or(other.procedure);
        }
        both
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
        if joined.least_length < self.least_length {
            joined.least_length = joined.least_length.min(1);
        }
        joined
    }

    /// Whether the item is of `class`, if its kinds settle that.
    pub fn is_of(self, class: Class) -> Option<bool> {
        let may_be = |holds| !self.meet(Facts::of_class(class, holds)).is_contradiction();
        settled(may_be(true), may_be(false))
    }

    /// Whether the item is a record of a type, which may not be known, if the facts settle that.
    pub fn is_record(self, record_type: Option<Known>) -> Option<bool> {
        let wanted = Facts::record(record_type);
        let is_certain = record_type.is_some() && self == wanted;
        settled(!self.meet(wanted).is_contradiction(), !is_certain)
    }

    /// The answer to comparing two small integers, if their bounds settle it.
    pub fn compare(self, how: Comparison, other: Facts) -> Option<bool> {
        let may_be = |how: Comparison| match how {
            Comparison::Less | Comparison::AtMost => how.holds(self.low, other.high),
            Comparison::Greater | Comparison::AtLeast => how.holds(self.high, other.low),
            Comparison::Equal => self.low <= other.high && other.low <= self.high,
            Comparison::Unequal => self.exact().is_none() || self.exact() != other.exact(),
        };
        settled(may_be(how), may_be(how.opposite()))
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
        self.meet(Facts::between(low, high))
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

fn settled(may_hold: bool, may_fail: bool) -> Option<bool> {
    (!may_hold || !may_fail).then_some(may_hold)
}
