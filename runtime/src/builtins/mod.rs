//! The built-in procedures, a file to a topic.

mod bit_strings;
mod blocks;
mod debugging;
mod equality;
mod errors;
mod files;
mod forms;
mod generators;
mod indexing;
mod lists;
mod machine;
mod mapping;
mod names;
mod namesets;
mod numbers;
mod overlays;
mod procedures;
mod sorting;
mod strings;
mod structures;
mod syntax;
mod tables;
mod trail;
mod types;
mod vectors;

use crate::engine::{System, Topic};
use crate::item::Item;
use crate::store::Outcome;

pub const TOPICS: &[Topic] = &[
    forms::TOPIC,
    procedures::TOPIC,
    errors::TOPIC,
    generators::TOPIC,
    types::TOPIC,
    equality::TOPIC,
    numbers::ARITHMETIC,
    numbers::COMPARISON,
    numbers::REALS,
    numbers::BITS,
    numbers::RANDOM,
    lists::TOPIC,
    vectors::TOPIC,
    tables::TOPIC,
    blocks::TOPIC,
    bit_strings::TOPIC,
    mapping::TOPIC,
    structures::TOPIC,
    strings::BUILDING,
    strings::SEARCHING,
    strings::CHARACTERS,
    strings::NUMERALS,
    names::TOPIC,
    namesets::TOPIC,
    syntax::TOPIC,
    files::TRANSFER,
    files::LAYOUT,
    files::CATALOGUE,
    files::RUNNING,
    files::IMAGES,
    overlays::TOPIC,
    machine::TOPIC,
    debugging::TOPIC,
];

/// Gives the variables that are not procedures their first values.
pub fn install_variables(system: &mut System) -> Outcome<()> {
    for (text, value) in [("T", Item::TRUE), ("F", Item::NIL), ("FALSE", Item::NIL)] {
        let name = system.store.names.intern(text)?;
        system.assign(name, value);
    }
    Ok(())
}
