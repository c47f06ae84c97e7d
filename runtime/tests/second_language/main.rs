//! Languages that depend on the runtime alone get commands, errors, embedding and images from it.

mod languages;
mod reader;

use std::fs;
use std::io::Cursor;

use balm_runtime::embed::Session;
use balm_runtime::engine::{Engine, Options};
use balm_runtime::executive::{Script, run_program};
use balm_runtime::host::{Bundle, Tape};
use balm_runtime::object::{Catalogue, descriptor};
use balm_runtime::{ErrorKind, Language, Value, image};

use languages::{Bare, Reordered, Tiny};

const FIBONACCI: &str = "
    ; A command may run to several lines.
    (define (fib n)
      (COND ((LESSP n 2) n)
            (t (PLUS (fib (DIFFERENCE n 1)) (fib (DIFFERENCE n 2))))))
";

fn start(language: &'static dyn Language) -> Session {
    Session::new(language, Options::default(), true).unwrap()
}

fn script(source: &str) -> Script {
    Tape::reading("text", Cursor::new(source.to_owned())).into()
}

/// The exit status of `source`, and all that it and the executive have written.
fn run(session: &mut Session, source: &str) -> (u8, String) {
    let status = script(source).with(&mut session.system, run_program);
    (status, session.take_output())
}

fn printed_value(session: &mut Session, source: &str) -> String {
    let value = session.run(script(source)).unwrap();
    session.printed(&value).unwrap()
}

#[test]
fn a_reader_and_a_name_make_a_language() {
    let session = &mut start(&Bare);
    let source = r#"(SETQ x 6) (LIST (TIMES x 7) 'a "b c" (VECTOR 1 (NULL x)) CAR)"#;
    let printed = r#"(42 a "b c" [1 NIL] {BUILTIN CAR})"#;
    assert_eq!(printed_value(session, source), printed);
    assert_eq!(printed_value(session, "7 ()"), "NIL");

    let error = session.run(script("(CAR 1)")).unwrap_err();
    assert_eq!(
        error.to_string(),
        "CAR needs a pair for PAIR, but was given 1"
    );
}

#[test]
fn the_runtime_has_none_of_balm() {
    let system = start(&Bare).system;
    for word in [
        "BEGIN",
        "IF",
        "PROC",
        "HD",
        "UNARYLIST",
        "TRANSLATE",
        "READ",
        "T",
    ] {
        assert_eq!(system.store.names.find(word), None, "{word}");
    }
}

#[test]
fn commands_run_on_each_interpreter_while_the_collector_moves_them() {
    for engine in [Engine::Auto, Engine::Xlisp, Engine::Mbalm] {
        let options = Options {
            engine,
            gc_stress: Some(1),
            ..Options::default()
        };
        let session = &mut Session::new(&Tiny, options, true).unwrap();
        let source = format!("{FIBONACCI} (show (MAPX '(5 10 15) fib)) (show (LIST t ()))");
        assert_eq!(run(session, &source), (0, "(5 55 610)\n(t ())\n".into()));
        let has_compiled = session.system.statistics.mbalm_compiled > 0;
        assert_eq!(has_compiled, engine != Engine::Xlisp);
    }
}

#[test]
fn an_error_has_its_own_words_and_a_place_and_the_next_command_runs() {
    let source = "(define (first x) (CAR x))\n(first t)\n(show 'next)";
    let (status, output) = run(&mut start(&Tiny), source);
    assert_eq!(status, 1);
    for part in [
        "error: wrong type for CAR: t\n",
        "text:1:20",
        "(define (first x) (CAR x))",
        "in first, called at text:2:2",
    ] {
        assert!(output.contains(part), "{part:?} is not in:\n{output}");
    }
    assert!(output.ends_with("\nnext\n"), "{output}");
}

#[test]
fn mistakes_in_reading_and_translating_have_places() {
    for (source, message, place) in [
        (
            "1\n  (show (LIST 1)",
            "this list is never closed",
            "text:2:3",
        ),
        ("1 )", "an item is due here", "text:1:3"),
        ("\n(define f)", "define needs a call and a body", "text:2:1"),
    ] {
        let error = start(&Tiny).run(script(source)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Syntax);
        assert_eq!(error.to_string(), message);
        assert!(error.report().contains(place), "{}", error.report());
    }
}

#[test]
fn a_host_spells_names_as_the_language_does() {
    let session = &mut start(&Tiny);
    let is_zero = |arguments: &[Value]| Ok((arguments == [0.into()]).into());
    session.define("is-zero", 1, is_zero).unwrap();
    assert_eq!(printed_value(session, "(MAPX '(0 1) is-zero)"), "(t ())");

    session.run(script(FIBONACCI)).unwrap();
    let result = session.call("fib", &[20.into()]).unwrap();
    assert_eq!(session.value(&result), Ok(Value::Integer(6765)));
    let error = session.call("FIB", &[20.into()]).unwrap_err();
    assert_eq!(error.to_string(), "FIB has no value");
}

#[test]
fn an_image_is_saved_and_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tiny.image");
    let save = format!("(SAVE \"{}\")", path.display());
    let source = format!("{FIBONACCI} (SETQ kept (LIST show 'define t)) {save}");
    assert_eq!(run(&mut start(&Tiny), &source), (0, String::new()));

    let session = &mut start(&Tiny);
    image::resume(&mut session.system, &path).unwrap();
    let output = "55\n({BUILTIN show} define t)\n";
    assert_eq!(
        run(session, "(show (fib 10)) (show kept)"),
        (0, output.into())
    );

    let refusal = |language| {
        let outcome = image::resume(&mut start(language).system, &path);
        outcome.unwrap_err().into_fault().unwrap().message
    };
    assert!(refusal(&Bare).ends_with(r#"a built-in that this release lacks, "show""#));
    fs::write(&path, "(show 1)").unwrap();
    assert!(refusal(&Tiny).ends_with("it is not a Tiny image"));
}

#[test]
fn an_object_is_marked_with_the_order_of_the_built_ins() {
    let descriptor = |language| descriptor(language, &Bundle::default(), &Catalogue::default(), 0);
    assert_eq!(descriptor(&Tiny), descriptor(&Tiny));
    assert_ne!(descriptor(&Tiny), descriptor(&Reordered));
}
