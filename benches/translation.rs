//! Shows that reading and translating a program takes time in proportion to its length.
//!
//! The generated programs only define procedures, so that next to no time goes on running them.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

const SHORT: usize = 10_000;
const LONG: usize = 100_000;
const RUNS: usize = 5;

/// How much dearer a line of the long program may be. Quadratic time would make it 10.
const RATIO_LIMIT: f64 = 3.0;

/// Makes a program of so many lines.
type Generator = fn(usize) -> String;

fn main() {
    let folder = tempfile::tempdir().expect("a temporary directory");
    let path = folder.path().join("program.balm");
    let start_up = best_time(&path, "", 0);
    println!("start-up, which is taken off each time: {start_up:.1?}\n");
    println!("| program | {SHORT} lines | {LONG} lines | per line | ratio per line |");
    println!("|---|---|---|---|---|");
    let shapes: [(&str, Generator); 2] = [
        ("many commands", many_commands),
        ("one procedure", one_procedure),
    ];
    for (title, generate) in shapes {
        let [short, long] = [SHORT, LONG]
            .map(|lines| best_time(&path, &generate(lines), lines).saturating_sub(start_up));
        let (short_line, long_line) = (short / SHORT as u32, long / LONG as u32);
        let ratio = long_line.div_duration_f64(short_line);
        println!(
            "| {title} | {short:.1?} | {long:.1?} | {short_line:.1?}, {long_line:.1?} | {ratio:.2} |"
        );
        assert!(ratio < RATIO_LIMIT, "{title}: the time is not linear");
    }
}

fn many_commands(lines: usize) -> String {
    (0..lines).fold(String::new(), |mut program, line| {
        let body = statement(line);
        writeln!(program, "P{line} = PROC(A, B), {body} END;").unwrap();
        program
    })
}

fn one_procedure(lines: usize) -> String {
    let body: Vec<String> = (0..lines).map(statement).collect();
    format!("P = PROC(A, B), BEGIN(), {} END END;\n", body.join(",\n"))
}

fn statement(line: usize) -> String {
    match line % 5 {
        0 => format!("A = (A + {line}) * B - F(A, B, -1)"),
        1 => format!("IF A LT {line} THEN B = HD TL A ELSE B = A : \"(X Y)"),
        2 => format!("FOR I = (1, {line}) REPEAT V[I] = V[I-1] + 0.5"),
        3 => format!("WHILE A AND NOT B REPEAT DO A = TL A, B = G(<line {line}>) END"),
        _ => format!("HD A = MAPX(B, PROC(X), X * {line} END)"),
    }
}

/// The least time that `balm` takes over `program`, and over a last command that shows it got there.
fn best_time(path: &Path, program: &str, lines: usize) -> Duration {
    std::fs::write(path, format!("{program}PRINT({lines});\n")).expect("room for the program");
    let run = |_| {
        let start = Instant::now();
        let output = Command::new(env!("CARGO_BIN_EXE_balm"))
            .arg(path)
            .output()
            .expect("balm starts");
        let time = start.elapsed();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        assert_eq!(output.stdout, format!("{lines}\n").as_bytes());
        time
    };
    (0..RUNS).map(run).min().expect("there is a run")
}
