//! Executables, objects and images still serve after other tools have handled them, and however
//! they arrive. A test leaves out the tools that are missing.

use std::fs;

use object::read::elf::ElfFile64;
use object::{Object, ObjectSection};

use crate::building::program;
use crate::running::{Folder, Run};

const HOT: &str = "SUM = PROC(N), IF ZR N THEN 0 ELSE N + SUM(N - 1) END; PRINT(SUM(4000));";
const RESULT: &str = "8002000\n";

/// Each makes `out` from `in`, and is paired with whether it keeps an object's relocations.
const TOOLS: [(&str, bool); 10] = [
    ("strip in -o out", false),
    ("strip -g in -o out", true),
    ("strip --strip-unneeded in -o out", true),
    ("strip in -o half; strip half -o out", false),
    ("install -s in out", false),
    ("objcopy in out", true),
    (
        "objcopy --add-section .extra=stdin --remove-section .note.GNU-stack in out",
        true,
    ),
    ("objcopy --add-gnu-debuglink=stdin in out", true),
    ("llvm-strip in -o out", false),
    ("llvm-strip -g in -o out", true),
];

fn tools() -> impl Iterator<Item = (&'static str, bool)> {
    (TOOLS.into_iter()).filter(|(tool, _)| which::which(tool.split(' ').next().unwrap()).is_ok())
}

impl Folder {
    /// Runs `script`, in which BALM is the path of the command.
    pub fn shell(&self, script: &str) -> Run {
        let mut shell = self.other_command("bash", &["-ec", script]);
        Run::of(shell.env("BALM", env!("CARGO_BIN_EXE_balm")))
    }
}

#[test]
fn an_executable_may_be_stripped() {
    let folder = program(HOT).with("stdin", "text");
    folder.run(&["build", "main.balm", "-o", "in"]).success();
    for (tool, _) in tools() {
        folder.shell(tool).success();
        let run = folder.shell("BALM_FLAGS=--stats ./out");
        assert_eq!(
            (&*run.output, run.figure("precompiled")),
            (RESULT, 1),
            "{tool}"
        );
    }
}

#[test]
fn an_object_may_be_stripped() {
    let folder = program(HOT).with("stdin", "text");
    folder
        .run(&["build", "-c", "main.balm", "-o", "in"])
        .success();
    for (tool, keeps_relocations) in tools() {
        folder.shell(tool).success();
        let run = folder.run(&["--stats", "out"]);
        assert_eq!(run.output, RESULT, "{tool}: {}", run.errors);
        assert!(
            !keeps_relocations || run.figure("precompiled") == 1,
            "{tool}"
        );
    }
}

#[test]
fn so_may_one_in_format_1() {
    let old = include_bytes!("../fixtures/format_1.o");
    let folder = Folder::new().with("in", old).with("stdin", "text");
    for (tool, _) in tools() {
        folder.shell(tool).success();
        assert_eq!(folder.run(&["out"]).output, "42\n", "{tool}");
    }
    let mut damaged = old.to_vec();
    damaged[old.windows(5).position(|it| it == b"PRINT").unwrap()] ^= 1;
    let run = folder.with("in", damaged).run(&["in"]);
    run.assert_failure(2, "in is cut short or damaged");
}

#[test]
fn an_object_with_any_byte_changed_is_refused_or_runs_as_it_should() {
    let object = program(HOT).object(&[]);
    let elf: ElfFile64 = ElfFile64::parse(&*object).unwrap();
    let (start, size) = elf.section_by_name(".balm").unwrap().file_range().unwrap();
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..150 {
        // The checksum of the contents does not cover what follows the descriptor.
        let (mut changed, at) = (
            object.clone(),
            random.usize((start + size) as usize..object.len()),
        );
        changed[at] ^= 1 << random.u8(..8);
        let run = Folder::new().with("a.o", changed).run(&["a.o"]);
        match run.status {
            0 => assert_eq!(run.output, RESULT, "{at}"),
            _ => run.assert_failure(2, "a.o "),
        }
    }
}

/// That of the executable `main`.
fn dynamic_linker(folder: &Folder) -> String {
    let own = fs::read(folder.path("main")).unwrap();
    let elf: ElfFile64 = ElfFile64::parse(&*own).unwrap();
    let path = elf.section_by_name(".interp").unwrap().data().unwrap();
    str::from_utf8(path).unwrap().trim_end_matches('\0').into()
}

#[test]
fn an_executable_does_not_overwrite_itself() {
    let folder = program(HOT);
    folder.build().success();
    for starter in ["", &dynamic_linker(&folder)] {
        let run = folder.shell(&format!("BALM_FLAGS='--output main' {starter} ./main"));
        run.assert_failure(2, "--output would overwrite main");
    }
}

#[test]
fn an_executable_is_not_taken_for_a_damaged_object() {
    let folder = program(HOT);
    folder.build().success();
    (folder.run(&["main"])).assert_failure(2, "main is an executable");
}

#[test]
fn an_executable_with_a_damaged_marker_is_refused() {
    let folder = program(HOT);
    folder.build().success();
    let own = fs::read(folder.path("main")).unwrap();
    let elf: ElfFile64 = ElfFile64::parse(&*own).unwrap();
    let (marker, _) = (elf.section_by_name(".balm_start").unwrap().file_range()).unwrap();
    for (offset, bytes) in [(3, 1), (5, 1), (0, 8), (11, 1), (8, 8)] {
        let (seek, ones) = (marker + offset, "\\377".repeat(bytes));
        let damage = format!("printf '{ones}' | dd of=bad bs=1 seek={seek} conv=notrunc");
        let run = folder.shell(&format!("cp main bad; {damage}; ./bad"));
        run.assert_failure(2, "bad is cut short or damaged");
    }
}

#[test]
fn an_executable_needs_no_way_back_to_its_file() {
    let folder = program(HOT);
    folder.build().success();
    let linker = dynamic_linker(&folder);
    for script in [
        &format!("{linker} ./main"),
        &format!("{linker} \"$BALM\" build main.balm -o again; ./again"),
        "ln -s main soft; ./soft",
        "exec -a another ./main",
        "cp main gone; exec 3< gone; rm gone; /dev/fd/3",
        "cp main secret; chmod 111 secret; ./secret",
    ] {
        assert_eq!(folder.shell(script).success(), RESULT, "{script}");
    }
}

#[test]
fn an_executable_that_has_lost_whole_pages_is_refused() {
    let folder = program(&format!("// {}\n{HOT}", "padding ".repeat(4000)));
    folder.build().success();
    let run = folder.shell("truncate -s -20000 main; ./main");
    run.assert_failure(2, "main is cut short or damaged");
}

#[test]
fn objects_and_images_may_come_through_pipes() {
    let folder = program(HOT);
    folder.object(&[]);
    for script in [
        "\"$BALM\" <(cat main.o)",
        "\"$BALM\" <(head -c 2 main.o; sleep 0.1; tail -c +3 main.o)",
        "cat main.o | \"$BALM\" /dev/stdin",
        "cat main.o | \"$BALM\"",
        "\"$BALM\" - < main.o",
        "cat main.o | \"$BALM\" -e 'LOAD(</dev/stdin>)'",
        "mkfifo pipe; cat main.o > pipe & \"$BALM\" pipe",
        "\"$BALM\" <(cat main.balm)",
        "\"$BALM\" build -c <(cat main.o) -o /dev/stdout | \"$BALM\"",
        "\"$BALM\" build -c <(cat main.balm) -o piped.o; \"$BALM\" piped.o",
        "\"$BALM\" -e 'X = 8002000; SAVE(</dev/stdout>)' | \"$BALM\" --resume /dev/stdin -e 'PRINT(X)'",
    ] {
        assert_eq!(folder.shell(script).success(), RESULT, "{script}");
    }
}
