//! The part of a source that a report quotes.

use std::ops::Range;

use crate::store::Place;

/// How many characters are shown before a place, and from its start on.
const BEFORE: usize = 64;
const AFTER: usize = 64;
/// A line of up to this many characters is shown whole.
const WHOLE_LINE: usize = BEFORE + AFTER;

const ELLIPSIS: &str = "...";

/// The line on which a place starts, cut down if it is long.
pub(super) struct Excerpt {
    pub text: String,
    pub marked: Range<usize>,
}

impl Excerpt {
    pub fn around(source: &str, place: Place) -> Excerpt {
        let (before, after) = source.split_at(place.start as usize);
        let before = near_part(before.chars().rev());
        let after = near_part(after.chars());
        let (kept_before, kept_after) = match before.len() + after.len() {
            ..=WHOLE_LINE => (before.len(), after.len()),
            _ => (before.len().min(BEFORE), after.len().min(AFTER)),
        };

        let mut text = String::new();
        if kept_before < before.len() {
            text.push_str(ELLIPSIS);
        }
        text.extend(before[..kept_before].iter().rev());
        let start = text.len();
        text.extend(&after[..kept_after]);
        let end = text.len().min(start + (place.end - place.start) as usize);
        if kept_after < after.len() {
            text.push_str(ELLIPSIS);
        }
        Excerpt {
            text,
            marked: start..end,
        }
    }
}

/// The `characters` up to the end of the line, or enough to show that the line is long.
fn near_part(characters: impl Iterator<Item = char>) -> Vec<char> {
    let line = characters.take_while(|&character| character != '\n');
    line.take(WHOLE_LINE + 1).collect()
}
