//! Which file a LOAD means in a built program.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use crate::building::program;
use crate::running::{Folder, Run};

impl Folder {
    fn with_link(self, name: &str, target: &str) -> Folder {
        symlink(target, self.path(name)).unwrap();
        self
    }

    /// The run of `main.balm`, which its executable must repeat with no file near it.
    #[track_caller]
    fn run_both_ways(&self) -> Run {
        self.build().success();
        let run = self.run(&["main.balm"]);
        assert_eq!(self.run_elsewhere("", &[]), run);
        run
    }
}

#[test]
fn two_dots_after_a_link_lead_where_the_kernel_takes_them() {
    let folder = program(
        "LOAD(<part.balm>); LOAD(<short/../part.balm>); LOAD(<far/deep/../../part.balm>);
         LOAD(<far/> & <part.balm>); LOAD(<./short/.././> & <part.balm>);",
    );
    let folder = (folder.with("part.balm", "PRINT(\"NEAR);"))
        .with("far/part.balm", "PRINT(\"FAR);")
        .with("far/deep/unused", "")
        .with_link("short", "far/deep");
    assert_eq!(folder.build().status, 0);
    let run = folder.run_elsewhere("", &[]);
    assert_eq!(run.success(), "NEAR\nFAR\nNEAR\nFAR\nFAR\n");
}

#[test]
fn two_dots_do_not_lead_out_of_a_missing_folder() {
    let folder = program("LOAD(<part>); LOAD(<absent/../part>);").with("part", "PRINT(1);");
    assert_eq!(folder.build().status, 0);
    let run = folder.run_elsewhere("", &[]);
    assert_eq!(run, folder.run(&["main.balm"]));
    assert_eq!(run.output, "1\n");
}

#[test]
fn a_link_that_the_build_did_not_meet_is_followed_on_disk() {
    let folder = program("LOAD(<part.balm>); LOAD(HD ARGUMENTS());")
        .with("part.balm", "PRINT(\"NEAR);")
        .with("far/part.balm", "PRINT(\"FAR);")
        .with("far/deep/unused", "")
        .with_link("short", "far/deep");
    folder.object(&[]);
    let run = folder.run(&["main.o", "short/../part.balm"]);
    assert_eq!(run.success(), "NEAR\nFAR\n");
}

#[test]
fn a_file_that_is_reached_by_a_link_loads_from_beside_its_real_self() {
    let folder = Folder::new()
        .with("real/start.balm", "LOAD(<next.balm>);")
        .with("other/next.balm", "LOAD(<last.balm>);")
        .with("other/last.balm", "PRINT(\"RIGHT); UNKNOWN;")
        .with("real/last.balm", "PRINT(\"WRONG);")
        .with("next.balm", "PRINT(\"WRONG);")
        .with_link("real/next.balm", "../other/next.balm")
        .with_link("main.balm", "real/start.balm");
    let run = folder.run_both_ways();
    assert_eq!(run.output, "RIGHT\n");
    run.assert_failure(1, "real/../other/last.balm:1:");
}

#[test]
fn a_file_cannot_load_itself_by_way_of_a_link() {
    let folder = program("PRINT(1); LOAD(<same.balm>);").with_link("same.balm", "main.balm");
    assert_eq!(folder.build().status, 0);
    let run = folder.run_elsewhere("", &[]);
    assert_eq!(run, folder.run(&["main.balm"]));
    assert_eq!(run.output, "1\n");
}

#[test]
fn a_procedure_loads_from_beside_the_file_that_calls_it() {
    let folder = program("FETCH = PROC(), LOAD(<own.balm>) END; LOAD(<part/user.balm>);")
        .with("part/user.balm", "FETCH();")
        .with("part/own.balm", "PRINT(1);");
    assert_eq!(folder.run_both_ways().success(), "1\n");
}

#[test]
fn files_are_found_after_an_end_that_may_not_be_reached() {
    for ending in [
        "EXIT(HD 1);",
        "EXIT(1000);",
        "DO HD 1, STOP() END;",
        "IF NULL ARGUMENTS() THEN EXIT = LIST; EXIT(0);",
        "VALUE(\"STOP) = LIST; STOP();",
    ] {
        let folder = program(&format!("{ending} LOAD(<part>);")).with("part", "PRINT(1);");
        assert_eq!(folder.run_both_ways().output, "1\n", "{ending}");
    }
}

#[test]
fn a_descriptor_is_read_when_the_program_runs() {
    let folder = program("LOAD(</dev/stdin>);").with("stdin", "PRINT(\"BUILD);");
    assert_eq!(folder.build().status, 0);
    let folder = folder.with("stdin", "PRINT(\"RUN);");
    assert_eq!(folder.tool(folder.path("main"), &[]), "RUN\n");
}

#[test]
#[cfg(target_os = "linux")]
fn names_need_not_be_utf8() {
    let name = |bytes: &'static [u8]| OsStr::from_bytes(bytes);
    let (source, target) = (name(b"\xE9/\xE8.balm"), name(b"\xE7"));
    let folder = Folder::new();
    let path = |name| folder.path("").join(name);
    fs::create_dir(path(name(b"\xE9"))).unwrap();
    fs::create_dir(path(name(b"\xEA"))).unwrap();
    fs::write(path(source), "LOAD(<a>); LOAD(<b>); SAVE(HD ARGUMENTS());").unwrap();
    fs::write(path(name(b"\xE9/a")), "X = 1;").unwrap();
    fs::write(path(name(b"\xEA/b")), "LOAD(<a>);").unwrap();
    fs::write(path(name(b"\xEA/a")), "X = X + 1;").unwrap();
    symlink(name(b"../\xEA/b"), path(name(b"\xE9/b"))).unwrap();
    Run::of(folder.command(&["build", "-o"]).args([target, source])).success();

    let (elsewhere, image) = (Folder::new(), name(b"\xE6.image"));
    Run::of(elsewhere.other_command(path(target), &[]).arg(image)).success();
    assert!(elsewhere.path("").join(image).exists());
    let resumed = Run::of(
        elsewhere
            .command(&["-e", "PRINT(X)", "--resume"])
            .arg(image),
    );
    assert_eq!(resumed.success(), "2\n");
}

#[test]
fn a_file_gives_way_to_whatever_the_program_makes_of_it() {
    for (change, output) in [
        ("COPYFILE(<new>, <part>);", "2\n"),
        ("COPYFILE(<new>, FILE(<part>));", "2\n"),
        ("COPYFILE(<new>, <soft>);", "2\n"),
        ("COPYFILE(<new>, <hard>);", "2\n"),
        ("APPENDFILE(<new>, <part>);", "1\n2\n"),
        ("WRITETEXT(<PRINT(3);>, FILE(<hard>));", "3\n"),
        ("WRITETEXT(<PRINT(3);>, SEEKEND(FILE(<part>)));", "1\n3\n"),
        ("ENDFILE(FILE(<part>));", ""),
        ("DROPFILE(<part>);", ""),
        ("DROPFILE(<here/part>);", ""),
        ("DROPFILE(<here>);", ""),
        ("DROPFILE(<part>); COPYFILE(<new>, <part>);", "2\n"),
        ("DROPFILE(<soft>); DROPFILE(<hard>);", "1\n"),
        ("SAVE(<soft>);", ""),
        (
            "COMPILETO(\"O); COPYFILE(<new>, <part>); COMPILETO(NIL);",
            "2\n",
        ),
    ] {
        let [from_source, built] = ["main.balm", "main.o"].map(|file| {
            let folder = program(&format!("{change} LOAD(<here/part>);"))
                .with("part", "PRINT(1);\n")
                .with("new", "PRINT(2);\n")
                .with_link("soft", "part")
                .with_link("here", ".");
            fs::hard_link(folder.path("part"), folder.path("hard")).unwrap();
            folder.object(&[]);
            let run = folder.run(&[file]);
            (run.output, run.status)
        });
        assert_eq!(built, from_source, "{change}");
        assert_eq!(built.0, output, "{change}");
    }
}

#[test]
fn a_folder_that_the_build_walked_is_not_looked_for_on_disk() {
    let folder = Folder::new()
        .with("src/main.balm", "LOAD(<part>); LOAD(<../lib/../src/part>);")
        .with("src/part", "PRINT(1);")
        .with("lib/unused", "")
        .with("bin/unused", "")
        .with_link("bin/tool", "../src/main.balm");
    let elsewhere = (Folder::new().with("usr/bin/unused", ""))
        .with_link("bin", "usr/bin")
        .with_link("lib", "usr/bin");
    for source in ["bin/../src/main.balm", "bin/tool"] {
        folder.run(&["build", "-c", source, "-o", "a.o"]).success();
        let run = Run::of(elsewhere.command(&[]).arg(folder.path("a.o")));
        assert_eq!(run.success(), "1\n1\n", "{source}");
    }
}

#[test]
fn a_file_is_not_a_folder() {
    for path in ["part/", "part/.", "part/../part", "slashed"] {
        let folder = program(&format!("LOAD(<part>); LOAD(<{path}>);"))
            .with("part", "PRINT(1);")
            .with_link("slashed", "part/");
        assert_eq!(folder.build().status, 0);
        let run = folder.run_elsewhere("", &[]);
        run.assert_failure(1, "cannot read");
        assert_eq!(run.output, "1\n", "{path}");
    }
}

#[test]
fn a_file_that_is_named_like_a_folder_does_not_hide_it() {
    for change in ["", "DROPFILE(<app>);"] {
        let text = format!("WRITE(1, FILE(<app>)); {change} LOAD(<app/part>);");
        let folder = program(&text).with("app/part", "PRINT(1);");
        folder.build().success();
        assert_eq!(folder.run_elsewhere("", &[]).success(), "1\n", "{change}");
    }
}

#[test]
fn a_procedure_of_an_object_loads_from_beside_its_caller() {
    let folder = program("LOAD(<lib.o>); FETCH();")
        .with("lib.balm", "FETCH = PROC(), LOAD(<part>) END;")
        .with("part", "PRINT(1);");
    (folder.run(&["build", "-c", "lib.balm", "-o", "lib.o"])).success();
    assert_eq!(folder.run_both_ways().success(), "1\n");
}

#[test]
fn an_object_may_be_rebuilt_in_place_and_gains_no_file() {
    let folder = program("IF TRUE THEN LOAD(<part>);");
    let object = folder.object(&[]);
    let folder = folder.with("part", "PRINT(1);");
    (folder.run(&["build", "-c", "main.o", "-o", "main.o"])).success();
    assert!(fs::read(folder.path("main.o")).unwrap() == object);
}
