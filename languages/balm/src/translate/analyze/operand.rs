//! What can stand where an operand is due.

use balm_runtime::item::{Item, Name, Pair, View};
use balm_runtime::store::{Convention, Outcome};

use super::tokens::{Token, is_negative};
use super::{NESTING_LIMIT, Parser, Phrase, Setting, Waiting, mistakes};
use crate::known;

impl Parser<'_> {
    /// Takes any unary operators, which it leaves waiting, and then one operand.
    pub(super) fn operand(&mut self) -> Outcome<Phrase> {
        for _ in 0..=NESTING_LIMIT {
            let mut token = self.tokens.take().ok_or_else(|| self.missing_operand())?;
            if is_negative(token.item) && self.operators.unary(known::MINUS_SIGN.item()).is_some() {
                token = self.tokens.split(self.store, token, known::MINUS_SIGN)?;
            }
            let Some(operator) = self.operators.unary(token.item) else {
                return self.primary(token);
            };
            if !self.operand_follows() {
                self.check_lone_operator(operator, token)?;
                return Ok(Phrase::leaf(token.item, token.place));
            }
            if self.is_assigned(operator, token)? {
                return Ok(Phrase::leaf(token.item, token.place));
            }
            self.check_variables(operator)?;
            if operator.kind == known::BRACKET {
                self.brackets.push(operator);
            }
            self.waiting.push(Waiting {
                operator,
                place: token.place,
                left: None,
            });
        }
        Err(mistakes::too_deep())
    }

    fn primary(&mut self, token: Token) -> Outcome<Phrase> {
        match token.item.view() {
            View::Name(Name::QUOTE_MARK | known::EQUALS_SIGN) => {
                let constant = self.item_after(token)?;
                self.quoted(token, constant)
            }
            View::Name(known::NOOP) => {
                let name = self.item_after(token)?;
                match name.item.as_name() {
                    Some(_) => Ok(Phrase::leaf(name.item, name.place)),
                    None => Err(mistakes::noop_without_name(name)),
                }
            }
            View::Pair(_) if is_procedure_list(token.item) => self.quoted(token, token),
            View::Pair(_) => {
                let inner = self.nested(token, Setting::Group)?;
                let inner = inner.unwrap_or(Phrase::leaf(Item::NIL, token.place));
                Ok(inner.enclosed(token.place))
            }
            View::Vector(_) => Err(mistakes::unquoted_vector(token)),
            _ => {
                let infix = self.operators.infix(token.item);
                if !self.brackets.is_empty() && infix.is_some_and(|infix| infix.closes()) {
                    self.closer_as_name.get_or_insert(token);
                }
                Ok(Phrase::leaf(token.item, token.place))
            }
        }
    }

    fn item_after(&mut self, mark: Token) -> Outcome<Token> {
        let item = self.tokens.take_verbatim();
        item.ok_or_else(|| self.nothing_after(mark))
    }

    fn quoted(&mut self, mark: Token, constant: Token) -> Outcome<Phrase> {
        let constant = Phrase::leaf(constant.item, constant.place);
        Phrase::leaf(Name::QUOTE.item(), mark.place).applied_to(self.store, &[constant])
    }

    /// Whether the next token can start an operand. An infix word can, as a plain name, when it
    /// has arguments, as in `NOT EQ(A,B)`, or when it would itself lack an operand.
    fn operand_follows(&self) -> bool {
        let mut index = self.tokens.next;
        // Each infix word turns the question about it into the opposite one about what follows.
        let mut answer = true;
        while let Some((found, token)) = self.tokens.significant(index) {
            let Some(infix) = self.operators.infix(token.item) else {
                return answer;
            };
            if token.is(known::EQUALS_SIGN) || self.operators.unary(token.item).is_some() {
                return answer;
            }
            if infix.closes() || !token.is_word(self.store) {
                break;
            }
            index = found + 1;
            let next = self.tokens.significant(index);
            if next.is_some_and(|(_, next)| self.is_argument_list(next.item)) {
                return answer;
            }
            answer = !answer;
        }
        !answer
    }

    /// Whether `item` has the commas of an argument list, rather than those of a bracket inside it.
    fn is_argument_list(&self, item: Item) -> bool {
        let (mut open_brackets, mut is_escaped) = (0usize, false);
        item.pairs().any(|pair| {
            let token = pair.head();
            if std::mem::take(&mut is_escaped) {
                return false;
            }
            is_escaped = matches!(
                token.as_name(),
                Some(known::NOOP | Name::QUOTE_MARK | known::COMMENT)
            );
            if self.opens_bracket(pair) {
                open_brackets += 1;
            } else if self
                .operators
                .infix(token)
                .is_some_and(|operator| operator.closes())
            {
                open_brackets = open_brackets.saturating_sub(1);
            }
            open_brackets == 0 && token == known::COMMA_SIGN.item()
        })
    }

    /// Whether `items` start with a bracket that has an operand, and so is not a plain name.
    fn opens_bracket(&self, items: Pair) -> bool {
        let is_bracket = self
            .operators
            .unary(items.head())
            .is_some_and(|operator| operator.kind == known::BRACKET);
        let starts_operand = |rest: Pair| {
            let (next, arguments) = (rest.head(), rest.tail().elements().next());
            self.operators.infix(next).is_none()
                || self.operators.unary(next).is_some()
                || (next != known::COMMA_SIGN.item()
                    && arguments.is_some_and(|list| {
                        list.elements()
                            .any(|token| token == known::COMMA_SIGN.item())
                    }))
        };
        is_bracket && items.tail().as_pair().is_some_and(starts_operand)
    }
}

/// A procedure that a program has put among the items, as the book's MEANS does, is a constant.
fn is_procedure_list(list: Item) -> bool {
    let has_parameters = |[_, parameters, _]: [Pair; 3]| parameters.head().list_length().is_some();
    Convention::of_list(list).is_some() && list.exactly().is_some_and(has_parameters)
}
