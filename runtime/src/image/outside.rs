//! What items refer to outside the heap: files, and the texts that programs were read from.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::refusal;
use super::wire::{Intake, Outlet, damaged, require, sound};
use crate::engine::System;
use crate::host::{Bookmark, Format, Host, Tape};
use crate::item::{FileId, Item};
use crate::store::{Outcome, Place, SourceId};
use crate::text::Progress;

/// They come first in the numbering, and mean those of whichever process has the image.
const STANDARD_FILES: [FileId; 3] = [Host::INPUT, Host::OUTPUT, Host::ERRORS];

/// Things in the order of their first mention.
pub struct Roll<T> {
    listed: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Copy + Eq + Hash> Roll<T> {
    fn starting_with(first: &[T]) -> Roll<T> {
        Roll {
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

/// What a writer has met.
pub struct References {
    pub files: Roll<FileId>,
    pub sources: Roll<SourceId>,
}

impl Default for References {
    fn default() -> References {
        References {
            files: Roll::starting_with(&STANDARD_FILES),
            sources: Roll::starting_with(&[]),
        }
    }
}

/// What the numbers mean to a reader.
pub struct Surroundings<'image> {
    files: Vec<FileId>,
    /// With its text, if places in it have to be checked.
    sources: Vec<(SourceId, Option<&'image str>)>,
    /// Whether a record type is taken for one that the reader has declared alike.
    pub shares_record_types: bool,
}

impl Surroundings<'_> {
    pub fn file(&self, number: usize) -> Outcome {
        sound(self.files.get(number).map(|&id| Item::from(id)))
    }

    pub fn place(&self, (number, start, end): (usize, u32, u32)) -> Outcome<Place> {
        let &(source, text) = sound(self.sources.get(number))?;
        let fits = text.is_none_or(|text| text.get(start as usize..end as usize).is_some());
        sound(fits.then_some(Place { source, start, end }))
    }
}

impl References {
    pub fn file_items(&self) -> Vec<Item> {
        self.files.listed.iter().map(|&id| id.into()).collect()
    }

    /// For a reader in the same process.
    pub fn unchanged(&self) -> Surroundings<'static> {
        Surroundings {
            files: self.files.listed.clone(),
            sources: self.sources.listed.iter().map(|&id| (id, None)).collect(),
            shares_record_types: false,
        }
    }

    pub fn write(&self, system: &System, outlet: &mut Outlet) -> Outcome<()> {
        outlet.put(self.sources.listed.len());
        for &id in &self.sources.listed {
            let source = system.store.sources.get(id);
            outlet.put((&source.name, &source.text));
        }
        let files = &self.files.listed[STANDARD_FILES.len()..];
        outlet.put(files.len());
        (files.iter()).try_for_each(|&id| write_tape(system.host.tape(id), outlet))
    }
}

/// Gives `system` the sources and the files of an image.
pub fn read<'image>(
    system: &mut System,
    intake: &mut Intake<'image>,
) -> Outcome<Surroundings<'image>> {
    let mut surroundings: Surroundings = References::default().unchanged();
    for _ in 0..intake.count()? {
        let (name, text): (&str, &str) = intake.take()?;
        let id = system.store.sources.add(name.into(), text.into());
        surroundings.sources.push((id, Some(text)));
    }
    for _ in 0..intake.count()? {
        let id = system.host.mount(read_tape(intake)?);
        surroundings.files.push(id);
    }
    Ok(surroundings)
}

fn write_tape(tape: &Tape, outlet: &mut Outlet) -> Outcome<()> {
    let Some((path, bookmark)) = tape.bookmark() else {
        let name = &tape.name;
        return Err(refusal(format!(
            "the open file {name} could not be reopened"
        )));
    };
    let format = tape.format;
    outlet.put((path, format.width, format.line_length));
    outlet.put((format.is_plain, format.carriage, format.echoes));
    match bookmark {
        Bookmark::Start => outlet.put("start"),
        Bookmark::End(None) => outlet.put("end"),
        Bookmark::End(Some(column)) => outlet.put(("midline", column)),
        Bookmark::Closed => outlet.put("closed"),
        Bookmark::Within(progress, gave_item) => {
            outlet.put(("within", progress.lines, progress.rest_of_line, gave_item));
        }
    }
    Ok(())
}

fn read_tape(intake: &mut Intake) -> Outcome<Tape> {
    let (path, width, line_length): (&str, _, _) = intake.take()?;
    let (is_plain, carriage, echoes) = intake.take()?;
    let is_credible = |length: Option<usize>| length.is_none_or(|it| Format::LENGTHS.contains(&it));
    require(is_credible(width) && is_credible(line_length))?;
    let bookmark = match intake.take()? {
        "start" => Bookmark::Start,
        "end" => Bookmark::End(None),
        "midline" => {
            // The count must have room to go on.
            let column = Some(intake.take()?).filter(|&column| column <= usize::MAX / 2);
            Bookmark::End(Some(sound(column)?))
        }
        "closed" => Bookmark::Closed,
        "within" => {
            let (lines, rest_of_line, gave_item): (_, Option<String>, _) = intake.take()?;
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
