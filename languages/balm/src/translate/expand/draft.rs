//! How a standard macro builds its form.
//!
//! Expanding an operand can run a program's macros, and so can collect. A standard macro therefore
//! lays out its whole form first, with each operand still a tree. The pairs that hold those trees
//! are then rooted together, and filled in from left to right.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name, Pair};
use balm_runtime::store::{Fault, Outcome, Place, Store};

use super::expand_operand;
use crate::known;
use crate::translate::lists::key_of;
use crate::translate::syntax_fault;

pub struct Draft<'a> {
    pub store: &'a mut Store,
    /// The place of the operator whose tree is being expanded.
    pub place: Option<Place>,
    tree: Item,
    unexpanded: Vec<Item>,
}

/// An element of a list to be made.
#[derive(Clone, Copy)]
pub struct Part {
    item: Item,
    place: Option<Place>,
    is_tree: bool,
}

impl Draft<'_> {
    /// The form that `lay_out` makes of `tree`, with its operands expanded.
    pub fn complete(
        system: &mut System,
        tree: Item,
        lay_out: impl FnOnce(&mut Draft) -> Outcome,
    ) -> Outcome {
        let mut draft = Draft {
            place: tree.as_pair().and_then(|first| system.store.place(first)),
            store: &mut system.store,
            tree,
            unexpanded: Vec::new(),
        };
        if tree.list_length().is_none() {
            let fault = draft.fault("a tree is a list that ends in NIL, unlike");
            return Err(fault.about(tree).into());
        }
        let form = lay_out(&mut draft)?;
        let mut roots = draft.unexpanded;
        roots.push(form);
        system.rooted_all(&roots, |system, roots| {
            let (form, holders) = roots.split_last().expect("the form is there");
            for holder in holders {
                let pair = || holder.get().as_pair().expect("it stays a pair");
                let expansion = expand_operand(system, pair().head())?;
                system.store.heap.set_head(pair(), expansion);
            }
            Ok(form.get())
        })
    }

    /// The tree in the head of `holder`, to be expanded.
    pub fn operand(&self, holder: Pair) -> Part {
        Part {
            is_tree: true,
            ..self.verbatim(holder)
        }
    }

    /// The item in the head of `holder`, as it is.
    pub fn verbatim(&self, holder: Pair) -> Part {
        Part {
            item: holder.head(),
            place: self.store.place(holder),
            is_tree: false,
        }
    }

    /// Something of the macro's own making.
    pub fn made(&self, item: impl Into<Item>) -> Part {
        Part {
            item: item.into(),
            place: self.place,
            is_tree: false,
        }
    }

    pub fn list(&mut self, parts: &[Part]) -> Outcome {
        let earlier = self.unexpanded.len();
        let mut list = Item::NIL;
        for part in parts.iter().rev() {
            list = self.store.cons_at(part.item, list, part.place)?.item();
            if part.is_tree {
                self.unexpanded.push(list);
            }
        }
        self.unexpanded[earlier..].reverse();
        Ok(list)
    }

    pub fn form(&mut self, head: Name, parts: &[Part]) -> Outcome {
        let operands = self.list(parts)?;
        let form = self.store.cons_at(head.item(), operands, self.place)?;
        Ok(form.item())
    }

    /// The pairs that hold the `N` operands of the tree.
    pub fn operands<const N: usize>(&self) -> Outcome<[Pair; N]> {
        let operands = self.tree.as_pair().and_then(|first| first.tail().exactly());
        operands.ok_or_else(|| {
            let plural = if N == 1 { "" } else { "s" };
            let message = format!("the macro needs a tree with {N} operand{plural}, unlike");
            self.fault(message).about(self.tree).into()
        })
    }

    /// The pairs that hold the trees which commas join in the head of `holder`.
    pub fn between_commas(&self, holder: Pair) -> Outcome<Vec<Pair>> {
        let (mut holders, last) = self.chain(holder, known::COMMA)?;
        holders.push(last);
        Ok(holders)
    }

    /// The holders of the left operands along a run of one right-associative operator, and the
    /// holder of what follows the run.
    pub fn chain(&self, mut holder: Pair, operator: Name) -> Outcome<(Vec<Pair>, Pair)> {
        let mut lefts: Vec<Pair> = Vec::new();
        while let Some([left, right]) = infix_operands(holder.head(), operator) {
            // A run that goes round in a circle comes, in time, to twice the distance of a repeat.
            if lefts.get(lefts.len() / 2) == Some(&left) {
                return Err(self.fault("the tree is circular").into());
            }
            lefts.push(left);
            holder = right;
        }
        Ok((lefts, holder))
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        syntax_fault(message, self.place)
    }

    /// An error at the operator of the tree in `holder`, or at whatever else it holds.
    pub fn fault_in(&self, holder: Pair, message: impl Into<String>) -> Fault {
        let first = holder.head().as_pair().unwrap_or(holder);
        syntax_fault(message, self.store.place(first).or(self.place))
    }
}

/// The holders of the two operands of `tree`, if `operator` heads it.
pub fn infix_operands(tree: Item, operator: Name) -> Option<[Pair; 2]> {
    let [_, left, right] = tree.exactly()?;
    (key_of(tree)? == operator).then_some([left, right])
}
