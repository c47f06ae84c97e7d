//! All that a comparison found, and the files that it goes to.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Serialize;

use crate::contender::Contender;
use crate::race::Race;
use crate::runner::Runner;
use crate::targets::Target;
use crate::{Outcome, chart, tables};

const CHART: &str = "performance.svg";
const RESULTS_START: &str = "<!-- results: start -->";
const RESULTS_END: &str = "<!-- results: end -->";

#[derive(Serialize)]
pub struct Report {
    pub machine: String,
    pub versions: BTreeMap<Contender, String>,
    pub rounds: u32,
    pub races: Vec<Race>,
    pub targets: Vec<Target>,
}

impl Report {
    pub fn new(runner: &Runner, rounds: u32, races: Vec<Race>, targets: Vec<Target>) -> Report {
        Report {
            machine: describe_machine(),
            versions: runner.versions(),
            rounds,
            races,
            targets,
        }
    }

    /// Writes the figures and the chart under Cargo's target directory.
    pub fn save(&self) -> Outcome {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("compare");
        fs::create_dir_all(&folder)?;
        let json = serde_json::to_string_pretty(self)?;
        write(&folder.join("results.json"), &json)?;
        write(&folder.join(CHART), &chart::draw(&self.races))
    }

    /// Replaces the results in the documentation.
    pub fn publish(&self) -> Outcome {
        let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
        let path = docs.join("performance.md");
        let page = fs::read_to_string(&path)?;
        let lacks = |marker| format!("{} lacks the line {marker}", path.display());
        let (before, rest) = page.split_once(RESULTS_START).ok_or(lacks(RESULTS_START))?;
        let (_, after) = rest.split_once(RESULTS_END).ok_or(lacks(RESULTS_END))?;
        let picture = format!("![Time against the quickest peer, for each program]({CHART})");
        let results = format!("{picture}\n\n{}", tables::markdown(self));
        let page = format!("{before}{RESULTS_START}\n{results}{RESULTS_END}{after}");
        write(&path, &page)?;
        write(&docs.join(CHART), &chart::draw(&self.races))
    }
}

fn write(path: &Path, text: &str) -> Outcome {
    fs::write(path, text).map_err(|error| format!("{}: {error}", path.display()))?;
    eprintln!("wrote {}", path.display());
    Ok(())
}

fn describe_machine() -> String {
    use std::env::consts::{ARCH, OS};
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    match model {
        Some((_, model)) => format!("{model} ({ARCH}, {OS})"),
        None => format!("{ARCH}, {OS}"),
    }
}
