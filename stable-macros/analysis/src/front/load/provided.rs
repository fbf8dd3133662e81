//! Makes the provided methods and constants of traits look like those of any other `impl`.

use syn::{ImplItem, Item, ItemImpl, ItemTrait, TraitItem, Visibility, parse_quote};

/// Moves them to an `impl<Self: Trait> Trait for Self` beside each trait.
pub fn move_to_impls(items: &mut Vec<Item>) {
    let mut blocks = Vec::new();
    for item in items.iter_mut() {
        match item {
            Item::Trait(item) => blocks.extend(block(item).map(Item::Impl)),
            Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => move_to_impls(items),
            _ => {}
        }
    }
    items.extend(blocks);
}

/// Whether `block` holds what a trait provides.
pub fn is_provided(block: &ItemImpl) -> bool {
    block.generics.type_params().any(|parameter| parameter.ident == "Self")
}

fn block(item: &mut ItemTrait) -> Option<ItemImpl> {
    let members = item.items.iter_mut().filter_map(|member| match member {
        TraitItem::Fn(it) => Some(ImplItem::Fn(syn::ImplItemFn {
            block: it.default.take()?,
            attrs: it.attrs.clone(),
            vis: Visibility::Inherited,
            modifiers: Default::default(),
            sig: it.sig.clone(),
        })),
        TraitItem::Const(syn::TraitItemConst { ident, ty, default: Some((_, value)), .. }) => {
            Some(parse_quote!(const #ident: #ty = #value;))
        }
        _ => None,
    });
    let items: Vec<_> = members.collect();
    items.first()?;
    let (name, mut generics) = (&item.ident, item.generics.clone());
    let (_, arguments, _) = item.generics.split_for_impl();
    let mut own: syn::TypeParam = parse_quote!(T: #name);
    own.ident = syn::Ident::new("Self", name.span());
    generics.params.push(syn::GenericParam::Type(own));
    Some(ItemImpl { items, generics, ..parse_quote!(impl #name #arguments for Self {}) })
}
