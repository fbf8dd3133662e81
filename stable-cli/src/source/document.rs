//! Files as text, and places in them.

use std::{
    fs::File,
    io::Read,
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

/// The largest file that is read.
const MAX_BYTES: u64 = 32 << 20;

/// A decoded file whose lines end in `\n`.
#[derive(Debug)]
pub struct Document {
    /// Its canonical path.
    pub path: PathBuf,
    /// Its path for messages.
    pub name: String,
    /// Its contents.
    pub text: String,
    line_starts: Vec<usize>,
}

impl Document {
    /// A document that holds `text`.
    pub fn new(path: &Path, text: String) -> Arc<Self> {
        let later_lines = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = std::iter::once(0).chain(later_lines).collect();
        Arc::new(Self { path: path.to_owned(), name: display_name(path), text, line_starts })
    }

    /// Reads and decodes the file at a canonical path.
    pub fn read(path: &Path) -> Result<Arc<Self>, Problem> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| Problem::unreadable(path, error))?;
        if bytes.len() as u64 > MAX_BYTES {
            let reason = format!("it is larger than {} MiB", MAX_BYTES >> 20);
            return Err(Problem::unreadable(path, reason));
        }
        Ok(Self::new(path, decode(&bytes)))
    }

    /// The line and the column in characters of a byte offset, both counted from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        (line, self.text[self.line_starts[line - 1]..offset].chars().count() + 1)
    }

    /// The bytes of the whole lines that `range` touches, without the last line's end.
    pub fn lines_around(&self, range: &Range<usize>) -> Range<usize> {
        let first = self.line_starts.partition_point(|&start| start <= range.start) - 1;
        let after = self.line_starts.partition_point(|&start| start <= range.end);
        self.line_starts[first]
            ..self.line_starts.get(after).map_or(self.text.len(), |next| next - 1)
    }
}

/// A stretch of a document.
#[derive(Clone, Debug)]
pub struct Place {
    /// The file.
    pub document: Arc<Document>,
    /// The bytes of its text.
    pub range: Range<usize>,
}

impl Place {
    /// The bytes `range` of `document`.
    pub fn new(document: &Arc<Document>, range: Range<usize>) -> Self {
        Self { document: Arc::clone(document), range }
    }

    /// The line and column of its first character.
    pub fn start(&self) -> (usize, usize) {
        self.document.position(self.range.start)
    }

    /// What orders places, and tells them apart.
    pub fn key(&self) -> (&str, usize) {
        (&self.document.name, self.range.start)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (line, column) = self.start();
        write!(formatter, "{}:{line}:{column}", self.document.name)
    }
}

/// Something that kept a file from being checked, or a command from finishing.
#[derive(Clone, Debug)]
pub struct Problem {
    /// What went wrong.
    pub message: String,
    /// Where, if in a file that could be read.
    pub place: Option<Place>,
}

impl Problem {
    /// A problem that has no place.
    pub fn new(message: String) -> Self {
        Self { message, place: None }
    }

    /// A path that could not be read.
    pub fn unreadable(path: &Path, reason: impl std::fmt::Display) -> Self {
        Self::new(format!("cannot read `{}`: {reason}", display_name(path)))
    }

    /// A syntax error.
    pub fn syntax(place: Place, reason: impl std::fmt::Display) -> Self {
        let mut message = format!("cannot parse `{}`: {reason}", place.document.name);
        let line = &place.document.text[place.document.lines_around(&place.range)];
        if line.contains(char::REPLACEMENT_CHARACTER) {
            message.push_str(" (this line is not valid UTF-8: save the file as UTF-8)");
        }
        Self { message, place: Some(place) }
    }
}

/// A path from the current directory, if it lies below it.
pub fn display_name(path: &Path) -> String {
    let here = Path::new(".").canonicalize().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}

/// Decodes UTF-8, UTF-16 or UTF-32, and ends each line in `\n`.
///
/// Other bytes become U+FFFD, which is harmless in a comment or a string and a syntax error
/// anywhere else, so a legacy code page is never guessed.
fn decode(bytes: &[u8]) -> String {
    let units = |width: usize, big_endian: bool| {
        bytes.chunks_exact(width).map(move |unit| {
            let push = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
            if big_endian { unit.iter().fold(0, push) } else { unit.iter().rfold(0, push) }
        })
    };
    let utf32 = |big_endian| -> String {
        let decode = |unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER);
        units(4, big_endian).map(decode).collect()
    };
    let utf16 = |big_endian| {
        String::from_utf16_lossy(&units(2, big_endian).map(|unit| unit as u16).collect::<Vec<_>>())
    };
    // Without a mark, source text starts with an ASCII character, whose zero bytes tell the width.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(false),
        [0, 0, ..] => utf32(true),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(false),
        [0xFE, 0xFF, ..] | [0, ..] => utf16(true),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{FEFF}');
    if text.contains('\n') { text.replace("\r\n", "\n") } else { text.replace('\r', "\n") }
}
