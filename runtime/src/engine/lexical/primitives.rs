//! The built-ins that converted code calls. No name has one as its value, so no program can replace
//! it. The list interpreter declares them.

use crate::item::BuiltinId;

/// They are the first built-ins of every system, in this order.
#[derive(Clone, Copy)]
pub enum Primitive {
    Quote,
    Setq,
    Cond,
    Bind,
    Body,
    Same,
    IsProcedure,
    Box,
    Unbox,
    SetBox,
    Close,
    Captured,
    SetCaptured,
}

impl Primitive {
    pub fn id(self) -> BuiltinId {
        BuiltinId(self as u32)
    }
}
