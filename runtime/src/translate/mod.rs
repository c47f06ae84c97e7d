//! From items to XLISP.

use crate::engine::System;
use crate::store::Outcome;

pub(crate) fn install(_system: &mut System) -> Outcome<()> {
    Ok(())
}
