//! The facts attached to a label: what every path to it agrees on, and where it leaves each item.
//!
//! A [`Summary`] guarantees that the code after its label is right whichever path arrives. Each
//! [`Note`] is joined with that of every path, so its facts admit what any of them brings, and it
//! calls an item constant only if all of them agree. Each path then puts the item where the note
//! says that it is.
//!
//! At a forward label all the paths are in before the emitter goes on. At the head of a loop they
//! are not, so the summary starts as a guess from the way in. If a turn ends with something that it
//! does not admit, it is widened and the pass starts again. Code is kept only from a pass that
//! widened nothing, and a fact can be widened only a few times, so that pass comes.

use std::collections::BTreeMap;

use balm_runtime::item::Name;

use super::{Facts, Kinds, Known};

/// Where an item is kept when it is not in a register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Home {
    /// A temporary or a variable of some activation, counted across all of them.
    Local(usize),
    /// A value cell, which is always up to date.
    Cell(Name),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Form {
    Tagged,
    /// A bare double.
    Unboxed,
}

/// One item at a label. Unless it is known, it is in a register, at its home, or both.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Note {
    pub facts: Facts,
    pub known: Option<Known>,
    pub register: Option<Form>,
    pub memory: Option<Form>,
}

impl Note {
    /// Whether a bare double would cost this path nothing. A constant can be had in either form.
    fn suits_unboxing(self) -> bool {
        self.register == Some(Form::Unboxed)
            || self.memory == Some(Form::Unboxed)
            || self.known.is_some()
    }

    /// Takes in another path, keeping the item where it costs least on both.
    pub(super) fn join(self, other: Note) -> Note {
        let memory = self.memory.filter(|_| self.memory == other.memory);
        let both_in_registers = self.register.is_some() && other.register.is_some();
        let form = if self.suits_unboxing() || other.suits_unboxing() {
            Form::Unboxed
        } else {
            Form::Tagged
        };
        Note {
            register: (memory.is_none() || both_in_registers).then_some(form),
            memory,
            ..self
        }
        .absorb(other)
    }

    /// Takes in another path, which must put the item where this one has it.
    pub fn absorb(self, other: Note) -> Note {
        let facts = self.facts.join(other.facts);
        if self.known.is_some() && self.known == other.known {
            return Note {
                facts,
                register: None,
                ..self
            };
        }
        let fitting = |form: Form| {
            if facts.kinds.within(Kinds::REAL) {
                form
            } else {
                Form::Tagged
            }
        };
        let register = self
            .register
            .or(self.memory.is_none().then_some(Form::Unboxed));
        Note {
            facts,
            known: None,
            register: register.map(fitting),
            memory: self.memory.map(fitting),
        }
    }

    /// What the head of a loop must say so that a turn can end with `turned`. The first time, an
    /// item that ends the turn only at home, as after a call, is left there.
    pub fn widen(self, turned: Note, is_first_time: bool) -> Note {
        let mut widened = self.join(turned);
        widened.facts = self.facts.widen(turned.facts);
        if widened.known.is_none() && turned.known.is_none() && turned.register.is_none() {
            let place = if is_first_time { turned } else { self };
            widened = Note {
                register: place.register,
                memory: place.memory,
                ..widened
            }
            .absorb(turned);
        }
        widened
    }
}

#[derive(Clone, PartialEq)]
pub struct Summary {
    pub notes: BTreeMap<Home, Note>,
    /// The frame has passed a safepoint, and so a stack check. Its later calls need none.
    pub polled: bool,
}

impl Summary {
    /// Takes in another path. A cold one has no say in where things are kept.
    pub fn join(&mut self, other: &Summary, is_cold: bool) {
        self.polled &= other.polled;
        self.notes.retain(|home, note| {
            let other = other.notes.get(home);
            other
                .map(|&other| {
                    *note = if is_cold {
                        note.absorb(other)
                    } else {
                        note.join(other)
                    }
                })
                .is_some()
        });
    }
}
