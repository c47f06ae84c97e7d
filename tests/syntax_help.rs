//! The help under a syntax error, which the tests in BALM cannot see, gives the BALM spelling.

mod support;

use std::process::Command;

use support::TimeLimit;

#[test]
fn help_gives_the_spelling() {
    for (mistake, spelling) in [
        ("A > B", "A GT B"),
        ("A >= B", "A GE B"),
        ("A != B", "A NE B"),
        ("A && B", "A AND B"),
        ("PRINT(\"Hello there\")", "<Hello there>"),
        ("A == B", "A EQ B"),
        ("1 := B", "A = B"),
        ("IF A = 0 THEN 1", "A EQ B"),
        ("SIZE = 10", "NOOP SIZE"),
        ("PROC(X) X END", "PROC(X), ... END"),
        ("V[1, 2]", "M[I][J]"),
        ("PRINT X", "PRINT(X)"),
        ("IF A THEN PRINT 1", "PRINT(X)"),
        ("A = LIST\nB = 1", "a command ends with `;`"),
        ("5 MOD 2", "REMAINDER(A, B)"),
        ("!X", "NOT X"),
        ("IF !X THEN 1", "NOT X"),
        ("IF A THEN 1 ELIF B THEN 2", "ELSEIF"),
        ("/* c */", "`//`"),
        ("X = 1 /* c */", "`//`"),
        ("PRINT(“hi”)", "<text>"),
        ("X = ‘a b’", "<text>"),
        ("L ← TL L", "A = B"),
        ("X++", "X = X + 1"),
        ("DO X--, 1 END", "X = X - 1"),
    ] {
        let _limit = TimeLimit::start();
        let run = Command::new(env!("CARGO_BIN_EXE_balm"))
            .args(["-e", mistake])
            .env("NO_COLOR", "1")
            .output()
            .unwrap();
        let errors = String::from_utf8_lossy(&run.stderr);
        let gives_it = |line: &str| line.contains("help:") && line.contains(spelling);
        assert!(errors.lines().any(gives_it), "{mistake}:\n{errors}");
    }
}
