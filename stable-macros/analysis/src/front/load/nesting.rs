//! Refuses tokens that would overflow the stack of a recursive parser.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The most tokens that may be open at once: those of a statement and of the statements around it.
/// syn recurses at most once for each.
const MAX_OPEN_TOKENS: usize = 16_384;

/// The tokens read so far between one pair of brackets.
struct Level {
    tokens: proc_macro2::token_stream::IntoIter,
    /// The tokens open outside the brackets.
    outside: usize,
    /// The tokens open, those outside included.
    open: usize,
    /// What a comma leaves open: it may stand inside `<..>` or `|..|`, which are not brackets.
    after_comma: usize,
    previous: Option<TokenTree>,
}

impl Level {
    fn new(tokens: TokenStream, outside: usize) -> Self {
        let tokens = tokens.into_iter();
        Self { tokens, outside, open: outside, after_comma: outside, previous: None }
    }

    /// Whether all that came before `token` in these brackets is finished.
    fn restarts_at(&self, token: &TokenTree) -> bool {
        match (&self.previous, token) {
            (_, TokenTree::Punct(punct)) if punct.as_char() == ';' => true,
            (Some(TokenTree::Punct(first)), TokenTree::Punct(second)) => {
                (first.as_char(), second.as_char()) == ('=', '>')
            }
            (Some(TokenTree::Group(group)), _) if group.delimiter() == Delimiter::Brace => {
                match token {
                    TokenTree::Ident(word) => word != "else" && word != "as" && word != "in",
                    TokenTree::Punct(punct) => punct.as_char() == '#',
                    _ => false,
                }
            }
            _ => false,
        }
    }

    fn read(&mut self, token: &TokenTree) {
        if self.restarts_at(token) {
            (self.open, self.after_comma) = (self.outside, self.outside);
        }
        let punct = |token: &TokenTree| match token {
            TokenTree::Punct(punct) => Some(punct.as_char()),
            _ => None,
        };
        // Attributes, and so doc comments, follow one another without nesting: they count nothing.
        match (self.previous.as_ref().and_then(punct), punct(token)) {
            (Some('#'), Some('!')) => return,
            (Some('#'), _) | (_, Some('#')) => {}
            (_, Some(',')) => self.open = self.after_comma,
            (_, Some('<' | '|')) => (self.open, self.after_comma) = (self.open + 1, self.open + 1),
            _ => self.open += 1,
        }
        self.previous = Some(token.clone());
    }
}

/// Refuses tokens that might nest too deeply for a recursive parser.
pub fn check_nesting(tokens: TokenStream) -> syn::Result<()> {
    let mut levels = vec![Level::new(tokens, 0)];
    while let Some(level) = levels.last_mut() {
        let Some(token) = level.tokens.next() else {
            levels.pop();
            continue;
        };
        level.read(&token);
        let open = level.open;
        if open > MAX_OPEN_TOKENS {
            let message = format!(
                "this statement is nested too deeply or has more than {MAX_OPEN_TOKENS} tokens: \
                 split it with `let`"
            );
            return Err(syn::Error::new(token.span(), message));
        }
        if let TokenTree::Group(group) = token {
            levels.push(Level::new(group.stream(), open + 1));
        }
    }
    Ok(())
}
