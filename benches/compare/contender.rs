//! The implementations that are measured.

use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Contender {
    Balm,
    Luajit,
    Sbcl,
    Chez,
    C,
    Mbalm,
    Lua,
    Xlisp,
    /// An executable from `balm build`.
    Built,
    /// The same, with a profile from a training run.
    Trained,
}

use Contender::*;

impl Contender {
    /// Those that BALM has to beat. C is only the floor.
    pub const PEERS: [Contender; 3] = [Luajit, Sbcl, Chez];

    pub fn title(self) -> &'static str {
        match self {
            Balm => "BALM",
            Luajit => "LuaJIT",
            Sbcl => "SBCL",
            Chez => "Chez Scheme",
            C => "C",
            Mbalm => "MBALM",
            Lua => "Lua 5.4",
            Xlisp => "XLISP",
            Built => "built",
            Trained => "with a profile",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Balm | Mbalm | Xlisp | Built | Trained => "balm",
            Luajit | Lua => "lua",
            Sbcl => "lisp",
            Chez => "ss",
            C => "c",
        }
    }

    /// The names that it goes by on the path. BALM's own engines are not looked for there.
    pub fn commands(self) -> &'static [&'static str] {
        match self {
            Balm | Mbalm | Xlisp | Built | Trained => &[],
            Luajit => &["luajit"],
            Sbcl => &["sbcl"],
            Chez => &["chezscheme", "chez", "scheme"],
            C => &["gcc", "cc"],
            Lua => &["lua5.4"],
        }
    }

    /// What comes before the name of the source file.
    pub fn flags(self) -> &'static [&'static str] {
        match self {
            Balm | Luajit | Lua => &[],
            Built | Trained => &["build"],
            Mbalm => &["--engine", "mbalm"],
            Xlisp => &["--engine", "xlisp"],
            Sbcl => &["--script"],
            Chez => &["--program"],
            // Fused multiplication and addition would change the results that are checked.
            C => &["-O2", "-ffp-contract=off"],
        }
    }

    pub fn version_flag(self) -> &'static str {
        match self {
            Luajit | Lua => "-v",
            _ => "--version",
        }
    }

    /// A run this long, in seconds, is enough to scale up from. A compiler gets longer, since it
    /// has to warm up.
    pub fn patience(self) -> f64 {
        match self {
            Mbalm | Lua | Xlisp => 0.5,
            _ => 1.0,
        }
    }
}
