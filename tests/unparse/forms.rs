//! Random XLISP, as text.

use fastrand::Rng;

/// Many are spelt as operators are.
const NAMES: &[&str] = &[
    "X", "Y", "F", "CAR", "HD", "EQ", "AND", "END", "DO", "THEN", "RETURN", "NOOP", "COMMENT", "+",
    "-", "=", ",", "\"", "UP", "ONTO", "BOX",
];

const LITERALS: &[&str] = &[
    "0", "1", "25", "0.5", "7B", "NIL", "TRUE", "<a; b>", "#C#", "CAR0>",
];

const CONSTANTS: &[&str] = &[
    "(A -1 (B . C))",
    "[1 X]",
    "-3",
    "(LAMBDA (X) (F -1))",
    "(IF A)",
];

const UNARY: &[&str] = &[
    "CAR", "CDR", "MINUS", "NOT", "NULL", "EVAL", "ZEROP", "GO", "RETURN", "UPWARD", "SIGNED",
    "BOXED", "PROGN", "ERRORSET",
];

const BINARY: &[&str] = &[
    "PLUS",
    "DIFFERENCE",
    "TIMES",
    "EXPT",
    "EQUAL",
    "LESSP",
    "AND",
    "OR",
    "CONS",
    "STRING",
    "PROP",
    "INDEX",
    "EQ",
    "JOINED",
    "PIPED",
    "RPLACA",
    "SETVALUE",
    "SETPROPL",
    "WHILE",
];

const ANY_ARITY: &[&str] = &[
    "F", "LIST", "PLUS", "AND", "EQ", "CAR", "RETURN", "PROGN", "SETINDEX", "SETPROP", "SETPROPD",
    "SETSUBV",
];

pub struct Generator(Rng);

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator(Rng::with_seed(seed))
    }

    /// Commands that declare operators, whose precedences often tie with the standard ones.
    pub fn declarations(&mut self) -> [String; 5] {
        let [a, b, c, d, e, f] = [(); 6].map(|()| 50 * self.0.u32(1..44) + self.0.u32(..2));
        [
            format!("UNARY(\"UP, {a}, \"UPWARD)"),
            format!("UNARY(\"+, {b}, \"SIGNED)"),
            format!("INFIX(\"ONTO, {c}, {d}, \"JOINED)"),
            format!("INFIX(\"|, {e}, {f}, \"PIPED)"),
            "BRACKET(\"BOX, 100, \"BOXED)".to_owned(),
        ]
    }

    pub fn form(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            let choices = [NAMES, LITERALS, &NAMES[..2]][self.0.usize(..3)];
            return self.one_of(choices).to_owned();
        };
        let (name, count) = (self.one_of(NAMES), self.0.usize(..5));
        match self.0.u32(..20) {
            0 => self.form(0),
            1..=3 => format!("({} {})", self.one_of(UNARY), self.form(depth)),
            4..=9 => format!("({} {})", self.one_of(BINARY), self.forms(2, depth)),
            10 | 11 => format!("({} {})", self.one_of(ANY_ARITY), self.forms(count, depth)),
            12 => format!(
                "((F {}) {})",
                self.form(depth),
                self.forms(count % 2, depth)
            ),
            13 => format!("(SETQ {name} {})", self.form(depth)),
            14 => format!(
                "(PROG {} {})",
                self.variables(),
                self.forms(count + 1, depth)
            ),
            15 => format!("(FORLOOP {name} {})", self.forms(4, depth)),
            16 => format!("(QUOTE (LAMBDA {} {}))", self.variables(), self.form(depth)),
            17 => self.quotation(name, depth),
            _ => format!("(COND {})", self.clauses(count, depth)),
        }
    }

    fn quotation(&mut self, name: &str, depth: usize) -> String {
        let constant = self.one_of(CONSTANTS);
        match self.0.u32(..5) {
            0 => format!("(QUOTE {name})"),
            1 if self.0.bool() => format!("(PROG ({name}))"),
            1 => format!("(QUOTE {constant})"),
            2 => format!("(QUOTE (FLAMBDA ({name}) {}))", self.form(depth)),
            3 => format!("(ERRORSET (QUOTE {}))", self.form(depth)),
            _ => format!("(BREAKUP (QUOTE {constant}) {})", self.form(depth)),
        }
    }

    fn clauses(&mut self, count: usize, depth: usize) -> String {
        let clause = |_| match self.0.u32(..12) {
            0 => format!("(X {})", self.forms(2, depth)),
            1..=4 => format!("(TRUE {})", self.form(depth)),
            _ => format!("((NOT {}) {})", self.form(depth), self.form(depth)),
        };
        (0..count).map(clause).collect()
    }

    fn forms(&mut self, count: usize, depth: usize) -> String {
        (0..count).map(|_| self.form(depth) + " ").collect()
    }

    fn variables(&mut self) -> String {
        let names: Vec<&str> = (0..self.0.usize(..3)).map(|_| self.one_of(NAMES)).collect();
        format!("({})", names.join(" "))
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.usize(..choices.len())]
    }
}
