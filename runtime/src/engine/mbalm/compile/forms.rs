//! Assignment, conditions and loops.

use super::Compiler;
use crate::engine::code::{Location, Opcode, Operand, Then};
use crate::item::{Item, Name, Pair};

impl Compiler<'_> {
    pub(super) fn setq(&mut self, name: Name, value: Pair, then: Then) {
        let cell = self.cell(name);
        self.form(value, Then::Store(cell));
        self.check_override(name);
        self.deliver(cell, then);
    }

    pub(super) fn sequence(&mut self, forms: &[Pair], then: Then) {
        let Some((&last, others)) = forms.split_last() else {
            return self.deliver_constant(Item::NIL, then);
        };
        others.iter().for_each(|&form| self.statement(form));
        self.form(last, then);
    }

    pub(super) fn statement(&mut self, form: Pair) {
        let slots = self.out.slots_in_use;
        self.form(form, Then::Discard);
        self.out.slots_in_use = slots;
    }

    pub(super) fn and(&mut self, forms: &[Pair], then: Then) {
        let Some((&last, others)) = forms.split_last() else {
            return self.deliver_constant(Item::TRUE, then);
        };
        if self.short_circuit(others, last, false, then).is_none() {
            let (fails, end) = (self.out.label(), self.out.label());
            others.iter().for_each(|&form| {
                self.form(
                    form,
                    Then::Jump {
                        when: false,
                        target: fails,
                    },
                )
            });
            self.form(last, then);
            self.join(end, then);
            self.out.place(fails);
            self.deliver_constant(Item::NIL, then);
            self.out.place(end);
        }
    }

    pub(super) fn or(&mut self, forms: &[Pair], then: Then) {
        let Some((&last, others)) = forms.split_last() else {
            return self.deliver_constant(Item::NIL, then);
        };
        if self.short_circuit(others, last, true, then).is_none() {
            let end = self.out.label();
            others
                .iter()
                .for_each(|&form| self.deliver_unless_nil(form, end, then));
            self.form(last, then);
            self.out.place(end);
        }
    }

    /// AND or OR where only its truth matters. A form whose truth is `settling` settles it.
    fn short_circuit(
        &mut self,
        others: &[Pair],
        last: Pair,
        settling: bool,
        then: Then,
    ) -> Option<()> {
        let end = self.out.label();
        let target = match then {
            Then::Jump { when, target } if when == settling => target,
            Then::Jump { .. } | Then::Discard => end,
            Then::Store(_) | Then::Return => return None,
        };
        others.iter().for_each(|&form| {
            self.form(
                form,
                Then::Jump {
                    when: settling,
                    target,
                },
            )
        });
        self.form(last, then);
        self.out.place(end);
        Some(())
    }

    fn deliver_unless_nil(&mut self, form: Pair, end: usize, then: Then) {
        let (value, next) = (self.operand(form), self.out.label());
        self.deliver(
            value,
            Then::Jump {
                when: false,
                target: next,
            },
        );
        self.deliver(value, then);
        self.join(end, then);
        self.out.place(next);
    }

    pub(super) fn cond(&mut self, clauses: &[Pair], then: Then) -> Option<()> {
        let clauses: Vec<Vec<Pair>> = clauses
            .iter()
            .map(|holder| self.read_list(holder.head()).filter(|it| !it.is_empty()))
            .collect::<Option<_>>()?;
        let end = self.out.label();
        for (index, clause) in clauses.iter().enumerate() {
            let (test, forms) = (clause[0], &clause[1..]);
            if forms.is_empty() {
                self.deliver_unless_nil(test, end, then);
            } else if test.head() == Item::TRUE {
                self.sequence(forms, then);
                self.out.place(end);
                return Some(());
            } else {
                let next = self.out.label();
                self.form(
                    test,
                    Then::Jump {
                        when: false,
                        target: next,
                    },
                );
                self.sequence(forms, then);
                if then != Then::Discard || index + 1 < clauses.len() {
                    self.join(end, then);
                }
                self.out.place(next);
            }
        }
        self.deliver_constant(Item::NIL, then);
        self.out.place(end);
        Some(())
    }

    /// Starts a loop, and gives what becomes of each value of its body.
    fn start_loop(&mut self, head: usize, then: Then) -> Then {
        let each = match then {
            Then::Discard => Then::Discard,
            _ => Then::Store(self.out.slot()),
        };
        self.deliver_constant(Item::NIL, each);
        self.out.place(head);
        each
    }

    fn end_loop(&mut self, head: usize, end: usize, each: Then, then: Then) {
        self.out.jump(head);
        self.out.place(end);
        if let Then::Store(last_value) = each {
            self.deliver(last_value, then);
        }
    }

    pub(super) fn while_loop(&mut self, test: Pair, body: Pair, then: Then) {
        let (head, end) = (self.out.label(), self.out.label());
        self.out.pass();
        let each = self.start_loop(head, then);
        self.form(
            test,
            Then::Jump {
                when: false,
                target: end,
            },
        );
        self.form(body, each);
        self.end_loop(head, end, each, then);
    }

    pub(super) fn for_loop(&mut self, counter: Name, limits: [Pair; 3], body: Pair, then: Then) {
        let written_step = self
            .constant_value(limits[2].head())
            .and_then(Item::as_small);
        let [first, last, step] = limits.map(|limit| self.lasting_operand(limit));
        let known_step = written_step.filter(|_| matches!(step.location(), Location::Constant(_)));
        let (head, end, zero) = (
            self.out.label(),
            self.out.label(),
            self.out.constant(0.into()),
        );
        if known_step.is_none() {
            // A step that is no number is an error before the counter changes.
            let next = self.out.label();
            self.branch_as(Name::LESSP, Opcode::IfLess, next, step, zero);
            self.out.place(next);
        }
        let cell = self.cell(counter);
        self.deliver(first, Then::Store(cell));
        self.check_override(counter);
        let each = self.start_loop(head, then);
        let stop_below =
            |this: &mut Self| this.branch_as(Name::LESSP, Opcode::IfLess, end, cell, last);
        let stop_above =
            |this: &mut Self| this.branch_as(Name::GREATERP, Opcode::IfGreater, end, cell, last);
        match known_step {
            Some(..0) => stop_below(self),
            Some(_) => stop_above(self),
            None => {
                let (descending, go_on) = (self.out.label(), self.out.label());
                self.branch_as(Name::LESSP, Opcode::IfLess, descending, step, zero);
                stop_above(self);
                self.out.jump(go_on);
                self.out.place(descending);
                stop_below(self);
                self.out.place(go_on);
            }
        }
        self.form(body, each);
        let mut count = cell;
        if !self.is_bound(counter) {
            // If the body has yielded, it may now be under bindings that give this no value.
            count = self.out.slot();
            self.out.emit(Opcode::Load, count, cell, Operand::default());
        }
        self.defined_by(Name::PLUS);
        self.out.emit(Opcode::Add, cell, count, step);
        self.end_loop(head, end, each, then);
    }

    fn branch_as(&mut self, builtin: Name, opcode: Opcode, label: usize, a: Operand, b: Operand) {
        self.defined_by(builtin);
        self.out.branch(opcode, true, label, a, b);
    }

    /// Makes the next instructions mean the original built-in of `name`, even if it is overridden.
    pub(super) fn defined_by(&mut self, name: Name) {
        self.out.origin.builtin = Some(self.system.builtins.required(name));
    }
}
