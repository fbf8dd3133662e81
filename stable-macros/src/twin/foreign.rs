//! Reads and builds the real types that a model's structs stand for, and joins the real function's
//! result to the bound of the twin's.

use super::{Held, Place, Writer, parts};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use stable_analysis::ir::program::{Author, Function, Layout, Record, Type};

impl Writer<'_> {
    /// The field at `position` of a model's struct, from the real type at `place`.
    pub(super) fn laid_out(&self, place: &Place, record: &Record, position: usize) -> Place {
        let (at, field) = (&place.tokens, &record.fields[position]);
        let place = match place.held {
            Held::Uncertain => {
                Place::new(quote!((*#at.value())), Held::Paired(quote!((*#at.abs_error()))))
            }
            _ => place.clone(),
        };
        let read =
            |ty: &Type, step: TokenStream| self.owned(&place.step(|at| quote!(#at #step)), ty);
        let (at, is_vector) =
            (&place.tokens, matches!(record.fields.last().map(|it| &it.ty), Some(Type::Array(..))));
        let [rows, columns, len] = [quote!(#at.nrows()), quote!(#at.ncols()), quote!(#at.len())];
        let each = |len, element: &dyn Fn(&TokenStream, &Type) -> TokenStream| {
            self.tabulated(&field.ty, len, element)
        };
        let copy = match &*field.name {
            "value" => return place.step(|at| quote!((*#at.as_ref()))),
            "square" => return place.step(|at| quote!((*#at.matrix()))),
            "lanes" => each(&len, &|i, ty| read(ty, quote!([#i]))),
            "axes" => each(&len, &|j, ty| read(ty, quote!(.col(#j)))),
            "height" => each(&rows, &|_, _| quote!(())),
            "width" => each(if is_vector { &len } else { &columns }, &|_, _| quote!(())),
            "entries" => each(&columns, &|j, ty| {
                self.tabulated(ty, &rows, &|i, ty| read(ty, quote!([(#i, #j)])))
            }),
            _ if is_vector => {
                each(&len, &|_, ty| self.tabulated(ty, &len, &|i, ty| read(ty, quote!([#i]))))
            }
            _ => each(&rows, &|i, ty| {
                self.tabulated(ty, &columns, &|j, ty| read(ty, quote!([(#i, #j)])))
            }),
        };
        Place::new(copy, Held::Owned)
    }

    /// A value of the real type, from the plain `fields` of a model's struct.
    pub fn real_value(&self, record: &Record, fields: &[TokenStream]) -> TokenStream {
        let (root, ty) = (&self.sources[record.path], &self.sources[record.tokens]);
        let names: Vec<_> =
            record.fields.iter().map(|field| format_ident!("{}", *field.name)).collect();
        let [edge, lines, i, j] = [(); 4].map(|()| self.fresh());
        let grid = |built| quote!({ let (#edge, #lines) = (#(#fields),*); #built });
        let is_vector = matches!(record.fields.last().map(|it| &it.ty), Some(Type::Array(..)));
        match (&*record.fields[0].name, &*record.name) {
            ("lanes", _) => quote!(::core::convert::From::from(#(#fields)*)),
            ("axes", _) => quote!(<#ty>::from_cols_array_2d(&#(#fields)*)),
            ("x", _) => quote!(<#ty>::from_xyzw(#(#fields),*)),
            ("value", _) => quote!(#root::Unit::new_unchecked(#(#fields)*)),
            ("square", _) => quote!(#root::Rotation::from_matrix_unchecked(#(#fields)*)),
            ("height", _) => grid(quote!(#root::OMatrix::from_fn_generic(
                #root::Dim::from_usize(#edge.len()),
                #root::Dim::from_usize(#lines.len()),
                |#i, #j| #lines[#j][#i],
            ))),
            ("width", _) if is_vector => {
                grid(quote!(#root::Array1::from_shape_fn(#edge.len(), |#j| #lines[0][#j])))
            }
            ("width", _) => grid(
                quote!(#root::Array2::from_shape_fn((#lines.len(), #edge.len()), |(#i, #j)| #lines[#i][#j])),
            ),
            (_, name) => {
                let name = format_ident!("{}", if name == "Point" { "OPoint" } else { name });
                quote!(#root::#name { #(#names: #fields),* })
            }
        }
    }

    /// Whether it is a view of ndarray, which cannot be made without an array to borrow.
    pub(super) fn is_view(&self, record: &Record) -> bool {
        record.layout() == Some(Layout::Grid { by_rows: true })
            && self.sources[record.tokens].to_string().contains("View")
    }

    /// The body of a model's function that the runtime computes, with a proof, in its own way.
    pub(super) fn verifier(&self, function: &Function) -> Option<TokenStream> {
        let name = function.name.rsplit("::").next()?;
        (matches!(function.author, Author::Model(_)) && name.starts_with("verified_")).then(|| {
            let (cx, name) = (&self.context, format_ident!("{name}"));
            let float = function.locals[0]
                .ty
                .element()
                .and_then(Type::element)
                .map(|ty| self.plain_type(ty));
            let arguments = function.parameters.iter().map(|it| super::body::variable(it.local));
            quote!(#cx.#name::<#float, _>(#(#arguments),*))
        })
    }

    /// Statements that give each float of `real`, a place with the real function's result, a bound
    /// from the same float of `model`, a place with the twin's.
    pub fn reconcile(&self, real: &TokenStream, model: &TokenStream, ty: &Type) -> TokenStream {
        let (cx, inside) = (&self.context, parts(self.program, ty));
        let (left, right) = (self.fresh(), self.fresh());
        let inner = |ty| self.reconcile(&quote!((*#left)), &quote!((*#right)), ty);
        match ty {
            Type::Float(_) => quote!(#real = #cx.reconciled(#real, #model);),
            Type::Int(_) | Type::Bool => quote!(#cx.agree(#real == #model);),
            Type::Option(_) | Type::Result(..) => {
                let payloads = inside.iter().map(|ty| inner(ty));
                let (is, variants) = match ty {
                    Type::Option(_) => {
                        (quote!(is_some), vec![quote!(::core::option::Option::Some)])
                    }
                    _ => (
                        quote!(is_ok),
                        vec![
                            quote!(::core::result::Result::Ok),
                            quote!(::core::result::Result::Err),
                        ],
                    ),
                };
                quote! {
                    #cx.agree(#real.#is() == #model.#is());
                    #(if let (#variants(#left), #variants(#right)) = (&mut #real, &#model) { #payloads })*
                }
            }
            _ if let Some(element) = ty.element() => {
                let element = inner(element);
                quote! {
                    #cx.agree(#real.len() == #model.len());
                    for (#left, #right) in #real.iter_mut().zip(#model.iter()) { #element }
                }
            }
            _ => {
                let field = |(at, ty)| {
                    let at = Literal::usize_unsuffixed(at);
                    self.reconcile(&quote!(#real.#at), &quote!(#model.#at), ty)
                };
                inside.into_iter().enumerate().map(field).collect()
            }
        }
    }
}
