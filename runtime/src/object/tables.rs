//! The tables of a function as an object file keeps them: its links, assumptions, frame states and
//! stack maps, with every reference replaced by a position in its [`Inventory`].

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::inventory::{Fingerprint, Inventory, fingerprint};
use crate::engine::mbalm::{Code, Role};
use crate::engine::native::{
    Activation, Assumption, Bound, CallSite, FrameState, Held, Link, Pause, Survey, Translation,
};
use crate::item::{Item, Name};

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
    Some(super::format::encode(&Tables {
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
                Some((
                    index,
                    Some(
                        self.entries
                            .iter()
                            .position(|entry| list_of(entry.item) == wanted)?,
                    ),
                ))
            });
            let any_block = || {
                Some((
                    left.iter()
                        .position(|assumption| matches!(assumption, Assumption::Current(_)))?,
                    None,
                ))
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

    fn name(&self, position: usize) -> Name {
        self.entries[position]
            .item
            .as_name()
            .expect("the fingerprints agree")
    }

    fn held(&self, held: StoredHeld) -> Held {
        match held {
            StoredHeld::Item(word) => Held::Item(word),
            StoredHeld::Real(word) => Held::Real(word),
            StoredHeld::Bits(bits) => Held::Fixed(Item::from_bits(bits)),
            StoredHeld::Fixed(position) => Held::Fixed(self.entries[position].item),
            StoredHeld::Root(position) => Held::Root(self.entries[position].root),
        }
    }

    fn activation(&self, stored: StoredActivation) -> Activation {
        let bound = |(is_hidden, name, held)| {
            (if is_hidden {
                Bound::Hidden
            } else {
                Bound::Shadowing
            })(self.name(name), self.held(held))
        };
        Activation {
            code: self.blocks[stored.block].clone(),
            pc: stored.pc,
            slots: stored
                .slots
                .into_iter()
                .map(|(slot, held)| (slot, self.held(held)))
                .collect(),
            bindings: stored.bindings.into_iter().map(bound).collect(),
        }
    }

    fn link(&self, link: &StoredLink) -> Link {
        match *link {
            StoredLink::Item(position) => Link::Item(self.entries[position].item),
            StoredLink::Cell(position) => Link::Cell(self.name(position)),
            StoredLink::Root(position) => Link::Root(self.entries[position].root),
            StoredLink::Code(block) => Link::Code(self.blocks[block].clone()),
            StoredLink::Instruction(block, pc) => Link::Instruction(self.blocks[block].clone(), pc),
            StoredLink::TailCalls => Link::TailCalls,
        }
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

impl Tables {
    /// The function's translation for `code`, yet to be given its address and memory, and its
    /// links. `None` if the running system is not as the function assumes. `find` gives a block
    /// that has a fingerprint, from the list that should be its source if that is known.
    pub fn import(
        self,
        survey: &mut Survey,
        code: &Rc<Code>,
        mut find: impl FnMut(&mut Survey, Option<(Item, Role)>, Fingerprint) -> Option<Rc<Code>>,
    ) -> Option<(Translation, Vec<Link>)> {
        let (mut inventory, mut assumptions) = (Inventory::default(), Vec::new());
        inventory.add_block(code);
        for step in self.steps {
            match step {
                Step::Cell(position) => {
                    assumptions.push(Assumption::Constant(inventory.name(position)));
                    inventory.add_root(survey.steady_cell(inventory.name(position))?);
                }
                Step::Block {
                    list,
                    role,
                    fingerprint,
                } => {
                    let list =
                        list.map(|position| (list_of(inventory.entries[position].item), role));
                    inventory.add_block(&find(survey, list, fingerprint)?);
                }
            }
        }
        let unseen = self.unseen.iter().map(|&position| inventory.name(position));
        if inventory.digest(&survey.system().store, Xxh3::new()) != self.digest
            || unseen.clone().any(|name| survey.is_used_free(name))
        {
            return None;
        }
        assumptions.extend(
            unseen
                .map(Assumption::Unseen)
                .chain(inventory.blocks.iter().cloned().map(Assumption::Current)),
        );
        let state = |(activations, pause): (Vec<StoredActivation>, Pause)| FrameState {
            activations: activations
                .into_iter()
                .map(|stored| inventory.activation(stored))
                .collect(),
            pause,
        };
        let translation = Translation {
            address: 0,
            states: self.states.into_iter().map(state).collect(),
            calls: self.calls,
            frame_offset: self.frame_offset,
            assumptions,
            is_precompiled: true,
            memory: Box::new(()),
        };
        Some((
            translation,
            self.links.iter().map(|link| inventory.link(link)).collect(),
        ))
    }
}
