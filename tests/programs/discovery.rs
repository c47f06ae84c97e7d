//! Finding the programs.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use walkdir::WalkDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone)]
pub struct Program {
    pub name: String,
    pub text: String,
    /// A block of documentation has no file of its own.
    pub path: Option<PathBuf>,
}

/// Files in folders below these are not programs, but parts for the programs to load.
pub fn programs() -> Vec<Program> {
    let whole_files = files("tests/language", 2, "balm").chain(files("examples", 1, "balm"));
    let pages = files("README.md", 0, "md").chain(files("docs", 1, "md"));
    let whole_files = whole_files.map(|path| Program {
        name: name_of(&path),
        text: read(&path),
        path: Some(path),
    });
    whole_files
        .chain(pages.flat_map(|page| blocks(&page)))
        .collect()
}

fn files(start: &str, depth: usize, extension: &str) -> impl Iterator<Item = PathBuf> {
    let walk = WalkDir::new(Path::new(ROOT).join(start)).max_depth(depth);
    let paths = walk.sort_by_file_name().into_iter().flatten();
    paths
        .map(|entry| entry.into_path())
        .filter(move |path| path.extension().is_some_and(|found| found == extension))
}

/// The code blocks of a page that are marked `balm`.
fn blocks(page: &Path) -> Vec<Program> {
    let markdown = read(page);
    let mut events = Parser::new(&markdown).into_offset_iter();
    let mut programs = Vec::new();
    while let Some((event, range)) = events.next() {
        if event == Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced("balm".into()))) {
            let line = markdown[..range.start].matches('\n').count() + 1;
            let pieces = events.by_ref().map_while(|(event, _)| match event {
                Event::Text(text) => Some(text.into_string()),
                _ => None,
            });
            programs.push(Program {
                name: format!("{}:{line}", name_of(page)),
                text: pieces.collect(),
                path: None,
            });
        }
    }
    programs
}

fn name_of(path: &Path) -> String {
    path.strip_prefix(ROOT).unwrap().display().to_string()
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}
