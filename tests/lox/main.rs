//! Runs the Lox programs of this folder with `examples/lox.balm`, on every engine.
//!
//! `// expect: TEXT` is the next line of output. `// expect error STATUS: TEXT` is a report that
//! points at its own line.

#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use support::TimeLimit;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn lox(flags: &[&str], program: &Path) -> Output {
    let _limit = TimeLimit::start();
    let mut command = Command::new(env!("CARGO_BIN_EXE_balm"));
    command.args(["--stack", "16M"]).args(flags);
    command.arg(Path::new(ROOT).join("examples/lox.balm"));
    command.arg(program).output().unwrap()
}

fn check(flags: &[&str], program: &Path) {
    let (text, run) = (fs::read_to_string(program).unwrap(), lox(flags, program));
    let (printed, errors) = (str::from_utf8(&run.stdout), str::from_utf8(&run.stderr));
    let (printed, errors) = (printed.unwrap(), errors.unwrap());
    let context = format!("{}\n{errors}", program.display());

    let after = |mark| {
        (1..)
            .zip(text.lines())
            .filter_map(move |(number, line)| Some((number, line.split_once::<&str>(mark)?.1)))
    };
    let expected = after("// expect: ").map(|(_, line)| line);
    assert_eq!(
        Vec::from_iter(printed.lines()),
        Vec::from_iter(expected),
        "{context}"
    );
    let Some((line, error)) = after("// expect error ").next() else {
        return assert_eq!((run.status.code(), errors), (Some(0), ""), "{context}");
    };
    let (status, message) = error.split_once(": ").unwrap();
    assert_eq!(run.status.code(), status.parse().ok(), "{context}");
    assert!(
        errors.starts_with(&format!("error: {message}")),
        "{context}"
    );
    assert!(
        errors.contains(&format!("--> {}:{line}:", program.display())),
        "{context}"
    );
    assert!(!errors.contains(".balm"), "{context}");
}

fn check_all(flags: &[&str]) {
    let entries = fs::read_dir(Path::new(ROOT).join("tests/lox")).unwrap();
    let mut programs = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    programs.retain(|path| path.extension().is_some_and(|it| it == "lox"));
    assert!(!programs.is_empty());
    programs.iter().for_each(|program| check(flags, program));
}

#[test]
fn programs_run_on_every_engine() {
    for engine in ["auto", "xlisp", "mbalm", "native"] {
        check_all(&["--engine", engine]);
    }
}

#[test]
fn programs_run_under_stress() {
    check_all(&["--hot-after", "20", "--assert-facts", "--gc-stress", "2000"]);
}

#[test]
fn a_file_that_is_missing_is_reported() {
    let run = lox(&[], Path::new("missing.lox"));
    assert_eq!(run.status.code(), Some(74));
    assert!(String::from_utf8_lossy(&run.stderr).contains("missing.lox"));
}
