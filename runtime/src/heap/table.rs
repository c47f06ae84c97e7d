//! Facts about pairs, kept beside the heap because a pair has no room for them.

use rustc_hash::FxHashMap;

use super::{Collector, Generation, Heap};
use crate::item::Pair;

/// A map from pairs that does not keep them alive. Young keys are held apart, so a minor
/// collection costs nothing for the old ones.
pub struct AddressTable<V> {
    young: FxHashMap<Pair, V>,
    old: FxHashMap<Pair, V>,
}

impl<V> Default for AddressTable<V> {
    fn default() -> Self {
        AddressTable {
            young: FxHashMap::default(),
            old: FxHashMap::default(),
        }
    }
}

impl<V> AddressTable<V> {
    pub fn get(&self, pair: Pair) -> Option<&V> {
        self.young.get(&pair).or_else(|| self.old.get(&pair))
    }

    pub fn get_mut(&mut self, pair: Pair) -> Option<&mut V> {
        self.young
            .get_mut(&pair)
            .or_else(|| self.old.get_mut(&pair))
    }

    pub fn insert(&mut self, heap: &Heap, pair: Pair, value: V) {
        let young = heap.is_young(pair.item());
        if young {
            &mut self.young
        } else {
            &mut self.old
        }
        .insert(pair, value);
    }

    pub fn remove(&mut self, pair: Pair) -> Option<V> {
        self.young.remove(&pair).or_else(|| self.old.remove(&pair))
    }

    /// Follows the keys that a drained collection has moved, and forgets the dead ones. `moved`
    /// hears of each: its old address, and its new one if it has one.
    pub fn follow(
        &mut self,
        collector: &mut Collector,
        mut moved: impl FnMut(&mut Heap, Pair, Option<Pair>),
    ) {
        let old = match collector.generation() {
            Generation::Minor => FxHashMap::default(),
            Generation::Major => std::mem::take(&mut self.old),
        };
        self.old.reserve(old.len());
        for (pair, value) in old.into_iter().chain(std::mem::take(&mut self.young)) {
            let survivor = collector.survivor(pair);
            moved(collector.heap(), pair, survivor);
            if let Some(survivor) = survivor {
                self.old.insert(survivor, value);
            }
        }
    }
}
