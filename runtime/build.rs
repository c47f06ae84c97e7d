//! Refuses a platform that cannot work, and gives this build of the runtime an identity.

use std::process::Command;
use std::{env, fs, io};

use walkdir::WalkDir;
use xxhash_rust::xxh3::Xxh3;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    // A `compile_error!` would be buried under the errors that the platform causes.
    if let Some(need) = unmet_need() {
        let target = env::var("TARGET").unwrap_or_default();
        println!("cargo::error=balm cannot be built for {target}: it needs {need}");
    }
    println!("cargo::rustc-env=BALM_RUNTIME_SOURCE={:032x}", identity()?);
    println!("cargo::rustc-check-cfg=cfg(unoptimised)");
    if env::var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        println!("cargo::rustc-cfg=unoptimised");
    }
    Ok(())
}

/// An item is a word of 64 bits that may hold an address, and whose bytes are read in place.
/// Memory, stacks, signals and clocks are used as these three systems allow.
fn unmet_need() -> Option<&'static str> {
    let needs: [(&str, &[&str], &str); 3] = [
        ("POINTER_WIDTH", &["64"], "a 64-bit processor"),
        ("ENDIAN", &["little"], "a little-endian processor"),
        (
            "OS",
            &["linux", "macos", "freebsd"],
            "Linux, macOS or FreeBSD",
        ),
    ];
    needs.into_iter().find_map(|(setting, allowed, need)| {
        let actual = env::var(format!("CARGO_CFG_TARGET_{setting}")).unwrap_or_default();
        (!allowed.contains(&actual.as_str())).then_some(need)
    })
}

/// Machine code in an object file depends on every layout and convention here, so it is used only
/// by a runtime made from the very same source, by the compiler that chose those layouts.
fn identity() -> io::Result<u128> {
    let mut hasher = Xxh3::new();
    let compiler = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    hasher.update(&Command::new(compiler).arg("--version").output()?.stdout);
    for entry in WalkDir::new("src").sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() {
            hasher.update(&fs::read(entry.path())?);
        }
    }
    Ok(hasher.digest128())
}
