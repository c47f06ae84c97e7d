//! Recognising code, and what it refers to, in another process.
//!
//! Addresses and the indices of names differ from run to run. What stays is structure: the
//! instructions of a code block, and the position at which it mentions each name and constant.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

use crate::engine::mbalm::{Code, Instruction, Operand};
use crate::engine::native::Link;
use crate::item::{Item, Name};
use crate::store::{Convention, Store};

pub type Fingerprint = u128;

/// Two blocks with the same fingerprint differ at most in the contents of their constants.
pub fn fingerprint(store: &Store, code: &Code) -> Fingerprint {
    let mut hasher = Xxh3::new();
    let convention = Convention::of_list(code.source().item()).map(|it| it as u8);
    (code.role as u8, convention, code.slots).hash(&mut hasher);
    for (pc, instruction) in code.instructions.iter().enumerate() {
        let cells: Vec<Operand> = cells_of(instruction).map(|(operand, _)| operand).collect();
        let numbers = [instruction.to, instruction.a, instruction.b]
            .map(|field| (!cells.contains(&field)).then_some(field));
        let scope = code
            .scopes_at(pc)
            .next()
            .map(|scope| (scope.exit, scope.result, scope.parent));
        (
            instruction.opcode() as u8,
            instruction.count(),
            numbers,
            code.builtin_at(pc),
            code.detour_at(pc),
            scope,
        )
            .hash(&mut hasher);
    }
    for scope in &code.scopes {
        scope
            .bindings
            .iter()
            .map(|binding| binding.1)
            .collect::<Vec<Operand>>()
            .hash(&mut hasher);
    }
    let mut inventory = Inventory::default();
    inventory.add_entries(code);
    inventory.digest(store, hasher)
}

fn cells_of(instruction: &Instruction) -> impl Iterator<Item = (Operand, Name)> {
    instruction
        .sources()
        .chain(instruction.destination())
        .filter_map(|operand| Some((operand, operand.as_cell()?)))
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub item: Item,
    /// Null for the name of a variable.
    pub root: *const Cell<Item>,
}

/// All that one piece of native code can refer to, in an order that is the same in every run.
#[derive(Default)]
pub(super) struct Inventory {
    pub blocks: Vec<Rc<Code>>,
    pub entries: Vec<Entry>,
}

impl Inventory {
    pub fn add_block(&mut self, code: &Rc<Code>) {
        self.blocks.push(code.clone());
        self.add_entries(code);
    }

    fn add_entries(&mut self, code: &Code) {
        code.constants
            .iter()
            .for_each(|constant| self.add_root(constant));
        let used = code
            .instructions
            .iter()
            .flat_map(cells_of)
            .map(|(_, name)| name);
        let bound = code
            .scopes
            .iter()
            .flat_map(|scope| &scope.bindings)
            .map(|binding| binding.0);
        self.entries.extend(used.chain(bound).map(|name| Entry {
            item: name.item(),
            root: std::ptr::null(),
        }));
    }

    pub fn add_root(&mut self, root: &Cell<Item>) {
        self.entries.push(Entry {
            item: root.get(),
            root,
        });
    }

    /// Sums up all that the optimiser can have learnt from the items: which of them are the same,
    /// the value of each number and immediate, and the type and length of each object.
    pub fn digest(&self, store: &Store, mut hasher: Xxh3) -> Fingerprint {
        let mut first_positions = FxHashMap::default();
        for (position, &Entry { item, .. }) in self.entries.iter().enumerate() {
            hasher.write_usize(*first_positions.entry(item).or_insert(position));
            match (item.as_name(), item.as_real(), item.as_object()) {
                // A nameset's twin is spelt as a known name, but its bits are not in the code.
                (Some(name), ..) => {
                    (0u8, store.names.text(name), Link::is_needed_for(item)).hash(&mut hasher)
                }
                (_, Some(x), _) => (1u8, x.to_bits()).hash(&mut hasher),
                (.., Some(object)) => (2u8, object.header().bits()).hash(&mut hasher),
                _ if item.is_pair() => 3u8.hash(&mut hasher),
                _ => (4u8, item.bits()).hash(&mut hasher),
            }
        }
        hasher.digest128()
    }
}
