//! What the runtime needs of a compiler, which is the JIT or the linker of an object.

use std::rc::Rc;

use super::Inspector;
use crate::engine::code::{Code, Entry, Translation};

/// Makes native code from MBALM.
pub trait Compiler {
    /// `None` leaves `code` to the interpreter.
    fn compile(
        &mut self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<Translation>;

    /// A compiler for another system, which is an overlay of this one's.
    fn sibling(&self) -> Option<Box<dyn Compiler>>;

    /// The address of an `extern "C" fn(registers, code, arguments: *const Item) -> Item` that
    /// calls native code of `arity` arguments.
    fn trampoline(&mut self, arity: usize) -> Option<usize>;
}
