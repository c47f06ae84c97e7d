//! LET, CLOSURE and FUNARG, and the primitives of the forms that they are converted to.

use super::{blocks, forms};
use crate::engine::System;
use crate::engine::code::Opcode;
use crate::engine::declarations::{Args, Builtin, Intrinsic};
use crate::engine::lexical::{Primitive, Request, wrapper_parts};
use crate::item::{Closure, Item, Name, Pair};
use crate::store::Outcome;

/// The form LET.
pub fn let_form(system: &mut System, operands: Item) -> Outcome {
    convert_and_interpret(system, operands, &Request::Let)
}

/// The form CLOSURE.
pub fn closure_form(system: &mut System, operands: Item) -> Outcome {
    convert_and_interpret(system, operands, &Request::Closure)
}

fn convert_and_interpret(system: &mut System, operands: Item, request: &Request) -> Outcome {
    let operands = operands.as_pair().expect("the arity was checked");
    let form = system.converted(operands, request, None, &mut 0)?;
    system.interpret(form.item())
}

/// A procedure that does what the list `procedure` does, with dynamic variables of its own for
/// `names`, which start with their present values. It does not collect.
pub fn funarg(system: &mut System, procedure: Pair, names: &[Name]) -> Outcome {
    let values = names.iter().map(|&name| system.variable(name));
    let values = values.collect::<Outcome<Vec<Item>>>()?;
    let body = system.converted(procedure, &Request::Funarg(names.into()), None, &mut 0)?;
    let heap = &mut system.store.heap;
    let closure = heap.closure(body, values.into_iter())?;
    Ok(heap.wrapper(wrapper_parts(procedure), closure)?)
}

macro_rules! primitives {
    ($($primitive:ident = $builtin:expr,)*) => {
        /// Images refer to them by name. An FLAMBDA can be given converted forms and take them
        /// apart, so each still checks its arguments.
        pub const PRIMITIVES: &[(Primitive, Builtin)] = &[$((Primitive::$primitive, $builtin),)*];
    };
}

primitives! {
    Quote = Builtin::special("%QUOTE(ITEM)", "As QUOTE.", forms::quote).intrinsic(Intrinsic::Quote),
    Setq = Builtin::special("%SETQ(NAME, VALUE)", "As SETQ.", forms::setq).intrinsic(Intrinsic::Setq),
    Cond = Builtin::special("%COND(CLAUSE...)", "As COND.", forms::cond).intrinsic(Intrinsic::Cond),
    Bind = Builtin::special(
        "%BIND(BINDINGS, FORM...)",
        "As LET, but the variables are dynamic.",
        blocks::bind,
    )
    .intrinsic(Intrinsic::Bind),
    Body = Builtin::special(
        "%BODY(FORM)",
        "The value of FORM, which a RETURN leaves as it would a procedure.",
        blocks::body,
    )
    .intrinsic(Intrinsic::Body),
    Same = Builtin::leaf("%SAME(A, B)", "As the procedure EQ.", |_, args| {
        Ok(args.get(0).is_same(args.get(1)).into())
    })
    .instruction(Opcode::IfSame),
    IsProcedure = Builtin::leaf(
        "%PROCEDUREP(ITEM)",
        "Whether ITEM would take the place of a built-in.",
        |_, args| Ok(args.get(0).is_procedure().into()),
    )
    .instruction(Opcode::IfProcedure),

    Box = Builtin::leaf("%BOX(ITEM, NOTHING)", "A new box that holds ITEM.", |store, args| {
        Ok(store.heap.cons(args.get(0), args.get(1))?.item())
    })
    .instruction(Opcode::Cons),
    Unbox = Builtin::leaf("%UNBOX(BOX)", "What BOX holds.", |_, args| Ok(args.pair(0)?.head()))
        .instruction(Opcode::Head),
    SetBox = Builtin::leaf("%SETBOX(BOX, ITEM)", "Puts ITEM in BOX, and gives BOX.", |store, args| {
        store.heap.set_head(args.pair(0)?, args.get(1));
        Ok(args.get(0))
    })
    .instruction(Opcode::SetHead),

    Close = Builtin::leaf(
        "%CLOSE(PROCEDURE, ITEM...)",
        "A closure of the list PROCEDURE that has captured the items.",
        |store, args| Ok(store.heap.closure(args.pair(0)?, args.iter().skip(1))?.item()),
    )
    .instruction(Opcode::Close),
    Captured = Builtin::leaf(
        "%CAPTURED(CLOSURE, INDEX)",
        "An item that CLOSURE has captured, counted from 1.",
        |_, args| {
            let (closure, index) = position(args)?;
            Ok(closure.get(index).expect("the index was checked"))
        },
    )
    .instruction(Opcode::Captured),
    SetCaptured = Builtin::leaf(
        "%SETCAPTURED(CLOSURE, INDEX, ITEM)",
        "Makes ITEM one that CLOSURE has captured, and gives ITEM.",
        |store, args| {
            let (closure, index) = position(args)?;
            store.heap.set_captured(closure, index, args.get(2));
            Ok(args.get(2))
        },
    )
    .instruction(Opcode::SetCaptured),
}

fn position(args: Args) -> Outcome<(Closure, usize)> {
    let closure = args.expect(0, "a closure", Item::as_closure)?;
    let index = args.expect(1, "the number of a captured item", |index| {
        let index = usize::try_from(index.as_small()? - 1).ok()?;
        (index < closure.length()).then_some(index)
    })?;
    Ok((closure, index))
}
