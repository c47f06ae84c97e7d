//! The shape of an entry that is being typed: source in the language, or a `:` command.

use balm_runtime::engine::System;
use balm_runtime::engine::language::{Outline, Outliner, Token, TokenKind};
use balm_runtime::store::{Notation, Outcome};

use super::commands::{Command, directive, split_word};
use super::recover;

/// The syntax that was in force when the prompt appeared.
pub struct Syntax {
    pub notation: Notation,
    outliner: Outliner,
}

impl Syntax {
    /// A program may have damaged its syntax. That is reported, which lets the language mend it.
    pub fn current(system: &mut System) -> Outcome<Syntax> {
        let (language, notation) = (system.language(), system.store.notation);
        let outliner = match language.outliner(system) {
            Ok(outliner) => outliner,
            Err(unwind) => {
                recover(system, unwind)?;
                let again = language.outliner(system);
                again.or_else(|unwind| recover(system, unwind).map(|()| Outliner::default()))?
            }
        };
        Ok(Syntax { notation, outliner })
    }

    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.outliner.keywords.iter().map(String::as_str)
    }

    pub fn outline(&self, entry: &str) -> Outline {
        let Some((word, source)) = directive(entry).map(split_word) else {
            return (self.outliner.outline)(entry);
        };
        let start = entry.trim_end().len() - source.len();
        let mut outline = match Command::find(word).is_some_and(Command::takes_source) {
            true => (self.outliner.outline)(&entry[start..]),
            false => Outline::default(),
        };
        for token in &mut outline.tokens {
            token.range = start + token.range.start..start + token.range.end;
            token.partner = token.partner.map(|index| index + 1);
        }
        let command = Token {
            range: 0..start,
            kind: TokenKind::Keyword,
            partner: None,
        };
        outline.tokens.insert(0, command);
        // A `:` command needs no terminator, unless it has left something open.
        outline.lacks_terminator &= !outline.closers.is_empty();
        outline
    }

    /// What must still be typed before `entry` can run, innermost first.
    pub fn lacking(&self, entry: &str) -> Vec<String> {
        let outline = self.outline(entry);
        let terminator = self
            .notation
            .terminator
            .filter(|_| outline.lacks_terminator);
        let terminator = terminator.map(|byte| char::from(byte).to_string());
        outline.closers.into_iter().chain(terminator).collect()
    }
}
