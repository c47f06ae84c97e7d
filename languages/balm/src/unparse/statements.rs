//! The standard macros, run backwards. Each gives `None`, having written nothing, for a form that
//! its macro could not have made.

use balm_runtime::item::{Item, Name, Pair};
use balm_runtime::store::Outcome;
use pretty::DocAllocator;

use super::{BindingPowers, Doc, Writer};
use crate::known;
use crate::translate::Operator;

type Attempt<'a> = Outcome<Option<Doc<'a>>>;

/// Each procedure that an assignment can become, what then heads the left side, and how many
/// operands that has.
const SETTERS: [(Name, &str, usize); 9] = [
    (known::SETINDEX, "INDEX", 2),
    (known::RPLACA, "CAR", 1),
    (Name::RPLACD, "CDR", 1),
    (known::SETVALUE, "EVAL", 1),
    (known::SETPROPD, "PROP", 2),
    (known::SETPROP, "PROPS", 2),
    (known::SETPROPL, "PROPL", 1),
    (known::SETSUBSTR, "SUBSTR", 3),
    (known::SETSUBV, "SUBV", 3),
];

impl<'a> Writer<'a> {
    pub(super) fn statement(
        &mut self,
        head: Name,
        operands: &[Item],
        powers: BindingPowers,
    ) -> Attempt<'a> {
        match (head, operands) {
            (Name::QUOTE, &[item]) => self.quotation(item).map(Some),
            (Name::PROGN, [_, ..]) => (self.syntax.bracket(known::DO))
                .map(|bracket| self.bracket(bracket, operands))
                .transpose(),
            (Name::PROG, [variables, statements @ ..]) => self.block(*variables, statements),
            (Name::COND, [_, ..]) => self.conditional(operands, powers),
            (Name::WHILE, &[test, body]) => {
                self.repetition(head, body, powers, |writer, powers| {
                    writer.test(test, powers)
                })
            }
            (Name::FORLOOP, &[counter, first, last, step, body]) => {
                let range = &[first, last, step][..if step == 1.into() { 2 } else { 3 }];
                self.counting(counter, range, body, powers)
            }
            (Name::SETQ, &[target, value]) if let Some(name) = target.as_name() => {
                self.assignment(value, powers, |writer, _| Ok(writer.variable(name)))
            }
            (known::BREAKUP, &[pattern, value]) if let Some(pattern) = quoted(pattern) => {
                self.assignment(value, powers, |writer, _| writer.constant(pattern))
            }
            (_, &[form]) if self.store.names.text(head) == "ERRORSET" => self.attempt(head, form),
            (_, [parts @ .., value]) if let Some(getter) = self.getter(head, parts.len()) => self
                .assignment(*value, powers, |writer, powers| {
                    writer.application(getter, parts, powers)
                }),
            _ => self.lexical(head, operands),
        }
    }

    fn getter(&self, setter: Name, count: usize) -> Option<Name> {
        let (_, getter, _) = SETTERS.iter().find(|it| (it.0, it.2) == (setter, count))?;
        (self.store.names.find(getter)).filter(|&getter| self.syntax.is_assignable(getter))
    }

    pub(super) fn assignment(
        &mut self,
        value: Item,
        powers: BindingPowers,
        target: impl FnOnce(&mut Self, BindingPowers) -> Outcome<Doc<'a>>,
    ) -> Attempt<'a> {
        let equals = self.syntax.infix(Name::SETQ);
        let write = |equals: Operator| {
            self.guarded(equals, powers, |writer, powers| {
                let start = target(writer, powers.before(equals))? + " " + writer.name(equals.name);
                let source = writer.form(value, powers.after(equals))?;
                Ok(start + writer.following(value, source))
            })
        };
        equals.map(write).transpose()
    }

    /// `source` after a word such as THEN. A bracket opens on the same line, and indents itself.
    fn following(&self, form: Item, source: Doc<'a>) -> Doc<'a> {
        let is_procedure = quoted(form).and_then(Item::procedure_list).is_some();
        match is_procedure || matches!(head_of(form), Some(Name::PROG | Name::PROGN)) {
            true => self.arena.space() + source,
            false => self.hanging(source),
        }
    }

    fn quotation(&mut self, item: Item) -> Outcome<Doc<'a>> {
        match self.if_exact(|writer| writer.procedure(item))? {
            Some(procedure) => Ok(procedure),
            None => self.constant(item),
        }
    }

    /// The constant that ERRORSET is given is a form, and reads better as one.
    fn attempt(&mut self, head: Name, operand: Item) -> Attempt<'a> {
        let (Some(form), Some(bracket)) = (quoted(operand), self.syntax.bracket(known::EXPR))
        else {
            return Ok(None);
        };
        self.if_exact(|writer| {
            Ok(Some(
                writer.variable(head) + writer.bracket(bracket, &[form])?.parens(),
            ))
        })
    }

    /// What `write` gives, unless it approximates. Code within a constant must not change at all.
    fn if_exact(&mut self, write: impl FnOnce(&mut Self) -> Attempt<'a>) -> Attempt<'a> {
        let before = (self.preceding, self.approximations);
        let source = write(self)?.filter(|_| self.approximations == before.1);
        if source.is_none() {
            (self.preceding, self.approximations) = before;
        }
        Ok(source)
    }

    pub(super) fn procedure(&mut self, list: Item) -> Attempt<'a> {
        let Some([kind, parameters, body]) = elements(list) else {
            return Ok(None);
        };
        let head = match (kind.as_name(), parameters.list_length()) {
            (Some(Name::LAMBDA), _) => known::PROC,
            (Some(Name::FLAMBDA), Some(1)) => known::FPROC,
            (Some(Name::NLAMBDA), Some(1)) => known::NPROC,
            _ => return Ok(None),
        };
        let Some((start, closer)) = self.declaration(head, parameters) else {
            return Ok(None);
        };
        let source = self.form(body, self.syntax.among_commas(1, 2))?;
        let start = start + ",";
        Ok(Some(match head_of(body) {
            Some(Name::PROG | Name::PROGN) => start + " " + source + " " + self.name(closer.name),
            _ => self.closed(start, source, closer),
        }))
    }

    fn block(&mut self, variables: Item, statements: &[Item]) -> Attempt<'a> {
        // In `BEGIN(X, Y) END`, Y would be a label.
        if statements.is_empty() && variables.elements().count() > 1 {
            return Ok(None);
        }
        let Some((mut source, closer)) = self.declaration(known::BEGIN, variables) else {
            return Ok(None);
        };
        for (index, &statement) in statements.iter().enumerate() {
            let powers = self.syntax.among_commas(index + 1, statements.len() + 1);
            let line = self.arena.hardline() + self.form(statement, powers)?;
            source += ",";
            source += match statement.as_name() {
                Some(_label) => line,
                None => self.indented(line),
            };
        }
        Ok(Some(
            source + self.arena.hardline() + self.name(closer.name),
        ))
    }

    /// The start of a bracket that has `variables`, and what closes it.
    pub(super) fn declaration(
        &mut self,
        head: Name,
        variables: Item,
    ) -> Option<(Doc<'a>, Operator)> {
        let [opener, closer] = self.syntax.bracket(head)?;
        variables.list_length()?;
        let names: Vec<Name> = variables
            .elements()
            .map(Item::as_name)
            .collect::<Option<_>>()?;
        self.parts += names.len();
        let opener = self.name(opener.name);
        let arena = self.arena;
        let names = arena.intersperse(names.into_iter().map(|name| self.variable(name)), ", ");
        Some((opener + names.parens(), closer))
    }

    fn conditional(&mut self, clauses: &[Item], powers: BindingPowers) -> Attempt<'a> {
        let clauses: Option<Vec<[Item; 2]>> = clauses.iter().map(|&it| elements(it)).collect();
        let words = [known::THEN, known::ELSEIF, known::ELSE].map(|word| self.syntax.infix(word));
        let (Some(clauses), Some(opener), [Some(then), Some(elseif), Some(otherwise)]) =
            (clauses, self.syntax.unary(known::IF), words)
        else {
            return Ok(None);
        };
        let word_before = |index: usize| match clauses.get(index)? {
            _ if index == 0 => Some(opener),
            [Item::TRUE, _] if index + 1 == clauses.len() => Some(otherwise),
            _ => Some(elseif),
        };
        let source = self.prefix(opener, powers, |writer, powers| {
            let mut source = writer.arena.nil();
            for (index, &[test, value]) in clauses.iter().enumerate() {
                let mut word = word_before(index).expect("the clause exists");
                if index > 0 {
                    source += writer.arena.line() + writer.name(word.name);
                }
                if word.name != otherwise.name {
                    let test = writer.test(test, BindingPowers::between(word, then))?;
                    let gap = if index > 0 { " " } else { "" };
                    source = source + gap + test + " " + writer.name(then.name);
                    word = then;
                }
                let powers = word_before(index + 1).map_or(powers, |next| powers.before(next));
                let branch = writer.form(value, powers.after(word))?;
                source += writer.following(value, branch);
            }
            Ok(source.group())
        });
        source.map(Some)
    }

    /// An assignment as a condition needs parentheses, or it draws a warning.
    fn test(&mut self, test: Item, powers: BindingPowers) -> Outcome<Doc<'a>> {
        let count = test.elements().count();
        let is_assignment = head_of(test).is_some_and(|head| match self.syntax.as_written(head) {
            Name::SETQ | known::BREAKUP => true,
            head => count > 2 && self.getter(head, count - 2).is_some(),
        });
        self.form(
            test,
            if is_assignment {
                BindingPowers::CALLEE
            } else {
                powers
            },
        )
    }

    fn counting(
        &mut self,
        counter: Item,
        range: &[Item],
        body: Item,
        powers: BindingPowers,
    ) -> Attempt<'a> {
        let (Some(counter), Some(equals)) = (counter.as_name(), self.syntax.infix(Name::SETQ))
        else {
            return Ok(None);
        };
        self.repetition(known::FOR, body, powers, |writer, _| {
            let start = writer.variable(counter) + " " + writer.name(equals.name) + " ";
            let range = range.iter().enumerate().map(|(index, &form)| {
                writer.form(form, writer.syntax.among_commas(index, range.len()))
            });
            let range = range.collect::<Outcome<_>>()?;
            Ok(start + writer.indented(writer.with_commas(range)).group().parens())
        })
    }

    fn repetition(
        &mut self,
        head: Name,
        body: Item,
        powers: BindingPowers,
        control: impl FnOnce(&mut Self, BindingPowers) -> Outcome<Doc<'a>>,
    ) -> Attempt<'a> {
        let operators = self
            .syntax
            .unary(head)
            .zip(self.syntax.infix(known::REPEAT));
        let write = |(opener, repeat): (Operator, Operator)| {
            self.prefix(opener, powers, |writer, powers| {
                let start =
                    control(writer, powers.before(repeat))? + " " + writer.name(repeat.name);
                let source = writer.form(body, powers.after(repeat))?;
                Ok(start + writer.following(body, source))
            })
        };
        operators.map(write).transpose()
    }
}

fn elements<const N: usize>(list: Item) -> Option<[Item; N]> {
    Some(list.exactly()?.map(Pair::head))
}

fn head_of(form: Item) -> Option<Name> {
    form.as_pair()?.head().as_name()
}

fn quoted(form: Item) -> Option<Item> {
    let [head, item] = elements(form)?;
    (head == Name::QUOTE.item()).then_some(item)
}
