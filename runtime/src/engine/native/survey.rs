//! The one way by which the emitter learns about the running system.
//!
//! Each answer is entered in the [`Findings`] as it is given, with the assumptions that keep it
//! true. To link an object's code, the linker puts the same questions to its own system, and goes
//! on only if the findings are the same. So nothing else lists what native code rests on.
//!
//! That is sound because the emitter has no other source. It is in another package, and sees an
//! item only as a [`Known`], and of a code block only what its fingerprint covers. Two things are
//! left out of the findings, since code must be right whatever they are:
//!
//! - A refusal, which is `None` or `false`, says only that nothing is promised.
//! - What the interpreter has seen at an instruction is a guess, which the code checks as it runs.
//!
//! One rule is left to the emitter, which has a name's index in order to tell variables apart: it
//! must put a name in the code only by way of a [`Link`].

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::effects::Effects;
use super::{Findings, Inspector, Known, Link, Question, Routine};
use crate::engine::code::{Assumption, Code, CodeId, Opcode, REMEMBERED_CALLEES, Role};
use crate::heap::Registers;
use crate::item::{BuiltinId, Name};
use crate::store::Scoping;

pub struct Survey<'system> {
    inspector: Inspector<'system>,
    findings: Findings,
    effects: FxHashMap<CodeId, Option<Effects>>,
}

impl Inspector<'_> {
    /// Starts the survey for one translation of `code`.
    pub fn survey(&mut self, code: &Rc<Code>) -> Survey<'_> {
        let mut findings = Findings::default();
        findings.add_block(code);
        Survey {
            inspector: self.reborrow(),
            findings,
            effects: FxHashMap::default(),
        }
    }
}

impl Survey<'_> {
    pub fn finish(self) -> Findings {
        self.findings
    }

    pub fn constant(&mut self, code: &Code, index: usize) -> Known {
        let block = self.findings.block_position(code);
        let answer = block.and_then(|block| self.ask(Question::Constant { block, index }));
        self.findings.items[answer.expect("the survey gave the block, which has the constant")]
    }

    /// The value of `name`, if it can be assumed constant.
    pub fn stable_value(&mut self, name: Name) -> Option<Known> {
        let answer = self.ask_about(name, |name| Question::StableValue { name })?;
        Some(self.findings.items[answer])
    }

    /// Whether no code at all uses `name` without binding it.
    pub fn is_unseen(&mut self, name: Name) -> bool {
        (self.ask_about(name, |name| Question::IsUnseen { name })).is_some()
    }

    /// Whether no procedure of the program's has been given forms. See `System::note_forms_passed`.
    pub fn has_passed_no_forms(&mut self) -> bool {
        self.ask(Question::HasPassedNoForms).is_some()
    }

    /// Whether neither `callee` nor anything that it calls uses `name` without binding it.
    pub fn is_unseen_by(&mut self, name: Name, callee: &Code) -> bool {
        let block = self.findings.block_position(callee);
        let ask = |block| self.ask_about(name, |name| Question::IsUnseenBy { name, block });
        block.and_then(ask).is_some()
    }

    /// Whether calls by `name` have ceased for good to mean a built-in.
    pub fn is_replaced(&mut self, name: Name) -> bool {
        (self.ask_about(name, |name| Question::IsReplaced { name })).is_some()
    }

    /// The code of `procedure`, if it takes `count` values.
    pub fn procedure_code(&mut self, procedure: Known, count: usize) -> Option<Rc<Code>> {
        let procedure = self.findings.item_position(procedure.item)?;
        self.ask_for_block(Question::ProcedureCode { procedure, count })
    }

    /// The code by which EVAL runs `form`.
    pub fn form_code(&mut self, form: Known) -> Option<Rc<Code>> {
        let form = self.findings.item_position(form.item)?;
        self.ask_for_block(Question::FormCode { form })
    }

    /// The one code block that the `Call` or `Eval` at `pc` has been seen to reach, if there is
    /// just one. It is a guess: the next call may reach another.
    pub fn usual_callee(&mut self, caller: &Code, pc: usize) -> Option<Rc<Code>> {
        let block = self.findings.block_position(caller)?;
        let rank = None;
        self.ask_for_block(Question::Callee { block, pc, rank })
    }

    /// The first few code blocks that the `Call` at `pc` has been seen to reach, if there are several.
    pub fn several_callees(&mut self, caller: &Code, pc: usize) -> Vec<Rc<Code>> {
        let block = self.findings.block_position(caller);
        let ask = |rank| {
            self.ask_for_block(Question::Callee {
                block: block?,
                pc,
                rank,
            })
        };
        (0..REMEMBERED_CALLEES).map(Some).filter_map(ask).collect()
    }

    /// Whether `builtin` can neither see a variable nor run the program.
    pub fn is_leaf(&mut self, BuiltinId(builtin): BuiltinId) -> bool {
        self.ask(Question::IsLeaf { builtin }).is_some()
    }

    /// The routine that stands for `builtin` with `count` arguments, if one does.
    pub fn own_routine(&mut self, BuiltinId(builtin): BuiltinId, count: usize) -> Option<Routine> {
        Some(Routine::ALL[self.ask(Question::OwnRoutine { builtin, count })?])
    }

    /// The word for `link` in this process. Code that has one in it cannot be stored.
    pub fn word(&mut self, link: &Link) -> u64 {
        self.findings.is_for_this_run = true;
        link.word(self.inspector.system())
    }

    /// How far the cell of `name` is from the registers in this process. As with [`Survey::word`],
    /// code that has this in it cannot be stored.
    pub fn cell_offset(&mut self, name: Name) -> usize {
        self.findings.is_for_this_run = true;
        Registers::cell_offset(name)
    }

    /// Asks a question that was asked in a build, and fails unless it gets the same `answer`.
    ///
    /// A callee that was seen is the exception, since the code checks that guess as it runs. Any block
    /// will do that `is_alike`, having the fingerprint of the build's. One that the interpreter has
    /// seen at the call is preferred.
    pub(crate) fn repeat(
        &mut self,
        question: Question,
        answer: usize,
        mut is_alike: impl FnMut(&Inspector, &Code) -> bool,
    ) -> Option<()> {
        let Question::Callee { block, pc, rank } = question else {
            return (self.ask(question)? == answer).then_some(());
        };
        // Otherwise the guess was of a block that an earlier answer has given.
        let is_new_block = answer >= self.findings.blocks.len();
        if is_new_block {
            let mut fits = |code: &Rc<Code>| {
                self.findings.block_position(code).is_none() && is_alike(&self.inspector, code)
            };
            let callee = (self.callee_seen_at(block, pc, rank).filter(&mut fits))
                .or_else(|| self.inspector.current_codes().into_iter().rfind(fits))?;
            (self.findings.add_block(&callee) == answer).then_some(())?;
        }
        self.findings.add_answer(question, answer);
        Some(())
    }

    fn ask_about(&mut self, name: Name, question: impl FnOnce(usize) -> Question) -> Option<usize> {
        self.ask(question(self.findings.item_position(name.item())?))
    }

    fn ask_for_block(&mut self, question: Question) -> Option<Rc<Code>> {
        let answer = self.ask(question)?;
        Some(self.findings.blocks[answer].clone())
    }

    fn ask(&mut self, question: Question) -> Option<usize> {
        let answer = self.answer(question)?;
        if self.findings.add_answer(question, answer) {
            self.assume_for(question)?;
        }
        Some(answer)
    }

    /// A question may come from a file, so a position that leads nowhere is refused.
    fn answer(&mut self, question: Question) -> Option<usize> {
        let (inspector, findings) = (&mut self.inspector, &mut self.findings);
        let item_at = |position: usize| Some(findings.items.get(position)?.item);
        let name_at = |position: usize| item_at(position)?.as_name();
        let existing = |id: u32| {
            ((id as usize) < inspector.system().builtins.count()).then_some(BuiltinId(id))
        };
        let holds = match question {
            Question::Constant { block, index } => {
                let known = Known::at(findings.blocks.get(block)?.constants.get(index)?);
                return Some(findings.add_item(known));
            }
            Question::StableValue { name } => {
                let known = Known::at(inspector.stable_cell(name_at(name)?)?);
                return Some(findings.add_item(known));
            }
            Question::ProcedureCode { procedure, count } => {
                let code = inspector.procedure_code(item_at(procedure)?, count)?;
                return Some(findings.add_block(&code));
            }
            Question::FormCode { form } => {
                let code = inspector.code_for(item_at(form)?, Role::Form)?;
                return Some(findings.add_block(&code));
            }
            Question::Callee { block, pc, rank } => {
                let code = self.callee_seen_at(block, pc, rank)?;
                return Some(self.findings.add_block(&code));
            }
            Question::OwnRoutine { builtin, count } => {
                let routine =
                    Routine::for_call(&inspector.system().builtins, existing(builtin)?, count)?;
                return Some(routine as usize);
            }
            Question::IsUnseen { name } => {
                let (name, system) = (name_at(name)?, inspector.system());
                let is_lexical = system.store.names.scoping(name) != Scoping::Dynamic;
                (is_lexical || !inspector.assumes_little) && !system.assumptions.is_used_free(name)
            }
            Question::HasPassedNoForms => {
                !inspector.assumes_little
                    && !inspector.system().assumptions.is_used_free(Name::FLAMBDA)
            }
            Question::IsUnseenBy { name, block } => {
                let (name, callee) = (name_at(name)?, findings.blocks.get(block)?);
                let effects = self.effects.entry(callee.id);
                let effects = effects.or_insert_with(|| Effects::of(inspector, callee));
                !effects.as_ref()?.names.contains(&name)
            }
            Question::IsReplaced { name } => {
                let builtin = inspector.system().builtins.meant_by(name_at(name)?);
                !inspector.assumes_little && builtin.is_none()
            }
            Question::IsLeaf { builtin } => {
                inspector.system().builtin(existing(builtin)?).is_leaf()
            }
        };
        holds.then_some(0)
    }

    /// Enters what keeps the answer to `question` true. A block is assumed current as it is added.
    fn assume_for(&mut self, question: Question) -> Option<()> {
        let findings = &mut self.findings;
        let name_at = |position: usize| findings.items[position].item.as_name();
        match question {
            Question::StableValue { name } => findings.assume(Assumption::Constant(name_at(name)?)),
            Question::IsUnseen { name } => findings.assume(Assumption::Unseen(name_at(name)?)),
            Question::HasPassedNoForms => findings.assume(Assumption::Unseen(Name::FLAMBDA)),
            Question::IsUnseenBy { block, .. } => {
                let effects = self.effects[&findings.blocks[block].id].as_ref()?;
                (effects.assumptions.iter()).for_each(|it| findings.assume(it.clone()));
            }
            // These cannot change while the blocks are current.
            Question::Constant { .. }
            | Question::IsReplaced { .. }
            | Question::ProcedureCode { .. }
            | Question::FormCode { .. }
            | Question::Callee { .. }
            | Question::IsLeaf { .. }
            | Question::OwnRoutine { .. } => {}
        }
        Some(())
    }

    fn callee_seen_at(&self, block: usize, pc: usize, rank: Option<usize>) -> Option<Rc<Code>> {
        let caller = self.findings.blocks.get(block)?;
        let call = caller.instructions.get(pc)?;
        matches!(call.opcode(), Opcode::Call | Opcode::Eval).then(|| match rank {
            None => self.inspector.usual_callee(caller, call),
            Some(rank) => self.inspector.other_callee(caller, call, rank),
        })?
    }
}
