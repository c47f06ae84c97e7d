//! Giving other names to the variables in a pattern of BREAKUP or CONSTRUCT.

use super::builder::Rewrite;
use crate::item::{Item, Name, View};
use crate::store::Outcome;

/// A part in which `rename` changes nothing is shared, so the program can still edit it.
pub fn rename_pattern<'system, R: Rewrite<'system>>(
    rewriter: &mut R,
    pattern: Item,
    rename: &mut impl FnMut(&mut R, Name) -> Outcome<Name>,
) -> Outcome {
    let quote_mark = Name::QUOTE_MARK.item();
    match pattern.view() {
        View::Name(name) => Ok(rename(rewriter, name)?.item()),
        View::Pair(pair) => {
            rewriter.out().read_pair(pair)?;
            let (mut first, rest) = match pair.tail().as_pair() {
                Some(quoted) if pair.head() == quote_mark => {
                    rewriter.out().read_pair(quoted)?;
                    (vec![quote_mark, quoted.head()], quoted.tail())
                }
                _ => (vec![pair.head()], pair.tail()),
            };
            if let [head] = &mut first[..] {
                *head = rename_pattern(rewriter, *head, rename)?;
            }
            let new_rest = rename_pattern(rewriter, rest, rename)?;
            if (first[0], new_rest) == (pair.head(), rest) {
                return Ok(pattern);
            }
            let heap = &mut rewriter.out().store.heap;
            Ok(heap.list_onto(&first, new_rest)?)
        }
        View::Vector(vector) => {
            rewriter.out().count(1 + vector.length())?;
            let (mut elements, mut is_quoted) = (Vec::new(), false);
            for element in vector.elements() {
                elements.push(match is_quoted {
                    true => element,
                    false => rename_pattern(rewriter, element, rename)?,
                });
                is_quoted = !is_quoted && element == quote_mark;
            }
            if vector.elements().eq(elements.iter().copied()) {
                return Ok(pattern);
            }
            Ok(rewriter.out().store.heap.vector(&elements)?.item())
        }
        _ => Ok(pattern),
    }
}
