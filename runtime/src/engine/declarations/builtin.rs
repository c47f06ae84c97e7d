//! The declaration of a built-in procedure. Its arity check, its messages, what the optimiser
//! may assume of it and its page in the reference all come from this.

use super::{Args, Intrinsic};
use crate::engine::System;
use crate::engine::code::Opcode;
use crate::host::Host;
use crate::item::Item;
use crate::store::{Convention, Fault, FaultKind, Outcome, Store, Unwind};

/// What a built-in is given says what it can do.
#[derive(Clone, Copy)]
pub enum Body {
    /// Works on data. It sees no variable, runs none of the program, and so needs no roots.
    Leaf(fn(&mut Store, Args) -> Outcome),
    /// A leaf that also uses files or the operating system.
    Host(fn(&mut Store, &mut Host, Args) -> Outcome),
    /// May use variables and run the program, and so may collect.
    Calling(fn(&mut System, Args) -> Outcome),
    /// An FSUBR: it is given the list of its forms, whose length has been checked.
    Special(fn(&mut System, Item) -> Outcome),
}

pub struct Builtin {
    /// As in `FILE(PATH, WIDTH?)` or `LIST(ITEM...)`: `?` marks an optional parameter, and `...`
    /// one that stands for any number of arguments.
    pub signature: &'static str,
    /// A sentence or two of Markdown.
    pub help: &'static str,
    pub body: Body,
    pub intrinsic: Option<Intrinsic>,
    least: usize,
    most: usize,
}

/// A section of the procedure reference.
pub struct Topic {
    pub title: &'static str,
    pub builtins: &'static [Builtin],
}

impl Builtin {
    pub const fn leaf(
        signature: &'static str,
        help: &'static str,
        body: fn(&mut Store, Args) -> Outcome,
    ) -> Builtin {
        Builtin::new(signature, help, Body::Leaf(body))
    }

    pub const fn host(
        signature: &'static str,
        help: &'static str,
        body: fn(&mut Store, &mut Host, Args) -> Outcome,
    ) -> Builtin {
        Builtin::new(signature, help, Body::Host(body))
    }

    pub const fn calling(
        signature: &'static str,
        help: &'static str,
        body: fn(&mut System, Args) -> Outcome,
    ) -> Builtin {
        Builtin::new(signature, help, Body::Calling(body))
    }

    pub const fn special(
        signature: &'static str,
        help: &'static str,
        body: fn(&mut System, Item) -> Outcome,
    ) -> Builtin {
        Builtin::new(signature, help, Body::Special(body))
    }

    const fn new(signature: &'static str, help: &'static str, body: Body) -> Builtin {
        let bytes = signature.as_bytes();
        let (mut least, mut most, mut index) = (0, 0, 1);
        while index < bytes.len() {
            match (bytes[index - 1], bytes[index]) {
                (b'(', b')') => {}
                (b'.', b')') => most = usize::MAX,
                (b'?', b',' | b')') => most += 1,
                (_, b',' | b')') => (least, most) = (least + 1, most + 1),
                _ => {}
            }
            index += 1;
        }
        Builtin {
            signature,
            help,
            body,
            intrinsic: None,
            least,
            most,
        }
    }

    /// Lets `opcode` do the common cases, for each of which the body must give the same result.
    /// For `Size` it must always give a count, since the optimiser takes that as a fact.
    pub const fn instruction(self, opcode: Opcode) -> Builtin {
        self.intrinsic(Intrinsic::Instruction(opcode))
    }

    pub const fn intrinsic(mut self, intrinsic: Intrinsic) -> Builtin {
        assert!(
            self.is_leaf()
                || matches!(
                    intrinsic.opcode(),
                    None | Some(Opcode::Eval | Opcode::Throw)
                ),
            "the optimiser takes a simple instruction to see no variable"
        );
        self.intrinsic = Some(intrinsic);
        self
    }

    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    /// The parameter that takes the argument at `index`.
    pub fn parameter(&self, index: usize) -> &'static str {
        let parameters = self.signature[self.name().len() + 1..].split(',');
        let parameter = parameters.take(index + 1).last().unwrap_or_default();
        parameter.trim_matches([' ', '?', '.', ')'])
    }

    pub fn convention(&self) -> Convention {
        match self.body {
            Body::Special(_) => Convention::Forms,
            _ if self.most == usize::MAX => Convention::ValueList,
            _ => Convention::Values,
        }
    }

    /// Whether it can neither see a variable nor run the program.
    pub const fn is_leaf(&self) -> bool {
        matches!(self.body, Body::Leaf(_) | Body::Host(_))
    }

    #[inline]
    pub fn accepts(&self, count: usize) -> bool {
        (self.least..=self.most).contains(&count)
    }

    #[inline]
    pub(in crate::engine) fn check_arity(&self, count: usize) -> Outcome<()> {
        if self.accepts(count) {
            Ok(())
        } else {
            Err(self.wrong_arity(count))
        }
    }

    #[cold]
    #[inline(never)]
    fn wrong_arity(&self, given: usize) -> Unwind {
        let wanted = match (self.least, self.most) {
            (least, usize::MAX) => format!("at least {}", arguments(least)),
            (least, most) if least == most => arguments(most),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Fault::new(
            FaultKind::Call,
            format!("{} takes {wanted}, but was given {given}", self.name()),
        )
        .help(format!("it is called as {}", self.signature))
        .into()
    }
}

pub fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
