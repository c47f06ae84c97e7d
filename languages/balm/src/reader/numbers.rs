//! The written forms of numbers.

use balm_runtime::heap::Heap;
use balm_runtime::item::Item;
use balm_runtime::store::{Fault, FaultKind, Outcome, Place, Store};
use balm_runtime::text::parse_decimal;
use dashu_int::IBig;

/// The number that the whole of `text` spells, if it spells one. Blanks around it are ignored.
pub fn parse_number(store: &mut Store, text: &str) -> Outcome<Option<Item>> {
    let text = text.trim();
    if literal_length(text) != Some(text.len()) {
        return Ok(None);
    }
    Ok(literal_value(&mut store.heap, text)?.ok())
}

/// The sign that the reader joined to the number at `place`. The value of `+1` or `-0` does not
/// show it.
pub fn written_sign(store: &Store, place: Place) -> Option<char> {
    let text = &store.sources.get(place.source).text;
    let first = text.get(place.start as usize..)?.chars().next()?;
    matches!(first, '+' | '-').then_some(first)
}

/// The length of the number at the start of `text`, if there is one.
pub fn literal_length(text: &str) -> Option<usize> {
    fn after_digits(text: &str) -> Option<&str> {
        let after = text.trim_start_matches(|next: char| next.is_ascii_digit());
        (after.len() < text.len()).then_some(after)
    }
    fn after_integer(text: &str) -> Option<&str> {
        after_digits(text.strip_prefix(['+', '-']).unwrap_or(text))
    }
    let rest = after_integer(text)?;
    let after_octal = rest
        .strip_prefix(['B', 'b'])
        .filter(|after| !after.starts_with(char::is_alphanumeric));
    let rest = after_octal.unwrap_or_else(|| {
        let rest = rest
            .strip_prefix('.')
            .and_then(after_digits)
            .unwrap_or(rest);
        let after_exponent = rest.strip_prefix(['E', 'e']).and_then(after_integer);
        after_exponent.unwrap_or(rest)
    });
    Some(text.len() - rest.len())
}

/// The value of a text that [`literal_length`] accepts, or why it has none.
pub(super) fn literal_value(heap: &mut Heap, literal: &str) -> Outcome<Result<Item, Fault>> {
    let refuse = |message| Ok(Err(Fault::new(FaultKind::Syntax, message)));
    let item = if let Ok(n) = literal.parse() {
        heap.integer(n)?
    } else if let Some(digits) = literal.strip_suffix(['B', 'b']) {
        let Ok(n) = IBig::from_str_radix(digits, 8) else {
            return refuse("an octal number has only the digits 0 to 7");
        };
        let value = heap.big_integer(&n)?;
        heap.octal(value)?
    } else if let Some(n) = parse_decimal(literal)? {
        heap.big_integer(&n)?
    } else {
        match literal.parse::<f64>() {
            Ok(x) if x.is_finite() => heap.real(x)?,
            _ => return refuse("this number is too large for a real"),
        }
    };
    Ok(Ok(item))
}
