//! The whole state of one BALM system.

use std::cell::RefCell;
use std::io;

use corosensei::stack::{DefaultStack, Stack};

use super::assumptions::CellFacts;
use super::bindings::Binding;
use super::catches::CatchStack;
use super::debug::Debugging;
use super::dump::Capture;
use super::embedding::Embedding;
use super::generators::Generators;
use super::library::Library;
use super::native::NativeState;
use super::roots::ValueStack;
use super::{Builtin, Options, Overlays, Statistics, Topic};
use crate::heap::{Region, SharedRegisters, prefer_huge_pages};
use crate::host::Host;
use crate::item::BuiltinId;
use crate::store::{Fault, Store};

/// Stack below the floor, for what runs without a check: the collector, compilers, reports.
pub(super) const STACK_RESERVE: usize = 4 << 20;

/// Once a generator has run in it, it must not be moved: the suspended frames refer to it.
pub struct System {
    pub store: Store,
    pub host: Host,
    pub statistics: Statistics,
    /// The error that ERRORSET last caught.
    pub caught: Option<Fault>,
    /// Whether VERBOS has asked for a line on standard error after each collection.
    pub announces_collections: bool,
    pub overlays: Overlays,
    pub(super) options: Options,
    pub(super) builtins: Vec<&'static Builtin>,
    pub(super) values: ValueStack,
    pub(super) bindings: Vec<Binding>,
    pub(super) catches: CatchStack,
    pub(super) generators: Generators,
    pub(super) cell_facts: Vec<CellFacts>,
    pub(super) library: Library,
    pub(super) native: NativeState,
    pub(super) debugging: Debugging,
    pub(super) embedding: Embedding,
    pub(super) capture: RefCell<Option<Capture>>,
    /// Added to the heap's extent, it gives the bytes allocated. Collections keep it so.
    pub(super) allocation_bias: usize,
    /// The machine stack, while nothing runs on it.
    pub(super) idle_stack: Option<DefaultStack>,
    _value_memory: Region,
}

impl System {
    pub fn new(options: Options, host: Host, topics: &'static [Topic]) -> io::Result<System> {
        let store = Store::new(options.heap_size, options.gc_stress)?;
        let registers = store.heap.registers();
        let stack = DefaultStack::new(options.stack_size + STACK_RESERVE)?;
        registers
            .stack_floor
            .set(stack.limit().get() + STACK_RESERVE);
        // Only a deep recursion gets past the first ordinary pages.
        prefer_huge_pages(stack.limit().get()..stack.base().get() - (1 << 20));
        registers.stack_limit.set(registers.stack_floor.get());
        let value_bytes = options.stack_size + options.heap_size;
        let value_memory = Region::reserve(ValueStack::extent(value_bytes))?;
        let mut system = System {
            host,
            statistics: Statistics::default(),
            caught: None,
            announces_collections: false,
            overlays: Overlays::default(),
            builtins: Vec::new(),
            // SAFETY: the region has the extent, and the system keeps it.
            values: unsafe { ValueStack::at(value_memory.start(), value_bytes) },
            _value_memory: value_memory,
            generators: Generators::new(),
            bindings: Vec::new(),
            catches: CatchStack::new(registers, options.stack_size)?,
            cell_facts: Vec::new(),
            library: Library::new(registers),
            native: NativeState::new(registers),
            debugging: Debugging::default(),
            embedding: Embedding::default(),
            capture: RefCell::default(),
            allocation_bias: 0,
            idle_stack: Some(stack),
            options,
            store,
        };
        for builtin in topics.iter().flat_map(|topic| topic.builtins) {
            system.define_builtin(builtin);
        }
        Ok(system)
    }

    fn define_builtin(&mut self, builtin: &'static Builtin) {
        let id = BuiltinId(self.builtins.len() as u32);
        let name = self
            .store
            .names
            .intern(builtin.name())
            .expect("a new table has room");
        self.builtins.push(builtin);
        self.store
            .entry_points
            .push((builtin.name(), builtin.convention()));
        self.store.names.cell(name).set(id.into());
        let earlier = self.facts_mut(name).builtin.replace(id);
        assert!(earlier.is_none(), "{} is declared twice", builtin.name());
    }

    /// Runs `body` on the system's own stack, where all BALM code must run.
    pub fn enter<T>(&mut self, body: impl FnOnce(&mut System) -> T) -> T {
        let Some(mut stack) = self.idle_stack.take() else {
            return body(self);
        };
        let result = corosensei::on_stack(&mut stack, || body(self));
        self.idle_stack = Some(stack);
        result
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    #[inline]
    pub fn builtin(&self, id: BuiltinId) -> &'static Builtin {
        self.builtins[id.0 as usize]
    }

    #[inline]
    pub(super) fn registers(&self) -> &SharedRegisters {
        self.store.heap.registers()
    }
}
