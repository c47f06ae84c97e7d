//! Namesets: which name a spelling stands for.
//!
//! The reader looks a spelling up in the current nameset. If that has no entry for it, then a sign
//! or a word of the standard language is the name in the general table, and so is every spelling
//! in the main nameset. Any other becomes a new name, private to the nameset.
//!
//! - A nameset is known by its title. That of the main one is empty, and that of a built-in
//!   library is in lower case, which no program can spell.
//! - A name that `Names::find` does not give for its own text is in some nameset's `entries` or
//!   `twins`, or else is unlisted. Several entries may hold one name, under any spellings.
//! - A twin is a name whose text is that of a built-in, and which the engine treats as it does that
//!   built-in's own name. `System::is_twin` tells one, even after its nameset has been purged,
//!   and whoever restores one must call `System::make_twin` for it.
//! - Nothing here is in the heap, and no name that is held here is ever freed.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Names;
use crate::heap::Allocated;
use crate::item::Name;

pub type Title = Rc<str>;

#[derive(Default)]
pub struct Namesets {
    /// The one in which text is read.
    pub current: Title,
    pub all: BTreeMap<Title, Nameset>,
    /// The spellings that the system had when it started, which all namesets share.
    pub(super) standard: FxHashSet<Rc<str>>,
}

#[derive(Default)]
pub struct Nameset {
    pub entries: BTreeMap<Rc<str>, Entry>,
    /// By spelling, what stands for each built-in in the code of this nameset.
    pub twins: BTreeMap<Rc<str>, Name>,
}

#[derive(Clone)]
pub struct Entry {
    pub name: Name,
    /// Whether other namesets may have access to it.
    pub is_permanent: bool,
    /// The nameset that it was taken from, unless it is this one's own.
    pub origin: Option<Title>,
}

impl Namesets {
    pub const MAIN: &str = "";

    pub fn is_in_main(&self) -> bool {
        self.current.is_empty()
    }

    /// The current nameset, which is made if need be.
    pub fn open(&mut self) -> &mut Nameset {
        self.all.entry(self.current.clone()).or_default()
    }

    /// The current nameset's entry for `spelling`.
    pub fn entry(&self, spelling: &str) -> Option<&Entry> {
        self.all.get(&self.current)?.entries.get(spelling)
    }

    fn shares(&self, spelling: &str) -> bool {
        self.is_in_main()
            || self.standard.contains(spelling)
            || !spelling.starts_with(char::is_alphabetic)
    }

    pub(super) fn forget(&mut self, name: Name) -> bool {
        let mut was_held = false;
        for nameset in self.all.values_mut() {
            let entries = nameset.entries.extract_if(.., |_, it| it.name == name);
            was_held |= entries.count() > 0;
        }
        was_held
    }
}

impl Names {
    /// The name that `spelling` stands for in the current nameset, made if need be.
    pub fn read(&mut self, spelling: &str) -> Allocated<Name> {
        if let Some(entry) = self.sets.entry(spelling) {
            return Ok(entry.name);
        }
        if self.sets.shares(spelling) {
            return self.intern(spelling);
        }
        let entry = Entry {
            name: self.add(spelling)?,
            is_permanent: false,
            origin: None,
        };
        let name = entry.name;
        self.sets.open().entries.insert(spelling.into(), entry);
        Ok(name)
    }

    /// The name that `spelling` stands for in the current nameset, if there is one yet.
    pub fn visible(&self, spelling: &str) -> Option<Name> {
        match self.sets.entry(spelling) {
            Some(entry) => Some(entry.name),
            None => self.find(spelling).filter(|_| self.sets.shares(spelling)),
        }
    }

    /// Whether `name` is what its own text reads as.
    pub fn is_visible(&self, name: Name) -> bool {
        self.visible(self.text(name)) == Some(name)
    }

    /// How `name` is written in the current nameset: as its text, unless it has been renamed.
    pub fn spelling(&self, name: Name) -> &str {
        let nameset = self.sets.all.get(&self.sets.current);
        let renamed = nameset.filter(|_| !self.is_visible(name)).and_then(|set| {
            let mut entries = set.entries.iter();
            entries.find(|(_, entry)| entry.name == name)
        });
        renamed.map_or(self.text(name), |(spelling, _)| spelling)
    }

    /// Takes the spellings that are `doomed` from a nameset, and their names from all that took
    /// them from it.
    pub fn purge(&mut self, title: &str, doomed: impl Fn(&str) -> bool) {
        let Some(nameset) = self.sets.all.get_mut(title) else {
            return;
        };
        let entries = nameset.entries.extract_if(.., |text, _| doomed(text));
        let mut lost: FxHashSet<Name> = entries.map(|(_, entry)| entry.name).collect();
        for other in self.sets.all.values_mut() {
            other.entries.retain(|_, entry| {
                entry.origin.as_deref() != Some(title) || !lost.contains(&entry.name)
            });
        }
        for entry in self.sets.all.values().flat_map(|set| set.entries.values()) {
            lost.remove(&entry.name);
        }
        lost.retain(|&name| !self.is_general(name));
        self.unlisted.extend(lost);
    }

    /// Purges all of a nameset, and the nameset itself.
    pub fn drop_nameset(&mut self, title: &str) {
        self.purge(title, |_| true);
        self.sets.all.remove(title);
    }
}
