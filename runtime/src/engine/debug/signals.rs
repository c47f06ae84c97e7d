//! The signals that end a process, and ending in good order for them.
//!
//! A handler only notes its signal and interrupts the program, which unwinds and sends its output
//! as for Ctrl-C. The process then dies by that same signal, so that its parent learns the truth.
//! A FINALLY can hold that up, so a timer stops the program after a while, and at last the process.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicPtr};
use std::{mem, ptr, thread};

use libc::{c_int, c_uint};

use super::poll_word::deliver;
use crate::store::interrupt;

/// Those that are fatal by default and come from outside, other than SIGINT and SIGPIPE.
const FATAL: &[c_int] = &[
    libc::SIGHUP,
    libc::SIGQUIT,
    libc::SIGTERM,
    libc::SIGALRM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGXCPU,
    libc::SIGXFSZ,
    libc::SIGVTALRM,
    libc::SIGPROF,
    #[cfg(target_os = "linux")]
    libc::SIGIO,
    #[cfg(target_os = "linux")]
    libc::SIGPWR,
];

/// A program that has ignored this many presses of Ctrl-C is stuck.
const INTERRUPTS_TO_KILL: u8 = 3;

/// How long the program has to clean up, and then how long the system has to send its output.
const CLEANUP_SECONDS: c_uint = 3;
const OUTPUT_SECONDS: c_uint = 10;

/// The signal by which the process is to die, or 0.
static ENDING: AtomicI32 = AtomicI32::new(0);

type LastAct<'a> = &'a (dyn Fn() + Sync);

/// While the process is at rest: all that it must do before it dies.
static LAST_ACT: AtomicPtr<LastAct> = AtomicPtr::new(ptr::null_mut());

/// A signal that the process was started deaf to, or that has a handler, is left alone.
pub(super) fn catch_all(interrupt_ends_program: bool) {
    #[cfg(target_os = "linux")]
    let real_time = libc::SIGRTMIN()..=libc::SIGRTMAX();
    #[cfg(not(target_os = "linux"))]
    let real_time = [];
    let on_interrupt: Handler = if interrupt_ends_program { insist } else { ask };
    let fatal = (FATAL.iter().copied().chain(real_time)).map(|signal| (signal, end as Handler));
    for (signal, handler) in fatal.chain([(libc::SIGINT, on_interrupt)]) {
        if has_default_action(signal) {
            set_action(signal, handler as usize);
        }
    }
}

/// Whether the process is to die by a signal, so that no prompt may go on.
pub fn is_ending() -> bool {
    ENDING.load(SeqCst) != 0
}

/// Records that an interrupt has ended the program, and gives the status that a shell will show.
pub(crate) fn note_interrupted() -> u8 {
    let _ = ENDING.compare_exchange(0, libc::SIGINT, SeqCst, SeqCst);
    128 + ENDING.load(SeqCst) as u8
}

/// The last thing that a process does, once all its output has been sent.
pub fn die_if_signalled() {
    match ENDING.load(SeqCst) {
        0 if interrupt::is_requested() => die_by(libc::SIGINT),
        0 => {}
        signal => die_by(signal),
    }
}

/// Runs `wait`, which no interrupt can end, while the process has no output to send. A fatal signal
/// then ends it at once, after `last_act`, which must be safe in a signal handler.
pub fn at_rest<T>(mut last_act: LastAct, wait: impl FnOnce() -> T) -> T {
    struct Withdrawal;
    impl Drop for Withdrawal {
        fn drop(&mut self) {
            // If a handler on another thread has taken the act, it must stay alive to the end.
            while LAST_ACT.swap(ptr::null_mut(), SeqCst).is_null() {
                thread::park();
            }
        }
    }
    LAST_ACT.store((&raw mut last_act).cast(), SeqCst);
    let _withdrawal = Withdrawal;
    die_if_at_rest();
    wait()
}

fn die_if_at_rest() {
    if is_ending() {
        // SAFETY: `at_rest` does not return once its act has been taken.
        if let Some(last_act) = unsafe { LAST_ACT.swap(ptr::null_mut(), SeqCst).as_ref() } {
            last_act();
            die_by(ENDING.load(SeqCst));
        }
    }
}

type Handler = extern "C" fn(c_int);

extern "C" fn ask(_: c_int) {
    deliver();
}

extern "C" fn insist(signal: c_int) {
    if deliver() >= INTERRUPTS_TO_KILL {
        die_by(signal);
    }
}

/// Only the first counts: `timeout`, for one, sends its signal twice.
extern "C" fn end(signal: c_int) {
    if ENDING.compare_exchange(0, signal, SeqCst, SeqCst).is_ok() {
        set_timer(CLEANUP_SECONDS, stop_cleanup);
        die_if_at_rest();
        deliver();
    }
}

extern "C" fn stop_cleanup(_: c_int) {
    set_timer(OUTPUT_SECONDS, give_up);
    interrupt::make_lasting();
    deliver();
}

extern "C" fn give_up(_: c_int) {
    die_by(ENDING.load(SeqCst));
}

fn set_timer(seconds: c_uint, handler: Handler) {
    set_action(libc::SIGALRM, handler as usize);
    // SAFETY: a handler may call it.
    unsafe { libc::alarm(seconds) };
}

fn has_default_action(signal: c_int) -> bool {
    // SAFETY: zero is a valid `sigaction`, and this call changes nothing else.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_DFL
    }
}

/// Without SA_RESTART, a call that is waiting returns.
fn set_action(signal: c_int, handler: libc::sighandler_t) {
    // SAFETY: zero is a valid `sigaction`, and the handlers do only what a handler may.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

fn die_by(signal: c_int) -> ! {
    set_action(signal, libc::SIG_DFL);
    // SAFETY: zero is a valid set, and a handler may make all of these calls.
    unsafe {
        let mut own: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut own);
        libc::sigaddset(&mut own, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &own, ptr::null_mut());
        libc::raise(signal);
        // The first process of a container cannot be killed so.
        libc::_exit(128 + signal)
    }
}
