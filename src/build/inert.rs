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

/// Whether `form` may be run, after commands that were not and whose reach is `skipped`.
pub fn is_inert(system: &mut System, form: Item, skipped: &Reach) -> bool {
    if !form.is_pair() {
        let is_known = |name: Name| system.has_value(name) && !skipped.may_assign(name);
        return form.as_name().is_none_or(is_known);
    }
    if form.list_length().is_none() || system.store.check_stack().is_err() {
        return false;
    }
    let first_operand = match builtin_called(system, form).as_deref() {
        Some("QUOTE") => return true,
        Some("SETQ") => 2,
        Some(name) if SYNTAX_DEFINERS.contains(&name) || CONSTRUCTORS.contains(&name) => 1,
        _ => return false,
    };
    let mut operands = form.elements().skip(first_operand);
    operands.all(|operand| is_inert(system, operand, skipped))
}
