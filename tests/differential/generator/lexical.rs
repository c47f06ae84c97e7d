//! Random lexical variables and closures. They have the names of the dynamic variables, which they
//! hide from the code within them but not from its callees.

use super::{Generator, NUMBERS};

impl Generator {
    /// A LET around a number.
    pub(super) fn lexical_scope(&mut self, depth: usize) -> String {
        let bindings = (0..=self.choices.below(3)).map(|_| {
            let name = self.any_variable();
            format!("{name} = {}", self.value_for(name, 1))
        });
        let bindings = Vec::from_iter(bindings).join(", ");
        let statement = match self.choices.below(8) {
            0..3 => self.statement(depth),
            3 | 4 => format!("G = {}", self.lexical_closure(depth)),
            5 => self.loop_with_closure(depth),
            6 => {
                let [first, second] = [(); 2].map(|()| self.choices.pick(NUMBERS));
                format!(
                    "\"({first} . {second}) = {} : CONSTRUCT(\"{first})",
                    self.number(0)
                )
            }
            _ => "USING(\"LET, 0)".into(),
        };
        let value = match self.choices.below(5) {
            0 | 1 => self.number(depth),
            2 => format!("CALL_TWICE({}, K)", self.lexical_closure(depth)),
            3 => format!("COUNT_DOWN({}, 2, K)", self.lexical_closure(depth)),
            _ => format!("{}(K) + {}", self.lexical_closure(depth), self.number(0)),
        };
        self.spend(20);
        format!("LET({bindings}), {statement}, {value} END")
    }

    fn loop_with_closure(&mut self, depth: usize) -> String {
        let (counter, parameter) = (self.fresh("I"), self.choices.pick(NUMBERS));
        let value = self.without_calls(depth);
        let closure = format!("FN({parameter}), {counter} + {value} END");
        format!("LET({counter}), FOR {counter}=(1,2) REPEAT G = {closure} END")
    }

    /// A closure of one number, or a FUNARG.
    pub(super) fn lexical_closure(&mut self, depth: usize) -> String {
        let [parameter, own] = [(); 2].map(|()| self.choices.pick(NUMBERS));
        let value = self.without_calls(depth);
        match self.choices.below(7) {
            0 | 1 => format!("FN({parameter}), {value} END"),
            2 => format!("FN({parameter}), {own} = {value} END"),
            3 => format!("FN({own}), FN({parameter}), {own} = {value} END END(K)"),
            4 => format!("LET({own} = K), FN({parameter}), RETURN {own} + {value} END END"),
            5 => format!("FUNARG(PROC({parameter}), {value} END, \"({own} RATE))"),
            _ => format!("FUNARG(PROC({parameter}), RETURN {own} = {value} END, \"({own}))"),
        }
    }
}
