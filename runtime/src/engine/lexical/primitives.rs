//! The built-ins of converted code. No name has one as its value, so no program can replace it.
//!
//! An FLAMBDA can be given converted forms and take them apart, so each still checks its arguments.

use crate::engine::{Args, Builtin, Intrinsic, Opcode, xlisp};
use crate::item::{BuiltinId, Closure, Item};
use crate::store::Outcome;

macro_rules! primitives {
    ($($primitive:ident = $builtin:expr,)*) => {
        #[derive(Clone, Copy)]
        pub enum Primitive { $($primitive,)* }

        /// They are the first built-ins of every system. Images refer to them by name.
        pub const PRIMITIVES: &[Builtin] = &[$($builtin,)*];
    };
}

primitives! {
    Quote = Builtin::special("%QUOTE(ITEM)", "As QUOTE.", xlisp::quote).intrinsic(Intrinsic::Quote),
    Setq = Builtin::special("%SETQ(NAME, VALUE)", "As SETQ.", xlisp::setq).intrinsic(Intrinsic::Setq),
    Cond = Builtin::special("%COND(CLAUSE...)", "As COND.", xlisp::cond).intrinsic(Intrinsic::Cond),
    Bind = Builtin::special(
        "%BIND(BINDINGS, FORM...)",
        "As LET, but the variables are dynamic.",
        xlisp::bind,
    )
    .intrinsic(Intrinsic::Bind),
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

impl Primitive {
    pub fn id(self) -> BuiltinId {
        BuiltinId(self as u32)
    }
}

fn position(args: Args) -> Outcome<(Closure, usize)> {
    let closure = args.expect(0, "a closure", Item::as_closure)?;
    let index = args.expect(1, "the number of a captured item", |index| {
        let index = usize::try_from(index.as_small()? - 1).ok()?;
        (index < closure.length()).then_some(index)
    })?;
    Ok((closure, index))
}
