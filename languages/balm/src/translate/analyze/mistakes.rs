//! The mistakes that analysis can see, and what it says about them.

use balm_runtime::item::{Item, Name};
use balm_runtime::store::{Fault, Outcome, Place, Unwind};
use balm_runtime::text::describe;

use super::tokens::Token;
use super::variables::declares_variables;
use super::{NESTING_LIMIT, Parser, Phrase, Setting};
use crate::known;
use crate::translate::{Operator, syntax_fault};

impl Parser<'_> {
    /// An item as a message shows it.
    pub(super) fn show(&self, item: Item) -> String {
        match item.as_name().map(|name| self.store.names.text(name)) {
            Some(text) if !text.starts_with(char::is_alphabetic) => format!("`{text}`"),
            _ => describe(self.store, item),
        }
    }

    /// `fault`, unless a string or a comment in another style would explain it.
    fn refuse(&self, fault: Fault) -> Unwind {
        let foreign = (self.double_quoted_string()).or_else(|| self.foreign_delimiter());
        foreign.unwrap_or(fault).into()
    }

    /// The error for `token`, which follows `phrase` and is no infix operator.
    pub(super) fn missing_operator(&self, phrase: Phrase, token: Token) -> Unwind {
        if let Some(fault) = self.foreign_operator(phrase, token) {
            return self.refuse(fault);
        }
        if self.operators.infix(phrase.tree).is_some() {
            return self.refuse(self.operand_missing_before(phrase.tree, phrase.place));
        }
        if token.item.is_nil() && token.first_character(self.store) == Some('[') {
            return bad_subscript(token);
        }
        let shown = self.show(token.item);
        let is_sign = token.item.as_name().is_some() && !token.is_word(self.store);
        if is_sign && !token.is(Name::QUOTE_MARK) && self.operators.unary(token.item).is_none() {
            let fault = syntax_fault(format!("{shown} is not an infix operator"), token.place);
            return self.refuse(fault.help("INFIX, in an earlier command, can make it one"));
        }
        let help = match self.waiting.last().map(|waiting| waiting.operator) {
            Some(last) if declares_variables(last) => {
                let bracket = self.show(last.name.item());
                format!("a comma follows the variables: `{bracket}(X), ... END`")
            }
            _ if self.awaits(known::IF, known::THEN) => "THEN follows the test of an IF".into(),
            _ if self.awaits(known::FOR, known::REPEAT)
                || self.awaits(Name::WHILE, known::REPEAT) =>
            {
                "REPEAT comes before the body of a loop".into()
            }
            _ if !self.brackets.is_empty() => "commas separate statements".into(),
            _ if self.setting == Setting::Command => "a command ends with `;`".into(),
            _ if self.setting == Setting::Arguments => "commas separate arguments".into(),
            _ => "a constant list needs a quote mark: `\"(A B)`".into(),
        };
        let message = format!("an operator or a comma is missing before {shown}");
        let help = self.foreign_phrase(phrase, token).unwrap_or(help);
        self.refuse(syntax_fault(message, token.place).help(help))
    }

    /// Whether the innermost construct is an `opener` that has not yet had its `keyword`.
    fn awaits(&self, opener: Name, keyword: Name) -> bool {
        let operators = self.waiting.iter().rev().map(|waiting| waiting.operator);
        let mut landmarks = operators.filter(|last| {
            last.makes(opener) || last.makes(keyword) || last.kind == known::BRACKET
        });
        landmarks.next().is_some_and(|last| last.makes(opener))
    }

    fn operand_missing_before(&self, operator: Item, place: Option<Place>) -> Fault {
        let message = format!("an operand is missing before {}", self.show(operator));
        let fault = syntax_fault(message, place);
        match operator.as_name() {
            Some(known::THEN | known::ELSE | known::ELSEIF | known::REPEAT | known::END) => fault
                .help(format!(
                    "no comma or `;` comes before {}",
                    self.show(operator)
                )),
            _ => fault,
        }
    }

    /// The error for tokens that end where an operand is due.
    pub(super) fn missing_operand(&self) -> Unwind {
        let last = self.waiting.last().expect("an operator wants the operand");
        let message = format!(
            "an operand is missing after {}",
            self.show(last.operator.name.item())
        );
        self.refuse(syntax_fault(message, last.place))
    }

    pub(super) fn nothing_after(&self, mark: Token) -> Unwind {
        let message = format!("an item is missing after {}", self.show(mark.item));
        self.refuse(syntax_fault(message, mark.place))
    }

    pub(super) fn stray_closer(&self, closer: Token) -> Unwind {
        let message = format!("this {} has nothing to close", self.show(closer.item));
        let help = match self.setting {
            _ if self.has_unknown_bracket() => {
                "FN and LET are brackets only after `ACCESS(\"LEXICAL)`"
            }
            Setting::Command => {
                "PROC, BEGIN, DO and EXPR take an END, but IF, FOR and WHILE do not; and a `;` closes everything"
            }
            _ => "a bracket cannot be closed from inside parentheses",
        };
        self.refuse(syntax_fault(message, closer.place).help(help))
    }

    /// Whether a word of the library LEXICAL has been passed as an ordinary name.
    fn has_unknown_bracket(&self) -> bool {
        let passed = self.tokens.all[..self.tokens.next].iter();
        passed.filter_map(|token| token.item.as_name()).any(|name| {
            matches!(self.store.names.text(name), "FN" | "LET")
                && self.operators.unary(name.item()).is_none()
        })
    }

    /// An END where an operand is due is a name. But if a bracket is then left open, it was meant
    /// to close that.
    pub(super) fn check_open_brackets(&self) -> Outcome<()> {
        match self.closer_as_name {
            Some(closer) if !self.brackets.is_empty() => {
                Err(self.refuse(self.operand_missing_before(closer.item, closer.place)))
            }
            _ => Ok(()),
        }
    }

    /// Refuses an operator that would break up the statements or the arguments around it.
    pub(super) fn check_tight_enough(
        &self,
        operator: Operator,
        precedence: i64,
        place: Option<Place>,
    ) -> Outcome<()> {
        let comma = self.operators.comma_precedence();
        let surroundings = match self.brackets.last() {
            Some(bracket) if precedence < comma.min(bracket.left) => self.show(bracket.name.item()),
            None if precedence < comma && self.setting == Setting::Arguments => {
                "a list of arguments".into()
            }
            _ => return Ok(()),
        };
        let shown = self.show(operator.name.item());
        let message = format!(
            "{shown} is looser than the comma, so it needs parentheses inside {surroundings}"
        );
        let help = format!(
            "its precedence is {precedence} and the comma's is {comma}: put it in parentheses with its operands"
        );
        Err(syntax_fault(message, place).help(help).into())
    }
}

pub fn too_deep() -> Unwind {
    let message = format!("the expression is nested more than {NESTING_LIMIT} deep");
    syntax_fault(message, None).into()
}

pub fn bad_subscript(subscript: Token) -> Unwind {
    syntax_fault("a subscript is one expression", subscript.place)
        .help("an element of a vector is `V[I]`, and of a vector of vectors `M[I][J]`")
        .into()
}

pub fn unquoted_vector(vector: Token) -> Unwind {
    syntax_fault("this subscript has no vector before it", vector.place)
        .help("a constant vector is `\"[A B]`, and a vector of values is `VECTOR(A, B)`")
        .into()
}

pub fn noop_without_name(token: Token) -> Unwind {
    syntax_fault("NOOP goes before a name, not", token.place)
        .about(token.item)
        .into()
}
