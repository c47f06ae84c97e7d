//! BALM, Malcolm Harrison's extensible language, with a Cranelift JIT.
//!
//! A [`System`] runs BALM inside a Rust program. Results are [`Item`]s, which stay in its heap,
//! and [`Value`]s carry data in and out.
//!
//! ```
//! use balm::{System, Value};
//!
//! let mut system = System::new()?;
//! system.run("FIB = PROC(N), IF N LT 2 THEN N ELSE FIB(N-1) + FIB(N-2) END;")?;
//! let result = system.call("FIB", &[25.into()])?;
//! assert_eq!(system.value(&result)?, Value::Integer(75025));
//! # Ok::<(), balm::Error>(())
//! ```
//!
//! What these pages show is promised to later releases. The wording of errors is not: go by
//! [`Error::kind`]. Nor is anything in `balm-language`, or in `balm-runtime`, from which some of
//! these types come.

#![warn(missing_docs, missing_debug_implementations)]

// This package holds what needs Cranelift or a terminal. The machine is in `balm-runtime`, and
// each language is a package of its own.

mod optimise;

mod emit;

mod jit;

mod object;

mod build;

mod repl;

mod cli;

mod embed;

#[doc(inline)]
pub use balm_runtime::{Error, ErrorKind, Interrupter, Item, Value};
pub use embed::{Builder, System};

// Only for this package's own executable.
#[doc(hidden)]
pub use cli::main;

/// The language of every system that this package starts. Nothing else here depends on which it is.
const LANGUAGE: &dyn balm_runtime::Language = &balm_language::Balm;
