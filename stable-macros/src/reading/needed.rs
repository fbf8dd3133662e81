//! Picks the items that the annotated one may need, by the names that it spells and that they spell.
//!
//! It errs toward too many. What a name means is for the analysis to say.

use super::files::Module;
use super::outline::{Kind, Piece};
use proc_macro2::TokenStream;
use quote::quote;
use stable_analysis::{is_shallow, markers, respell_2015};
use std::collections::HashSet;

/// The methods that Rust calls without their being named. So are those with `_assign` or `_mut` added.
const UNNAMED: [&str; 15] = [
    "add",
    "sub",
    "mul",
    "div",
    "rem",
    "neg",
    "not",
    "eq",
    "partial_cmp",
    "index",
    "deref",
    "from",
    "default",
    "into_iter",
    "next",
];

/// The items picked so far.
pub struct Needed {
    /// The annotated item.
    own: &'static Piece,
    /// The capitalised names in it and in the headers around it.
    subjects: Vec<&'static str>,
    taken: HashSet<*const Piece>,
    names: HashSet<&'static str>,
    /// The names of the types and traits among them, whose `impl`s are needed.
    types: HashSet<&'static str>,
    /// The macros that have been seen, each with the names that it may define.
    macros: Vec<(&'static str, Vec<&'static str>)>,
    /// Whether every module is searched for `impl`s and macros, and not only those that are named.
    is_everywhere: bool,
    /// Whether a module has been passed over.
    pub is_partial: bool,
}

fn is_word(token: &&str) -> bool {
    token.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

/// The names that follow one of these keywords.
fn declared<'t>(
    tokens: &'t [&'static str],
    keywords: &'t [&str],
) -> impl Iterator<Item = &'static str> {
    tokens.windows(2).filter(|pair| keywords.contains(&pair[0])).map(|pair| pair[1]).filter(is_word)
}

impl Needed {
    /// `path` leads to the annotated item.
    pub fn of(root: &'static Module, path: &[&'static Piece], is_everywhere: bool) -> Self {
        let (own, (taken, names, types, macros)) = (path[path.len() - 1], Default::default());
        let tokens = path.iter().flat_map(|piece| piece.tokens()).copied();
        let subjects = tokens
            .filter(|it| it.len() > 1 && it.starts_with(char::is_uppercase) && *it != "Self")
            .collect();
        let mut needed =
            Self { own, subjects, taken, names, types, macros, is_everywhere, is_partial: false };
        path.iter().for_each(|piece| needed.take(piece));
        let mut inside: Vec<_> = own.members.iter().flatten().collect();
        while let Some(piece) = inside.pop() {
            needed.take(piece);
            inside.extend(piece.members.iter().flatten());
        }
        loop {
            let before = (needed.taken.len(), needed.macros.len());
            needed.is_partial = false;
            needed.gather(root, true);
            if before == (needed.taken.len(), needed.macros.len()) {
                return needed;
            }
        }
    }

    fn has(&self, piece: &Piece) -> bool {
        self.taken.contains(&std::ptr::from_ref(piece))
    }

    fn take(&mut self, piece: &'static Piece) {
        if !self.taken.insert(piece) {
            return;
        }
        let tokens = piece.tokens();
        match piece.kind {
            // Of an import, only the steps and what is renamed: the rest is needed if it is named.
            Kind::Import => self.names.extend(
                tokens.windows(2).filter(|it| it[1] == ":" || it[1] == "as").map(|it| it[0]),
            ),
            _ => self.names.extend(tokens.iter().copied().filter(is_word)),
        }
        match piece.kind {
            Kind::Call => self.types.extend(
                tokens.iter().filter(|it| it.len() > 1 && it.starts_with(char::is_uppercase)),
            ),
            Kind::Import => self
                .types
                .extend(declared(tokens, &["as"]).filter(|it| it.starts_with(char::is_uppercase))),
            _ => self.types.extend(declared(tokens, &["struct", "enum", "trait"])),
        }
        // An `impl` may be written for an alias.
        if tokens.contains(&"type") && piece.kind == Kind::Plain && piece.name != "Output" {
            self.types.insert(piece.name);
        }
        // An `impl` of a type may stand in any file.
        self.is_everywhere |= matches!(piece.kind, Kind::Data | Kind::Trait);
    }

    /// Whether a member of a needed `impl` or trait is needed.
    fn wants_member(&self, member: &Piece) -> bool {
        let is_getter = || {
            member.text.len() < 200
                && matches!(member.tokens(), [.., "{" | "&", "self", ".", _, "}"])
        };
        member.kind != Kind::Plain
            || self.own.kind == Kind::Data
            || self.names.contains(member.name)
            || UNNAMED.contains(&member.name.trim_end_matches("_assign").trim_end_matches("_mut"))
            || member.name.starts_with(char::is_uppercase)
                && member.name.contains(char::is_lowercase)
            || is_getter()
    }

    fn wants(&self, piece: &Piece, is_open: bool) -> bool {
        let is_named = |name: &&str| self.names.contains(name);
        let members = || piece.members.iter().flatten().map(|member| &member.name);
        match piece.kind {
            // Any function may build a struct whose invariant is being checked.
            Kind::Plain if self.own.kind == Kind::Data && piece.text.contains(self.own.name) => {
                true
            }
            Kind::Attribute => is_open,
            Kind::Import => {
                is_open
                    && piece.tokens().iter().zip(&piece.tokens()[1..]).any(|(token, next)| {
                        ["*", "extern"].contains(token)
                            || *next != ":"
                                && !["use", "pub", "as", "crate"].contains(token)
                                && is_word(token)
                                && is_named(token)
                            || *token == "self"
                    })
            }
            Kind::Plain | Kind::Data | Kind::Module => is_open && is_named(&piece.name),
            Kind::Rules => is_named(&piece.name),
            Kind::Trait => is_named(&piece.name) || members().any(is_named),
            Kind::Inherent | Kind::TraitImpl => {
                piece.tokens().iter().any(|token| self.types.contains(token))
            }
            Kind::Call => self.macros.iter().filter(|it| it.0 == piece.name).any(|(_, defined)| {
                let given =
                    piece.tokens().iter().filter(|it| !["f32", "f64"].contains(it) && it.len() > 1);
                given
                    .chain(defined)
                    .any(|name| self.types.contains(name) || is_open && is_named(name))
            }),
        }
    }

    /// Takes what is needed of `module`, and tells whether there is any. Its functions and constants
    /// count only if it `is_open`: if a name or something else that is needed leads there.
    fn gather(&mut self, module: &'static Module, is_open: bool) -> bool {
        let mut has_any = false;
        for (at, piece) in module.pieces.iter().enumerate() {
            let mut is_needed = self.has(piece) || self.wants(piece, is_open);
            match piece.kind {
                _ if std::ptr::eq(piece, self.own) => {}
                Kind::Module => {
                    let has_macros = is_open && piece.text.contains("macro_use");
                    if is_needed || has_macros || self.is_everywhere {
                        is_needed |= module
                            .child(at)
                            .is_some_and(|child| self.gather(child, is_needed || has_macros));
                    } else {
                        self.is_partial = true;
                    }
                }
                Kind::Rules
                    if self.macros.iter().all(|it| it.0.as_ptr() != piece.name.as_ptr()) =>
                {
                    let keywords =
                        ["fn", "const", "static", "struct", "enum", "type", "impl", "for", "mod"];
                    self.macros.push((
                        piece.name,
                        declared(piece.tokens(), &keywords).filter(|it| it.len() > 1).collect(),
                    ));
                }
                _ if is_needed => {
                    // A witness may need the calls that make and change the state of an argument.
                    let is_subject = piece.kind == Kind::Inherent
                        && piece.tokens().iter().any(|it| self.subjects.contains(it));
                    let makes = |member: &Piece| {
                        member.text.contains("mut self") || !member.text.contains("self")
                    };
                    for member in piece.members.iter().flatten() {
                        if self.wants_member(member) || is_subject && makes(member) {
                            self.take(member);
                        }
                    }
                }
                _ => {}
            }
            if is_needed {
                self.take(piece);
                has_any = true;
            }
        }
        has_any
    }

    /// The needed items of `module`, with `own` for the annotated one. `None` if one cannot be read.
    pub fn tokens(&self, module: &'static Module, own: &TokenStream) -> Option<TokenStream> {
        let needed = module.pieces.iter().enumerate().filter(|(_, piece)| self.has(piece));
        let each = needed.map(|(at, piece)| match piece.kind {
            Kind::Module if !std::ptr::eq(piece, self.own) => {
                let Some(child) = module.child(at) else { return Some(TokenStream::new()) };
                let (header, items) =
                    (lexed(piece.text.trim_end_matches(';'))?, self.tokens(child, own)?);
                Some(quote!(#header { #items }))
            }
            Kind::Rules => {
                let (place, rules) = (
                    markers::with_text(markers::DEFINED_AT, &module.place(piece)),
                    lexed(piece.text)?,
                );
                Some(quote!(#place #rules))
            }
            _ => self.piece(piece, own),
        });
        each.collect()
    }

    fn piece(&self, piece: &Piece, own: &TokenStream) -> Option<TokenStream> {
        if std::ptr::eq(piece, self.own) {
            return Some(own.clone());
        }
        let text = lexed(piece.text)?;
        let Some(members) = &piece.members else { return Some(text) };
        let members = members.iter().filter(|it| self.has(it)).map(|it| self.piece(it, own));
        let members = members.collect::<Option<TokenStream>>()?;
        Some(quote!(#text { #members }))
    }
}

fn lexed(text: &str) -> Option<TokenStream> {
    let tokens: TokenStream = text.parse().ok()?;
    (text.len() < 512 || is_shallow(tokens.clone())).then_some(())?;
    Some(if crate::compiler::is_2015() { respell_2015(tokens) } else { tokens })
}
