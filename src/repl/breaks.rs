//! The break loop.

use std::fmt::Write;

use balm_runtime::engine::{Cause, StackFrame, System};
use balm_runtime::host::Host;
use balm_runtime::item::Item;
use balm_runtime::report::{Severity, report};
use balm_runtime::store::Outcome;
use balm_runtime::text::describe;

use super::commands::split_word;
use super::running::value_of;
use super::{Next, Repl, counted, leave_if_signalled, misuse, say};

const FRAMES_ON_ENTRY: usize = 3;
const FRAMES_BY_DEFAULT: usize = 20;

/// What `:continue` can do for a program that has stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resumption {
    AnyValue,
    NoValue,
    NeedsValue,
    Impossible,
}

impl Repl {
    pub(super) fn suspend(&self, system: &mut System, cause: Cause) -> Outcome {
        leave_if_signalled()?;
        let (resumption, how) = match cause {
            Cause::Request(message) => {
                let message = message.map(|message| format!(": {message}"));
                say(system, &format!("BREAK{}", message.unwrap_or_default()))?;
                (Resumption::AnyValue, ":continue, ")
            }
            Cause::Interrupt => {
                // The terminal has echoed Ctrl-C on this line.
                say(system, "\nInterrupted")?;
                (Resumption::NoValue, ":continue, ")
            }
            Cause::Error {
                fault,
                is_replaceable,
            } => {
                report(system, Severity::Error, fault, Host::ERRORS)?;
                match is_replaceable {
                    true => (Resumption::NeedsValue, ":continue VALUE, "),
                    false => (Resumption::Impossible, ""),
                }
            }
        };
        show_frames(system, FRAMES_ON_ENTRY)?;
        let advice = format!("Type any command, or :where, {how}:return FRAME VALUE or :abort.");
        say(system, &advice)?;
        self.breaks.borrow_mut().push(resumption);
        let outcome = self.converse(system);
        self.breaks.borrow_mut().pop();
        outcome
    }
}

pub fn choose(system: &mut System, setting: &str) -> Outcome<Next> {
    match setting.to_lowercase().as_str() {
        "on" => system.break_automatically(true),
        "off" => system.break_automatically(false),
        "" => {}
        _ => return Err(misuse("write `:break on` or `:break off`").into()),
    }
    let state = match system.breaks_automatically() {
        true => "Errors and Ctrl-C stop in a break loop.",
        false => "Errors and Ctrl-C end the command. Only BREAK stops in a break loop.",
    };
    say(system, state)
}

pub fn backtrace(system: &mut System, count: &str) -> Outcome<Next> {
    let count = match count {
        "" => FRAMES_BY_DEFAULT,
        _ => {
            (count.parse()).map_err(|_| misuse("write `:where`, or a number of frames after it"))?
        }
    };
    show_frames(system, count)
}

fn show_frames(system: &mut System, count: usize) -> Outcome<Next> {
    let mut frames = system.stack_frames();
    let shown: Vec<StackFrame> = frames.by_ref().take(count).collect();
    let hidden = frames.count();
    let mut text = String::new();
    for (number, frame) in (1..).zip(&shown) {
        let _ = writeln!(text, "{number:>3}  {}", describe_frame(system, frame));
    }
    if hidden > 0 {
        let _ = write!(text, "     and {}", counted(hidden as u64, "more frame"));
    } else if shown.is_empty() {
        text.push_str("No procedure or block is running.");
    }
    say(system, &text)
}

fn describe_frame(system: &System, frame: &StackFrame) -> String {
    let display_name = frame
        .procedure
        .map(|list| system.display_names().of_procedure(list));
    let mut text = display_name.unwrap_or_else(|| "a block".to_owned());
    for (index, &(name, value)) in frame.variables.iter().enumerate() {
        let (name, value) = (
            system.store.names.text(name),
            describe(&system.store, value),
        );
        let _ = write!(
            text,
            "{} {name} = {value}",
            if index == 0 { ":" } else { "," }
        );
    }
    text
}

pub fn resume(repl: &Repl, system: &mut System, source: &str) -> Outcome<Next> {
    let resumption = repl.breaks.borrow().last().copied();
    let complaint = match (resumption, source) {
        (Some(Resumption::Impossible), _) => "no value can take the place of this form",
        (Some(Resumption::NeedsValue), "") => {
            "the form that failed needs a value, as in `:continue 0`"
        }
        (_, "") => return Ok(Next::Leave(Ok(Item::NIL))),
        (Some(Resumption::NoValue), _) => "the program was interrupted, and needs no value",
        _ => {
            let value = value_of(repl, system, source)?;
            return Ok(value.map_or(Next::Stay, |value| Next::Leave(Ok(value))));
        }
    };
    let help = "`:return FRAME VALUE` ends a procedure, and `:abort` the whole command";
    Err(misuse(complaint).help(help).into())
}

pub fn leave_frame(repl: &Repl, system: &mut System, words: &str) -> Outcome<Next> {
    let (number, source) = split_word(words);
    let index = number.parse().ok().and_then(|it: usize| it.checked_sub(1));
    let Some(index) = index.filter(|_| !source.is_empty()) else {
        return Err(misuse("write `:return FRAME VALUE`, as in `:return 1 NIL`").into());
    };
    // The frame is found first, so that a wrong number runs nothing.
    let Some(frame) = system.stack_frames().nth(index) else {
        let fault = misuse(format!("there is no frame {number}"));
        return Err(fault.help(":where numbers them").into());
    };
    if frame.is_resuming {
        let fault = misuse(format!("frame {number} is outside the running generator"));
        return Err(fault.help("`:abort` gives up the whole command").into());
    }
    let value = value_of(repl, system, source)?;
    Ok(value.map_or(Next::Stay, |value| {
        Next::Leave(Err(frame.leave_with(value)))
    }))
}
