//! The [`System`], which holds one of each room, and the rules that cross them.
//!
//! - `variables`: a cell is read or changed only once no assumption stands in the way.
//! - `invalidation`: code whose assumption breaks is deoptimised before the program goes on.
//! - `safepoints`, `collection`: requests are served, and the heap collected, only where every live
//!   item is in a root.
//! - `debugging`: a break loop sees the stack as the interpreters would have left it.

mod collection;
mod debugging;
mod invalidation;
mod safepoints;
mod variables;

use std::cell::Cell;
use std::io;
use std::rc::Rc;

use super::code_cache::{Assumptions, CodeCache};
use super::debug::{Breaks, Cause, Interrupts, Listings, Profiler, Traces};
use super::declarations::{Builtin, Builtins};
use super::generators::Generators;
use super::lexical::Conversions;
use super::native::NativeEngine;
use super::overlays::Overlays;
use super::stacks::{CallStack, Handles, Root};
use super::{Language, Options, Statistics};
use crate::heap::SharedRegisters;
use crate::host::Host;
use crate::item::{BuiltinId, Item};
use crate::store::{Fault, Outcome, Store};

/// Talks to the user while the program waits. The program goes on with what it gives.
pub type BreakLoop = Rc<dyn Fn(&mut System, Cause) -> Outcome>;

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
    pub builtins: Builtins,
    pub handles: Handles,
    pub interrupts: Interrupts,
    pub traces: Traces,
    pub(super) generators: Generators,
    pub(super) assumptions: Assumptions,
    pub(super) code_cache: CodeCache,
    pub(super) conversions: Conversions,
    pub(super) native: NativeEngine,
    pub(super) listings: Listings,
    pub(super) stack: CallStack,
    language: &'static dyn Language,
    options: Options,
    break_loop: Option<BreakLoop>,
    breaks: Breaks,
    profiler: Profiler,
    /// Added to the heap's extent, it gives the bytes allocated. Collections keep it so.
    allocation_bias: usize,
}

impl System {
    /// One that has no built-ins yet.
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
        let stack = CallStack::new(registers, &options)?;
        Ok(System {
            host,
            statistics: Statistics::default(),
            caught: None,
            announces_collections: false,
            overlays: Overlays::default(),
            builtins: Builtins::default(),
            handles: Handles::default(),
            interrupts: Interrupts::new(registers),
            traces: Traces::default(),
            generators: Generators::new(&stack, options.stack_size),
            assumptions: Assumptions::default(),
            code_cache: CodeCache::new(registers),
            conversions: Conversions::default(),
            native: NativeEngine::default(),
            listings: Listings::new(options.dump),
            stack,
            language,
            options,
            break_loop: None,
            breaks: Breaks::default(),
            profiler: Profiler::default(),
            allocation_bias: 0,
            store,
        })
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
        self.builtins.get(id)
    }

    #[inline]
    pub(super) fn registers(&self) -> &SharedRegisters {
        self.store.heap.registers()
    }

    /// Runs `body` on the system's own stack, where every program must run.
    pub fn enter<T>(&mut self, body: impl FnOnce(&mut System) -> T) -> T {
        let Some(mut stack) = self.stack.take_idle() else {
            return body(self);
        };
        let result = corosensei::on_stack(&mut stack, || {
            let result = body(self);
            self.release_stacks();
            result
        });
        self.stack.put_idle(stack);
        result
    }

    /// Gives back the memory of calls that have ended, if that is worth while. It does not collect.
    pub(crate) fn release_stacks(&mut self) {
        (self.stack).release(&mut self.store.heap, self.generators.most_depth());
    }

    /// Runs `body` with a root for each of `items`. The roots cannot outlive it.
    #[inline]
    pub fn rooted<const N: usize, T>(
        &mut self,
        items: [Item; N],
        body: impl for<'scope> FnOnce(&mut System, [Root<'scope>; N]) -> Outcome<T>,
    ) -> Outcome<T> {
        self.rooted_all(&items, |system, roots| {
            body(system, std::array::from_fn(|index| &roots[index]))
        })
    }

    /// As [`System::rooted`], for any number of items.
    #[inline]
    pub fn rooted_all<T>(
        &mut self,
        items: &[Item],
        body: impl FnOnce(&mut System, &[Cell<Item>]) -> Outcome<T>,
    ) -> Outcome<T> {
        let height = self.stack.values.height();
        let roots = self.stack.values.extend(items.len())?;
        roots
            .iter()
            .zip(items)
            .for_each(|(root, &item)| root.set(item));
        let outcome = body(self, roots);
        self.stack.values.cut(height);
        outcome
    }
}
