//! Reading commands, items and lines from tapes.

use std::io::{self, Write};

use super::decoding::Taken;
use super::input::Lines;
use super::{Descriptor, Host, Tape, descriptor_named, file_fault};
use crate::item::{FileId, Item};
use crate::store::{Fault, Outcome, Store, Transfer, Unwind, interrupt};
use crate::text::{Command, Cursor, Input, Supply};

const PROMPT: &str = "- ";
const CONTINUATION_PROMPT: &str = "  ";

impl Host {
    /// Has `reader` take a command from a tape. The text is kept, so that it has places and
    /// reports can quote it. It gives `None` at the end.
    pub fn read_command(
        &mut self,
        store: &mut Store,
        id: FileId,
        reader: impl FnOnce(Input) -> Outcome<Option<Command>>,
    ) -> Outcome<Option<Command>> {
        let prompts = self.tape(id).format.prompts;
        self.reading(store, id, |store, mut open| {
            open.feed.prompt = prompts.then_some(PROMPT);
            open.cursor.record(&mut store.sources, open.feed.name);
            reader(open.input(store))
        })
    }

    /// Has `reader` take an item of data from a tape. It gives `None` at the end.
    pub fn read_item(
        &mut self,
        store: &mut Store,
        id: FileId,
        reader: impl FnOnce(Input) -> Outcome<Option<Item>>,
    ) -> Outcome<Option<Item>> {
        self.reading(store, id, |store, mut open| {
            *open.gave_item = true;
            reader(open.input(store))
        })
    }

    /// The characters of the next line, or `None` at the end.
    pub fn read_line(&mut self, store: &mut Store, id: FileId) -> Outcome<Option<Vec<char>>> {
        self.reading(store, id, |store, mut open| {
            *open.gave_item = false;
            let line = open.cursor.line(store, &mut open.feed)?;
            Ok(line.map(|line| line.chars().collect()))
        })
    }

    /// Whether there is no more of what the program last took from the tape: items, or lines.
    pub fn is_at_end(&mut self, store: &mut Store, id: FileId) -> Outcome<bool> {
        let is_at_end = self.reading(store, id, |store, mut open| {
            let lacks = match open.gave_item {
                true => Cursor::lacks_items,
                false => Cursor::lacks_lines,
            };
            let is_at_end = lacks(open.cursor, store, &mut open.feed)?;
            *open.end_found_at = is_at_end.then(|| open.cursor.lines_begun());
            Ok(Some(is_at_end))
        })?;
        Ok(is_at_end.unwrap_or(true))
    }

    fn would_read_standard_input(&self, id: FileId) -> bool {
        let tape = self.tape(id);
        let descriptor = || tape.path().and_then(descriptor_named);
        id == Host::INPUT || (tape.is_unopened() && descriptor() == Some(libc::STDIN_FILENO))
    }

    /// Runs `action` on a tape, unless it is being written and so has nothing left.
    fn reading<T>(
        &mut self,
        store: &mut Store,
        id: FileId,
        action: impl FnOnce(&mut Store, OpenTape) -> Outcome<Option<T>>,
    ) -> Outcome<Option<T>> {
        if self.withholds_input && self.would_read_standard_input(id) {
            return Err(self.failure("read", id, &io::Error::other("a build has no input")));
        }
        if self.tape(id).is_unopened() {
            self.flush_files()?;
            let opened = self.tape_mut(id).open_to_read();
            self.tapes.check_budget();
            opened.map_err(|error| self.failure("read", id, &error))?;
        }
        let Some([tape, output]) = self.tapes.with_output(id) else {
            return Err(self.failure("read", id, &io::Error::other("it is only for writing")));
        };
        let echoes = tape.format.echoes;
        let (name, input) = tape.named_input();
        let Some(input) = input.map_err(|error| file_fault("read", name, &error))? else {
            return Ok(None);
        };
        let mut output_error = None;
        let (limit, terminator) = (store.text_limit(), store.notation.terminator);
        let outcome = action(
            store,
            OpenTape {
                cursor: &mut input.cursor,
                gave_item: &mut input.gave_item,
                end_found_at: &mut input.end_found_at,
                warnings: &mut self.warnings,
                feed: Feed {
                    name,
                    lines: &mut input.lines,
                    output,
                    output_error: &mut output_error,
                    limit,
                    terminator,
                    echoes,
                    prompt: None,
                },
            },
        );
        match output_error {
            Some(error) => Err(self.write_failure(Host::OUTPUT, &error)),
            None => outcome,
        }
    }
}

/// The parts of a host that reading needs.
struct OpenTape<'a> {
    cursor: &'a mut Cursor,
    gave_item: &'a mut bool,
    end_found_at: &'a mut Option<usize>,
    warnings: &'a mut Vec<Fault>,
    feed: Feed<'a>,
}

impl OpenTape<'_> {
    fn input<'a>(&'a mut self, store: &'a mut Store) -> Input<'a> {
        Input {
            store,
            cursor: self.cursor,
            name: self.feed.name,
            supply: &mut self.feed,
            warnings: self.warnings,
        }
    }
}

/// Supplies lines, and does what standard output needs as they are read.
struct Feed<'a> {
    name: &'a str,
    lines: &'a mut Lines,
    output: &'a mut Tape,
    output_error: &'a mut Option<io::Error>,
    /// The most text that may be in hand.
    limit: usize,
    terminator: Option<u8>,
    echoes: bool,
    prompt: Option<&'static str>,
}

impl Feed<'_> {
    fn on_output(&mut self, action: impl FnOnce(&mut Tape) -> io::Result<()>) -> Outcome<()> {
        action(self.output).map_err(|error| {
            *self.output_error = Some(error);
            Transfer::Exit(None).into()
        })
    }

    /// Whoever supplies the input may be waiting to see the output first.
    fn wait(&mut self) -> Outcome<()> {
        self.on_output(Tape::flush)?;
        if let Some(prompt) = self.prompt {
            // A prompt that cannot be shown does no harm.
            let _ = Descriptor::standard_error().write_all(prompt.as_bytes());
        }
        interrupt::check()?;
        let filled = self.lines.decoder.fill();
        filled.map_err(|error| self.failure(&error))
    }

    #[cold]
    fn give_up(&mut self) -> Unwind {
        let megabytes = self.limit >> 20;
        let reason = format!("a line or a string is longer than {megabytes} MB");
        let error = self.lines.decoder.abandon(io::Error::other(reason));
        self.failure(&error)
    }

    fn failure(&self, error: &io::Error) -> Unwind {
        file_fault("read", self.name, error).into()
    }
}

impl Supply for Feed<'_> {
    fn more(&mut self, text: &mut String) -> Outcome<bool> {
        let start = text.len();
        loop {
            match self
                .lines
                .take(text, self.terminator)
                .map_err(|error| self.failure(&error))?
            {
                Taken::Text => break,
                Taken::Starved if start + self.lines.decoder.backlog() > self.limit => {
                    return Err(self.give_up());
                }
                Taken::Starved => self.wait()?,
                Taken::End => return Ok(false),
            }
        }
        let line = &text[start..];
        if self.prompt.is_some() && !line.trim().is_empty() {
            self.prompt = Some(CONTINUATION_PROMPT);
        }
        if self.echoes {
            self.on_output(|output| output.put(line))?;
        }
        Ok(true)
    }
}
