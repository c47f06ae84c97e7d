//! The kinds of item that the optimiser tells apart.

use std::fmt;
use std::ops::{BitAnd, BitOr, Not};

use balm_runtime::engine::mbalm::Class;
use balm_runtime::engine::native::Outline;
use balm_runtime::item::{Item, Type, View};

/// A set of the kinds of item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kinds(u16);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const SMALL: Kinds = Kinds(1);
    pub const IMMEDIATE_REAL: Kinds = Kinds(2);
    pub const BOXED_REAL: Kinds = Kinds(4);
    pub const PAIR: Kinds = Kinds(8);
    pub const VECTOR: Kinds = Kinds(16);
    pub const OTHER_OBJECT: Kinds = Kinds(32);
    pub const NIL: Kinds = Kinds(64);
    pub const NAME: Kinds = Kinds(128);
    pub const OTHER_IMMEDIATE: Kinds = Kinds(256);
    pub const TEXT: Kinds = Kinds(512);
    pub const TABLE: Kinds = Kinds(1024);
    pub const BLOCK: Kinds = Kinds(2048);
    pub const RECORD_TYPE: Kinds = Kinds(4096);
    pub const CLOSURE: Kinds = Kinds(8192);
    pub const NO_VALUE: Kinds = Kinds(16384);

    pub const REAL: Kinds = Kinds(2 | 4);
    pub const OBJECT: Kinds = Kinds(4 | 16 | 32 | 512 | 1024 | 2048 | 4096 | 8192);
    pub const POINTER: Kinds = Kinds(8 | Kinds::OBJECT.0);
    /// Those of which a least length can be known.
    pub const MEASURED: Kinds = Kinds(Kinds::VECTOR.0 | Kinds::CLOSURE.0);
    /// The immediates that are not numbers.
    pub const SYMBOLIC: Kinds = Kinds(64 | 128 | 256);
    pub const ITEM: Kinds = Kinds(Kinds::NO_VALUE.0 - 1);
    /// What a value cell may hold.
    pub const CELL: Kinds = Kinds(Kinds::ITEM.0 | Kinds::NO_VALUE.0);

    /// The name of each kind, by its bit.
    const NAMES: [&str; 15] = [
        "small integer",
        "immediate real",
        "boxed real",
        "pair",
        "vector",
        "other object",
        "NIL",
        "name",
        "other immediate",
        "string",
        "table",
        "block",
        "record type",
        "closure",
        "no value",
    ];

    pub fn of(item: Item) -> Kinds {
        Kinds::outlined(Outline::of(item))
    }

    pub fn outlined(outline: Outline) -> Kinds {
        match outline {
            Outline::Immediate(Item::NO_VALUE) => Kinds::NO_VALUE,
            Outline::Immediate(item) => match item.view() {
                View::Small(_) => Kinds::SMALL,
                View::Real(_) => Kinds::IMMEDIATE_REAL,
                View::Nil => Kinds::NIL,
                View::Name(_) => Kinds::NAME,
                _ => Kinds::OTHER_IMMEDIATE,
            },
            Outline::Name => Kinds::NAME,
            Outline::BoxedReal(_) => Kinds::BOXED_REAL,
            Outline::Pair { .. } => Kinds::PAIR,
            Outline::Object(header) => match header.kind() {
                Type::VECTOR => Kinds::VECTOR,
                Type::STRING => Kinds::TEXT,
                Type::TABLE => Kinds::TABLE,
                Type::BLOCK => Kinds::BLOCK,
                Type::RECORD_TYPE => Kinds::RECORD_TYPE,
                Type::CLOSURE => Kinds::CLOSURE,
                _ => Kinds::OTHER_OBJECT,
            },
        }
    }

    /// The kinds that have members in `class`, and those that have no others.
    pub fn of_class(class: Class) -> (Kinds, Kinds) {
        let exact = match class {
            Class::Nil => Kinds::NIL,
            Class::NoValue => Kinds::NO_VALUE,
            Class::Pair => Kinds::PAIR,
            Class::Name => Kinds::NAME,
            Class::Vector => Kinds::VECTOR,
            Class::Text => Kinds::TEXT,
            Class::Table => Kinds::TABLE,
            Class::Block => Kinds::BLOCK,
            Class::RecordType => Kinds::RECORD_TYPE,
            Class::Closure => Kinds::CLOSURE,
            Class::Real => Kinds::REAL,
            Class::Plain => Kinds::SMALL | Kinds::SYMBOLIC | Kinds::NO_VALUE,
            Class::Object => Kinds::OBJECT,
            Class::ObjectOrReal => Kinds::OBJECT | Kinds::REAL,
            Class::ImmediateNumber => Kinds::SMALL | Kinds::IMMEDIATE_REAL,
            Class::Procedure => {
                return (
                    Kinds::PAIR | Kinds::CLOSURE | Kinds::OTHER_OBJECT | Kinds::OTHER_IMMEDIATE,
                    Kinds::CLOSURE,
                );
            }
        };
        (exact, exact)
    }

    /// Each kind in the set, with its name.
    pub fn each(self) -> impl Iterator<Item = (Kinds, &'static str)> {
        let all = (0..).map(|bit| Kinds(1 << bit)).zip(Kinds::NAMES);
        all.filter(move |&(kind, _)| self.meets(kind))
    }

    pub fn within(self, others: Kinds) -> bool {
        self.0 & !others.0 == 0
    }

    pub fn meets(self, others: Kinds) -> bool {
        self.0 & others.0 != 0
    }
}

impl fmt::Debug for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_set().entries(self.each().map(|it| it.1)).finish()
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Not for Kinds {
    type Output = Kinds;

    fn not(self) -> Kinds {
        Kinds(!self.0 & Kinds::CELL.0)
    }
}
