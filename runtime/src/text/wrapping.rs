//! Breaking a printed item into lines. Lines break only between elements, so it still reads back.

use unicode_width::UnicodeWidthStr;

use super::printer::{Printer, Style};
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

/// The text from one blank between elements up to the next.
struct Piece<'a> {
    text: &'a str,
    depth: usize,
    /// The width of the element that starts here, with the blank before it.
    extent: usize,
}

/// Appends the printed form of `item` to `text`, on as many lines as it needs.
pub fn print_wrapped(text: &mut String, store: &Store, item: Item, margin: Margin) -> Outcome<()> {
    let (mut flat, mut gaps) = (String::new(), vec![(0, 0)]);
    Printer::new(&mut flat, store, Style::Readable)
        .print(item, |at, depth| gaps.push((at, depth)))?;
    let (mut column, mut line_depth) = (margin.column, 0);
    for piece in pieces(&flat, &gaps) {
        let must_break = if margin.indents {
            column + piece.extent > margin.width || piece.depth < line_depth
        } else {
            column + piece.text.width() > margin.width
        };
        let mut shown = piece.text;
        if must_break && piece.depth > 0 {
            line_depth = if margin.indents { piece.depth } else { 0 };
            column = (2 * line_depth).min(margin.width / 2);
            text.push('\n');
            text.extend(std::iter::repeat_n(' ', column));
            shown = &shown[1..];
        }
        text.push_str(shown);
        column += shown.width();
    }
    Ok(())
}

/// Cuts `flat` at the `gaps`, each of which is an offset and a depth.
fn pieces<'a>(flat: &'a str, gaps: &[(usize, usize)]) -> Vec<Piece<'a>> {
    let mut pieces = Vec::with_capacity(gaps.len());
    // The depths and extents of the later pieces that no piece has yet taken as its parts.
    let mut later: Vec<(usize, usize)> = Vec::new();
    let mut end = flat.len();
    for &(start, depth) in gaps.iter().rev() {
        let text = &flat[start..std::mem::replace(&mut end, start)];
        let mut extent = text.width();
        while let Some((_, part)) = later.pop_if(|part| part.0 > depth) {
            extent += part;
        }
        later.push((depth, extent));
        pieces.push(Piece {
            text,
            depth,
            extent,
        });
    }
    pieces.reverse();
    pieces
}
