//! The names that the reader, the translator and UNPARSE recognise by index.

balm_runtime::known_names! {
    from: balm_runtime::item::Name::KNOWN.len();
    words:
        OPARAMETER TRANSLATE ANALYZE EXPAND UNARYLIST INFIXLIST MACROLIST LMACROLIST
        UNARY INFIX BRACKET COMMENT NOOP COMMA INDEX END
        PROC FPROC NPROC EXPR BEGIN DO IF THEN ELSE ELSEIF FOR REPEAT
        MACRO LMACRO PROP BREAKUP RPLACA
        SETINDEX SETVALUE SETPROPL SETSUBSTR SETSUBV SETPROP SETPROPD INPUT OUTPUT;
    signs:
        EQUALS_SIGN = "="
        COMMA_SIGN = ","
        PLUS_SIGN = "+"
        MINUS_SIGN = "-"
}
