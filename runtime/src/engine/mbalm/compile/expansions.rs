//! Calls of built-ins that become several instructions, or share one with another call.

use super::Compiler;
use crate::engine::code::{Opcode, Operand, Then};
use crate::item::{BuiltinId, Item, Name, Pair};
use crate::store::Call;

impl Compiler<'_> {
    /// Emits `expansion`, which may jump to the label that it is given before it has done
    /// anything. The built-in `id` is then called on `arguments` instead.
    pub(super) fn or_else_builtin(
        &mut self,
        id: BuiltinId,
        arguments: &[Operand],
        then: Then,
        expansion: impl FnOnce(&mut Self, usize),
    ) {
        let (otherwise, end) = (self.out.label(), self.out.label());
        expansion(self, otherwise);
        self.join(end, then);
        self.out.place(otherwise);
        let slots: Vec<Operand> = arguments.iter().map(|_| self.out.slot()).collect();
        slots
            .iter()
            .zip(arguments)
            .for_each(|(&slot, &argument)| self.deliver(argument, Then::Store(slot)));
        self.out.origin.builtin = Some(id);
        let (count, builtin) = (arguments.len() as u8, Operand::of_number(id.0 as usize));
        self.produce(then, |out, to| {
            out.emit_detailed(Opcode::CallBuiltin, count, to, slots[0], builtin)
        });
        self.out.place(end);
    }

    /// MAPX of a list, as a loop around an ordinary call, which can then be direct or inlined.
    pub(super) fn map(&mut self, id: BuiltinId, structure: Pair, procedure: Pair, then: Then) {
        let rest = self.spread(&[structure]);
        let (procedure, none) = (self.lasting_operand(procedure), Operand::default());
        self.or_else_builtin(id, &[rest, procedure], then, |this, otherwise| {
            this.out
                .branch(Opcode::IfList, false, otherwise, rest, none);
            this.out
                .branch(Opcode::IfProcedure, false, otherwise, procedure, none);
            let (nil, head, end) = (
                this.out.constant(Item::NIL),
                this.out.label(),
                this.out.label(),
            );
            // The results hang from a spare pair, so that the first is no special case.
            let [spare, last, callee, element] = [(); 4].map(|()| this.out.slot());
            this.list(&[nil], nil, Then::Store(spare));
            this.deliver(spare, Then::Store(last));
            this.out.place(head);
            this.out.branch(Opcode::IfPair, false, end, rest, none);
            this.deliver(procedure, Then::Store(callee));
            this.out.emit(Opcode::Head, element, rest, none);
            let site = this.out.site();
            this.out
                .emit_detailed(Opcode::Call, 2, element, callee, site);
            this.list(&[element], nil, Then::Store(element));
            this.defined_by(Name::RPLACD);
            this.out.emit(Opcode::SetTail, last, last, element);
            this.deliver(element, Then::Store(last));
            this.out.emit(Opcode::Tail, rest, rest, none);
            this.out.jump(head);
            this.out.place(end);
            this.produce(then, |out, to| out.emit(Opcode::Tail, to, spare, none));
        });
    }

    /// `SUBSTR(...) EQ other`, where evaluating `other` can neither fail nor change anything.
    pub(super) fn compare_substring(
        &mut self,
        left: Pair,
        other: Pair,
        when_equal: bool,
        then: Then,
    ) -> Option<()> {
        let [form, text, start, count] = left.head().exactly()?;
        let is_substring =
            self.builtin_called(form)? == self.system.builtins.required(Name::SUBSTR);
        let is_plain = other
            .head()
            .as_name()
            .is_some_and(|name| self.is_bound(name))
            || self.constant_value(other.head()).is_some();
        if !is_substring || !is_plain {
            return None;
        }
        self.read(form.item());
        // Any error is that of the SUBSTR.
        let place = self.system.store.place(form);
        self.out.origin.call = Call {
            callee: Some(Name::SUBSTR),
            place,
        };
        self.out.origin.place = place.or(self.out.origin.place);
        let (first, other) = (self.spread(&[text, start, count]), self.operand(other));
        self.decide(then, |this, when, target| {
            this.out.branch(
                Opcode::IfSubstring,
                when == when_equal,
                target,
                first,
                other,
            )
        });
        Some(())
    }
}
