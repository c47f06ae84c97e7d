//! LET, CLOSURE and FUNARG, which are compiled from what they convert to.

use super::{Compiler, PAIR_LIMIT};
use crate::engine::code::shapes::{self, LetForm};
use crate::engine::code::{Location, Opcode, Operand, ScopeKind, Then};
use crate::engine::lexical::{Primitive, Request, wrapper_parts};
use crate::item::{Item, Name, Pair};
use crate::store::{Convention, Scoping};

impl Compiler<'_> {
    pub(super) fn lexical(&mut self, operands: Pair, request: &Request, then: Then) -> Option<()> {
        let form = self.converted(operands, request)?;
        self.compound(form, then);
        Some(())
    }

    /// A list may share its lexical forms, or lie within them, so the work on them has a limit too.
    /// Those that come after that are converted when they are reached.
    fn converted(&mut self, source: Pair, request: &Request) -> Option<Pair> {
        let work = &mut self.parts_converted;
        (*work < PAIR_LIMIT).then_some(())?;
        self.system
            .converted(source, request, Some(self.id), work)
            .ok()
    }

    pub(super) fn bind(&mut self, operands: &[Pair], then: Then) -> Option<()> {
        for holder in self.read_list(operands[0].head())? {
            self.read_list(holder.head())?;
        }
        let LetForm { names, values } = LetForm::parse(operands[0]).ok()?;
        if names.is_empty() {
            self.sequence(&operands[1..], then);
            return Some(());
        }
        // The value cannot go to a variable, or decide a jump, until the bindings are undone.
        let within = match then {
            Then::Discard | Then::Return => then,
            Then::Store(to) if matches!(to.location(), Location::Slot(_)) => then,
            _ => Then::Store(self.out.slot()),
        };
        let (slots, first) = (self.out.slots_in_use, self.spread(&values));
        let (nil, none) = (self.out.constant(Item::NIL), Operand::default());
        let is_lexical = |&name: &Name| self.system.store.names.scoping(name) != Scoping::Dynamic;
        let kind = ScopeKind::Variables {
            are_lexical: names.iter().all(is_lexical),
        };
        let scope = Operand::of_number(self.out.scopes.len());
        self.out.emit(Opcode::Enter, none, none, scope);
        self.open_scope(kind, names.iter().map(|&it| (it, nil)).collect(), within);
        for (index, &name) in names.iter().enumerate() {
            let cell = self.cell(name);
            self.deliver(first.after(index), Then::Store(cell));
            self.check_override(name);
        }
        self.out.slots_in_use = slots;
        self.sequence(&operands[1..], within);
        self.close_variables(within == Then::Return);
        if let Then::Store(value) = within {
            self.deliver(value, then);
        }
        Some(())
    }

    /// FUNARG of two constants, as the making of a closure and of its wrapper.
    pub(super) fn funarg(&mut self, procedure: Pair, names: Pair, then: Then) -> Option<()> {
        let procedure = self.constant_value(procedure.head())?;
        let names = self.constant_value(names.head())?;
        self.read_list(names)?;
        let count = u8::try_from(1 + shapes::count_variables(names).ok()?).ok()?;
        let procedure = Convention::of_list(procedure).and(procedure.as_pair())?;
        let request = Request::Funarg(shapes::names(names).collect());
        let body = self.converted(procedure, &request)?;

        let closure = self.out.slot();
        self.deliver_constant(body.item(), Then::Store(closure));
        for name in shapes::names(names) {
            let value = self.out.slot();
            self.fetch(name, value);
        }
        self.out.origin.builtin = Some(Primitive::Close.id());
        (self.out).emit_detailed(Opcode::Close, count, closure, closure, Operand::default());
        let [kind, parameters] = wrapper_parts(procedure).map(|part| self.out.constant(part));
        self.list(&[closure], parameters, Then::Store(closure));
        let nil = self.out.constant(Item::NIL);
        self.list(&[kind, parameters, closure], nil, then);
        Some(())
    }
}
