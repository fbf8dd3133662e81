//! Finds where a file's items begin and end, without parsing them.
//!
//! A macro runs unoptimised, and its tokens die with each call. An outline is cheap and plain
//! text, so it is made once for a compilation.

use std::{ops::Range, sync::OnceLock};

/// What an item is, as far as it matters for whether it is needed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A function, a constant or an alias.
    Plain,
    /// A struct or an enum.
    Data,
    Trait,
    /// `impl Type`.
    Inherent,
    /// `impl Trait for Type`.
    TraitImpl,
    Module,
    /// A `use` or an `extern crate`.
    Import,
    /// A `macro_rules!`.
    Rules,
    /// The call of a macro.
    Call,
    /// `#![cfg(..)]` or `#![macro_use]`.
    Attribute,
}

/// An item.
pub struct Piece {
    pub kind: Kind,
    /// Its name, or that of the macro that it calls. An `impl` has its keyword.
    pub name: &'static str,
    /// Its text; only up to the brace if it has members.
    pub text: &'static str,
    /// The items between its braces, if it is an `impl`, a trait or an inline module.
    pub members: Option<Vec<Piece>>,
    tokens: OnceLock<Vec<&'static str>>,
}

impl Piece {
    /// The tokens of its text. Each mark of punctuation is one.
    pub fn tokens(&self) -> &[&'static str] {
        self.tokens.get_or_init(|| tokens(self.text).into_iter().map(|it| &self.text[it]).collect())
    }
}

/// The end of the string or the comment that starts at `at`, whose first byte is given.
fn skip(bytes: &[u8], mut at: usize, hashes: Option<usize>) -> usize {
    let mut comments = 0;
    let is_comment = bytes[at] == b'/';
    at += usize::from(!is_comment);
    while at < bytes.len() {
        match (bytes[at], is_comment) {
            (b'/', true) if bytes.get(at + 1) == Some(&b'*') => {
                (comments, at) = (comments + 1, at + 1)
            }
            (b'*', true) if bytes.get(at + 1) == Some(&b'/') && comments == 1 => return at + 2,
            (b'*', true) if bytes.get(at + 1) == Some(&b'/') => {
                (comments, at) = (comments - 1, at + 1)
            }
            (b'\\', false) if hashes.is_none() => at += 1,
            (b'"', false) => {
                let end = at + 1 + hashes.unwrap_or(0);
                if bytes.get(at + 1..end).is_some_and(|it| it.iter().all(|byte| *byte == b'#')) {
                    return end;
                }
            }
            _ => {}
        }
        at += 1;
    }
    bytes.len()
}

fn tokens(text: &str) -> Vec<Range<usize>> {
    let (bytes, length, mut at, mut all) = (text.as_bytes(), text.len(), 0, Vec::new());
    while at < length {
        let start = at;
        at += 1;
        match bytes[start] {
            b' ' | b'\n' | b'\t' | b'\r' => continue,
            b'/' if at < length && bytes[at] == b'/' => {
                while at < length && bytes[at] != b'\n' {
                    at += 1;
                }
                continue;
            }
            b'/' if at < length && bytes[at] == b'*' => {
                at = skip(bytes, start, None);
                continue;
            }
            b'"' => at = skip(bytes, start, None),
            // A character, or else the tick of a lifetime.
            b'\'' => match text[at..].chars().next() {
                Some('\\') => {
                    at += text.get(at + 2..).and_then(|it| it.find('\'')).map_or(0, |it| it + 3)
                }
                Some(only) if bytes.get(at + only.len_utf8()) == Some(&b'\'') => {
                    at += only.len_utf8() + 1
                }
                _ => {}
            },
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | 128.. => {
                while at < length
                    && matches!(bytes[at], b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | 128..)
                {
                    at += 1;
                }
                if bytes[at - 1] == b'r' && matches!(&text[start..at], "r" | "br" | "cr") {
                    let hashes = bytes[at..].iter().take_while(|byte| **byte == b'#').count();
                    match bytes.get(at + hashes) {
                        Some(b'"') => at = skip(bytes, at + hashes, Some(hashes)),
                        // `r#name` counts as `name`.
                        _ if hashes > 0 => {
                            at += hashes;
                            continue;
                        }
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        all.push(start..at);
    }
    all
}

/// The items of a file.
pub fn outline(text: &'static str) -> Vec<Piece> {
    let text = text.trim_start_matches('\u{FEFF}');
    let tokens = tokens(text);
    let (mut ends, mut open, mut at) = (Vec::new(), Vec::new(), 0);
    while at < tokens.len() {
        ends.push(at + 1);
        match text.as_bytes()[tokens[at].start] {
            b'(' | b'[' | b'{' => open.push(at),
            b')' | b']' | b'}' if let Some(start) = open.pop() => ends[start] = at + 1,
            _ => {}
        }
        at += 1;
    }
    let all = 0..tokens.len();
    File { text, tokens, ends }.items(all, 0)
}

struct File {
    text: &'static str,
    tokens: Vec<Range<usize>>,
    /// For each token, the position after it, or after the group that it opens.
    ends: Vec<usize>,
}

impl File {
    fn token(&self, at: usize) -> &'static str {
        self.tokens.get(at).map_or("", |range| &self.text[range.clone()])
    }

    fn items(&self, Range { start: mut at, end }: Range<usize>, depth: usize) -> Vec<Piece> {
        let mut pieces = Vec::new();
        while at < end && depth < 64 {
            // The tokens outside brackets, up to a `;` or the end of a body.
            let (mut outer, mut keyword) = (Vec::new(), None);
            while at < end {
                let (token, next) = (self.token(at), self.token(self.ends[at]));
                outer.push(at);
                at = self.ends[at];
                let is_qualifier = match token {
                    "const" => ["fn", "unsafe", "async", "extern"].contains(&next),
                    "#" | "!" | "[" | "(" | "pub" | "unsafe" | "async" | "default" | "extern" => {
                        true
                    }
                    _ => token.starts_with('"'),
                };
                keyword = keyword.or((!is_qualifier).then_some(outer.len() - 1));
                let has_body = keyword.is_some_and(|it| {
                    !["const", "static", "type", "use"].contains(&self.token(outer[it]))
                });
                let is_inner_attribute = outer.len() == 3
                    && self.token(outer[0] + 1) == "!"
                    && self.token(outer[0]) == "#";
                if token == ";"
                    || token == "{" && has_body && next != ">" && next != ","
                    || is_inner_attribute
                {
                    break;
                }
            }
            pieces.extend(self.piece(&outer, keyword, depth));
        }
        pieces
    }

    fn piece(&self, outer: &[usize], keyword: Option<usize>, depth: usize) -> Option<Piece> {
        let (first, last) = (outer[0], outer[outer.len() - 1]);
        let words: Vec<_> =
            outer[keyword.unwrap_or(0)..].iter().map(|at| self.token(*at)).collect();
        let (kind, name) = match words[..] {
            ["#", "!", "["] if ["cfg", "macro_use"].contains(&self.token(last + 1)) => {
                (Kind::Attribute, "")
            }
            ["#", ..] => return None,
            ["static", "mut", name, ..] | ["fn" | "const" | "static" | "type", name, ..] => {
                (Kind::Plain, name)
            }
            ["struct" | "enum", name, ..] => (Kind::Data, name),
            ["trait", name, ..] => (Kind::Trait, name),
            // `for<` starts a bound.
            [name @ "impl", ..] if words.windows(2).any(|it| it[0] == "for" && it[1] != "<") => {
                (Kind::TraitImpl, name)
            }
            [name @ "impl", ..] => (Kind::Inherent, name),
            ["mod", name, ..] => (Kind::Module, name),
            [name @ "use", ..] | ["crate", name, .., ";"] if name != ":" => (Kind::Import, name),
            ["macro_rules", "!", name, ..] => (Kind::Rules, name),
            [.., name, "!", _] | [.., name, "!", _, ";"] => (Kind::Call, name),
            _ => return None,
        };
        let is_block =
            matches!(kind, Kind::Trait | Kind::Inherent | Kind::TraitImpl | Kind::Module);
        let members = (is_block && self.token(last) == "{")
            .then(|| self.items(last + 1..self.ends[last] - 1, depth + 1));
        let end = if members.is_some() {
            self.tokens[last].start
        } else {
            self.tokens[self.ends[last] - 1].end
        };
        Some(Piece {
            kind,
            name,
            text: &self.text[self.tokens[first].start..end],
            members,
            tokens: OnceLock::new(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Kind::*, outline};

    #[test]
    fn brackets_in_comments_and_literals_end_no_item() {
        let pieces = outline(
            "#![cfg(a)] #![no_std] /* { /* ; */ */ pub(crate) const fn a<'x>() { '}'; '\\''; \"\\\"}\"; r#\"\"}\"#; } // {
             const B: S = S { x: 1 }; impl<F: for<'a> Fn(&'a u8)> S<{ 1 }, F> { fn r#c() {} m!(); }
             unsafe impl T for [u8; 2] {} mod d; use a::{b, c}; macro_rules! e { () => {} } a::f! {} struct G(u8);",
        );
        let found: Vec<_> = pieces.iter().map(|piece| (piece.kind, piece.name)).collect();
        let expected = [
            (Attribute, ""),
            (Plain, "a"),
            (Plain, "B"),
            (Inherent, "impl"),
            (TraitImpl, "impl"),
            (Module, "d"),
            (Import, "use"),
            (Rules, "e"),
            (Call, "f"),
            (Data, "G"),
        ];
        assert_eq!(found, expected);
        let members = pieces[3].members.iter().flatten().map(|piece| piece.text);
        assert_eq!(members.collect::<Vec<_>>(), ["fn r#c() {}", "m!();"]);
    }
}
