//! Makes `docs/procedures.md` from the declarations of the built-ins.

use balm_language::Balm;
use balm_language::builtins::TOPICS;
use balm_runtime::Language;
use balm_runtime::engine::{Builtin, Topic};
use balm_runtime::store::Convention;

pub const REWRITE: &str = "REWRITE_DOCS=1 cargo test --test builtins reference";

const INTRODUCTION: &str = "\
Each built-in procedure is the first value of its name. A parameter marked `?` may be left out, and one marked `...`
stands for any number of arguments. A procedure marked † is an FSUBR: it is given its arguments unevaluated. One that
says \"whether\" gives TRUE or NIL. Wherever a string is only read, a short string does as well.";

pub fn page() -> String {
    let topics = || TOPICS.chunk_by(|a, b| a.title == b.title);
    let contents: String = topics().map(contents_row).collect();
    let sections: String = topics().map(section).collect();
    format!(
        "<!-- Generated from the declarations of the built-ins by `{REWRITE}`. -->\n\n\
         # Procedures\n\n{INTRODUCTION}\n\n\
         | topic | procedures |\n|---|---|\n{contents}{sections}"
    )
}

/// A section is made of neighbouring `parts` that have the same title.
fn builtins(parts: &[Topic]) -> impl Iterator<Item = &Builtin> {
    parts.iter().flat_map(|part| part.builtins)
}

fn contents_row(parts: &[Topic]) -> String {
    let anchor = parts[0].title.to_lowercase().replace(' ', "-");
    let names: Vec<&str> = builtins(parts).map(Builtin::name).collect();
    format!(
        "| [{}](#{anchor}) | {} |\n",
        parts[0].title,
        names.join(" ")
    )
}

fn section(parts: &[Topic]) -> String {
    let rows: String = builtins(parts).map(row).collect();
    format!(
        "\n## {}\n\n| call | meaning |\n|---|---|\n{rows}",
        parts[0].title
    )
}

fn row(builtin: &Builtin) -> String {
    let takes_forms = builtin.convention() == Convention::Forms;
    let mark = if takes_forms { " †" } else { "" };
    let help = Balm.definition().manual.help(builtin).replace('|', "\\|");
    format!("| `{}`{mark} | {help} |\n", builtin.signature)
}
