//! Calls of procedures, and of built-ins, many of which are single instructions.

use super::Compiler;
use crate::engine::Intrinsic;
use crate::engine::code::{Location, Opcode, Operand, Shape, Then};
use crate::item::{BuiltinId, Item, Name, Pair};

/// LIST of more elements than this is a call, not a run of `Cons`.
const INLINE_LIST_LIMIT: usize = 16;

impl Compiler<'_> {
    pub(super) fn call(&mut self, form: Pair, arguments: &[Pair], then: Then) -> Option<()> {
        let count = u8::try_from(arguments.len() + 1).ok()?;
        let operator = match form.head().as_name() {
            Some(name) => self.cell(name),
            None => self.operand(form),
        };
        let (to, procedure) = (self.destination(then), self.out.slot());
        let (takes_values, end) = (self.out.label(), self.out.label());
        self.out
            .branch(Opcode::Callee, true, takes_values, operator, procedure);
        let forms = self.out.constant(form.tail());
        self.out.emit(Opcode::CallOnForms, to, operator, forms);
        self.out.jump(end);
        self.out.place(takes_values);
        self.spread(arguments);
        let site = self.out.site();
        self.out
            .emit_detailed(Opcode::Call, count, to, procedure, site);
        self.out.place(end);
        self.deliver(to, then);
        Some(())
    }

    /// Evaluates the forms into the next free slots, and gives the first of them.
    pub(super) fn spread(&mut self, forms: &[Pair]) -> Operand {
        let first = Operand::new(Location::Slot(self.out.slots_in_use));
        for &form in forms {
            let (slot, slots) = (self.out.slot(), self.out.slots_in_use);
            self.form(form, Then::Store(slot));
            self.out.slots_in_use = slots;
        }
        first
    }

    pub(super) fn call_builtin(
        &mut self,
        id: BuiltinId,
        arguments: &[Pair],
        then: Then,
    ) -> Option<()> {
        let count = u8::try_from(arguments.len()).ok()?;
        let builtin = self.system.builtin(id);
        let intrinsic = builtin
            .intrinsic
            .filter(|_| builtin.accepts(arguments.len()));
        let opcode = intrinsic.and_then(Intrinsic::opcode);
        match (
            intrinsic,
            opcode.map(|opcode| (opcode, opcode.shape())),
            arguments,
        ) {
            (Some(Intrinsic::List), _, [_, ..]) if arguments.len() <= INLINE_LIST_LIMIT => {
                let elements = self.operands(arguments);
                let nil = self.out.constant(Item::NIL);
                self.list(&elements, nil, then);
            }
            (Some(Intrinsic::Breakup), _, &[pattern, subject])
                if self.breakup(id, pattern, subject, then).is_some() => {}
            (Some(Intrinsic::Construct), _, &[pattern])
                if self.construct(id, pattern, then).is_some() => {}
            (Some(Intrinsic::Funarg), _, &[procedure, names])
                if self.funarg(procedure, names, then).is_some() => {}
            (Some(Intrinsic::Map), _, &[structure, procedure]) => {
                self.map(id, structure, procedure, then)
            }
            (Some(test @ (Intrinsic::Equal | Intrinsic::Unequal)), _, &[left, right])
                if self
                    .compare_substring(left, right, test == Intrinsic::Equal, then)
                    .is_some() => {}
            (_, Some((Opcode::IfNil, _)), &[operand]) => self.decide(then, |this, when, target| {
                this.form(
                    operand,
                    Then::Jump {
                        when: !when,
                        target,
                    },
                );
            }),
            (_, Some((opcode, Shape::Test)), [_]) | (_, Some((opcode, Shape::Compare)), [_, _]) => {
                let [a, b, _] = self.primitive_operands(id, arguments);
                self.decide(then, |this, when, target| {
                    this.out.branch(opcode, when, target, a, b)
                });
            }
            (_, Some((opcode, Shape::Unary)), [_]) | (_, Some((opcode, Shape::Binary)), [_, _]) => {
                let [a, b, _] = self.primitive_operands(id, arguments);
                self.produce(then, |out, to| out.emit(opcode, to, a, b));
            }
            (_, Some((opcode, Shape::Ternary)), [_, _, _])
            | (_, Some((opcode, Shape::ConsumeTwo)), [_, _]) => {
                let [a, b, value] = self.primitive_operands(id, arguments);
                self.out.emit(opcode, value, a, b);
                if opcode.shape() == Shape::Ternary {
                    self.deliver(value, then);
                }
            }
            (_, found, _) => {
                let (opcode, b) = match found {
                    Some((Opcode::Eval, _)) => (Opcode::Eval, self.out.site()),
                    Some((opcode, Shape::Spread)) => (opcode, Operand::default()),
                    _ => (Opcode::CallBuiltin, Operand::of_number(id.0 as usize)),
                };
                let first = self.spread(arguments);
                self.out.origin.builtin = Some(id);
                self.produce(then, |out, to| {
                    out.emit_detailed(opcode, count, to, first, b)
                });
            }
        }
        Some(())
    }

    fn primitive_operands(&mut self, id: BuiltinId, arguments: &[Pair]) -> [Operand; 3] {
        let operands = self.operands(arguments);
        self.out.origin.builtin = Some(id);
        std::array::from_fn(|index| operands.get(index).copied().unwrap_or_default())
    }

    /// Delivers a list of `elements`, of which there is at least one, that ends in `rest`.
    pub(super) fn list(&mut self, elements: &[Operand], mut rest: Operand, then: Then) {
        self.defined_by(Name::CONS);
        let partial = self.out.slot();
        for &element in elements[1..].iter().rev() {
            self.out.emit(Opcode::Cons, partial, element, rest);
            rest = partial;
        }
        self.produce(then, |out, to| {
            out.emit(Opcode::Cons, to, elements[0], rest)
        });
    }
}
