//! The project's targets, and what was measured for each.

use std::fmt;

use serde::Serialize;

use crate::contender::Contender::{Balm, Built, Lua, Luajit, Mbalm, Trained, Xlisp};
use crate::race::Race;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Bound::AtMost(limit) => write!(f, "at most {limit}"),
            Bound::AtLeast(limit) => write!(f, "at least {limit}"),
        }
    }
}

#[derive(Serialize)]
pub struct Target {
    pub measure: String,
    pub bound: Bound,
    pub measured: f64,
    /// Where the figure comes from.
    pub detail: String,
}

impl Target {
    pub fn new(measure: &str, bound: Bound, measured: f64, detail: String) -> Target {
        Target {
            measure: measure.to_owned(),
            bound,
            measured,
            detail,
        }
    }

    pub fn is_met(&self) -> bool {
        match self.bound {
            Bound::AtMost(limit) => self.measured <= limit,
            Bound::AtLeast(limit) => self.measured >= limit,
        }
    }
}

/// The targets for which the races have figures.
pub fn of_races(races: &[Race]) -> Vec<Target> {
    let speed = Ratios::of(races, |race| race.against_quickest_peer(Balm));
    let memory = Ratios::of(races, Race::memory_against_sbcl);
    let interpreter = Ratios::of(races, |race| race.time_ratio(Mbalm, Lua));
    let [built, trained] =
        [Built, Trained].map(|built| Ratios::of(races, |race| race.time_ratio(built, Balm)));
    let speed_up = |program: &str| {
        let race = races.iter().find(|race| race.program == program)?;
        Some(Target::new(
            "the list interpreter's time ÷ BALM's",
            Bound::AtLeast(10.0),
            race.time_ratio(Xlisp, Balm)?,
            program.to_owned(),
        ))
    };
    let targets = [
        speed.mean("time ÷ the quickest peer's, geometric mean", 1.0),
        speed.worst("time ÷ the quickest peer's, at worst", 2.0),
        memory.worst("peak memory ÷ SBCL's, at worst", 1.0),
        interpreter.mean("MBALM's time ÷ Lua 5.4's, geometric mean", 2.0),
        speed_up("fib"),
        speed_up("tak"),
        switching(races),
        built.mean("a built program's time ÷ the JIT's, geometric mean", 2.0),
        trained.mean("the same, built with a profile", 1.2),
    ];
    targets.into_iter().flatten().collect()
}

fn switching(races: &[Race]) -> Option<Target> {
    let race = races.iter().find(|race| race.program == "generators")?;
    Some(Target::new(
        "time to yield and resume ÷ LuaJIT's",
        Bound::AtMost(1.0),
        race.time_ratio(Balm, Luajit)?,
        race.program.to_owned(),
    ))
}

/// A ratio for each program that has one.
pub struct Ratios(Vec<(&'static str, f64)>);

impl Ratios {
    pub fn of(races: &[Race], ratio: impl Fn(&Race) -> Option<f64>) -> Ratios {
        let named = |race: &Race| Some((race.program, ratio(race)?));
        Ratios(races.iter().filter_map(named).collect())
    }

    pub fn geometric_mean(&self) -> Option<f64> {
        let logarithms = self.0.iter().map(|(_, ratio)| ratio.ln());
        Some((logarithms.reduce(|a, b| a + b)? / self.0.len() as f64).exp())
    }

    fn mean(&self, measure: &str, limit: f64) -> Option<Target> {
        let mean = self.geometric_mean()?;
        let detail = format!("programs: {}", self.0.len());
        Some(Target::new(measure, Bound::AtMost(limit), mean, detail))
    }

    fn worst(&self, measure: &str, limit: f64) -> Option<Target> {
        let &(program, ratio) = self.0.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let detail = program.to_owned();
        Some(Target::new(measure, Bound::AtMost(limit), ratio, detail))
    }
}
