//! Writes constants: literals, and the user's `const`s.

use super::{Format, Writer};
use proc_macro2::{Ident, Literal as Token, TokenStream};
use quote::{ToTokens, format_ident, quote};
use stable_analysis::ir::program::{FloatType, Literal, Symbol, Type};
use stable_analysis::ir::site::{Site, TokensId};
use stable_analysis::{Real, SourceMap};
use std::hash::{DefaultHasher, Hash, Hasher};

/// An expression with exactly this value, of the type that `format` names.
pub fn number(value: f64, format: Format) -> TokenStream {
    if !value.is_finite() {
        let (ty, sign) = (format_ident!("{}", format.name()), (value < 0.0).then(|| quote!(-)));
        return if value.is_nan() { quote!(#ty::NAN) } else { quote!(#sign #ty::INFINITY) };
    }
    match format {
        Format::F32 => Token::f32_suffixed(value as f32),
        Format::F64 => Token::f64_suffixed(value),
    }
    .into_token_stream()
}

/// The name under which a companion offers its callers a `const` that only it can name. The
/// `const` is written as `tokens` in a function that it fetched along `fetched`.
pub fn symbol_name(sources: &SourceMap, fetched: &[TokensId], tokens: TokensId) -> Ident {
    let mut hasher = DefaultHasher::new();
    for &part in fetched.iter().chain([&tokens]) {
        sources[part].to_string().replace(char::is_whitespace, "").hash(&mut hasher);
    }
    format_ident!("__CONST_{:016X}", hasher.finish())
}

/// How a companion offers a `const` to its callers. The lengths of its arrays are not known.
pub enum Offer {
    /// As a constant of the same type.
    Value,
    /// As a constant slice of such values.
    Slice,
    /// As a function that gives a flat sequence of rows of such floats.
    Rows,
}

impl Offer {
    /// How a `const` of type `ty` is offered, if it can be, and the type of its values.
    pub fn of(ty: &Type) -> Option<(Self, &Type)> {
        fn is_nameable(ty: &Type) -> bool {
            match ty {
                Type::Tuple(parts) => parts.iter().all(is_nameable),
                _ => matches!(ty, Type::Float(_) | Type::Int(_) | Type::Bool),
            }
        }
        match (ty.element(), ty.element().and_then(Type::element)) {
            (None, _) => is_nameable(ty).then_some((Self::Value, ty)),
            (Some(element), None) => is_nameable(element).then_some((Self::Slice, element)),
            (_, Some(inner)) => matches!(inner, Type::Float(_)).then_some((Self::Rows, inner)),
        }
    }
}

impl Writer<'_> {
    /// A float constant, with its distance from the real number that it stands for.
    pub(super) fn literal(&self, literal: &Literal, float: FloatType, site: &Site) -> TokenStream {
        let cx = &self.context;
        let parts = |format| {
            let constant = literal.constant(format);
            let residual = (!constant.is_exact()).then(|| number(constant.residual, Format::F64));
            (number(constant.rounded, format), residual)
        };
        let FloatType::Known(format) = float else {
            let (float, site) = (self.float(float), self.site(site));
            let pairs = [Format::F32, Format::F64].map(parts).map(|(value, residual)| {
                let residual = residual.unwrap_or(quote!(0.0));
                quote!((#value, #residual))
            });
            let real = self.real(literal);
            return quote!(#cx.generic::<#float>(#site, #(#pairs,)* #real));
        };
        match parts(format) {
            (value, None) => quote!(#cx.exact(#value)),
            (value, Some(residual)) => {
                let (site, real) = (self.site(site), self.real(literal));
                quote!(#cx.constant(#site, #value, #residual, #real))
            }
        }
    }

    /// The runtime's name for the real number that `literal` means, wherever it is rounded.
    fn real(&self, literal: &Literal) -> TokenStream {
        let private = &self.private;
        let float = |value| {
            let value = number(value, Format::F64);
            quote!(#private::Real::Float(#value))
        };
        match literal {
            Literal::PerFormat { double, .. } => float(*double),
            Literal::Real(real) | Literal::Twice(real) => match real {
                Real::Float(value) => float(*value),
                Real::Decimal(digits) => {
                    let digits = &**digits;
                    quote!(#private::Real::Decimal(#digits))
                }
                Real::Named(named) => {
                    let variant = format_ident!("{}", format!("{named:?}"));
                    quote!(#private::Real::Named(#private::Named::#variant))
                }
            },
        }
    }

    /// An integer literal of type `ty`.
    pub(super) fn whole(&self, value: i128, ty: &Type) -> TokenStream {
        if *ty == Type::USIZE && value == u64::MAX.into() {
            return quote!(usize::MAX);
        }
        let suffix = if let Type::Int(ty) = ty { ty.name() } else { "" };
        format!("{value}{suffix}").parse().unwrap_or_default()
    }

    /// An expression that names a `const` from the entry's scope.
    pub fn symbol(&self, symbol: &Symbol) -> TokenStream {
        match symbol.fetched.split_first() {
            None => self.sources[symbol.tokens].clone(),
            Some((callee, beyond)) => {
                let callee = &self.sources[*callee];
                let name = symbol_name(self.sources, beyond, symbol.tokens);
                let call =
                    matches!(Offer::of(&symbol.ty), Some((Offer::Rows, _))).then(|| quote!(()));
                quote!(#callee::#name #call)
            }
        }
    }
}
