//! The kinds of procedure.

use crate::item::{Item, Name, Pair};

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

    /// The convention of [`Item::procedure_list`].
    #[inline]
    pub fn list_convention(self) -> Option<Convention> {
        Convention::of_list(self.uncompiled())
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
