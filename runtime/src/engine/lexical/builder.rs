//! Reading the forms that are to be converted, and making those that they become.

use super::Primitive;
use crate::engine::declarations::{Builtin, Builtins, Intrinsic};
use crate::item::{BuiltinId, Item, Name, Pair};
use crate::store::{Fault, FaultKind, Outcome, Scoping, Store};

/// A form with more parts than this is refused. It may share them, or contain itself.
const PART_LIMIT: usize = 1 << 22;

/// Nothing here collects, so a conversion needs no roots.
pub struct Builder<'system> {
    pub store: &'system mut Store,
    builtins: &'system Builtins,
    pairs_read: Vec<Pair>,
    parts: usize,
}

impl<'system> Builder<'system> {
    pub fn new(store: &'system mut Store, builtins: &'system Builtins) -> Self {
        Builder {
            store,
            builtins,
            pairs_read: Vec::new(),
            parts: 0,
        }
    }

    /// Every pair whose change would make the result wrong.
    pub fn finish(self) -> Vec<Pair> {
        self.pairs_read
    }

    /// How much of the source it has gone through.
    pub fn parts(&self) -> usize {
        self.parts
    }

    pub fn start_again(&mut self) {
        self.pairs_read.clear();
        self.parts = 0;
    }

    /// Accounts for `parts` more of the source, one level deeper.
    pub fn count(&mut self, parts: usize) -> Outcome<()> {
        self.parts += parts;
        if self.parts > PART_LIMIT {
            let message = "this form is too large to be given lexical variables, or is circular";
            return Err(Fault::new(FaultKind::Syntax, message).into());
        }
        self.store.check_stack()
    }

    pub fn read_pair(&mut self, pair: Pair) -> Outcome<()> {
        self.pairs_read.push(pair);
        self.count(1)
    }

    /// The pairs of `list`, if it ends in NIL.
    pub fn read(&mut self, list: Item) -> Outcome<Option<Vec<Pair>>> {
        let pairs: Vec<Pair> = list.pairs().collect();
        self.pairs_read.extend(&pairs);
        self.count(pairs.len())?;
        let end = pairs.last().map_or(list, |last| last.tail());
        Ok(end.is_nil().then_some(pairs))
    }

    /// The built-in that `operator` is, or began as.
    pub fn builtin(&self, operator: Item) -> Option<(BuiltinId, &'static Builtin)> {
        let original = || self.builtins.original(operator.as_name()?);
        let id = operator.as_builtin().or_else(original)?;
        Some((id, self.builtins.get(id)))
    }

    /// Whether `operator` is the name of a built-in, and has been given a procedure of the program's.
    pub fn is_replaced(&self, operator: Item) -> bool {
        operator
            .as_name()
            .and_then(|name| self.builtins.is_overridden(name))
            == Some(true)
    }

    pub fn intrinsic(&self, operator: Item) -> Option<Intrinsic> {
        self.builtin(operator)?.1.intrinsic
    }

    /// The two pairs of `form`, if it is a quotation.
    pub fn quotation(&mut self, form: Item) -> Outcome<Option<[Pair; 2]>> {
        self.read(form)?;
        let is_quote =
            |pairs: &[Pair; 2]| self.intrinsic(pairs[0].head()) == Some(Intrinsic::Quote);
        Ok(form.exactly().filter(is_quote))
    }

    /// A list of `elements`, each with the place in the source of the holder at its position.
    pub fn copy(&mut self, holders: &[Pair], elements: &[Item]) -> Outcome {
        let (store, mut list) = (&mut *self.store, Item::NIL);
        for (&holder, &element) in holders.iter().zip(elements).rev() {
            list = store.cons_at(element, list, store.place(holder))?.item();
        }
        Ok(list)
    }

    pub fn list(&mut self, elements: &[Item]) -> Outcome {
        Ok(self.store.heap.list(elements)?)
    }

    pub fn call(&mut self, primitive: Primitive, operands: &[Item]) -> Outcome {
        let operands = self.list(operands)?;
        let heap = &mut self.store.heap;
        Ok(heap.cons(primitive.id().into(), operands)?.item())
    }

    /// A `%BIND` around the list of `forms`.
    pub fn bind(&mut self, bindings: &[(Name, Item)], forms: Item) -> Outcome {
        let bindings = bindings
            .iter()
            .map(|&(name, form)| self.list(&[name.item(), form]));
        let bindings = bindings.collect::<Outcome<Vec<Item>>>()?;
        let before = [Primitive::Bind.id().into(), self.list(&bindings)?];
        Ok(self.store.heap.list_onto(&before, forms)?)
    }

    /// As [`Builder::bind`], for forms that have no places.
    pub fn bind_around(&mut self, bindings: &[(Name, Item)], forms: &[Item]) -> Outcome {
        let forms = self.list(forms)?;
        self.bind(bindings, forms)
    }

    /// A form that gives the value of `first`, but evaluates the forms `afterwards` too.
    pub fn first_of(&mut self, first: Item, afterwards: &[Item]) -> Outcome {
        if afterwards.is_empty() {
            return Ok(first);
        }
        let value = self.temporary("value")?;
        self.bind_around(&[(value, first)], &[afterwards, &[value.item()]].concat())
    }

    /// A closure's list, which takes the closure as `own` and has the place of `source`.
    pub fn procedure(
        &mut self,
        source: Pair,
        own: Name,
        parameters: Item,
        body: Item,
    ) -> Outcome<Pair> {
        let store = &mut *self.store;
        let parameters = store.heap.cons(own.item(), parameters)?;
        let rest = store.heap.list(&[parameters.item(), body])?;
        store.cons_at(Name::LAMBDA.item(), rest, store.place(source))
    }

    pub fn temporary(&mut self, purpose: &str) -> Outcome<Name> {
        let names = &mut self.store.names;
        Ok(names.fresh_variable(purpose, Scoping::Temporary)?)
    }
}

/// A walk that copies code, and changes some of its forms.
pub trait Rewrite<'system> {
    fn out(&mut self) -> &mut Builder<'system>;

    fn form(&mut self, form: Item) -> Outcome;

    /// A copy of a list that starts with `first`, and goes on with the forms that follow them.
    fn forms_after(&mut self, first: &[Item], holders: &[Pair]) -> Outcome {
        let mut elements = first.to_vec();
        for holder in &holders[first.len()..] {
            elements.push(self.form(holder.head())?);
        }
        self.out().copy(holders, &elements)
    }

    fn cond(&mut self, holders: &[Pair]) -> Outcome {
        let mut elements = vec![holders[0].head()];
        for holder in &holders[1..] {
            elements.push(match self.out().read(holder.head())? {
                Some(clause) => self.forms_after(&[], &clause)?,
                None => holder.head(),
            });
        }
        self.out().copy(holders, &elements)
    }
}
