//! From places to lines and columns.

use rustc_hash::FxHashMap;

use crate::store::{Place, SourceId, Sources};

/// Where a place starts, as people count: from 1, and in characters.
#[derive(Clone, Copy)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// The starts of lines, found when first wanted, so that many reports cost one pass over a file.
#[derive(Default)]
pub struct LineIndex(FxHashMap<SourceId, Vec<usize>>);

impl LineIndex {
    pub fn position(&mut self, sources: &Sources, place: Place) -> Position {
        let before = &sources.get(place.source).text[..place.start as usize];
        let starts = self.0.entry(place.source).or_insert_with(|| vec![0]);
        let known = starts[starts.len() - 1];
        if let Some(unseen) = before.get(known..) {
            starts.extend(
                unseen
                    .match_indices('\n')
                    .map(|(index, _)| known + index + 1),
            );
        }
        let line = starts.partition_point(|&start| start <= before.len());
        let column = before[starts[line - 1]..].chars().count() + 1;
        Position { line, column }
    }
}
