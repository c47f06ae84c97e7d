//! The tables of a function as an object file keeps them: its survey, links, frame states and stack
//! maps, with every reference replaced by a position in the survey's findings.

mod export;
mod import;

use serde::{Deserialize, Serialize};

pub use export::export;

use crate::engine::mbalm::Fingerprint;
use crate::engine::native::{CallSite, Pause, Question};

#[derive(Serialize, Deserialize)]
pub(super) struct Tables {
    answers: Vec<(Question, usize)>,
    /// The fingerprint of each block of the findings, by which one that was guessed is found.
    blocks: Vec<Fingerprint>,
    digest: u128,
    links: Vec<StoredLink>,
    states: Vec<(Vec<StoredActivation>, Pause)>,
    calls: Vec<CallSite>,
    frame_offset: isize,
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
