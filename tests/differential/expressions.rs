//! Random expressions. Each name keeps to one type, so that most of a program runs without error,
//! but procedures, blocks and the top level all share the same few names.

use crate::program::Generator;

/// Some are the names of built-ins.
pub const NUMBERS: &[&str] = &["A", "B", "C", "N", "INDEX", "MAX"];
pub const LISTS: &[&str] = &["L", "LIST"];
pub const VECTORS: &[&str] = &["V", "W"];
pub const RECORDS: &[&str] = &["R", "S"];

const EVERYDAY: &[&str] = &["1", "2", "0", "3", "7", "(-1)", "10", "(-5)", "100"];
const AWKWARD: &[&str] = &[
    "0.5",
    "2.0",
    "(-1.25)",
    "0.0",
    "(-0.0)",
    "1.0E-30",
    "1.0E+300",
    "4611686018427387903",
    "(-4611686018427387904)",
    "4611686018427387904",
    "2305843009213693952",
    "4294967296",
    "17B",
];

impl Generator {
    /// An expression of the type that `name` keeps to.
    pub fn value_for(&mut self, name: &str, depth: usize) -> String {
        match name {
            "G" => self.closure(depth),
            "E" => format!("EXPR {} END", self.without_calls(depth)),
            _ if LISTS.contains(&name) => self.list(depth),
            _ if VECTORS.contains(&name) => self.vector(depth),
            _ if RECORDS.contains(&name) => self.record(depth),
            _ => self.number(depth),
        }
    }

    fn closure(&mut self, depth: usize) -> String {
        let parameter = self.choices.pick(NUMBERS);
        match self.choices.below(12) {
            8 => "ABS".into(),
            9 => format!("NPROC(L), HD L + {} END", self.without_calls(depth)),
            10 => format!("FPROC(L), {} END", self.choices.pick(&["3", "A", "N+1"])),
            _ => format!("PROC({parameter}), {} END", self.without_calls(depth)),
        }
    }

    pub fn number(&mut self, depth: usize) -> String {
        self.spend(1);
        if depth == 0 {
            return match self.choices.below(20) {
                0..6 => self.choices.pick(EVERYDAY).into(),
                6..16 => self.choices.pick(NUMBERS).into(),
                16 if self.is_awkward => self.choices.pick(AWKWARD).into(),
                17 if !self.counters.is_empty() => self.choices.pick(&self.counters.clone()),
                _ => format!("REMAINDER(K,{})", 2 + self.choices.below(9)),
            };
        }
        let below = self.choices.below(depth);
        match self.choices.below(35) {
            0 => self.number(0),
            1..6 => format!(
                "({} {} {})",
                self.number(depth - 1),
                self.choices.pick(&["+", "-"]),
                self.number(below)
            ),
            6 => format!(
                "({} * {})",
                self.number(depth - 1),
                self.choices.pick(EVERYDAY)
            ),
            // A product of variables is cut back, or a loop could square it without end.
            7 => format!(
                "REMAINDER({} {}, 1000003)",
                self.number(below),
                self.multiplier(below)
            ),
            8 => format!("({} / {})", self.number(depth - 1), self.divisor(below)),
            9 => format!(
                "REMAINDER({}, {})",
                self.number(depth - 1),
                self.divisor(below)
            ),
            10 => format!(
                "{}({}, {})",
                self.choices.pick(&["MIN", "MAX"]),
                self.number(below),
                self.number(below)
            ),
            11 => self.bits(below),
            12 => format!(
                "{}({})",
                self.choices.pick(&["MINUS", "ABS", "INTEGER", "REAL"]),
                self.number(depth - 1)
            ),
            13 => format!(
                "(IF {} THEN {} ELSE {})",
                self.test(below),
                self.number(depth - 1),
                self.number(below)
            ),
            14 => format!("{}[{}]", self.choices.pick(VECTORS), self.index(below)),
            15 => format!("(HD {})", self.list(below)),
            16 => format!(
                "({} = {})",
                self.choices.pick(NUMBERS),
                self.number(depth - 1)
            ),
            17 => format!(
                "(IF K LT {} THEN {} ELSE {})",
                self.moment(),
                self.number(below),
                self.late_number()
            ),
            18 => format!(
                "DO {}, {} END",
                self.statement(depth - 1),
                self.number(below)
            ),
            19 => self.block(depth - 1),
            20 => self.catch(depth - 1),
            21 => self.reflection(below),
            22 if self.choices.one_in(2) => format!("SQRT(ABS({}))", self.number(depth - 1)),
            22 => format!("(SIZE {} + LENGTH({}))", self.vector(0), self.list(below)),
            23 | 24 if self.may_call => format!("G({})", self.number(depth - 1)),
            25 if self.may_call => "($E)".into(),
            26 | 27 if self.has_generators => format!("PAUSE({})", self.number(depth - 1)),
            29 | 30 => self.field(below),
            28 => format!("(H[{}] OR SIZE H)", self.key(below)),
            _ => self.call(depth - 1),
        }
    }

    fn late_number(&mut self) -> &'static str {
        if self.choices.one_in(8) {
            "NIL"
        } else {
            self.choices.pick(AWKWARD)
        }
    }

    fn multiplier(&mut self, depth: usize) -> String {
        if self.choices.one_in(3) {
            "^2".into()
        } else {
            format!("* {}", self.number(depth))
        }
    }

    fn divisor(&mut self, depth: usize) -> String {
        match self.choices.below(8) {
            0..5 => self
                .choices
                .pick(&["2", "3", "(-1)", "8", "(-4)", "7"])
                .into(),
            5 | 6 => format!("(1+ABS({}))", self.number(depth)),
            _ => self.number(depth),
        }
    }

    fn bits(&mut self, depth: usize) -> String {
        let operand = format!("INTEGER({})", self.number(depth));
        match self
            .choices
            .pick(&["LOGAND", "LOGOR", "LOGXOR", "LEFTSHIFT"])
        {
            "LEFTSHIFT" => format!(
                "LEFTSHIFT({operand}, {})",
                self.choices.pick(&[
                    "1",
                    "-2",
                    "31",
                    "62",
                    "-63",
                    "REMAINDER(K,9)-4",
                    "REMAINDER(K,70)"
                ])
            ),
            operation => format!(
                "{operation}({operand}, {})",
                self.choices.pick(&["255", "K", "-8", "INTEGER(A)"])
            ),
        }
    }

    pub fn index(&mut self, depth: usize) -> String {
        match self.choices.below(16) {
            0..8 => (1 + self.choices.below(3)).to_string(),
            8..11 if !self.counters.is_empty() => self.choices.pick(&self.counters.clone()),
            15 => format!(
                "(IF K EQ {} THEN {} ELSE 2)",
                self.moment(),
                self.choices.pick(&["0", "40", "-1", "1.0"])
            ),
            _ => format!("1+LOGAND(INTEGER({}),3)", self.number(depth)),
        }
    }

    /// Looks at a variable in a way that no compiler can foresee.
    fn reflection(&mut self, depth: usize) -> String {
        let name = self.choices.pick(NUMBERS);
        let look = match self.choices.below(5) {
            0 => format!("VALUE(\"{name})"),
            1 => format!("(VALUE(\"{name}) = {})", self.number(depth)),
            2 => format!("EVAL(LIST(\"PLUS, \"{name}, K))"),
            3 => format!("(HD MAPX(L, PROC(C), C+{name} END))"),
            _ => format!("DO BREAKUP(\"{name}:\"L, K:L), {name} END"),
        };
        format!("(IF K GT {} THEN {look} ELSE 1)", self.moment())
    }

    pub fn list(&mut self, depth: usize) -> String {
        let name = self.choices.pick(LISTS);
        match self.choices.below(if depth == 0 { 1 } else { 7 }) {
            0 | 1 => name.into(),
            2 => format!("({} : {})", self.number(depth - 1), self.list(depth - 1)),
            3 => format!("LIST({}, {})", self.number(depth - 1), self.number(0)),
            4 => format!("(TL {name} OR {name})"),
            5 => format!("CONSTRUCT(\"({} 4 . {name}))", self.choices.pick(NUMBERS)),
            _ => format!(
                "({} AND {} OR LIST(0))",
                self.test(depth - 1),
                self.list(depth - 1)
            ),
        }
    }

    fn vector(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 1 } else { 3 }) {
            0 => self.choices.pick(VECTORS).into(),
            1 => format!("VECTOR({}, 2, {}, K, 5)", self.number(depth - 1), self.number(0)),
            _ => "BEGIN(U,J), U = MAKVECTOR(5+REMAINDER(K,3)), FOR J=(SIZE U,1,-1) REPEAT U[J] = A, RETURN U END".into(),
        }
    }

    fn record(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 1 } else { 8 }) {
            0..4 => self.choices.pick(RECORDS).into(),
            4..7 => format!("DUO({}, {})", self.number(depth - 1), self.number(0)),
            _ => format!("(IF K EQ {} THEN SOLO(1) ELSE R)", self.moment()),
        }
    }

    pub fn field(&mut self, depth: usize) -> String {
        format!(
            "DUO_{}({})",
            self.choices.pick(&["X", "Y"]),
            self.record(depth)
        )
    }

    pub fn key(&mut self, depth: usize) -> String {
        match self.choices.below(4) {
            0 => "MIXED[1+REMAINDER(K,SIZE MIXED)]".into(),
            _ => format!("REMAINDER({}, 9)", self.number(depth)),
        }
    }

    pub fn test(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        match self.choices.below(if depth == 0 { 7 } else { 15 }) {
            0..4 => format!(
                "({} {} {})",
                self.number(below),
                self.choices.pick(&["LT", "EQ", "GT", "LE", "GE", "NE"]),
                self.number(below)
            ),
            4 => format!(
                "({} {})",
                self.choices.pick(&["ZR", "NZ", "PL", "NG"]),
                self.number(below)
            ),
            5 => format!(
                "{}({})",
                self.choices
                    .pick(&["PAIRQ", "ATOM", "IDQ", "VECTQ", "NUMBERP", "NOT"]),
                self.anything(below)
            ),
            6 => format!("(K GT {})", self.moment()),
            7 => format!(
                "{}({}, {})",
                self.choices.pick(&["EQ", "EQUAL", "NEQUAL"]),
                self.anything(below),
                self.anything(below)
            ),
            8 | 9 => format!(
                "({} {} {})",
                self.test(below),
                self.choices.pick(&["AND", "OR"]),
                self.test(below)
            ),
            12 => format!(
                "{}(H, {})",
                self.choices.pick(&["HASKEY", "DELKEY"]),
                self.key(below)
            ),
            13 => format!("DUOQ({})", self.anything(below)),
            10 => format!("(NOT {})", self.test(below)),
            11 => format!(
                "PROC(B), B LT {} END({})",
                self.without_calls(0),
                self.number(below)
            ),
            _ => {
                let [first, second] = [0; 2].map(|_| self.choices.pick(NUMBERS));
                let pattern = self.choices.pick(&[
                    format!("{first} {second}"),
                    format!("{first} 4 . L"),
                    format!("1 {second} . U"),
                ]);
                format!(
                    "BREAKUP(\"({pattern}), {}:{}:L)",
                    self.number(below),
                    self.choices.pick(&["4", "K"])
                )
            }
        }
    }

    fn anything(&mut self, depth: usize) -> String {
        match self.choices.below(8) {
            0..3 => self.number(depth),
            3 => self.list(depth),
            4 => self.vector(0),
            6 => self.record(depth),
            5 => self
                .choices
                .pick(&["NIL", "TRUE", "\"X", "#AB#", "<S>"])
                .into(),
            _ => "MIXED[1+REMAINDER(K/3,SIZE MIXED)]".into(),
        }
    }
}
