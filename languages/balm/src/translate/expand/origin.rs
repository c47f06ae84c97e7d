//! Making the code from a program's own macro point at the macro's use.
//!
//! A macro builds its form from new pairs, which have no place, from quoted templates, whose places
//! are in its definition, and from the expansions of the operands that it was given. Only the last
//! lie within the use. They are kept as they are, and never walked, so nested uses cost no more
//! than separate ones. The rest is copied, since a template serves many uses.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name, Pair};
use balm_runtime::store::{Call, Convention, Fault, Outcome, Place, Store, Unwind};
use rustc_hash::FxHashMap;

use crate::translate::lists::key_of;
use crate::translate::span;

/// How many pairs of a use are searched for the places of its names.
const NAME_SEARCH: usize = 32;

/// Calls a macro on the tree of its use.
pub fn apply_macro(system: &mut System, procedure: Item, tree: Item) -> Outcome {
    let site = Site::of(&system.store, tree, procedure);
    let callee = key_of(tree);
    match (system.apply(procedure, &[tree]), site) {
        (Ok(form), Some(site)) => site.claim(&mut system.store, form, &mut FxHashMap::default()),
        (Err(unwind), Some(site)) => Err(site.blame(unwind, callee)),
        (outcome, None) => outcome,
    }
}

/// Where a macro was used.
struct Site {
    operator: Place,
    extent: Place,
    /// The names near the top of the tree. A name's place is in the pair that holds it, which a
    /// macro leaves behind when it moves the name.
    names: Vec<(Name, Place)>,
}

impl Site {
    /// There is none for a standard macro, which places its own code, or for a tree that another
    /// macro made, which will be given the place of that one's use.
    fn of(store: &Store, tree: Item, procedure: Item) -> Option<Site> {
        if procedure.as_builtin().is_some() {
            return None;
        }
        let operator = store.place(tree.as_pair()?)?;
        let places = tree.pairs().map(|pair| store.place(pair));
        let extent = places.fold(Some(operator), span)?;
        let mut holders: Vec<Pair> = tree.pairs().take(NAME_SEARCH).collect();
        let mut names = Vec::new();
        let mut next = 0;
        while let Some(&holder) = holders.get(next) {
            names.extend(holder.head().as_name().zip(store.place(holder)));
            let room = NAME_SEARCH - holders.len();
            holders.extend(holder.head().pairs().skip(1).take(room));
            next += 1;
        }
        Some(Site {
            operator,
            extent,
            names,
        })
    }

    fn place_within(&self, store: &Store, pair: Pair) -> Option<Place> {
        store
            .place(pair)
            .filter(|&place| self.extent.contains(place))
    }

    fn place_for(&self, item: Item) -> Place {
        let named = self.names.iter().find(|(name, _)| name.item() == item);
        named.map_or(self.operator, |&(_, place)| place)
    }

    /// `form`, with every pair of its code placed within the use. `copies` has the lists that have
    /// been met. One that contains itself stands for itself there, and is left for evaluation.
    fn claim(&self, store: &mut Store, form: Item, copies: &mut FxHashMap<Item, Item>) -> Outcome {
        store.check_stack()?;
        let is_foreign = |&first: &Pair| self.place_within(store, first).is_none();
        if form.as_pair().filter(is_foreign).is_none() {
            return Ok(form);
        }
        if let Some(&copy) = copies.get(&form) {
            return Ok(copy);
        }
        copies.insert(form, form);
        if form.list_length().is_none() {
            return Ok(form);
        }
        let is_constant = key_of(form) == Some(Name::QUOTE);
        let holders: Vec<Pair> = form.pairs().collect();
        let mut copy = Item::NIL;
        for &holder in holders.iter().rev() {
            let mut element = holder.head();
            if !is_constant {
                element = self.claim(store, element, copies)?;
            } else if Convention::of_list(element).is_some() {
                self.claim_procedure(store, element);
            }
            let place = (self.place_within(store, holder)).unwrap_or(self.place_for(element));
            copy = store.cons_at(element, copy, Some(place))?.item();
        }
        copies.insert(form, copy);
        Ok(copy)
    }

    /// A constant must stay the same item, so a quoted procedure only has its gaps filled.
    fn claim_procedure(&self, store: &mut Store, procedure: Item) {
        let mut pending = vec![procedure];
        while let Some(item) = pending.pop() {
            if let Some(pair) = item.as_pair().filter(|&pair| store.place(pair).is_none()) {
                store.set_place(pair, self.place_for(pair.head()));
                pending.extend([pair.tail(), pair.head()]);
            }
        }
    }

    /// Puts the use into an error from the macro: as its place, or else in its backtrace.
    fn blame(&self, mut unwind: Unwind, callee: Option<Name>) -> Unwind {
        if let Some(fault) = unwind.fault_mut() {
            fault.left_procedure = false;
            fault.backtrace.retain(|call| call.place.is_some());
            let place = Some(self.operator);
            let call = Call { callee, place };
            match fault.place {
                None => fault.place = place,
                Some(known) if self.extent.contains(known) => {}
                Some(_) if fault.backtrace.len() == Fault::BACKTRACE_LIMIT => {}
                Some(_) if fault.backtrace.last() == Some(&call) => {}
                Some(_) => fault.backtrace.push(call),
            }
        }
        unwind
    }
}
