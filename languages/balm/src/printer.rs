//! The printed forms that are BALM's own: strings, octals and entry points.

use std::fmt::Write;

use balm_runtime::item::{BuiltinId, Compiled, Item, View};
use balm_runtime::store::{Convention, Store};
use balm_runtime::text::displayed;

use crate::reader::ESCAPE;

/// Appends the form of `item` that the reader reads, unless the runtime's printer has it already.
/// Every item comes here and most are declined, so the work is kept out of line.
pub fn print(text: &mut String, store: &Store, item: &View, limit: usize) -> bool {
    match *item {
        View::Short(short) => string(text, '#', short.chars(), '#', limit),
        View::Text(long) => string(text, '<', long.chars(), '>', limit),
        View::Octal(value) => octal(text, value),
        View::Builtin(id) => builtin(text, store, id),
        View::Compiled(entry) => compiled(text, store, entry),
        _ => return false,
    }
    true
}

#[inline(never)]
fn string(text: &mut String, opener: char, characters: &[char], closer: char, limit: usize) {
    text.push(opener);
    for &character in &characters[..characters.len().min(limit + 1)] {
        if character == closer || character == ESCAPE {
            text.push(ESCAPE);
        }
        text.push(character);
    }
    text.push(closer);
}

#[inline(never)]
fn octal(text: &mut String, value: Item) {
    let value = match value.view() {
        View::Big(n) => n.value(),
        _ => value.as_small().unwrap_or_default().into(),
    };
    write!(text, "{value:o}B").expect("a string takes any text");
}

#[inline(never)]
fn builtin(text: &mut String, store: &Store, id: BuiltinId) {
    let (name, convention) = store.entry_point(id);
    entry_point(text, name, convention);
}

#[inline(never)]
fn compiled(text: &mut String, store: &Store, entry: Compiled) {
    let name = displayed(store, entry.name()).unwrap_or_default();
    let convention = Convention::of_list(entry.procedure());
    entry_point(text, &name, convention.unwrap_or(Convention::Values));
}

fn entry_point(text: &mut String, name: &str, convention: Convention) {
    write!(text, "{name}{}>", convention as u8).expect("a string takes any text");
}
