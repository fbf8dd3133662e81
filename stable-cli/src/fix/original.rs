//! A file's bytes, changed only where its text is edited.

use crate::source::{Document, Place, Problem};
use std::{fs, sync::Arc};

/// The bytes of a code unit, and whether the most significant comes first.
type Encoding = (usize, bool);

const ENCODINGS: [Encoding; 5] = [(1, false), (2, false), (2, true), (4, false), (4, true)];

/// A file as it was analysed.
pub struct Original {
    document: Arc<Document>,
    bytes: Vec<u8>,
    encoding: Encoding,
}

impl Original {
    /// Reads the bytes of `document`, if they still spell its text.
    pub fn read(document: &Arc<Document>) -> Result<Self, Problem> {
        let bytes =
            fs::read(&document.path).map_err(|it| Problem::unreadable(&document.path, it))?;
        let mut original = Self { document: Arc::clone(document), bytes, encoding: ENCODINGS[0] };
        for encoding in ENCODINGS {
            original.encoding = encoding;
            if original.offset(document.text.len()) == Some(original.bytes.len()) {
                return Ok(original);
            }
        }
        Err(original.changed())
    }

    /// The problem that something else has written to the file.
    pub fn changed(&self) -> Problem {
        Problem::new(format!("`{}` has changed since it was read", self.document.name))
    }

    /// Its bytes with each place replaced by its text. The places are in order, and apart.
    pub fn edited(&self, edits: &[&(Place, String)]) -> Vec<u8> {
        let offset = |at| self.offset(at).expect("the whole text was matched");
        let (mut bytes, mut copied) = (Vec::new(), 0);
        for (place, code) in edits {
            bytes.extend(&self.bytes[copied..offset(place.range.start)]);
            // New lines end as the edited one does, or at the file's end as the one before it.
            let (before, after) = self.document.text.split_at(place.range.start);
            let at = after.find('\n').map(|at| before.len() + at).or(before.rfind('\n'));
            let usual = self.encode("\n");
            let line_end = at.map_or(&usual[..], |at| &self.bytes[offset(at)..offset(at + 1)]);
            bytes.extend(
                code.split('\n').map(|line| self.encode(line)).collect::<Vec<_>>().join(line_end),
            );
            copied = offset(place.range.end);
        }
        bytes.extend(&self.bytes[copied..]);
        bytes
    }

    /// Where the text's offset `at` lies in the bytes, if these spell the text so far.
    fn offset(&self, at: usize) -> Option<usize> {
        let mut rest = &self.bytes[..];
        while let Some(after) = rest.strip_prefix(&self.encode("\u{FEFF}")[..]) {
            rest = after;
        }
        for character in self.document.text[..at].chars() {
            let spelt = |text: &str| rest.strip_prefix(&self.encode(text)[..]);
            rest = spelt(character.encode_utf8(&mut [0; 4])).or_else(|| match character {
                '\n' => spelt("\r\n").or_else(|| spelt("\r")),
                char::REPLACEMENT_CHARACTER if self.encoding.0 > 1 => rest.get(self.encoding.0..),
                char::REPLACEMENT_CHARACTER => {
                    let start = rest[..rest.len().min(4)].utf8_chunks().next()?;
                    Some(&rest[start.invalid().len()..]).filter(|_| start.valid().is_empty())
                }
                _ => None,
            })?;
        }
        Some(self.bytes.len() - rest.len())
    }

    fn encode(&self, text: &str) -> Vec<u8> {
        let (width, big_endian) = self.encoding;
        let units: Vec<u32> = match width {
            1 => return text.into(),
            2 => text.encode_utf16().map(u32::from).collect(),
            _ => text.chars().map(u32::from).collect(),
        };
        let byte = |at| 8 * if big_endian { width - 1 - at } else { at };
        units
            .into_iter()
            .flat_map(|unit| (0..width).map(move |at| (unit >> byte(at)) as u8))
            .collect()
    }
}
