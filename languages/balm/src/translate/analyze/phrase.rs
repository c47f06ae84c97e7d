//! A tree, with what the analysis must remember of how it was written.

use balm_runtime::item::Item;
use balm_runtime::store::{Outcome, Place, Store};

use crate::translate::span;

#[derive(Clone, Copy)]
pub struct Phrase {
    pub tree: Item,
    /// The place of its operator or procedure.
    pub place: Option<Place>,
    /// All of its text.
    pub extent: Option<Place>,
    /// How many commas join it outside parentheses: `F(A,B)` and `F((A,B))` differ only in this.
    pub commas: usize,
    /// Whether it is an assignment outside parentheses.
    pub is_bare_assignment: bool,
}

impl Phrase {
    pub fn leaf(tree: Item, place: Option<Place>) -> Phrase {
        Phrase {
            tree,
            place,
            extent: place,
            commas: 0,
            is_bare_assignment: false,
        }
    }

    /// The list of this phrase and `operands`.
    pub fn applied_to(self, store: &mut Store, operands: &[Phrase]) -> Outcome<Phrase> {
        let (mut rest, mut extent) = (Item::NIL, self.extent);
        for operand in operands.iter().rev() {
            rest = store.cons_at(operand.tree, rest, operand.extent)?.item();
            extent = span(extent, operand.extent);
        }
        let tree = store.cons_at(self.tree, rest, self.place)?.item();
        Ok(Phrase {
            extent,
            ..Phrase::leaf(tree, self.place)
        })
    }

    /// This phrase, made one operand by the parentheses or the END at `closer`. A name keeps its
    /// own place, for the error if it has no value.
    pub fn enclosed(self, closer: Option<Place>) -> Phrase {
        Phrase {
            extent: span(self.extent, closer.filter(|_| self.tree.is_pair())),
            ..Phrase::leaf(self.tree, self.place)
        }
    }

    pub fn split_at_commas(self, store: &Store) -> Vec<Phrase> {
        let mut parts = Vec::with_capacity(self.commas + 1);
        let mut rest = self;
        for _ in 0..self.commas {
            let [_, left, right] = rest.tree.exactly().expect("a comma has two operands");
            parts.push(Phrase::leaf(left.head(), store.place(left)));
            rest = Phrase::leaf(right.head(), store.place(right));
        }
        parts.push(rest);
        parts
    }
}
