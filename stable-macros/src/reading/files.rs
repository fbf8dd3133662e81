//! The crate's files, each read at most once for a compilation, and the annotated item among them.

use super::outline::{Kind, Piece, outline};
use crate::compiler;
use proc_macro2::Span;
use stable_analysis::Directories;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The deepest nesting of modules that is followed. It ends any cycle of `#[path]`s.
const MAX_DEPTH: usize = 32;

/// A module, inline or with a file of its own.
pub struct Module {
    pub file: PathBuf,
    /// The text of that file.
    text: &'static str,
    pub pieces: &'static [Piece],
    directories: Directories,
    /// For each piece that is a module, its contents.
    children: Vec<OnceLock<Option<Module>>>,
    depth: usize,
}

impl Module {
    /// The root module of the crate that is being compiled.
    pub fn root() -> Option<&'static Self> {
        static ROOT: OnceLock<Option<Module>> = OnceLock::new();
        let read =
            || compiler::root().and_then(|file| Self::read(Directories::beside(&file), file, 0));
        ROOT.get_or_init(read).as_ref()
    }

    fn read(directories: Directories, file: PathBuf, depth: usize) -> Option<Self> {
        let text = std::fs::read_to_string(&file).ok()?.leak();
        Some(Self::new(file, text, outline(text).leak(), directories, depth))
    }

    fn new(
        file: PathBuf,
        text: &'static str,
        pieces: &'static [Piece],
        directories: Directories,
        depth: usize,
    ) -> Self {
        Self {
            file,
            text,
            pieces,
            directories,
            children: pieces.iter().map(|_| OnceLock::new()).collect(),
            depth,
        }
    }

    /// The module that the piece at this position declares, unless its file is missing or in doubt.
    pub fn child(&self, at: usize) -> Option<&Self> {
        let read = || {
            let piece = &self.pieces[at];
            let stated = piece.tokens().windows(4).find(|it| it[1] == "path" && it[2] == "=");
            (self.depth < MAX_DEPTH && stated.is_none_or(|it| it[0] == "[")).then_some(())?;
            let stated =
                stated.and_then(|it| syn::parse_str(it[3]).ok()).map(|it: syn::LitStr| it.value());
            if let Some(pieces) = &piece.members {
                let directories = self.directories.inline(piece.name, stated.as_deref());
                return Some(Self::new(
                    self.file.clone(),
                    self.text,
                    pieces,
                    directories,
                    self.depth + 1,
                ));
            }
            let find = |path: &Path| path.canonicalize().ok().filter(|path| path.is_file());
            let (file, directories) = self.directories.file(piece.name, stated.as_deref(), find)?;
            Self::read(directories, file, self.depth + 1)
        };
        self.children[at].get_or_init(read).as_ref()
    }

    /// The file and the line of one of its pieces, as a message gives them.
    pub fn place(&self, piece: &Piece) -> String {
        let here = std::env::current_dir().and_then(|it| it.canonicalize()).unwrap_or_default();
        let before = &self.text[..piece.name.as_ptr().addr() - self.text.as_ptr().addr()];
        format!(
            "{}:{}",
            self.file.strip_prefix(here).unwrap_or(&self.file).display(),
            before.matches('\n').count() + 1
        )
    }

    /// The pieces that lead to the one whose name is at `span`, outermost first. There are none for
    /// an item that a macro defines or that stands in a function.
    pub fn locate(&'static self, span: Span) -> Option<Vec<&'static Piece>> {
        let span = span.unwrap();
        let (file, place) = (span.local_file()?.canonicalize().ok()?, (span.line(), span.column()));
        // Most files lie in folders that are named after their modules, which spares the others.
        let is_likely = |name: &str| file.with_extension("").iter().any(|part| part == name);
        self.search(&file, place, &is_likely).or_else(|| self.search(&file, place, &|_| true))
    }

    fn search(
        &'static self,
        file: &Path,
        place: (usize, usize),
        enters: &dyn Fn(&str) -> bool,
    ) -> Option<Vec<&'static Piece>> {
        if self.file == file {
            let line = self
                .text
                .split_inclusive('\n')
                .nth(place.0.checked_sub(1)?)?
                .trim_start_matches('\u{FEFF}');
            let name = &line[line.char_indices().nth(place.1.checked_sub(1)?)?.0..];
            return Some(
                find(self.pieces, name.trim_start_matches("r#").as_ptr()).unwrap_or_default(),
            );
        }
        self.pieces.iter().enumerate().find_map(|(at, piece)| {
            (piece.kind == Kind::Module && (piece.members.is_some() || enters(piece.name)))
                .then_some(())?;
            let inner = self.child(at)?.search(file, place, enters)?;
            Some(if inner.is_empty() { inner } else { [vec![piece], inner].concat() })
        })
    }
}

fn find(pieces: &'static [Piece], name: *const u8) -> Option<Vec<&'static Piece>> {
    let after = pieces.partition_point(|piece| piece.text.as_ptr() <= name);
    let piece = &pieces[after.checked_sub(1)?];
    if piece.name.as_ptr() == name && piece.kind != Kind::Call {
        return Some(vec![piece]);
    }
    Some([vec![piece], find(piece.members.as_ref()?, name)?].concat())
}
