//! The caller's side: the callees that have been fetched, and the request for more.

use super::excerpt::excerpt;
use super::guards::guard;
use super::offer::{Standing, is_reserved, unique_name};
use super::{ENTRY, entry, malformed};
use crate::check::Job;
use crate::items;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use stable_analysis::ir::program::Kernel;
use stable_analysis::{Options, Scope};
use syn::parse::{ParseStream, Parser};
use syn::{Error, Item, LitInt, LitStr, Path, Result, braced, parenthesized};

/// Each fetch is one level of macro expansion, and rustc allows 128 by default.
const MAX_CALLEES: usize = 100;

/// The functions that one caller has fetched.
#[derive(Default)]
pub struct Library {
    /// Those that it calls and those that they call, each once and after its own callees.
    pub(super) units: Vec<Unit>,
    /// The paths that it calls, each with its entry of `units`.
    pub(super) calls: Vec<(Path, usize)>,
    /// The name that tells the caller's guard that every callee has arrived.
    guard: Option<Ident>,
    /// What each path's macro handed over.
    deliveries: Vec<TokenStream>,
}

/// One fetched function.
pub(super) struct Unit {
    id: Ident,
    /// The tokens that it was read from.
    record: TokenStream,
    pub item: Item,
    pub options: Options,
    standing: Standing,
    calls: Vec<(Path, usize)>,
}

fn group(input: ParseStream) -> Result<TokenStream> {
    match input.parse()? {
        TokenTree::Group(group) => Ok(group.stream()),
        _ => Err(malformed()),
    }
}

fn standing(input: ParseStream) -> Result<Standing> {
    let number: usize = input.parse::<LitInt>()?.base10_parse()?;
    let all = [Standing::Readable, Standing::Unhygienic, Standing::Failed];
    all.into_iter().find(|it| *it as usize == number).ok_or_else(malformed)
}

pub(super) fn last_name(path: &Path) -> &Ident {
    &path.segments.last().expect("a path has a segment").ident
}

/// A function of the catalogue hands over only its name. This function means the same.
fn kernel_source(name: &Ident) -> Result<String> {
    let kernel = Kernel::ALL.iter().find(|kernel| name == kernel.name()).ok_or_else(malformed)?;
    let (ranks, result) = kernel.ranks();
    let names = &["a", "b"][..ranks.len()];
    let parameters = names
        .iter()
        .zip(ranks)
        .map(|(name, &rank)| format!("{name}: {}", ["T", "&[T]", "&[&[T]]"][rank]));
    Ok(format!(
        "#[{ENTRY}] fn {name}<T: Float>({}) -> {} {{ catalogue::{name}({}) }}",
        parameters.collect::<Vec<_>>().join(", "),
        ["T", "Vec<T>", "Vec<Vec<T>>"][result],
        names.join(", "),
    ))
}

/// Reads the input of `__resume`: the caller's excerpt, and its callees.
pub fn receive(input: TokenStream) -> Result<(Item, Library)> {
    let parser = |input: ParseStream| {
        group(input)?;
        let item = syn::parse2(group(input)?)?;
        let mut library = Library { guard: Some(input.parse()?), ..Library::default() };
        let paths;
        braced!(paths in input);
        while !paths.is_empty() {
            let (path, delivery): (Path, _) = (syn::parse2(group(&paths)?)?, group(input)?);
            // A callee's own tokens are in another file, so its messages go to the call.
            let span = last_name(&path).span();
            let unit =
                (|input: ParseStream| library.add_all(input, span)).parse2(delivery.clone())?;
            library.calls.push((path, unit));
            library.deliveries.push(delivery);
        }
        Ok((item, library))
    };
    parser.parse2(input)
}

impl Library {
    /// Adds the records of one delivery, and returns the position of the last.
    fn add_all(&mut self, input: ParseStream, span: Span) -> Result<usize> {
        loop {
            let record = group(input)?;
            let position = (|input: ParseStream| self.add(input, record.clone(), span))
                .parse2(record.clone())?;
            if input.is_empty() {
                return Ok(position);
            }
        }
    }

    fn add(&mut self, input: ParseStream, record: TokenStream, span: Span) -> Result<usize> {
        let position = |id: &Ident| self.units.iter().position(|unit| unit.id == *id);
        let id: Ident = input.parse()?;
        if let Some(known) = position(&id) {
            input.parse::<TokenStream>()?;
            return Ok(known);
        }
        let text = |input: ParseStream| {
            Ok::<_, Error>(LitStr::new(&input.parse::<LitStr>()?.value(), span))
        };
        let (item, standing) = match input.is_empty() {
            true => (LitStr::new(&kernel_source(&id)?, span).parse()?, Standing::Readable),
            false => (text(input)?.parse()?, standing(input)?),
        };
        let options = entry(&item)?.options().and_then(Result::ok).unwrap_or_default();
        let mut calls = Vec::new();
        while !input.is_empty() {
            let call;
            parenthesized!(call in input);
            calls.push((text(&call)?.parse()?, position(&call.parse()?).ok_or_else(malformed)?));
        }
        self.units.push(Unit { id, record, item, options, standing, calls });
        Ok(self.units.len() - 1)
    }

    /// What a caller's own macro hands over: the records of its callees, and then its own.
    pub(super) fn records(&self, id: &Ident, source: &str, standing: Standing) -> TokenStream {
        let standing = standing as usize;
        let earlier = self.units.iter().map(|unit| &unit.record);
        let calls = self.calls.iter().map(|(path, unit)| {
            let (path, id) = (super::excerpt::text(path.to_token_stream()), &self.units[*unit].id);
            quote!((#path #id))
        });
        quote!(#((#earlier))* (#id #source #standing #(#calls)*))
    }

    /// What the functions of `item` can see.
    pub fn scope<'a>(&'a self, item: &'a Item) -> Result<Scope<'a>> {
        self.extend(items::scope(item))
    }

    /// The caller's `scope`, with its callees.
    pub fn extend<'a>(&'a self, scope: Scope<'a>) -> Result<Scope<'a>> {
        let mut scopes: Vec<Scope<'a>> = Vec::new();
        let all = self.units.iter().map(|unit| (items::scope(&unit.item), &unit.calls));
        for (mut scope, calls) in all.chain([(scope, &self.calls)]) {
            for (path, position) in calls {
                let unit = &self.units[*position];
                let callee = entry(&unit.item)?.source;
                scope.add_fetched(path, scopes[*position].clone(), callee, &unit.options);
            }
            scopes.push(scope);
        }
        scopes.pop().ok_or_else(malformed)
    }

    /// The path of the first callee of this standing.
    pub fn callee(&self, standing: Standing) -> Option<&Path> {
        self.calls
            .iter()
            .find(|(_, unit)| self.units[*unit].standing == standing)
            .map(|(path, _)| path)
    }

    /// The items that fetch `missing`, and then expand the caller again.
    pub fn request(&self, job: &Job, missing: &[Path], root: &TokenStream) -> Result<TokenStream> {
        let paths: Vec<_> = self.calls.iter().map(|(path, _)| path).chain(missing).collect();
        if let Some(path) = paths.get(MAX_CALLEES) {
            let message = format!("this function calls more than {MAX_CALLEES} others; split it");
            return Err(Error::new_spanned(path, message));
        }
        if let Some(name) = missing.iter().map(last_name).find(|name| is_reserved(name)) {
            let message = format!(
                "a call of `{name}` cannot be followed, since Rust has a macro or an attribute of \
                 that name; rename it, or put both functions in one `#[forward_stable] mod`"
            );
            return Err(Error::new(name.span(), message));
        }
        let name =
            self.guard.clone().unwrap_or_else(|| unique_name(&job.target.source.signature.ident));
        let guard = self.guard.is_none().then(|| guard(job, &name, missing));
        let mut macros = missing.iter();
        let (first, state, deliveries) =
            (macros.next(), excerpt(job.item, job.target), &self.deliveries);
        let span = last_name(&missing[0]).span();
        let fetch = quote_spanned!(span=> #first! {
            [#((#macros))* (#root::__resume)] { #state } #name { #((#paths))* } #({ #deliveries })*
        });
        Ok(quote!(#guard #fetch))
    }

    /// The item that tells the guard that every callee has arrived.
    pub fn arrival(&self, job: &Job) -> Option<TokenStream> {
        let name = self.guard.as_ref()?;
        let constant = quote!(#[allow(dead_code, non_upper_case_globals)] const #name: () = (););
        Some(if job.target.is_open() { constant } else { quote!(impl #name { #constant }) })
    }
}
