//! The break loop. Each test runs on every engine and under a stressed collector, once the procedures are hot.

use crate::terminal::{CTRL_C, CTRL_D, ENGINES, Terminal, folder_with};

const PROGRAM: &str = "
    SHARE = PROC(N, D), N / D END;
    SCALE = PROC(N), BEGIN(HALF), HALF = N * 0.5, AGAIN, RETURN SHARE(N + 1, N) + HALF END END;
    OUTER = PROC(N, TAG), LIST(SCALE(N - 1), TAG) END;
    FOR I = (2, 3000) REPEAT OUTER(I, NIL);
    FOR I = (2, 900) REPEAT OUTER(I, NIL);";

const FRAMES: &str = "  1  SHARE: N = 1, D = 0
  2  SCALE: N = 0, HALF = 0.0
  3  OUTER: N = 1, TAG = OLD";

fn on_each_engine(test: impl Fn(&mut Terminal)) {
    let settings = ENGINES.map(|engine| ["--engine", engine]);
    for [flag, setting] in settings.into_iter().chain([["--gc-stress", "3"]]) {
        let mut terminal = Terminal::open(&[flag, setting, "--break", "-i", "-e", PROGRAM]);
        if setting == "auto" && balm_runtime::HAS_NATIVE_CODE {
            terminal.expect(":engine SHARE", "OUTER");
        }
        test(&mut terminal);
        assert_eq!(terminal.line(), "balm>");
    }
}

#[test]
fn an_error_stops_inside_its_bindings() {
    on_each_engine(|terminal| {
        terminal.expect("OUTER(1, \"OLD);", "division by zero");
        assert_eq!(terminal.line(), "break 1>");
        assert_eq!(terminal.enter(":where"), FRAMES);
        assert_eq!(terminal.enter("LIST(N, D, HALF, TAG);"), "= (1 0 0.0 OLD)");
        terminal.enter("TAG = \"NEW; HALF = 100; RECLAIM();");
        terminal.expect(":continue", "needs a value");
        terminal.expect(":continue ABSENT", "ABSENT has no value");
        assert_eq!(terminal.enter(":continue N + 4"), "= (105 NEW)");
    });
}

#[test]
fn lexical_variables_can_be_seen_and_assigned() {
    on_each_engine(|terminal| {
        terminal.enter("ACCESS(\"LEXICAL);");
        terminal.enter(
            "MAKE = FN(CALLS), FN(D), LET(N = 6), CALLS = CALLS + 1, N / D + N END END END;",
        );
        terminal.enter("PART = MAKE(0); FOR I = (1, 2000) REPEAT PART(I);");
        terminal.expect("PART(0);", "division by zero");
        assert_eq!(
            terminal.enter(":where"),
            "  1  PART: D = 0, CALLS = 2001, N = 6"
        );
        assert_eq!(
            terminal.enter("LIST(D, CALLS, N, FN(), N END());"),
            "= (0 2001 6 6)"
        );
        terminal.enter("N = 10; CALLS = 0; RECLAIM();");
        assert_eq!(terminal.enter(":continue N + 1"), "= 21");
        terminal.expect("PART(0);", "division by zero");
        assert_eq!(terminal.enter("CALLS;"), "= 1");
        terminal.enter(":abort");
    });
}

#[test]
fn a_test_that_is_given_a_value_gives_its_truth() {
    on_each_engine(|terminal| {
        terminal.enter("ASK = PROC(X), LIST(X LT 1) END;");
        for (given, value) in [("5", "= (TRUE)"), ("NIL", "= (NIL)")] {
            terminal.expect("ASK(\"A);", "LESSP needs a number");
            assert_eq!(terminal.enter(&format!(":continue {given}")), value);
        }
    });
}

#[test]
fn any_frame_can_be_made_to_return() {
    on_each_engine(|terminal| {
        for (frame, value) in [(1, "= (7.0 OLD)"), (2, "= (7 OLD)"), (3, "= 7")] {
            terminal.enter("OUTER(1, \"OLD);");
            terminal.expect(":return 9 7", "there is no frame 9");
            assert_eq!(terminal.enter(&format!(":return {frame} 7")), value);
        }
    });
}

#[test]
fn breaks_nest_and_abort_undoes_bindings() {
    on_each_engine(|terminal| {
        terminal.enter("FINALLY(OUTER(1, \"OLD), DONE = 1);");
        terminal.expect("TYPO;", "TYPO has no value");
        terminal.expect("HD 1;", "error:");
        assert_eq!(terminal.line(), "break 1>");
        terminal.expect(
            "SHARE(8, 0);",
            "1  SHARE: N = 8, D = 0\n  2  SHARE: N = 1, D = 0",
        );
        assert_eq!(terminal.line(), "break 2>");
        terminal.press(CTRL_D).reply();
        assert_eq!(terminal.enter(":where"), FRAMES);
        terminal.enter(":abort");
        assert_eq!(terminal.enter("LIST(DONE, VALUE(\"TAG));"), "= (1 NIL)");
    });
}

#[test]
fn the_value_takes_the_place_of_the_form_that_failed() {
    on_each_engine(|terminal| {
        for (body, value) in [
            ("LIST(1, ABSENT, 3)", "= (1 9 3)"),
            ("LIST(1, ABSENT(X, X), 3)", "= (1 9 3)"),
            ("1 + SHARE(X)", "= 10"),
            ("1 + X(2)", "= 10"),
            ("IF X GE 0 THEN 1 ELSE 2", "= 1"),
            ("LIST(HD X = 1)", "= (9)"),
            ("FOR I = (1, ABSENT) REPEAT I", "= 9"),
            ("LIST(PLUS(1, X, 3))", "= (9)"),
            ("MAPX(LIST(X), PROC(E), HD E END)", "= (9)"),
            ("LIST(SUBSTR(X, 0, 1) EQ 8)", "= (NIL)"),
            ("LIST(SUBSTR(X, 0, 1) EQ 9)", "= (TRUE)"),
            ("LIST(ERROR(X))", "= (9)"),
            ("LIST(CONSTRUCT(ABSENT))", "= (9)"),
        ] {
            terminal.enter(&format!("TRY = PROC(X), {body} END; TRY(<X>);"));
            assert_eq!(terminal.enter(":continue 9"), value, "{body}");
        }
        for body in [
            "THROW(1, 2)",
            "GO X",
            "CONSTRUCT(\"(X ABSENT))",
            "MAPX(LIST(X), CAR)",
            "MAPX(\"(X ABSENT), EVAL)",
            "X[0] = 1",
            "FOR I = (1, X) REPEAT 1",
        ] {
            terminal.enter(&format!("TRY = PROC(X), {body} END; TRY(<X>);"));
            terminal.expect(":continue 9", "no value can take the place");
            assert_eq!(terminal.enter(":return 1 9"), "= 9");
        }
    });
}

#[test]
fn an_error_that_is_caught_does_not_stop() {
    on_each_engine(|terminal| {
        assert_eq!(terminal.enter("ERRORSET(EXPR OUTER(1, 2) END);"), "= NIL");
        terminal.enter(":break off");
        terminal.expect("OUTER(1, 2);", "division by zero");
    });
}

#[test]
fn ctrl_c_stops_a_loop_that_can_then_go_on() {
    on_each_engine(|terminal| {
        terminal.enter(
            "SPIN = PROC(GOING), BEGIN(N), N = 0, \
             WHILE GOING REPEAT IF (N = N + 1) EQ 50000 THEN PRINT(6 * 7), RETURN N END END;",
        );
        let reply = terminal
            .press("SPIN(TRUE) GT 0;\r")
            .wait_for("42\n")
            .press(CTRL_C)
            .reply();
        assert!(reply.contains("1  SPIN: GOING = TRUE, N = "), "{reply}");
        terminal.enter("GOING = NIL;");
        assert_eq!(terminal.enter(":continue"), "= TRUE");
    });
}

#[test]
fn break_stops_a_program_that_was_run_from_a_file() {
    let program = "F = PROC(X), X + BREAK(<look>) END; PRINT(F(1)); F(2); PRINT(3);";
    let mut terminal =
        Terminal::start(folder_with(&[("p.balm", program)]), &["p.balm"], &[]).ready();
    assert!(
        terminal
            .screen()
            .contents()
            .starts_with("BREAK: look\n  1  F: X = 1")
    );
    terminal.expect(":continue 41", "42\nBREAK: look");
    assert_eq!(terminal.press(":abort\r").status(), Some(1));
}

#[test]
fn a_break_loop_sees_through_a_generator_but_cannot_yield() {
    on_each_engine(|terminal| {
        terminal.enter("G = GENERATOR(PROC(N), YIELD(ABSENT + N) END, 1);");
        terminal.expect("PROC(TAG), RESUME(G) END(2);", "ABSENT has no value");
        assert_eq!(terminal.enter("LIST(N, TAG);"), "= (1 2)");
        terminal.expect("YIELD(0);", "YIELD cannot leave");
        terminal.expect(":return 2 5", "frame 2 is outside the running generator");
        assert_eq!(terminal.enter(":continue 9"), "= 10");
    });
}

#[test]
fn a_break_loop_can_be_left_waiting_in_an_overlay() {
    on_each_engine(|terminal| {
        terminal.enter("COMPILETO(\"OTHER);");
        terminal.expect("OVERCALL(\"OTHER, \"BREAK);", "BREAK");
        assert_eq!(terminal.enter("OVERLAY(NIL, 1);"), "= 1");
        assert_eq!(terminal.line(), "balm>");
        terminal.expect(":continue", "error:");
        terminal.enter("OVERLAY(\"OTHER, 2);");
        assert_eq!(terminal.line(), "break 1>");
        assert_eq!(terminal.enter(":continue 3"), "= 3");
    });
}
