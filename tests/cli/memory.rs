//! What a program takes from the operating system: address space, mappings and resident memory.
#![cfg(target_os = "linux")]

use std::os::unix::process::CommandExt;

use crate::running::{ENGINES, Folder, Run};

const QUOTAS: [&str; 2] = ["-v 1048576", "-d 1048576"];

/// `STATUS(<VmRSS:>)` is that figure of the process in megabytes. `MAPPINGS()` counts those.
const GAUGES: &str = "
    LINES_OF = PROC(PATH), BEGIN(TAPE, LINE, ALL),
      TAPE = FILE(PATH), WHILE (LINE = READLINE(TAPE)) REPEAT ALL = LINE : ALL, CLOSE(TAPE), RETURN ALL
    END END;
    MAPPINGS = PROC(), LENGTH(LINES_OF(</proc/self/maps>)) END;
    STATUS = PROC(WANTED), BEGIN(FIGURE),
      MAPX(LINES_OF(</proc/self/status>), PROC(LINE),
        IF HD SPLIT(LINE) EQ WANTED THEN FIGURE = NFROMS(HD TL SPLIT(LINE)) END),
      RETURN FIGURE / 1024
    END END;";

const WORK: &str = "
    FIB = PROC(N), IF N LT 2 THEN N ELSE FIB(N - 1) + FIB(N - 2) END;
    PRINT(FIB(22));
    UP_TO = PROC(N), IF N EQ 0 THEN NIL ELSE N : UP_TO(N - 1) END;
    PRINT(LENGTH(UP_TO(50000)));
    KEPT = MAKVECTOR(1000000);
    FOR I = (1, 1000000) REPEAT KEPT[I] = LIST(I, I, I);
    PRINT(KEPT[999999]);
    COUNTER = PROC(N), WHILE TRUE REPEAT YIELD(N = N + 1) END;
    ALL = NIL;
    FOR I = (1, 1000) REPEAT DO ALL = GENERATOR(COUNTER, I) : ALL, RESUME(HD ALL) END;
    PRINT(RESUME(HD ALL));
    ALL = NIL;
    COMPILETO(\"FIRST);
    SUM = PROC(N), BEGIN(I, S), S = 0, FOR I = (1, N) REPEAT S = S + I, RETURN S END END;
    COMPILETO(NIL);
    MAPX(\"(A B C D), PROC(TITLE), DO COPYOVERLAY(\"FIRST, TITLE), PRINTNF(OVERCALL(TITLE, \"SUM, 10000)) END END);
    TERPRI();";

const WORK_DONE: &str =
    "17711\n50000\n(999999 999999 999999)\n1002\n50005000500050005000500050005000\n";

fn within(folder: &Folder, quota: &str, program: &str, arguments: &[&str]) -> Run {
    let script = format!("ulimit {quota} && exec \"$0\" \"$@\"");
    let words = [&["-c", &script, program], arguments].concat();
    Run::of(&mut folder.other_command("sh", &words))
}

fn balm_within(quota: &str, flags: &[&str], program: &str) -> Run {
    let folder = Folder::new().with("a.balm", format!("{GAUGES}{program}"));
    let arguments = [flags, &["a.balm"]].concat();
    within(&folder, quota, env!("CARGO_BIN_EXE_balm"), &arguments)
}

fn run(flags: &[&str], program: &str) -> Run {
    let folder = Folder::new().with("a.balm", format!("{GAUGES}{program}"));
    folder.run(&[flags, &["a.balm"]].concat())
}

#[test]
fn every_engine_works_under_a_quota() {
    for (engine, quota) in ENGINES.into_iter().zip(QUOTAS.into_iter().cycle()) {
        let run = balm_within(quota, &["--engine", engine, "--stats"], WORK);
        assert_eq!((run.output.as_str(), run.status), (WORK_DONE, 0), "{run:?}");
        let has_native_code = !run.errors.contains("jit-compiled: 0\n");
        assert_eq!(has_native_code, matches!(engine, "auto" | "native"));
    }
}

/// No frame polls after its first call, and under a quota there is little room past the limits.
#[test]
fn calls_that_follow_a_deep_recursion_reach_a_safepoint() {
    for (work, result) in [("OLD[1] = X : 1", "(1.0E+100 . 1)"), ("-X", "1.0E+100")] {
        let program = format!(
            "OLD = MAKVECTOR(1); RECLAIM();
            LEAVES = VECTOR(PROC(X), {work} END, PROC(X), {work} END);
            WALK = PROC(N), BEGIN(F), F = LEAVES[1 + REMAINDER(N, 2)], F(1E100),
              IF N GT 0 THEN WALK(N - 1), F(1E100), F(1E100), F(1E100), RETURN F({argument}) END END;
            FOR I = (1, 2000) REPEAT WALK(51);
            PRINT(WALK(200000));",
            argument = if work == "-X" { "-1E100" } else { "1E100" }
        );
        let run = balm_within("-v 2000000", &[], &program);
        assert_eq!((run.output.trim(), run.status), (result, 0), "{run:?}");
    }
}

#[test]
fn throws_that_follow_a_deep_recursion_reach_a_safepoint() {
    let program = "OLD = MAKVECTOR(1); RECLAIM();
        LEAVES = VECTOR(PROC(N), IF N THEN THROW(1, N) END, PROC(N), IF N THEN THROW(1, N) END);
        WALK = PROC(N, X), BEGIN(F), F = LEAVES[1 + REMAINDER(N, 2)], F(NIL),
          IF N GT 0 THEN CATCH(1, WALK(N - 1, X)),
          OLD[1] = X * 2.0, OLD[1] = X * 3.0, OLD[1] = X * 4.0, OLD[1] = X * 5.0, F(N) END END;
        FOR I = (1, 2000) REPEAT CATCH(1, WALK(51, 1E100));
        PRINT(CATCH(1, WALK(200000, 1E100)));";
    let run = balm_within("-v 2000000", &[], program);
    assert_eq!(
        (run.output.as_str(), run.status),
        ("200000\n", 0),
        "{run:?}"
    );
}

#[test]
fn tapes_stay_within_a_quota_whatever_the_heap() {
    let program = "ALL = NIL; ERRORSET(EXPR WHILE TRUE REPEAT ALL = FILE(<data>) : ALL END);
        ALL = NIL; PRINT(HD LASTERROR());";
    let run = balm_within("-v 400000", &["--heap", "1G"], program);
    assert_eq!((run.output.as_str(), run.status), ("HEAP\n", 0), "{run:?}");
}

#[test]
fn a_program_is_built_and_run_under_a_quota() {
    let folder = Folder::new().with("a.balm", WORK);
    let order = ["build", "a.balm", "-o", "a"];
    within(&folder, QUOTAS[0], env!("CARGO_BIN_EXE_balm"), &order).success();
    assert_eq!(within(&folder, QUOTAS[0], "./a", &[]).success(), WORK_DONE);
}

#[test]
fn the_heap_verifier_passes_under_a_quota() {
    let program = "L = NIL; FOR I = (1, 300000) REPEAT L = I * 1.0E100 : L; PRINT(LENGTH(L));";
    let run = balm_within(QUOTAS[0], &["--gc-stress", "5000"], program);
    assert_eq!(run.success(), "300000\n");
}

/// Strict overcommit charges for the same mappings as `ulimit -d` does.
#[test]
fn a_small_program_is_charged_for_little() {
    let run = balm_within(QUOTAS[1], &[], "PRINT(STATUS(<VmData:>) LT 32);");
    assert_eq!(run.success(), "TRUE\n");
}

/// With the default sizes the limits are met first, and with the largest the quota is.
#[test]
fn running_out_under_a_quota_is_an_ordinary_error() {
    let program = "
        TRY = PROC(GREEDY), DO ERRORSET(LIST(GREEDY)), PRINT(HD LASTERROR()) END END;
        HOARD = PROC(MAKE), BEGIN(L), WHILE TRUE REPEAT L = MAKE() : L END END;
        TRY(PROC(), HOARD(PROC(), MAKVECTOR(20) END) END);
        TRY(PROC(), HOARD(PROC(), MAKVECTOR(100000) END) END);
        DEEP = PROC(X), 1 + DEEP(X) END;
        TRY(PROC(), DEEP(1) END);
        CATCHING = PROC(), 1 + CATCH(1, CATCHING()) END;
        TRY(CATCHING);
        STARTED = PROC(), BEGIN(G), G = GENERATOR(PROC(), YIELD() END), RESUME(G), RETURN G END END;
        TRY(PROC(), HOARD(STARTED) END);
        PRINT(FOR I = (1, 3000) REPEAT DONEP(STARTED()));
        TRY(PROC(), HOARD(GENSYM) END);
        PRINT(SIZE MAKVECTOR(1000000));";
    for sizes in [&[][..], &["--heap", "1T", "--stack", "64G"]] {
        for (engine, quota) in [("auto", "-v 262144"), ("mbalm", "-d 262144")] {
            let run = balm_within(quota, &[sizes, &["--engine", engine]].concat(), program);
            let expected = "HEAP\nHEAP\nSTACK\nSTACK\nHEAP\nNIL\nHEAP\n1000000\n";
            assert_eq!(run.success(), expected, "{engine} {sizes:?}");
        }
    }
}

#[test]
fn overlays_run_out_with_an_ordinary_error() {
    let program = "COMPILETO(\"FIRST); ONE = PROC(), 1 END; COMPILETO(NIL);
        ERRORSET(EXPR WHILE TRUE REPEAT COPYOVERLAY(\"FIRST, GENSYM()) END);
        PRINT(LIST(HD LASTERROR(), LENGTH(OVERLAYS()) GT 20, OVERCALL(\"FIRST, \"ONE)));";
    let run = balm_within(QUOTAS[0], &[], program);
    assert_eq!(run.success(), "(HEAP TRUE 1)\n");
}

#[test]
fn too_small_a_quota_gets_a_plain_message() {
    let run = balm_within("-d 8192", &[], "PRINT(1);");
    run.assert_failure(2, "see what `ulimit -v` and `ulimit -d` allow");
}

#[test]
fn the_largest_sizes_work() {
    let run = run(&["--heap", "1T", "--stack", "64G"], WORK);
    assert_eq!(run.success(), WORK_DONE);
}

#[test]
fn freeing_every_other_generator_makes_no_mappings() {
    let program = "
        ALL = MAKVECTOR(20000);
        START = PROC(I), RESUME(ALL[I] = GENERATOR(PROC(), YIELD(I) END)) END;
        FOR I = (1, 20000) REPEAT START(I);
        BEFORE = STATUS(<VmRSS:>);
        FOR I = (1, 10000) REPEAT ALL[2 * I] = NIL;
        RECLAIM(); RECLAIM();
        PRINT(LIST(MAPPINGS() LT 500, BEFORE - STATUS(<VmRSS:>) GT 30));
        PRINT(FOR I = (1, 10000) REPEAT START(2 * I));";
    assert_eq!(run(&[], program).success(), "(TRUE TRUE)\n20000\n");
}

#[test]
fn a_runaway_recursion_leaves_no_memory_behind() {
    let program = "
        PLAIN = PROC(X), 1 + PLAIN(X) END;
        WIDE = PROC(), BEGIN(A, B, C, D, E, F, G, H), RETURN VALUE(\"A) : WIDE() END END;
        CATCHING = PROC(), 1 + CATCH(1, CATCHING()) END;
        THROUGH = PROC(X), MAPX(\"(1), THROUGH) END;
        GROWTH = PROC(FORM), BEGIN(BEFORE),
          BEFORE = STATUS(<VmRSS:>),
          ERRORSET(FORM),
          RETURN LIST(HD LASTERROR(), STATUS(<VmRSS:>) - BEFORE LT 24)
        END END;
        MAPX(\"((PLAIN 1) (WIDE) (CATCHING) (THROUGH 1)), PROC(FORM), PRINT(GROWTH(FORM)) END);
        BEFORE = STATUS(<VmRSS:>);
        PLAIN(1);
        PRINT(STATUS(<VmRSS:>) - BEFORE LT 24);
        ALL = NIL;
        SURVIVOR = PROC(), YIELD(ERRORSET(\"(PLAIN 1))) END;
        FOR I = (1, 20) REPEAT DO ALL = GENERATOR(SURVIVOR) : ALL, RESUME(HD ALL) END;
        PRINT(STATUS(<VmRSS:>) - BEFORE LT 24);";
    for engine in ["auto", "xlisp", "mbalm"] {
        let run = run(&["--stack", "96M", "--engine", engine], program);
        run.assert_failure(1, "the stack is full");
        let expected = "(STACK TRUE)\n".repeat(4) + "TRUE\nTRUE\n";
        assert_eq!(run.output, expected, "{engine}");
    }
}

#[test]
fn the_interpreters_carry_on_where_memory_may_not_become_executable() {
    let folder = Folder::new().with("a.balm", WORK);
    folder
        .run(&["build", "-c", "a.balm", "-o", "a.o"])
        .success();
    for file in ["a.balm", "a.o"] {
        let mut command = folder.command(&["--engine", "native", "--stats", file]);
        let (flags, unused) = (libc::PR_MDWE_REFUSE_EXEC_GAIN as libc::c_ulong, 0_usize);
        // SAFETY: these calls touch no memory, and are safe between fork and exec.
        let is_known = unsafe {
            command.pre_exec(move || {
                libc::prctl(libc::PR_SET_MDWE, flags, unused, unused, unused);
                Ok(())
            });
            libc::prctl(libc::PR_GET_MDWE, unused, unused, unused, unused) >= 0
        };
        let run = Run::of(&mut command);
        assert_eq!((run.output.as_str(), run.status), (WORK_DONE, 0), "{run:?}");
        // Linux has had the setting since 6.3.
        assert_eq!(
            run.figure("jit-compiled") + run.figure("precompiled") == 0,
            is_known
        );
    }
}
