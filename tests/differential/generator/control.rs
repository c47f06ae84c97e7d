//! Procedures written in XLISP, with every kind of transfer and no care for sense. Labels are
//! passed around and outlive their blocks, generators are left and resumed anywhere, and some forms
//! are malformed. Each call, jump and turn burns fuel, so it all ends.

use super::Generator;

pub const ROUND: &str = "  LEFT = 40, X = Y = K, L1 = L2 = NIL,
  PRINT(ERRORSET(EXPR CATCH(1, CATCH(2, RESUME(GENERATOR(F0, K)))) END) OR LASTERROR()),
  PRINT(ERRORSET(EXPR BEGIN(), RETURN CATCH(2, F1(K)) END END) OR LASTERROR()), PRINT(TRAIL)";

const HELPERS: &str = "FUEL = PROC(), IF (LEFT = LEFT-1) LT 0 THEN ERROR(\"EMPTY) END;
NOTE = PROC(SEEN), DO TRAIL = REMAINDER(TRAIL*31 + HASH(SEEN), 1000003), SEEN END END;
TRAIL = 0; TASK = GENERATOR(LIST);\n";

/// Z has no global value, and LAST is a built-in.
const VARIABLES: &[&str] = &["X", "Y", "L1", "L2", "Z", "LAST"];
const LABELS: &[&str] = &["L1", "L2"];

const MALFORMED: &[&str] = &[
    "(SETQ 1 2)",
    "(COND (NIL 1) 5)",
    "(PROG (X 3) 1)",
    "(QUOTE)",
    "(NOTE . X)",
    "(GO)",
    "(K 1)",
    "(NOTE 1 2)",
    "(FORLOOP 1 1 2 1 X)",
];

impl Generator {
    pub(super) fn control_procedures(&mut self) -> String {
        let definitions = (0..3).map(|index| {
            let kind = self
                .choices
                .pick(&["LAMBDA", "LAMBDA", "LAMBDA", "FLAMBDA", "NLAMBDA"]);
            format!("F{index} = \"{};\n", self.lambda(kind, 4))
        });
        String::from(HELPERS) + &String::from_iter(definitions)
    }

    fn lambda(&mut self, kind: &str, depth: usize) -> String {
        let parameter = self.choices.pick(VARIABLES);
        let body = match self.choices.one_in(2) {
            true => self.prog(depth),
            false => self.form(depth),
        };
        format!("({kind} ({parameter}) {body})")
    }

    fn prog(&mut self, depth: usize) -> String {
        let variable = self.choices.pick(&["", "X", "Y", "Z", "L1"]);
        let statements = (0..2 + self.choices.below(4)).map(|_| match self.choices.below(6) {
            0..3 => self.form(depth.saturating_sub(1)),
            3 => format!("(ERRORSET (QUOTE {}))", self.form(depth.saturating_sub(1))),
            _ => self.choices.pick(LABELS).into(),
        });
        format!(
            "(PROG ({variable}) {})",
            Vec::from_iter(statements).join(" ")
        )
    }

    fn form(&mut self, depth: usize) -> String {
        let name = self.choices.pick(VARIABLES);
        if depth == 0 {
            return self
                .choices
                .pick(&["K", "1", "NIL", "X", "Y", "(NOTE K)", name])
                .into();
        }
        let below = self.choices.below(depth);
        let a = self.form(depth - 1);
        match self.choices.below(24) {
            0 | 1 => format!("(NOTE {a})"),
            2 => format!("(SETQ {name} {a})"),
            3 | 4 => format!("(PROGN {a} {})", self.prog(below)),
            5 => format!(
                "({} {a} {})",
                self.choices.pick(&["AND", "OR", "CONS"]),
                self.form(below)
            ),
            6 => format!("(COND ({} {a}) ({}))", self.sometimes(), self.form(below)),
            7..11 => format!(
                "(COND ({} {}) (TRUE {a}))",
                self.sometimes(),
                self.departure(below)
            ),
            11 => format!("(CATCH {} {a})", self.choices.pick(&["1", "2"])),
            12 => format!("(FINALLY {a} {})", self.form(below)),
            13 => format!("({} (QUOTE {a}))", self.choices.pick(&["EVAL", "ERRORSET"])),
            14 => format!("(PROGN {a} (AND (PAIRQ {name}) (NOT (FUEL)) (EVAL (CAR {name}))))"),
            15..18 => format!("(PROGN (FUEL) (F{} {a}))", self.choices.below(3)),
            18 => format!("(FORLOOP {name} 1 2 1 (PROGN (FUEL) {a}))"),
            19 => format!("(WHILE (PROGN (FUEL) (ZEROP (REMAINDER LEFT 2))) {a})"),
            20 => format!(
                "(MAPX (LIST {a} 2) (QUOTE {}))",
                self.lambda("LAMBDA", below)
            ),
            21 => format!("(SETQ TASK (GENERATOR F{} {a}))", self.choices.below(3)),
            22 => format!("(ERRORSET (QUOTE (PROGN (FUEL) (RESUME TASK {a}))))"),
            _ => format!("(CAR (OR (ERRORSET (QUOTE (YIELD {a}))) (LIST K)))"),
        }
    }

    fn sometimes(&mut self) -> String {
        match self.choices.below(4) {
            0 => format!("(GREATERP K {})", self.moment()),
            1 => "(ZEROP (REMAINDER K 3))".into(),
            _ => format!("(ZEROP (REMAINDER LEFT {}))", 2 + self.choices.below(4)),
        }
    }

    /// A form that does not end in the ordinary way.
    fn departure(&mut self, depth: usize) -> String {
        let (label, name) = (self.choices.pick(LABELS), self.choices.pick(VARIABLES));
        let target = match self.choices.below(12) {
            0..3 => label.into(),
            3 => name.into(),
            4 => format!("(CDR {label})"),
            5 => format!("(QUOTE ({} {label}))", self.form(depth)),
            6 | 7 => return format!("(RETURN {})", self.form(depth)),
            8 => {
                return format!(
                    "(THROW {} {})",
                    self.choices.pick(&["1", "2"]),
                    self.form(depth)
                );
            }
            9 | 10 => return format!("(YIELD {})", self.form(depth)),
            _ => return self.choices.pick(MALFORMED).into(),
        };
        format!("(PROGN (FUEL) (GO {target}))")
    }
}
