//! The classes, operations and comparisons in which instructions are described.

use crate::item::{Item, tag};

/// A set of items that a machine can recognise.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    Nil,
    NoValue,
    Pair,
    Name,
    Vector,
    Text,
    Table,
    Block,
    RecordType,
    Closure,
    Real,
    /// A small integer, or an immediate that is no number.
    Plain,
    /// Has a header.
    Object,
    /// Has a header, or is an immediate real.
    ObjectOrReal,
    /// A small integer or an immediate real.
    ImmediateNumber,
    /// Anything that can take the place of a built-in.
    Procedure,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum IntegerOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Least,
    Greatest,
    And,
    Or,
    Xor,
    /// Left, or right for a negative count.
    Shift,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum RealOp {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum RealFunction {
    Negate,
    Magnitude,
    SquareRoot,
}

/// Only `Unequal` holds of a NaN.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Less,
    Greater,
    AtLeast,
    AtMost,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Part {
    Head,
    Tail,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sequence {
    Vector,
    Text,
    List,
    Table,
}

impl Comparison {
    /// What holds of two integers when this does not.
    pub fn opposite(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::AtLeast,
            Comparison::Greater => Comparison::AtMost,
            Comparison::AtLeast => Comparison::Less,
            Comparison::AtMost => Comparison::Greater,
            Comparison::Equal => Comparison::Unequal,
            Comparison::Unequal => Comparison::Equal,
        }
    }

    /// The same comparison with its operands exchanged.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::Greater => Comparison::Less,
            Comparison::AtLeast => Comparison::AtMost,
            Comparison::AtMost => Comparison::AtLeast,
            symmetric => symmetric,
        }
    }

    #[inline(always)]
    pub fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Comparison::Less => a < b,
            Comparison::Greater => a > b,
            Comparison::AtLeast => a >= b,
            Comparison::AtMost => a <= b,
            Comparison::Equal => a == b,
            Comparison::Unequal => a != b,
        }
    }
}

impl Class {
    #[inline(always)]
    pub fn contains(self, item: Item) -> bool {
        match self {
            Class::Nil => item.is_nil(),
            Class::NoValue => item == Item::NO_VALUE,
            Class::Pair => item.is_pair(),
            Class::Name => item.as_name().is_some(),
            Class::Vector => item.as_vector().is_some(),
            Class::Text => item.as_text().is_some(),
            Class::Table => item.as_table().is_some(),
            Class::Block => item.as_block().is_some(),
            Class::RecordType => item.as_record_type().is_some(),
            Class::Closure => item.as_closure().is_some(),
            Class::Real => item.as_real().is_some(),
            Class::Plain => item.is_plain(),
            Class::Object => item.as_object().is_some(),
            Class::ObjectOrReal => item.is_object_or_real(),
            Class::ImmediateNumber => {
                item.as_small().is_some() || item.bits() & tag::MASK == tag::REAL
            }
            Class::Procedure => item.is_procedure(),
        }
    }
}

impl Item {
    /// Bit `8a + b` is set if items whose low three bits are `a` and `b` are EQUAL only when they
    /// are identical: one is an immediate and no number, or one is a small integer and the other
    /// a small integer or a pair.
    pub const EQUAL_BY_WORDS: u64 = {
        let (mut table, mut bit) = (0, 0);
        while bit < 64 {
            let (a, b) = (bit / 8, bit % 8);
            let (a_small, b_small) = (a % 2 == 0, b % 2 == 0);
            if a == 7
                || b == 7
                || (a_small && (b_small || b == tag::PAIR))
                || (b_small && a == tag::PAIR)
            {
                table |= 1 << bit;
            }
            bit += 1;
        }
        table
    };

    /// Looks this and `other` up in [`Item::EQUAL_BY_WORDS`].
    #[inline(always)]
    pub fn is_equal_only_if_identical(self, other: Item) -> bool {
        let bit = (self.bits() & tag::MASK) * 8 + (other.bits() & tag::MASK);
        Item::EQUAL_BY_WORDS >> bit & 1 == 1
    }
}
