//! What a language tells the prompt: its help, and the shape of an entry that is being typed.

use std::ops::Range;

use crate::engine::Builtin;
use crate::item::Name;

/// The help that does not depend on what a program has defined.
#[derive(Clone, Copy)]
pub struct Manual {
    /// What a newcomer must know first. It is part of the banner.
    pub greeting: &'static str,
    /// The top of the page that `:help` shows.
    pub introduction: &'static str,
    /// By the name of a shared built-in, how the language writes or uses it.
    pub usage: fn(builtin: &str) -> Option<&'static str>,
}

impl Manual {
    pub const EMPTY: Manual = Manual {
        greeting: "",
        introduction: "",
        usage: |_| None,
    };

    /// The help of `builtin`, with what the language adds to it.
    pub fn help(&self, builtin: &Builtin) -> String {
        match (self.usage)(builtin.name()) {
            Some(usage) => format!("{} {usage}", builtin.help),
            None => builtin.help.to_owned(),
        }
    }
}

/// Help on the syntax that is in force.
#[derive(Default)]
pub struct Explanation {
    /// They are shown as they are.
    pub lines: Vec<String>,
    /// They are indented, and wrapped to fit the screen.
    pub paragraphs: Vec<&'static str>,
    /// The procedures that the word stands for, whose own help comes next.
    pub procedures: Vec<Name>,
}

/// A snapshot of the syntax, for an editor that cannot use the system while it runs.
pub struct Outliner {
    /// What completion offers, besides the names that have values.
    pub keywords: Vec<String>,
    pub outline: Box<dyn Fn(&str) -> Outline>,
}

impl Default for Outliner {
    /// It colours nothing, and takes each line for a whole entry.
    fn default() -> Outliner {
        Outliner {
            keywords: Vec::new(),
            outline: Box::new(|_| Outline::default()),
        }
    }
}

/// The shape of a text that may be unfinished. It only guides the editor.
#[derive(Default)]
pub struct Outline {
    pub tokens: Vec<Token>,
    /// What would close the strings and brackets that are open, innermost first.
    pub closers: Vec<String>,
    /// Whether the last command has yet to be given its terminator.
    pub lacks_terminator: bool,
    /// Whether the last token is a string that is still open.
    pub ends_in_string: bool,
}

pub struct Token {
    pub range: Range<usize>,
    pub kind: TokenKind,
    /// The index of the token that opens or closes this one.
    pub partner: Option<usize>,
}

/// What a token is coloured as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A name, or punctuation.
    Plain,
    Keyword,
    Comment,
    String,
    Number,
    /// A closing bracket that has nothing to close.
    Unmatched,
}
