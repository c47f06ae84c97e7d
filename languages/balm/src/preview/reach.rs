//! What the commands that a build has not run may do, judged by every name that they lead to:
//! those that they mention, those in the values and properties of those, and so on.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name};
use balm_runtime::store::Store;
use rustc_hash::FxHashSet;

use super::inert::SYNTAX_DEFINERS;
use crate::walk::Walk;

/// Besides the definers, these hold the syntax, apply it, or run other commands.
#[rustfmt::skip]
const SYNTAX_HOLDERS: &[&str] = &[
    "UNARYLIST", "INFIXLIST", "MACROLIST", "LMACROLIST", "TRANSLATE", "ANALYZE", "EXPAND", "EXLIS",
    "MEANS_MACRO", "REMOB", "LOAD", "EXECUTE", "COMPILETO",
];

/// These can give any name, and a list that is made from names can be called.
const NAME_MAKERS: &[&str] = &["IDFROMS", "MKVAR"];

/// READ can give any name too, but is taken to read mere data unless one of these is in reach.
#[rustfmt::skip]
const NAME_USERS: &[&str] = &[
    "EVAL", "EVLIS", "ERRORSET", "VALUE", "SETVALUE", "APPLY", "XEQ", "BREAKUP", "CONSTRUCT",
];

const PAIR_EDITORS: &[&str] = &["RPLACA", "RPLACD", "CONC"];
const PROPERTY_READERS: &[&str] = &["PROP", "PROPL"];
const PROPERTY_WRITERS: &[&str] = &["SETPROP", "SETPROPD", "DELPROP", "SETPROPL", "PROPL"];
const FILE_WRITERS: &[&str] = &["FILE", "COPYFILE", "APPENDFILE", "DROPFILE", "SAVE"];
const OVERLAY_USERS: &[&str] = &["OVERLAY", "OVERCALL", "COPYOVERLAY", "DROPOVERLAY"];

/// What these give in a build is not what they give in a run.
#[rustfmt::skip]
const INPUTS: &[&str] = &[
    "READ", "READLINE", "EOFP", "FILE", "CATALOGUE", "ARGUMENTS", "GETENV", "TIME", "RANDOM",
    "OVERLAYS",
];

#[derive(Default)]
pub struct Reach {
    names: FxHashSet<Name>,
    /// Those of `names` that the build has assigned since it followed them.
    outdated: Vec<Name>,
    spellings: FxHashSet<String>,
    assigned: FxHashSet<Name>,
}

impl Reach {
    /// Adds all that `form` leads to.
    pub fn add(&mut self, system: &mut System, form: Item) {
        let mut roots = vec![form];
        roots.extend(
            self.outdated
                .drain(..)
                .filter_map(|name| system.value(name)),
        );
        let mut walk = Walk::new(roots);
        while let Some(item) = walk.next() {
            self.assigned.extend(assignee(item));
            if let Some(builtin) = item.as_builtin() {
                self.spellings.insert(system.builtin(builtin).name().into());
            } else if let Some(name) = item.as_name().filter(|&name| self.names.insert(name)) {
                self.spellings.insert(system.store.names.text(name).into());
                walk.add(system.value(name));
                walk.add([system.store.names.properties(name)]);
            }
        }
    }

    /// Takes note of the assignments in a form that the build has run.
    pub fn revise(&mut self, form: Item) {
        let assigned = assignees(form);
        (self.outdated).extend(assigned.filter(|name| self.names.contains(name)));
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn may_assign(&self, name: Name) -> bool {
        self.assigned.contains(&name)
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.names.iter().copied()
    }

    pub fn has_any(&self, spellings: &[&str]) -> bool {
        spellings.iter().any(|&it| self.spellings.contains(it))
    }

    fn may_reach_any_name(&self) -> bool {
        self.has_any(NAME_MAKERS) || (self.has_any(&["READ"]) && self.has_any(NAME_USERS))
    }

    pub fn may_change_syntax(&self) -> bool {
        self.has_any(SYNTAX_DEFINERS)
            || self.has_any(SYNTAX_HOLDERS)
            || self.may_reach_any_name()
            || self.may_assign(Name::EVAL)
    }

    /// Whether the variable may be given another value, or its value be edited.
    pub fn may_change(&self, system: &mut System, name: Name) -> bool {
        let may_be_edited = |value: Item| match value.is_procedure() {
            true => self.has_any(PAIR_EDITORS),
            false => value.is_pointer(),
        };
        self.may_assign(name)
            || self.may_reach_any_name()
            || (self.names.contains(&name)
                && (self.has_any(NAME_USERS) || system.value(name).is_some_and(may_be_edited)))
    }

    pub fn may_read_properties(&self) -> bool {
        self.has_any(PROPERTY_READERS)
    }

    pub fn may_set_property(&self, name: Name) -> bool {
        self.names.contains(&name) && self.has_any(PROPERTY_WRITERS)
    }

    pub fn may_look_outside(&self) -> bool {
        self.has_any(INPUTS) || self.may_use_overlays()
    }

    pub fn may_use_overlays(&self) -> bool {
        self.has_any(OVERLAY_USERS)
    }

    pub fn may_write_files(&self) -> bool {
        self.has_any(FILE_WRITERS)
    }

    pub fn may_load(&self) -> bool {
        self.has_any(&["LOAD"])
    }
}

pub fn mentions_overlays(store: &Store, form: Item) -> bool {
    let mut names = Walk::new(vec![form]).filter_map(Item::as_name);
    names.any(|name| OVERLAY_USERS.contains(&store.names.text(name)))
}

/// The variables that any part of `form` assigns.
pub fn assignees(form: Item) -> impl Iterator<Item = Name> {
    Walk::new(vec![form]).filter_map(assignee)
}

fn assignee(form: Item) -> Option<Name> {
    let (operator, operands) = form.as_pair().map(|form| (form.head(), form.tail()))?;
    let assigns = matches!(operator.as_name(), Some(Name::SETQ | Name::FORLOOP));
    assigns.then(|| operands.as_pair()?.head().as_name())?
}
