//! An argument that is to be called.

use crate::engine::{Args, System};
use crate::store::Outcome;

impl Args<'_> {
    /// Anything that can be called, a program's own kind of procedure included.
    #[inline]
    pub fn procedure(self, index: usize, system: &System) -> Outcome {
        self.expect(index, "a procedure", |item| {
            system.convention(item).is_ok().then_some(item)
        })
    }
}
