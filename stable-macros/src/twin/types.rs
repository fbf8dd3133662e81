//! How the program's types are written in generated code.
//!
//! The twin *owns* a value with a `Num` for each float, a tuple for each struct and `()` for
//! whatever is not numeric. It *borrows* a parameter that it never assigns: a sequence is then a
//! slice, and a sequence of floats is the caller's own, so that reading it allocates nothing.

use super::Writer;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};
use stable_analysis::ir::program::{FloatType, IntType, Program, Size, Type};

/// The types directly inside `ty`; for a tuple or a struct, its fields in order.
pub fn parts<'a>(program: &'a Program, ty: &'a Type) -> Vec<&'a Type> {
    match ty {
        Type::Tuple(parts) => parts.iter().collect(),
        Type::Record(id) => program.record(*id).fields.iter().map(|field| &field.ty).collect(),
        Type::Array(inner, _) | Type::Slice(inner) | Type::Vec(inner) | Type::Option(inner) => {
            vec![inner]
        }
        Type::Result(value, error) => vec![value, error],
        _ => Vec::new(),
    }
}

/// Whether `ty`, or any type inside it, passes `test`.
pub fn contains(program: &Program, ty: &Type, test: fn(&Type) -> bool) -> bool {
    test(ty) || parts(program, ty).into_iter().any(|part| contains(program, part, test))
}

/// Whether there is a float anywhere in `ty`.
pub fn has_float(program: &Program, ty: &Type) -> bool {
    contains(program, ty, |ty| matches!(ty, Type::Float(_)))
}

/// Whether the twin knows nothing of such a value.
pub fn is_opaque(ty: &Type) -> bool {
    matches!(ty, Type::Opaque(_) | Type::Unknown(_))
}

/// Whether the twin owns such a value as a `Vec`.
pub fn is_growable(ty: &Type) -> bool {
    matches!(ty, Type::Slice(_) | Type::Vec(_))
}

/// Whether it is a sequence of floats, or of such sequences.
pub fn is_flat(ty: &Type) -> bool {
    ty.element().is_some_and(|element| matches!(element, Type::Float(_)) || is_flat(element))
}

/// The name of an integer type.
pub fn integer(ty: IntType) -> Ident {
    Ident::new(ty.name(), Span::call_site())
}

impl Writer<'_> {
    /// `f32`, `f64` or the generic type.
    pub fn float(&self, float: FloatType) -> TokenStream {
        match (float, &self.program.generic) {
            (FloatType::Generic, Some(generic)) => self.sources[generic.tokens].clone(),
            _ => {
                let name = format_ident!("{}", float.format(super::Format::F64).name());
                quote!(#name)
            }
        }
    }

    /// The length of an array, as a generic argument.
    pub fn size(&self, size: Size) -> TokenStream {
        match size {
            Size::Known(length) => {
                let length = Literal::usize_unsuffixed(length);
                quote!(#length)
            }
            Size::Symbol(id) => {
                let symbol = self.symbol(&self.program.symbols[id.0]);
                quote!({ #symbol })
            }
        }
    }

    /// Writes the shape of `ty`, with `inner` for each type directly inside it.
    pub fn shape(&self, ty: &Type, inner: impl FnMut(&Type) -> TokenStream) -> TokenStream {
        let inside: Vec<_> = parts(self.program, ty).into_iter().map(inner).collect();
        match ty {
            Type::Float(float) => self.float(*float),
            Type::Int(ty) => {
                let name = integer(*ty);
                quote!(#name)
            }
            Type::Bool => quote!(bool),
            Type::Tuple(_) | Type::Record(_) => quote!((#(#inside,)*)),
            Type::Array(_, size) => {
                let size = self.size(*size);
                quote!([#(#inside)*; #size])
            }
            Type::Slice(_) | Type::Vec(_) => {
                let vec = self.vec();
                quote!(#vec<#(#inside)*>)
            }
            Type::Option(_) => quote!(::core::option::Option<#(#inside)*>),
            Type::Result(..) => quote!(::core::result::Result<#(#inside),*>),
            Type::Opaque(_) | Type::Unknown(_) | Type::Never => quote!(()),
        }
    }

    /// The type that the user's code has for it.
    pub fn plain_type(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Record(id) => self.sources[self.program.record(*id).tokens].clone(),
            Type::Opaque(text) => text.parse().unwrap_or_default(),
            Type::Unknown(_) => quote!(_),
            _ => self.shape(ty, |part| self.plain_type(part)),
        }
    }

    /// The type of a value that the twin owns; `mode` is the mode's type, or `_`.
    pub fn owned_type(&self, ty: &Type, mode: &TokenStream) -> TokenStream {
        match ty {
            Type::Float(float) => {
                let (private, float) = (&self.private, self.float(*float));
                quote!(#private::Num<#mode, #float>)
            }
            _ => self.shape(ty, |part| self.owned_type(part, mode)),
        }
    }

    /// The type of a borrowed parameter. The type parameters that it needs are added to `views`.
    pub fn borrowed_type(&self, ty: &Type, views: &mut Vec<TokenStream>) -> TokenStream {
        let mode = quote!(__M);
        match (ty, ty.element()) {
            (_, Some(element)) if is_flat(ty) => {
                let element = self.view(element, views);
                quote!(&[#element])
            }
            (_, Some(element)) => {
                let element = self.owned_type(element, &mode);
                quote!(&[#element])
            }
            (Type::Tuple(_) | Type::Record(_), _) => {
                let parts = parts(self.program, ty).into_iter();
                let parts: Vec<_> = parts.map(|part| self.borrowed_type(part, views)).collect();
                quote!((#(#parts,)*))
            }
            _ => self.owned_type(ty, &mode),
        }
    }

    /// A new type parameter, for an element of a flat sequence.
    fn view(&self, element: &Type, views: &mut Vec<TokenStream>) -> Ident {
        let bound = if let Some(inner) = element.element() {
            let inner = self.view(inner, views);
            quote!(::core::convert::AsRef<[#inner]>)
        } else {
            let (private, float) = (&self.private, self.plain_type(element));
            quote!(#private::Operand<__M, #float>)
        };
        let name = format_ident!("__E{}", views.len());
        views.push(quote!(#name: #bound));
        name
    }
}
