//! The words that native code shares with Rust. One machine register holds their address, and
//! the value cells and property lists follow them, so every one is a single load away.

use std::cell::Cell;
use std::io;
use std::ops::Deref;
use std::rc::Rc;

use super::quota::headroom;
use super::{Region, Stacks, WRAPPER_CACHE_SIZE, WrapperLine};
use crate::item::{Item, Name};

/// How many names can exist at once.
pub const MAX_NAMES: usize = 1 << 26;

pub const CALL_CACHE_SIZE: usize = 512;

/// One line of the cache that leads from a procedure to its code block.
#[repr(C)]
pub struct CacheLine {
    pub key: Cell<u64>,
    pub code: Cell<usize>,
}

/// Zero is a valid value of every field.
#[repr(C)]
pub struct Registers {
    /// Code compares its stack pointer with this on entry and at each turn of a loop. It is
    /// `stack_floor`, or something higher, such as [`Registers::ATTENTION`], to bring code to
    /// a safepoint.
    pub stack_limit: Cell<usize>,
    pub stack_floor: Cell<usize>,
    /// Where the next allocation goes.
    pub heap_top: Cell<usize>,
    /// An allocation that ends past this asks for a collection.
    pub heap_limit: Cell<usize>,
    /// An allocation that would end past this is refused.
    pub heap_end: Cell<usize>,
    /// How many allocations have asked for a collection since the last one.
    pub allocations_past_limit: Cell<usize>,
    pub nursery_start: Cell<usize>,
    pub nursery_size: Cell<usize>,
    /// The next free entry in the list of old slots that may hold young items.
    pub remembered_top: Cell<usize>,
    pub remembered_limit: Cell<usize>,
    /// Add a pair's item divided by 16 to find the byte that says whether code was made from it.
    pub watch_bias: Cell<usize>,
    /// The next free entry in the stack of running CATCH tags.
    pub catch_top: Cell<usize>,
    /// The value of a THROW that is passing through native frames.
    pub thrown: Cell<u64>,
    /// The frame by which native code last called the runtime.
    pub gate_frame: Cell<usize>,
    /// The `System` that native code is running for.
    pub system: Cell<usize>,
    /// Under `Options::exit_stress`: how many more guards may pass.
    pub guards_to_pass: Cell<isize>,
    /// The stacks that are running, whose floor is `stack_floor`.
    pub(crate) stacks: Cell<*const Stacks>,
    /// The addresses of the runtime routines that native code calls.
    pub routines: [Cell<usize>; 16],
    pub call_cache: [CacheLine; CALL_CACHE_SIZE],
    pub wrapper_misses: Cell<usize>,
    /// Whether the next may have a line that is not empty.
    pub has_cached_wrappers: Cell<bool>,
    pub wrapper_cache: [WrapperLine; WRAPPER_CACHE_SIZE],
}

impl Registers {
    pub const ATTENTION: usize = usize::MAX;

    /// The distance from the registers to the first property list.
    pub const PROPERTIES_OFFSET: usize = size_of::<Registers>() + MAX_NAMES * size_of::<Item>();

    /// The distance from the registers to the value cell of `name`.
    #[inline]
    pub const fn cell_offset(name: Name) -> usize {
        size_of::<Registers>() + name.index() * size_of::<Item>()
    }

    /// Makes running code stop at its next safepoint.
    #[inline]
    pub fn request_attention(&self) {
        self.stack_limit.set(Registers::ATTENTION);
    }

    #[inline]
    pub fn needs_attention(&self) -> bool {
        self.stack_limit.get() == Registers::ATTENTION
    }

    /// Lowers the floor past `stack_pointer`, unless the stack is full. The limit follows it at the
    /// next safepoint.
    #[cold]
    #[inline(never)]
    pub(crate) fn deepen_stack(&self, stack_pointer: usize) -> bool {
        // SAFETY: a system and its generators keep their stacks for as long as they run.
        let stacks = unsafe { self.stacks.get().as_ref() };
        let deepened = stacks.filter(|stacks| stacks.deepen(stack_pointer));
        deepened
            .inspect(|stacks| self.stack_floor.set(stacks.floor()))
            .is_some()
    }
}

/// A share in one system's registers and value cells.
#[derive(Clone)]
pub struct SharedRegisters {
    address: usize,
    memory: Rc<Region>,
}

impl SharedRegisters {
    pub fn new() -> io::Result<SharedRegisters> {
        let memory = Region::reserve(Registers::PROPERTIES_OFFSET + MAX_NAMES * size_of::<Item>())?;
        let registers = memory.start()..memory.start() + size_of::<Registers>();
        memory.commit(registers, headroom())?;
        Ok(SharedRegisters {
            address: memory.start(),
            memory: Rc::new(memory),
        })
    }

    /// Makes the cells and property lists of the first `names` usable.
    pub fn commit_names(&self, names: usize, spare: usize) -> io::Result<()> {
        for offset in [size_of::<Registers>(), Registers::PROPERTIES_OFFSET] {
            let first = self.address + offset;
            (self.memory).commit(first..first + names * size_of::<Item>(), spare)?;
        }
        Ok(())
    }

    #[inline]
    pub fn address(&self) -> usize {
        self.address
    }

    #[inline]
    pub fn cell(&self, name: Name) -> &Cell<Item> {
        // SAFETY: a cell is committed before its name is made.
        unsafe { &*((self.address + Registers::cell_offset(name)) as *const Cell<Item>) }
    }

    #[inline]
    pub fn properties(&self, name: Name) -> &Cell<Item> {
        let first = (self.address + Registers::PROPERTIES_OFFSET) as *const Cell<Item>;
        // SAFETY: as for `cell`.
        unsafe { &*first.add(name.index()) }
    }
}

impl Deref for SharedRegisters {
    type Target = Registers;

    #[inline]
    fn deref(&self) -> &Registers {
        // SAFETY: the region lives as long as `self`, is aligned to a page, and began as zeros.
        unsafe { &*(self.address as *const Registers) }
    }
}
