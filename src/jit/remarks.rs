//! What the optimiser did, for a listing.

use std::collections::BTreeSet;

use balm_runtime::engine::System;
use balm_runtime::engine::native::{Assumption, Findings};
use balm_runtime::item::Name;

use crate::emit::Remarks;

pub fn comments(system: &System, remarks: &Remarks, findings: &Findings) -> String {
    let texts = |names: &BTreeSet<Name>| {
        let texts = names.iter().map(|&name| system.store.names.text(name));
        texts.map(str::to_owned).collect()
    };
    let constants = findings.assumptions().iter().filter_map(|it| match it {
        Assumption::Constant(name) => Some(*name),
        _ => None,
    });
    let inlined = remarks
        .inlined
        .iter()
        .map(|code| system.display_names().of_code(code));
    let lines: [(&str, BTreeSet<String>); 5] = [
        ("inlined", inlined.collect()),
        ("taken as constant", texts(&constants.collect())),
        ("left unbound", texts(&remarks.unbound)),
        ("bound in cells", texts(&remarks.bound)),
        ("unboxed", texts(&remarks.unboxed)),
    ];
    let lines = lines.into_iter().filter(|(_, names)| !names.is_empty());
    lines
        .map(|(what, names)| format!("; {what}: {}\n", Vec::from_iter(names).join(", ")))
        .collect()
}
