//! Random programs, on which every engine must agree with the list interpreter about the output,
//! the errors and the final variables. `BALM_SEEDS=FIRST..END` chooses which, and `BALM=PATH` runs
//! them with another executable. `BALM_ONLY_FACTS=1` leaves out the ways that assert no facts.

mod generator;
mod trial;

use std::ops::Range;
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use generator::{Choices, generate, shrink};
use trial::{Figures, Trial, USUAL_SEEDS, Way};

const SHRINKING_TIME: Duration = Duration::from_secs(20);

fn seeds() -> Range<u64> {
    let Ok(seeds) = std::env::var("BALM_SEEDS") else {
        return USUAL_SEEDS;
    };
    let (first, end) = seeds.split_once("..").expect("BALM_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// The figures of a program on which all agree, or else a report of a smaller one that fails.
fn try_seed(seed: u64) -> Result<Figures, String> {
    let program = generate(Choices::seeded(seed));
    let mut trial = Trial::new(&program, seed);
    let mut ways = Way::for_seed(seed);
    if std::env::var_os("BALM_ONLY_FACTS").is_some() {
        ways.retain(|way| way.asserts_facts());
    }
    let Some((way, difference)) = trial.disagreement(&ways) else {
        return Ok(trial.figures);
    };
    let report = |choices: &[u32]| {
        let program = generate(Choices::replaying(choices.to_vec()));
        let mut trial = Trial::new(&program, seed);
        let (_, difference) = trial.disagreement(&[way]).filter(|it| it.0 == way)?;
        let commands = trial.commands(way).join("; balm ");
        Some(format!("{}\nbalm {commands}\n{difference}", program.text))
    };
    let deadline = Instant::now() + SHRINKING_TIME;
    let smallest = shrink(program.choices.clone(), deadline, |it| report(it).is_some());
    let report = report(&smallest).unwrap_or(format!("it does not always fail\n{difference}"));
    Err(format!("seed {seed}, {way:?}:\n{report}"))
}

#[test]
fn the_engines_agree_and_everything_is_reached() {
    let (seeds, totals) = (Mutex::new(seeds()), Mutex::new(Figures::new()));
    let next_seed = || seeds.lock().unwrap().next();
    let work = || {
        while let Some(seed) = next_seed() {
            let figures = try_seed(seed).unwrap_or_else(|report| {
                *seeds.lock().unwrap() = 0..0;
                panic!("{report}");
            });
            let mut totals = totals.lock().unwrap();
            for (name, figure) in figures {
                *totals.entry(name).or_default() += figure;
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(work);
        }
    });
    let totals = totals.into_inner().unwrap();
    println!("{totals:#?}");
    if self::seeds().count() >= USUAL_SEEDS.count() {
        check_coverage(&totals);
    }
}

/// `--stats` lists each opcode, each sort of fact and each cause of invalidation, reached or not.
/// The programs add the features that have no opcode.
fn check_coverage(totals: &Figures) {
    for sample in [
        "opcode Add",
        "fact record type",
        "invalidation name seen",
        "FUNARG",
        "LET",
    ] {
        assert!(
            totals.contains_key(&format!("covered {sample}")),
            "{sample} is not counted"
        );
    }
    let is_missed = |&(name, &count): &(&String, &u64)| name.starts_with("covered ") && count == 0;
    let missed = Vec::from_iter(totals.iter().filter(is_missed).map(|it| it.0));
    assert!(missed.is_empty(), "no program reaches these: {missed:#?}");
}

/// Programs that failed at once, or stayed in the interpreters, would find nothing.
#[test]
fn the_programs_mostly_run_to_their_end_and_get_stressed() {
    let is_thorough = |&seed: &u64| {
        let program = generate(Choices::seeded(seed));
        let mut trial = Trial::new(&program, seed);
        let output = trial.run(Way::GcStress);
        let is_result = |line: &&str| {
            line.trim_start_matches(['(', '-'])
                .starts_with(char::is_numeric)
        };
        let is_stressed = trial.figures["native-roots-moved"] > 0;
        let [usual, forced] = [Way::Tiered, Way::ForcedExits].map(|way| {
            trial.figures.clear();
            trial.run(way);
            trial.figures["native-exits"]
        });
        let results = output.lines().filter(is_result).count();
        results > program.rounds * 3 / 2 && is_stressed && forced > usual
    };
    let thorough = (0..20).filter(is_thorough).count();
    assert!(thorough >= 12, "only {thorough} of 20");
}
