//! The instruction set. `docs/mbalm.md` describes it for readers of listings.

use std::cell::Cell;

use crate::item::Name;

/// Which fields an instruction uses, and how.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Shape {
    Bare,
    /// `to ← f(a)`
    Unary,
    /// `to ← f(a, b)`
    Binary,
    /// `to ← f(count slots, from a on)`; `b` is a number.
    Spread,
    /// Reads `a`, `b` and `to`.
    Ternary,
    /// Reads `a`; `b` is a number.
    Consume,
    /// Reads `a` and `b`.
    ConsumeTwo,
    /// Goes to `to` if `f(a)` agrees with the sense.
    Test,
    /// Goes to `to` if `f(a, b)` agrees with the sense.
    Compare,
    /// Goes to `to` if `f(three slots from a on, b)` agrees with the sense.
    Match,
    /// Goes to `to`.
    Jump,
    /// `b ← a`, and goes to `to` if that takes values.
    Fetch,
    /// `b` is a scope.
    Scope,
}

macro_rules! opcodes {
    ($($(#[$doc:meta])* $opcode:ident: $shape:ident $(= $($builtin:literal)|+)?,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[repr(u8)]
        pub enum Opcode { $($(#[$doc])* $opcode,)* }

        impl Opcode {
            pub fn shape(self) -> Shape {
                match self { $(Opcode::$opcode => Shape::$shape,)* }
            }

            /// The instruction that does the common cases of the built-in with this name.
            pub(super) fn for_builtin(name: &str) -> Option<Opcode> {
                match name {
                    $($($($builtin)|+ => Some(Opcode::$opcode),)?)*
                    _ => None,
                }
            }
        }
    };
}

// An instruction with built-ins beside it means exactly what they do. It does the common cases
// itself, as `operations` describes, and calls the built-in for the rest.
opcodes! {
    Move: Unary,
    /// Reads a free variable, which may have no value.
    Load: Unary,
    /// Follows a store to a variable that has a built-in's name, in case it now holds a procedure.
    Vet: Consume,

    Add: Binary = "PLUS",
    Subtract: Binary = "DIFFERENCE",
    Multiply: Binary = "TIMES",
    Divide: Binary = "QUOTIENT",
    Remainder: Binary = "REMAINDER",
    Power: Binary = "EXPT",
    Least: Binary = "MIN",
    Greatest: Binary = "MAX",
    BitAnd: Binary = "LOGAND",
    BitOr: Binary = "LOGOR",
    BitXor: Binary = "LOGXOR",
    Shift: Binary = "LEFTSHIFT",
    Negate: Unary = "MINUS",
    Magnitude: Unary = "ABS",
    SquareRoot: Unary = "SQRT",
    ToReal: Unary = "REAL",
    ToInteger: Unary = "INTEGER",

    Head: Unary = "CAR",
    Tail: Unary = "CDR",
    Cons: Binary = "CONS",
    SetHead: Binary = "RPLACA",
    SetTail: Binary = "RPLACD",
    Lookup: Binary = "LOOKUP",
    Property: Binary = "PROP",
    Index: Binary = "INDEX",
    SetIndex: Ternary = "SETINDEX",
    Size: Unary = "SIZE" | "LENGTH",
    BlankVector: Unary = "MAKVECTOR" | "MAKBLOCK",
    Vector: Spread = "VECTOR",
    Record: Spread = "MAKRECORD",
    Field: Spread = "GETFIELD",
    SetField: Spread = "SETFIELD",

    IfNil: Test = "NULL" | "NOT",
    IfPair: Test = "PAIRQ",
    IfName: Test = "IDQ",
    IfVector: Test = "VECTQ" | "BLOCKP",
    IfAtom: Test = "ATOM",
    IfNumber: Test = "NUMBERP",
    IfZero: Test = "ZEROP",
    IfNotZero: Test = "NZEROP",
    IfNegative: Test = "MINUSP",
    IfNotNegative: Test = "NMINUSP",
    IfLess: Compare = "LESSP",
    IfGreater: Compare = "GREATERP",
    IfAtLeast: Compare = "NLESSP",
    IfAtMost: Compare = "NGREATERP",
    IfEqual: Compare = "EQUAL",
    IfUnequal: Compare = "NEQUAL",
    IfSame: Compare = "EQ",
    IfRecord: Compare = "RECORDQ",
    IfKey: Compare = "HASKEY",
    /// Compares two words. It asks whether a label still has its first value.
    IfIdentical: Compare,
    /// EQUAL of a SUBSTR and `b`, without making the substring.
    IfSubstring: Match,
    // These three guard the code that stands for a MAPX or a pattern.
    /// Whether `a` is a list that ends in NIL. It may say no of a very long one.
    IfList: Test,
    IfProcedure: Test,
    /// Whether the vector `a` has at least `b` elements.
    IfReaches: Compare,

    /// Parts the start of a form from the head of its loop.
    Pass: Bare,
    /// Always forward.
    Jump: Jump,
    /// The only way backward. It is a safepoint, and where native code can take over.
    Loop: Jump,
    /// Starts a block, binding its variables and labels.
    Enter: Scope,
    /// Starts a CATCH, with the tag `a`; `b` is its scope.
    Catch: Consume,
    /// Ends a block or a CATCH.
    Leave: Scope,
    /// Undoes all of the frame's bindings, of which there are `b`, and gives `a` to the caller.
    Return: Consume,
    /// A RETURN whose block is not in this code.
    ReturnOut: Consume,
    /// A GO whose block is found only as it runs. `b` is the name written after GO, or NIL.
    Go: ConsumeTwo,
    Throw: ConsumeTwo = "THROW",

    /// Evaluates the procedure of a call. One that takes forms falls through to `CallOnForms`.
    Callee: Fetch,
    /// Calls the procedure `a` on the list of forms `b`.
    CallOnForms: Binary,
    /// Calls the procedure in the first slot on the others; `b` is the site.
    Call: Spread,
    /// Calls the built-in whose index is `b`.
    CallBuiltin: Spread,
    /// EVAL of the one slot; `b` is the site.
    Eval: Spread = "EVAL",
    /// Gives the form `a` to the list interpreter.
    Interpret: Unary,
    /// Overwrites the start of each form once a built-in has been replaced: see `defer_to_lists`.
    Deferred: Bare,
}

impl Opcode {
    /// Whether it usually leaves something in native code: the measure of a code block's size.
    pub fn does_work(self) -> bool {
        use Opcode::*;
        !matches!(
            self,
            Move | Load
                | Vet
                | Pass
                | Jump
                | Enter
                | Leave
                | Return
                | Go
                | IfIdentical
                | Callee
                | CallOnForms
        )
    }

    /// Whether it has a case for reals.
    pub fn takes_reals(self) -> bool {
        use Opcode::*;
        matches!(
            self,
            Add | Subtract
                | Multiply
                | Divide
                | Power
                | Negate
                | Magnitude
                | SquareRoot
                | ToReal
                | ToInteger
        ) || matches!(self, IfZero | IfNotZero | IfNegative | IfNotNegative)
            || matches!(
                self,
                IfLess | IfGreater | IfAtLeast | IfAtMost | IfEqual | IfUnequal
            )
    }
}

/// Where an instruction finds or leaves an item.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Location {
    Slot(usize),
    Constant(usize),
    Cell(Name),
}

/// A packed [`Location`], or a plain number, as the instruction's [`Shape`] says.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Operand(pub(super) u32);

impl Operand {
    pub(super) const KIND_BITS: u32 = 2;

    pub fn new(location: Location) -> Operand {
        let (kind, index) = match location {
            Location::Slot(index) => (0, index),
            Location::Constant(index) => (1, index),
            Location::Cell(name) => (2, name.index()),
        };
        Operand((index as u32) << Operand::KIND_BITS | kind)
    }

    #[inline]
    pub(super) fn kind(self) -> usize {
        self.0 as usize & 3
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        (self.0 >> Operand::KIND_BITS) as usize
    }

    pub fn location(self) -> Location {
        match self.kind() {
            0 => Location::Slot(self.index()),
            1 => Location::Constant(self.index()),
            _ => Location::Cell(Name::at(self.index() as u32)),
        }
    }

    pub fn as_cell(self) -> Option<Name> {
        match self.location() {
            Location::Cell(name) => Some(name),
            _ => None,
        }
    }

    #[inline]
    pub fn number(self) -> usize {
        self.0 as usize
    }

    pub(super) fn of_number(number: usize) -> Operand {
        Operand(number as u32)
    }

    /// The slot `distance` after this one.
    #[inline]
    pub fn after(self, distance: usize) -> Operand {
        Operand(self.0 + ((distance as u32) << Operand::KIND_BITS))
    }
}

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
    pub(super) dispatch: Cell<Opcode>,
    pub(super) opcode: Opcode,
    pub(super) seen: Cell<Seen>,
    /// For `Spread`, the number of slots. For a test, 1 to jump when it holds, 0 when it does not.
    pub(super) detail: u8,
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
