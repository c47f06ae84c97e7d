//! Object files: a program's source, and native code compiled from it ahead of time.
//!
//! The source is what runs, exactly as it would from its files. The native code is a cache. When a
//! code block gets hot, the [`Linker`] looks for a function that was compiled from a block with the
//! same fingerprint, checks all that the function assumes against the running system, and fills in
//! its table of addresses. If there is none, the block goes to the JIT or stays interpreted. So an
//! object cannot change what a program means, and one from another release still runs.

mod format;
mod inventory;
mod linker;
mod loader;
mod profile;
mod tables;

pub use format::{Catalogue, Function, SECTION, SourceFile, descriptor, seal};
pub use inventory::{Fingerprint, fingerprint};
pub use loader::{Object, ObjectError};
pub use profile::{Profile, Recording};
pub use tables::export;

use crate::engine::System;
use linker::Linker;

impl System {
    /// Offers the native code of `object` to the code blocks that get hot from now on.
    pub fn add_native_code(&mut self, object: &Object) {
        if let Some(machine_code) = object.machine_code() {
            self.wrap_compiler(|next| Box::new(Linker::new(machine_code, next)));
        }
    }
}
