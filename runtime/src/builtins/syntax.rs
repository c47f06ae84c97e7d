//! Extending the syntax.

use crate::engine::System;
use crate::engine::Topic;
use crate::store::Outcome;

pub(crate) fn install(_system: &mut System) -> Outcome<()> {
    Ok(())
}

pub const TOPIC: Topic = Topic {
    title: "Syntax",
    builtins: &[],
};
