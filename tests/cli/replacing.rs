//! Images, builds and profiles take the place of a file in the same way.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use crate::building::program;
use crate::running::{Folder, Run};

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

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

/// Runs `script` as a user whom modes bind, with a copy of the command that it can reach as `./balm`.
fn as_ordinary_user(folder: &Folder, script: &str) -> Run {
    const NOBODY: u32 = 65534;
    folder
        .shell("test -e balm || install \"$BALM\" balm")
        .success();
    set_mode(folder, "", 0o777);
    let mut shell = folder.other_command("bash", &["-ec", script]);
    if rustix::process::getuid().is_root() {
        shell.uid(NOBODY).gid(NOBODY);
    }
    Run::of(&mut shell)
}

#[test]
fn a_file_that_there_is_no_room_to_overwrite_is_spared() {
    let save = "./balm -e 'X = MAKVECTOR(5000); SAVE(<shut/i>)'";
    let folder = Folder::new().with("shut/i", "");
    set_mode(&folder, "shut/i", 0o666);
    set_mode(&folder, "shut", 0o555);
    for earlier in ["short".into(), "long".repeat(10_000)] {
        fs::write(folder.path("shut/i"), &earlier).unwrap();
        let run = as_ordinary_user(&folder, &format!("ulimit -f 2; {save}"));
        run.assert_failure(1, "cannot save shut/i: File too large");
        assert!(folder.read("shut/i") == earlier);
        as_ordinary_user(&folder, &format!("{save}; ./balm --resume shut/i")).success();
    }
    set_mode(&folder, "shut", 0o755);
}

#[test]
fn a_profile_that_is_read_only_is_spared() {
    let folder = Folder::new();
    let run = as_ordinary_user(
        &folder,
        ": > p; chmod 444 p; ./balm --record-profile p -e 1",
    );
    run.assert_failure(1, "cannot write p: Permission denied");
    assert_eq!(folder.read("p"), "");
}

#[test]
fn a_build_gives_an_executable_that_runs_or_else_fails() {
    let folder = program("PRINT(1);").with("out", "").with("shut/out", "old");
    for (name, mode) in [
        ("main.balm", 0o644),
        ("out", 0o666),
        ("shut/out", 0o666),
        ("shut", 0o555),
    ] {
        set_mode(&folder, name, mode);
    }
    let run = as_ordinary_user(&folder, "./balm build main.balm -o out; ./out");
    assert_eq!(run.success(), "1\n");
    let run = as_ordinary_user(&folder, "./balm build main.balm -o shut/out; shut/out");
    // Only for root is the file another user's, whose mode cannot be changed.
    if rustix::process::getuid().is_root() {
        run.assert_failure(2, "cannot write shut/out: Operation not permitted");
        assert_eq!(folder.read("shut/out"), "old");
    } else {
        assert_eq!(run.success(), "1\n");
    }
    set_mode(&folder, "shut", 0o755);
}

#[test]
fn an_executable_that_is_running_under_another_name_can_be_rebuilt() {
    let folder = program("EOFP();");
    folder.build().success();
    fs::hard_link(folder.path("main"), folder.path("same")).unwrap();
    let mut command = folder.other_command(folder.path("same"), &[]);
    let mut running = command.stdin(Stdio::piped()).spawn().unwrap();
    let folder = folder.with("main.balm", "PRINT(2);");
    let build = folder.build();
    assert!(running.wait().unwrap().success());
    build.success();
    assert_eq!(folder.run_elsewhere("", &[]).success(), "2\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_does_not_gain_the_default_access_list_of_its_folder() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    use rustix::io::Errno;
    // After the version, each entry is a tag, permissions and an id. The second names this user.
    let user = rustix::process::getuid().as_raw();
    let entries = [1, 2, 4, 16, 32].map(|tag: u32| [tag | (7 << 16), user]);
    let words = [&[2], entries.as_flattened()].concat();
    let list = Vec::from_iter(words.into_iter().flat_map(u32::to_le_bytes));
    let prepare = |folder: &Folder| {
        let name = "system.posix_acl_default";
        let set = setxattr(folder.path(""), name, &list, XattrFlags::empty());
        assert!(matches!(set, Ok(()) | Err(Errno::NOTSUP)), "{set:?}");
    };
    each_writer("out", "WRITE", prepare, |folder| {
        let found = getxattr(
            folder.path("out"),
            "system.posix_acl_access",
            &mut [0u8; 256][..],
        );
        assert!(
            matches!(found, Err(Errno::NODATA | Errno::NOTSUP)),
            "{found:?}"
        );
    });
}
