//! Generators: procedures that run on stacks of their own, and can be left and resumed.
//!
//! A running generator is a piece of the system's one logical stack. Its bindings, CATCH tags and
//! native segments lie on top of those of its resumer, so nothing that reads those stacks has to
//! know of it. Only its machine stack and its value stack, which cannot move, are separate.
//!
//! - `piece`: cutting that piece off at a YIELD, and putting it back.
//! - `memory`: the two stacks.
//! - `table`: the started generators, and how the collector finds those that are garbage.

mod memory;
mod piece;
mod table;

use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::System;
use super::roots::ValueStack;
use crate::item::{Career, Generator, Item};
use crate::store::{Fault, FaultKind, Outcome, Unwind, stack_overflow};
use memory::{MachineStack, StackMemory};
use piece::{Heights, Piece};
use table::StrandTable;

/// What a generator that is resuming another counts for against the size of the stack.
const NESTING_BYTES: usize = 16 << 10;

/// The system crosses each switch, so that the compiler knows the other side to have used it.
type Baton = *mut System;

#[derive(Default)]
pub(super) struct Generators {
    pub table: StrandTable,
    /// Of the running generators, the innermost last.
    edges: Vec<Edge>,
    /// What RESUME or YIELD is handing over. Nothing collects before it is taken.
    cargo: Option<Item>,
    /// How the generator that has just finished did so.
    ending: Option<Outcome>,
}

/// Where a running generator meets its resumer.
struct Edge {
    generator: Item,
    heights: Heights,
    /// How many files of commands were running.
    decks: usize,
    outer_values: ValueStack,
    yielder: *const Yielder<Baton, Baton>,
}

/// All that a started generator has outside the heap.
struct Strand {
    coroutine: Coroutine<Baton, Baton, (), MachineStack>,
    values: ValueStack,
    floor: usize,
    piece: Piece,
    /// The Rust frames on the stack refer to the system at this address.
    home: Baton,
}

impl Strand {
    fn new(memory: &StackMemory, home: Baton) -> Strand {
        let body = |yielder: &Yielder<Baton, Baton>, system: Baton| {
            // SAFETY: the resumer leaves the system unused until it gets control back.
            unsafe { &mut *system }.run_generator(yielder);
        };
        Strand {
            coroutine: Coroutine::with_stack(memory.machine_stack(), body),
            values: memory.value_stack(),
            floor: memory.floor(),
            piece: Piece::default(),
            home,
        }
    }
}

impl Drop for Strand {
    fn drop(&mut self) {
        // SAFETY: unwinding cannot pass native frames, so the Rust frames are forgotten instead.
        // Nothing outside the stack refers to them, and they own nothing but memory.
        unsafe { self.coroutine.force_reset() };
    }
}

impl Generators {
    /// The height of the binding stack and the number of segments outside the running generator.
    pub fn innermost_edge(&self) -> (usize, usize) {
        let heights = self.edges.last().map(|edge| edge.heights);
        heights.map_or((0, 0), |heights| (heights.bindings, heights.segments))
    }

    /// Hears that the evacuation of `segment` has put `count` entries into the binding stack.
    pub fn note_inserted(&mut self, segment: usize, count: usize) {
        let heights = self.edges.iter_mut().rev().map(|edge| &mut edge.heights);
        heights
            .take_while(|heights| heights.segments > segment)
            .for_each(|heights| heights.bindings += count);
    }
}

impl System {
    /// Runs `generator` until it yields or finishes. Its waiting YIELD gives `value`.
    #[inline(always)]
    pub fn resume_generator(&mut self, mut generator: Generator, mut value: Item) -> Outcome {
        let number = match generator.career() {
            Career::Started(number) => number,
            _ => self.start_generator(&mut generator, &mut value)?,
        };
        let mut strand = self.take_strand(number)?;
        let (heights, outer_floor) = (self.heights(), self.registers().stack_floor.get());
        self.attach(&mut strand.piece);
        self.generators.edges.push(Edge {
            generator: generator.item(),
            heights,
            decks: self.host.decks.len(),
            outer_values: std::mem::replace(&mut self.values, strand.values),
            yielder: std::ptr::null(),
        });
        self.generators.cargo = Some(value);
        self.move_floor(strand.floor);

        let switched = strand.coroutine.resume(std::ptr::from_mut(self));

        self.move_floor(outer_floor);
        let has_yielded = matches!(switched, CoroutineResult::Yield(_));
        if has_yielded {
            self.announce_swaps(|system| &system.bindings[system.generators.innermost_edge().0..]);
        }
        let edge = self.generators.edges.pop().expect("it was pushed");
        strand.values = std::mem::replace(&mut self.values, edge.outer_values);
        if !has_yielded {
            return self.finish_generator(edge.generator, number);
        }
        self.detach(edge.heights, &mut strand.piece);
        self.generators.table.put_back(number, strand);
        Ok(self.generators.cargo.take().expect("YIELD gives a value"))
    }

    /// Makes the RESUME of the running generator give `value`, and waits for the next.
    #[inline(always)]
    pub fn yield_value(&mut self, value: Item) -> Outcome {
        let edge = self.generators.edges.last();
        let Some(edge) = edge.filter(|edge| edge.decks == self.host.decks.len()) else {
            return Err(misuse(match edge {
                Some(_) => "YIELD cannot leave a LOAD, an EXECUTE or a break loop",
                None => "YIELD is outside any generator",
            }));
        };
        let yielder = edge.yielder;
        self.generators.cargo = Some(value);
        // SAFETY: the yielder is at the base of the stack on which this runs.
        unsafe { &*yielder }.suspend(std::ptr::from_mut(self));
        Ok(self.arrive_in_generator(yielder))
    }

    #[inline(always)]
    fn arrive_in_generator(&mut self, yielder: *const Yielder<Baton, Baton>) -> Item {
        let generators = &mut self.generators;
        generators.edges.last_mut().expect("it is running").yielder = yielder;
        generators.cargo.take().expect("RESUME gives a value")
    }

    fn run_generator(&mut self, yielder: &Yielder<Baton, Baton>) {
        let call = self.arrive_in_generator(yielder);
        let call = call.as_pair().expect("the first value is the call");
        let ending = self.values.extend(call.tail().elements().count());
        let ending = ending.and_then(|values| {
            let arguments = values.iter().zip(call.tail().elements());
            arguments.for_each(|(root, value)| root.set(value));
            let procedure = self.safepoint_keeping(call.head())?;
            self.call(procedure, values)
        });
        self.generators.ending = Some(ending);
    }

    /// Gives a fresh generator its stack, and makes `value` its call. It may collect.
    #[inline(never)]
    fn start_generator(&mut self, generator: &mut Generator, value: &mut Item) -> Outcome<usize> {
        if self.generators.edges.len() * NESTING_BYTES > self.options.stack_size {
            return Err(stack_overflow());
        }
        (self.generators.table).ask_for_collection(&mut self.store.heap);
        let moved = self.safepoint_keeping(generator.item())?;
        *generator = moved.as_generator().expect("it has only moved");
        let call = match generator.career() {
            Career::Fresh(call) => call,
            Career::Started(number) => return Ok(number),
            Career::Finished => {
                let fault = Fault::new(FaultKind::Control, "the generator has finished");
                return Err(fault.help("DONEP tells whether it has").into());
            }
        };
        let (home, size) = (std::ptr::from_mut(self), self.generator_stack_size());
        *value = call.item();
        (self.generators.table).open(&mut self.store.heap, *generator, size, home)
    }

    /// Takes a suspended generator out of the table, once it is safe to attach.
    #[inline(always)]
    fn take_strand(&mut self, number: usize) -> Outcome<Box<Strand>> {
        let Some(strand) = self.generators.table.get(number) else {
            return Err(misuse("the generator is already running"));
        };
        assert!(std::ptr::eq(strand.home, self), "the system has moved");
        self.check_catch_room(strand.piece.tag_count())?;
        self.announce_swaps(|system| {
            let strand = system.generators.table.get(number);
            strand.map_or(&[], |strand| strand.piece.bindings())
        });
        Ok(self.generators.table.take(number))
    }

    #[inline(never)]
    fn finish_generator(&mut self, generator: Item, number: usize) -> Outcome {
        let generator = generator.as_generator().expect("it has only moved");
        self.store.heap.set_finished(generator);
        self.generators.table.close(number);
        self.generators.ending.take().expect("it has ended")
    }

    /// The room for recursion on the stack that is in use.
    pub(super) fn current_stack_size(&self) -> usize {
        match self.generators.edges.is_empty() {
            true => self.options.stack_size,
            false => self.generator_stack_size(),
        }
    }

    /// A share of the system's, so that the addresses suffice for a great many generators.
    fn generator_stack_size(&self) -> usize {
        (self.options.stack_size / 32).max(256 << 10)
    }
}

#[cold]
fn misuse(message: &str) -> Unwind {
    Fault::new(FaultKind::Control, message).into()
}
