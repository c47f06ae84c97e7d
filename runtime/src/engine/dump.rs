//! Showing the stages of compilation, and naming what is shown.

use std::io::Write;

use super::mbalm::{self, Code, Role};
use super::{Stage, System};
use crate::item::{Item, Name, Pair};
use crate::store::Place;

/// A listing that is being gathered for [`System::listing`].
pub(super) struct Capture {
    stage: Stage,
    text: Option<String>,
}

impl System {
    /// Shows `text`, if `stage` is the one that was asked for.
    pub fn dump(&self, stage: Stage, text: impl FnOnce(&System) -> String) {
        match &mut *self.capture.borrow_mut() {
            Some(capture) if capture.stage == stage => capture.text = Some(text(self)),
            // A reader that has gone away loses only the listing.
            _ if self.options.dump == Some(stage) => {
                let _ = writeln!(std::io::stdout(), "{}", text(self));
            }
            _ => {}
        }
    }

    /// The MBALM of `procedure`, or a later stage as it would be made now. `None` if the procedure
    /// cannot reach that stage.
    pub fn listing(&mut self, procedure: Pair, stage: Stage) -> Option<String> {
        let code = self.code_for(procedure, Role::Procedure)?.get();
        if stage == Stage::Mbalm {
            return Some(self.mbalm_listing(code));
        }
        self.capture.replace(Some(Capture { stage, text: None }));
        self.rehearse_compilation(code);
        self.capture.take()?.text
    }

    pub(super) fn mbalm_listing(&self, code: &Code) -> String {
        let listing = mbalm::listing(&self.store, code);
        format!("{}\n{listing}", self.title(code))
    }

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

    /// A name whose global value is `procedure`. Other values may be hidden by native code.
    pub fn name_of(&self, procedure: Pair) -> Option<Name> {
        let (names, bindings) = (&self.store.names, &self.bindings);
        let is_it = |value: Item| value.procedure_list() == Some(procedure);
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
