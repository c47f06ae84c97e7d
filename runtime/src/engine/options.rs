//! The settings of a system, fixed when it starts.

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use crate::host::Budget;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Engine {
    /// A procedure moves from lists to MBALM to native code as it gets hot.
    Auto,
    Xlisp,
    Mbalm,
    /// Everything is compiled to native code at its first use.
    Native,
}

/// A form that a program takes on its way to machine code.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stage {
    Tree,
    Xlisp,
    Mbalm,
    Clif,
    Asm,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub engine: Engine,
    /// The most live data, in bytes.
    pub heap_size: usize,
    pub stack_size: usize,
    /// Collect after this many allocations, verify the heap, and poison what is freed.
    pub gc_stress: Option<usize>,
    /// How many calls make a procedure hot. The other thresholds of native code follow from it.
    pub hot_after: u16,
    /// Make about one in this many of native code's guards fail, whatever it finds.
    pub exit_stress: Option<u16>,
    /// Start each code block as wary as if its native code had been given up so many times.
    pub failed_speculations: u32,
    /// Make the JIT's code check all that the optimiser believes, and panic where that is wrong.
    pub asserts_facts: bool,
    /// Show everything that reaches this stage.
    pub dump: Option<Stage>,
}

impl Options {
    pub const HEAP_SIZES: RangeInclusive<usize> = 1 << 20..=1 << 40;
    pub const STACK_SIZES: RangeInclusive<usize> = 256 << 10..=64 << 30;

    /// The default settings with these sizes. The machine is looked at only for one that is absent.
    pub fn sized(heap: Option<usize>, stack: Option<usize>) -> Options {
        let budget = LazyCell::new(Budget::of_process);
        Options {
            engine: Engine::Auto,
            heap_size: heap.unwrap_or_else(|| budget.heap),
            stack_size: stack.unwrap_or_else(|| budget.stack),
            gc_stress: None,
            hot_after: 500,
            exit_stress: None,
            failed_speculations: 0,
            asserts_facts: false,
            dump: None,
        }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options::sized(None, None)
    }
}
