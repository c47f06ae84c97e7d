//! All of a system's data, and nothing that runs it.
//!
//! Nothing that a [`Store`] can do starts a collection. So a function that is given only the
//! store may hold items freely, and the compiler checks that it cannot go wrong that way.

mod convention;
mod digests;
pub mod hashing;
pub mod interrupt;
mod names;
mod namesets;
mod notation;
mod shallow_hash;
mod source;
mod unwind;

use std::io;

use rustc_hash::FxHashSet;

pub use convention::Convention;
pub use names::{Names, Scoping};
pub use namesets::{Entry, Nameset, Namesets, Title};
pub use notation::Notation;
pub use source::{Place, Source, SourceId, Sources};
pub use unwind::{Call, Complaint, Fault, FaultKind, Outcome, Transfer, Unwind};

use crate::heap::{AddressTable, Heap, SharedRegisters};
use crate::item::{BuiltinId, Closure, FileId, Item, Pair};

pub struct Store {
    pub heap: Heap,
    pub names: Names,
    pub sources: Sources,
    /// That of the system's language.
    pub notation: Notation,
    /// The files that its items may refer to. Whatever makes a file's item adds it.
    pub files: FxHashSet<FileId>,
    /// What RANDOM draws from. It always starts alike, so that a run can be repeated.
    pub random: fastrand::Rng,
    /// How many names GENSYM has made.
    pub names_generated: u64,
    /// For a pair of a program: where the element in its head was written. So a form's place,
    /// that of its first pair, is the place of its operator or procedure.
    pub(crate) places: AddressTable<Place>,
    /// The name and convention of each built-in, by which its entry point is printed and read.
    pub(crate) entry_points: Vec<(&'static str, Convention)>,
}

impl Store {
    pub fn new(heap_limit: usize, gc_stress: Option<usize>) -> io::Result<Store> {
        let registers = SharedRegisters::new()?;
        let heap = Heap::new(registers.clone(), heap_limit, gc_stress)?;
        Ok(Store {
            names: Names::new(registers, heap.outside_limit())?,
            heap,
            sources: Sources::default(),
            notation: Notation::PLAIN,
            files: FxHashSet::default(),
            random: fastrand::Rng::with_seed(0),
            names_generated: 0,
            places: AddressTable::default(),
            entry_points: Vec::new(),
        })
    }

    /// The most bytes of text that are held outside the heap, to be printed or read as one piece.
    pub fn text_limit(&self) -> usize {
        self.heap.outside_limit().clamp(16 << 20, 512 << 20)
    }

    #[inline]
    pub fn place(&self, pair: Pair) -> Option<Place> {
        self.places.get(pair).copied()
    }

    pub fn set_place(&mut self, pair: Pair, place: Place) {
        self.places.insert(&self.heap, pair, place);
    }

    /// A pair of a program, whose head was written at `place`.
    #[inline]
    pub fn cons_at(&mut self, head: Item, tail: Item, place: Option<Place>) -> Outcome<Pair> {
        let pair = self.heap.cons(head, tail)?;
        if let Some(place) = place {
            self.set_place(pair, place);
        }
        Ok(pair)
    }

    /// The spelling of a closure's own parameter, if its CLOSURE has no name to give it.
    pub const UNNAMED_CLOSURE: &str = "(closure)";

    /// The same, if it is a FUNARG's.
    pub const FUNARG_CLOSURE: &str = "(funarg)";

    /// The first pair of `parameters`, if it is for a closure and so is not the program's.
    pub fn closure_parameter(&self, parameters: Item) -> Option<Pair> {
        let first = parameters.as_pair()?;
        (self.names.scoping(first.head().as_name()?) == Scoping::Temporary).then_some(first)
    }

    /// The name of the closures whose list is `procedure`.
    pub fn closure_name(&self, procedure: Pair) -> Option<&str> {
        let is_name = |it: &&str| !matches!(*it, Store::UNNAMED_CLOSURE | Store::FUNARG_CLOSURE);
        self.own_parameter(procedure).filter(is_name)
    }

    /// Whether FUNARG made `closure`.
    pub fn is_funarg(&self, closure: Closure) -> bool {
        self.own_parameter(closure.procedure()) == Some(Store::FUNARG_CLOSURE)
    }

    fn own_parameter(&self, procedure: Pair) -> Option<&str> {
        let own = self.closure_parameter(procedure.tail().as_pair()?.head())?;
        Some(self.names.text(own.head().as_name()?))
    }

    pub fn entry_point(&self, id: BuiltinId) -> (&'static str, Convention) {
        self.entry_points[id.0 as usize]
    }

    /// The built-in whose entry point has this name.
    pub fn find_builtin(&self, name: &str) -> Option<BuiltinId> {
        let index = self.entry_points.iter().position(|entry| entry.0 == name)?;
        Some(BuiltinId(index as u32))
    }

    /// Every Rust function whose depth of recursion a program controls calls this first.
    #[inline]
    pub fn check_stack(&self) -> Outcome<()> {
        let (registers, stack_pointer) = (self.heap.registers(), stack_pointer());
        if stack_pointer < registers.stack_floor.get() && !registers.deepen_stack(stack_pointer) {
            return Err(stack_overflow());
        }
        Ok(())
    }
}

/// An address within the caller's frame.
#[inline(always)]
pub(crate) fn stack_pointer() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr() as usize
}

#[cold]
pub(crate) fn stack_overflow() -> Unwind {
    Fault::new(
        FaultKind::Stack,
        "the stack is full: the recursion is too deep",
    )
    .help("if it is not endless, `--stack SIZE` gives it more room")
    .into()
}
