//! GO and RETURN: finding where each one ends, and what it does on its way.
//!
//! The target is found before anything unwinds, so a transfer with nowhere to go is an error in
//! the bindings where it was made.

use super::System;
use super::bindings::Binding;
use crate::item::{Item, Name};
use crate::store::{Convention, Fault, FaultKind, Outcome, Transfer, Unwind};

/// What a transfer that has reached its block asks of it.
pub(super) enum Arrival {
    Leave(Item),
    Continue(Item),
}

impl Unwind {
    /// Offers the transfer to a block, or to a procedure, which it otherwise passes.
    pub(super) fn arrive(mut self) -> Outcome<Arrival> {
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
    pub(super) fn leave_procedure(mut self) -> Outcome {
        if let Some(fault) = self.fault_mut() {
            fault.left_procedure = true;
        }
        match self.arrive()? {
            Arrival::Leave(value) => Ok(value),
            Arrival::Continue(_) => unreachable!("GO ends at a block"),
        }
    }
}

impl System {
    /// The transfer for `GO statements`. A label at the very end of its block has the value NIL,
    /// as all such labels do, so there the `label` as written tells the blocks apart.
    pub(super) fn go(&mut self, statements: Item, label: Option<Name>) -> Unwind {
        if !statements.is_nil() && !statements.is_pair() {
            let message = "GO needs a label or a list of statements, but was given";
            return Fault::new(FaultKind::Control, message)
                .about(statements)
                .into();
        }
        let is_target = |block: Item| match statements.as_pair() {
            Some(target) => block.pairs().any(|tail| tail == target),
            None => label.is_none_or(|label| block.elements().last() == Some(label.item())),
        };
        let is_block = |mark: &Binding| mark.name == Name::BLOCK_MARK;
        let levels = self
            .search_marks(|marks, _| {
                levels_to(marks, |mark| is_block(mark) && is_target(mark.saved))
            })
            .or_else(|| self.search_marks(|marks, _| levels_to(marks, is_block)));
        match levels {
            Some(levels) => Transfer::Go { statements, levels }.into(),
            None => Fault::new(FaultKind::Control, "GO is outside any block").into(),
        }
    }

    /// The transfer for `RETURN value`.
    pub(super) fn leave(&mut self, value: Item) -> Unwind {
        let levels = self.search_marks(levels_to_return).or_else(|| {
            self.search_marks(|marks, _| {
                levels_to(marks, |mark| {
                    mark.name == Name::PROCEDURE_MARK && !is_flambda(mark)
                })
            })
        });
        match levels {
            Some(levels) => Transfer::Return { value, levels }.into(),
            None => Fault::new(
                FaultKind::Control,
                "RETURN is outside any block or procedure",
            )
            .into(),
        }
    }

    /// Applies `search` to the binding stack, as far as the edge of a running generator. Native
    /// frames add their marks to it only if the part above them does not settle the matter.
    fn search_marks(
        &mut self,
        search: impl Fn(&[Binding], bool) -> Option<usize>,
    ) -> Option<usize> {
        loop {
            let (edge, outer_segments) = self.generators.innermost_edge();
            let Some(height) = self.native.live_height_past(outer_segments) else {
                return search(&self.bindings[edge..], true);
            };
            if let Some(levels) = search(&self.bindings[height..], false) {
                return Some(levels);
            }
            self.deoptimise_innermost();
        }
    }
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
fn levels_to_return(bindings: &[Binding], is_whole_stack: bool) -> Option<usize> {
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
