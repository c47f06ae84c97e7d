//! A procedure and its operands: as an operator if it has one, and otherwise as a call.

use balm_runtime::item::{Item, Name};
use balm_runtime::store::Outcome;
use pretty::DocAllocator;

use super::{BindingPowers, Doc, Preceding, Writer};
use crate::known;
use crate::translate::Operator;

impl<'a> Writer<'a> {
    /// Source that the analysis turns into the tree of `head` and `operands`.
    pub(super) fn application(
        &mut self,
        head: Name,
        operands: &[Item],
        powers: BindingPowers,
    ) -> Outcome<Doc<'a>> {
        let syntax = self.syntax;
        match *operands {
            [vector, index] if head == known::INDEX => {
                let vector = self.form(vector, BindingPowers::CALLEE)?;
                Ok(vector + self.argument(index, BindingPowers::NONE)?.brackets())
            }
            [left, right] if let Some(infix) = syntax.infix(head) => {
                self.guarded(infix, powers, |writer, powers| {
                    let left = writer.form(left, powers.before(infix))?;
                    let sign = writer.name(infix.name);
                    let right = writer.form(right, powers.after(infix))?;
                    Ok(left + " " + sign + writer.hanging(right))
                })
            }
            [operand] if let Some(unary) = syntax.unary(head) => {
                self.prefix(unary, powers, |writer, powers| writer.form(operand, powers))
            }
            [_] if let Some(bracket) = syntax.bracket(head) => self.bracket(bracket, operands),
            _ => self.call(head.item(), operands),
        }
    }

    /// What `write` gives, in parentheses if its loosest `operator` would lose an operand.
    pub(super) fn guarded(
        &mut self,
        operator: Operator,
        powers: BindingPowers,
        write: impl FnOnce(&mut Self, BindingPowers) -> Outcome<Doc<'a>>,
    ) -> Outcome<Doc<'a>> {
        if powers.spare(operator) {
            return write(self, powers);
        }
        let open = self.word("(");
        let inside = write(self, BindingPowers::NONE)?;
        Ok(open + self.indented(inside) + ")")
    }

    pub(super) fn prefix(
        &mut self,
        unary: Operator,
        powers: BindingPowers,
        operand: impl FnOnce(&mut Self, BindingPowers) -> Outcome<Doc<'a>>,
    ) -> Outcome<Doc<'a>> {
        self.guarded(unary, powers, |writer, powers| {
            Ok(writer.opener(unary) + operand(writer, powers.after(unary))?)
        })
    }

    /// `forms` and the commas between them, inside a bracket.
    pub(super) fn bracket(
        &mut self,
        [opener, closer]: [Operator; 2],
        forms: &[Item],
    ) -> Outcome<Doc<'a>> {
        let start = self.name(opener.name);
        self.preceding = Preceding::Opener(None);
        let comma = self.syntax.infix(known::COMMA);
        let loosest = comma.map_or(i64::MIN, |comma| comma.right.min(opener.left));
        let forms = forms.iter().enumerate().map(|(index, &form)| {
            let mut powers = self.syntax.among_commas(index, forms.len());
            powers.left = powers.left.max(loosest);
            self.form(form, powers)
        });
        let forms = forms.collect::<Outcome<Vec<_>>>()?;
        Ok(self.closed(start, self.with_commas(forms), closer))
    }

    /// A whole bracket: on one line, or with its `inside` indented on lines of its own.
    pub(super) fn closed(&mut self, start: Doc<'a>, inside: Doc<'a>, closer: Operator) -> Doc<'a> {
        let (line, closer) = (self.arena.line(), self.name(closer.name));
        (start + self.indented(line.clone() + inside) + line + closer).group()
    }

    pub(super) fn with_commas(&self, parts: Vec<Doc<'a>>) -> Doc<'a> {
        (self.arena).intersperse(parts, self.arena.text(",") + self.arena.line())
    }

    pub(super) fn call(&mut self, procedure: Item, operands: &[Item]) -> Outcome<Doc<'a>> {
        let is_infix = |name| {
            let mut operators = self.syntax.called(name).peekable();
            operators.peek().is_some() && operators.all(|it| it.kind == known::INFIX)
        };
        let infix_word =
            (procedure.as_name()).filter(|&it| is_infix(it) && self.may_stand_alone(it));
        let before = self.preceding;
        let mut callee = match infix_word {
            Some(name) => self.name(name),
            None => self.form(procedure, BindingPowers::CALLEE)?,
        };
        let block_words = self.block_words;
        let (mut arguments, mut comma_comes_first) = (Vec::new(), false);
        for (index, &operand) in operands.iter().enumerate() {
            let powers = self.syntax.among_commas(index, operands.len());
            comma_comes_first |= index > 0 && self.block_words == block_words;
            arguments.push(self.argument(operand, powers)?);
        }
        // After an operator, the analysis knows `EQ(A, B)` for a call only by its comma.
        if let Some(name) = infix_word.filter(|_| before != Preceding::Other && !comma_comes_first)
        {
            self.preceding = before;
            callee = self.variable(name);
        }
        let arguments = self.indented(self.arena.line_() + self.with_commas(arguments));
        Ok(callee + arguments.group().parens())
    }

    fn argument(&mut self, form: Item, powers: BindingPowers) -> Outcome<Doc<'a>> {
        match form.as_name().filter(|&name| self.may_stand_alone(name)) {
            Some(name) => Ok(self.name(name)),
            None => self.form(form, powers),
        }
    }
}
