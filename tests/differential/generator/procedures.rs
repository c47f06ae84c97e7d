//! Random procedures, and calls of them.

use super::{Generator, NUMBERS, Scope};

/// The most steps that one call of a procedure may take.
const COST_LIMIT: usize = 400;

/// The Nth is called PN. It has a second version, QN, which may come to replace it.
#[derive(Clone)]
pub struct Procedure {
    parameters: Vec<&'static str>,
    /// If so, it has a first parameter DEPTH. If not, its body is `0 + ...`.
    pub is_recursive: bool,
    cost: usize,
}

impl Generator {
    pub(super) fn new_procedure(&mut self) -> String {
        let index = self.procedures.len();
        let parameters = (0..self.choices.below(4)).map(|_| self.any_variable());
        let procedure = Procedure {
            parameters: parameters.collect(),
            is_recursive: self.choices.one_in(4),
            cost: 0,
        };
        self.procedures.push(procedure);
        let [first, second] = [3, 1].map(|least_depth| self.version(index, least_depth));
        format!("P{index} = {first};\nQ{index} = {second};\n")
    }

    fn version(&mut self, index: usize, least_depth: usize) -> String {
        let mut procedure = self.procedures[index].clone();
        self.scope = Scope {
            callable: index,
            may_call: true,
            may_return: true,
            ..Scope::default()
        };
        (self.cost, self.repeats) = (0, if procedure.is_recursive { 4 } else { 1 });
        let depth = least_depth + self.choices.below(2);
        let mut body = match self.choices.below(3) {
            0 | 1 if self.is_lexical => format!("0 + {}", self.lexical_scope(depth)),
            0 => format!("0 + {}", self.number(depth)),
            1 => format!("0 + ({} + {})", self.call(0), self.number(depth)),
            _ => format!(
                "0 + ({} + {} + {})",
                self.number(depth),
                self.call(0),
                self.number(0)
            ),
        };
        if procedure.is_recursive {
            let arguments = self.arguments(&procedure, "DEPTH+(-1)", 1);
            let again = format!("P{index}({arguments})");
            let again = match self.choices.below(8) {
                0 => format!("{again} + A"),
                3 => format!("{} = {again}", self.choices.pick(NUMBERS)),
                4 => format!(
                    "BEGIN({}), RETURN {again} END",
                    self.choices.pick(&["", "U"])
                ),
                5 => format!("({} AND {again} OR RETURN 0)", self.test(0)),
                1 => format!("CATCH(\"INNER, {again})"),
                6 if self.is_lexical => format!("LET(DEPTH = DEPTH), {again} END"),
                2 => format!("Q{index}({arguments})"),
                _ => again,
            };
            body = format!("IF DEPTH LE 0 THEN {body} ELSE {again}");
            procedure.parameters.insert(0, "DEPTH");
        }
        self.procedures[index].cost = procedure.cost.max(self.cost);
        self.repeats = 1;
        format!("PROC({}), {body} END", procedure.parameters.join(","))
    }

    fn arguments(&mut self, procedure: &Procedure, levels: &str, depth: usize) -> String {
        let first = procedure.is_recursive.then(|| levels.to_owned());
        let others = (procedure.parameters.iter()).map(|name| self.value_for(name, depth));
        Vec::from_iter(first.into_iter().chain(others)).join(", ")
    }

    pub(super) fn call(&mut self, depth: usize) -> String {
        let index = self.choices.below(self.scope.callable.max(1));
        let is_affordable = index < self.scope.callable
            && self.cost + self.procedures[index].cost * self.repeats <= COST_LIMIT;
        match is_affordable {
            true => self.call_of(index, depth),
            false => self.number(depth),
        }
    }

    pub(super) fn call_of(&mut self, index: usize, depth: usize) -> String {
        let procedure = self.procedures[index].clone();
        self.spend(procedure.cost);
        let arguments = self.arguments(&procedure, "REMAINDER(K,4)", depth);
        match self.choices.below(12) {
            9 => format!("APPLY(P{index}, LIST({arguments}))"),
            10 => format!(
                "(IF {} THEN P{index} ELSE Q{index})({arguments})",
                self.test(0)
            ),
            _ => format!("P{index}({arguments})"),
        }
    }

    /// A procedure of one number.
    pub(super) fn closure(&mut self, depth: usize) -> String {
        let parameter = self.choices.pick(NUMBERS);
        match self.choices.below(12) {
            0..6 if self.is_lexical => self.lexical_closure(depth),
            7 => "PROC(G), USING(\"COMPILE, COMPILE(\"G)) END(PROC(C), C*N END)".into(),
            6 | 11 => {
                let (own, step) = (self.choices.pick(NUMBERS), self.without_calls(depth));
                let procedure = format!("PROC({parameter}), {own} = {step} END");
                format!("USING(\"FUNARG, FUNARG({procedure}, \"({own})))")
            }
            8 => "ABS".into(),
            9 => format!("NPROC(L), HD L + {} END", self.without_calls(depth)),
            10 => format!("FPROC(L), {} END", self.choices.pick(&["3", "A", "N+1"])),
            _ => format!("PROC({parameter}), {} END", self.without_calls(depth)),
        }
    }
}
