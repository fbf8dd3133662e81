//! Asks rustc which way each `cfg` goes, inside the item and in what it needs of its crate.
//!
//! A macro gets its item with the inner `cfg`s undecided, but with its own `cfg_attr`s applied. So
//! the attribute is put back on the item, followed by a `cfg_attr` for each open condition.

use crate::{compiler, manifest};
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use stable_analysis::{Cfg, Options, conditional};
use std::{cell::RefCell, sync::Mutex};
use syn::{Attribute, Item};

/// The marker `__cfg(true, condition)` or `__cfg(false, condition)` carries an answer.
const ANSWER: &str = "__cfg";

/// The answers of this compilation. Only the reading of a crate uses them, which an editor, whose
/// one process serves many crates, never comes to.
static KNOWN: Mutex<Vec<(String, bool)>> = Mutex::new(Vec::new());

/// The conditions that rustc has decided so far.
#[derive(Default)]
pub struct Configuration {
    /// Their markers.
    markers: TokenStream,
    answers: Vec<(String, bool)>,
    /// The conditions that have been met and have no answer.
    open: RefCell<Vec<TokenStream>>,
}

/// A text that is the same however the tokens were spaced.
fn key(condition: &TokenStream) -> String {
    condition.to_string().split_whitespace().collect()
}

fn conditions(attributes: &[Attribute]) -> impl Iterator<Item = &TokenStream> {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.filter(|list| list.path.is_ident("cfg")).map(|list| &list.tokens)
}

/// The answer in the brackets of an attribute, if that is a marker.
fn answer(brackets: &TokenTree) -> Option<(String, bool)> {
    let TokenTree::Group(brackets) = brackets else { return None };
    let list: syn::MetaList = syn::parse2(brackets.stream()).ok()?;
    list.path.is_ident(ANSWER).then_some(())?;
    let mut tokens = list.tokens.into_iter();
    let holds = tokens.next()?.to_string() == "true";
    Some((key(&tokens.skip(1).collect()), holds))
}

impl Configuration {
    /// Takes the answers off the front of an item, and gives the item as the user wrote it.
    pub fn split(tokens: TokenStream) -> (Self, TokenStream) {
        let trees: Vec<_> = tokens.clone().into_iter().collect();
        let answers: Vec<_> = trees.chunks_exact(2).map_while(|pair| answer(&pair[1])).collect();
        let (markers, rest) = trees.split_at(2 * answers.len());
        let rest = if answers.is_empty() { tokens } else { rest.iter().cloned().collect() };
        if let Ok(mut known) = KNOWN.lock() {
            let new: Vec<_> = answers.iter().filter(|it| !known.contains(it)).cloned().collect();
            known.extend(new);
        }
        (
            Self { markers: markers.iter().cloned().collect(), answers, open: RefCell::default() },
            rest,
        )
    }

    fn holds(&self, condition: &TokenStream) -> Option<bool> {
        let key = key(condition);
        self.answers.iter().find(|(known, _)| *known == key).map(|&(_, holds)| holds)
    }

    /// Whether a node with these attributes is not known to be compiled.
    pub fn excludes(&self, attributes: &[Attribute]) -> bool {
        conditions(attributes).any(|condition| self.holds(condition) != Some(true))
    }

    fn ask(&self, condition: &TokenStream) {
        let mut open = self.open.borrow_mut();
        if self.holds(condition).is_none() && !open.iter().any(|it| key(it) == key(condition)) {
            open.push(condition.clone());
        }
    }

    /// Removes from `item` all that is not known to be compiled. Like rustc, it reads no condition
    /// under one that is false.
    pub fn apply(&self, item: &mut Item) {
        conditional::remove(item, &mut |attributes| {
            let first = conditions(attributes).find(|it| self.holds(it) != Some(true));
            first.inspect(|condition| self.ask(condition)).is_some()
        });
    }

    /// Whether a condition has been met that is not decided.
    pub fn is_open(&self) -> bool {
        !self.open.borrow().is_empty()
    }

    /// The attributes that ask about those.
    pub fn questions(&self, arguments: &TokenStream) -> Option<TokenStream> {
        let open = self.open.borrow();
        let open = Some(&open[..]).filter(|open| !open.is_empty())?;
        let root = manifest::crate_path(&Options::parse(arguments.clone()).unwrap_or_default());
        let (markers, marker) = (&self.markers, quote::format_ident!("{ANSWER}"));
        Some(quote! {
            #[#root::forward_stable(#arguments)] #markers
            #(
                #[cfg_attr(all(#open), #marker(true, #open))]
                #[cfg_attr(not(all(#open)), #marker(false, #open))]
            )*
        })
    }
}

impl Cfg for Configuration {
    fn sets(&self, name: &str, value: Option<&str>) -> bool {
        let text = value.map_or_else(|| name.to_owned(), |value| format!("{name} = \"{value}\""));
        let Some(condition) = text.parse().ok().filter(|_| name != "false") else { return false };
        let (key, known) = (key(&condition), KNOWN.lock());
        let answer = known.ok().and_then(|all| all.iter().find(|it| it.0 == key).map(|it| it.1));
        if answer.is_none() {
            self.ask(&condition);
        }
        answer == Some(true)
    }

    fn is_2015(&self) -> bool {
        compiler::is_2015()
    }
}
