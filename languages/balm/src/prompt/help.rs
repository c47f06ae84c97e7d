//! Help on the syntax, from the operators in force.

use std::cmp::Reverse;

use balm_runtime::engine::System;
use balm_runtime::engine::language::Explanation;
use balm_runtime::store::Outcome;

use crate::known;
use crate::translate::Operator;

pub const GREETING: &str = "End each command with `;`.";

pub const INTRODUCTION: &str = "\
A command ends with `;`, and may run to several lines. Its value is kept in _.

  SQUARE = PROC(X), X * X END;
  FOR I = (1, 3) REPEAT PRINT(SQUARE(I));

Tab completes, Ctrl-R searches the history, Ctrl-C stops and Ctrl-D leaves.
TRACE(F) shows the calls of F, and BREAK() stops a program where it is.
";

/// The words that have no procedure of their own, by what they are part of.
const SYNTAX: &[(&str, &str)] = &[
    (
        "IF THEN ELSEIF ELSE",
        "`IF A THEN B ELSEIF C THEN D ELSE E` is the branch after the first test that is not NIL. It has no END.",
    ),
    (
        "FOR REPEAT",
        "`FOR I = (FIRST, LAST, STEP) REPEAT BODY` counts with I. STEP may be left out.",
    ),
    (
        "REPEAT",
        "`WHILE TEST REPEAT BODY` evaluates BODY for as long as TEST is not NIL.",
    ),
    ("PROC", "`PROC(X, Y), BODY END` is a procedure."),
    (
        "FPROC",
        "`FPROC(FORMS), BODY END` is a procedure that is given the list of its arguments, unevaluated.",
    ),
    (
        "NPROC",
        "`NPROC(VALUES), BODY END` is a procedure that is given the list of its arguments' values.",
    ),
    (
        "BEGIN",
        "`BEGIN(X, Y), STATEMENT, LABEL, STATEMENT END` is a block with the variables X and Y. RETURN gives its value.",
    ),
    (
        "DO",
        "`DO A, B END` evaluates A and then B, and gives the last value.",
    ),
    ("EXPR", "`EXPR X END` is the XLISP form of X, unevaluated."),
    (
        "PROPS",
        "`NAME PROPS KEY` reads as PROP does. Assigning to it adds a property, and keeps the old one.",
    ),
    (
        "MEANS",
        "`PATTERN MEANS TEMPLATE` rewrites later commands. X1 to X9 match anything.",
    ),
    (
        ",",
        "A comma separates arguments, and the parts of a bracket.",
    ),
    ("NIL", "NIL is a constant: false, and the empty list."),
    (
        "TRUE",
        "TRUE is a constant, which predicates give. Any item but NIL counts as true.",
    ),
    ("NOOP", "`NOOP X` makes the operator X a plain name."),
    (
        "COMMENT",
        "`COMMENT ITEM` is ignored, as is all from `//` to the end of the line.",
    ),
    ("\" ≥", "`\"ITEM` is ITEM itself, unevaluated."),
];

/// Help on `word`, or without one the table of all operators.
pub fn explain(system: &mut System, word: Option<&str>) -> Outcome<Explanation> {
    let mut explanation = Explanation::default();
    let Some(word) = word else {
        explanation.lines.push(operator_table(system)?);
        return Ok(explanation);
    };
    let name = system.store.names.visible(word);
    for operator in Operator::in_force(system)? {
        if Some(operator.name) == name {
            explanation.lines.push(operator_sentence(system, operator));
            let procedure = operator.procedure.filter(|&it| Some(it) != name);
            explanation.procedures.extend(procedure);
        }
    }
    let syntax = (SYNTAX.iter()).filter(|(words, _)| words.split(' ').any(|it| it == word));
    explanation.paragraphs = syntax.map(|&(_, text)| text).collect();
    Ok(explanation)
}

fn operator_sentence(system: &System, operator: Operator) -> String {
    let Operator { left, right, .. } = operator;
    let names = &system.store.names;
    let name = names.text(operator.name);
    let Some(procedure) = operator.procedure.map(|it| names.text(it)) else {
        return format!("{name} closes the innermost bracket, such as PROC, BEGIN or DO.");
    };
    let meaning = match procedure == name {
        true => String::new(),
        false => format!(" for {procedure}"),
    };
    match operator.kind {
        known::INFIX => {
            format!("{name} is an infix operator{meaning}, with precedences {left} and {right}.")
        }
        known::UNARY => format!("{name} is a unary operator{meaning}, with precedence {left}."),
        _ => format!("{name} is a bracket{meaning}, which END closes."),
    }
}

fn operator_table(system: &mut System) -> Outcome<String> {
    let mut operators = Operator::in_force(system)?;
    operators.sort_by_key(|operator| Reverse(operator.left));
    let names = &system.store.names;
    let row = |[spellings, kind, left, right, procedure]: [&str; 5]| {
        format!("{spellings:<12} {kind:<8} {left:>5} {right:>5}  {procedure}\n")
    };
    let mut table = row(["operator", "kind", "left", "right", "procedure"]);
    let meaning = |it: &Operator| (it.kind, it.procedure, it.left, it.right);
    for synonyms in operators.chunk_by(|a, b| meaning(a) == meaning(b)) {
        let (kind, procedure, left, right) = meaning(&synonyms[0]);
        let spellings: Vec<&str> = synonyms.iter().map(|it| names.text(it.name)).collect();
        let right = (kind == known::INFIX).then(|| right.to_string());
        table.push_str(&row([
            &spellings.join(" "),
            &names.text(kind).to_lowercase(),
            &left.to_string(),
            &right.unwrap_or_default(),
            procedure.map_or("(closes a bracket)", |it| names.text(it)),
        ]));
    }
    Ok(table)
}
