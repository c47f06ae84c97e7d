//! Random conditions.

use super::{Generator, NUMBERS};

impl Generator {
    pub(super) fn test(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        let is_simple = depth == 0 && !self.choices.one_in(4);
        match self.choices.below(if is_simple { 7 } else { 18 }) {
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
            5 if self.choices.one_in(4) => format!("LOOKUP({}, PAIRS)", self.anything(below)),
            5 => format!(
                "{}({})",
                self.choices
                    .pick(&["PAIRQ", "ATOM", "IDQ", "VECTQ", "NUMBERP", "FLOATP", "NOT"]),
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
            14 => format!(
                "(SUBSTR({}, {}, {}) {} {})",
                self.text(below),
                self.index(below),
                self.choices.pick(&["2", "1", "0", "-1", "REMAINDER(K,4)"]),
                self.choices.pick(&["EQ", "NE"]),
                self.choices.pick(&["<ab>", "<b>", "WORD", "#A#"])
            ),
            15 => format!(
                "BREAKUP(\"[{} 2 {} U U], {})",
                self.choices.pick(NUMBERS),
                self.choices.pick(NUMBERS),
                self.vector(below)
            ),
            16 => format!("EQ({}, {})", self.number(below), self.number(below)),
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
            6 if self.choices.one_in(2) => self.text(depth),
            6 => self.record(depth),
            5 => self
                .choices
                .pick(&["NIL", "TRUE", "\"X", "#AB#", "<S>"])
                .into(),
            _ => "MIXED[1+REMAINDER(K/3,SIZE MIXED)]".into(),
        }
    }
}
