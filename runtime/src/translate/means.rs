//! MEANS, which is written in BALM and read when a program first uses it.
//!
//! By then the program may have changed any operator, macro or procedure, and scope is dynamic. So
//! the library is translated by the standard syntax, and then sealed: its variables get names that
//! the reader cannot spell, and its built-ins become their entry points.

use rustc_hash::FxHashSet;

use super::lists::key_of;
use super::{SyntaxList, analyze, expand, standard, syntax_fault};
use crate::engine::System;
use crate::item::{Item, Name};
use crate::store::{Outcome, Store};
use crate::text::{Cursor, Reader, Supply};

const LIBRARY: &str = include_str!("means.balm");

/// The macro for MEANS.
pub fn add_rule(system: &mut System, tree: Item) -> Outcome {
    let store = &system.store;
    let has_operator = |pattern| key_of(pattern).is_some_and(|head| !is_variable(store, head));
    let parts = tree.exactly::<3>();
    let Some([_, pattern, template]) = parts.filter(|parts| has_operator(parts[1].head())) else {
        let place = tree.as_pair().and_then(|first| store.place(first));
        let message = "the pattern of a rule must be an operator with operands, or a call by name";
        let help = "declare its operators in an earlier command, with UNARY, INFIX or BRACKET";
        return Err(syntax_fault(message, place).help(help).into());
    };
    let adder = private_name(&mut system.store, "ADD_RULE")?;
    system.rooted([pattern.head(), template.head()], |system, parts| {
        if system.value(adder).is_none() {
            load(system)?;
        }
        system.apply_named(adder, &parts.map(|part| part.get()))?;
        Ok(Item::NIL)
    })
}

fn is_variable(store: &Store, name: Name) -> bool {
    matches!(store.names.text(name).as_bytes(), [b'X', b'1'..=b'9'])
}

fn private_name(store: &mut Store, text: &str) -> Outcome<Name> {
    Ok(store.names.intern(&format!("(means) {text}"))?)
}

fn load(system: &mut System) -> Outcome<()> {
    let form = with_standard_syntax(system, |system| {
        let items = read_library(&mut system.store)?;
        let tree = analyze(system, items)?;
        expand::expand(system, tree)
    })?;
    let mut variables = FxHashSet::default();
    find_variables(form, &mut variables);
    seal(&mut system.store, form, &variables)?;
    system.evaluate(form).map(drop)
}

fn with_standard_syntax(system: &mut System, body: fn(&mut System) -> Outcome) -> Outcome {
    let mut names = SyntaxList::ALL.map(SyntaxList::variable).to_vec();
    names.push(Name::EXPAND);
    let values = names.iter().map(|&name| system.variable(name));
    let values = values.collect::<Outcome<Vec<Item>>>()?;
    system.rooted_all(&values, |system, values| {
        system.assign(Name::EXPAND, standard::entry_point(&system.store, "EXPAND"));
        let outcome = standard::install(system).and_then(|()| body(system));
        for (&name, value) in names.iter().zip(values) {
            system.assign(name, value.get());
        }
        outcome
    })
}

/// The library is read as data, which has no places, so that errors point at the program.
fn read_library(store: &mut Store) -> Outcome {
    struct Unread(Option<&'static str>);

    impl Supply for Unread {
        fn more(&mut self, text: &mut String) -> Outcome<bool> {
            Ok(self.0.take().map(|all| text.push_str(all)).is_some())
        }
    }

    let (mut cursor, mut unread) = (Cursor::default(), Unread(Some(LIBRARY)));
    let (mut items, mut warnings) = (Vec::new(), Vec::new());
    while let Some(item) = Reader::new(store, &mut cursor, &mut unread, "", &mut warnings).item()? {
        items.push(item);
    }
    Ok(store.heap.list(&items)?)
}

/// Gathers the names that `form` assigns or binds.
fn find_variables(form: Item, variables: &mut FxHashSet<Name>) {
    if let (Some(Name::SETQ | Name::LAMBDA | Name::PROG), Some(declared)) =
        (key_of(form), form.elements().nth(1))
    {
        let names = declared.elements().chain([declared]);
        variables.extend(names.filter_map(Item::as_name));
    }
    for part in form.elements() {
        find_variables(part, variables);
    }
}

fn seal(store: &mut Store, form: Item, variables: &FxHashSet<Name>) -> Outcome<()> {
    for holder in form.pairs() {
        let Some(name) = holder.head().as_name() else {
            seal(store, holder.head(), variables)?;
            continue;
        };
        let text = store.names.text(name).to_owned();
        let sealed = match store.find_builtin(&text) {
            _ if variables.contains(&name) => private_name(store, &text)?.item(),
            Some(builtin) if !matches!(name, Name::EXPAND | Name::LAMBDA) => builtin.into(),
            _ => continue,
        };
        store.heap.set_head(holder, sealed);
    }
    Ok(())
}
