//! The settings that emitted code needs of Cranelift.

use cranelift_codegen::isa::{Builder, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

/// Finishes `processor` for the JIT, or for an object file if `is_relocatable`.
pub fn configure(processor: Builder, is_relocatable: bool) -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    for (name, is_on) in [
        ("preserve_frame_pointers", true),
        ("enable_pinned_reg", true),
        ("enable_verifier", cfg!(debug_assertions)),
        ("unwind_info", false),
        ("is_pic", is_relocatable),
    ] {
        flags
            .set(name, &is_on.to_string())
            .expect("Cranelift has this setting");
    }
    processor.finish(settings::Flags::new(flags)).ok()
}
