//! BREAKUP and CONSTRUCT of a constant pattern, as straight code.
//!
//! A change to one of the pattern's pairs retires the code. Nothing watches vectors, so the code
//! first checks that each of those is as it was, and otherwise calls the built-in.

use super::Compiler;
use crate::engine::code::{Opcode, Operand, Then};
use crate::item::{BuiltinId, Item, Name, Pair, Vector};

/// The most pairs and elements in a pattern that is compiled.
const PATTERN_LIMIT: usize = 64;

enum Pattern {
    Variable(Name),
    Constant(Item),
    Pair(Box<[Pattern; 2]>),
    Vector(Vec<Pattern>),
}

/// What has been read of one pattern.
#[derive(Default)]
struct Reading {
    pairs: Vec<Pair>,
    vectors: Vec<Vector>,
    size: usize,
}

impl Reading {
    fn pattern(&mut self, item: Item) -> Option<Pattern> {
        if let Some(pair) = item.as_pair() {
            self.count(1)?;
            self.pairs.push(pair);
            let (head, tail) = match pair.tail().as_pair() {
                Some(quoted) if pair.head() == Name::QUOTE_MARK.item() => {
                    self.pairs.push(quoted);
                    (Pattern::Constant(quoted.head()), quoted.tail())
                }
                _ => (self.pattern(pair.head())?, pair.tail()),
            };
            Some(Pattern::Pair(Box::new([head, self.pattern(tail)?])))
        } else if let Some(vector) = item.as_vector() {
            self.count(1 + vector.length())?;
            self.vectors.push(vector);
            let (mut items, mut elements) = (vector.elements(), Vec::new());
            while let Some(item) = items.next() {
                elements.push(
                    match (item == Name::QUOTE_MARK.item())
                        .then(|| items.next())
                        .flatten()
                    {
                        Some(quoted) => Pattern::Constant(quoted),
                        None => self.pattern(item)?,
                    },
                );
            }
            Some(Pattern::Vector(elements))
        } else {
            Some(
                item.as_name()
                    .map_or(Pattern::Constant(item), Pattern::Variable),
            )
        }
    }

    fn count(&mut self, parts: usize) -> Option<()> {
        self.size += parts;
        (self.size <= PATTERN_LIMIT).then_some(())
    }
}

impl Compiler<'_> {
    /// Compiles a call of the built-in `id`, whose first argument is a constant pattern and whose
    /// `others` follow. `expansion` is given the pattern and the values of the others.
    fn with_pattern(
        &mut self,
        id: BuiltinId,
        holder: Pair,
        others: &[Pair],
        then: Then,
        expansion: impl FnOnce(&mut Self, &Pattern, &[Operand]),
    ) -> Option<()> {
        let (written, mut reading) = (self.constant_value(holder.head())?, Reading::default());
        let pattern = reading.pattern(written)?;
        self.pairs_read.extend(reading.pairs);
        let others = self.operands(others);
        if reading.vectors.is_empty() {
            expansion(self, &pattern, &others);
            return Some(());
        }
        let arguments = [&[self.out.constant(written)], &others[..]].concat();
        self.or_else_builtin(id, &arguments, then, |this, changed| {
            let found = this.out.slot();
            for vector in reading.vectors {
                for (index, expected) in vector.elements().enumerate() {
                    let [vector, index, expected] =
                        [vector.item(), Item::count(index + 1), expected]
                            .map(|item| this.out.constant(item));
                    this.out.emit(Opcode::Index, found, vector, index);
                    this.out
                        .branch(Opcode::IfIdentical, false, changed, found, expected);
                }
            }
            expansion(this, &pattern, &others);
        });
        Some(())
    }

    pub(super) fn breakup(
        &mut self,
        id: BuiltinId,
        pattern: Pair,
        subject: Pair,
        then: Then,
    ) -> Option<()> {
        self.with_pattern(id, pattern, &[subject], then, |this, pattern, subject| {
            this.decide(then, |this, when, target| {
                let (fails, whole) = (
                    if when { this.out.label() } else { target },
                    this.out.slot(),
                );
                this.deliver(subject[0], Then::Store(whole));
                this.take_apart(pattern, whole, fails);
                if when {
                    this.out.jump(target);
                    this.out.place(fails);
                }
            });
        })
    }

    /// Matches the item in the slot `subject`, which it may overwrite.
    fn take_apart(&mut self, pattern: &Pattern, subject: Operand, fails: usize) {
        let (slots, part, none) = (self.out.slots_in_use, self.out.slot(), Operand::default());
        match pattern {
            Pattern::Variable(name) => {
                let cell = self.cell(*name);
                self.deliver(subject, Then::Store(cell));
                self.check_override(*name);
            }
            Pattern::Constant(constant) => {
                let constant = self.out.constant(*constant);
                self.defined_by(Name::EQUAL);
                self.out
                    .branch(Opcode::IfEqual, false, fails, subject, constant);
            }
            Pattern::Pair(parts) => {
                self.out.branch(Opcode::IfPair, false, fails, subject, none);
                self.out.emit(Opcode::Head, part, subject, none);
                self.take_apart(&parts[0], part, fails);
                self.out.emit(Opcode::Tail, subject, subject, none);
                self.out.slots_in_use = slots;
                self.take_apart(&parts[1], subject, fails);
            }
            Pattern::Vector(elements) => {
                self.out
                    .branch(Opcode::IfVector, false, fails, subject, none);
                for (index, element) in (1..).zip(elements) {
                    let index = self.out.constant(Item::count(index));
                    self.out
                        .branch(Opcode::IfReaches, false, fails, subject, index);
                    self.out.emit(Opcode::Index, part, subject, index);
                    self.take_apart(element, part, fails);
                }
                let too_many = self.out.constant(Item::count(elements.len() + 1));
                self.out
                    .branch(Opcode::IfReaches, true, fails, subject, too_many);
            }
        }
        self.out.slots_in_use = slots;
    }

    pub(super) fn construct(&mut self, id: BuiltinId, pattern: Pair, then: Then) -> Option<()> {
        self.with_pattern(id, pattern, &[], then, |this, pattern, _| {
            let built = this.out.slot();
            this.build(pattern, built);
            this.deliver(built, then);
        })
    }

    fn build(&mut self, pattern: &Pattern, to: Operand) {
        let slots = self.out.slots_in_use;
        match pattern {
            Pattern::Constant(constant) => self.deliver_constant(*constant, Then::Store(to)),
            Pattern::Variable(name) => self.fetch(*name, to),
            Pattern::Pair(parts) => {
                let head = self.out.slot();
                self.build(&parts[0], head);
                self.build(&parts[1], to);
                self.defined_by(Name::CONS);
                self.out.emit(Opcode::Cons, to, head, to);
            }
            Pattern::Vector(elements) => {
                let first = self.spread(&[]);
                for element in elements {
                    let slot = self.out.slot();
                    self.build(element, slot);
                }
                self.defined_by(Name::VECTOR);
                self.out.emit_detailed(
                    Opcode::Vector,
                    elements.len() as u8,
                    to,
                    first,
                    Operand::default(),
                );
            }
        }
        self.out.slots_in_use = slots;
    }
}
