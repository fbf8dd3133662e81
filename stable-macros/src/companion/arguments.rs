//! The parameters of the companion's functions.

use super::Host;
use crate::twin::{Held, Place, local};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use stable_analysis::converted_type;
use stable_analysis::ir::program::Passing;
use syn::{FnArg, Pat, ReceiverKind, Signature, Type, parse_quote};

/// One parameter of the user's function.
pub struct Argument {
    /// Its name in the companion's functions: the user's, or one made up for a pattern.
    pub name: Ident,
    /// Its name where it cannot be a receiver.
    pub ordinary_name: Ident,
    /// Its type as written; `X` for `impl Into<X>`.
    pub ty: Type,
}

impl Argument {
    /// The parameters of `signature`.
    pub fn all(signature: &Signature, host: &Host) -> Vec<Self> {
        let argument = |(position, input): (usize, &FnArg)| match input {
            FnArg::Receiver(receiver) => {
                let ty = match &receiver.kind {
                    ReceiverKind::Reference(_, lifetime, mutable) => {
                        parse_quote!(&#lifetime #mutable Self)
                    }
                    ReceiverKind::Typed(_, ty) => (**ty).clone(),
                    _ => parse_quote!(Self),
                };
                let this = local("__self");
                let name = if host.keeps_receiver() {
                    Ident::new("self", Span::call_site())
                } else {
                    this.clone()
                };
                Self { name, ordinary_name: this, ty }
            }
            FnArg::Typed(input) => {
                let mut name = match &*input.pat {
                    Pat::Ident(pattern) => pattern.ident.clone(),
                    _ => local(&format!("argument_{position}")),
                };
                name.set_span(Span::mixed_site());
                let ty = converted_type(&input.ty).unwrap_or(&input.ty).clone();
                Self { ordinary_name: name.clone(), name, ty }
            }
        };
        let mut all: Vec<Self> = Vec::new();
        for mut argument in signature.inputs.iter().enumerate().map(argument) {
            // Hygiene may have told two parameters of one name apart.
            if all.iter().any(|earlier| earlier.name == argument.name) {
                argument.name = local(&format!("argument_{}", all.len()));
                argument.ordinary_name = argument.name.clone();
            }
            all.push(argument);
        }
        all
    }

    /// Where the argument is, for one that holds its floats in this way.
    pub fn place(&self, held: Held, passing: Passing) -> Place {
        let name = if matches!(held, Held::Uncertain) { &self.ordinary_name } else { &self.name };
        Place::new(if passing == Passing::Value { quote!(#name) } else { quote!((*#name)) }, held)
    }

    /// The parameter as the user's function has it.
    pub fn as_written(&self) -> TokenStream {
        let Self { name, ty, .. } = self;
        quote!(#name: #ty)
    }

    /// The parameter of a function that only reads it. A `&mut` argument coerces to it.
    pub fn read_only(&self) -> TokenStream {
        let (name, mut ty) = (&self.name, &self.ty);
        while let Type::Group(group) = ty {
            ty = &group.elem;
        }
        match ty {
            Type::Reference(syn::TypeReference { lifetime, elem, .. }) => {
                quote!(#name: &#lifetime #elem)
            }
            _ => self.as_written(),
        }
    }
}
