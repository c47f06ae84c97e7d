//! What the commands that a build has not run may do, judged by every name that they lead to:
//! those that they mention, those in the values and properties of those, and so on.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name};
use rustc_hash::FxHashSet;

use super::inert::SYNTAX_DEFINERS;

/// Besides the definers, these hold the syntax, apply it, or run other commands.
#[rustfmt::skip]
const SYNTAX_HOLDERS: &[&str] = &[
    "UNARYLIST", "INFIXLIST", "MACROLIST", "LMACROLIST", "TRANSLATE", "ANALYZE", "EXPAND", "EXLIS",
    "MEANS_MACRO", "REMOB", "LOAD", "EXECUTE",
];

/// One of each of these, together, can lead to any name.
const NAME_MAKERS: &[&str] = &["READ", "IDFROMS"];
#[rustfmt::skip]
const NAME_USERS: &[&str] = &[
    "EVAL", "EVLIS", "ERRORSET", "VALUE", "SETVALUE", "APPLY", "XEQ", "BREAKUP", "CONSTRUCT",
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
                walk.unvisited.extend(system.value(name));
                walk.unvisited.push(system.store.names.properties(name));
            }
        }
    }

    /// Takes note of the assignments in a form that the build has run.
    pub fn revise(&mut self, form: Item) {
        let assigned = Walk::new(vec![form]).filter_map(assignee);
        (self.outdated).extend(assigned.filter(|name| self.names.contains(name)));
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn may_assign(&self, name: Name) -> bool {
        self.assigned.contains(&name)
    }

    pub fn may_change_syntax(&self) -> bool {
        let has_any = |spellings: &[&str]| spellings.iter().any(|&it| self.spellings.contains(it));
        has_any(SYNTAX_DEFINERS)
            || has_any(SYNTAX_HOLDERS)
            || (has_any(NAME_MAKERS) && has_any(NAME_USERS))
            || self.may_assign(Name::EVAL)
    }
}

fn assignee(form: Item) -> Option<Name> {
    let [operator, name, _] = form.exactly()?;
    (name.head().as_name()).filter(|_| operator.head() == Name::SETQ.item())
}

/// Every part of some items, which may be circular. Nothing may collect while it is in use.
pub struct Walk {
    unvisited: Vec<Item>,
    visited: FxHashSet<Item>,
}

impl Walk {
    pub fn new(roots: Vec<Item>) -> Walk {
        Walk {
            unvisited: roots,
            visited: FxHashSet::default(),
        }
    }
}

impl Iterator for Walk {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        let mut candidates = std::iter::from_fn(|| self.unvisited.pop());
        let item = candidates.find(|&item| !item.is_pointer() || self.visited.insert(item))?;
        if let Some(pair) = item.as_pair() {
            self.unvisited.extend([pair.tail(), pair.head()]);
        } else if let Some(vector) = item.as_vector() {
            self.unvisited.extend(vector.elements());
        } else if let Some(entry) = item.as_compiled() {
            self.unvisited.push(entry.procedure());
        }
        Some(item)
    }
}
