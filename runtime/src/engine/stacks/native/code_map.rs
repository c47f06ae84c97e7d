//! The native functions that may have frames, and which of them each return address is in.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::frame::{NativeFrame, caller_of};
use crate::engine::code::{Assumption, Native};
use crate::heap::{Collector, SharedRegisters};
use crate::item::{Item, Name};

pub struct CodeMap {
    natives: FxHashMap<usize, Rc<Native>>,
    /// By return address: the code, and which of its calls.
    returns: FxHashMap<usize, (Rc<Native>, usize)>,
    return_cache: ReturnCache,
    /// Under `Options::asserts_facts`, by the address of each valid function: the values that it
    /// takes to be constant. They are copies, so they show a store that has gone unnoticed.
    constants: FxHashMap<usize, Vec<(Name, Cell<Item>)>>,
}

impl CodeMap {
    pub(super) fn new() -> CodeMap {
        CodeMap {
            natives: FxHashMap::default(),
            returns: FxHashMap::default(),
            return_cache: ReturnCache::new(),
            constants: FxHashMap::default(),
        }
    }

    pub fn register(&mut self, native: &Rc<Native>) {
        let translation = &native.translation;
        self.natives.insert(translation.address, native.clone());
        for (index, call) in translation.calls.iter().enumerate() {
            self.returns
                .insert(translation.address + call.offset, (native.clone(), index));
        }
    }

    /// Lets go of code that has no frames and will have no more.
    pub fn forget(&mut self, native: &Native) {
        let translation = &native.translation;
        self.natives.remove(&translation.address);
        self.forget_constants(native);
        for call in &translation.calls {
            self.returns.remove(&(translation.address + call.offset));
            self.return_cache.forget(translation.address + call.offset);
        }
    }

    /// Ends a major collection, freeing the code that it did not reach.
    pub fn sweep(&mut self) {
        let dead: Vec<Rc<Native>> = self
            .natives
            .values()
            .filter(|native| !native.take_reached())
            .cloned()
            .collect();
        dead.iter().for_each(|native| self.forget(native));
    }

    /// The rest of a segment, outward from its gate frame or one of its own.
    pub(super) fn frames_from(&self, mut callee: usize) -> impl Iterator<Item = NativeFrame<'_>> {
        std::iter::from_fn(move || {
            // SAFETY: the walk stops at the first frame that is not native.
            let [pointer, return_address] = unsafe { caller_of(callee) };
            let (native, call) = self.returns.get(&return_address)?;
            callee = pointer;
            Some(NativeFrame {
                native,
                call: &native.translation.calls[*call],
                pointer,
            })
        })
    }

    #[inline(always)]
    pub(super) fn cached_caller(&mut self, return_address: usize) -> Option<Caller> {
        let (known, caller) = *self.return_cache.line(return_address);
        (known == return_address).then_some(caller)
    }

    pub(super) fn cache_caller(&mut self, return_address: usize, caller: Caller) {
        *self.return_cache.line(return_address) = (return_address, caller);
    }

    /// Copies the values that `native` assumes constant, for [`CodeMap::changed_constant`].
    pub fn copy_constants(&mut self, native: &Native, registers: &SharedRegisters) {
        let copy = |assumption: &Assumption| match *assumption {
            Assumption::Constant(name) => Some((name, registers.cell(name).clone())),
            _ => None,
        };
        let translation = &native.translation;
        let values = translation.assumptions.iter().filter_map(copy).collect();
        self.constants.insert(translation.address, values);
    }

    pub fn changed_constant(&self, native: &Native, registers: &SharedRegisters) -> Option<Name> {
        let mut copies = self.constants[&native.translation.address].iter();
        let (name, _) = copies.find(|(name, value)| registers.cell(*name) != value)?;
        Some(*name)
    }

    pub fn forget_constants(&mut self, native: &Native) {
        self.constants.remove(&native.translation.address);
    }

    pub(super) fn trace(&self, collector: &mut Collector) {
        for (_, value) in self.constants.values().flatten() {
            collector.visit(value);
        }
    }
}

/// A direct-mapped cache of return addresses, by which a YIELD passes most frames without a lookup.
struct ReturnCache(Box<[(usize, Caller); ReturnCache::COUNT]>);

#[derive(Clone, Copy)]
pub(super) enum Caller {
    /// The frame has no variable in a cell.
    Plain,
    /// The trampoline.
    End,
}

impl ReturnCache {
    const COUNT: usize = 256;

    fn new() -> ReturnCache {
        ReturnCache(Box::new([(0, Caller::End); ReturnCache::COUNT]))
    }

    #[inline(always)]
    fn line(&mut self, return_address: usize) -> &mut (usize, Caller) {
        &mut self.0[(return_address ^ return_address >> 8) % ReturnCache::COUNT]
    }

    fn forget(&mut self, return_address: usize) {
        self.line(return_address).0 = 0;
    }
}
