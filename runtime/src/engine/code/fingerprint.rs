//! Recognising a code block in another process.
//!
//! Addresses and the indices of names differ from run to run. What stays is structure: the
//! instructions, and the spelling and position of each name that they mention.

use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3;

use super::{Code, Instruction, Location, Operand, Outline, Scope, ScopeKind, Shape};
use crate::item::{Item, Name};
use crate::store::{Names, Store};

pub type Fingerprint = u128;

/// `None` for a name that no text can spell. That of a GENSYM depends on how many came before it.
fn lasting_spelling(names: &Names, name: Name) -> Option<&str> {
    let (text, mut sets) = (names.text(name), names.sets.all.values());
    let is_listed = names.is_general(name)
        || sets.any(|set| set.entries.get(text).is_some_and(|it| it.name == name));
    is_listed.then_some(text)
}

impl Instruction {
    /// Which of `to`, `a` and `b` are locations. The others are numbers.
    fn locations(&self) -> [bool; 3] {
        match self.opcode().shape() {
            Shape::Bare | Shape::Jump | Shape::Scope => [false, false, false],
            Shape::Consume | Shape::Test => [false, true, false],
            Shape::Unary | Shape::Spread => [true, true, false],
            Shape::ConsumeTwo | Shape::Compare | Shape::Match | Shape::Fetch => [false, true, true],
            Shape::Binary | Shape::Ternary => [true, true, true],
        }
    }
}

impl Code {
    /// Every name that a compiler can find in this, once for each mention.
    pub(crate) fn mentioned_names(&self) -> Vec<Name> {
        self.structure(&mut Xxh3::new())
    }

    /// Covers all of a block that is public, but for what the interpreter has seen. The spellings
    /// and the constants are there only to tell apart blocks that would compile differently.
    pub fn fingerprint(&self, store: &Store) -> Fingerprint {
        let mut hasher = Xxh3::new();
        let names = self.structure(&mut hasher).into_iter().map(Item::from);
        for item in names.chain(self.constants.iter().map(|constant| constant.get())) {
            let spelling = item
                .as_name()
                .and_then(|name| lasting_spelling(&store.names, name));
            (Outline::of(item), spelling).hash(&mut hasher);
        }
        hasher.digest128()
    }

    /// Hashes all but the names, and gives those in order. The patterns have no `..`, so that a new
    /// field must be accounted for here.
    fn structure(&self, hasher: &mut Xxh3) -> Vec<Name> {
        let Code {
            role,
            instructions,
            scopes,
            slots,
            // It is only compared, and a survey notes which of its blocks are the same.
            id: _,
            // These are shown by the methods that are called below.
            origins: _,
            fallbacks: _,
            // A compiler cannot read these.
            constants: _,
            names: _,
            callees: _,
            tiering: _,
            life: _,
        } = self;
        let mut names = Vec::new();
        let mut unless_cell = |operand: Operand| {
            names.extend(operand.as_cell());
            operand.as_cell().is_none().then_some(operand)
        };
        (*role as u8, slots, instructions.len(), scopes.len()).hash(hasher);
        for (pc, instruction) in instructions.iter().enumerate() {
            let Instruction {
                opcode,
                detail,
                to,
                a,
                b,
                dispatch: _,
                seen: _,
            } = *instruction;
            (opcode as u8, detail).hash(hasher);
            for (field, is_location) in [to, a, b].into_iter().zip(instruction.locations()) {
                match is_location {
                    true => unless_cell(field).hash(hasher),
                    false => field.hash(hasher),
                }
            }
            let fallback =
                (self.fallback_at(pc)).map(|(next, to)| (next, to.map(&mut unless_cell)));
            (self.origins[pc].scope, self.builtin_at(pc), fallback).hash(hasher);
        }
        for scope in scopes {
            let Scope {
                parent,
                kind,
                bindings,
                result,
                exit,
            } = scope;
            (parent, unless_cell(*result), exit, bindings.len()).hash(hasher);
            std::mem::discriminant(kind).hash(hasher);
            match kind {
                ScopeKind::Block(starts) => starts.hash(hasher),
                ScopeKind::Variables { are_lexical } => are_lexical.hash(hasher),
                ScopeKind::Whole | ScopeKind::Catch => {}
            }
            for &(name, first) in bindings {
                (unless_cell(Operand::new(Location::Cell(name))), first).hash(hasher);
            }
        }
        names
    }
}
