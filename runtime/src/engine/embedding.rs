//! What a program that contains a system adds to it: roots with no scope, and closures.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Args, Builtin, System};
use crate::heap::Collector;
use crate::item::{BuiltinId, Item};
use crate::store::Outcome;

type Closure = Rc<dyn Fn(&mut System, Args) -> Outcome>;

#[derive(Default)]
pub(super) struct Embedding {
    kept: Vec<Weak<Cell<Item>>>,
    /// Its address tells this system from every other, even one that has been dropped.
    identity: Rc<()>,
    closures: FxHashMap<*const Builtin, Closure>,
}

/// A root that lasts until its last clone is dropped.
#[derive(Clone)]
pub struct Kept {
    root: Rc<Cell<Item>>,
    system: Rc<()>,
}

impl PartialEq for Kept {
    fn eq(&self, other: &Kept) -> bool {
        Rc::ptr_eq(&self.root, &other.root)
    }
}

impl Embedding {
    pub fn visit_roots(&self, collector: &mut Collector) {
        let visit = |root: Rc<Cell<Item>>| collector.visit(&root);
        self.kept.iter().filter_map(Weak::upgrade).for_each(visit);
    }
}

impl System {
    pub fn keep(&mut self, item: Item) -> Kept {
        let Embedding { kept, identity, .. } = &mut self.embedding;
        if kept.len() == kept.capacity() {
            kept.retain(|root| root.strong_count() > 0);
            kept.reserve(kept.len());
        }
        let root = Rc::new(Cell::new(item));
        kept.push(Rc::downgrade(&root));
        Kept {
            root,
            system: identity.clone(),
        }
    }

    /// The item, unless it is another system's.
    pub fn kept(&self, kept: &Kept) -> Option<Item> {
        Rc::ptr_eq(&kept.system, &self.embedding.identity).then(|| kept.root.get())
    }

    pub fn is_host_procedure(&self, id: BuiltinId) -> bool {
        (self.embedding.closures).contains_key(&std::ptr::from_ref(self.builtin(id)))
    }

    /// A new built-in that calls `closure`. No name has it as its value yet.
    pub fn add_host_procedure(&mut self, signature: String, closure: Closure) -> Item {
        let builtin = declaration(signature, self.embedding.closures.len());
        self.embedding.closures.insert(builtin, closure);
        self.add_builtin(builtin).into()
    }
}

/// A declaration is never freed, so systems that make the same closures in turn share theirs.
fn declaration(signature: String, position: usize) -> &'static Builtin {
    static DECLARED: Mutex<BTreeMap<(String, usize), &Builtin>> = Mutex::new(BTreeMap::new());
    let mut declared = DECLARED.lock().unwrap_or_else(PoisonError::into_inner);
    let entry = declared.entry((signature, position));
    entry.or_insert_with_key(|(signature, _)| {
        let help = "A procedure of the program in which the system is embedded.";
        let builtin = Builtin::calling(signature.clone().leak(), help, |system, args| {
            let closure = system.embedding.closures[&std::ptr::from_ref(args.builtin)].clone();
            closure(system, args)
        });
        Box::leak(Box::new(builtin))
    })
}
