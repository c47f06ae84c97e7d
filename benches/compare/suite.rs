//! The programs in `benches/programs`, and how much work each does.

#[derive(Clone, Copy)]
pub struct Program {
    pub name: &'static str,
    /// Enough to keep the quickest peer busy for a little over half a second.
    pub repeats: u64,
}

const fn program(name: &'static str, repeats: u64) -> Program {
    Program { name, repeats }
}

pub const PROGRAMS: &[Program] = &[
    // Gabriel's
    program("tak", 110),
    program("stak", 20),
    program("ctak", 20),
    program("takl", 14),
    program("deriv", 850),
    program("destructive", 910),
    program("div2", 530),
    program("puzzle", 470),
    program("triangle", 19),
    program("rewriter", 1_600),
    // Are We Fast Yet's
    program("sieve", 15_000),
    program("queens", 13_000),
    program("towers", 3_800),
    program("permute", 14_000),
    program("storage", 4_700),
    program("bounce", 15_000),
    program("mandelbrot", 9),
    program("nbody", 17),
    program("richards", 320),
    // BALM's own ground
    program("fib", 13),
    program("game", 160),
    program("callbacks", 410),
    program("globals", 150),
    program("patterns", 1_400),
    program("expressions", 5_500),
    program("strings", 200),
    program("bigints", 17),
];
