//! Images: the whole state of a system as bytes that any later release can read.
//!
//! `docs/images.md` defines the format. The same encoding carries items between overlays.
//!
//! - `envelope`: the header and the checksum.
//! - `wire`: numbers, text and the kinds of item.
//! - `writer`, `reader`: items, with their sharing and cycles. `numbering` finds the sharing.
//! - `space`: the variables and namesets of one name space.
//! - `externals`: the files and the source texts that items refer to.
//! - `parcel`: one item, between overlays.
//! - `errors`: why an image is refused.

mod envelope;
mod errors;
mod externals;
mod numbering;
mod parcel;
mod reader;
mod space;
mod wire;
mod writer;

use std::path::Path;

pub use parcel::Parcel;

use crate::engine::{System, boot_overlay};
use crate::store::Outcome;
use errors::{damaged, failure, reworded};
use externals::References;
use reader::Reader;
use wire::{Decoder, Encoder, Kind};
use writer::{Naming, Writer};

/// Writes an image of `system`, which is the main overlay and has no variable bound.
pub fn save(system: &mut System, path: &Path) -> Outcome<()> {
    system.host.flush_files()?;
    let saved = encode(system).and_then(|parts| envelope::write(path, &parts));
    saved.map_err(|unwind| failure("save", path, unwind))?;
    system.host.note_change(path);
    Ok(())
}

/// Gives `system`, which has just been booted, the state in an image. After a failure it is of
/// no more use.
pub fn resume(system: &mut System, path: &Path) -> Outcome<()> {
    let file = envelope::read(path, system.language().definition().name);
    let resumed = file.and_then(|(version, body)| decode(system, version, &body));
    resumed.map_err(|unwind| failure("resume", path, unwind))
}

/// Gives `copy`, which has just been booted, the state of the idle overlay `original`.
pub fn duplicate(original: &System, copy: &mut System) -> Outcome<()> {
    let (mut encoder, mut references) = (Encoder::default(), References::default());
    Writer::new(original, &mut encoder, &mut references, Naming::Identity).space()?;
    let (mut decoder, externals) = (Decoder::current(&encoder.bytes), references.unchanged());
    Reader::new(copy, &mut decoder, &externals).space()
}

/// The tables, and the name spaces that follow them. The tables are known only at the end.
fn encode(system: &System) -> Outcome<[Vec<u8>; 2]> {
    let (mut spaces, mut references) = (Encoder::default(), References::default());
    Writer::new(system, &mut spaces, &mut references, Naming::Identity).space()?;
    let titles = system.overlays.titles();
    spaces.put(titles.len());
    for title in titles {
        let overlay = system.overlays.idle(&title)?;
        spaces.put(&*title);
        let written = Writer::new(overlay, &mut spaces, &mut references, Naming::Identity).space();
        written.map_err(|unwind| reworded(unwind, |it| format!("in the overlay {title}, {it}")))?;
    }
    let mut tables = Encoder::default();
    tables.put(Kind::NAMES);
    references.write(system, &mut tables)?;
    Ok([tables.bytes, spaces.bytes])
}

fn decode(system: &mut System, version: u64, body: &[u8]) -> Outcome<()> {
    let mut decoder = Decoder::with_table_of_kinds(version, body)?;
    let externals = externals::read(system, &mut decoder)?;
    Reader::new(system, &mut decoder, &externals).space()?;
    for _ in 0..decoder.count()? {
        let title: &str = decoder.take()?;
        if system.overlays.has(title) {
            return Err(damaged());
        }
        let mut overlay = boot_overlay(system)?;
        Reader::new(&mut overlay, &mut decoder, &externals).space()?;
        system.overlays.add(title.into(), overlay);
    }
    decoder.finish()
}
