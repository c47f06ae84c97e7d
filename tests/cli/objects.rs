//! Object files: making them, loading them, and refusing bad ones.

use std::fs;

use crate::building::program;
use crate::running::Folder;

const HOT: &str = "FIB = PROC(N), IF N LT 2 THEN N ELSE FIB(N-1) + FIB(N-2) END; PRINT(FIB(20));";

/// Offsets in the descriptor, and in ELF's header.
const VERSION: usize = 8;
const RUNTIME_IDENTITY: usize = 32;
const MACHINE: usize = 18;

impl Folder {
    /// Builds `main.balm` into `main.o`, and gives its bytes.
    pub fn object(&self, flags: &[&str]) -> Vec<u8> {
        let arguments = [&["build", "-c", "main.balm", "-o", "main.o"], flags].concat();
        self.run(&arguments).success();
        fs::read(self.path("main.o")).unwrap()
    }
}

fn descriptor(object: &[u8]) -> usize {
    let mut windows = object.windows(8);
    windows.position(|bytes| bytes == b"BALMOBJ\0").unwrap()
}

#[test]
fn the_command_a_program_and_the_prompt_load_one() {
    let folder = Folder::new()
        .with("main.o", program(HOT).object(&[]))
        .with("stdin", ":load main.o\n");
    for arguments in [&["main.o"][..], &["-e", "LOAD(<main.o>);"], &["-i"]] {
        let run = folder.run(&[&["--stats"], arguments].concat());
        assert!(run.output.contains("6765\n"), "{run:?}");
        assert_eq!(
            ["precompiled", "jit-compiled"].map(|it| run.figure(it)),
            [1, 0]
        );
    }
}

#[test]
fn one_can_be_built_into_another() {
    let library = program("LOAD(<part.balm>);").with("part.balm", "UNARY(\"NEG, 1700, \"MINUS);");
    let outer = program("LOAD(<library.o>); PRINT(NEG 3);").with("library.o", library.object(&[]));
    let folder = Folder::new().with("outer.o", outer.object(&[]));
    assert_eq!(folder.run(&["outer.o"]).success(), "-3\n");
}

#[test]
fn its_files_are_seen_only_by_its_own_commands() {
    let library = program("LOAD(<part.balm>);").with("part.balm", "PRINT(1);");
    let folder = program("LOAD(<library.o>); LOAD(<part.balm>);")
        .with("library.o", library.object(&[]))
        .with("part.balm", "PRINT(2);");
    assert_eq!(folder.run(&["main.balm"]).success(), "1\n2\n");
}

#[test]
fn the_same_source_gives_the_same_bytes() {
    let source = include_str!("../../examples/derivative.balm").to_owned() + HOT;
    let [first, second] = [(); 2].map(|()| {
        let folder = program(&source);
        folder
            .run(&["--record-profile", "p", "main.balm"])
            .success();
        [folder.object(&[]), folder.object(&["--use-profile", "p"])]
    });
    assert!(first == second);
    assert!(first[0] != first[1]);
}

#[test]
fn a_profile_of_another_program_does_no_harm() {
    let folder = program(&HOT.replace("20", "20.0"));
    folder
        .run(&["--record-profile", "p", "main.balm"])
        .success();
    let folder = folder.with("main.balm", HOT);
    folder.object(&["--use-profile", "p"]);
    assert_eq!(folder.run(&["main.o"]).success(), "6765\n");
}

#[test]
fn a_bad_one_is_refused_with_its_name_and_the_cause() {
    let object = program(HOT).object(&[]);
    let changed = |offset: usize, byte: u8| {
        let mut copy = object.clone();
        copy[offset] = byte;
        copy
    };
    let flipped = |offset: usize| changed(offset, !object[offset]);
    let (start, end) = (descriptor(&object), object.len());
    let damaged = "bad.o is cut short or damaged";
    let mut cases = vec![
        (changed(start + VERSION, 3), "bad.o is in object format 3"),
        (changed(MACHINE, 183), "another architecture, Aarch64"),
        (flipped(0), "bad.o is damaged, or was not made by"),
        (HOT.into(), "bad.o is damaged, or was not made by"),
    ];
    cases.extend([0, 3, 40, start, end - 1].map(|length| (object[..length].to_vec(), damaged)));
    cases
        .extend([100, start, start + 16, start + 56, start + 200].map(|at| (flipped(at), damaged)));
    for (bytes, message) in cases {
        let folder = Folder::new().with("bad.o", bytes);
        folder.run(&["bad.o"]).assert_failure(2, message);
        let load = folder.run(&["-e", "LOAD(<bad.o>); PRINT(1);"]);
        load.assert_failure(1, message);
        assert_eq!(load.output, "1\n");
    }
}

#[test]
fn one_for_another_runtime_runs_from_its_source() {
    let mut object = program(HOT).object(&[]);
    let identity = descriptor(&object) + RUNTIME_IDENTITY;
    object[identity] ^= 1;
    balm_runtime::object::seal(&mut object).unwrap();
    let folder = Folder::new().with("old.o", object);
    let run = folder.run(&["--stats", "old.o"]);
    assert_eq!((&*run.output, run.figure("precompiled")), ("6765\n", 0));

    folder
        .run(&["build", "-c", "old.o", "-o", "new.o"])
        .success();
    assert_eq!(folder.run(&["--stats", "new.o"]).figure("precompiled"), 1);
}

/// Every release must run this file, so it is never made again.
#[test]
fn format_1_still_runs() {
    let folder = Folder::new().with("old.o", include_bytes!("../fixtures/format_1.o"));
    let run = folder.run(&["old.o"]);
    assert_eq!(run.output, "42\n");
    run.assert_failure(1, "double.balm:1:21");
}

/// Nor is this one. Its source is `format_2.balm`.
#[test]
fn format_2_still_runs() {
    let folder = Folder::new().with("old.o", include_bytes!("../fixtures/format_2.o"));
    assert_eq!(folder.run(&["old.o", "load"]).success(), "FAR\n");
}

/// A build sees the last definition of each name, and code that merely looks alike.
#[test]
fn native_code_is_not_linked_to_a_program_that_differs_from_the_build() {
    let calls_f = "G = PROC(N), F(N) END; FOR K = (1, 3000) REPEAT R = G(K); PRINT(R);
        F = PROC(L), L END;";
    let twin = "F = PROC(), VALUE(\"VECTOR) END; VECTOR = \"MAIN;
        NAMESET(\"LIB); PERMANENT(\"(G)); VECTOR = \"OWN; G = PROC(), VALUE(\"VECTOR) END;
        NAMESET(NIL); ACCESS(\"LIB); FOR K = (1, 3000) REPEAT R = APPLY(G, NIL); PRINT(R);";
    let replaced_later = "Q = PROC(), MAX(1, 2) END; P = PROC(MAX, H), APPLY(H, NIL) END;
        MACRO(\"M) = PROC(X), DO P(1, Q), P(1, Q), P(1, Q), 0 END END; M(1);
        FOR K = (1, 3000) REPEAT APPLY(P, LIST(1, Q)); PRINT(APPLY(P, LIST(MIN, Q)));
        MAX = PROC(A, B), 0 END;";
    for (text, output) in [
        (format!("F = NPROC(L), L END; {calls_f}"), "(3000)\n"),
        (format!("F = FPROC(L), L END; {calls_f}"), "(N)\n"),
        (twin.into(), "OWN\n"),
        (replaced_later.into(), "1\n"),
    ] {
        let folder = program(&text);
        folder.object(&[]);
        assert_eq!(folder.run(&["main.o"]).success(), output, "{text}");
    }
}

/// In each, the build sees a procedure that was compiled with something that the run has changed.
#[test]
fn native_code_is_linked_only_where_its_survey_finds_the_same() {
    let heat = "RECLAIM(); FOR K = (1, 3000) REPEAT R = APPLY(P, \"(2)); PRINT(R);";
    for (text, output) in [
        (
            "DEPTH = PROC(N), IF ZR N THEN 0 ELSE DEPTH(N - 1) + 1 END; COMPILE(\"DEPTH);
             OTHER = PROC(N), 50 END; COMPILE(\"OTHER); P = DEPTH; VALUE(\"DEPTH) = OTHER;",
            "51\n",
        ),
        (
            "ONE = PROC(), 1 END; COMPILE(\"ONE); TWO = PROC(), 2 END; COMPILE(\"TWO);
             SAME = ONE; P = PROC(N), ONE() + SAME() END; VALUE(\"SAME) = TWO;",
            "3\n",
        ),
        (
            "V = VECTOR(1, 2); P = PROC(N), LENGTH(V) END; VALUE(\"V) = VECTOR(1, 2, 3);",
            "3\n",
        ),
        (
            "A = LIST(1); B = A; P = PROC(N), EQ(A, B) END; VALUE(\"B) = LIST(1);",
            "NIL\n",
        ),
        (
            "X = 1E300; P = PROC(N), X LT 1E200 END; VALUE(\"X) = 1E100;",
            "TRUE\n",
        ),
        (
            "OP = PLUS; P = PROC(N), OP(N, 5) END; VALUE(\"OP) = TIMES;",
            "10\n",
        ),
    ] {
        let folder = program(&format!("{text} {heat}"));
        folder.object(&[]);
        assert_eq!(folder.run(&["main.o"]).success(), output, "{text}");
    }
}

#[test]
fn a_callee_that_binds_what_its_caller_took_as_constant_is_compiled() {
    let folder = program(
        "STEP = 3; NEXT = FUNARG(PROC(), STEP END, \"(STEP)); BOTH = PROC(), STEP * NEXT() END;
         FOR K = (1, 3000) REPEAT R = APPLY(BOTH, NIL); PRINT(R);",
    );
    folder.object(&[]);
    let run = folder.run(&["--stats", "main.o"]);
    assert_eq!((&*run.output, run.figure("jit-compiled")), ("9\n", 0));
}

#[test]
fn a_procedure_may_be_named_as_a_symbol_of_the_object() {
    let folder = program(
        "MACRO(\"DEFINE, PROC(TREE), DO
           MAPX(LIST(<balm_object_main>, <balm_gate>, <balm_enter_0>), PROC(TEXT),
             VALUE(IDFROMS(TEXT)) = LIST(\"LAMBDA, NIL, 1) END), 7 END END);
         PRINT(DEFINE());",
    );
    folder.object(&[]);
    assert_eq!(folder.run(&["main.o"]).success(), "7\n");
}

#[test]
fn native_code_does_not_depend_on_how_many_names_were_generated() {
    let folder = program(
        "GENSYM();
         MACRO(\"FIVE, PROC(TREE), BEGIN(OWN), OWN = GENSYM(),
           RETURN LIST(\"PROG, LIST(OWN), LIST(\"RETURN, LIST(\"SETQ, OWN, 5))) END END);
         SUM = PROC(N), IF ZR N THEN 0 ELSE FIVE() + SUM(N - 1) END; PRINT(SUM(3000));",
    );
    folder.object(&[]);
    let run = folder.run(&["--stats", "main.o"]);
    assert_eq!((&*run.output, run.figure("precompiled")), ("15000\n", 1));
}

#[test]
fn facts_are_asserted_by_the_jit_in_its_place() {
    let folder = program(HOT);
    folder.object(&[]);
    let run = folder.run(&["--stats", "--assert-facts", "main.o"]);
    assert_eq!(
        ["precompiled", "jit-compiled"].map(|it| run.figure(it)),
        [0, 1]
    );
}
