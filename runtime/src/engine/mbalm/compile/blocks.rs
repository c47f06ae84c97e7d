//! Blocks, CATCH, and the transfers that can be resolved as they are compiled.

use super::Compiler;
use super::scopes::{Label, OpenScope};
use crate::engine::code::{Opcode, Operand, Role, Scope, ScopeKind, Then, shapes};
use crate::item::{Item, Name, Pair};

/// A computed GO tries this many labels of its own block before it searches the running blocks.
const SWITCH_LIMIT: usize = 16;

impl Compiler<'_> {
    pub(super) fn open_scope(
        &mut self,
        kind: ScopeKind,
        bindings: Vec<(Name, Operand)>,
        then: Then,
    ) {
        let index = self.out.scopes.len();
        let parent = self.open.last().map(|open| open.index);
        let result = if matches!(kind, ScopeKind::Block(_) | ScopeKind::Catch) {
            self.out.slot()
        } else {
            Operand::default()
        };
        let exit = self.out.label();
        self.out.scopes.push(Scope {
            parent,
            kind,
            bindings,
            result,
            exit,
        });
        self.open.push(OpenScope {
            index,
            then,
            labels: Vec::new(),
        });
        self.out.origin.scope = index;
    }

    /// Places the scope's exit, ends the scope, and delivers its value.
    fn close_scope(&mut self) {
        let depth = self.open.len() - 1;
        let (Scope { result, exit, .. }, then) = (self.scope(depth), self.open[depth].then);
        let (result, exit) = (*result, *exit);
        self.out.place(exit);
        self.leave_scopes(depth);
        self.open.pop();
        self.deliver(result, then);
    }

    /// Ends a scope that only binds, unless its code has returned.
    pub(super) fn close_variables(&mut self, has_returned: bool) {
        let depth = self.open.len() - 1;
        self.out.place(self.scope(depth).exit);
        if !has_returned {
            self.leave_scopes(depth);
        }
        self.open.pop();
    }

    fn scope(&self, depth: usize) -> &Scope {
        &self.out.scopes[self.open[depth].index]
    }

    /// Ends the scopes at `depth` and within it, on one path out of them.
    fn leave_scopes(&mut self, depth: usize) {
        for inner in (depth..self.open.len()).rev() {
            let scope = Operand::of_number(self.open[inner].index);
            self.out
                .emit(Opcode::Leave, Operand::default(), Operand::default(), scope);
            self.out.origin.scope = self.open[inner - 1].index;
        }
    }

    /// Jumps to `label` of the scope at `depth`, out of those within it.
    fn jump_out(&mut self, depth: usize, label: usize) {
        let current = self.out.origin.scope;
        self.leave_scopes(depth + 1);
        self.out.jump(label);
        self.out.origin.scope = current;
    }

    /// The depth of the innermost scope that binds `name`.
    fn binder(&self, name: Name) -> Option<usize> {
        (0..self.open.len()).rfind(|&depth| {
            self.scope(depth)
                .bindings
                .iter()
                .any(|binding| binding.0 == name)
        })
    }

    pub(super) fn is_bound(&self, name: Name) -> bool {
        self.binder(name).is_some()
    }

    fn innermost_block(&self) -> Option<usize> {
        (0..self.open.len()).rfind(|&depth| matches!(self.scope(depth).kind, ScopeKind::Block(_)))
    }

    pub(super) fn block(&mut self, holder: Pair, then: Then) -> Option<()> {
        let (variables, statements) = (holder.head(), holder.tail());
        self.read_list(variables)?;
        shapes::count_variables(variables).ok()?;
        let tails: Vec<Item> = statements
            .pairs()
            .map(Pair::item)
            .chain([Item::NIL])
            .collect();
        let starts: Vec<(Operand, usize)> = tails
            .iter()
            .map(|&tail| (self.out.constant(tail), self.out.label()))
            .collect();
        let label = |(position, pair): (usize, Pair)| {
            Some(Label {
                name: pair.head().as_name()?,
                statements: pair.tail(),
                start: starts[position + 1].1,
            })
        };
        let labels: Vec<Label> = statements.pairs().enumerate().filter_map(label).collect();
        let first_values = [(Name::BLOCK_MARK, statements)]
            .into_iter()
            .chain(shapes::names(variables).map(|name| (name, Item::NIL)))
            .chain(shapes::labels(statements));
        let bindings: Vec<(Name, Operand)> = first_values
            .map(|(name, value)| (name, self.out.constant(value)))
            .collect();
        self.changed
            .extend(bindings[1..].iter().map(|binding| binding.0));

        let index = self.out.scopes.len();
        self.out.emit(
            Opcode::Enter,
            Operand::default(),
            Operand::default(),
            Operand::of_number(index),
        );
        self.open_scope(ScopeKind::Block(starts.clone()), bindings, then);
        // A label's value is a list, which may happen to start with LAMBDA.
        labels
            .iter()
            .filter(|label| label.statements.is_procedure())
            .for_each(|label| self.check_override(label.name));
        self.open.last_mut()?.labels = labels;
        for (tail, (_, start)) in tails.into_iter().zip(starts) {
            self.out.place(start);
            match tail.as_pair() {
                Some(statement) if statement.head().is_pair() => self.statement(statement),
                Some(_label) => {}
                None => self.leave(None),
            }
        }
        self.close_scope();
        Some(())
    }

    /// `%BODY`: a block of one RETURN, whose mark no GO ends at.
    pub(super) fn body(&mut self, holder: Pair, then: Then) {
        let (scope, none) = (
            Operand::of_number(self.out.scopes.len()),
            Operand::default(),
        );
        let mark = (Name::PROCEDURE_MARK, self.out.constant(Item::NIL));
        self.out.emit(Opcode::Enter, none, none, scope);
        self.open_scope(ScopeKind::Block(Vec::new()), vec![mark], then);
        self.leave(Some(holder));
        self.close_scope();
    }

    pub(super) fn catch(&mut self, tag: Pair, body: Pair, then: Then) {
        let (tag, index) = (self.operand(tag), self.out.scopes.len());
        self.out.emit(
            Opcode::Catch,
            Operand::default(),
            tag,
            Operand::of_number(index),
        );
        self.open_scope(ScopeKind::Catch, Vec::new(), then);
        self.form(body, Then::Store(self.out.scopes[index].result));
        self.close_scope();
    }

    /// RETURN, with the value of the form in `holder` or with NIL.
    pub(super) fn leave(&mut self, holder: Option<Pair>) {
        let evaluate = |this: &mut Self, then| match holder {
            Some(holder) => this.form(holder, then),
            None => this.deliver_constant(Item::NIL, then),
        };
        let Some(depth) = self
            .innermost_block()
            .or((self.role == Role::Procedure).then_some(0))
        else {
            let value = self.out.slot();
            evaluate(self, Then::Store(value));
            return self.out.emit(
                Opcode::ReturnOut,
                Operand::default(),
                value,
                Operand::default(),
            );
        };
        // `Return` undoes bindings, but does not end a CATCH.
        let is_catch = |inner| matches!(self.scope(inner).kind, ScopeKind::Catch);
        if self.open[depth].then == Then::Return && !(depth + 1..self.open.len()).any(is_catch) {
            evaluate(self, Then::Return);
        } else if depth > 0 {
            let Scope { result, exit, .. } = *self.scope(depth);
            evaluate(self, Then::Store(result));
            self.jump_out(depth, exit);
        } else {
            let (value, current) = (self.out.slot(), self.out.origin.scope);
            evaluate(self, Then::Store(value));
            self.leave_scopes(1);
            self.deliver(value, Then::Return);
            self.out.origin.scope = current;
        }
    }

    /// Whether a block inside the scope at `depth` shares these `statements`, and so gets a GO to them.
    fn is_tail_within(&self, depth: usize, statements: Operand) -> bool {
        (depth + 1..self.open.len()).any(|inner| match &self.scope(inner).kind {
            ScopeKind::Block(starts) => starts.iter().any(|&(tail, _)| tail == statements),
            _ => false,
        })
    }

    /// A label is a variable, so each jump first checks that the target is what the label began as.
    pub(super) fn go(&mut self, holder: Pair) {
        let target = self.operand(holder);
        let written = holder.head().as_name();
        let own_label = written.and_then(|name| {
            let depth = self.binder(name)?;
            Some((
                depth,
                *self.open[depth]
                    .labels
                    .iter()
                    .rfind(|label| label.name == name)?,
            ))
        });
        let candidates: Vec<(usize, Label)> = match (own_label, self.innermost_block()) {
            (Some(own), _) => vec![own],
            (None, Some(depth)) => {
                let labels = self.open[depth]
                    .labels
                    .iter()
                    .filter(|label| label.statements.is_pair());
                labels
                    .take(SWITCH_LIMIT)
                    .map(|&label| (depth, label))
                    .collect()
            }
            (None, None) => Vec::new(),
        };
        for (depth, label) in candidates {
            let (statements, otherwise) = (self.out.constant(label.statements), self.out.label());
            if label.statements.is_pair() && self.is_tail_within(depth, statements) {
                continue;
            }
            self.out
                .branch(Opcode::IfIdentical, false, otherwise, target, statements);
            self.jump_out(depth, label.start);
            self.out.place(otherwise);
        }
        let written = self.out.constant(written.map_or(Item::NIL, Name::item));
        self.out
            .emit(Opcode::Go, Operand::default(), target, written);
    }
}
