//! A code block: the MBALM form of one procedure or one form.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Callees, Dependents, Instruction, Native, Opcode, Operand, Tiering};
use crate::heap::Collector;
use crate::item::{BuiltinId, Item, Name, Pair, tag};
use crate::store::{Call, Place};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct CodeId(pub(in crate::engine) u64);

/// What a code block was made from.
#[derive(Clone, Copy, PartialEq, Eq, Debug, serde::Serialize, serde::Deserialize)]
pub enum Role {
    /// A LAMBDA, FLAMBDA or NLAMBDA list.
    Procedure,
    /// A form given to EVAL.
    Form,
    /// Part of a form that the list interpreter is running.
    Part,
    /// A command. It runs once, and nothing calls it.
    Command,
}

/// A stretch of code with bindings or a CATCH of its own. Scope 0 is the whole code block.
pub struct Scope {
    pub parent: Option<usize>,
    pub kind: ScopeKind,
    /// What it pushes on the binding stack, any mark first, and the constant that each starts as.
    /// A procedure's parameters take its arguments instead.
    pub bindings: Vec<(Name, Operand)>,
    /// A transfer that ends the scope leaves its value in `result` and goes to `exit`.
    pub result: Operand,
    pub exit: usize,
}

pub enum ScopeKind {
    Whole,
    /// Holds each tail of the statements, as a constant, and where its code starts.
    Block(Vec<(Operand, usize)>),
    Catch,
    /// It only binds, with no mark. No transfer ends here, so it has no use for its exit.
    Variables {
        are_lexical: bool,
    },
}

/// What becomes of the value of a form.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Then {
    Discard,
    Store(Operand),
    Return,
    /// Jump if its truth is `when`.
    Jump {
        when: bool,
        target: usize,
    },
}

/// A form that the list interpreter can do instead, and how to go on after its code.
pub struct Fallback {
    pub form: Cell<Item>,
    pub then: Then,
    pub next: usize,
}

/// Where an instruction came from.
#[derive(Clone, Copy)]
pub struct Origin {
    /// Its own form.
    pub call: Call,
    /// The place of the nearest form that has one.
    pub place: Option<Place>,
    pub builtin: Option<BuiltinId>,
    pub scope: usize,
}

#[derive(Default)]
pub struct NamesUsed {
    /// Read, assigned or called outside any binding of the code's own.
    pub free: Vec<Name>,
    /// Bound or assigned.
    pub changed: Vec<Name>,
    /// Taken to mean their built-ins.
    pub builtins: Vec<Name>,
}

/// What is public here is what a compiler may read with no survey, so its fingerprint covers that.
pub struct Code {
    pub id: CodeId,
    pub role: Role,
    pub instructions: Box<[Instruction]>,
    /// The first is the list that the code was made from. Native code reads them here too.
    pub(crate) constants: Box<[Cell<Item>]>,
    pub scopes: Box<[Scope]>,
    /// The size of a frame. Slot 0 says whose frame it is.
    pub slots: usize,
    pub(crate) names: NamesUsed,
    pub(in crate::engine) origins: Box<[Origin]>,
    /// By the start of their code.
    pub(in crate::engine) fallbacks: FxHashMap<usize, Fallback>,
    /// By site.
    pub(in crate::engine) callees: Box<[Callees]>,
    pub(in crate::engine) tiering: Tiering,
    pub(in crate::engine) life: Life,
}

/// Whether a code block may still be called, and whether it may be freed.
#[derive(Default)]
pub struct Life {
    is_retired: Cell<bool>,
    /// Native code made from this block, or from what was learnt by reading it.
    dependents: RefCell<Dependents>,
    /// During a major collection: something is running it, or native code has it inside.
    is_reached: Cell<bool>,
}

impl Life {
    /// Gives whether the block was current until now.
    pub fn retire(&self) -> bool {
        !self.is_retired.replace(true)
    }

    pub fn add_dependent(&self, native: &Rc<Native>) {
        self.dependents.borrow_mut().add(native);
    }

    pub fn take_dependents(&self) -> Vec<Rc<Native>> {
        self.dependents.borrow_mut().take()
    }

    pub fn is_reached(&self) -> bool {
        self.is_reached.get()
    }

    pub fn set_reached(&self, is_reached: bool) {
        self.is_reached.set(is_reached);
    }
}

impl Code {
    pub(crate) fn source(&self) -> Pair {
        self.constants[0]
            .get()
            .as_pair()
            .expect("code is made from a list")
    }

    #[inline]
    pub fn arity(&self) -> usize {
        self.scopes[0].bindings.len().saturating_sub(1)
    }

    pub(crate) fn is_retired(&self) -> bool {
        self.life.is_retired.get()
    }

    /// The scopes that are open at `pc`, innermost first.
    pub fn scopes_at(&self, pc: usize) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(self.origins[pc].scope), |&index| {
            self.scopes[index].parent
        })
        .map(|index| &self.scopes[index])
    }

    /// How many entries a frame has on the binding stack at `pc`.
    pub fn bindings_at(&self, pc: usize) -> usize {
        self.scopes_at(pc).map(|scope| scope.bindings.len()).sum()
    }

    /// The `Call` for the `Callee` at `pc`. The path for forms, which follows that, jumps over it.
    pub fn call_of(&self, pc: usize) -> &Instruction {
        &self.instructions[self.call_position(pc)]
    }

    pub fn call_position(&self, callee: usize) -> usize {
        self.instructions[callee + 2].to.number() - 1
    }

    /// If a form starts at `pc`: where a frame may go on once the list interpreter has done it
    /// instead, and what then holds its value. See `defer_to_lists`.
    pub fn fallback_at(&self, pc: usize) -> Option<([usize; 2], Option<Operand>)> {
        let Fallback { then, next, .. } = *self.fallbacks.get(&pc)?;
        match then {
            Then::Discard => Some(([next; 2], None)),
            Then::Store(to) => Some(([next; 2], Some(to))),
            Then::Jump { target, .. } => Some(([next, target], None)),
            Then::Return => None,
        }
    }

    /// The built-in that defines the instruction at `pc`, if one does.
    pub fn builtin_at(&self, pc: usize) -> Option<BuiltinId> {
        self.origins[pc].builtin
    }

    /// Where the address of the block's native code is kept. It holds 0 while there is none.
    pub(crate) fn entry(&self) -> &Cell<usize> {
        &self.tiering.entry
    }

    /// How far into a `Code` its `entry` is.
    pub const ENTRY_OFFSET: usize = std::mem::offset_of!(Code, tiering.entry);

    /// Hands every form that has not yet started to the list interpreter. Frames that are running
    /// when a built-in is replaced thus see the change, while forms under way keep the procedure
    /// that they began with, as they would have in the list interpreter.
    pub(in crate::engine) fn defer_to_lists(&self) {
        for &start in self.fallbacks.keys() {
            self.instructions[start].dispatch.set(Opcode::Deferred);
        }
    }

    pub(in crate::engine) fn trace(&self, collector: &mut Collector) {
        let forms = self.fallbacks.values().map(|fallback| &fallback.form);
        self.constants
            .iter()
            .chain(forms)
            .for_each(|item| collector.visit(item));
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Code) -> bool {
        self.id == other.id
    }
}

/// A code block that the code cache owns, without the cost of counting. It is good until the next
/// collection, and after that for as long as one of the block's frames is on a stack.
#[derive(Clone, Copy)]
pub struct CodeRef(NonNull<Code>);

impl CodeRef {
    #[inline]
    pub fn of(code: &Code) -> CodeRef {
        CodeRef(code.into())
    }

    #[inline]
    pub fn at(address: usize) -> CodeRef {
        CodeRef(NonNull::new(address as *mut Code).expect("code has an address"))
    }

    #[inline]
    pub fn address(self) -> usize {
        self.0.as_ptr() as usize
    }

    #[inline]
    pub fn get<'code>(self) -> &'code Code {
        // SAFETY: the code cache frees a block only in a collection that finds none of its frames.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub fn frame_word(self) -> Item {
        Item::from_bits((self.address() as u64) << 8 | u64::from(tag::FRAME))
    }

    #[inline]
    pub fn from_frame_word(word: Item) -> Option<CodeRef> {
        (word.bits() as u8 == tag::FRAME).then(|| CodeRef::at((word.bits() >> 8) as usize))
    }
}
