//! BALM's built-in procedures: its own, a file to a topic, and those that the runtime shares.

mod debugging;
mod namesets;
mod overlays;
mod records;
mod spellings;
mod syntax;
mod transfer;
mod usage;

use balm_runtime::builtins as shared;
use balm_runtime::engine::Topic;

pub(crate) use usage::usage;

/// In the order of the reference, where neighbours with the same title make one section.
pub const TOPICS: &[Topic] = &[
    shared::forms::TOPIC,
    shared::procedures::TOPIC,
    shared::errors::TOPIC,
    shared::places::TOPIC,
    shared::generators::TOPIC,
    shared::types::TOPIC,
    shared::equality::TOPIC,
    shared::numbers::ARITHMETIC,
    shared::numbers::COMPARISON,
    shared::numbers::REALS,
    shared::numbers::BITS,
    shared::numbers::RANDOM,
    shared::lists::TOPIC,
    shared::vectors::TOPIC,
    shared::tables::TOPIC,
    records::TOPIC,
    shared::blocks::TOPIC,
    shared::bit_strings::TOPIC,
    shared::mapping::TOPIC,
    shared::structures::TOPIC,
    shared::strings::BUILDING,
    shared::strings::SEARCHING,
    shared::strings::CHARACTERS,
    shared::strings::NUMERALS,
    spellings::NUMBERS,
    shared::names::TOPIC,
    spellings::NAMES,
    namesets::TOPIC,
    syntax::TOPIC,
    transfer::TOPIC,
    shared::files::LAYOUT,
    shared::files::CATALOGUE,
    shared::files::RUNNING,
    shared::files::IMAGES,
    overlays::TOPIC,
    shared::machine::TOPIC,
    shared::debugging::TOPIC,
    debugging::TOPIC,
];

#[cfg(test)]
mod tests {
    use super::*;

    fn names(topics: &[Topic]) -> Vec<&str> {
        let builtins = topics.iter().flat_map(|topic| topic.builtins);
        builtins.map(|builtin| builtin.name()).collect()
    }

    #[test]
    fn every_shared_builtin_is_listed() {
        let listed = names(TOPICS);
        for name in names(shared::SHARED) {
            assert!(listed.contains(&name), "{name} is missing");
        }
    }

    #[test]
    fn usage_is_given_only_for_shared_builtins() {
        let shared = names(shared::SHARED);
        for (name, _) in usage::USAGE {
            assert!(shared.contains(name), "{name} is not shared");
        }
    }
}
