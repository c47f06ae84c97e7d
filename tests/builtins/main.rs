//! Tests that range over the whole table of built-ins.

mod reference;
#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use balm_language::builtins::TOPICS;
use balm_runtime::engine::Builtin;
use wait_timeout::ChildExt;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const BALM: &str = env!("CARGO_BIN_EXE_balm");

/// Each of these may rightly end the loop that tries it, or never end.
const TRANSFERS: [&str; 6] = ["EXIT", "STOP", "GO", "RETURN", "WHILE", "FORLOOP"];

/// The status with which `awkward.balm` says that it reached its end.
const SURVIVED: i32 = 42;

fn builtins() -> impl Iterator<Item = &'static Builtin> {
    TOPICS.iter().flat_map(|topic| topic.builtins)
}

#[test]
fn no_argument_crashes_or_hangs_a_builtin() {
    let failures: Vec<&str> = builtins()
        .filter(|builtin| !TRANSFERS.contains(&builtin.name()) && !survives(builtin))
        .map(Builtin::name)
        .collect();
    assert!(failures.is_empty(), "{failures:?} did not survive");
}

fn survives(builtin: &Builtin) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let counts = (0..=4).filter(|&count| builtin.accepts(count));
    let mut child = Command::new(BALM)
        .args(["--heap", "64M", "--stack", "1M"])
        .arg(Path::new(ROOT).join("tests/builtins/awkward.balm"))
        .arg(builtin.name())
        .args(counts.map(|count| count.to_string()))
        .current_dir(&folder)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    if child
        .wait_timeout(Duration::from_secs(60))
        .unwrap()
        .is_none()
    {
        child.kill().unwrap();
    }
    child.wait().unwrap().code() == Some(SURVIVED)
}

#[test]
fn verbos_announces_collections_while_it_is_on() {
    let program = "PRINT(VERBOS(TRUE)); RECLAIM(); PRINT(VERBOS(NIL)); RECLAIM();";
    let _limit = support::TimeLimit::start();
    let output = Command::new(BALM).args(["-e", program]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "NIL\nTRUE\n");
    let announced = String::from_utf8_lossy(&output.stderr);
    assert_eq!(announced.lines().count(), 1, "{announced}");
    assert!(announced.starts_with("Major collection: "), "{announced}");
}

#[test]
fn the_procedure_reference_is_up_to_date() {
    let (path, page) = (
        Path::new(ROOT).join("docs/procedures.md"),
        reference::page(),
    );
    if std::env::var_os("REWRITE_DOCS").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(
        fs::read_to_string(&path).is_ok_and(|written| written == page),
        "docs/procedures.md is stale. To rewrite it, run `{}`",
        reference::REWRITE
    );
}
