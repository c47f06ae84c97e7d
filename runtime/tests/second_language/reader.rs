//! A reader of S-expressions: lists, `'` for QUOTE, integers, names, strings and comments.

use balm_runtime::item::{Item, Name};
use balm_runtime::store::{Fault, FaultKind, Outcome, Place};
use balm_runtime::text::{Command, Input, Span};

pub fn is_in_name(character: char) -> bool {
    !character.is_whitespace() && !"()';\"".contains(character)
}

pub fn read_command(input: Input) -> Outcome<Option<Command>> {
    let mut reader = Reader(input);
    if reader.peek()?.is_none() {
        return Ok(None);
    }
    let (items, place) = reader.item()?;
    Ok(Some(Command { items, place }))
}

struct Reader<'a>(Input<'a>);

impl Reader<'_> {
    /// The first character of the next token.
    fn peek(&mut self) -> Outcome<Option<char>> {
        let Input {
            store,
            cursor,
            supply,
            ..
        } = &mut self.0;
        loop {
            let skipped = match cursor.rest().chars().next() {
                Some(';') => cursor.line_length(0, &mut store.sources, *supply)?,
                Some(blank) if blank.is_whitespace() => blank.len_utf8(),
                None if cursor.extend(&mut store.sources, *supply)? => 0,
                next => return Ok(next),
            };
            cursor.advance(skipped);
        }
    }

    fn item(&mut self) -> Outcome<(Item, Option<Place>)> {
        self.0.store.check_stack()?;
        let first = self.peek()?;
        let rest = self.0.cursor.rest();
        let length = match first {
            Some('"') => rest[1..].find('"').map_or(1, |end| end + 2),
            Some('(' | ')' | '\'') => 1,
            _ => rest.len() - rest.trim_start_matches(is_in_name).len(),
        };
        let token = rest[..length].to_owned();
        let span = self.0.cursor.advance(length);
        let (place, store) = (self.0.cursor.place(span), &mut *self.0.store);
        let item = match token.as_str() {
            "" | ")" | "\"" => return self.mistake("an item is due here", span),
            "(" => self.rest_of_list(span)?,
            "'" => {
                let (quoted, _) = self.item()?;
                self.0.store.heap.list(&[Name::QUOTE.item(), quoted])?
            }
            _ if first == Some('"') => store.heap.string_from(token.trim_matches('"'))?.item(),
            _ if let Ok(n) = token.parse() => store.heap.integer(n)?,
            _ => store.names.read(&token)?.item(),
        };
        Ok((item, place))
    }

    fn rest_of_list(&mut self, opener: Span) -> Outcome {
        let mut elements = Vec::new();
        loop {
            match self.peek()? {
                Some(')') => break,
                Some(_) => elements.push(self.item()?),
                None => return self.mistake("this list is never closed", opener),
            }
        }
        self.0.cursor.advance(1);
        (elements.into_iter()).try_rfold(Item::NIL, |rest, (element, place)| {
            Ok(self.0.store.cons_at(element, rest, place)?.item())
        })
    }

    fn mistake<T>(&self, message: &str, span: Span) -> Outcome<T> {
        let fault = Fault::new(FaultKind::Syntax, message);
        Err(fault.at(self.0.cursor.place(span)).into())
    }
}
