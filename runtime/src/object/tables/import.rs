//! From stored tables to a translation for the running system. A position that the findings do not
//! have gives `None`, as a different answer does.

use std::rc::Rc;

use super::{StoredActivation, StoredHeld, StoredLink, Tables};
use crate::engine::mbalm::{Code, Fingerprint};
use crate::engine::native::{
    Activation, Bound, Findings, FrameState, Held, Inspector, Known, Link, Pause, Translation,
};
use crate::item::{Item, Name};

impl Tables {
    /// The function's translation for `code`, yet to be given its address and memory, and its
    /// links. `None` unless the running system gives the findings that it was made from.
    pub fn import(
        self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        mut fingerprint: impl FnMut(&Inspector, &Code) -> Fingerprint,
    ) -> Option<(Translation, Vec<Link>)> {
        let mut survey = inspector.survey(code);
        for (question, answer) in self.answers {
            survey.repeat(question, answer, |inspector, candidate| {
                self.blocks.get(answer) == Some(&fingerprint(inspector, candidate))
            })?;
        }
        let findings = survey.finish();
        if findings.digest(|code| fingerprint(inspector, code)) != self.digest {
            return None;
        }
        let found = Found(&findings);
        let states = self.states.into_iter().map(|state| found.state(state));
        let links = self.links.iter().map(|link| found.link(link));
        let translation = Translation {
            address: 0,
            states: states.collect::<Option<_>>()?,
            calls: self.calls,
            frame_offset: self.frame_offset,
            assumptions: findings.assumptions().to_vec(),
            is_precompiled: true,
            memory: Box::new(()),
        };
        Some((translation, links.collect::<Option<_>>()?))
    }
}

struct Found<'a>(&'a Findings);

impl Found<'_> {
    fn entry(&self, position: usize) -> Option<&Known> {
        self.0.items.get(position)
    }

    fn name(&self, position: usize) -> Option<Name> {
        self.entry(position)?.item.as_name()
    }

    /// The block at `position`, if it has an instruction at `pc`.
    fn block(&self, position: usize, pc: usize) -> Option<Rc<Code>> {
        let block = self.0.blocks.get(position);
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
            StoredLink::Code(block) => Link::Code(self.0.blocks.get(block)?.clone()),
            StoredLink::Instruction(block, pc) => Link::Instruction(self.block(block, pc)?, pc),
            StoredLink::TailCalls => Link::TailCalls,
        })
    }
}
