//! Unary operators where a variable or a label was meant.

use balm_runtime::item::{Item, Name};
use balm_runtime::store::{Outcome, Unwind};

use super::tokens::Token;
use super::{Parser, Setting};
use crate::known;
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
    fn position(&self) -> Position {
        let Some(last) = self.waiting.last() else {
            return match self.setting {
                Setting::Command => Position::Statement,
                _ => Position::Operand,
            };
        };
        match last.operator.procedure {
            Some(known::FOR | known::REPEAT) => Position::Statement,
            Some(known::COMMA) if self.is_in_block() => Position::Statement,
            Some(known::COMMA) if !self.brackets.is_empty() => Position::Branch,
            Some(known::THEN | known::ELSE | known::DO) => Position::Branch,
            _ => Position::Operand,
        }
    }

    fn is_in_block(&self) -> bool {
        let innermost = self.brackets.last();
        innermost.is_some_and(|bracket| bracket.makes(known::BEGIN))
    }

    /// Whether `operator` is here a variable that is assigned to, which only a nameset's own version
    /// of a built-in may be. It refuses any other `SIZE = 10`, which would take the size of a quoted 10.
    pub(super) fn is_assigned(&self, operator: Operator, token: Token) -> Outcome<bool> {
        let next = self.tokens.significant(self.tokens.next);
        let Some((index, _)) = next.filter(|(_, next)| next.is(known::EQUALS_SIGN)) else {
            return Ok(false);
        };
        let quotes_structure = (self.tokens.all.get(index + 1))
            .is_some_and(|next| next.item.is_pair() || next.item.as_vector().is_some());
        let looks_like_assignment = match self.position() {
            Position::Statement => true,
            Position::Branch => !quotes_structure,
            Position::Operand => false,
        };
        let names = &self.store.names;
        let procedure = operator.procedure.map(|name| names.text(name));
        if !looks_like_assignment || !procedure.is_some_and(|it| WITHOUT_EFFECT.contains(&it)) {
            return Ok(false);
        }
        let is_private = !names.is_general(operator.name);
        match is_private && operator.procedure == Some(operator.name) {
            true => Ok(true),
            false => Err(self.operator_as_variable(token, "assigned to")),
        }
    }

    /// Refuses a unary operator among the variables that follow `operator`.
    pub(super) fn check_variables(&self, operator: Operator) -> Outcome<()> {
        let Some(variables) = self.tokens.peek().filter(|_| declares_variables(operator)) else {
            return Ok(());
        };
        let mut previous = Item::NIL;
        for pair in variables.item.pairs() {
            let (item, place) = (pair.head(), self.store.place(pair));
            let is_shielded = matches!(previous.as_name(), Some(known::NOOP | known::COMMENT));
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
        if let Some(closer) = closer.filter(|_| operator.kind == known::BRACKET) {
            let (opener, closer) = (self.show(token.item), self.show(closer.item));
            let message = format!("there is nothing between {opener} and {closer}");
            return Err(syntax_fault(message, token.place).into());
        }
        let follows_comma =
            (self.waiting.last()).is_some_and(|last| last.operator.makes(known::COMMA));
        if operator.makes(Name::RETURN) && self.position() != Position::Operand {
            let warning = syntax_fault("RETURN without an operand is only a name", token.place);
            (self.warnings).push(warning.help("to leave with no value, write `RETURN NIL`"));
        } else if follows_comma
            && self.is_in_block()
            && follower.is_none_or(|next| next.closes() || next.makes(known::COMMA))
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

pub fn declares_variables(operator: Operator) -> bool {
    matches!(
        operator.procedure,
        Some(known::PROC | known::FPROC | known::NPROC | known::BEGIN)
    )
}
