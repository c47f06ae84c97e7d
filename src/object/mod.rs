//! Compiling a program ahead of time, with the JIT's own emitter and optimiser.
//!
//! Nothing can be recompiled later, so each block gets several versions, from daring to safe. The
//! runtime moves on to the next when one guesses wrong, or assumes something that is not so.

mod blocks;
mod writer;

use std::collections::BTreeMap;
use std::rc::Rc;

use balm_runtime::engine::System;
use balm_runtime::engine::mbalm::{Code, Opcode, Seen};
use balm_runtime::engine::native::{Entry, Inspector};
use balm_runtime::object::Profile;

pub use blocks::Command;
pub use writer::Writer;

use crate::optimise::Caution;

/// Adds the functions of `commands`, whose definitions `system` has run. Compiling does not collect,
/// so they need no roots.
pub fn compile(
    writer: &mut Writer,
    system: &mut System,
    commands: &[Command],
    profile: Option<&Profile>,
) -> Result<(), String> {
    if let Some(profile) = profile {
        profile.restore_numbers(system);
    }
    let mut inspector = system.inspector();
    let own = blocks::gather(&mut inspector, commands, profile.is_some());
    // A library is large and little of it gets hot, so it has only the first version.
    let blocks = [&own[..], &blocks::supplied(&mut inspector, &own)].concat();
    let by_fingerprint: BTreeMap<_, _> = blocks
        .iter()
        .map(|code| (code.fingerprint(&inspector.system().store), code.clone()))
        .collect();
    let is_trained: Vec<bool> = blocks
        .iter()
        .map(|code| profile.is_some_and(|profile| profile.teach(&inspector, code, &by_fingerprint)))
        .collect();
    let untrained = || {
        blocks
            .iter()
            .zip(&is_trained)
            .filter(|(_, is_trained)| !**is_trained)
            .map(|(code, _)| &**code)
    };

    // Without a profile, numbers are taken to be small integers unless they are plainly reals.
    untrained().for_each(expect_any_comparison_or_callee);
    add_versions(writer, &mut inspector, &blocks, 0, Caution::Bold)?;
    untrained().for_each(expect_reals);
    add_versions(writer, &mut inspector, &own, 1, Caution::Wary)?;
    inspector.assume_little();
    add_versions(writer, &mut inspector, &own, u32::MAX, Caution::Certain)
}

fn add_versions(
    writer: &mut Writer,
    inspector: &mut Inspector,
    blocks: &[Rc<Code>],
    failed_speculations: u32,
    caution: Caution,
) -> Result<(), String> {
    for code in blocks {
        let mut heads: Vec<usize> = code
            .instructions
            .iter()
            .filter(|turn| turn.opcode() == Opcode::Loop)
            .map(|turn| turn.to.number())
            .collect();
        heads.sort_unstable();
        heads.dedup();
        for entry in [Entry::Call]
            .into_iter()
            .chain(heads.into_iter().map(Entry::Loop))
        {
            writer.add(inspector, code, entry, failed_speculations, caution)?;
        }
    }
    Ok(())
}

/// These cost little to be ready for, and symbolic programs are full of them.
fn expect_any_comparison_or_callee(code: &Code) {
    for instruction in &code.instructions {
        match instruction.opcode() {
            Opcode::IfEqual | Opcode::IfUnequal => instruction.note(Seen::WORDS.and(Seen::SLOW)),
            Opcode::IfAtom
            | Opcode::IfNumber
            | Opcode::IfSubstring
            | Opcode::BlankVector
            | Opcode::Power
            | Opcode::Callee => instruction.note(Seen::SLOW),
            _ => {}
        }
    }
}

fn expect_reals(code: &Code) {
    let arithmetic = code
        .instructions
        .iter()
        .filter(|instruction| instruction.opcode().takes_reals());
    arithmetic.for_each(|instruction| instruction.note(Seen::INTEGERS.and(Seen::ANY_REAL)));
}
