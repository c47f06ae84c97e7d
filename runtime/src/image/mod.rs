//! Images: the whole state of a system as bytes that any later release can read.
//!
//! `docs/images.md` defines the format. The same encoding carries items between overlays.
//!
//! - `envelope`: the header and the checksum.
//! - `wire`: numbers, text and the kinds of item.
//! - `writer`, `reader`: items, with their sharing and cycles. `numbering` finds the sharing.
//! - `space`: the variables and namesets of one name space.
//! - `outside`: the files and the source texts that items refer to.
//! - `parcel`: one item, between overlays.

mod envelope;
mod numbering;
mod outside;
mod parcel;
mod reader;
mod space;
mod wire;
mod writer;

use std::path::Path;

pub use parcel::Parcel;

use crate::engine::System;
use crate::store::{Fault, FaultKind, Outcome, Unwind};
use outside::References;
use reader::Reader;
use wire::{Intake, Kind, Outlet, damaged};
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
    let (mut outlet, mut references) = (Outlet::default(), References::default());
    Writer::new(original, &mut outlet, &mut references, Naming::Identity).space()?;
    let (mut intake, surroundings) = (Intake::current(&outlet.bytes), references.unchanged());
    Reader::new(copy, &mut intake, &surroundings).space()
}

/// The tables, and the name spaces that follow them. The tables are known only at the end.
fn encode(system: &System) -> Outcome<[Vec<u8>; 2]> {
    let (mut spaces, mut references) = (Outlet::default(), References::default());
    Writer::new(system, &mut spaces, &mut references, Naming::Identity).space()?;
    let titles = system.overlays.titles();
    spaces.put(titles.len());
    for title in titles {
        let overlay = system.overlays.idle(&title)?;
        spaces.put(&*title);
        let written = Writer::new(overlay, &mut spaces, &mut references, Naming::Identity).space();
        written.map_err(|unwind| reworded(unwind, |it| format!("in the overlay {title}, {it}")))?;
    }
    let mut tables = Outlet::default();
    tables.put(Kind::NAMES);
    references.write(system, &mut tables)?;
    Ok([tables.bytes, spaces.bytes])
}

fn decode(system: &mut System, version: u64, body: &[u8]) -> Outcome<()> {
    let mut intake = Intake::with_table_of_kinds(version, body)?;
    let surroundings = outside::read(system, &mut intake)?;
    Reader::new(system, &mut intake, &surroundings).space()?;
    for _ in 0..intake.count()? {
        let title: &str = intake.take()?;
        if system.overlays.has(title) {
            return Err(damaged());
        }
        let mut overlay = system.boot_overlay()?;
        Reader::new(&mut overlay, &mut intake, &surroundings).space()?;
        system.overlays.add(title.into(), overlay);
    }
    intake.finish()
}

/// Why an image cannot be saved or resumed, in words that follow the name of its file.
fn refusal(reason: impl Into<String>) -> Unwind {
    Fault::new(FaultKind::File, reason).into()
}

fn failure(verb: &str, path: &Path, unwind: Unwind) -> Unwind {
    reworded(unwind, |reason| {
        format!("cannot {verb} {}: {reason}", path.display())
    })
}

fn reworded(mut unwind: Unwind, reword: impl FnOnce(&str) -> String) -> Unwind {
    if let Some(fault) = unwind
        .fault_mut()
        .filter(|it| it.kind != FaultKind::Interrupt)
    {
        fault.message = reword(&fault.message);
    }
    unwind
}
