//! Which forms a build may run: those that only define things, at little cost and with no effect
//! outside the system.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name};

use super::reach::Reach;

/// The built-ins that change how later commands are read, and do nothing else.
#[rustfmt::skip]
pub const SYNTAX_DEFINERS: &[&str] = &[
    "UNARY", "INFIX", "BRACKET", "MACRO", "LMACRO", "RETRACT", "RECORD", "NAMESET", "PERMANENT",
    "ACCESS", "PURGE",
];

/// The other built-ins by which programs write their constants and their procedures.
#[rustfmt::skip]
const CONSTRUCTORS: &[&str] = &[
    "PROGN", "LIST", "CONS", "CAR", "CDR", "VECTOR", "MINUS", "PLUS", "DIFFERENCE", "TIMES",
    "QUOTIENT", "TRANSLATE", "COMPILE", "FUNARG",
];

/// The spelling of the built-in that `form` calls by name, if it does.
pub fn builtin_called(system: &mut System, form: Item) -> Option<String> {
    let name = form.as_pair()?.head().as_name()?;
    let is_builtin = system.means_builtin(name);
    is_builtin.then(|| system.store.names.text(name).to_owned())
}

/// What an inert form depends on, and what it does.
#[derive(Default)]
pub struct Uses {
    /// Those that it reads or calls.
    pub names: Vec<Name>,
    pub defines_syntax: bool,
}

/// Whether `form` may be run, after commands that were not and whose reach is `skipped`.
pub fn is_inert(system: &mut System, form: Item, skipped: &Reach, uses: &mut Uses) -> bool {
    let Some(call) = form.as_pair() else {
        let is_known = |name: Name| system.has_value(name) && !skipped.may_assign(name);
        uses.names.extend(form.as_name());
        return form.as_name().is_none_or(is_known);
    };
    if form.list_length().is_none() || system.store.check_stack().is_err() {
        return false;
    }
    let operator = call.head().as_name();
    (uses.names).extend(operator.filter(|&name| skipped.may_assign(name)));
    let first_operand = match builtin_called(system, form).as_deref() {
        Some("QUOTE" | "CLOSURE") => return true,
        Some("SETQ") => 2,
        Some(name) if CONSTRUCTORS.contains(&name) => 1,
        Some(name) if SYNTAX_DEFINERS.contains(&name) => {
            uses.defines_syntax = true;
            1
        }
        _ => return false,
    };
    let mut operands = form.elements().skip(first_operand);
    operands.all(|operand| is_inert(system, operand, skipped, uses))
}
