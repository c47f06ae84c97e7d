//! The parts of the stack together, the check that they have room, and giving back their memory.

use std::io;
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering, compiler_fence};

use corosensei::stack::{Stack, StackPointer};

use super::bindings::BindingStack;
use super::catches::CatchStack;
use super::native::NativeStack;
use super::values::ValueStack;
use crate::engine::Options;
use crate::heap::{Collector, Heap, Registers, SharedRegisters, StackSizes, Stacks, TagStack};
use crate::item::Item;
use crate::store::{Outcome, Unwind, interrupt, stack_overflow, stack_pointer};

/// Stacks that have not overflowed keep this much room for the next recursion.
const KEPT_BYTES: usize = 32 << 20;

/// The addresses of a machine stack, for corosensei.
pub struct Span(pub Range<usize>);

// SAFETY: whoever makes a span keeps its memory, and code keeps above the floor by its own checks.
unsafe impl Stack for Span {
    fn base(&self) -> StackPointer {
        StackPointer::new(self.0.end).expect("no mapping is at zero")
    }

    fn limit(&self) -> StackPointer {
        StackPointer::new(self.0.start).expect("no mapping is at zero")
    }
}

/// How many ERRORSETs and traced calls are running.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Nesting {
    /// Those inside the innermost break loop.
    pub errorsets: usize,
    pub traced_calls: usize,
}

pub struct CallStack {
    /// That of the running generator, if there is one.
    pub values: ValueStack,
    pub bindings: BindingStack,
    pub catches: CatchStack,
    pub native: NativeStack,
    pub nesting: Nesting,
    pub(super) registers: SharedRegisters,
    /// The system's own machine stack, while nothing runs on it.
    idle: Option<Span>,
    memory: Rc<Stacks>,
}

impl CallStack {
    pub fn new(registers: &SharedRegisters, options: &Options) -> io::Result<CallStack> {
        let tags = Rc::new(TagStack::new(options.stack_size)?);
        let sizes = StackSizes {
            machine: options.stack_size,
            values: options.stack_size + options.heap_size,
        };
        let memory = Rc::new(Stacks::of_system(sizes, tags.clone())?);
        registers.stacks.set(&*memory);
        registers.stack_floor.set(memory.floor());
        registers.stack_limit.set(memory.floor());
        Ok(CallStack {
            // SAFETY: this keeps the memory.
            values: unsafe { ValueStack::on(&memory) },
            bindings: BindingStack::new(registers, options.stack_size),
            catches: CatchStack::new(registers, tags),
            native: NativeStack::new(registers),
            nesting: Nesting::default(),
            registers: registers.clone(),
            idle: Some(Span(memory.machine_stack())),
            memory,
        })
    }

    /// Lends the system's own machine stack, unless something is running on it.
    pub fn take_idle(&mut self) -> Option<Span> {
        self.idle.take()
    }

    pub fn put_idle(&mut self, stack: Span) {
        self.idle = Some(stack);
    }

    /// The test of a safepoint: one comparison, which fails when the machine stack is full or
    /// anything has asked for attention.
    #[inline(always)]
    pub fn poll_fails(&self) -> bool {
        stack_pointer() < self.stack_limit().load(Ordering::Relaxed)
    }

    /// Withdraws the requests for attention. The caller then looks at all that may have made one.
    pub fn reset_poll(&self) {
        (self.stack_limit()).store(self.registers.stack_floor.get(), Ordering::SeqCst);
    }

    /// The stack limit, read so that the compiler cannot assume it to stay the same.
    #[inline(always)]
    fn stack_limit(&self) -> &AtomicUsize {
        // SAFETY: the word is aligned, and lives as long as the registers.
        unsafe { AtomicUsize::from_ptr(self.registers.stack_limit.as_ptr()) }
    }

    /// Makes the checks apply to the machine stack of `stacks`, which is running or is about to.
    #[inline(always)]
    pub fn run_on(&self, stacks: &Stacks) {
        self.registers.stacks.set(stacks);
        self.move_floor(stacks.floor());
    }

    /// For a change of machine stack. A request for attention outlasts it.
    #[inline(always)]
    fn move_floor(&self, floor: usize) {
        let (registers, limit): (&Registers, _) = (&self.registers, self.stack_limit());
        registers.stack_floor.set(floor);
        if limit.load(Ordering::Relaxed) != Registers::ATTENTION {
            limit.store(floor, Ordering::Relaxed);
            // Ctrl-C may have come between the load and the store.
            compiler_fence(Ordering::SeqCst);
            if interrupt::is_requested() {
                registers.request_attention();
            }
        }
    }

    /// How much of the running machine stack is in use.
    pub fn bytes_in_use(&self) -> usize {
        let room = stack_pointer().saturating_sub(self.registers.stack_floor.get());
        self.values.stacks().depth().saturating_sub(room)
    }

    pub fn push_catch(&mut self, tag: Item) -> Outcome<()> {
        self.check_catch_room(1)?;
        self.catches.push_unchecked(tag);
        Ok(())
    }

    #[inline]
    pub fn check_catch_room(&self, tags: usize) -> Outcome<()> {
        match self.catches.has_room(tags) {
            true => Ok(()),
            false => Err(self.overflow()),
        }
    }

    pub fn check_bindings(&mut self) -> Outcome<()> {
        match self.bindings.take_overflow() {
            true => Err(self.overflow()),
            false => Ok(()),
        }
    }

    #[cold]
    fn overflow(&self) -> Unwind {
        self.values.stacks().have_overflowed.set(true);
        stack_overflow()
    }

    /// Gives back the memory of calls that have ended, if they overflowed or took a great deal.
    /// No generator has a deeper machine stack than `generator_depth`.
    pub fn release(&mut self, heap: &mut Heap, generator_depth: usize) {
        let (stacks, stack_pointer) = (self.values.stacks(), stack_pointer());
        if !stacks.machine_stack().contains(&stack_pointer) {
            return;
        }
        let unused = stack_pointer.saturating_sub(stacks.floor())
            + self.values.unused_bytes()
            + self.bindings.unused_bytes();
        // A recursion that catches errors as it returns is released only each time that it halves.
        let used = stacks.meeting_point() - stack_pointer + size_of_val(&self.bindings[..]);
        if unused < used || (unused < KEPT_BYTES && !stacks.have_overflowed.get()) {
            return;
        }
        stacks.have_overflowed.set(false);
        // SAFETY: these are the stacks that are running, and this is their innermost frame.
        unsafe {
            stacks.shrink_machine_stack(stack_pointer);
            let deepest = self.memory.depth().max(generator_depth);
            self.catches
                .memory()
                .shrink(self.registers.catch_top.get(), deepest);
        }
        self.move_floor(stacks.floor());
        self.values.shrink();
        self.bindings.shrink();
        self.native.shrink();
        heap.shrink_nursery();
    }

    /// Visits every item, and counts those in native frames that moved.
    pub fn trace(&mut self, collector: &mut Collector) -> u64 {
        self.values.trace(collector);
        for tag in self.catches.tags() {
            collector.visit(tag);
        }
        self.bindings.trace(collector);
        self.native.trace(collector)
    }
}
