//! One `macro_rules!`: its rules, matching a call against them, and writing out the one that fits.

use super::hygiene::{is_variable, unmarked};
use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::cell::Cell;
use syn::parse::{Parse, ParseStream, Parser, discouraged::Speculative};
use syn::{Result, Token};

/// The punctuation that Rust reads as one token.
const OPERATORS: [&str; 24] = [
    "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "^=", "&=",
    "|=", "<<", ">>", "<<=", ">>=", "..", "...", "..=",
];

/// A part of either side of a rule.
enum Piece {
    /// One of Rust's tokens, and whether it may name a variable.
    Token(Vec<TokenTree>, String, bool),
    Group(Group, Vec<Piece>),
    /// `$name`, with its kind if it stands on the left.
    Variable(Ident, String),
    /// `$(pieces) separator operator`.
    Repeat(Vec<Piece>, Option<Box<Piece>>, String),
}

/// What a variable matched.
enum Bound {
    One(Vec<TokenTree>),
    Many(Vec<Bound>),
}

type Bindings<'r> = Vec<(&'r Ident, Bound)>;

/// The rules of a macro.
#[derive(Default)]
pub struct Rules(Vec<(Vec<Piece>, Vec<Piece>)>);

/// One call that is being expanded.
pub struct Expansion<'a> {
    /// The steps that are left.
    pub budget: &'a Cell<usize>,
    /// What is added to the variables that the definition names.
    pub mark: String,
    /// The span for the definition's tokens, if they have none that is of use.
    pub span: Option<Span>,
}

/// The next token as Rust counts them, and its text. A group has none.
fn token(input: ParseStream) -> Result<(Vec<TokenTree>, String)> {
    let first: TokenTree = input.parse()?;
    let mut text = if let TokenTree::Group(_) = first { String::new() } else { first.to_string() };
    let mut trees = vec![first];
    while let Some(TokenTree::Punct(last)) = trees.last_mut() {
        let next = input.cursor().token_tree().filter(|_| last.spacing() == Spacing::Joint);
        match next {
            Some((next @ (TokenTree::Punct(_) | TokenTree::Ident(_)), _))
                if text == "'" || OPERATORS.contains(&&*format!("{text}{next}")) =>
            {
                text += &next.to_string();
                trees.push(input.parse()?);
            }
            // Whatever comes to follow it is another token.
            _ => {
                let span = last.span();
                *last = Punct::new(last.as_char(), Spacing::Alone);
                last.set_span(span);
                break;
            }
        }
    }
    Ok((trees, text))
}

fn pieces(group: &Group, is_left: bool, is_attribute: bool) -> Result<Vec<Piece>> {
    let all = |input: ParseStream| {
        let (mut all, mut previous) = (Vec::new(), String::new());
        while !input.is_empty() {
            let (trees, text) = token(input)?;
            all.push(match &trees[0] {
                TokenTree::Group(inner) => Piece::Group(
                    inner.clone(),
                    pieces(inner, is_left, is_attribute || previous == "#")?,
                ),
                _ if text == "$" && !input.is_empty() => {
                    after_dollar(input, is_left, is_attribute)?
                }
                first => {
                    let is_name = matches!(first, TokenTree::Ident(_))
                        && !is_attribute
                        && !["::", ".", "fn"].contains(&&*previous)
                        && !input.peek(Token![::]);
                    Piece::Token(trees, unmarked(&text).to_owned(), is_name && is_variable(&text))
                }
            });
            previous = text;
        }
        Ok(all)
    };
    all.parse2(group.stream())
}

fn after_dollar(input: ParseStream, is_left: bool, is_attribute: bool) -> Result<Piece> {
    Ok(match input.parse()? {
        TokenTree::Ident(name) if name == "crate" => {
            Piece::Token(vec![name.into()], "crate".into(), false)
        }
        TokenTree::Ident(name) if is_left => {
            token(input)?;
            Piece::Variable(name, unmarked(&token(input)?.1).to_owned())
        }
        TokenTree::Ident(name) => Piece::Variable(name, String::new()),
        TokenTree::Group(group) => {
            let (mut separator, (trees, mut operator)) = (None, token(input)?);
            if !["*", "+", "?"].contains(&&*operator) {
                separator = Some(Piece::Token(trees, operator, false).into());
                operator = token(input)?.1;
            }
            Piece::Repeat(pieces(&group, is_left, is_attribute)?, separator, operator)
        }
        _ => return Err(input.error("expected a name or a repetition")),
    })
}

/// The names of the variables among `pieces`.
fn variables(pieces: &[Piece]) -> Vec<&Ident> {
    let each = pieces.iter().flat_map(|piece| match piece {
        Piece::Token(..) => Vec::new(),
        Piece::Variable(name, _) => vec![name],
        Piece::Group(_, inner) | Piece::Repeat(inner, ..) => variables(inner),
    });
    each.collect()
}

/// The tokens of one fragment. All but names and `tt`s stay together, as they do in rustc.
fn fragment(input: ParseStream, kind: &str) -> Result<Vec<TokenTree>> {
    fn parsed<T: Parse + ToTokens>(input: ParseStream) -> Result<TokenStream> {
        input.parse::<T>().map(T::into_token_stream)
    }
    let tokens = match kind {
        "tt" | "ident" | "lifetime" => {
            let (trees, text) = token(input)?;
            let fits = match kind {
                "ident" => matches!(trees[0], TokenTree::Ident(_)) && text != "_",
                "lifetime" => trees.len() == 2 && text.starts_with('\''),
                _ => true,
            };
            return if fits { Ok(trees) } else { Err(input.error("another kind of token")) };
        }
        "expr" | "expr_2021" if !input.peek(Token![let]) && !input.peek(Token![_]) => {
            parsed::<syn::Expr>(input)?
        }
        "ty" => parsed::<syn::Type>(input)?,
        "path" => parsed::<syn::Path>(input)?,
        "block" => parsed::<syn::Block>(input)?,
        "item" => parsed::<syn::Item>(input)?,
        "meta" => parsed::<syn::Meta>(input)?,
        "vis" => parsed::<syn::Visibility>(input)?,
        "literal" => parsed::<syn::Lit>(input)?,
        "pat" => syn::Pat::parse_multi_with_leading_vert(input)?.into_token_stream(),
        "pat_param" => syn::Pat::parse_single(input)?.into_token_stream(),
        "stmt" if input.peek(Token![let]) => {
            let is_open = || !input.is_empty() && !input.peek(Token![;]);
            std::iter::from_fn(|| is_open().then(|| input.parse::<TokenTree>()))
                .collect::<Result<_>>()?
        }
        "stmt" => parsed::<syn::Expr>(input)?,
        _ => return Err(input.error("another kind of fragment")),
    };
    Ok(vec![Group::new(Delimiter::None, tokens).into()])
}

impl Rules {
    /// Reads what stands between the braces of `macro_rules!`.
    pub fn parse(tokens: TokenStream) -> Option<Self> {
        let sides = tokens.into_iter().filter_map(|token| match token {
            TokenTree::Group(side) => Some(side),
            _ => None,
        });
        let rule = |sides: &[Group]| {
            Some((pieces(&sides[0], true, false).ok()?, pieces(sides.get(1)?, false, false).ok()?))
        };
        sides.collect::<Vec<_>>().chunks(2).map(rule).collect::<Option<_>>().map(Self)
    }

    /// What a call with these arguments stands for, unless no rule fits or the budget runs out.
    pub fn apply(&self, arguments: &TokenStream, call: &Expansion) -> Option<TokenStream> {
        let choose = |input: ParseStream| {
            let chosen = self
                .0
                .iter()
                .find_map(|(left, right)| Some((call.matches(left, &input.fork(), true)?, right)));
            input.parse::<TokenStream>().map(|_| chosen)
        };
        let (bindings, right) = choose.parse2(arguments.clone()).ok()??;
        let bindings: Vec<_> = bindings.iter().map(|(name, bound)| (*name, bound)).collect();
        let mut output = Vec::new();
        call.write(right, &bindings, &mut output)?;
        Some(output.into_iter().collect())
    }
}

impl Expansion<'_> {
    /// Pays for copying these tokens.
    fn spend(&self, trees: &[TokenTree]) -> Option<()> {
        self.budget.set(self.budget.get().saturating_sub(trees.len().max(1)));
        (self.budget.get() > 0).then_some(())?;
        trees.iter().try_for_each(|tree| match tree {
            TokenTree::Group(group) => self.spend(&group.stream().into_iter().collect::<Vec<_>>()),
            _ => Some(()),
        })
    }

    /// Matches the start of `input`, or with `is_whole` all of it.
    fn matches<'r>(
        &self,
        pieces: &'r [Piece],
        input: ParseStream,
        is_whole: bool,
    ) -> Option<Bindings<'r>> {
        let mut bindings = Vec::new();
        for (at, piece) in pieces.iter().enumerate() {
            self.spend(&[])?;
            match piece {
                Piece::Token(_, text, _) => {
                    (unmarked(&token(input).ok()?.1) == text).then_some(())?
                }
                Piece::Variable(name, kind) => {
                    bindings.push((name, Bound::One(fragment(input, kind).ok()?)))
                }
                Piece::Group(wanted, inner) => {
                    let TokenTree::Group(group) = input.parse().ok()? else { return None };
                    (group.delimiter() == wanted.delimiter()).then_some(())?;
                    let inside = |input: ParseStream| Ok(self.matches(inner, input, true));
                    bindings.extend(inside.parse2(group.stream()).ok()??);
                }
                Piece::Repeat(inner, separator, operator) => {
                    let mut rounds = self.rounds(inner, separator.as_deref(), operator, input);
                    // It gives rounds back until what follows fits.
                    let (end, rest) = loop {
                        (operator != "+" || !rounds.is_empty()).then_some(())?;
                        let end = rounds.last().map_or_else(|| input.fork(), |(end, _)| end.fork());
                        match self.matches(&pieces[at + 1..], &end, is_whole) {
                            Some(rest) => break (end, rest),
                            None => drop(rounds.pop()?),
                        }
                    };
                    input.advance_to(&end);
                    for name in variables(inner) {
                        let take = |(_, round): &mut (_, Bindings)| {
                            Some(round.swap_remove(round.iter().position(|it| it.0 == name)?).1)
                        };
                        bindings.push((
                            name,
                            Bound::Many(rounds.iter_mut().filter_map(take).collect()),
                        ));
                    }
                    bindings.extend(rest);
                    return Some(bindings);
                }
            }
        }
        (!is_whole || input.is_empty()).then_some(bindings)
    }

    /// Every round of a repetition that fits, each with where it ends.
    fn rounds<'r, 'i>(
        &self,
        inner: &'r [Piece],
        separator: Option<&'r Piece>,
        operator: &str,
        input: ParseStream<'i>,
    ) -> Vec<(syn::parse::ParseBuffer<'i>, Bindings<'r>)> {
        let mut rounds: Vec<(syn::parse::ParseBuffer, _)> = Vec::new();
        while operator != "?" || rounds.is_empty() {
            let next = rounds.last().map_or_else(|| input.fork(), |(end, _)| end.fork());
            let (start, between) = (next.cursor(), separator.filter(|_| !rounds.is_empty()));
            let round = self
                .matches(between.map_or(&[], std::slice::from_ref), &next, false)
                .and_then(|_| self.matches(inner, &next, false));
            match round {
                Some(round) if next.cursor() != start => rounds.push((next, round)),
                _ => break,
            }
        }
        rounds
    }

    fn write(
        &self,
        pieces: &[Piece],
        bindings: &[(&Ident, &Bound)],
        output: &mut Vec<TokenTree>,
    ) -> Option<()> {
        let bound = |name: &Ident| bindings.iter().rfind(|it| it.0 == name).map(|it| it.1);
        let placed = |mut tree: TokenTree| {
            self.span.inspect(|span| tree.set_span(*span));
            tree
        };
        for piece in pieces {
            self.spend(&[])?;
            match piece {
                Piece::Token(trees, _, true) => {
                    let marked = Ident::new(&format!("{}{}", trees[0], self.mark), trees[0].span());
                    output.push(placed(marked.into()));
                }
                Piece::Token(trees, ..) => output.extend(trees.iter().cloned().map(placed)),
                Piece::Group(written, inner) => {
                    let mut inside = Vec::new();
                    self.write(inner, bindings, &mut inside)?;
                    let mut group = Group::new(written.delimiter(), inside.into_iter().collect());
                    group.set_span(written.span());
                    output.push(placed(group.into()));
                }
                Piece::Variable(name, _) => match bound(name) {
                    Some(Bound::One(trees)) => {
                        self.spend(trees)?;
                        output.extend(trees.iter().cloned());
                    }
                    Some(Bound::Many(_)) => return None,
                    // It belongs to a macro that this one defines.
                    None => output.extend([
                        Punct::new('$', Spacing::Alone).into(),
                        TokenTree::from(name.clone()),
                    ]),
                },
                Piece::Repeat(inner, separator, _) => {
                    let repeated =
                        variables(inner).into_iter().filter_map(|name| match bound(name)? {
                            Bound::Many(rounds) => Some((name, rounds)),
                            Bound::One(_) => None,
                        });
                    let repeated: Vec<_> = repeated.collect();
                    for round in 0..repeated.first()?.1.len() {
                        if let Some(separator) = separator.as_deref().filter(|_| round > 0) {
                            self.write(std::slice::from_ref(separator), bindings, output)?;
                        }
                        let mut bindings = bindings.to_vec();
                        for (name, rounds) in &repeated {
                            bindings.push((name, rounds.get(round)?));
                        }
                        self.write(inner, &bindings, output)?;
                    }
                }
            }
        }
        Some(())
    }
}
