//! Emitting one instruction.

use balm_runtime::engine::mbalm::{Instruction, Opcode, Operand, Seen, Sequence, Slow, perform};
use cranelift_codegen::ir::{Block, InstBuilder};

use super::Emitter;
use super::conditions::Test;
use super::labels::Edge;
use super::sequences::LONGEST;
use super::state::{State, Value};
use crate::optimise::{Caution, Facts, Kinds};

/// Which operands one try at an instruction is for.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Case {
    /// Also the only case of an instruction that has no use for numbers.
    #[default]
    Integers,
    Words,
    Reals,
    Sequences(Sequence),
    Closures,
}

/// One try at an instruction.
#[derive(Default)]
pub struct Attempt {
    pub case: Case,
    /// Whether a failed guard leads to another try, and not out of native code.
    has_successor: bool,
    successor: Option<Block>,
}

impl Emitter<'_, '_> {
    pub(super) fn instruction(&mut self) {
        let code = self.current().code.clone();
        let instruction = &code.instructions[self.current().pc];
        self.attempt = Attempt::default();
        self.size += usize::from(instruction.opcode().does_work());
        match instruction.opcode() {
            Opcode::Pass => {}
            Opcode::Jump => self.next = instruction.target(),
            Opcode::Loop => self.turn(instruction.to.number()),
            Opcode::Enter => self.enter_block(instruction.b.number()),
            Opcode::Leave => self.leave_scope(instruction.b.number()),
            Opcode::Return => self.give_back(instruction.a),
            Opcode::Catch => self.catch(instruction.a),
            Opcode::Throw => self.try_cases(instruction, &[Case::Integers], true, Self::throw),
            Opcode::Go | Opcode::ReturnOut | Opcode::Deferred => self.hand_over(),
            Opcode::Callee => self.callee(instruction),
            Opcode::Call | Opcode::Eval => self.call(instruction),
            Opcode::CallBuiltin | Opcode::CallOnForms | Opcode::Interpret => {
                self.perform_slowly(instruction)
            }
            Opcode::CheckOverride if self.is_replaced_for_good(instruction.a) => {}
            // Their slow cases end in an error, or in the end of this code.
            Opcode::Move | Opcode::Load | Opcode::CheckOverride => {
                self.try_cases(instruction, &[Case::Integers], false, Self::describe_step)
            }
            Opcode::Size | Opcode::Index | Opcode::SetIndex => {
                let cases = self.sequence_cases(instruction);
                self.try_cases(
                    instruction,
                    &cases,
                    self.expects(Seen::SLOW),
                    Self::describe_step,
                );
            }
            _ => {
                let cases = self.cases(instruction);
                self.try_cases(
                    instruction,
                    &cases,
                    self.expects(Seen::SLOW),
                    Self::describe_step,
                );
            }
        }
    }

    fn is_replaced_for_good(&mut self, variable: Operand) -> bool {
        (variable.as_cell()).is_some_and(|name| self.survey.is_replaced(name))
    }

    fn describe_step(&mut self, instruction: &Instruction) -> Result<(), Slow> {
        perform(self, instruction.opcode(), instruction)
    }

    /// Whether the code should be ready for any of `cases` at the current instruction.
    pub(super) fn expects(&self, cases: Seen) -> bool {
        self.plan.caution == Caution::Certain || self.current().instruction().seen().any_of(cases)
    }

    /// The cases worth trying, by what is known of the operands and what has been seen of them.
    fn cases(&mut self, instruction: &Instruction) -> Vec<Case> {
        let operands: Vec<Value> = instruction
            .sources()
            .map(|source| self.read(source))
            .collect();
        let is_equality = matches!(instruction.opcode(), Opcode::IfEqual | Opcode::IfUnequal);
        let has_real = instruction.opcode().takes_reals()
            && operands.iter().any(|operand| operand.is(Kinds::REAL));
        let mut cases = Vec::new();
        if is_equality && self.expects(Seen::WORDS) {
            cases.push(Case::Words);
        } else if !has_real && (self.expects(Seen::INTEGERS) || !self.expects(Seen::ANY_REAL)) {
            cases.push(Case::Integers);
        }
        if has_real || (instruction.opcode().takes_reals() && self.expects(Seen::ANY_REAL)) {
            cases.push(Case::Reals);
        } else if cases.is_empty() {
            cases.push(Case::Integers);
        }
        if operands.iter().all(|operand| operand.is(Kinds::SMALL)) {
            cases = vec![Case::Integers];
        }
        cases
    }

    fn sequence_cases(&mut self, instruction: &Instruction) -> Vec<Case> {
        let value = self.read(instruction.a);
        let all = [
            (Sequence::Vector, Seen::VECTORS, Kinds::VECTOR),
            (Sequence::Table, Seen::TABLES, Kinds::TABLE),
            (Sequence::Text, Seen::STRINGS, Kinds::TEXT),
            (Sequence::List, Seen::LISTS, Kinds::PAIR | Kinds::NIL),
        ];
        // Only the first two can be indexed, and unless a table has been seen it is no table.
        let (possible, unseen) = match instruction.opcode() {
            Opcode::Size => (&all[..], &all[..]),
            _ if value.is(Kinds::TABLE) => (&all[..2], &all[1..2]),
            _ => (&all[..2], &all[..1]),
        };
        let mut likely = possible.to_vec();
        likely.retain(|&(_, seen, kinds)| self.expects(seen) && value.may_be(kinds));
        let chosen = if likely.is_empty() { unseen } else { &likely };
        chosen
            .iter()
            .map(|&(sequence, ..)| Case::Sequences(sequence))
            .collect()
    }

    /// Emits `step` for each case in turn, each where the one before has failed. After the last
    /// comes the instruction's slow way, or else an exit.
    pub(super) fn try_cases(
        &mut self,
        instruction: &Instruction,
        cases: &[Case],
        has_slow_way: bool,
        step: fn(&mut Self, &Instruction) -> Result<(), Slow>,
    ) {
        let after = self.next;
        for (index, &case) in cases.iter().enumerate() {
            let has_successor = has_slow_way || index + 1 < cases.len();
            self.attempt = Attempt {
                case,
                has_successor,
                successor: None,
            };
            // The try may box a real before it fails, which moves the top of the heap.
            let before = has_successor.then(|| State {
                heap_top: None,
                ..self.state.clone()
            });
            if step(self, instruction).is_err() {
                let failure = self.failure();
                self.ins().jump(failure, &[]);
                self.next = None;
            }
            let (Some(state), Some(block)) = (before, self.attempt.successor) else {
                return;
            };
            self.suspend_path(false);
            self.resume(Edge {
                block,
                state,
                is_cold: false,
            });
            self.next = after;
        }
        // Something that the fast way has handled is likely to be the rule.
        let is_cold = instruction
            .seen()
            .any_of(Seen::INTEGERS.and(Seen::ANY_REAL).and(Seen::WORDS));
        self.attempt = Attempt::default();
        self.perform_slowly(instruction);
        self.suspend_path(is_cold);
    }

    /// Emits `step`, whose guards go to `otherwise` when they fail. What they teach is forgotten,
    /// so the paths can meet again with no label. `None` is for a step that always fails.
    pub(super) fn speculate<T>(
        &mut self,
        otherwise: Block,
        step: impl FnOnce(&mut Self) -> Result<T, Slow>,
    ) -> Option<T> {
        let attempt = Attempt {
            has_successor: true,
            successor: Some(otherwise),
            ..Attempt::default()
        };
        let outer = (
            std::mem::replace(&mut self.attempt, attempt),
            self.state.clone(),
        );
        let result = step(self).ok();
        (self.attempt, self.state) = outer;
        if result.is_none() {
            self.ins().jump(otherwise, &[]);
        }
        result
    }

    /// Where the current try goes when one of its guards fails.
    pub(super) fn failure(&mut self) -> Block {
        if !self.attempt.has_successor {
            return self.guard_exit();
        }
        *self
            .attempt
            .successor
            .get_or_insert_with(|| self.builder.create_block())
    }

    /// Does with `result` what the current instruction does with its result.
    pub(super) fn complete(&mut self, mut result: Value) {
        let code = self.current().code.clone();
        let instruction = &code.instructions[self.current().pc];
        self.next = Some(self.current().pc + 1);
        if instruction.opcode() == Opcode::Size {
            result.facts = Facts::between(0, LONGEST);
        }
        if let Some(destination) = instruction.destination() {
            self.write(destination, result);
        }
        if instruction.is_conditional() {
            self.fork(Test::is_nil(result).negated(), false);
        }
    }

    /// Ends a test instruction. A way that the interpreter never took may become an exit.
    pub(super) fn fork(&mut self, test: Test, may_prune: bool) {
        let instruction = self.current().instruction();
        let (target, seen) = (instruction.to.number(), instruction.seen());
        let jumps = if instruction.sense() {
            test
        } else {
            test.negated()
        };
        let one_way = seen.any_of(Seen::JUMPED) != seen.any_of(Seen::FELL);
        let taken = match jumps {
            Test::Always(taken) => taken,
            _ if may_prune && one_way && self.plan.caution == Caution::Bold => {
                let (taken, exit) = (seen.any_of(Seen::JUMPED), self.guard_exit());
                self.go_on_if(if taken { jumps } else { jumps.negated() }, exit);
                taken
            }
            _ => {
                let (block, mut state) = (self.builder.create_block(), self.state.clone());
                self.go_on_if(jumps.clone().negated(), block);
                jumps.teach(&mut state, true);
                self.set_aside(
                    target,
                    Edge {
                        block,
                        state,
                        is_cold: false,
                    },
                );
                false
            }
        };
        if taken {
            self.next = Some(target);
        }
    }
}
