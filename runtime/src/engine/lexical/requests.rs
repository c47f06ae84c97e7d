//! The ways in to closure conversion.

use super::builder::Builder;
use super::cache::Request;
use super::{convert, funarg};
use crate::engine::code::shapes;
use crate::engine::declarations::{Builtins, Intrinsic};
use crate::item::{Item, Name, Pair};
use crate::store::{Outcome, Scoping, Store};

/// What `source` converts to, and every pair whose change would make that wrong. Even if it fails,
/// it adds to `work` how many parts it has gone through.
pub fn convert_source(
    store: &mut Store,
    builtins: &Builtins,
    source: Pair,
    request: &Request,
    work: &mut usize,
) -> Outcome<(Pair, Vec<Pair>)> {
    store.names.check_room()?;
    let mut builder = Builder::new(store, builtins);
    let result = match request {
        Request::Let => convert::outermost(&mut builder, &[], |it| it.bind(source)),
        Request::Closure => convert::outermost(&mut builder, &[], |it| it.close(source)),
        Request::Funarg(names) => funarg::shared_body(&mut builder, source, names),
    };
    *work += builder.parts();
    Ok((result?, builder.finish()))
}

/// What evaluating `form` would convert, if it is a LET, a CLOSURE or a FUNARG of constants.
pub fn request_of(store: &mut Store, builtins: &Builtins, form: Pair) -> Option<(Pair, Request)> {
    let mut builder = Builder::new(store, builtins);
    let operands = form.tail().as_pair()?;
    match builder.intrinsic(form.head())? {
        Intrinsic::Let => Some((operands, Request::Let)),
        Intrinsic::Closure => Some((operands, Request::Closure)),
        Intrinsic::Funarg => {
            let quoted = |holder: Pair| Some(builder.quotation(holder.head()).ok()??[1].head());
            let [procedure, names] = form.tail().exactly()?.map(quoted);
            let names = shapes::names(names?).collect();
            Some((procedure?.procedure_list()?, Request::Funarg(names)))
        }
        _ => None,
    }
}

/// `form`, as if it were written where the variables `bound` are in scope, the innermost last.
/// It is for a debugger, which knows a lexical variable only by its spelling.
pub fn convert_among(
    store: &mut Store,
    builtins: &Builtins,
    bound: &[Name],
    form: Item,
) -> Outcome {
    if (bound.iter()).all(|&name| store.names.scoping(name) == Scoping::Dynamic) {
        return Ok(form);
    }
    convert::outermost(&mut Builder::new(store, builtins), bound, |it| {
        it.whole(form)
    })
}
