//! Showing the stages of compilation, for `balm dump`.

use std::io::Write;

use super::mbalm::{Code, Role};
use super::{Stage, System};

impl System {
    /// Writes `text` on standard output, if `stage` is the one that was asked for.
    pub fn dump(&self, stage: Stage, text: impl FnOnce(&System) -> String) {
        if self.options.dump == Some(stage) {
            // A reader that has gone away loses only the listing.
            let _ = writeln!(std::io::stdout(), "{}", text(self));
        }
    }

    /// What to call `code` in a listing or a profile.
    pub fn title(&self, code: &Code) -> String {
        let names = &self.store.names;
        let holds_it = |&name: &_| {
            let value = names.cell(name).get();
            value.as_compiled().map_or(value, |entry| entry.procedure()) == code.source().item()
        };
        let kind = match (
            code.role,
            names.all().filter(|name| !name.is_mark()).find(holds_it),
        ) {
            (Role::Procedure, Some(name)) => return names.text(name).to_owned(),
            (Role::Procedure, None) => "procedure",
            (Role::Form | Role::Part, _) => "form",
            (Role::Command, _) => "command",
        };
        let Some(place) = code.origins.iter().find_map(|origin| origin.place) else {
            return format!("a {kind}");
        };
        let before = self
            .store
            .sources
            .get(place.source)
            .text
            .bytes()
            .take(place.start as usize);
        format!(
            "the {kind} at line {}",
            1 + before.filter(|&byte| byte == b'\n').count()
        )
    }
}
