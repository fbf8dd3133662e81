//! What kind of block a lone function stands in, which a macro is not told.
//!
//! It is read from the source file, and serves only to give one error in place of rustc's many.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

/// Takes the place of the function's name in the text of its file.
const MARKER: &str = "__forward_stable_is_here";

/// A block that cannot hold every companion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Block {
    /// `impl Type`.
    Inherent,
    /// `impl Trait for Type`.
    TraitImpl,
    /// `trait Name`.
    Trait,
}

/// The block directly around the function of this name, if its file can be read.
pub fn block_around(name: &Ident) -> Option<Block> {
    let span = name.span().unwrap();
    let text = std::fs::read_to_string(span.local_file()?).ok()?;
    block_at(&text, span.line(), span.column(), &name.to_string())
}

/// `line` and `column` count from one.
fn block_at(text: &str, line: usize, column: usize, name: &str) -> Option<Block> {
    let start: usize = text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
    // A function that is not indented is in no block, which spares most of them the search.
    text[start..].starts_with([' ', '\t']).then_some(())?;
    let at = start + text[start..].char_indices().nth(column.checked_sub(1)?)?.0;
    let marked = format!("{}{MARKER}{}", &text[..at], text[at..].strip_prefix(name)?);
    let (mut tokens, mut header): (TokenStream, Vec<String>) = (marked.parse().ok()?, Vec::new());
    while let Some(inner) = enter(tokens, &mut header) {
        tokens = inner;
    }
    // The first keyword tells the kind of item; `for<` starts a bound.
    let keyword =
        header.iter().find(|word| ["impl", "trait", "fn", "!"].contains(&word.as_str()))?;
    let has_trait = header.windows(2).any(|pair| pair[0] == "for" && pair[1] != "<");
    match keyword.as_str() {
        "impl" => Some(if has_trait { Block::TraitImpl } else { Block::Inherent }),
        "trait" => Some(Block::Trait),
        _ => None,
    }
}

/// The contents of the group among `tokens` that holds the marker. `header` gets the words of its
/// item before it.
fn enter(tokens: TokenStream, header: &mut Vec<String>) -> Option<TokenStream> {
    let mut words = Vec::new();
    for token in tokens {
        match token {
            TokenTree::Group(group) if group.to_string().contains(MARKER) => {
                *header = words;
                return Some(group.stream());
            }
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => words.clear(),
            TokenTree::Punct(mark) if mark.as_char() == ';' => words.clear(),
            other => words.push(other.to_string()),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::{Block, block_at};

    #[test]
    fn finds_the_block_directly_around() {
        for (before, after, expected) in [
            ("impl<T> Shape<T> for [T; 2] {", "}", Some(Block::TraitImpl)),
            (
                "mod m { struct S; impl<F> S where F: for<'a> Fn(&'a f64) {",
                "} }",
                Some(Block::Inherent),
            ),
            ("/// impl A for B {\npub trait Shape { fn r();", "}", Some(Block::Trait)),
            ("impl A for B {} mod m {", "}", None),
            ("impl A for B { fn outer(x: impl Copy) {", "} }", None),
            ("macro_rules! m { () => {", "} }", None),
        ] {
            let text = format!("{before}\n    /* é */ fn f() {{}}\n{after}");
            assert_eq!(block_at(&text, before.lines().count() + 1, 16, "f"), expected, "{before}");
        }
    }
}
