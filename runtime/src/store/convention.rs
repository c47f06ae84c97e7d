//! The kinds of procedure.

use crate::item::{Closure, Item, Name, Pair};

/// How a procedure takes its arguments. The number is the digit in a printed entry point.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Convention {
    /// SUBR and LAMBDA: their values.
    Values = 0,
    /// FSUBR and FLAMBDA: one list of their forms.
    Forms = 1,
    /// NSUBR and NLAMBDA: one list of their values.
    ValueList = 2,
}

impl Item {
    /// This, if it is a LAMBDA, FLAMBDA or NLAMBDA list; or the one that COMPILE made it from.
    pub fn procedure_list(self) -> Option<Pair> {
        let list = self.uncompiled();
        Convention::of_list(list).and(list.as_pair())
    }

    /// How it takes its arguments, if it is a closure or has a [`Item::procedure_list`].
    #[inline]
    pub fn list_convention(self) -> Option<Convention> {
        Convention::of_list(self.uncompiled()).or(self.as_closure().map(|_| Convention::Values))
    }

    /// The closure in a *wrapper*: a procedure `(KIND PARAMETERS (CLOSURE . PARAMETERS))`, whose
    /// call shares the very list of its parameters. Every engine goes straight to the closure, so
    /// a wrapper is a list that costs nothing to compile. FUNARG makes them.
    #[inline]
    pub fn wrapped_closure(self) -> Option<Closure> {
        Convention::of_list(self)?;
        let [_, parameters, body] = self.exactly()?;
        let call = body.head().as_pair()?;
        (call.head().as_closure()).filter(|_| call.tail() == parameters.head())
    }

    /// The closure that this is or wraps.
    #[inline]
    pub fn called_closure(self) -> Option<Closure> {
        self.as_closure().or_else(|| self.wrapped_closure())
    }

    /// The list whose code a call of this runs.
    pub fn running_list(self) -> Option<Pair> {
        let list = self.procedure_list();
        let closure = list.map_or(self, Pair::item).called_closure();
        closure.map_or(list, |closure| closure.procedure().item().procedure_list())
    }

    #[inline]
    fn uncompiled(self) -> Item {
        self.as_compiled().map_or(self, |entry| entry.procedure())
    }
}

impl Convention {
    /// The convention of a LAMBDA, FLAMBDA or NLAMBDA list.
    #[inline]
    pub fn of_list(procedure: Item) -> Option<Convention> {
        match procedure.as_pair()?.head().as_name()? {
            Name::LAMBDA => Some(Convention::Values),
            Name::FLAMBDA => Some(Convention::Forms),
            Name::NLAMBDA => Some(Convention::ValueList),
            _ => None,
        }
    }
}
