//! Hands the options of an `impl` block or a module down to its functions.

use crate::companion::{owner, trait_arguments};
use crate::items::{IMPLICIT, marker};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use stable_analysis::{Options, annotation};
use syn::punctuated::Punctuated;
use syn::{Attribute, ImplItem, Item, ItemImpl, Meta, Result, Signature, Token};

/// Leaves each function of `item` with one attribute that states all its options, or with none if
/// it is skipped. `item` itself has the attribute with `arguments`.
pub fn inherit_options(item: &mut Item, arguments: TokenStream) -> Result<()> {
    if let Item::Fn(function) = item {
        function.attrs.insert(0, syn::parse_quote!(#[forward_stable(#arguments)]));
        return Ok(());
    }
    let options = annotation::inherit(&Options::default(), arguments, None)?;
    annotation::check_conditions_apply(item, &Options::default(), &options)?;
    Heritage::default().hand_down(item, Some(&options))
}

#[derive(Default)]
struct Heritage {
    /// The methods so far, each as the name of the type that gets its siblings and their prefix.
    siblings: Vec<(String, Ident)>,
}

/// The parts of a `cfg_attr` that holds the attribute, and its position among them.
fn conditional(attribute: &Attribute) -> Option<(Punctuated<Meta, Token![,]>, usize)> {
    attribute.path().is_ident("cfg_attr").then_some(())?;
    let metas = attribute.parse_args_with(Punctuated::<Meta, _>::parse_terminated).ok()?;
    let is_ours = |meta: &Meta| annotation::is_attribute(&syn::parse_quote!(#[#meta]));
    let position = metas.iter().skip(1).position(is_ours)?;
    Some((metas, position + 1))
}

/// Whether a module with these items seems to import the attribute.
pub fn imports_attribute(items: &[Item]) -> bool {
    items.iter().any(|item| {
        let Item::Use(import) = item else { return false };
        let text = import.tree.to_token_stream().to_string().replace(' ', "");
        let mut leaves = text.split([',', '{', '}']);
        leaves.any(|leaf| {
            leaf.ends_with("forward_stable")
                || ["super::*", "crate::*", "forward_stable::*"].contains(&leaf)
        })
    })
}

/// Makes an inner attribute do nothing. It keeps its name if that `is_imported`, since the import
/// would otherwise be unused.
pub fn disarm(attributes: &mut [Attribute], is_imported: bool) {
    let skip = |path: &syn::Path| match is_imported || path.segments.len() > 1 {
        true => Meta::List(syn::parse_quote!(#path(skip))),
        false => syn::parse_quote!(cfg(true)),
    };
    for attribute in attributes {
        if annotation::is_attribute(attribute) {
            attribute.meta = skip(attribute.path());
        } else if let Some((mut metas, position)) = conditional(attribute) {
            metas[position] = skip(metas[position].path());
            attribute.meta = syn::parse_quote!(cfg_attr(#metas));
        }
    }
}

/// Takes the attribute off an item, and gives the options that are in force on it.
fn take(
    attributes: &mut Vec<Attribute>,
    outer: Option<&Options>,
    signature: Option<&Signature>,
) -> Result<Option<Options>> {
    // The attribute around this one is in force, so a condition on this one is taken to hold too.
    let conditional: Vec<_> = attributes.iter().filter_map(conditional).collect();
    for (metas, position) in conditional {
        let meta = &metas[position];
        attributes.push(syn::parse_quote!(#[#meta]));
    }
    let arguments = annotation::arguments(attributes);
    attributes.retain(|attribute| !annotation::is_attribute(attribute));
    match (arguments, outer) {
        (Some(arguments), _) if annotation::is_skip(&arguments) => Ok(None),
        (None, None) => Ok(None),
        (arguments, outer) => {
            if arguments.is_none() && signature.is_some() {
                attributes.push(marker(IMPLICIT));
            }
            let outer = outer.cloned().unwrap_or_default();
            annotation::inherit(&outer, arguments.unwrap_or_default(), signature).map(Some)
        }
    }
}

/// The last name of a type, before its generic arguments.
fn type_name(ty: &syn::Type) -> String {
    let is_open =
        |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == '<');
    let head = ty.to_token_stream().into_iter().take_while(|token| !is_open(token));
    let name = head.last().map(|last| last.to_string().to_lowercase()).unwrap_or_default();
    name.replace(|c: char| !c.is_alphanumeric(), "")
}

impl Heritage {
    fn hand_down(&mut self, item: &mut Item, options: Option<&Options>) -> Result<()> {
        match item {
            Item::Impl(block) => self.methods(block, options),
            Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
                // An inherent method keeps its name, so a trait's method of that name must know of it.
                let mut items: Vec<_> = items.iter_mut().collect();
                items.sort_by_key(
                    |item| matches!(item, Item::Impl(block) if block.trait_.is_some()),
                );
                items.into_iter().try_for_each(|item| self.item(item, options))
            }
            _ => Ok(()),
        }
    }

    fn item(&mut self, item: &mut Item, outer: Option<&Options>) -> Result<()> {
        let attributes = match item {
            Item::Fn(function) => {
                let options = take(&mut function.attrs, outer, Some(&function.sig))?;
                function.attrs.extend(options.as_ref().map(annotation::attribute));
                return Ok(());
            }
            Item::Impl(block) => &mut block.attrs,
            Item::Mod(module) => &mut module.attrs,
            _ => return Ok(()),
        };
        let is_test = |attribute: &Attribute| {
            attribute.meta.to_token_stream().to_string().replace(' ', "") == "cfg(test)"
        };
        let outer = outer.filter(|_| !attributes.iter().any(is_test));
        let options = take(attributes, outer, None)?;
        if let Some(options) = &options {
            annotation::check_conditions_apply(
                item,
                outer.unwrap_or(&Options::default()),
                options,
            )?;
        }
        self.hand_down(item, options.as_ref())
    }

    fn methods(&mut self, block: &mut ItemImpl, outer: Option<&Options>) -> Result<()> {
        let home = owner(block).map(type_name).unwrap_or_default();
        // `impl Mul<f64> for V` beside `impl Mul for V` gets `mul_f64_bounded`.
        let operand = std::iter::once(&*block.self_ty)
            .chain(trait_arguments(block))
            .map(type_name)
            .find(|name| *name != home && name != "self");

        for item in &mut block.items {
            let ImplItem::Fn(method) = item else { continue };
            let Some(mut options) = take(&mut method.attrs, outer, Some(&method.sig))? else {
                continue;
            };
            let name = &method.sig.ident;
            if options.companion.is_none() && block.trait_.is_some() {
                let described = operand.iter().map(|operand| format_ident!("{name}_{operand}"));
                let mut names = std::iter::once(name.clone())
                    .chain(described)
                    .chain((2u32..).map(|count| format_ident!("{name}_{count}")));
                options.companion =
                    names.find(|name| !self.siblings.contains(&(home.clone(), name.clone())));
            }
            self.siblings.push((home.clone(), options.companion.as_ref().unwrap_or(name).clone()));
            method.attrs.push(annotation::attribute(&options));
        }
        Ok(())
    }
}
