//! A fatal signal at the prompt.

use std::fs;

use rustix::process::Signal;

use crate::terminal::Terminal;

#[test]
fn the_terminal_is_restored_and_the_files_are_written() {
    for (last_keys, shown) in [
        ("HALF TYPED", "HALF TYPED"),
        ("DO PRINT(6 * 7), WHILE TRUE REPEAT 1 END;\r", "42\n"),
        ("DO PRINT(6 * 7), READ() END;\r", "42\n"),
        ("BREAK();\r", "break 1>"),
    ] {
        for signal in [Signal::TERM, Signal::HUP] {
            let mut terminal = Terminal::open(&["--break"]);
            terminal.enter("WRITE(1, FILE(<kept>));");
            terminal.press(last_keys).wait_for(shown).send(signal);
            assert_eq!(terminal.fatal_signal(), Some(signal.as_raw()));
            assert!(terminal.is_cooked(), "{last_keys}");
            terminal.wait_until(|it| !it.screen().bracketed_paste());
            let kept = fs::read_to_string(terminal.folder.path().join("kept"));
            assert_eq!(kept.unwrap(), "1\n");
        }
    }
}
