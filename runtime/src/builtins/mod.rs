//! The forms of XLISP and the built-in procedures that languages share, a file to a topic.

pub mod bit_strings;
pub mod blocks;
pub mod common;
pub mod debugging;
pub mod equality;
pub mod errors;
pub mod files;
pub mod forms;
pub mod generators;
mod indexing;
pub mod lists;
pub mod machine;
pub mod mapping;
pub mod names;
pub mod numbers;
pub mod phrases;
pub mod places;
pub mod procedures;
mod sorting;
pub mod strings;
pub mod structures;
pub mod tables;
pub mod types;
pub mod vectors;

use crate::engine::Topic;

/// All of them. A language may list the topics itself instead, in the order of its reference.
pub const SHARED: &[Topic] = &[
    forms::TOPIC,
    procedures::TOPIC,
    errors::TOPIC,
    places::TOPIC,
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
    files::LAYOUT,
    files::CATALOGUE,
    files::RUNNING,
    files::IMAGES,
    machine::TOPIC,
    debugging::TOPIC,
];
