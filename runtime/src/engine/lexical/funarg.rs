//! Converting the procedure of a FUNARG, whose variables are dynamic and yet last from call to call.
//!
//! The closure holds each variable's lasting value, and a call binds the variable to that, for
//! callees to see. The closure may be called again while it runs, so its own code reads and assigns
//! the lasting value. But a callee may assign the variable. So a *snapshot* remembers what the
//! variable last held: if the two differ, it is the variable that is up to date. A call saves such
//! variables as it returns.

use super::Primitive;
use super::builder::{Builder, Rewrite};
use crate::engine::code::shapes::{self, ClosureForm, LetForm};
use crate::engine::declarations::Intrinsic;
use crate::item::{Item, Name, Pair};
use crate::store::{Fault, FaultKind, Outcome, Store};

#[derive(Clone, Copy)]
struct Variable {
    name: Name,
    snapshot: Name,
    /// Among the items that the closure has captured, from 1.
    position: usize,
}

struct Converter<'a, 'system> {
    out: &'a mut Builder<'system>,
    /// The parameter that is the closure itself.
    own: Name,
    /// Those that no parameter or block hides.
    variables: Vec<Variable>,
}

/// The kind and the parameters of `procedure`, which its wrapper has too.
pub fn wrapper_parts(procedure: Pair) -> [Item; 2] {
    let parameters = procedure.tail().as_pair().map_or(Item::NIL, Pair::head);
    [procedure.head(), parameters]
}

/// The list that all FUNARGs of `procedure` and `names` share. Each captures a value for each name.
pub fn shared_body(out: &mut Builder, procedure: Pair, names: &[Name]) -> Outcome<Pair> {
    out.read(procedure.item())?;
    let Some([_, parameters, body]) = procedure.item().exactly() else {
        let message = "FUNARG needs a procedure that has parameters and a body";
        return Err(Fault::new(FaultKind::User, message).into());
    };
    out.read(parameters.head())?;
    let mut converter = Converter {
        own: out.temporary(Store::FUNARG_CLOSURE)?,
        out,
        variables: Vec::new(),
    };
    let mut bindings = Vec::new();
    for (position, &name) in (1..).zip(names) {
        let is_parameter = shapes::names(parameters.head()).any(|it| it == name);
        if !is_parameter && converter.find(name.item()).is_none() {
            let variable = Variable {
                name,
                snapshot: converter.out.temporary("snapshot")?,
                position,
            };
            converter.variables.push(variable);
            let value = converter.lasting_value(variable)?;
            bindings.extend([(name, value), (variable.snapshot, value)]);
        }
    }
    // As for a CLOSURE, the last is fetched first.
    bindings.reverse();
    let value = converter.form(body.head())?;
    // A name that has no value is reported at the place of the pair that holds it.
    let operands = converter.out.copy(&[body], &[value])?;
    let value = converter
        .out
        .store
        .heap
        .cons(Primitive::Body.id().into(), operands)?;
    let value = converter.then_save(value.item())?;
    let body = converter.out.bind_around(&bindings, &[value])?;
    (converter.out).procedure(procedure, converter.own, parameters.head(), body)
}

impl<'system> Rewrite<'system> for Converter<'_, 'system> {
    fn out(&mut self) -> &mut Builder<'system> {
        self.out
    }

    fn form(&mut self, form: Item) -> Outcome {
        if let Some(variable) = self.find(form) {
            let (test, value) = (self.is_untouched(variable)?, self.lasting_value(variable)?);
            return self.choice(&[test, value], form);
        }
        let Some(holders) = self.out.read(form)?.filter(|it| !it.is_empty()) else {
            return Ok(form);
        };
        let operator = holders[0].head();
        let is_builtin = !self.out.is_replaced(operator);
        match (self.out.intrinsic(operator), &holders[1..]) {
            (Some(Intrinsic::Quote), _) => Ok(form),
            // Each is converted when it is reached. Its uses of the variables are as a callee's.
            (Some(Intrinsic::Let), &[first, ..]) if is_builtin && LetForm::parse(first).is_ok() => {
                Ok(form)
            }
            (Some(Intrinsic::Closure), &[first, ..])
                if is_builtin && ClosureForm::parse(first).is_ok() =>
            {
                Ok(form)
            }
            (Some(Intrinsic::Cond), _) => self.cond(&holders),
            (Some(Intrinsic::Prog), [_, ..]) => self.block(&holders),
            (Some(intrinsic @ (Intrinsic::Setq | Intrinsic::ForLoop)), &[target, ..]) => {
                let form = self.forms_after(&[operator, target.head()], &holders)?;
                match self
                    .find(target.head())
                    .filter(|_| intrinsic == Intrinsic::Setq)
                {
                    Some(variable) => self.store(variable, form),
                    None => Ok(form),
                }
            }
            _ if operator.is_pair() => self.forms_after(&[], &holders),
            _ => self.forms_after(&[operator], &holders),
        }
    }
}

impl Converter<'_, '_> {
    fn find(&self, form: Item) -> Option<Variable> {
        let name = form.as_name()?;
        self.variables.iter().copied().find(|it| it.name == name)
    }

    fn block(&mut self, holders: &[Pair]) -> Outcome {
        let (variables, statements) = (holders[1].head(), holders[1].tail());
        self.out.read(variables)?;
        let outer = self.variables.clone();
        for hidden in shapes::names(variables).chain(shapes::names(statements)) {
            self.variables.retain(|it| it.name != hidden);
        }
        let outcome = self.forms_after(&[holders[0].head(), variables], holders);
        self.variables = outer;
        outcome
    }

    fn lasting_value(&mut self, variable: Variable) -> Outcome {
        let operands = [self.own.item(), Item::count(variable.position)];
        self.out.call(Primitive::Captured, &operands)
    }

    fn is_untouched(&mut self, variable: Variable) -> Outcome {
        let operands = [variable.name.item(), variable.snapshot.item()];
        self.out.call(Primitive::Same, &operands)
    }

    /// Makes the value of `form`, which the variable now holds, its lasting one.
    fn store(&mut self, variable: Variable, form: Item) -> Outcome {
        let value = (self.out).call(Primitive::Setq, &[variable.snapshot.item(), form])?;
        let operands = [self.own.item(), Item::count(variable.position), value];
        self.out.call(Primitive::SetCaptured, &operands)
    }

    /// Gives the value of `form`, having saved each variable that something else has assigned.
    fn then_save(&mut self, form: Item) -> Outcome {
        let mut saves = Vec::new();
        for variable in self.variables.clone() {
            let test = self.is_untouched(variable)?;
            let store = self.store(variable, variable.name.item())?;
            saves.push(self.choice(&[test], store)?);
        }
        self.out.first_of(form, &saves)
    }

    fn choice(&mut self, clause: &[Item], otherwise: Item) -> Outcome {
        let clauses = [
            self.out.list(clause)?,
            self.out.list(&[Item::TRUE, otherwise])?,
        ];
        self.out.call(Primitive::Cond, &clauses)
    }
}
