//! The printed form of items.
//!
//! Each item is first offered to the language's [`Notation`](crate::store::Notation). The forms here
//! are for the items that it leaves alone.
//!
//! The printer does not recurse, so depth is no limit. It finds circles by Brent's method, along
//! the tails of each list and again along the path of open brackets.

use std::fmt::Write;

use super::numbers;
use crate::item::{Bits, Block, Entry, Item, Table, Vector, View};
use crate::store::{Fault, FaultKind, Outcome, Store, Unwind, interrupt};

/// Each word of a big integer, but the last, takes at least this many digits.
const DIGITS_PER_WORD: usize = 19;

/// The most characters of an item that a message shows.
const DESCRIPTION_LIMIT: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// What the reader reads.
    Readable,
    /// Strings and short strings are only their characters.
    Bare,
}

/// The printed form of `item`.
pub fn printed(store: &Store, item: Item) -> Outcome<String> {
    let mut text = String::new();
    print_onto(&mut text, store, item, Style::Readable).map(|()| text)
}

/// The printed form of `item`, without the delimiters of its strings and short strings.
pub fn displayed(store: &Store, item: Item) -> Outcome<String> {
    let mut text = String::new();
    print_onto(&mut text, store, item, Style::Bare).map(|()| text)
}

/// Appends the printed form of `item` to `text`.
pub fn print_onto(text: &mut String, store: &Store, item: Item, style: Style) -> Outcome<()> {
    Ok(Printer::new(text, store, style).print(item, |_, _| {})?)
}

/// The printed form of `item` on one line, cut short, for a message.
pub fn describe(store: &Store, item: Item) -> String {
    abridged(store, item, DESCRIPTION_LIMIT).replace('\n', " ")
}

/// The printed form of `item` cut short after `limit` characters.
pub fn abridged(store: &Store, item: Item, limit: usize) -> String {
    let mut text = String::new();
    let mut printer = Printer::new(&mut text, store, Style::Readable);
    printer.limit = limit * char::MAX.len_utf8();
    let is_whole = printer.print(item, |_, _| {}).is_ok();
    let mut characters = text.chars();
    let shown = characters.by_ref().take(limit);
    let mut description: String = shown
        .map(|next| {
            if next.is_control() && next != '\n' {
                ' '
            } else {
                next
            }
        })
        .collect();
    if !is_whole || characters.next().is_some() {
        description.push_str("...");
    }
    description
}

pub(super) enum Unprintable {
    Circular,
    TooLong,
    /// The digits of a huge integer were not waited for.
    Abandoned(Unwind),
    Interrupted,
}

impl From<Unprintable> for Unwind {
    fn from(reason: Unprintable) -> Unwind {
        let message = match reason {
            Unprintable::Circular => "a circular structure cannot be printed",
            Unprintable::Abandoned(unwind) => return unwind,
            Unprintable::Interrupted => return interrupt::answer(),
            Unprintable::TooLong => "the item is too long to print",
        };
        Fault::new(FaultKind::Argument, message).into()
    }
}

/// A structure that is partly printed.
struct Open {
    whole: Item,
    rest: Rest,
    printed: usize,
}

enum Rest {
    List {
        tail: Item,
        checkpoint: Item,
    },
    Vector(Vector),
    Block(Block),
    /// With the entry that is to come, or whose value is.
    Table(Table, Option<Entry>),
}

enum Next {
    /// An element, and what goes before it.
    Element(&'static str, Item),
    Closer(char),
}

pub(super) struct Printer<'a> {
    text: &'a mut String,
    store: &'a Store,
    style: Style,
    /// In bytes. Shared parts can make a small item print for ever.
    limit: usize,
    path: Vec<Open>,
}

impl<'a> Printer<'a> {
    pub fn new(text: &'a mut String, store: &'a Store, style: Style) -> Printer<'a> {
        Printer {
            text,
            store,
            style,
            limit: store.text_limit(),
            path: Vec::new(),
        }
    }

    /// Tells `at_gap` the offset and the depth of each blank between elements.
    pub fn print(
        &mut self,
        item: Item,
        mut at_gap: impl FnMut(usize, usize),
    ) -> Result<(), Unprintable> {
        self.begin(item)?;
        while let Some(open) = self.path.last_mut() {
            let (prefix, element) = match open.next()? {
                Next::Element(prefix, element) => (prefix, element),
                Next::Closer(closer) => {
                    self.text.push(closer);
                    self.path.pop();
                    continue;
                }
            };
            if prefix.starts_with(' ') {
                if interrupt::is_requested() {
                    return Err(Unprintable::Interrupted);
                }
                at_gap(self.text.len(), self.path.len());
            }
            self.text.push_str(prefix);
            self.begin(element)?;
        }
        Ok(())
    }

    /// Prints an atom, or opens a structure.
    fn begin(&mut self, item: Item) -> Result<(), Unprintable> {
        let text = &mut *self.text;
        let view = item.view();
        match view {
            View::Big(_) | View::Octal(_) if least_digits(item) > self.limit => {
                return Err(Unprintable::TooLong);
            }
            View::Short(short) if self.style == Style::Bare => self.bare(short.chars()),
            View::Text(string) if self.style == Style::Bare => self.bare(string.chars()),
            _ if (self.store.notation.print)(text, self.store, &view, self.limit) => {}
            View::Nil => text.push_str("NIL"),
            View::True => text.push_str("TRUE"),
            View::Small(n) => text.push_str(itoa::Buffer::new().format(n)),
            View::Big(n) => {
                text.push_str(&numbers::decimal(n.value()).map_err(Unprintable::Abandoned)?)
            }
            View::Real(x) => numbers::push_real(text, x),
            View::Octal(value) => self.begin(value)?,
            View::Name(name) => text.push_str(self.store.names.text(name)),
            View::Short(short) => self.quoted(short.chars()),
            View::Text(string) => self.quoted(string.chars()),
            View::Closure(closure) => match self.store.closure_name(closure.procedure()) {
                Some(name) => self.push(format_args!("{{CLOSURE {name}}}")),
                None => text.push_str("{CLOSURE}"),
            },
            View::Generator(_) => text.push_str("{GENERATOR}"),
            View::File(id) => self.push(format_args!("{{FILE {}}}", id.0)),
            View::Builtin(id) => {
                let (name, _) = self.store.entry_point(id);
                self.push(format_args!("{{BUILTIN {name}}}"));
            }
            View::Compiled(entry) => {
                let name = displayed(self.store, entry.name()).unwrap_or_default();
                self.push(format_args!("{{COMPILED {name}}}"));
            }
            View::Pair(_) => {
                let (tail, checkpoint) = (item, Item::NIL);
                self.open('(', item, Rest::List { tail, checkpoint })?;
            }
            View::Vector(vector) => self.open('[', item, Rest::Vector(vector))?,
            View::Bits(bits) => self.bits(bits),
            View::RecordType(record_type) => {
                let name = describe(self.store, record_type.name());
                self.push(format_args!("{{TYPE {name}}}"));
            }
            View::Block(block) => {
                self.open('{', item, Rest::Block(block))?;
                match block.record_type() {
                    Some(record_type) => self.begin(record_type.name())?,
                    None => self.text.push_str("BLOCK"),
                }
                if let Some(bits) = block.raw_part() {
                    self.text.push(' ');
                    self.bits(bits);
                }
            }
            View::Table(table) => {
                self.open('{', item, Rest::Table(table, table.entries().next()))?;
                self.text.push_str(if table.is_by_identity() {
                    "IDTABLE"
                } else {
                    "TABLE"
                });
            }
        }
        if self.text.len() > self.limit {
            return Err(Unprintable::TooLong);
        }
        Ok(())
    }

    fn open(&mut self, opener: char, whole: Item, rest: Rest) -> Result<(), Unprintable> {
        let checkpoint = self
            .path
            .len()
            .checked_ilog2()
            .map(|power| (1 << power) - 1);
        if checkpoint.is_some_and(|index: usize| self.path[index].whole == whole) {
            return Err(Unprintable::Circular);
        }
        self.text.push(opener);
        self.path.push(Open {
            whole,
            rest,
            printed: 0,
        });
        Ok(())
    }

    fn bits(&mut self, bits: Bits) {
        self.text.push_str(if bits.length() == 0 {
            "{BITS"
        } else {
            "{BITS "
        });
        let shown = 0..bits.length().min(self.limit);
        self.text
            .extend(shown.map(|index| if bits.get(index) { '1' } else { '0' }));
        self.text.push('}');
    }

    #[inline(never)]
    fn bare(&mut self, characters: &[char]) {
        self.text.extend(characters.iter().take(self.limit + 1));
    }

    #[inline(never)]
    fn quoted(&mut self, characters: &[char]) {
        let string = String::from_iter(characters.iter().take(self.limit + 1));
        self.push(format_args!("{string:?}"));
    }

    fn push(&mut self, text: std::fmt::Arguments) {
        self.text.write_fmt(text).expect("a string takes any text");
    }
}

impl Open {
    fn next(&mut self) -> Result<Next, Unprintable> {
        let gap = if self.printed == 0 { "" } else { " " };
        self.printed += 1;
        Ok(match &mut self.rest {
            Rest::Vector(vector) => {
                let element = vector.get(self.printed - 1);
                element.map_or(Next::Closer(']'), |element| Next::Element(gap, element))
            }
            Rest::Block(block) => next_of_block(*block, self.printed - 1),
            Rest::Table(table, next) => match *next {
                None => Next::Closer('}'),
                Some(entry) if self.printed % 2 == 1 => Next::Element(" ", table.key(entry)),
                Some(entry) => {
                    *next = table.entries_after(entry).next();
                    Next::Element("=", table.value(entry))
                }
            },
            Rest::List { tail, checkpoint } => match tail.as_pair() {
                None if tail.is_nil() => Next::Closer(')'),
                None => Next::Element(" . ", std::mem::replace(tail, Item::NIL)),
                Some(_) if tail == checkpoint => return Err(Unprintable::Circular),
                Some(pair) => {
                    if self.printed.is_power_of_two() {
                        *checkpoint = *tail;
                    }
                    *tail = pair.tail();
                    Next::Element(gap, pair.head())
                }
            },
        })
    }
}

/// For a big integer or octal, a bound that is known without the work of converting it.
fn least_digits(item: Item) -> usize {
    match item.view() {
        View::Big(n) => (n.words().len() - 1) * DIGITS_PER_WORD,
        View::Octal(value) => least_digits(value),
        _ => 0,
    }
}

/// A record's fields take two steps each: the name, and the item.
fn next_of_block(block: Block, step: usize) -> Next {
    let next = match block.record_type() {
        None => block.get(step).map(|item| Next::Element(" ", item)),
        Some(record_type) => block.get(step / 2).map(|item| match step % 2 {
            0 => Next::Element(" ", record_type.field_name(step / 2)),
            _ => Next::Element("=", item),
        }),
    };
    next.unwrap_or(Next::Closer('}'))
}
