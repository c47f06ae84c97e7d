//! A procedure that applies the built-ins which have instructions to anything at all. Many of its
//! paths must fail, and many cannot be taken, so the optimiser meets facts that contradict.

use super::Generator;
use super::numbers::{AWKWARD, EVERYDAY};

pub const ROUND: &str = "  FOR J=(1,5) REPEAT PRINT(ERRORSET(EXPR ANY(
    XS[1+REMAINDER(K/8+J, SIZE XS)], YS[1+REMAINDER(K*J, SIZE YS)], J-2) END) OR LASTERROR())";

/// Globals that never change, and so are known to the optimiser.
const GLOBALS: &[(&str, &str)] = &[
    ("EMPTY", "MAKVECTOR(0)"),
    ("TRIO", "VECTOR(1, 0, -2)"),
    ("TWOS", "LIST(2, 2.0)"),
    ("TEXT", "<abc>"),
    ("BLANK", "<>"),
    ("TABLE", "MAKTABLE()"),
    ("POINT", "DUO(0, 1)"),
    ("KIND", "RECORDTYPE(POINT)"),
    ("ZERO", "0"),
];

const ATOMS: &[&str] = &[
    "NIL", "TRUE", "\"X", "\"SHELF", "\"TOP", "#A#", "#AB#", "CAR", "PAIRS",
];

const UNARY: &[&str] = &[
    "MINUS", "ABS", "SQRT", "REAL", "INTEGER", "CAR", "CDR", "SIZE", "LENGTH", "VECTOR", "LIST",
    "SOLO", "DUO_X",
];
const ARITHMETIC: &[&str] = &[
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
const BINARY: &[&str] = &["CONS", "INDEX", "INDEX", "LOOKUP", "DUO", "MAPX"];
const PREDICATES: &[&str] = &[
    "NULL", "PAIRQ", "IDQ", "VECTQ", "ATOM", "NUMBERP", "ZEROP", "NZEROP", "MINUSP", "NMINUSP",
    "DUOQ",
];
const COMPARISONS: &[&str] = &[
    "LESSP",
    "GREATERP",
    "NLESSP",
    "NGREATERP",
    "EQUAL",
    "NEQUAL",
];
const RELATIONS: &[&str] = &["EQ", "EQUAL", "HASKEY", "RECORDQ", "PROP"];

impl Generator {
    pub(super) fn untyped_procedure(&mut self) -> String {
        let mut text = String::from_iter(
            GLOBALS
                .iter()
                .map(|(name, value)| format!("{name} = {value}; ")),
        );
        for name in ["XS", "YS"] {
            let values = Vec::from_iter((0..=self.choices.below(5)).map(|_| self.constant()));
            text += &format!("\n{name} = VECTOR({});", values.join(", "));
        }
        let [first, second] = [3, 4].map(|depth| self.untyped(depth));
        let test = self.untyped_test(1);
        text + &format!("\nANY = PROC(X,Y,I), IF {test} THEN {first} ELSE {second} END;\n")
    }

    fn constant(&mut self) -> &'static str {
        match self.choices.below(8) {
            0..4 => self.choices.pick(EVERYDAY),
            4 => self.choices.pick(AWKWARD),
            5 => self.choices.pick(ATOMS),
            _ => self.choices.pick(GLOBALS).0,
        }
    }

    fn untyped(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.choices.below(5) {
                0..3 => self.choices.pick(&["I", "X", "Y"]).into(),
                _ => self.constant().into(),
            };
        }
        let below = self.choices.below(depth);
        let [a, b] = [depth - 1, below].map(|depth| self.untyped(depth));
        let [a, b] = if self.choices.one_in(2) {
            [b, a]
        } else {
            [a, b]
        };
        let name = self.choices.pick(&["X", "Y", "I"]);
        match self.choices.below(24) {
            0 => a,
            1..6 => format!("{}({a}, {b})", self.choices.pick(ARITHMETIC)),
            6 | 7 => format!("{}({a})", self.choices.pick(UNARY)),
            8 => format!("{}({a}, {b})", self.choices.pick(BINARY)),
            9..14 => format!("(IF {} THEN {a} ELSE {b})", self.untyped_test(below)),
            14 => format!("DO {name} = {a}, {b} END"),
            15 => format!("DO {}[{name}], {a} END", self.choices.pick(GLOBALS).0),
            // The counts are kept small, so that no result is huge.
            16 => format!("LEFTSHIFT({a}, REMAINDER({b}, 70))"),
            17 => format!("EXPT({a}, MIN(MAX({b}, -1), 3))"),
            18 => format!("MAKVECTOR(MIN({a}, 20))"),
            19 => format!("BEGIN(J), FOR J=(I,3) REPEAT {name} = {a}, RETURN {b} END"),
            20 => format!("DO {}, {b} END", self.untyped_store(name, &a)),
            21 => format!("GETFIELD({name}, KIND, {a})"),
            22 => format!("PROC({name}), {a} END({b})"),
            _ => self.untyped_test(depth - 1),
        }
    }

    /// What it stores is no structure, so that none grows without end.
    fn untyped_store(&mut self, name: &str, index: &str) -> String {
        let value = self.choices.pick(&["K", "0", "0.5", "NIL", "K*1.0E-30"]);
        match self.choices.below(4) {
            0 => format!("{}[{index}] = {value}", self.choices.pick(GLOBALS).0),
            1 => format!("{name}[{index}] = {value}"),
            2 => format!("HD {name} = {value}"),
            _ => format!("SETFIELD({name}, KIND, {index}, {value})"),
        }
    }

    fn untyped_test(&mut self, depth: usize) -> String {
        let [a, b] = [depth, 0].map(|depth| self.untyped(depth));
        match self.choices.below(10) {
            0..4 => format!("{}({a}, {b})", self.choices.pick(COMPARISONS)),
            4..7 => format!("{}({a})", self.choices.pick(PREDICATES)),
            7 => format!("{}({a}, {b})", self.choices.pick(RELATIONS)),
            8 => format!("(SUBSTR({a}, I, {b}) EQ X)"),
            _ => format!(
                "BREAKUP(\"{}, {a})",
                self.choices.pick(&["(X . Y)", "[X 0 Y]", "(2 I)"])
            ),
        }
    }
}
