//! Habits from other languages, and how BALM spells what they mean.

use balm_runtime::item::{Item, Name};
use balm_runtime::store::Fault;

use super::tokens::{Token, written};
use super::{Parser, Phrase};
use crate::known;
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
    ("←", "A = B"),
];

/// Words that are infix operators elsewhere, and what to write instead.
const FOREIGN_WORDS: &[(&str, &str)] = &[
    ("MOD", "REMAINDER(A, B)"),
    ("DIV", "A / B"),
    ("ELIF", "ELSEIF"),
    ("ELSIF", "ELSEIF"),
];

const CURLY_QUOTES: [&str; 4] = ["“", "”", "‘", "’"];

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

    /// The help for `token`, which follows `phrase` with no operator between, if the two are in
    /// the style of another language.
    pub(super) fn foreign_phrase(&self, phrase: Phrase, token: Token) -> Option<String> {
        let mut words = FOREIGN_WORDS.iter();
        if let Some((_, instead)) = words.find(|(word, _)| *word == self.text(token.item)) {
            return Some(format!("write `{instead}`"));
        }
        let name = self.text(phrase.tree);
        if name == "!" {
            return Some("write `NOT X`".into());
        }
        // Inside a longer phrase, a built-in's name is more likely a variable that lacks an operator.
        let last = self.waiting.last().map(|last| last.operator);
        let starts_statement = last.is_none_or(|last| {
            let leads = [
                known::COMMA,
                known::DO,
                known::THEN,
                known::ELSE,
                known::REPEAT,
            ];
            leads.into_iter().any(|lead| last.makes(lead))
        });
        self.store.find_builtin(name).filter(|_| starts_statement)?;
        let both = written(self.store, span(phrase.place, token.place)?);
        (!both.contains('\n')).then(|| format!("a call has parentheses: write `{name}(X)`"))
    }

    /// The error for a comment or a string, among the tokens, in the style of another language.
    pub(super) fn foreign_delimiter(&self) -> Option<Fault> {
        let tokens = &self.tokens.all[..self.tokens.all.len().min(self.tokens.next + 1)];
        let quote = tokens
            .iter()
            .find(|it| CURLY_QUOTES.contains(&self.text(it.item)));
        if let Some(quote) = quote {
            let fault = syntax_fault("curly quotes do not make a string", quote.place);
            return Some(fault.help("write `<text>` or `'text'`"));
        }
        let mut pairs = tokens.windows(2);
        let pair = pairs.find(|pair| self.opens_comment(pair[0], pair[1]))?;
        let place = span(pair[0].place, pair[1].place);
        let fault = syntax_fault("`/*` does not start a comment in BALM", place);
        Some(fault.help("a comment starts with `//`, and ends with its line"))
    }

    pub(super) fn opens_comment(&self, first: Token, second: Token) -> bool {
        [self.text(first.item), self.text(second.item)] == ["/", "*"] && first.touches(second)
    }

    /// The spelling of a name, or nothing for any other item.
    fn text(&self, item: Item) -> &str {
        item.as_name()
            .map_or("", |name| self.store.names.text(name))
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
                next.is(known::COMMA_SIGN) || is_apart && self.operators.infix(next.item).is_some()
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
    pub(super) fn warn_of_foreign_syntax(
        &mut self,
        left: Phrase,
        operator: Operator,
        token: Token,
    ) {
        let warning = (self.joined_equals_sign(operator, token))
            .or_else(|| self.increment(operator, token))
            .or_else(|| self.assignment_as_condition(left, operator));
        self.warnings.extend(warning);
    }

    fn joined_equals_sign(&self, operator: Operator, token: Token) -> Option<Fault> {
        let next = self.tokens.peek()?;
        if !next.is(known::EQUALS_SIGN) || !token.touches(next) {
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

    /// `X++` is the sum of X and the variable `+`.
    fn increment(&self, operator: Operator, token: Token) -> Option<Fault> {
        let next = self.tokens.peek()?;
        let sign = self.store.names.text(operator.name);
        let after = self.tokens.all.get(self.tokens.next + 1);
        let is_last = after.is_none_or(|it| it.is(known::COMMA_SIGN) || it.is(known::END));
        let is_doubled = next.item == token.item && token.touches(next);
        (matches!(sign, "+" | "-") && is_doubled && is_last).then(|| {
            let message = format!("`{sign}{sign}` assigns nothing: its second sign is a variable");
            syntax_fault(message, span(token.place, next.place))
                .help(format!("to count, write `X = X {sign} 1`"))
        })
    }

    fn assignment_as_condition(&self, left: Phrase, operator: Operator) -> Option<Fault> {
        let opener = self.waiting.last()?.operator;
        let is_condition = match operator.procedure? {
            known::THEN => opener.makes(known::IF) || opener.makes(known::ELSEIF),
            known::REPEAT => opener.makes(Name::WHILE),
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
