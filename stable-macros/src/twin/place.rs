//! Reads a value, however it is held, into the forms that the twin works on.

use super::types::{contains, is_flat, is_growable, is_opaque, parts};
use super::{Writer, local};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;
use stable_analysis::{
    Access,
    ir::program::{Record, Type},
};

/// A Rust place expression, and how it holds its value.
#[derive(Clone)]
pub struct Place {
    /// The expression, which a field, an index or a method call can follow.
    pub tokens: TokenStream,
    /// How it holds its value.
    pub held: Held,
}

/// How a value is held.
#[derive(Clone)]
pub enum Held {
    /// As the twin owns it.
    Owned,
    /// As the twin borrows it.
    Borrowed,
    /// As an element of a flat sequence that the twin borrows.
    Viewed,
    /// As the user's code has it, with exact floats.
    Exact,
    /// The same, but each float is an input of the tape.
    Input,
    /// With a `Bounded` for each float and a `BoundedStruct` for each struct.
    Uncertain,
    /// Inside a `BoundedStruct`, with the errors at this place.
    Paired(TokenStream),
}

impl Place {
    /// The place at `tokens`.
    pub fn new(tokens: TokenStream, held: Held) -> Self {
        Self { tokens, held }
    }

    /// Takes the same step from the value and from its errors.
    pub(super) fn step(&self, step: impl Fn(&TokenStream) -> TokenStream) -> Self {
        let held = match &self.held {
            Held::Paired(errors) => Held::Paired(step(errors)),
            held => held.clone(),
        };
        Self { tokens: step(&self.tokens), held }
    }

    /// Whether it is a bare name, which no reference can hide behind.
    pub fn is_variable(&self) -> bool {
        let mut tokens = self.tokens.clone().into_iter();
        matches!((tokens.next(), tokens.next()), (Some(TokenTree::Ident(_)), None))
    }

    fn is_users(&self) -> bool {
        !matches!(self.held, Held::Owned | Held::Borrowed | Held::Viewed)
    }

    /// The elements of a sequence in `range`, as a place of a slice type.
    pub fn range(&self, range: &TokenStream) -> Self {
        let viewed = matches!(self.held, Held::Viewed);
        let mut slice = self.step(|at| match viewed {
            true => quote!(#at.as_ref()[#range]),
            false => quote!(#at[#range]),
        });
        if viewed {
            slice.held = Held::Borrowed;
        }
        slice
    }

    /// An element of a sequence of type `ty`.
    pub fn element(&self, ty: &Type, index: &TokenStream) -> Self {
        let mut element = self.range(index);
        if matches!(element.held, Held::Borrowed) {
            element.held = if is_flat(ty) { Held::Viewed } else { Held::Owned };
        }
        element
    }

    /// The length of a sequence.
    pub fn len(&self) -> TokenStream {
        let at = &self.tokens;
        match self.held {
            Held::Viewed => quote!(#at.as_ref().len()),
            _ => quote!(#at.len()),
        }
    }

    /// The payload of an `Option` or a `Result`, bound by the pattern `variant(name)` on
    /// `self.as_ref()`.
    fn payload(&self, name: &proc_macro2::Ident, is_error: bool) -> Self {
        let held = match &self.held {
            Held::Borrowed => Held::Owned,
            Held::Paired(errors) if is_error => {
                Held::Paired(quote!((*#errors.as_ref().err().unwrap())))
            }
            Held::Paired(errors) => Held::Paired(quote!((*#errors.iter().next().unwrap()))),
            held => held.clone(),
        };
        Self { tokens: quote!((*#name)), held }
    }
}

impl Writer<'_> {
    /// The field at `position` of a tuple or a struct of type `ty`.
    pub fn field(&self, place: &Place, ty: &Type, position: usize) -> Place {
        let Type::Record(id) = ty else { return numbered(place, position) };
        if !place.is_users() {
            return numbered(place, position);
        }
        let record = self.program.record(*id);
        if record.layout().is_some() {
            return self.laid_out(place, record, position);
        }
        let name: TokenStream = record.fields[position].name.parse().unwrap_or_default();
        let (at, access) =
            (&place.tokens, self.sources.layouts.get(id).map(|it| &it.fields[position]));
        let read = |at: &TokenStream| match access {
            Some(Access::Getter(getter, true)) => quote!((*#at.#getter())),
            Some(Access::Getter(getter, false)) => quote!(#at.#getter()),
            _ => quote!(#at.#name),
        };
        if matches!(access, Some(Access::Private)) && !is_opaque(&record.fields[position].ty) {
            self.reads_private.set(true);
        }
        match place.held {
            _ if let Type::Option(payload) = &record.fields[position].ty
                && record.is_enum =>
            {
                self.variant(place, record, position, payload)
            }
            _ if record.is_enum => {
                let at = match place.held {
                    Held::Uncertain if super::has_float(self.program, ty) => &quote!(*#at.value()),
                    _ => at,
                };
                let path = &self.sources[record.path];
                Place::new(quote!(::core::matches!(#at, #path::#name { .. })), Held::Owned)
            }
            Held::Uncertain if super::has_float(self.program, ty) => {
                Place::new(read(&quote!(#at.value())), Held::Paired(read(&quote!(#at.abs_error()))))
            }
            _ => place.step(read),
        }
    }

    /// A copy of what the variant at `position` of the user's enum holds, if it is that variant.
    fn variant(&self, place: &Place, record: &Record, position: usize, payload: &Type) -> Place {
        let (at, types) = (&place.tokens, parts(self.program, payload));
        let has_errors =
            record.fields.iter().any(|field| super::has_float(self.program, &field.ty));
        let (value, errors) = match &place.held {
            Held::Uncertain if has_errors => (quote!(#at.value()), Some(quote!(#at.abs_error()))),
            Held::Paired(errors) => (quote!(&#at), Some(quote!(&#errors))),
            _ => (quote!(&#at), None),
        };
        let [names, others] =
            [(); 2].map(|()| types.iter().map(|_| self.fresh()).collect::<Vec<_>>());
        let copies = types.iter().zip(names.iter().zip(&others)).map(|(ty, (name, other))| {
            let held =
                if errors.is_some() { Held::Paired(quote!((*#other))) } else { place.held.clone() };
            self.owned(&Place::new(quote!((*#name)), held), ty)
        });
        let mut copy = quote!((#(#copies,)*));
        if let Some(errors) = &errors {
            let (pattern, private) = (self.variant_with(record, position, &others), &self.private);
            copy = quote!(match #errors { #pattern => #copy, _ => #private::fail("the errors are of another variant") });
        }
        let (pattern, option) =
            (self.variant_with(record, position, &names), quote!(::core::option::Option));
        Place::new(
            quote!((match #value { #pattern => #option::Some(#copy), _ => #option::None })),
            Held::Owned,
        )
    }

    /// The variant at `position` of an enum with these values, as a pattern or an expression.
    pub fn variant_with(
        &self,
        record: &Record,
        position: usize,
        values: &[impl quote::ToTokens],
    ) -> TokenStream {
        let parse = |name: &str| name.parse::<TokenStream>().ok();
        let (path, name) = (&self.sources[record.path], parse(&record.fields[position].name));
        let members = record.members[position].iter().map(|member| parse(member));
        quote!(#path::#name { #(#members: #values),* })
    }

    /// The places of the fields of a tuple or a struct, with their types.
    pub fn fields<'t>(&'t self, place: &Place, ty: &'t Type) -> Vec<(Place, &'t Type)> {
        let parts = parts(self.program, ty).into_iter().enumerate();
        parts.map(|(position, part)| (self.field(place, ty, position), part)).collect()
    }

    /// A copy of the value at `place`, as the twin owns it.
    pub fn owned(&self, place: &Place, ty: &Type) -> TokenStream {
        let (at, cx, private) = (&place.tokens, &self.context, &self.private);
        let has = |test| contains(self.program, ty, test);
        match (ty, &place.held) {
            (Type::Never, _) => at.clone(),
            _ if is_opaque(ty) => quote!(()),
            (Type::Slice(_), Held::Owned) => {
                let vec = self.vec();
                quote!(#vec::from(&#at[..]))
            }
            (_, Held::Owned) if has(is_growable) => quote!(#at.clone()),
            (_, Held::Owned) => at.clone(),
            (_, Held::Borrowed) if !has(|ty| ty.element().is_some()) => at.clone(),
            (Type::Float(_), held) => {
                let float = self.plain_type(ty);
                let copy = if place.is_variable() {
                    at.clone()
                } else {
                    quote!(#private::read::<#float>(&#at))
                };
                match held {
                    Held::Exact => quote!(#cx.exact::<#float>(#copy)),
                    Held::Input => quote!(#cx.input::<#float>(#copy)),
                    Held::Paired(errors) => {
                        quote!(#cx.lift(#private::paired::<#float>(&#at, &#errors)))
                    }
                    _ => quote!(#cx.lift::<#float>(#at)),
                }
            }
            (Type::Int(_) | Type::Bool, _) => {
                let ty = self.plain_type(ty);
                quote!(#private::read::<#ty>(&#at))
            }
            (Type::Tuple(_) | Type::Record(_), _) => {
                let fields = self.fields(place, ty);
                let fields = fields.iter().map(|(field, ty)| self.owned(field, ty));
                quote!((#(#fields,)*))
            }
            (Type::Slice(element) | Type::Vec(element), Held::Input)
                if matches!(**element, Type::Float(_)) && !self.program.has_other_sequences =>
            {
                quote!(#cx.inputs(&#at[..]))
            }
            _ => self.rebuilt(place, ty, |part, ty| self.owned(part, ty)),
        }
    }

    /// The sequence, `Option` or `Result` at `place`, with `new` of each value directly inside it.
    pub fn rebuilt(
        &self,
        place: &Place,
        ty: &Type,
        new: impl Fn(&Place, &Type) -> TokenStream,
    ) -> TokenStream {
        if ty.element().is_none() {
            let arms = self.variants(place, ty, |variant, payload| {
                let payload = payload.map(|(payload, ty)| new(payload, ty)).into_iter();
                quote!(#variant #((#payload))*)
            });
            return quote!((#arms));
        }
        self.tabulated(ty, &place.len(), &|index, element| new(&place.element(ty, index), element))
    }

    /// A sequence of type `ty`, with `element` of each index. `len` is read only for a `Vec`.
    pub(super) fn tabulated(
        &self,
        ty: &Type,
        len: &TokenStream,
        element: &dyn Fn(&TokenStream, &Type) -> TokenStream,
    ) -> TokenStream {
        let index = self.fresh();
        let element = ty.element().map(|ty| element(&quote!(#index), ty));
        if let Type::Array(_, size) = ty {
            let size = self.size(*size);
            quote!(::core::array::from_fn::<_, #size, _>(|#index| #element))
        } else {
            let vec = self.vec();
            quote!((0..#len).map(|#index| #element).collect::<#vec<_>>())
        }
    }

    /// The value at `place`, as the twin borrows it. It may borrow from temporaries.
    pub fn borrowed(&self, place: &Place, ty: &Type) -> TokenStream {
        if matches!(ty, Type::Tuple(_) | Type::Record(_)) {
            let fields = self.fields(place, ty);
            let fields = fields.iter().map(|(field, ty)| self.borrowed(field, ty));
            return quote!((#(#fields,)*));
        }
        if ty.element().is_none() {
            return self.owned(place, ty);
        }
        let in_place = match place.held {
            Held::Owned | Held::Borrowed | Held::Viewed => true,
            Held::Exact | Held::Uncertain => is_flat(ty) && !self.program.has_other_sequences,
            Held::Input | Held::Paired(_) => false,
        };
        if in_place {
            let slice = place.range(&quote!(..)).tokens;
            quote!(&#slice)
        } else {
            let owned = self.owned(place, ty);
            quote!(&#owned[..])
        }
    }

    /// A `match` on an `Option` or a `Result`. `arm` gets each variant's path and its payload.
    fn variants(
        &self,
        place: &Place,
        ty: &Type,
        arm: impl Fn(&TokenStream, Option<(&Place, &Type)>) -> TokenStream,
    ) -> TokenStream {
        let (at, name) = (&place.tokens, self.fresh());
        let with = |variant: TokenStream, ty: &Type, is_error| {
            let body = arm(&variant, Some((&place.payload(&name, is_error), ty)));
            quote!(#variant(#name) => #body,)
        };
        let arms = match parts(self.program, ty)[..] {
            [value, error] => [
                with(quote!(::core::result::Result::Ok), value, false),
                with(quote!(::core::result::Result::Err), error, true),
            ],
            ref parts => {
                let none = quote!(::core::option::Option::None);
                let body = arm(&none, None);
                [
                    with(quote!(::core::option::Option::Some), parts[0], false),
                    quote!(#none => #body,),
                ]
            }
        };
        quote!(match #at.as_ref() { #(#arms)* })
    }

    /// Statements that run `action` on each value inside `place` whose type passes `select`,
    /// outermost first.
    pub fn visit(
        &self,
        place: &Place,
        ty: &Type,
        select: fn(&Type) -> bool,
        action: &dyn Fn(&Place, &Type) -> TokenStream,
    ) -> TokenStream {
        let own = select(ty).then(|| action(place, ty));
        let parts = parts(self.program, ty);
        if !parts.iter().any(|part| contains(self.program, part, select)) {
            return quote!(#own);
        }
        let inner = if let Some(element) = ty.element() {
            // The place may be a copy, which is made once.
            let (index, whole, at) = (self.fresh(), self.fresh(), &place.tokens);
            let place = Place::new(quote!((*#whole)), place.held.clone());
            let body = self.visit(&place.element(ty, &quote!(#index)), element, select, action);
            let len = place.len();
            quote!({ let #whole = &#at; for #index in 0..#len { #body } })
        } else if matches!(ty, Type::Option(_) | Type::Result(..)) {
            self.variants(place, ty, |_, payload| {
                let body = payload.map(|(place, ty)| self.visit(place, ty, select, action));
                quote!({ #body })
            })
        } else {
            let fields = self.fields(place, ty);
            fields.iter().map(|(field, ty)| self.visit(field, ty, select, action)).collect()
        };
        quote!(#own #inner)
    }

    /// A name that no other variable of this companion has.
    pub fn fresh(&self) -> proc_macro2::Ident {
        local(&format!("__t{}", self.temporaries.replace(self.temporaries.get() + 1)))
    }
}

fn numbered(place: &Place, position: usize) -> Place {
    let position = Literal::usize_unsuffixed(position);
    place.step(|at| quote!(#at.#position))
}
