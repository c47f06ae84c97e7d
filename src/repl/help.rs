//! Help, from the declarations of the built-ins and from the language.

use balm_runtime::engine::language::Explanation;
use balm_runtime::engine::{Builtin, System};
use balm_runtime::host::Host;
use balm_runtime::item::{Item, Name};
use balm_runtime::store::Outcome;
use balm_runtime::text::describe;

use super::commands::{AT_ANY_PROMPT, Command, IN_A_BREAK};
use super::{Next, misuse, say};

const USUAL_WIDTH: usize = 80;

pub fn help(system: &mut System, topic: &str) -> Outcome<Next> {
    let command = topic.strip_prefix(':').filter(|word| !word.is_empty());
    let text = match command.and_then(Command::find) {
        Some(command) => command_line(command),
        None if topic.is_empty() => overview(system),
        None => about(system, &(system.store.notation.spelling)(topic))?,
    };
    say(system, &text)
}

fn overview(system: &System) -> String {
    let introduction = system.language().definition().manual.introduction;
    let [general, in_break] =
        [AT_ANY_PROMPT, IN_A_BREAK].map(|all| all.iter().map(command_line).collect::<String>());
    format!("{introduction}\n{general}In a break loop:\n{in_break}")
}

fn command_line(command: &Command) -> String {
    format!("  :{:<20}{}\n", command.usage, command.help)
}

fn about(system: &mut System, word: &str) -> Outcome<String> {
    let name = system.store.names.visible(word);
    let explanation = system.language().explain(system, Some(word))?;
    let mut paragraphs = laid_out(system, &explanation);
    let names = explanation.procedures.into_iter().chain(name);
    paragraphs.extend(names.filter_map(|name| meaning(system, name)));
    if paragraphs.is_empty() {
        let fault = misuse(format!("{word} is no operator, and has no value"));
        return Err(fault.help(format!("try `:search {word}`")).into());
    }
    Ok(paragraphs.join("\n"))
}

fn laid_out(system: &System, explanation: &Explanation) -> Vec<String> {
    let paragraphs = explanation.paragraphs.iter().map(|it| wrapped(system, it));
    explanation
        .lines
        .iter()
        .cloned()
        .chain(paragraphs)
        .collect()
}

fn meaning(system: &mut System, name: Name) -> Option<String> {
    let value = system.value(name)?;
    if let Some(id) = value.as_builtin() {
        return Some(entry(system, system.builtin(id)));
    }
    let text = system.store.names.text(name);
    Some(match value.running_list() {
        Some(list) => {
            let parameters = list.item().elements().nth(1).unwrap_or(Item::NIL);
            let own = system.store.closure_parameter(parameters);
            let parameters = own.map_or(parameters, |own| own.tail()).elements();
            let parameters: Vec<_> = parameters.map(|it| describe(&system.store, it)).collect();
            let language = system.language().definition().name;
            let help = wrapped(
                system,
                &format!("Written in {language}: see `:show {text}`."),
            );
            format!("{text}({})\n{help}", parameters.join(", "))
        }
        None => format!("{text} = {}", describe(&system.store, value)),
    })
}

fn entry(system: &System, builtin: &Builtin) -> String {
    let help = system.language().definition().manual.help(builtin);
    format!("{}\n{}", builtin.signature, wrapped(system, &help))
}

fn wrapped(system: &System, text: &str) -> String {
    let width = system.host.tape(Host::OUTPUT).format.width;
    let options = textwrap::Options::new(width.unwrap_or(USUAL_WIDTH));
    textwrap::fill(
        text,
        options.initial_indent("    ").subsequent_indent("    "),
    )
}

/// The best matches come last, where they stay on the screen.
pub fn search(system: &mut System, word: &str) -> Outcome<Next> {
    let wanted = word.to_uppercase();
    let has_it = |text: &str| text.to_uppercase().contains(&wanted);
    let definition = system.language().definition();
    let mut builtins: Vec<&Builtin> = (definition.each_builtin())
        .filter(|builtin| has_it(builtin.name()) || has_it(&definition.manual.help(builtin)))
        .collect();
    builtins.sort_by_key(|builtin| has_it(builtin.name()));
    let mut found: Vec<String> = builtins.iter().map(|it| entry(system, it)).collect();
    for name in system.store.names.all() {
        let text = system.store.names.text(name);
        if text.starts_with(char::is_alphabetic)
            && has_it(text)
            && system.store.names.is_visible(name)
            && system
                .value(name)
                .is_some_and(|it| it.as_builtin().is_none())
        {
            found.extend(meaning(system, name));
        }
    }
    if found.is_empty() {
        found.push(format!("Nothing mentions {word}."));
    }
    say(system, &found.join("\n"))
}

pub fn operators(system: &mut System) -> Outcome<Next> {
    let explanation = system.language().explain(system, None)?;
    let text = laid_out(system, &explanation).join("\n");
    say(system, &text)
}
