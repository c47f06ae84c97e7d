//! From text to items. The scanner cuts the text into tokens, and the [`Reader`] builds items.
//!
//! The reader does not recurse: the elements of every open bracket share one stack. After a
//! mistake it reads on, so that it stops where the command was meant to end.

mod brackets;
mod numbers;
mod scanner;
mod string_mistakes;

use balm_runtime::engine::System;
use balm_runtime::heap::HeapFull;
use balm_runtime::item::{FileId, Item, Name};
use balm_runtime::store::{Fault, FaultKind, Outcome, Unwind};
use balm_runtime::text::{Command, Input, Span};

use crate::known;
use scanner::{Scanner, Shape, Token};

pub(crate) use brackets::Brackets;
pub(crate) use numbers::{literal_length, parse_number, written_sign};
pub(crate) use scanner::is_in_name;
pub(crate) use string_mistakes::is_foreign_sign;

/// Within a string or a short string, makes the next character an ordinary one.
pub(crate) const ESCAPE: char = '→';

const DEPTH_LIMIT: usize = 100_000;

/// The next command of `tape` that is not empty, or `None` at its end.
pub(crate) fn read_command(system: &mut System, tape: FileId) -> Outcome<Option<Command>> {
    let operators =
        [known::UNARYLIST, known::INFIXLIST].map(|name| system.value(name).unwrap_or(Item::NIL));
    loop {
        let read = |input: Input| Reader::new(input).command(operators);
        match system.host.read_command(&mut system.store, tape, read)? {
            Some(command) if command.items.is_nil() => {}
            command => return Ok(command),
        }
    }
}

/// What is being read.
#[derive(Clone, Copy)]
enum Goal {
    /// Holds the values of UNARYLIST and INFIXLIST.
    Command([Item; 2]),
    Datum,
}

/// A bracket that is not yet closed.
struct Open {
    shape: Shape,
    span: Span,
    /// Where its elements start on the stack.
    first: usize,
    /// Its dot, and the height of the stack there.
    dot: Option<(Span, usize)>,
}

/// Reads one command or one item.
pub struct Reader<'a> {
    scanner: Scanner<'a>,
    goal: Goal,
    elements: Vec<(Item, Span)>,
    open: Vec<Open>,
    /// What to call the text in a message that cannot quote it.
    name: &'a str,
    warnings: &'a mut Vec<Fault>,
    first_error: Option<Fault>,
}

impl<'a> Reader<'a> {
    pub fn new(input: Input<'a>) -> Reader<'a> {
        let Input {
            store,
            cursor,
            supply,
            name,
            warnings,
        } = input;
        Reader {
            scanner: Scanner::new(store, cursor, supply),
            goal: Goal::Datum,
            elements: Vec::new(),
            open: Vec::new(),
            name,
            warnings,
            first_error: None,
        }
    }

    /// What stands before the next `;`, as a list whose pairs have places, or `None` at the end.
    /// `operators` are the values of UNARYLIST and INFIXLIST, which serve only to tell a string
    /// from a mistaken `A < B`.
    fn command(mut self, operators: [Item; 2]) -> Outcome<Option<Command>> {
        (self.goal, self.scanner.is_program) = (Goal::Command(operators), true);
        let last = self.read()?;
        let (Some(&(_, first)), Some(&(_, Span { end, .. }))) =
            (self.elements.first(), self.elements.last())
        else {
            return Ok((last != Token::End).then_some(Command {
                items: Item::NIL,
                place: None,
            }));
        };
        Ok(Some(Command {
            items: self.take_list(0, Item::NIL)?,
            place: self.scanner.cursor.place(Span { end, ..first }),
        }))
    }

    /// The next item, or `None` at the end. A `;` on its own is a name.
    pub fn item(mut self) -> Outcome<Option<Item>> {
        let last = self.read()?;
        Ok(match self.elements.pop() {
            None if last == Token::Semicolon => Some(self.name_of(";")?),
            element => element.map(|(item, _)| item),
        })
    }

    /// Reads as far as the goal, and gives the last token.
    fn read(&mut self) -> Outcome<Token> {
        let mut outcome = Ok(());
        loop {
            if let Some((opener, fault)) = self.stray_opener()? {
                let span = self.scanner.cursor.advance(opener.len_utf8());
                self.fail(fault, span);
                continue;
            }
            let (token, span) = self.scanner.token()?;
            // When nothing more can be built, the rest of the command is still passed over.
            outcome = outcome.and_then(|()| self.accept(token, span));
            let has_datum = matches!(self.goal, Goal::Datum) && self.open.is_empty();
            if has_datum || matches!(token, Token::Semicolon | Token::End) {
                return match self.first_error.take() {
                    Some(fault) => Err(fault.into()),
                    None => outcome.map(|()| token),
                };
            }
        }
    }

    fn accept(&mut self, token: Token, span: Span) -> Outcome<()> {
        // Elements wait outside the heap, where each will take at least a word.
        if self.elements.len() > self.scanner.store.heap.limit() / size_of::<Item>() {
            return Err(HeapFull.into());
        }
        match token {
            Token::Open(shape) => self.begin(shape, span)?,
            Token::Close(shape) => self.close(shape, span)?,
            Token::Semicolon | Token::End => self.close_all(token)?,
            Token::Dot => self.dot(span),
            _ => match self.atom(token, span)? {
                Ok(item) => self.elements.push((item, span)),
                Err(fault) => self.fail(fault, span),
            },
        }
        Ok(())
    }

    fn atom(&mut self, token: Token, span: Span) -> Outcome<Result<Item, Fault>> {
        let text = self.scanner.cursor.text_of(span);
        let heap = &mut self.scanner.store.heap;
        Ok(Ok(match token {
            Token::Number => return numbers::literal_value(heap, text),
            Token::Word => self.name_of(&text.to_uppercase())?,
            Token::Special('≥') => Name::QUOTE_MARK.item(),
            Token::Special(control) if control.is_control() => {
                let code = u32::from(control);
                let message = format!("the control character U+{code:04X} is outside any string");
                return Ok(Err(mistake(message)));
            }
            Token::Special(special) => self.name_of(special.encode_utf8(&mut [0; 4]))?,
            Token::ShortString => heap.short_string(&self.scanner.characters)?,
            Token::String => {
                let string = heap.string(&self.scanner.characters)?;
                if let Some(fault) = string_mistakes::runaway_string(text) {
                    let end = span.start + 1;
                    self.warn(fault, Span { end, ..span });
                }
                string.item()
            }
            Token::EntryPoint(Some(builtin)) => builtin.into(),
            Token::Unclosed(opener) => return Ok(Err(string_mistakes::unclosed_string(opener))),
            _ => {
                let message = format!("no built-in procedure has the entry point `{text}`");
                return Ok(Err(mistake(message)));
            }
        }))
    }

    fn name_of(&mut self, text: &str) -> Outcome {
        Ok(match text {
            "NIL" => Item::NIL,
            "TRUE" => Item::TRUE,
            _ => self.scanner.store.names.read(text)?.item(),
        })
    }

    fn begin(&mut self, shape: Shape, span: Span) -> Outcome<()> {
        if self.open.len() == DEPTH_LIMIT {
            let fault = mistake(format!("brackets are nested more than {DEPTH_LIMIT} deep"));
            return Err(Unwind::from(self.placed(fault, span)));
        }
        self.open.push(Open {
            shape,
            span,
            first: self.elements.len(),
            dot: None,
        });
        Ok(())
    }

    fn dot(&mut self, span: Span) {
        let height = self.elements.len();
        let touches = |element: &(Item, Span)| element.1.end == span.start;
        let before_digit = |next: char| next.is_ascii_digit();
        let starts_fraction = self.scanner.cursor.rest().starts_with(before_digit)
            && !self.elements.last().is_some_and(touches);
        match self.open.last_mut() {
            Some(open @ Open { dot: None, .. })
                if open.shape == Shape::List && open.first < height && !starts_fraction =>
            {
                open.dot = Some((span, height));
            }
            _ => self.fail(misplaced_dot(), span),
        }
    }

    fn close(&mut self, shape: Shape, span: Span) -> Outcome<()> {
        let closer = shape.closer();
        let Some(open) = self.open.pop() else {
            let message = format!("this `{closer}` has no `{}` to close", shape.opener());
            self.fail(mistake(message), span);
            return Ok(());
        };
        if open.shape != shape {
            let (opener, line) = (open.shape.opener(), open.span.line);
            let fault = mistake(format!(
                "this `{closer}` cannot close the `{opener}` on line {line}"
            ))
            .help(format!("a `{}` is due first", open.shape.closer()));
            self.fail(fault, span);
        }
        self.finish(open, span.end)
    }

    /// Supplies the brackets that are missing at a `;` or at the end of the text.
    fn close_all(&mut self, token: Token) -> Outcome<()> {
        let Some(&Open { shape, span, .. }) = self.open.last() else {
            return Ok(());
        };
        let fault = mistake(format!("this `{}` is never closed", shape.opener()));
        if token == Token::End && matches!(self.goal, Goal::Datum) {
            self.fail(fault, span);
        } else {
            let supplied = match self.open.len() {
                1 => format!("a `{}` was", shape.closer()),
                count => format!("{count} closing brackets were"),
            };
            let help = format!("{supplied} supplied at the end of the command");
            self.warn(fault.help(help), span);
        }
        let end = self.elements.last().map_or(0, |last| last.1.end);
        while let Some(open) = self.open.pop() {
            self.finish(open, end.max(span.end))?;
        }
        Ok(())
    }

    /// Replaces the elements of `open` by their list or vector.
    fn finish(&mut self, open: Open, end: usize) -> Outcome<()> {
        let item = match (open.shape, open.dot) {
            _ if open.first == self.elements.len() => Item::NIL,
            (Shape::Vector, _) => {
                let elements = self.elements.drain(open.first..);
                let items: Vec<Item> = elements.map(|(item, _)| item).collect();
                self.scanner.store.heap.vector(&items)?.item()
            }
            (Shape::List, None) => self.take_list(open.first, Item::NIL)?,
            (Shape::List, Some((dot, height))) => {
                if height + 1 != self.elements.len() {
                    self.fail(misplaced_dot(), dot);
                }
                let tail = self.elements.pop().map_or(Item::NIL, |(item, _)| item);
                self.take_list(open.first, tail)?
            }
        };
        self.elements.push((item, Span { end, ..open.span }));
        Ok(())
    }

    fn take_list(&mut self, first: usize, mut list: Item) -> Outcome {
        let is_program = self.scanner.is_program;
        for (item, span) in self.elements.drain(first..).rev() {
            let place = self.scanner.cursor.place(span).filter(|_| is_program);
            list = self.scanner.store.cons_at(item, list, place)?.item();
        }
        Ok(list)
    }

    fn fail(&mut self, fault: Fault, span: Span) {
        if self.first_error.is_none() {
            self.first_error = Some(self.placed(fault, span));
        }
    }

    /// After an error a warning would only be its echo.
    fn warn(&mut self, fault: Fault, span: Span) {
        if self.first_error.is_none() {
            self.warnings.push(self.placed(fault, span));
        }
    }

    /// Data are not kept for quoting, so a message about them says where they are.
    fn placed(&self, mut fault: Fault, span: Span) -> Fault {
        fault.place = self.scanner.cursor.place(span);
        if fault.place.is_none() {
            fault.message = format!("{}, line {}: {}", self.name, span.line, fault.message);
        }
        fault
    }
}

fn mistake(message: impl Into<String>) -> Fault {
    Fault::new(FaultKind::Syntax, message)
}

fn misplaced_dot() -> Fault {
    mistake("this `.` is out of place")
        .help("a real has digits on both sides, as in `0.5`; a pair is written `(A . B)`")
}
