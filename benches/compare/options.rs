//! The command line.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{Parser, ValueEnum, value_parser};

use crate::contender::Contender;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Section {
    /// BALM with default flags, against LuaJIT, SBCL, Chez Scheme and C
    Peers,
    /// The MBALM interpreter against Lua 5.4
    Mbalm,
    /// BALM with default flags, against the list interpreter
    Xlisp,
    /// Built executables, with and without a profile, against the JIT
    Built,
    /// Start-up, scaling, and the other targets that have programs of their own
    Probes,
}

/// Compares BALM with its peers, and checks its targets for speed and memory.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench compare --")]
pub struct Options {
    /// Run only the programs and probes whose names contain one of these
    filter: Vec<String>,

    /// Match whole names only
    #[arg(long)]
    exact: bool,

    /// What to measure
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "peers,mbalm,xlisp,built,probes"
    )]
    pub sections: Vec<Section>,

    /// How many times to run each; the quickest run counts
    #[arg(long, default_value_t = 3, value_parser = value_parser!(u32).range(1..))]
    pub rounds: u32,

    /// The percentage of the usual work to do
    #[arg(long, default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
    work: u32,

    /// The executable to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_balm"), hide_default_value = true)]
    pub balm: PathBuf,

    /// Rewrite the results in docs/performance.md, and the chart in docs/
    #[arg(long, conflicts_with_all = ["filter", "sections", "work"], requires = "bench")]
    pub publish: bool,

    /// Passed by `cargo bench`, and not by `cargo test`.
    #[arg(long, hide = true)]
    bench: bool,
}

impl Options {
    /// Under `cargo test` the aim is only to see that everything runs.
    pub fn from_command_line() -> Options {
        let options = Options::parse();
        if options.bench {
            options
        } else {
            Options {
                rounds: 1,
                work: 1,
                ..options
            }
        }
    }

    pub fn selects(&self, name: &str) -> bool {
        let matches = |word: &String| name == word || !self.exact && name.contains(word);
        self.filter.is_empty() || self.filter.iter().any(matches)
    }

    /// How many of the `usual` repetitions to do.
    pub fn share_of(&self, usual: u64) -> u64 {
        (usual * u64::from(self.work)).div_ceil(100)
    }

    pub fn contenders(&self) -> BTreeSet<Contender> {
        use Contender::*;
        let of_section = |section: &Section| match section {
            Section::Peers => &[Balm, Luajit, Sbcl, Chez, C][..],
            Section::Mbalm => &[Mbalm, Lua],
            Section::Xlisp => &[Balm, Xlisp],
            Section::Built => &[Balm, Built, Trained],
            Section::Probes => &[],
        };
        self.sections.iter().flat_map(of_section).copied().collect()
    }
}
