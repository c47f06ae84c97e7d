//! From a function's translation to its stored tables.

use std::cell::Cell;

use super::{StoredActivation, StoredHeld, StoredLink, Tables};
use crate::engine::mbalm::Code;
use crate::engine::native::{
    Activation, Bound, Findings, FrameState, Held, Link, Outline, Translation,
};
use crate::item::Item;
use crate::object::sources::to_postcard;
use crate::store::Store;

/// The encoded tables of `translation`, which was made from `findings` and uses `links`. `None` if
/// it refers to something that another run could not find.
pub fn export(
    store: &Store,
    findings: &Findings,
    translation: Translation,
    links: &[Link],
) -> Option<Vec<u8>> {
    if findings.is_for_this_run {
        return None;
    }
    let positions = Positions(findings);
    let state = |state: &FrameState| {
        let activations = state.activations.iter().map(|it| positions.activation(it));
        Some((activations.collect::<Option<_>>()?, state.pause))
    };
    let links = links.iter().map(|link| positions.link(link));
    let fingerprint = |code: &Code| code.fingerprint(store);
    Some(to_postcard(&Tables {
        answers: findings.answers.clone(),
        blocks: findings.blocks.iter().map(|it| fingerprint(it)).collect(),
        digest: findings.digest(fingerprint),
        links: links.collect::<Option<_>>()?,
        states: (translation.states.iter().map(state)).collect::<Option<_>>()?,
        calls: translation.calls,
        frame_offset: translation.frame_offset,
    }))
}

struct Positions<'a>(&'a Findings);

impl Positions<'_> {
    fn item(&self, item: Item) -> Option<usize> {
        self.0.item_position(item)
    }

    fn root(&self, root: *const Cell<Item>) -> Option<usize> {
        self.0.root_position(root)
    }

    fn block(&self, code: &Code) -> Option<usize> {
        self.0.block_position(code)
    }

    fn held(&self, held: Held) -> Option<StoredHeld> {
        Some(match held {
            Held::Item(word) => StoredHeld::Item(word),
            Held::Real(word) => StoredHeld::Real(word),
            Held::Fixed(item) => match Outline::of(item) {
                Outline::Immediate(item) => StoredHeld::Bits(item.bits()),
                _ => StoredHeld::Fixed(self.item(item)?),
            },
            Held::Root(root) => StoredHeld::Root(self.root(root)?),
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
            Link::Root(root) => StoredLink::Root(self.root(*root)?),
            Link::Code(code) => StoredLink::Code(self.block(code)?),
            Link::Instruction(code, pc) => StoredLink::Instruction(self.block(code)?, *pc),
            Link::TailCalls => StoredLink::TailCalls,
        })
    }
}
