//! Native code in this process.

use balm_runtime::engine::System;

/// Lets the hot code of `system` become native.
pub fn attach(_system: &mut System) {}
