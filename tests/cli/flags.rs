//! The words of the command line.

use crate::running::{Folder, Run, balm};

#[test]
fn words_after_the_program_are_its_arguments() {
    let folder = Folder::new().with("a.balm", "PRINT(ARGUMENTS());");
    let output = folder.run(&["a.balm", "--stats", "two words"]).success();
    assert_eq!(output, "(<--stats> <two words>)\n");
    assert_eq!(
        balm(&["-e", "PRINT(ARGUMENTS())", "x"]).success(),
        "(<x>)\n"
    );
}

#[test]
fn a_program_sees_the_environment() {
    let program = "PRINT(LIST(GETENV(<GREETING>), GETENV(<NOT=SET>), GETENV(<>)))";
    let folder = Folder::new();
    let run = Run::of(folder.command(&["-e", program]).env("GREETING", "hello"));
    assert_eq!(run.success(), "(<hello> NIL NIL)\n");
}

#[test]
fn a_wrong_command_line_has_status_2() {
    for (arguments, message) in [
        (&["--frobnicate"][..], "unexpected argument"),
        (&["--engine", "steam"], "auto, xlisp, mbalm, native"),
        (&["--heap", "lots"], "a size is a number and a unit"),
        (&["--heap", "64"], "it must be from 1 MiB to 1 TiB"),
        (&["--stack", "900T"], "it must be from 256 KiB to 64 GiB"),
        (&["--gc-stress", "0"], "--gc-stress"),
        (&["absent.balm"], "cannot read absent.balm: No such file"),
        (&["."], "is a directory"),
        (&["dump", "a.balm"], "--stage"),
    ] {
        balm(arguments).assert_failure(2, message);
    }
}

#[test]
fn the_least_sizes_are_enough_to_start() {
    let run = balm(&["--heap", "1M", "--stack", "256K", "-e", "PRINT(1)"]);
    assert_eq!(run.success(), "1\n");
}

#[test]
fn exit_keeps_the_status_that_was_earned_unless_given_one() {
    assert_eq!(balm(&["-e", "EXIT(); HD 1"]).status, 0);
    assert_eq!(balm(&["-e", "HD 1; EXIT()"]).status, 1);
    assert_eq!(balm(&["-e", "HD 1; EXIT(0)"]).status, 0);
}

#[test]
fn stats_go_to_standard_error() {
    let run = balm(&["--stats", "--engine", "xlisp", "-e", "PRINT(1); RECLAIM()"]);
    assert_eq!(run.output, "1\n");
    for figure in ["jit-compiled: 0", "collections: 1"] {
        assert!(run.errors.lines().any(|line| line == figure), "{run:?}");
    }
}

#[test]
fn the_control_card_names_the_files() {
    let deck = "PRINT(READ()); (DATA)\nWRITE(READ(FILE(#TAPE3#)), FILE(#TAPE4#));";
    let folder = Folder::new().with("deck", deck).with("three", "[3]");
    let card = "--input deck --output out --tape3 three --tape4 four";
    assert_eq!(folder.run(&Vec::from_iter(card.split(' '))).success(), "");
    assert_eq!(
        [folder.read("out"), folder.read("four")],
        ["(DATA)\n", "[3]\n"]
    );
}

#[test]
fn output_never_overwrites_the_program() {
    let folder = Folder::new().with("a.balm", "PRINT(1);");
    let run = folder.run(&["--output", "./a.balm", "a.balm"]);
    run.assert_failure(2, "would overwrite");
    assert_eq!(folder.read("a.balm"), "PRINT(1);");
}

#[test]
fn output_never_overwrites_an_object_or_an_image() {
    let folder = Folder::new().with("a.balm", "PRINT(1); SAVE(<image>);");
    folder
        .run(&["build", "-c", "a.balm", "-o", "a.o"])
        .success();
    folder.run(&["a.o"]).success();
    for arguments in [
        &["--output", "a.o", "a.o"][..],
        &["--output", "image", "--resume", "image"],
    ] {
        folder.run(arguments).assert_failure(2, "would overwrite");
    }
    assert_eq!(folder.run(&["--resume", "image", "a.o"]).success(), "1\n");
    let device = ["--input", "/dev/null", "--output", "/dev/null"];
    folder.run(&device).success();
}

#[test]
fn a_profile_replaces_only_a_profile() {
    let folder = Folder::new().with("a.balm", "PRINT(1);");
    let run = folder.run(&["--record-profile", "a.balm"]);
    run.assert_failure(2, "a.balm, which is not a profile");
    for _ in 0..2 {
        let run = folder.run(&["--record-profile", "profile", "a.balm"]);
        assert_eq!(run.success(), "1\n");
    }
    let run = folder.run(&["--record-profile", "absent/profile", "a.balm"]);
    run.assert_failure(1, "cannot write absent/profile");
}

#[test]
fn tty_prompts_for_commands() {
    let run = Folder::new().with("stdin", "PRINT(1);\n").run(&["--tty"]);
    assert_eq!([run.output, run.errors], ["1\n", "- - "]);
}

fn dump(stage: &str) -> String {
    let program = "TWICE = PROC(X), X + X END; PRINT(TWICE(4321));";
    balm(&["dump", "--stage", stage, "-e", program]).success()
}

#[test]
fn dump_shows_the_translation_in_place_of_the_output() {
    let tree = "(SETQ TWICE (PROC (COMMA X (PLUS X X))))\n(PRINT (TWICE 4321))\n";
    let xlisp = "(SETQ TWICE (QUOTE (LAMBDA (X) (PLUS X X))))\n(PRINT (TWICE 4321))\n";
    assert_eq!([dump("tree"), dump("xlisp")], [tree, xlisp]);
}

#[test]
fn dump_lets_the_output_go_to_a_file() {
    let folder = Folder::new();
    let run = folder.run(&[
        "dump", "--stage", "xlisp", "--output", "out", "-e", "PRINT(1)",
    ]);
    assert_eq!([run.success(), folder.read("out")], ["(PRINT 1)\n", "1\n"]);
}

#[test]
fn dump_chooses_an_engine_that_reaches_the_stage() {
    for stage in ["mbalm", "clif", "asm"] {
        assert!(dump(stage).contains("TWICE"), "{stage}");
    }
}
