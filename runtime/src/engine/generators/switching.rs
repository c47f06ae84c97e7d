//! The running generators, and what changes hands when one is resumed or yields.
//!
//! A RESUME is [`Generators::take`], [`Generators::attach`], [`Coroutine::enter`],
//! [`Generators::come_back`] and [`Generators::detach`], in that order.

use std::ptr;

use super::coroutine::Coroutine;
use super::fiber::{Body, Context, Exit};
use super::table::CoroutineTable;
use crate::engine::stacks::{Binding, CallStack, CodeMap, Heights, StackSlice, ValueStack};
use crate::heap::{Collector, Generation, Heap, StackSizes};
use crate::item::{Generator, GeneratorState, Item};
use crate::store::{Fault, FaultKind, Outcome, Unwind, stack_overflow};

/// What a generator that is resuming another counts for against the size of the stack.
const NESTING_BYTES: usize = 16 << 10;

pub struct Generators {
    table: CoroutineTable,
    /// That of the innermost running generator, or null.
    boundary: *mut Boundary,
    running: usize,
    most_running: usize,
    /// What RESUME or YIELD is handing over. Nothing collects before it is taken.
    payload: Item,
    /// How the generator that has just finished did so.
    ending: Option<Outcome>,
}

/// Where a running generator meets its resumer. It lies in the resumer's frame.
pub struct Boundary {
    outer: *mut Boundary,
    generator: Item,
    heights: Heights,
    /// How many files of commands were running.
    decks: usize,
    outer_values: ValueStack,
    exit: *const Exit,
}

impl Generators {
    pub fn new(stack: &CallStack, stack_size: usize) -> Generators {
        // A share of the system's, so that the addresses suffice for a great many generators.
        let size = (stack_size / 32).max(256 << 10);
        let sizes = StackSizes {
            machine: size,
            values: size,
        };
        Generators {
            table: CoroutineTable::new(sizes, stack.catches.memory().clone()),
            boundary: ptr::null_mut(),
            running: 0,
            most_running: stack_size / NESTING_BYTES,
            payload: Item::NIL,
            ending: None,
        }
    }

    /// The most room that the machine stack of any generator can have.
    pub fn most_depth(&self) -> usize {
        self.table.sizes().depth()
    }

    #[inline(always)]
    fn boundary(&self) -> Option<&Boundary> {
        // SAFETY: a boundary is linked only while its resumer waits.
        unsafe { self.boundary.as_ref() }
    }

    /// The innermost first.
    fn boundaries(&mut self) -> impl Iterator<Item = &mut Boundary> {
        let mut next = self.boundary;
        std::iter::from_fn(move || {
            // SAFETY: as for `boundary`, and each is given once.
            let boundary = unsafe { next.as_mut() }?;
            next = boundary.outer;
            Some(boundary)
        })
    }

    /// The height of the binding stack and the number of segments outside the running generator.
    pub fn innermost_boundary(&self) -> (usize, usize) {
        (self.boundary()).map_or((0, 0), |it| (it.heights.bindings, it.heights.segments))
    }

    /// Fails if no more generators may run inside one another.
    #[inline(always)]
    pub fn check_nesting(&self) -> Outcome<()> {
        match self.running > self.most_running {
            true => Err(stack_overflow()),
            false => Ok(()),
        }
    }

    /// What the other side of the last switch has handed over.
    #[inline(always)]
    pub fn payload(&self) -> Item {
        self.payload
    }

    #[inline(always)]
    pub fn set_payload(&mut self, payload: Item) {
        self.payload = payload;
    }

    /// Finds memory for one more generator, or else asks for a collection to free some.
    pub fn prepare_to_start(&mut self, heap: &mut Heap) {
        self.table.ask_for_collection(heap);
        if self.table.prepare_vacancy().is_err() {
            // Generators that are garbage may be holding the memory.
            heap.request_major();
        }
    }

    /// Gives a fresh generator a stack on which to run `body`, and makes its call the payload.
    pub fn start(
        &mut self,
        heap: &mut Heap,
        generator: Generator,
        body: Body,
        home: Context,
    ) -> Outcome<usize> {
        self.payload = match generator.state() {
            GeneratorState::Fresh(call) => call.item(),
            GeneratorState::Started(_) => {
                return Err(misuse("a break loop has started the generator"));
            }
            GeneratorState::Finished => {
                let fault = Fault::new(FaultKind::Control, "the generator has finished");
                return Err(fault.help("DONEP tells whether it has").into());
            }
        };
        self.table.open(heap, generator, body, home)
    }

    /// The first thing that a generator's body does.
    pub fn begin_body(&mut self, exit: *const Exit) {
        self.boundaries().next().expect("it runs").exit = exit;
    }

    /// The last thing that a generator's body does.
    pub fn end_body(&mut self, ending: Outcome) {
        self.ending = Some(ending);
    }

    /// What a generator has cut off the stack, or the error for resuming one that is running.
    #[inline(always)]
    pub fn suspended(&self, number: usize, home: *const ()) -> Outcome<&StackSlice> {
        let Some(coroutine) = self.table.get(number) else {
            return Err(misuse("the generator is already running"));
        };
        assert!(ptr::eq(coroutine.home, home), "the system has moved");
        Ok(&coroutine.slice)
    }

    pub fn suspended_bindings(&self, number: usize) -> &[Binding] {
        (self.table.get(number)).map_or(&[], |it| it.slice.bindings())
    }

    /// Takes a suspended generator out of the table, and gives the boundary that it is to have.
    #[inline(always)]
    pub fn take(
        &mut self,
        generator: Generator,
        number: usize,
        stack: &CallStack,
        decks: usize,
    ) -> (Box<Coroutine>, Boundary) {
        let coroutine = self.table.take(number);
        let boundary = Boundary {
            outer: self.boundary,
            generator: generator.item(),
            heights: stack.heights(),
            decks,
            outer_values: stack.values,
            exit: coroutine.exit,
        };
        (coroutine, boundary)
    }

    /// Puts `coroutine` on top of the stack.
    ///
    /// # Safety
    /// It and `boundary` have just been taken. The boundary stays put until it is detached.
    #[inline(always)]
    pub unsafe fn attach(
        &mut self,
        coroutine: &mut Coroutine,
        boundary: *mut Boundary,
        stack: &mut CallStack,
    ) {
        self.boundary = boundary;
        self.running += 1;
        stack.values = coroutine.values;
        stack.attach(&mut coroutine.slice);
        stack.run_on(coroutine.values.stacks());
    }

    /// Goes back to checking the resumer's machine stack. Gives whether the generator has yielded
    /// with entries on the binding stack, whose cells will change when it is detached.
    ///
    /// # Safety
    /// `boundary` is the innermost, and its generator has just left its fiber.
    #[inline(always)]
    pub unsafe fn come_back(&self, boundary: *const Boundary, stack: &CallStack) -> bool {
        // SAFETY: the caller's promise.
        let boundary = unsafe { &*boundary };
        stack.run_on(boundary.outer_values.stacks());
        self.ending.is_none() && stack.bindings.len() > boundary.heights.bindings
    }

    /// Takes `coroutine` off the stack and back to the table, and gives the outcome of its RESUME.
    ///
    /// # Safety
    /// It has come back to `boundary`.
    #[inline(always)]
    pub unsafe fn detach(
        &mut self,
        number: usize,
        mut coroutine: Box<Coroutine>,
        boundary: *const Boundary,
        stack: &mut CallStack,
        heap: &mut Heap,
    ) -> Outcome {
        // SAFETY: the caller's promise, and nothing changes it once it is unlinked.
        let boundary = unsafe { &*boundary };
        self.boundary = boundary.outer;
        self.running -= 1;
        coroutine.values = stack.values;
        stack.values = boundary.outer_values;
        if self.ending.is_some() {
            return self.finish(heap, boundary.generator, number, coroutine);
        }
        coroutine.exit = boundary.exit;
        stack.detach(&boundary.heights, &mut coroutine.slice);
        self.table.put_back(number, coroutine);
        Ok(self.payload)
    }

    #[inline(never)]
    fn finish(
        &mut self,
        heap: &mut Heap,
        generator: Item,
        number: usize,
        coroutine: Box<Coroutine>,
    ) -> Outcome {
        heap.set_finished(generator.as_generator().expect("it has only moved"));
        self.table.put_back(number, coroutine);
        self.table.close(number);
        self.ending.take().expect("it has ended")
    }

    /// The way out of the innermost generator, for a YIELD while `decks` files of commands run.
    #[inline(always)]
    pub fn exit(&self, decks: usize) -> Outcome<*const Exit> {
        match self.boundary() {
            Some(boundary) if boundary.decks == decks => Ok(boundary.exit),
            Some(_) => Err(misuse(
                "YIELD cannot leave a LOAD, an EXECUTE or a break loop",
            )),
            None => Err(misuse("YIELD is outside any generator")),
        }
    }

    /// Deoptimises the live segments other than the outermost `keep`, and keeps the boundaries
    /// right as that adds to the binding stack beneath them.
    pub fn deoptimise_all_but(&mut self, keep: usize, stack: &mut CallStack, heap: &mut Heap) {
        (stack.native).deoptimise_all_but(keep, &mut stack.bindings, heap, |segment, count| {
            self.boundaries()
                .take_while(|boundary| boundary.heights.segments > segment)
                .for_each(|boundary| boundary.heights.bindings += count);
        });
    }

    /// Deoptimises the suspended generators that have a frame of invalid code. It cannot wait for
    /// their next RESUME, since a frame state may read the very cell that is about to change.
    pub fn deoptimise_suspended(&mut self, stack: &mut CallStack, heap: &mut Heap) {
        for number in self.table.numbers() {
            let coroutine = self.table.get(number);
            if coroutine.is_some_and(|it| it.slice.has_invalid_frame(&stack.native.code)) {
                let mut coroutine = self.table.take(number);
                let (heights, outer) = (stack.heights(), stack.native.live_count());
                stack.attach(&mut coroutine.slice);
                self.deoptimise_all_but(outer, stack, heap);
                stack.detach(&heights, &mut coroutine.slice);
                self.table.put_back(number, coroutine);
            }
        }
    }

    /// Visits what is kept whether or not a stack handle is found. Like [`Generators::drain`], it
    /// counts the items in native frames that moved.
    pub fn visit_roots(&mut self, collector: &mut Collector, code: &CodeMap) -> u64 {
        for boundary in self.boundaries() {
            collector.visit_mut(&mut boundary.generator);
            boundary.outer_values.trace(collector);
        }
        self.table.visit_roots(collector, code)
    }

    /// Drains the collector, tracing each suspended stack that it finds to be wanted.
    pub fn drain(&mut self, collector: &mut Collector, code: &CodeMap) -> u64 {
        self.table.drain(collector, code)
    }

    /// Ends a collection, freeing the stacks that it did not reach.
    pub fn sweep(&mut self, generation: Generation, heap: &Heap) {
        self.table.sweep(generation, heap);
    }
}

#[cold]
fn misuse(message: &str) -> Unwind {
    Fault::new(FaultKind::Control, message).into()
}
