//! An item on its way from one overlay to another.

use super::outside::References;
use super::reader::Reader;
use super::reworded;
use super::wire::{Intake, Outlet};
use super::writer::{Naming, Writer};
use crate::engine::System;
use crate::item::{Item, Name, RecordType};
use crate::store::{Names, Outcome};

/// It belongs to no heap. Its names go by their spellings, and its files stay the same files.
pub struct Parcel {
    bytes: Vec<u8>,
    references: References,
}

impl Parcel {
    pub fn pack(system: &System, item: Item) -> Outcome<Parcel> {
        let (mut outlet, mut references) = (Outlet::default(), References::default());
        let written =
            Writer::new(system, &mut outlet, &mut references, Naming::Spelling).whole(item);
        written
            .map_err(|unwind| reworded(unwind, |it| format!("{it} cannot leave its overlay")))?;
        let bytes = outlet.bytes;
        Ok(Parcel { bytes, references })
    }

    /// Nothing else may be holding them.
    pub fn files(&self) -> Vec<Item> {
        self.references.file_items()
    }

    /// It does not collect.
    pub fn unpack(&self, system: &mut System) -> Outcome {
        let mut surroundings = self.references.unchanged();
        surroundings.shares_record_types = true;
        Reader::new(system, &mut Intake::current(&self.bytes), &surroundings).whole()
    }
}

/// The type that RECORD has declared with these names, which it keeps as a property of the first.
pub(super) fn declared_type(table: &Names, names: &[Name]) -> Option<RecordType> {
    let (title, fields) = names.split_first()?;
    let entries = table.properties(*title).elements();
    entries
        .filter_map(|entry| entry.as_pair()?.tail().as_record_type())
        .find(|known| {
            let same_fields = known.field_names().eq(fields.iter().map(|it| it.item()));
            known.name() == title.item() && same_fields
        })
}
