//! What the printer writes, the reader reads as the same item.

use std::sync::LazyLock;

use balm_language::Balm;
use balm_language::builtins::TOPICS;
use balm_language::reader::Reader;
use balm_runtime::engine::{Options, System};
use balm_runtime::host::Host;
use balm_runtime::item::{Item, View};
use balm_runtime::store::{Outcome, Store};
use balm_runtime::text::{Cursor, Input, Margin, Supply, print_wrapped, printed};
use dashu_int::IBig;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::numbers::{finite_real, integer};

/// An item of any kind that has a written form.
#[derive(Clone, Debug)]
enum Datum {
    Integer(IBig),
    Octal(IBig),
    Real(f64),
    /// As a program might spell it, in either case.
    Name(String),
    String(Vec<char>),
    Short(Vec<char>),
    Builtin(&'static str),
    List(Vec<Datum>, Box<Datum>),
    Vector(Vec<Datum>),
}

/// Those whose capital is several characters.
static SPLITTING_LETTERS: LazyLock<Vec<char>> = LazyLock::new(|| {
    let splits = |letter: &char| letter.to_uppercase().len() > 1;
    ('\0'..='\u{FFFF}').filter(splits).collect()
});

fn name() -> impl Strategy<Value = String> {
    prop_oneof![
        select(&["nil", "TRUE", "B", "E5", "CAR0", "NAN", "COMMENT", "≥", "→"])
            .prop_map(String::from),
        r"\p{L}[\p{L}\p{N}_]{0,4}",
        select(&SPLITTING_LETTERS[..]).prop_map(String::from),
        r#"[-+*/=>,:"!$&^~_{}\\]"#,
        r"[\p{S}\p{P}&&[^()\[\].;<'#≠]]",
    ]
}

fn characters() -> impl Strategy<Value = Vec<char>> {
    let signs: Vec<char> = "<>→#≠'!;/\" \n".chars().collect();
    vec(prop_oneof![3 => select(signs), 1 => any::<char>()], 0..6)
}

fn datum() -> impl Strategy<Value = Datum> {
    let builtins = TOPICS.iter().flat_map(|topic| topic.builtins);
    let builtins: Vec<&str> = builtins.map(|builtin| builtin.name()).collect();
    // A short string ends on its line, and an empty vector reads as NIL.
    let line = characters().prop_filter("one line", |it| !it.contains(&'\n'));
    let atom = prop_oneof![
        integer().prop_map(Datum::Integer),
        integer().prop_map(Datum::Octal),
        finite_real().prop_map(Datum::Real),
        name().prop_map(Datum::Name),
        characters().prop_map(Datum::String),
        line.prop_map(Datum::Short),
        select(builtins).prop_map(Datum::Builtin),
    ];
    atom.prop_recursive(4, 40, 5, |part| {
        let end = prop_oneof![3 => Just(Datum::Name("NIL".into())), 1 => part.clone()];
        prop_oneof![
            (vec(part.clone(), 0..6), end).prop_map(|(parts, end)| Datum::List(parts, end.into())),
            vec(part, 1..6).prop_map(Datum::Vector),
        ]
    })
}

impl Datum {
    fn item(&self, store: &mut Store) -> Outcome {
        Ok(match self {
            Datum::Integer(n) => store.heap.big_integer(n)?,
            Datum::Octal(n) => {
                let value = store.heap.big_integer(n)?;
                store.heap.octal(value)?
            }
            Datum::Real(x) => store.heap.real(*x)?,
            Datum::Name(spelling) => read_all(store, spelling)?[0],
            Datum::String(characters) => store.heap.string(characters)?.item(),
            Datum::Short(characters) => store.heap.short_string(characters)?,
            Datum::Builtin(name) => store.find_builtin(name).unwrap().into(),
            Datum::List(parts, end) => {
                let (parts, end) = (Datum::items(parts, store)?, end.item(store)?);
                store.heap.list_onto(&parts, end)?
            }
            Datum::Vector(parts) => {
                let parts = Datum::items(parts, store)?;
                store.heap.vector(&parts)?.item()
            }
        })
    }

    fn items(parts: &[Datum], store: &mut Store) -> Outcome<Vec<Item>> {
        parts.iter().map(|part| part.item(store)).collect()
    }
}

/// Stricter than EQUAL, which takes 1, 1.0 and 1B for the same.
fn is_alike(a: Item, b: Item) -> bool {
    match (a.view(), b.view()) {
        (View::Text(a), View::Text(b)) => a.chars() == b.chars(),
        (View::Pair(a), View::Pair(b)) => {
            is_alike(a.head(), b.head()) && is_alike(a.tail(), b.tail())
        }
        (View::Vector(a), View::Vector(b)) => {
            a.length() == b.length() && a.elements().zip(b.elements()).all(|(a, b)| is_alike(a, b))
        }
        _ => a.is_same(b),
    }
}

struct Lines<'a>(std::str::SplitInclusive<'a, char>);

impl Supply for Lines<'_> {
    fn more(&mut self, text: &mut String) -> Outcome<bool> {
        Ok(self.0.next().map(|line| text.push_str(line)).is_some())
    }
}

fn read_all(store: &mut Store, text: &str) -> Outcome<Vec<Item>> {
    let (mut cursor, mut lines) = (Cursor::default(), Lines(text.split_inclusive('\n')));
    let next = || {
        let input = Input {
            store,
            cursor: &mut cursor,
            supply: &mut lines,
            name: "text",
            warnings: &mut Vec::new(),
        };
        Reader::new(input).item().transpose()
    };
    std::iter::from_fn(next).collect()
}

fn check(datum: &Datum, print: impl Fn(&Store, Item) -> String) -> Result<(), TestCaseError> {
    let mut system: Box<System> =
        balm_runtime::boot(&Balm, Options::default(), Host::default()).unwrap();
    let store = &mut system.store;
    let item = datum.item(store).unwrap();
    let text = print(store, item);
    let read = read_all(store, &text);
    let is_same = matches!(read.as_deref(), Ok(&[only]) if is_alike(item, only));
    prop_assert!(is_same, "{text:?} does not read back");
    Ok(())
}

proptest! {
    #![proptest_config(crate::config(1000))]

    #[test]
    fn a_printed_item_reads_back(datum in datum()) {
        check(&datum, |store, item| printed(store, item).unwrap())?;
    }

    #[test]
    fn a_wrapped_item_reads_back(datum in datum(), width in 1..40usize, indents: bool) {
        check(&datum, |store, item| {
            let (mut text, margin) = (String::new(), Margin { width, column: 0, indents });
            print_wrapped(&mut text, store, item, margin).unwrap();
            text
        })?;
    }
}
