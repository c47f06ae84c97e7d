//! The whole state of one system.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use super::assumptions::CellFacts;
use super::bindings::Binding;
use super::debug::Debugging;
use super::dump::Capture;
use super::embedding::Embedding;
use super::generators::Generators;
use super::lexical::{Conversions, PRIMITIVES};
use super::library::Library;
use super::native::NativeState;
use super::roots::ValueStack;
use super::stacks::Span;
use super::{Builtin, Language, Options, Overlays, Statistics};
use crate::heap::{SharedRegisters, StackSizes, Stacks, TagStack};
use crate::host::Host;
use crate::item::BuiltinId;
use crate::store::{Fault, Store};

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
    language: &'static dyn Language,
    pub(super) options: Options,
    pub(super) builtins: Vec<&'static Builtin>,
    pub(super) values: ValueStack,
    pub(super) bindings: Vec<Binding>,
    /// Whether a quota has kept the bindings from growing, which the next safepoint reports.
    pub(super) are_bindings_refused: bool,
    pub(super) tags: Rc<TagStack>,
    pub(super) generators: Generators,
    pub(super) cell_facts: Vec<CellFacts>,
    pub(super) library: Library,
    pub(super) conversions: Conversions,
    pub(super) native: NativeState,
    pub(super) debugging: Debugging,
    pub(super) embedding: Embedding,
    pub(super) capture: RefCell<Option<Capture>>,
    /// Added to the heap's extent, it gives the bytes allocated. Collections keep it so.
    pub(super) allocation_bias: usize,
    /// The machine stack, while nothing runs on it.
    pub(super) idle_stack: Option<Span>,
    pub(super) stacks: Rc<Stacks>,
}

impl System {
    pub(super) fn new(
        language: &'static dyn Language,
        options: Options,
        host: Host,
    ) -> io::Result<System> {
        let definition = language.definition();
        let mut store = Store::new(options.heap_size, options.gc_stress)?;
        store.notation = definition.notation;
        store.names.add_known(definition.known_names);
        let registers = store.heap.registers();
        let tags = Rc::new(TagStack::new(options.stack_size)?);
        let sizes = StackSizes {
            machine: options.stack_size,
            values: options.stack_size + options.heap_size,
        };
        let stacks = Rc::new(Stacks::of_system(sizes, tags.clone())?);
        registers.catch_top.set(tags.bottom());
        registers.stacks.set(&*stacks);
        registers.stack_floor.set(stacks.floor());
        registers.stack_limit.set(stacks.floor());
        let mut system = System {
            host,
            statistics: Statistics::default(),
            caught: None,
            announces_collections: false,
            overlays: Overlays::default(),
            language,
            builtins: Vec::new(),
            // SAFETY: the system keeps the stacks.
            values: unsafe { ValueStack::on(&stacks) },
            generators: Generators::new(),
            bindings: Vec::new(),
            are_bindings_refused: false,
            tags,
            cell_facts: Vec::new(),
            library: Library::new(registers),
            conversions: Conversions::default(),
            native: NativeState::new(registers),
            debugging: Debugging::default(),
            embedding: Embedding::default(),
            capture: RefCell::default(),
            allocation_bias: 0,
            idle_stack: Some(Span(stacks.machine_stack())),
            stacks,
            options,
            store,
        };
        for primitive in PRIMITIVES {
            system.add_builtin(primitive);
        }
        for builtin in definition.each_builtin() {
            system.define_builtin(builtin);
        }
        Ok(system)
    }

    /// Gives `builtin` an entry point, which no name has as its value yet.
    pub(super) fn add_builtin(&mut self, builtin: &'static Builtin) -> BuiltinId {
        self.builtins.push(builtin);
        let entry_point = (builtin.name(), builtin.convention());
        self.store.entry_points.push(entry_point);
        BuiltinId(self.builtins.len() as u32 - 1)
    }

    fn define_builtin(&mut self, builtin: &'static Builtin) {
        let id = self.add_builtin(builtin);
        let (text, _) = self.store.entry_point(id);
        let name = self.store.names.intern(text).expect("a new table has room");
        self.store.names.cell(name).set(id.into());
        let earlier = self.facts_mut(name).builtin.replace(id);
        assert!(earlier.is_none(), "{text} is declared twice");
    }

    /// The language in which it reads commands and words errors.
    pub fn language(&self) -> &'static dyn Language {
        self.language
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
