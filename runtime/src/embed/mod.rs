//! A system inside another program. The Rust interface and the C interface are both thin coats on
//! this, and the Rust one exports its types.

mod error;
mod value;

use std::cell::RefCell;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

pub use error::{Error, ErrorKind};
pub use value::{Item, Value};

use crate::engine::{Args, InterruptLine, Interrupter, Language, Options, System};
use crate::executive::{self, Script};
use crate::host::{Host, Tape};
use crate::item::{self, Name};
use crate::store::{Fault, FaultKind, Notation, Outcome};
use crate::text;

/// What a host procedure gives.
pub type Reply = Result<Value, Box<dyn std::error::Error>>;

pub struct Session {
    pub system: Box<System>,
    line: InterruptLine,
    captured: Capture,
}

#[derive(Clone, Default)]
struct Capture(Rc<RefCell<Vec<u8>>>);

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Session {
    pub fn new(
        language: &'static dyn Language,
        options: Options,
        captures_output: bool,
    ) -> Result<Session, Error> {
        for (what, size, allowed) in [
            ("heap", options.heap_size, Options::HEAP_SIZES),
            ("stack", options.stack_size, Options::STACK_SIZES),
        ] {
            if !allowed.contains(&size) {
                let (least, most) = allowed.into_inner();
                let message = format!("the {what} must have from {least} to {most} bytes");
                return Err(Error::plain(ErrorKind::Limit, message));
            }
        }
        let (mut host, captured) = (Host::default(), Capture::default());
        if captures_output {
            host.has_colour = false;
            for id in [Host::OUTPUT, Host::ERRORS] {
                let tape = host.tape_mut(id);
                *tape = Tape::writing(&tape.name, captured.clone(), id == Host::ERRORS);
            }
        }
        let mut system = crate::boot(language, options, host)
            .map_err(|error| Error::plain(ErrorKind::Limit, format!("cannot start: {error}")))?;
        Ok(Session {
            line: system.interrupts.open_line(),
            system,
            captured,
        })
    }

    /// Every use of the system starts at a safepoint, and ends with its output sent.
    fn attempt<T>(&mut self, body: impl FnOnce(&mut System) -> Outcome<T>) -> Result<T, Error> {
        self.line.listen(|| {
            self.system.enter(|system| {
                let outcome = executive::recover(system).and_then(|()| body(system));
                let unsent = executive::finish_output(system, &outcome)
                    .into_iter()
                    .next();
                let outcome = unsent.map_or(outcome, |fault| Err(fault.into()));
                outcome.map_err(|unwind| Error::of(system, unwind))
            })
        })
    }

    /// Runs commands up to the first that fails, and gives the value of the last.
    pub fn run(&mut self, script: Script) -> Result<Item, Error> {
        self.attempt(|system| {
            let last = script.with(system, executive::run_until_error)?;
            Ok(Item(system.handles.keep(last)))
        })
    }

    pub fn call(&mut self, procedure: &str, arguments: &[Value]) -> Result<Item, Error> {
        self.attempt(|system| {
            let name = name_spelt(system, procedure)?;
            let result = Value::to_items(arguments, system)
                .and_then(|arguments| system.apply_named(name, &arguments))?;
            Ok(Item(system.handles.keep(result)))
        })
    }

    pub fn define(
        &mut self,
        name: &str,
        arity: usize,
        callback: impl FnMut(&[Value]) -> Reply + 'static,
    ) -> Result<(), Error> {
        // The callback has no way to reach the system, so it is never running twice.
        let callback = RefCell::new(callback);
        let body = move |system: &mut System, args: Args| {
            let arguments = args.iter().map(|item| Value::of(system, item));
            let arguments = arguments.collect::<Outcome<Vec<Value>>>()?;
            contain(args.callee(), || callback.borrow_mut()(&arguments))?.to_item(system)
        };
        self.attempt(|system| {
            let signature = signature(&system.store.notation, name, arity)?;
            let name = name_spelt(system, name)?;
            let procedure =
                system
                    .builtins
                    .add_host_procedure(&mut system.store, signature, Rc::new(body));
            system.assign(name, procedure);
            Ok(())
        })
    }

    pub fn item(&mut self, value: &Value) -> Result<Item, Error> {
        self.attempt(|system| {
            value
                .to_item(system)
                .map(|item| Item(system.handles.keep(item)))
        })
    }

    pub fn value(&mut self, item: &Item) -> Result<Value, Error> {
        self.with_item(item, Value::of)
    }

    pub fn printed(&mut self, item: &Item) -> Result<String, Error> {
        self.with_item(item, |system, item| text::printed(&system.store, item))
    }

    fn with_item<T>(
        &mut self,
        item: &Item,
        body: impl FnOnce(&mut System, item::Item) -> Outcome<T>,
    ) -> Result<T, Error> {
        self.attempt(|system| item.get(system).and_then(|item| body(system, item)))
    }

    pub fn take_output(&mut self) -> String {
        String::from_utf8_lossy(&self.captured.0.take()).into_owned()
    }

    pub fn interrupter(&self) -> Interrupter {
        self.line.interrupter()
    }
}

/// The name that a program means by the word `typed`.
fn name_spelt(system: &mut System, typed: &str) -> Outcome<Name> {
    let spelling = (system.store.notation.spelling)(typed);
    Ok(system.store.names.read(&spelling)?)
}

fn signature(notation: &Notation, name: &str, arity: usize) -> Outcome<String> {
    const MOST_PARAMETERS: usize = 255;
    let is_word = name.starts_with(char::is_alphabetic) && name.chars().all(notation.is_in_name);
    let spelling = (notation.spelling)(name);
    let is_constant = matches!(spelling.as_str(), "NIL" | "TRUE");
    if !is_word || is_constant || arity > MOST_PARAMETERS {
        let message = format!(
            "cannot define `{name}`: it must be a name that is a word, with at most {MOST_PARAMETERS} parameters"
        );
        return Err(Fault::new(FaultKind::Argument, message).into());
    }
    let parameters: Vec<String> = (1..=arity).map(|index| format!("X{index}")).collect();
    Ok(format!("{spelling}({})", parameters.join(", ")))
}

/// Turns a host procedure's failure into an error of the program. A panic could not unwind through
/// native frames.
fn contain(name: &str, callback: impl FnOnce() -> Reply) -> Outcome<Value> {
    let worded = || callback().map_err(|error| error.to_string());
    let reply = catch_unwind(AssertUnwindSafe(worded)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        Err(match formatted.or(panic.downcast_ref::<&str>().copied()) {
            Some(reason) => format!("{name} panicked: {reason}"),
            None => format!("{name} panicked"),
        })
    });
    reply.map_err(|message| Fault::new(FaultKind::User, message).into())
}
