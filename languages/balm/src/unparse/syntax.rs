//! The operators in force, looked up by the procedure that they stand for.

use balm_runtime::engine::System;
use balm_runtime::item::Name;
use balm_runtime::store::Outcome;
use rustc_hash::FxHashMap;

use crate::known;
use crate::translate::{Operator, SyntaxList};

/// Those of the operators on each side of an expression, which compete for its ends.
#[derive(Clone, Copy)]
pub struct BindingPowers {
    pub left: i64,
    pub right: i64,
}

impl BindingPowers {
    pub const NONE: BindingPowers = BindingPowers {
        left: i64::MIN,
        right: i64::MIN,
    };

    /// Before arguments or a subscript.
    pub const CALLEE: BindingPowers = BindingPowers {
        left: i64::MIN,
        right: i64::MAX,
    };

    pub fn between(before: Operator, after: Operator) -> BindingPowers {
        BindingPowers::NONE.after(before).before(after)
    }

    pub fn after(self, operator: Operator) -> BindingPowers {
        let left = operator.left;
        BindingPowers { left, ..self }
    }

    pub fn before(self, operator: Operator) -> BindingPowers {
        let right = operator.right;
        BindingPowers { right, ..self }
    }

    /// Whether `operator` would keep its operands here. A tie goes to the one on the right.
    pub fn spare(self, operator: Operator) -> bool {
        operator.left > self.right && (operator.kind != known::INFIX || self.left <= operator.right)
    }
}

pub struct Syntax<'a> {
    pub system: &'a System,
    /// By kind and procedure.
    spellings: FxHashMap<(Name, Option<Name>), Operator>,
    operators: Vec<Operator>,
    standard_macros: Vec<Name>,
    standard_left_macros: Vec<Name>,
}

impl<'a> Syntax<'a> {
    pub fn current(system: &'a mut System) -> Outcome<Syntax<'a>> {
        let mut syntax = Syntax {
            spellings: FxHashMap::default(),
            operators: Operator::in_force(system)?,
            standard_macros: SyntaxList::Macros.standard_heads(system)?,
            standard_left_macros: SyntaxList::LeftMacros.standard_heads(system)?,
            system,
        };
        let names = &syntax.system.store.names;
        let merit = |operator: &Operator| {
            let spelling = names.spelling(operator.name);
            (
                names.visible(spelling) == Some(operator.name),
                spelling.is_ascii(),
            )
        };
        for operator in &syntax.operators {
            let procedure = operator.procedure.map(|it| syntax.as_written(it));
            let chosen = syntax.spellings.entry((operator.kind, procedure));
            let chosen = chosen.or_insert(*operator);
            if merit(operator) > merit(chosen) {
                *chosen = *operator;
            }
        }
        Ok(syntax)
    }

    /// The name that was in the source. In the code of a nameset, that of a built-in has become a
    /// twin, which has none of its syntax.
    pub fn as_written(&self, name: Name) -> Name {
        let names = &self.system.store.names;
        let is_twin = self.system.builtins.is_twin(&self.system.store.names, name)
            && names.spelling(name) == names.text(name);
        let general = is_twin.then(|| names.find(names.text(name)));
        general.flatten().unwrap_or(name)
    }

    /// Whether a call by `name` means its built-in, whatever it holds.
    pub fn is_builtin(&self, name: Name) -> bool {
        self.system.builtins.is_overridden(name) == Some(false)
    }

    pub fn unary(&self, procedure: Name) -> Option<Operator> {
        self.spelling(known::UNARY, Some(procedure))
    }

    pub fn infix(&self, procedure: Name) -> Option<Operator> {
        self.spelling(known::INFIX, Some(procedure))
    }

    /// The operator that opens the bracket, and the one that closes it.
    pub fn bracket(&self, procedure: Name) -> Option<[Operator; 2]> {
        let mut closers = self.operators.iter().filter(|it| it.procedure.is_none());
        let closer = (closers.clone().find(|it| it.name == known::END)).or(closers.next())?;
        Some([self.spelling(known::BRACKET, Some(procedure))?, *closer])
    }

    fn spelling(&self, kind: Name, procedure: Option<Name>) -> Option<Operator> {
        self.spellings.get(&(kind, procedure)).copied()
    }

    /// The operators that are spelt `name`.
    pub fn called(&self, name: Name) -> impl Iterator<Item = &Operator> {
        let names = [name, self.as_written(name)];
        (self.operators.iter()).filter(move |it| names.contains(&it.name))
    }

    /// The binding powers around the part at `index`, of `count` that commas separate.
    pub fn among_commas(&self, index: usize, count: usize) -> BindingPowers {
        let comma = self.infix(known::COMMA);
        let (before, after) = (
            comma.filter(|_| index > 0),
            comma.filter(|_| index + 1 < count),
        );
        let powers = before.map_or(BindingPowers::NONE, |comma| {
            BindingPowers::NONE.after(comma)
        });
        after.map_or(powers, |comma| powers.before(comma))
    }

    pub fn has_standard_macro(&self, head: Name) -> bool {
        self.standard_macros.contains(&head)
    }

    pub fn is_assignable(&self, head: Name) -> bool {
        self.standard_left_macros.contains(&head)
    }
}
