//! Runs the language's tests again, with the translator that is written in BALM installed.
//!
//! It says less about mistakes than the built-in one, so the programs that expect a report are
//! left out.

// The harness is shared with `programs`, which uses the rest of it.
#![allow(dead_code)]

#[path = "programs/discovery.rs"]
mod discovery;
#[path = "programs/expectations.rs"]
mod expectations;
#[path = "programs/running.rs"]
mod running;
mod support;

use std::fs;
use std::path::Path;

use discovery::Program;
use running::Setting;

const TRANSLATOR: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/examples/metacircular/translator.balm"
);

#[test]
fn language_tests_pass_with_the_translator_in_balm() {
    let mut programs = discovery::programs();
    programs.retain(|program| {
        let expects = |report| program.text.contains(&format!("// expect {report}:"));
        Path::new(&program.name).starts_with("tests/language")
            && !expects("error")
            && !expects("warning")
    });
    assert!(!programs.is_empty());
    let failures: Vec<String> = programs.into_iter().filter_map(failure_of).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

fn failure_of(program: Program) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let loader = folder.path().join("loader.balm");
    let load = |path: &str| format!("LOAD('{}');\n", path.replace('\'', "''"));
    let path = program.path.as_deref().and_then(Path::to_str).unwrap();
    fs::write(&loader, load(TRANSLATOR) + &load(path)).unwrap();
    let program = Program {
        path: Some(loader),
        ..program
    };
    let failure = running::check(&program, Setting::Engine("auto")).err()?;
    let message = failure.message().unwrap_or_default();
    Some(format!("{}: {message}", program.name))
}
