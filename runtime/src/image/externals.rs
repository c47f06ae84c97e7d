//! What items refer to outside the heap: files, and the texts that programs were read from.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::errors::{damaged, or_damaged, refusal, require};
use super::wire::{Decoder, Encoder};
use crate::engine::System;
use crate::host::{Bookmark, Format, Host, Tape};
use crate::item::{FileId, Item};
use crate::store::{Outcome, Place, SourceId};
use crate::text::Progress;

/// They come first in the numbering, and mean those of whichever process has the image.
const STANDARD_FILES: [FileId; 3] = [Host::INPUT, Host::OUTPUT, Host::ERRORS];

/// Things in the order of their first mention.
pub struct IndexedSet<T> {
    listed: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Copy + Eq + Hash> IndexedSet<T> {
    fn starting_with(first: &[T]) -> IndexedSet<T> {
        IndexedSet {
            listed: first.to_vec(),
            numbers: first.iter().copied().zip(0..).collect(),
        }
    }

    pub fn number(&mut self, thing: T) -> usize {
        *self.numbers.entry(thing).or_insert_with(|| {
            self.listed.push(thing);
            self.listed.len() - 1
        })
    }
}

/// The files and the sources that a writer has met, by the numbers that it gave them.
pub struct References {
    pub files: IndexedSet<FileId>,
    pub sources: IndexedSet<SourceId>,
}

impl Default for References {
    fn default() -> References {
        References {
            files: IndexedSet::starting_with(&STANDARD_FILES),
            sources: IndexedSet::starting_with(&[]),
        }
    }
}

/// The files and the sources that those numbers stand for in the system that is reading.
pub struct Externals<'image> {
    files: Vec<FileId>,
    /// With its text, if places in it have to be checked.
    sources: Vec<(SourceId, Option<&'image str>)>,
    /// Whether a record type is taken for one that the reader has declared alike.
    pub shares_record_types: bool,
}

impl Externals<'_> {
    pub fn file(&self, number: usize) -> Outcome {
        or_damaged(self.files.get(number).map(|&id| Item::from(id)))
    }

    pub fn place(&self, (number, start, end): (usize, u32, u32)) -> Outcome<Place> {
        let &(source, text) = or_damaged(self.sources.get(number))?;
        let fits = text.is_none_or(|text| text.get(start as usize..end as usize).is_some());
        or_damaged(fits.then_some(Place { source, start, end }))
    }
}

impl References {
    pub fn file_items(&self) -> Vec<Item> {
        self.files.listed.iter().map(|&id| id.into()).collect()
    }

    /// For a reader in the same process.
    pub fn unchanged(&self) -> Externals<'static> {
        Externals {
            files: self.files.listed.clone(),
            sources: self.sources.listed.iter().map(|&id| (id, None)).collect(),
            shares_record_types: false,
        }
    }

    pub fn write(&self, system: &System, encoder: &mut Encoder) -> Outcome<()> {
        encoder.put(self.sources.listed.len());
        for &id in &self.sources.listed {
            let source = system.store.sources.get(id);
            encoder.put((&source.name, &source.text));
        }
        let files = &self.files.listed[STANDARD_FILES.len()..];
        encoder.put(files.len());
        (files.iter()).try_for_each(|&id| write_tape(system.host.tape(id), encoder))
    }
}

/// Gives `system` the sources and the files of an image.
pub fn read<'image>(
    system: &mut System,
    decoder: &mut Decoder<'image>,
) -> Outcome<Externals<'image>> {
    let mut externals: Externals = References::default().unchanged();
    for _ in 0..decoder.count()? {
        let (name, text): (&str, &str) = decoder.take()?;
        let id = system.store.sources.add(name.into(), text.into());
        externals.sources.push((id, Some(text)));
    }
    for _ in 0..decoder.count()? {
        let id = system.host.mount(read_tape(decoder)?);
        externals.files.push(id);
    }
    Ok(externals)
}

fn write_tape(tape: &Tape, encoder: &mut Encoder) -> Outcome<()> {
    let Some((path, bookmark)) = tape.bookmark() else {
        let name = &tape.name;
        return Err(refusal(format!(
            "the open file {name} could not be reopened"
        )));
    };
    let format = tape.format;
    encoder.put((path, format.width, format.line_length));
    encoder.put((format.is_plain, format.carriage, format.echoes));
    match bookmark {
        Bookmark::Start => encoder.put("start"),
        Bookmark::End(None) => encoder.put("end"),
        Bookmark::End(Some(column)) => encoder.put(("midline", column)),
        Bookmark::Closed => encoder.put("closed"),
        Bookmark::Within(progress, gave_item) => {
            encoder.put(("within", progress.lines, progress.rest_of_line, gave_item));
        }
    }
    Ok(())
}

fn read_tape(decoder: &mut Decoder) -> Outcome<Tape> {
    let (path, width, line_length): (&str, _, _) = decoder.take()?;
    let (is_plain, carriage, echoes) = decoder.take()?;
    let is_credible = |length: Option<usize>| length.is_none_or(|it| Format::LENGTHS.contains(&it));
    require(is_credible(width) && is_credible(line_length))?;
    let bookmark = match decoder.take()? {
        "start" => Bookmark::Start,
        "end" => Bookmark::End(None),
        "midline" => {
            // The count must have room to go on.
            let column = Some(decoder.take()?).filter(|&column| column <= usize::MAX / 2);
            Bookmark::End(Some(or_damaged(column)?))
        }
        "closed" => Bookmark::Closed,
        "within" => {
            let (lines, rest_of_line, gave_item): (_, Option<String>, _) = decoder.take()?;
            require(rest_of_line.iter().all(|it| it.lines().count() <= 1))?;
            Bookmark::Within(
                Progress {
                    lines,
                    rest_of_line,
                },
                gave_item,
            )
        }
        _ => return Err(damaged()),
    };
    let mut tape = Tape::left_at(path, bookmark);
    tape.format = Format {
        width,
        line_length,
        is_plain,
        carriage,
        echoes,
        prompts: false,
    };
    Ok(tape)
}
