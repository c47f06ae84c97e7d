//! Names, and those that every system has from its start.

use super::{Item, tag};

/// A name: the index of its value cell, its text and its property list. It never moves.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Name(u32);

impl Name {
    #[inline]
    pub const fn at(index: u32) -> Name {
        Name(index)
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub const fn item(self) -> Item {
        Item::immediate(tag::NAME, self.0)
    }
}

/// Declares a constant for each name, with indices that start `from` the given one, and `KNOWN`,
/// which lists their texts in that order.
#[doc(hidden)]
#[macro_export]
macro_rules! known_names {
    (from: $first:expr; words: $($word:ident)*; signs: $($sign:ident = $text:literal)*) => {
        $crate::known_names!(@number $first; $($word)* $($sign)*);

        /// The texts of the known names, in the order of their indices.
        pub const KNOWN: &[&str] = &[$(stringify!($word),)* $($text,)*];
    };
    (@number $index:expr;) => {};
    (@number $index:expr; $name:ident $($rest:ident)*) => {
        pub const $name: $crate::item::Name = $crate::item::Name::at($index as u32);
        $crate::known_names!(@number $index + 1; $($rest)*);
    };
}

/// The names that XLISP and the engines depend on. Those of a language come after them.
impl Name {
    known_names! {
        from: 0;
        words:
            LAMBDA FLAMBDA NLAMBDA QUOTE SETQ COND PROG PROGN FORLOOP WHILE GO RETURN RESUME YIELD
            EVAL RPLACD PLUS LESSP GREATERP CONS EQUAL FINALLY SUBSTR VECTOR;
        signs:
            QUOTE_MARK = "\""
            BLOCK_MARK = "(block)"
            PROCEDURE_MARK = "(procedure)"
            EVAL_MARK = "(eval)"
    }
}
