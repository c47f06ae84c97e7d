//! A build reads a program without running it. It must not refuse one that a run would accept.

use crate::building::program;
use crate::running::Folder;

const DECLARE: &str = "INFIX(\"TO, 900, 900, \"LIST)";
const USE: &str = "PRINT(1 TO 2);";

#[track_caller]
fn assert_builds(folder: &Folder, arguments: &[&str], output: &str) {
    let (source, build) = (folder.read("main.balm"), folder.build());
    assert_eq!(build.status, 0, "{source}\n{}", build.errors);
    assert_eq!(
        folder.run_elsewhere("", arguments).success(),
        output,
        "{source}"
    );
}

#[test]
fn each_overlay_is_read_with_its_own_syntax() {
    let folder = program(&format!(
        "TITLE = \"A; COMPILETO(TITLE); {DECLARE}; {USE}
         COMPILETO(\"B); PRINT(PROC(TO), TO END(3)); LOAD(<part>);
         COMPILETO(NIL); PRINT(PROC(TO), TO END(4));
         COMPILETO(\"A); {USE}"
    ));
    let folder = folder.with("part", format!("COMPILETO(\"A); {USE}"));
    folder.build().success();
    let run = folder.run_elsewhere("", &[]);
    assert_eq!(run.success(), "(1 2)\n3\n(1 2)\n4\n(1 2)\n");
}

#[test]
fn one_overlay_does_not_excuse_a_syntax_error_in_another() {
    for text in [
        format!("COMPILETO(\"A); {DECLARE}; COMPILETO(NIL); {USE}"),
        format!("{DECLARE}; COMPILETO(\"A); {USE}"),
        format!("COMPILETO(\"A); COMPILETO(NIL); OVERCALL(\"A, \"PRINT, 1); {USE}"),
    ] {
        program(&text).build().assert_failure(1, "error: ");
    }
}

#[test]
fn the_procedures_of_an_overlay_are_compiled() {
    let folder = program(
        "STEP = 1; COMPILETO(\"A);
         STEP = 2; COUNT = PROC(N), IF ZR N THEN 0 ELSE STEP + COUNT(N - 1) END;
         COMPILETO(NIL); PRINT(OVERCALL(\"A, \"COUNT, 5000));",
    );
    folder.build().success();
    let run = folder.run_elsewhere("--stats", &[]);
    assert_eq!(run.output, "10000\n");
    assert_eq!(
        ["precompiled", "jit-compiled"].map(|it| run.figure(it)),
        [1, 0]
    );
}

#[test]
fn syntax_may_come_from_what_the_build_does_not_run() {
    let from_word = "INFIX(WORD, 900, 900, \"LIST);";
    for earlier in [
        format!(
            "COMPILETO(\"A); {DECLARE}; COMPILETO(NIL); COPYOVERLAY(\"A, \"B); COMPILETO(\"B);"
        ),
        format!("COMPILETO(\"A); {DECLARE}; COMPILETO(NIL); IF TRUE THEN COMPILETO(\"A);"),
        format!(
            "COMPILETO(\"A); MAIN = PROC(), {DECLARE} END; COMPILETO(NIL);
             OVERLAY(\"A); COMPILETO(\"A);"
        ),
        format!(
            "DEFINE = PROC(), {DECLARE} END;
             COMPILETO(\"A); MAIN = PROC(), OVERCALL(NIL, \"DEFINE) END; COMPILETO(NIL);
             OVERLAY(\"A);"
        ),
        "APPLY(VALUE(MKVAR(<INFIX>)), \"(TO 900 900 LIST));".into(),
        "F = LIST(\"LAMBDA, NIL, IDFROMS(<INFIX>) : \"((QUOTE TO) 900 900 (QUOTE LIST))); F();"
            .into(),
        format!("WORD = \"BY; VALUE(\"WORD) = \"TO; {from_word}"),
        format!("WORD = \"BY; \"(WORD) = \"(TO); {from_word}"),
        format!("WORDS = LIST(\"BY); HD WORDS = \"TO; WORD = HD WORDS; {from_word}"),
        format!("WORD = HD \"(BY); SAME = \"WORD; VALUE(SAME) = \"TO; {from_word}"),
    ] {
        assert_builds(&program(&format!("{earlier}\n{USE}")), &[], "(1 2)\n");
    }
}

#[test]
fn a_macro_may_depend_on_what_the_build_cannot_know() {
    for (earlier, test) in [
        ("", "ARGUMENTS()"),
        ("", "GETENV(<BALM_FLAGS>)"),
        ("READY = NIL; IF ARGUMENTS() THEN READY = TRUE;", "READY"),
        ("FLAGS = LIST(NIL); HD FLAGS = TRUE;", "HD FLAGS"),
        ("\"M PROP \"READY = TRUE;", "\"M PROP \"READY"),
    ] {
        for failure in ["HD 1", "TRANSLATE(\"(1 TO 2))"] {
            let definition = format!("MACRO(\"M, PROC(TREE), IF {test} THEN 5 ELSE {failure} END)");
            let folder = program(&format!("{earlier} {definition}; PRINT(M());"));
            assert_builds(&folder, &["a"], "5\n");
        }
    }
}

#[test]
fn a_file_may_be_rewritten_before_it_is_loaded() {
    for stale in ["", ") ("] {
        let folder = program(&format!(
            "MADE = FILE(<made>); WRITETEXT(<{DECLARE};>, MADE); CLOSE(MADE); LOAD(<made>); {USE}"
        ));
        assert_builds(&folder.with("made", stale), &[], "(1 2)\n");
    }
}

#[test]
fn nothing_is_said_of_text_that_a_run_never_reads() {
    for ending in [
        "DO PRINT(1), STOP() END;",
        "PRINT(1); EXIT(LENGTH(ARGUMENTS()));",
        "PRINT(1); SAVEALL(<image>);",
        "END_WITH = PROC(N), BEGIN(), PRINT(1), EXIT(N) END END; END_WITH(0);",
        "PRINT(1); IF ARGUMENTS() THEN EXIT(1) ELSE STOP();",
        "COMPILETO(\"A); PRINT(1); STOP;",
        "DIE = PROC(), EXIT(0) END; PRINT(1); X = DIE();",
        "DIE = PROC(), BEGIN(), RETURN EXIT(0) END END; PRINT(1); IF LIST(DIE()) THEN 2;",
        "PRINT(1); PROC(X), X END(STOP()) OR 2;",
        "FINALLY(STOP(), PRINT(1));",
        "CATCH(\"TAG, FINALLY(PRINT(1), STOP()));",
        "PRINT(1); WHILE TRUE REPEAT IF EOFP() THEN EXIT(0) ELSE PRINT(READLINE());",
        "PRINT(1); BEGIN(), MORE, IF EOFP() THEN STOP(), READLINE(), GO MORE END;",
    ] {
        let folder = program(&format!("{ending} ) not BALM ("));
        folder.build().success();
        assert_eq!(folder.run_elsewhere("", &[]).success(), "1\n", "{ending}");
    }
}

#[test]
fn an_error_that_a_run_would_meet_still_fails_the_build() {
    for earlier in [
        "IF ARGUMENTS() THEN EXIT(1);",
        "CHECK = PROC(), BEGIN(), IF TRUE THEN RETURN 1, EXIT(1) END END; CHECK();",
        "LOAD(<stops>);",
        "X = ARGUMENTS() AND EXIT(1);",
        "X = EXPR EXIT(1) END; IGNORE = FPROC(L), 1 END; IGNORE(EXIT(1));",
        "BEGIN(), IF ARGUMENTS() THEN EXIT(1), MORE, PRINT(READ()), GO MORE END;",
        "WHILE ARGUMENTS() REPEAT EXIT(1);",
        "WHILE TRUE REPEAT PRINT(READ());",
        "BEGIN(), WHILE TRUE REPEAT IF EOFP() THEN RETURN 1 ELSE EXIT(1) END;",
        "BEGIN(), MORE, IF EOFP() THEN RETURN 1, EXIT(1), GO MORE END;",
        "LEAVE = PROC(), THROW(1, 2) END; CATCH(1, DO LEAVE(), EXIT(1) END);",
        "RECORD(\"BOX, \"(V)); B = BOX(1); BOX_V(B) = 2; PRINT(APPLY(BOX_V, LIST(B)));",
        "N = 1; MACRO(\"M, PROC(TREE), N END); PRINT(N + M()); FOR I = (1, 2) REPEAT X = I;",
    ] {
        let folder =
            program(&format!("{earlier}\n{USE}")).with("stops", "DO PRINT(1), STOP() END;");
        let build = folder.build();
        assert_eq!(build.status, 1, "{earlier}\n{}", build.errors);
    }
}

#[test]
fn a_macro_that_reads_input_is_left_for_the_run() {
    for tape in ["", "FILE(</dev/stdin>)"] {
        let folder = program(&format!(
            "MACRO(\"SKIP, PROC(TREE), DO WHILE READLINE({tape}) NE <END> REPEAT NIL, 1 END END);
             PRINT(SKIP()); PRINT(SKIP());"
        ));
        folder.build().assert_failure(0, "a build has no input");
        let folder = folder.with("stdin", "END\nEND\n");
        assert_eq!(folder.tool(folder.path("main"), &[]), "1\n1\n");
    }
}
