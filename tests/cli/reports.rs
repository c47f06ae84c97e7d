//! The exact text of reports.

use crate::running::{Folder, Run};

fn report(program: &str) -> String {
    Folder::new()
        .with("a.balm", program)
        .run(&["a.balm"])
        .errors
}

#[test]
fn an_error_has_a_place_a_suggestion_and_a_backtrace() {
    let program = "AREA = PROC(WIDTH), WIDTH * HIEGHT END;
ROOM = PROC(), 1 + AREA(3) END;
HEIGHT = 2; ROOM();";
    let expected = "\
error: HIEGHT has no value
 --> a.balm:1:29
  |
1 | AREA = PROC(WIDTH), WIDTH * HIEGHT END;
  |                             ^^^^^^
  |
  = help: did you mean HEIGHT?
  = note: in AREA, called at a.balm:2:20
  = note: in ROOM, called at a.balm:3:13

";
    assert_eq!(report(program), expected);
}

#[test]
fn a_habit_from_another_language_gets_the_balm_spelling() {
    let expected = "\
error: `<=` is not a comparison in BALM, where `<` starts a string
 --> a.balm:1:6
  |
1 | IF 1 <= 2 THEN 3;
  |      ^
  |
  = help: write `A LE B`

";
    assert_eq!(report("IF 1 <= 2 THEN 3;"), expected);
}

#[test]
fn a_lexical_bracket_without_its_library_names_the_library() {
    let help = "FN and LET are brackets only after `ACCESS(\"LEXICAL)`";
    assert!(report("F = FN(X), X END;").contains(help));
    assert!(!report("ACCESS(\"LEXICAL); F = FN(X), X END END;").contains(help));
}

#[test]
fn a_missing_bracket_is_only_a_warning() {
    let expected = "\
warning: this `(` is never closed
 --> a.balm:1:5
  |
1 | LIST(1,
  |     ^
  |
  = help: a `)` was supplied at the end of the command

";
    assert_eq!(report("LIST(1,\n2;"), expected);
}

#[test]
fn columns_count_characters_inside_subscripts_too() {
    let errors = report("V = ≥[1]; V[V[1] + V[ABSENT]];");
    assert!(errors.contains("a.balm:1:22\n"), "{errors}");
}

#[test]
fn a_long_line_is_cut_down_and_keeps_its_column() {
    let padding = "\"é; ".repeat(5000);
    let errors = report(&format!("{padding}ABSENT; {padding}"));
    assert!(errors.contains("a.balm:1:20001\n"), "{errors}");
    assert!(
        errors.contains("; ABSENT; ") && errors.len() < 500,
        "{errors}"
    );
}

#[test]
fn colour_can_be_forced_and_forbidden() {
    let folder = Folder::new();
    let has_colour = |no_color| {
        let mut command = folder.command(&["-e", "X"]);
        command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
        Run::of(&mut command).errors.contains('\u{1B}')
    };
    assert_eq!([has_colour(""), has_colour("1")], [true, false]);
}

#[test]
fn an_error_in_the_runtime_of_a_guest_is_shown_at_the_guests_call() {
    let program = r#"
        SOURCE = MAKSOURCE(<é.guest>, <ünï> & SFROMV(VECTOR(10)) & <ç ödé>);
        HELPER = PROC(X), HD X END;
        NAME = GENSYM(<twice>);
        VALUE(NAME) = EVAL(LIST("CLOSURE, NIL, SETPLACE(LIST("HELPER, 1), SOURCE, 7, 3)));
        ERRORSET(SETPLACE(LIST(NAME), SOURCE, 2, 2));
        SHOWERROR(SOURCE, <no list>);"#;
    let expected = "\
error: no list
 --> é.guest:2:3
  |
2 | ç ödé
  |   ^^^
  |
  = note: in twice, called at é.guest:1:2

";
    assert_eq!(report(program), expected);
}
