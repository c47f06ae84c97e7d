//! File names, arguments and environment variables as text, and back, with no byte lost.
//!
//! The operating system's strings need not be UTF-8, and a program's string holds only characters. So
//! a byte that is no part of a character gets a stand-in from the last private-use plane: U+10FE00
//! plus the byte. A stand-in that a name really contains is taken as four such bytes, so no two
//! names have one text.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use encoding_rs::WINDOWS_1252;

const STAND_INS: u32 = 0x10_FE00;

fn stand_in(byte: u8) -> char {
    char::from_u32(STAND_INS + u32::from(byte)).expect("it is for private use")
}

fn byte_meant(character: char) -> Option<u8> {
    let byte = u8::try_from(u32::from(character).checked_sub(STAND_INS)?).ok()?;
    (!byte.is_ascii()).then_some(byte)
}

/// The text from which [`text_to_os`] gives `name` again.
pub fn os_to_text(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            match byte_meant(character) {
                None => text.push(character),
                Some(_) => text.extend(character.to_string().bytes().map(stand_in)),
            }
        }
        text.extend(chunk.invalid().iter().copied().map(stand_in));
    }
    text
}

/// What the operating system is given for `text`.
pub fn text_to_os(text: &str) -> OsString {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match byte_meant(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    OsString::from_vec(bytes)
}

/// The path that `text` means. A name that a program has read as text, as from
/// `ls`, has had its stray bytes taken for Windows-1252. So if only that spelling exists, it is meant.
pub fn path_meant(text: &str) -> PathBuf {
    let path = PathBuf::from(text_to_os(text));
    let exists = |path: &Path| path.symlink_metadata().is_ok();
    if text.is_ascii() || exists(&path) {
        return path;
    }
    let (bytes, _, is_lossy) = WINDOWS_1252.encode(text);
    let legacy = PathBuf::from(OsStr::from_bytes(&bytes));
    if !is_lossy && exists(&legacy) {
        legacy
    } else {
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf8_is_unchanged() {
        for name in ["", "café", "\u{10FE7F}\u{10FF00}\u{10FFFF}"] {
            assert_eq!(os_to_text(name), name);
            assert_eq!(text_to_os(name), name);
        }
    }

    #[test]
    fn any_bytes_come_back() {
        let own_stand_in = stand_in(0xE9).to_string().into_bytes();
        let pieces: [&[u8]; 7] = [
            b"a",
            b"\xE9",
            b"\xC3",
            b"\xA9",
            b"\xF4\x8F",
            b"\xFF",
            &own_stand_in,
        ];
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..2000 {
            let chosen = (0..5).flat_map(|_| random.choice(pieces).unwrap());
            let name = OsString::from_vec(chosen.copied().collect());
            assert_eq!(text_to_os(&os_to_text(&name)), name);
        }
    }
}
