//! Doing with the value of a form what its [`Then`] asks.

use super::Compiler;
use super::assembler::Assembler;
use crate::engine::code::{Opcode, Operand, Then};
use crate::item::Item;

impl Compiler<'_> {
    /// Lets `emit` compute a value into an operand that suits `then`.
    pub(super) fn produce(&mut self, then: Then, emit: impl FnOnce(&mut Assembler, Operand)) {
        let to = self.destination(then);
        emit(&mut self.out, to);
        self.deliver(to, then);
    }

    pub(super) fn destination(&mut self, then: Then) -> Operand {
        match then {
            Then::Store(to) => to,
            _ => self.out.slot(),
        }
    }

    pub(super) fn deliver(&mut self, value: Operand, then: Then) {
        match then {
            Then::Discard => {}
            Then::Store(to) if to == value => {}
            Then::Store(to) => self.out.emit(Opcode::Move, to, value, Operand::default()),
            Then::Return => {
                let bound = self
                    .open
                    .iter()
                    .map(|open| self.out.scopes[open.index].bindings.len())
                    .sum();
                self.out.emit(
                    Opcode::Return,
                    Operand::default(),
                    value,
                    Operand::of_number(bound),
                );
            }
            Then::Jump { when, target } => {
                self.out
                    .branch(Opcode::IfNil, !when, target, value, Operand::default())
            }
        }
    }

    pub(super) fn deliver_constant(&mut self, value: Item, then: Then) {
        match then {
            Then::Jump { when, target } if value.is_nil() != when => self.out.jump(target),
            Then::Jump { .. } | Then::Discard => {}
            _ => {
                let value = self.out.constant(value);
                self.deliver(value, then);
            }
        }
    }

    /// Skips to `end` after one of several ways to deliver a value.
    pub(super) fn join(&mut self, end: usize, then: Then) {
        if then != Then::Return {
            self.out.jump(end);
        }
    }

    /// Delivers TRUE or NIL, given a way to `branch` to a label when the truth is as asked.
    pub(super) fn decide(&mut self, then: Then, branch: impl FnOnce(&mut Self, bool, usize)) {
        if let Then::Jump { when, target } = then {
            return branch(self, when, target);
        }
        let (fails, end) = (self.out.label(), self.out.label());
        branch(self, false, fails);
        self.deliver_constant(Item::TRUE, then);
        self.join(end, then);
        self.out.place(fails);
        self.deliver_constant(Item::NIL, then);
        self.out.place(end);
    }
}
