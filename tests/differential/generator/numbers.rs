//! Random expressions whose values are numbers.

use super::{Generator, LISTS, NUMBERS, VECTORS};

pub const EVERYDAY: &[&str] = &["1", "2", "0", "3", "7", "(-1)", "10", "(-5)", "100"];
pub const AWKWARD: &[&str] = &[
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
    "4611686018427387902",
    "(-9223372036854775808)",
    "2147483648",
    "(-3037000500)",
    "4.611686018427388E+18",
    "HUGE",
    "(HUGE-HUGE)",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Climate {
    Small,
    /// Integers that reach the ends of the immediate range as the rounds go by.
    Edges,
    /// Reals, of which some need the heap.
    Reals,
    TinyReals,
    Awkward,
}

impl Climate {
    pub const ALL: &[Climate] = &[
        Climate::Small,
        Climate::Small,
        Climate::Small,
        Climate::Small,
        Climate::Edges,
        Climate::Edges,
        Climate::Reals,
        Climate::TinyReals,
        Climate::Awkward,
    ];
}

impl Generator {
    /// What a variable holds as a round starts.
    pub(super) fn first_number(&mut self) -> String {
        // It is 0 in one round, late enough for the code to be hot.
        let late = format!("(K/{}+(-30))", self.scale);
        match (self.climate, self.choices.below(6)) {
            (Climate::Edges, 1 | 2) => format!("4611686018427387903+{late}"),
            (Climate::Edges, 3 | 4) => format!("(-4611686018427387904)+(-{late})"),
            (Climate::Reals, 1 | 2) => "K*0.25".into(),
            (Climate::Reals, 3) | (Climate::TinyReals, _) => "K*1.0E-30".into(),
            (Climate::Reals, 4) => format!("4.611686018427388E+18+1024*{late}"),
            (_, 5) => "K".into(),
            _ => self.choices.pick(EVERYDAY).into(),
        }
    }

    pub(super) fn number(&mut self, depth: usize) -> String {
        self.spend(1);
        if depth == 0 {
            return match self.choices.below(22) {
                0..6 => self.choices.pick(EVERYDAY).into(),
                6..16 => self.choices.pick(NUMBERS).into(),
                16 if self.climate == Climate::Awkward => self.choices.pick(AWKWARD).into(),
                17 if !self.scope.counters.is_empty() => self.choices.pick(&self.scope.counters),
                18 => "RATE".into(),
                _ => format!("REMAINDER(K,{})", 2 + self.choices.below(9)),
            };
        }
        let below = self.choices.below(depth);
        if self.has_generators && self.choices.one_in(6) {
            return format!("PAUSE({})", self.number(depth - 1));
        }
        if self.has_overlay && self.scope.may_call && self.choices.one_in(8) {
            self.spend(20);
            return format!("ABROAD({})", self.number(depth - 1));
        }
        // The first thirteen are arithmetic, which matters most where the numbers are hard.
        let is_arithmetic = self.climate != Climate::Small && self.choices.one_in(2);
        match self.choices.below(if is_arithmetic { 13 } else { 44 }) {
            0 => self.number(0),
            // Every call of these adds to what their one body has seen.
            5 => format!(
                "{}({}, {})",
                self.choices.pick(&["ADD", "OVER"]),
                self.number(below),
                self.number(0)
            ),
            4 => format!("PROC(X), ADD(X, X) END({})", self.number(below)),
            1..4 => format!(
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
            22 => self.measure(below),
            23 | 24 if self.scope.may_call => format!("G({})", self.number(depth - 1)),
            25 if self.scope.may_call => "($E)".into(),
            26 if self.scale == 1 && self.repeats == 1 && self.cost < 200 => {
                self.spend(200);
                format!("DEEP(260, EXPR {} END)", self.number(depth - 1))
            }
            27 | 36 => self.run_of_stores(below),
            29 | 30 => self.field(below),
            28 => format!("(H[{}] OR SIZE H)", self.key(below)),
            31 => self.rebinding(below),
            32 => format!(
                "(HD (ERRORSET(EXPR {} END) OR LIST(7)))",
                self.number(depth - 1)
            ),
            33 => self.own_generator(below),
            34 | 35 => self.block(depth - 1),
            _ => self.call(depth - 1),
        }
    }

    /// Reads and writes with no call between them, of places that may be the same.
    fn run_of_stores(&mut self, depth: usize) -> String {
        let mut place = || match self.choices.below(5) {
            0 => self.choices.pick(NUMBERS).into(),
            1 => format!("HD {}", self.choices.pick(LISTS)),
            2 => self.field(0),
            _ => format!("{}[{}]", self.choices.pick(VECTORS), self.index(0)),
        };
        let [first, second, third] = [(); 3].map(|()| place());
        let step = self.number(depth);
        format!(
            "DO {first} = {first} + {second}, {third} = {first} + {step}, {first} + {second} END"
        )
    }

    fn measure(&mut self, depth: usize) -> String {
        match self.choices.below(6) {
            0 => format!("(SIZE {})", self.vector(depth)),
            1 => format!("LENGTH({})", self.list(depth)),
            2 => format!("(SIZE {})", self.text(depth)),
            3 => "(SIZE (IF K GT 20 THEN WORD ELSEIF K GT 10 THEN L ELSE V))".into(),
            4 => format!("(SEEN[{}] OR SIZE SEEN)", self.list(depth)),
            _ => "(LOOKUP(MIXED[1+REMAINDER(K,5)], PAIRS) OR 1)".into(),
        }
    }

    /// The first values of a generator, which is then left to the collector.
    fn own_generator(&mut self, depth: usize) -> String {
        let (name, first) = (self.choices.pick(NUMBERS), self.number(depth));
        let labels = std::mem::take(&mut self.scope.labels);
        let [yielded, last] = [depth, 0].map(|depth| self.number(depth));
        self.scope.labels = labels;
        let body = format!("PROC({name}), DO {name} = YIELD({yielded}) + 1, YIELD({last}) END END");
        format!("PROC(TASK), RESUME(TASK) + RESUME(TASK, K) END(GENERATOR({body}, {first}))")
    }

    pub(super) fn late_number(&mut self) -> &'static str {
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
                .pick(&["2", "3", "(-1)", "(-1)", "8", "(-4)", "7"])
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

    pub(super) fn index(&mut self, depth: usize) -> String {
        match self.choices.below(16) {
            0..8 => (1 + self.choices.below(3)).to_string(),
            8..11 if !self.scope.counters.is_empty() => self.choices.pick(&self.scope.counters),
            15 => format!(
                "(IF K EQ {} THEN {} ELSE 2)",
                self.moment(),
                self.choices.pick(&["0", "40", "-1", "1.0"])
            ),
            _ => format!("1+LOGAND(INTEGER({}),3)", self.number(depth)),
        }
    }
}
