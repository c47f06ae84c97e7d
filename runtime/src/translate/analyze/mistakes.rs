//! The mistakes that analysis can see, and what it says about them.

use super::tokens::Token;
use super::{Parser, Phrase, Setting};
use crate::item::{Item, Name};
use crate::store::{Fault, Outcome, Place, Unwind};
use crate::text::describe;
use crate::translate::{Operator, syntax_fault};

/// The procedures of the standard unary operators that only give a value.
const WITHOUT_EFFECT: &[&str] = &[
    "CAR", "CDR", "SIZE", "MINUS", "ZEROP", "NZEROP", "NMINUSP", "MINUSP", "ATOM", "NOT", "NULL",
    "PROC", "FPROC", "NPROC", "EXPR", "BEGIN", "DO",
];

/// What becomes of the value of the operand that is due.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// Nothing: it is a statement.
    Statement,
    /// It is a branch or the body of something that may be a statement.
    Branch,
    Operand,
}

impl Parser<'_> {
    /// An item as a message shows it.
    pub(super) fn show(&self, item: Item) -> String {
        match item.as_name().map(|name| self.store.names.text(name)) {
            Some(text) if !text.starts_with(char::is_alphabetic) => format!("`{text}`"),
            _ => describe(self.store, item),
        }
    }

    /// `fault`, unless a string in double quotes would explain it.
    fn refuse(&self, fault: Fault) -> Unwind {
        self.double_quoted_string().unwrap_or(fault).into()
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
            _ if self.awaits(Name::IF, Name::THEN) => "THEN follows the test of an IF".into(),
            _ if self.awaits(Name::FOR, Name::REPEAT) || self.awaits(Name::WHILE, Name::REPEAT) => {
                "REPEAT comes before the body of a loop".into()
            }
            _ if !self.brackets.is_empty() => "commas separate statements".into(),
            _ if self.setting == Setting::Command => "a command ends with `;`".into(),
            _ if self.setting == Setting::Arguments => "commas separate arguments".into(),
            _ => "a constant list needs a quote mark: `\"(A B)`".into(),
        };
        let message = format!("an operator or a comma is missing before {shown}");
        self.refuse(syntax_fault(message, token.place).help(help))
    }

    /// Whether the innermost construct is an `opener` that has not yet had its `keyword`.
    fn awaits(&self, opener: Name, keyword: Name) -> bool {
        let operators = self.waiting.iter().rev().map(|waiting| waiting.operator);
        let mut landmarks = operators
            .filter(|last| last.makes(opener) || last.makes(keyword) || last.kind == Name::BRACKET);
        landmarks.next().is_some_and(|last| last.makes(opener))
    }

    fn operand_missing_before(&self, operator: Item, place: Option<Place>) -> Fault {
        let message = format!("an operand is missing before {}", self.show(operator));
        let fault = syntax_fault(message, place);
        match operator.as_name() {
            Some(Name::THEN | Name::ELSE | Name::ELSEIF | Name::REPEAT | Name::END) => fault.help(
                format!("no comma or `;` comes before {}", self.show(operator)),
            ),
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
            Setting::Command => {
                "PROC, BEGIN, DO and EXPR take an END, but IF, FOR and WHILE do not; and a `;` closes everything"
            }
            _ => "a bracket cannot be closed from inside parentheses",
        };
        self.refuse(syntax_fault(message, closer.place).help(help))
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

    fn position(&self) -> Position {
        let Some(last) = self.waiting.last() else {
            return match self.setting {
                Setting::Command => Position::Statement,
                _ => Position::Operand,
            };
        };
        match last.operator.procedure {
            Some(Name::FOR | Name::REPEAT) => Position::Statement,
            Some(Name::COMMA) if self.is_in_block() => Position::Statement,
            Some(Name::COMMA) if !self.brackets.is_empty() => Position::Branch,
            Some(Name::THEN | Name::ELSE | Name::DO) => Position::Branch,
            _ => Position::Operand,
        }
    }

    fn is_in_block(&self) -> bool {
        let innermost = self.brackets.last();
        innermost.is_some_and(|bracket| bracket.makes(Name::BEGIN))
    }

    /// Refuses `SIZE = 10`, which would otherwise take the size of a quoted 10.
    pub(super) fn check_not_assigned(&self, operator: Operator, token: Token) -> Outcome<()> {
        let next = self.tokens.significant(self.tokens.next);
        let Some((index, _)) = next.filter(|(_, next)| next.is(Name::EQUALS_SIGN)) else {
            return Ok(());
        };
        let quotes_structure = (self.tokens.all.get(index + 1))
            .is_some_and(|next| next.item.is_pair() || next.item.as_vector().is_some());
        let looks_like_assignment = match self.position() {
            Position::Statement => true,
            Position::Branch => !quotes_structure,
            Position::Operand => false,
        };
        let procedure = operator.procedure.map(|name| self.store.names.text(name));
        if looks_like_assignment && procedure.is_some_and(|name| WITHOUT_EFFECT.contains(&name)) {
            return Err(self.operator_as_variable(token, "assigned to"));
        }
        Ok(())
    }

    /// Refuses a unary operator among the variables that follow `operator`.
    pub(super) fn check_variables(&self, operator: Operator) -> Outcome<()> {
        let Some(variables) = self.tokens.peek().filter(|_| declares_variables(operator)) else {
            return Ok(());
        };
        let mut previous = Item::NIL;
        for pair in variables.item.pairs() {
            let (item, place) = (pair.head(), self.store.place(pair));
            let is_shielded = matches!(previous.as_name(), Some(Name::NOOP | Name::COMMENT));
            if !is_shielded && self.operators.unary(item).is_some() {
                return Err(self.operator_as_variable(Token { item, place }, "a variable"));
            }
            previous = item;
        }
        Ok(())
    }

    /// Looks at a unary operator that has no operand, and so is about to be a plain name.
    pub(super) fn check_lone_operator(&mut self, operator: Operator, token: Token) -> Outcome<()> {
        let next = self.tokens.peek();
        let follower = next.and_then(|next| self.operators.infix(next.item));
        let closer = next.filter(|_| follower.is_some_and(Operator::closes));
        if let Some(closer) = closer.filter(|_| operator.kind == Name::BRACKET) {
            let (opener, closer) = (self.show(token.item), self.show(closer.item));
            let message = format!("there is nothing between {opener} and {closer}");
            return Err(syntax_fault(message, token.place).into());
        }
        let follows_comma =
            (self.waiting.last()).is_some_and(|last| last.operator.makes(Name::COMMA));
        if operator.makes(Name::RETURN) && self.position() != Position::Operand {
            let warning = syntax_fault("RETURN without an operand is only a name", token.place);
            (self.warnings).push(warning.help("to leave with no value, write `RETURN NIL`"));
        } else if follows_comma
            && self.is_in_block()
            && follower.is_none_or(|next| next.closes() || next.makes(Name::COMMA))
        {
            return Err(self.operator_as_variable(token, "a label"));
        }
        Ok(())
    }

    fn operator_as_variable(&self, token: Token, role: &str) -> Unwind {
        let shown = self.show(token.item);
        let message = format!("{shown} is a unary operator, so it cannot be {role}");
        let help = format!("choose another name, or write NOOP {shown} at each use");
        syntax_fault(message, token.place).help(help).into()
    }
}

fn declares_variables(operator: Operator) -> bool {
    matches!(
        operator.procedure,
        Some(Name::PROC | Name::FPROC | Name::NPROC | Name::BEGIN)
    )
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
