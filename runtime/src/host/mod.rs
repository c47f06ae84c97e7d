//! The world outside the heap: files, the command line, and how the run is going.

mod appending;
mod bundle;
mod changes;
mod decoding;
mod descriptor;
mod descriptor_limit;
mod identity;
mod input;
mod legacy;
mod memory;
mod os_text;
mod output;
mod reading;
mod replacing;
mod sigpipe;
mod streams;
mod tape;
mod tape_table;
mod waiting;
mod writing;

use std::cell::Cell;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

pub use bundle::Bundle;
pub(crate) use bundle::Entry;
pub use descriptor::Descriptor;
pub use identity::{Inode, descriptor_named, is_same_file, is_stream, real_folder};
pub use legacy::decode_line;
pub(crate) use memory::Budget;
pub use os_text::{os_to_text, path_meant, text_to_os};
pub use replacing::{not_ordinary, replace_file};
pub use tape::{Bookmark, Format, Tape};

use crate::item::FileId;
use crate::store::{Fault, FaultKind, Outcome, Transfer, Unwind, interrupt};
use crate::text::LineIndex;
use changes::Changes;
use tape_table::TapeTable;
use waiting::is_interruption;
use writing::Writers;

/// The most warnings that one command gets. It may call TRANSLATE without end.
const WARNING_LIMIT: usize = 1000;

pub struct Host {
    /// The words after the program on the command line.
    pub arguments: Vec<String>,
    /// Names that FILE takes to mean other paths, as TAPE3 does on the control card.
    pub aliases: Vec<(String, PathBuf)>,
    /// Whether the first error ends the program.
    pub fails_fast: bool,
    /// Whether files on disk may not be written, as during a build.
    pub is_read_only: bool,
    /// Whether it is an error to read standard input, as during a build.
    pub withholds_input: bool,
    /// Whether it is no failure that the reader of standard output goes away, as in a pipeline.
    pub is_filter: bool,
    /// How many errors have been reported.
    pub error_count: usize,
    /// Whether reports on [`Host::ERRORS`] are in colour.
    pub has_colour: bool,
    pub(crate) line_index: LineIndex,
    /// The tapes whose commands are running, innermost last.
    pub decks: Vec<FileId>,
    tapes: TapeTable,
    writers: Writers,
    changes: Changes,
    warnings: Vec<Fault>,
    /// Why standard output was given up, which ends the program.
    output_failure: Option<Fault>,
    /// Why output was lost from tapes that the program no longer had.
    failures: Vec<Fault>,
    /// A dump is written where no error can be signalled, so its failure waits here.
    dump_failure: Cell<Option<io::Error>>,
    /// Kept between calls, so that printing does not allocate.
    scratch: String,
}

impl Default for Host {
    fn default() -> Host {
        Host::new(Tape::shared_input(), Tape::standard_output())
    }
}

impl Host {
    pub const INPUT: FileId = FileId(0);
    pub const OUTPUT: FileId = FileId(1);
    pub const ERRORS: FileId = FileId(2);

    /// A host with these standard files, which reports on the process's standard error.
    pub fn new(input: Tape, output: Tape) -> Host {
        let errors = Tape::unbuffered("standard error", Descriptor::standard_error());
        Host {
            arguments: Vec::new(),
            aliases: Vec::new(),
            fails_fast: false,
            is_read_only: false,
            withholds_input: false,
            is_filter: false,
            error_count: 0,
            has_colour: anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never,
            line_index: LineIndex::default(),
            decks: Vec::new(),
            tapes: TapeTable::new([input, output, errors]),
            writers: Writers::default(),
            changes: Changes::default(),
            warnings: Vec::new(),
            output_failure: None,
            failures: Vec::new(),
            dump_failure: Cell::new(None),
            scratch: String::new(),
        }
    }

    /// Queues a warning, which the executive reports before it next evaluates a command.
    pub fn warn(&mut self, warning: Fault) {
        if self.warnings.len() < WARNING_LIMIT {
            self.warnings.push(warning);
        }
    }

    pub fn take_warnings(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.warnings)
    }

    /// Writes a piece of a dump, on the process's own standard output, and gives whether it could.
    pub(crate) fn write_dump(&self, text: &str) -> bool {
        let written = Descriptor::standard_output().write_all(format!("{text}\n").as_bytes());
        (written.map_err(|error| self.dump_failure.set(Some(error)))).is_ok()
    }

    pub(crate) fn check_dump(&mut self) -> Outcome<()> {
        let failure = self.dump_failure.take();
        failure.map_or(Ok(()), |error| Err(self.give_up("standard output", &error)))
    }

    /// Sends all that has been written, and gives an error for each file that would not take it.
    /// If an interrupt has cut that short, it is the last of them.
    pub fn finish(&mut self) -> Vec<Fault> {
        // The program is ending already.
        let _ = self.check_dump();
        let (mut faults, mut interruption) = (std::mem::take(&mut self.failures), None);
        for id in self.writers.all.clone() {
            match self.tape_mut(id).flush() {
                Ok(()) => {}
                // It is not answered yet, so that it ends the wait for the other files too.
                Err(error) if is_interruption(&error) => interruption = Some(error),
                Err(error) => faults.extend(self.write_failure(id, &error).into_fault().ok()),
            }
        }
        faults.extend(self.output_failure.take());
        faults.extend(interruption.map(|_| interrupt::answering_fault()));
        faults
    }

    /// The error for a failure to `verb` a tape.
    pub(crate) fn failure(&self, verb: &str, id: FileId, error: &io::Error) -> Unwind {
        file_fault(verb, &self.tape(id).name, error).into()
    }

    fn write_failure(&mut self, id: FileId, error: &io::Error) -> Unwind {
        match id {
            Host::OUTPUT => self.give_up(&self.tape(id).name.clone(), error),
            _ => self.failure("write", id, error),
        }
    }

    /// A program whose standard output has failed cannot usefully go on.
    fn give_up(&mut self, output: &str, error: &io::Error) -> Unwind {
        if is_interruption(error) {
            return interrupt::answer();
        } else if !(self.is_filter && error.kind() == io::ErrorKind::BrokenPipe) {
            self.output_failure = Some(file_fault("write", output, error));
        }
        Transfer::Exit(None).into()
    }
}

/// The processor time that the process has used.
pub fn processor_time() -> Duration {
    Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default()
}

/// The error for a failure to `verb` the file called `name`, or the interrupt that caused it.
pub fn file_fault(verb: &str, name: &str, error: &io::Error) -> Fault {
    if is_interruption(error) {
        return interrupt::answering_fault();
    }
    let reason = reason_of(error);
    Fault::new(FaultKind::File, format!("cannot {verb} {name}: {reason}"))
}

/// What the operating system says of `error`, without its number.
pub(crate) fn reason_of(error: &io::Error) -> String {
    let reason = error.to_string();
    reason.split(" (os error").next().unwrap_or_default().into()
}
