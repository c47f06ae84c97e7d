//! The code blocks of a system: finding the one for a list, and dropping it when the list changes
//! or dies.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::call_cache::CallCache;
use super::mbalm::{self, Code, CodeId, CodeRef, Role};
use super::native::{Invalidation, NativeState, NativeStatus};
use super::{Engine, Stage, System};
use crate::heap::{AddressTable, Collector, Generation, SharedRegisters};
use crate::item::{Name, Pair};

/// How often a list without loops is interpreted before it is compiled. A form is often made for
/// one use, so it waits longer.
const PROCEDURE_THRESHOLD: u8 = 2;
const FORM_THRESHOLD: u8 = 8;

enum Standing {
    Interpreted { uses: u8 },
    Compiled(Rc<Code>),
    Uncompilable,
}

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

pub(super) struct Library {
    pub cache: CallCache,
    registers: SharedRegisters,
    /// Every code block that may yet run, which includes retired ones that are still running.
    codes: FxHashMap<CodeId, Rc<Code>>,
    /// Those made since the last collection: only they can hold young items.
    young: Vec<CodeId>,
    next_id: u64,
    made_since_major: usize,
    /// By role: procedures, forms, parts.
    standings: [AddressTable<Standing>; 3],
    watchers: AddressTable<SmallVec<[CodeId; 2]>>,
}

impl Library {
    pub fn new(registers: &SharedRegisters) -> Library {
        Library {
            cache: CallCache::new(registers),
            registers: registers.clone(),
            codes: FxHashMap::default(),
            young: Vec::new(),
            next_id: 0,
            made_since_major: 0,
            standings: Default::default(),
            watchers: AddressTable::default(),
        }
    }

    pub fn get(&self, id: CodeId) -> Option<&Rc<Code>> {
        self.codes.get(&id)
    }

    pub fn all(&self) -> impl Iterator<Item = &Code> {
        self.codes.values().map(|code| &**code)
    }

    pub fn users_of_builtin(&self, name: Name) -> Vec<Rc<Code>> {
        self.codes
            .values()
            .filter(|code| code.names.builtins.contains(&name))
            .cloned()
            .collect()
    }

    /// Code takes memory that the heap does not count, so making a lot asks for a collection.
    pub fn note_made(&mut self, weight: usize) {
        self.made_since_major += weight;
        if self.wants_collection() {
            self.registers.request_attention();
        }
    }

    pub fn wants_collection(&self) -> bool {
        self.made_since_major > 2000 + self.codes.len() / 2
    }

    /// Traces the code that can still run, and gives back the dead code. `drain` keeps all that the
    /// roots so far lead to.
    pub fn trace(
        &mut self,
        collector: &mut Collector,
        native: &mut NativeState,
        mut drain: impl FnMut(&mut Collector, &NativeState),
    ) -> Vec<Rc<Code>> {
        let young = std::mem::take(&mut self.young);
        let dead = match collector.generation() {
            Generation::Minor => {
                young
                    .iter()
                    .filter_map(|id| self.codes.get(id))
                    .for_each(|code| code.trace(collector));
                drain(collector, native);
                Vec::new()
            }
            Generation::Major => self.trace_live(collector, native, drain),
        };
        self.cache.clear();
        for table in &mut self.standings {
            table.follow(collector, |_, _, _| {});
        }
        self.watchers.follow_watched(collector);
        dead
    }

    /// A code block refers to its own list, so it must not be what keeps the list alive. It is
    /// traced only once something else has reached the list, or the block itself.
    fn trace_live(
        &mut self,
        collector: &mut Collector,
        native: &mut NativeState,
        mut drain: impl FnMut(&mut Collector, &NativeState),
    ) -> Vec<Rc<Code>> {
        self.made_since_major = 0;
        let mut undecided: Vec<Rc<Code>> = self.codes.values().cloned().collect();
        loop {
            drain(collector, native);
            let is_live = |code: &mut Rc<Code>| {
                code.reached.get()
                    || (!code.is_retired() && collector.survivor(code.source()).is_some())
            };
            let live: Vec<Rc<Code>> = undecided.extract_if(.., is_live).collect();
            if live.is_empty() {
                break;
            }
            for code in live {
                code.trace(collector);
                code.natives()
                    .iter()
                    .for_each(|native| native.mark_reached());
            }
        }
        for code in &undecided {
            self.codes.remove(&code.id);
            code.forget_natives();
        }
        self.codes.values().for_each(|code| code.reached.set(false));
        native.sweep();
        undecided
    }
}

impl Drop for Library {
    /// A code block and its native code own each other.
    fn drop(&mut self) {
        self.codes
            .values()
            .for_each(|code| drop(code.forget_natives()));
    }
}

impl System {
    /// The code for `source`, once it has been used enough to deserve some.
    pub(super) fn code_if_warm(&mut self, source: Pair, role: Role) -> Option<CodeRef> {
        let threshold = match (self.options.engine, role) {
            (Engine::Xlisp, _) => return None,
            (Engine::Mbalm | Engine::Native, _) => 0,
            (Engine::Auto, Role::Procedure) => PROCEDURE_THRESHOLD,
            (Engine::Auto, _) => FORM_THRESHOLD,
        };
        if role == Role::Command {
            let is_worthwhile = threshold == 0 || mbalm::has_loop(source);
            return is_worthwhile
                .then(|| self.compile_block(source, role))?
                .map(|code| CodeRef::of(&code));
        }
        let standings = &mut self.library.standings[role as usize];
        match standings.get_mut(source) {
            Some(Standing::Interpreted { uses }) if *uses < threshold => *uses += 1,
            None if threshold > 0 && !mbalm::has_loop(source) => {
                standings.insert(&self.store.heap, source, Standing::Interpreted { uses: 1 });
            }
            _ => return self.code_for(source, role),
        }
        None
    }

    /// The code for `source`, compiled now if need be. It does not collect.
    pub(super) fn code_for(&mut self, source: Pair, role: Role) -> Option<CodeRef> {
        let code = match self.library.standings[role as usize].get(source) {
            Some(Standing::Compiled(code)) => CodeRef::of(code),
            Some(Standing::Uncompilable) => return None,
            _ => {
                let code = self.compile_block(source, role);
                let standing = code
                    .clone()
                    .map_or(Standing::Uncompilable, Standing::Compiled);
                self.library.standings[role as usize].insert(&self.store.heap, source, standing);
                CodeRef::of(code.as_deref()?)
            }
        };
        if role == Role::Form {
            self.library.cache.add_form(source.item(), code);
        }
        Some(code)
    }

    pub(super) fn compile_block(&mut self, source: Pair, role: Role) -> Option<Rc<Code>> {
        let id = CodeId(self.library.next_id);
        let (code, pairs_read) = mbalm::compile(self, id, source, role)?;
        let code = Rc::new(code);
        let library = &mut self.library;
        library.next_id += 1;
        library.codes.insert(id, code.clone());
        library.young.push(id);
        // A command runs once, and a running call need not see an edit.
        if role != Role::Command {
            library.note_made(1);
            for pair in pairs_read {
                let mut watchers = library.watchers.remove(pair).unwrap_or_default();
                // Many blocks may share a pair, and one block may read it many times.
                if watchers.len() == watchers.capacity() {
                    watchers.retain(|id| library.codes.get(id).is_some_and(|it| !it.is_retired()));
                    watchers.reserve(watchers.len());
                }
                if watchers.last() != Some(&id) {
                    watchers.push(id);
                }
                library.watchers.insert(&self.store.heap, pair, watchers);
                self.store.heap.set_watched(pair, true);
            }
        }
        self.statistics.mbalm_compiled += 1;
        self.dump(Stage::Mbalm, |system| system.mbalm_listing(&code));
        self.announce(&code);
        Some(code)
    }

    pub fn tier(&self, procedure: Pair) -> Tier {
        let uses = match self.library.standings[Role::Procedure as usize].get(procedure) {
            _ if self.debugging.traces.include(procedure) => return Tier::Traced,
            Some(Standing::Compiled(code)) => return Tier::Compiled(self.native_status(code)),
            Some(Standing::Uncompilable) => return Tier::Uncompilable,
            Some(Standing::Interpreted { uses }) => *uses,
            None => 0,
        };
        let waits = self.options.engine == Engine::Auto && !mbalm::has_loop(procedure);
        Tier::Cold {
            calls_to_wait: if waits { PROCEDURE_THRESHOLD - uses } else { 0 },
        }
    }

    /// Sends every later call of `procedure` to the list interpreter.
    pub(super) fn forbid_compiling(&mut self, procedure: Pair) {
        let role = Role::Procedure as usize;
        if let Some(Standing::Compiled(code)) = self.library.standings[role].remove(procedure) {
            self.retire(&code);
        }
        self.library.standings[role].insert(&self.store.heap, procedure, Standing::Uncompilable);
    }

    pub(super) fn allow_compiling(&mut self, procedure: Pair) {
        self.library.standings[Role::Procedure as usize].remove(procedure);
    }

    /// Frees the code of a command that has finished.
    pub(super) fn discard_command(&mut self, id: CodeId) {
        if let Some(code) = self.library.codes.remove(&id) {
            code.forget_natives()
                .iter()
                .for_each(|native| self.native.forget(native));
            self.withdraw(&code);
        }
    }

    pub(super) fn retire_edited_code(&mut self) {
        for pair in self.store.heap.take_edited() {
            let watchers = self.library.watchers.remove(pair).unwrap_or_default();
            for id in watchers
                .into_iter()
                .chain(self.conversions.drop_edited(pair))
            {
                if let Some(code) = self.library.get(id).cloned() {
                    self.retire(&code);
                }
            }
        }
    }

    /// Lets no new call use `code`.
    pub(super) fn retire(&mut self, code: &Code) {
        if !code.retired.replace(true) && code.role != Role::Command {
            self.library.standings[code.role as usize].remove(code.source());
            self.library.cache.clear();
        }
        let dependents = code.dependents.borrow_mut().take();
        self.invalidate(dependents, Invalidation::CodeRetired);
    }
}
