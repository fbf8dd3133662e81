//! Writes integer arithmetic. The operators stand in the user's crate, so they panic or wrap as the
//! user's own do; a wrap then takes away the run's bounds.

use super::Body;
use crate::twin::snake_case;
use crate::twin::types::integer;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use stable_analysis::ir::program::{Expr, IntOp, IntType};

impl Body<'_> {
    /// `left op right`.
    pub(super) fn integer_operation(&self, op: IntOp, left: &Expr, right: &Expr) -> TokenStream {
        let (cx, a, b) = (&self.writer.context, self.writer.fresh(), self.writer.fresh());
        let (left, right) = (self.value(left), self.value(right));
        let method = format_ident!("{}", snake_case(&op));
        let checked = format_ident!("checked_{method}");
        let fits = quote!(#a.#checked(#b).is_some());
        let shifts = quote!(#a.#checked(#b as u32).is_some() && #b as u32 as u128 == #b as u128);
        let (value, fits) = match op {
            IntOp::Add => (quote!(#a + #b), fits),
            IntOp::Sub => (quote!(#a - #b), fits),
            IntOp::Mul => (quote!(#a * #b), fits),
            IntOp::Pow => (quote!(#a.pow(#b)), fits),
            IntOp::Shl => (quote!(#a << #b), quote!(#shifts && (#a << #b) >> #b == #a)),
            IntOp::Shr => (quote!(#a >> #b), shifts),
            // These never wrap: where a quotient does not fit, every build panics.
            IntOp::Div => return quote!((#left / #right)),
            IntOp::Rem => return quote!((#left % #right)),
            IntOp::BitAnd => return quote!((#left & #right)),
            IntOp::BitOr => return quote!((#left | #right)),
            IntOp::BitXor => return quote!((#left ^ #right)),
            IntOp::Min | IntOp::Max | IntOp::SaturatingSub => return quote!(#left.#method(#right)),
        };
        quote!((match (#left, #right) { (#a, #b) => #cx.fitting(#value, #fits) }))
    }

    /// `operand as target`, from an integer.
    pub(super) fn integer_cast(&self, operand: &Expr, target: IntType) -> TokenStream {
        let (cx, a, target) = (&self.writer.context, self.writer.fresh(), integer(target));
        let value = self.value(operand);
        let fits = quote!(<#target as ::core::convert::TryFrom<_>>::try_from(#a).is_ok());
        quote!((match #value { #a => #cx.fitting(#a as #target, #fits) }))
    }
}
