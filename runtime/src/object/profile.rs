//! Profiles: what the interpreter had seen of each code block when a training run compiled it.
//!
//! A profile only guides guesses, so one from another program or release does no harm.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::engine::System;
use crate::engine::mbalm::{Code, Fingerprint, Opcode, Seen};
use crate::engine::native::{Assumption, Compiler, Entry, Inspector, Translation};
use crate::item::Item;

const MAGIC: &[u8] = b"BALM profile 1\n";

#[derive(Serialize, Deserialize, Default)]
pub struct Profile {
    blocks: BTreeMap<Fingerprint, Observations>,
    /// The variables that were taken to be constant numbers, by name.
    numbers: BTreeMap<String, u64>,
}

#[derive(Serialize, Deserialize, Default)]
struct Observations {
    seen: Vec<Seen>,
    /// By instruction, the one block that a call reached.
    callees: BTreeMap<usize, Fingerprint>,
}

/// A profile that is being made.
#[derive(Clone, Default)]
pub struct Recording(Rc<RefCell<Profile>>);

struct Recorder {
    recording: Recording,
    next: Option<Box<dyn Compiler>>,
}

impl Recording {
    /// Records what `system` compiles from now on.
    pub fn start(system: &mut System) -> Recording {
        let recording = Recording::default();
        system.wrap_compiler(|next| {
            Box::new(Recorder {
                recording: recording.clone(),
                next,
            })
        });
        recording
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [MAGIC, &super::sources::to_postcard(&*self.0.borrow())].concat()
    }
}

impl Compiler for Recorder {
    fn compile(
        &mut self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<Translation> {
        let translation = self.next.as_mut()?.compile(inspector, code, entry)?;
        let mut profile = self.recording.0.borrow_mut();
        translation
            .assumptions
            .iter()
            .for_each(|assumption| profile.note(inspector, assumption));
        Some(translation)
    }

    fn sibling(&self) -> Option<Box<dyn Compiler>> {
        self.next.as_ref()?.sibling()
    }

    fn trampoline(&mut self, arity: usize) -> Option<usize> {
        self.next.as_mut()?.trampoline(arity)
    }
}

fn is_immediate_number(item: Item) -> bool {
    item.as_small().is_some() || item.as_immediate_real().is_some()
}

impl Profile {
    pub fn from_bytes(bytes: &[u8]) -> Option<Profile> {
        postcard::from_bytes(bytes.strip_prefix(MAGIC)?).ok()
    }

    fn note(&mut self, inspector: &Inspector, assumption: &Assumption) {
        let store = &inspector.system().store;
        match assumption {
            Assumption::Current(code) => {
                let calls = code
                    .instructions
                    .iter()
                    .enumerate()
                    .filter(|(_, call)| matches!(call.opcode(), Opcode::Call | Opcode::Eval));
                let callees = calls.filter_map(|(pc, call)| {
                    Some((pc, inspector.usual_callee(code, call)?.fingerprint(store)))
                });
                let seen = code
                    .instructions
                    .iter()
                    .map(|instruction| instruction.seen())
                    .collect();
                self.blocks.insert(
                    code.fingerprint(store),
                    Observations {
                        seen,
                        callees: callees.collect(),
                    },
                );
            }
            Assumption::Constant(name) => {
                let number = inspector
                    .stable_cell(*name)
                    .map(|cell| cell.get())
                    .filter(|&value| is_immediate_number(value));
                self.numbers.extend(
                    number.map(|number| (store.names.text(*name).to_owned(), number.bits())),
                );
            }
            Assumption::Unseen(_) => {}
        }
    }

    /// Gives the variables of `system` the numbers that they had in the training run.
    pub fn restore_numbers(&self, system: &mut System) {
        for (text, &bits) in &self.numbers {
            if let Some(name) = system
                .store
                .names
                .find(text)
                .filter(|_| is_immediate_number(Item::from_bits(bits)))
            {
                system.assign(name, Item::from_bits(bits));
            }
        }
    }

    /// Makes it as if the interpreter had watched `code` in the training run, and gives whether it
    /// had. `blocks` are all those of the program.
    pub fn teach(
        &self,
        inspector: &Inspector,
        code: &Code,
        blocks: &BTreeMap<Fingerprint, Rc<Code>>,
    ) -> bool {
        let observations = self
            .blocks
            .get(&code.fingerprint(&inspector.system().store));
        let Some(observations) =
            observations.filter(|observations| observations.seen.len() == code.instructions.len())
        else {
            return false;
        };
        for (pc, (instruction, &seen)) in
            code.instructions.iter().zip(&observations.seen).enumerate()
        {
            instruction.note(seen);
            let callee = observations
                .callees
                .get(&pc)
                .and_then(|callee| blocks.get(callee));
            if let (Some(callee), Opcode::Call | Opcode::Eval) = (callee, instruction.opcode()) {
                inspector.suggest_callee(code, instruction, callee);
            }
        }
        true
    }
}
