//! Object files and the system's own tools. A test does nothing if its tools are missing.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use crate::building::program;
use crate::running::{Folder, Run};

const PROCEDURES: &str = "
    FIB = PROC(N), IF N LT 2 THEN N ELSE FIB(N-1) + FIB(N-2) END;
    SAME = PROC(X), X END;";

fn has(tools: &[&str]) -> bool {
    tools.iter().all(|tool| which::which(tool).is_ok())
}

/// Cargo has built it beside this test, under a name with a hash.
fn static_library() -> PathBuf {
    let test = std::env::current_exe().unwrap();
    let files = fs::read_dir(test.parent().unwrap()).unwrap().flatten();
    let archives = files.filter(|file| {
        let name = file.file_name().into_string().unwrap();
        name.starts_with("libbalm_c") && name.ends_with(".a")
    });
    let newest = archives.max_by_key(|file| file.metadata().unwrap().modified().unwrap());
    newest.expect("balm-c is a dependency of the tests").path()
}

impl Folder {
    pub fn tool(&self, name: impl AsRef<OsStr>, arguments: &[&str]) -> String {
        Run::of(&mut self.other_command(name, arguments)).success()
    }

    /// Links `main.c` with `object`, and runs the result.
    fn link_and_run(&self, object: &str) -> String {
        let flags = ["-Wall", "-Wextra", "-s", "-o", "main", "main.c", object];
        let mut cc = self.other_command("cc", &flags);
        let headers = Path::new(env!("CARGO_MANIFEST_DIR")).join("c/include");
        Run::of(cc.arg("-I").arg(headers).arg(static_library()).arg("-lm")).success();
        Run::of(&mut self.other_command(self.path("main"), &[])).success()
    }
}

#[test]
fn nm_and_objdump_read_an_object() {
    if has(&["nm", "objdump"]) {
        let folder = program(PROCEDURES);
        folder.object(&[]);
        let symbols = folder.tool("nm", &["main.o"]);
        for symbol in [" t FIB\n", " t SAME\n", " D balm_object_main\n"] {
            assert!(symbols.contains(symbol), "{symbols}");
        }
        assert_eq!(folder.tool("nm", &["--undefined-only", "main.o"]), "");
        assert!(folder.tool("objdump", &["-d", "main.o"]).contains("<FIB>:"));
    }
}

#[test]
fn the_c_example_runs() {
    if has(&["cc"]) {
        let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("c/example");
        let [c, balm] = ["main.c", "collatz.balm"].map(|it| fs::read(example.join(it)).unwrap());
        let folder = Folder::new().with("main.c", c).with("collatz.balm", balm);
        (folder.run(&["build", "-c", "collatz.balm", "-o", "collatz.o"])).success();
        assert_eq!(folder.link_and_run("collatz.o"), "77031 takes 350 steps\n");
    }
}

#[test]
fn c_gets_every_kind_of_value_and_runs_the_native_code() {
    if has(&["cc", "objcopy"]) {
        let folder = program(PROCEDURES).with("main.c", include_str!("../fixtures/values.c"));
        folder.object(&[]);
        folder.tool("objcopy", &["--globalize-symbol", "FIB.links", "main.o"]);
        let expected = "nil\ntrue\n-9223372036854775807\n0.25\nstring naïve\nother (NIL TRUE)\n\
            6765\nnative 1\nerror: ABSENT has no value\nerror: an argument cannot be of kind 5\n";
        assert_eq!(folder.link_and_run("main.o"), expected);
    }
}

#[test]
fn c_hears_of_a_closed_standard_output() {
    if has(&["cc"]) {
        let host = include_str!("../fixtures/closed_output.c");
        let folder = program(PROCEDURES).with("main.c", host);
        folder.object(&[]);
        let reports = ["Broken pipe", "Bad file descriptor"]
            .map(|reason| format!("error: cannot write standard output: {reason}\n"));
        assert_eq!(folder.link_and_run("main.o"), reports.concat());
    }
}

#[test]
fn the_static_library_has_no_cranelift() {
    if has(&["ar"]) {
        let members = Folder::new().tool("ar", &["t", static_library().to_str().unwrap()]);
        assert!(members.contains("balm_runtime") && !members.contains("cranelift"));
    }
}
