//! Real arithmetic on an integer that is too large for a real, where the result may not be.

use std::f64::consts::LN_2;

use dashu_int::ops::{BitTest, DivRemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::builtins::common::{Integer, Number};
use crate::store::{Outcome, interrupt};

/// What [`LN_2`] lacks of the logarithm.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// A real with no limit to its exponent: `mantissa` times 2 to the power `exponent`.
#[derive(Clone, Copy)]
pub struct Scaled {
    /// From 0.5 up to 1 in magnitude, unless it is zero or not finite.
    pub mantissa: f64,
    pub exponent: i64,
}

impl Number {
    /// The integer, if it is one whose nearest real is an infinity.
    #[inline]
    pub(super) fn as_huge(self) -> Option<Integer> {
        match self {
            Number::Integer(n @ Integer::Big(_)) if self.real().is_infinite() => Some(n),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn is_huge(self) -> bool {
        self.as_huge().is_some()
    }

    pub(super) fn scaled(self) -> Scaled {
        match self {
            Number::Integer(n) => Scaled::of_integer(&n.value()),
            Number::Real(x) => Scaled::new(x, 0),
        }
    }
}

impl Scaled {
    fn new(x: f64, exponent: i64) -> Scaled {
        let (mantissa, own) = libm::frexp(x);
        let exponent = exponent + i64::from(own);
        Scaled { mantissa, exponent }
    }

    fn of_integer(n: &IBig) -> Scaled {
        let magnitude = n.unsigned_abs();
        let dropped = magnitude.bit_len().saturating_sub(u64::BITS as usize);
        // The last bit stands for all that are dropped, so that rounding sees no false tie.
        let is_inexact = (magnitude.trailing_zeros()).is_some_and(|zeros| zeros < dropped);
        let top = (magnitude >> dropped | UBig::from(is_inexact))
            .to_f64()
            .value();
        Scaled::new(n.sign() * top, dropped as i64)
    }

    /// The nearest real to it times 2 to the `power`.
    pub fn shifted(self, power: i64) -> f64 {
        let exponent = self.exponent.saturating_add(power);
        let exponent = exponent.clamp(i32::MIN.into(), i32::MAX.into());
        libm::ldexp(self.mantissa, exponent as i32)
    }

    /// The two at one scale, at which the larger is less than 1, and that scale.
    pub fn aligned(self, other: Scaled) -> (f64, f64, i64) {
        let scale = self.exponent.max(other.exponent);
        (self.shifted(-scale), other.shifted(-scale), scale)
    }

    pub fn plus(self, other: Scaled) -> f64 {
        let (a, b, scale) = self.aligned(other);
        Scaled::new(a + b, scale).shifted(0)
    }

    pub fn minus(self, other: Scaled) -> f64 {
        let mantissa = -other.mantissa;
        self.plus(Scaled { mantissa, ..other })
    }

    pub fn times(self, other: Scaled) -> f64 {
        Scaled::new(self.mantissa * other.mantissa, self.exponent).shifted(other.exponent)
    }

    pub fn over(self, other: Scaled) -> f64 {
        Scaled::new(self.mantissa / other.mantissa, self.exponent).shifted(-other.exponent)
    }

    pub fn square_root(self) -> f64 {
        let half = self.exponent / 2;
        Scaled::new(self.shifted(-2 * half).sqrt(), half).shifted(0)
    }

    pub fn logarithm(self) -> f64 {
        let twos = self.exponent as f64;
        twos.mul_add(LN_2, twos.mul_add(LN_2_REST, self.mantissa.ln()))
    }

    /// It is beyond the reals, so only a small `power` can bring it back among them.
    pub fn to_the(self, power: f64) -> f64 {
        if power.abs() > 2.0 || power.is_nan() {
            return self.shifted(0).powf(power);
        }
        // With a multiple of 64, the usual roots leave a whole number of twos.
        let scale = self.exponent / 64 * 64;
        let twos = (scale as f64 * power).round();
        let rest = (scale as f64).mul_add(power, -twos).exp2();
        Scaled::new(self.shifted(-scale).powf(power) * rest, twos as i64).shifted(0)
    }
}

/// What is left of `n` after taking away a whole number of `divisor`s, which is not zero.
pub fn remainder(n: Integer, divisor: f64) -> f64 {
    let sign = n.saturated() as f64;
    if !divisor.is_finite() {
        return (divisor * divisor).copysign(sign);
    }
    // In this unit, which is a power of 2, the divisor is an integer too.
    let divisor = Scaled::new(divisor, 0);
    let unit = divisor.exponent - i64::from(f64::MANTISSA_DIGITS);
    let units = IBig::from(divisor.shifted(-unit) as i64);
    let left = (n.value() << (-unit).max(0) as usize) % (units << unit.max(0) as usize);
    Scaled::of_integer(&left)
        .shifted(unit.min(0))
        .copysign(sign)
}

/// The sine and the cosine of `n` radians.
pub fn sine_and_cosine(n: Integer) -> Outcome<(f64, f64)> {
    // Each of up to 2^bits right angles brings in the error of one.
    let precision = n.bits() + 192;
    let right_angle: IBig = 8 * arc_cotangent(5, precision)? - 2 * arc_cotangent(239, precision)?;
    let half: IBig = &right_angle >> 1;
    let (quarters, past) = ((n.value() << precision) + &half).div_rem_euclid(right_angle);
    let angle = Scaled::of_integer(&(past - half)).shifted(-(precision as i64));
    let (sine, cosine) = angle.sin_cos();
    Ok(match (quarters.bit(1), quarters.bit(0)) {
        (false, false) => (sine, cosine),
        (false, true) => (cosine, -sine),
        (true, false) => (-sine, -cosine),
        (true, true) => (-cosine, sine),
    })
}

/// The angle whose cotangent is `x`, with `precision` bits after the point, for Machin's formula.
fn arc_cotangent(x: i32, precision: usize) -> Outcome<IBig> {
    let (mut power, mut sum, mut odd) = ((IBig::ONE << precision) / x, IBig::ZERO, 1_u64);
    while !power.is_zero() {
        interrupt::check()?;
        sum += &power / odd;
        power /= -x * x;
        odd += 2;
    }
    Ok(sum)
}
