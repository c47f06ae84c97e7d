//! The items of one list or subscript, with their places, and the signs of numbers among them.

use balm_runtime::item::{Item, Name, View};
use balm_runtime::store::{Outcome, Place, Store};

use crate::known;
use crate::reader::written_sign;
use crate::translate::syntax_fault;

#[derive(Clone, Copy)]
pub struct Token {
    pub item: Item,
    pub place: Option<Place>,
}

impl Token {
    pub fn is(self, name: Name) -> bool {
        self.item == name.item()
    }

    /// Whether it is a name that starts with a letter, rather than a sign.
    pub fn is_word(self, store: &Store) -> bool {
        let name = self.item.as_name();
        name.is_some_and(|name| store.names.text(name).starts_with(char::is_alphabetic))
    }

    /// Whether `next` was written right after it, with no space.
    pub fn touches(self, next: Token) -> bool {
        matches!((self.place, next.place), (Some(a), Some(b)) if a.end == b.start)
    }

    /// How it began in the text. The reader makes one item of `()`, `[]` and `NIL`.
    pub fn first_character(self, store: &Store) -> Option<char> {
        written(store, self.place?).chars().next()
    }
}

pub fn written(store: &Store, place: Place) -> &str {
    let text = &store.sources.get(place.source).text;
    text.get(place.start as usize..place.end as usize)
        .unwrap_or_default()
}

pub struct Tokens {
    pub all: Vec<Token>,
    /// The index of the first that has not been taken.
    pub next: usize,
}

impl Tokens {
    pub fn of_list(store: &Store, list: Token) -> Outcome<Tokens> {
        if list.item.list_length().is_none() {
            let message = "an expression is a list that ends in NIL, unlike";
            let fault = syntax_fault(message, list.place).about(list.item);
            return Err(fault.help("a pair is made with `A:B`").into());
        }
        let all = list.item.pairs().map(|pair| Token {
            item: pair.head(),
            place: store.place(pair),
        });
        Ok(Tokens {
            all: all.collect(),
            next: 0,
        })
    }

    /// The first token from `index` on that is not part of a comment, and its index.
    pub fn significant(&self, mut index: usize) -> Option<(usize, Token)> {
        while self.all.get(index)?.is(known::COMMENT) {
            index += 2;
        }
        Some((index, self.all[index]))
    }

    pub fn peek(&self) -> Option<Token> {
        Some(self.significant(self.next)?.1)
    }

    pub fn take(&mut self) -> Option<Token> {
        let (index, token) = self.significant(self.next)?;
        self.next = index + 1;
        Some(token)
    }

    /// The next token, even if it is the word COMMENT.
    pub fn take_verbatim(&mut self) -> Option<Token> {
        let token = *self.all.get(self.next)?;
        self.next += 1;
        Some(token)
    }

    /// Gives the sign of `number`, which was just taken, and puts its digits back.
    pub fn split(&mut self, store: &mut Store, number: Token, sign: Name) -> Outcome<Token> {
        let width = number.first_character(store).map_or(0, char::len_utf8) as u32;
        self.next -= 1;
        self.all[self.next] = Token {
            item: magnitude(store, number.item)?,
            place: number.place.map(|place| Place {
                start: place.start + width,
                ..place
            }),
        };
        Ok(Token {
            item: sign.item(),
            place: number.place.map(|place| Place {
                end: place.start + width,
                ..place
            }),
        })
    }
}

/// The sign that a number after an operand was written with. Where there is no text to say, as in
/// a list that a program has copied, a number that is not negative is taken to have had a plus.
pub fn joined_sign(store: &Store, token: Token) -> Option<Name> {
    if !token.item.is_number() {
        return None;
    }
    let is_minus = match token.place {
        _ if is_negative(token.item) => true,
        Some(place) => written_sign(store, place)? == '-',
        None => false,
    };
    Some(if is_minus {
        known::MINUS_SIGN
    } else {
        known::PLUS_SIGN
    })
}

pub fn is_negative(item: Item) -> bool {
    match item.view() {
        View::Small(n) => n < 0,
        View::Big(n) => n.sign() == dashu_int::Sign::Negative,
        View::Real(x) => x < 0.0 || x == 0.0 && x.is_sign_negative(),
        View::Octal(value) => is_negative(value),
        _ => false,
    }
}

fn magnitude(store: &mut Store, number: Item) -> Outcome {
    Ok(match number.view() {
        _ if !is_negative(number) => number,
        View::Small(n) => store.heap.integer(-n)?,
        View::Big(n) => store.heap.big_integer(&-n.value())?,
        View::Real(x) => store.heap.real(-x)?,
        View::Octal(value) => {
            let value = magnitude(store, value)?;
            store.heap.octal(value)?
        }
        _ => number,
    })
}
