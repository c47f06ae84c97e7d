//! Operators, and their entries in UNARYLIST and INFIXLIST.

use balm_runtime::engine::System;
use balm_runtime::heap::Heap;
use balm_runtime::item::{Item, Name, Pair};
use balm_runtime::store::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};

use super::SyntaxList;
use crate::known;

#[derive(Clone, Copy)]
pub struct Operator {
    pub name: Name,
    /// UNARY, BRACKET or INFIX.
    pub kind: Name,
    /// What heads its trees. Only an operator that closes brackets has none.
    pub procedure: Option<Name>,
    /// Its binding power when it stands to the left of an operand.
    pub left: i64,
    /// Its binding power when it stands to the right of one, which only an infix operator can.
    pub right: i64,
}

impl Operator {
    /// Every operator that no newer one hides: the unary and bracket ones first, newest first.
    pub fn in_force(system: &mut System) -> Outcome<Vec<Operator>> {
        let mut operators = Vec::new();
        for list in [SyntaxList::Unary, SyntaxList::Infix] {
            let mut seen = FxHashSet::default();
            list.each_operator(system, |operator| {
                operators.extend(seen.insert(operator.name).then_some(operator));
            })?;
        }
        Ok(operators)
    }

    pub(super) fn parse(list: SyntaxList, entry: Item) -> Option<Operator> {
        let [name, kind, procedure, left, right] = match list {
            SyntaxList::Infix => entry.exactly()?.map(Pair::head),
            _ => {
                let [name, kind, procedure, left] = entry.exactly()?.map(Pair::head);
                [name, kind, procedure, left, left]
            }
        };
        let operator = Operator {
            name: name.as_name()?,
            kind: kind.as_name()?,
            procedure: procedure.as_name(),
            left: left.as_small()?,
            right: right.as_small()?,
        };
        let is_sound = matches!(operator.kind, known::UNARY | known::BRACKET | known::INFIX)
            && operator.list() == list
            && (operator.procedure.is_some() || procedure.is_nil() && operator.may_close());
        is_sound.then_some(operator)
    }

    pub fn entry(self, heap: &mut Heap) -> Outcome {
        let fields = [
            self.name.item(),
            self.kind.item(),
            self.head(),
            heap.integer(self.left)?,
            heap.integer(self.right)?,
        ];
        let count = if self.kind == known::INFIX { 5 } else { 4 };
        Ok(heap.list(&fields[..count])?)
    }

    pub fn list(self) -> SyntaxList {
        match self.kind {
            known::INFIX => SyntaxList::Infix,
            _ => SyntaxList::Unary,
        }
    }

    /// Whether it may do without a procedure, and close brackets as END does.
    pub fn may_close(self) -> bool {
        (self.kind, self.left, self.right) == (known::INFIX, 0, 0)
    }

    pub(super) fn closes(self) -> bool {
        self.procedure.is_none()
    }

    pub(super) fn head(self) -> Item {
        self.procedure.map_or(Item::NIL, Name::item)
    }

    pub(super) fn makes(self, procedure: Name) -> bool {
        self.procedure == Some(procedure)
    }
}

/// The operators in force for one analysis, during which no program runs to change them.
pub(super) struct Operators {
    unary: FxHashMap<Name, Operator>,
    infix: FxHashMap<Name, Operator>,
}

impl Operators {
    pub fn current(system: &mut System) -> Outcome<Operators> {
        let mut read = |list: SyntaxList| -> Outcome<_> {
            let mut table = FxHashMap::with_capacity_and_hasher(48, Default::default());
            list.each_operator(system, |operator| {
                table.entry(operator.name).or_insert(operator);
            })?;
            Ok(table)
        };
        Ok(Operators {
            unary: read(SyntaxList::Unary)?,
            infix: read(SyntaxList::Infix)?,
        })
    }

    /// The unary or bracket operator that `item` names.
    pub fn unary(&self, item: Item) -> Option<Operator> {
        self.unary.get(&item.as_name()?).copied()
    }

    pub fn infix(&self, item: Item) -> Option<Operator> {
        self.infix.get(&item.as_name()?).copied()
    }

    pub fn comma_precedence(&self) -> i64 {
        let comma = self.infix(known::COMMA_SIGN.item());
        comma.map_or(i64::MIN, |comma| comma.right)
    }
}
