//! The record of a survey: each question that was answered, and all that the answers showed.
//!
//! Everything in it is referred to by position, in the order in which it was found. So the same
//! questions, put to another system, name the corresponding things there.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::Known;
use crate::engine::code::{Assumption, Code, Fingerprint};
use crate::item::Item;

/// See the method of `Survey` that has the same name. A `block` is a position among the
/// blocks of the [`Findings`], and a `name`, a `procedure` or a `form` is one among their items.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Question {
    Constant {
        block: usize,
        index: usize,
    },
    StableValue {
        name: usize,
    },
    IsUnseen {
        name: usize,
    },
    IsUnseenBy {
        name: usize,
        block: usize,
    },
    HasPassedNoForms,
    IsReplaced {
        name: usize,
    },
    ProcedureCode {
        procedure: usize,
        count: usize,
    },
    FormCode {
        form: usize,
    },
    Callee {
        block: usize,
        pc: usize,
        rank: Option<usize>,
    },
    IsLeaf {
        builtin: u32,
    },
    OwnRoutine {
        builtin: u32,
        count: usize,
    },
}

#[derive(Default)]
pub struct Findings {
    /// The block being compiled, and then each that an answer gave.
    pub(crate) blocks: Vec<Rc<Code>>,
    /// Each item that an answer gave, and each name that one of the blocks mentions.
    pub(crate) items: Vec<Known>,
    /// An answer is a position, a routine's number, or 0 for yes.
    pub(crate) answers: Vec<(Question, usize)>,
    /// What keeps the answers true.
    pub(super) assumptions: Vec<Assumption>,
    /// The code has an address or an index of this process in it.
    pub(crate) is_for_this_run: bool,
    first_positions: FxHashMap<Item, usize>,
    answered: FxHashSet<(Question, usize)>,
    roots: FxHashMap<usize, usize>,
}

impl Findings {
    pub fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }

    pub(crate) fn item_position(&self, item: Item) -> Option<usize> {
        self.first_positions.get(&item).copied()
    }

    pub(crate) fn root_position<T>(&self, root: *const T) -> Option<usize> {
        self.roots.get(&root.addr()).copied()
    }

    pub(crate) fn block_position(&self, code: &Code) -> Option<usize> {
        self.blocks.iter().position(|block| **block == *code)
    }

    /// Gives its position.
    pub(super) fn add_block(&mut self, code: &Rc<Code>) -> usize {
        self.block_position(code).unwrap_or_else(|| {
            for name in code.mentioned_names() {
                self.push(Known::immediate(name.item()));
            }
            self.assume(Assumption::Current(code.clone()));
            self.blocks.push(code.clone());
            self.blocks.len() - 1
        })
    }

    /// Gives its position.
    pub(super) fn add_item(&mut self, known: Known) -> usize {
        self.root_position(known.root).unwrap_or_else(|| {
            self.roots.insert(known.root.addr(), self.items.len());
            self.push(known)
        })
    }

    fn push(&mut self, known: Known) -> usize {
        let position = self.items.len();
        self.first_positions.entry(known.item).or_insert(position);
        self.items.push(known);
        position
    }

    /// Gives whether it is new.
    pub(super) fn add_answer(&mut self, question: Question, answer: usize) -> bool {
        let is_new = self.answered.insert((question, answer));
        self.answers.extend(is_new.then_some((question, answer)));
        is_new
    }

    pub(super) fn assume(&mut self, assumption: Assumption) {
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }

    /// Two surveys with the same digest have shown a compiler the same things.
    pub(crate) fn digest(&self, mut fingerprint: impl FnMut(&Code) -> Fingerprint) -> u128 {
        let mut hasher = Xxh3::new();
        self.answers.hash(&mut hasher);
        for block in &self.blocks {
            fingerprint(block).hash(&mut hasher);
        }
        for known in &self.items {
            (self.item_position(known.item), known.outline()).hash(&mut hasher);
        }
        hasher.digest128()
    }
}
