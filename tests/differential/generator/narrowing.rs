//! Small procedures that test an item, go two ways, come together and test it again. They are
//! called on every sort of item, so that each way has been taken, and then inlined on constants, so
//! that some cannot be. What is learnt on one way must not outlive it.

use super::Generator;

const PRELUDE: &str = "REX = DUO(1, 2); PAL = DUO(3, 4); TOM = SOLO(5); RAW = ALLOCATE(0, 1);
ONE = VECTOR(1); TRIO = VECTOR(1, 2, 3); TWOS = LIST(2, 2); TEXT = <ab>; TABLE = MAKTABLE();
KIND = RECORDTYPE(REX); SLOTS = VECTOR(0, 0); LINK = 0:0; CRATE = DUO(0, 0); PET = TOY = 0;
TRAIL = 0; SWAP = PROC(), VALUE(\"PET) = SLOTS[1] = TOY END;\n";

/// Each is a few items that tests can tell apart only by one sort of fact, and those tests.
/// `@` stands for the item that is tested.
const THEMES: &[(&[&str], &[&str])] = &[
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
            "(NUMBERP(@) AND NZ @)",
            "(NUMBERP(@) AND (PL @ OR NG @))",
        ],
    ),
    (
        &[
            "TWOS", "TEXT", "TABLE", "KIND", "\"X", "NIL", "CAR", "2^70", "SWAP",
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
        let mut text = String::from(PRELUDE);
        let samples = Vec::from_iter((0..5).map(|_| self.themed_item()));
        text += &format!("SAMPLES = PROC(), VECTOR({}) END;\n", samples.join(", "));
        let mut calls = Vec::new();
        for index in 0..PROCEDURES {
            let (steps, last) = (self.narrowing_steps(index, 2), self.narrowing_test());
            let body = match self.choices.below(3) {
                0 => format!("BEGIN(TOY), {steps}, RETURN {last} END"),
                _ => format!("DO {steps}, {last} END"),
            };
            let [x, y] = [(); 2].map(|()| self.themed_item());
            text += &format!("F{index} = PROC(X,Y), {body} END;\n");
            text += &format!("G{index} = PROC(Y), F{index}({x}, Y) : F{index}({y}, {x}) END;\n");
            calls.push(format!("F{index}(XS[J], XS[1+REMAINDER(K+J,5)])"));
            calls.push(format!("(IF K GT 3 THEN G{index}(XS[J]))"));
        }
        let round = format!(
            "  XS = SAMPLES(), FOR J=(1,5) REPEAT PRINT(LIST(TRAIL, {}))",
            calls.join(", ")
        );
        (text, round)
    }

    /// One place makes this choice for items and tests alike, so that a program keeps to few themes.
    fn theme(&mut self) -> (&'static [&'static str], &'static [&'static str]) {
        self.choices.pick(THEMES)
    }

    fn themed_item(&mut self) -> &'static str {
        let (items, _) = self.theme();
        self.choices.pick(items)
    }

    fn narrowing_place(&mut self) -> &'static str {
        self.choices.pick(PLACES)
    }

    fn narrowing_source(&mut self) -> &'static str {
        match self.choices.below(4) {
            0 | 1 => "X",
            2 => self.narrowing_place(),
            _ => self.themed_item(),
        }
    }

    fn narrowing_test(&mut self) -> String {
        let ((_, tests), place) = (self.theme(), self.narrowing_place());
        match self.choices.below(8) {
            7 => format!("EQ({place}, {})", self.narrowing_source()),
            _ => self.choices.pick(tests).replace('@', place),
        }
    }

    /// A store, a branch, and perhaps more. The procedures below `callable` may be called.
    fn narrowing_steps(&mut self, callable: usize, depth: usize) -> String {
        let store = format!("{} = {}", self.narrowing_place(), self.narrowing_source());
        let test = self.narrowing_test();
        let [yes, no] = [(); 2].map(|()| self.narrowing_step(callable, depth - 1));
        let more = self.narrowing_step(callable, depth - 1);
        format!("{store}, (IF {test} THEN {yes} ELSE {no}), {more}")
    }

    fn narrowing_step(&mut self, callable: usize, depth: usize) -> String {
        match self.choices.below(12) {
            4 | 5 => format!("{} = {}", self.narrowing_place(), self.narrowing_source()),
            6 => "SWAP()".into(),
            7 => format!("SLOTS[1+REMAINDER(K,2)] = {}", self.narrowing_source()),
            8 if callable > 0 => format!("F0({}, Y)", self.narrowing_source()),
            9 if depth > 0 => format!("DO {} END", self.narrowing_steps(callable, depth)),
            10 if depth > 0 => format!(
                "(FOR I=(1,2) REPEAT DO {} END)",
                self.narrowing_steps(0, depth)
            ),
            step => format!("TRAIL = LOGAND(TRAIL + {step}, 1023)"),
        }
    }
}
