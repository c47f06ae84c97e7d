//! Files, and running commands from them.

use crate::engine::Topic;

pub const TRANSFER: Topic = Topic {
    title: "Input and output",
    builtins: &[],
};
pub const LAYOUT: Topic = Topic {
    title: "Files and their layout",
    builtins: &[],
};
pub const RUNNING: Topic = Topic {
    title: "Running programs",
    builtins: &[],
};
