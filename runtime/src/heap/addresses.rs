//! Facts about pairs, kept beside the heap because a pair has no room for them.

use rustc_hash::FxHashMap;

use super::{Collector, Generation, Heap};
use crate::item::{Item, Pair};

/// A map from pairs that does not keep them alive. Young keys are held apart, so a minor
/// collection costs nothing for the old ones.
pub struct AddressTable<V> {
    young: PairMap<V>,
    old: PairMap<V>,
}

impl<V> Default for AddressTable<V> {
    fn default() -> Self {
        AddressTable {
            young: PairMap::default(),
            old: PairMap::default(),
        }
    }
}

impl<V> AddressTable<V> {
    pub fn get(&self, pair: Pair) -> Option<&V> {
        self.young.get(pair).or_else(|| self.old.get(pair))
    }

    pub fn get_mut(&mut self, pair: Pair) -> Option<&mut V> {
        self.young.get_mut(pair).or_else(|| self.old.get_mut(pair))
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
        self.young.remove(pair).or_else(|| self.old.remove(pair))
    }

    /// Follows the keys that a drained collection has moved, and forgets the dead ones. `moved`
    /// hears of each: its old address, and its new one if it has one.
    pub fn follow(
        &mut self,
        collector: &mut Collector,
        mut moved: impl FnMut(&mut Heap, Pair, Option<Pair>),
    ) {
        let old = match collector.generation() {
            Generation::Minor => PairMap::default(),
            Generation::Major => std::mem::take(&mut self.old),
        };
        for (pair, value) in old
            .into_entries()
            .chain(std::mem::take(&mut self.young).into_entries())
        {
            let survivor = collector.survivor(pair);
            moved(collector.heap(), pair, survivor);
            if let Some(survivor) = survivor {
                self.old.insert(survivor, value);
            }
        }
    }

    /// As [`AddressTable::follow`], for a table whose keys the write barrier watches.
    pub fn follow_watched(&mut self, collector: &mut Collector) {
        self.follow(collector, |heap, old, new| {
            heap.set_watched(old, false);
            new.inspect(|&new| heap.set_watched(new, true));
        });
    }
}

/// How many neighbouring pairs share a page of a [`PairMap`].
const PAGE: usize = 32;
const PAIR_BYTES: usize = 2 * size_of::<Item>();

/// A program's pairs are made, read and moved in runs. A hash table of single pairs would miss
/// the cache at each one, so this is a table of pages.
struct PairMap<V>(FxHashMap<usize, Box<[Option<V>; PAGE]>>);

impl<V> Default for PairMap<V> {
    fn default() -> Self {
        PairMap(FxHashMap::default())
    }
}

impl<V> PairMap<V> {
    fn get(&self, pair: Pair) -> Option<&V> {
        let (page, index) = position(pair);
        self.0.get(&page)?[index].as_ref()
    }

    fn get_mut(&mut self, pair: Pair) -> Option<&mut V> {
        let (page, index) = position(pair);
        self.0.get_mut(&page)?[index].as_mut()
    }

    fn insert(&mut self, pair: Pair, value: V) {
        let (page, index) = position(pair);
        let blank = || Box::new([const { None }; PAGE]);
        self.0.entry(page).or_insert_with(blank)[index] = Some(value);
    }

    fn remove(&mut self, pair: Pair) -> Option<V> {
        let (page, index) = position(pair);
        self.0.get_mut(&page)?[index].take()
    }

    fn into_entries(self) -> impl Iterator<Item = (Pair, V)> {
        self.0.into_iter().flat_map(|(page, values)| {
            let first = page / 2 * PAGE * PAIR_BYTES + page % 2 * size_of::<Item>();
            let addresses = (first..).step_by(PAIR_BYTES);
            let entries = addresses.zip(*values);
            entries.filter_map(|(address, value)| Some((Pair::at(address as *mut Item), value?)))
        })
    }
}

/// A pair's page, and its index there. Pairs at odd and at even words have separate pages.
fn position(pair: Pair) -> (usize, usize) {
    let address = pair.address() as usize;
    let (slot, parity) = (address / PAIR_BYTES, address / size_of::<Item>() % 2);
    (slot / PAGE * 2 + parity, slot % PAGE)
}
