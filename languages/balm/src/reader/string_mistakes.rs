//! Strings that were opened by mistake, or never closed.
//!
//! A string may hold any number of lines and semicolons, so the `<` of `A < B` would swallow the
//! commands after it. Only the reader can prevent that.

use balm_runtime::item::{Item, Name, View};
use balm_runtime::store::{Fault, Outcome};
use balm_runtime::text::is_blank;

use super::{Goal, Reader, mistake};
use crate::known;

impl Reader<'_> {
    /// The next character and its error, if it would open a string that cannot have been meant:
    /// one that follows an operand in an expression, and does not look like a string.
    pub(super) fn stray_opener(&mut self) -> Outcome<Option<(char, Fault)>> {
        let (Goal::Command(operators), Some(opener @ ('<' | '\'' | '≠'))) =
            (self.goal, self.scanner.peek()?)
        else {
            return Ok(None);
        };
        let first = self.open.last().map_or(0, |open| open.first);
        if !self.ends_operand(first, self.elements.len(), operators) {
            return Ok(None);
        }
        let cursor = &self.scanner.cursor;
        let is_attached = cursor.previous().is_some_and(|before| !is_blank(before));
        let fault = foreign_sign(cursor.rest(), is_attached);
        let fault = fault.filter(|_| !self.is_in_constant(operators));
        Ok(fault.map(|fault| (opener, fault)))
    }

    /// Whether the elements from `first` up to `end` finish with an operand.
    fn ends_operand(&self, first: usize, end: usize, operators: [Item; 2]) -> bool {
        let is_operator = |name: Item| {
            let mut entries = operators.into_iter().flat_map(Item::elements);
            entries.any(|entry| entry.as_pair().is_some_and(|entry| entry.head() == name))
        };
        let Some((&(last, _), before)) = self.elements[first..end].split_last() else {
            return false;
        };
        match (before.last().and_then(|it| it.0.as_name()), last.view()) {
            (Some(known::COMMENT), _) | (_, View::Name(known::COMMENT | known::NOOP)) => false,
            (_, View::Name(known::END)) => true,
            (_, View::Name(name)) => {
                let text = self.scanner.store.names.text(name);
                text.starts_with(char::is_alphabetic) && !is_operator(last)
            }
            _ => true,
        }
    }

    /// Whether an open bracket follows a quote mark or COMMENT.
    fn is_in_constant(&self, operators: [Item; 2]) -> bool {
        let mut outer = 0;
        self.open.iter().any(|open| {
            let first = std::mem::replace(&mut outer, open.first);
            let before = self.elements[first..open.first].last();
            match before.and_then(|before| before.0.as_name()) {
                Some(Name::QUOTE_MARK | known::COMMENT) => true,
                Some(known::EQUALS_SIGN) => !self.ends_operand(first, open.first - 1, operators),
                _ => false,
            }
        })
    }
}

/// Whether the sign that starts `text`, and follows an operand, is taken for a mistake.
pub fn is_foreign_sign(text: &str, is_attached: bool) -> bool {
    foreign_sign(text, is_attached).is_some()
}

/// The error for the `<`, `'` or `≠` that starts `text`, unless a well-formed string starts there.
fn foreign_sign(text: &str, is_attached: bool) -> Option<Fault> {
    let inside = &text[text.chars().next()?.len_utf8()..];
    let stops_at = |stops: &[char]| inside.matches(stops).next();
    if text.starts_with('\'') {
        return (is_attached && stops_at(&['\'', '\n']) != Some("'")).then(|| {
            mistake("this apostrophe would start a string")
                .help("a string is written `<IT'S>` or `'IT''S'`; `\"` quotes only one item")
        });
    }
    if text.starts_with('≠') {
        let is_closed = stops_at(&['≠', '\n']) == Some("≠");
        return (is_attached || inside.starts_with(is_blank) || !is_closed).then(|| {
            mistake("`≠` is not a comparison in BALM, where it starts a short string")
                .help("write `A NE B`")
        });
    }
    let (sign, spelling) = match inside.chars().next() {
        Some('=') => ("<=", "A LE B"),
        Some('>') => ("<>", "A NE B"),
        Some(next) if is_attached || is_blank(next) => ("<", "A LT B"),
        _ if stops_at(&['<', '>', '\n']) == Some(">") => return None,
        _ => ("<", "A LT B"),
    };
    let message = format!("`{sign}` is not a comparison in BALM, where `<` starts a string");
    Some(mistake(message).help(format!("write `{spelling}`")))
}

/// The warning for a string, given as written, that seems to have lost its `>` and to end with
/// that of a later one.
pub(super) fn runaway_string(written: &str) -> Option<Fault> {
    let (first_line, later_lines) = written.strip_prefix('<')?.split_once('\n')?;
    let (_, after_command) = first_line.rsplit_once(';')?;
    let after_command = after_command.trim_start();
    let ends_command = after_command.is_empty() || after_command.starts_with("//");
    (ends_command && later_lines.contains('<')).then(|| {
        mistake("this string runs on into the commands after it")
            .help("end it with `>`; if it is meant to, write it between apostrophes")
    })
}

pub(super) fn unclosed_string(opener: char) -> Fault {
    match opener {
        '<' => mistake("this string is never closed").help("end it with `>`"),
        '\'' => mistake("this string is never closed")
            .help("end it with `'`; to quote a name or a list, write `\"` before it"),
        _ => mistake("this short string is not closed on its line").help(format!(
            "end it with `{opener}`; a comment starts with `//`"
        )),
    }
}
