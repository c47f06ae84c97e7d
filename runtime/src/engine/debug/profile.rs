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

use super::display_names::DisplayNames;
use super::frames::each_running_procedure;
use super::poll_word::PollWord;
use crate::engine::stacks::CallStack;
use crate::heap::SharedRegisters;
use crate::host::processor_time;
use crate::store::Store;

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

/// The profiles under way. Only the last is sampled, and the others miss that time.
#[derive(Default)]
pub struct Profiler(Vec<Sampling>);

struct Sampling {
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

impl Profiler {
    pub fn start(&mut self, registers: &SharedRegisters) -> io::Result<()> {
        self.0.push(Sampling {
            profile: Profile::default(),
            timer: Timer::start(registers)?,
            charged: processor_time(),
            rests_until: Instant::now(),
        });
        Ok(())
    }

    pub fn finish(&mut self) -> Profile {
        let finished = self.0.pop().expect("it was started");
        if let Some(outer) = self.0.last_mut() {
            outer.charged = processor_time();
        }
        finished.profile
    }

    pub fn sample_if_due(&mut self, store: &Store, stack: &CallStack) {
        if let Some(sampling) = self.0.last_mut()
            && sampling.timer.has_fired.swap(false, Ordering::SeqCst)
            && Instant::now() >= sampling.rests_until
        {
            let now = processor_time();
            (sampling.profile).charge(now - sampling.charged, running_names(store, stack));
            sampling.charged = processor_time();
            sampling.rests_until = Instant::now() + (sampling.charged - now) * WORK_PER_SAMPLE;
        }
    }
}

/// What each running procedure is called, once each, the innermost first.
fn running_names(store: &Store, stack: &CallStack) -> Vec<String> {
    let (mut seen, mut names) = (FxHashSet::default(), Vec::new());
    each_running_procedure(stack, |procedure| {
        if seen.insert(procedure) {
            let name = DisplayNames::new(store, &stack.bindings).of_procedure(procedure);
            if !names.contains(&name) {
                names.push(name);
            }
        }
    });
    if names.is_empty() {
        names.push(OUTSIDE.to_owned());
    }
    names
}

impl Profile {
    fn charge(&mut self, elapsed: Duration, names: Vec<String>) {
        self.samples += 1;
        self.elapsed += elapsed;
        for (depth, name) in names.into_iter().enumerate() {
            let times = self.rows.entry(name).or_default();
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
        rows.sort_by_key(|(name, times)| (Reverse((times.own, times.total)), *name));
        writeln!(out, "{:>18}{:>18}  procedure", "own time", "with callees")?;
        for (name, times) in rows {
            for time in [times.own, times.total] {
                let share = 100.0 * time.div_duration_f64(self.elapsed);
                write!(out, "{:>9.3} s {share:>5.1}%", time.as_secs_f64())?;
            }
            writeln!(out, "  {name}")?;
        }
        let (samples, seconds) = (self.samples, self.elapsed.as_secs_f64());
        writeln!(out, "{seconds:>9.3} s in {samples} samples")
    }
}
