//! Images, builds and profiles take the place of a file in the same way.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};

use crate::building::program;
use crate::running::Folder;

/// Each command writes the file OUT, which then starts with these bytes.
const WRITERS: [(&str, &[u8]); 4] = [
    ("-e 'SAVE(<OUT>)'", b"BALMIM"),
    ("build -c main.balm -o OUT", b"\x7FELF"),
    ("build main.balm -o OUT", b"\x7FELF"),
    ("--record-profile OUT main.balm", b"BALM profile"),
];

/// For each writer, runs `script` with that in the place of WRITE, and checks what `out` holds.
fn each_writer(target: &str, script: &str, prepare: impl Fn(&Folder), check: impl Fn(&Folder)) {
    for (arguments, start) in WRITERS {
        let folder = program("1;").with("out", "");
        prepare(&folder);
        let write = format!("\"$BALM\" {}", arguments.replace("OUT", target));
        folder.shell(&script.replace("WRITE", &write)).success();
        assert!(
            fs::read(folder.path("out")).unwrap().starts_with(start),
            "{arguments}"
        );
        let mut files = fs::read_dir(folder.path("")).unwrap().flatten();
        assert!(!files.any(|it| it.path().extension() == Some("part".as_ref())));
        check(&folder);
    }
}

#[test]
fn symbolic_links_stay_even_if_they_led_nowhere() {
    for script in ["WRITE", "rm out; WRITE"] {
        let prepare = |folder: &Folder| {
            symlink("out", folder.path("first")).unwrap();
            symlink("first", folder.path("second")).unwrap();
        };
        each_writer("second", script, prepare, |folder| {
            assert!(folder.path("first").is_symlink() && folder.path("second").is_symlink());
        });
    }
}

#[test]
fn hard_links_stay() {
    let prepare = |it: &Folder| fs::hard_link(it.path("out"), it.path("same")).unwrap();
    each_writer("same", "WRITE", prepare, |folder| {
        assert_eq!(folder.path("out").metadata().unwrap().nlink(), 2);
    });
}

#[test]
fn the_owner_and_the_mode_stay() {
    let own = (
        rustix::process::getuid().as_raw(),
        rustix::process::getgid().as_raw(),
    );
    // Only root can give a file away.
    let owner = if own.0 == 0 { (4321, 8765) } else { own };
    let prepare = |folder: &Folder| {
        chown(folder.path("out"), Some(owner.0), Some(owner.1)).unwrap();
        fs::set_permissions(folder.path("out"), Permissions::from_mode(0o741)).unwrap();
    };
    each_writer("out", "WRITE", prepare, |folder| {
        let file = folder.path("out").metadata().unwrap();
        assert_eq!(
            ((file.uid(), file.gid()), file.mode() & 0o7777),
            (owner, 0o741)
        );
    });
}

#[test]
fn an_executable_can_be_run_by_whoever_could_read_the_earlier_file() {
    let folder = program("PRINT(1);").with("main", "");
    fs::set_permissions(folder.path("main"), Permissions::from_mode(0o640)).unwrap();
    folder.build().success();
    assert_eq!(
        folder.path("main").metadata().unwrap().mode() & 0o7777,
        0o750
    );
}

#[test]
fn a_pipe_is_written_to() {
    let script = "mkfifo pipe; cat pipe > out & WRITE; wait";
    each_writer(
        "pipe",
        script,
        |_| {},
        |folder| {
            assert!(
                folder
                    .path("pipe")
                    .metadata()
                    .unwrap()
                    .file_type()
                    .is_fifo()
            );
        },
    );
    each_writer("/dev/stdout", "WRITE | cat > out", |_| {}, |_| {});
}

#[test]
fn standard_output_keeps_what_it_has() {
    let script = "{ printf before; WRITE; printf after; } > log; tail -c +7 log > out";
    each_writer(
        "/dev/stdout",
        script,
        |_| {},
        |folder| {
            let log = fs::read(folder.path("log")).unwrap();
            assert!(log.starts_with(b"before") && log.ends_with(b"after"));
        },
    );
}

#[test]
fn a_name_may_be_as_long_as_the_system_allows() {
    let name = "n".repeat(255);
    each_writer(&name, "WRITE; mv nn* out", |_| {}, |_| {});
}

#[test]
fn a_build_spares_its_inputs_under_every_name() {
    let folder = program("LOAD(<part>);").with("part", "1;");
    folder
        .run(&["--record-profile", "profile", "main.balm"])
        .success();
    for input in ["main.balm", "part", "profile"] {
        for link in ["ln", "ln -s"] {
            let before = fs::read(folder.path(input)).unwrap();
            let build = "\"$BALM\" build main.balm --use-profile profile -o out";
            let run = folder.shell(&format!("rm -f out; {link} {input} out; {build}"));
            run.assert_failure(2, "-o would overwrite out");
            assert_eq!(fs::read(folder.path(input)).unwrap(), before);
        }
    }
}
