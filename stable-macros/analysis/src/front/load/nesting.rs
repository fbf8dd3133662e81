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

/// Refuses brackets that are nested more than `max_depth` deep, and a chain such as `a + b + c` or
/// `x.f().g()` of more than `max_links` operations. A syntax tree is as deep as its chain is long.
pub fn check_chains(tokens: TokenStream, max_depth: usize, max_links: usize) -> syn::Result<()> {
    // The links so far of a sum, of its last product, and of that one's last factor.
    let mut levels = vec![(Level::new(tokens, 0), [0; 3])];
    while let Some((level, links)) = levels.last_mut() {
        let Some(token) = level.tokens.next() else {
            levels.pop();
            continue;
        };
        let follows_operand =
            matches!(level.previous, Some(ref it) if !matches!(it, TokenTree::Punct(_)));
        match &token {
            _ if level.restarts_at(&token) => *links = [0; 3],
            TokenTree::Punct(punct) if follows_operand => match punct.as_char() {
                ',' => *links = [0; 3],
                '+' | '-' => *links = [links[0] + 1, 0, 0],
                '*' | '/' | '%' => *links = [links[0], links[1] + 1, 0],
                '.' => links[2] += 1,
                _ => {}
            },
            _ => {}
        }
        if links.iter().any(|count| *count > max_links) {
            let message = format!(
                "this chain is past the limit of {max_links} operations in a row; split it with `let`"
            );
            return Err(syn::Error::new(token.span(), message));
        }
        level.previous = Some(token.clone());
        if let TokenTree::Group(group) = token {
            if levels.len() > max_depth {
                let message = format!(
                    "this is nested more than {max_depth} deep; name some parts with `let`"
                );
                return Err(syn::Error::new(group.span_open(), message));
            }
            levels.push((Level::new(group.stream(), 0), [0; 3]));
        }
    }
    Ok(())
}

/// Whether every stage can recurse over the syntax of these tokens, even on the compiler's stack.
pub fn is_shallow(tokens: TokenStream) -> bool {
    check_chains(tokens, 256, 1000).is_ok()
}
