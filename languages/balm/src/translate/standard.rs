//! The syntax that every system starts with.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name};
use balm_runtime::store::{Outcome, Store};

use super::{Operator, SyntaxList};
use crate::known;

/// Spellings, kind, procedure and precedence.
const UNARY: &[(&str, Name, &str, i64)] = &[
    ("HD CAR", known::UNARY, "CAR", 2000),
    ("TL CDR", known::UNARY, "CDR", 2000),
    ("SIZE", known::UNARY, "SIZE", 2000),
    ("$", known::UNARY, "EVAL", 1900),
    ("-", known::UNARY, "MINUS", 1700),
    ("ZR", known::UNARY, "ZEROP", 1300),
    ("NZ", known::UNARY, "NZEROP", 1300),
    ("PL", known::UNARY, "NMINUSP", 1300),
    ("NG", known::UNARY, "MINUSP", 1300),
    ("VAR", known::UNARY, "ATOM", 1300),
    ("NOT", known::UNARY, "NOT", 1200),
    ("NULL ¬ ~", known::UNARY, "NULL", 1200),
    ("GO GOTO", known::UNARY, "GO", 500),
    ("FOR", known::UNARY, "FOR", 500),
    ("WHILE", known::UNARY, "WHILE", 500),
    ("RETURN", known::UNARY, "RETURN", 500),
    ("IF", known::UNARY, "IF", 200),
    ("PROC", known::BRACKET, "PROC", 100),
    ("FPROC", known::BRACKET, "FPROC", 100),
    ("NPROC", known::BRACKET, "NPROC", 100),
    ("EXPR", known::BRACKET, "EXPR", 100),
    ("BEGIN", known::BRACKET, "BEGIN", 100),
    ("DO", known::BRACKET, "DO", 100),
];

/// Spellings, procedure, and left and right precedences.
const INFIX: &[(&str, Option<&str>, i64, i64)] = &[
    ("PROP", Some("PROP"), 2100, 2101),
    ("PROPS", Some("PROPS"), 2100, 2101),
    ("↑ ^", Some("EXPT"), 1800, 1801),
    ("/", Some("QUOTIENT"), 1601, 1600),
    ("*", Some("TIMES"), 1601, 1600),
    ("+", Some("PLUS"), 1501, 1500),
    ("-", Some("DIFFERENCE"), 1501, 1500),
    ("EQ ≡", Some("EQUAL"), 1400, 1400),
    ("NE", Some("NEQUAL"), 1400, 1400),
    ("GT", Some("GREATERP"), 1400, 1400),
    ("LT", Some("LESSP"), 1400, 1400),
    ("GE", Some("NLESSP"), 1400, 1400),
    ("LE", Some("NGREATERP"), 1400, 1400),
    ("AND ∧", Some("AND"), 1100, 1101),
    ("OR ∨", Some("OR"), 1000, 1001),
    ("→ &", Some("STRING"), 900, 901),
    (":", Some("CONS"), 800, 801),
    ("=", Some("SETQ"), 700, 701),
    ("REPEAT", Some("REPEAT"), 600, 600),
    ("THEN", Some("THEN"), 400, 400),
    ("ELSE", Some("ELSE"), 300, 300),
    ("ELSEIF", Some("ELSEIF"), 300, 300),
    (",", Some("COMMA"), 100, 100),
    ("MEANS", Some("MEANS"), 0, 0),
    ("END", None, 0, 0),
];

/// The heads of trees, and the built-in that is their macro.
const MACROS: &[(&str, &str)] = &[
    ("SETQ", "SETQ_MACRO"),
    ("QUOTE", "QUOTE_MACRO"),
    ("IF", "IF_MACRO"),
    ("ELSE ELSEIF", "ELSE_MACRO"),
    ("DO", "DO_MACRO"),
    ("BEGIN", "BEGIN_MACRO"),
    ("FOR", "FOR_MACRO"),
    ("WHILE", "WHILE_MACRO"),
    ("PROC", "PROC_MACRO"),
    ("FPROC", "FPROC_MACRO"),
    ("NPROC", "NPROC_MACRO"),
    ("EXPR", "EXPR_MACRO"),
    ("PROPS", "PROPS_MACRO"),
    ("MEANS", "MEANS_MACRO"),
    ("COMMA THEN REPEAT", "STRAY_MACRO"),
];

const LEFT_MACROS: &[(&str, &str)] = &[
    ("INDEX", "INDEX_LMACRO"),
    ("CAR", "CAR_LMACRO"),
    ("CDR", "CDR_LMACRO"),
    ("QUOTE", "QUOTE_LMACRO"),
    ("EVAL VALUE", "VALUE_LMACRO"),
    ("PROP", "PROP_LMACRO"),
    ("PROPS", "PROPS_LMACRO"),
    ("PROPL", "PROPL_LMACRO"),
    ("SUBSTR", "SUBSTR_LMACRO"),
    ("SUBV", "SUBV_LMACRO"),
    ("MACRO LMACRO", "MACRO_LMACRO"),
];

/// Gives the four lists their standard values.
pub fn install(system: &mut System) -> Outcome<()> {
    for list in SyntaxList::ALL {
        let entries = entries(&mut system.store, list)?;
        system.assign(list.variable(), entries);
    }
    Ok(())
}

/// Runs `body` with the standard lists and EXPAND, whatever the program has done to them. What
/// `body` adds to a list is then added to the program's.
pub fn with_standard_syntax(
    system: &mut System,
    body: impl FnOnce(&mut System) -> Outcome<()>,
) -> Outcome<()> {
    let mut saved = Vec::new();
    for list in SyntaxList::ALL {
        saved.push(system.variable(list.variable())?);
        saved.push(entries(&mut system.store, list)?);
    }
    saved.push(system.variable(known::EXPAND)?);
    system.rooted_all(&saved, |system, saved| {
        let (pairs, expand) = saved.as_chunks::<2>();
        let lists = SyntaxList::ALL.into_iter().zip(pairs);
        for (list, [_, standard]) in lists.clone() {
            system.assign(list.variable(), standard.get());
        }
        system.assign(known::EXPAND, entry_point(&system.store, "EXPAND"));
        let mut outcome = body(system);
        system.assign(known::EXPAND, expand[0].get());
        for (list, [own, standard]) in lists {
            let extended = system.value(list.variable()).unwrap_or(Item::NIL).pairs();
            let added = extended.take_while(|pair| pair.item() != standard.get());
            let added: Vec<Item> = added.map(|pair| pair.head()).collect();
            system.assign(list.variable(), own.get());
            for &entry in added.iter().rev() {
                outcome = outcome.and_then(|()| list.push(system, entry));
            }
        }
        outcome
    })
}

pub(super) fn entries(store: &mut Store, list: SyntaxList) -> Outcome {
    let mut entries = Vec::new();
    let mut add_operator = |spellings: &str, kind, procedure: Option<&str>, left, right| {
        spellings
            .split(' ')
            .try_for_each(|spelling| -> Outcome<()> {
                let operator = Operator {
                    name: store.names.intern(spelling)?,
                    kind,
                    procedure: procedure.map(|text| store.names.intern(text)).transpose()?,
                    left,
                    right,
                };
                entries.push(operator.entry(&mut store.heap)?);
                Ok(())
            })
    };
    match list {
        SyntaxList::Unary => {
            for &(spellings, kind, procedure, precedence) in UNARY {
                add_operator(spellings, kind, Some(procedure), precedence, precedence)?;
            }
        }
        SyntaxList::Infix => {
            for &(spellings, procedure, left, right) in INFIX {
                add_operator(spellings, known::INFIX, procedure, left, right)?;
            }
        }
        SyntaxList::Macros => entries = macro_entries(store, MACROS)?,
        SyntaxList::LeftMacros => entries = macro_entries(store, LEFT_MACROS)?,
    }
    Ok(store.heap.list(&entries)?)
}

fn macro_entries(store: &mut Store, macros: &[(&str, &str)]) -> Outcome<Vec<Item>> {
    let mut entries = Vec::new();
    for &(heads, builtin) in macros {
        let procedure = entry_point(store, builtin);
        for head in heads.split(' ') {
            let head = store.names.intern(head)?;
            entries.push(store.heap.cons(head.item(), procedure)?.item());
        }
    }
    Ok(entries)
}

/// A built-in of the translator, whatever its name has come to mean.
pub(super) fn entry_point(store: &Store, name: &str) -> Item {
    let builtin = store.find_builtin(name);
    builtin.expect("the translator is built in").into()
}
