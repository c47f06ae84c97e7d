//! TRACE and the profiler.

use crate::terminal::{ENGINES, Terminal, folder_with};

#[test]
fn tracing_reaches_calls_that_were_inlined() {
    for engine in ENGINES {
        let mut terminal = Terminal::open(&["--engine", engine]);
        terminal
            .enter("INVERT = PROC(X), 12 / X END; SUM = PROC(A, B), INVERT(A) + INVERT(B) END;");
        terminal.enter("FOR I = (1, 900) REPEAT SUM(I, I);");
        assert_eq!(terminal.enter("TRACE(INVERT);"), "= (INVERT)");
        assert_eq!(
            terminal.enter("SUM(3, 4);"),
            "INVERT(3)\nINVERT gives 4\nINVERT(4)\nINVERT gives 3\n= 7"
        );
        terminal.expect(":engine INVERT", "it is traced");
        assert_eq!(
            terminal.enter("TRACE(\"SUM); RECLAIM();"),
            "= (INVERT SUM)\n= NIL"
        );
        terminal.expect(
            "SUM(0, 1);",
            "SUM(0, 1)\n| INVERT(0)\n| INVERT is abandoned\nSUM is abandoned",
        );
        assert_eq!(terminal.enter("UNTRACE();"), "= NIL");
        assert_eq!(terminal.enter("FOR I = (1, 900) REPEAT SUM(3, 4);"), "= 7");
        if engine == "auto" && balm_runtime::HAS_NATIVE_CODE {
            terminal.expect(":engine SUM", "SUM is native code");
        }
    }
}

/// BUSY takes most of the time, and MAIN next to none of its own.
const WORKLOAD: &str = "
    BUSY = PROC(), BEGIN(I, N), N = 0, FOR I = (1, 100000) REPEAT N = N + I, RETURN N END END;
    MAIN = PROC(), BEGIN(START), START = TIME(), WHILE TIME() - START LT 0.5 REPEAT BUSY() END END;";

#[track_caller]
fn check_profile(screen: &str) {
    let rows = screen.lines().skip_while(|line| !line.contains("own time"));
    let rows: Vec<Vec<&str>> = rows.map(|row| row.split_whitespace().collect()).collect();
    assert_eq!(rows[1].last(), Some(&"BUSY"), "{screen}");
    let main = rows.iter().find(|row| row.last() == Some(&"MAIN")).unwrap();
    let share = |text: &str| text.trim_end_matches('%').parse::<f64>().unwrap();
    assert!(share(main[2]) < 50.0 && share(main[5]) > 50.0, "{screen}");
}

#[test]
fn a_profile_at_the_prompt_finds_the_busy_procedure() {
    for engine in ENGINES {
        let mut terminal = Terminal::open(&["--engine", engine, "-i", "-e", WORKLOAD]);
        check_profile(&terminal.enter(":profile MAIN()"));
    }
}

#[test]
fn a_whole_program_can_be_profiled() {
    let program = format!("{WORKLOAD} MAIN();");
    let mut terminal = Terminal::start(folder_with(&[]), &["--profile", "-e", &program], &[]);
    assert_eq!(terminal.wait_for(" samples").status(), Some(0));
    check_profile(&terminal.screen().contents());
}
