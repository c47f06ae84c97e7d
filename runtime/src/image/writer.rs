//! Writing items.
//!
//! At its first mention an item is written with just enough to allocate it, and gets the next
//! number. Later mentions give the number. The items that it holds come afterwards, from a queue,
//! so neither depth nor a cycle needs any recursion.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::errors::refusal;
use super::externals::References;
use super::numbering::Numbering;
use super::wire::{Encoder, Kind};
use crate::engine::System;
use crate::item::{Bits, Block, Generator, GeneratorState, Item, Name, Pair, Table, View};
use crate::store::{Outcome, Scoping, hashing, interrupt};

/// What makes a name the same on the other side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Spelling,
    /// A name that its spelling does not lead to stays apart from all others.
    Identity,
}

pub struct Writer<'a> {
    pub(super) system: &'a System,
    pub(super) encoder: &'a mut Encoder,
    references: &'a mut References,
    naming: Naming,
    count: u32,
    by_address: Numbering,
    /// The numbers of names and built-ins.
    by_word: FxHashMap<Item, u32>,
    unfilled: VecDeque<Item>,
    /// The names that namesets hold.
    pub(super) held: FxHashSet<Name>,
    /// Names that were met, that the general table does not have, and whose values and properties
    /// are yet to be written.
    pub(super) pending_names: Vec<Name>,
}

impl<'a> Writer<'a> {
    pub fn new(
        system: &'a System,
        encoder: &'a mut Encoder,
        references: &'a mut References,
        naming: Naming,
    ) -> Writer<'a> {
        Writer {
            system,
            encoder,
            references,
            naming,
            count: 0,
            by_address: Numbering::default(),
            by_word: FxHashMap::default(),
            unfilled: VecDeque::new(),
            held: FxHashSet::default(),
            pending_names: Vec::new(),
        }
    }

    /// Writes `item` and everything in it.
    pub fn whole(&mut self, item: Item) -> Outcome<()> {
        self.mention(item)?;
        while let Some(item) = self.unfilled.pop_front() {
            interrupt::check()?;
            match item.view() {
                View::Pair(pair) => self.mention_all([pair.head(), pair.tail()])?,
                View::Vector(vector) => self.mention_all(vector.elements())?,
                View::Block(block) => self.mention_all(block.items())?,
                View::Closure(closure) => self.mention_all(closure.captured())?,
                View::Table(table) => {
                    let entries = table.entries();
                    self.mention_all(entries.flat_map(|it| [table.key(it), table.value(it)]))?;
                }
                _ => unreachable!("nothing else is queued"),
            }
        }
        Ok(())
    }

    fn mention_all(&mut self, items: impl IntoIterator<Item = Item>) -> Outcome<()> {
        items.into_iter().try_for_each(|item| self.mention(item))
    }

    fn start(&mut self, kind: Kind, details: impl serde::Serialize) {
        self.encoder.put_kind(kind);
        self.encoder.put(details);
    }

    fn mention(&mut self, item: Item) -> Outcome<()> {
        match (item.view(), item.as_character()) {
            (View::Nil, _) => self.encoder.put_kind(Kind::Nil),
            (View::True, _) => self.encoder.put_kind(Kind::True),
            (View::Small(n), _) => self.start(Kind::Integer, n),
            (View::Real(x), _) => self.start(Kind::Real, x),
            (View::Octal(value), _) => {
                self.encoder.put_kind(Kind::Octal);
                self.mention(value)?;
            }
            (View::File(id), _) => {
                let number = self.references.files.number(id);
                self.start(Kind::File, number);
            }
            (_, Some(character)) => self.start(Kind::Character, u32::from(character)),
            (view, _) => self.mention_numbered(item, view)?,
        }
        Ok(())
    }

    #[inline]
    fn mention_numbered(&mut self, item: Item, view: View) -> Outcome<()> {
        let known = match item.is_pointer() {
            true => self.by_address.get(item),
            false => self.by_word.get(&item).copied(),
        };
        if let Some(number) = known {
            self.start(Kind::Again, number);
            return Ok(());
        }
        match view {
            View::Pair(pair) => self.introduce_pair(pair),
            _ => self.introduce(item, view)?,
        }
        if self.count == u32::MAX {
            return Err(refusal("too many items"));
        } else if item.is_pointer() {
            self.by_address.insert(item, self.count);
        } else {
            self.by_word.insert(item, self.count);
        }
        self.count += 1;
        Ok(())
    }

    #[inline]
    fn introduce_pair(&mut self, pair: Pair) {
        match self.system.store.place(pair) {
            Some(place) => {
                let source = self.references.sources.number(place.source);
                self.start(Kind::PlacedPair, (source, place.start, place.end));
            }
            None => self.encoder.put_kind(Kind::Pair),
        }
        self.unfilled.push_back(pair.item());
    }

    fn introduce(&mut self, item: Item, view: View) -> Outcome<()> {
        match view {
            View::Big(n) => self.start(Kind::Big, &*n.value().to_le_bytes()),
            View::Short(short) => self.start(Kind::Short, String::from_iter(short.chars())),
            View::Text(text) => self.start(Kind::Text, String::from_iter(text.chars())),
            View::Bits(bits) => self.start(Kind::Bits, (bits.length(), bytes_of(bits))),
            View::Builtin(id) if self.system.builtins.is_host_procedure(id) => {
                let name = self.system.builtin(id).name();
                return Err(refusal(format!("the host's procedure {name}")));
            }
            View::Builtin(id) => self.start(Kind::Builtin, self.system.builtin(id).name()),
            View::Name(name) => self.introduce_name(name),
            View::Vector(vector) => self.start(Kind::Vector, vector.length()),
            View::Table(table) => self.introduce_table(table),
            View::Block(block) => self.introduce_block(block)?,
            View::RecordType(record_type) => {
                self.start(Kind::RecordType, record_type.field_count());
                self.mention(record_type.name())?;
                self.mention_all(record_type.field_names())?;
            }
            View::Compiled(entry) => {
                self.encoder.put_kind(Kind::Compiled);
                self.mention_all([entry.name(), entry.procedure()])?;
            }
            View::Closure(closure) => {
                self.start(Kind::Closure, closure.length());
                self.mention(closure.procedure().item())?;
            }
            View::Generator(generator) => self.introduce_generator(generator)?,
            View::Nil
            | View::True
            | View::Small(_)
            | View::Real(_)
            | View::Octal(_)
            | View::File(_)
            | View::Pair(_) => unreachable!("it has been dealt with"),
        }
        if matches!(
            view,
            View::Vector(_) | View::Table(_) | View::Block(_) | View::Closure(_)
        ) {
            self.unfilled.push_back(item);
        }
        Ok(())
    }

    fn introduce_name(&mut self, name: Name) {
        let names = &self.system.store.names;
        let text = names.text(name);
        if names.scoping(name) != Scoping::Dynamic {
            return self.start(Kind::LexicalName, (text, names.scoping(name)));
        } else if self.naming == Naming::Spelling || names.is_general(name) {
            return self.start(Kind::Name, text);
        }
        let kind = match self.held.contains(&name) {
            true => Kind::PrivateName,
            false => Kind::UnlistedName,
        };
        self.start(
            kind,
            (
                text,
                self.system.builtins.is_twin(&self.system.store.names, name),
            ),
        );
        self.pending_names.push(name);
    }

    /// A key that has been edited is still filed under its old hash, and must stay so.
    fn introduce_table(&mut self, table: Table) {
        let may_change = |key: Item| key.is_pointer() && !table.is_by_identity();
        let edited = table.entries().enumerate().filter_map(|(position, entry)| {
            let (key, filed) = (table.key(entry), table.link(entry).hash);
            (may_change(key) && hashing::by_contents(table, key) != filed)
                .then_some((position, filed.bits()))
        });
        match Vec::from_iter(edited) {
            none if none.is_empty() => {
                self.start(Kind::Table, (table.is_by_identity(), table.count()))
            }
            edited => self.start(Kind::EditedTable, (table.count(), edited)),
        }
    }

    fn introduce_block(&mut self, block: Block) -> Outcome<()> {
        match block.record_type() {
            Some(record_type) => {
                self.encoder.put_kind(Kind::Record);
                self.mention(record_type.item())?;
            }
            None => self.start(Kind::Block, block.length()),
        }
        self.mention(block.raw_part().map_or(Item::NIL, Bits::item))
    }

    fn introduce_generator(&mut self, generator: Generator) -> Outcome<()> {
        self.encoder.put_kind(Kind::Generator);
        match generator.state() {
            GeneratorState::Fresh(call) => self.mention(call.item()),
            GeneratorState::Finished => self.mention(Item::NIL),
            GeneratorState::Started(_) => Err(refusal("a suspended generator")),
        }
    }
}

fn bytes_of(bits: Bits) -> Vec<u8> {
    let bytes = bits.words().iter().flat_map(|word| word.to_le_bytes());
    bytes.take(bits.length().div_ceil(8)).collect()
}
