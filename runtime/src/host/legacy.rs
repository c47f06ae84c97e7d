//! Text that is not all UTF-8: either Windows-1252, or UTF-8 with stray bytes in it.
//!
//! Windows-1252 forms a UTF-8 sequence by chance when an accented letter comes just before
//! certain punctuation, as in `„Fuß“`. Any other sequence shows that the line is UTF-8.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

/// In Windows-1252, what may follow an accented letter within a word: ’ – — Š š Ž ž and two kinds
/// of blank, the unbreakable one and the soft hyphen.
const JOINERS: &[u8] = b"\x92\x96\x97\x8A\x9A\x8E\x9E\xA0\xAD";

/// What may follow one at the end of a word: … † ‹ › ‘ “ ” • ™ © « ® ° ² ³ ´ · ¹ » ¼ ½ ¾.
const CLOSERS: &[u8] =
    b"\x85\x86\x8B\x9B\x91\x93\x94\x95\x99\xA9\xAB\xAE\xB0\xB2\xB3\xB4\xB7\xB9\xBB\xBC\xBD\xBE";

const APOSTROPHE: u8 = 0x92;

/// One line as text. A byte that is not UTF-8 is its character in Windows-1252.
pub fn decode_line(line: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(line) {
        return text.into();
    } else if !shows_utf8(line) {
        return windows_1252(line);
    }
    let chunks = line.utf8_chunks();
    let pieces = chunks.flat_map(|chunk| [chunk.valid().into(), windows_1252(chunk.invalid())]);
    pieces.collect::<String>().into()
}

fn windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

fn shows_utf8(line: &[u8]) -> bool {
    let mut start = 0;
    line.utf8_chunks().any(|chunk| {
        let mut characters = chunk.valid().char_indices();
        let shows = characters.any(|(index, character)| {
            let (before, rest) = line.split_at(start + index);
            let (sequence, after) = rest.split_at(character.len_utf8());
            !character.is_ascii() && !may_be_chance(before, sequence, after)
        });
        start += chunk.valid().len() + chunk.invalid().len();
        shows
    })
}

/// Whether a UTF-8 `sequence` also makes sense where it is as Windows-1252.
fn may_be_chance(before: &[u8], sequence: &[u8], after: &[u8]) -> bool {
    let previous = before.last().copied().unwrap_or(b' ');
    let is_letter_apt = match sequence[0] {
        // Hardly any word ends in Â, which starts the signs such as ® in UTF-8.
        0xC2 => false,
        // Ã Ä Å start most accented letters in UTF-8, so they must end a word in capitals.
        0xC3..=0xC5 => {
            let is_capital = |byte: &u8| matches!(byte, b'A'..=b'Z' | 0xC0..=0xDE);
            let follows_capitals =
                (before.last_chunk::<2>()).is_some_and(|it| it.iter().all(is_capital));
            follows_capitals && (CLOSERS.contains(&sequence[1]) || sequence[1] == APOSTROPHE)
        }
        // The sign ×, which is among the capitals.
        0xD7 => true,
        ..0xDF => !previous.is_ascii_lowercase(),
        _ => true,
    };
    let follows_letter = |byte| JOINERS.contains(byte) || CLOSERS.contains(byte);
    let word_goes_on = after.first().is_some_and(u8::is_ascii_alphabetic);
    is_letter_apt
        && sequence[1..].iter().all(follows_letter)
        && (!word_goes_on || JOINERS.contains(&sequence[sequence.len() - 1]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_byte_leaves_the_rest_as_utf8() {
        let texts = "café|CAFÉ|à|voilà|Ó|CÔTE|cœur|łódź|20°|£5|©|a — b|“x”|привет|日本語|γειά|😀|\
            GRÖSSE|MAÎTRE|MALMÖ|PERÚ|SAINT®";
        for text in texts.split('|') {
            for (stray, meant) in [(0xFF, 'ÿ'), (0xE9, 'é'), (0x93, '“')] {
                let line = [&[stray, b' '], text.as_bytes(), &[b' ', stray]].concat();
                assert_eq!(decode_line(&line), format!("{meant} {text} {meant}"));
            }
        }
    }

    #[test]
    fn windows_1252_is_not_taken_for_utf8() {
        for text in [
            "café crème",
            "„Fuß“",
            "«\u{A0}café\u{A0}»",
            "“CAFÉ”",
            "“IRMÃ” e MAÇÃ…",
            "NESTLÉ® é",
            "JOSÉ’S niño",
            "“olé…”",
            "È… così",
            "2×½ à 3",
            "Úžasný",
        ] {
            let line = WINDOWS_1252.encode(text).0;
            assert_eq!(decode_line(&line), text);
        }
    }
}
