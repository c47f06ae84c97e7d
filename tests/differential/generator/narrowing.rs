//! Small procedures that test an item, go two ways, come together and test it again. They are
//! called on every sort of item, so that each way has been taken, and then inlined on constants, so
//! that some cannot be. What is learnt on one way must not outlive it.

use super::{Choices, Generator};

const PRELUDE: &str = "REX = DUO(1, 2); PAL = DUO(3, 4); TOM = SOLO(5); RAW = ALLOCATE(0, 1);
ONE = VECTOR(1); TRIO = VECTOR(1, 2, 3); TWOS = LIST(2, 2); TEXT = <ab>; TABLE = MAKTABLE();
KIND = RECORDTYPE(REX); SLOTS = VECTOR(0, 0); LINK = 0:0; CRATE = DUO(0, 0); PET = TOY = 0;
TRAIL = 0; SWAP = PROC(), VALUE(\"PET) = SLOTS[1] = TOY END;\n";

/// A few items that differ in one sort of fact, and tests that tell them apart. `@` stands for the
/// item that is tested.
type Theme = (&'static [&'static str], &'static [&'static str]);

const THEMES: &[Theme] = &[
    (
        &["REX", "TOM", "PAL", "RAW", "NIL", "SOLO(K)"],
        &[
            "DUOQ(@)",
            "SOLOQ(@)",
            "RECORDQ(@, KIND)",
            "(DUOQ(@) AND DUO_Y(@) GT 2)",
        ],
    ),
    (
        &["ONE", "TRIO", "NIL", "VECTOR(K, 2)", "MAKVECTOR(0)"],
        &[
            "BREAKUP(\"[U], @)",
            "BREAKUP(\"[U U U], @)",
            "(VECTQ(@) AND SIZE @ GE 2 AND @[2])",
            "(VECTQ(@) AND SIZE @ GT 0 AND @[1+REMAINDER(K, SIZE @)])",
        ],
    ),
    (
        &[
            "0",
            "5",
            "(-1)",
            "4611686018427387903",
            "K",
            "0.5",
            "1.0E-30",
            "NIL",
        ],
        &[
            "(NUMBERP(@) AND @ LT 1)",
            "(NUMBERP(@) AND @ GE 5)",
            "(NUMBERP(@) AND (@ = @ + 1) GT 0)",
            "(NUMBERP(@) AND @ * 0.5 LT K)",
            "(@ EQ 5)",
            "(NUMBERP(@) AND (@ = @ * 0.5) AND 0:0 AND @ EQ Y)",
            "(NUMBERP(@) AND NZ @)",
            "(NUMBERP(@) AND (PL @ OR NG @))",
        ],
    ),
    (
        &[
            "TWOS", "TEXT", "TABLE", "KIND", "\"X", "NIL", "CAR", "2^70", "GENSYM()", "SWAP",
        ],
        &["PAIRQ(@)", "IDQ(@)", "ATOM(@)", "@", "(PAIRQ(@) AND HD @)"],
    ),
    (
        &["TEXT", "<abc>", "<>", "TABLE", "#AB#", "0"],
        &[
            "(STRQ(@) AND SIZE @ GT 1 AND SUBSTR(@, 1, 2) EQ TEXT)",
            "(SUBSTR(<abc>, 1, 2) EQ @)",
            "HASKEY(TABLE, @)",
            "(TABLE[0] = HASKEY(TABLE, @) AND DELKEY(TABLE, 0))",
        ],
    ),
];

/// Parameters, variables in their cells, and slots.
const PLACES: &[&str] = &[
    "X",
    "X",
    "Y",
    "PET",
    "PET",
    "TOY",
    "SLOTS[1]",
    "(HD LINK)",
    "DUO_X(CRATE)",
];

const PROCEDURES: usize = 2;

impl Generator {
    /// The definitions, and the statements of a round.
    pub(super) fn narrowing_program(&mut self) -> (String, String) {
        // Records have the most ways to be alike and yet differ, so they come up most.
        let theme = THEMES[self.choices.below(THEMES.len() + 2).saturating_sub(2)];
        let choices = &mut self.choices;
        Narrower { choices, theme }.program()
    }
}

struct Narrower<'a> {
    choices: &'a mut Choices,
    theme: Theme,
}

impl Narrower<'_> {
    fn program(&mut self) -> (String, String) {
        let mut text = String::from(PRELUDE);
        let samples = Vec::from_iter((0..5).map(|_| self.item()));
        text += &format!("SAMPLES = PROC(), VECTOR({}) END;\n", samples.join(", "));
        let mut calls = Vec::new();
        for index in 0..PROCEDURES {
            let place = self.choices.pick(PLACES);
            let (steps, last) = (self.steps(place, index > 0, 1), self.test(place));
            let body = match self.choices.one_in(4) {
                true => format!("BEGIN(TOY), {steps}, RETURN {last} END"),
                false => format!("DO {steps}, {last} END"),
            };
            let [x, y] = [(); 2].map(|()| self.item());
            text += &format!("F{index} = PROC(X,Y), {body} END;\n");
            text += &format!("G{index} = PROC(Y), F{index}({x}, Y) : F{index}({y}, {x}) END;\n");
            calls.push(format!("F{index}(XS[J], XS[1+REMAINDER(K+J,5)])"));
            calls.push(format!("(IF K GT 3 THEN G{index}(XS[J]))"));
        }
        let calls = calls.join(", ");
        let round = format!("  XS = SAMPLES(), FOR J=(1,5) REPEAT PRINT(LIST(TRAIL, {calls}))");
        (text, round)
    }

    fn theme(&mut self) -> Theme {
        match self.choices.one_in(8) {
            true => self.choices.pick(THEMES),
            false => self.theme,
        }
    }

    fn item(&mut self) -> &'static str {
        let (items, _) = self.theme();
        self.choices.pick(items)
    }

    /// Mostly the one that the procedure is about.
    fn place(&mut self, usual: &'static str) -> &'static str {
        match self.choices.one_in(4) {
            true => self.choices.pick(PLACES),
            false => usual,
        }
    }

    fn source(&mut self) -> &'static str {
        match self.choices.below(4) {
            0 | 1 => "X",
            2 => self.choices.pick(PLACES),
            _ => self.item(),
        }
    }

    fn test(&mut self, usual: &'static str) -> String {
        let ((_, tests), place) = (self.theme(), self.place(usual));
        match self.choices.one_in(8) {
            true => format!("EQ({place}, {})", self.source()),
            false => self.choices.pick(tests).replace('@', place),
        }
    }

    /// A store, a branch, and perhaps more. Only if it `may_call` does it call F0.
    fn steps(&mut self, place: &'static str, may_call: bool, depth: usize) -> String {
        let (source, test) = (self.source(), self.test(place));
        let [yes, no, more] = [(); 3].map(|()| self.step(place, may_call, depth));
        let branch = match self.choices.below(8) {
            6 => format!("CATCH(1, DO IF {test} THEN THROW(1, {yes}), {no} END)"),
            7 => format!("BEGIN(), EVAL(EXPR IF {test} THEN RETURN {yes} END), {no} END"),
            _ => format!("(IF {test} THEN {yes} ELSE {no})"),
        };
        format!("{place} = {source}, {branch}, {more}")
    }

    fn step(&mut self, place: &'static str, may_call: bool, depth: usize) -> String {
        match self.choices.below(14) {
            4 | 5 => format!("{} = {}", self.place(place), self.source()),
            6 => "SWAP()".into(),
            7 => format!("SLOTS[1+REMAINDER(K,2)] = {}", self.source()),
            8 if may_call => format!("F0({}, Y)", self.source()),
            9 if depth > 0 => format!("DO {} END", self.steps(place, may_call, 0)),
            10 if depth > 0 => format!(
                "(FOR I=(1,2) REPEAT DO {} END)",
                self.steps(place, false, 0)
            ),
            step => format!("TRAIL = LOGAND(TRAIL + {step}, 1023)"),
        }
    }
}
