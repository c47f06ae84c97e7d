//! Lexical variables and closures, by closure conversion.
//!
//! The engines know one kind of variable, the dynamic one. Before an outermost LET or CLOSURE runs,
//! on any engine, it is converted to a form that needs no other:
//!
//! | in the source | once converted |
//! |---|---|
//! | a lexical variable | a dynamic one with a fresh name, which no other code can mention |
//! | one that is both captured and assigned | the same, holding a *box* that holds its value |
//! | CLOSURE | a constant LAMBDA list, and a primitive that pairs it with what it captures |
//! | a captured variable | bound again from the closure, at the start of each call |
//!
//! That is lexical scope, because a fresh name is used only within a binding of it in the same
//! procedure, so the innermost binding is always the right one. And it is fast, because native code
//! keeps a variable that no other code mentions in a register. Frame states, generators, FINALLY
//! and the break loop need to know nothing more.
//!
//! The result is cached with the source, so all closures of one CLOSURE have one list, and hence
//! one code block and one native function. An edit to the source drops the result.

mod builder;
mod cache;
mod convert;
mod funarg;
mod patterns;
mod primitives;

pub(super) use cache::{Conversions, Request};
pub(super) use funarg::wrapper_parts;
pub(super) use primitives::{PRIMITIVES, Primitive};

use super::mbalm::CodeId;
use super::xlisp::shapes;
use super::{Intrinsic, System};
use crate::item::{Item, Name, Pair};
use crate::store::{Outcome, Scoping};
use builder::Builder;

/// The form LET.
pub fn bind(system: &mut System, operands: Item) -> Outcome {
    convert_and_interpret(system, operands, &Request::Let)
}

/// The form CLOSURE.
pub fn close(system: &mut System, operands: Item) -> Outcome {
    convert_and_interpret(system, operands, &Request::Closure)
}

fn convert_and_interpret(system: &mut System, operands: Item, request: &Request) -> Outcome {
    let operands = operands.as_pair().expect("the arity was checked");
    let form = system.converted(operands, request, None)?;
    system.interpret(form.item())
}

impl System {
    /// What `source` converts to. The code block `user` is retired when that changes. It does not
    /// collect.
    pub(super) fn converted(
        &mut self,
        source: Pair,
        request: &Request,
        user: Option<CodeId>,
    ) -> Outcome<Pair> {
        if self.conversions.find(source, request).is_none() {
            self.store.names.check_room()?;
            let mut builder = Builder::new(self);
            let result = match request {
                Request::Let => convert::outermost(&mut builder, &[], |it| it.bind(source))?,
                Request::Closure => convert::outermost(&mut builder, &[], |it| it.close(source))?,
                Request::Funarg(names) => funarg::shared_body(&mut builder, source, names)?,
            };
            let pairs_read = builder.finish();
            let heap = &mut self.store.heap;
            (self.conversions).add(heap, source, request.clone(), result, pairs_read);
            self.library.note_made(1);
        }
        let library = &self.library;
        let conversion = self.conversions.find(source, request);
        let conversion = conversion.expect("it has been made");
        if let Some(user) = user {
            conversion.add_user(user, |id| {
                library.get(id).is_some_and(|it| !it.is_retired())
            });
        }
        Ok(conversion.result())
    }

    /// A procedure that does what the list `procedure` does, with dynamic variables of its own for
    /// `names`, which start with their present values. It does not collect.
    pub fn funarg(&mut self, procedure: Pair, names: &[Name]) -> Outcome {
        let values = names.iter().map(|&name| self.variable(name));
        let values = values.collect::<Outcome<Vec<Item>>>()?;
        let body = self.converted(procedure, &Request::Funarg(names.into()), None)?;
        let [kind, parameters] = funarg::wrapper_parts(procedure);
        let heap = &mut self.store.heap;
        let closure = heap.closure(body, values.into_iter())?;
        let call = heap.cons(closure.item(), parameters)?;
        Ok(heap.list(&[kind, parameters, call.item()])?)
    }

    /// What evaluating `form` would convert, if it is a LET, a CLOSURE or a FUNARG of constants. It
    /// is for finding a program's procedures without running it.
    pub fn converted_ahead(&mut self, form: Pair) -> Option<Pair> {
        let mut builder = Builder::new(self);
        let operands = form.tail().as_pair()?;
        let (source, request) = match builder.intrinsic(form.head())? {
            Intrinsic::Let => (operands, Request::Let),
            Intrinsic::Closure => (operands, Request::Closure),
            Intrinsic::Funarg => {
                let quoted = |holder: Pair| Some(builder.quotation(holder.head()).ok()??[1].head());
                let [procedure, names] = form.tail().exactly()?.map(quoted);
                let names = shapes::names(names?).collect();
                (procedure?.procedure_list()?, Request::Funarg(names))
            }
            _ => return None,
        };
        self.converted(source, &request, None).ok()
    }

    /// `form`, as if it were written where the variables `bound` are in scope, the innermost last.
    /// It is for a debugger, which knows a lexical variable only by its spelling.
    pub(super) fn converted_among(&mut self, bound: &[Name], form: Item) -> Outcome {
        let is_dynamic = |&name: &Name| self.store.names.scoping(name) == Scoping::Dynamic;
        if bound.iter().all(is_dynamic) {
            return Ok(form);
        }
        convert::outermost(&mut Builder::new(self), bound, |it| it.whole(form))
    }
}
