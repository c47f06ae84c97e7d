//! The `:` commands.

use crate::terminal::{Terminal, folder_with};

const FIB: &str = "FIB = PROC(N), IF N LT 2 THEN N ELSE FIB(N - 1) + FIB(N - 2) END;";

#[test]
fn help_covers_procedures_operators_and_syntax() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter(FIB);
    for (line, wanted) in [
        (":help", ":load PATH"),
        ("help", ":load PATH"),
        (":help remainder", "REMAINDER(A, B)"),
        (
            ":help +",
            "infix operator for PLUS, with precedences 1501 and 1500",
        ),
        (":help +", "PLUS(NUMBER...)"),
        (":help elseif", "IF A THEN B"),
        (":help nil", "the empty list"),
        (":help fib", "FIB(N)"),
        (":help :time", "allocation"),
        (":help nonesuch", ":search NONESUCH"),
        (":search white space", "TRIM(STRING)"),
        (":search fib", "FIB(N)"),
    ] {
        terminal.expect(line, wanted);
    }
}

#[test]
fn a_wrong_command_says_what_is_wrong() {
    let mut terminal = Terminal::open(&[]);
    for (line, wanted) in [
        (":frobnicate", "there is no command :frobnicate"),
        (":load", "write `:load PATH`"),
        (":load absent.balm", "cannot read absent.balm"),
        (":show CONS", "CONS is built in"),
        (":engine ABSENT", "ABSENT has no value"),
        (":continue", "for a program that has stopped"),
    ] {
        terminal.expect(line, wanted);
    }
}

#[test]
fn the_operator_table_is_live() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter("INFIX(\"MOD, 1601, 1600, \"REMAINDER);");
    let table = terminal.enter(":operators");
    let rows: Vec<Vec<&str>> = table
        .lines()
        .map(|it| it.split_whitespace().collect())
        .collect();
    assert!(rows.contains(&vec!["MOD", "infix", "1601", "1600", "REMAINDER"]));
    assert!(rows.contains(&vec!["HD", "CAR", "unary", "2000", "CAR"]));
}

#[test]
fn a_file_is_run_and_the_prompt_stays() {
    for ending in ["", "HD 1;", "STOP;", "EXIT(3);"] {
        let folder = folder_with(&[("fib.balm", &format!("{FIB} {ending}"))]);
        let mut terminal = Terminal::start(folder, &["-i", "fib.balm"], &[]).ready();
        assert_eq!(terminal.enter("FIB(10);"), "= 55");
    }
}

#[test]
fn timing_counts_allocation_and_collections() {
    let mut terminal = Terminal::open(&[]);
    terminal.expect(
        ":time 1 + 1",
        "B allocated, 0 collections, 0 native compilations",
    );
    let reply = terminal.enter(":time FOR I = (1, 2^20) REPEAT P = I : I;");
    assert!(
        reply.contains("16.0 MiB allocated") && !reply.contains(" 0 collections"),
        "{reply}"
    );
}

#[test]
fn each_stage_can_be_shown() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter(FIB);
    assert_eq!(terminal.enter(":show fib"), FIB);
    terminal.expect(":show fib xlisp", "(LAMBDA (N) (COND ((LESSP N 2) N)");
    terminal.expect(":show fib mbalm", "FIB");
    if balm_runtime::HAS_NATIVE_CODE {
        terminal.expect(":show fib clif", "block0");
        terminal.expect(":show fib asm", "0000  55                    push rbp");
    }
    terminal.expect(":show fib elf", "the stages are");
    assert_eq!(terminal.enter("FIB(20);"), "= 6765");
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
#[test]
fn a_typed_procedure_climbs_to_native_code() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter(FIB);
    terminal.expect(
        ":engine FIB",
        "list interpreter: it becomes MBALM after 2 more calls",
    );
    terminal.enter("FIB(5);");
    terminal.expect(
        ":engine FIB",
        "MBALM interpreter: it becomes native code after",
    );
    terminal.expect(":time FIB(25)", "1 native compilation");
    assert_eq!(terminal.enter(":engine FIB"), "FIB is native code.");
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
#[test]
fn a_redefinition_reaches_hot_callers_at_once() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter("STEP = PROC(X), X + 1 END; TWICE = PROC(X), STEP(STEP(X)) END;");
    terminal.enter("FOR I = (1, 900) REPEAT TWICE(I);");
    terminal.expect(":engine STEP", "native code of TWICE");
    terminal.enter("STEP = PROC(X), X * 10 END;");
    assert_eq!(terminal.enter("TWICE(3);"), "= 300");
    terminal.expect(":engine TWICE", "a procedure that it relied on changed");
}

#[test]
fn commands_see_the_names_of_the_current_nameset() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter("NAMESET(\"HIDDEN);");
    terminal.enter(FIB);
    terminal.expect(":engine FIB", "list interpreter");
    terminal.enter("NAMESET(NIL);");
    terminal.expect(":engine FIB", "has no value");
}

#[test]
fn a_file_does_not_leave_the_prompt_in_its_nameset() {
    let folder = folder_with(&[("own.balm", "X = 1; NAMESET(\"OWN); X = 2;")]);
    let mut terminal = Terminal::start(folder, &["-i", "own.balm"], &[]).ready();
    assert_eq!(terminal.enter("X;"), "= 1");
    terminal.enter(":load own.balm");
    assert_eq!(terminal.enter("X;"), "= 1");
    terminal.enter("NAMESET(\"MINE); X = 3;");
    terminal.enter(":load own.balm");
    assert_eq!(terminal.enter("X;"), "= 3");
}
