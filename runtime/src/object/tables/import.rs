//! From stored tables to a translation for the running system. A position that the inventory does
//! not have gives `None`, as an assumption that fails does.

use std::rc::Rc;

use xxhash_rust::xxh3::Xxh3;

use super::{Step, StoredActivation, StoredHeld, StoredLink, Tables, list_of};
use crate::engine::mbalm::{Code, Role};
use crate::engine::native::{
    Activation, Assumption, Bound, FrameState, Held, Link, Pause, Survey, Translation,
};
use crate::item::{Item, Name};
use crate::object::inventory::{Entry, Fingerprint, Inventory};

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
                    let name = inventory.name(position)?;
                    assumptions.push(Assumption::Constant(name));
                    inventory.add_root(survey.steady_cell(name)?);
                }
                Step::Block {
                    list,
                    role,
                    fingerprint,
                } => {
                    let source = match list {
                        // No list leads to the code of a command.
                        Some(_) if role == Role::Command => return None,
                        Some(position) => Some((list_of(inventory.entry(position)?.item), role)),
                        None => None,
                    };
                    inventory.add_block(&find(survey, source, fingerprint)?);
                }
            }
        }
        if inventory.digest(&survey.system().store, Xxh3::new()) != self.digest {
            return None;
        }
        for position in self.unseen {
            let name = inventory
                .name(position)
                .filter(|&name| !survey.is_used_free(name))?;
            assumptions.push(Assumption::Unseen(name));
        }
        assumptions.extend(inventory.blocks.iter().cloned().map(Assumption::Current));
        let states = self.states.into_iter().map(|state| inventory.state(state));
        let links = self.links.iter().map(|link| inventory.link(link));
        let translation = Translation {
            address: 0,
            states: states.collect::<Option<_>>()?,
            calls: self.calls,
            frame_offset: self.frame_offset,
            assumptions,
            is_precompiled: true,
            memory: Box::new(()),
        };
        Some((translation, links.collect::<Option<_>>()?))
    }
}

impl Inventory {
    fn entry(&self, position: usize) -> Option<&Entry> {
        self.entries.get(position)
    }

    fn name(&self, position: usize) -> Option<Name> {
        self.entry(position)?.item.as_name()
    }

    /// The block at `position`, if it has an instruction at `pc`.
    fn block(&self, position: usize, pc: usize) -> Option<Rc<Code>> {
        let block = self.blocks.get(position);
        block.filter(|block| pc < block.instructions.len()).cloned()
    }

    fn held(&self, held: StoredHeld) -> Option<Held> {
        Some(match held {
            StoredHeld::Item(word) => Held::Item(word),
            StoredHeld::Real(word) => Held::Real(word),
            StoredHeld::Bits(bits) => Held::Fixed(Item::from_bits(bits)),
            StoredHeld::Fixed(position) => Held::Fixed(self.entry(position)?.item),
            StoredHeld::Root(position) => Held::Root(self.entry(position)?.root),
        })
    }

    fn state(&self, (stored, pause): (Vec<StoredActivation>, Pause)) -> Option<FrameState> {
        let activations = stored.into_iter().map(|it| self.activation(it));
        let activations = activations.collect::<Option<_>>()?;
        Some(FrameState { activations, pause })
    }

    fn activation(&self, stored: StoredActivation) -> Option<Activation> {
        let slot = |(slot, held)| Some((slot, self.held(held)?));
        let bound = |(is_hidden, name, held)| {
            let kind = if is_hidden {
                Bound::Hidden
            } else {
                Bound::Shadowing
            };
            Some(kind(self.name(name)?, self.held(held)?))
        };
        Some(Activation {
            code: self.block(stored.block, stored.pc)?,
            pc: stored.pc,
            slots: stored.slots.into_iter().map(slot).collect::<Option<_>>()?,
            bindings: (stored.bindings.into_iter().map(bound)).collect::<Option<_>>()?,
        })
    }

    fn link(&self, link: &StoredLink) -> Option<Link> {
        Some(match *link {
            StoredLink::Item(position) => Link::Item(self.entry(position)?.item),
            StoredLink::Cell(position) => Link::Cell(self.name(position)?),
            StoredLink::Root(position) => Link::Root(self.entry(position)?.root),
            StoredLink::Code(block) => Link::Code(self.blocks.get(block)?.clone()),
            StoredLink::Instruction(block, pc) => Link::Instruction(self.block(block, pc)?, pc),
            StoredLink::TailCalls => Link::TailCalls,
        })
    }
}
