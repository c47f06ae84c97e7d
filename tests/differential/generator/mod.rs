//! A random program that ends. It defines some procedures, then calls them in rounds, often enough
//! to be compiled, and changes what they rely on while they are hot.
//!
//! In most, each name keeps to one type, so that they run without error, but procedures, blocks and
//! the top level all share the same few names. `untyped`, `control` and `narrowing` make the
//! other kinds.

mod choices;
mod conditions;
mod control;
mod data;
mod events;
mod lexical;
mod narrowing;
mod numbers;
mod procedures;
mod statements;
mod untyped;

pub use choices::{Choices, shrink};
use numbers::Climate;
use procedures::Procedure;

/// Some are the names of built-ins.
const NUMBERS: &[&str] = &["A", "B", "C", "N", "INDEX", "MAX"];
const LISTS: &[&str] = &["L", "LIST"];
const VECTORS: &[&str] = &["V", "W"];
const RECORDS: &[&str] = &["R", "S"];
const TEXTS: &[&str] = &["WORD", "STRING"];

/// Enough for code to get hot, more than once, under `--hot-after`.
const ROUNDS: usize = 40;

/// A long program has this many times the rounds, which is enough for the usual thresholds.
const LONG: usize = 35;

const END_OF_ROUND: &str = "PRINT(LIST(A,B,C,N,INDEX,MAX,HD L,V,W,R,S,WORD))";

const ENDING: &str = "PRINT(MAPX(\"(A B C N INDEX MAX K L LIST V W R S WORD STRING RATE), VALUE));
PRINT(LIST(KEEP[1], KEEP[2], KEEP[3], CHAIN, BOX, SHELF, PROPL(\"SHELF), H, SEEN));
MAPX(KEYS(USES), PROC(FEATURE), DISPLAY(<covered >, FEATURE, <: >, USES[FEATURE]) END);\n";

pub struct Program {
    pub text: String,
    pub rounds: usize,
    /// Whether a procedure may end by calling itself.
    pub has_tail_calls: bool,
    pub choices: Vec<u32>,
}

impl Program {
    pub fn is_long(&self) -> bool {
        self.rounds > ROUNDS
    }
}

struct Generator {
    choices: Choices,
    /// The rounds, and the moments among them, are multiplied by this.
    scale: usize,
    /// The numbers that there are from the start, and not only once the code is hot.
    climate: Climate,
    /// Whether each round runs in a generator, which `PAUSE` leaves.
    has_generators: bool,
    /// Whether there is an overlay, which `ABROAD` calls and which calls back.
    has_overlay: bool,
    /// Whether it uses LET and FN too.
    is_lexical: bool,
    procedures: Vec<Procedure>,
    names_made: usize,
    /// The most steps that the code made so far takes, in one call of its procedure.
    cost: usize,
    /// How often the code being made runs in one call.
    repeats: usize,
    scope: Scope,
}

/// What the code being made may use.
#[derive(Default)]
struct Scope {
    /// The procedures below this may be called, so that there is no unbounded recursion.
    callable: usize,
    /// Whether G and E may be.
    may_call: bool,
    may_return: bool,
    counters: Vec<String>,
    labels: Vec<String>,
}

pub fn generate(mut choices: Choices) -> Program {
    let percentile = choices.below(100);
    let mut generator = Generator {
        scale: if percentile == 99 { LONG } else { 1 },
        is_lexical: percentile % 3 == 2,
        climate: choices.pick(Climate::ALL),
        has_generators: choices.one_in(3),
        has_overlay: choices.one_in(8),
        choices,
        procedures: Vec::new(),
        names_made: 0,
        cost: 0,
        repeats: 1,
        scope: Scope::default(),
    };
    Program {
        text: generator.program(),
        rounds: ROUNDS * generator.scale,
        has_tail_calls: generator.procedures.iter().any(|it| it.is_recursive),
        choices: generator.choices.made,
    }
}

impl Generator {
    fn program(&mut self) -> String {
        let mut text = String::from(include_str!("prelude.balm"));
        if self.is_lexical {
            text += include_str!("lexical.balm");
        }
        if self.has_generators {
            text += include_str!("scheduler.balm");
        }
        if self.scale == 1 && self.choices.one_in(100) {
            // It is now too large to be moved.
            text += "KEEP = CONCATV(KEEP, MAKVECTOR(66000));\n";
        }
        let kinds = if self.is_lexical { 7 } else { 11 };
        let (procedures, round) = match self.choices.below(kinds) {
            8.. => self.narrowing_program(),
            7 => (self.untyped_procedure(), untyped::ROUND.into()),
            5 | 6 if !self.is_lexical => (self.control_procedures(), control::ROUND.into()),
            _ => {
                let count = 1 + self.choices.below(3);
                let procedures = (0..count).map(|_| self.new_procedure());
                (
                    String::from_iter(procedures) + &self.overlay(),
                    self.round(),
                )
            }
        };
        text += &procedures;
        let operands = self.choices.pick(&["1, 2", "1, 0.5", "0.5, 1", "0.5, 0.5"]);
        text += &format!("FOR K=(1,3) REPEAT ADD({operands}) + OVER({operands});\n");
        let start = self.start_of_round();
        let rounds = format!(
            "FOR K=(1,{}) REPEAT DO\n  {start},\n{round},\n  {END_OF_ROUND} END",
            ROUNDS * self.scale
        );
        text += &match self.choices.one_in(2) {
            true => format!("MAIN = PROC(A,L), BEGIN(K,B,N,W), {rounds} END END;\nMAIN(0,0);\n"),
            false => format!("{rounds};\n"),
        };
        text + ENDING
    }

    fn overlay(&mut self) -> String {
        match self.has_overlay {
            true => format!(
                "{}HOME = {};\n",
                include_str!("overlay.balm"),
                self.closure(2)
            ),
            false => String::new(),
        }
    }

    /// Gives every variable a fresh value, which it may share with another.
    fn start_of_round(&mut self) -> String {
        let numbers = NUMBERS
            .iter()
            .map(|name| format!("{name}={}, ", self.first_number()));
        let numbers = String::from_iter(numbers);
        let element = self.first_number();
        let [list, vector, record] = [
            ["LIST(K)", "L"],
            ["VECTOR(K,2,3,4,5)", "V"],
            ["DUO(3,4)", "R"],
        ]
        .map(|values| self.choices.pick(&values));
        format!(
            "{numbers}L=LIST(1,K,3), LIST={list}, V[1]=V[2]=V[3]=V[4]={element}, W={vector}, R=DUO(K,2), \
            S={record}, WORD=STRING=<ab>&K, MARK=LIST(K)"
        )
    }

    fn round(&mut self) -> String {
        let callable = self.procedures.len();
        self.cost = 0;
        self.scope = Scope {
            callable,
            may_call: true,
            ..Scope::default()
        };
        let events: String = (0..self.choices.below(3))
            .map(|_| format!("  {},\n", self.event()))
            .collect();
        let sum = format!("{} + {}", self.call_of(callable - 1, 1), self.number(1));
        let mut work = format!("CATCH(MARK, CATCH(\"INNER, {sum}))");
        if self.has_generators {
            work = format!("SCHEDULE(GENERATOR(PROC(), {work} END))");
        }
        if !self.choices.one_in(5) {
            work = format!("ERRORSET(EXPR {work} END) OR LASTERROR()");
        }
        format!("{events}  PRINT({work})")
    }

    /// A round at which to change something: mostly one by which the code is hot.
    fn moment(&mut self) -> usize {
        self.choices.pick(&[30, 20, 14, 25, 35, 39, 2, 9]) * self.scale
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names_made += 1;
        format!("{stem}{}", self.names_made)
    }

    fn spend(&mut self, steps: usize) {
        self.cost += steps * self.repeats;
    }

    /// A number for a procedure or a form that will be run from anywhere, so it calls nothing.
    fn without_calls(&mut self, depth: usize) -> String {
        let outer = std::mem::take(&mut self.scope);
        let text = self.number(depth.min(2));
        self.scope = outer;
        text
    }

    /// An expression of the type that `name` keeps to.
    fn value_for(&mut self, name: &str, depth: usize) -> String {
        match name {
            "G" => self.closure(depth),
            "E" => format!("EXPR {} END", self.without_calls(depth)),
            _ if LISTS.contains(&name) => self.list(depth),
            _ if VECTORS.contains(&name) => self.vector(depth),
            _ if RECORDS.contains(&name) => self.record(depth),
            _ if TEXTS.contains(&name) => self.text(depth),
            _ => self.number(depth),
        }
    }

    fn any_variable(&mut self) -> &'static str {
        match self.choices.below(14) {
            0..7 => self.choices.pick(NUMBERS),
            7 | 8 => self.choices.pick(LISTS),
            9 => self.choices.pick(VECTORS),
            10 => self.choices.pick(RECORDS),
            11 => self.choices.pick(TEXTS),
            _ => self.choices.pick(&["G", "E"]),
        }
    }
}
