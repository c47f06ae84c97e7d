//! Translation, and extending the syntax.

use balm_runtime::engine::{Args, Builtin, System, Topic};
use balm_runtime::item::{Item, Name};
use balm_runtime::store::Outcome;

use crate::known;
use crate::libraries::means;
use crate::translate::expand::assignment::{self, through_setter};
use crate::translate::expand::{self, macros};
use crate::translate::{self, Operator, SyntaxList};

pub const TOPIC: Topic = Topic {
    title: "Syntax",
    builtins: &[
        Builtin::calling(
            "TRANSLATE(ITEMS)",
            "The XLISP for a command, given as a list of its items. It calls the current ANALYZE and EXPAND, and is called for every command.",
            |system, args| translate::translate(system, items(args)?),
        ),
        Builtin::calling(
            "ANALYZE(ITEMS)",
            "The tree for a list of items, by the operators in UNARYLIST and INFIXLIST.",
            |system, args| translate::analyze(system, items(args)?),
        ),
        Builtin::calling(
            "EXPAND(TREE)",
            "The XLISP for TREE: what the macro for its head in MACROLIST gives, or else `EXLIS(TREE)`.",
            |system, args| expand::expand(system, args.get(0)),
        ),
        Builtin::calling(
            "EXLIS(TREES)",
            "The list of what the current EXPAND gives for each of TREES.",
            |system, args| expand::expand_elements(system, items(args)?),
        ),
        Builtin::calling(
            "UNARY(OPERATOR, PRECEDENCE, PROCEDURE)",
            "Makes `OPERATOR X` mean `PROCEDURE(X)`, and gives OPERATOR. Both are names.",
            |system, args| define_operator(system, args, known::UNARY),
        ),
        Builtin::calling(
            "BRACKET(OPERATOR, PRECEDENCE, PROCEDURE)",
            "Makes `OPERATOR X END` mean `PROCEDURE(X)`, and gives OPERATOR.",
            |system, args| define_operator(system, args, known::BRACKET),
        ),
        Builtin::calling(
            "INFIX(OPERATOR, LEFT, RIGHT, PROCEDURE)",
            "Makes `X OPERATOR Y` mean `PROCEDURE(X, Y)`, and gives OPERATOR. It groups to the left if LEFT is greater than RIGHT. With 0, 0 and NIL it closes a bracket, as END does.",
            |system, args| define_operator(system, args, known::INFIX),
        ),
        Builtin::calling(
            "MACRO(NAME, PROCEDURE)",
            "Has PROCEDURE expand each tree whose head is NAME, and gives PROCEDURE. Also written `MACRO(NAME) = PROCEDURE`.",
            |system, args| define_macro(system, args, SyntaxList::Macros),
        ),
        Builtin::calling(
            "LMACRO(NAME, PROCEDURE)",
            "Has PROCEDURE expand each assignment whose left-hand side has the head NAME, and gives PROCEDURE. Also written `LMACRO(NAME) = PROCEDURE`.",
            |system, args| define_macro(system, args, SyntaxList::LeftMacros),
        ),
        Builtin::calling(
            "RETRACT(NAME, KIND)",
            "Undoes the newest definition of NAME by KIND, which is the name UNARY, BRACKET, INFIX, MACRO or LMACRO. A MEANS rule counts as a MACRO. Gives NIL if there was none.",
            retract,
        ),
        Builtin::calling(
            "SETQ_MACRO(TREE)",
            "The macro for `=`. It looks up the head of the left-hand side in LMACROLIST.",
            |system, args| assignment::assignment(system, args.get(0)),
        ),
        Builtin::leaf(
            "QUOTE_MACRO(TREE)",
            "The macro for a constant, which it leaves as it is.",
            |_, args| Ok(args.get(0)),
        ),
        Builtin::calling(
            "IF_MACRO(TREE)",
            "The macro for IF. It gives a COND.",
            |system, args| macros::conditional(system, args.get(0)),
        ),
        Builtin::calling(
            "ELSE_MACRO(TREE)",
            "The macro for ELSE and ELSEIF. It gives the clauses of a COND, for a program's own macro for IF.",
            |system, args| macros::alternatives(system, args.get(0)),
        ),
        Builtin::calling(
            "DO_MACRO(TREE)",
            "The macro for DO. It gives a PROGN.",
            |system, args| macros::compound(system, args.get(0)),
        ),
        Builtin::calling(
            "BEGIN_MACRO(TREE)",
            "The macro for BEGIN. It gives a PROG.",
            |system, args| macros::block(system, args.get(0)),
        ),
        Builtin::calling(
            "FOR_MACRO(TREE)",
            "The macro for FOR. It gives a FORLOOP.",
            |system, args| macros::for_loop(system, args.get(0)),
        ),
        Builtin::calling(
            "WHILE_MACRO(TREE)",
            "The macro for WHILE.",
            |system, args| macros::while_loop(system, args.get(0)),
        ),
        Builtin::calling(
            "PROC_MACRO(TREE)",
            "The macro for PROC. It gives a quoted LAMBDA list.",
            |system, args| macros::procedure(system, args.get(0), Name::LAMBDA),
        ),
        Builtin::calling(
            "FPROC_MACRO(TREE)",
            "The macro for FPROC. It gives a quoted FLAMBDA list.",
            |system, args| macros::procedure(system, args.get(0), Name::FLAMBDA),
        ),
        Builtin::calling(
            "NPROC_MACRO(TREE)",
            "The macro for NPROC. It gives a quoted NLAMBDA list.",
            |system, args| macros::procedure(system, args.get(0), Name::NLAMBDA),
        ),
        Builtin::calling(
            "EXPR_MACRO(TREE)",
            "The macro for EXPR. It gives a quoted form.",
            |system, args| macros::expression(system, args.get(0)),
        ),
        Builtin::calling(
            "PROPS_MACRO(TREE)",
            "The macro for PROPS, which reads as PROP does.",
            |system, args| macros::property(system, args.get(0)),
        ),
        Builtin::calling(
            "MEANS_MACRO(TREE)",
            "The macro for `PATTERN MEANS TEMPLATE`. It adds the rule to MACROLIST, and gives NIL.",
            |system, args| means::add_rule(system, args.get(0)),
        ),
        Builtin::calling(
            "STRAY_MACRO(TREE)",
            "The macro for a comma, THEN or REPEAT that no other macro has taken. It reports an error.",
            |system, args| macros::stray(system, args.get(0)),
        ),
        Builtin::calling(
            "INDEX_LMACRO(TREE)",
            "Expands `V[I] = X` to a call of SETINDEX.",
            |system, args| through_setter::<2>(system, args.get(0), known::SETINDEX),
        ),
        Builtin::calling(
            "CAR_LMACRO(TREE)",
            "Expands `HD P = X` to a call of RPLACA.",
            |system, args| through_setter::<1>(system, args.get(0), known::RPLACA),
        ),
        Builtin::calling(
            "CDR_LMACRO(TREE)",
            "Expands `TL P = X` to a call of RPLACD.",
            |system, args| through_setter::<1>(system, args.get(0), Name::RPLACD),
        ),
        Builtin::calling(
            "QUOTE_LMACRO(TREE)",
            "Expands `\"PATTERN = X` to a call of BREAKUP.",
            |system, args| assignment::to_pattern(system, args.get(0)),
        ),
        Builtin::calling(
            "VALUE_LMACRO(TREE)",
            "Expands `$NAME = X` and `VALUE(NAME) = X` to a call of SETVALUE.",
            |system, args| through_setter::<1>(system, args.get(0), known::SETVALUE),
        ),
        Builtin::calling(
            "PROP_LMACRO(TREE)",
            "Expands `NAME PROP KEY = X` to a call of SETPROPD.",
            |system, args| through_setter::<2>(system, args.get(0), known::SETPROPD),
        ),
        Builtin::calling(
            "PROPS_LMACRO(TREE)",
            "Expands `NAME PROPS KEY = X` to a call of SETPROP.",
            |system, args| through_setter::<2>(system, args.get(0), known::SETPROP),
        ),
        Builtin::calling(
            "PROPL_LMACRO(TREE)",
            "Expands `PROPL(NAME) = X` to a call of SETPROPL.",
            |system, args| through_setter::<1>(system, args.get(0), known::SETPROPL),
        ),
        Builtin::calling(
            "SUBSTR_LMACRO(TREE)",
            "Expands `SUBSTR(S, I, N) = X` to a call of SETSUBSTR.",
            |system, args| through_setter::<3>(system, args.get(0), known::SETSUBSTR),
        ),
        Builtin::calling(
            "SUBV_LMACRO(TREE)",
            "Expands `SUBV(V, I, N) = X` to a call of SETSUBV.",
            |system, args| through_setter::<3>(system, args.get(0), known::SETSUBV),
        ),
        Builtin::calling(
            "MACRO_LMACRO(TREE)",
            "Expands `MACRO(NAME) = P` and `LMACRO(NAME) = P` to the definition.",
            |system, args| assignment::to_macro(system, args.get(0)),
        ),
    ],
};

fn items(args: Args) -> Outcome {
    args.expect(0, "a list", |list| list.list_length().map(|_| list))
}

fn define_operator(system: &mut System, args: Args, kind: Name) -> Outcome {
    let last = args.count() - 1;
    let precedence = |index| args.expect(index, "an integer", Item::as_small);
    let mut operator = Operator {
        name: args.name(0)?,
        kind,
        procedure: None,
        left: precedence(1)?,
        right: precedence(last - 1)?,
    };
    if !(operator.may_close() && args.get(last).is_nil()) {
        operator.procedure = Some(args.name(last)?);
    }
    let entry = operator.entry(&mut system.store.heap)?;
    operator.list().push(system, entry)?;
    Ok(args.get(0))
}

fn define_macro(system: &mut System, args: Args, list: SyntaxList) -> Outcome {
    let name = args.name(0)?;
    // The book gives MACRO the translation of a PROC, which here is the procedure quoted.
    let procedure = args.expect(1, "a procedure", |given| {
        let procedure = match given.exactly() {
            Some([quote, constant]) if quote.head() == Name::QUOTE.item() => constant.head(),
            _ => given,
        };
        procedure.is_procedure().then_some(procedure)
    })?;
    let entry = system.store.heap.cons(name.item(), procedure)?;
    list.push(system, entry.item())?;
    Ok(procedure)
}

fn retract(system: &mut System, args: Args) -> Outcome {
    let name = args.name(0)?;
    let kinds = "the name UNARY, BRACKET, INFIX, MACRO or LMACRO";
    let list = args.expect(1, kinds, |kind| match kind.as_name()? {
        known::UNARY | known::BRACKET => Some(SyntaxList::Unary),
        known::INFIX => Some(SyntaxList::Infix),
        known::MACRO => Some(SyntaxList::Macros),
        known::LMACRO => Some(SyntaxList::LeftMacros),
        _ => None,
    })?;
    Ok(list.retract(system, name)?.into())
}
