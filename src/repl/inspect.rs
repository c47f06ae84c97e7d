//! A procedure at each stage, and the engine that it has reached.

use balm_runtime::engine::native::NativeStatus;
use balm_runtime::engine::{Engine, Stage, System, Tier};
use balm_runtime::host::Host;
use balm_runtime::item::{Item, Pair};
use balm_runtime::store::Outcome;
use balm_runtime::text::Style;

use super::commands::split_word;
use super::{Next, counted, misuse, say};

pub const STAGES: [&str; 5] = ["source", "xlisp", "mbalm", "clif", "asm"];

pub fn show(system: &mut System, words: &str) -> Outcome<Next> {
    let (name, stage) = split_word(words);
    let name = (system.store.notation.spelling)(name);
    let value = procedure_called(system, &name)?;
    let running = running_list(value);
    let procedure = value.procedure_list().unwrap_or(running);
    let stage = match stage.to_lowercase().as_str() {
        "" | "source" if value.as_closure().is_some() => {
            let fault = misuse(format!(
                "{name} is a closure, which keeps only its converted code"
            ));
            return Err(fault
                .help(format!("`:show {name} xlisp` shows that"))
                .into());
        }
        "" | "source" => {
            let source = system.language().unparse(system, &name, procedure)?;
            return say(system, &source);
        }
        "xlisp" => {
            let System { host, store, .. } = system;
            host.write_item(store, Host::OUTPUT, procedure.item(), Style::Readable, "\n")?;
            return Ok(Next::Stay);
        }
        "mbalm" => Stage::Mbalm,
        "clif" => Stage::Clif,
        "asm" => Stage::Asm,
        _ => return Err(misuse(format!("the stages are {}", STAGES.join(", "))).into()),
    };
    let listing = system.listing(running, stage).ok_or_else(|| {
        misuse(format!("{name} cannot reach that stage")).help(format!("`:engine {name}` says why"))
    })?;
    say(system, &listing)
}

fn procedure_called(system: &mut System, text: &str) -> Outcome {
    let name = system.store.names.visible(text);
    let value = name.and_then(|name| system.value(name));
    let complaint = match value {
        Some(value) if value.running_list().is_some() => return Ok(value),
        Some(value) if value.as_builtin().is_some() => {
            let language = system.language().definition().name;
            &format!("is built in, and not written in {language}")
        }
        Some(_) => "is not a procedure",
        None => "has no value",
    };
    Err(misuse(format!("{text} {complaint}")).into())
}

fn running_list(procedure: Item) -> Pair {
    procedure.running_list().expect("it was checked")
}

pub fn engine(system: &mut System, name: &str) -> Outcome<Next> {
    let name = (system.store.notation.spelling)(name);
    let value = procedure_called(system, &name)?;
    let traced = (value.procedure_list()).filter(|it| system.traces.procedures().contains(it));
    let procedure = traced.unwrap_or(running_list(value));
    let engine = system.options().engine;
    let reason = match system.tier(procedure) {
        Tier::Traced => "it is traced".to_owned(),
        _ if engine == Engine::Xlisp => "`--engine xlisp` allows no other".to_owned(),
        Tier::Uncompilable => "it is malformed, or too large to compile".to_owned(),
        Tier::Cold { calls_to_wait } => format!("it becomes MBALM {}", after(calls_to_wait.into())),
        Tier::Compiled(status) => return say(system, &compiled(&name, &status, engine)),
    };
    say(
        system,
        &format!("{name} is in the list interpreter: {reason}."),
    )
}

fn compiled(name: &str, status: &NativeStatus, engine: Engine) -> String {
    let interpreted = |reason: &str| format!("{name} is in the MBALM interpreter: {reason}.");
    let mut lines = vec![match status.calls_to_wait {
        _ if status.has_entry => format!("{name} is native code."),
        _ if engine == Engine::Mbalm => interpreted("`--engine mbalm` allows no other"),
        _ if !balm_runtime::HAS_NATIVE_CODE => interpreted("this platform has no native code"),
        Some(calls) => interpreted(&format!("it becomes native code {}", after(calls))),
        None => interpreted("it is too large for native code"),
    }];
    if status.loops > 0 {
        let loops = counted(status.loops as u64, "hot loop");
        lines.push(format!("A running call moves to native code at {loops}."));
    }
    if !status.users.is_empty() {
        let users = status.users.join(", ");
        lines.push(format!(
            "It is inlined in, or called directly by, the native code of {users}."
        ));
    }
    for (count, reason) in [
        (status.wrong_guesses, "its types or branches changed"),
        (
            status.broken_assumptions,
            "a variable or a procedure that it relied on changed",
        ),
    ] {
        if count > 0 {
            let times = counted(count, "time");
            lines.push(format!(
                "Native code was given up {times} because {reason}."
            ));
        }
    }
    lines.join("\n")
}

fn after(calls: u32) -> String {
    match calls {
        0 => "at its next call".to_owned(),
        _ => format!("after {}", counted(calls, "more call")),
    }
}
