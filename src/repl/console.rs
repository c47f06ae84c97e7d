//! Getting one whole entry: from the line editor, or line by line where there can be none.

use std::io::{self, IsTerminal, Write};

use balm_runtime::engine::{System, signals};
use balm_runtime::host::{Descriptor, Host, Tape, file_fault};
use balm_runtime::store::Outcome;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config};

use super::editor::Assistant;
use super::entry::Syntax;
use super::{history, recover, tty};

/// Terminals that cannot move their cursor.
const DUMB: [&str; 3] = ["dumb", "cons25", "emacs"];

type Editor = rustyline::Editor<Assistant, MemHistory>;

/// How much of the system's standard input and output is a terminal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Terminal {
    None,
    /// Its input, which comes a line at a time.
    Lines,
    /// Both, so that a line can be edited.
    Screen,
}

impl Terminal {
    pub fn detect(has_own_input: bool, has_own_output: bool) -> Terminal {
        let is_dumb = |name: String| DUMB.contains(&name.to_lowercase().as_str());
        if !has_own_input || !io::stdin().is_terminal() {
            Terminal::None
        } else if !has_own_output
            || !io::stdout().is_terminal()
            || std::env::var("TERM").is_ok_and(is_dumb)
        {
            Terminal::Lines
        } else {
            Terminal::Screen
        }
    }
}

pub struct Console {
    terminal: Terminal,
    /// Made at the first prompt, which most programs never reach.
    editor: Option<Editor>,
}

impl Console {
    pub fn new(terminal: Terminal) -> Console {
        let editor = None;
        Console { terminal, editor }
    }

    /// `None` at the end of the input. An entry that the user gives up is empty.
    pub fn read(&mut self, system: &mut System, prompt: &str) -> Outcome<Option<String>> {
        let syntax = Syntax::current(system)?;
        // The user may now look at the files, or never come back.
        system.host.finish_line(Host::OUTPUT)?;
        while let Err(unwind) = system.host.flush_files() {
            recover(system, unwind)?;
        }
        self.reopen_input(system);
        match self.terminal {
            Terminal::Screen => match self.edit(system, prompt, syntax) {
                Ok(entry) => Ok(Some(entry)),
                Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
                Err(ReadlineError::Eof) => Ok(None),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    let fault =
                        file_fault("read", "the entry", &io::Error::other("it is not UTF-8"));
                    recover(system, fault.into()).map(|()| Some(String::new()))
                }
                Err(error) => {
                    Err(file_fault("read", "the terminal", &io::Error::other(error)).into())
                }
            },
            _ => read_lines(system, prompt, &syntax),
        }
    }

    /// Ctrl-D ends what one command reads from a terminal, and not what the next one does.
    fn reopen_input(&self, system: &mut System) {
        if self.terminal != Terminal::None {
            let input = system.host.tape_mut(Host::INPUT);
            input.format = std::mem::replace(input, Tape::standard_input()).format;
        }
    }

    fn edit(&mut self, system: &System, prompt: &str, syntax: Syntax) -> rustyline::Result<String> {
        let editor = match &mut self.editor {
            Some(editor) => editor,
            none => none.insert(new_editor()?),
        };
        let names = &system.store.names;
        let with_values = names
            .all()
            .filter(|&name| system.has_value(name) && names.is_visible(name));
        let with_values = with_values.map(|name| names.text(name).to_owned());
        editor.set_helper(Some(Assistant::new(syntax, with_values.collect())));
        let entry = tty::lend(|| read_entry(editor, prompt))?;
        if !entry.trim().is_empty()
            && editor.add_history_entry(&entry)?
            && let Some(path) = history::path()
        {
            // Without its file, the history lasts for this run.
            let _ = history::add(&path, &entry);
        }
        Ok(entry)
    }
}

/// A long paste comes from the editor a line at a time, and any other entry all at once.
fn read_entry(editor: &mut Editor, prompt: &str) -> rustyline::Result<String> {
    let mut text = editor.readline(prompt)?;
    loop {
        if let Some(entry) = editor.helper_mut().and_then(|it| it.complete_entry(&text)) {
            return Ok(entry);
        }
        tty::stay_raw()?;
        text = match editor.readline("") {
            // Ctrl-D leaves only from an empty entry.
            Err(ReadlineError::Eof) => return Err(ReadlineError::Interrupted),
            outcome => outcome?,
        };
    }
}

fn new_editor() -> rustyline::Result<Editor> {
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .max_history_size(history::LENGTH)?
        .build();
    let memory = MemHistory::with_config(&config);
    let mut editor = Editor::with_history(config, memory)?;
    // There is no file at first.
    let earlier = history::path().and_then(|path| history::load(&path).ok());
    for entry in earlier.unwrap_or_default() {
        editor.add_history_entry(entry)?;
    }
    Ok(editor)
}

fn read_lines(system: &mut System, prompt: &str, syntax: &Syntax) -> Outcome<Option<String>> {
    let is_prompted = system.host.tape(Host::INPUT).format.prompts;
    let show = |text: &str| {
        if is_prompted {
            // A prompt that cannot be shown does no harm.
            let _ = Descriptor::standard_error().write_all(text.as_bytes());
        }
    };
    let mut entry = String::new();
    show(prompt);
    loop {
        match system.host.read_line(&mut system.store, Host::INPUT) {
            Ok(Some(line)) => entry.extend(line),
            Ok(None) => {
                show("\n");
                return Ok(Some(entry).filter(|entry| !entry.is_empty()));
            }
            Err(unwind) if unwind.is_interrupt() && !signals::is_ending() => {
                show("\n");
                return Ok(Some(String::new()));
            }
            Err(unwind) => return Err(unwind),
        }
        match &syntax.lacking(&entry)[..] {
            [] => return Ok(Some(entry)),
            lacking => show(&format!("(to finish, type {}) ", lacking.join(" "))),
        }
        entry.push('\n');
    }
}
