//! The world outside the heap.

#[derive(Default)]
pub struct Host {}
