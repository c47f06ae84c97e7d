//! Precedence analysis: from a list of items to a tree whose lists start with their operators.
//!
//! An operand is due and then an operator, by turns. An operator waits on a stack until one that
//! binds less tightly comes after its operand. So only parentheses and subscripts recurse, and a
//! long sum or block costs no depth.

mod foreign_syntax;
mod mistakes;
mod operand;
mod phrase;
mod tokens;
mod variables;

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name, View};
use balm_runtime::store::{Fault, Outcome, Place, Store};

use super::operators::{Operator, Operators};
use super::span;
use crate::known;
use crate::reader::Brackets;
use phrase::Phrase;
use tokens::{Token, Tokens};

/// How many parentheses and subscripts may be open at once, and unary operators stand in a row.
const NESTING_LIMIT: usize = 10_000;

/// The tree for a list of items, by the operators now in force.
pub fn analyze(system: &mut System, items: Item) -> Outcome {
    let operators = Operators::current(system)?;
    let mut warnings = Vec::new();
    let command = Token {
        item: items,
        place: None,
    };
    let parser = Parser {
        tokens: Tokens::of_list(&system.store, command)?,
        store: &mut system.store,
        operators: &operators,
        warnings: &mut warnings,
        subscripts: &mut Brackets::default(),
        setting: Setting::Command,
        depth: 0,
        waiting: Vec::new(),
        brackets: Vec::new(),
        closer_as_name: None,
    };
    let phrase = parser.parse();
    for warning in warnings {
        system.host.warn(warning);
    }
    Ok(phrase?.map_or(Item::NIL, |phrase| phrase.tree))
}

/// What a run of tokens is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    Command,
    Arguments,
    /// A subscript, or an expression in parentheses.
    Group,
}

/// An operator whose last operand is not yet complete.
struct Waiting {
    operator: Operator,
    place: Option<Place>,
    /// The first operand, of an infix operator.
    left: Option<Phrase>,
}

/// The analysis of one run of tokens. It has only the store, so nothing moves under it.
struct Parser<'a> {
    store: &'a mut Store,
    operators: &'a Operators,
    warnings: &'a mut Vec<Fault>,
    subscripts: &'a mut Brackets,
    tokens: Tokens,
    setting: Setting,
    depth: usize,
    waiting: Vec<Waiting>,
    /// The bracket operators among those waiting.
    brackets: Vec<Operator>,
    /// The first END that stood where an operand was due inside a bracket.
    closer_as_name: Option<Token>,
}

impl Parser<'_> {
    /// The whole run as one phrase, unless it is empty.
    fn parse(mut self) -> Outcome<Option<Phrase>> {
        if self.tokens.peek().is_none() {
            return Ok(None);
        }
        let mut phrase = self.operand()?;
        while let Some(token) = self.tokens.take() {
            phrase = self.continue_with(phrase, token)?;
        }
        self.check_open_brackets()?;
        while !self.waiting.is_empty() {
            phrase = self.reduce(phrase)?;
        }
        Ok(Some(phrase))
    }

    /// Deals with a token that follows `phrase`, and gives the operand that is then in hand.
    fn continue_with(&mut self, phrase: Phrase, mut token: Token) -> Outcome<Phrase> {
        if let Some(sign) = tokens::joined_sign(self.store, token) {
            token = self.tokens.split(self.store, token, sign)?;
        }
        match (self.operators.infix(token.item), token.item.view()) {
            (Some(operator), _) if operator.closes() => self.close_bracket(phrase, token),
            (Some(operator), _) => self.infix(phrase, operator, token),
            (_, View::Pair(_)) => self.call(phrase, token),
            (_, View::Nil) if matches!(token.first_character(self.store), Some('(') | None) => {
                self.call(phrase, token)
            }
            (_, View::Vector(_)) => self.index(phrase, token),
            _ => Err(self.missing_operator(phrase, token)),
        }
    }

    fn infix(&mut self, mut left: Phrase, operator: Operator, token: Token) -> Outcome<Phrase> {
        // `/* A */` would pass for a product of the variables `/`, A and `/`.
        let before = Token {
            item: left.tree,
            place: left.place,
        };
        if self.opens_comment(before, token)
            && let Some(fault) = self.foreign_delimiter()
        {
            return Err(fault.into());
        }
        while let Some(&Waiting { operator: last, .. }) = self.waiting.last() {
            if last.kind == known::BRACKET {
                self.check_tight_enough(operator, operator.right, token.place)?;
                break;
            }
            if last.left <= operator.right {
                break;
            }
            left = self.reduce(left)?;
        }
        self.warn_of_foreign_syntax(left, operator, token);
        self.waiting.push(Waiting {
            operator,
            place: token.place,
            left: Some(left),
        });
        self.operand()
    }

    fn close_bracket(&mut self, mut phrase: Phrase, closer: Token) -> Outcome<Phrase> {
        let open = self.brackets.len();
        if open == 0 {
            return Err(self.stray_closer(closer));
        }
        while self.brackets.len() == open {
            phrase = self.reduce(phrase)?;
        }
        Ok(phrase.enclosed(closer.place))
    }

    /// Gives `right` to the operator that has waited least long.
    fn reduce(&mut self, right: Phrase) -> Outcome<Phrase> {
        let Waiting {
            operator,
            place,
            left,
        } = self.waiting.pop().expect("an operator is waiting");
        let is_comma = operator.makes(known::COMMA) && left.is_some();
        if operator.kind == known::BRACKET {
            self.brackets.pop();
        } else if !is_comma && right.commas + left.map_or(0, |left| left.commas) > 0 {
            self.check_tight_enough(operator, operator.left.min(operator.right), place)?;
        }
        let head = Phrase::leaf(operator.head(), place);
        let phrase = match left {
            Some(left) => head.applied_to(self.store, &[left, right])?,
            None => head.applied_to(self.store, &[right])?,
        };
        Ok(Phrase {
            commas: if is_comma { right.commas + 1 } else { 0 },
            is_bare_assignment: operator.makes(Name::SETQ),
            ..phrase
        })
    }

    fn call(&mut self, procedure: Phrase, list: Token) -> Outcome<Phrase> {
        let arguments = match self.nested(list, Setting::Arguments)? {
            Some(arguments) => arguments.split_at_commas(self.store),
            None => Vec::new(),
        };
        let call = procedure.applied_to(self.store, &arguments)?;
        Ok(call.enclosed(list.place))
    }

    fn index(&mut self, vector: Phrase, subscript: Token) -> Outcome<Phrase> {
        let index = self.nested(subscript, Setting::Group)?;
        let Some(index) = index.filter(|index| index.commas == 0) else {
            return Err(mistakes::bad_subscript(subscript));
        };
        let place = span(vector.extent, subscript.place);
        Phrase::leaf(known::INDEX.item(), place).applied_to(self.store, &[vector, index])
    }

    /// The phrase inside a list or a vector.
    fn nested(&mut self, group: Token, setting: Setting) -> Outcome<Option<Phrase>> {
        self.store.check_stack()?;
        if self.depth == NESTING_LIMIT {
            return Err(mistakes::too_deep());
        }
        let item = match group.item.as_vector() {
            Some(vector) => self.subscripts.elements(self.store, vector, group.place)?,
            None => group.item,
        };
        let parser = Parser {
            tokens: Tokens::of_list(self.store, Token { item, ..group })?,
            store: self.store,
            operators: self.operators,
            warnings: self.warnings,
            subscripts: self.subscripts,
            setting,
            depth: self.depth + 1,
            waiting: Vec::new(),
            brackets: Vec::new(),
            closer_as_name: None,
        };
        parser.parse()
    }
}
