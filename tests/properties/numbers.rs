//! Numbers that lean on the places where their representation changes.

use dashu_int::IBig;
use proptest::num::f64 as reals;
use proptest::prelude::*;
use proptest::sample::select;

/// The ends of 32 bits, of the immediate range, of 64 bits and of two words.
const EDGES: &[usize] = &[31, 32, 61, 62, 62, 62, 63, 63, 64, 128];

pub fn edge() -> impl Strategy<Value = IBig> {
    (select(EDGES), select(&[1, -1])).prop_map(|(bits, sign)| IBig::from(sign) << bits)
}

pub fn integer() -> impl Strategy<Value = IBig> {
    prop_oneof![
        4 => (-2..=2).prop_map(IBig::from),
        6 => (edge(), -2..=2).prop_map(|(edge, offset)| edge + offset),
        2 => (any::<i64>(), 0..64).prop_map(|(n, shift)| IBig::from(n >> shift)),
        1 => any::<[u8; 24]>().prop_map(|bytes| IBig::from_le_bytes(&bytes)),
    ]
}

pub fn finite_real() -> impl Strategy<Value = f64> {
    // The ends of the immediate range, and of the range that prints with no exponent.
    let edges = select(vec![2f64.powi(-63), 2f64.powi(65), 1e-4, 1e16, 1e21]);
    prop_oneof![
        reals::POSITIVE | reals::NEGATIVE | reals::NORMAL | reals::SUBNORMAL | reals::ZERO,
        (-1000..1000).prop_map(|n| f64::from(n) / 10.0),
        edges.prop_flat_map(|x| select(vec![x.next_down(), x, x.next_up(), -x])),
    ]
}
