//! What a built-in can declare of its meaning, so that a call of it compiles to something better.

use crate::engine::code::Opcode;

/// It is by this that the compiler recognises a call. The code that it expands one to may call the
/// shared built-ins, such as CONS and PLUS, which every language has.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Intrinsic {
    /// This instruction does its common cases.
    Instruction(Opcode),

    // The forms of XLISP.
    Quote,
    Setq,
    Progn,
    And,
    Or,
    Cond,
    While,
    ForLoop,
    Prog,
    Go,
    Return,
    Catch,
    Let,
    Closure,
    /// What a LET is converted to.
    Bind,
    /// What the body of a FUNARG is converted to.
    Body,

    // Procedures that become several instructions, or share one with an operand.
    List,
    Map,
    Breakup,
    Construct,
    /// These two must mean what the shared EQUAL and NEQUAL do.
    Equal,
    Unequal,
    Funarg,

    /// It is called as usual, but a quoted operand is code, which sees lexical variables.
    Errorset,
}

impl Intrinsic {
    /// The one instruction that a call usually becomes.
    pub const fn opcode(self) -> Option<Opcode> {
        match self {
            Intrinsic::Instruction(opcode) => Some(opcode),
            Intrinsic::Equal => Some(Opcode::IfEqual),
            Intrinsic::Unequal => Some(Opcode::IfUnequal),
            _ => None,
        }
    }

    /// Whether an instruction that fails in its code is the one that gives the call's value, so
    /// that a break loop can supply that value instead.
    pub fn is_replaceable(self) -> bool {
        use Intrinsic::{Breakup, Construct, ForLoop, Funarg, Instruction, Map};
        !matches!(
            self,
            Breakup | Construct | ForLoop | Funarg | Map | Instruction(Opcode::SetIndex)
        )
    }
}
