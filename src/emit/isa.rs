//! The settings that emitted code needs of Cranelift.

use cranelift_codegen::isa::{Builder, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

/// An object file refers only to its own symbols, by distance, so it is position-independent
/// without the table of offsets that `is_pic` would go through.
///
/// Code that asserts facts is several times the size, and is a test of the emitter alone. So it is
/// compiled in the quickest way.
pub fn configure(processor: Builder, asserts_facts: bool) -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    match asserts_facts {
        true => flags.set("regalloc_algorithm", "single_pass").ok()?,
        false => flags.set("opt_level", "speed").ok()?,
    }
    for (name, is_on) in [
        ("preserve_frame_pointers", true),
        ("enable_pinned_reg", true),
        ("enable_verifier", cfg!(debug_assertions)),
        ("unwind_info", false),
    ] {
        flags
            .set(name, &is_on.to_string())
            .expect("Cranelift has this setting");
    }
    processor.finish(settings::Flags::new(flags)).ok()
}
