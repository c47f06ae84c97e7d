//! What every test that waits, or that sends a signal, needs.

#![allow(dead_code, reason = "each test program uses a part")]

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError::Timeout, Sender};
use std::time::{Duration, Instant};
use std::{fs, process, thread};

use rustix::process::{Pid, Signal, kill_process};

/// Far more than anything takes, even on a busy machine.
pub const TIME_LIMIT: Duration = Duration::from_secs(300);

/// How long a test has to fail by itself, once what it was waiting for has been killed.
const LAST_CHANCE: Duration = Duration::from_secs(20);

/// A limit on the time until this is dropped.
///
/// When the time is up, the processes that this thread has started are killed, which ends any wait
/// for them or their pipes. If the test is stuck even so, the whole test program fails.
#[must_use]
pub struct TimeLimit(Sender<()>);

impl TimeLimit {
    pub fn start() -> TimeLimit {
        let (sender, dropped) = mpsc::channel();
        let test = thread::current().name().unwrap_or("a test").to_owned();
        let own_thread = fs::canonicalize("/proc/thread-self").unwrap_or_default();
        thread::spawn(move || {
            if dropped.recv_timeout(TIME_LIMIT) != Err(Timeout) {
                return;
            }
            // `eprintln!` would be captured, and lost with the process.
            let _ = writeln!(io::stderr(), "{test} has not ended after {TIME_LIMIT:?}");
            let children = fs::read_to_string(own_thread.join("children")).unwrap_or_default();
            for child in children.split_whitespace() {
                let child = child.parse().ok().and_then(Pid::from_raw);
                let _ = child.map(|child| kill_process(child, Signal::KILL));
            }
            if dropped.recv_timeout(LAST_CHANCE) == Err(Timeout) {
                process::exit(101);
            }
        });
        TimeLimit(sender)
    }
}

/// Waits for something that gives no sign when it comes about.
#[track_caller]
pub fn wait_until(mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + TIME_LIMIT;
    while !is_so() {
        assert!(Instant::now() < deadline, "no change after {TIME_LIMIT:?}");
        thread::sleep(Duration::from_millis(2));
    }
}

/// Makes the processes started from now on hear every signal. A background job ignores SIGINT and
/// SIGQUIT, `nohup` ignores SIGHUP, and both pass that on. A handler is not passed on.
pub fn let_children_hear_signals() {
    extern "C" fn ignore(_: libc::c_int) {}
    for signal in (1..=libc::SIGRTMAX()).filter(|&signal| signal != libc::SIGPIPE) {
        // SAFETY: zero is a valid `sigaction`, and the handler does nothing.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            if action.sa_sigaction == libc::SIG_IGN {
                action.sa_sigaction = ignore as extern "C" fn(_) as usize;
                action.sa_flags = libc::SA_RESTART;
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
    }
}
