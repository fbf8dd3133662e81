//! Expands the attribute: the user's item as written, and what each of its functions gains.

use crate::calls::{self, Library};
use crate::check::{Expansion, Job, Whole};
use crate::configuration::Configuration;
use crate::inherit::{disarm, imports_attribute, inherit_options};
use crate::reading::{self, Kind, Position};
use crate::{docs, items};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use stable_analysis::{MAX_DEPTH, annotation, check_chains, conditional, markers};
use syn::{Attribute, Error, ImplItem, Item};

/// The most operations in a row. rustc itself runs out of stack on a sum of this many terms, and
/// the macro on one of twice as many.
const MAX_CHAIN: usize = 6000;

/// Expands `#[forward_stable(arguments)] tokens`.
pub fn attribute(arguments: TokenStream, tokens: TokenStream) -> TokenStream {
    if annotation::is_skip(&arguments) {
        return tokens;
    }
    let (configuration, tokens) = Configuration::split(tokens);
    if let Err(error) = check_chains(tokens.clone(), MAX_DEPTH, MAX_CHAIN) {
        let (error, item) = (error.into_compile_error(), without_body(tokens));
        return quote!(#error #item);
    }
    let mut item = match syn::parse2::<Item>(tokens.clone()) {
        Ok(
            item @ (Item::Fn(_) | Item::Impl(_) | Item::Mod(syn::ItemMod { content: Some(_), .. })),
        ) => item,
        Ok(Item::Struct(item)) if !arguments.is_empty() => {
            let checks = crate::invariant::check(&arguments, &item, &configuration);
            let checks = configuration.questions(&arguments).unwrap_or(checks);
            return quote!(#checks #tokens);
        }
        _ => {
            let message = "`#[forward_stable]` goes on a function or a method with a body, an `impl` \
                           block, or a `mod` with its items in braces; on a struct it takes `invariant(..)`";
            let error = Error::new(Span::call_site(), message).into_compile_error();
            return quote!(#error #tokens);
        }
    };
    configuration.apply(&mut item);
    if let Some(questions) = configuration.questions(&arguments) {
        return quote!(#questions #tokens);
    }
    let written = (!matches!(item, Item::Fn(_))).then(|| item.clone());
    let failure = inherit_options(&mut item, arguments.clone()).err();
    conditional::strip(&mut item, &mut |attributes| configuration.excludes(attributes));
    reading::mark_own(&mut item);
    let position = Position::of(&item);
    let block = position.as_ref().map_or(Kind::Module, Position::block);
    if let (Item::Fn(function), Kind::Inherent | Kind::TraitImpl | Kind::Trait) = (&mut item, block)
    {
        function.attrs.push(items::marker(items::METHOD));
    }
    let reading = position.and_then(|position| position.read(&item, &configuration));
    if let Some(questions) = configuration.questions(&arguments) {
        return quote!(#questions #tokens);
    }
    let (library, scope, targets) =
        (Library::default(), items::scope(&item), items::functions(&item));
    let whole = reading.as_ref().map(|reading| Whole::new(reading, reading.scope()));
    let mut expansions = targets.iter().map(|target| {
        let job = Job {
            item: &item,
            scope: &scope,
            target,
            library: &library,
            whole: whole.as_ref(),
            block,
        };
        failure.as_ref().map_or_else(|| job.expand(), |error| job.abandon(error))
    });
    let Some(mut written) = written else {
        return function(tokens, expansions.next().unwrap_or_default());
    };
    let following = assemble(&mut written, true, &mut expansions);
    let error = failure.as_ref().map(Error::to_compile_error);
    quote!(#written #following #error)
}

/// A function that is too large for rustc too, with a body that spares it. Another item stays.
fn without_body(tokens: TokenStream) -> TokenStream {
    let mut trees: Vec<_> = tokens.into_iter().collect();
    let is_function = trees.iter().any(|it| matches!(it, TokenTree::Ident(word) if word == "fn"));
    let body = trees.pop().filter(|_| !is_function).map_or(quote!({ loop {} }), TokenStream::from);
    let lints = is_function.then(|| quote!(#[allow(unused)]));
    quote!(#lints #(#trees)* #body)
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
    let (position, configuration) = (Position::of(&item), Configuration::default());
    let block = position.as_ref().map_or(Kind::Module, Position::block);
    let reading = position.and_then(|position| position.read(&item, &configuration));
    let whole = reading.as_ref().filter(|_| !configuration.is_open());
    let whole = whole
        .map(|it| library.extend(it.scope()).map(|scope| Whole::new(it, scope)))
        .transpose()?;
    let (whole, library) = (whole.as_ref(), &library);
    let expansion =
        Job { item: &item, scope: &scope, target: &target, library, whole, block }.expand();
    let mut tokens = expansion.items;
    if let (Item::Fn(function), false) = (&item, expansion.is_waiting) {
        let mut function = function.clone();
        let is_marker = |it: &Attribute| {
            [calls::ENTRY, markers::OWN, items::METHOD].iter().any(|name| it.path().is_ident(name))
        };
        function.attrs.retain(|attribute| !is_marker(attribute));
        function.attrs.remove(0);
        function.attrs.extend(expansion.summary.as_deref().map(docs::section));
        quote!(#[cfg(doc)] #function).to_tokens(&mut tokens);
    }
    Ok(tokens)
}
