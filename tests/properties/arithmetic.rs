//! Integer arithmetic, on every engine, against the big-integer library.
//!
//! The runtime uses that library too, but only past the immediate range. What is on trial is all
//! that avoids it: the overflow checks, the optimiser's bounds, and the way back to an immediate.

use std::fmt;
use std::process::Command;

use dashu_int::IBig;
use dashu_int::ops::Abs;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::numbers::{edge, integer};

#[derive(Clone)]
enum Term {
    A,
    B,
    Constant(IBig),
    Call(&'static str, Vec<Term>),
}

const UNARY: &[&str] = &["MINUS", "ABS"];
const BINARY: &[&str] = &[
    "PLUS",
    "DIFFERENCE",
    "TIMES",
    "QUOTIENT",
    "REMAINDER",
    "MIN",
    "MAX",
    "LOGAND",
    "LOGOR",
    "LOGXOR",
];
/// Each chooses between two more operands.
const COMPARISONS: &[&str] = &["LT", "LE", "GT", "GE", "EQ", "NE"];

fn term() -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        Just(Term::A),
        Just(Term::B),
        integer().prop_map(Term::Constant)
    ];
    leaf.prop_recursive(2, 8, 2, call)
}

fn call(operand: impl Strategy<Value = Term> + Clone) -> impl Strategy<Value = Term> {
    let of = |names, count| (select(names), vec(operand.clone(), count));
    let by_constant = |name, range: std::ops::Range<i32>| {
        let operands =
            (operand.clone(), range).prop_map(|(a, n)| vec![a, Term::Constant(n.into())]);
        (Just(name), operands)
    };
    let calls = prop_oneof![
        2 => of(UNARY, 1),
        12 => of(BINARY, 2),
        2 => of(COMPARISONS, 4),
        1 => by_constant("LEFTSHIFT", -66..67),
        1 => by_constant("EXPT", 0..4),
    ];
    calls.prop_map(|(name, operands)| Term::Call(name, operands))
}

impl Term {
    /// `None` for a division by zero.
    fn value(&self, a: &IBig, b: &IBig) -> Option<IBig> {
        let (name, operands) = match self {
            Term::A => return Some(a.clone()),
            Term::B => return Some(b.clone()),
            Term::Constant(n) => return Some(n.clone()),
            Term::Call(name, operands) => (*name, operands),
        };
        let operand = |index: usize| operands[index].value(a, b);
        let choose = |holds: bool| operand(if holds { 2 } else { 3 });
        let (x, y) = (operand(0)?, operand(1.min(operands.len() - 1))?);
        Some(match name {
            "MINUS" => -x,
            "ABS" => x.abs(),
            "PLUS" => x + y,
            "DIFFERENCE" => x - y,
            "TIMES" => x * y,
            "QUOTIENT" | "REMAINDER" if y.is_zero() => return None,
            "QUOTIENT" => x / y,
            "REMAINDER" => x % y,
            "MIN" => x.min(y),
            "MAX" => x.max(y),
            "LOGAND" => x & y,
            "LOGOR" => x | y,
            "LOGXOR" => x ^ y,
            "LEFTSHIFT" if y < IBig::ZERO => x >> usize::try_from(-y).unwrap(),
            "LEFTSHIFT" => x << usize::try_from(y).unwrap(),
            "EXPT" => x.pow(y.try_into().unwrap()),
            "LT" => choose(x < y)?,
            "LE" => choose(x <= y)?,
            "GT" => choose(x > y)?,
            "GE" => choose(x >= y)?,
            "EQ" => choose(x == y)?,
            "NE" => choose(x != y)?,
            _ => unreachable!("{name} is not generated"),
        })
    }
}

/// As BALM source. A constant is quoted, so that its sign is part of it.
impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::A => write!(f, "A"),
            Term::B => write!(f, "B"),
            Term::Constant(n) => write!(f, "\"{n}"),
            Term::Call(name, operands) => match &operands[..] {
                [x, y, yes, no] => write!(f, "(IF {x:?} {name} {y:?} THEN {yes:?} ELSE {no:?})"),
                [x, y] => write!(f, "{name}({x:?}, {y:?})"),
                _ => write!(f, "{name}({:?})", operands[0]),
            },
        }
    }
}

/// SHOW prints the value of a form, or NIL after an error. EQ tells if a result that should be
/// immediate is not.
const PRELUDE: &str = "
    SHOW = PROC(FORM), BEGIN(R),
      R = ERRORSET(FORM),
      PRINT(R AND IF EQ(HD R, MKNUM(STRING(HD R))) THEN HD R ELSE \"UNREDUCED)
    END END;";

fn check_on_every_engine(program: &str, expected: &[Option<IBig>]) -> Result<(), TestCaseError> {
    let line = |value: &Option<IBig>| value.as_ref().map_or("NIL".into(), IBig::to_string);
    let expected: Vec<String> = expected.iter().map(line).collect();
    for engine in ["xlisp", "mbalm", "auto", "native"] {
        let _limit = crate::support::TimeLimit::start();
        let run = Command::new(env!("CARGO_BIN_EXE_balm"))
            .args([
                "--stats",
                "--engine",
                engine,
                "-e",
                &[PRELUDE, program].concat(),
            ])
            .output()?;
        let (output, errors) = (
            String::from_utf8(run.stdout)?,
            String::from_utf8(run.stderr)?,
        );
        prop_assert!(run.status.success(), "on {engine}: {program}\n{errors}");
        prop_assert_eq!(
            &Vec::from_iter(output.lines()),
            &expected,
            "on {}: {}",
            engine,
            program
        );
        let is_interpreted = errors.contains("jit-compiled: 0\n");
        let has_jit = balm_runtime::HAS_NATIVE_CODE && matches!(engine, "auto" | "native");
        prop_assert_eq!(is_interpreted, !has_jit, "on {}: {}", engine, program);
    }
    Ok(())
}

proptest! {
    #![proptest_config(crate::config(80))]

    /// The operands meet native code that has seen only small integers, and then code that has
    /// been made again for them.
    #[test]
    fn an_expression_is_exact(term in call(term().boxed()), pairs in vec((integer(), integer()), 1..40)) {
        let listed: String = pairs.iter().map(|(a, b)| format!("({a} . {b})")).collect();
        let program = format!(
            "F = PROC(A, B), {term:?} END;
            PAIRS = \"({listed});
            TRY = EXPR F(HD PAIR, TL PAIR) END;
            SHOWALL = PROC(), MAPX(PAIRS, PROC(PAIR), SHOW(TRY) END) END;
            FOR I = (1, 600) REPEAT DO PAIR = I : 300 - I, ERRORSET(TRY) END;
            SHOWALL();
            FOR I = (1, 40) REPEAT MAPX(PAIRS, PROC(PAIR), ERRORSET(TRY) END);
            SHOWALL();"
        );
        let values: Vec<_> = pairs.iter().map(|(a, b)| term.value(a, b)).collect();
        check_on_every_engine(&program, &[&values[..], &values].concat())?;
    }

    /// The counter, and a total, reach an edge after the loop has become native.
    #[test]
    fn a_loop_is_exact(
        term in term(),
        edges in (edge(), edge()),
        step in select(&[1i32, -1, 3, -7]),
        overrun in -2..=2i32,
    ) {
        let (first, last): (IBig, IBig) = (&edges.0 - 1500 * step, &edges.0 + overrun);
        let (mut counter, mut tally) = (first.clone(), &edges.1 - 1400 * step);
        let program = format!(
            "F = PROC(B), BEGIN(A, SUM),
              SUM = 0,
              FOR A = (\"{first}, \"{last}, \"{step}) REPEAT DO B = B + \"{step}, SUM = LOGXOR(SUM, {term:?}) END,
              RETURN SUM + A
            END END;
            SHOW(EXPR F(\"{tally}) END);"
        );
        let mut sum = Some(IBig::ZERO);
        while (&last - &counter) * step >= IBig::ZERO {
            tally += step;
            sum = sum.zip(term.value(&counter, &tally)).map(|(sum, value)| sum ^ value);
            counter += step;
        }
        prop_assume!(sum.is_some());
        check_on_every_engine(&program, &[sum.map(|sum| sum + counter)])?;
    }
}
