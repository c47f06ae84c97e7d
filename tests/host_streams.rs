//! The standard streams of a Rust host. It is one test, since it replaces those of its process.

mod support;

use std::io::{self, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::thread;

use balm::{ErrorKind, System};

/// Runs `body` with `stream` as the descriptor `number`.
fn with_stream<T>(number: impl AsFd, stream: impl AsFd, body: impl FnOnce() -> T) -> T {
    let (number, original) = (number.as_fd(), number.as_fd().try_clone_to_owned().unwrap());
    // SAFETY: the descriptor stays open, and only this thread uses it.
    let replace = |by: i32| assert_ne!(unsafe { libc::dup2(by, number.as_raw_fd()) }, -1);
    replace(stream.as_fd().as_raw_fd());
    let result = body();
    replace(original.as_raw_fd());
    result
}

/// Runs `commands`, which call BEGUN and then wait, and interrupts them.
fn interrupted(system: &mut System, commands: &str) -> ErrorKind {
    let interrupter = system.interrupter();
    let begun = move |_: &[_]| {
        let interrupter = interrupter.clone();
        thread::spawn(move || {
            thread::sleep(std::time::Duration::from_millis(100));
            interrupter.interrupt();
        });
        Ok(balm::Value::Nil)
    };
    system.define("BEGUN", 0, begun).unwrap();
    system.run(commands).unwrap_err().kind()
}

#[test]
fn a_host_hears_what_became_of_its_streams() {
    let _limit = support::TimeLimit::start();
    let mut system = System::new().unwrap();
    io::stdout().flush().unwrap();

    let (_, closed) = io::pipe().unwrap();
    let run = || system.run("PRINT(1);").unwrap_err();
    let error = with_stream(io::stdout(), closed, run);
    assert_eq!(error.kind(), ErrorKind::Failed);
    assert_eq!(
        error.to_string(),
        "cannot write standard output: Broken pipe"
    );

    let (_stalled, full) = io::pipe().unwrap();
    let run = || interrupted(&mut system, "BEGUN(); WHILE TRUE REPEAT PRINT(1);");
    assert_eq!(with_stream(io::stdout(), full, run), ErrorKind::Interrupted);

    let (input, mut typed) = io::pipe().unwrap();
    typed.write_all(b"for the host\n42\n").unwrap();
    with_stream(io::stdin(), input, || {
        io::stdin().read_line(&mut String::new()).unwrap();
        let item = system.run("READ();").unwrap();
        assert_eq!(system.value(&item).unwrap(), 42.into());
        let kind = interrupted(&mut system, "BEGUN(); READ();");
        assert_eq!(kind, ErrorKind::Interrupted);
    });
}
