//! However a text was saved, it means the same, as a program and as data.

use crate::running::Folder;

const PROGRAM: &str = "// café\nS = <é\nx>;\nPRINT(S);\nPRINT(\"(A B));\n";
const OUTPUT: &str = "<é\nx>\n(A B)\n";

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let marked = format!("\u{FEFF}{text}");
    marked.encode_utf16().flat_map(bytes_of).collect()
}

/// The ways of saving `text`, whose characters are all in Windows-1252.
fn savings(text: &str) -> [(&'static str, Vec<u8>); 9] {
    let windows = text.replace('\n', "\r\n");
    [
        ("plain", text.into()),
        ("byte-order mark", format!("\u{FEFF}{text}").into()),
        ("UTF-16LE", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("CR", text.replace('\n', "\r").into()),
        ("Ctrl-Z", format!("{windows}\u{1A}").into()),
        ("no last newline", text.trim_end().into()),
        ("Windows-1252", text.chars().map(|it| it as u8).collect()),
        ("CRLF", windows.into()),
    ]
}

#[test]
fn programs_run_alike_from_a_file_and_from_standard_input() {
    for (way, bytes) in savings(PROGRAM) {
        let folder = Folder::new().with("stdin", bytes);
        assert_eq!(folder.run(&["stdin"]).success(), OUTPUT, "{way}");
        assert_eq!(folder.run(&[]).success(), OUTPUT, "{way}");
    }
}

#[test]
fn data_read_alike() {
    let program = "TAPE = FILE(<data>);
        WHILE NOT EOFP(TAPE) REPEAT PRINTNF(READ(TAPE));
        PRINTNF(READLINE(BACKSPACE(TAPE)));
        REWIND(TAPE);
        WHILE NOT EOFP(TAPE) REPEAT PRINTNF(READLINE(TAPE));";
    for (way, bytes) in savings("(né\n\n1) 2\n") {
        let output = Folder::new().with("data", bytes).run(&["-e", program]);
        assert_eq!(output.success(), "(NÉ 1)2<1) 2><(né><><1) 2>", "{way}");
    }
}

#[test]
fn a_stray_byte_does_not_spoil_its_line() {
    let program = b"DISPLAY(<caf\xC3\xA9 \xE9>); // \xFF\nDISPLAY(<\x84Fu\xDF\x93>);";
    let run = Folder::new().with("stdin", program).run(&[]);
    assert_eq!(run.success(), "café é\n„Fuß“\n");
}

#[test]
fn line_endings_survive_the_edges_of_buffers() {
    let program = "N = 0; WHILE READLINE() REPEAT N = N + 1; PRINT(N);";
    for (way, bytes) in savings(&"é\n".repeat(40_000)) {
        let output = Folder::new().with("stdin", bytes).run(&["-e", program]);
        assert_eq!(output.success(), "40000\n", "{way}");
    }
}

#[test]
fn every_blank_separates_items() {
    for blank in ["\t", "\u{C}", "\u{A0}"] {
        let folder = Folder::new().with("stdin", PROGRAM.replace(' ', blank));
        assert_eq!(folder.run(&[]).success(), OUTPUT, "{blank:?}");
    }
}

#[test]
fn binary_input_is_called_binary() {
    let folder = Folder::new().with("blob", b"PRINT(1);\n\x7FELF\0\0");
    for arguments in [&["blob"][..], &["-e", "READLINE(FILE(<blob>))"]] {
        let run = folder.run(arguments);
        run.assert_failure(1, "cannot read blob: it is binary");
        assert_eq!(run.output, "");
    }
}

#[test]
fn adding_to_a_utf16_file_is_refused_and_harmless() {
    let folder = Folder::new().with("data", utf16("1\n", u16::to_le_bytes));
    let run = folder.run(&[
        "-e",
        "WRITE(2, SEEKEND(FILE(<data>))); PRINT(READ(FILE(<data>)))",
    ]);
    run.assert_failure(1, "it is in UTF-16");
    assert_eq!(run.output, "1\n");
}
