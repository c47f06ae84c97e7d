//! Random programs, on which every engine must agree with the list interpreter about the output,
//! the errors and the final variables. `BALM_SEEDS=FIRST..END` chooses which.

mod choices;
mod expressions;
mod program;
mod statements;

use std::fs;
use std::ops::Range;
use std::process::Command;
use std::time::{Duration, Instant};

use choices::Choices;
use wait_timeout::ChildExt;

const QUICK_SEEDS: Range<u64> = 0..60;
const SHRINKING_TIME: Duration = Duration::from_secs(45);

const SETTINGS: &[&[&str]] = &[
    &["--engine", "mbalm"],
    &["--engine", "auto"],
    &["--engine", "native"],
    &["--engine", "auto", "--gc-stress", "37"],
    &[BUILT],
];

/// In the place of flags, this says to run the program from an object file.
const BUILT: &str = "built";

/// A build compiles each procedure several times over, so only one program in this many gets one.
const BUILT_SHARE: u64 = 4;

/// Everything that a run shows, or `None` if it does not end.
fn run(program: &str, flags: &[&str]) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("random.balm"), program).unwrap();
    let output = fs::File::create(folder.path().join("output")).unwrap();
    let balm = || Command::new(std::env::var("BALM").unwrap_or(env!("CARGO_BIN_EXE_balm").into()));
    let mut command = balm();
    if flags == [BUILT] {
        let arguments = ["build", "-c", "random.balm", "-o", "random.o"];
        let build = balm()
            .args(arguments)
            .current_dir(&folder)
            .output()
            .unwrap();
        if !build.status.success() {
            return Some(String::from_utf8_lossy(&build.stderr).into());
        }
        command.arg("random.o");
    } else {
        command.args(flags).arg("random.balm");
    }
    command
        .current_dir(&folder)
        .stderr(output.try_clone().unwrap())
        .stdout(output);
    let mut child = command.spawn().unwrap();
    let status = child.wait_timeout(Duration::from_secs(20)).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    let text = fs::read_to_string(folder.path().join("output")).unwrap();
    status.map(|status| format!("{}\n{status}", without_tail_calls(&text)))
}

/// A backtrace may show a run of self tail calls as one frame, so make every run one.
fn without_tail_calls(output: &str) -> String {
    let mut lines: Vec<&str> = output.lines().collect();
    let callee = |line: &str| Some(line.split_once(", called at")?.0.to_owned());
    lines.dedup_by(|outer, inner| {
        let is_same_run = callee(outer).is_some() && callee(outer) == callee(inner);
        *inner = if is_same_run { outer } else { inner };
        is_same_run
    });
    lines.join("\n")
}

/// The first of `settings` that disagrees with the list interpreter, and how.
fn disagreement<'a>(program: &str, settings: &[&'a [&'a str]]) -> Option<(&'a [&'a str], String)> {
    let Some(expected) = run(program, &["--engine", "xlisp"]) else {
        return Some((&[], "the list interpreter does not finish".into()));
    };
    settings.iter().find_map(|&flags| {
        let actual = run(program, flags).unwrap_or("it does not finish".into());
        let crashed = !actual.contains("exit status: 0") && !actual.contains("exit status: 1");
        let difference = expected
            .lines()
            .zip(actual.lines())
            .position(|(expected, actual)| expected != actual);
        let line = difference.or(crashed.then_some(0))?;
        let from_there = |text: &str| {
            text.lines()
                .skip(line)
                .take(6)
                .collect::<Vec<_>>()
                .join("\n")
        };
        Some((
            flags,
            format!(
                "at line {line}, expected\n{}\nbut got\n{}",
                from_there(&expected),
                from_there(&actual)
            ),
        ))
    })
}

fn seeds() -> Range<u64> {
    let Ok(seeds) = std::env::var("BALM_SEEDS") else {
        return QUICK_SEEDS;
    };
    let (first, end) = seeds.split_once("..").expect("BALM_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn the_engines_agree() {
    for seed in seeds() {
        let (program, choices) = program::generate(Choices::seeded(seed));
        let mut settings = SETTINGS.to_vec();
        settings.retain(|&flags| flags != [BUILT] || seed.is_multiple_of(BUILT_SHARE));
        let Some((flags, first_report)) = disagreement(&program, &settings) else {
            continue;
        };
        eprintln!("shrinking seed {seed}, which with {flags:?} differs {first_report}");
        let replay = |choices: &[u32]| program::generate(Choices::replaying(choices.to_vec())).0;
        let deadline = Instant::now() + SHRINKING_TIME;
        let smallest = replay(&choices::shrink(choices.made, deadline, |choices| {
            disagreement(&replay(choices), &[flags]).is_some()
        }));
        let report = disagreement(&smallest, &[flags]).map_or(first_report, |(_, report)| report);
        panic!("seed {seed} with {flags:?}:\n{smallest}\n{report}");
    }
}

/// A generator whose programs fail at once would find nothing.
#[test]
fn the_programs_mostly_run_to_their_end_in_native_code() {
    let is_thorough = |seed: &u64| {
        let output = run(&program::generate(Choices::seeded(*seed)).0, &["--stats"]).unwrap();
        let results = output.lines().filter(|line| {
            line.trim_start_matches(['(', '-'])
                .starts_with(char::is_numeric)
        });
        results.count() > 2000 && !output.contains("jit-compiled: 0")
    };
    let thorough = (0..20).filter(is_thorough).count();
    assert!(thorough >= 14, "only {thorough} of 20");
}
