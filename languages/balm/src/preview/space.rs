//! What a build knows of one name space, the main one or an overlay, and how far it can be sure
//! that a run would have the same.

use balm_runtime::engine::System;
use balm_runtime::engine::language::PreviewedCommand;
use balm_runtime::item::{Item, Name};
use balm_runtime::store::Outcome;
use rustc_hash::FxHashSet;

use super::inert::{Uses, is_inert};
use super::reach::{Reach, assignees};
use crate::known;

#[derive(Default)]
pub struct Space {
    /// That of the main one is empty.
    pub title: String,
    pub commands: Vec<PreviewedCommand>,
    pub skipped: Reach,
    /// The build has assigned these from variables that may differ.
    doubtful: FxHashSet<Name>,
    /// It has defined syntax from such variables.
    has_doubtful_syntax: bool,
}

impl Space {
    pub fn titled(title: &str) -> Space {
        Space {
            title: title.into(),
            ..Space::default()
        }
    }

    /// Runs `form` if it is only a definition, and gives whether it did.
    pub fn run_if_inert(&mut self, system: &mut System, form: Item) -> Outcome<bool> {
        let mut uses = Uses::default();
        let may_run = is_inert(system, form, &self.skipped, &mut uses);
        let is_doubtful = uses.names.iter().any(|&name| self.may_differ(system, name));
        system.rooted([form], |system, [form]| {
            // A definition that fails will fail when the program runs too, and be reported then.
            if !may_run || system.evaluate(form.get()).is_err() {
                self.skipped.add(system, form.get());
                return Ok(false);
            }
            self.skipped.revise(form.get());
            if is_doubtful {
                self.doubtful.extend(assignees(form.get()));
                self.has_doubtful_syntax |= uses.defines_syntax;
            }
            Ok(true)
        })
    }

    /// The value of `form`, if the build may find it and a run would find the same.
    pub fn certain_value(&self, system: &mut System, form: Item) -> Option<Item> {
        let mut uses = Uses::default();
        let is_certain = is_inert(system, form, &self.skipped, &mut uses)
            && !uses.names.iter().any(|&name| self.may_differ(system, name));
        is_certain.then(|| system.evaluate(form).ok())?
    }

    pub fn may_differ(&self, system: &mut System, name: Name) -> bool {
        self.doubtful.contains(&name) || self.skipped.may_change(system, name)
    }

    pub fn may_have_other_syntax(&self) -> bool {
        self.has_doubtful_syntax || self.skipped.may_change_syntax()
    }

    /// Why the macros might do something else in a run, if they might.
    pub fn doubt_about_macros(&self, system: &mut System) -> Option<&'static str> {
        let mut macros = Reach::default();
        for name in [known::TRANSLATE, known::ANALYZE, known::EXPAND] {
            macros.add(system, name.item());
        }
        for list in [known::MACROLIST, known::LMACROLIST] {
            let entries = system.value(list).unwrap_or(Item::NIL).elements();
            for entry in entries.filter_map(Item::as_pair) {
                macros.add(system, entry.tail());
            }
        }
        if macros.may_look_outside() {
            return Some("a macro may need input, which the build does not have");
        }
        let may_differ = |name| {
            let is_variable = system.has_value(name) && !system.means_builtin(name);
            (is_variable && self.may_differ(system, name))
                || (macros.may_read_properties() && self.skipped.may_set_property(name))
        };
        macros.names().any(may_differ).then_some(NEEDS_SKIPPED)
    }
}

pub const NEEDS_SKIPPED: &str = "a macro may need an earlier command, which the build does not run";
