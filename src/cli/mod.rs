//! The `balm` command.

use std::process::ExitCode;

pub fn main() -> ExitCode {
    let mut system = balm_runtime::boot(Default::default(), Default::default()).unwrap();
    crate::jit::attach(&mut system);
    ExitCode::SUCCESS
}
