//! Giving the code of a nameset its own names for the built-ins.
//!
//! Every nameset reads APPEND or LIST as the same name, since trees and constants are made of such
//! names. But they are variables too, which a library and its user could capture from each other.
//! So in a command's code, though not in its constants, each is replaced by the nameset's *twin*:
//! a private name that starts with the same built-in, and is compiled in the same way.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name, Pair, View};
use balm_runtime::store::{Convention, Outcome};
use rustc_hash::FxHashMap;

use super::lists::key_of;
use crate::known;

/// The names that give XLISP its shape, and those by which a program steers the system.
const SHARED: [Name; 16] = [
    Name::LAMBDA,
    Name::FLAMBDA,
    Name::NLAMBDA,
    Name::QUOTE,
    Name::SETQ,
    Name::COND,
    Name::PROG,
    Name::PROGN,
    Name::FORLOOP,
    Name::WHILE,
    Name::GO,
    Name::RETURN,
    Name::EVAL,
    known::TRANSLATE,
    known::ANALYZE,
    known::EXPAND,
];

/// Built-ins whose names are private even in a nameset's constants, where each starts as a twin.
/// Libraries from before they existed may use these words for records and operators of their own.
pub const PRIVATE_BUILTINS: &[&str] = &[
    "LET",
    "CLOSURE",
    "CLOSURENAME",
    "MAKSOURCE",
    "SETPLACE",
    "SHOWERROR",
];

/// What a part of a command is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Form,
    /// A form that, if it is quoted, quotes a form.
    Deferred,
    /// A form that, if it is quoted, quotes a pattern.
    PatternForm,
    /// Its names are variables, except after a quote mark.
    Pattern,
    Constant,
}

/// `form`, as the current nameset is to run it. It does not collect.
pub fn seal(system: &mut System, form: Item) -> Outcome {
    if system.store.names.sets.is_in_main() {
        return Ok(form);
    }
    for spelling in PRIVATE_BUILTINS {
        let names = &system.store.names;
        let name = names.sets.entry(spelling).filter(|it| it.origin.is_none());
        if let Some(name) = name.map(|entry| entry.name)
            && !system.has_value(name)
            && let Some(builtin) = system.store.find_builtin(spelling)
        {
            system
                .builtins
                .make_twin(&system.store.names, name, builtin);
        }
    }
    let copies = FxHashMap::default();
    Sealer { system, copies }.item(form, Role::Form)
}

/// What stands for `name` in the code of the current nameset.
pub fn twin(system: &mut System, name: Name) -> Outcome<Name> {
    let store = &mut system.store;
    let spelling = store.names.text(name).to_owned();
    let is_general = store.names.find(&spelling) == Some(name) && !SHARED.contains(&name);
    let was_asked_for = (store.names.sets.entry(&spelling)).is_some_and(|it| it.name == name);
    if !is_general || was_asked_for {
        return Ok(name);
    }
    if let Some(&twin) = store.names.sets.open().twins.get(spelling.as_str()) {
        return Ok(twin);
    }
    let Some(builtin) = store.find_builtin(&spelling) else {
        return Ok(name);
    };
    let twin = store.names.add(&spelling)?;
    store.names.sets.open().twins.insert(spelling.into(), twin);
    system
        .builtins
        .make_twin(&system.store.names, twin, builtin);
    Ok(twin)
}

/// Makes a copy, since a macro's form may share pairs with its template.
struct Sealer<'a> {
    system: &'a mut System,
    /// Of the structures that have been met. A circle is not copied, but left for evaluation.
    copies: FxHashMap<(Item, Role), Item>,
}

impl Sealer<'_> {
    fn item(&mut self, item: Item, role: Role) -> Outcome {
        self.system.store.check_stack()?;
        if let Some(&copy) = self.copies.get(&(item, role)) {
            return Ok(copy);
        }
        let copy = match (role, item.view()) {
            (Role::Constant, _) => return Ok(item),
            (_, View::Name(name)) => return Ok(twin(self.system, name)?.item()),
            (Role::Pattern, View::Vector(vector)) => {
                self.copies.insert((item, role), item);
                let elements = self.each(vector.elements().collect(), role)?;
                self.system.store.heap.vector(&elements)?.item()
            }
            (_, View::Pair(_)) => {
                self.copies.insert((item, role), item);
                self.list(item, role)?
            }
            _ => return Ok(item),
        };
        self.copies.insert((item, role), copy);
        Ok(copy)
    }

    fn list(&mut self, list: Item, role: Role) -> Outcome {
        let holders: Vec<Pair> = list.pairs().collect();
        let Some(end) = holders
            .last()
            .map(|it| it.tail())
            .filter(|it| !it.is_pair())
        else {
            return Ok(list);
        };
        let elements = self.each(list.elements().collect(), role)?;
        let mut copy = self.item(end, role)?;
        for (holder, element) in holders.into_iter().zip(elements).rev() {
            let place = self.system.store.place(holder);
            copy = self.system.store.cons_at(element, copy, place)?.item();
        }
        Ok(copy)
    }

    fn each(&mut self, mut elements: Vec<Item>, role: Role) -> Outcome<Vec<Item>> {
        let operator = elements.first().and_then(|first| first.as_name());
        let is_closure =
            operator.is_some_and(|name| self.system.store.names.text(name) == "FUNARG");
        let mut previous = None;
        for (index, element) in elements.iter_mut().enumerate() {
            let inner = match (role, previous) {
                (Role::Pattern, Some(Name::QUOTE_MARK)) => Role::Constant,
                (Role::Pattern, _) => Role::Pattern,
                (_, _) if index == 2 && is_closure => Role::PatternForm,
                (_, Some(operator)) if index == 1 => {
                    operand_role(self.system, operator, *element, role)
                }
                _ => Role::Form,
            };
            previous = element.as_name().filter(|_| inner != Role::Constant);
            *element = self.item(*element, inner)?;
        }
        Ok(elements)
    }
}

/// The role of the first `operand` of `operator`, in a form whose own role is `outer`.
fn operand_role(system: &System, operator: Name, operand: Item, outer: Role) -> Role {
    match (system.store.names.text(operator), outer) {
        ("QUOTE", Role::PatternForm) => Role::Pattern,
        ("QUOTE", Role::Deferred) => Role::Form,
        ("QUOTE", _) if Convention::of_list(operand).is_some() => Role::Form,
        ("QUOTE", _) => Role::Constant,
        _ if key_of(operand) != Some(Name::QUOTE) => Role::Form,
        ("BREAKUP" | "CONSTRUCT", _) => Role::PatternForm,
        ("ERRORSET" | "EVAL" | "VALUE" | "SETVALUE" | "COMPILE", _) => Role::Deferred,
        _ => Role::Form,
    }
}
