//! A code block as text.

use std::fmt::Write;

use super::{Code, Instruction, Location, Opcode, Operand, Shape};
use crate::item::BuiltinId;
use crate::store::Store;
use crate::text::describe;

/// One line for each instruction: its number, its opcode, and what it reads, writes and jumps to.
pub fn listing(store: &Store, code: &Code) -> String {
    let mut text = String::new();
    for (pc, instruction) in code.instructions.iter().enumerate() {
        let opcode = format!("{:?}", instruction.opcode());
        let line = format!("{pc:4}  {opcode:<14}{}", operands(store, code, instruction));
        let _ = writeln!(text, "{}", line.trim_end());
    }
    text
}

fn operands(store: &Store, code: &Code, instruction: &Instruction) -> String {
    let show = |operand: Operand| match operand.location() {
        Location::Slot(index) => format!("%{index}"),
        Location::Cell(name) => store.names.text(name).to_owned(),
        Location::Constant(index) => format!("\"{}", describe(store, code.constants[index].get())),
    };
    let mut parts: Vec<String> = instruction.sources().map(show).collect();
    match (instruction.opcode(), instruction.opcode().shape()) {
        (Opcode::CallBuiltin, _) => parts.insert(
            0,
            store.entry_point(BuiltinId(instruction.b.0)).0.to_owned(),
        ),
        (_, Shape::Scope) => {
            let bindings = code.scopes[instruction.b.number()].bindings.iter();
            let bindings = bindings.filter(|(name, _)| !name.is_mark());
            parts.extend(bindings.map(|&(name, _)| store.names.text(name).to_owned()));
        }
        _ => {}
    }
    let mut text = parts.join(", ");
    if let Some(destination) = instruction.destination() {
        text = format!("{} <- {text}", show(destination));
    }
    match (instruction.target(), instruction.opcode().shape()) {
        (None, _) => text,
        (Some(target), Shape::Jump) => target.to_string(),
        (Some(target), _) => format!(
            "{text} {} {target}",
            if instruction.sense() { "then" } else { "else" }
        ),
    }
}
