//! GO, RETURN, THROW and errors: finding where each one ends, and what it does on its way.
//!
//! The target is found before anything unwinds, so a transfer with nowhere to go is an error in
//! the bindings where it was made.

use std::cell::Cell;
use std::io;

use super::System;
use super::bindings::Binding;
use crate::heap::{Region, Registers};
use crate::item::{Item, Name};
use crate::store::{
    Call, Convention, Fault, FaultKind, Outcome, Place, Transfer, Unwind, stack_overflow,
};
use crate::text::describe;

/// The tags of the running CATCHes. Its top is a register, since native code pushes on it too.
pub(super) struct CatchStack(Region);

impl CatchStack {
    pub fn new(registers: &Registers, stack_size: usize) -> io::Result<CatchStack> {
        // Rust stops at a third. A native frame is at least as large as the tags that it pushes.
        let memory = Region::reserve(3 * stack_size + (8 << 20))?;
        // The first word matches no tag, for code that looks at the top tag of an empty stack.
        registers.catch_top.set(memory.start() + size_of::<Item>());
        // SAFETY: the word is within the region.
        unsafe { (memory.start() as *mut Item).write(Item::NO_VALUE) };
        Ok(CatchStack(memory))
    }
}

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
    pub(super) fn catch_tags(&self) -> &[Cell<Item>] {
        let first = self.catches.0.start() + size_of::<Item>();
        let count = (self.registers().catch_top.get() - first) / size_of::<Item>();
        // SAFETY: the words below the top are within the region, and have been pushed.
        unsafe { std::slice::from_raw_parts(first as *const Cell<Item>, count) }
    }

    pub(super) fn push_catch(&mut self, tag: Item) -> Outcome<()> {
        self.check_catch_room(1)?;
        self.push_catch_into_reserve(tag);
        Ok(())
    }

    #[inline]
    pub(super) fn check_catch_room(&self, tags: usize) -> Outcome<()> {
        if (self.catch_tags().len() + tags) * size_of::<Item>() > self.options.stack_size {
            return Err(stack_overflow());
        }
        Ok(())
    }

    pub(super) fn push_catch_into_reserve(&mut self, tag: Item) {
        let top = &self.registers().catch_top;
        // SAFETY: the top is within the region, whose reserve holds the tags of any generator.
        unsafe { (top.get() as *mut Item).write(tag) };
        top.update(|top| top + size_of::<Item>());
    }

    pub(super) fn pop_catch(&mut self) {
        self.registers()
            .catch_top
            .update(|top| top - size_of::<Item>());
    }

    /// Offers `unwind` to the innermost CATCH, which gets a value if it is the target.
    pub(super) fn reach_catch(&self, unwind: Unwind) -> Outcome {
        match *unwind.0 {
            Transfer::Throw { value, depth } if depth + 1 == self.catch_tags().len() => Ok(value),
            _ => Err(unwind),
        }
    }

    pub fn throw(&mut self, tag: Item, value: Item) -> Unwind {
        match self
            .catch_tags()
            .iter()
            .rposition(|running| running.get().is_same(tag))
        {
            Some(depth) => Transfer::Throw { value, depth }.into(),
            None => Fault::new(FaultKind::Control, "no CATCH is running for the tag")
                .about(tag)
                .into(),
        }
    }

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
                    mark.name == Name::PROCEDURE_MARK && !is_fproc(mark)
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
            self.evacuate_innermost();
        }
    }

    /// Adds to an error what a form knows: its place, and the name that it called.
    #[cold]
    pub(super) fn locate(&self, mut unwind: Unwind, call: Call) -> Unwind {
        let Some(fault) = unwind.fault_mut() else {
            return unwind;
        };
        self.word_fault(fault);
        fault.place = fault.place.or(call.place);
        if std::mem::take(&mut fault.left_procedure)
            && fault.backtrace.len() < Fault::BACKTRACE_LIMIT
            && fault.backtrace.last() != Some(&call)
        {
            fault.backtrace.push(call);
        }
        unwind
    }

    pub(super) fn locate_at(&self, unwind: Unwind, place: Option<Place>) -> Unwind {
        self.locate(
            unwind,
            Call {
                callee: None,
                place,
            },
        )
    }

    /// Finishes the message of `fault`, after which it holds no item.
    pub fn word_fault(&self, fault: &mut Fault) {
        if let Some(culprit) = fault.culprit.take() {
            fault.message = format!("{} {}", fault.message, describe(&self.store, culprit));
        }
    }
}

fn is_level(binding: &&Binding) -> bool {
    matches!(binding.name, Name::BLOCK_MARK | Name::PROCEDURE_MARK)
}

fn is_fproc(mark: &Binding) -> bool {
    mark.name == Name::PROCEDURE_MARK && Convention::of_list(mark.saved) == Some(Convention::Forms)
}

/// How many blocks and procedures are running inside the innermost one that is `wanted`.
fn levels_to(bindings: &[Binding], wanted: impl Fn(&Binding) -> bool) -> Option<usize> {
    bindings.iter().rev().filter(is_level).position(wanted)
}

/// RETURN leaves the innermost block or procedure, unless an EVAL is nearer. Then it leaves the
/// innermost block that is not part of an FPROC's own body.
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
        } else if let Some(found) = innermost_of_run.take().filter(|_| !is_fproc(mark)) {
            return Some(found);
        }
        levels += usize::from(is_level(&mark));
    }
    innermost_of_run.filter(|_| is_whole_stack)
}
