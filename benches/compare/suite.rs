//! The programs in `benches/programs`, and how much work each does.

#[derive(Clone, Copy)]
pub struct Program {
    pub name: &'static str,
    /// Enough to keep the quickest peer busy for a little over half a second.
    pub repeats: u64,
    /// The program whose versions the other languages run.
    pub counterpart: &'static str,
}

const fn program(name: &'static str, repeats: u64) -> Program {
    Program {
        name,
        repeats,
        counterpart: name,
    }
}

/// Another way to write `original` in BALM.
const fn variant(name: &'static str, original: Program) -> Program {
    Program { name, ..original }
}

pub const KERNELS: &[Program] = &[
    // Gabriel's
    program("tak", 150),
    program("stak", 36),
    program("ctak", 25),
    program("takl", 22),
    program("deriv", 770),
    program("destructive", 1_200),
    program("div2", 760),
    program("puzzle", 590),
    program("triangle", 24),
    program("rewriter", 1_400),
    // Are We Fast Yet's
    program("sieve", 20_000),
    program("queens", 15_000),
    program("towers", 5_500),
    program("permute", 17_000),
    program("storage", 5_400),
    program("bounce", 17_000),
    program("mandelbrot", 11),
    program("nbody", 20),
    program("richards", 490),
    // BALM's own ground
    program("fib", 21),
    program("game", 380),
    program("callbacks", 820),
    program("globals", 200),
    program("patterns", 2_300),
    program("expressions", 8_300),
    program("strings", 270),
    program("bigints", 26),
    program("generators", 600),
    program("records", 1_400),
    program("tables", 700),
];

const ADDERS: Program = program("adders", 6_000);
const PIPELINES: Program = program("pipelines", 3_500);
const EVALUATOR: Program = program("evaluator", 1_500);

/// They have targets of their own.
pub const CLOSURES: &[Program] = &[
    ADDERS,
    PIPELINES,
    EVALUATOR,
    variant("adders_funarg", ADDERS),
    variant("pipelines_funarg", PIPELINES),
    variant("evaluator_funarg", EVALUATOR),
];
