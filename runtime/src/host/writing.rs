//! Writing items and text on tapes.

use std::io;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::{Host, Inode, Tape, file_fault};
use crate::item::{FileId, Item};
use crate::store::{Outcome, Store};
use crate::text::{self, Margin, Style};

const READ_ONLY: &str = "a build writes no files for the program";

/// The tapes that may hold output not yet sent.
pub(super) struct Writers {
    pub all: Vec<FileId>,
    /// Of the tapes on one file, only the one that last wrote it holds any. That keeps the order.
    by_file: FxHashMap<Inode, FileId>,
    latest: Option<FileId>,
}

impl Default for Writers {
    fn default() -> Writers {
        Writers {
            all: vec![Host::OUTPUT],
            by_file: FxHashMap::default(),
            latest: None,
        }
    }
}

impl Host {
    /// Adds `item` and then `ending` to the current line. If the item cannot be printed, nothing is.
    pub fn write_item(
        &mut self,
        store: &Store,
        id: FileId,
        item: Item,
        style: Style,
        ending: &str,
    ) -> Outcome<()> {
        let mut text = std::mem::take(&mut self.scratch);
        let tape = self.tape(id);
        match tape.format.width.filter(|_| style == Style::Readable) {
            None => text::print_onto(&mut text, store, item, style)?,
            Some(width) => {
                let margin = Margin {
                    width,
                    column: tape.column(),
                    indents: !tape.format.is_plain,
                };
                text::print_wrapped(&mut text, store, item, margin)?;
            }
        }
        text.push_str(ending);
        self.write(id, &text)?;
        text.clear();
        self.scratch = text;
        Ok(())
    }

    pub fn write(&mut self, id: FileId, text: &str) -> Outcome<()> {
        if id == Host::ERRORS {
            // The two may share a screen or a file, where their order matters.
            self.flush(Host::OUTPUT)?;
        }
        self.writing(id, |tape| tape.put(text))
    }

    /// Ends the current line, if one has been begun.
    pub fn finish_line(&mut self, id: FileId) -> Outcome<()> {
        self.writing(id, |tape| tape.output()?.finish_line())
    }

    /// Starts a new page: by the control character `1`, or without carriage control a form feed.
    pub fn eject(&mut self, id: FileId) -> Outcome<()> {
        self.finish_line(id)?;
        self.writing(id, |tape| match tape.format.carriage {
            Some(_) => tape.output()?.put("\n", Some('1')),
            None => tape.put("\u{C}"),
        })
    }

    pub fn end_file(&mut self, id: FileId) -> Outcome<()> {
        self.writing(id, Tape::end_here)
    }

    pub fn flush(&mut self, id: FileId) -> Outcome<()> {
        let flushed = self.tape_mut(id).flush();
        flushed.map_err(|error| self.write_failure(id, &error))
    }

    /// Lets a tape that is about to be opened see what others have written to its file.
    pub(crate) fn flush_before_opening(&mut self, id: FileId) -> Outcome<()> {
        if self.tape(id).is_unopened() {
            self.flush_files()?;
        }
        Ok(())
    }

    pub fn flush_files(&mut self) -> Outcome<()> {
        self.forget_idle_writers();
        let mut writers = self.writers.all.clone().into_iter();
        writers.try_for_each(|id| self.flush(id))
    }

    /// Sends what another tape has written to the file that this one has open.
    fn flush_other_writer(&mut self, id: FileId) -> Outcome<()> {
        let file = self.tape(id).inode();
        match file.and_then(|file| self.writers.by_file.get(&file)) {
            Some(&other) if other != id => self.flush(other),
            _ => Ok(()),
        }
    }

    pub(super) fn forget_idle_writers(&mut self) {
        let mut writers = std::mem::take(&mut self.writers);
        writers.all.retain(|&id| self.tape(id).is_writing());
        writers.by_file.retain(|_, id| self.tape(*id).is_writing());
        self.writers = writers;
    }

    /// Refuses a built-in that changes files, if none may be changed.
    pub(crate) fn check_writable(&self, builtin: &str) -> Outcome<()> {
        match self.is_read_only {
            true => Err(file_fault("run", builtin, &io::Error::other(READ_ONLY)).into()),
            false => Ok(()),
        }
    }

    fn writing(
        &mut self,
        id: FileId,
        action: impl FnOnce(&mut Tape) -> io::Result<()>,
    ) -> Outcome<()> {
        if !self.tape(id).is_writing() {
            if self.is_read_only {
                let error = io::Error::other(READ_ONLY);
                return Err(self.failure("write", id, &error));
            }
            self.open_to_write(id)?;
        }
        if self.writers.latest != Some(id) {
            self.flush_other_writer(id)?;
            let file = self.tape(id).inode();
            self.writers.by_file.extend(file.map(|file| (file, id)));
            self.writers.latest = Some(id);
        }
        action(self.tape_mut(id)).map_err(|error| self.write_failure(id, &error))
    }

    fn open_to_write(&mut self, id: FileId) -> Outcome<()> {
        self.flush_files()?;
        let opened = self.tape_mut(id).output().map(drop);
        self.tapes.check_budget();
        opened.map_err(|error| self.write_failure(id, &error))?;
        self.writers.all.push(id);
        self.writers.latest = None;
        if let Some(path) = self.tape(id).path().map(PathBuf::from) {
            self.note_change(&path);
        }
        Ok(())
    }
}
