//! Expands the attribute: the user's item as written, and what each of its functions gains.

use crate::calls::{self, Library};
use crate::check::{Expansion, Job};
use crate::configuration::Configuration;
use crate::inherit::{disarm, imports_attribute, inherit_options};
use crate::{docs, items};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use stable_analysis::{MAX_DEPTH, annotation, conditional};
use syn::{Attribute, Error, ImplItem, Item};

/// Expands `#[forward_stable(arguments)] tokens`.
pub fn attribute(arguments: TokenStream, tokens: TokenStream) -> TokenStream {
    if annotation::is_skip(&arguments) {
        return tokens;
    }
    let (configuration, tokens) = Configuration::split(tokens);
    if let Some(span) = too_deep(tokens.clone()) {
        let message =
            format!("this is nested more than {MAX_DEPTH} deep; name some parts with `let`");
        let error = Error::new(span, message).into_compile_error();
        return quote!(#error #tokens);
    }
    let mut item = match syn::parse2::<Item>(tokens.clone()) {
        Ok(
            item @ (Item::Fn(_) | Item::Impl(_) | Item::Mod(syn::ItemMod { content: Some(_), .. })),
        ) => item,
        _ => {
            let message = "`#[forward_stable]` goes on a function or a method with a body, an `impl` \
                           block, or a `mod` with its items in braces";
            let error = Error::new(Span::call_site(), message).into_compile_error();
            return quote!(#error #tokens);
        }
    };
    if let Some(questions) = configuration.apply(&mut item, &arguments) {
        return quote!(#questions #tokens);
    }
    let written = (!matches!(item, Item::Fn(_))).then(|| item.clone());
    let failure = inherit_options(&mut item, arguments).err();
    conditional::strip(&mut item, &mut |attributes| configuration.excludes(attributes));
    let (library, scope, targets) =
        (Library::default(), items::scope(&item), items::functions(&item));
    let mut expansions = targets.iter().map(|target| {
        let job = Job { item: &item, scope: &scope, target, library: &library };
        failure.as_ref().map_or_else(|| job.expand(), |error| job.abandon(error))
    });
    let Some(mut written) = written else {
        return function(tokens, expansions.next().unwrap_or_default());
    };
    let following = assemble(&mut written, true, &mut expansions);
    let error = failure.as_ref().map(Error::to_compile_error);
    quote!(#written #following #error)
}

/// A bracket that is nested too deeply to parse, since `syn` needs more stack than rustc does.
fn too_deep(tokens: TokenStream) -> Option<Span> {
    let mut levels = vec![tokens.into_iter()];
    while let Some(level) = levels.last_mut() {
        match level.next() {
            Some(TokenTree::Group(group)) if levels.len() > MAX_DEPTH => {
                return Some(group.span_open());
            }
            Some(TokenTree::Group(group)) => levels.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(levels.pop()),
        }
    }
    None
}

/// A lone function, with its new section after its own attributes, and then its companion.
fn function(tokens: TokenStream, expansion: Expansion) -> TokenStream {
    let mut rest = tokens.into_iter().peekable();
    let mut attributes = Vec::new();
    while let Some(pound) = rest.next_if(|token| matches!(token, TokenTree::Punct(_))) {
        attributes.extend([pound].into_iter().chain(rest.next()));
    }
    let Expansion { summary, items, is_waiting } = expansion;
    let section = summary.as_deref().map(docs::section);
    // The function need not wait for its callees, but its page must, to show the verdict.
    let unless_documented = is_waiting.then(|| quote!(#[cfg(not(doc))]));
    quote!(#unless_documented #(#attributes)* #section #(#rest)* #items)
}

/// Gives each function of `item` its expansion, and returns the items that follow `item`.
/// `is_imported` says whether the attribute's name is in scope there.
fn assemble(
    item: &mut Item,
    is_imported: bool,
    expansions: &mut dyn Iterator<Item = Expansion>,
) -> TokenStream {
    let mut gain = |attributes: &mut Vec<Attribute>| {
        let expansion = expansions.next().unwrap_or_default();
        disarm(attributes, is_imported);
        attributes.extend(expansion.summary.as_deref().map(docs::section));
        expansion.items
    };
    match item {
        Item::Fn(function) => gain(&mut function.attrs),
        Item::Impl(block) => {
            disarm(&mut block.attrs, is_imported);
            let methods = block.items.iter_mut().filter_map(|item| match item {
                ImplItem::Fn(method) => Some(gain(&mut method.attrs)),
                _ => None,
            });
            methods.collect()
        }
        Item::Mod(syn::ItemMod { attrs, content: Some((_, items)), .. }) => {
            disarm(attrs, is_imported);
            let is_imported = imports_attribute(items);
            let following =
                items.iter_mut().map(|item| assemble(item, is_imported, expansions)).collect();
            items.push(Item::Verbatim(following));
            TokenStream::new()
        }
        _ => TokenStream::new(),
    }
}

/// Expands the call that ends a chain of fetches.
pub fn resume(input: TokenStream) -> syn::Result<TokenStream> {
    let (item, library) = calls::receive(input)?;
    let (scope, target) = (library.scope(&item)?, calls::entry(&item)?);
    let expansion = Job { item: &item, scope: &scope, target: &target, library: &library }.expand();
    let mut tokens = expansion.items;
    if let (Item::Fn(function), false) = (&item, expansion.is_waiting) {
        let mut function = function.clone();
        function.attrs.retain(|attribute| !attribute.path().is_ident(calls::ENTRY));
        function.attrs.remove(0);
        function.attrs.extend(expansion.summary.as_deref().map(docs::section));
        quote!(#[cfg(doc)] #function).to_tokens(&mut tokens);
    }
    Ok(tokens)
}
