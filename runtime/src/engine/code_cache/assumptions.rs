//! What native code assumes of each name, and which code to invalidate when that changes.
//!
//! Native code makes three kinds of [`Assumption`], and checks none of them as it runs. The
//! guarantee is that it never runs another instruction of the program once one of them is false:
//!
//! | assumption | is broken by | which is noticed |
//! |---|---|---|
//! | a cell is constant | a store, a binding or an unbinding | before the cell changes |
//! | no code uses a name free | code that does, or a built-in such as VALUE | before the cell is read |
//! | a code block is current | an edit to its list, or replacing a built-in that it uses | by the write barrier; after the store |
//!
//! That is sound because there are only two ways to reach a cell. The list interpreter and the
//! built-ins go through the `System`, which looks here at each access. Compiled code does not look,
//! but each code block *declares*, before it first runs, every name that it changes or uses free.
//! The declaration invalidates the code that assumed otherwise, and the assumption is not made
//! again while the block exists. Compiling a function may itself make such blocks, so its
//! assumptions are checked once more as it is installed. A command runs only once, so for the names
//! that it uses free it invalidates such code as it starts, and leaves no declaration.
//!
//! To invalidate a function is to deoptimise all of its frames at once, those of suspended
//! generators too. For the first two kinds, they are rebuilt while the assumption still holds. For
//! the third, a frame state refers to the old block, which lives on with the frame.

use std::rc::Rc;

use crate::engine::code::{Assumption, Code, Dependents, Native};
use crate::item::Name;

/// After a cell has invalidated code this many times, it is no longer assumed constant.
const CHANGES_TOLERATED: u8 = 3;

#[derive(Default)]
struct NameUse {
    /// Some code uses the name without binding it, and so may see a caller's variable.
    is_used_free: bool,
    /// How many code blocks bind or assign it.
    writers: u32,
    /// How many use it free now. `is_used_free` outlasts them.
    readers: u32,
    changes: u8,
    /// Takes the value to be constant.
    constant_for: Dependents,
    /// Keeps a variable of this name out of the cell, because no code uses the name free.
    hidden_by: Dependents,
}

#[derive(Default)]
pub struct Assumptions {
    by_name: Vec<NameUse>,
}

impl Assumptions {
    #[inline]
    fn of(&self, name: Name) -> Option<&NameUse> {
        self.by_name.get(name.index())
    }

    fn of_mut(&mut self, name: Name) -> &mut NameUse {
        if name.index() >= self.by_name.len() {
            self.by_name.resize_with(name.index() + 1, NameUse::default);
        }
        &mut self.by_name[name.index()]
    }

    /// Whether the value of `name` may be assumed constant.
    pub fn is_stable(&self, name: Name) -> bool {
        (self.of(name)).is_none_or(|it| it.writers == 0 && it.changes < CHANGES_TOLERATED)
    }

    /// Whether any code uses `name` without binding it.
    pub fn is_used_free(&self, name: Name) -> bool {
        self.of(name).is_some_and(|it| it.is_used_free)
    }

    /// Whether any code block refers to the cell of `name`, which must therefore not be freed.
    pub fn is_in_code(&self, name: Name) -> bool {
        self.of(name)
            .is_some_and(|it| it.readers > 0 || it.writers > 0)
    }

    #[inline]
    pub fn is_assumed_constant(&self, name: Name) -> bool {
        self.of(name).is_some_and(|it| !it.constant_for.is_empty())
    }

    /// Whether a native frame may have a variable `name` that is not in the cell.
    #[inline]
    pub fn may_be_hidden(&self, name: Name) -> bool {
        self.of(name).is_some_and(|it| !it.hidden_by.is_empty())
    }

    pub fn all_hold(&self, assumptions: &[Assumption]) -> bool {
        assumptions.iter().all(|assumption| match assumption {
            Assumption::Constant(name) => self.is_stable(*name),
            Assumption::Unseen(name) => !self.is_used_free(*name),
            Assumption::Current(code) => !code.is_retired(),
        })
    }

    /// Enters `native` as a dependent of all that it assumes.
    pub fn add_dependent(&mut self, native: &Rc<Native>) {
        for assumption in &native.translation.assumptions {
            match assumption {
                Assumption::Constant(name) => self.of_mut(*name).constant_for.add(native),
                Assumption::Unseen(name) => self.of_mut(*name).hidden_by.add(native),
                Assumption::Current(code) => code.life.add_dependent(native),
            }
        }
        native.code.life.add_dependent(native);
    }

    /// Gives the code to invalidate before the cell of `name` changes.
    pub fn note_change(&mut self, name: Name) -> Vec<Rc<Native>> {
        let name_use = self.of_mut(name);
        let dependents = name_use.constant_for.take();
        if !dependents.is_empty() {
            name_use.changes = name_use.changes.saturating_add(1);
        }
        dependents
    }

    /// Gives the code to invalidate before anything uses `name` free.
    pub fn note_free_use(&mut self, name: Name) -> Vec<Rc<Native>> {
        let name_use = self.of_mut(name);
        name_use.is_used_free = true;
        name_use.hidden_by.take()
    }

    /// Counts a new code block among the users of its names.
    pub fn add_block(&mut self, code: &Code) {
        for &name in &code.names.changed {
            self.of_mut(name).writers += 1;
        }
        for &name in &code.names.free {
            self.of_mut(name).readers += 1;
        }
    }

    /// For a code block that will never run again.
    pub fn remove_block(&mut self, code: &Code) {
        for &name in &code.names.changed {
            self.of_mut(name).writers -= 1;
        }
        for &name in &code.names.free {
            self.of_mut(name).readers -= 1;
        }
    }
}
