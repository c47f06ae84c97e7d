//! The forms of XLISP, whose meaning is in the list interpreter.

use crate::engine::{Builtin, Topic, xlisp};

pub const TOPIC: Topic = Topic {
    title: "Evaluation and control",
    builtins: &[
        Builtin::special("QUOTE(ITEM)", "ITEM itself, unevaluated.", xlisp::quote),
        Builtin::special(
            "SETQ(NAME, VALUE)",
            "Assigns VALUE to NAME, and gives VALUE.",
            xlisp::setq,
        ),
        Builtin::special(
            "COND(CLAUSE...)",
            "Finds the first clause `(TEST FORM ...)` whose TEST is not NIL, and gives the value of its last form.",
            xlisp::cond,
        ),
        Builtin::special(
            "AND(TEST...)",
            "Evaluates each TEST until one is NIL, and gives the last value computed.",
            xlisp::and,
        ),
        Builtin::special(
            "OR(TEST...)",
            "Evaluates each TEST until one is not NIL, and gives the last value computed.",
            xlisp::or,
        ),
        Builtin::special(
            "PROGN(FORM...)",
            "Evaluates each FORM, and gives the last value.",
            xlisp::progn,
        ),
        Builtin::special(
            "PROG(VARIABLES, STATEMENT...)",
            "A block, in which a STATEMENT that is a name is a label.",
            xlisp::prog,
        ),
        Builtin::special(
            "GO(STATEMENTS)",
            "Continues at STATEMENTS, which is usually the value of a label.",
            xlisp::go,
        ),
        Builtin::special(
            "RETURN(VALUE?)",
            "Leaves the innermost block with VALUE, or the procedure when outside its blocks.",
            xlisp::leave,
        ),
        Builtin::special(
            "WHILE(TEST, BODY)",
            "Evaluates BODY for as long as TEST is not NIL, and gives its last value.",
            xlisp::while_loop,
        ),
        Builtin::special(
            "FORLOOP(NAME, FIRST, LAST, STEP, BODY)",
            "Counts with NAME, and gives the last value of BODY.",
            xlisp::for_loop,
        ),
        Builtin::special(
            "CATCH(TAG, BODY)",
            "The value of BODY, or the value that a THROW to TAG sends while it runs.",
            xlisp::catch,
        ),
        Builtin::calling(
            "THROW(TAG, VALUE)",
            "Leaves the innermost running CATCH of the same TAG, with VALUE.",
            |system, args| Err(system.throw(args.get(0), args.get(1))),
        ),
        Builtin::special(
            "FINALLY(BODY, CLEANUP)",
            "The value of BODY. CLEANUP is evaluated after it however it ends: by an error, GO, RETURN, THROW, STOP or EXIT too.",
            xlisp::finally,
        ),
        Builtin::calling(
            "EVAL(FORM)",
            "The value of the XLISP FORM.",
            |system, args| system.evaluate(args.get(0)),
        ),
    ],
};
