//! The built-ins of one system, and which names mean them.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Args, Builtin};
use crate::engine::System;
use crate::item::{BuiltinId, Item, Name};
use crate::store::{Convention, Names, Outcome, Store};

/// A procedure of the program in which the system is embedded.
type HostProcedure = Rc<dyn Fn(&mut System, Args) -> Outcome>;

#[derive(Default)]
pub struct Builtins {
    by_id: Vec<&'static Builtin>,
    by_name: Vec<Meaning>,
    host_procedures: FxHashMap<*const Builtin, HostProcedure>,
}

#[derive(Clone, Copy, Default)]
enum Meaning {
    #[default]
    None,
    Builtin(BuiltinId),
    /// The name has held another procedure, so calls must look at its cell.
    Overridden(BuiltinId),
}

impl Builtins {
    #[inline]
    pub fn get(&self, id: BuiltinId) -> &'static Builtin {
        self.by_id[id.0 as usize]
    }

    pub fn count(&self) -> usize {
        self.by_id.len()
    }

    /// Gives `builtin` an entry point, which no name has as its value yet.
    pub(in crate::engine) fn add(
        &mut self,
        store: &mut Store,
        builtin: &'static Builtin,
    ) -> BuiltinId {
        self.by_id.push(builtin);
        (store.entry_points).push((builtin.name(), builtin.convention()));
        BuiltinId(self.by_id.len() as u32 - 1)
    }

    /// Adds `builtin` as the value of its own name.
    pub(in crate::engine) fn define(&mut self, store: &mut Store, builtin: &'static Builtin) {
        let id = self.add(store, builtin);
        let (text, _) = store.entry_point(id);
        let name = store.names.intern(text).expect("a new table has room");
        assert!(self.original(name).is_none(), "{text} is declared twice");
        self.make_twin(&store.names, name, id);
    }

    /// Makes the new name `twin` start as `builtin` does, and be compiled as it is.
    pub fn make_twin(&mut self, names: &Names, twin: Name, builtin: BuiltinId) {
        names.cell(twin).set(builtin.into());
        if twin.index() >= self.by_name.len() {
            self.by_name.resize(twin.index() + 1, Meaning::None);
        }
        self.by_name[twin.index()] = match self.meaning(twin) {
            Meaning::Overridden(_) => Meaning::Overridden(builtin),
            _ => Meaning::Builtin(builtin),
        };
    }

    /// Whether `name` stands for a built-in in the code of a nameset.
    pub fn is_twin(&self, names: &Names, name: Name) -> bool {
        self.original(name).is_some() && !names.is_general(name)
    }

    #[inline]
    fn meaning(&self, name: Name) -> Meaning {
        self.by_name.get(name.index()).copied().unwrap_or_default()
    }

    /// The built-in that a call by `name` means, whatever is in its cell.
    #[inline]
    pub(in crate::engine) fn meant_by(&self, name: Name) -> Option<BuiltinId> {
        match self.meaning(name) {
            Meaning::Builtin(id) => Some(id),
            _ => None,
        }
    }

    /// The built-in that `name` began as, whatever it has come to mean.
    #[inline]
    pub(in crate::engine) fn original(&self, name: Name) -> Option<BuiltinId> {
        match self.meaning(name) {
            Meaning::Builtin(id) | Meaning::Overridden(id) => Some(id),
            Meaning::None => None,
        }
    }

    /// As [`Builtins::original`], for one that the engines rely on and every language has.
    pub(in crate::engine) fn required(&self, name: Name) -> BuiltinId {
        self.original(name).expect("the name has a built-in")
    }

    /// Whether `value`, in the cell of `name`, would take the place of the built-in that it means.
    #[inline]
    pub(in crate::engine) fn would_be_overridden(&self, name: Name, value: Item) -> bool {
        (self.meant_by(name)).is_some_and(|id| value != id.into() && value.is_procedure())
    }

    /// Whether calls by the name of a built-in look at its cell. The value there does not tell,
    /// since an edit can make a list a procedure, or end its being one. `None` for any other name.
    pub fn is_overridden(&self, name: Name) -> Option<bool> {
        self.original(name).map(|_| self.meant_by(name).is_none())
    }

    /// The caller retires the code that took `name` to mean its built-in. Only a system that is
    /// being given an image, and so has no code yet, may undo an override.
    pub(crate) fn set_overridden(&mut self, name: Name, is_overridden: bool) {
        if let Some(id) = self.original(name) {
            self.by_name[name.index()] = match is_overridden {
                true => Meaning::Overridden(id),
                false => Meaning::Builtin(id),
            };
        }
    }

    /// What the cell of `name` holds, unless that is nothing or the built-in that it began as.
    pub(crate) fn own_value(&self, names: &Names, name: Name) -> Option<Item> {
        let first = self.original(name).map_or(Item::NO_VALUE, Item::from);
        Some(names.cell(name).get()).filter(|&value| value != first)
    }

    pub(crate) fn is_host_procedure(&self, id: BuiltinId) -> bool {
        (self.host_procedures).contains_key(&std::ptr::from_ref(self.get(id)))
    }

    /// A new built-in that calls `procedure`. No name has it as its value yet.
    pub(crate) fn add_host_procedure(
        &mut self,
        store: &mut Store,
        signature: String,
        procedure: HostProcedure,
    ) -> Item {
        let builtin = host_declaration(signature, self.host_procedures.len());
        self.host_procedures.insert(builtin, procedure);
        self.add(store, builtin).into()
    }
}

/// A declaration is never freed, so systems that make the same procedures in turn share them.
fn host_declaration(signature: String, position: usize) -> &'static Builtin {
    static DECLARED: Mutex<BTreeMap<(String, usize), &Builtin>> = Mutex::new(BTreeMap::new());
    let mut declared = DECLARED.lock().unwrap_or_else(PoisonError::into_inner);
    let entry = declared.entry((signature, position));
    entry.or_insert_with_key(|(signature, _)| {
        let help = "A procedure of the program in which the system is embedded.";
        let builtin = Builtin::calling(signature.clone().leak(), help, |system, args| {
            let procedure =
                system.builtins.host_procedures[&std::ptr::from_ref(args.builtin)].clone();
            procedure(system, args)
        });
        Box::leak(Box::new(builtin))
    })
}

impl Item {
    /// Whether this is an entry point, a closure, or a LAMBDA, FLAMBDA or NLAMBDA list.
    #[inline]
    pub fn is_procedure(self) -> bool {
        self.as_builtin().is_some()
            || Convention::of_list(self).is_some()
            || self.as_compiled().is_some()
            || self.as_closure().is_some()
    }
}
