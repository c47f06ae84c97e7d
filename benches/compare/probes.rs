//! The targets that have programs of their own, in `benches/probes`.

use std::collections::BTreeSet;

use crate::contender::Contender;
use crate::options::Options;
use crate::race::Race;
use crate::runner::{Job, Runner, Sample};
use crate::targets::{Bound, Target};
use crate::{Outcome, suite};

type Probe = fn(&Prober) -> Outcome<Vec<Target>>;

const PROBES: &[(&str, Probe)] = &[
    ("start-up", start_up),
    ("built-start-up", built_start_up),
    ("live-heap", |prober| LIVE_HEAP.probe(prober)),
    ("deep-calls", |prober| DEEP_CALLS.probe(prober)),
    ("deep-allocation", |prober| DEEP_ALLOCATION.probe(prober)),
    ("redefinition", redefinition),
    ("image", image),
    ("pascal-fib", pascal_fib),
    ("lox-fib", lox_fib),
    ("closures", closures),
];

/// For a run that is over in a moment.
const RUNS_A_ROUND: u32 = 20;

pub fn run(runner: &Runner, options: &Options) -> Outcome<Vec<Target>> {
    let prober = Prober { runner, options };
    let mut targets = Vec::new();
    for &(name, probe) in PROBES {
        if options.selects(name) {
            eprintln!("[probe] {name}");
            targets.extend(probe(&prober)?);
        }
    }
    Ok(targets)
}

struct Prober<'a> {
    runner: &'a Runner,
    options: &'a Options,
}

impl Prober<'_> {
    fn balm_job(&self, program: &str) -> Outcome<Job> {
        let stem = format!("probes/{program}");
        let job = self.runner.prepare(Contender::Balm, &stem)?;
        job.ok_or_else(|| format!("benches/{stem}.balm is missing").into())
    }
}

/// Runs each of `cases` in turn, `rounds` times over.
fn interleave<T>(
    cases: &[T],
    rounds: u32,
    run: impl Fn(&T) -> Outcome<Sample>,
) -> Outcome<Vec<Sample>> {
    let mut samples = vec![Vec::new(); cases.len()];
    for _ in 0..rounds {
        for (case, samples) in cases.iter().zip(&mut samples) {
            samples.push(run(case)?);
        }
    }
    Ok(samples.iter().map(|runs| Sample::summary(runs)).collect())
}

fn start_up(prober: &Prober) -> Outcome<Vec<Target>> {
    let mut jobs = vec![prober.balm_job("empty")?];
    jobs.extend(prober.runner.prepare(Contender::Sbcl, "probes/empty")?);
    let runs = RUNS_A_ROUND * prober.options.rounds;
    let results = interleave(&jobs, runs, |job| job.run(&[], ""))?;

    let mut targets = vec![Target::new(
        "peak memory of an empty program, in MB",
        Bound::AtMost(20.0),
        results[0].megabytes(),
        String::new(),
    )];
    if let [balm, sbcl] = results[..] {
        let [balm, sbcl] = [balm, sbcl].map(|sample| sample.seconds * 1e3);
        targets.push(Target::new(
            "start-up time ÷ SBCL's",
            Bound::AtMost(1.0),
            balm / sbcl,
            format!("{balm:.1} ms and {sbcl:.1} ms"),
        ));
    }
    Ok(targets)
}

/// A whole benchmark with no repetitions, so that the executable has an object of some size.
fn built_start_up(prober: &Prober) -> Outcome<Vec<Target>> {
    let mut jobs = Vec::new();
    for contender in [Contender::Built, Contender::Balm] {
        jobs.extend(
            prober
                .runner
                .prepare(contender, "programs/richards/richards")?,
        );
    }
    let runs = RUNS_A_ROUND * prober.options.rounds;
    let results = interleave(&jobs, runs, |job| job.repeat(0, None))?;
    let [built, source] = [0, 1].map(|index| results[index].seconds * 1e3);
    Ok(vec![Target::new(
        "a built program's start-up time ÷ that from its source",
        Bound::AtMost(1.0),
        built / source,
        format!("{built:.2} ms and {source:.2} ms"),
    )])
}

/// A program that does the same operations at two sizes, one ten times the other.
struct Scaling {
    program: &'static str,
    measure: &'static str,
    smaller_size: u64,
    repeats: u64,
    operations_a_repetition: u64,
}

const LIVE_HEAP: Scaling = Scaling {
    program: "live_heap",
    measure: "time per allocation, with 10,000,000 live pairs ÷ with 1,000,000",
    smaller_size: 1_000_000,
    repeats: 400,
    operations_a_repetition: 1_000_000,
};

const DEEP_CALLS: Scaling = Scaling {
    program: "deep_calls",
    measure: "time per call, 1,000,000 deep ÷ 100,000 deep",
    smaller_size: 100_000,
    repeats: 100,
    operations_a_repetition: 1_000_000,
};

const DEEP_ALLOCATION: Scaling = Scaling {
    program: "deep_allocation",
    measure: "time per allocation, 1,000,000 deep ÷ 100,000 deep",
    smaller_size: 100_000,
    repeats: 40,
    operations_a_repetition: 10_000_000,
};

impl Scaling {
    fn probe(&self, prober: &Prober) -> Outcome<Vec<Target>> {
        let job = prober.balm_job(self.program)?;
        let repeats = prober.options.share_of(self.repeats);
        // A run with no repetitions gives the cost of setting up, which is taken off.
        let cases = [(0, 1), (repeats, 1), (0, 10), (repeats, 10)];
        let results = interleave(&cases, prober.options.rounds, |&(repeats, factor)| {
            job.repeat(repeats, Some(&(self.smaller_size * factor).to_string()))
        })?;
        let operations = (repeats * self.operations_a_repetition) as f64;
        let [smaller, larger] = [&results[..2], &results[2..]]
            .map(|pair| (pair[1].seconds - pair[0].seconds) * 1e9 / operations);
        if smaller.min(larger) <= 0.0 {
            eprintln!("skipped: too little work to tell apart from setting up");
            return Ok(Vec::new());
        }
        Ok(vec![Target::new(
            self.measure,
            Bound::AtMost(2.0),
            larger / smaller,
            format!("{larger:.1} ns and {smaller:.1} ns"),
        )])
    }
}

fn redefinition(prober: &Prober) -> Outcome<Vec<Target>> {
    /// What counts as level. Code that was never freed would bring this close to 10.
    const GROWTH_ALLOWED: f64 = 1.25;
    let job = prober.balm_job("redefinition")?;
    let [few, many] = [10_000, 100_000].map(|count| prober.options.share_of(count));
    let early = job.repeat(few, None)?.megabytes();
    let late = job.repeat(many, None)?.megabytes();
    Ok(vec![Target::new(
        &format!("peak memory, after {many} redefinitions ÷ after {few}"),
        Bound::AtMost(GROWTH_ALLOWED),
        late / early,
        format!("{late:.1} MB and {early:.1} MB"),
    )])
}

fn pascal_fib(prober: &Prober) -> Outcome<Vec<Target>> {
    let job = prober.balm_job("pascal_fib")?;
    let repeats = prober.options.share_of(40);
    // A run with no repetitions gives the cost of translating, which is taken off.
    let cases = [(0, "balm"), (repeats, "balm"), (repeats, "pascal")];
    let results = interleave(&cases, prober.options.rounds, |&(repeats, language)| {
        job.repeat(repeats, Some(language))
    })?;
    let [balm, pascal] = [1, 2].map(|case| results[case].seconds - results[0].seconds);
    if balm.min(pascal) <= 0.0 {
        eprintln!("skipped: too little work to tell apart from translating");
        return Ok(Vec::new());
    }
    Ok(vec![Target::new(
        "time of fib in the small Pascal ÷ in BALM",
        Bound::AtMost(1.2),
        pascal / balm,
        format!("{pascal:.2} s and {balm:.2} s"),
    )])
}

/// Both runs are whole, so Lox's has the loading of its translator in it.
fn lox_fib(prober: &Prober) -> Outcome<Vec<Target>> {
    let balm = prober.balm_job("real_fib")?;
    let lox = balm.with_arguments(&["../../examples/lox.balm", "real_fib.lox"]);
    let results = interleave(&[balm, lox], prober.options.rounds, |job| {
        job.run(&[], "true")
    })?;
    let [balm, lox] = [0, 1].map(|index| results[index].seconds);
    Ok(vec![Target::new(
        "time of fib in Lox ÷ in BALM with reals",
        Bound::AtMost(1.5),
        lox / balm,
        format!("{lox:.2} s and {balm:.2} s"),
    )])
}

/// Each contender's start-up is taken off, since Chez Scheme's is a tenth of a second.
fn closures(prober: &Prober) -> Outcome<Vec<Target>> {
    let contenders = BTreeSet::from_iter(Contender::PEERS.into_iter().chain([Contender::Balm]));
    let mut targets = Vec::new();
    for program in suite::CLOSURES {
        let race = Race::run(program, &contenders, prober.runner, prober.options)?;
        let working = |who: Contender| Some((race.entries.get(&who)?.working_seconds(), who));
        let peers = Contender::PEERS.into_iter().filter_map(working);
        let quickest = peers.min_by(|a, b| a.0.total_cmp(&b.0));
        let Some(((own, _), (theirs, peer))) = working(Contender::Balm).zip(quickest) else {
            continue;
        };
        if own.min(theirs) > 0.0 {
            targets.push(Target::new(
                &format!("time of {} ÷ the quickest peer's", program.name),
                Bound::AtMost(1.5),
                own / theirs,
                format!("{own:.2} s, and {theirs:.2} s in {}", peer.title()),
            ));
        }
    }
    eprintln!();
    Ok(targets)
}

fn image(prober: &Prober) -> Outcome<Vec<Target>> {
    let (job, folder) = (prober.balm_job("image")?, tempfile::tempdir()?);
    let path = folder.path().join("image").to_string_lossy().into_owned();
    let resumption = job.with_arguments(&["--resume", &path, "-e", "PRINT(COUNTED());"]);
    let seconds = |megabytes: u64| -> Outcome<[f64; 2]> {
        let size = megabytes.to_string();
        let cases = [(&job, vec![&*size, &path]), (&resumption, vec![])];
        let results = interleave(&cases, prober.options.rounds, |(job, arguments)| {
            job.run(arguments, &size)
        })?;
        Ok([results[0].seconds, results[1].seconds])
    };
    let size = prober.options.share_of(100);
    let (smaller, larger) = (seconds(size)?, seconds(10 * size)?);
    let target = |(index, verb): (usize, &str)| {
        let (smaller, larger) = (smaller[index], larger[index]);
        Target::new(
            &format!(
                "time per byte to {verb} a heap of {} MB ÷ of {size} MB",
                10 * size
            ),
            Bound::AtMost(2.0),
            larger / smaller / 10.0,
            format!("{larger:.2} s and {smaller:.2} s"),
        )
    };
    let verbs = ["make and save", "resume"].into_iter().enumerate();
    Ok(verbs.map(target).collect())
}
