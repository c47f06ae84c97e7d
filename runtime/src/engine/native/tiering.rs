//! When a code block becomes native code, and when that code is given up.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::{Assumption, Compiler, Entry, Invalidation, Native};
use crate::engine::mbalm::{Code, Frame, Progress};
use crate::engine::{Engine, Options, System};
use crate::store::stack_pointer;

/// A block whose loops have turned over this many calls is compiled for its next call first.
const CALLS_OF_SHORT_LOOPS: i32 = 4;

/// Each this much of the stack in use lets a guess fail once more.
const STACK_BYTES_PER_GUESS: usize = 8192;

/// A count that does not run out.
const NEVER: i32 = i32::MAX;

/// Compiling may compile callees to MBALM, which may break what was just assumed.
const ATTEMPTS: usize = 4;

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

pub(in crate::engine) struct Tiering {
    pub entry: Cell<usize>,
    calls_left: Cell<i32>,
    turns_left: Cell<i32>,
    pub(super) invalidations: Cell<u32>,
    pub(super) failed_speculations: Cell<u32>,
    /// Those that are valid.
    pub natives: RefCell<Vec<Rc<Native>>>,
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
}

#[inline(always)]
fn count_down(counter: &Cell<i32>) -> bool {
    counter.update(|left| left.wrapping_sub(1));
    counter.get() < 0
}

impl System {
    /// Lets hot code become native. Without a compiler it stays in the MBALM interpreter.
    pub fn set_compiler(&mut self, compiler: Box<dyn Compiler>) {
        if matches!(self.options.engine, Engine::Auto | Engine::Native) {
            self.native.compiler = Some(compiler);
        }
        for cause in Invalidation::ALL {
            self.cover_invalidations(cause, 0);
        }
    }

    pub(in crate::engine) fn sibling_compiler(&self) -> Option<Box<dyn Compiler>> {
        self.native.compiler.as_ref()?.sibling()
    }

    /// Gives `code` a native entry, if it can have one.
    #[cold]
    pub(in crate::engine) fn compile_entry(&mut self, code: &Code) -> bool {
        code.tiering.calls_left.set(NEVER);
        if code.entry().get() == 0
            && let Some(native) = self.translate(code, Entry::Call)
        {
            code.entry().set(native.translation.address);
        }
        code.entry().get() != 0
    }

    /// Goes on with the loop at `head` in native code, if it has turned often enough.
    pub(in crate::engine) fn try_on_stack_replacement(
        &mut self,
        frame: Frame,
        head: usize,
    ) -> Progress {
        let tiering = &frame.code.tiering;
        if tiering.turns_left.get() >= 0 {
            return Progress::At(head);
        }
        let existing = tiering
            .natives
            .borrow()
            .iter()
            .find(|native| native.entry == Entry::Loop(head))
            .cloned();
        let (calls_left, thresholds) = (tiering.calls_left.get(), Thresholds::of(&self.options));
        if existing.is_none() {
            tiering.calls_left.set(calls_left.min(0));
            if (1..thresholds.calls - CALLS_OF_SHORT_LOOPS).contains(&calls_left)
                && tiering.invalidations.get() == 0
            {
                tiering.turns_left.set(thresholds.turns);
                return Progress::At(head);
            }
        }
        let native = existing.or_else(|| self.translate(frame.code, Entry::Loop(head)));
        let Some(address) = native.map(|native| native.translation.address) else {
            tiering.turns_left.set(NEVER);
            return Progress::At(head);
        };
        // If the frame comes back, the interpreter watches a few turns to learn why.
        tiering.turns_left.set(thresholds.first_cooldown);
        self.replace_on_stack(frame, head, address)
    }

    /// Compiles `code` only so that its stages can be shown. The result is not installed.
    pub(in crate::engine) fn compile_for_listing(&mut self, code: &Code) {
        if let Some(code) = self.library.get(code.id).cloned()
            && let Some(mut compiler) = self.native.compiler.take()
        {
            compiler.compile(&mut self.inspector(), &code, Entry::Call);
            self.native.compiler = Some(compiler);
        }
    }

    fn translate(&mut self, code: &Code, entry: Entry) -> Option<Rc<Native>> {
        let code = self
            .library
            .get(code.id)
            .filter(|code| !code.is_retired())?
            .clone();
        let mut compiler = self.native.compiler.take()?;
        let arity = entry.arity(&code);
        let mut translation = None;
        if self.native.prepare_trampoline(&mut *compiler, arity) {
            for _ in 0..ATTEMPTS {
                let Some(attempt) = compiler.compile(&mut self.inspector(), &code, entry) else {
                    break;
                };
                if self.inspector().all_hold(&attempt.assumptions) {
                    translation = Some(attempt);
                    break;
                }
            }
        }
        self.native.compiler = Some(compiler);
        let native = Rc::new(Native {
            translation: translation?,
            code,
            entry,
            valid: Cell::new(true),
            wrong_guesses: Cell::new(0),
            reached: Cell::new(false),
            was_suspended: Cell::new(false),
        });
        self.install(&native);
        Some(native)
    }

    fn install(&mut self, native: &Rc<Native>) {
        for assumption in &native.translation.assumptions {
            match assumption {
                Assumption::Constant(name) => self.facts_mut(*name).constant_for.add(native),
                Assumption::Unseen(name) => self.facts_mut(*name).hidden_by.add(native),
                Assumption::Current(code) => code.dependents.borrow_mut().add(native),
            }
        }
        native.code.dependents.borrow_mut().add(native);
        native
            .code
            .tiering
            .natives
            .borrow_mut()
            .push(native.clone());
        self.native.register(native);
        self.witness_constants(native);
        self.library.note_made(4);
        match native.translation.is_precompiled {
            true => self.statistics.precompiled += 1,
            false => self.statistics.jit_compiled += 1,
        }
    }

    pub(super) fn count_wrong_guess(&mut self, native: &Rc<Native>) {
        native.wrong_guesses.update(|count| count + 1);
        // Giving the code up may deoptimise the whole stack, so a deep one tolerates more failures.
        let room = stack_pointer().saturating_sub(self.registers().stack_floor.get());
        let threshold = Thresholds::of(&self.options).wrong_guesses
            + self.current_stack_size().saturating_sub(room) / STACK_BYTES_PER_GUESS;
        if native.is_valid() && native.wrong_guesses.get() as usize > threshold {
            native
                .code
                .tiering
                .failed_speculations
                .update(|count| count + 1);
            self.invalidate(vec![native.clone()], Invalidation::WrongGuesses);
        }
    }

    /// Makes sure that none of `natives` runs another instruction of the program.
    pub(in crate::engine) fn invalidate(
        &mut self,
        mut natives: Vec<Rc<Native>>,
        cause: Invalidation,
    ) {
        natives.retain(|native| native.valid.replace(false));
        self.cover_invalidations(cause, natives.len());
        let first_cooldown = Thresholds::of(&self.options).first_cooldown;
        for native in &natives {
            let tiering = &native.code.tiering;
            tiering
                .natives
                .borrow_mut()
                .retain(|native| native.is_valid());
            let cooldown = first_cooldown << tiering.invalidations.get().min(18);
            tiering
                .invalidations
                .update(|count| count.saturating_add(1));
            tiering.turns_left.set(cooldown);
            if native.entry == Entry::Call {
                tiering.entry.set(0);
                tiering.calls_left.set(cooldown);
            }
            self.native.witnesses.forget(native);
            self.statistics.invalidations += 1;
        }
        if !natives.is_empty() {
            self.deoptimise_invalid();
        }
        if natives.iter().any(|native| native.was_suspended.get()) {
            self.deoptimise_suspended();
        }
    }
}
