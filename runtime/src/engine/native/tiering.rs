//! Compiling a hot code block or loop, and giving its native code up if it keeps guessing wrong.

use std::rc::Rc;

use super::{Compiler, Inspector};
use crate::engine::code::{Code, Entry, Invalidation, LoopEntry, Native};
use crate::engine::mbalm::{Frame, Progress};
use crate::engine::{Engine, System};

/// Compiling may compile callees to MBALM, which may break what was just assumed.
const ATTEMPTS: usize = 4;

impl System {
    /// Lets hot code become native. Without a compiler it stays in the MBALM interpreter.
    pub fn set_compiler(&mut self, compiler: Box<dyn Compiler>) {
        if matches!(self.options().engine, Engine::Auto | Engine::Native) {
            self.native.compiler = Some(compiler);
        }
        for cause in Invalidation::ALL {
            self.cover_invalidations(cause, 0);
        }
    }

    pub fn inspector(&mut self) -> Inspector<'_> {
        Inspector::new(self)
    }

    /// Puts a compiler in front of the present one, if the engine is to run native code at all.
    pub fn wrap_compiler(
        &mut self,
        wrap: impl FnOnce(Option<Box<dyn Compiler>>) -> Box<dyn Compiler>,
    ) {
        let compiler = wrap(self.native.compiler.take());
        self.set_compiler(compiler);
    }

    /// Gives `code` a native entry, if it can have one.
    #[cold]
    pub(in crate::engine) fn compile_entry(&mut self, code: &Code) -> bool {
        code.tiering.stop_counting_calls();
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
        let native = match tiering.loop_entry(head, self.options()) {
            LoopEntry::Interpret => return Progress::At(head),
            LoopEntry::Existing(native) => Some(native),
            LoopEntry::Compile => self.translate(frame.code, Entry::Loop(head)),
        };
        let Some(address) = native.map(|native| native.translation.address) else {
            tiering.stop_counting_turns();
            return Progress::At(head);
        };
        tiering.note_loop_entered(self.options());
        self.replace_on_stack(frame, head, address)
    }

    /// Compiles `code` only so that its stages can be shown. The result is not installed.
    pub(in crate::engine) fn compile_for_listing(&mut self, code: &Code) {
        if let Some(code) = self.code_cache.get(code.id).cloned()
            && let Some(mut compiler) = self.native.compiler.take()
        {
            compiler.compile(&mut self.inspector(), &code, Entry::Call);
            self.native.compiler = Some(compiler);
        }
    }

    fn translate(&mut self, code: &Code, entry: Entry) -> Option<Rc<Native>> {
        let code = self
            .code_cache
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
                if self.assumptions.all_hold(&attempt.assumptions) {
                    translation = Some(attempt);
                    break;
                }
            }
        }
        self.native.compiler = Some(compiler);
        let native = Rc::new(Native::new(translation?, code, entry));
        self.install(&native);
        Some(native)
    }

    fn install(&mut self, native: &Rc<Native>) {
        self.assumptions.add_dependent(native);
        native.code.tiering.add_native(native.clone());
        self.stack.native.code.register(native);
        if self.options().asserts_facts {
            (self.stack.native.code).copy_constants(native, self.store.heap.registers());
        }
        self.code_cache.note_made(4);
        match native.translation.is_precompiled {
            true => self.statistics.precompiled += 1,
            false => self.statistics.jit_compiled += 1,
        }
    }

    pub(super) fn count_wrong_guess(&mut self, native: &Rc<Native>) {
        let (tiering, stack_bytes) = (&native.code.tiering, self.stack.bytes_in_use());
        if tiering.count_wrong_guess(native, stack_bytes, self.options()) {
            self.invalidate(vec![native.clone()], Invalidation::WrongGuesses);
        }
    }
}
