//! The brackets FN and LET of the library LEXICAL, run backwards.

use balm_runtime::item::{Item, Name, Pair};
use balm_runtime::store::Outcome;

use super::{Doc, Writer};
use crate::walk::Walk;

impl<'a> Writer<'a> {
    /// `None`, with nothing written, unless the form is one of those and its bracket is in force.
    pub(super) fn lexical(&mut self, head: Name, operands: &[Item]) -> Outcome<Option<Doc<'a>>> {
        let is_let = match self.store.names.text(head) {
            _ if !self.syntax.is_builtin(head) => return Ok(None),
            "LET" => true,
            "CLOSURE" => false,
            _ => return Ok(None),
        };
        let tree = self.library_name(if is_let { "LET_TREE" } else { "FN_TREE" });
        let bracket = tree.and_then(|tree| Some((tree, self.syntax.bracket(tree)?)));
        let is_visible =
            |name| self.store.names.visible(self.store.names.spelling(name)) == Some(name);
        let Some((tree, [opener, closer])) = bracket.filter(|it| is_visible(it.1[0].name)) else {
            return Ok(None);
        };
        let start = match operands {
            [bindings, _, ..] if is_let => match self.only_binding(*bindings) {
                Some((name, value)) => {
                    Some(self.name(opener.name) + self.binding(name, value)?.parens())
                }
                None => None,
            },
            [parameters, _, ..] => self.declaration(tree, *parameters).map(|it| it.0),
            _ => None,
        };
        let Some(start) = start else {
            // The word is an operator now, which the call must not be taken for.
            return is_let
                .then(|| self.call(opener.name.item(), operands))
                .transpose();
        };
        let mut forms = Vec::new();
        for (index, &form) in operands.iter().enumerate().skip(1) {
            forms.push(self.form(form, self.syntax.among_commas(index, operands.len()))?);
        }
        Ok(Some(self.closed(
            start + ",",
            self.with_commas(forms),
            closer,
        )))
    }

    /// `None` until the library has been loaded.
    fn library_name(&self, spelling: &str) -> Option<Name> {
        let library = self.store.names.sets.all.get("lexical")?;
        Some(library.entries.get(spelling)?.name)
    }

    fn binding(&mut self, name: Name, value: Item) -> Outcome<Doc<'a>> {
        let powers = self.syntax.among_commas(0, 1);
        let assignment = match value {
            Item::NIL => None,
            _ => self.assignment(value, powers, |writer, _| Ok(writer.variable(name)))?,
        };
        Ok(assignment.unwrap_or_else(|| self.variable(name)))
    }

    /// The bracket makes a LET for each variable, and lets a closure see the one that it is bound to.
    fn only_binding(&self, bindings: Item) -> Option<(Name, Item)> {
        self.syntax.infix(Name::SETQ)?;
        let [name, value] = bindings.exactly::<1>()?[0]
            .head()
            .exactly()?
            .map(Pair::head);
        let operator = value.as_pair().and_then(|form| form.head().as_name());
        let is_closure = operator.is_some_and(|it| self.store.names.text(it) == "CLOSURE");
        let would_recur = is_closure && Walk::new(vec![value]).any(|part| part == name);
        Some((name.as_name()?, value)).filter(|_| !would_recur)
    }
}
