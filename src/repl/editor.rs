//! What the line editor asks of us: colours, hints, completions, and whether an entry is whole.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use balm_runtime::engine::language::{Token, TokenKind};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper, Result};

use super::commands::{Command, split_word};
use super::entry::Syntax;
use super::inspect::STAGES;
use super::pace::Pace;
use super::tty;

const INDENT: &str = "  ";
const FAINT: Style = Style::new().dimmed();

/// The cursor's position in an entry that is finished, where no bracket is to be marked.
const NOWHERE: usize = usize::MAX;

/// What the system knew when the prompt appeared.
pub struct Assistant {
    syntax: Syntax,
    /// Those that have values.
    names: Vec<String>,
    is_finished: Cell<bool>,
    pace: Pace,
    /// The lines of a pasted entry that have left the editor, so that it need not redraw them.
    earlier: String,
}

impl Assistant {
    pub fn new(syntax: Syntax, names: Vec<String>) -> Assistant {
        Assistant {
            syntax,
            names,
            is_finished: Cell::new(false),
            pace: Pace::default(),
            earlier: String::new(),
        }
    }

    /// Takes the `text` that the editor has given, and gives the entry if that is now whole.
    pub fn complete_entry(&mut self, text: &str) -> Option<String> {
        if self.lacking(text).is_empty() {
            return Some(self.earlier.clone() + text);
        }
        self.earlier.extend([text, "\n"]);
        None
    }

    fn lacking(&self, text: &str) -> Vec<String> {
        self.syntax.lacking(&(self.earlier.clone() + text))
    }
}

impl Helper for Assistant {}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> Result<ValidationResult> {
        self.pace.note_key();
        let leaves_editor = self.pace.is_pasting() || self.lacking(context.input()).is_empty();
        Ok(match leaves_editor {
            // A message, though empty, has the text drawn in its colours.
            true => ValidationResult::Valid(Some(String::new())),
            false => ValidationResult::Incomplete,
        })
    }
}

/// A remark after the cursor, which cannot be accepted as text.
pub struct Reminder(String);

impl Hint for Reminder {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Assistant {
    type Hint = Reminder;

    /// The editor asks once for each key.
    fn hint(&self, text: &str, _: usize, _: &Context) -> Option<Reminder> {
        self.pace.note_key();
        let is_continued = text.contains('\n') || !self.earlier.is_empty();
        let is_shown = match text.is_empty() {
            true => !tty::has_unread_keys(),
            false => !self.pace.is_rushed(),
        };
        let lacking = (is_continued && is_shown).then(|| self.lacking(text))?;
        let comment = self.syntax.notation.comment.unwrap_or_default();
        let remark = format!("{INDENT}{comment} to finish, type {}", lacking.join(" "));
        (!lacking.is_empty()).then_some(Reminder(remark))
    }
}

impl Highlighter for Assistant {
    fn highlight<'text>(&self, text: &'text str, cursor: usize) -> Cow<'text, str> {
        let (entry, start) = (&(self.earlier.clone() + text), self.earlier.len());
        let cursor = if self.is_finished.get() {
            NOWHERE
        } else {
            start + cursor
        };
        let tokens = self.syntax.outline(entry).tokens;
        let touches_cursor =
            |token: &Token| (token.range.start..=token.range.end).contains(&cursor);
        let mut paired = tokens.iter().filter(|token| touches_cursor(token));
        let partner = paired.find_map(|token| token.partner);
        let (mut coloured, mut position) = (String::new(), start);
        let shown = tokens.iter().enumerate();
        for (index, token) in shown.filter(|(_, token)| token.range.end > start) {
            let is_marked = partner.is_some() && [Some(index), token.partner].contains(&partner);
            let style = if is_marked {
                style(token).invert()
            } else {
                style(token)
            };
            let first = token.range.start.max(start);
            let (gap, text) = (&entry[position..first], &entry[first..token.range.end]);
            let _ = write!(coloured, "{gap}{style}{text}{style:#}");
            position = token.range.end;
        }
        (coloured + &entry[position..]).into()
    }

    fn highlight_hint<'hint>(&self, hint: &'hint str) -> Cow<'hint, str> {
        format!("{FAINT}{hint}{FAINT:#}").into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_finished.set(kind == CmdKind::ForcedRefresh);
        kind != CmdKind::Other || !self.pace.is_rushed()
    }
}

fn style(token: &Token) -> Style {
    match token.kind {
        TokenKind::Unmatched => AnsiColor::Red.on_default(),
        TokenKind::Keyword => AnsiColor::Magenta.on_default(),
        TokenKind::Comment => FAINT,
        TokenKind::String => AnsiColor::Green.on_default(),
        TokenKind::Number => AnsiColor::Cyan.on_default(),
        TokenKind::Plain => Style::new(),
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, entry: &str, cursor: usize, _: &Context) -> Result<(usize, Vec<Pair>)> {
        let before = &entry[..cursor];
        let start = before
            .trim_end_matches(self.syntax.notation.is_in_name)
            .len();
        let (earlier, word) = before.split_at(start);
        let directive = earlier.trim_start().strip_prefix(':').map(split_word);
        let command = directive.and_then(|(name, rest)| Some((Command::find(name)?.name(), rest)));
        let outline = self.syntax.outline(before);
        let candidates = match (command, outline.tokens.last()) {
            _ if earlier.trim_start() == ":" => matching(word, Command::all().map(Command::name)),
            (Some(("load", _)), Some(command)) => {
                let path = before[command.range.end..].trim_start();
                return paths(path, cursor - path.len());
            }
            (Some(("show", name)), _) if !name.is_empty() => matching(word, STAGES),
            (_, Some(string)) if outline.ends_in_string => {
                return paths(&before[string.range.start + 1..], string.range.start + 1);
            }
            _ if word.is_empty() => vec![candidate(INDENT.to_owned())],
            _ => {
                let names = self.names.iter().map(String::as_str);
                matching(word, names.chain(self.syntax.keywords()))
            }
        };
        Ok((start, candidates))
    }
}

/// The `choices` that start with `word`, in the case that it was typed in.
fn matching<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Vec<Pair> {
    let in_case = match word.contains(char::is_uppercase) {
        true => str::to_uppercase,
        false => str::to_lowercase,
    };
    let word = in_case(word);
    let choices = choices.into_iter().map(in_case);
    let mut found: Vec<String> = choices.filter(|it| it.starts_with(&word)).collect();
    found.sort();
    found.dedup();
    found.into_iter().map(candidate).collect()
}

fn candidate(text: String) -> Pair {
    Pair {
        display: text.clone(),
        replacement: text,
    }
}

/// The paths that begin with `path`, which is at `start` in the entry.
fn paths(path: &str, start: usize) -> Result<(usize, Vec<Pair>)> {
    // After an apostrophe the completer escapes nothing, and takes blanks for part of the path.
    let quoted = format!("'{path}");
    let (offset, found) = FilenameCompleter::new().complete_path(&quoted, quoted.len())?;
    Ok((start + offset.saturating_sub(1), found))
}
