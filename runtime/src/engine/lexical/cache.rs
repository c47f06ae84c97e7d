//! The results of closure conversion, each kept for as long as its source is alive and unchanged.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::code::CodeId;
use crate::heap::{AddressTable, Collector, Generation, Heap};
use crate::item::{Item, Name, Pair};

/// A FUNARG's names may be new each time, so one source keeps only this many unused conversions.
const MOST_PER_SOURCE: usize = 256;

/// What a source is to be converted as.
#[derive(Clone, PartialEq)]
pub enum Request {
    /// It is the operands of a LET.
    Let,
    /// It is the operands of a CLOSURE.
    Closure,
    /// It is a procedure, which is to keep these dynamic variables.
    Funarg(SmallVec<[Name; 4]>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ConversionId(u64);

pub struct Conversion {
    source: Cell<Item>,
    request: Request,
    result: Cell<Item>,
    /// The code blocks that were compiled from the result.
    users: Vec<CodeId>,
}

impl Conversion {
    pub fn result(&self) -> Pair {
        self.result.get().as_pair().expect("a result is a list")
    }

    pub fn add_user(&mut self, user: CodeId, is_current: impl Fn(CodeId) -> bool) {
        if self.users.len() == self.users.capacity() {
            self.users.retain(|&earlier| is_current(earlier));
        }
        self.users.push(user);
    }

    fn trace(&self, collector: &mut Collector) {
        collector.visit(&self.source);
        collector.visit(&self.result);
    }
}

/// The two address tables may hold the ids of conversions that have gone.
#[derive(Default)]
pub struct Conversions {
    all: FxHashMap<ConversionId, Conversion>,
    next_id: u64,
    by_source: AddressTable<SmallVec<[ConversionId; 2]>>,
    watchers: AddressTable<SmallVec<[ConversionId; 2]>>,
    /// Those made since the last collection, or during one, those that it has yet to reach.
    untraced: Vec<ConversionId>,
}

impl Conversions {
    pub fn find(&mut self, source: Pair, request: &Request) -> Option<&mut Conversion> {
        let is_wanted = |id: &&_| self.all.get(id).is_some_and(|it| it.request == *request);
        let id = *self.by_source.get(source)?.iter().find(is_wanted)?;
        self.all.get_mut(&id)
    }

    pub fn add(
        &mut self,
        heap: &mut Heap,
        source: Pair,
        request: Request,
        result: Pair,
        pairs_read: Vec<Pair>,
    ) {
        let id = ConversionId(self.next_id);
        self.next_id += 1;
        let mut siblings = self.by_source.remove(source).unwrap_or_default();
        siblings.retain(|id| self.all.contains_key(id));
        if siblings.len() >= MOST_PER_SOURCE
            && let Some(unused) = siblings.iter().find(|id| self.all[id].users.is_empty())
        {
            self.all.remove(unused);
        }
        siblings.push(id);
        self.by_source.insert(heap, source, siblings);
        let conversion = Conversion {
            source: Cell::new(source.item()),
            request,
            result: Cell::new(result.item()),
            users: Vec::new(),
        };
        self.all.insert(id, conversion);
        self.untraced.push(id);
        for pair in pairs_read {
            let mut watchers = self.watchers.remove(pair).unwrap_or_default();
            if watchers.len() == watchers.capacity() {
                watchers.retain(|id| self.all.contains_key(id));
                watchers.reserve(watchers.len());
            }
            if watchers.last() != Some(&id) {
                watchers.push(id);
            }
            self.watchers.insert(heap, pair, watchers);
            heap.set_watched(pair, true);
        }
    }

    /// Drops what was made from `pair`, and gives the code blocks that were compiled from that.
    pub fn drop_edited(&mut self, pair: Pair) -> Vec<CodeId> {
        let watchers = self.watchers.remove(pair).unwrap_or_default();
        let dropped = watchers.iter().filter_map(|id| self.all.remove(id));
        dropped.flat_map(|conversion| conversion.users).collect()
    }

    /// Starts a collection. A minor one keeps every conversion.
    pub fn visit_roots(&mut self, collector: &mut Collector) {
        match collector.generation() {
            Generation::Major => self.untraced = self.all.keys().copied().collect(),
            Generation::Minor => {
                let young = self.untraced.drain(..);
                (young.filter_map(|id| self.all.get(&id))).for_each(|it| it.trace(collector));
            }
        }
    }

    /// Traces those whose sources have been reached, and says whether there were any. A result
    /// shares constants with its source, and must not be what keeps the source alive.
    pub fn trace_reached(&mut self, collector: &mut Collector) -> bool {
        let is_reached = |id: &mut ConversionId| {
            let source = self.all[id].source.get().as_pair();
            source.is_some_and(|source| collector.survivor(source).is_some())
        };
        let reached = Vec::from_iter(self.untraced.extract_if(.., is_reached));
        reached.iter().for_each(|id| self.all[id].trace(collector));
        !reached.is_empty()
    }

    /// Ends a collection.
    pub fn sweep(&mut self, collector: &mut Collector) {
        for id in self.untraced.drain(..) {
            self.all.remove(&id);
        }
        self.by_source.follow(collector, |_, _, _| {});
        self.watchers.follow_watched(collector);
    }
}
