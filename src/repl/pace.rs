//! Telling a paste from typing, on a terminal that does not bracket its pastes.
//!
//! The editor redraws a whole entry for each key, which for a paste costs the square of its length.
//! It fetches keys in batches and does not say how many are left, so their timing must tell.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::tty;

/// No person, and no key that repeats, is as quick as this.
const LEAST_TYPING_GAP: Duration = Duration::from_millis(8);

/// So many keys may come in a rush, as over a slow line, and still be drawn as if typed.
const SHORT_RUSH: usize = 80;

#[derive(Default)]
pub struct Pace {
    last_key: Cell<Option<Instant>>,
    /// How many keys of this entry were waiting when the one before had been dealt with.
    hurried_keys: Cell<usize>,
    is_pasting: Cell<bool>,
}

impl Pace {
    pub fn note_key(&self) {
        let last = self.last_key.replace(Some(Instant::now()));
        let is_hurried =
            last.is_some_and(|last| last.elapsed() < LEAST_TYPING_GAP) || tty::has_unread_keys();
        (self.hurried_keys).update(|count| count + usize::from(is_hurried));
        (self.is_pasting).set(is_hurried && self.hurried_keys.get() > SHORT_RUSH);
    }

    /// Whether the last key was part of a long paste.
    pub fn is_pasting(&self) -> bool {
        self.is_pasting.get()
    }

    /// Whether what is drawn now would be out of date at once.
    pub fn is_rushed(&self) -> bool {
        self.is_pasting() || tty::has_unread_keys()
    }
}
