//! Guessing which name was meant.

use crate::engine::System;
use crate::item::Name;

/// Longer names are not compared, which would be slow.
const LONGEST: usize = 70;

/// A search looks at every name, so there is none once errors have become a flood.
const FLOOD: usize = 200;

/// Help that offers the name with a value that is most like `unknown`, if one is near enough.
pub(super) fn suggestion(system: &System, unknown: Name) -> Option<String> {
    let names = &system.store.names;
    let written = names.text(unknown);
    let length = written.chars().count();
    // Every name of one or two letters is near many others.
    if !(3..=LONGEST).contains(&length) || system.host.error_count > FLOOD {
        return None;
    }
    let tolerance = (length / 3).min(3);
    let (_, _, nearest) = names
        .all()
        .filter(|&name| name != unknown && system.has_value(name) && names.is_visible(name))
        .map(|name| names.text(name))
        .filter(|text| text.len().abs_diff(written.len()) <= tolerance)
        .map(|text| {
            let difference = text.len().abs_diff(written.len());
            (strsim::osa_distance(written, text), difference, text)
        })
        .filter(|(distance, ..)| (1..=tolerance).contains(distance))
        .min()?;
    Some(format!("did you mean {nearest}?"))
}
