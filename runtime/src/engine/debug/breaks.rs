//! When a break loop is entered, and which bindings belong to the command that was typed in it.

use crate::engine::stacks::Binding;
use crate::item::Name;
use crate::store::{Fault, FaultKind};

/// Why a program has stopped.
pub enum Cause {
    /// It called BREAK, perhaps with a message.
    Request(Option<String>),
    /// Ctrl-C reached it at a safepoint. It can go on, and needs no value.
    Interrupt,
    /// A form failed. Only if it `is_replaceable` may the break loop give a value.
    Error { fault: Fault, is_replaceable: bool },
}

#[derive(Default)]
pub struct Breaks {
    is_automatic: bool,
    /// How much of the binding stack was there when the innermost break loop began.
    base: usize,
}

impl Breaks {
    /// Whether errors and Ctrl-C are to enter the break loop, as BREAK does.
    pub fn is_automatic(&self) -> bool {
        self.is_automatic
    }

    pub fn set_automatic(&mut self, is_wanted: bool) {
        self.is_automatic = is_wanted;
    }

    /// With the stack or the heap full, a break loop would have no room to work.
    pub fn suits(fault: &Fault, is_in_errorset: bool) -> bool {
        fault.is_fresh
            && match fault.kind {
                FaultKind::Stack | FaultKind::Heap => false,
                FaultKind::Interrupt => true,
                _ => !is_in_errorset,
            }
    }

    /// For entering or leaving a break loop. Gives the base of the one before.
    pub fn replace_base(&mut self, height: usize) -> usize {
        std::mem::replace(&mut self.base, height)
    }

    /// Whether the present command has begun a block or a call, and so has something to look at.
    pub fn command_has_frames(&self, bindings: &[Binding]) -> bool {
        (bindings[self.base..].iter()).any(|binding| binding.name != Name::EVAL_MARK)
    }

    /// For a command typed in a break loop: what the stopped procedure has bound, innermost last.
    pub fn names_in_scope(&self, bindings: &[Binding]) -> Vec<Name> {
        if bindings.len() != self.base {
            return Vec::new();
        }
        let innermost_first = bindings.iter().rev().map(|binding| binding.name);
        let mut bound =
            Vec::from_iter(innermost_first.take_while(|&it| it != Name::PROCEDURE_MARK));
        bound.reverse();
        bound
    }
}
