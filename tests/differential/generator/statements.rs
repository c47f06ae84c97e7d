//! Random statements: assignments, loops, blocks and transfers.

use super::{Generator, LISTS, TEXTS, VECTORS};

/// The second is a list, which a collection moves.
const TAGS: &[&str] = &["\"INNER", "MARK"];

impl Generator {
    fn assignment(&mut self, name: &str, depth: usize) -> String {
        format!("{name} = {}", self.value_for(name, depth))
    }

    pub(super) fn statement(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        match self.choices.below(if depth == 0 { 9 } else { 26 }) {
            0..4 => {
                let name = self.any_variable();
                self.assignment(name, depth)
            }
            4 | 5 => format!(
                "{}[{}] = {}",
                self.choices.pick(VECTORS),
                self.index(below),
                self.number(depth)
            ),
            6 => format!("HD {} = {}", self.choices.pick(LISTS), self.number(depth)),
            7 => format!("{} = LIST({}, K)", self.keeper(), self.number(depth)),
            8 => self.event(),
            19 => format!("(IF {} THEN {})", self.test(below), self.statement(below)),
            20 => format!("UNLESS({}, {})", self.test(below), self.statement(below)),
            21 => format!("SEEN[{}] = {}", self.list(below), self.number(below)),
            22 => format!(
                "SUBSTR({}, 2, {}) = {}",
                self.choices.pick(TEXTS),
                self.choices.below(2),
                self.choices.pick(&["<b>", "<ab>"])
            ),
            23 if !self.scope.labels.is_empty() => {
                let label = self.choices.pick(&self.scope.labels);
                format!("(IF K GT {} THEN {label} = TL {label})", self.moment())
            }
            24 => format!(
                "(IF {} THEN {} ELSE {})",
                self.test(below),
                self.statement(below),
                self.statement(below)
            ),
            9..12 => self.repetition(below),
            12 | 13 | 25 => format!("(IF {} THEN {})", self.test(below), self.transfer(below)),
            14 => format!("FINALLY({}, {})", self.number(below), self.statement(0)),
            15 | 16 => format!("{} = {}", self.field(below), self.number(below)),
            17 => format!("H[{}] = {}", self.key(below), self.number(below)),
            _ => format!("TL L = LIST({})", self.number(below)),
        }
    }

    fn repetition(&mut self, depth: usize) -> String {
        let counter = self.fresh("I");
        let outer = self.repeats;
        self.repeats *= 4;
        self.scope.counters.push(counter.clone());
        let body = format!(
            "DO {}, {} END",
            self.statement(depth),
            self.statement(depth)
        );
        self.scope.counters.pop();
        self.repeats = outer;
        let label = self.fresh("AGAIN");
        let range = self.choices.pick(&[
            "1,3",
            "4,1,-1",
            "1,REMAINDER(K,5)",
            "1,4,1+REMAINDER(K,2)",
            "2,1",
        ]);
        match self.choices.below(5) {
            0 | 1 => format!("BEGIN({counter}), FOR {counter}=({range}) REPEAT {body} END"),
            2 => format!("(FOR {counter}=({range}) REPEAT {body})"),
            3 => format!("DO {counter}=0, WHILE ({counter}={counter}+1) LT 4 REPEAT {body} END"),
            _ => format!(
                "BEGIN({counter}), {counter}=1, {label}, {body}, IF ({counter}={counter}+1) LT 4 THEN GO {label} END"
            ),
        }
    }

    fn transfer(&mut self, depth: usize) -> String {
        match self.choices.below(8) {
            0..3 if !self.scope.labels.is_empty() => {
                let label = self.choices.pick(&self.scope.labels);
                let ways = [
                    format!("GO {label}"),
                    format!("GO TL {label}"),
                    format!("EVAL(EXPR GO {label} END)"),
                    format!("JUMP({label})"),
                    format!("DO TO = {label}, GO TO END"),
                ];
                ways[self.choices.below(7).saturating_sub(2)].clone()
            }
            3 | 4 if self.scope.may_return => format!("RETURN {}", self.number(depth)),
            5 if self.scope.may_return => "EVAL(EXPR RETURN A END)".into(),
            _ => format!("THROW({}, {})", self.choices.pick(TAGS), self.number(depth)),
        }
    }

    /// A block whose value is a number. Its one label lies ahead of every GO to it.
    pub(super) fn block(&mut self, depth: usize) -> String {
        if self.is_lexical && self.choices.one_in(2) {
            return self.lexical_scope(depth);
        }
        let name = self.any_variable();
        let (outer, label) = (self.value_for(name, 1), self.fresh("SKIP"));
        let could_return = std::mem::replace(&mut self.scope.may_return, true);
        self.scope.labels.push(label.clone());
        let first: Vec<String> = (0..=self.choices.below(3))
            .map(|_| self.statement(depth))
            .collect();
        self.scope.labels.pop();
        let (second, value) = (self.statement(0), self.number(depth));
        self.scope.may_return = could_return;
        format!(
            "DO U = {outer}, BEGIN({name}), {name} = U, {}, {label}, {second}, RETURN {value} END END",
            first.join(", ")
        )
    }

    pub(super) fn catch(&mut self, depth: usize) -> String {
        format!(
            "CATCH({}, DO {}, {} END)",
            self.choices.pick(TAGS),
            self.statement(depth),
            self.number(depth)
        )
    }
}
