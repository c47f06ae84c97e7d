//! Makes `docs/procedures.md` from the declarations of the built-ins.

use balm_runtime::builtins::TOPICS;
use balm_runtime::engine::{Builtin, Topic};
use balm_runtime::store::Convention;

pub const REWRITE: &str = "REWRITE_DOCS=1 cargo test --test builtins reference";

const INTRODUCTION: &str = "\
Each built-in procedure is the first value of its name. A parameter marked `?` may be left out, and one marked `...`
stands for any number of arguments. A procedure marked † is an FSUBR: it is given its arguments unevaluated. One that
says \"whether\" gives TRUE or NIL. Wherever a string is only read, a short string does as well.";

pub fn page() -> String {
    let contents: String = TOPICS.iter().map(contents_row).collect();
    let sections: String = TOPICS.iter().map(section).collect();
    format!(
        "<!-- Generated from the declarations in runtime/src/builtins by `{REWRITE}`. -->\n\n\
         # Procedures\n\n{INTRODUCTION}\n\n\
         | topic | procedures |\n|---|---|\n{contents}{sections}"
    )
}

fn contents_row(topic: &Topic) -> String {
    let anchor = topic.title.to_lowercase().replace(' ', "-");
    let names: Vec<&str> = topic.builtins.iter().map(Builtin::name).collect();
    format!("| [{}](#{anchor}) | {} |\n", topic.title, names.join(" "))
}

fn section(topic: &Topic) -> String {
    let rows: String = topic.builtins.iter().map(row).collect();
    format!(
        "\n## {}\n\n| call | meaning |\n|---|---|\n{rows}",
        topic.title
    )
}

fn row(builtin: &Builtin) -> String {
    let takes_forms = builtin.convention() == Convention::Forms;
    let mark = if takes_forms { " †" } else { "" };
    let help = builtin.help.replace('|', "\\|");
    format!("| `{}`{mark} | {help} |\n", builtin.signature)
}
