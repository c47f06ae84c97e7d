//! GO and RETURN: finding where each one ends among the marks, and what it does on its way.
//!
//! The target is found before anything unwinds, so a transfer with nowhere to go is an error in
//! the bindings where it was made.

use super::bindings::Binding;
use crate::item::{Item, Name};
use crate::store::{Convention, Outcome, Transfer, Unwind};

/// What a transfer that has reached its block asks of it.
pub enum Arrival {
    Leave(Item),
    Continue(Item),
}

impl Unwind {
    /// Offers the transfer to a block, or to a procedure, which it otherwise passes.
    pub(in crate::engine) fn arrive(mut self) -> Outcome<Arrival> {
        match &mut *self.0 {
            Transfer::Return { value, levels: 0 } => return Ok(Arrival::Leave(*value)),
            Transfer::Go {
                statements,
                levels: 0,
            } => return Ok(Arrival::Continue(*statements)),
            Transfer::Return { levels, .. } | Transfer::Go { levels, .. } => *levels -= 1,
            _ => {}
        }
        Err(self)
    }

    /// The value with which a procedure ends, if the transfer goes no further.
    #[cold]
    pub(in crate::engine) fn leave_procedure(mut self) -> Outcome {
        if let Some(fault) = self.fault_mut() {
            fault.left_procedure = true;
        }
        match self.arrive()? {
            Arrival::Leave(value) => Ok(value),
            Arrival::Continue(_) => unreachable!("GO ends at a block"),
        }
    }
}

/// How many blocks and procedures run inside the block that has `statements` as a tail. Every label
/// at the very end of a block has the value NIL, so there the `label` as written tells them apart.
pub fn levels_to_label(
    bindings: &[Binding],
    statements: Item,
    label: Option<Name>,
) -> Option<usize> {
    let is_target = |block: Item| match statements.as_pair() {
        Some(target) => block.pairs().any(|tail| tail == target),
        None => label.is_none_or(|label| block.elements().last() == Some(label.item())),
    };
    levels_to(bindings, |mark| {
        mark.name == Name::BLOCK_MARK && is_target(mark.saved)
    })
}

pub fn levels_to_block(bindings: &[Binding]) -> Option<usize> {
    levels_to(bindings, |mark| mark.name == Name::BLOCK_MARK)
}

/// An FLAMBDA does not count.
pub fn levels_to_procedure(bindings: &[Binding]) -> Option<usize> {
    levels_to(bindings, |mark| {
        mark.name == Name::PROCEDURE_MARK && !is_flambda(mark)
    })
}

fn is_level(binding: &&Binding) -> bool {
    matches!(binding.name, Name::BLOCK_MARK | Name::PROCEDURE_MARK)
}

fn is_flambda(mark: &Binding) -> bool {
    mark.name == Name::PROCEDURE_MARK && Convention::of_list(mark.saved) == Some(Convention::Forms)
}

/// How many blocks and procedures are running inside the innermost one that is `wanted`.
fn levels_to(bindings: &[Binding], wanted: impl Fn(&Binding) -> bool) -> Option<usize> {
    bindings.iter().rev().filter(is_level).position(wanted)
}

/// RETURN leaves the innermost block or procedure, unless an EVAL is nearer. Then it leaves the
/// innermost block that is not part of an FLAMBDA's own body.
pub fn levels_to_return(bindings: &[Binding], is_whole_stack: bool) -> Option<usize> {
    let mut marks = bindings
        .iter()
        .rev()
        .filter(|binding| binding.name.is_mark());
    if marks.next()?.name != Name::EVAL_MARK {
        return Some(0);
    }
    // A run of blocks belongs to the next mark outward.
    let mut innermost_of_run = None;
    let mut levels = 0;
    for mark in marks {
        if mark.name == Name::BLOCK_MARK {
            innermost_of_run = innermost_of_run.or(Some(levels));
        } else if let Some(found) = innermost_of_run.take().filter(|_| !is_flambda(mark)) {
            return Some(found);
        }
        levels += usize::from(is_level(&mark));
    }
    innermost_of_run.filter(|_| is_whole_stack)
}
