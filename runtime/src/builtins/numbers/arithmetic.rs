//! Arithmetic: exact on integers, and IEEE as soon as a real takes part.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, EstimatedLog2};

use super::huge;
use crate::builtins::common::{Integer, Number, check_length};
use crate::engine::{Args, Builtin, Opcode, Topic};
use crate::item::Item;
use crate::store::{Fault, FaultKind, Outcome, Store, Unwind, interrupt};

pub const TOPIC: Topic = Topic {
    title: "Arithmetic",
    builtins: &[
        Builtin::leaf(
            "PLUS(NUMBER...)",
            "The sum of the numbers.",
            |store, args| fold(store, args, 0, Operation::Add),
        ).instruction(Opcode::Add),
        Builtin::leaf("DIFFERENCE(A, B)", "A less B.", |store, args| {
            binary(store, args, Operation::Subtract)
        }).instruction(Opcode::Subtract),
        Builtin::leaf(
            "TIMES(NUMBER...)",
            "The product of the numbers.",
            |store, args| fold(store, args, 1, Operation::Multiply),
        ).instruction(Opcode::Multiply),
        Builtin::leaf(
            "QUOTIENT(A, B)",
            "A divided by B, truncated toward zero if both are integers.",
            |store, args| binary(store, args, Operation::Divide),
        ).instruction(Opcode::Divide),
        Builtin::leaf(
            "REMAINDER(A, B)",
            "What is left of A after taking away a whole number of Bs. It has the sign of A.",
            |store, args| binary(store, args, Operation::Remainder),
        ).instruction(Opcode::Remainder),
        Builtin::leaf(
            "DIVIDE(A, B)",
            "The list of `QUOTIENT(A, B)` and `REMAINDER(A, B)`.",
            |store, args| {
                let quotient = binary(store, args, Operation::Divide)?;
                let remainder = binary(store, args, Operation::Remainder)?;
                Ok(store.heap.list(&[quotient, remainder])?)
            },
        ),
        Builtin::leaf(
            "EXPT(BASE, POWER)",
            "BASE to the POWER: an integer if both are integers and POWER is not negative, and otherwise a real.",
            power,
        ).instruction(Opcode::Power),
        Builtin::leaf(
            "MINUS(NUMBER)",
            "NUMBER with the opposite sign.",
            |store, args| negate(store, args.number(0)?),
        ).instruction(Opcode::Negate),
        Builtin::leaf("ABS(NUMBER)", "NUMBER without its sign.", magnitude).instruction(Opcode::Magnitude),
    ],
};

/// Arithmetic on integers of this many bits takes long enough that Ctrl-C must be able to leave it.
const LONG_BITS: usize = 1 << 19;

#[derive(Clone, Copy)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// The operation on `a` and `b`, of any one type that has all five.
macro_rules! operate {
    ($operation:expr, $a:expr, $b:expr) => {
        match $operation {
            Operation::Add => $a + $b,
            Operation::Subtract => $a - $b,
            Operation::Multiply => $a * $b,
            Operation::Divide => $a / $b,
            Operation::Remainder => $a % $b,
        }
    };
}

#[inline(always)]
fn binary(store: &mut Store, args: Args, operation: Operation) -> Outcome {
    combine(store, args, operation, args.number(0)?, args.number(1)?)
}

#[inline(always)]
fn fold(store: &mut Store, args: Args, identity: i32, operation: Operation) -> Outcome {
    match args.count() {
        0 => Ok(identity.into()),
        1 => args.number(0)?.item(store),
        count => (2..count).try_fold(binary(store, args, operation)?, |so_far, index| {
            let so_far = Number::of(so_far).expect("arithmetic gives numbers");
            combine(store, args, operation, so_far, args.number(index)?)
        }),
    }
}

#[inline(always)]
fn combine(store: &mut Store, args: Args, operation: Operation, a: Number, b: Number) -> Outcome {
    if matches!(operation, Operation::Divide | Operation::Remainder) && b.is_zero() {
        return Err(division_by_zero(args));
    }
    let (Number::Integer(a), Number::Integer(b)) = (a, b) else {
        return Ok(store.heap.real(match a.is_huge() || b.is_huge() {
            true => combine_huge(operation, a, b),
            false => operate!(operation, a.real(), b.real()),
        })?);
    };
    let (Integer::Small(a), Integer::Small(b)) = (a, b) else {
        return combine_big(store, args, operation, a, b);
    };
    // Small integers have 63 bits, so only their product can overflow an `i64`.
    if matches!(operation, Operation::Multiply) && a.checked_mul(b).is_none() {
        let product = IBig::from(i128::from(a) * i128::from(b));
        return Ok(store.heap.big_integer(&product)?);
    }
    Ok(store.heap.integer(operate!(operation, a, b))?)
}

#[inline(never)]
fn combine_big(
    store: &mut Store,
    args: Args,
    operation: Operation,
    a: Integer,
    b: Integer,
) -> Outcome {
    interrupt::check()?;
    if matches!(operation, Operation::Multiply) {
        check_length(store, args, a.bits() + b.bits())?;
    }
    let work = match operation {
        Operation::Add | Operation::Subtract => 0,
        Operation::Multiply => a.bits().saturating_mul(b.bits()),
        _ => a.bits().saturating_sub(b.bits()).saturating_mul(b.bits()),
    };
    let (a, b) = (a.value(), b.value());
    let is_long = work > LONG_BITS * LONG_BITS;
    let result = interrupt::patiently(is_long, move || operate!(operation, a, b))?;
    Ok(store.heap.big_integer(&result)?)
}

/// One is a real, and the other an integer that is too large to be one.
#[cold]
fn combine_huge(operation: Operation, a: Number, b: Number) -> f64 {
    match operation {
        Operation::Add => a.scaled().plus(b.scaled()),
        Operation::Subtract => a.scaled().minus(b.scaled()),
        Operation::Multiply => a.scaled().times(b.scaled()),
        Operation::Divide => a.scaled().over(b.scaled()),
        Operation::Remainder => match a.as_huge() {
            Some(n) => huge::remainder(n, b.real()),
            None => a.real() % b.real(),
        },
    }
}

#[cold]
fn division_by_zero(args: Args) -> Unwind {
    let message = format!("division by zero in {} of", args.callee());
    Fault::new(FaultKind::Arithmetic, message)
        .about(args.get(0))
        .into()
}

fn negate(store: &mut Store, number: Number) -> Outcome {
    Ok(match number {
        Number::Integer(Integer::Small(n)) => store.heap.integer(-n)?,
        Number::Integer(n) => store.heap.big_integer(&-n.value())?,
        Number::Real(x) => store.heap.real(-x)?,
    })
}

fn magnitude(store: &mut Store, args: Args) -> Outcome {
    match args.number(0)? {
        Number::Real(x) => Ok(store.heap.real(x.abs())?),
        Number::Integer(n) if n.saturated() >= 0 => Ok(n.item()),
        negative => negate(store, negative),
    }
}

fn power(store: &mut Store, args: Args) -> Outcome {
    let (base, power) = (args.number(0)?, args.number(1)?);
    if let (Number::Integer(base), Number::Integer(power)) = (base, power)
        && power.saturated() >= 0
    {
        return exact_power(store, args, base, power);
    }
    let (x, y) = (base.real(), power.real());
    if x == 0.0 && y < 0.0 {
        return Err(division_by_zero(args));
    }
    if x < 0.0 && y.fract().abs() > 0.0 {
        return Err(args.outside_domain(1, "a whole number, as BASE is negative,"));
    }
    Ok(store.heap.real(match power {
        _ if base.is_huge() => base.scaled().to_the(y),
        _ if y == 2.0 => x * x,
        // The nearest real to a large integer is even, whether or not the integer is.
        Number::Integer(n) if n.value().bit(0) => x.powf(y).copysign(x),
        _ => x.powf(y),
    })?)
}

fn exact_power(store: &mut Store, args: Args, base: Integer, power: Integer) -> Outcome {
    let count = power.saturated() as usize;
    match base {
        _ if count == 0 => Ok(Item::from(1)),
        Integer::Small(-1) if !power.value().bit(0) => Ok(Item::from(1)),
        Integer::Small(-1..=1) => Ok(base.item()),
        _ => {
            let base = base.value();
            let bits = f64::from(base.log2_bounds().0) * count as f64;
            check_length(store, args, bits as usize)?;
            let result = interrupt::patiently(bits as usize > LONG_BITS, move || base.pow(count))?;
            Ok(store.heap.big_integer(&result)?)
        }
    }
}
