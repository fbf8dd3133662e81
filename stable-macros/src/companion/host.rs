//! Where a companion's items live, and what they are called.

use super::written::{peeled, type_arguments};
use crate::items::Target;
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{GenericParam, Generics, ItemImpl, Type, Visibility};

/// Types that the user's crate cannot give inherent items.
const FOREIGN: &str = "f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize bool char str \
                       String Vec VecDeque Box Rc Arc Option Result Self";

/// The home of one function's companion.
pub struct Host<'a> {
    target: &'a Target<'a>,
    /// The companion's name: that of its type, or the prefix of a method's siblings.
    name: Ident,
    /// For a method of a visible `impl`, the type that gets the siblings.
    owner: Option<&'a Type>,
}

/// The types among the generic arguments of the trait that `block` implements.
pub fn trait_arguments(block: &ItemImpl) -> impl Iterator<Item = &Type> {
    block.trait_.iter().flat_map(|(path, _)| type_arguments(path))
}

/// The type that gets the siblings of a block's methods: `V`, in `impl Mul<V> for f64` too.
pub fn owner(block: &ItemImpl) -> Option<&Type> {
    let is_own = |ty: &&Type| {
        let Type::Path(ty) = ty else { return false };
        ty.path.segments.last().is_some_and(|last| {
            !FOREIGN.split(' ').any(|name| last.ident == name)
                && block.generics.type_params().all(|parameter| parameter.ident != last.ident)
        })
    };
    if block.trait_.is_none() {
        return Some(&block.self_ty);
    }
    std::iter::once(&*block.self_ty).chain(trait_arguments(block)).map(peeled).find(is_own)
}

/// Whether `name` occurs anywhere in `tokens`.
pub fn mentions(tokens: TokenStream, name: &(impl AsRef<str> + ?Sized)) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == name,
        TokenTree::Group(group) => mentions(group.stream(), name),
        _ => false,
    })
}

fn parameter_name(parameter: &GenericParam) -> Option<&Ident> {
    match parameter {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    }
}

/// The names of the type and const parameters.
pub fn parameter_names(generics: &Generics) -> Vec<&Ident> {
    generics.params.iter().filter_map(parameter_name).collect()
}

impl<'a> Host<'a> {
    /// The home of `target`'s companion, unless it is a method of a type from another crate.
    pub fn new(target: &'a Target<'a>, renamed: Option<&Ident>) -> Option<Self> {
        let mut name = renamed.unwrap_or(&target.source.signature.ident).clone();
        // Lints pass over a name that the macro made, though errors still point at the user's.
        name.set_span(Span::call_site().located_at(name.span()));
        let owner = match target.source.owner {
            Some(block) => Some(owner(block)?),
            None => None,
        };
        Some(Self { target, name, owner })
    }

    /// Whether the companion is a type of its own, rather than siblings.
    pub fn is_type(&self) -> bool {
        !self.target.is_method
    }

    /// The companion's name.
    pub fn name(&self) -> &Ident {
        &self.name
    }

    /// The name of one of the companion's items: `bounded`, `CERTIFICATE`, `__twin`.
    pub fn item(&self, item: &str) -> Ident {
        let prefix = self.name.unraw().to_string();
        match item.strip_prefix("__") {
            _ if self.is_type() => format_ident!("{item}"),
            Some(hidden) => format_ident!("__{prefix}_{hidden}"),
            None if item == "CERTIFICATE" => format_ident!("{}_{item}", prefix.to_uppercase()),
            None => format_ident!("{prefix}_{item}"),
        }
    }

    /// Whether the user has a method of the name that this item would get.
    pub fn is_taken(&self, item: &str) -> bool {
        let (name, mut items) =
            (self.item(item), self.target.source.owner.iter().flat_map(|block| &block.items));
        items.any(|item| matches!(item, syn::ImplItem::Fn(method) if method.sig.ident == name))
    }

    /// The path by which one item names another.
    pub fn path(&self, item: &str) -> TokenStream {
        let item = self.item(item);
        match self.owner.filter(|_| self.implemented().is_some()) {
            Some(owner) => quote!(<#owner>::#item),
            None => quote!(Self::#item),
        }
    }

    fn implemented(&self) -> Option<&'a syn::Path> {
        self.target.source.owner?.trait_.as_ref().map(|(path, _)| path)
    }

    /// The path of the function itself.
    pub fn original(&self) -> TokenStream {
        let signature = self.target.source.signature;
        let (name, generics) = (&signature.ident, parameter_names(&signature.generics));
        match self.implemented() {
            Some(implemented) => quote!(<Self as #implemented>::#name::<#(#generics),*>),
            None if self.is_type() => quote!(#name::<#(#generics),*>),
            None => quote!(Self::#name::<#(#generics),*>),
        }
    }

    /// Who may use the items.
    pub fn visibility(&self) -> TokenStream {
        match self.target.visibility {
            Visibility::Inherited if self.implemented().is_some() => quote!(pub),
            visibility => visibility.to_token_stream(),
        }
    }

    /// Whether the function's `self` can be that of the siblings.
    pub fn keeps_receiver(&self) -> bool {
        let block = self.target.source.owner.zip(self.owner);
        block.is_none_or(|(block, owner)| std::ptr::eq(peeled(&block.self_ty), peeled(owner)))
    }

    /// The generics of the `impl` block that holds the items, and those of each item. A parameter
    /// that only the trait mentions cannot stay on an inherent block.
    pub fn generics(&self) -> (Generics, Generics) {
        let mut own = self.target.source.signature.generics.clone();
        let Some((block, owner)) = self.target.source.owner.zip(self.owner) else {
            return (Generics::default(), own);
        };
        let mut outer = block.generics.clone();
        let (kept, moved): (Vec<_>, Vec<_>) = outer.params.into_iter().partition(|parameter| {
            self.implemented().is_none()
                || parameter_name(parameter)
                    .is_none_or(|name| mentions(owner.to_token_stream(), &name.to_string()))
        });
        outer.params = kept.into_iter().collect();
        if !moved.is_empty() {
            own.params.extend(moved);
            let predicates =
                outer.where_clause.take().into_iter().flat_map(|clause| clause.predicates);
            own.make_where_clause().predicates.extend(predicates);
        }
        (outer, own)
    }

    /// Puts the items where they belong: in the companion type, in an `impl` block of their own,
    /// or beside a method. `lints` go on the block, if there is one.
    pub fn enclose(&self, items: TokenStream, lints: &TokenStream) -> TokenStream {
        let name = &self.name;
        let Some((block, owner)) = self.target.source.owner.zip(self.owner) else {
            return if self.is_type() { quote!(#lints impl #name { #items }) } else { items };
        };
        let (generics, _) = self.generics();
        let (generics, _, clause) = generics.split_for_impl();
        let enclosed = quote!(#lints impl #generics #owner #clause { #items });
        match self.implemented() {
            Some(implemented) => without_self(enclosed, &block.self_ty, implemented),
            None => enclosed,
        }
    }
}

/// Spells out what `Self` and `Self::Output` mean in a trait's `impl`, for use outside it.
fn without_self(tokens: TokenStream, ty: &Type, implemented: &syn::Path) -> TokenStream {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let replace = |(position, token): (usize, &TokenTree)| match token {
        TokenTree::Group(group) => {
            let mut new =
                Group::new(group.delimiter(), without_self(group.stream(), ty, implemented));
            new.set_span(group.span());
            new.into_token_stream()
        }
        TokenTree::Ident(ident) if ident == "Self" => match &tokens[position + 1..] {
            [TokenTree::Punct(colon), _, TokenTree::Ident(item), ..] if colon.as_char() == ':' => {
                let is_type = item.to_string().starts_with(char::is_uppercase)
                    && item.to_string().contains(char::is_lowercase);
                let implemented = is_type.then(|| quote!(as #implemented));
                quote!(<#ty #implemented>)
            }
            // `Self { .. }` and `Self(..)` occur only where `Self` is the siblings' own type.
            [TokenTree::Group(_), ..] if matches!(ty, Type::Path(path) if !path.path.is_ident("f32") && !path.path.is_ident("f64")) => {
                ident.to_token_stream()
            }
            _ => ty.to_token_stream(),
        },
        token => token.to_token_stream(),
    };
    tokens.iter().enumerate().map(replace).collect()
}
