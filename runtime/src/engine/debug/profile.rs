//! The profiler. A timer asks for attention, and the next safepoint charges the processor time
//! since the last sample to the procedures that are running. The code itself is not changed.

use std::cmp::Reverse;
use std::fmt;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::poll_word::PollWord;
use crate::engine::System;
use crate::heap::SharedRegisters;
use crate::host::processor_time;

const INTERVAL: Duration = Duration::from_millis(1);

/// The program runs this many times as long as a sample took before there is another. Sampling a
/// deep stack is slow.
const WORK_PER_SAMPLE: u32 = 10;

const OUTSIDE: &str = "(outside any procedure)";

#[derive(Default)]
pub struct Profile {
    rows: FxHashMap<String, Times>,
    elapsed: Duration,
    samples: usize,
}

#[derive(Clone, Copy, Default)]
struct Times {
    /// In the procedure's own code, and the built-ins that it called.
    own: Duration,
    /// With the procedures that it called, too.
    total: Duration,
}

pub(super) struct Profiler {
    profile: Profile,
    timer: Timer,
    /// The processor time that has been accounted for.
    charged: Duration,
    rests_until: Instant,
}

struct Timer {
    has_fired: Arc<AtomicBool>,
    /// The thread ends when the sender is dropped.
    thread: Option<(Sender<()>, JoinHandle<()>)>,
    _registers: SharedRegisters,
}

impl Timer {
    fn start(registers: &SharedRegisters) -> io::Result<Timer> {
        let (has_fired, poll_word) = (Arc::new(AtomicBool::new(false)), PollWord::of(registers));
        let (flag, (sender, receiver)) = (Arc::clone(&has_fired), mpsc::channel());
        let thread = thread::Builder::new().spawn(move || {
            while receiver.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                flag.store(true, Ordering::SeqCst);
                // SAFETY: the timer keeps the registers until this thread has ended.
                unsafe { poll_word.arm() };
            }
        })?;
        Ok(Timer {
            has_fired,
            thread: Some((sender, thread)),
            _registers: registers.clone(),
        })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

impl System {
    /// Runs `body`, and says where its time went. A profile already under way misses that time.
    pub fn profile<T>(&mut self, body: impl FnOnce(&mut System) -> T) -> io::Result<(T, Profile)> {
        let outer = self.debugging.profiler.replace(Profiler {
            profile: Profile::default(),
            timer: Timer::start(self.store.heap.registers())?,
            charged: processor_time(),
            rests_until: Instant::now(),
        });
        let result = body(self);
        let profiler = std::mem::replace(&mut self.debugging.profiler, outer);
        if let Some(outer) = &mut self.debugging.profiler {
            outer.charged = processor_time();
        }
        Ok((result, profiler.expect("it was put there").profile))
    }

    pub(in crate::engine) fn sample_if_due(&mut self) {
        let is_due = |profiler: &mut Profiler| {
            profiler.timer.has_fired.swap(false, Ordering::SeqCst)
                && Instant::now() >= profiler.rests_until
        };
        if let Some(mut profiler) = self.debugging.profiler.take_if(is_due) {
            let now = processor_time();
            let (elapsed, titles) = (now - profiler.charged, self.running_titles());
            profiler.profile.charge(elapsed, titles);
            profiler.charged = processor_time();
            profiler.rests_until = Instant::now() + (profiler.charged - now) * WORK_PER_SAMPLE;
            self.debugging.profiler = Some(profiler);
        }
    }

    /// What each running procedure is called, once each, the innermost first.
    fn running_titles(&self) -> Vec<String> {
        let (mut seen, mut titles) = (FxHashSet::default(), Vec::new());
        self.each_running_procedure(|procedure| {
            if seen.insert(procedure) {
                let title = self.procedure_title(procedure);
                if !titles.contains(&title) {
                    titles.push(title);
                }
            }
        });
        if titles.is_empty() {
            titles.push(OUTSIDE.to_owned());
        }
        titles
    }
}

impl Profile {
    fn charge(&mut self, elapsed: Duration, titles: Vec<String>) {
        self.samples += 1;
        self.elapsed += elapsed;
        for (depth, title) in titles.into_iter().enumerate() {
            let times = self.rows.entry(title).or_default();
            times.total += elapsed;
            if depth == 0 {
                times.own += elapsed;
            }
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.elapsed.is_zero() {
            return writeln!(out, "The run was too short to profile.");
        }
        let mut rows: Vec<_> = self.rows.iter().collect();
        rows.sort_by_key(|(title, times)| (Reverse((times.own, times.total)), *title));
        writeln!(out, "{:>18}{:>18}  procedure", "own time", "with callees")?;
        for (title, times) in rows {
            for time in [times.own, times.total] {
                let share = 100.0 * time.div_duration_f64(self.elapsed);
                write!(out, "{:>9.3} s {share:>5.1}%", time.as_secs_f64())?;
            }
            writeln!(out, "  {title}")?;
        }
        let (samples, seconds) = (self.samples, self.elapsed.as_secs_f64());
        writeln!(out, "{seconds:>9.3} s in {samples} samples")
    }
}
