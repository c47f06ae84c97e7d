//! What breaks the assumptions of compiled code. It may come under any number of hot frames.

use super::{Generator, NUMBERS};

/// None of these changes what keeps a loop or a recursion finite.
const REPLACEMENTS: &[(&str, &str)] = &[
    ("TIMES", "PROC(A,B), OLD_TIMES(A,B)+1 END"),
    ("ABS", "FPROC(L), 2 END"),
    ("DIFFERENCE", "PLUS"),
    ("OR", "AND"),
    ("MAX", "MIN"),
    ("QUOTIENT", "NPROC(L), HD L END"),
    ("PLUS", "PROC(X,Y), OLD_PLUS(X,Y) END"),
    ("CONS", "PROC(A,L), OLD_CONS(A,L) END"),
    ("EQUAL", "PROC(A,B), OLD_EQUAL(B,A) END"),
];

impl Generator {
    /// A statement that does something in one round only.
    pub(super) fn event(&mut self) -> String {
        let index = self.choices.below(self.procedures.len());
        let event = match self.choices.below(15) {
            0..3 => self.store(&format!("P{index}"), &format!("Q{index}")),
            3 => self.store(&format!("P{index}"), &format!("COPY(Q{index})")),
            4 | 5 => {
                let rate = self.late_number();
                self.store("RATE", rate)
            }
            // A call that is running has got past the part that changes.
            6 | 7 if !self.procedures[index].is_recursive => format!(
                "(IF PAIRQ(P{index}) THEN HD TL HD TL TL P{index} = {})",
                self.choices.pick(&["0.5", "\"A", "9", "EXPR C = N END"])
            ),
            8 | 9 => {
                let (name, procedure) = self.choices.pick(REPLACEMENTS);
                self.store(name, procedure)
            }
            12 => format!(
                "VALUE(\"{}) = NPROC(L), 1 END",
                self.choices.pick(&["THROW", "GO", "CATCH", "FINALLY"])
            ),
            10 => format!("USING(\"COMPILE, COMPILE(\"P{index}))"),
            11 => self
                .choices
                .pick(&["ERROR(K)", "UNSET", "HD A", "JUMP()"])
                .into(),
            _ => "RECLAIM()".into(),
        };
        format!("(IF K EQ {} THEN {event})", self.moment())
    }

    /// An assignment, mostly one that a compiler cannot foresee.
    fn store(&mut self, name: &str, value: &str) -> String {
        match self.choices.below(4) {
            0 | 1 => format!("VALUE(\"{name}) = {value}"),
            2 => format!("EVAL(EXPR NOOP {name} = {value} END)"),
            _ => format!("{name} = {value}"),
        }
    }

    /// A number that is computed with a built-in, or a global that seemed constant, rebound.
    pub(super) fn rebinding(&mut self, depth: usize) -> String {
        let (name, value) = match self.choices.one_in(2) {
            true => self.choices.pick(REPLACEMENTS),
            false => ("RATE", self.late_number()),
        };
        let (moment, body) = (self.moment(), self.number(depth));
        match self.choices.one_in(2) {
            true => format!("PROC({name}), {body} END(IF K GE {moment} THEN {value} ELSE 2)"),
            false => format!(
                "(IF K GE {moment} THEN EVAL(EXPR PROC({name}), {body} END({value}) END) ELSE 1)"
            ),
        }
    }

    /// A number that looks at a variable in a way that no compiler can foresee.
    pub(super) fn reflection(&mut self, depth: usize) -> String {
        let name = self.choices.pick(NUMBERS);
        let look = match self.choices.below(7) {
            0 => format!("VALUE(\"{name})"),
            1 => format!("(VALUE(\"{name}) = {})", self.number(depth)),
            2 => format!("EVAL(LIST(\"PLUS, \"{name}, K))"),
            3 => format!("(HD APPLY(MAPX, LIST(LIST(K), PROC(C), C+{name} END)))"),
            4 => format!("DO BREAKUP(\"{name}:\"L, K:L), {name} END"),
            5 => format!("(HD CONSTRUCT(LIST(\"{name})))"),
            _ => format!("BEGIN(), GO LIST(LIST(\"RETURN, \"{name})) END"),
        };
        format!("(IF K GT {} THEN {look} ELSE 1)", self.moment())
    }
}
