//! Which variables a call can see.
//!
//! Scope is dynamic, so a callee may use any variable of its callers. But few do, and a variable
//! that no callee can see need never be put in its cell.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Inspector;
use crate::engine::code::{Assumption, Code, Location, Opcode};
use crate::item::Name;

/// A call that can reach more code blocks than this is taken to see everything.
const REACH_LIMIT: usize = 200;

/// All that a code block and its callees use free.
pub(super) struct Effects {
    pub names: FxHashSet<Name>,
    /// What must hold for there to be no others.
    pub assumptions: Vec<Assumption>,
}

impl Effects {
    /// `None` if `code` can reach a procedure or a form that is not known now.
    pub fn of(inspector: &mut Inspector, code: &Rc<Code>) -> Option<Effects> {
        let mut effects = Effects {
            names: FxHashSet::default(),
            assumptions: Vec::new(),
        };
        let mut reached = FxHashSet::from_iter([code.id]);
        let mut unread = vec![code.clone()];
        while let Some(code) = unread.pop() {
            effects.names.extend(&code.names.free);
            for (pc, instruction) in code.instructions.iter().enumerate() {
                match Visibility::of(instruction.opcode()) {
                    Visibility::Anything => return None,
                    Visibility::AsItsBuiltin => {
                        let builtin = inspector.system().builtin(code.builtin_at(pc)?);
                        builtin.is_leaf().then_some(())?;
                    }
                    Visibility::AsItsCallee => {
                        let callee = effects.callee(inspector, &code, pc)?;
                        if reached.insert(callee.id) {
                            unread.push(callee);
                        }
                    }
                    Visibility::OnlyOperands => {}
                }
            }
            effects.assumptions.push(Assumption::Current(code));
            if reached.len() > REACH_LIMIT {
                return None;
            }
        }
        Some(effects)
    }

    fn callee(&mut self, inspector: &mut Inspector, code: &Code, pc: usize) -> Option<Rc<Code>> {
        let procedure = match code.instructions[pc].a.location() {
            Location::Constant(index) => code.constants[index].get(),
            Location::Cell(name) => {
                self.assumptions.push(Assumption::Constant(name));
                inspector.stable_cell(name)?.get()
            }
            Location::Slot(_) => return None,
        };
        inspector.procedure_code(procedure, code.call_of(pc).count() - 1)
    }
}

/// The variables that an instruction can see.
enum Visibility {
    OnlyOperands,
    AsItsBuiltin,
    AsItsCallee,
    Anything,
}

impl Visibility {
    #[rustfmt::skip]
    fn of(opcode: Opcode) -> Visibility {
        use Opcode::*;
        match opcode {
            Interpret | Eval | Deferred => Visibility::Anything,
            CallBuiltin => Visibility::AsItsBuiltin,
            Callee => Visibility::AsItsCallee,
            // The `Callee` before these accounts for them, and admits only one that takes values.
            Call | CallOnForms => Visibility::OnlyOperands,
            // A jump to a label that is not the block's own may run statements that the block does
            // not hold. Recovery deoptimises every native frame first, so they find every variable.
            Go => Visibility::OnlyOperands,
            Move | Load | CheckOverride | Pass | Jump | Loop | Enter | Catch | Leave | Return | ReturnOut
            | Throw => Visibility::OnlyOperands,
            // Their slow cases go to built-ins that are leaves, as their declarations assert.
            Add | Subtract | Multiply | Divide | Remainder | Power | Least | Greatest | BitAnd
            | BitOr | BitXor | Shift | Negate | Magnitude | SquareRoot | ToReal | ToInteger | Head
            | Tail | Cons | SetHead | SetTail | Lookup | Property | Index | SetIndex | Size
            | BlankVector | Vector | Record | Field | SetField | IfNil | IfPair | IfName | IfVector
            | IfAtom | IfNumber | IfZero | IfNotZero | IfNegative | IfNotNegative | IfLess
            | IfGreater | IfAtLeast | IfAtMost | IfEqual | IfUnequal | IfSame | IfRecord | IfKey
            | IfIdentical | IfSubstring | IfList | IfProcedure | IfReaches | Close | Captured | IfReal
            | SetCaptured => Visibility::OnlyOperands,
        }
    }
}
