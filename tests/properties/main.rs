//! Laws that hold for all inputs, tried on generated ones. A failing input is shrunk, and printed.
//!
//! Every run tries the same inputs. `PROPTEST_CASES=N` sets how many each property gets, and
//! `PROPTEST_RNG_SEED=N` chooses others.

mod arithmetic;
mod builtins;
mod numbers;
mod printing;
#[path = "../support/mod.rs"]
mod support;

use proptest::test_runner::{Config, RngSeed, contextualize_config};

/// The usual settings for a property, unless the environment has others.
fn config(cases: u32) -> Config {
    contextualize_config(Config {
        cases,
        rng_seed: RngSeed::Fixed(1970),
        failure_persistence: None,
        ..Config::default()
    })
}
