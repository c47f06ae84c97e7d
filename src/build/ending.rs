//! Commands after which a run is not expected to read any more.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name};

use super::inert::builtin_called;
use super::reach::Walk;

/// The most forms that are looked at for one command.
const FORM_LIMIT: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    File,
    Program,
}

/// What `form` ends on every path that meets no error, as far as can be seen without running it.
pub fn ending(system: &mut System, form: Item) -> Option<Ending> {
    let forms_left = FORM_LIMIT;
    Search { system, forms_left }.form(form)
}

struct Search<'a> {
    system: &'a mut System,
    forms_left: usize,
}

impl Search<'_> {
    fn form(&mut self, form: Item) -> Option<Ending> {
        self.forms_left = self.forms_left.checked_sub(1)?;
        self.system.store.check_stack().ok()?;
        let call = form.list_length().and(form.as_pair())?;
        match builtin_called(self.system, form).as_deref() {
            Some("STOP") => Some(Ending::File),
            Some("EXIT" | "SAVEALL") => Some(Ending::Program),
            Some("PROGN") => self.sequence(call.tail()),
            Some("PROG") => self.sequence(call.tail().as_pair()?.tail()),
            Some("COND") => self.clauses(call.tail()),
            Some(_) => None,
            None => {
                let procedure = self.system.value(call.head().as_name()?)?;
                let [_, _, body] = procedure.procedure_list()?.item().exactly()?;
                self.form(body.head())
            }
        }
    }

    fn sequence(&mut self, forms: Item) -> Option<Ending> {
        let is_transfer = |part: Item| matches!(part.as_name(), Some(Name::GO | Name::RETURN));
        let goes_on = |&form: &Item| !Walk::new(vec![form]).any(is_transfer);
        let mut forms = forms.elements().take(self.forms_left).take_while(goes_on);
        forms.find_map(|form| self.form(form))
    }

    fn clauses(&mut self, clauses: Item) -> Option<Ending> {
        let mut least = Ending::Program;
        for clause in clauses.elements() {
            let clause = clause.as_pair()?;
            least = least.min(self.sequence(clause.tail())?);
            if clause.head() == Item::TRUE {
                return Some(least);
            }
        }
        None
    }
}
