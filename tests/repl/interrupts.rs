//! Ctrl-C.

use std::fs;

use crate::terminal::{CTRL_C, ENGINES, Terminal, folder_with};

/// Stops `work` once it has begun, and checks that its bindings are undone.
#[track_caller]
fn interrupt(terminal: &mut Terminal, work: &str) -> String {
    terminal.enter("X = \"GLOBAL;");
    let command = format!("BEGIN(X), PRINT(6 * 7), {work} END;\r");
    let reply = terminal
        .press(&command)
        .wait_for("42\n")
        .press(CTRL_C)
        .reply();
    assert!(reply.contains("interrupted"), "{work}:\n{reply}");
    assert_eq!(terminal.enter("X;"), "= GLOBAL");
    reply
}

#[test]
fn a_loop_stops_on_every_engine() {
    for engine in ENGINES {
        let mut terminal = Terminal::open(&["--engine", engine]);
        terminal.enter("SPIN = PROC(X), WHILE X GT 0 REPEAT X = X - 1 END;");
        terminal.enter(&"APPLY(SPIN, LIST(5000));".repeat(3));
        if matches!(engine, "auto" | "native") {
            terminal.expect(":engine SPIN", "SPIN is native code");
        }
        interrupt(&mut terminal, "SPIN(10^18)");
        assert_eq!(terminal.enter("SPIN(3);"), "= 0");
    }
}

#[test]
fn a_loop_stops_in_a_generator_or_an_overlay() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter("G = GENERATOR(PROC(), WHILE TRUE REPEAT YIELD() END);");
    interrupt(&mut terminal, "WHILE TRUE REPEAT RESUME(G)");
    terminal.enter("COMPILETO(\"FAR); SPIN = PROC(), WHILE TRUE REPEAT 1 END;");
    interrupt(&mut terminal, "OVERCALL(\"FAR, \"SPIN)");
    interrupt(&mut terminal, "WHILE TRUE REPEAT 1");
    assert_eq!(terminal.enter("OVERCALL(\"FAR, \"PLUS, 1, 2);"), "= 3");
}

#[test]
fn errorset_lets_it_pass_and_finally_sees_it() {
    let mut terminal = Terminal::open(&[]);
    let endless = "WHILE TRUE REPEAT ERRORSET(EXPR WHILE TRUE REPEAT 1 END)";
    terminal.press(&format!(
        "FINALLY(DO PRINT(6 * 7), {endless} END, DONE = 1); DONE = 2;\r"
    ));
    terminal.wait_for("42\n").press(CTRL_C).reply();
    assert_eq!(terminal.enter("DONE;"), "= 1");
}

#[test]
fn an_endless_macro_stops() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter("MACRO(STUCK) = PROC(TREE), DO PRINT(6 * 7), WHILE TRUE REPEAT 1 END END;");
    let reply = terminal
        .press("STUCK(1);\r")
        .wait_for("42\n")
        .press(CTRL_C)
        .reply();
    assert!(reply.contains("interrupted"), "{reply}");
}

#[test]
fn long_builtins_stop() {
    let mut terminal = Terminal::open(&[]);
    terminal
        .enter("TWINS = PROC(N), IF N GT 0 THEN BEGIN(T), T = TWINS(N - 1), RETURN T : T END END;");
    terminal.enter("A = TWINS(60); B = TWINS(60); BIG = LEFTSHIFT(1, 2^28) - 1; NIL;");
    for work in [
        "BREAKUP(A, B)",
        "READ()",
        "PRINT(BIG)",
        "3^(2^29)",
        "BIG * (BIG - 2)",
    ] {
        interrupt(&mut terminal, work);
    }
}

#[test]
fn a_program_ends_with_its_files_written() {
    for wait in ["WHILE TRUE REPEAT 1", "READ()"] {
        let program = format!("WRITE(1, FILE(<kept>)); PRINT(6 * 7); {wait}; EXIT(9);");
        let mut terminal = Terminal::start(folder_with(&[]), &["-e", &program], &[]);
        terminal.wait_for("42\n").press(CTRL_C);
        assert_eq!(terminal.fatal_signal(), Some(libc::SIGINT));
        let kept = fs::read_to_string(terminal.folder.path().join("kept"));
        assert_eq!(kept.unwrap(), "1\n");
    }
}
