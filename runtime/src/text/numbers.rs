//! Numbers in decimal.

use std::fmt::Write;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::store::{Outcome, interrupt};

/// Converting this many digits takes long enough that Ctrl-C must be able to leave it.
const LONG_DIGITS: usize = 50_000;

/// The digits of `n`, with its sign.
pub fn decimal(n: IBig) -> Outcome<String> {
    interrupt::patiently(n.bit_len() / 3 > LONG_DIGITS, move || n.to_string())
}

/// The integer that `literal` spells, if it is only digits and a sign.
pub fn parse_decimal(literal: &str) -> Outcome<Option<IBig>> {
    let literal = literal.to_owned();
    interrupt::patiently(literal.len() > LONG_DIGITS, move || literal.parse().ok())
}

/// Appends the shortest form that reads back as `x`. It has a point, and any exponent has a
/// sign and at least two digits.
pub(super) fn push_real(text: &mut String, x: f64) {
    if x.is_nan() {
        return text.push_str("NAN");
    }
    if x.is_infinite() {
        return text.push_str(if x < 0.0 { "-INFINITY" } else { "INFINITY" });
    }
    let start = text.len();
    let _ = write!(text, "{x:?}");
    if let Some((mantissa, exponent)) = text[start..].split_once('e') {
        let point = if mantissa.contains('.') { "" } else { ".0" };
        let exponent: i32 = exponent.parse().expect("Rust writes a decimal exponent");
        text.truncate(start + mantissa.len());
        let _ = write!(text, "{point}E{exponent:+03}");
    }
}
