//! Calls of procedures, and EVAL, which is a call of a form. From cheapest to dearest, a call is
//! a jump back, inlined, or a real one, which [`super::dispatch`] makes.

use std::rc::Rc;

use balm_runtime::engine::mbalm::{
    Code, Comparison, Fast, Instruction, IntegerOp, Machine, Opcode, Operand, Scope, ScopeKind,
    Seen,
};
use balm_runtime::engine::native::{Link, Outline, Pause, Routine};
use balm_runtime::item::{BuiltinId, Item, Type};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Emitter;
use super::conditions::Test;
use super::dispatch::Destination;
use super::instructions::Case;
use super::integers::small;
use super::labels::Edge;
use super::state::Value;
use crate::optimise::{Candidate, Caution, Facts, Home, Kinds, Known, Path};

/// The code block that a call is known to run.
pub struct Callee {
    pub code: Rc<Code>,
    /// The closure that it takes before the arguments, if it is a closure's.
    pub closure: Option<Value>,
}

impl Emitter<'_, '_> {
    pub(super) fn callee(&mut self, instruction: &Instruction) {
        let code = self.current().code.clone();
        let call = code.call_of(self.current().pc);
        let procedure = if self.expects(Seen::SLOW) {
            self.read(instruction.a)
        } else {
            self.guess(instruction.a, code.call_position(self.current().pc))
        };
        if self.code_called(procedure, call).is_some() || self.leaf_called(procedure).is_some() {
            self.write(instruction.b, procedure);
            self.next = instruction.target();
        } else {
            let has_slow_way = self.expects(Seen::SLOW) || procedure.known.is_some();
            let ways = self.ways_of_calling(procedure, call);
            let has_lists = ways.any_of(Seen::LAMBDAS.and(Seen::WRAPPERS));
            let cases = match (ways.any_of(Seen::CLOSURES), has_lists) {
                (true, true) => &[Case::Closures, Case::Integers][..],
                (true, false) => &[Case::Closures],
                (false, _) => &[Case::Integers],
            };
            self.try_cases(instruction, cases, has_slow_way, Self::callee_of_values);
        }
    }

    fn callee_of_values(&mut self, instruction: &Instruction) -> Fast {
        let procedure = self.read(instruction.a);
        match self.attempt.case {
            Case::Closures => self.require_closure(procedure).map(drop)?,
            _ => self.require_lambda(procedure)?,
        }
        let procedure = self.read(instruction.a);
        self.write(instruction.b, procedure);
        self.next = instruction.target();
        Ok(())
    }

    /// What `call` should be ready to find that `procedure` is.
    pub(super) fn ways_of_calling(&self, procedure: Value, call: &Instruction) -> Seen {
        let is_expected = |&(way, kinds): &(Seen, Kinds)| {
            let was_seen = self.plan.caution == Caution::Certain || call.seen().any_of(way);
            was_seen && procedure.may_be(kinds)
        };
        let ways = [
            (Seen::LAMBDAS, Kinds::ITEM),
            (Seen::CLOSURES, Kinds::CLOSURE),
            (Seen::WRAPPERS, Kinds::PAIR),
        ];
        let expected = ways.into_iter().filter(is_expected).map(|(way, _)| way);
        match call.opcode() {
            Opcode::Eval => Seen::LAMBDAS,
            _ if procedure.is(Kinds::CLOSURE) => Seen::CLOSURES,
            _ => expected.reduce(Seen::and).unwrap_or(Seen::LAMBDAS),
        }
    }

    /// How `call` has always come to a closure, if it has and that is to be trusted.
    fn only_way_to_closure(&self, target: Value, call: &Instruction) -> Option<Seen> {
        let ways = self.ways_of_calling(target, call);
        let is_one = [Seen::CLOSURES, Seen::WRAPPERS].contains(&ways);
        (is_one && self.plan.caution < Caution::Certain).then_some(ways)
    }

    /// The one code block that the call at `pc` has reached, and its list, if that is to be trusted.
    fn usual_list(&mut self, pc: usize) -> Option<Value> {
        let code = self.current().code.clone();
        (self.plan.caution < Caution::Certain).then_some(())?;
        let usual = self.survey.usual_callee(&code, pc)?;
        Some(Value::known(self.survey.constant(&usual, 0)))
    }

    /// The item at `operand`. If the call at `pc` has only ever been given one list, a guard makes
    /// it known.
    fn guess(&mut self, operand: Operand, pc: usize) -> Value {
        let (value, code) = (self.read(operand), self.current().code.clone());
        if value.known.is_none()
            && self.ways_of_calling(value, &code.instructions[pc]) == Seen::LAMBDAS
            && let Some(expected) = self.usual_list(pc)
            && self.require(Test::identical(value, expected)).is_ok()
        {
            return expected;
        }
        value
    }

    /// If `call` has only ever reached closures of one list, guards make that its callee.
    fn guess_closure(&mut self, target: Value, call: &Instruction) -> Option<Callee> {
        let way = self.only_way_to_closure(target, call)?;
        let expected = self.usual_list(self.current().pc)?;
        let closure = self.require_way(way, target).ok()?;
        let (list, learnt) = (self.procedure_of(closure), Facts::closure(expected.known));
        self.require(Test::identical(list, expected)).ok()?;
        self.state.refine(closure, learnt);
        let facts = closure.facts.meet(learnt);
        self.code_called(Value { facts, ..closure }, call)
    }

    /// What `call` runs when it is given `target`, if that is known.
    fn code_called(&mut self, target: Value, call: &Instruction) -> Option<Callee> {
        let count = call.count() - 1;
        let list = (target.facts.procedure).filter(|_| target.is(Kinds::CLOSURE));
        let code = match (call.opcode(), target.known) {
            (Opcode::Eval, form) => self.survey.form_code(form?)?,
            (_, Some(procedure)) => self.survey.procedure_code(procedure, count)?,
            (_, None) => self.survey.procedure_code(list?, 1 + count)?,
        };
        let closure = (code.arity() > count).then_some(target);
        Some(Callee { code, closure })
    }

    fn leaf_called(&mut self, target: Value) -> Option<BuiltinId> {
        let builtin = target.known?.as_immediate()?.as_builtin();
        builtin.filter(|&id| self.survey.is_leaf(id))
    }

    pub(super) fn call(&mut self, instruction: &Instruction) {
        let is_eval = instruction.opcode() == Opcode::Eval;
        let target = self.guess(instruction.a, self.current().pc);
        let callee = (self.code_called(target, instruction))
            .or_else(|| self.guess_closure(target, instruction));
        let mut arguments = Vec::from_iter(callee.as_ref().and_then(|callee| callee.closure));
        arguments.extend(instruction.sources().skip(1).map(|it| self.read(it)));
        if let Some(leaf) = self.leaf_called(target).filter(|_| !is_eval) {
            let words: Vec<ir::Value> = arguments
                .into_iter()
                .map(|argument| self.word(argument))
                .collect();
            return self.call_leaf(leaf, &words);
        }
        let Some(Callee { code, .. }) = callee else {
            let destination = self.inline_leaves(instruction, target, &mut arguments);
            return self.real_call(instruction, target, destination, &arguments);
        };
        if !is_eval && self.is_self_tail_call(&code, instruction) {
            self.start_again(arguments);
        } else if let Some(path) = self.plan_inlining(&code, &arguments) {
            self.inline(&code, path, &arguments);
        } else {
            self.real_call(instruction, target, Destination::Code(code), &arguments);
        }
    }

    /// For a call that has reached the closures of several lists: tests for those that call nothing
    /// themselves, and inlines them. The current path goes on for all the others.
    fn inline_leaves(
        &mut self,
        call: &Instruction,
        target: Value,
        arguments: &mut Vec<Value>,
    ) -> Destination {
        let Some(way) = self.only_way_to_closure(target, call) else {
            return Destination::Unknown;
        };
        let (caller, pc) = (self.current().code.clone(), self.current().pc);
        let mut leaves = self.survey.several_callees(&caller, pc);
        leaves.retain(|callee| callee.arity() == call.count() && is_leaf(callee));
        let closure = (!leaves.is_empty()).then(|| self.require_way(way, target).ok());
        let Some(closure) = closure.flatten() else {
            return Destination::Unknown;
        };
        arguments.insert(0, closure);
        let list = self.procedure_of(closure);
        for leaf in leaves {
            let Some(path) = self.plan_inlining(&leaf, arguments) else {
                continue;
            };
            let otherwise = Edge {
                block: self.builder.create_block(),
                state: self.state.clone(),
                is_cold: false,
            };
            let expected = Value::known(self.survey.constant(&leaf, 0));
            self.go_on_if(Test::Identical(list, expected), otherwise.block);
            self.inline(&leaf, path, arguments);
            self.resume(otherwise);
        }
        Destination::List(list)
    }

    fn is_self_tail_call(&mut self, callee: &Code, call: &Instruction) -> bool {
        let (code, pc) = (self.current().code.clone(), self.current().pc);
        let next = &code.instructions[pc + 1];
        let is_assigned = call.to.as_cell().is_some();
        let is_last = next.opcode() == Opcode::Return && next.a == call.to && !is_assigned;
        is_last
            && callee.id == code.id
            && code.scopes_at(pc).all(|it| self.can_end_early(&code, it))
    }

    /// Whether a further call of `code` cannot tell that its caller's `scope` has ended. It would see
    /// a block's variables. It could see lexical ones only through forms that a procedure was given.
    fn can_end_early(&mut self, code: &Code, scope: &Scope) -> bool {
        match scope.kind {
            ScopeKind::Whole => true,
            ScopeKind::Variables { are_lexical: true } => {
                is_whole_body(code, scope) || self.survey.has_passed_no_forms()
            }
            _ => false,
        }
    }

    /// Endless recursion is an error through tail calls too, so slot 0 counts them down.
    pub(super) fn start_tail_count(&mut self) {
        if self.plan.has_tail_loop(self.current().path) {
            let word = self.link(Link::TailCalls);
            self.put(
                Home::Local(self.current().base),
                Value::new(word, Facts::between(0, Item::SMALL_MAX)),
            );
        }
    }

    fn start_again(&mut self, arguments: Vec<Value>) {
        let (path, counter) = (self.current().path, Home::Local(self.current().base));
        if !self.plan.has_tail_loop(path) {
            self.plan.add_tail_loop(path);
            return self.end_path_unreachably();
        }
        let (left, exhausted) = (self.fetch(counter), self.cold_block());
        let state = self.state.clone();
        self.go_on_if(
            Test::Integers(Comparison::Unequal, left, small(0)),
            exhausted,
        );
        let left = self.fetch(counter);
        let left = self
            .arithmetic(IntegerOp::Subtract, left, small(1))
            .expect("the count is positive");
        self.put(
            counter,
            Value {
                facts: Facts::between(0, Item::SMALL_MAX),
                ..left
            },
        );
        self.unbind_all_but(1 + arguments.len());
        for (parameter, argument) in self.current().bindings().into_iter().skip(1).zip(arguments) {
            let home = if parameter.is_exposed {
                Home::Cell(parameter.name)
            } else {
                Home::Local(parameter.local)
            };
            self.put(home, argument);
        }
        let pc = self.current().pc;
        self.turn(0);
        self.suspend_path(false);
        self.current_mut().pc = pc;
        self.resume(Edge {
            block: exhausted,
            state,
            is_cold: true,
        });
        self.call_plain_routine(Routine::Overflow, Pause::During);
        self.end_path_unreachably();
    }

    /// The callee's activation, if it is worth inlining.
    fn plan_inlining(&mut self, callee: &Rc<Code>, arguments: &[Value]) -> Option<Path> {
        let evaluates = callee
            .instructions
            .iter()
            .any(|instruction| instruction.opcode() == Opcode::Eval);
        let is_runnable = |argument: &Value| match argument.known.map(Known::outline) {
            Some(Outline::Pair { is_procedure }) => is_procedure || evaluates,
            Some(Outline::Object(header)) => header.kind() == Type::CLOSURE,
            _ => argument.facts.procedure.is_some(),
        };
        self.plan.inline(Candidate {
            caller: self.current().path,
            pc: self.current().pc,
            callee,
            depth: self.activations.len(),
            recursion: self
                .activations
                .iter()
                .filter(|activation| activation.code.id == callee.id)
                .count(),
            has_known_procedure: arguments.iter().any(is_runnable),
            emitted: self.size,
        })
    }

    /// Ends the current path, leaving those on which the callee returns to wait after the call.
    fn inline(&mut self, callee: &Rc<Code>, path: Path, arguments: &[Value]) {
        self.remarks.inlined.push(callee.clone());
        self.forget_dead_slots(self.current().flow.live_during[self.current().pc]);
        self.open_activation(callee, path);
        self.bind_parameters(arguments.to_vec());
        self.run_activation();
        self.activations.pop();
        self.next = None;
    }

    /// `Return`: from the function, or to the instruction that an inlined callee stands for.
    pub(super) fn give_back(&mut self, from: Operand) {
        let result = self.read(from);
        if self.activations.len() == 1 {
            self.poll_before_returning();
        }
        self.unbind_all_but(0);
        if self.activations.len() == 1 {
            let word = self.word(result);
            self.ins().return_(&[word]);
            self.next = None;
            return;
        }
        let callee = self.activations.pop().expect("there are two");
        self.forget_locals_from(callee.base);
        self.complete(result);
        self.suspend_path(false);
        self.activations.push(callee);
    }
}

/// Whether `code` does nothing outside `scope` but fetch a closure's variables.
fn is_whole_body(code: &Code, scope: &Scope) -> bool {
    use Opcode::{Captured, Enter, Leave, Pass, Return};
    code.instructions
        .iter()
        .enumerate()
        .all(|(pc, instruction)| {
            matches!(
                instruction.opcode(),
                Captured | Enter | Leave | Pass | Return
            ) || code.scopes_at(pc).any(|it| std::ptr::eq(it, scope))
        })
}

fn is_leaf(code: &Code) -> bool {
    let calls =
        |it: &Instruction| matches!(it.opcode(), Opcode::Call | Opcode::Eval | Opcode::Interpret);
    !code.instructions.iter().any(calls)
}
