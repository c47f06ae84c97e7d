//! The code blocks of a system: finding the one for a list, and dropping it when the list changes
//! or dies.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::call_cache::CallCache;
use crate::engine::Engine;
use crate::engine::code::shapes::has_loop;
use crate::engine::code::{Code, CodeId, Native, Role};
use crate::heap::{AddressTable, Collector, Generation, Heap, SharedRegisters};
use crate::item::{Name, Pair};

/// How often a list without loops is interpreted before it is compiled. A form is often made for
/// one use, so it waits longer.
const PROCEDURE_THRESHOLD: u8 = 2;
const FORM_THRESHOLD: u8 = 8;

/// What is known of a list that has been run.
pub enum CacheEntry {
    Interpreted { uses: u8 },
    Compiled(Rc<Code>),
    Uncompilable,
}

pub struct CodeCache {
    calls: CallCache,
    registers: SharedRegisters,
    /// Every code block that may yet run, which includes retired ones that are still running.
    codes: FxHashMap<CodeId, Rc<Code>>,
    /// Those made since the last collection: only they can hold young items.
    young: Vec<CodeId>,
    next_id: u64,
    made_since_major: usize,
    /// By role: procedures, forms, parts.
    entries: [AddressTable<CacheEntry>; 3],
    /// For each pair, the blocks that an edit to it would make wrong.
    watchers: AddressTable<SmallVec<[CodeId; 2]>>,
}

impl CodeCache {
    pub fn new(registers: &SharedRegisters) -> CodeCache {
        CodeCache {
            calls: CallCache::new(registers),
            registers: registers.clone(),
            codes: FxHashMap::default(),
            young: Vec::new(),
            next_id: 0,
            made_since_major: 0,
            entries: Default::default(),
            watchers: AddressTable::default(),
        }
    }

    #[inline(always)]
    pub fn calls(&self) -> &CallCache {
        &self.calls
    }

    pub fn is_current(&self, id: CodeId) -> bool {
        self.get(id).is_some_and(|code| !code.is_retired())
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

    /// Counts a use of `source`, and says whether it has been used enough to deserve a code block.
    #[inline]
    pub fn count_use(&mut self, heap: &Heap, source: Pair, role: Role, engine: Engine) -> bool {
        let threshold = match (engine, role) {
            (Engine::Xlisp, _) => return false,
            (Engine::Mbalm | Engine::Native, _) => 0,
            (Engine::Auto, Role::Procedure) => PROCEDURE_THRESHOLD,
            (Engine::Auto, _) => FORM_THRESHOLD,
        };
        if role == Role::Command {
            return threshold == 0 || has_loop(source);
        }
        let entries = &mut self.entries[role as usize];
        match entries.get_mut(source) {
            Some(CacheEntry::Interpreted { uses }) if *uses < threshold => *uses += 1,
            None if threshold > 0 && !has_loop(source) => {
                entries.insert(heap, source, CacheEntry::Interpreted { uses: 1 });
            }
            _ => return true,
        }
        false
    }

    /// How many more calls of `procedure`, which has no code block, will be interpreted.
    pub fn calls_to_wait(&self, procedure: Pair, engine: Engine) -> u8 {
        match self.entry(procedure, Role::Procedure) {
            _ if engine != Engine::Auto || has_loop(procedure) => 0,
            Some(CacheEntry::Interpreted { uses }) => PROCEDURE_THRESHOLD - uses,
            _ => PROCEDURE_THRESHOLD,
        }
    }

    /// A command has no entry, since it runs once.
    #[inline]
    pub fn entry(&self, source: Pair, role: Role) -> Option<&CacheEntry> {
        self.entries[role as usize].get(source)
    }

    pub fn set_entry(&mut self, heap: &Heap, source: Pair, role: Role, entry: CacheEntry) {
        self.entries[role as usize].insert(heap, source, entry);
    }

    pub fn remove_entry(&mut self, source: Pair, role: Role) -> Option<CacheEntry> {
        self.entries[role as usize].remove(source)
    }

    /// The id that the next block to be added must have.
    pub fn next_id(&self) -> CodeId {
        CodeId(self.next_id)
    }

    /// Takes in a new block, and has the write barrier watch the pairs that it was made from.
    pub fn add(&mut self, heap: &mut Heap, code: &Rc<Code>, pairs_read: Vec<Pair>) {
        let id = code.id;
        self.next_id += 1;
        self.codes.insert(id, code.clone());
        self.young.push(id);
        // A command runs once, and a running call need not see an edit.
        if code.role != Role::Command {
            self.note_made(1);
            for pair in pairs_read {
                let mut watchers = self.watchers.remove(pair).unwrap_or_default();
                // Many blocks may share a pair, and one block may read it many times.
                if watchers.len() == watchers.capacity() {
                    watchers.retain(|id| self.is_current(*id));
                    watchers.reserve(watchers.len());
                }
                if watchers.last() != Some(&id) {
                    watchers.push(id);
                }
                self.watchers.insert(heap, pair, watchers);
                heap.set_watched(pair, true);
            }
        }
    }

    /// For a command that has finished.
    pub fn remove(&mut self, id: CodeId) -> Option<Rc<Code>> {
        self.codes.remove(&id)
    }

    /// The blocks that were made from `pair`, which has been edited.
    pub fn take_watchers(&mut self, pair: Pair) -> SmallVec<[CodeId; 2]> {
        self.watchers.remove(pair).unwrap_or_default()
    }

    /// Lets no new call use `code`, and gives the native code that must be invalidated.
    pub fn retire(&mut self, code: &Code) -> Vec<Rc<Native>> {
        if code.life.retire() && code.role != Role::Command {
            self.remove_entry(code.source(), code.role);
            self.calls.clear();
        }
        code.life.take_dependents()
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
        mut drain: impl FnMut(&mut Collector),
    ) -> Vec<Rc<Code>> {
        let young = std::mem::take(&mut self.young);
        let dead = match collector.generation() {
            Generation::Minor => {
                young
                    .iter()
                    .filter_map(|id| self.codes.get(id))
                    .for_each(|code| code.trace(collector));
                drain(collector);
                Vec::new()
            }
            Generation::Major => self.trace_live(collector, drain),
        };
        self.calls.clear();
        for table in &mut self.entries {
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
        mut drain: impl FnMut(&mut Collector),
    ) -> Vec<Rc<Code>> {
        self.made_since_major = 0;
        let mut undecided: Vec<Rc<Code>> = self.codes.values().cloned().collect();
        loop {
            drain(collector);
            let is_live = |code: &mut Rc<Code>| {
                code.life.is_reached()
                    || (!code.is_retired() && collector.survivor(code.source()).is_some())
            };
            let live: Vec<Rc<Code>> = undecided.extract_if(.., is_live).collect();
            if live.is_empty() {
                break;
            }
            for code in live {
                code.trace(collector);
                code.tiering
                    .natives()
                    .iter()
                    .for_each(|native| native.mark_reached());
            }
        }
        for code in &undecided {
            self.codes.remove(&code.id);
            code.tiering.take_natives();
        }
        self.codes
            .values()
            .for_each(|code| code.life.set_reached(false));
        undecided
    }
}

impl Drop for CodeCache {
    /// A code block and its native code own each other.
    fn drop(&mut self) {
        self.codes
            .values()
            .for_each(|code| drop(code.tiering.take_natives()));
    }
}
