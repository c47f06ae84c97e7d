//! `balm build`: what it runs, what it refuses, and the executables that it makes.

use std::fs;

use crate::running::{Folder, Run};

pub fn program(text: &str) -> Folder {
    Folder::new().with("main.balm", text)
}

impl Folder {
    /// Builds `main.balm` into `main`, with no other program on the PATH.
    pub fn build(&self) -> Run {
        let mut command = self.command(&["build", "main.balm", "-o", "main"]);
        Run::of(command.env("PATH", ""))
    }

    /// Runs the executable `main` in a folder where nothing else is.
    pub fn run_elsewhere(&self, flags: &str, arguments: &[&str]) -> Run {
        let elsewhere = Folder::new();
        let mut command = elsewhere.other_command(self.path("main"), arguments);
        Run::of(command.env("PATH", "").env("BALM_FLAGS", flags))
    }
}

impl Run {
    /// A figure of `--stats`.
    #[track_caller]
    pub fn figure(&self, name: &str) -> u64 {
        let mut lines = self.errors.lines();
        let figure = lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        figure.expect(&self.errors).parse().unwrap()
    }
}

#[test]
fn an_executable_behaves_as_its_source() {
    let folder = program(
        "LOAD(<parts/a.balm>); PRINT(HALF(4)); HALF(NIL);
         IF HALF(2) EQ 1 THEN LOAD(<parts/later.balm>); LOAD(<main.balm>); EXIT(7);",
    )
    .with("parts/a.balm", "LOAD(<../shared.balm>);\nPRINT(\"A);")
    .with("parts/later.balm", "LOAD(<last.balm>);")
    .with("parts/last.balm", "PRINT(\"LAST); UNKNOWN;")
    .with("shared.balm", "HALF = PROC(N),\n  N / 2 END;");
    assert_eq!(folder.build().status, 0);
    let run = folder.run_elsewhere("", &[]);
    assert_eq!(run, folder.run(&["main.balm"]));
    assert_eq!(run.output, "A\n2\nLAST\n");
    run.assert_failure(7, "parts/../shared.balm:2:5");
}

#[test]
fn all_arguments_go_to_the_program() {
    let folder = program("PRINT(ARGUMENTS());");
    folder.build().success();
    let run = folder.run_elsewhere("", &["--help", "build", "--", "-e"]);
    assert_eq!(run.success(), "(<--help> <build> <--> <-e>)\n");
}

#[test]
fn flags_come_from_the_environment() {
    let folder = program("G = PROC(N), N + 1 END; PRINT(G(1));");
    folder.build().success();
    let run = folder.run_elsewhere("--stats  --engine native", &[]);
    assert_eq!((run.figure("precompiled"), &*run.output), (1, "2\n"));
    (folder.run_elsewhere("--heap 1", &[])).assert_failure(2, "--heap");
    (folder.run_elsewhere("other.balm", &[])).assert_failure(2, "BALM_FLAGS");
}

#[test]
fn a_loop_at_top_level_needs_no_jit() {
    let folder = program("S = 0; FOR I = (1, 100000) REPEAT S = S + I; PRINT(S);");
    folder.build().success();
    let run = folder.run_elsewhere("--stats", &[]);
    assert_eq!(run.output, "5000050000\n");
    assert_eq!(
        ["precompiled", "jit-compiled"].map(|it| run.figure(it)),
        [1, 0]
    );
}

#[test]
fn code_that_the_build_could_not_foresee_goes_to_the_jit() {
    let folder = program(
        "G = PROC(N), N + 1 END;
         SUM = PROC(), BEGIN(I, S), S = 0, FOR I = (1, 9000) REPEAT S = S + G(I), RETURN S END END;
         PRINT(SUM());
         G = LIST(\"LAMBDA, \"(N), LIST(\"TIMES, \"N, LENGTH(ARGUMENTS())));
         PRINT(SUM());",
    );
    folder.build().success();
    let run = folder.run_elsewhere("--stats", &["a", "b"]);
    assert_eq!(run.output, "40513500\n81009000\n");
    assert!(run.figure("precompiled") > 0 && run.figure("jit-compiled") > 0);
}

#[test]
fn building_does_none_of_the_work() {
    let folder = program(
        "PRINT(1); WRITE(2, FILE(<work>)); X = READ(); WHILE TRUE REPEAT NIL;
         MACRO(\"NOISY, PROC(TREE), DO PRINT(3), WRITE(4, STDERR), 5 END END); NOISY();",
    );
    assert_eq!(folder.build().success(), "");
    assert!(!folder.path("work").exists());
}

#[test]
fn a_macro_cannot_write_a_file_in_a_build() {
    let folder = program("MACRO(\"M, PROC(TREE), WRITE(1, FILE(<log>)) END); M();");
    (folder.build()).assert_failure(0, "warning: cannot write log");
    assert!(!folder.path("log").exists());
}

#[test]
fn a_file_that_the_program_writes_is_not_taken_from_the_build() {
    let folder = program(
        "MADE = FILE(<made.balm>); WRITETEXT(<PRINT(2);>, MADE); CLOSE(MADE); LOAD(<made.balm>);",
    );
    (folder.build()).assert_failure(0, "warning: cannot read made.balm");
    let folder = folder.with("made.balm", "PRINT(1);");
    folder.build().success();
    assert_eq!(folder.run_elsewhere("", &[]).success(), "2\n");
}

#[test]
fn a_syntax_error_fails_the_build_and_spares_the_earlier_file() {
    for earlier in [
        "PRINT(READ());",
        "UNUSED = PROC(), INFIX(\"TO, 1, 1, \"LIST) END; PRINT(1);",
        "DO PRINT(1), INFIX(\"BY, 1, 1, \"LIST) END; TWICE(X1) MEANS X1 + X1;",
    ] {
        let folder = program(&format!("{earlier}\nPRINT(1 TO 2);")).with("main", "old");
        let build = folder.build();
        build.assert_failure(1, "error: ");
        build.assert_failure(1, "main.balm:2:");
        assert_eq!(folder.read("main"), "old");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
    }
}

#[test]
fn it_is_only_a_warning_after_a_command_that_may_change_the_syntax() {
    const DECLARATION: &str = "INFIX(\"TO, 900, 900, \"LIST)";
    for earlier in [
        format!("IF LENGTH(ARGUMENTS()) EQ 0 THEN {DECLARATION};"),
        format!("INNER = PROC(), {DECLARATION} END; OUTER = PROC(), INNER() END; OUTER();"),
        format!("HOOK = ATOM; HOOK(1); HOOK = PROC(), {DECLARATION} END; HOOK();"),
        format!("FORM = EXPR {DECLARATION} END; EVAL(FORM);"),
        "WORD = \"BY; SET = PROC(), WORD = \"TO END; SET(); INFIX(WORD, 900, 900, \"LIST);".into(),
        "APPLY(VALUE(IDFROMS(<INFIX>)), \"(TO 900 900 LIST));".into(),
    ] {
        let folder = program(&format!("{earlier}\nPRINT(1 TO 2);"));
        let build = folder.build();
        build.assert_failure(0, "warning: ");
        build.assert_failure(0, "main.balm:2:");
        assert_eq!(folder.run_elsewhere("", &[]).success(), "(1 2)\n");
    }
}

#[test]
fn a_macro_may_need_a_command_that_was_not_run() {
    let folder = program("N = LENGTH(ARGUMENTS()); MACRO(\"M, PROC(TREE), N END); PRINT(M());");
    (folder.build()).assert_failure(0, "warning: N has no value");
    assert_eq!(folder.run_elsewhere("", &["a"]).success(), "1\n");
}

#[test]
fn text_after_the_end_is_not_read() {
    for ending in ["STOP;", "STOP();", "EXIT(0);"] {
        program(&format!("{ending} ) not BALM (")).build().success();
    }
}

#[test]
fn a_build_that_cannot_be_done_says_why() {
    let folder = program("1;").with("folder/file", "");
    for (arguments, message) in [
        ("absent.balm -o main", "cannot read absent.balm: No such"),
        ("main.balm -o ./main.balm", "would overwrite ./main.balm"),
        ("main.balm -o absent/main", "write absent/main: No such"),
        ("main.balm -o folder", "cannot write folder"),
        (
            "main.balm -o main --use-profile absent",
            "cannot read absent",
        ),
        (
            "main.balm -o main --use-profile main.balm",
            "--record-profile",
        ),
    ] {
        let arguments: Vec<&str> = ["build"].into_iter().chain(arguments.split(' ')).collect();
        folder.run(&arguments).assert_failure(2, message);
    }
    assert_eq!(folder.read("main.balm"), "1;");
}

#[test]
fn a_build_leaves_a_device_for_the_program_to_load() {
    let folder = program("LOAD(</dev/zero>); IF ARGUMENTS() THEN LOAD(</dev/zero>);");
    let build = folder.build();
    assert_eq!(build.status, 0);
    assert!(build.errors.contains("not an ordinary file"), "{build:?}");
    assert_eq!(folder.run_elsewhere("", &[]), folder.run(&["main.balm"]));
}

#[test]
fn an_executable_that_is_cut_short_is_refused() {
    let folder = program("PRINT(1);");
    folder.build().success();
    // Another process does it: a file that this one had open might be busy when it is run.
    let mut cut = folder.other_command("truncate", &["-s", "-100", "main"]);
    Run::of(&mut cut).success();
    (folder.run_elsewhere("", &[])).assert_failure(2, "main is cut short or damaged");
}
