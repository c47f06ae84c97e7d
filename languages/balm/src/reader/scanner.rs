//! Cutting text into tokens.

use balm_runtime::item::BuiltinId;
use balm_runtime::store::{Outcome, Store};
use balm_runtime::text::{Cursor, Span, Supply, is_blank};

use super::{ESCAPE, numbers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    List,
    Vector,
}

impl Shape {
    pub fn opener(self) -> char {
        match self {
            Shape::List => '(',
            Shape::Vector => '[',
        }
    }

    pub fn closer(self) -> char {
        match self {
            Shape::List => ')',
            Shape::Vector => ']',
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Open(Shape),
    Close(Shape),
    Dot,
    Semicolon,
    Word,
    Special(char),
    Number,
    String,
    ShortString,
    /// Has the form of an entry point, and is this built-in's if any.
    EntryPoint(Option<BuiltinId>),
    /// Opens a string or a short string that never ends.
    Unclosed(char),
    End,
}

pub(super) struct Scanner<'a> {
    pub store: &'a mut Store,
    pub cursor: &'a mut Cursor,
    supply: &'a mut dyn Supply,
    /// The characters of the last string or short string.
    pub characters: Vec<char>,
    /// Whether the text is a program, and not data.
    pub is_program: bool,
    /// Where the last operand ended. A sign just there is an operator.
    operand_end: Option<usize>,
}

impl<'a> Scanner<'a> {
    pub fn new(store: &'a mut Store, cursor: &'a mut Cursor, supply: &'a mut dyn Supply) -> Self {
        Scanner {
            store,
            cursor,
            supply,
            characters: Vec::new(),
            is_program: false,
            operand_end: None,
        }
    }

    /// Moves to the next token, and gives its first character.
    pub fn peek(&mut self) -> Outcome<Option<char>> {
        loop {
            let rest = self.cursor.rest();
            let blanks = rest.len() - rest.trim_start_matches(is_blank).len();
            let next = self.cursor.advance(blanks).end;
            let rest = self.cursor.rest();
            if next == 0 && self.is_shebang(rest) || rest.starts_with("//") {
                let sources = &mut self.store.sources;
                let length = self.cursor.line_length(0, sources, self.supply)?;
                self.cursor.advance(length);
            } else if let Some(first) = rest.chars().next() {
                return Ok(Some(first));
            } else {
                self.cursor.drop_consumed();
                if !self.cursor.extend(&mut self.store.sources, self.supply)? {
                    return Ok(None);
                }
            }
        }
    }

    /// Data may start with a short string that was printed, such as `#!?#`.
    fn is_shebang(&self, text: &str) -> bool {
        let line = text.lines().next().unwrap_or_default();
        line.strip_prefix("#!")
            .is_some_and(|rest| match self.is_program {
                true => !rest.starts_with('#'),
                false => !rest.contains('#'),
            })
    }

    pub fn token(&mut self) -> Outcome<(Token, Span)> {
        let (token, length) = match self.peek()? {
            None => (Token::End, 0),
            Some('(') => (Token::Open(Shape::List), 1),
            Some('[') => (Token::Open(Shape::Vector), 1),
            Some(')') => (Token::Close(Shape::List), 1),
            Some(']') => (Token::Close(Shape::Vector), 1),
            Some('.') => (Token::Dot, 1),
            Some(';') => (Token::Semicolon, 1),
            Some(opener @ ('<' | '\'' | '#' | '≠')) => self.string(opener)?,
            Some(first) if first.is_alphabetic() => self.word(),
            Some(sign @ ('+' | '-')) if self.touches_operand() => (Token::Special(sign), 1),
            Some(first) => match numbers::literal_length(self.cursor.rest()) {
                Some(length) => (Token::Number, length),
                None => (Token::Special(first), first.len_utf8()),
            },
        };
        let span = self.cursor.advance(length);
        let ends_operand = !matches!(
            token,
            Token::Open(_) | Token::Dot | Token::Semicolon | Token::Special(_)
        );
        self.operand_end = ends_operand.then_some(span.end);
        Ok((token, span))
    }

    /// Whether an operand ends right at the cursor.
    fn touches_operand(&self) -> bool {
        self.operand_end == Some(self.cursor.span(0).start)
    }

    fn word(&self) -> (Token, usize) {
        let rest = self.cursor.rest();
        let after = rest.trim_start_matches(is_in_name);
        let word = &rest[..rest.len() - after.len()];
        let entry_point = after
            .strip_prefix('>')
            .and_then(|after| self.entry_point(word, after));
        match entry_point {
            Some(token) => (token, word.len() + 1),
            None => (Token::Word, word.len()),
        }
    }

    /// `X1>5` is three tokens, so that a program can make `>` an operator.
    fn entry_point(&self, word: &str, after: &str) -> Option<Token> {
        let name = word.strip_suffix(['0', '1', '2'])?;
        let digit = word.as_bytes()[name.len()] - b'0';
        let builtin = self
            .store
            .find_builtin(&name.to_uppercase())
            .filter(|&id| self.store.entry_point(id).1 as u8 == digit);
        let stands_alone = after.starts_with(|next| is_blank(next) || ")],;".contains(next));
        (builtin.is_some() || stands_alone).then_some(Token::EntryPoint(builtin))
    }

    fn string(&mut self, opener: char) -> Outcome<(Token, usize)> {
        let unclosed = (Token::Unclosed(opener), opener.len_utf8());
        let (token, closer) = match opener {
            '<' if self.cursor.lacks_string_end => return Ok(unclosed),
            '<' => (Token::String, '>'),
            '\'' => (Token::String, opener),
            _ => (Token::ShortString, opener),
        };
        self.characters.clear();
        let mut length = opener.len_utf8();
        while let Some(character) = self.character_at(length)? {
            length += character.len_utf8();
            let following = self.cursor.rest()[length..].chars().next();
            let escaped = following.filter(|&next| match opener {
                '\'' => character == closer && next == closer,
                _ => character == ESCAPE && (next == closer || next == ESCAPE),
            });
            match (escaped, character) {
                (Some(next), _) => length += next.len_utf8(),
                (None, '\n') if token == Token::ShortString => return Ok(unclosed),
                (None, _) if character == closer => return Ok((token, length)),
                (None, _) => {}
            }
            self.characters.push(escaped.unwrap_or(character));
        }
        self.cursor.lacks_string_end |= opener == '<';
        Ok(unclosed)
    }

    fn character_at(&mut self, ahead: usize) -> Outcome<Option<char>> {
        if ahead == self.cursor.rest().len() {
            self.cursor.extend(&mut self.store.sources, self.supply)?;
        }
        Ok(self.cursor.rest()[ahead..].chars().next())
    }
}

/// Whether `character` can follow the first letter of a name. A combining accent can, since the
/// capital of a letter such as `ΐ` is written with one.
pub fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\u{300}'..='\u{36F}')
}
