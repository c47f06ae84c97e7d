//! A random program that ends. It defines some procedures, then calls them often enough to be
//! compiled, and changes what they rely on while they are hot.

use std::fmt::Write;

use crate::choices::Choices;

const ROUNDS: usize = 1400;

/// The most steps that one call of a procedure may take.
const COST_LIMIT: usize = 400;

const START_OF_ROUND: &str = "A=1, B=K, C=2, N=3, INDEX=4, MAX=5, L=LIST(1,K,3), LIST=LIST(K), V[1]=V[2]=V[3]=V[4]=1, W=VECTOR(K,2,3,4,5), R=DUO(K,2), S=DUO(3,4)";

/// A round is run by turns with the last one, which waits meanwhile. Each RESUME comes from under
/// other bindings, of other types.
const SCHEDULER: &str = "\
PAUSE = PROC(X), IF SCHEDULED THEN YIELD(X) ELSE X END; SCHEDULED = WAITING = NIL; SENT = 0;
STEP = PROC(TASK, SCHEDULED), SENT = RESUME(TASK, SENT) END;
SHADOWED = PROC(TASK, A, N, L), STEP(TASK, TRUE) + A END;
SCHEDULE = PROC(TASK), BEGIN(OLDER),
  OLDER = WAITING, WAITING = NIL, STEP(TASK, TRUE),
  WHILE OLDER AND NOT DONEP(OLDER) REPEAT DO
    SHADOWED(OLDER, 0.5, K, LIST(K)), IF NOT DONEP(OLDER) THEN CATCH(1, STEP(OLDER, TRUE)) END,
  IF NOT DONEP(TASK) THEN WAITING = TASK,
  RETURN SENT END END;
";

#[derive(Clone)]
struct Procedure {
    parameters: Vec<&'static str>,
    is_recursive: bool,
}

pub struct Generator {
    pub choices: Choices,
    procedures: Vec<Procedure>,
    /// Those below this may be called, so that there is no unbounded recursion.
    callable: usize,
    costs: Vec<usize>,
    cost: usize,
    names_made: usize,
    /// How often the code being made runs in one call.
    pub repeats: usize,
    pub counters: Vec<String>,
    pub labels: Vec<String>,
    pub may_call: bool,
    pub may_return: bool,
    /// Whether reals and huge integers appear from the start, and not only once the code is hot.
    pub is_awkward: bool,
    /// Whether each round runs in a generator, which `PAUSE` leaves.
    pub has_generators: bool,
}

pub fn generate(mut choices: Choices) -> (String, Choices) {
    let mut generator = Generator {
        is_awkward: choices.one_in(2),
        has_generators: choices.one_in(3),
        choices,
        procedures: Vec::new(),
        callable: 0,
        costs: Vec::new(),
        cost: 0,
        names_made: 0,
        repeats: 1,
        counters: Vec::new(),
        labels: Vec::new(),
        may_call: true,
        may_return: false,
    };
    (generator.program(), generator.choices)
}

impl Generator {
    fn program(&mut self) -> String {
        let mut text = String::from(
            "MIXED = VECTOR(1, 1.0, NIL, \"X, LIST(1), 2^70, <S>, #AB#, VECTOR(1), 1.0E-30, 0);\n",
        );
        text += "V = VECTOR(1,2,3,4,5); G = PROC(A), A+N END; E = EXPR B-1 END; OLD = TIMES;\n";
        text += "RECORD(\"DUO, \"(X Y)); RECORD(\"SOLO, \"(X)); H = MAKTABLE();\n";
        for index in 0..=self.choices.below(5) {
            let parameters = (0..self.choices.below(4))
                .map(|_| self.any_variable())
                .collect();
            self.procedures.push(Procedure {
                parameters,
                is_recursive: self.choices.one_in(4),
            });
            self.costs.push(0);
            let _ = writeln!(text, "{};", self.definition(index));
        }
        let events: String = (0..self.choices.below(3))
            .map(|_| format!("  IF K EQ {} THEN {},\n", self.moment(), self.event()))
            .collect();
        (self.callable, self.cost, self.may_return) = (self.procedures.len(), 0, false);
        let mut work = format!(
            "CATCH(\"OUTER, CATCH(\"INNER, {} + {}))",
            self.call_of(self.callable - 1, 1),
            self.number(2)
        );
        if self.has_generators {
            text += SCHEDULER;
            work = format!("SCHEDULE(GENERATOR(PROC(), {work} END))");
        }
        let round = match self.choices.one_in(4) {
            true => format!("PRINT({work})"),
            false => format!("PRINT(ERRORSET(EXPR {work} END) OR LASTERROR())"),
        };
        let rounds = format!(
            "FOR K=(1,{ROUNDS}) REPEAT DO\n  {START_OF_ROUND},\n{events}  {round},\n  PRINT(LIST(A,B,C,N,INDEX,MAX,HD L,V,W,R,S,SIZE H)) END"
        );
        let _ = match self.choices.one_in(2) {
            true => writeln!(
                text,
                "MAIN = PROC(A,L), BEGIN(K,B,N,W), {rounds} END END;\nMAIN(0,0);"
            ),
            false => writeln!(text, "{rounds};"),
        };
        text + "PRINT(MAPX(\"(A B C N INDEX MAX K), VALUE));\n"
    }

    fn definition(&mut self, index: usize) -> String {
        let Procedure {
            parameters,
            is_recursive,
        } = self.procedures[index].clone();
        (self.callable, self.cost, self.may_return) = (index, 0, true);
        self.repeats = if is_recursive { 4 } else { 1 };
        let depth = 1 + self.choices.below(4);
        let mut body = self.number(depth);
        let mut heading = parameters.join(",");
        if is_recursive {
            let arguments: String = parameters
                .iter()
                .map(|name| format!(", {}", self.value_for(name, 1)))
                .collect();
            let again = format!("P{index}(DEPTH+(-1){arguments})");
            let again = self.choices.pick(&[
                format!("{again} + A"),
                again.clone(),
                format!("CATCH(\"INNER, {again})"),
            ]);
            body = format!("IF DEPTH LE 0 THEN {body} ELSE {again}");
            heading = ["DEPTH"]
                .into_iter()
                .chain(parameters)
                .collect::<Vec<_>>()
                .join(",");
        }
        (self.costs[index], self.repeats) = (self.costs[index].max(self.cost), 1);
        format!("P{index} = PROC({heading}), 0 + {body} END").replace("0 + IF DEPTH", "IF DEPTH")
    }

    /// Something that breaks what compiled code may have assumed.
    fn event(&mut self) -> String {
        let index = self.choices.below(self.procedures.len());
        match self.choices.below(9) {
            0..3 => self.definition(index),
            3 => format!("VALUE(\"P{index}) = COPY(P{index})"),
            4 if !self.procedures[index].is_recursive => format!(
                "HD TL HD TL TL P{index} = {}",
                self.choices.pick(&["0.5", "\"A", "9"])
            ),
            5 => self
                .choices
                .pick(&[
                    "TIMES = PROC(A,B), OLD(A,B)+1 END",
                    "ABS = FPROC(L), 2 END",
                    "VALUE(\"DIFFERENCE) = PLUS",
                    "VALUE(\"OR) = AND",
                ])
                .into(),
            6 => format!("COMPILE(\"P{index})"),
            _ => "RECLAIM()".into(),
        }
    }

    /// A round at which to change something: mostly one by which the code is hot.
    pub fn moment(&mut self) -> usize {
        self.choices.pick(&[1200, 700, 1100, 1300, 3, 1390])
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names_made += 1;
        format!("{stem}{}", self.names_made)
    }

    pub fn spend(&mut self, steps: usize) {
        self.cost += steps * self.repeats;
    }

    /// A number for a procedure or a form that will be run from anywhere, so it calls nothing.
    pub fn without_calls(&mut self, depth: usize) -> String {
        let outer = (
            self.callable,
            self.may_call,
            self.may_return,
            std::mem::take(&mut self.labels),
            std::mem::take(&mut self.counters),
        );
        (self.callable, self.may_call, self.may_return) = (0, false, false);
        let text = self.number(depth.min(2));
        (
            self.callable,
            self.may_call,
            self.may_return,
            self.labels,
            self.counters,
        ) = outer;
        text
    }

    pub fn call(&mut self, depth: usize) -> String {
        let index = self.choices.below(self.callable.max(1));
        if index >= self.callable || self.cost + self.costs[index] * self.repeats > COST_LIMIT {
            return self.number(depth);
        }
        self.call_of(index, depth)
    }

    fn call_of(&mut self, index: usize, depth: usize) -> String {
        self.spend(self.costs[index]);
        let Procedure {
            parameters,
            is_recursive,
        } = self.procedures[index].clone();
        let depth_argument = is_recursive.then(|| "REMAINDER(K,4)".to_owned());
        let arguments: Vec<String> = depth_argument
            .into_iter()
            .chain(parameters.iter().map(|name| self.value_for(name, depth)))
            .collect();
        format!("P{index}({})", arguments.join(", "))
    }
}
