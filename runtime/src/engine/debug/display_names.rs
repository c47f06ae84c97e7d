//! What to call a procedure or a code block, in a listing, a trace or a profile.

use crate::engine::code::{Code, Role};
use crate::engine::stacks::Binding;
use crate::item::{Item, Name, Pair};
use crate::store::{Place, Store};

#[derive(Clone, Copy)]
pub struct DisplayNames<'system> {
    store: &'system Store,
    bindings: &'system [Binding],
}

impl<'system> DisplayNames<'system> {
    pub(in crate::engine) fn new(store: &'system Store, bindings: &'system [Binding]) -> Self {
        DisplayNames { store, bindings }
    }

    /// What to call `code` in a listing.
    pub fn of_code(self, code: &Code) -> String {
        let kind = match code.role {
            Role::Procedure => return self.of_procedure(code.source()),
            Role::Form | Role::Part => "form",
            Role::Command => "command",
        };
        self.by_place(kind, code.origins.iter().find_map(|origin| origin.place))
    }

    /// What to call a procedure's list: its name if it has one, or else where it was written.
    pub fn of_procedure(self, procedure: Pair) -> String {
        let global = self
            .global_name(procedure)
            .map(|it| self.store.names.text(it));
        match global.or(self.store.closure_name(procedure)) {
            Some(name) => name.to_owned(),
            None => self.by_place("procedure", self.store.place(procedure)),
        }
    }

    /// A name whose global value is `procedure`, as far as the binding stack shows. Native
    /// frames can hide a binding from it, unless they are deoptimised first.
    pub fn global_name(self, procedure: Pair) -> Option<Name> {
        let (names, bindings) = (&self.store.names, self.bindings);
        let is_it =
            |value: Item| [value.procedure_list(), value.running_list()].contains(&Some(procedure));
        let global_value = |name| {
            let outermost = bindings.iter().find(|binding| binding.name == name);
            outermost.map_or(names.cell(name).get(), |binding| binding.saved)
        };
        let holders = names.all().filter(|&name| is_it(names.cell(name).get()));
        let shadowed = bindings.iter().filter(|binding| is_it(binding.saved));
        (holders.chain(shadowed.map(|binding| binding.name)))
            .filter(|&name| names.text(name).starts_with(char::is_alphabetic))
            .find(|&name| is_it(global_value(name)))
    }

    fn by_place(self, kind: &str, place: Option<Place>) -> String {
        let Some(place) = place else {
            return format!("a {kind}");
        };
        let source = self.store.sources.get(place.source);
        let before = source.text.bytes().take(place.start as usize);
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        format!("the {kind} at {}:{line}", source.name)
    }
}
