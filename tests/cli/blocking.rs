//! Streams that are non-blocking, and FIFOs whose other end comes late.

use std::fs;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::process::{Command, Stdio};

use rustix::fs::{OFlags, fcntl_setfl};

use crate::running::Folder;
use crate::signals::is_asleep;
use crate::support::wait_until;

const LINES: usize = 100_000;

fn non_blocking<Stream: AsFd>(stream: Stream) -> Stream {
    fcntl_setfl(&stream, OFlags::NONBLOCK).unwrap();
    stream
}

/// How many lines come through a non-blocking pipe that is read only once it has filled.
fn lines_sent(arguments: &[&str], connect: fn(&mut Command, Stdio) -> &mut Command) -> usize {
    let (folder, (mut reader, writer)) = (Folder::new(), io::pipe().unwrap());
    let started = connect(&mut folder.command(arguments), non_blocking(writer).into()).spawn();
    let mut child = started.unwrap();
    wait_until(|| rustix::io::ioctl_fionread(&reader).unwrap() > 0 && is_asleep(&child));
    let mut sent = String::new();
    reader.read_to_string(&mut sent).unwrap();
    assert!(child.wait().unwrap().success());
    sent.lines().count()
}

#[test]
fn a_non_blocking_stream_gets_all_the_output() {
    let program = |tape| format!("T = {tape}; FOR I = (1, {LINES}) REPEAT WRITE(I, T);");
    for tape in ["OUTPUT", "FILE(</dev/stdout>)"] {
        assert_eq!(lines_sent(&["-e", &program(tape)], Command::stdout), LINES);
    }
    let program = program("STDERR");
    assert_eq!(lines_sent(&["-e", &program], Command::stderr), LINES);
    let commands = "1234567890123456789012345678901234567890;".repeat(3000);
    let dump = ["dump", "--stage", "xlisp", "-e", &commands];
    assert_eq!(lines_sent(&dump, Command::stdout), 3000);
}

#[test]
fn non_blocking_input_is_waited_for() {
    let (folder, (reader, mut writer)) = (Folder::new(), io::pipe().unwrap());
    let mut command = folder.command(&["-e", "PRINT(1); PRINT(READ());"]);
    let command = command.stdin(non_blocking(reader)).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let output = child.stdout.as_mut().unwrap();
    output.read_exact(&mut [0; 2]).unwrap();
    wait_until(|| is_asleep(&child));
    writeln!(writer, "LATE").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"LATE\n");
}

#[test]
fn a_fifo_waits_for_its_other_end() {
    let folder = Folder::new();
    folder.make_fifo("in");
    folder.make_fifo("out");
    let program = "WRITE(READ(FILE(<in>)) + 1, FILE(<out>));";
    let mut child = folder.command(&["-e", program]).spawn().unwrap();
    wait_until(|| is_asleep(&child));
    fs::write(folder.path("in"), "41\n").unwrap();
    wait_until(|| is_asleep(&child));
    assert_eq!(folder.read("out"), "42\n");
    assert!(child.wait().unwrap().success());
}
