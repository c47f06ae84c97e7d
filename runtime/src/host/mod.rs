//! The world outside the heap: files, the command line, and how the run is going.

mod bundle;
mod decoding;
mod identity;
mod input;
mod memory;
mod os_text;
mod output;
mod reading;
mod tape;
mod writing;

use std::cell::Cell;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

pub use bundle::{Bundle, file_identity};
pub use identity::{Inode, descriptor_named, is_same_file, real_folder};
pub(crate) use memory::Budget;
pub use os_text::{os_to_text, text_to_os};
pub use tape::{Bookmark, Format, Tape};

use crate::item::FileId;
use crate::store::{Fault, FaultKind, Outcome, Transfer, Unwind};
use crate::text::LineIndex;

/// What a tape counts for: about the memory that it takes when it is not open.
const TAPE_BYTES: usize = 256;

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
    /// How many errors have been reported.
    pub error_count: usize,
    /// Whether reports on [`Host::ERRORS`] are in colour.
    pub has_colour: bool,
    pub(crate) line_index: LineIndex,
    /// The tapes whose commands are running, innermost last.
    pub(crate) decks: Vec<FileId>,
    tapes: Vec<Tape>,
    /// The tapes that may hold output not yet sent.
    writers: Vec<FileId>,
    warnings: Vec<Fault>,
    /// Why standard output was given up, which ends the program.
    output_failure: Option<Fault>,
    /// A dump is written where no error can be signalled, so its failure waits here.
    dump_failure: Cell<Option<io::Error>>,
    /// Kept between calls, so that printing does not allocate.
    scratch: String,
}

impl Default for Host {
    fn default() -> Host {
        Host::new(Tape::standard_input(), Tape::standard_output())
    }
}

impl Host {
    pub const INPUT: FileId = FileId(0);
    pub const OUTPUT: FileId = FileId(1);
    pub const ERRORS: FileId = FileId(2);

    /// A host with these standard files, which reports on the process's standard error.
    pub fn new(input: Tape, output: Tape) -> Host {
        let errors = Tape::writing("standard error", io::stderr(), true);
        Host {
            arguments: Vec::new(),
            aliases: Vec::new(),
            fails_fast: false,
            is_read_only: false,
            error_count: 0,
            has_colour: anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never,
            line_index: LineIndex::default(),
            decks: Vec::new(),
            tapes: vec![input, output, errors],
            writers: vec![Host::OUTPUT],
            warnings: Vec::new(),
            output_failure: None,
            dump_failure: Cell::new(None),
            scratch: String::new(),
        }
    }

    pub fn mount(&mut self, tape: Tape) -> FileId {
        self.tapes.push(tape);
        FileId(self.tapes.len() as u32 - 1)
    }

    /// A built-in that mounts a tape calls this first. Tapes are never freed, and are not in the
    /// heap, but may take as much room as its `limit`.
    pub(crate) fn check_room_for_tape(&self, limit: usize) -> Outcome<()> {
        if self.tapes.len() < (limit / TAPE_BYTES).min(u32::MAX as usize) {
            return Ok(());
        }
        let fault = Fault::new(FaultKind::Heap, "there is no room for another tape");
        Err(fault
            .help("`--heap SIZE` sets how many there may be")
            .into())
    }

    pub fn tape(&self, id: FileId) -> &Tape {
        &self.tapes[id.0 as usize]
    }

    pub fn tape_mut(&mut self, id: FileId) -> &mut Tape {
        &mut self.tapes[id.0 as usize]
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

    /// Writes a piece of a dump, on the process's own standard output.
    pub(crate) fn write_dump(&self, text: &str) {
        if let Err(error) = writeln!(io::stdout(), "{text}") {
            self.dump_failure.set(Some(error));
        }
    }

    pub(crate) fn check_dump(&mut self) -> Outcome<()> {
        let failure = self.dump_failure.take();
        failure.map_or(Ok(()), |error| Err(self.give_up("standard output", &error)))
    }

    /// Sends all that has been written, and gives an error for each file that would not take it.
    pub fn finish(&mut self) -> Vec<Fault> {
        // The program is ending already.
        let _ = self.check_dump();
        let writers = self.writers.clone().into_iter();
        let failures = writers.filter_map(|id| self.flush(id).err()?.into_fault().ok());
        let mut faults: Vec<Fault> = failures.collect();
        faults.extend(self.output_failure.take());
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

    /// A program whose standard output has failed cannot usefully go on. If its reader has merely
    /// gone away, nothing is wrong.
    fn give_up(&mut self, output: &str, error: &io::Error) -> Unwind {
        if error.kind() != io::ErrorKind::BrokenPipe {
            self.output_failure = Some(file_fault("write", output, error));
        }
        Transfer::Exit(None).into()
    }
}

/// The processor time that the process has used.
pub fn processor_time() -> Duration {
    Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default()
}

/// The error for a failure to `verb` the file called `name`.
pub fn file_fault(verb: &str, name: &str, error: &io::Error) -> Fault {
    let reason = reason_of(error);
    Fault::new(FaultKind::File, format!("cannot {verb} {name}: {reason}"))
}

/// What the operating system says of `error`, without its number.
pub(crate) fn reason_of(error: &io::Error) -> String {
    let reason = error.to_string();
    reason.split(" (os error").next().unwrap_or_default().into()
}
