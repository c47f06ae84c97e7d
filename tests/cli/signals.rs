//! Ending by a signal, with nothing lost.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::running::{ENGINES, Folder};
use crate::support::wait_until;

/// Opening a file sends what is buffered, so both are opened first.
const PRELUDE: &str = "KEPT = FILE(<kept>); READY = FILE(<ready>);
    WRITENF(2, KEPT); WRITENF(0, READY);
    BEGUN = PROC(), DO PRINTNF(1), WRITENF(3, KEPT), FLUSH(READY) END END;
    SPIN = PROC(), DO BEGUN(), WHILE TRUE REPEAT 1 END END;";

fn folder_for(program: &str) -> Folder {
    (Folder::new().with("ready", "")).with("main.balm", format!("{PRELUDE}\n{program}"))
}

/// Starts `command`, and waits for it to call BEGUN.
fn begin(folder: &Folder, command: &mut Command) -> Child {
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| {
        assert_eq!(child.try_wait().unwrap(), None);
        !folder.read("ready").is_empty()
    });
    child
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Gives its standard output and standard error.
#[track_caller]
fn assert_dies_by(child: Child, signal: Signal) -> [String; 2] {
    send(&child, signal);
    let run = child.wait_with_output().unwrap();
    assert_eq!(run.status.signal(), Some(signal.as_raw()), "{run:?}");
    [run.stdout, run.stderr].map(|it| String::from_utf8(it).unwrap())
}

#[track_caller]
fn assert_ends_well(program: &str, flags: &[&str], signal: Signal, kept: &str) -> String {
    let folder = folder_for(program);
    let mut command = folder.command(&[flags, &["main.balm"]].concat());
    let child = begin(&folder, command.stdout(Stdio::piped()));
    assert_eq!(folder.read("kept"), "2");
    let [output, errors] = assert_dies_by(child, signal);
    assert_eq!([&*output, &folder.read("kept")], ["1", kept], "{program}");
    errors
}

#[test]
fn buffered_output_survives_an_interrupt() {
    for engine in ENGINES {
        let errors = assert_ends_well("SPIN();", &["--engine", engine], Signal::INT, "23");
        assert!(errors.contains("error: interrupted"), "{errors}");
    }
}

#[test]
fn buffered_output_survives_each_fatal_signal() {
    let signals = [
        Signal::TERM,
        Signal::HUP,
        Signal::ALARM,
        Signal::USR1,
        Signal::USR2,
        Signal::VTALARM,
        Signal::POWER,
    ];
    for (signal, engine) in signals.into_iter().zip(ENGINES.into_iter().cycle()) {
        let errors = assert_ends_well("SPIN();", &["--engine", engine], signal, "23");
        assert_eq!(errors, "");
    }
}

#[test]
fn cleanup_runs_and_cannot_keep_the_process_alive() {
    for cleanup in [
        "WRITENF(4, KEPT)",
        "DO WRITENF(4, KEPT), EXIT(0) END",
        "DO WRITENF(4, KEPT), WHILE TRUE REPEAT 1 END",
    ] {
        let program = format!("FINALLY(SPIN(), {cleanup});");
        assert_ends_well(&program, &[], Signal::TERM, "234");
    }
}

#[test]
fn no_prompt_or_break_loop_outlasts_a_fatal_signal() {
    for flags in [&["-i"][..], &["-i", "--break"]] {
        assert_ends_well("SPIN();", flags, Signal::TERM, "23");
    }
}

#[test]
fn a_built_program_ends_in_the_same_way() {
    let folder = folder_for("SPIN();");
    folder.run(&["build", "main.balm", "-o", "main"]).success();
    let mut command = folder.other_command(folder.path("main"), &[]);
    let child = begin(&folder, command.stdout(Stdio::piped()));
    assert_eq!(assert_dies_by(child, Signal::TERM), ["1", ""]);
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = folder_for("SPIN();");
    let script = "trap '' HUP INT; exec \"$0\" main.balm";
    let mut command = folder.other_command("sh", &["-c", script, env!("CARGO_BIN_EXE_balm")]);
    let child = begin(&folder, command.stdout(Stdio::piped()));
    send(&child, Signal::HUP);
    send(&child, Signal::INT);
    assert_eq!(assert_dies_by(child, Signal::TERM), ["1", ""]);
}

#[test]
fn exit_130_is_no_signal() {
    assert_eq!(Folder::new().run(&["-e", "EXIT(130)"]).status, 130);
}

#[test]
fn a_signal_ends_every_wait() {
    for wait in [
        "READ()",
        "READ(FILE(<fifo>))",
        "LOAD(<fifo>)",
        "WRITE(1, FILE(<fifo>))",
        "COPYFILE(<main.balm>, <fifo>)",
        "APPENDFILE(<main.balm>, <fifo>)",
        "WHILE TRUE REPEAT PRINT(1)",
        "WHILE TRUE REPEAT WRITE(1, FILE(</dev/stdout>))",
    ] {
        for signal in [Signal::INT, Signal::TERM] {
            let folder = folder_for(&format!("DO BEGUN(), {wait} END; EXIT(9);"));
            folder.make_fifo("fifo");
            let [(input, _silent), (_stalled, output)] = [(); 2].map(|()| io::pipe().unwrap());
            let mut command = folder.command(&["main.balm"]);
            let child = begin(&folder, command.stdin(input).stdout(output));
            wait_until(|| is_asleep(&child));
            assert_dies_by(child, signal);
            assert_eq!(folder.read("kept"), "23", "{wait}");
        }
    }
}

pub fn is_asleep(child: &Child) -> bool {
    let mut status = String::new();
    let mut file = File::open(format!("/proc/{}/status", child.id())).unwrap();
    file.read_to_string(&mut status).unwrap();
    !status.contains("State:\tR") && !status.contains("State:\tD")
}
