//! Laws that hold for all inputs, tried on generated ones. A failing input is shrunk, and printed.
//!
//! Every run tries the same inputs. `PROPTEST_CASES=N` tries more, and `PROPTEST_RNG_SEED=N` others.

mod arithmetic;
mod builtins;
mod numbers;
mod printing;

use proptest::test_runner::{Config, RngSeed};

/// For a property that is given one in `divisor` of the cases, since each of its cases is dear.
fn config(divisor: u32) -> Config {
    let asked = Config::default();
    Config {
        cases: asked.cases.div_ceil(divisor),
        rng_seed: match asked.rng_seed {
            RngSeed::Random => RngSeed::Fixed(1970),
            chosen => chosen,
        },
        failure_persistence: None,
        ..asked
    }
}
