//! The places of a vector's elements.
//!
//! `V[I+1]` is read as a name and a vector, and a vector has no pairs to carry places. They are
//! found by scanning its text again.

use balm_runtime::item::{Item, Vector};
use balm_runtime::store::{Outcome, Place, SourceId, Store};
use balm_runtime::text::{Cursor, Supply};
use rustc_hash::FxHashMap;

use super::scanner::{Scanner, Shape, Token};

/// One scan serves all the vectors nested in another, so keep this for a whole translation.
#[derive(Default)]
pub struct Brackets {
    /// The places of the elements, by where the vector starts.
    known: FxHashMap<(SourceId, u32), Vec<Place>>,
}

impl Brackets {
    /// A list of the elements of `vector`. Its pairs have places if the vector was read at `place`.
    pub fn elements(&mut self, store: &mut Store, vector: Vector, place: Option<Place>) -> Outcome {
        let places = match place {
            Some(place) => self.places(store, place)?,
            None => None,
        };
        let places = places.filter(|places| places.len() == vector.length());
        let mut list = Item::NIL;
        for (index, element) in vector.elements().enumerate().rev() {
            let place = places.map(|places| places[index]).or(place);
            list = store.cons_at(element, list, place)?.item();
        }
        Ok(list)
    }

    fn places(&mut self, store: &mut Store, place: Place) -> Outcome<Option<&Vec<Place>>> {
        let key = (place.source, place.start);
        if !self.known.contains_key(&key) {
            self.scan(store, place)?;
        }
        Ok(self.known.get(&key))
    }

    fn scan(&mut self, store: &mut Store, whole: Place) -> Outcome<()> {
        let text = &store.sources.get(whole.source).text;
        let text = text.get(whole.start as usize..whole.end as usize);
        let Some(text) = text.filter(|text| text.starts_with('[')) else {
            return Ok(());
        };
        let mut cursor = Cursor::over(text.to_owned(), whole.start as usize);
        let mut supply = NoMore;
        let mut scanner = Scanner::new(store, &mut cursor, &mut supply);
        let mut open: Vec<(Shape, u32, usize)> = Vec::new();
        let mut elements: Vec<Place> = Vec::new();
        loop {
            let (token, span) = scanner.token()?;
            let (mut start, end) = (span.start as u32, span.end as u32);
            match token {
                Token::Open(shape) => {
                    open.push((shape, start, elements.len()));
                    continue;
                }
                // The end comes once for each bracket that a `;` closed, and then once more.
                Token::Close(_) | Token::End => {
                    let Some((shape, opener, first)) = open.pop() else {
                        return Ok(());
                    };
                    let inside = elements.drain(first..);
                    if shape == Shape::Vector {
                        self.known.insert((whole.source, opener), inside.collect());
                    }
                    start = opener;
                }
                _ => {}
            }
            elements.push(Place {
                start,
                end,
                ..whole
            });
        }
    }
}

/// The supply for a cursor that has all of its text already.
struct NoMore;

impl Supply for NoMore {
    fn more(&mut self, _: &mut String) -> Outcome<bool> {
        Ok(false)
    }
}
