//! Tapes that the program has let go of give their descriptors back.

use crate::running::{ENGINES, Folder, Run};

fn with_few_descriptors(folder: &Folder, engine: &str, program: &str) -> Run {
    let script = "ulimit -n 32; exec \"$0\" --engine \"$1\" -e \"$2\"";
    let arguments = ["-c", script, env!("CARGO_BIN_EXE_balm"), engine, program];
    Run::of(&mut folder.other_command("sh", &arguments))
}

#[test]
fn a_loop_need_not_close_what_it_opens() {
    for step in [
        "READ(FILE(<one>))",
        "WRITE(1, FILE(</dev/null>))",
        "READ(NEXT())",
        "DO EXECUTE(FILE(<one>)), 1 END",
        "OVERCALL(\"FAR, \"READ, FILE(<one>))",
        "READ(OVERCALL(\"FAR, \"FILE, <one>))",
        "DO T = FILE(<one>), OVERCALL(\"FAR, \"NULL, T), READ(T) END",
    ] {
        let program = format!(
            "COMPILETO(\"FAR); COMPILETO(NIL);
             ALL = NIL; FOR I = (1, 600) REPEAT ALL = FILE(<one>) : ALL;
             NEXT = PROC(), BEGIN(T), T = HD ALL, ALL = TL ALL, RETURN T END END;
             N = 0; FOR I = (1, 600) REPEAT N = N + {step}; PRINT(N);"
        );
        for engine in ENGINES {
            let run = with_few_descriptors(&Folder::new().with("one", "1\n"), engine, &program);
            assert_eq!(run.success(), "600\n", "{step}");
        }
    }
}

#[test]
fn a_tape_that_is_let_go_loses_no_output() {
    let program = "FOR I = (1, 600) REPEAT WRITE(I, SEEKEND(FILE(<log>)));";
    let expected: String = (1..=600).map(|it| format!("{it}\n")).collect();
    for engine in ENGINES {
        let folder = Folder::new();
        with_few_descriptors(&folder, engine, program).success();
        assert_eq!(folder.read("log"), expected);
    }
}

#[test]
fn a_failure_to_write_a_tape_that_is_let_go_is_reported() {
    let program = "WRITE(1, FILE(</dev/full>)); RECLAIM(); PRINT(2);";
    let run = Folder::new().run(&["-e", program]);
    run.assert_failure(1, "cannot write /dev/full: No space left on device");
    assert_eq!(run.output, "2\n");
}

#[test]
fn a_program_that_holds_too_many_can_let_them_go() {
    let program = "ALL = NIL; WHILE TRUE REPEAT READ(HD (ALL = FILE(<one>) : ALL));
        ALL = NIL; PRINT(READ(FILE(<one>)));";
    let run = with_few_descriptors(&Folder::new().with("one", "1\n"), "auto", program);
    run.assert_failure(1, "cannot read one: Too many open files");
    assert_eq!(run.output, "1\n");
}

#[test]
fn a_program_near_the_limit_does_not_collect_for_each_file() {
    let folder = Folder::new().with("one", "1\n");
    let program = "OPENED = PROC(), BEGIN(T), T = FILE(<one>), READ(T), RETURN T END END;
        KEPT = NIL; FOR I = (1, 22) REPEAT KEPT = OPENED() : KEPT; RECLAIM();
        VERBOS(TRUE); FOR I = (1, 200) REPEAT CLOSE(OPENED());";
    let run = with_few_descriptors(&folder, "auto", program);
    assert_eq!((run.status, run.errors.as_str()), (0, ""));
}

#[test]
fn collections_stop_once_descriptors_are_free_again() {
    let program =
        "ALL = NIL; ERRORSET(EXPR WHILE TRUE REPEAT READ(HD (ALL = FILE(<one>) : ALL)) END);
        ALL = NIL; RECLAIM(); VERBOS(TRUE); FOR I = (1, 200) REPEAT FILE(<one>);";
    let run = with_few_descriptors(&Folder::new().with("one", "1\n"), "auto", program);
    assert_eq!((run.status, run.errors.as_str()), (0, ""));
}
