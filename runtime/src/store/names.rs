//! The table of names: each one's text, value cell and property list.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Namesets;
use crate::heap::{Allocated, Collector, Generation, HeapFull, MAX_NAMES, SharedRegisters};
use crate::item::{Item, Name};

pub struct Names {
    pub sets: Namesets,
    registers: SharedRegisters,
    texts: Vec<Rc<str>>,
    by_text: FxHashMap<Rc<str>, Name>,
    /// Names that reading cannot find, and that are freed when nothing refers to them.
    pub(super) unlisted: Vec<Name>,
    unlisted_after_collection: usize,
    free: Vec<Name>,
}

impl Names {
    pub fn new(registers: SharedRegisters) -> Names {
        let mut names = Names {
            sets: Namesets::default(),
            registers,
            texts: Vec::new(),
            by_text: FxHashMap::default(),
            unlisted: Vec::new(),
            unlisted_after_collection: 0,
            free: Vec::new(),
        };
        for text in Name::KNOWN {
            names.intern(text).expect("an empty table has room");
        }
        names
    }

    /// The name with exactly this text in the general table, made if need be. What a program
    /// writes goes through [`Names::read`] instead.
    pub fn intern(&mut self, text: &str) -> Allocated<Name> {
        if let Some(name) = self.find(text) {
            return Ok(name);
        }
        let name = self.add(text)?;
        self.by_text.insert(self.texts[name.index()].clone(), name);
        Ok(name)
    }

    pub fn find(&self, text: &str) -> Option<Name> {
        self.by_text.get(text).copied()
    }

    /// A name that differs from every other, whatever its text.
    pub fn fresh(&mut self, text: &str) -> Allocated<Name> {
        let name = self.add(text)?;
        self.unlisted.push(name);
        if self.wants_collection() {
            self.registers.request_attention();
        }
        Ok(name)
    }

    /// Makes the text of `name` mean a new name from now on. The system's own names stay.
    pub fn unlist(&mut self, name: Name) {
        if name.index() < Name::KNOWN.len() {
            return;
        }
        let is_general = self.find(self.text(name)) == Some(name);
        if is_general {
            self.by_text.remove(&self.texts[name.index()]);
        }
        if self.sets.forget(name) || is_general {
            self.unlisted.push(name);
        }
    }

    /// Makes the spellings that exist now those of the standard language.
    pub fn fix_standard(&mut self) {
        self.sets.standard = self.by_text.keys().cloned().collect();
    }

    pub(crate) fn add(&mut self, text: &str) -> Allocated<Name> {
        if let Some(name) = self.free.pop() {
            self.texts[name.index()] = text.into();
            return Ok(name);
        }
        if self.count() == MAX_NAMES {
            return Err(HeapFull);
        }
        let name = Name::at(self.count() as u32);
        self.texts.push(text.into());
        self.set_properties(name, Item::NIL);
        self.cell(name).set(Item::NO_VALUE);
        Ok(name)
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.count() as u32).map(Name::at)
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.index()]
    }

    /// The cell itself, for the engines. Native code may be keeping the name's real value
    /// elsewhere, or relying on it: everything else uses `System::value` and `System::assign`.
    #[inline]
    pub(crate) fn cell(&self, name: Name) -> &Cell<Item> {
        self.registers.cell(name)
    }

    pub fn properties(&self, name: Name) -> Item {
        self.registers.properties(name).get()
    }

    pub fn set_properties(&mut self, name: Name, list: Item) {
        self.registers.properties(name).set(list);
    }

    /// Whether enough unlisted names have been made to be worth a major collection.
    pub(crate) fn wants_collection(&self) -> bool {
        self.unlisted.len() > 2 * self.unlisted_after_collection + 100_000
    }

    pub(crate) fn trace(&mut self, collector: &mut Collector) {
        for name in self.all() {
            collector.visit(self.cell(name));
            collector.visit(self.registers.properties(name));
        }
    }

    /// Frees the unlisted names that have no value, were not reached, and are not `in_use`.
    pub(crate) fn sweep(&mut self, collector: &Collector, in_use: impl Fn(Name) -> bool) {
        if collector.generation() == Generation::Minor {
            return;
        }
        let is_dead = |name: &mut Name| {
            let has_value = self.registers.cell(*name).get() != Item::NO_VALUE;
            !has_value && !collector.reached_name(*name) && !in_use(*name)
        };
        for name in self.unlisted.extract_if(.., is_dead) {
            self.registers.properties(name).set(Item::NIL);
            self.free.push(name);
        }
        self.unlisted_after_collection = self.unlisted.len();
    }
}
