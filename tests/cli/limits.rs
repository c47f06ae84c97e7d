//! Limits whose tests need a huge program, a second run, or a look at the whole report.

use crate::running::{ENGINES, Folder, Run};

/// What `program` does, which must be the same on every engine.
#[track_caller]
fn on_every_engine(program: &str) -> Run {
    let folder = Folder::new().with("a.balm", program);
    let [first, others @ ..] = ENGINES.map(|engine| folder.run(&["--engine", engine, "a.balm"]));
    for other in others {
        assert_eq!(other, first);
    }
    first
}

#[test]
fn a_list_nested_a_million_deep_is_printed_saved_and_resumed() {
    let nest =
        "NEST = PROC(), BEGIN(I, L), FOR I = (1, 10^6) REPEAT L = LIST(L), RETURN L END END;";
    let program = format!("{nest} DEEP = NEST(); PRINT(DEEP); SAVE(<deep>);");
    let printed = format!("{}NIL{}\n", "(".repeat(1_000_000), ")".repeat(1_000_000));
    for engine in ENGINES {
        let folder = Folder::new();
        assert!(folder.run(&["--engine", engine, "-e", &program]).success() == printed);
        let resumed = folder.run(&["--engine", engine, "--resume", "deep", "-e", "PRINT(DEEP)"]);
        assert!(resumed.success() == printed);
    }
}

#[test]
fn endless_recursion_has_a_short_backtrace_and_undoes_its_bindings() {
    for recursion in [
        "F = PROC(X), 1 + F(X) END; F(1);",
        "F = PROC(X), F(X) END; F(1);",
        "F = PROC(X), 1 + G(X) END; G = PROC(X), 1 + F(X) END; F(1);",
        "F = PROC(X), MAPX(LIST(X), F) END; F(1);",
        "F = PROC(X), EVAL(\"(F X)) END; F(1);",
        "MACRO(M) = PROC(X), EXPAND(X) END; M(1);",
        "M(X1) MEANS 1 + M(X1); M(1);",
    ] {
        let folder = Folder::new().with("a.balm", format!("X = 7; {recursion} PRINT(X);"));
        for engine in ENGINES {
            let run = folder.run(&["--stack", "4M", "--engine", engine, "a.balm"]);
            run.assert_failure(1, "error: the stack is full");
            assert_eq!(run.output, "7\n", "{engine}: {recursion}");
            assert!(run.errors.lines().count() <= 16, "{run:?}");
        }
    }
}

/// Native code keeps variables in its frames, or nowhere.
#[test]
fn the_bindings_of_the_interpreters_count_against_the_stack() {
    let variables = Vec::from_iter((0..1000).map(|index| format!("V{index}"))).join(", ");
    let program = format!(
        "WIDE = PROC(), BEGIN({variables}), DEPTH = DEPTH + 1, WIDE() END END;
        FOR I = (1, 3) REPEAT DO DEPTH = 0, ERRORSET(\"(WIDE)), DISPLAY(HD LASTERROR(), DEPTH / 10) END;"
    );
    for engine in ["xlisp", "mbalm"] {
        // That is room for 262,144 bindings.
        let run = Folder::new().run(&["--stack", "4M", "--engine", engine, "-e", &program]);
        assert_eq!(run.success(), "STACK26\n".repeat(3));
    }
}

#[test]
fn a_backtrace_shows_eight_calls() {
    let program = "F = PROC(N), IF N EQ 0 THEN HD N ELSE 1 + G(N) END;
        G = PROC(N), 1 + F(N - 1) END; F(50);";
    let errors = on_every_engine(program).errors;
    assert_eq!(errors.matches("note: in ").count(), 8, "{errors}");
}

#[test]
fn a_full_heap_is_usable_again() {
    let program = "FILL = PROC(), BEGIN(L), WHILE TRUE REPEAT L = VECTOR(L, 1, 2, 3, 4, 5) END END;
        FILL(); PRINT(SIZE MAKVECTOR(7000000));";
    for engine in ENGINES {
        let run = Folder::new().run(&["--heap", "64M", "--engine", engine, "-e", program]);
        run.assert_failure(1, "error: the heap is full");
        assert_eq!(run.output, "7000000\n");
    }
}

#[test]
fn two_million_parentheses_get_a_short_refusal() {
    let (opening, closing) = ("(".repeat(2_000_000), ")".repeat(2_000_000));
    for command in [opening.clone(), format!("\"{opening}1{closing}")] {
        let run = on_every_engine(&format!("{command};\nPRINT(1);"));
        run.assert_failure(1, "brackets are nested more than 100000 deep");
        assert!(run.errors.len() < 500, "{:.1000}", run.errors);
        assert_eq!(run.output, "1\n");
    }
}

#[test]
fn the_reader_stops_gathering_what_the_heap_cannot_hold() {
    // A reader that went on would refuse the `]` instead.
    let program = format!("\"({}];\nPRINT(1);", "1\n".repeat(200_000));
    let folder = Folder::new().with("a.balm", program);
    let run = folder.run(&["--heap", "1M", "a.balm"]);
    run.assert_failure(1, "error: the heap is full");
    assert_eq!(run.output, "1\n");
}

#[test]
fn a_command_gets_a_thousand_warnings() {
    let run = on_every_engine("FOR I = (1, 1500) REPEAT TRANSLATE(\"(IF X = 0 THEN 1));");
    assert_eq!(run.errors.matches("warning: ").count(), 1000);
}

#[test]
fn a_hot_sum_of_5000_terms_has_its_value() {
    let sum = ["X"; 5000].join(" + ");
    let program = format!("F = PROC(X), {sum} END; FOR I = (1, 600) REPEAT S = F(I); PRINT(S);");
    assert_eq!(on_every_engine(&program).success(), "3000000\n");
}

/// Making machine code of it is what would take long.
#[test]
fn a_hot_procedure_of_10000_statements_stays_in_the_interpreters() {
    let statements = "N = N + 1,\n".repeat(10_000);
    let program = format!(
        "HUGE = PROC(N), BEGIN(), {statements} RETURN N END END;
        S = 0; FOR I = (1, 600) REPEAT S = HUGE(S); PRINT(S);"
    );
    assert_eq!(on_every_engine(&program).success(), "6000000\n");
    let folder = Folder::new().with("a.balm", program);
    let listing = folder.run(&["dump", "--stage", "clif", "a.balm"]).success();
    assert!(listing.lines().count() < 10_000);
}

/// Each of its guards would have to store each of its variables.
#[test]
fn a_hot_procedure_crowded_with_variables_stays_in_the_interpreters() {
    for variables in [250, 1000] {
        let names = Vec::from_iter((0..variables).map(|index| format!("V{index}")));
        let steps = (0..1000).map(|step| format!("V{} = N + {step},", step % variables));
        let program = format!(
            "CROWDED = PROC(N), BEGIN({}), {} RETURN V{} END END;
            PRINT(FOR I = (1, 600) REPEAT CROWDED(I));",
            names.join(","),
            String::from_iter(steps),
            variables - 1
        );
        assert_eq!(on_every_engine(&program).success(), "1599\n");
        let folder = Folder::new().with("a.balm", program);
        let listing = folder.run(&["dump", "--stage", "clif", "a.balm"]).success();
        assert!(listing.lines().count() < 10_000);
    }
}
