//! Converting LET and CLOSURE.
//!
//! A form that is malformed is left as it is, so that it is an error only if it is evaluated.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Primitive;
use super::builder::{Builder, Rewrite};
use super::patterns::rename_pattern;
use crate::engine::code::shapes::{self, ClosureForm, LetForm};
use crate::engine::declarations::{Body, Intrinsic};
use crate::item::{Item, Name, Pair};
use crate::store::{Outcome, Scoping, Store};

struct Variable {
    /// Its name in the converted code.
    name: Name,
    is_boxed: bool,
    /// How many CLOSUREs are around its binding.
    depth: usize,
    is_assigned: bool,
    is_captured: bool,
}

pub struct Converter<'a, 'system> {
    out: &'a mut Builder<'system>,
    /// In the order in which they are bound, which is the same on each pass.
    variables: Vec<Variable>,
    /// By position in `variables`: what the first pass found.
    needs_box: Vec<bool>,
    /// What each name of the source means, innermost last. `None` is a dynamic variable.
    scope: FxHashMap<Name, Vec<Option<usize>>>,
    /// The variables that each open CLOSURE captures, outermost first.
    captures: Vec<BTreeSet<usize>>,
}

/// Runs `convert` where the converted variables `bound` are in scope. Which variables need boxes is
/// known only at the end, so if there are any it runs again.
pub fn outermost<T>(
    out: &mut Builder,
    bound: &[Name],
    convert: impl Fn(&mut Converter) -> Outcome<T>,
) -> Outcome<T> {
    let mut first = Converter::among(out, bound, Vec::new())?;
    let result = convert(&mut first)?;
    let needs_box = (first.variables.iter()).map(|it| it.is_assigned && it.is_captured);
    let needs_box = Vec::from_iter(needs_box);
    if !needs_box.contains(&true) {
        return Ok(result);
    }
    out.start_again();
    convert(&mut Converter::among(out, bound, needs_box)?)
}

impl<'system> Rewrite<'system> for Converter<'_, 'system> {
    fn out(&mut self) -> &mut Builder<'system> {
        self.out
    }

    fn form(&mut self, form: Item) -> Outcome {
        if let Some(variable) = self.use_of(form) {
            return self.value_of(variable);
        }
        let Some(holders) = self.out.read(form)?.filter(|it| !it.is_empty()) else {
            return Ok(form);
        };
        let (operator, intrinsic) = self.operator(holders[0].head())?;
        let special = match (intrinsic, &holders[1..]) {
            (Some(Intrinsic::Quote), &[constant]) => {
                Some(self.out.copy(&holders, &[operator, constant.head()])?)
            }
            (Some(Intrinsic::Cond), _) => Some(self.cond(&holders)?),
            (Some(Intrinsic::Prog), [_, ..]) => Some(self.block(&holders)?),
            (Some(Intrinsic::Let), &[first, ..]) => Some(match LetForm::parse(first) {
                Ok(_) => self.bind(first)?.item(),
                Err(_) => form,
            }),
            (Some(Intrinsic::Closure), &[first, ..]) => Some(match ClosureForm::parse(first) {
                Ok(_) => self.close(first)?.item(),
                Err(_) => form,
            }),
            (Some(Intrinsic::Setq), [_, _]) => self.assignment(&holders)?,
            (Some(Intrinsic::ForLoop), [_, _, _, _, _]) => self.for_loop(&holders)?,
            (Some(Intrinsic::Breakup), [_, _]) | (Some(Intrinsic::Construct), [_]) => {
                self.with_pattern(&holders)?
            }
            (Some(Intrinsic::Errorset), [_]) => self.with_quoted_form(&holders)?,
            _ => None,
        };
        special.map_or_else(|| self.forms_after(&[operator], &holders), Ok)
    }
}

impl<'a, 'system> Converter<'a, 'system> {
    fn among(out: &'a mut Builder<'system>, bound: &[Name], needs_box: Vec<bool>) -> Outcome<Self> {
        let mut converter = Converter {
            out,
            variables: Vec::new(),
            needs_box,
            scope: FxHashMap::default(),
            captures: Vec::new(),
        };
        for &name in bound {
            let names = &mut converter.out.store.names;
            let (source, meaning) = match names.scoping(name) {
                Scoping::Temporary => continue,
                Scoping::Dynamic => (name, None),
                scoping => {
                    let spelling = names.text(name).to_owned();
                    let source = names.read(&spelling)?;
                    (source, Some(converter.add(name, scoping)))
                }
            };
            converter.scope.entry(source).or_default().push(meaning);
        }
        Ok(converter)
    }

    pub fn whole(&mut self, form: Item) -> Outcome {
        self.form(form)
    }

    /// LET, given its operands.
    pub fn bind(&mut self, operands: Pair) -> Outcome<Pair> {
        let LetForm { names, values } = LetForm::parse(operands)?;
        let holders = self.read_operands(operands)?;
        for binding in operands.head().elements() {
            self.out.read(binding)?;
        }
        let (mut meanings, mut bindings) = (Vec::new(), Vec::new());
        for (&name, holder) in names.iter().zip(values) {
            let value = self.form(holder.head())?;
            let variable = self.declare(name)?;
            let value = match self.variables[variable].is_boxed {
                true => self.out.call(Primitive::Box, &[value, Item::NIL])?,
                false => value,
            };
            let name_and_value = [self.variables[variable].name.item(), value];
            bindings.push(self.out.copy(&[holder; 2], &name_and_value)?);
            meanings.push((name, Some(variable)));
        }
        let forms = self.within(&meanings, |this| this.forms_after(&[], &holders[1..]))?;
        let bindings = self.out.list(&bindings)?;
        let heap = &mut self.out.store.heap;
        let operands = heap.cons(bindings, forms)?;
        Ok(heap.cons(Primitive::Bind.id().into(), operands.item())?)
    }

    /// CLOSURE, given its operands.
    pub fn close(&mut self, operands: Pair) -> Outcome<Pair> {
        let ClosureForm { name, parameters } = ClosureForm::parse(operands)?;
        self.out.read_pair(operands)?;
        let holders = self.read_operands(parameters)?;
        let names = shapes::names(parameters.head());
        self.captures.push(BTreeSet::new());
        let (mut meanings, mut parameters, mut bindings) = (Vec::new(), Vec::new(), Vec::new());
        for name in names {
            let variable = self.declare(name)?;
            meanings.push((name, Some(variable)));
            let mut parameter = self.variables[variable].name;
            if self.variables[variable].is_boxed {
                let argument = self.fresh(name, Scoping::Temporary)?;
                let boxed = self
                    .out
                    .call(Primitive::Box, &[argument.item(), Item::NIL])?;
                bindings.push((std::mem::replace(&mut parameter, argument), boxed));
            }
            parameters.push(parameter.item());
        }
        let forms = self.within(&meanings, |this| this.forms_after(&[], &holders[1..]))?;
        let captured = self.captures.pop().expect("it was pushed");
        let captured = Vec::from_iter(captured.into_iter().map(|it| self.variables[it].name));

        let own = match name {
            Some(name) => self.fresh(name, Scoping::Temporary)?,
            None => self.out.temporary(Store::UNNAMED_CLOSURE)?,
        };
        // The last is fetched first, so that one check of the closure's length does for all.
        for (index, &name) in captured.iter().enumerate().rev() {
            let position = [own.item(), Item::count(index + 1)];
            bindings.push((name, self.out.call(Primitive::Captured, &position)?));
        }
        let (body, parameters) = (
            self.out.bind(&bindings, forms)?,
            self.out.list(&parameters)?,
        );
        let procedure = self.out.procedure(operands, own, parameters, body)?;
        let mut parts = vec![self.out.call(Primitive::Quote, &[procedure.item()])?];
        parts.extend(captured.into_iter().map(Name::item));
        let form = self.out.call(Primitive::Close, &parts)?;
        Ok(form.as_pair().expect("a call is a list"))
    }

    /// The operands of a lexical form that has been parsed.
    fn read_operands(&mut self, operands: Pair) -> Outcome<Vec<Pair>> {
        self.out.read(operands.head())?;
        let holders = self.out.read(operands.item())?;
        Ok(holders.expect("the form was parsed"))
    }

    /// PROG, whose variables and labels are dynamic and hide lexical ones.
    fn block(&mut self, holders: &[Pair]) -> Outcome {
        let (variables, statements) = (holders[1].head(), holders[1].tail());
        self.out.read(variables)?;
        let labels = shapes::labels(statements).map(|(label, _)| label);
        let meanings = Vec::from_iter(shapes::names(variables).chain(labels).map(|it| (it, None)));
        self.within(&meanings, |this| {
            this.forms_after(&[holders[0].head(), variables], holders)
        })
    }

    /// The operator of a call, and how to take its operands.
    fn operator(&mut self, operator: Item) -> Outcome<(Item, Option<Intrinsic>)> {
        let builtin = self.out.builtin(operator);
        let is_form = builtin.is_some_and(|(_, it)| matches!(it.body, Body::Special(_)));
        if is_form || (builtin.is_some() && self.use_of(operator).is_none()) {
            return Ok((operator, self.out.intrinsic(operator)));
        }
        let mut value = self.form(operator)?;
        if let Some((id, _)) = builtin {
            // As with a dynamic variable, only a procedure takes the place of a built-in.
            let test = self.out.call(Primitive::IsProcedure, &[value])?;
            let clauses = [
                self.out.list(&[test, value])?,
                self.out.list(&[Item::TRUE, id.into()])?,
            ];
            value = self.out.call(Primitive::Cond, &clauses)?;
        }
        Ok((value, None))
    }

    /// SETQ. Here and below, `None` is for a form that can be copied as a call is.
    fn assignment(&mut self, holders: &[Pair]) -> Outcome<Option<Item>> {
        let Some(the_box) = self.box_assigned(holders[1].head()) else {
            return Ok(None);
        };
        let value = self.form(holders[2].head())?;
        let elements = [Primitive::SetBox.id().into(), the_box, value];
        let store = self.out.copy(holders, &elements)?;
        self.out.call(Primitive::Unbox, &[store]).map(Some)
    }

    /// FORLOOP counts with a plain variable, which the body exchanges with the box.
    fn for_loop(&mut self, holders: &[Pair]) -> Outcome<Option<Item>> {
        let Some(the_box) = self.box_assigned(holders[1].head()) else {
            return Ok(None);
        };
        let counter = self.out.temporary("counter")?;
        let mut elements = vec![holders[0].head(), counter.item()];
        for holder in &holders[2..] {
            elements.push(self.form(holder.head())?);
        }
        let out = &mut *self.out;
        let store = out.call(Primitive::SetBox, &[the_box, counter.item()])?;
        let value = out.call(Primitive::Unbox, &[the_box])?;
        let fetch = out.call(Primitive::Setq, &[counter.item(), value])?;
        let body = out.first_of(elements[5], &[fetch])?;
        elements[5] = out.bind_around(&[], &[store, body])?;
        let whole = out.copy(holders, &elements)?;
        let whole = out.first_of(whole, &[store])?;
        out.bind_around(&[(counter, Item::NIL)], &[whole]).map(Some)
    }

    /// BREAKUP, or CONSTRUCT, of a quoted pattern. A temporary stands in it for each box.
    fn with_pattern(&mut self, holders: &[Pair]) -> Outcome<Option<Item>> {
        let Some(quotation) = self.out.quotation(holders[1].head())? else {
            return Ok(None);
        };
        let subject = holders.get(2);
        let mut boxes: Vec<(Name, Name)> = Vec::new();
        let pattern = rename_pattern(self, quotation[1].head(), &mut |this, name| {
            let Some(variable) = this.use_of(name.item()) else {
                return Ok(name);
            };
            let variable = &mut this.variables[variable];
            variable.is_assigned |= subject.is_some();
            let name = variable.name;
            match boxes.iter().find(|(the_box, _)| *the_box == name) {
                _ if !variable.is_boxed => Ok(name),
                Some(&(_, temporary)) => Ok(temporary),
                None => {
                    let temporary = this.out.temporary("part")?;
                    boxes.push((name, temporary));
                    Ok(temporary)
                }
            }
        })?;
        let pattern = self.out.copy(&quotation, &[quotation[0].head(), pattern])?;
        let mut elements = vec![holders[0].head(), pattern];
        let (mut bindings, mut stores) = (Vec::new(), Vec::new());
        if let Some(subject) = subject {
            elements.push(self.form(subject.head())?);
        }
        let out = &mut *self.out;
        if subject.is_some() && !boxes.is_empty() {
            // Its form may assign the variables, so it comes before they are fetched.
            let value = out.temporary("subject")?;
            bindings.push((value, std::mem::replace(&mut elements[2], value.item())));
        }
        for (the_box, temporary) in boxes {
            bindings.push((temporary, out.call(Primitive::Unbox, &[the_box.item()])?));
            if subject.is_some() {
                stores.push(out.call(Primitive::SetBox, &[the_box.item(), temporary.item()])?);
            }
        }
        let call = out.copy(holders, &elements)?;
        let call = out.first_of(call, &stores)?;
        out.bind_around(&bindings, &[call]).map(Some)
    }

    /// ERRORSET evaluates its operand at once, so a quoted one is code.
    fn with_quoted_form(&mut self, holders: &[Pair]) -> Outcome<Option<Item>> {
        let Some(quotation) = self.out.quotation(holders[1].head())? else {
            return Ok(None);
        };
        let quoted = self.forms_after(&[quotation[0].head()], &quotation)?;
        self.out
            .copy(holders, &[holders[0].head(), quoted])
            .map(Some)
    }

    fn within(
        &mut self,
        meanings: &[(Name, Option<usize>)],
        convert: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        for &(name, meaning) in meanings {
            self.scope.entry(name).or_default().push(meaning);
        }
        let outcome = convert(self);
        for (name, _) in meanings {
            self.scope.get_mut(name).and_then(Vec::pop);
        }
        outcome
    }

    /// A new variable for the name `source`, which is not yet in scope.
    fn declare(&mut self, source: Name) -> Outcome<usize> {
        let scoping = match self.needs_box.get(self.variables.len()) {
            Some(true) => Scoping::Boxed,
            _ => Scoping::Lexical,
        };
        let name = self.fresh(source, scoping)?;
        Ok(self.add(name, scoping))
    }

    fn fresh(&mut self, source: Name, scoping: Scoping) -> Outcome<Name> {
        let names = &mut self.out.store.names;
        let spelling = names.text(source).to_owned();
        Ok(names.fresh_variable(&spelling, scoping)?)
    }

    fn add(&mut self, name: Name, scoping: Scoping) -> usize {
        self.variables.push(Variable {
            name,
            is_boxed: scoping == Scoping::Boxed,
            depth: self.captures.len(),
            is_assigned: false,
            is_captured: false,
        });
        self.variables.len() - 1
    }

    /// The lexical variable that `form` names, if it does. Each CLOSURE in between captures it.
    fn use_of(&mut self, form: Item) -> Option<usize> {
        let index = (*self.scope.get(&form.as_name()?)?.last()?)?;
        let variable = &mut self.variables[index];
        for captured in &mut self.captures[variable.depth..] {
            variable.is_captured = true;
            captured.insert(index);
        }
        Some(index)
    }

    /// Notes an assignment to `target`, and gives the name of its box if it has one.
    fn box_assigned(&mut self, target: Item) -> Option<Item> {
        let index = self.use_of(target)?;
        let variable = &mut self.variables[index];
        variable.is_assigned = true;
        variable.is_boxed.then_some(variable.name.item())
    }

    fn value_of(&mut self, variable: usize) -> Outcome {
        let Variable { name, is_boxed, .. } = self.variables[variable];
        match is_boxed {
            true => self.out.call(Primitive::Unbox, &[name.item()]),
            false => Ok(name.item()),
        }
    }
}
