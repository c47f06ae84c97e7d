//! Forms whose values are operands. A constant needs no slot, nor does a variable that nothing can
//! change before it is used.

use super::Compiler;
use crate::engine::Intrinsic;
use crate::engine::code::{Opcode, Operand, Then};
use crate::item::{Item, Name, Pair};

/// A larger form is taken to be noisy. It may share its parts, or contain itself.
const QUIET_PARTS: usize = 40;

impl Compiler<'_> {
    /// The value of `form`, if it is the same every time.
    pub(super) fn constant_value(&mut self, form: Item) -> Option<Item> {
        let Some(pair) = form.as_pair() else {
            return form.as_name().is_none().then_some(form);
        };
        let [_, operand] = form.exactly()?;
        let builtin = self.builtin_called(pair)?;
        let value = match self.system.builtin(builtin).intrinsic? {
            Intrinsic::Quote => operand.head(),
            Intrinsic::Instruction(Opcode::Negate) => match operand.head().as_small() {
                Some(n) => Item::small(-n)?,
                None => Item::immediate_real(-operand.head().as_real()?)?,
            },
            _ => return None,
        };
        self.read(form);
        Some(value)
    }

    /// Whether evaluating `form` surely changes no variable. It looks at no more than `parts`.
    fn is_quiet(&self, form: Item, parts: &mut usize) -> bool {
        let Some(left) = parts.checked_sub(1) else {
            return false;
        };
        *parts = left;
        let Some(pair) = form.as_pair() else {
            return true;
        };
        let builtin = (pair.head().as_name()).and_then(|name| self.system.builtins.meant_by(name));
        builtin.or(pair.head().as_builtin()).is_some_and(|id| {
            let mut operands = pair.tail().elements();
            self.system.builtin(id).intrinsic == Some(Intrinsic::Quote)
                || (self.system.builtin(id).is_leaf()
                    && operands.all(|it| self.is_quiet(it, parts)))
        })
    }

    /// Evaluates the form in `holder`. The operand may be a variable, so it is for use at once.
    pub(super) fn operand(&mut self, holder: Pair) -> Operand {
        match holder.head().as_name() {
            Some(name) if self.is_bound(name) => self.cell(name),
            _ => self.lasting_operand(holder),
        }
    }

    /// Evaluates the form in `holder` to an operand that later forms cannot change.
    pub(super) fn lasting_operand(&mut self, holder: Pair) -> Operand {
        // After a call, even a constant form needs code of its own, for `defer_to_lists` to find.
        let follows_call = self
            .out
            .last_call
            .is_some_and(|call| call >= self.form_start);
        if let Some(constant) = self.constant_value(holder.head())
            && !(follows_call && holder.head().is_pair())
        {
            return self.out.constant(constant);
        }
        let slot = self.out.slot();
        self.form(holder, Then::Store(slot));
        slot
    }

    /// Copies to the slot `to` a variable that no form names.
    pub(super) fn fetch(&mut self, name: Name, to: Operand) {
        let opcode = match self.is_bound(name) {
            true => Opcode::Move,
            false => Opcode::Load,
        };
        let cell = self.cell(name);
        self.out.emit(opcode, to, cell, Operand::default());
    }

    /// Evaluates the forms in order.
    pub(super) fn operands(&mut self, holders: &[Pair]) -> Vec<Operand> {
        // A noisy form may replace a built-in, so no call after it is surely quiet.
        let is_noisy = holders
            .iter()
            .any(|holder| !self.is_quiet(holder.head(), &mut { QUIET_PARTS }));
        let last_noisy = holders
            .iter()
            .rposition(|holder| is_noisy && holder.head().is_pair())
            .unwrap_or(0);
        let compile = |(index, &holder)| {
            if index < last_noisy {
                self.lasting_operand(holder)
            } else {
                self.operand(holder)
            }
        };
        holders.iter().enumerate().map(compile).collect()
    }
}
