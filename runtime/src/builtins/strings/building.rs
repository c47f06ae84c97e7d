//! Joining strings, and taking and changing their parts.

use std::ops::Range;

use smallvec::SmallVec;

use crate::builtins::common::{Characters, starts_list};
use crate::engine::{Args, Builtin, Topic};
use crate::heap::HeapFull;
use crate::item::{Item, Text};
use crate::store::{Outcome, Store, interrupt};
use crate::text::printed;

pub const TOPIC: Topic = Topic {
    title: "Strings",
    builtins: &[
        Builtin::leaf(
            "STRING(PIECE...)",
            "A new string of all the pieces. Each is a string, a short string or a list of them, or a name or a number as it prints.",
            concatenate,
        ),
        Builtin::leaf(
            "PACKSTRING(PIECE)",
            "The same as `STRING(PIECE)`: all strings are packed.",
            concatenate,
        ),
        Builtin::leaf(
            "JOIN(LIST, SEPARATOR)",
            "A new string of the elements of LIST, each taken as STRING takes it, with SEPARATOR between them.",
            join,
        ),
        Builtin::leaf(
            "SUBSTR(STRING, I, COUNT)",
            "A new string of COUNT characters of STRING, from character I on. It stops at the end of STRING, and goes that far if COUNT is negative.",
            |store, args| {
                let whole = args.characters(0)?;
                let range = subrange(args, args.string_offset(1)?, whole.len())?;
                Ok(store.heap.string(&whole[range])?.item())
            },
        ),
        Builtin::leaf(
            "SETSUBSTR(STRING, I, COUNT, NEW)",
            "Changes STRING so that NEW, of any length, takes the place of `SUBSTR(STRING, I, COUNT)`, and gives NEW.",
            |store, args| {
                let target = args.text(0)?;
                let start = args.integer_between(1, 1, target.length() + 1)? - 1;
                let range = subrange(args, start, target.length())?;
                let new = args.characters(3)?;
                splice(store, target, range, new, new.len())?;
                Ok(args.get(3))
            },
        ),
    ],
};

/// The part of a string of `length` characters that begins at `start`, and whose count is the
/// third argument.
#[inline]
fn subrange(args: Args, start: usize, length: usize) -> Outcome<Range<usize>> {
    let start = start.min(length);
    let count = usize::try_from(args.any_integer(2)?.saturated()).unwrap_or(usize::MAX);
    Ok(start..start + count.min(length - start))
}

/// Puts the first `count` characters of `source`, which may be `target` itself, in `range`.
#[inline]
fn splice(
    store: &mut Store,
    target: Text,
    range: Range<usize>,
    source: Characters,
    count: usize,
) -> Outcome<()> {
    if matches!(source, Characters::Long(source) if source == target) {
        let copy = source[..count].to_vec();
        return Ok(store.heap.splice_string(target, range, &copy)?);
    }
    Ok(store.heap.splice_string(target, range, &source[..count])?)
}

/// CONC of strings: adds the later arguments to the one at `first`.
pub fn lengthen(store: &mut Store, args: Args, first: usize) -> Outcome {
    let target = args.text(first)?;
    let mut pieces = SmallVec::<[(Characters, usize); 4]>::new();
    for index in (first + 1..args.count()).filter(|&index| !args.get(index).is_nil()) {
        let piece = args.characters(index)?;
        pieces.push((piece, piece.len()));
    }
    for (piece, count) in pieces {
        splice(
            store,
            target,
            target.length()..target.length(),
            piece,
            count,
        )?;
    }
    Ok(target.item())
}

/// Strings on their way to being one, which is allocated once, when its length is known.
#[derive(Default)]
pub struct Pieces(SmallVec<[Characters; 4]>);

impl FromIterator<Characters> for Pieces {
    fn from_iter<I: IntoIterator<Item = Characters>>(pieces: I) -> Pieces {
        Pieces(pieces.into_iter().collect())
    }
}

impl Pieces {
    /// Adds a string, a name or a number, and says whether `item` was one.
    #[inline]
    fn add(&mut self, store: &mut Store, item: Item) -> Outcome<bool> {
        let piece = match Characters::of(item) {
            Some(piece) => piece,
            None if item.is_number() || item.as_name().is_some() => {
                let text = printed(store, item)?;
                Characters::Long(store.heap.string_from(&text)?)
            }
            None => return Ok(false),
        };
        self.0.push(piece);
        Ok(true)
    }

    #[inline]
    pub fn finish(&self, store: &mut Store) -> Outcome {
        let slices: SmallVec<[&[char]; 4]> = self.0.iter().map(|piece| &**piece).collect();
        Ok(store.heap.joined_string(&slices)?.item())
    }

    /// Adds the elements of the list that is the argument at `index`.
    fn add_list(
        &mut self,
        store: &mut Store,
        args: Args,
        index: usize,
        separator: Option<Characters>,
    ) -> Outcome<()> {
        args.expect(index, "a list", Item::list_length)?;
        interrupt::check()?;
        // One list may be given any number of times.
        if size_of_val(&self.0[..]) > 2 * store.heap.limit() {
            return Err(HeapFull.into());
        }
        for (position, element) in args.get(index).elements().enumerate() {
            self.0.extend(separator.filter(|_| position > 0));
            if !self.add(store, element)? {
                return Err(args.refuse(index, "a list of strings, names and numbers"));
            }
        }
        Ok(())
    }
}

fn concatenate(store: &mut Store, args: Args) -> Outcome {
    // A call by an infix operator always has two.
    if args.count() == 2
        && let (Some(front), Some(back)) = (args.get(0).as_text(), args.get(1).as_text())
    {
        return Ok(store
            .heap
            .joined_string(&[front.chars(), back.chars()])?
            .item());
    }
    let mut pieces = Pieces::default();
    for (index, item) in args.iter().enumerate() {
        if starts_list(item) {
            pieces.add_list(store, args, index, None)?;
        } else if !pieces.add(store, item)? {
            return Err(args.refuse(index, "a string, a name, a number or a list of them"));
        }
    }
    pieces.finish(store)
}

fn join(store: &mut Store, args: Args) -> Outcome {
    let mut pieces = Pieces::default();
    pieces.add_list(store, args, 0, Some(args.characters(1)?))?;
    pieces.finish(store)
}
