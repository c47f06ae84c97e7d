//! From XLISP back to BALM source.
//!
//! The writer goes through a form once, from left to right, and knows the binding power of the
//! operator on each side of where it is. It adds parentheses only where the analysis would
//! otherwise give an operand to the wrong one. A form with no syntax of its own is written as a
//! call, which translates to any list whatever.

mod lexical;
mod operators;
mod statements;
mod syntax;
mod words;

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name, View};
use balm_runtime::store::{Fault, FaultKind, Outcome, Store, interrupt};
use pretty::{Arena, DocAllocator, DocBuilder};

use syntax::{BindingPowers, Syntax};
use words::Preceding;

const WIDTH: usize = 80;
const INDENT: isize = 2;

/// Forms deeper than this are indented no further.
const DEEPEST_INDENTED: usize = 30;

/// A form that passes either of these is taken to be circular. Shared parts count at each use.
const DEPTH_LIMIT: usize = 10_000;
const PART_LIMIT: usize = 1 << 22;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// Source that translates to the form `item`, or whose value is the procedure `item`.
pub fn unparse(system: &mut System, item: Item) -> Outcome<String> {
    let (syntax, arena) = (Syntax::current(system)?, Arena::new());
    let mut writer = Writer {
        store: &syntax.system.store,
        syntax: &syntax,
        arena: &arena,
        preceding: Preceding::Other,
        depth: 0,
        parts: 0,
        length: 0,
        block_words: 0,
        approximations: 0,
    };
    let source = match item.procedure_list() {
        Some(list) => match writer.procedure(list.item())? {
            Some(source) => source,
            None => writer.constant(list.item())?,
        },
        None => writer.form(item, BindingPowers::NONE)?,
    };
    writer.check_size()?;
    Ok(source.pretty(WIDTH).to_string())
}

struct Writer<'a> {
    store: &'a Store,
    syntax: &'a Syntax<'a>,
    arena: &'a Arena<'a>,
    preceding: Preceding,
    depth: usize,
    /// The elements of the lists that have been met.
    parts: usize,
    /// The bytes of the words and constants so far.
    length: usize,
    /// How often DO and BEGIN have been written.
    block_words: usize,
    /// How many forms that no source translates to have been written as one of the same value.
    approximations: usize,
}

impl<'a> Writer<'a> {
    fn form(&mut self, form: Item, powers: BindingPowers) -> Outcome<Doc<'a>> {
        self.store.check_stack()?;
        interrupt::check()?;
        self.depth += 1;
        self.parts += form.pairs().count();
        self.check_size()?;
        let source = match form.view() {
            View::Name(name) => Ok(self.variable(name)),
            View::Pair(first) if form.list_length().is_some() => {
                let operands: Vec<Item> = first.tail().elements().collect();
                self.compound(form, first.head(), &operands, powers)
            }
            View::Pair(_) | View::Vector(_) => self.evaluated_constant(form, powers),
            _ => self.literal(form, powers),
        };
        self.depth -= 1;
        source
    }

    fn check_size(&self) -> Outcome<()> {
        if self.depth > DEPTH_LIMIT || self.parts > PART_LIMIT || self.is_too_long() {
            let message = "the form is circular, or too large to write as source";
            return Err(Fault::new(FaultKind::Argument, message).into());
        }
        Ok(())
    }

    fn is_too_long(&self) -> bool {
        self.length > self.store.text_limit()
    }

    /// Past the limit it keeps nothing, and [`Writer::check_size`] is bound to fail.
    fn text(&mut self, text: String) -> Doc<'a> {
        self.length += text.len();
        match self.is_too_long() {
            true => self.arena.nil(),
            false => self.arena.text(text),
        }
    }

    fn compound(
        &mut self,
        form: Item,
        procedure: Item,
        operands: &[Item],
        powers: BindingPowers,
    ) -> Outcome<Doc<'a>> {
        let Some(head) = procedure.as_name().map(|it| self.syntax.as_written(it)) else {
            return self.call(procedure, operands);
        };
        if let Some(source) = self.statement(head, operands, powers)? {
            Ok(source)
        } else if self.syntax.has_standard_macro(head) {
            self.evaluated_constant(form, powers)
        } else {
            self.application(head, operands, powers)
        }
    }

    /// The last resort, for a form that is not a list or that a macro would take for a tree.
    fn evaluated_constant(&mut self, form: Item, powers: BindingPowers) -> Outcome<Doc<'a>> {
        self.approximations += 1;
        match self.syntax.unary(Name::EVAL) {
            Some(eval) => self.prefix(eval, powers, |writer, _| writer.constant(form)),
            None => Ok(self.variable(Name::EVAL) + self.constant(form)?.parens()),
        }
    }

    /// `inside`, on the same line if it fits and otherwise indented on the next.
    fn hanging(&self, inside: Doc<'a>) -> Doc<'a> {
        self.indented(self.arena.line() + inside).group()
    }

    fn indented(&self, inside: Doc<'a>) -> Doc<'a> {
        inside.nest(INDENT * isize::from(self.depth <= DEEPEST_INDENTED))
    }
}
