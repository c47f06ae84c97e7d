//! Running what was typed, and showing what came of it.

use std::io::Cursor;
use std::time::Instant;

use balm_runtime::engine::System;
use balm_runtime::executive::{Deck, OnValue, Script, in_main_nameset, run_file, run_showing};
use balm_runtime::host::{Host, Tape, processor_time, text_to_os};
use balm_runtime::item::{Item, View};
use balm_runtime::store::{Outcome, Store};
use balm_runtime::text::{abridged, printed};
use bytesize::ByteSize;

use super::{Next, Repl, counted, misuse, say};

/// The variable that keeps the last value. No ordinary name starts so.
const LAST_VALUE: &str = "_";

/// The most characters of a value that are shown.
const VALUE_LIMIT: usize = 500;

/// An integer of more words than this is not converted merely to be cut short.
const CONVERTED_WORDS: usize = 2000;

pub fn commands(repl: &Repl, system: &mut System, source: &str) -> Outcome<Next> {
    run_source(repl, system, source, &mut |system, value| {
        let keeper = system.store.names.read(LAST_VALUE)?;
        system.assign(keeper, value);
        let text = summary(&system.store, value)?;
        say(system, &format!("= {text}")).map(drop)
    })?;
    Ok(Next::Stay)
}

/// The value of the last command in `source`, or `None` if an error has been reported.
pub fn value_of(repl: &Repl, system: &mut System, source: &str) -> Outcome<Option<Item>> {
    system.rooted([Item::NIL], |system, [last]| {
        run_source(repl, system, source, &mut |_, value| {
            last.set(value);
            Ok(())
        })?;
        Ok((system.host.error_count == 0).then(|| last.get()))
    })
}

fn run_source(repl: &Repl, system: &mut System, source: &str, on_value: OnValue) -> Outcome<()> {
    repl.entries.update(|count| count + 1);
    let name = format!("<entry {}>", repl.entries.get());
    let tape = Tape::reading(&name, Cursor::new(format!("{source}\n")));
    Script::from(tape).with(system, |system, commands| {
        let reports = Host::ERRORS;
        run_showing(system, Deck { commands, reports }, on_value)
    })
}

pub fn load(system: &mut System, path: &str) -> Outcome<Next> {
    let path = path.trim_matches(['<', '>', '\'', '"']);
    let from_home = path.strip_prefix("~/").zip(std::env::home_dir());
    let path = from_home.map_or(text_to_os(path).into(), |(rest, home)| {
        home.join(text_to_os(rest))
    });
    let script = Script::at(&path)?;
    in_main_nameset(system, |system| script.with(system, run_file))?;
    Ok(Next::Stay)
}

fn summary(store: &Store, value: Item) -> Outcome<String> {
    let View::Big(integer) = value.view() else {
        return Ok(abridged(store, value, VALUE_LIMIT));
    };
    if let [.., top] = integer.words()
        && integer.words().len() > CONVERTED_WORDS
    {
        let bits = 64 * integer.words().len() - top.leading_zeros() as usize;
        let digits = bits as f64 * std::f64::consts::LOG10_2;
        return Ok(format!("an integer of about {digits:.0} digits"));
    }
    let text = printed(store, value)?;
    if text.len() <= VALUE_LIMIT {
        return Ok(text);
    }
    let digits = text.trim_start_matches('-').len();
    Ok(format!("{}... ({digits} digits)", &text[..VALUE_LIMIT]))
}

pub fn time(repl: &Repl, system: &mut System, source: &str) -> Outcome<Next> {
    let (before, allocated) = (system.statistics.clone(), system.bytes_allocated());
    let (start, processor_start) = (Instant::now(), processor_time());
    let next = commands(repl, system, source);
    let (elapsed, processor) = (start.elapsed(), processor_time() - processor_start);
    let allocated = ByteSize(system.bytes_allocated().wrapping_sub(allocated) as u64);
    let after = &system.statistics;
    let figures = format!(
        "{elapsed:.2?} ({processor:.2?} of processor time), {allocated} allocated, {}, {}",
        counted(after.collections - before.collections, "collection"),
        counted(
            after.jit_compiled - before.jit_compiled,
            "native compilation"
        ),
    );
    say(system, &figures).and(next)
}

pub fn profile(repl: &Repl, system: &mut System, source: &str) -> Outcome<Next> {
    let (next, profile) = system
        .profile(|system| commands(repl, system, source))
        .map_err(|error| misuse(format!("cannot start the profiler: {error}")))?;
    say(system, &profile.to_string()).and(next)
}
