//! The shape of an entry that is still being typed: its tokens, which of them pair up, and what it
//! lacks. It only guides the editor. What the entry means is left to the reader.

use std::ops::Range;

use balm_runtime::engine::System;
use balm_runtime::engine::language::{self, Outline, Outliner, TokenKind};
use balm_runtime::store::Outcome;
use rustc_hash::FxHashMap;

use crate::known;
use crate::reader::{ESCAPE, is_foreign_sign, is_in_name, literal_length};
use crate::translate::Operator;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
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

struct Token {
    range: Range<usize>,
    kind: Kind,
    /// The index of the token that opens or closes this one.
    partner: Option<usize>,
}

impl Token {
    fn coloured(self) -> language::Token {
        let kind = match self.kind {
            Kind::Closer(_) if self.partner.is_none() => TokenKind::Unmatched,
            Kind::Opener(")" | "]") | Kind::Closer(")" | "]") => TokenKind::Plain,
            Kind::Operator | Kind::Opener(_) | Kind::Closer(_) => TokenKind::Keyword,
            Kind::Comment => TokenKind::Comment,
            Kind::String => TokenKind::String,
            Kind::Number => TokenKind::Number,
            Kind::Name | Kind::Semicolon => TokenKind::Plain,
        };
        language::Token {
            range: self.range,
            kind,
            partner: self.partner,
        }
    }
}

/// The kind of each operator in force.
type Operators = FxHashMap<String, Kind>;

pub fn outliner(system: &mut System) -> Outcome<Outliner> {
    let operators = Operator::in_force(system)?.into_iter().rev().map(|it| {
        let kind = match (it.kind, it.procedure) {
            (known::BRACKET, _) => Kind::Opener(END),
            (_, None) => Kind::Closer(END),
            _ => Kind::Operator,
        };
        (system.store.names.text(it.name).to_owned(), kind)
    });
    let operators: Operators = operators.collect();
    Ok(Outliner {
        keywords: operators.keys().cloned().collect(),
        outline: Box::new(move |entry| Scan::of(entry, &operators).outline()),
    })
}

const END: &str = "END";

#[derive(Default)]
struct Scan {
    tokens: Vec<Token>,
    /// The indices of the openers that are not closed.
    open: Vec<usize>,
    /// What would close the string that the entry ends in.
    open_string: Option<char>,
    follows_operand: bool,
    /// Within a constant, how many openers are outside it.
    constant_from: Option<usize>,
}

impl Scan {
    fn of(entry: &str, operators: &Operators) -> Scan {
        let (mut scan, mut position) = (Scan::default(), 0);
        loop {
            let start = entry.len() - entry[position..].trim_start().len();
            if start == entry.len() {
                return scan;
            }
            let (kind, length) = scan.next_token(&entry[start..], start == position);
            position = start + length;
            scan.accept(kind, start..position, &entry[start..position], operators);
        }
    }

    /// A `;` closes all but a string.
    fn outline(self) -> Outline {
        let closer = |&index: &usize| match self.tokens[index].kind {
            Kind::Opener(closer) => Some(closer.to_owned()),
            _ => None,
        };
        let brackets = self.open.iter().rev().filter_map(closer);
        let string = self.open_string.map(String::from);
        let last = (self.tokens.iter()).rfind(|token| token.kind != Kind::Comment);
        Outline {
            closers: string.into_iter().chain(brackets).collect(),
            lacks_terminator: last.is_some_and(|last| last.kind != Kind::Semicolon),
            ends_in_string: self.open_string.is_some(),
            tokens: self.tokens.into_iter().map(Token::coloured).collect(),
        }
    }

    /// The kind and the length of the token that starts `text`. Every word or sign is a name.
    fn next_token(&mut self, text: &str, is_attached: bool) -> (Kind, usize) {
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
            kind = operators.get(&word).copied().unwrap_or(kind);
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
