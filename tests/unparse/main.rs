//! UNPARSE against the translator, on random forms under random operators.

mod forms;

use std::io;

use balm_language::Balm;
use balm_language::unparse::unparse;
use balm_runtime::Language;
use balm_runtime::engine::{Options, System};
use balm_runtime::host::{Host, Tape};
use balm_runtime::item::Item;
use balm_runtime::store::Outcome;
use balm_runtime::text::printed;

use forms::Generator;

const SYNTAXES: u64 = 12;
const FORMS_PER_SYNTAX: usize = 250;

/// Calls `check` on each form's printed XLISP and its source.
fn for_random_forms(check: impl Fn(&mut System, &str, &str)) {
    for seed in 0..SYNTAXES {
        let host = Host::new(
            Tape::reading("", io::empty()),
            Tape::writing("", io::sink(), false),
        );
        let mut system = balm_runtime::boot(&Balm, Options::default(), host).unwrap();
        let mut generator = Generator::new(seed);
        system.enter(|system| {
            for declaration in generator.declarations() {
                let form = translate(system, &declaration).unwrap();
                system.evaluate(form).unwrap();
            }
            for _ in 0..FORMS_PER_SYNTAX {
                let quotation = translate(system, &format!("\"{}", generator.form(4))).unwrap();
                let form = quotation.elements().nth(1).unwrap();
                let xlisp = printed(&system.store, form).unwrap();
                let source = unparse(system, form).unwrap();
                check(system, &xlisp, &source);
            }
        });
    }
}

fn translate(system: &mut System, source: &str) -> Outcome {
    let tape = (system.host).mount(Tape::reading("", io::Cursor::new(source.to_owned())));
    let command = Balm.read(system, tape)?;
    system.host.tape_mut(tape).close().unwrap();
    Balm.translate(system, command.map_or(Item::NIL, |it| it.items))
}

/// The printed XLISP of `source`, or the first error or warning.
fn reading_of(system: &mut System, source: &str) -> String {
    let form = translate(system, source);
    match (form, system.host.take_warnings().first()) {
        (Ok(form), None) => printed(&system.store, form).unwrap(),
        (Ok(_), Some(warning)) => format!("warning: {}", warning.message),
        (Err(unwind), _) => format!("error: {}", unwind.into_fault().unwrap().message),
    }
}

#[test]
fn the_source_translates_to_the_same_xlisp() {
    for_random_forms(|system, xlisp, source| {
        assert_eq!(reading_of(system, source), xlisp, "from\n{source}");
    });
}

#[test]
fn no_pair_of_parentheses_can_be_left_out() {
    for_random_forms(|system, xlisp, source| {
        let mut open = Vec::new();
        for (end, character) in source.char_indices() {
            open.extend((character == '(').then_some(end));
            // Those that touch what comes before hold arguments, variables or a constant.
            if let Some(start) = open.pop_if(|_| character == ')')
                && !source[..start].ends_with(|it: char| it.is_alphanumeric() || it == '"')
            {
                let parts = [
                    &source[..start],
                    &source[start + 1..end],
                    &source[end + 1..],
                ];
                let shorter = parts.join(" ");
                assert_ne!(
                    reading_of(system, &shorter),
                    xlisp,
                    "{source}\ncould be\n{shorter}"
                );
            }
        }
    });
}
