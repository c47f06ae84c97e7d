//! Generators: procedures that run on stacks of their own, and can be left and resumed.
//!
//! A running generator is a piece of the system's one logical stack. Its bindings, CATCH tags and
//! native segments lie on top of those of its resumer, so nothing that reads those stacks has to
//! know of it. Only its machine stack and its value stack, which cannot move, are separate.
//!
//! - `piece`: cutting that piece off at a YIELD, and putting it back.
//! - `fiber`: switching to the machine stack.
//! - `table`: the started generators, and how the collector finds those that are garbage.

mod fiber;
mod piece;
mod table;

use std::ptr;

use super::System;
use super::roots::ValueStack;
use crate::heap::{StackSizes, Stacks};
use crate::item::{Generator, GeneratorState, Item};
use crate::store::{Fault, FaultKind, Outcome, Unwind, stack_overflow};
use fiber::{Context, Exit, Fiber};
use piece::{Heights, Piece};
use table::StrandTable;

/// What a generator that is resuming another counts for against the size of the stack.
const NESTING_BYTES: usize = 16 << 10;

pub(super) struct Generators {
    pub table: StrandTable,
    /// That of the innermost running generator, or null.
    edge: *mut Edge,
    running: usize,
    /// What RESUME or YIELD is handing over. Nothing collects before it is taken.
    payload: Item,
    /// How the generator that has just finished did so.
    ending: Option<Outcome>,
}

/// Where a running generator meets its resumer. It lies in the resumer's frame.
struct Edge {
    outer: *mut Edge,
    generator: Item,
    heights: Heights,
    /// How many files of commands were running.
    decks: usize,
    outer_values: ValueStack,
    exit: *const Exit,
}

/// All that a started generator has outside the heap.
struct Strand {
    fiber: Fiber,
    /// Null until it first yields.
    exit: *const Exit,
    values: ValueStack,
    piece: Piece,
    /// The Rust frames on the stack refer to the system at this address.
    home: Context,
}

impl Strand {
    fn new(stacks: &Stacks, home: Context) -> Strand {
        let body = |system: Context, exit| {
            // SAFETY: the resumer leaves the system unused until it gets control back.
            unsafe { &mut *system }.run_generator(exit);
        };
        Strand {
            // SAFETY: the table keeps the stacks for this strand alone.
            fiber: unsafe { Fiber::new(stacks.machine_stack(), body) },
            exit: ptr::null(),
            // SAFETY: as above.
            values: unsafe { ValueStack::on(stacks) },
            piece: Piece::default(),
            home,
        }
    }
}

impl Generators {
    pub fn new() -> Generators {
        Generators {
            table: StrandTable::default(),
            edge: ptr::null_mut(),
            running: 0,
            payload: Item::NIL,
            ending: None,
        }
    }

    #[inline(always)]
    fn edge(&self) -> Option<&Edge> {
        // SAFETY: an edge is linked only while its resumer waits.
        unsafe { self.edge.as_ref() }
    }

    /// The innermost first.
    fn edges(&mut self) -> impl Iterator<Item = &mut Edge> {
        let mut next = self.edge;
        std::iter::from_fn(move || {
            // SAFETY: as for `edge`, and each is given once.
            let edge = unsafe { next.as_mut() }?;
            next = edge.outer;
            Some(edge)
        })
    }

    /// The height of the binding stack and the number of segments outside the running generator.
    pub fn innermost_edge(&self) -> (usize, usize) {
        (self.edge()).map_or((0, 0), |edge| {
            (edge.heights.bindings, edge.heights.segments)
        })
    }

    /// Hears that the deoptimisation of `segment` has put `count` entries into the binding stack.
    pub fn note_inserted(&mut self, segment: usize, count: usize) {
        self.edges()
            .take_while(|edge| edge.heights.segments > segment)
            .for_each(|edge| edge.heights.bindings += count);
    }
}

impl System {
    /// Runs `generator` until it yields or finishes. Its waiting YIELD gives `value`.
    #[inline(always)]
    pub fn resume_generator(&mut self, mut generator: Generator, value: Item) -> Outcome {
        if self.generators.running * NESTING_BYTES > self.options.stack_size {
            return Err(stack_overflow());
        }
        self.generators.payload = value;
        let number = match generator.state() {
            GeneratorState::Started(number) => number,
            _ => {
                let started = self.start_generator(generator)?;
                generator = started.0;
                started.1
            }
        };
        let mut strand = self.take_strand(number)?;
        let mut edge = Edge {
            outer: self.generators.edge,
            generator: generator.item(),
            heights: self.heights(),
            decks: self.host.decks.len(),
            outer_values: self.values,
            exit: strand.exit,
        };
        let edge = &raw mut edge;
        self.generators.edge = edge;
        self.generators.running += 1;
        self.values = strand.values;
        self.attach(&mut strand.piece);
        self.run_on(strand.values.stacks());

        // SAFETY: only a strand that is waiting is in the table.
        unsafe { strand.fiber.enter(self) };

        // SAFETY: it is the local above, which others may have changed through this pointer.
        self.run_on(unsafe { (*edge).outer_values.stacks() });
        let has_yielded = self.generators.ending.is_none();
        // SAFETY: as above.
        if has_yielded && self.bindings.len() > unsafe { (*edge).heights.bindings } {
            self.announce_swaps(|system| &system.bindings[system.generators.innermost_edge().0..]);
        }
        // SAFETY: as above, and it is about to be unlinked.
        let edge = unsafe { &*edge };
        self.generators.edge = edge.outer;
        self.generators.running -= 1;
        strand.values = self.values;
        self.values = edge.outer_values;
        if !has_yielded {
            return self.finish_generator(edge.generator, number, strand);
        }
        strand.exit = edge.exit;
        self.detach(&edge.heights, &mut strand.piece);
        self.generators.table.put_back(number, strand);
        Ok(self.generators.payload)
    }

    #[inline(always)]
    fn run_on(&self, stacks: &Stacks) {
        self.registers().stacks.set(stacks);
        self.move_floor(stacks.floor());
    }

    /// Makes the RESUME of the running generator give `value`, and waits for the next.
    #[inline(always)]
    pub fn yield_value(&mut self, value: Item) -> Outcome {
        let exit = match self.generators.edge() {
            Some(edge) if edge.decks == self.host.decks.len() => edge.exit,
            Some(_) => {
                return Err(misuse(
                    "YIELD cannot leave a LOAD, an EXECUTE or a break loop",
                ));
            }
            None => return Err(misuse("YIELD is outside any generator")),
        };
        self.generators.payload = value;
        // SAFETY: this runs on the fiber of the innermost generator.
        unsafe { (*exit).leave(self) };
        Ok(self.generators.payload)
    }

    fn run_generator(&mut self, exit: *const Exit) {
        self.generators.edges().next().expect("it runs").exit = exit;
        let call = self.generators.payload;
        let call = call.as_pair().expect("the first value is the call");
        let ending = self.values.extend(call.tail().elements().count());
        let ending = ending.and_then(|values| {
            let arguments = values.iter().zip(call.tail().elements());
            arguments.for_each(|(root, value)| root.set(value));
            self.apply_to_roots(call.head(), values)
        });
        self.generators.ending = Some(ending);
    }

    /// Gives a fresh generator its stack, and makes its call the payload. It may collect.
    #[inline(never)]
    fn start_generator(&mut self, generator: Generator) -> Outcome<(Generator, usize)> {
        // Once it has its stack, nothing may keep its call from being delivered.
        self.check_catch_room(0)?;
        let (sizes, table) = (self.generator_stack_sizes(), &mut self.generators.table);
        table.ask_for_collection(&mut self.store.heap);
        if table.prepare_vacancy(sizes, &self.tags).is_err() {
            // Generators that are garbage may be holding the memory.
            self.store.heap.request_major();
        }
        let generator = self.safepoint_keeping(generator.item())?;
        let generator = generator.as_generator().expect("it has only moved");
        self.generators.payload = match generator.state() {
            GeneratorState::Fresh(call) => call.item(),
            GeneratorState::Started(_) => {
                return Err(misuse("a break loop has started the generator"));
            }
            GeneratorState::Finished => {
                let fault = Fault::new(FaultKind::Control, "the generator has finished");
                return Err(fault.help("DONEP tells whether it has").into());
            }
        };
        let (home, table) = (ptr::from_mut(self), &mut self.generators.table);
        let number = table.open(&mut self.store.heap, generator, sizes, &self.tags, home)?;
        Ok((generator, number))
    }

    /// Takes a suspended generator out of the table, once it is safe to attach.
    #[inline(always)]
    fn take_strand(&mut self, number: usize) -> Outcome<Box<Strand>> {
        let Some(strand) = self.generators.table.get(number) else {
            return Err(misuse("the generator is already running"));
        };
        assert!(ptr::eq(strand.home, self), "the system has moved");
        // Native code pushes tags unchecked, as many as the stack that it runs on has room for.
        self.check_catch_room(strand.piece.tag_count())?;
        if strand.piece.has_more_than_frames {
            self.announce_swaps(|system| {
                let strand = system.generators.table.get(number);
                strand.map_or(&[], |strand| strand.piece.bindings())
            });
        }
        Ok(self.generators.table.take(number))
    }

    #[inline(never)]
    fn finish_generator(&mut self, generator: Item, number: usize, strand: Box<Strand>) -> Outcome {
        let generator = generator.as_generator().expect("it has only moved");
        self.store.heap.set_finished(generator);
        self.generators.table.put_back(number, strand);
        self.generators.table.close(number);
        self.generators.ending.take().expect("it has ended")
    }

    /// A share of the system's, so that the addresses suffice for a great many generators.
    fn generator_stack_sizes(&self) -> StackSizes {
        let size = (self.options.stack_size / 32).max(256 << 10);
        StackSizes {
            machine: size,
            values: size,
        }
    }

    /// The most room that the machine stack of any generator can have.
    pub(super) fn most_generator_depth(&self) -> usize {
        self.generator_stack_sizes().depth()
    }
}

#[cold]
fn misuse(message: &str) -> Unwind {
    Fault::new(FaultKind::Control, message).into()
}
