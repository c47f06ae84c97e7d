//! Names and constants, written so that they read back as what they are.

use balm_runtime::item::{Item, Name};
use balm_runtime::store::Outcome;
use balm_runtime::text::printed;

use super::{BindingPowers, Doc, Writer};
use crate::known;
use crate::translate::Operator;

/// What the next word comes after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Preceding {
    /// A unary or bracket operator, which must be able to see that it has an operand.
    /// It is named if the space after it is yet to be written.
    Opener(Option<Name>),
    Other,
}

impl<'a> Writer<'a> {
    /// `text`, with the space that an operator before it needs.
    pub(super) fn word(&mut self, text: &str) -> Doc<'a> {
        let needs_space = match std::mem::replace(&mut self.preceding, Preceding::Other) {
            Preceding::Opener(Some(opener)) => !may_touch(self.store.names.spelling(opener), text),
            _ => false,
        };
        self.text(" ".repeat(needs_space.into()) + text)
    }

    pub(super) fn name(&mut self, name: Name) -> Doc<'a> {
        self.block_words += usize::from(matches!(name, known::DO | known::BEGIN));
        self.word(self.store.names.spelling(name))
    }

    pub(super) fn opener(&mut self, operator: Operator) -> Doc<'a> {
        let word = self.name(operator.name);
        self.preceding = Preceding::Opener(Some(operator.name));
        word
    }

    /// A name that is to be taken for nothing else.
    pub(super) fn variable(&mut self, name: Name) -> Doc<'a> {
        if is_reserved(name) || self.syntax.called(name).next().is_some() {
            self.name(known::NOOP) + " " + self.name(name)
        } else {
            self.name(name)
        }
    }

    /// Whether `name` needs no NOOP before a comma or a `)`.
    pub(super) fn may_stand_alone(&self, name: Name) -> bool {
        self.store.names.text(name).starts_with(char::is_alphabetic)
            && !is_reserved(name)
            && self.syntax.called(name).all(|it| it.procedure.is_some())
    }

    pub(super) fn constant(&mut self, item: Item) -> Outcome<Doc<'a>> {
        let mark = self.name(Name::QUOTE_MARK);
        Ok(match item.as_name() {
            Some(name) => mark + self.name(name),
            None => mark + self.text(printed(self.store, item)?),
        })
    }

    /// An item that is its own value. In source, the sign of a number is an operator.
    pub(super) fn literal(&mut self, item: Item, powers: BindingPowers) -> Outcome<Doc<'a>> {
        let text = printed(self.store, item)?;
        let mut signs = self.syntax.called(known::MINUS_SIGN);
        match (
            text.strip_prefix('-'),
            signs.find(|it| it.kind == known::UNARY),
        ) {
            (Some(digits), Some(&minus)) => {
                self.approximations += 1;
                self.prefix(minus, powers, |writer, _| Ok(writer.word(digits)))
            }
            _ => Ok(self.word(&text)),
        }
    }
}

fn is_reserved(name: Name) -> bool {
    matches!(
        name,
        Name::QUOTE_MARK | known::EQUALS_SIGN | known::NOOP | known::COMMENT
    )
}

/// Whether `operand` may follow `operator` with no space. The reader would lose the sign of `+1`
/// or `-0`, and two slashes start a comment.
fn may_touch(operator: &str, operand: &str) -> bool {
    match operand.chars().next() {
        _ if operator.starts_with(char::is_alphabetic) => false,
        Some('0') => operator == "-" && operand.starts_with("0."),
        Some('1'..='9') => operator != "+",
        first => first.is_some_and(|first| first.is_alphabetic() || matches!(first, '(' | '"')),
    }
}
