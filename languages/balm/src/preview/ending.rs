//! Commands after which a run is not expected to read any more.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name};
use balm_runtime::store::Convention;
use rustc_hash::FxHashMap;

use super::inert::builtin_called;
use super::reach::Reach;
use crate::walk::Walk;

/// The most forms that are looked at for one command.
const FORM_LIMIT: usize = 10_000;

const PROGRAM_ENDERS: &[&str] = &["EXIT", "SAVEALL"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    File,
    Program,
}

/// What `form` ends on every path that meets no error, as far as can be seen without running it.
pub fn ending(system: &mut System, form: Item) -> Option<Ending> {
    let seen = FxHashMap::default();
    Search { system, seen }.form(form)
}

struct Search<'a> {
    system: &'a mut System,
    /// A form that is still being searched, as in a recursion, counts as ending nothing.
    seen: FxHashMap<Item, Option<Ending>>,
}

impl Search<'_> {
    fn form(&mut self, form: Item) -> Option<Ending> {
        let operator = form.as_pair()?.head();
        if let Some(&known) = self.seen.get(&form) {
            return known;
        } else if self.seen.len() == FORM_LIMIT || self.system.store.check_stack().is_err() {
            return None;
        }
        self.seen.insert(form, None);
        let operands = &elements(form)?[1..];
        let ending = match builtin_called(self.system, form) {
            Some(builtin) => self.builtin_call(&builtin, operands),
            None => self.procedure_call(operator, operands),
        };
        self.seen.insert(form, ending);
        ending
    }

    fn builtin_call(&mut self, builtin: &str, operands: &[Item]) -> Option<Ending> {
        match (builtin, operands) {
            ("STOP", _) => Some(Ending::File),
            _ if PROGRAM_ENDERS.contains(&builtin) => Some(Ending::Program),
            ("QUOTE", _) => None,
            ("COND", _) => self.clauses(operands),
            ("AND" | "OR", &[first, ..]) => self.form(first),
            ("PROG", [_, body @ ..]) if is_endless_block(body) => {
                let first_label = body.iter().position(|it| it.as_name().is_some())?;
                (self.sequence(body)).or_else(|| self.endless_loop(&body[first_label..]))
            }
            ("PROG", [_, body @ ..]) => self.sequence(body),
            ("WHILE", &[Item::TRUE, body]) if !may_jump(&[body]) => self.endless_loop(&[body]),
            ("WHILE", &[test, ..]) => self.form(test),
            ("FORLOOP", [bounds @ .., _]) => self.sequence(bounds),
            ("FINALLY", &[body, cleanup]) => {
                (self.form(cleanup)).or_else(|| self.form(body).filter(|_| !may_jump(&[cleanup])))
            }
            ("CATCH", _) => {
                (self.sequence(operands)).filter(|_| !self.reach(operands).has_any(&["THROW"]))
            }
            // Every other one evaluates all its operands.
            _ => self.sequence(operands),
        }
    }

    fn procedure_call(&mut self, operator: Item, operands: &[Item]) -> Option<Ending> {
        let procedure = match operator.exactly() {
            Some([quote, constant]) if quote.head() == Name::QUOTE.item() => constant.head(),
            _ => self.system.value(operator.as_name()?)?,
        };
        let [_, _, body] = procedure.procedure_list()?.item().exactly()?;
        match procedure.list_convention()? {
            Convention::Forms => self.form(body.head()),
            _ => self.sequence(&[operands, &[body.head()]].concat()),
        }
    }

    fn sequence(&mut self, forms: &[Item]) -> Option<Ending> {
        let (position, ending) =
            (forms.iter().zip(0..)).find_map(|(&form, at)| Some((at, self.form(form)?)))?;
        (!may_jump(&forms[..position])).then_some(ending)
    }

    fn clauses(&mut self, clauses: &[Item]) -> Option<Ending> {
        let mut least = Ending::Program;
        for &clause in clauses {
            let forms = elements(clause)?;
            let &test = forms.first()?;
            least = least.min(self.sequence(&forms)?);
            if test == Item::TRUE || self.form(test).is_some() {
                return Some(least);
            }
        }
        None
    }

    /// One that leads to no end is meant to be left by an error, after which the run goes on.
    fn endless_loop(&mut self, body: &[Item]) -> Option<Ending> {
        let reach = self.reach(body);
        match reach.has_any(&["STOP"]) {
            true => Some(Ending::File),
            false => reach.has_any(PROGRAM_ENDERS).then_some(Ending::Program),
        }
    }

    fn reach(&mut self, forms: &[Item]) -> Reach {
        let mut reach = Reach::default();
        forms.iter().for_each(|&form| reach.add(self.system, form));
        reach
    }
}

/// `None` unless `list` is a proper one.
fn elements(list: Item) -> Option<Vec<Item>> {
    list.list_length().map(|_| list.elements().collect())
}

fn may_jump(forms: &[Item]) -> bool {
    let mut names = Walk::new(forms.to_vec()).filter_map(Item::as_name);
    names.any(|name| matches!(name, Name::GO | Name::RETURN))
}

/// Whether a block finishes with a GO, has no RETURN, and goes only to its own labels.
fn is_endless_block(statements: &[Item]) -> bool {
    let target = |form: Item| {
        let [operator, target] = form.exactly()?;
        (operator.head() == Name::GO.item()).then(|| target.head())
    };
    let may_leave = |part: Item| {
        part == Name::RETURN.item() || target(part).is_some_and(|it| !statements.contains(&it))
    };
    statements.last().copied().and_then(target).is_some()
        && !Walk::new(statements.to_vec()).any(may_leave)
}
