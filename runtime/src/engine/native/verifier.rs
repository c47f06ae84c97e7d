//! The runtime's half of `Options::asserts_facts`: a check that no native code runs once one of
//! its assumptions is false. The compiler checks what it believes of each item.

use crate::engine::System;

/// Says why the native code that has called through the gate should not be running, if so.
pub fn verify_assumptions(system: &System) -> Result<(), String> {
    let stack = &system.stack.native;
    let native = stack.innermost_frame().native;
    if !native.is_valid() || !stack.is_innermost_live() {
        return Err("it has been invalidated or deoptimised".into());
    }
    if !system.assumptions.all_hold(&native.translation.assumptions) {
        return Err("an assumption has been broken".into());
    }
    match stack.code.changed_constant(native, system.registers()) {
        Some(name) => Err(format!(
            "the constant {} has changed",
            system.store.names.text(name)
        )),
        None => Ok(()),
    }
}
