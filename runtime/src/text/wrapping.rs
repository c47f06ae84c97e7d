//! Breaking a printed item into lines. Lines break only between elements, so it still reads back.

use unicode_width::UnicodeWidthStr;

use super::printer::{Printer, Style, Unprintable};
use crate::item::Item;
use crate::store::{Outcome, Store};

/// The room that an item has.
#[derive(Clone, Copy)]
pub struct Margin {
    pub width: usize,
    /// How much of the first line is already used.
    pub column: usize,
    /// Whether to keep a sublist on one line where possible, and indent by depth.
    pub indents: bool,
}

/// A blank between elements, which starts a *piece* of the text. There may be one for every two
/// bytes, so it is kept small: the limit on text is far below 2^32.
struct Gap {
    offset: u32,
    depth: u32,
}

/// Appends the printed form of `item` to `text`, on as many lines as it needs.
pub fn print_wrapped(text: &mut String, store: &Store, item: Item, margin: Margin) -> Outcome<()> {
    let gap = |offset: usize, depth: usize| Gap {
        offset: offset as u32,
        depth: depth as u32,
    };
    let (mut flat, mut gaps) = (String::new(), vec![gap(0, 0)]);
    Printer::new(&mut flat, store, Style::Readable)
        .print(item, |offset, depth| gaps.push(gap(offset, depth)))?;
    let (mut column, mut line_depth) = (margin.column, 0);
    for ((mut piece, depth), extent) in pieces(&flat, &gaps).zip(extents(&flat, &gaps)) {
        let must_break = if margin.indents {
            column + extent as usize > margin.width || depth < line_depth
        } else {
            column + piece.width() > margin.width
        };
        if must_break && depth > 0 {
            line_depth = if margin.indents { depth } else { 0 };
            column = (2 * line_depth as usize).min(margin.width / 2);
            text.push('\n');
            text.extend(std::iter::repeat_n(' ', column));
            piece = &piece[1..];
            if text.len() > store.text_limit() {
                return Err(Unprintable::TooLong.into());
            }
        }
        text.push_str(piece);
        column += piece.width();
    }
    Ok(())
}

/// The text from each gap up to the next, with its depth.
fn pieces<'a>(flat: &'a str, gaps: &[Gap]) -> impl DoubleEndedIterator<Item = (&'a str, u32)> {
    gaps.iter().enumerate().map(move |(index, gap)| {
        let end = (gaps.get(index + 1)).map_or(flat.len(), |next| next.offset as usize);
        (&flat[gap.offset as usize..end], gap.depth)
    })
}

/// The width of the element that starts at each gap, with the blank before it.
fn extents(flat: &str, gaps: &[Gap]) -> Vec<u32> {
    let mut extents = Vec::with_capacity(gaps.len());
    // The depths and extents of the later pieces that no piece has yet taken as its parts.
    let mut later: Vec<(u32, u32)> = Vec::new();
    for (piece, depth) in pieces(flat, gaps).rev() {
        let mut extent = piece.width() as u32;
        while let Some((_, part)) = later.pop_if(|part| part.0 > depth) {
            extent += part;
        }
        later.push((depth, extent));
        extents.push(extent);
    }
    extents.reverse();
    extents
}
