//! Help, from the declarations of the built-ins and from the operators in force.

use std::cmp::Reverse;

use balm_runtime::builtins::TOPICS;
use balm_runtime::engine::{Builtin, System};
use balm_runtime::host::Host;
use balm_runtime::item::{Item, Name};
use balm_runtime::store::Outcome;
use balm_runtime::text::describe;
use balm_runtime::translate::Operator;

use super::commands::{AT_ANY_PROMPT, Command, IN_A_BREAK};
use super::{Next, misuse, say};

const USUAL_WIDTH: usize = 80;

const INTRODUCTION: &str = "\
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

pub fn help(system: &mut System, topic: &str) -> Outcome<Next> {
    let command = topic.strip_prefix(':').filter(|word| !word.is_empty());
    let text = match command.and_then(Command::find) {
        Some(command) => command_line(command),
        None if topic.is_empty() => overview(),
        None => about(system, &topic.to_uppercase())?,
    };
    say(system, &text)
}

fn overview() -> String {
    let [general, in_break] =
        [AT_ANY_PROMPT, IN_A_BREAK].map(|all| all.iter().map(command_line).collect::<String>());
    format!("{INTRODUCTION}\n{general}In a break loop:\n{in_break}")
}

fn command_line(command: &Command) -> String {
    format!("  :{:<20}{}\n", command.usage, command.help)
}

fn about(system: &mut System, word: &str) -> Outcome<String> {
    let name = system.store.names.visible(word);
    let (mut paragraphs, mut procedures) = (Vec::new(), Vec::new());
    for operator in Operator::in_force(system)? {
        if Some(operator.name) == name {
            paragraphs.push(operator_sentence(system, operator));
            procedures.extend(operator.procedure.filter(|&it| Some(it) != name));
        }
    }
    let syntax = SYNTAX
        .iter()
        .filter(|(words, _)| words.split(' ').any(|it| it == word));
    paragraphs.extend(syntax.map(|(_, text)| wrapped(system, text)));
    let names = procedures.into_iter().chain(name);
    paragraphs.extend(names.filter_map(|name| meaning(system, name)));
    if paragraphs.is_empty() {
        let fault = misuse(format!("{word} is no operator, and has no value"));
        return Err(fault.help(format!("try `:search {word}`")).into());
    }
    Ok(paragraphs.join("\n"))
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
        Name::INFIX => {
            format!("{name} is an infix operator{meaning}, with precedences {left} and {right}.")
        }
        Name::UNARY => format!("{name} is a unary operator{meaning}, with precedence {left}."),
        _ => format!("{name} is a bracket{meaning}, which END closes."),
    }
}

fn meaning(system: &mut System, name: Name) -> Option<String> {
    let value = system.value(name)?;
    if let Some(id) = value.as_builtin() {
        return Some(entry(system, system.builtin(id)));
    }
    let text = system.store.names.text(name);
    Some(match value.procedure_list() {
        Some(list) => {
            let parameters = list
                .item()
                .elements()
                .nth(1)
                .unwrap_or(Item::NIL)
                .elements();
            let parameters: Vec<_> = parameters.map(|it| describe(&system.store, it)).collect();
            let help = wrapped(system, &format!("Written in BALM: see `:show {text}`."));
            format!("{text}({})\n{help}", parameters.join(", "))
        }
        None => format!("{text} = {}", describe(&system.store, value)),
    })
}

fn entry(system: &System, builtin: &Builtin) -> String {
    format!("{}\n{}", builtin.signature, wrapped(system, builtin.help))
}

fn wrapped(system: &System, text: &str) -> String {
    let width = system.host.tape(Host::OUTPUT).format.width;
    let options = textwrap::Options::new(width.unwrap_or(USUAL_WIDTH));
    textwrap::fill(
        text,
        options.initial_indent("    ").subsequent_indent("    "),
    )
}

/// The best matches come last, where they stay on the screen.
pub fn search(system: &mut System, word: &str) -> Outcome<Next> {
    let wanted = word.to_uppercase();
    let has_it = |text: &str| text.to_uppercase().contains(&wanted);
    let mut builtins: Vec<&Builtin> = (TOPICS.iter().flat_map(|topic| topic.builtins))
        .filter(|builtin| has_it(builtin.name()) || has_it(builtin.help))
        .collect();
    builtins.sort_by_key(|builtin| has_it(builtin.name()));
    let mut found: Vec<String> = builtins.iter().map(|it| entry(system, it)).collect();
    for name in system.store.names.all() {
        let text = system.store.names.text(name);
        if text.starts_with(char::is_alphabetic)
            && has_it(text)
            && system.store.names.is_visible(name)
            && system
                .value(name)
                .is_some_and(|it| it.as_builtin().is_none())
        {
            found.extend(meaning(system, name));
        }
    }
    if found.is_empty() {
        found.push(format!("Nothing mentions {word}."));
    }
    say(system, &found.join("\n"))
}

pub fn operators(system: &mut System) -> Outcome<Next> {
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
        let right = (kind == Name::INFIX).then(|| right.to_string());
        table.push_str(&row([
            &spellings.join(" "),
            &names.text(kind).to_lowercase(),
            &left.to_string(),
            &right.unwrap_or_default(),
            procedure.map_or("(closes a bracket)", |it| names.text(it)),
        ]));
    }
    say(system, &table)
}
