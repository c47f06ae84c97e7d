//! Random lists, vectors, records and strings, and the long-lived places that hold them.

use super::{Generator, LISTS, NUMBERS, RECORDS, TEXTS, VECTORS};

impl Generator {
    pub(super) fn list(&mut self, depth: usize) -> String {
        let name = self.choices.pick(LISTS);
        match self.choices.below(if depth == 0 { 3 } else { 10 }) {
            0 | 1 => name.into(),
            2 => format!("({})", self.keeper()),
            6 => self.mapping(depth - 1),
            7 => format!("({} : {})", self.number(depth - 1), self.list(depth - 1)),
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

    fn mapping(&mut self, depth: usize) -> String {
        let list = format!("LIST(K, HD {})", self.list(depth));
        self.repeats *= 2;
        let procedure = match self.choices.below(3) {
            0 if self.scope.may_call => "G".into(),
            _ => format!(
                "PROC({}), {} END",
                self.choices.pick(NUMBERS),
                self.number(depth)
            ),
        };
        self.repeats /= 2;
        format!("MAPX({list}, {procedure})")
    }

    /// A place that holds a list, in something that is soon old. A store there needs the barrier.
    pub(super) fn keeper(&mut self) -> &'static str {
        self.choices.pick(&[
            "KEEP[1]",
            "KEEP[1+REMAINDER(K,3)]",
            "HD CHAIN",
            "TL CHAIN",
            "DUO_X(BOX)",
            "SHELF[1]",
            "\"SHELF PROP \"TOP",
        ])
    }

    pub(super) fn text(&mut self, depth: usize) -> String {
        let name = self.choices.pick(TEXTS);
        match self.choices.below(if depth == 0 { 1 } else { 4 }) {
            0 | 1 => name.into(),
            2 => format!("(<ab> & {})", self.number(depth - 1)),
            _ => format!("(SUBSTR({name}, {}, 2) & <ba>)", self.index(depth - 1)),
        }
    }

    pub(super) fn vector(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 1 } else { 5 }) {
            0 => self.choices.pick(VECTORS).into(),
            3 => format!("(IF K EQ {} THEN VECTOR(1, 2) ELSE V)", self.moment()),
            2 => format!("CONSTRUCT(\"[{} 2 K 4 A])", self.choices.pick(NUMBERS)),
            1 => format!("VECTOR({}, 2, {}, K, 5)", self.number(depth - 1), self.number(0)),
            _ => "BEGIN(U,J), U = MAKVECTOR(5+REMAINDER(K,3)), FOR J=(SIZE U,1,-1) REPEAT U[J] = A, RETURN U END".into(),
        }
    }

    pub(super) fn record(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 1 } else { 8 }) {
            0..4 => self.choices.pick(RECORDS).into(),
            4..7 => format!("DUO({}, {})", self.number(depth - 1), self.number(0)),
            _ => format!("(IF K EQ {} THEN SOLO(1) ELSE R)", self.moment()),
        }
    }

    pub(super) fn field(&mut self, depth: usize) -> String {
        format!(
            "DUO_{}({})",
            self.choices.pick(&["X", "Y"]),
            self.record(depth)
        )
    }

    pub(super) fn key(&mut self, depth: usize) -> String {
        match self.choices.below(4) {
            0 => "MIXED[1+REMAINDER(K,SIZE MIXED)]".into(),
            _ => format!("REMAINDER({}, 9)", self.number(depth)),
        }
    }
}
