//! BREAKUP and CONSTRUCT of a constant pattern, as straight code.
//!
//! Only a pattern made of pairs qualifies, because a change to a vector would go unnoticed.

use super::Compiler;
use crate::engine::mbalm::code::Then;
use crate::engine::mbalm::{Opcode, Operand};
use crate::item::{Item, Name, Pair};

const PATTERN_LIMIT: usize = 64;

enum Pattern {
    Variable(Name),
    Constant(Item),
    Pair(Box<[Pattern; 2]>),
}

impl Compiler<'_> {
    fn constant_pattern(&mut self, holder: Pair) -> Option<Pattern> {
        let pattern = self.constant_value(holder.head())?;
        self.pattern(pattern, &mut { PATTERN_LIMIT })
    }

    fn pattern(&mut self, item: Item, pairs_left: &mut usize) -> Option<Pattern> {
        let Some(pair) = item.as_pair() else {
            return match item.as_name() {
                Some(name) => Some(Pattern::Variable(name)),
                None => item
                    .as_object()
                    .is_none()
                    .then_some(Pattern::Constant(item)),
            };
        };
        *pairs_left = pairs_left.checked_sub(1)?;
        self.pairs_read.push(pair);
        let (head, tail) = match pair.tail().as_pair() {
            Some(quoted) if pair.head() == Name::QUOTE_MARK.item() => {
                self.pairs_read.push(quoted);
                (Pattern::Constant(quoted.head()), quoted.tail())
            }
            _ => (self.pattern(pair.head(), pairs_left)?, pair.tail()),
        };
        Some(Pattern::Pair(Box::new([
            head,
            self.pattern(tail, pairs_left)?,
        ])))
    }

    pub(super) fn breakup(&mut self, pattern: Pair, subject: Pair, then: Then) -> Option<()> {
        let pattern = self.constant_pattern(pattern)?;
        let subject = self.operand(subject);
        self.decide(then, |this, when, target| {
            let fails = if when { this.out.label() } else { target };
            let whole = this.out.slot();
            this.deliver(subject, Then::Store(whole));
            this.take_apart(&pattern, whole, fails);
            if when {
                this.out.jump(target);
                this.out.place(fails);
            }
        });
        Some(())
    }

    /// Matches the item in the slot `subject`, which it may overwrite.
    fn take_apart(&mut self, pattern: &Pattern, subject: Operand, fails: usize) {
        match pattern {
            Pattern::Variable(name) => {
                let cell = self.cell(*name);
                self.deliver(subject, Then::Store(cell));
                self.vet(*name);
            }
            Pattern::Constant(constant) => {
                let constant = self.out.constant(*constant);
                self.defined_by(Name::EQUAL);
                self.out
                    .branch(Opcode::IfEqual, false, fails, subject, constant);
            }
            Pattern::Pair(parts) => {
                let head = self.out.slot();
                self.out
                    .branch(Opcode::IfPair, false, fails, subject, Operand::default());
                self.out
                    .emit(Opcode::Head, head, subject, Operand::default());
                self.take_apart(&parts[0], head, fails);
                self.out.slots_in_use -= 1;
                self.out
                    .emit(Opcode::Tail, subject, subject, Operand::default());
                self.take_apart(&parts[1], subject, fails);
            }
        }
    }

    pub(super) fn construct(&mut self, pattern: Pair, then: Then) -> Option<()> {
        let pattern = self.constant_pattern(pattern)?;
        let built = self.build(&pattern);
        self.deliver(built, then);
        Some(())
    }

    fn build(&mut self, pattern: &Pattern) -> Operand {
        match pattern {
            Pattern::Constant(constant) => self.out.constant(*constant),
            Pattern::Variable(name) if self.is_bound(*name) => self.cell(*name),
            Pattern::Variable(name) => {
                let (slot, cell) = (self.out.slot(), self.cell(*name));
                self.out.emit(Opcode::Load, slot, cell, Operand::default());
                slot
            }
            Pattern::Pair(parts) => {
                let (head, tail, pair) = (
                    self.build(&parts[0]),
                    self.build(&parts[1]),
                    self.out.slot(),
                );
                self.list(&[head], tail, Then::Store(pair));
                pair
            }
        }
    }
}
