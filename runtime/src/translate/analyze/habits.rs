//! Habits from other languages, and how BALM spells what they mean.

use super::tokens::{Token, written};
use super::{Parser, Phrase};
use crate::item::Name;
use crate::store::Fault;
use crate::translate::{Operator, span, syntax_fault};

/// Operators that BALM lacks, each before any that it starts with, and what to write instead.
const FOREIGN_OPERATORS: &[(&str, &str)] = &[
    (">=", "A GE B"),
    ("≥", "A GE B"),
    ("≤", "A LE B"),
    (">", "A GT B"),
    ("!=", "A NE B"),
    ("~=", "A NE B"),
    ("¬=", "A NE B"),
    ("&&", "A AND B"),
    ("||", "A OR B"),
    ("**", "A ^ B"),
    ("%", "REMAINDER(A, B)"),
];

impl Parser<'_> {
    /// The error for an operator of another language, which starts at `token` or, like `&&`, has
    /// had its second half taken for the operand `phrase`.
    pub(super) fn foreign_operator(&self, phrase: Phrase, token: Token) -> Option<Fault> {
        let spelling = |token: Token| match (token.place, token.item.as_name()) {
            (Some(place), Some(_)) => written(self.store, place),
            (None, Some(name)) => self.store.names.text(name),
            (_, None) => "",
        };
        let (first, second) = match self.waiting.last() {
            Some(last) if last.operator.name.item() == phrase.tree => {
                let half = |place| Token {
                    item: phrase.tree,
                    place,
                };
                (half(last.place), Some(half(phrase.place)))
            }
            _ => (token, self.tokens.peek()),
        };
        let second = second.filter(|&second| first.touches(second));
        let both = [spelling(first), second.map_or("", spelling)].concat();
        let (foreign, instead) = FOREIGN_OPERATORS
            .iter()
            .find(|(foreign, _)| both.starts_with(foreign))?;
        let place = match second {
            Some(second) if *foreign == both => span(first.place, second.place),
            _ => first.place,
        };
        let message = format!("`{foreign}` is not an infix operator in BALM");
        Some(syntax_fault(message, place).help(format!("write `{instead}`")))
    }

    /// The error for two quote marks on one line, around the token where analysis has failed, if
    /// the second has nothing likely to quote.
    pub(super) fn double_quoted_string(&self) -> Option<Fault> {
        let Self { tokens, store, .. } = self;
        let marks: Vec<usize> = (0..tokens.all.len())
            .filter(|&index| tokens.all[index].is(Name::QUOTE_MARK))
            .collect();
        marks.windows(2).find_map(|pair| {
            let (open, close) = (pair[0], pair[1]);
            // The closing mark may have quoted one more token before anything went wrong.
            let is_near = (open + 1..=close + 3).contains(&tokens.next);
            let after = tokens.all.get(close + 1);
            let quotes_nothing = after.is_none_or(|&next| {
                let is_apart = !tokens.all[close].touches(next);
                next.is(Name::COMMA_SIGN) || is_apart && self.operators.infix(next.item).is_some()
            });
            if !is_near || !quotes_nothing {
                return None;
            }
            let place = span(tokens.all[open].place, tokens.all[close].place)?;
            let text = written(store, place).strip_prefix('"')?.strip_suffix('"')?;
            (!text.contains('\n')).then(|| {
                syntax_fault("double quotes do not make a string", Some(place))
                    .help(format!("`\"` quotes the one item after it; write <{text}>"))
            })
        })
    }

    /// Warns of what is good BALM, but was more likely meant as something else. The infix
    /// `operator` has just been read, and `left` is its first operand.
    pub(super) fn warn_of_habits(&mut self, left: Phrase, operator: Operator, token: Token) {
        let warning = (self.joined_equals_sign(operator, token))
            .or_else(|| self.assignment_as_condition(left, operator));
        self.warnings.extend(warning);
    }

    fn joined_equals_sign(&self, operator: Operator, token: Token) -> Option<Fault> {
        let next = self.tokens.peek()?;
        if !next.is(Name::EQUALS_SIGN) || !token.touches(next) {
            return None;
        }
        let sign = self.store.names.text(operator.name);
        let (effect, help) = match sign {
            "=" => ("assigns a quoted item", "to compare, write `A EQ B`".into()),
            ":" => (
                "makes a pair with a quoted item",
                "to assign, write `A = B`".into(),
            ),
            "+" | "-" | "*" | "/" => (
                "assigns nothing: its `=` is a quote mark",
                format!("to assign, write `A = A {sign} B`"),
            ),
            _ => return None,
        };
        let place = span(token.place, next.place);
        Some(syntax_fault(format!("`{sign}=` {effect}"), place).help(help))
    }

    fn assignment_as_condition(&self, left: Phrase, operator: Operator) -> Option<Fault> {
        let opener = self.waiting.last()?.operator;
        let is_condition = match operator.procedure? {
            Name::THEN => opener.makes(Name::IF) || opener.makes(Name::ELSEIF),
            Name::REPEAT => opener.makes(Name::WHILE),
            _ => false,
        };
        if !is_condition || !left.is_bare_assignment {
            return None;
        }
        let has_been_warned_of = (self.warnings.last())
            .and_then(|warning| Some(warning.place?.contains(left.place?)))
            .unwrap_or(false);
        (!has_been_warned_of).then(|| {
            syntax_fault("this condition is an assignment", left.place)
                .help("to compare, write `A EQ B`; to assign and test the value, write `(A = B)`")
        })
    }
}
