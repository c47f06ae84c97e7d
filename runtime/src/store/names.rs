//! The table of names: each one's text, value cell and property list.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::io;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Fault, FaultKind, Namesets, Outcome};
use crate::heap::quota::headroom;
use crate::heap::{Allocated, Collector, Generation, HeapFull, MAX_NAMES, SharedRegisters};
use crate::item::{Item, Name};

/// What a name counts for besides its text: about the memory that it takes.
const NAME_BYTES: usize = 64;

/// The names that are kept back from a program, so that its next command can be read.
const SPARE_NAMES: usize = 1 << 20;

/// The cells of this many names are committed at a time.
const NAMES_PER_STEP: usize = 8 << 10;

/// A language starts with about this many, for which the tables need not grow.
const FIRST_NAMES: usize = 400;

/// What kind of variable a name is. All but the first are made by closure conversion. Images
/// store the position of each variant.
#[derive(Clone, Copy, PartialEq, Eq, Debug, serde::Serialize, serde::Deserialize)]
pub enum Scoping {
    Dynamic,
    Lexical,
    /// A lexical variable that closures share. Its value is in the head of the pair that it holds.
    Boxed,
    /// It stands for no variable of the program.
    Temporary,
}

pub struct Names {
    pub sets: Namesets,
    registers: SharedRegisters,
    texts: Vec<Rc<str>>,
    by_text: FxHashMap<Rc<str>, Name>,
    /// For the names that are not dynamic.
    scopings: FxHashMap<Name, Scoping>,
    /// Names that reading cannot find, and that are freed when nothing refers to them.
    pub(super) unlisted: Vec<Name>,
    unlisted_after_collection: usize,
    free: Vec<Name>,
    /// How many names have fixed indices: those of the runtime, and then those of the language.
    known: usize,
    /// How many names the system started with, and the spellings that REMOB has taken from those.
    predefined: usize,
    removed: BTreeSet<Rc<str>>,
    /// What the names count for, and may count for. They are not in the heap.
    bytes: usize,
    byte_limit: usize,
    /// How many names have cells that are committed.
    committed: usize,
}

impl Names {
    pub fn new(registers: SharedRegisters, byte_limit: usize) -> io::Result<Names> {
        registers.commit_names(NAMES_PER_STEP, headroom())?;
        let mut names = Names {
            sets: Namesets::default(),
            registers,
            texts: Vec::with_capacity(FIRST_NAMES),
            by_text: FxHashMap::with_capacity_and_hasher(FIRST_NAMES, Default::default()),
            scopings: FxHashMap::default(),
            unlisted: Vec::new(),
            unlisted_after_collection: 0,
            free: Vec::new(),
            known: 0,
            predefined: 0,
            removed: BTreeSet::new(),
            bytes: 0,
            byte_limit,
            committed: NAMES_PER_STEP,
        };
        names.add_known(Name::KNOWN);
        Ok(names)
    }

    /// Gives the next indices to `texts`, in a table that has only known names so far.
    pub(crate) fn add_known(&mut self, texts: &[&str]) {
        for text in texts {
            let name = self.intern(text).expect("a new table has room");
            assert_eq!(name.index(), self.known, "{text} is known twice");
            self.known += 1;
        }
    }

    /// Whether the general table lists `name` under its text.
    pub fn is_general(&self, name: Name) -> bool {
        self.find(self.text(name)) == Some(name)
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
        self.hold_weakly(name);
        Ok(name)
    }

    /// As [`Names::fresh`], for a variable that only the code which is being made will mention.
    pub fn fresh_variable(&mut self, text: &str, scoping: Scoping) -> Allocated<Name> {
        let name = self.fresh(text)?;
        self.scopings.insert(name, scoping);
        Ok(name)
    }

    pub fn scoping(&self, name: Name) -> Scoping {
        *self.scopings.get(&name).unwrap_or(&Scoping::Dynamic)
    }

    fn hold_weakly(&mut self, name: Name) {
        self.unlisted.push(name);
        if self.wants_collection() {
            self.registers.request_attention();
        }
    }

    /// Makes the text of `name` mean a new name from now on. The system's own names stay.
    pub fn unlist(&mut self, name: Name) {
        if name.index() < self.known {
            return;
        }
        let is_general = self.is_general(name);
        if is_general {
            let text = &self.texts[name.index()];
            self.by_text.remove(text);
            if name.index() < self.predefined {
                self.removed.insert(text.clone());
            }
        }
        if self.sets.forget(name) || is_general {
            self.hold_weakly(name);
        }
    }

    /// Makes the names that exist now those that every system starts with.
    pub(crate) fn fix_predefined(&mut self) {
        self.predefined = self.count();
    }

    /// The spellings that no longer mean the names that the system started with.
    pub(crate) fn removed(&self) -> Vec<&str> {
        self.removed.iter().map(|text| &**text).collect()
    }

    /// Makes the spellings that exist now those of the standard language, which namesets share.
    pub fn fix_standard(&mut self, exceptions: &[&str]) {
        self.sets.standard = self.by_text.keys().cloned().collect();
        for &spelling in exceptions {
            self.sets.standard.remove(spelling);
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.bytes > self.byte_limit || self.count() - self.free.len() > MAX_NAMES - SPARE_NAMES
    }

    /// A built-in with which a program can make names without end calls this first.
    pub fn check_room(&self) -> Outcome<()> {
        if !self.is_full() {
            return Ok(());
        }
        let fault = Fault::new(FaultKind::Heap, "there is no room for more names");
        Err(fault
            .help("REMOB lets one go, and `--heap SIZE` sets how much they may take")
            .into())
    }

    pub fn add(&mut self, text: &str) -> Allocated<Name> {
        if self.free.is_empty() && self.count() == self.committed {
            self.commit_more()?;
        }
        self.bytes += NAME_BYTES + text.len();
        if self.is_full() {
            // A collection may find names to free.
            self.registers.request_attention();
        }
        if let Some(name) = self.free.pop() {
            self.texts[name.index()] = text.into();
            return Ok(name);
        }
        let name = Name::at(self.count() as u32);
        self.texts.push(text.into());
        self.set_properties(name, Item::NIL);
        self.cell(name).set(Item::NO_VALUE);
        Ok(name)
    }

    #[cold]
    fn commit_more(&mut self) -> Allocated<()> {
        if self.committed == MAX_NAMES {
            return Err(HeapFull);
        }
        // The tables here may be about to double.
        let (names, spare) = (self.committed + NAMES_PER_STEP, headroom() / 2 + self.bytes);
        (self.registers.commit_names(names, spare)).map_err(|_| HeapFull)?;
        self.committed = names;
        Ok(())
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
        let (count, kept) = (self.unlisted.len(), self.unlisted_after_collection);
        count > 2 * kept + 100_000 || (count > kept && self.is_full())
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
            self.bytes -= NAME_BYTES + self.texts[name.index()].len();
            self.registers.properties(name).set(Item::NIL);
            self.scopings.remove(&name);
            self.free.push(name);
        }
        self.unlisted_after_collection = self.unlisted.len();
    }
}
