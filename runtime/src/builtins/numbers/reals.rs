//! The real functions, and changing a number's type.

use dashu_int::IBig;

use super::huge::{self, Scaled};
use crate::builtins::common::Number;
use crate::engine::{Args, Builtin, Opcode, Topic};
use crate::store::{Outcome, Store};

const WITHIN_ONE: &str = "a number from -1 to 1";

pub const TOPIC: Topic = Topic {
    title: "Real functions and conversions",
    builtins: &[
        Builtin::leaf(
            "REAL(NUMBER)",
            "The real nearest to NUMBER.",
            |store, args| total(store, args, |x| x),
        )
        .instruction(Opcode::ToReal),
        Builtin::leaf(
            "INTEGER(NUMBER)",
            "NUMBER as an integer, truncated toward zero.",
            |store, args| whole(store, args, f64::trunc),
        )
        .instruction(Opcode::ToInteger),
        Builtin::leaf(
            "OCTAL(NUMBER)",
            "`INTEGER(NUMBER)` as an octal.",
            |store, args| {
                let value = whole(store, args, f64::trunc)?;
                Ok(store.heap.octal(value)?)
            },
        ),
        Builtin::leaf(
            "FLOOR(NUMBER)",
            "The greatest integer that is at most NUMBER.",
            |store, args| whole(store, args, f64::floor),
        ),
        Builtin::leaf(
            "CEILING(NUMBER)",
            "The least integer that is at least NUMBER.",
            |store, args| whole(store, args, f64::ceil),
        ),
        Builtin::leaf(
            "ROUND(NUMBER)",
            "The integer nearest to NUMBER. A half goes away from zero.",
            |store, args| whole(store, args, f64::round),
        ),
        Builtin::leaf(
            "MANTISSA(X)",
            "X over 2 to the power `EXPONENT(X)`: a real whose magnitude is at least 0.5 and less than 1, unless X is zero or not finite.",
            |store, args| Ok(store.heap.real(args.number(0)?.scaled().mantissa)?),
        ),
        Builtin::leaf(
            "EXPONENT(X)",
            "The power of 2 that goes with `MANTISSA(X)`. It is 0 if X is zero or not finite.",
            |store, args| Ok(store.heap.integer(args.number(0)?.scaled().exponent)?),
        ),
        Builtin::leaf(
            "MAKREAL(MANTISSA, EXPONENT)",
            "The real nearest to MANTISSA times 2 to the integer power EXPONENT.",
            |store, args| {
                let (mantissa, exponent) = (args.number(0)?, args.any_integer(1)?.saturated());
                Ok(store.heap.real(mantissa.scaled().shifted(exponent))?)
            },
        ),
        Builtin::leaf(
            "SQRT(X)",
            "The square root of X, which must not be negative.",
            |store, args| match positive_huge(args)? {
                Some(x) => Ok(store.heap.real(x.square_root())?),
                None => partial(store, args, f64::sqrt, |x| x < 0.0, "a number from 0 up"),
            },
        )
        .instruction(Opcode::SquareRoot),
        Builtin::leaf("EXP(X)", "*e* to the power X.", |store, args| {
            total(store, args, f64::exp)
        }),
        Builtin::leaf(
            "LOG(X)",
            "The natural logarithm of X, which must be positive.",
            |store, args| match positive_huge(args)? {
                Some(x) => Ok(store.heap.real(x.logarithm())?),
                None => partial(store, args, f64::ln, |x| x <= 0.0, "a positive number"),
            },
        ),
        Builtin::leaf("SIN(X)", "The sine of X radians.", |store, args| {
            periodic(store, args, f64::sin, |(sine, _)| sine)
        }),
        Builtin::leaf("COS(X)", "The cosine of X radians.", |store, args| {
            periodic(store, args, f64::cos, |(_, cosine)| cosine)
        }),
        Builtin::leaf("TAN(X)", "The tangent of X radians.", |store, args| {
            periodic(store, args, f64::tan, |(sine, cosine)| sine / cosine)
        }),
        Builtin::leaf(
            "ASIN(X)",
            "The angle from -π/2 to π/2 whose sine is X.",
            |store, args| partial(store, args, f64::asin, |x| x.abs() > 1.0, WITHIN_ONE),
        ),
        Builtin::leaf(
            "ACOS(X)",
            "The angle from 0 to π whose cosine is X.",
            |store, args| partial(store, args, f64::acos, |x| x.abs() > 1.0, WITHIN_ONE),
        ),
        Builtin::leaf(
            "ATAN(Y, X?)",
            "The angle from -π/2 to π/2 whose tangent is Y. With X, the angle from -π to π of the point (X, Y).",
            |store, args| {
                let y = args.number(0)?;
                let angle = match args.optional(1).map(|_| args.number(1)).transpose()? {
                    Some(x) if x.is_huge() || y.is_huge() => {
                        let (y, x, _) = y.scaled().aligned(x.scaled());
                        y.atan2(x)
                    }
                    Some(x) => y.real().atan2(x.real()),
                    None => y.real().atan(),
                };
                Ok(store.heap.real(angle)?)
            },
        ),
    ],
};

#[inline]
fn total(store: &mut Store, args: Args, function: fn(f64) -> f64) -> Outcome {
    Ok(store.heap.real(function(args.number(0)?.real()))?)
}

/// A huge integer goes by its exact value, from whose sine and cosine `of_huge` gives the result.
#[inline]
fn periodic(
    store: &mut Store,
    args: Args,
    function: fn(f64) -> f64,
    of_huge: fn((f64, f64)) -> f64,
) -> Outcome {
    match args.number(0)?.as_huge() {
        Some(n) => Ok(store.heap.real(of_huge(huge::sine_and_cosine(n)?))?),
        None => total(store, args, function),
    }
}

#[inline]
fn positive_huge(args: Args) -> Outcome<Option<Scaled>> {
    let number = args.number(0)?;
    Ok((number.is_huge() && number.real() > 0.0).then(|| number.scaled()))
}

/// A NaN is never `excluded`: it gives a NaN.
#[inline]
fn partial(
    store: &mut Store,
    args: Args,
    function: fn(f64) -> f64,
    excluded: fn(f64) -> bool,
    domain: &str,
) -> Outcome {
    let x = args.number(0)?.real();
    if excluded(x) {
        return Err(args.outside_domain(0, domain));
    }
    Ok(store.heap.real(function(x))?)
}

#[inline]
fn whole(store: &mut Store, args: Args, round: fn(f64) -> f64) -> Outcome {
    match args.number(0)? {
        Number::Integer(n) => Ok(n.item()),
        Number::Real(x) if x.abs() < i64::MAX as f64 => Ok(store.heap.integer(round(x) as i64)?),
        Number::Real(x) => match IBig::try_from(x) {
            Ok(already_whole) => Ok(store.heap.big_integer(&already_whole)?),
            Err(_) => Err(args.outside_domain(0, "a finite number")),
        },
    }
}
