//! Pipes, decks on standard input, and output that cannot be written.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use crate::running::{ENGINES, Folder, Run, balm};

fn piped(folder: &Folder, arguments: &[&str]) -> Child {
    let mut command = folder.command(arguments);
    let command = command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

#[test]
fn data_follow_their_command_in_a_deck() {
    let deck = "PRINT(READ()); (A\nB)\nPRINT(READLINE());\nit's raw\nPRINT(ABSENT);\n";
    let run = Folder::new().with("stdin", deck).run(&[]);
    assert_eq!(run.output, "(A B)\n<it's raw>\n");
    run.assert_failure(1, "<stdin>:5:7");
}

#[test]
fn a_command_runs_as_soon_as_its_semicolon_arrives() {
    let folder = Folder::new();
    let mut command = folder.command(&[]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (sent, answer) in [("PRINT(1);", "1"), (" PRINT(\n2);\n", "2")] {
        write!(child.stdin.as_ref().unwrap(), "{sent}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), answer);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for printing in ["PRINT(1)", "ERRORSET(EXPR PRINT(1) END)"] {
        let program = format!("WRITE(1, FILE(<kept>)); WHILE TRUE REPEAT {printing};");
        for engine in ENGINES {
            let folder = Folder::new();
            let mut child = piped(&folder, &["--engine", engine, "-e", &program]);
            child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
            let run = child.wait_with_output().unwrap();
            assert_eq!((run.status.code(), run.stderr), (Some(0), Vec::new()));
            assert_eq!(folder.read("kept"), "1\n");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_once() {
    let full = || std::fs::File::options().write(true).open("/dev/full");
    for (program, name) in [
        ("PRINT(1); EXIT(0);", "standard output"),
        ("WHILE TRUE REPEAT PRINT(1); PRINT(2);", "standard output"),
        ("WRITE(1, FILE(</dev/full>));", "/dev/full"),
        ("WRITE(1, SEEKEND(FILE(</dev/full>)));", "/dev/full"),
        (
            "WRITE(1, FILE(<a>)); COPYFILE(<a>, </dev/full>);",
            "/dev/full",
        ),
    ] {
        for engine in ENGINES {
            let folder = Folder::new();
            let mut command = folder.command(&["--engine", engine, "-e", program]);
            let run = Run::of(command.stdout(full().unwrap()));
            run.assert_failure(1, &format!("cannot write {name}: No space left on device"));
            assert_eq!(run.errors.matches("error:").count(), 1);
        }
    }
    let run = balm(&["--output", "/dev/full", "-e", "PRINT(1)"]);
    run.assert_failure(1, "cannot write /dev/full: No space left on device");
}

#[test]
fn buffered_output_survives_every_ending() {
    for ending in ["", "EXIT(3);", "STOP;", "HD 1;"] {
        let program = format!("PRINTNF(1); WRITENF(2, FILE(<kept>)); {ending}");
        for engine in ENGINES {
            let folder = Folder::new();
            let run = folder.run(&["--engine", engine, "--fail-fast", "-e", &program]);
            assert_eq!([run.output, folder.read("kept")], ["1", "2"], "{ending}");
        }
    }
}

#[test]
fn output_and_reports_keep_their_order() {
    let folder = Folder::new();
    let (mut reader, writer) = std::io::pipe().unwrap();
    let program = "PRINT(1); WRITE(2, STDERR); PRINTNF(3); X; PRINT(4);";
    let mut command = folder.command(&["-e", program]);
    command
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .status()
        .unwrap();
    drop(command);
    let mut both = String::new();
    reader.read_to_string(&mut both).unwrap();
    assert!(both.starts_with("1\n2\n3\nerror: X has no value"), "{both}");
    assert!(both.ends_with("\n4\n"), "{both}");
}

#[test]
fn a_dump_that_cannot_be_written_ends_the_program() {
    let endless = "WHILE TRUE REPEAT EVAL(LIST(\"WHILE, NIL, 1));";
    let folder = Folder::new();
    let mut child = piped(&folder, &["dump", "--stage", "mbalm", "-e", endless]);
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let run = child.wait_with_output().unwrap();
    assert_eq!((run.status.code(), run.stderr), (Some(0), Vec::new()));

    for (stage, program) in [("tree", "1;"), ("xlisp", "1;"), ("asm", endless)] {
        let full = std::fs::File::options().write(true).open("/dev/full");
        let mut command = folder.command(&["dump", "--stage", stage, "-e", program]);
        let run = command.stdout(full.unwrap()).output().unwrap();
        let report = String::from_utf8(run.stderr).unwrap();
        assert_eq!(report.matches("cannot write standard output").count(), 1);
        assert_eq!(run.status.code(), Some(1));
    }
}
