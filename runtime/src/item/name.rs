//! Names, and those that every system has from its start.

use super::{Item, tag};

/// A name: the index of its value cell, its text and its property list. It never moves.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Name(u32);

impl Name {
    #[inline]
    pub(crate) const fn at(index: u32) -> Name {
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

macro_rules! known_names {
    (words: $($word:ident)*; signs: $($sign:ident = $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($word,)* $($sign,)* }

        impl Name {
            $(pub const $word: Name = Name(Position::$word as u32);)*
            $(pub const $sign: Name = Name(Position::$sign as u32);)*

            /// The texts of the constants above, in the order of their indices.
            pub(crate) const KNOWN: &[&str] = &[$(stringify!($word),)* $($text,)*];
        }
    };
}

known_names! {
    words:
        LAMBDA FLAMBDA NLAMBDA QUOTE SETQ COND PROG PROGN FORLOOP WHILE GO RETURN RESUME YIELD OPARAMETER
        EVAL TRANSLATE ANALYZE EXPAND UNARYLIST INFIXLIST MACROLIST LMACROLIST
        UNARY INFIX BRACKET COMMENT NOOP COMMA INDEX END
        PROC FPROC NPROC EXPR BEGIN DO IF THEN ELSE ELSEIF FOR REPEAT
        MACRO LMACRO PROP BREAKUP RPLACA RPLACD
        SETINDEX SETVALUE SETPROPL SETSUBSTR SETSUBV SETPROP SETPROPD
        PLUS LESSP GREATERP CONS EQUAL FINALLY SUBSTR VECTOR INPUT OUTPUT;
    signs:
        QUOTE_MARK = "\""
        EQUALS_SIGN = "="
        COMMA_SIGN = ","
        PLUS_SIGN = "+"
        MINUS_SIGN = "-"
        BLOCK_MARK = "(block)"
        PROCEDURE_MARK = "(procedure)"
        EVAL_MARK = "(eval)"
}
