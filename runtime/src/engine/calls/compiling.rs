//! Finding or making the code block for a list, and the converted form of a lexical one.

use std::rc::Rc;

use crate::engine::code::{Code, CodeId, CodeRef, Role, listing};
use crate::engine::code_cache::CacheEntry;
use crate::engine::lexical::{Request, convert_source};
use crate::engine::native::NativeStatus;
use crate::engine::{Engine, Stage, System, mbalm};
use crate::item::Pair;
use crate::store::Outcome;

/// Which engine would run the next call of a procedure.
pub enum Tier {
    /// The list interpreter, for this many more calls.
    Cold {
        calls_to_wait: u8,
    },
    /// The list interpreter, for as long as it is traced.
    Traced,
    /// The list interpreter: it is malformed, or too large.
    Uncompilable,
    Compiled(NativeStatus),
}

impl System {
    /// The code for `source`, once it has been used enough to deserve some.
    pub(super) fn code_if_warm(&mut self, source: Pair, role: Role) -> Option<CodeRef> {
        let engine = self.options().engine;
        if !(self.code_cache).count_use(&self.store.heap, source, role, engine) {
            return None;
        }
        match role {
            Role::Command => Some(CodeRef::of(&*self.compile_block(source, role)?)),
            _ => self.code_for(source, role),
        }
    }

    /// The code for `source`, compiled now if need be. It does not collect.
    pub(in crate::engine) fn code_for(&mut self, source: Pair, role: Role) -> Option<CodeRef> {
        let code = match self.code_cache.entry(source, role) {
            Some(CacheEntry::Compiled(code)) => CodeRef::of(code),
            Some(CacheEntry::Uncompilable) => return None,
            _ => {
                let code = self.compile_block(source, role);
                let entry = (code.clone()).map_or(CacheEntry::Uncompilable, CacheEntry::Compiled);
                (self.code_cache).set_entry(&self.store.heap, source, role, entry);
                CodeRef::of(code.as_deref()?)
            }
        };
        if role == Role::Form {
            self.code_cache.calls().add_form(source.item(), code);
        }
        Some(code)
    }

    pub(in crate::engine) fn compile_block(
        &mut self,
        source: Pair,
        role: Role,
    ) -> Option<Rc<Code>> {
        let (code, pairs_read) = mbalm::compile(self, self.code_cache.next_id(), source, role)?;
        let code = Rc::new(code);
        self.code_cache.add(&mut self.store.heap, &code, pairs_read);
        self.statistics.mbalm_compiled += 1;
        self.dump(Stage::Mbalm, |system| system.mbalm_listing(&code));
        self.declare_names(&code);
        Some(code)
    }

    /// Compiles the LAMBDA, FLAMBDA or NLAMBDA list `procedure` now, as far as the engine goes.
    pub fn compile_now(&mut self, procedure: Pair) {
        if self.options().engine != Engine::Xlisp
            && let Some(code) = self.code_for(procedure, Role::Procedure)
        {
            self.compile_entry(code.get());
        }
    }

    /// Frees the code of a command that has finished.
    pub(super) fn discard_command(&mut self, id: CodeId) {
        if let Some(code) = self.code_cache.remove(id) {
            for native in code.tiering.take_natives() {
                self.stack.native.code.forget(&native);
            }
            self.assumptions.remove_block(&code);
        }
    }

    /// What closure conversion makes of `source`. The code block `user` is retired when that
    /// changes. What it has to go through is added to `work`. It does not collect.
    pub(in crate::engine) fn converted(
        &mut self,
        source: Pair,
        request: &Request,
        user: Option<CodeId>,
        work: &mut usize,
    ) -> Outcome<Pair> {
        if self.conversions.find(source, request).is_none() {
            let (result, pairs_read) =
                convert_source(&mut self.store, &self.builtins, source, request, work)?;
            let heap = &mut self.store.heap;
            (self.conversions).add(heap, source, request.clone(), result, pairs_read);
            self.code_cache.note_made(1);
        }
        let conversion = self.conversions.find(source, request);
        let conversion = conversion.expect("it has been made");
        if let Some(user) = user {
            conversion.add_user(user, |id| self.code_cache.is_current(id));
        }
        Ok(conversion.result())
    }

    pub fn tier(&self, procedure: Pair) -> Tier {
        match self.code_cache.entry(procedure, Role::Procedure) {
            _ if self.traces.include(procedure) => Tier::Traced,
            Some(CacheEntry::Compiled(code)) => Tier::Compiled(NativeStatus::of(self, code)),
            Some(CacheEntry::Uncompilable) => Tier::Uncompilable,
            Some(CacheEntry::Interpreted { .. }) | None => Tier::Cold {
                calls_to_wait: self
                    .code_cache
                    .calls_to_wait(procedure, self.options().engine),
            },
        }
    }

    /// The MBALM of `procedure`, or a later stage as it would be made now. `None` if the procedure
    /// cannot reach that stage.
    pub fn listing(&mut self, procedure: Pair, stage: Stage) -> Option<String> {
        let code = self.code_for(procedure, Role::Procedure)?.get();
        if stage == Stage::Mbalm {
            return Some(self.mbalm_listing(code));
        }
        self.listings.start_capture(stage);
        self.compile_for_listing(code);
        self.listings.finish_capture()
    }

    fn mbalm_listing(&self, code: &Code) -> String {
        let name = self.display_names().of_code(code);
        format!("{name}\n{}", listing(&self.store, code))
    }
}
