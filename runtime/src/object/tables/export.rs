//! From a function's translation to its stored tables.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

use super::{Step, StoredActivation, StoredHeld, StoredLink, Tables, list_of};
use crate::engine::mbalm::Code;
use crate::engine::native::{
    Activation, Assumption, Bound, FrameState, Held, Link, Survey, Translation,
};
use crate::item::Item;
use crate::object::format::encode;
use crate::object::inventory::{Inventory, fingerprint};

/// The encoded tables of `translation`, which was made from `code` and uses `links`.
pub fn export(
    survey: &Survey,
    code: &Rc<Code>,
    translation: Translation,
    links: &[Link],
) -> Option<Vec<u8>> {
    let mut inventory = Inventory::default();
    inventory.add_block(code);
    let steps = inventory.complete(survey, &translation.assumptions)?;
    let positions = Positions::of(&inventory);
    let unseen = translation
        .assumptions
        .iter()
        .filter_map(|assumption| match assumption {
            Assumption::Unseen(name) => Some(positions.item(name.item())),
            _ => None,
        });
    let state = |state: &FrameState| {
        let activations = state
            .activations
            .iter()
            .map(|activation| positions.activation(activation));
        Some((activations.collect::<Option<_>>()?, state.pause))
    };
    Some(encode(&Tables {
        steps,
        digest: inventory.digest(&survey.system().store, Xxh3::new()),
        unseen: unseen.collect::<Option<_>>()?,
        links: links
            .iter()
            .map(|link| positions.link(link))
            .collect::<Option<_>>()?,
        states: translation
            .states
            .iter()
            .map(state)
            .collect::<Option<_>>()?,
        calls: translation.calls,
        frame_offset: translation.frame_offset,
    }))
}

impl Inventory {
    /// Adds the cells and blocks of `assumptions`, each as soon as something leads to it.
    fn complete(&mut self, survey: &Survey, assumptions: &[Assumption]) -> Option<Vec<Step>> {
        let is_new = |assumption: &&Assumption| match assumption {
            Assumption::Current(code) => *code != self.blocks[0],
            other => matches!(other, Assumption::Constant(_)),
        };
        let (mut left, mut steps): (Vec<&Assumption>, _) =
            (assumptions.iter().filter(is_new).collect(), Vec::new());
        while !left.is_empty() {
            let reachable = left.iter().enumerate().find_map(|(index, assumption)| {
                let wanted = match assumption {
                    Assumption::Current(code) => code.source().item(),
                    Assumption::Constant(name) | Assumption::Unseen(name) => name.item(),
                };
                let mut lists = self.entries.iter().map(|entry| list_of(entry.item));
                Some((index, Some(lists.position(|list| list == wanted)?)))
            });
            let any_block = || {
                let is_block = |it: &&Assumption| matches!(it, Assumption::Current(_));
                Some((left.iter().position(is_block)?, None))
            };
            let (index, position) = reachable.or_else(any_block)?;
            match left.remove(index) {
                Assumption::Current(code) => {
                    steps.push(Step::Block {
                        list: position,
                        role: code.role,
                        fingerprint: fingerprint(&survey.system().store, code),
                    });
                    self.add_block(code);
                }
                Assumption::Constant(name) | Assumption::Unseen(name) => {
                    steps.push(Step::Cell(position?));
                    self.add_root(survey.steady_cell(*name)?);
                }
            }
        }
        Some(steps)
    }
}

/// An inventory, turned round.
struct Positions<'a> {
    blocks: &'a [Rc<Code>],
    items: FxHashMap<Item, usize>,
    roots: FxHashMap<*const Cell<Item>, usize>,
}

impl Positions<'_> {
    fn of(inventory: &Inventory) -> Positions<'_> {
        let entries = || inventory.entries.iter().enumerate();
        Positions {
            blocks: &inventory.blocks,
            items: entries()
                .map(|(position, entry)| (entry.item, position))
                .collect(),
            roots: entries()
                .map(|(position, entry)| (entry.root, position))
                .collect(),
        }
    }

    fn item(&self, item: Item) -> Option<usize> {
        self.items.get(&item).copied()
    }

    fn block(&self, code: &Rc<Code>) -> Option<usize> {
        self.blocks.iter().position(|block| block == code)
    }

    fn held(&self, held: Held) -> Option<StoredHeld> {
        Some(match held {
            Held::Item(word) => StoredHeld::Item(word),
            Held::Real(word) => StoredHeld::Real(word),
            Held::Fixed(item) if Link::is_needed_for(item) => StoredHeld::Fixed(self.item(item)?),
            Held::Fixed(item) => StoredHeld::Bits(item.bits()),
            Held::Root(root) => StoredHeld::Root(*self.roots.get(&root)?),
        })
    }

    fn activation(&self, activation: &Activation) -> Option<StoredActivation> {
        let bound = |&bound: &Bound| {
            let (Bound::Hidden(name, held) | Bound::Shadowing(name, held)) = bound;
            Some((
                matches!(bound, Bound::Hidden(..)),
                self.item(name.item())?,
                self.held(held)?,
            ))
        };
        Some(StoredActivation {
            block: self.block(&activation.code)?,
            pc: activation.pc,
            slots: activation
                .slots
                .iter()
                .map(|&(slot, held)| Some((slot, self.held(held)?)))
                .collect::<Option<_>>()?,
            bindings: activation
                .bindings
                .iter()
                .map(bound)
                .collect::<Option<_>>()?,
        })
    }

    fn link(&self, link: &Link) -> Option<StoredLink> {
        Some(match link {
            Link::Item(item) => StoredLink::Item(self.item(*item)?),
            Link::Cell(name) => StoredLink::Cell(self.item(name.item())?),
            Link::Root(root) => StoredLink::Root(*self.roots.get(root)?),
            Link::Code(code) => StoredLink::Code(self.block(code)?),
            Link::Instruction(code, pc) => StoredLink::Instruction(self.block(code)?, *pc),
            Link::TailCalls => StoredLink::TailCalls,
        })
    }
}
