//! What to call a procedure or a code block, in a listing, a trace or a profile.

use super::System;
use super::mbalm::{Code, Role};
use crate::item::{Item, Name, Pair};
use crate::store::Place;

impl System {
    /// What to call `code` in a listing.
    pub fn title(&self, code: &Code) -> String {
        let kind = match code.role {
            Role::Procedure => return self.procedure_title(code.source()),
            Role::Form | Role::Part => "form",
            Role::Command => "command",
        };
        self.title_by_place(kind, code.origins.iter().find_map(|origin| origin.place))
    }

    /// What to call a procedure's list: its name if it has one, or else where it was written.
    pub fn procedure_title(&self, procedure: Pair) -> String {
        match self.name_of(procedure) {
            Some(name) => self.store.names.text(name).to_owned(),
            None => self.title_by_place("procedure", self.store.place(procedure)),
        }
    }

    /// A name whose global value is `procedure`, as far as the binding stack shows. Native
    /// frames can hide a binding from it, unless [`System::deoptimise_all`] comes first.
    pub fn name_of(&self, procedure: Pair) -> Option<Name> {
        let (names, bindings) = (&self.store.names, &self.bindings);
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

    fn title_by_place(&self, kind: &str, place: Option<Place>) -> String {
        let Some(place) = place else {
            return format!("a {kind}");
        };
        let source = self.store.sources.get(place.source);
        let before = source.text.bytes().take(place.start as usize);
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        format!("the {kind} at {}:{line}", source.name)
    }
}
