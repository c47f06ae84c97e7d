//! One program, run in turn by each contender.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::Outcome;
use crate::contender::Contender;
use crate::options::Options;
use crate::runner::{Job, Runner, Sample};
use crate::suite::Program;

#[derive(Serialize)]
pub struct Race {
    pub program: &'static str,
    pub repeats: u64,
    pub entries: BTreeMap<Contender, Entry>,
}

#[derive(Serialize)]
pub struct Entry {
    /// For all the race's repetitions.
    #[serde(flatten)]
    pub result: Sample,
    /// How many each sample did. A slow contender does fewer than the race's.
    pub repeats: u64,
    overhead: f64,
    samples: Vec<Sample>,
}

impl Entry {
    /// The time without that to start and load the program.
    pub fn working_seconds(&self) -> f64 {
        self.result.seconds - self.overhead
    }
}

impl Race {
    pub fn run(
        program: &Program,
        contenders: &BTreeSet<Contender>,
        runner: &Runner,
        options: &Options,
    ) -> Outcome<Race> {
        let repeats = options.share_of(program.repeats);
        let mut lanes = BTreeMap::new();
        for &contender in contenders {
            let stem = match contender.extension() {
                "balm" => format!("programs/{0}/{0}", program.name),
                _ => format!("programs/{0}/{0}", program.counterpart),
            };
            if let Some(job) = runner.prepare(contender, &stem)? {
                lanes.insert(contender, Lane::start(job, repeats, contender.patience())?);
                eprint!(".");
            }
        }
        for _ in 1..options.rounds {
            // The list interpreter would add minutes, for a figure that need not be precise.
            for (_, lane) in lanes
                .iter_mut()
                .filter(|(who, _)| **who != Contender::Xlisp)
            {
                lane.samples.push(lane.job.repeat(lane.repeats, None)?);
                eprint!(".");
            }
        }
        let finish = |(contender, lane): (_, Lane)| (contender, lane.finish(repeats));
        Ok(Race {
            program: program.name,
            repeats,
            entries: lanes.into_iter().map(finish).collect(),
        })
    }

    pub fn result(&self, contender: Contender) -> Option<Sample> {
        Some(self.entries.get(&contender)?.result)
    }

    pub fn time_ratio(&self, contender: Contender, base: Contender) -> Option<f64> {
        Some(self.result(contender)?.seconds / self.result(base)?.seconds)
    }

    pub fn against_quickest_peer(&self, contender: Contender) -> Option<f64> {
        let ratios = Contender::PEERS.map(|peer| self.time_ratio(contender, peer));
        ratios.into_iter().flatten().reduce(f64::max)
    }

    pub fn memory_against_sbcl(&self) -> Option<f64> {
        Some(self.result(Contender::Balm)?.megabytes() / self.result(Contender::Sbcl)?.megabytes())
    }
}

/// A contender's runs so far.
struct Lane {
    job: Job,
    /// The time to start and load the program, which is not scaled.
    overhead: f64,
    repeats: u64,
    samples: Vec<Sample>,
}

impl Lane {
    /// Raises the work until it is all done, or takes `patience` seconds. The last of these runs is
    /// the first sample.
    fn start(job: Job, all_repeats: u64, patience: f64) -> Outcome<Lane> {
        let overhead = job.repeat(0, None)?.seconds;
        let mut repeats = 1;
        loop {
            let sample = job.repeat(repeats, None)?;
            let working = (sample.seconds - overhead).max(f64::EPSILON);
            if repeats == all_repeats || working >= patience {
                return Ok(Lane {
                    job,
                    overhead,
                    repeats,
                    samples: vec![sample],
                });
            }
            // Aim past the mark so as not to creep up on it, but put little trust in a short run.
            let growth = (1.3 * patience / working).min(30.0);
            repeats = all_repeats.min((repeats as f64 * growth).ceil() as u64);
        }
    }

    fn finish(self, all_repeats: u64) -> Entry {
        let mut result = Sample::summary(&self.samples);
        let scale = all_repeats as f64 / self.repeats as f64;
        result.seconds = self.overhead + (result.seconds - self.overhead) * scale;
        Entry {
            result,
            repeats: self.repeats,
            overhead: self.overhead,
            samples: self.samples,
        }
    }
}
