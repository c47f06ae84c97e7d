//! The tables of a function as an object file keeps them: its links, assumptions, frame states and
//! stack maps, with every reference replaced by a position in its inventory.

mod export;
mod import;

use serde::{Deserialize, Serialize};

pub use export::export;

use super::Fingerprint;
use crate::engine::mbalm::Role;
use crate::engine::native::{CallSite, Pause};
use crate::item::Item;

#[derive(Serialize, Deserialize)]
pub(super) struct Tables {
    /// How to make the inventory, starting from the function's own block.
    steps: Vec<Step>,
    digest: Fingerprint,
    unseen: Vec<usize>,
    links: Vec<StoredLink>,
    states: Vec<(Vec<StoredActivation>, Pause)>,
    calls: Vec<CallSite>,
    frame_offset: isize,
}

#[derive(Serialize, Deserialize)]
enum Step {
    /// Adds the value of the name at this position, which is assumed constant.
    Cell(usize),
    /// Adds the code of the list at `list`. With no `list`, any block with the fingerprint does.
    Block {
        list: Option<usize>,
        role: Role,
        fingerprint: Fingerprint,
    },
}

#[derive(Serialize, Deserialize)]
enum StoredLink {
    Item(usize),
    Cell(usize),
    Root(usize),
    Code(usize),
    Instruction(usize, usize),
    TailCalls,
}

#[derive(Serialize, Deserialize)]
struct StoredActivation {
    block: usize,
    pc: usize,
    slots: Vec<(usize, StoredHeld)>,
    /// Whether it is hidden, its name, and what the frame holds for it.
    bindings: Vec<(bool, usize, StoredHeld)>,
}

#[derive(Serialize, Deserialize, Clone, Copy)]
enum StoredHeld {
    Item(usize),
    Real(usize),
    Bits(u64),
    Fixed(usize),
    Root(usize),
}

/// The list whose code runs when `item` is called or evaluated.
fn list_of(item: Item) -> Item {
    item.procedure_list().map_or(item, Item::from)
}
