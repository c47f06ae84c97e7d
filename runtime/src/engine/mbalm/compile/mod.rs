//! The compiler from XLISP to MBALM, in one pass.
//!
//! Each form is compiled for what becomes of its value ([`Then`]), which is how a comparison and
//! its branch become one instruction. A form that is malformed, or that the compiler does not
//! know, becomes an `Interpret`, so it means what it would have, errors included.

mod assembler;
mod blocks;
mod calls;
mod delivery;
mod expansions;
mod forms;
mod lexical;
mod operands;
mod patterns;
mod scopes;

use std::cell::Cell;

use rustc_hash::FxHashSet;

use crate::engine::code::shapes::{self, Lambda};
use crate::engine::code::{
    Code, CodeId, Fallback, Location, NamesUsed, Opcode, Operand, Role, ScopeKind, Then,
};
use crate::engine::lexical::Request;
use crate::engine::{Body, Intrinsic, System};
use crate::item::{BuiltinId, Item, Name, Pair};
use crate::store::Call;
use assembler::Assembler;
use scopes::OpenScope;

/// Forms nested deeper than this are left to the list interpreter.
const NESTING_LIMIT: usize = 200;

/// A list with more pairs than this is not compiled. It may well be circular.
const PAIR_LIMIT: usize = 1 << 20;

/// The code for `source`, and every pair whose change would make it wrong. It does not collect.
pub(in crate::engine) fn compile(
    system: &mut System,
    id: CodeId,
    source: Pair,
    role: Role,
) -> Option<(Code, Vec<Pair>)> {
    let mut compiler = Compiler {
        system,
        id,
        role,
        out: Assembler::new(source),
        open: Vec::new(),
        nesting: 0,
        form_start: 0,
        pairs_read: Vec::new(),
        parts_converted: 0,
        free: FxHashSet::default(),
        changed: FxHashSet::default(),
        builtins: FxHashSet::default(),
    };
    compiler.whole(source)?;
    let Compiler {
        out,
        pairs_read,
        free,
        changed,
        builtins,
        ..
    } = compiler;
    let [free, changed, builtins] = [free, changed, builtins].map(Vec::from_iter);
    let names = NamesUsed {
        free,
        changed,
        builtins,
    };
    (pairs_read.len() < PAIR_LIMIT)
        .then(|| (out.finish(id, role, names, system.options()), pairs_read))
}

struct Compiler<'system> {
    system: &'system mut System,
    id: CodeId,
    role: Role,
    out: Assembler,
    /// Outermost first.
    open: Vec<OpenScope>,
    nesting: usize,
    /// Where the code of the innermost form begins.
    form_start: usize,
    pairs_read: Vec<Pair>,
    parts_converted: usize,
    free: FxHashSet<Name>,
    changed: FxHashSet<Name>,
    builtins: FxHashSet<Name>,
}

impl Compiler<'_> {
    fn whole(&mut self, source: Pair) -> Option<()> {
        let own_list = Operand::new(Location::Constant(0));
        if self.role != Role::Procedure {
            let mark = (self.role != Role::Part).then_some((Name::EVAL_MARK, own_list));
            self.open_scope(ScopeKind::Whole, mark.into_iter().collect(), Then::Return);
            self.compound(source, Then::Return);
            return Some(());
        }
        let Lambda {
            variables, body, ..
        } = Lambda::parse(source).ok()?;
        self.read(source.item());
        self.read(variables);
        let bindings = [Name::PROCEDURE_MARK]
            .into_iter()
            .chain(shapes::names(variables));
        self.open_scope(
            ScopeKind::Whole,
            bindings.map(|name| (name, own_list)).collect(),
            Then::Return,
        );
        shapes::names(variables).for_each(|name| self.check_override(name));
        self.form(body, Then::Return);
        Some(())
    }

    /// The pairs of `list`, on which the code will now depend.
    fn read(&mut self, list: Item) -> Vec<Pair> {
        let pairs: Vec<Pair> = list.pairs().collect();
        self.pairs_read.extend(&pairs);
        pairs
    }

    /// As `read`, for a list that must end in NIL. Reading comes before any other walk along it,
    /// so that the limit on pairs bounds the work.
    fn read_list(&mut self, list: Item) -> Option<Vec<Pair>> {
        let pairs = (self.pairs_read.len() < PAIR_LIMIT).then(|| self.read(list))?;
        let end = pairs.last().map_or(list, |last| last.tail());
        end.is_nil().then_some(pairs)
    }

    /// Compiles the form in the head of `holder`.
    fn form(&mut self, holder: Pair, then: Then) {
        match holder.head().as_pair() {
            Some(form) => self.compound(form, then),
            None => match holder.head().as_name() {
                Some(name) => self.variable(name, holder, then),
                None => self.deliver_constant(holder.head(), then),
            },
        }
    }

    fn variable(&mut self, name: Name, holder: Pair, then: Then) {
        let cell = self.cell(name);
        if self.is_bound(name) {
            return self.deliver(cell, then);
        }
        let outer = self.out.origin;
        self.out.origin.call.callee = None;
        self.out.origin.call.place = self.system.store.place(holder);
        self.produce(then, |out, to| {
            out.emit(Opcode::Load, to, cell, Operand::default())
        });
        self.out.origin = outer;
    }

    fn compound(&mut self, form: Pair, then: Then) {
        if self.pairs_read.len() >= PAIR_LIMIT {
            return;
        }
        let (start, outer, slots) = (self.out.here(), self.out.origin, self.out.slots_in_use);
        let call = Call {
            callee: form.head().as_name(),
            place: self.system.store.place(form),
        };
        self.out.origin.call = call;
        self.out.origin.place = call.place.or(outer.place);
        self.nesting += 1;
        let outer_start = std::mem::replace(&mut self.form_start, start);
        if self.dispatch(form, then).is_none() {
            debug_assert_eq!(
                self.out.here(),
                start,
                "a form is checked before any of it is compiled"
            );
            let form = self.out.constant(form.item());
            self.produce(then, |out, to| {
                out.emit(Opcode::Interpret, to, form, Operand::default())
            });
        }
        if self.out.here() == start {
            // Even a form that needs no code needs an instruction, for `defer_to_lists` to find.
            self.out.pass();
        }
        self.nesting -= 1;
        self.form_start = outer_start;
        (self.out.origin, self.out.slots_in_use) = (outer, slots);
        // Of the forms that start together, the outermost comes last and stays.
        let (form, next) = (Cell::new(form.item()), self.out.here());
        self.out
            .fallbacks
            .insert(start, Fallback { form, then, next });
    }

    /// `None`, with nothing emitted, leaves the form to the list interpreter.
    fn dispatch(&mut self, form: Pair, then: Then) -> Option<()> {
        (self.nesting <= NESTING_LIMIT).then_some(())?;
        let operands = &self.read_list(form.item())?[1..];
        let Some(id) = self.builtin_called(form) else {
            return self.call(form, operands, then);
        };
        let builtin = self.system.builtin(id);
        if !matches!(builtin.body, Body::Special(_)) {
            return self.call_builtin(id, operands, then);
        }
        match (builtin.intrinsic?, operands) {
            (Intrinsic::Quote, &[constant]) => self.deliver_constant(constant.head(), then),
            (Intrinsic::Setq, &[target, value]) => self.setq(target.head().as_name()?, value, then),
            (Intrinsic::Progn, _) => self.sequence(operands, then),
            (Intrinsic::And, _) => self.and(operands, then),
            (Intrinsic::Or, _) => self.or(operands, then),
            (Intrinsic::Cond, _) => self.cond(operands, then)?,
            (Intrinsic::While, &[test, body]) => self.while_loop(test, body, then),
            (Intrinsic::ForLoop, &[counter, first, last, step, body]) => {
                self.for_loop(counter.head().as_name()?, [first, last, step], body, then)
            }
            (Intrinsic::Prog, &[variables, ..]) => self.block(variables, then)?,
            (Intrinsic::Go, &[target]) => self.go(target),
            (Intrinsic::Return, [] | [_]) => self.leave(operands.first().copied()),
            (Intrinsic::Catch, &[tag, body]) => self.catch(tag, body, then),
            (Intrinsic::Let, &[first, ..]) => self.lexical(first, &Request::Let, then)?,
            (Intrinsic::Closure, &[first, ..]) => self.lexical(first, &Request::Closure, then)?,
            (Intrinsic::Body, &[form]) => self.body(form, then),
            (Intrinsic::Bind, [_, ..]) => self.bind(operands, then)?,
            _ => return None,
        }
        Some(())
    }

    /// The built-in that `form` calls, if its operator can be taken to mean one.
    fn builtin_called(&mut self, form: Pair) -> Option<BuiltinId> {
        let Some(name) = form.head().as_name() else {
            return form.head().as_builtin();
        };
        let id = self.system.builtins.meant_by(name)?;
        self.builtins.insert(name);
        Some(id)
    }

    fn cell(&mut self, name: Name) -> Operand {
        if !self.is_bound(name) {
            self.free.insert(name);
        }
        Operand::new(Location::Cell(name))
    }

    /// Follows a store to `name`, which may put a procedure in the place of a built-in.
    fn check_override(&mut self, name: Name) {
        self.changed.insert(name);
        if self.system.builtins.meant_by(name).is_some() {
            self.out.emit(
                Opcode::CheckOverride,
                Operand::default(),
                Operand::new(Location::Cell(name)),
                Operand::default(),
            );
        }
    }
}
