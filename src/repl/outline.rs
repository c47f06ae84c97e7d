//! The shape of an entry that is still being typed: its tokens, which of them pair up, and what it
//! lacks. It only guides the editor. What the entry means is left to the reader.

use std::ops::Range;

use balm_runtime::engine::System;
use balm_runtime::item::Name;
use balm_runtime::store::Outcome;
use balm_runtime::text::{ESCAPE, is_foreign_sign, is_in_name, literal_length};
use balm_runtime::translate::Operator;
use rustc_hash::FxHashMap;

use super::commands::{Command, directive, split_word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Comment,
    String,
    Number,
    Name,
    Operator,
    /// `(`, `[`, or a bracket operator. It holds what closes it.
    Opener(&'static str),
    Closer(&'static str),
    Semicolon,
}

pub struct Token {
    pub range: Range<usize>,
    pub kind: Kind,
    /// The index of the token that opens or closes this one.
    pub partner: Option<usize>,
}

/// The kind of each operator in force.
#[derive(Default)]
pub struct Operators(FxHashMap<String, Kind>);

impl Operators {
    pub fn current(system: &mut System) -> Outcome<Operators> {
        let operators = Operator::in_force(system)?.into_iter().rev().map(|it| {
            let kind = match (it.kind, it.procedure) {
                (Name::BRACKET, _) => Kind::Opener(END),
                (_, None) => Kind::Closer(END),
                _ => Kind::Operator,
            };
            (system.store.names.text(it.name).to_owned(), kind)
        });
        Ok(Operators(operators.collect()))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

const END: &str = "END";

#[derive(Default)]
pub struct Outline {
    pub tokens: Vec<Token>,
    /// The indices of the openers that are not closed.
    open: Vec<usize>,
    /// What would close the string that the entry ends in.
    pub open_string: Option<char>,
    /// Whether the entry is a `:` command, which needs no `;`.
    is_directive: bool,
    follows_operand: bool,
    /// Within a constant, how many openers are outside it.
    constant_from: Option<usize>,
}

impl Outline {
    pub fn of(entry: &str, operators: &Operators) -> Outline {
        let mut outline = Outline::default();
        let mut position = 0;
        if let Some(directive) = directive(entry) {
            let (word, source) = split_word(directive);
            let takes_source = Command::find(word).is_some_and(Command::takes_source);
            position = entry.trim_end().len() - source.len();
            outline.add(Kind::Operator, 0..position);
            outline.is_directive = true;
            if !takes_source {
                return outline;
            }
        }
        loop {
            let start = entry.len() - entry[position..].trim_start().len();
            if start == entry.len() {
                return outline;
            }
            let (kind, length) = outline.scan(&entry[start..], start == position);
            position = start + length;
            outline.accept(kind, start..position, &entry[start..position], operators);
        }
    }

    /// What must still be typed before the entry can run, innermost first. A `;` closes all but a
    /// string.
    pub fn lacking(&self) -> Vec<String> {
        let closers = self
            .open
            .iter()
            .rev()
            .filter_map(|&index| match self.tokens[index].kind {
                Kind::Opener(closer) => Some(closer.to_owned()),
                _ => None,
            });
        let mut lacking: Vec<_> = self
            .open_string
            .iter()
            .map(char::to_string)
            .chain(closers)
            .collect();
        let last = self
            .tokens
            .iter()
            .rfind(|token| token.kind != Kind::Comment);
        let is_unended = last.is_some_and(|last| last.kind != Kind::Semicolon);
        if is_unended && !(self.is_directive && lacking.is_empty()) {
            lacking.push(";".to_owned());
        }
        lacking
    }

    /// The kind and the length of the token that starts `text`. Every word or sign is a name.
    fn scan(&mut self, text: &str, is_attached: bool) -> (Kind, usize) {
        let first = text.chars().next().unwrap_or_default();
        let is_expression = self.follows_operand && self.constant_from.is_none();
        let kind = match first {
            '(' => Kind::Opener(")"),
            '[' => Kind::Opener("]"),
            ')' => Kind::Closer(")"),
            ']' => Kind::Closer("]"),
            ';' => Kind::Semicolon,
            '<' | '\'' | '≠' if is_expression && is_foreign_sign(text, is_attached) => Kind::Name,
            _ if text.starts_with("//") || self.tokens.is_empty() && text.starts_with("#!/") => {
                return (Kind::Comment, text.find('\n').unwrap_or(text.len()));
            }
            '<' | '\'' | '#' | '≠' => return (Kind::String, self.string_length(text, first)),
            '0'..='9' => return (Kind::Number, literal_length(text).unwrap_or(1)),
            _ if first.is_alphabetic() => {
                let after = text.trim_start_matches(is_in_name);
                return (Kind::Name, text.len() - after.len());
            }
            _ => Kind::Name,
        };
        (kind, first.len_utf8())
    }

    /// `'IT''S'` passes for two strings, which look the same.
    fn string_length(&mut self, text: &str, opener: char) -> usize {
        let closer = if opener == '<' { '>' } else { opener };
        let is_short = matches!(opener, '#' | '≠');
        let mut characters = text.char_indices().skip(1).peekable();
        while let Some((offset, character)) = characters.next() {
            if character == closer || is_short && character == '\n' {
                return offset + character.len_utf8();
            } else if character == ESCAPE && opener != '\'' {
                characters.next_if(|&(_, next)| next == closer || next == ESCAPE);
            }
        }
        if is_short {
            // It is an error, which the reader can find as soon as there is a `;`.
            return opener.len_utf8();
        }
        self.open_string = Some(closer);
        text.len()
    }

    fn accept(&mut self, mut kind: Kind, range: Range<usize>, text: &str, operators: &Operators) {
        let word = text.to_uppercase();
        if kind == Kind::Name && self.constant_from.is_none() {
            let quotes = matches!(word.as_str(), "\"" | "≥" | "NOOP" | "COMMENT");
            if quotes || word == "=" && !self.follows_operand {
                self.constant_from = Some(self.open.len());
                return self.add(Kind::Operator, range);
            }
            kind = operators.0.get(&word).copied().unwrap_or(kind);
        }
        self.add(kind, range);
        let index = self.tokens.len() - 1;
        match kind {
            Kind::Comment => return,
            Kind::Opener(_) => self.open.push(index),
            Kind::Closer(closer) => self.close(index, closer),
            Kind::Semicolon => self.open.clear(),
            _ => {}
        }
        self.constant_from
            .take_if(|outside| self.open.len() <= *outside);
        self.follows_operand = !matches!(kind, Kind::Operator | Kind::Opener(_) | Kind::Semicolon);
    }

    fn add(&mut self, kind: Kind, range: Range<usize>) {
        let partner = None;
        self.tokens.push(Token {
            range,
            kind,
            partner,
        });
    }

    /// A `)` or a `]` supplies the ENDs that are missing inside it.
    fn close(&mut self, index: usize, closer: &'static str) {
        let is_passed = |opener: &mut usize| self.tokens[*opener].kind == Kind::Opener(END);
        while closer != END && self.open.pop_if(is_passed).is_some() {}
        let is_partner = |opener: &mut usize| self.tokens[*opener].kind == Kind::Opener(closer);
        if let Some(opener) = self.open.pop_if(is_partner) {
            self.tokens[opener].partner = Some(index);
            self.tokens[index].partner = Some(opener);
        }
    }
}
