//! A path is only one way to a file, and need not be UTF-8.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use crate::running::{Folder, Run};

#[test]
fn no_flag_overwrites_an_input_by_another_name() {
    let folder = Folder::new().with("p.balm", "PRINT(1);").with("stdin", "2");
    fs::hard_link(folder.path("p.balm"), folder.path("hard")).unwrap();
    symlink("p.balm", folder.path("soft")).unwrap();
    for arguments in [
        &["--output", "hard", "p.balm"][..],
        &["--output", "soft", "hard"],
        &["--output", "hard", "--input", "soft"],
        &["--output", "hard", "--resume", "p.balm"],
        &["--output", "hard", "--tape3", "p.balm"],
        &["--output", "stdin", "p.balm"],
        &["--record-profile", "hard", "p.balm"],
        &["--record-profile", "new", "--output", "new", "p.balm"],
    ] {
        folder.run(arguments).assert_failure(2, "would overwrite");
        let contents = [folder.read("p.balm"), folder.read("stdin")];
        assert_eq!(contents, ["PRINT(1);", "2"]);
    }
}

#[test]
fn a_file_is_not_copied_onto_itself_or_loaded_within_itself() {
    let folder = Folder::new().with("a", "LOAD(<b>);");
    fs::hard_link(folder.path("a"), folder.path("b")).unwrap();
    for program in ["COPYFILE(<a>, <b>)", "APPENDFILE(<a>, <b>)"] {
        let run = folder.run(&["-e", program]);
        run.assert_failure(1, "it is the file being read");
    }
    let run = folder.run(&["a"]);
    run.assert_failure(1, "b is already being run");
    assert!(run.errors.contains("--> a:1"), "{run:?}");
}

#[test]
fn a_linked_script_loads_what_is_beside_the_real_one() {
    let folder = (Folder::new().with("real/main.balm", "LOAD(<part>); LOAD(<../top>);"))
        .with("real/part", "PRINT(1);")
        .with("top", "PRINT(2);")
        .with("far/bin/part", "PRINT(\"WRONG);");
    symlink("../../real/main.balm", folder.path("far/bin/tool")).unwrap();
    symlink("far/bin/tool", folder.path("again")).unwrap();
    for arguments in [&["far/bin/tool"][..], &["again"], &["-e", "LOAD(<again>)"]] {
        assert_eq!(folder.run(arguments).success(), "1\n2\n");
    }
}

#[test]
fn a_path_to_standard_output_is_that_very_stream() {
    for arguments in [
        &["-e", "PRINT(1); WRITE(2, FILE(</dev/stdout>)); PRINT(3);"][..],
        &[
            "-e",
            "T = FILE(</dev/fd/1>); WRITE(1, T); PRINT(2); WRITE(3, T);",
        ],
        &["-e", "PRINT(1); COPYFILE(<two>, <link>); PRINT(3);"],
        &["--output", "/dev/stdout", "-e", "MAPX(\"(1 2 3), PRINT);"],
    ] {
        for appends in [true, false] {
            let folder = Folder::new().with("log", "old\n").with("two", "2\n");
            symlink("/dev/stdout", folder.path("link")).unwrap();
            let mut options = File::options();
            let options = options.write(true).append(appends).truncate(!appends);
            let log = options.open(folder.path("log")).unwrap();
            Run::of(folder.command(arguments).stdout(log)).success();
            let kept = if appends { "old\n" } else { "" };
            assert_eq!(folder.read("log"), format!("{kept}1\n2\n3\n"));
        }
    }
}

fn raw(bytes: &[u8]) -> &OsStr {
    OsStr::from_bytes(bytes)
}

/// It has a folder and a file whose names are not UTF-8, and a decoy for each way to misread one.
fn folder_with_odd_names() -> Folder {
    let folder = (Folder::new().with("café", "WRONG")).with("caf\u{FFFD}", "WRONG");
    let odd = folder.path("").join(raw(b"d\xFF"));
    fs::create_dir(&odd).unwrap();
    fs::write(odd.join(raw(b"caf\xE9")), "PRINT(7);").unwrap();
    fs::write(odd.join("main"), "LOAD(HD ARGUMENTS());").unwrap();
    fs::write(folder.path("").join(raw(b"caf\xE9")), "7\n8\n").unwrap();
    folder
}

#[test]
fn a_name_that_is_not_utf8_leads_back_to_its_file() {
    let folder = folder_with_odd_names();
    for arguments in [
        &[&b"-e"[..], b"PRINT(READ(FILE(HD ARGUMENTS())))", b"caf\xE9"][..],
        &[b"-e", b"PRINT(READ(FILE(HD TL CATALOGUE())))"],
        &[b"-e", b"PRINT(READ(FILE(GETENV(<NAME>))))"],
        &[b"-e", b"PRINT(READ(FILE(<caf\xE9>)))"],
        &[b"--tape3", b"caf\xE9", b"-e", b"PRINT(READ(FILE(#TAPE3#)))"],
        &[b"d\xFF/main", b"caf\xE9"],
        &[
            b"-e",
            b"WRITE(HD ARGUMENTS(), FILE(<list>)); PRINT(READ(FILE(READ(FILE(<list>)))))",
            b"caf\xE9",
        ],
    ] {
        let mut command = folder.command(&[]);
        command.args(arguments.iter().copied().map(raw));
        let run = Run::of(command.env("NAME", raw(b"caf\xE9")));
        assert_eq!(run.success(), "7\n", "{command:?}");
    }
}

#[test]
fn an_image_keeps_a_tape_whose_name_is_not_utf8() {
    let folder = folder_with_odd_names();
    let saving = "T = FILE(HD ARGUMENTS()); READ(T); SAVE(<image>);";
    Run::of(folder.command(&["-e", saving]).arg(raw(b"caf\xE9"))).success();
    let run = folder.run(&["--resume", "image", "-e", "PRINT(READ(T))"]);
    assert_eq!(run.success(), "8\n");
}

#[test]
fn a_built_program_takes_flags_that_are_not_utf8() {
    let folder = folder_with_odd_names().with("p.balm", "PRINT(READ());");
    folder.run(&["build", "p.balm", "-o", "p"]).success();
    let mut command = folder.other_command(folder.path("p"), &[]);
    let run = Run::of(command.env("BALM_FLAGS", raw(b"--input caf\xE9")));
    assert_eq!(run.success(), "7\n");
}

#[test]
fn a_tape_that_goes_back_replaces_the_rest_of_a_stream_unless_that_appends() {
    let rewinding = "WRITE(1, T); REWIND(T); WRITE(2, T);";
    let backspacing = "WRITE(1, T); WRITE(22222, T); BACKSPACE(T); WRITE(3, T);";
    for (redirection, steps, contents) in [
        (">", rewinding, "2\n4\n"),
        (">", backspacing, "1\n3\n4\n"),
        (">>", rewinding, "a\nb\n1\n2\n4\n"),
        (">>", "READLINE(T); WRITE(1, T);", "a\nb\n1\n4\n"),
    ] {
        let folder = Folder::new().with("log", "a\nb\n");
        let program = format!("T = FILE(</dev/stdout>); {steps} CLOSE(T); PRINT(4);");
        let script = format!("exec \"$0\" -e \"$1\" {redirection} log");
        let arguments = ["-c", &script, env!("CARGO_BIN_EXE_balm"), &program];
        Run::of(&mut folder.other_command("sh", &arguments)).success();
        assert_eq!(folder.read("log"), contents, "{redirection} {steps}");
    }
}

#[test]
fn a_name_that_is_read_as_text_leads_back_to_its_file() {
    let folder = Folder::new().with("names", b"caf\xE9\n");
    let path = folder.path("").join(OsStr::from_bytes(b"caf\xE9"));
    fs::write(&path, "PRINT(1);\n").unwrap();
    let program = "NAME = READLINE(FILE(<names>)); EXECUTE(FILE(NAME)); WRITE(2, FILE(NAME));";
    assert_eq!(folder.run(&["-e", program]).success(), "1\n");
    assert_eq!(fs::read_to_string(path).unwrap(), "2\n");
}
