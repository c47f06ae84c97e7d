//! COMPILE.
//!
//! An entry point holds a copy of its procedure's list that no program can reach, and so none can
//! edit. It is otherwise run just as the list was, which is why COMPILE restricts nothing.

use rustc_hash::FxHashSet;

use crate::builtins::common::{CycleDetector, ListBuilder};
use crate::builtins::phrases;
use crate::engine::{Args, System};
use crate::item::{Item, Name, Pair};
use crate::store::{Convention, Outcome, Store, interrupt};

const CALLEE_ENTRY: [char; 6] = ['C', 'O', 'M', 'P', 'E', 'D'];

pub fn compile(system: &mut System, args: Args) -> Outcome {
    let name = args.name(0)?;
    let entry: Vec<char> = match args.optional(1) {
        Some(_) => args.characters(1)?.to_vec(),
        None => system.store.names.text(name).chars().collect(),
    };
    let value = system.variable(name)?;
    if value.as_builtin().is_some() || value.as_compiled().is_some() || value.as_closure().is_some()
    {
        return Ok(value);
    }
    if !is_procedure_list(value) {
        return Err(args.refuse(0, phrases::COMPILABLE));
    }
    let compiled = make_entry_points(system, args, name, &entry)?;
    // Native code is made only once every callee has its last value, and innermost first.
    for &name in compiled.iter().rev() {
        let entry = system.variable(name)?.as_compiled();
        if let Some(list) = entry.and_then(|entry| entry.procedure().as_pair()) {
            system.compile_now(list);
        }
    }
    system.variable(name)
}

fn is_procedure_list(item: Item) -> bool {
    Convention::of_list(item).is_some() && item.exactly::<3>().is_some()
}

/// Gives an entry point to `first` and to each procedure that it calls, and lists their names.
fn make_entry_points(
    system: &mut System,
    args: Args,
    first: Name,
    entry: &[char],
) -> Outcome<Vec<Name>> {
    let mut survey = Survey {
        args,
        callees: vec![first],
        variables: FxHashSet::default(),
    };
    let mut compiled = Vec::new();
    while let Some(name) = survey.callees.pop() {
        let list = system.value(name).filter(|&value| is_procedure_list(value));
        let Some(list) = list.filter(|_| !survey.variables.contains(&name)) else {
            continue;
        };
        let copy = survey.copy(&mut system.store, list, Role::Form, CycleDetector::START)?;
        let heap = &mut system.store.heap;
        let entry = heap.short_string(if name == first { entry } else { &CALLEE_ENTRY })?;
        let entry_point = heap.compiled(entry, copy)?;
        system.assign(name, entry_point);
        compiled.push(name);
    }
    Ok(compiled)
}

/// What a list within a procedure is there for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Form,
    /// Of COND: its head is a test, not a procedure.
    Clause,
    Variables,
    /// Shared with the original, since the program can reach it and may change it.
    Constant,
}

impl Role {
    /// The role of the element at `position` in a form whose head is `operator`.
    fn of_operand(operator: Option<Name>, position: usize) -> Role {
        match (operator, position) {
            (Some(Name::QUOTE), _) => Role::Constant,
            (Some(Name::COND), _) => Role::Clause,
            (Some(Name::PROG | Name::LAMBDA | Name::FLAMBDA | Name::NLAMBDA), 1) => Role::Variables,
            _ => Role::Form,
        }
    }
}

/// What has been seen while copying procedures.
struct Survey<'call> {
    args: Args<'call>,
    callees: Vec<Name>,
    /// A call by one of these names is not of the value that the name has now.
    variables: FxHashSet<Name>,
}

impl Survey<'_> {
    /// A copy of `code` that keeps its places in the source.
    fn copy(
        &mut self,
        store: &mut Store,
        code: Item,
        role: Role,
        mut trail: CycleDetector,
    ) -> Outcome {
        let Some(first) = code.as_pair().filter(|_| role != Role::Constant) else {
            return Ok(code);
        };
        store.check_stack()?;
        interrupt::check()?;
        if role == Role::Variables {
            self.variables
                .extend(code.elements().filter_map(Item::as_name));
        }
        let operator = first.head().as_name().filter(|_| role == Role::Form);
        self.callees.extend(operator);
        let (mut copy, mut rest) = (ListBuilder::EMPTY, code);
        let pairs = std::iter::successors(Some(first), |pair: &Pair| pair.tail().as_pair());
        for (position, pair) in pairs.enumerate() {
            if trail.circles_at(pair.item()) {
                return Err(self
                    .args
                    .refuse(0, "the name of a procedure that is not circular"));
            }
            let element = self.copy(
                store,
                pair.head(),
                Role::of_operand(operator, position),
                trail,
            )?;
            let holder = copy.push(&mut store.heap, element)?;
            if let Some(place) = store.place(pair) {
                store.set_place(holder, place);
            }
            rest = pair.tail();
        }
        Ok(copy.finish(&mut store.heap, rest))
    }
}
