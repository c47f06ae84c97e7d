//! The counters that say when a code block becomes native code, and when that code is given up.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::{Entry, Native};
use crate::engine::{Engine, Options};

/// A block whose loops have turned over this many calls is compiled for its next call first.
const CALLS_OF_SHORT_LOOPS: i32 = 4;

/// Each this much of the stack in use lets a guess fail once more.
const STACK_BYTES_PER_GUESS: usize = 8192;

/// A count that does not run out.
const NEVER: i32 = i32::MAX;

struct Thresholds {
    calls: i32,
    turns: i32,
    /// The wait after the first invalidation. It doubles each time, so nothing recompiles for ever.
    first_cooldown: i32,
    /// How often a guess may fail before the code is made again from what has been seen since.
    wrong_guesses: usize,
}

impl Thresholds {
    fn of(options: &Options) -> Thresholds {
        let calls = i32::from(options.hot_after);
        Thresholds {
            calls,
            turns: 2 * calls,
            first_cooldown: (calls / 20).max(2),
            wrong_guesses: (calls as usize / 30).max(1),
        }
    }
}

pub struct Tiering {
    /// The address of the native code for a call, or 0.
    pub(super) entry: Cell<usize>,
    calls_left: Cell<i32>,
    turns_left: Cell<i32>,
    invalidations: Cell<u32>,
    failed_speculations: Cell<u32>,
    /// Those that are valid.
    natives: RefCell<Vec<Rc<Native>>>,
}

impl Tiering {
    pub fn new(options: &Options) -> Tiering {
        let (calls, turns) = match (options.engine, Thresholds::of(options)) {
            (Engine::Native, _) => (0, 0),
            (_, thresholds) => (thresholds.calls, thresholds.turns),
        };
        Tiering {
            entry: Cell::new(0),
            calls_left: Cell::new(calls),
            turns_left: Cell::new(turns),
            invalidations: Cell::new(0),
            failed_speculations: Cell::new(options.failed_speculations),
            natives: RefCell::default(),
        }
    }

    /// `None` once compiling has been tried.
    pub fn calls_to_wait(&self) -> Option<u32> {
        let left = self.calls_left.get();
        (left < NEVER / 2).then(|| left.max(0) as u32)
    }

    /// Whether it is time for native code.
    #[inline(always)]
    pub fn count_call(&self) -> bool {
        count_down(&self.calls_left)
    }

    #[inline(always)]
    pub fn count_turn(&self) -> bool {
        count_down(&self.turns_left)
    }

    /// Only an invalidation starts the count again.
    pub fn stop_counting_calls(&self) {
        self.calls_left.set(NEVER);
    }

    pub fn stop_counting_turns(&self) {
        self.turns_left.set(NEVER);
    }

    /// Decides how the loop at `head` is to go on.
    pub fn loop_entry(&self, head: usize, options: &Options) -> LoopEntry {
        if self.turns_left.get() >= 0 {
            return LoopEntry::Interpret;
        }
        let natives = self.natives.borrow();
        if let Some(native) = natives.iter().find(|it| it.entry == Entry::Loop(head)) {
            return LoopEntry::Existing(native.clone());
        }
        let (calls_left, thresholds) = (self.calls_left.get(), Thresholds::of(options));
        self.calls_left.set(calls_left.min(0));
        if (1..thresholds.calls - CALLS_OF_SHORT_LOOPS).contains(&calls_left)
            && self.invalidations.get() == 0
        {
            self.turns_left.set(thresholds.turns);
            return LoopEntry::Interpret;
        }
        LoopEntry::Compile
    }

    /// If the frame comes back from native code, the interpreter watches a few turns to learn why.
    pub fn note_loop_entered(&self, options: &Options) {
        self.turns_left.set(Thresholds::of(options).first_cooldown);
    }

    pub fn add_native(&self, native: Rc<Native>) {
        self.natives.borrow_mut().push(native);
    }

    pub fn natives(&self) -> Vec<Rc<Native>> {
        self.natives.borrow().clone()
    }

    /// For a code block that is being freed.
    pub fn take_natives(&self) -> Vec<Rc<Native>> {
        self.natives.take()
    }

    /// Counts a failed guard of `native`, and says whether it is time to give that code up. That
    /// may deoptimise the whole stack, so the more `stack_bytes` are in use, the longer it waits.
    pub fn count_wrong_guess(
        &self,
        native: &Native,
        stack_bytes: usize,
        options: &Options,
    ) -> bool {
        let tolerated = Thresholds::of(options).wrong_guesses + stack_bytes / STACK_BYTES_PER_GUESS;
        let is_too_many = native.count_wrong_guess() > tolerated && native.is_valid();
        if is_too_many {
            self.failed_speculations.update(|count| count + 1);
        }
        is_too_many
    }

    /// Drops `native`, which is no longer valid, and starts the wait for its successor.
    pub fn note_invalidated(&self, native: &Native, options: &Options) {
        self.natives.borrow_mut().retain(|native| native.is_valid());
        let cooldown = Thresholds::of(options).first_cooldown << self.invalidations.get().min(18);
        self.invalidations.update(|count| count.saturating_add(1));
        self.turns_left.set(cooldown);
        if native.entry == Entry::Call {
            self.entry.set(0);
            self.calls_left.set(cooldown);
        }
    }

    /// How many of its native functions have been given up, for any reason.
    pub fn invalidations(&self) -> u32 {
        self.invalidations.get()
    }

    /// How many have been given up because their guards kept failing.
    pub fn failed_speculations(&self) -> u32 {
        self.failed_speculations.get()
    }
}

/// How a loop goes on, once its turns have been counted.
pub enum LoopEntry {
    Interpret,
    Existing(Rc<Native>),
    Compile,
}

#[inline(always)]
fn count_down(counter: &Cell<i32>) -> bool {
    counter.update(|left| left.wrapping_sub(1));
    counter.get() < 0
}
