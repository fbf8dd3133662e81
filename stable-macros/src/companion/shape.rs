//! The types that users see in place of their own, and the results that have them.

use super::{Companion, written};
use crate::twin::{Held, Place, contains, has_float, is_opaque, parts};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use stable_analysis::ir::program::{RecordId, Type};

/// How the user wrote a type, if that is known.
type Written<'a> = Option<&'a syn::Type>;

fn is_marker(ty: &Type) -> bool {
    matches!(ty, Type::Opaque(text) if text.contains("PhantomData"))
}

impl Companion<'_> {
    fn has_float(&self, ty: &Type) -> bool {
        has_float(self.program, ty)
    }

    /// Whether the twin cannot make such a value, so that it is taken from the function's result.
    pub(super) fn is_carried(&self, ty: &Type) -> bool {
        let is_foreign = |ty: &Type| is_opaque(ty) || matches!(ty, Type::Record(_));
        !self.has_float(ty) && contains(self.program, ty, is_foreign)
    }

    /// Whether a result of this type has a carried part.
    pub(super) fn carries(&self, ty: &Type) -> bool {
        let parts = parts(self.program, ty);
        self.is_carried(ty)
            || !matches!(ty, Type::Record(_)) && parts.into_iter().any(|part| self.carries(part))
    }

    /// Whether the twin knows enough to make a value of the user's type.
    fn is_buildable(&self, ty: &Type) -> bool {
        match ty {
            Type::Record(id) if !self.writer.is_complete(*id) => false,
            Type::Slice(_) => false,
            _ if is_opaque(ty) => is_marker(ty),
            _ => parts(self.program, ty).into_iter().all(|part| self.is_buildable(part)),
        }
    }

    /// The positions of the fields that stand for a struct that cannot be built.
    fn reported(&self, id: RecordId) -> impl Iterator<Item = (usize, &Type)> {
        let (fields, layout) =
            (&self.program.record(id).fields, self.writer.sources.layouts.get(&id));
        let order = layout.map_or_else(|| (0..fields.len()).collect(), |it| it.order.clone());
        let types = order.into_iter().map(|position| (position, &fields[position].ty));
        types.filter(|(_, ty)| self.has_float(ty) && !self.carries(ty))
    }

    /// For each struct in `ty` that is returned as a tuple, a sentence that names its fields.
    pub(super) fn describe_tuples(&self, ty: &Type, text: &mut String) {
        if let Type::Record(id) = ty
            && self.has_float(ty)
            && !self.is_buildable(ty)
        {
            let record = self.program.record(*id);
            let names: Vec<_> =
                self.reported(*id).map(|(at, _)| &*record.fields[at].name).collect();
            *text +=
                &format!(" `{}` is returned as its fields `({})`.", record.name, names.join(", "));
        }
        parts(self.program, ty).into_iter().for_each(|part| self.describe_tuples(part, text));
    }

    /// The shape of `ty`, with `inner` for each type inside it and for how that is written.
    fn shape(
        &self,
        ty: &Type,
        written: Written,
        inner: impl Fn(&Type, Written) -> TokenStream,
    ) -> TokenStream {
        let written = written
            .map(|written| written::parts(written, ty, &self.writer.private))
            .unwrap_or_default();
        let mut written = written.iter();
        self.writer.shape(ty, |part| inner(part, written.next()))
    }

    /// The type of a part without floats, which stays as it is.
    fn unchanged(&self, ty: &Type, written: Written) -> TokenStream {
        match written {
            Some(written) if self.is_carried(ty) => quote!(#written),
            _ => self.writer.plain_type(ty),
        }
    }

    /// The type of an argument of `propagate`. Only a slice has its reference.
    pub(super) fn uncertain_type(&self, ty: &Type, written: Written) -> TokenStream {
        let (root, plain) = (&self.root, || self.writer.plain_type(ty));
        match ty {
            _ if !self.has_float(ty) => self.unchanged(ty, written),
            Type::Float(_) => {
                let float = plain();
                quote!(#root::Bounded<#float>)
            }
            Type::Record(_) => {
                let record = plain();
                quote!(#root::BoundedStruct<#record>)
            }
            Type::Slice(element) => {
                let written = written.and_then(|written| written::parts(written, ty, root).pop());
                let element = self.uncertain_type(element, written.as_ref());
                quote!(&[#element])
            }
            _ => self.shape(ty, written, |part, written| self.uncertain_type(part, written)),
        }
    }

    /// The type of a result, with a bound for each float.
    pub(super) fn bounded_type(&self, ty: &Type, written: Written) -> TokenStream {
        match ty {
            _ if !self.has_float(ty) => self.unchanged(ty, written),
            Type::Record(id) if !self.is_buildable(ty) => {
                let fields = self.reported(*id).map(|(_, ty)| self.bounded_type(ty, None));
                quote!((#(#fields,)*))
            }
            Type::Float(_) | Type::Record(_) => self.uncertain_type(ty, None),
            _ => self.shape(ty, written, |part, written| self.bounded_type(part, written)),
        }
    }

    /// Turns the twin's `value` into the [`bounded_type`](Self::bounded_type). `plain` is the same
    /// value as the function itself returned it, and is read only for a part that is carried.
    pub(super) fn finish(
        &self,
        value: &TokenStream,
        plain: &TokenStream,
        ty: &Type,
    ) -> TokenStream {
        let (root, cx) = (&self.root, &self.writer.context);
        match ty {
            _ if self.is_carried(ty) => plain.clone(),
            _ if !self.has_float(ty) => value.clone(),
            Type::Float(_) => quote!(#cx.finish(#value)),
            Type::Record(_) if self.is_buildable(ty) => {
                let place = Place::new(value.clone(), Held::Owned);
                let halves =
                    [quote!(value), quote!(abs_error)].map(|half| self.half(&place, ty, &half));
                quote!(#root::BoundedStruct::new(#(#halves),*))
            }
            Type::Record(id) => self.finish_fields(value, plain, self.reported(*id)),
            Type::Tuple(parts) => self.finish_fields(value, plain, parts.iter().enumerate()),
            Type::Option(_) | Type::Result(..) => self.finish_variants(value, plain, ty),
            Type::Slice(element) | Type::Vec(element) if matches!(**element, Type::Float(_)) => {
                quote!(#cx.finish_each(#value))
            }
            _ => self.finish_elements(value, plain, ty),
        }
    }

    fn finish_fields<'t>(
        &self,
        value: &TokenStream,
        plain: &TokenStream,
        fields: impl Iterator<Item = (usize, &'t Type)>,
    ) -> TokenStream {
        let fields = fields.map(|(position, ty)| {
            let position = Literal::usize_unsuffixed(position);
            self.finish(&quote!(#value.#position), &quote!(#plain.#position), ty)
        });
        quote!((#(#fields,)*))
    }

    fn finish_variants(&self, value: &TokenStream, plain: &TokenStream, ty: &Type) -> TokenStream {
        let name = self.writer.fresh();
        // The twin takes the function's own branches, so both results are of one variant.
        let finished =
            |part, payload| self.finish(&quote!(#name), &quote!(#plain.#payload.unwrap()), part);
        let parts = parts(self.program, ty);
        let ok = finished(parts[0], quote!(into_iter().next()));
        let Some(error) = parts.get(1).map(|part| finished(part, quote!(err()))) else {
            return quote!(#value.map(|#name| #ok));
        };
        quote!(match #value {
            ::core::result::Result::Ok(#name) => ::core::result::Result::Ok(#ok),
            ::core::result::Result::Err(#name) => ::core::result::Result::Err(#error),
        })
    }

    fn finish_elements(&self, value: &TokenStream, plain: &TokenStream, ty: &Type) -> TokenStream {
        let (name, rest, next) = (self.writer.fresh(), self.writer.fresh(), self.writer.fresh());
        let element = parts(self.program, ty)[0];
        let finished = self.finish(&quote!(#name), &quote!(#next), element);
        let step = if self.carries(element) {
            quote!({
                let mut #rest = ::core::iter::IntoIterator::into_iter(#plain);
                move |#name| { let #next = #rest.next().unwrap(); #finished }
            })
        } else {
            quote!(|#name| #finished)
        };
        match ty {
            Type::Array(..) => quote!(#value.map(#step)),
            _ => quote!(#value.into_iter().map(#step).collect()),
        }
    }

    /// A value of the user's type, with the `value` or the `abs_error` of each float at `place`.
    fn half(&self, place: &Place, ty: &Type, half: &TokenStream) -> TokenStream {
        let (writer, cx, at) = (&self.writer, &self.writer.context, &place.tokens);
        let fields = || {
            let fields = writer.fields(place, ty).into_iter();
            fields.map(|(field, ty)| self.half(&field, ty, half))
        };
        match ty {
            Type::Float(_) => quote!(#cx.finish(#at).#half()),
            Type::Opaque(_) => quote!(::core::marker::PhantomData),
            Type::Tuple(_) => {
                let fields = fields();
                quote!((#(#fields,)*))
            }
            Type::Record(id) if self.program.record(*id).model.is_some() => {
                writer.real_value(self.program.record(*id), &fields().collect::<Vec<_>>())
            }
            Type::Record(id) if self.program.record(*id).is_enum => {
                let (record, private) = (self.program.record(*id), &writer.private);
                let arms = writer.fields(place, ty).into_iter().enumerate().map(
                    |(position, (field, ty))| {
                        let (at, name) = (&field.tokens, writer.fresh());
                        let (test, values) = match ty {
                            Type::Option(payload) => {
                                let values = writer
                                    .fields(&Place::new(quote!((*#name)), Held::Owned), payload);
                                (quote!(let ::core::option::Option::Some(#name) = &#at), values)
                            }
                            _ => (at.clone(), Vec::new()),
                        };
                        let values: Vec<_> =
                            values.iter().map(|(value, ty)| self.half(value, ty, half)).collect();
                        let value = writer.variant_with(record, position, &values);
                        quote!(if #test { #value } else)
                    },
                );
                quote!((#(#arms)* { #private::fail("it is no variant") }))
            }
            Type::Vec(_) if self.program.has_other_sequences => {
                let vec = writer.rebuilt(place, ty, |part, ty| self.half(part, ty, half));
                quote!(#vec.into())
            }
            Type::Record(id) => {
                let record = self.program.record(*id);
                let names =
                    record.fields.iter().map(|field| field.name.parse::<TokenStream>().ok());
                let (path, fields) = (&self.writer.sources[record.path], fields());
                quote!(#path { #(#names: #fields),* })
            }
            Type::Option(_) | Type::Result(..) | Type::Array(..) | Type::Vec(_) => {
                writer.rebuilt(place, ty, |part, ty| self.half(part, ty, half))
            }
            _ => at.clone(),
        }
    }
}
