//! No built-in panics, or spoils the system, whatever its arguments.
//!
//! `tests/builtins` tries every combination of some awkward items. These arguments are generated
//! and nested, and most suit the name of their parameter, so that a call gets past its checks.

use std::io::Cursor;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, thread};

use balm_language::Balm;
use balm_language::builtins::TOPICS;
use balm_runtime::embed::{ErrorKind, Session};
use balm_runtime::engine::{Builtin, Options};
use balm_runtime::host::{Host, Tape};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use crate::numbers::{finite_real, integer};

/// Makes the source of an expression.
type Source = BoxedStrategy<String>;

/// What the sources refer to. Each variable may come twice in one call.
const PRELUDE: &str = "
    L = LIST(1, 2, 3); RING = LIST(1, 2); TL TL RING = RING; KNOT = LIST(1, 2); HD TL KNOT = KNOT;
    V = VECTOR(65, 66, 67); S = STRING(<a é 12>); BITS = MAKBITS(70, 5);
    POINT = MAKTYPE(\"POINT, \"(X Y)); TAPE = FILE(<a>);
    P = PROC(X), X END; ENTRY = PROC(X, Y), X END; COMPILE(\"ENTRY);
    TABLE = PROC(T, K), DO MAPX(K, PROC(KEY), T[KEY] = KEY END), T END END;
    NAMESET(\"SET); PERMANENT(\"(X)); NAMESET(NIL);";

/// No built-in that uses a file is among them, so such a one gets only strings from [`string`].
const NAMES: &[&str] = &[
    "X", "Y", "X1", "L", "P", "SET", "LAMBDA", "FLAMBDA", "QUOTE", "SETQ", "COND", "PROG", "GO",
    "RETURN", "PLUS", "CAR", "INDEX", "COMMA", "IF", "THEN", "ELSE", "REPEAT", "PROC", "END",
    "UNARY", "MACRO", "\"", "=", ",", "+", "-",
];

fn one_of(sources: &'static [&str]) -> Source {
    select(sources).prop_map(String::from).boxed()
}

fn count() -> Source {
    prop_oneof![6 => (0..5u8).prop_map(|n| n.to_string()), 1 => one_of(&["63", "64", "65", "255", "1000"])].boxed()
}

fn number() -> Source {
    prop_oneof![
        3 => count(),
        3 => integer().prop_map(|n| n.to_string()),
        1 => integer().prop_map(|n| format!("OCTAL({n})")),
        2 => finite_real().prop_map(|x| format!("{x:e}")),
        1 => one_of(&["EXP(1000)", "EXP(1000) * 0"]),
    ]
    .boxed()
}

/// With no `/` or `.` in it, as a path it stays in the current folder.
fn string() -> Source {
    let any = "[abAB017 \n\0(;\"<#ßΐé😀+-]{0,6}".prop_map(|text| format!("'{text}'"));
    prop_oneof![3 => any, 2 => one_of(&["S", "<a>", "#b#", "#1#", "##", "<12>"])].boxed()
}

fn name() -> Source {
    prop_oneof![9 => one_of(NAMES).prop_map(quoted), 1 => one_of(&["GENSYM()"])].boxed()
}

fn quoted(constant: String) -> String {
    format!("\"{constant}")
}

/// A constant that is somewhat like a form, a tree, a pattern or a command.
fn form() -> Source {
    let atom =
        prop_oneof![4 => one_of(NAMES), 1 => one_of(&["NIL", "1", "-2", "[X 1]", "(X . Y)"])];
    let form = atom.prop_recursive(3, 16, 3, |part| {
        (one_of(NAMES), vec(part, 0..4))
            .prop_map(|(head, rest)| format!("({head} {})", rest.join(" ")))
    });
    form.prop_map(quoted).boxed()
}

fn procedure() -> Source {
    let known = one_of(&[
        "P",
        "ENTRY",
        "LIST",
        "CAR",
        "LESSP",
        "YIELD",
        "QUOTE",
        "FPROC(X), X END",
    ]);
    let made = form().prop_map(|body| format!("LIST(\"LAMBDA, \"(X), {body})"));
    prop_oneof![2 => known, 1 => made].boxed()
}

fn call(template: &'static str, argument: Source) -> Source {
    let fill = move |arguments: Vec<String>| template.replace("..", &arguments.join(", "));
    vec(argument, 0..4).prop_map(fill).boxed()
}

fn table(part: Source) -> Source {
    prop_oneof![
        call("TABLE(MAKTABLE(), LIST(..))", part.clone()),
        call("TABLE(MAKIDTABLE(), LIST(..))", part)
    ]
    .boxed()
}

fn list(part: Source) -> Source {
    prop_oneof![3 => call("LIST(..)", part), 1 => form(), 1 => one_of(&["L", "RING", "KNOT", "1 : 2"])].boxed()
}

fn sequence(part: Source) -> Source {
    prop_oneof![
        list(part.clone()),
        call("VECTOR(..)", part),
        one_of(&["V", "BITS"]),
        string()
    ]
    .boxed()
}

const TAPES: &[&str] = &["TAPE", "TAPE", "FILE(<b>, 3)", "INPUT", "OUTPUT"];
const BLOCKS: &[&str] = &["MAKRECORD(POINT, 1, L)", "ALLOCATE(3, 2)"];
const GENERATORS: &[&str] = &[
    "GENERATOR(YIELD)",
    "GENERATOR(MAPX, L, YIELD)",
    "GENERATOR(CAR)",
];

fn anything() -> Source {
    let others = one_of(&["NIL", "TRUE", "POINT", "BITS", "MAKBITS(0)"]);
    let atom = prop_oneof![
        number(),
        string(),
        name(),
        procedure(),
        others,
        prop_oneof![one_of(TAPES), one_of(BLOCKS), one_of(GENERATORS)],
    ];
    let nested = atom.prop_recursive(
        2,
        8,
        3,
        |part| prop_oneof![3 => sequence(part.clone()), 1 => table(part)],
    );
    nested.boxed()
}

fn argument(parameter: &str, anything: &Source) -> Source {
    let part = anything.clone();
    let suitable = match parameter {
        "NUMBER" | "OTHER" | "A" | "B" | "X" | "Y" | "BASE" | "MANTISSA" | "INTEGER" | "SEED" => {
            number()
        }
        "I" | "N" | "COUNT" | "LENGTH" | "POWER" | "EXPONENT" | "DECIMALS" | "LINE" | "BUFFER"
        | "FIRST" | "LAST" | "STEP" | "LEFT" | "RIGHT" | "PRECEDENCE" | "STATUS" => count(),
        "STRING" | "PART" | "SEPARATOR" | "CHARACTER" | "PATH" | "FILE" | "TO" | "ENTRY" => {
            string()
        }
        "FROM" => prop_oneof![string(), count()].boxed(),
        "NAME" | "TITLE" | "OPERATOR" | "KIND" => name(),
        "NEW" => prop_oneof![string(), name()].boxed(),
        "NAMES" | "FIELDS" | "PARAMETERS" | "VARIABLES" => list(name()),
        "PROCEDURE" | "BEFORE" => prop_oneof![3 => procedure(), 1 => name()].boxed(),
        "FORM" | "FORMS" | "BODY" | "TREE" | "TREES" | "PATTERN" | "CLAUSE" | "STATEMENT" => form(),
        "ITEMS" => prop_oneof![form(), count()].boxed(),
        "LIST" | "PAIR" | "FRONT" | "ARGUMENTS" | "STATEMENTS" => list(part),
        "SEQUENCE" | "V" | "W" => sequence(part),
        "CODES" => call("VECTOR(..)", number()),
        "TABLE" => table(part),
        "BITS" => prop_oneof![one_of(&["BITS"]), count()].boxed(),
        "TYPE" => one_of(&["POINT"]),
        "RECORD" | "BLOCK" => one_of(BLOCKS),
        "GENERATOR" => one_of(GENERATORS),
        "TAPE" | "REPORTS" => one_of(TAPES),
        _ => part,
    };
    prop_oneof![4 => suitable, 1 => anything.clone()].boxed()
}

/// A command that calls `builtin`. APPLY gives an FSUBR the values as its forms.
fn command(builtin: &'static Builtin, anything: &Source) -> impl Strategy<Value = String> + use<> {
    let counts: Vec<usize> = (0..=5).filter(|&count| builtin.accepts(count)).collect();
    let indices = 0..counts[counts.len() - 1];
    let arguments: Vec<Source> = indices
        .map(|it| argument(builtin.parameter(it), anything))
        .collect();
    (select(counts), arguments).prop_map(|(count, arguments)| {
        let (name, digit) = (builtin.name(), builtin.convention() as u8);
        format!(
            "RESULT = APPLY({name}{digit}>, LIST({}));",
            arguments[..count].join(", ")
        )
    })
}

/// Runs `command` in a new system and an empty folder, and then collects and prints its result.
fn check(command: &str) -> Result<(), TestCaseError> {
    let folder = tempfile::tempdir()?;
    let _limit = crate::support::TimeLimit::start();
    env::set_current_dir(&folder)?;
    fs::write("a", "(1 2) <three>;\nRESULT = 4;\n")?;
    let options = Options {
        heap_size: 1 << 20,
        stack_size: 256 << 10,
        gc_stress: Some(500),
        ..Options::default()
    };
    let mut session = Session::new(&Balm, options, true)?;
    let tape = |text: &str| Tape::reading("text", Cursor::new(text.to_owned()));
    *session.system.host.tape_mut(Host::INPUT) = tape("1 (2");
    session.run(tape(PRELUDE).into())?;

    // A call may rightly never end, as that of WHILE does.
    let (interrupter, (running, ended)) = (session.interrupter(), mpsc::channel::<()>());
    let outcome = thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                interrupter.interrupt();
            }
        });
        let _running = running;
        session.run(tape(command).into())
    });
    // An interrupt may still be waiting.
    let mut collected = session.call("RECLAIM", &[]);
    if collected
        .as_ref()
        .is_err_and(|it| it.kind() == ErrorKind::Interrupted)
    {
        collected = session.call("RECLAIM", &[]);
    }
    collected?;
    // Any error will do, from the call or from printing its result.
    let _ = outcome.and_then(|result| session.printed(&result));
    Ok(())
}

/// The cases are shared out evenly. It changes the current folder, which no other test here uses.
#[test]
fn no_call_of_a_builtin_panics() {
    let builtins = Vec::from_iter(TOPICS.iter().flat_map(|topic| topic.builtins));
    let (anything, mut config) = (anything(), crate::config(6000));
    config.cases = config.cases.div_ceil(builtins.len() as u32);
    let mut seeds = TestRunner::new(config.clone());
    for builtin in builtins {
        let mut runner = TestRunner::new_with_rng(config.clone(), seeds.new_rng());
        let outcome = runner.run(&command(builtin, &anything), |command| check(&command));
        outcome.unwrap_or_else(|failure| panic!("{failure}"));
    }
}
