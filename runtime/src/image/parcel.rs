//! An item that has been serialised, on its way from one overlay to another.

use super::errors::reworded;
use super::externals::References;
use super::reader::Reader;
use super::wire::{Decoder, Encoder};
use super::writer::{Naming, Writer};
use crate::engine::System;
use crate::item::Item;
use crate::store::Outcome;

/// It belongs to no heap. Its names go by their spellings, and its files stay the same files.
pub struct Parcel {
    bytes: Vec<u8>,
    references: References,
}

impl Parcel {
    pub fn pack(system: &System, item: Item) -> Outcome<Parcel> {
        let (mut encoder, mut references) = (Encoder::default(), References::default());
        let written =
            Writer::new(system, &mut encoder, &mut references, Naming::Spelling).whole(item);
        written
            .map_err(|unwind| reworded(unwind, |it| format!("{it} cannot leave its overlay")))?;
        let bytes = encoder.bytes;
        Ok(Parcel { bytes, references })
    }

    /// Nothing else may be holding them.
    pub fn files(&self) -> Vec<Item> {
        self.references.file_items()
    }

    /// It does not collect.
    pub fn unpack(&self, system: &mut System) -> Outcome {
        let mut externals = self.references.unchanged();
        externals.shares_record_types = true;
        Reader::new(system, &mut Decoder::current(&self.bytes), &externals).whole()
    }
}
