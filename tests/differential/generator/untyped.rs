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
    "SOLO", "DUO_X", "ZEROP", "NZEROP", "MINUSP", "NMINUSP",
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
    "NULL", "PAIRQ", "IDQ", "VECTQ", "ATOM", "NUMBERP", "FLOATP", "DUOQ",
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
        let body = self.untyped(4);
        text + &format!("\nANY = PROC(X,Y,I), BEGIN(SHOWN), RETURN {body} : SHOWN END END;\n")
    }

    fn constant(&mut self) -> &'static str {
        match self.choices.below(8) {
            0..3 => self.choices.pick(EVERYDAY),
            3 | 4 => self.choices.pick(AWKWARD),
            5 => self.choices.pick(ATOMS),
            _ => self.choices.pick(GLOBALS).0,
        }
    }

    fn operand(&mut self) -> String {
        match self.choices.one_in(2) {
            true => self.constant().into(),
            false => self.choices.pick(&["X", "Y", "I"]).into(),
        }
    }

    /// It is a number often enough for the code after it to run.
    fn untyped(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.choices.below(12) {
                0..5 => "I".into(),
                5..8 => self.choices.pick(EVERYDAY).into(),
                8 => self.choices.pick(AWKWARD).into(),
                _ => format!(
                    "(IF NUMBERP({0}) THEN {0} ELSE I)",
                    self.choices.pick(&["X", "Y"])
                ),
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
        match self.choices.below(20) {
            0 => a,
            1..6 => format!("{}({a}, {b})", self.choices.pick(ARITHMETIC)),
            6 => format!(
                "{}({a})",
                self.choices.pick(&["MINUS", "ABS", "REAL", "INTEGER"])
            ),
            7..10 => format!(
                "(IF {}({a}, {}) THEN {} ELSE {b})",
                self.choices.pick(COMPARISONS),
                self.untyped(0),
                self.untyped(below)
            ),
            10 => format!("DO {name} = {a}, {b} END"),
            // The counts are kept small, so that no result is huge.
            11 => format!("LEFTSHIFT({a}, REMAINDER({b}, 70))"),
            12 => format!("EXPT({a}, MIN(MAX({b}, -1), 3))"),
            // A power within two loops would take hours.
            13 if a.contains("FOR") => a,
            13 => format!("BEGIN(J), FOR J=(1,3) REPEAT {name} = {a} + J, RETURN {b} END"),
            14 => format!("PROC({name}), {a} END({b})"),
            _ => format!(
                "(IF {} THEN DO SHOWN = {}, {a} END ELSE {b})",
                self.untyped_test(),
                self.risky()
            ),
        }
    }

    /// It may well fail, and if it does not, the code after it has learnt something.
    fn risky(&mut self) -> String {
        let (a, b) = (self.operand(), self.operand());
        let (name, global) = (self.choices.pick(&["X", "Y"]), self.choices.pick(GLOBALS).0);
        match self.choices.below(14) {
            0 | 1 => format!("{}({a})", self.choices.pick(UNARY)),
            2 | 3 => format!("{}({a}, {b})", self.choices.pick(BINARY)),
            4 => format!("{}({a}, {b})", self.choices.pick(ARITHMETIC)),
            5 => format!("{}({a}, {b})", self.choices.pick(RELATIONS)),
            6 | 7 => format!("{global}[I]"),
            8 => format!("{name}[I]"),
            9 => format!("MAKVECTOR(MIN({a}, 20))"),
            10 => format!("GETFIELD({a}, KIND, I)"),
            11 => format!(
                "(SUBSTR({}, I, {b}) EQ X)",
                self.choices.pick(&["TEXT", "BLANK", "Y"])
            ),
            _ => self.untyped_store(name, &a),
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

    /// It never fails.
    fn untyped_test(&mut self) -> String {
        let (a, b) = (self.operand(), self.operand());
        match self.choices.below(8) {
            0..2 => format!("(I EQ {})", self.choices.pick(&["2", "0", "-1", "9"])),
            2 => format!("(K GT {})", self.moment()),
            3..6 => format!("{}({a})", self.choices.pick(PREDICATES)),
            6 => format!("{}({a}, {b})", self.choices.pick(&["EQ", "EQUAL"])),
            _ => format!(
                "BREAKUP(\"{}, {a})",
                self.choices.pick(&["(X . Y)", "[X 0 Y]", "(2 I)"])
            ),
        }
    }
}
