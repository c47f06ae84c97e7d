//! Adding to a file that others add to.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use crate::running::Folder;

/// The log, once four copies of `program` have run at once.
fn log_after_four(folder: &Folder, program: &str) -> String {
    let children = [(); 4].map(|()| folder.command(&["-e", program]).spawn().unwrap());
    for mut child in children {
        assert!(child.wait().unwrap().success());
    }
    folder.read("log")
}

#[test]
fn programs_that_append_at_once_lose_no_line() {
    let program = "FOR I = (1, 500) REPEAT DO L = SEEKEND(FILE(<log>)), WRITE(I, L), CLOSE(L) END;";
    let log = log_after_four(&Folder::new(), program);
    let mut numbers: Vec<usize> = log.lines().map(|line| line.parse().unwrap()).collect();
    numbers.sort();
    assert_eq!(numbers, Vec::from_iter((1..=500).flat_map(|it| [it; 4])));
}

#[test]
fn programs_that_append_at_once_keep_their_lines_whole() {
    let line = "one piece, another";
    for program in [
        "L = SEEKEND(FILE(<log>));
         FOR I = (1, 80000) REPEAT DO WRITETEXT(<one piece, >, L), WRITELINE(<another>, L) END;",
        "APPENDFILE(<part>, <log>);",
    ] {
        let folder = Folder::new().with("part", format!("{line}\n").repeat(80_000));
        let log = log_after_four(&folder, program);
        assert_eq!(log.lines().filter(|&it| it == line).count(), 320_000);
        assert_eq!(log.lines().count(), 320_000);
    }
}

/// Its middle is a hole, which would be refused as binary if it were read.
#[test]
fn appending_does_not_read_the_middle_of_a_file() {
    let folder = Folder::new().with("log", "1\n".repeat(20_000));
    let mut log = File::options()
        .write(true)
        .open(folder.path("log"))
        .unwrap();
    log.seek(SeekFrom::Start(1 << 20)).unwrap();
    log.write_all(b"last").unwrap();
    let run = folder.run(&["-e", "WRITE(2, SEEKEND(FILE(<log>)))"]);
    run.success();
    assert!(folder.read("log").ends_with("\0last\n2\n"));
}

#[test]
fn appending_starts_a_line_however_the_last_one_ends() {
    for (before, after) in [
        ("", "2\n"),
        ("\u{FEFF}", "2\n"),
        ("1", "1\n2\n"),
        ("1\r", "1\r2\n"),
        ("1\r\n\u{1A}", "1\r\n2\n"),
        ("1\u{1A}", "1\n2\n"),
    ] {
        let folder = Folder::new().with("log", before);
        let run = folder.run(&["-e", "WRITE(2, SEEKEND(FILE(<log>)))"]);
        assert_eq!([run.success(), folder.read("log")], ["", after]);
    }
}

#[test]
fn a_tape_at_its_end_is_still_there_when_it_is_resumed() {
    let folder = Folder::new().with("log", "1\n");
    let saving = "L = SEEKEND(FILE(<log>)); SAVE(<image>);";
    folder.run(&["-e", saving]).success();
    let folder = folder.with("log", "1\n2\n3");
    let run = folder.run(&["--resume", "image", "-e", "WRITE(4, L)"]);
    assert_eq!([run.success(), folder.read("log")], ["", "1\n2\n3\n4\n"]);
}
