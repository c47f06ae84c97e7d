//! Gives this build of the runtime an identity. Machine code in an object file depends on every
//! layout and convention here, so it is used only by a runtime made from the very same source.

use walkdir::WalkDir;
use xxhash_rust::xxh3::Xxh3;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    let mut hasher = Xxh3::new();
    for entry in WalkDir::new("src").sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() {
            hasher.update(&std::fs::read(entry.path())?);
        }
    }
    println!(
        "cargo::rustc-env=BALM_RUNTIME_SOURCE={:032x}",
        hasher.digest128()
    );
    Ok(())
}
