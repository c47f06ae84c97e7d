//! Errors and warnings, drawn for people.

mod excerpt;
mod spelling;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::engine::System;
use crate::host::Host;
use crate::item::FileId;
use crate::store::{Call, Fault, FaultKind, Outcome, Source};
use crate::text::Position;
use excerpt::Excerpt;

/// Wide enough that the renderer does not cut an excerpt again.
const EXCERPT_ROOM: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// Writes a report of `fault` on `tape`, after all that the program has printed.
pub fn report(system: &mut System, severity: Severity, fault: Fault, tape: FileId) -> Outcome<()> {
    system.host.error_count += usize::from(severity == Severity::Error);
    let has_colour = tape == Host::ERRORS && system.host.has_colour;
    let is_interrupt = fault.kind == FaultKind::Interrupt;
    let mut text = render(system, severity, fault, has_colour);
    if tape == Host::ERRORS && (is_interrupt || system.host.tape(Host::OUTPUT).column() > 0) {
        // A report must start its own line on a screen that has output, or the echo of Ctrl-C.
        text.insert(0, '\n');
    }
    // The report is wanted even if standard output has just failed.
    let flushed = system.host.flush(Host::OUTPUT);
    system.host.write(tape, &text).and(flushed)
}

/// The text of a report, with a blank line after it.
pub fn render(
    system: &mut System,
    severity: Severity,
    mut fault: Fault,
    has_colour: bool,
) -> String {
    system.word_fault(&mut fault);
    let suggestion = (fault.unknown_name).and_then(|name| spelling::suggestion(system, name));
    let calls: Vec<String> = (fault.backtrace.iter())
        .filter_map(|&call| describe_call(system, call))
        .collect();

    let level = match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(&fault.message));
    let sources = &system.store.sources;
    let mut correction = None;
    if let Some(place) = fault.place {
        let Source { name, text } = sources.get(place.source);
        let Position { line, column } = system.host.line_index.position(sources, place);
        let Excerpt { text, marked } = Excerpt::around(text, place);
        // The renderer counts columns in the excerpt, which may have lost the start of its line.
        let shown_column = text[..marked.start].chars().count() + 1;
        correction = Some([shown_column, column].map(|column| format!("{name}:{line}:{column}")));
        let snippet = Snippet::source(text).path(name).line_start(line);
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
    }
    let helps = suggestion.into_iter().chain(fault.help.clone());
    let group = group
        .elements(helps.map(|help| Level::HELP.message(help)))
        .elements(calls.into_iter().map(|call| Level::NOTE.message(call)));
    let renderer = match has_colour {
        true => Renderer::styled(),
        false => Renderer::plain(),
    };
    let text = renderer.term_width(EXCERPT_ROOM).render(&[group]) + "\n\n";
    match correction {
        Some([shown, actual]) => text.replacen(&shown, &actual, 1),
        None => text,
    }
}

/// A line of a backtrace, unless nothing is known of the call.
fn describe_call(system: &mut System, call: Call) -> Option<String> {
    let store = &system.store;
    let callee = call.callee.map(|name| store.names.text(name));
    let Some(place) = call.place else {
        // The procedures inside a built-in library are no concern of the program's.
        call.callee.filter(|&name| store.names.is_visible(name))?;
        return callee.map(|callee| format!("in {callee}"));
    };
    let file = &store.sources.get(place.source).name;
    let position = system.host.line_index.position(&store.sources, place);
    Some(format!(
        "in {}, called at {file}:{}:{}",
        callee.unwrap_or("a procedure"),
        position.line,
        position.column
    ))
}
