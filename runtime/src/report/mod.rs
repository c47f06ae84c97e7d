//! Errors and warnings, drawn for people.

mod excerpt;
mod spelling;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::engine::System;
use crate::host::Host;
use crate::item::FileId;
use crate::store::{Call, Fault, Outcome};
use excerpt::Excerpt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// Writes a report of `fault` on `tape`, after all that the program has printed.
pub fn report(system: &mut System, severity: Severity, fault: Fault, tape: FileId) -> Outcome<()> {
    system.host.has_failed |= severity == Severity::Error;
    let has_colour = tape == Host::ERRORS && system.host.has_colour;
    let text = render(system, severity, fault, has_colour);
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
    if let Some(place) = fault.place {
        let source = sources.get(place.source);
        let position = system.host.line_index.position(sources, place);
        let Excerpt { text, marked } = Excerpt::around(&source.text, place);
        let origin = Origin::path(&source.name)
            .line(position.line)
            .char_column(position.column);
        let snippet = Snippet::source(text)
            .line_start(position.line)
            .annotation(AnnotationKind::Primary.span(marked));
        group = group.element(origin).element(snippet);
    }
    let helps = suggestion.into_iter().chain(fault.help.clone());
    let group = group
        .elements(helps.map(|help| Level::HELP.message(help)))
        .elements(calls.into_iter().map(|call| Level::NOTE.message(call)));
    let renderer = match has_colour {
        true => Renderer::styled(),
        false => Renderer::plain(),
    };
    renderer.render(&[group]) + "\n\n"
}

/// A line of a backtrace, unless nothing is known of the call.
fn describe_call(system: &mut System, call: Call) -> Option<String> {
    let store = &system.store;
    let callee = call.callee.map(|name| store.names.text(name));
    let Some(place) = call.place else {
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
