//! Object files: a program's source, and native code compiled from it ahead of time.
//!
//! The source is what runs, exactly as it would from its files. The native code is a cache. When a
//! code block gets hot, the linker looks for a function that was compiled from a block with the
//! same fingerprint, repeats that function's survey in the running system, and if the findings are
//! the same fills in its table of addresses. Otherwise the block goes to the JIT or stays
//! interpreted. So an object cannot change what a program means, and one from another release
//! still runs.
//!
//! Checksums guard against damage. Past them, no index or address in the file is used unchecked,
//! but the machine code, and what the tables say of its frames, can only be trusted.

mod checksums;
mod elf;
mod format;
mod linker;
mod loader;
mod machine_code;
mod profile;
mod sources;
mod tables;

pub use checksums::seal;
pub(crate) use elf::ELF_MAGIC;
pub use format::{Catalogue, Function, ObjectError, SECTION, descriptor};
pub use linker::NativeCode;
pub use loader::Object;
pub use profile::{Profile, Recording};
pub use tables::export;
