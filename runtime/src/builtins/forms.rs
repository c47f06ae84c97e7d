//! The forms of XLISP, whose meaning is in the list interpreter.

use crate::engine::{Builtin, Intrinsic, Opcode, Topic, xlisp};

pub const TOPIC: Topic = Topic {
    title: "Evaluation and control",
    builtins: &[
        Builtin::special("QUOTE(ITEM)", "ITEM itself, unevaluated.", xlisp::quote).intrinsic(Intrinsic::Quote),
        Builtin::special(
            "SETQ(NAME, VALUE)",
            "Assigns VALUE to NAME, and gives VALUE.",
            xlisp::setq,
        ).intrinsic(Intrinsic::Setq),
        Builtin::special(
            "COND(CLAUSE...)",
            "Finds the first clause `(TEST FORM ...)` whose TEST is not NIL, and gives the value of its last form.",
            xlisp::cond,
        ).intrinsic(Intrinsic::Cond),
        Builtin::special(
            "AND(TEST...)",
            "Evaluates each TEST until one is NIL, and gives the last value computed.",
            xlisp::and,
        ).intrinsic(Intrinsic::And),
        Builtin::special(
            "OR(TEST...)",
            "Evaluates each TEST until one is not NIL, and gives the last value computed.",
            xlisp::or,
        ).intrinsic(Intrinsic::Or),
        Builtin::special(
            "PROGN(FORM...)",
            "Evaluates each FORM, and gives the last value.",
            xlisp::progn,
        ).intrinsic(Intrinsic::Progn),
        Builtin::special(
            "PROG(VARIABLES, STATEMENT...)",
            "A block, in which a STATEMENT that is a name is a label.",
            xlisp::prog,
        ).intrinsic(Intrinsic::Prog),
        Builtin::special(
            "LET(BINDINGS, FORM...)",
            "Evaluates the form of each binding `(NAME FORM)`, and then each FORM with the names as lexical variables. Gives the last value.",
            xlisp::let_form,
        ).intrinsic(Intrinsic::Let),
        Builtin::special(
            "CLOSURE(PARAMETERS, FORM...)",
            "A procedure that evaluates each FORM with the list PARAMETERS as lexical variables, and keeps those that are around it. A name may come before PARAMETERS, for it to print as.",
            xlisp::closure_form,
        ).intrinsic(Intrinsic::Closure),
        Builtin::special(
            "GO(STATEMENTS)",
            "Continues at STATEMENTS, which is usually the value of a label.",
            xlisp::go,
        ).intrinsic(Intrinsic::Go),
        Builtin::special(
            "RETURN(VALUE?)",
            "Leaves the innermost block with VALUE, or the procedure when outside its blocks.",
            xlisp::leave,
        ).intrinsic(Intrinsic::Return),
        Builtin::special(
            "WHILE(TEST, BODY)",
            "Evaluates BODY for as long as TEST is not NIL, and gives its last value.",
            xlisp::while_loop,
        ).intrinsic(Intrinsic::While),
        Builtin::special(
            "FORLOOP(NAME, FIRST, LAST, STEP, BODY)",
            "Counts with NAME, and gives the last value of BODY.",
            xlisp::for_loop,
        ).intrinsic(Intrinsic::ForLoop),
        Builtin::special(
            "CATCH(TAG, BODY)",
            "The value of BODY, or the value that a THROW to TAG sends while it runs.",
            xlisp::catch,
        ).intrinsic(Intrinsic::Catch),
        Builtin::calling(
            "THROW(TAG, VALUE)",
            "Leaves the innermost running CATCH of the same TAG, with VALUE.",
            |system, args| Err(system.throw(args.get(0), args.get(1))),
        ).instruction(Opcode::Throw),
        Builtin::special(
            "FINALLY(BODY, CLEANUP)",
            "The value of BODY. CLEANUP is evaluated after it however it ends: by an error, GO, RETURN, THROW, STOP or EXIT too.",
            xlisp::finally,
        ),
        Builtin::calling(
            "EVAL(FORM)",
            "The value of the XLISP FORM.",
            |system, args| system.evaluate(args.get(0)),
        ).instruction(Opcode::Eval),
    ],
};
