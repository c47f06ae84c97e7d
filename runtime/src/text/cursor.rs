//! A position in a text that arrives a line at a time.

use crate::store::{Outcome, Place, SourceId, Sources, Store};

/// Where a cursor gets its text.
pub trait Supply {
    /// Appends a line and its `\n` to `text`, or gives `false` at the end. A stream may give the
    /// part of a line that has arrived, if that ends with the language's terminator.
    fn more(&mut self, text: &mut String) -> Outcome<bool>;
}

/// A stretch of a cursor's text, in bytes, and the line on which it starts.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: usize,
    pub end: usize,
    pub line: usize,
}

/// How much of a text has been consumed.
#[derive(Clone)]
pub struct Progress {
    /// The whole lines.
    pub lines: usize,
    /// What is left of the next, if it has been begun.
    pub rest_of_line: Option<String>,
}

#[derive(Default)]
pub struct Cursor {
    /// The lines in hand. Earlier ones are dropped, so a long file of data takes little memory.
    text: String,
    /// How much of `text` has been consumed.
    consumed: usize,
    /// Where `text` starts in the source.
    base: usize,
    lines_passed: usize,
    is_within_line: bool,
    /// The copy that reports quote from, kept once a command has been read.
    source: Option<SourceId>,
    /// A reader sets this when its search for the end of a string has reached the end of the
    /// text, so that it need not search again.
    pub lacks_string_end: bool,
}

impl Cursor {
    /// A cursor for a supply that has already given `lines` lines.
    pub fn after_lines(lines: usize) -> Cursor {
        Cursor {
            lines_passed: lines,
            ..Cursor::default()
        }
    }

    /// A cursor for a supply that has already given each line that `progress` has begun.
    pub fn at(progress: &Progress) -> Cursor {
        Cursor {
            text: progress.rest_of_line.clone().unwrap_or_default(),
            is_within_line: progress.rest_of_line.is_some(),
            ..Cursor::after_lines(progress.lines)
        }
    }

    pub fn progress(&self) -> Progress {
        let rest = self.rest().split_inclusive('\n').next().unwrap_or_default();
        Progress {
            lines: self.lines_passed,
            rest_of_line: self.is_within_line.then(|| rest.to_owned()),
        }
    }

    /// A cursor that has all of its `text`, which starts at `base` in its source.
    pub fn over(text: String, base: usize) -> Cursor {
        Cursor {
            text,
            base,
            ..Cursor::default()
        }
    }

    /// Keeps the text from here on as a source called `name`.
    pub fn record(&mut self, sources: &mut Sources, name: &str) {
        if self.source.is_none() {
            self.base = self.lines_passed - self.text[..self.consumed].matches('\n').count();
            let text = "\n".repeat(self.base) + &self.text;
            self.source = Some(sources.add(name.to_owned(), text));
        }
    }

    /// How many lines have been consumed, in whole or in part.
    pub fn lines_begun(&self) -> usize {
        self.lines_passed + usize::from(self.is_within_line)
    }

    /// The next line. If items were read from this one, it is the rest, unless that is blank.
    pub fn line(&mut self, store: &mut Store, supply: &mut dyn Supply) -> Outcome<Option<&str>> {
        let spent = self.spent_length(store, supply)?;
        self.advance(spent);
        self.drop_consumed();
        let length = self.line_length(0, &mut store.sources, supply)?;
        let start = self.consumed;
        self.advance(length);
        let line = &self.text[start..self.consumed];
        Ok((length > 0).then(|| line.strip_suffix('\n').unwrap_or(line)))
    }

    /// Whether [`Cursor::line`] would give nothing. It consumes nothing.
    pub fn lacks_lines(&mut self, store: &mut Store, supply: &mut dyn Supply) -> Outcome<bool> {
        let spent = self.spent_length(store, supply)?;
        Ok(self.line_length(spent, &mut store.sources, supply)? == 0)
    }

    /// Whether only blanks and comments remain. It consumes nothing.
    pub fn lacks_items(&mut self, store: &mut Store, supply: &mut dyn Supply) -> Outcome<bool> {
        let (sources, comment) = (&mut store.sources, store.notation.comment);
        self.drop_consumed();
        let mut ahead = 0;
        while ahead < self.rest().len() || self.extend(sources, supply)? {
            if !starts_as_blank_line(&self.rest()[ahead..], comment) {
                return Ok(false);
            }
            ahead += self.line_length(ahead, sources, supply)?;
        }
        Ok(true)
    }

    /// The length of the rest of a line that has been begun, if it holds no item.
    fn spent_length(&mut self, store: &mut Store, supply: &mut dyn Supply) -> Outcome<usize> {
        if !self.is_within_line {
            return Ok(0);
        }
        let length = self.line_length(0, &mut store.sources, supply)?;
        let is_spent = starts_as_blank_line(self.rest(), store.notation.comment);
        Ok(if is_spent { length } else { 0 })
    }

    /// The length, with its `\n`, of the line that starts `ahead` bytes on.
    pub fn line_length(
        &mut self,
        ahead: usize,
        sources: &mut Sources,
        supply: &mut dyn Supply,
    ) -> Outcome<usize> {
        loop {
            if let Some(index) = self.rest()[ahead..].find('\n') {
                return Ok(index + 1);
            }
            if !self.extend(sources, supply)? {
                return Ok(self.rest().len() - ahead);
            }
        }
    }

    /// The text in hand that has not been consumed.
    #[inline]
    pub fn rest(&self) -> &str {
        &self.text[self.consumed..]
    }

    /// The character before the cursor, if it is still in hand.
    #[inline]
    pub fn previous(&self) -> Option<char> {
        self.text[..self.consumed].chars().next_back()
    }

    /// Consumes `length` bytes.
    #[inline]
    pub fn advance(&mut self, length: usize) -> Span {
        let span = self.span(length);
        for &byte in &self.text.as_bytes()[self.consumed..][..length] {
            self.is_within_line = byte != b'\n';
            self.lines_passed += usize::from(byte == b'\n');
        }
        self.consumed += length;
        span
    }

    /// The next `length` bytes.
    #[inline]
    pub fn span(&self, length: usize) -> Span {
        let start = self.base + self.consumed;
        Span {
            start,
            end: start + length,
            line: self.lines_passed + 1,
        }
    }

    /// The text of the token that was last consumed.
    #[inline]
    pub fn text_of(&self, span: Span) -> &str {
        &self.text[span.start - self.base..span.end - self.base]
    }

    #[inline]
    pub fn place(&self, span: Span) -> Option<Place> {
        Some(Place {
            source: self.source?,
            start: span.start.try_into().ok()?,
            end: span.end.try_into().ok()?,
        })
    }

    /// Takes more text in hand, if there is any.
    pub fn extend(&mut self, sources: &mut Sources, supply: &mut dyn Supply) -> Outcome<bool> {
        let length = self.text.len();
        let has_more = supply.more(&mut self.text)?;
        if let Some(source) = self.source {
            sources.get_mut(source).text.push_str(&self.text[length..]);
        }
        Ok(has_more)
    }

    /// Forgets the consumed text, when that is cheap.
    pub fn drop_consumed(&mut self) {
        if self.consumed >= self.rest().len() {
            self.text.drain(..self.consumed);
            self.base += std::mem::take(&mut self.consumed);
        }
    }
}

/// A byte-order mark is a blank too: files that were joined have one in the middle.
#[inline]
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}')
}

/// Whether the first line of `text` has only blanks and a comment.
fn starts_as_blank_line(text: &str, comment: Option<&str>) -> bool {
    let text = text.trim_start_matches(|character| character != '\n' && is_blank(character));
    text.is_empty() || text.starts_with('\n') || comment.is_some_and(|it| text.starts_with(it))
}
