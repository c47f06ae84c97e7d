//! The fact verifier, which the code of [`super::assertions`] calls as it runs. It also counts what
//! has been reached, so that a test can tell whether its programs leave something out.

use std::cell::Cell;
use std::rc::Rc;

use balm_runtime::engine::mbalm::{Code, Opcode};
use balm_runtime::engine::native::Link;
use balm_runtime::engine::{Statistics, System, native};
use balm_runtime::item::{Item, Name};

use crate::optimise::{Facts, Form, Kinds, Known};

/// All that the emitter believed on reaching one instruction. It names registers by their
/// positions among those that the code passes.
pub struct Assertion {
    pub code: Rc<Code>,
    pub pc: usize,
    pub is_inlined: bool,
    pub beliefs: Vec<Belief>,
    pub access: Option<Access>,
    /// The register with the address of the frame's words.
    pub frame: usize,
    /// The register with a copy of the top of the heap.
    pub heap_top: Option<usize>,
    pub has_run: Cell<bool>,
}

/// That the register `object` has a slot at the register `index`, once `skipped` are left out.
pub struct Access {
    pub object: usize,
    pub skipped: usize,
    pub index: usize,
}

/// That one and the same item is in all the `places`, and is as described.
#[derive(Debug)]
pub struct Belief {
    pub facts: Facts,
    pub known: Option<Known>,
    pub places: Vec<Place>,
}

#[derive(Clone, Copy, Debug)]
pub enum Place {
    Register(usize, Form),
    /// A word of the frame.
    Frame(usize, Form),
    Cell(Name),
    /// A slot of a pair or an object, at an offset from a register.
    Slot(usize, isize),
}

/// Reals are compared by value, because native code may box one more than once.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Found {
    Real { bits: u64 },
    Other(Item),
}

impl Found {
    fn of(item: Item) -> Found {
        (item.as_real()).map_or(Found::Other(item), |x| Found::Real { bits: x.to_bits() })
    }

    fn fits(self, facts: Facts) -> bool {
        match self {
            Found::Other(item) => facts.admits(item),
            Found::Real { bits } => match Item::immediate_real(f64::from_bits(bits)) {
                Some(_) => facts.kinds.meets(Kinds::IMMEDIATE_REAL),
                None => facts.kinds.meets(Kinds::BOXED_REAL),
            },
        }
    }
}

/// # Safety
/// `registers` holds those that `assertion` names, and its code is running.
pub unsafe extern "C" fn verify(
    system: &mut System,
    assertion: &Assertion,
    registers: *const u64,
) -> u64 {
    for belief in &assertion.beliefs {
        // SAFETY: the caller's promise.
        let found = |&place: &Place| unsafe { assertion.read(system, place, registers) };
        // SAFETY: running code keeps the roots of its constants.
        let now = |known: Known| unsafe { known.reloaded() };
        // An address is no good after a collection, but an immediate must be the very one.
        let compiled_in = belief
            .known
            .filter(|known| !matches!(known.link(), Link::Root(_)));
        let constants = compiled_in.into_iter().chain(belief.known.map(now));
        // SAFETY: each is immediate, or has just been reloaded.
        let constants = constants.map(|known| Found::of(unsafe { known.item() }));
        let mut copies = constants.chain(belief.places.iter().map(found));
        let facts = Facts {
            record_type: belief.facts.record_type.map(now),
            procedure: belief.facts.procedure.map(now),
            ..belief.facts
        };
        match copies.next() {
            None => assertion.fail(system, "it was thought unreachable"),
            Some(first) if !first.fits(facts) => {
                assertion.fail(system, &format!("{first:x?} is not {belief:?}"))
            }
            Some(first) => {
                if let Some(other) = copies.find(|&other| other != first) {
                    assertion.fail(system, &format!("{first:x?} and {other:x?} are {belief:?}"))
                }
            }
        }
    }
    if let Some(access) = &assertion.access {
        // SAFETY: the caller's promise.
        let item = |position| unsafe { *registers.add(position).cast::<Item>() };
        let slots = item(access.object)
            .as_object()
            .map(|it| it.header().length());
        let last = slots.unwrap_or(0) as i64 - access.skipped as i64;
        if !Facts::between(1, last).admits(item(access.index)) {
            assertion.fail(system, "an index is outside its object");
        }
    }
    // SAFETY: the caller's promise.
    let believed_top = assertion.heap_top.map(|it| unsafe { *registers.add(it) });
    if believed_top.is_some_and(|top| top as usize != system.store.heap.registers().heap_top.get())
    {
        assertion.fail(system, "the top of the heap has moved");
    }
    if !assertion.has_run.replace(true) {
        assertion.cover(&mut system.statistics);
    }
    0
}

pub extern "C" fn verify_assumptions(
    system: &mut System,
    assertion: &Assertion,
    _: *const u64,
) -> u64 {
    if let Err(reason) = native::verify_assumptions(system) {
        assertion.fail(system, &reason);
    }
    0
}

impl Assertion {
    /// # Safety
    /// As for [`verify`].
    unsafe fn read(&self, system: &System, place: Place, registers: *const u64) -> Found {
        // SAFETY: the registers are there, and each address is one that the code itself would read.
        unsafe {
            let (address, form) = match place {
                Place::Cell(name) => {
                    return Found::of(system.store.heap.registers().cell(name).get());
                }
                Place::Register(position, form) => (registers.add(position), form),
                Place::Frame(word, form) => {
                    ((*registers.add(self.frame) as *const u64).add(word), form)
                }
                Place::Slot(base, offset) => {
                    let base = *registers.add(base) as *const u64;
                    (base.wrapping_byte_offset(offset), Form::Tagged)
                }
            };
            match form {
                Form::Tagged => Found::of(*address.cast::<Item>()),
                Form::Unboxed => Found::Real { bits: *address },
            }
        }
    }

    /// The process aborts, since a panic cannot pass a native frame.
    fn fail(&self, system: &System, reason: &str) -> ! {
        let (display_name, pc) = (system.display_names().of_code(&self.code), self.pc);
        panic!("fact verifier: at instruction {pc} of {display_name}, {reason}");
    }

    fn cover(&self, statistics: &mut Statistics) {
        statistics.cover("opcode", self.code.instructions[self.pc].opcode().name(), 1);
        for (name, _) in FACTS.iter().filter(|(_, applies)| applies(self)) {
            statistics.cover("fact", name, 1);
        }
        for (kind, name) in Kinds::ITEM.each() {
            if self.any(|belief| belief.facts.kinds == kind) {
                statistics.cover("kind", name, 1);
            }
        }
    }

    fn any(&self, test: impl Fn(&Belief) -> bool) -> bool {
        self.beliefs.iter().any(test)
    }

    /// Constants are left out, since they have their facts with no reasoning.
    fn any_learnt(&self, test: impl Fn(Facts) -> bool) -> bool {
        self.any(|belief| belief.known.is_none() && test(belief.facts))
    }

    fn any_place(&self, test: impl Fn(&Place) -> bool) -> bool {
        self.any(|belief| belief.places.iter().any(&test))
    }
}

type Applies = fn(&Assertion) -> bool;

/// The sorts of belief, other than an item's kind.
const FACTS: [(&str, Applies); 14] = [
    ("lower bound", |it| {
        it.any_learnt(|facts| facts.low > Item::SMALL_MIN)
    }),
    ("upper bound", |it| {
        it.any_learnt(|facts| facts.high < Item::SMALL_MAX)
    }),
    ("least length", |it| {
        it.any_learnt(|facts| facts.least_length > 0)
    }),
    ("record type", |it| {
        it.any_learnt(|facts| facts.record_type.is_some())
    }),
    ("record type of a constant", |it| {
        it.any(|belief| belief.known.is_some() && belief.facts.record_type.is_some())
    }),
    ("procedure of a closure", |it| {
        it.any_learnt(|facts| facts.procedure.is_some())
    }),
    ("constant", |it| it.any(|belief| belief.known.is_some())),
    ("unboxed in a register", |it| {
        it.any_place(|place| matches!(place, Place::Register(_, Form::Unboxed)))
    }),
    ("unboxed in the frame", |it| {
        it.any_place(|place| matches!(place, Place::Frame(_, Form::Unboxed)))
    }),
    ("remembered cell", |it| {
        it.any_place(|place| matches!(place, Place::Cell(_)))
    }),
    ("remembered slot", |it| {
        it.any_place(|place| matches!(place, Place::Slot(..)))
    }),
    ("index within its object", |it| it.access.is_some()),
    ("top of the heap", |it| it.heap_top.is_some()),
    ("in an inlined call", |it| it.is_inlined),
];

/// Enters with a count of 0 each thing that an assertion can cover.
pub fn list_coverage(statistics: &mut Statistics) {
    // `Deferred` only overwrites an instruction for the interpreter, so the emitter never meets it.
    for opcode in Opcode::ALL.iter().filter(|&&it| it != Opcode::Deferred) {
        statistics.cover("opcode", opcode.name(), 0);
    }
    for (name, _) in FACTS {
        statistics.cover("fact", name, 0);
    }
    for (_, name) in Kinds::ITEM.each() {
        statistics.cover("kind", name, 0);
    }
}
