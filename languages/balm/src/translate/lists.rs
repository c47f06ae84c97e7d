//! The four lists that hold the syntax. A program may do anything to them, so each reading checks.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name};
use balm_runtime::store::{Outcome, Unwind};

use super::{Operator, standard, syntax_fault};
use crate::known;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SyntaxList {
    Unary,
    Infix,
    Macros,
    LeftMacros,
}

impl SyntaxList {
    pub const ALL: [SyntaxList; 4] = [Self::Unary, Self::Infix, Self::Macros, Self::LeftMacros];

    pub fn variable(self) -> Name {
        match self {
            Self::Unary => known::UNARYLIST,
            Self::Infix => known::INFIXLIST,
            Self::Macros => known::MACROLIST,
            Self::LeftMacros => known::LMACROLIST,
        }
    }

    /// Puts `entry` in front, where it hides any older one for the same name.
    pub fn push(self, system: &mut System, entry: Item) -> Outcome<()> {
        let entries = system.variable(self.variable())?;
        let entries = system.store.heap.cons(entry, entries)?;
        system.assign(self.variable(), entries.item());
        Ok(())
    }

    /// Gives `alias` a copy of the newest entry for `name`, unless it has an entry of its own. Where
    /// that is an operator that calls `name`, the copy calls `alias`.
    pub fn copy_entry(self, system: &mut System, name: Name, alias: Name) -> Outcome<()> {
        let mut entry_for =
            |name| self.search(system, |it| Some((key_of(it)? == name).then_some(it)));
        let (None, Some(entry)) = (entry_for(alias)?, entry_for(name)?) else {
            return Ok(());
        };
        let heap = &mut system.store.heap;
        let copy = match (Operator::parse(self, entry), parse_macro(entry)) {
            (Some(mut operator), _) => {
                operator.name = alias;
                operator.procedure =
                    (operator.procedure).map(|it| if it == name { alias } else { it });
                operator.entry(heap)?
            }
            (_, Some((_, procedure))) => heap.cons(alias.item(), procedure)?.item(),
            _ => return Err(self.refuse(system, "has a malformed entry:", entry)),
        };
        self.push(system, copy)
    }

    /// Removes the newest entry for `name`, and says whether there was one. The old list is left
    /// as it was, for a program that has saved it.
    pub fn retract(self, system: &mut System, name: Name) -> Outcome<bool> {
        let mut newer = Vec::new();
        for pair in system.variable(self.variable())?.pairs() {
            if key_of(pair.head()) == Some(name) {
                let entries = system.store.heap.list_onto(&newer, pair.tail())?;
                system.assign(self.variable(), entries);
                return Ok(true);
            }
            newer.push(pair.head());
        }
        Ok(false)
    }

    /// The macro for the operator at the head of `tree`.
    pub(super) fn macro_for(self, system: &mut System, tree: Item) -> Outcome<Option<Item>> {
        let Some(wanted) = key_of(tree) else {
            return Ok(None);
        };
        self.search(system, |entry| {
            let (name, procedure) = parse_macro(entry)?;
            Some((name == wanted).then_some(procedure))
        })
    }

    /// The heads of trees whose macro in this list is one of the standard ones.
    pub fn standard_heads(self, system: &mut System) -> Outcome<Vec<Name>> {
        let (mut seen, mut heads) = (rustc_hash::FxHashSet::default(), Vec::new());
        self.search(system, |entry| {
            let (name, procedure) = parse_macro(entry)?;
            heads.extend((seen.insert(name) && procedure.as_builtin().is_some()).then_some(name));
            Some(None::<()>)
        })?;
        Ok(heads)
    }

    /// Shows `visit` each operator, newest first.
    pub(super) fn each_operator(
        self,
        system: &mut System,
        mut visit: impl FnMut(Operator),
    ) -> Outcome<()> {
        let found = self.search(system, |entry| {
            visit(Operator::parse(self, entry)?);
            Some(None::<()>)
        });
        found.map(drop)
    }

    /// The first thing that `examine` finds in an entry. It gives `None` for a malformed one.
    fn search<T>(
        self,
        system: &mut System,
        mut examine: impl FnMut(Item) -> Option<Option<T>>,
    ) -> Outcome<Option<T>> {
        let entries = system.variable(self.variable())?;
        let mut end = entries;
        for pair in entries.pairs() {
            match examine(pair.head()) {
                Some(None) => end = pair.tail(),
                Some(found) => return Ok(found),
                None => return Err(self.refuse(system, "has a malformed entry:", pair.head())),
            }
        }
        match end {
            Item::NIL => Ok(None),
            _ if end.is_pair() => Err(self.refuse(system, "is circular, from", end)),
            _ => Err(self.refuse(system, "must be a list, but ends in", end)),
        }
    }

    /// The error for a damaged list, which is also mended: while it stays damaged, not even a
    /// command to put it right could be translated.
    #[cold]
    fn refuse(self, system: &mut System, complaint: &str, culprit: Item) -> Unwind {
        if let Err(unwind) = self.mend(system) {
            return unwind;
        }
        let list = system.store.names.text(self.variable());
        let example = match self {
            Self::Unary => "(HD UNARY CAR 2000) or (DO BRACKET DO 100)",
            Self::Infix => "(+ INFIX PLUS 1501 1500)",
            Self::Macros | Self::LeftMacros => "(NAME . PROCEDURE)",
        };
        syntax_fault(format!("{list} {complaint}"), None)
            .about(culprit)
            .help(format!(
                "its entries look like {example}; it has been mended, so that later commands can run"
            ))
            .into()
    }

    /// Keeps the sound entries, or goes back to the standard ones if there are none.
    fn mend(self, system: &mut System) -> Outcome<()> {
        let is_sound = |&entry: &Item| match self {
            Self::Unary | Self::Infix => Operator::parse(self, entry).is_some(),
            Self::Macros | Self::LeftMacros => parse_macro(entry).is_some(),
        };
        let mut seen = rustc_hash::FxHashSet::default();
        let pairs = system.variable(self.variable())?.pairs();
        let entries = pairs.take_while(|&pair| seen.insert(pair));
        let sound: Vec<Item> = entries.map(|pair| pair.head()).filter(is_sound).collect();
        let mended = match sound[..] {
            [] => standard::entries(&mut system.store, self)?,
            _ => system.store.heap.list(&sound)?,
        };
        system.assign(self.variable(), mended);
        Ok(())
    }
}

/// The name at the head of an entry or a tree.
pub(super) fn key_of(list: Item) -> Option<Name> {
    list.as_pair()?.head().as_name()
}

fn parse_macro(entry: Item) -> Option<(Name, Item)> {
    let procedure = entry.as_pair()?.tail();
    procedure
        .is_procedure()
        .then_some((key_of(entry)?, procedure))
}
