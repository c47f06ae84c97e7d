//! Every benchmark gives the result that it checks for, at a small size, on every engine.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use support::TimeLimit;

/// More than one, so that a program that spoils its own data is caught.
const REPEATS: &str = "2";

fn benches() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches")
}

fn run(engine: &str, program: &Path, option: &str) -> Output {
    let _limit = TimeLimit::start();
    let mut command = Command::new(env!("CARGO_BIN_EXE_balm"));
    command.args(["--engine", engine]).arg(program);
    command.args([REPEATS, option]).output().unwrap()
}

fn failure(engine: &str, program: &Path, option: &str) -> Option<String> {
    let output = run(engine, program, option);
    let printed = String::from_utf8_lossy(&output.stdout);
    let errors = String::from_utf8_lossy(&output.stderr);
    let passed = output.status.success() && printed.trim() == REPEATS && errors.is_empty();
    let (program, status) = (program.display(), output.status);
    (!passed).then(|| format!("{program}: {status}\n{printed}{errors}"))
}

fn programs() -> Vec<PathBuf> {
    let programs: Vec<PathBuf> = fs::read_dir(benches().join("programs"))
        .unwrap()
        .map(|entry| entry.unwrap())
        .filter(|entry| entry.path().is_dir())
        .map(|folder| {
            folder
                .path()
                .join(folder.file_name())
                .with_extension("balm")
        })
        .collect();
    assert!(!programs.is_empty());
    programs
}

fn check_all_on(engine: &str) {
    let programs = programs();
    let probes = ["live_heap", "deep_calls", "deep_allocation", "redefinition"]
        .map(|name| benches().join(format!("probes/{name}.balm")));

    let programs = programs.iter().map(|path| failure(engine, path, "small"));
    let probes = probes.iter().map(|path| failure(engine, path, "1000"));
    let failures: Vec<String> = programs.chain(probes).flatten().collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn results_are_right_on_auto() {
    check_all_on("auto");
}

#[test]
fn results_are_right_on_xlisp() {
    check_all_on("xlisp");
}

#[test]
fn results_are_right_on_mbalm() {
    check_all_on("mbalm");
}

#[test]
fn results_are_right_on_native() {
    check_all_on("native");
}

/// What `balm` writes on standard output and on standard error, in a run that must succeed.
fn succeed(folder: &Path, arguments: &[&str]) -> [String; 2] {
    let _limit = TimeLimit::start();
    let mut command = Command::new(env!("CARGO_BIN_EXE_balm"));
    let run = command
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(run.status.success(), "{arguments:?}: {run:?}");
    [run.stdout, run.stderr].map(|stream| String::from_utf8(stream).unwrap())
}

fn check_all_built(is_trained: bool) {
    let folder = tempfile::tempdir().unwrap();
    let balm = |arguments: &[&str]| succeed(folder.path(), arguments);
    for program in programs() {
        let program = program.to_str().unwrap();
        let mut build = vec!["build", "-c", program, "-o", "built.o"];
        if is_trained {
            balm(&["--record-profile", "profile", program, REPEATS, "small"]);
            build.extend(["--use-profile", "profile"]);
        }
        assert_eq!(balm(&build), ["", ""], "{program}");
        let [printed, figures] = balm(&["--stats", "built.o", REPEATS, "small"]);
        assert_eq!(printed.trim(), REPEATS, "{program}");
        assert!(
            figures.contains("jit-compiled: 0\n"),
            "{program}\n{figures}"
        );
    }
}

#[test]
fn built_programs_need_no_jit() {
    check_all_built(false);
}

#[test]
fn programs_built_with_a_profile_need_no_jit() {
    check_all_built(true);
}

#[test]
fn a_wrong_result_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let driver = fs::read_to_string(benches().join("programs/driver.balm")).unwrap();
    let program = folder.path().join("wrong.balm");
    fs::write(&program, driver + "BENCHMARK(5, PLUS, LIST(2,2));").unwrap();

    let output = run("auto", &program, "small");
    assert_eq!(output.status.code(), Some(1));
    assert!(output.stdout.is_empty());
    assert!(String::from_utf8_lossy(&output.stderr).contains("(EXPECTED 5 GOT 4)"));
}
