//! The instruction set. `docs/mbalm.md` describes it for readers of listings.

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
    ($($(#[$doc:meta])* $opcode:ident: $shape:ident,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[repr(u8)]
        pub enum Opcode { $($(#[$doc])* $opcode,)* }

        impl Opcode {
            pub const ALL: &[Opcode] = &[$(Opcode::$opcode,)*];

            pub fn name(self) -> &'static str {
                match self { $(Opcode::$opcode => stringify!($opcode),)* }
            }

            pub fn shape(self) -> Shape {
                match self { $(Opcode::$opcode => Shape::$shape,)* }
            }
        }
    };
}

// A built-in declares which instruction does its common cases, as `operations` describes them. For
// the rest the instruction calls that built-in, so several built-ins can share one.
opcodes! {
    Move: Unary,
    /// Reads a free variable, which may have no value.
    Load: Unary,
    /// Follows a store to a variable that has a built-in's name, in case it now holds a procedure.
    CheckOverride: Consume,

    Add: Binary,
    Subtract: Binary,
    Multiply: Binary,
    Divide: Binary,
    Remainder: Binary,
    Power: Binary,
    Least: Binary,
    Greatest: Binary,
    BitAnd: Binary,
    BitOr: Binary,
    BitXor: Binary,
    Shift: Binary,
    Negate: Unary,
    Magnitude: Unary,
    SquareRoot: Unary,
    ToReal: Unary,
    ToInteger: Unary,

    Head: Unary,
    Tail: Unary,
    Cons: Binary,
    SetHead: Binary,
    SetTail: Binary,
    Lookup: Binary,
    Property: Binary,
    Index: Binary,
    SetIndex: Ternary,
    Size: Unary,
    BlankVector: Unary,
    Vector: Spread,
    Record: Spread,
    Field: Spread,
    SetField: Spread,
    /// Makes a closure of the list in the first slot, which captures the others.
    Close: Spread,
    Captured: Binary,
    SetCaptured: Ternary,

    IfNil: Test,
    IfPair: Test,
    IfName: Test,
    IfVector: Test,
    IfAtom: Test,
    IfNumber: Test,
    IfReal: Test,
    IfZero: Test,
    IfNotZero: Test,
    IfNegative: Test,
    IfNotNegative: Test,
    IfLess: Compare,
    IfGreater: Compare,
    IfAtLeast: Compare,
    IfAtMost: Compare,
    IfEqual: Compare,
    IfUnequal: Compare,
    IfSame: Compare,
    IfRecord: Compare,
    IfKey: Compare,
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

    /// Starts a form that has no code, or whose code starts with the head of a loop.
    Pass: Bare,
    /// Always forward.
    Jump: Jump,
    /// The only way backward. It is a safepoint, and where native code can take over.
    Loop: Jump,
    /// Starts a block or a LET, binding its variables and labels.
    Enter: Scope,
    /// Starts a CATCH, with the tag `a`; `b` is its scope.
    Catch: Consume,
    /// Ends a block, a LET or a CATCH.
    Leave: Scope,
    /// Undoes all of the frame's bindings, of which there are `b`, and gives `a` to the caller.
    Return: Consume,
    /// A RETURN whose block is not in this code.
    ReturnOut: Consume,
    /// A GO whose block is found only as it runs. `b` is the name written after GO, or NIL.
    Go: ConsumeTwo,
    Throw: ConsumeTwo,

    /// Evaluates the procedure of a call. One that takes forms falls through to `CallOnForms`.
    Callee: Fetch,
    /// Calls the procedure `a` on the list of forms `b`.
    CallOnForms: Binary,
    /// Calls the procedure in the first slot on the others; `b` is the site.
    Call: Spread,
    /// Calls the built-in whose index is `b`.
    CallBuiltin: Spread,
    /// EVAL of the one slot; `b` is the site.
    Eval: Spread,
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
                | CheckOverride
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

    /// Whether it is a jump, which keeps only the truth of its built-in's result.
    pub fn is_test(self) -> bool {
        matches!(self.shape(), Shape::Test | Shape::Compare)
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
