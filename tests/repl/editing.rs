//! Typing, values, history, and poor terminals.

use std::fs;

use rustix::fs::OFlags;
use vt100::{Cell, Color};

use crate::terminal::{CTRL_C, CTRL_D, Terminal, folder_with};

fn is_coloured(cell: &Cell) -> bool {
    cell.fgcolor() != Color::Default
}

#[test]
fn the_banner_says_how_to_get_help_and_to_leave() {
    let mut terminal = Terminal::open(&[]);
    let screen = terminal.screen().contents();
    assert!(screen.contains(":help") && screen.contains("Ctrl-D"));
    terminal.expect("HD 1;", "error:");
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
}

#[test]
fn there_are_other_ways_to_leave() {
    for (line, status) in [
        (":quit\r", 0),
        ("exit\r", 0),
        ("STOP;\r", 0),
        ("EXIT(3);\r", 3),
    ] {
        assert_eq!(Terminal::open(&[]).press(line).status(), Some(status));
    }
}

#[test]
fn a_value_is_shown_and_kept() {
    let mut terminal = Terminal::open(&[]);
    assert_eq!(terminal.enter("6 * 7;"), "= 42");
    assert_eq!(terminal.enter("PRINTNF(_ + 1);"), "43\n= 43");
}

#[test]
fn a_huge_value_is_cut_short() {
    let mut terminal = Terminal::open(&[]);
    for (command, ending) in [
        ("MAKVECTOR(1000000);", "..."),
        ("DO L = LIST(1), TL L = L, L END;", "..."),
        ("10^1000;", "... (1001 digits)"),
        ("7^1000000;", "about 845098 digits"),
    ] {
        let reply = terminal.enter(command);
        assert!(reply.len() < 600 && reply.ends_with(ending), "{reply}");
    }
}

#[test]
fn a_continuation_line_says_what_is_missing() {
    let mut terminal = Terminal::open(&[]);
    terminal
        .press("F = PROC(X), (X\r")
        .wait_for("to finish, type ) END ;");
    terminal.press("+ 1) END\r").wait_for("to finish, type ;");
    terminal.expect(";", "= (LAMBDA (X) (PLUS X 1))");
    terminal.press("<a;\r").wait_for("to finish, type > ;");
    terminal.expect("b>; // done", "= <a;\nb>");
    terminal.expect("1 < 2;", "A LT B");
}

#[test]
fn a_whole_program_can_be_pasted() {
    let program = "SUM = PROC(N),\r\tIF N EQ 0 THEN 0\r\tELSE N + SUM(N - 1) END;\r\rSUM(100);\r";
    let mut terminal = Terminal::open(&[]);
    terminal.expect(&format!("\x1b[200~{program}\x1b[201~"), "= 5050");
    Terminal::open(&[]).press(program).wait_for("= 5050");
}

/// It is not finished, and gives the number of its `lines`.
fn long_procedure(lines: usize) -> String {
    let step = "  N = N + LENGTH(LIST(<one more line>)),\r";
    format!("F = PROC(N), DO\r{}", step.repeat(lines))
}

#[test]
fn a_long_paste_is_not_redrawn_at_each_key() {
    let mut terminal = Terminal::open(&[]);
    let paste = long_procedure(200) + "N END END; F(0);\r";
    terminal.press(&paste).wait_for("= 200");
    let drawn = terminal.bytes_drawn;
    assert!(drawn < 20 * paste.len(), "{drawn} bytes");
    let screen = terminal.screen().contents();
    assert_eq!(screen.matches("\n  N = N + LENGTH").count(), 200);
    terminal.reply();
    terminal.press("\x1b[A\r").wait_for("= 200");
}

#[test]
fn a_long_paste_can_be_finished_or_given_up_by_hand() {
    for (keys, reply) in [
        ("N END END; F(0);", "= 30"),
        (CTRL_C, "= 5"),
        (CTRL_D, "= 5"),
    ] {
        let mut terminal = Terminal::open(&[]);
        terminal.press(&(long_procedure(30) + "// LAST\r"));
        terminal.wait_for("LAST\n  // to finish, type END END ;");
        if keys.len() == 1 {
            terminal.press(keys).reply();
            terminal.expect("5;", reply);
        } else {
            terminal.expect(keys, reply);
        }
    }
}

#[test]
fn a_non_blocking_terminal_is_waited_for() {
    let mut terminal = Terminal::start_with(OFlags::NONBLOCK, folder_with(&[]), &[], &[]).ready();
    assert_eq!(terminal.enter("6 * 7;"), "= 42");
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
}

#[test]
fn a_bad_byte_in_the_history_loses_nothing() {
    let folder = folder_with(&[]);
    let (path, old) = (
        folder.path().join(".balm_history"),
        b"#V2\n1;\n<\xE9>;\n3;\n",
    );
    fs::write(&path, old).unwrap();
    let mut terminal = Terminal::start(folder, &[], &[]).ready();
    terminal.expect("\x1b[A\x1b[A\x1b[A", "= 1");
    terminal.expect("<a\\n\rb>;", "b>");
    assert_eq!(
        fs::read(&path).unwrap(),
        [old, &b"1;\n<a\\\\n\\nb>;\n"[..]].concat()
    );
    let mut second = Terminal::start(terminal.folder.clone(), &[], &[]).ready();
    second.expect("\x1b[A", "= <a\\n\nb>");
}

#[test]
fn the_history_keeps_the_latest_entries() {
    let entries = |first| String::from_iter((first..first + 2000).map(|it| format!("{it};\n")));
    let folder = folder_with(&[(".balm_history", &format!("#V2\n{}", entries(0)))]);
    let mut terminal = Terminal::start(folder, &[], &[]).ready();
    terminal.enter("2000;");
    let kept = fs::read_to_string(terminal.folder.path().join(".balm_history"));
    assert_eq!(kept.unwrap(), format!("#V2\n{}", entries(1)));
}

#[test]
fn history_is_kept_across_runs_and_can_be_searched() {
    let mut first = Terminal::open(&[]);
    first.enter("111 +\r222;");
    first.enter("5 * 5;");
    first.press(CTRL_D).status();
    let mut second = Terminal::start(first.folder.clone(), &[], &[]).ready();
    second.expect("\x1b[A", "= 25");
    second.expect("\x12111", "= 333");
}

#[test]
fn an_unusable_history_file_is_no_obstacle() {
    for path in ["no/such/folder", ".", "plain/file"] {
        let folder = folder_with(&[("plain", "")]);
        let mut terminal = Terminal::start(folder, &[], &[("BALM_HISTORY", path)]).ready();
        assert_eq!(terminal.enter("1 + 1;"), "= 2");
        assert_eq!(terminal.enter("\x1b[A"), "= 2");
    }
}

#[test]
fn names_commands_and_paths_are_completed() {
    let folder = folder_with(&[("two words.balm", "PRINT(77);")]);
    let mut terminal = Terminal::start(folder, &[], &[]).ready();
    terminal.enter("QUADRATURE = 5;");
    assert_eq!(terminal.enter("quadr\t;"), "= 5");
    assert_eq!(terminal.enter("REMAIND\t(7, 4);"), "= 3");
    assert_eq!(terminal.enter(":lo\t tw\t"), "77");
    assert_eq!(terminal.enter("LOAD(<tw\t>);"), "77\n= NIL");
}

#[test]
fn highlighting_follows_the_operator_table() {
    let mut terminal = Terminal::open(&[]);
    terminal.press("A ONTO B + C").wait_for("+ C");
    assert!(!is_coloured(terminal.cell_of("ONTO").unwrap()));
    assert!(is_coloured(terminal.cell_of("+").unwrap()));
    terminal.press(CTRL_C).reply();
    terminal.enter("INFIX(\"ONTO, 800, 801, \"CONS);");
    terminal.press("A ONTO B").wait_for("ONTO B");
    assert!(is_coloured(terminal.cell_of("ONTO").unwrap()));
}

#[test]
fn brackets_and_ends_are_matched() {
    let mut terminal = Terminal::open(&[]);
    let is_marked = |terminal: &Terminal, text| terminal.cell_of(text).is_some_and(Cell::inverse);
    terminal.press("BEGIN(), DO \"END, V[1]");
    terminal.wait_until(|it| is_marked(it, "["));
    terminal.press(" END");
    terminal.wait_until(|it| is_marked(it, "DO") && !is_marked(it, "BEGIN"));
    terminal.press(" END");
    terminal.wait_until(|it| is_marked(it, "BEGIN") && !is_marked(it, "DO"));
}

#[test]
fn no_color_is_obeyed() {
    let mut terminal = Terminal::start(folder_with(&[]), &[], &[("NO_COLOR", "1")]).ready();
    terminal.expect("HD 1 + <A>;", "error:");
    let cells = (0..10).flat_map(|row| (0..80).map(move |column| (row, column)));
    let mut cells = cells.filter_map(|(row, column)| terminal.screen().cell(row, column));
    assert!(!cells.any(is_coloured));
}

#[test]
fn a_dumb_terminal_works_line_by_line() {
    let mut terminal = Terminal::start(folder_with(&[]), &[], &[("TERM", "dumb")]).ready();
    terminal
        .press("LIST(1,\r")
        .wait_for("(to finish, type ) ;)");
    terminal.expect("2);", "= (1 2)");
    terminal
        .press("GIVEN UP\r")
        .wait_for("to finish")
        .press(CTRL_C)
        .reply();
    terminal.expect("BREAK();", "BREAK");
    terminal.press(CTRL_D).reply();
    assert_eq!(terminal.enter("_;"), "= (1 2)");
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
}

#[test]
fn a_command_can_read_the_terminal_to_its_end() {
    let mut terminal = Terminal::open(&[]);
    for (typed, value) in [(CTRL_D, "= TRUE"), ("DATA\r", "= NIL")] {
        terminal
            .press("DO PRINT(6 * 7), EOFP(INPUT) END;\r")
            .wait_for("42");
        assert!(terminal.press(typed).reply().ends_with(value));
    }
}

#[test]
fn no_failure_ends_the_prompt_or_loses_a_definition() {
    for setting in [":break off", ":break on"] {
        let mut terminal = Terminal::open(&["--heap", "8M", "--stack", "1M", "--fail-fast"]);
        terminal.enter(setting);
        terminal.enter("DEEP = PROC(N), 1 + DEEP(N) END; KEPT = 7;");
        terminal.expect("DEEP(1);", "the stack is full");
        terminal.expect("L = NIL; WHILE TRUE REPEAT L = 1 : L;", "the heap is full");
        terminal.enter("L = NIL;");
        terminal.expect("INFIXLIST = 5;", "mended");
        terminal.expect("1 + ;", "error:");
        assert_eq!(terminal.enter("KEPT + 1;"), "= 8");
        assert_eq!(terminal.line(), "balm>");
    }
}
