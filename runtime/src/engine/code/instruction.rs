//! One instruction, and what the interpreter has seen there.

use std::cell::Cell;

use super::{Opcode, Operand, Shape};

/// What the interpreter has seen at one instruction. It only grows.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Seen(u8);

impl Seen {
    pub const INTEGERS: Seen = Seen(1);
    pub const REALS: Seen = Seen(2);
    pub const INTEGER_AND_REAL: Seen = Seen(4);
    pub const REAL_AND_INTEGER: Seen = Seen(8);
    /// Items whose equality is that of their words.
    pub const WORDS: Seen = Seen(16);
    /// A case that the instruction left to its built-in or to another routine.
    pub const SLOW: Seen = Seen(32);
    pub const JUMPED: Seen = Seen(64);
    pub const FELL: Seen = Seen(128);

    /// What an instruction on sequences notes in the place of the kinds of number.
    pub const VECTORS: Seen = Seen::INTEGERS;
    pub const STRINGS: Seen = Seen::REALS;
    pub const LISTS: Seen = Seen::WORDS;
    pub const TABLES: Seen = Seen::INTEGER_AND_REAL;

    /// What a `Call` notes of the procedures that it is given: those whose list takes just the
    /// arguments, closures, and the wrappers of closures.
    pub const LAMBDAS: Seen = Seen::INTEGERS;
    pub const CLOSURES: Seen = Seen::REALS;
    pub const WRAPPERS: Seen = Seen::WORDS;

    pub const ANY_REAL: Seen = Seen::REALS
        .and(Seen::INTEGER_AND_REAL)
        .and(Seen::REAL_AND_INTEGER);

    pub const fn and(self, other: Seen) -> Seen {
        Seen(self.0 | other.0)
    }

    pub fn any_of(self, others: Seen) -> bool {
        self.0 & others.0 != 0
    }
}

#[derive(Clone, Debug)]
pub struct Instruction {
    /// What the interpreter does on reaching it: `opcode`, or `Deferred`.
    pub(in crate::engine) dispatch: Cell<Opcode>,
    pub(in crate::engine) opcode: Opcode,
    pub(in crate::engine) seen: Cell<Seen>,
    /// For `Spread`, the number of slots. For a test, 1 to jump when it holds, 0 when it does not.
    pub(in crate::engine) detail: u8,
    pub to: Operand,
    pub a: Operand,
    pub b: Operand,
}

impl Instruction {
    #[inline]
    pub fn opcode(&self) -> Opcode {
        self.opcode
    }

    pub fn seen(&self) -> Seen {
        self.seen.get()
    }

    #[inline]
    pub fn note(&self, seen: Seen) {
        self.seen.set(self.seen.get().and(seen));
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.detail.into()
    }

    #[inline]
    pub fn sense(&self) -> bool {
        self.detail != 0
    }

    /// Where it may jump.
    pub fn target(&self) -> Option<usize> {
        let jumps = matches!(
            self.opcode().shape(),
            Shape::Test | Shape::Compare | Shape::Match | Shape::Jump | Shape::Fetch
        );
        jumps.then(|| self.to.number())
    }

    /// Whether it jumps or not by the truth of a result.
    pub fn is_conditional(&self) -> bool {
        self.target().is_some() && self.opcode().shape() != Shape::Jump
    }

    pub fn falls_through(&self) -> bool {
        use Opcode::*;
        !matches!(self.opcode(), Jump | Loop | Return | ReturnOut | Go | Throw)
    }

    /// What it reads, in the order of its built-in's arguments.
    pub fn sources(&self) -> impl Iterator<Item = Operand> + use<> {
        // How many slots from `a` on, then which of the three fields.
        let (spread, fields) = match self.opcode().shape() {
            Shape::Bare | Shape::Jump | Shape::Scope => (0, 0..0),
            Shape::Unary | Shape::Consume | Shape::Test | Shape::Fetch => (0, 0..1),
            Shape::Binary | Shape::ConsumeTwo | Shape::Compare => (0, 0..2),
            Shape::Ternary => (0, 0..3),
            Shape::Spread => (self.count(), 0..0),
            Shape::Match => (3, 1..2),
        };
        let all = [self.a, self.b, self.to];
        (0..spread)
            .map(move |index| all[0].after(index))
            .chain(fields.map(move |field| all[field]))
    }

    /// What it writes.
    pub fn destination(&self) -> Option<Operand> {
        match self.opcode().shape() {
            Shape::Unary | Shape::Binary | Shape::Spread => Some(self.to),
            Shape::Fetch => Some(self.b),
            _ => None,
        }
    }
}
