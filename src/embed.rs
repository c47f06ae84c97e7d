//! The interface for a Rust program that contains BALM.

use std::fmt;
use std::io::Cursor;

use balm_runtime::embed::{Error, Item, Session, Value};
use balm_runtime::engine::{Interrupter, Options};
use balm_runtime::host::Tape;

/// One BALM system, with its own heap, stack, variables and syntax.
///
/// A process can have any number. Each stays on the thread that made it. After an error it is
/// still usable. Its code can use files as the process can, so it is no sandbox.
pub struct System(Session);

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("System").finish_non_exhaustive()
    }
}

/// The settings of a [`System`] that is yet to be made.
///
/// ```
/// use balm::{ErrorKind, System};
///
/// let mut system = System::builder().heap(8 << 20).stack(1 << 20).build()?;
/// let error = system.run("DEEP = PROC(), 1 + DEEP() END; DEEP();").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Limit);
/// # Ok::<(), balm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    heap: Option<usize>,
    stack: Option<usize>,
    captures_output: bool,
}

impl Builder {
    /// The most live data, from 1 MiB to 1 TiB. The default is that of `balm --heap`.
    pub fn heap(mut self, bytes: usize) -> Builder {
        self.heap = Some(bytes);
        self
    }

    /// The room for recursion, from 256 KiB to 64 GiB. The default is that of `balm --stack`.
    pub fn stack(mut self, bytes: usize) -> Builder {
        self.stack = Some(bytes);
        self
    }

    /// Keeps what would go to standard output and standard error, for [`System::take_output`].
    pub fn capture_output(mut self) -> Builder {
        self.captures_output = true;
        self
    }

    /// Makes the system, unless a size is out of range or cannot be reserved.
    pub fn build(self) -> Result<System, Error> {
        let mut session = Session::new(
            crate::LANGUAGE,
            Options::sized(self.heap, self.stack),
            self.captures_output,
        )?;
        crate::jit::attach(&mut session.system, false);
        Ok(System(session))
    }
}

impl System {
    /// A system with the default settings.
    pub fn new() -> Result<System, Error> {
        System::builder().build()
    }

    /// The default settings, to be changed.
    pub fn builder() -> Builder {
        Builder {
            heap: None,
            stack: None,
            captures_output: false,
        }
    }

    /// Runs commands up to the first that fails, and gives the value of the last.
    ///
    /// LOAD, EXECUTE and COMPILETO do as they always do: they report the errors of their own
    /// commands on standard error, and go on.
    ///
    /// The system keeps the text for its reports, so [`System::call`] suits what is done very
    /// often. A NAMESET stays in force afterwards, as at the prompt.
    ///
    /// ```
    /// let mut system = balm::System::new()?;
    /// let error = system.run("WIDTH = 6;\nWIDTH * HEIGHT;").unwrap_err();
    /// assert_eq!(error.to_string(), "HEIGHT has no value");
    /// assert!(error.report().contains("<text>:2:9"));
    /// # Ok::<(), balm::Error>(())
    /// ```
    pub fn run(&mut self, commands: &str) -> Result<Item, Error> {
        let tape = Tape::reading("<text>", Cursor::new(format!("{commands}\n")));
        self.0.run(tape.into())
    }

    /// Calls the procedure that has this name, in either case. APPLY calls one that has none.
    ///
    /// ```
    /// use balm::{System, Value};
    ///
    /// let mut system = System::new()?;
    /// let twice = system.run("PROC(X), 2*X END;")?;
    /// let result = system.call("APPLY", &[twice.into(), Value::from_iter([21])])?;
    /// assert_eq!(system.value(&result)?, Value::Integer(42));
    /// # Ok::<(), balm::Error>(())
    /// ```
    pub fn call(&mut self, procedure: &str, arguments: &[Value]) -> Result<Item, Error> {
        self.0.call(procedure, arguments)
    }

    /// Makes `name` a procedure of `arity` arguments, which calls `closure` on copies of them.
    ///
    /// The name is a word of BALM, in either case, and `arity` is at most 255.
    ///
    /// If the closure fails or panics, the call is a BALM error, which ERRORSET can catch. The
    /// closure runs on the system's stack, with about 4 MiB to spare.
    ///
    /// ```
    /// use balm::{System, Value};
    ///
    /// let mut system = System::new()?;
    /// system.define("BYTES", 1, |arguments| match arguments {
    ///     [Value::String(text)] => Ok(i64::try_from(text.len())?.into()),
    ///     _ => Err("BYTES needs a string".into()),
    /// })?;
    /// let count = system.run("BYTES(<naïve>);")?;
    /// assert_eq!(system.value(&count)?, Value::Integer(6));
    /// assert_eq!(system.run("BYTES(1);").unwrap_err().to_string(), "BYTES needs a string");
    /// # Ok::<(), balm::Error>(())
    /// ```
    pub fn define(
        &mut self,
        name: &str,
        arity: usize,
        closure: impl FnMut(&[Value]) -> Result<Value, Box<dyn std::error::Error>> + 'static,
    ) -> Result<(), Error> {
        self.0.define(name, arity, closure)
    }

    /// Puts `value` in the heap, where BALM code can share it and change it.
    ///
    /// ```
    /// use balm::{System, Value};
    ///
    /// let mut system = System::new()?;
    /// let vector = system.item(&Value::Vector(vec![1.into(), 2.into()]))?;
    /// system.call("SETINDEX", &[vector.clone().into(), 2.into(), "two".into()])?;
    /// assert_eq!(system.printed(&vector)?, "[1 <two>]");
    /// # Ok::<(), balm::Error>(())
    /// ```
    pub fn item(&mut self, value: &Value) -> Result<Item, Error> {
        self.0.item(value)
    }

    /// A copy of `item` as Rust data. It is an error if the item contains itself, is more than 200
    /// lists or vectors deep, or would take more than four times the size of the heap.
    pub fn value(&mut self, item: &Item) -> Result<Value, Error> {
        self.0.value(item)
    }

    /// `item` as PRINT would show it.
    pub fn printed(&mut self, item: &Item) -> Result<String, Error> {
        self.0.printed(item)
    }

    /// What has been captured since the last call of this.
    ///
    /// ```
    /// let mut system = balm::System::builder().capture_output().build()?;
    /// system.run("PRINT(2^70);")?;
    /// assert_eq!(system.take_output(), "1180591620717411303424\n");
    /// # Ok::<(), balm::Error>(())
    /// ```
    pub fn take_output(&mut self) -> String {
        self.0.take_output()
    }

    /// A way for another thread to stop this system, and no other.
    ///
    /// ```
    /// use balm::{ErrorKind, System};
    ///
    /// let mut system = System::new()?;
    /// let interrupter = system.interrupter();
    /// std::thread::spawn(move || interrupter.interrupt());
    /// let error = system.run("WHILE TRUE REPEAT NIL;").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Interrupted);
    /// # Ok::<(), balm::Error>(())
    /// ```
    pub fn interrupter(&self) -> Interrupter {
        self.0.interrupter()
    }
}
