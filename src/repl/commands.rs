//! The commands that start with `:`.

use balm_runtime::engine::System;
use balm_runtime::store::{Outcome, Transfer};

use super::{Next, Repl, breaks, help, inspect, misuse, running};

pub struct Command {
    /// Its name, and then what it takes.
    pub usage: &'static str,
    pub help: &'static str,
    /// It is given what follows the name, without the language's terminator.
    run: fn(&Repl, &mut System, &str) -> Outcome<Next>,
}

pub const AT_ANY_PROMPT: &[Command] = &[
    Command {
        usage: "help [NAME]",
        help: "this page, or help on a procedure or an operator",
        run: |_, system, name| help::help(system, name),
    },
    Command {
        usage: "search WORD",
        help: "the procedures whose names or help have WORD",
        run: |_, system, word| help::search(system, word),
    },
    Command {
        usage: "operators",
        help: "the operators in force, tightest first",
        run: |_, system, _| help::operators(system),
    },
    Command {
        usage: "load PATH",
        help: "run a file",
        run: |_, system, path| running::load(system, path),
    },
    Command {
        usage: "time COMMAND",
        help: "run it, and show its time, allocation and collections",
        run: running::time,
    },
    Command {
        usage: "profile COMMAND",
        help: "run it, and show the time in each procedure",
        run: running::profile,
    },
    Command {
        usage: "show NAME [STAGE]",
        help: "a procedure as source, xlisp, mbalm, clif or asm",
        run: |_, system, words| inspect::show(system, words),
    },
    Command {
        usage: "engine NAME",
        help: "which engine runs a procedure, and why",
        run: |_, system, name| inspect::engine(system, name),
    },
    Command {
        usage: "break [on|off]",
        help: "whether errors and Ctrl-C stop in a break loop",
        run: |_, system, setting| breaks::choose(system, setting),
    },
    Command {
        usage: "quit",
        help: "leave the prompt",
        run: |_, _, _| Err(Transfer::Exit(None).into()),
    },
];

pub const IN_A_BREAK: &[Command] = &[
    Command {
        usage: "where [COUNT]",
        help: "the running procedures and their variables",
        run: |_, system, count| breaks::backtrace(system, count),
    },
    Command {
        usage: "continue [VALUE]",
        help: "go on, with VALUE for the form that failed or for BREAK",
        run: breaks::resume,
    },
    Command {
        usage: "return FRAME VALUE",
        help: "go on as if that frame of :where had given VALUE",
        run: breaks::leave_frame,
    },
    Command {
        usage: "abort",
        help: "give up the command that stopped, as Ctrl-D does",
        run: |_, _, _| Ok(Next::Leave(Err(Transfer::Abort.into()))),
    },
];

impl Command {
    pub fn all() -> impl Iterator<Item = &'static Command> {
        AT_ANY_PROMPT.iter().chain(IN_A_BREAK)
    }

    /// The first command whose name starts with `word`.
    pub fn find(word: &str) -> Option<&'static Command> {
        Command::all().find(|command| command.name().starts_with(&word.to_lowercase()))
    }

    pub fn name(&self) -> &'static str {
        split_word(self.usage).0
    }

    /// Whether it takes source, which may run to several lines.
    pub fn takes_source(&self) -> bool {
        self.usage.contains("COMMAND") || self.usage.contains("VALUE")
    }

    fn needs_argument(&self) -> bool {
        split_word(self.usage).1.starts_with(char::is_uppercase)
    }
}

/// What follows the `:` of an entry that is a command. A newcomer's first guesses count too.
pub fn directive(entry: &str) -> Option<&str> {
    match entry.trim().to_lowercase().as_str() {
        "help" | "?" => Some("help"),
        "exit" | "quit" => Some("quit"),
        _ => entry.trim_start().strip_prefix(':'),
    }
}

/// The first word of `text`, and the rest.
pub fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// Obeys `line`, which came after a `:`.
pub fn obey(repl: &Repl, system: &mut System, line: &str) -> Outcome<Next> {
    let terminator = system.store.notation.terminator.map(char::from);
    let (word, argument) = split_word(line.trim_end().trim_end_matches(terminator.as_slice()));
    let Some(command) = Command::find(word) else {
        let fault = misuse(format!("there is no command :{word}"));
        return Err(fault.help(":help lists them").into());
    };
    let name = command.name();
    if repl.breaks.borrow().is_empty() && IN_A_BREAK.iter().any(|it| it.name() == name) {
        let fault = misuse(format!(":{name} is for a program that has stopped"));
        return Err(fault.help("call BREAK, or type `:break on`").into());
    }
    if argument.is_empty() && command.needs_argument() {
        return Err(misuse(format!("write `:{}`", command.usage)).into());
    }
    (command.run)(repl, system, argument)
}
