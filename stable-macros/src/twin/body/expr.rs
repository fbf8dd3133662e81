//! Writes expressions. Each can stand as an operand without further parentheses.

use super::{Body, variable};
use crate::twin::types::integer;
use crate::twin::{Held, Offer, Place, snake_case};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use stable_analysis::ir::program::{Expr, ExprKind, FloatTest, FloatType, IntType, Type, Variant};
use stable_analysis::{Binary, Comparison, Format, Unary};

impl Body<'_> {
    /// Where the value of `expr` is: a variable's part, a `const`, or a temporary.
    pub fn place(&self, expr: &Expr) -> Place {
        self.reach(expr, &quote!(as_ref))
    }

    /// The same, for a place that is written to.
    pub fn target(&self, expr: &Expr) -> Place {
        self.reach(expr, &quote!(as_mut))
    }

    /// `lend` is the method that lends the payload of an `Option`.
    fn reach(&self, expr: &Expr, lend: &TokenStream) -> Place {
        match &expr.kind {
            ExprKind::Local(id) => self.parameter(*id).cloned().unwrap_or_else(|| {
                let name = variable(*id);
                Place::new(quote!(#name), Held::Owned)
            }),
            ExprKind::Symbol(id) => {
                let symbol = &self.writer.program.symbols[id.0];
                let is_rows = matches!(Offer::of(&symbol.ty), Some((Offer::Rows, _)));
                let held = if is_rows && !symbol.fetched.is_empty() {
                    Held::Borrowed
                } else {
                    Held::Exact
                };
                let symbol = self.writer.symbol(symbol);
                Place::new(quote!((#symbol)), held)
            }
            ExprKind::Field(base, position) => {
                self.writer.field(&self.reach(base, lend), &base.ty, *position)
            }
            ExprKind::Index(base, index) => {
                self.reach(base, lend).element(&base.ty, &self.value(index))
            }
            ExprKind::Slice(parts) => {
                let base = self.reach(&parts[0], lend);
                let (start, end) = (self.value(&parts[1]), self.value(&parts[2]));
                base.range(&quote!(#start..#end))
            }
            ExprKind::Inside(base) => {
                let base = self.reach(base, lend).tokens;
                Place::new(quote!((*#base.#lend().unwrap())), Held::Owned)
            }
            _ => Place::new(self.value(expr), Held::Owned),
        }
    }

    /// Hands `read` a place that it may name many times, though `expr` is evaluated once.
    pub fn with_place(&self, expr: &Expr, read: impl FnOnce(&Place) -> TokenStream) -> TokenStream {
        let place = self.place(expr);
        if place.is_variable() {
            let body = read(&place);
            return quote!(({ #body }));
        }
        let Place { tokens, held } = place;
        let name = self.writer.fresh();
        let body = read(&Place::new(quote!((*#name)), held));
        quote!((match &#tokens { #name => { #body } }))
    }

    fn read(&self, expr: &Expr) -> TokenStream {
        let is_scalar = matches!(expr.ty, Type::Float(_) | Type::Int(_) | Type::Bool);
        if is_scalar || matches!(expr.kind, ExprKind::Local(_)) {
            self.writer.owned(&self.place(expr), &expr.ty)
        } else {
            self.with_place(expr, |place| self.writer.owned(place, &expr.ty))
        }
    }

    /// The value of `expr`, as the twin owns it.
    pub fn value(&self, expr: &Expr) -> TokenStream {
        let (writer, cx) = (self.writer, &self.writer.context);
        match &expr.kind {
            ExprKind::Float(literal) => match expr.ty {
                Type::Float(float) => writer.literal(literal, float, &expr.site),
                _ => unreachable!("a float literal has a float type"),
            },
            ExprKind::Int(value) => {
                let value = writer.whole(*value, &expr.ty);
                quote!((#value))
            }
            ExprKind::Bool(value) => quote!(#value),
            ExprKind::Symbol(_)
            | ExprKind::Local(_)
            | ExprKind::Field(..)
            | ExprKind::Index(..)
            | ExprKind::Inside(_)
            | ExprKind::Slice(_) => self.read(expr),
            ExprKind::Sorted { sequence, pair, order } => {
                let (sorted, [a, b]) = (writer.fresh(), pair.map(variable));
                let (sequence, order) = (self.value(sequence), self.value(order));
                quote!(({
                    let mut #sorted = #sequence;
                    #cx.sort(&mut #sorted, |#a, #b| { let (#a, #b) = (#a.clone(), #b.clone()); #order });
                    #sorted
                }))
            }
            ExprKind::Unseen(code, operands) => self.unseen(*code, operands, expr),
            ExprKind::Len(sequence) => self.place(sequence).len(),

            ExprKind::Unary(Unary::Convert, operand) => {
                let float = writer.plain_type(&expr.ty);
                self.operation(quote!(convert::<_, #float>), expr, [&**operand])
            }
            // The value comes from the very function that the user calls.
            ExprKind::Unary(Unary::Special(op), operand) => {
                let is_single = expr.ty == Type::Float(FloatType::Known(Format::F32));
                let name = format_ident!("{}", op.name());
                let function = format_ident!("{name}{}", if is_single { "f" } else { "" });
                let (operand, site) = (self.value(operand), writer.site(&expr.site));
                quote!(#cx.#name(#site, #operand, ::libm::#function))
            }
            ExprKind::Unary(op, operand) => {
                let name = format_ident!("{}", op.name());
                self.operation(quote!(#name), expr, [&**operand])
            }
            ExprKind::Binary(Binary::Mul, left, right) if is_same(left, right) => {
                self.operation(quote!(square), expr, [&**left])
            }
            ExprKind::Binary(op, left, right) => self.operation(method(op), expr, [&**left, right]),
            ExprKind::MulAdd(operands) => {
                self.operation(quote!(mul_add), expr, operands.each_ref())
            }
            ExprKind::Clamp(operands) => self.operation(quote!(clamp), expr, operands.each_ref()),
            ExprKind::Test(test, operand) => {
                let test = match test {
                    FloatTest::Nan => quote!(is_nan),
                    FloatTest::Finite => quote!(is_finite),
                    FloatTest::SignNegative => quote!(is_sign_negative),
                };
                let operand = self.value(operand);
                quote!(#cx.#test(#operand))
            }
            ExprKind::Integer(op, left, right) => self.integer_operation(*op, left, right),
            ExprKind::Cast(operand) => match (&operand.ty, &expr.ty) {
                (Type::Int(_), Type::Int(target)) => self.integer_cast(operand, *target),
                (_, Type::Int(target)) => self.truncation(operand, *target),
                (_, target) => {
                    let float = writer.plain_type(target);
                    self.operation(quote!(integer::<#float>), expr, [&**operand])
                }
            },
            ExprKind::Compare(op, left, right) => {
                self.comparison(*op, &left.ty, &self.value(left), &self.value(right))
            }
            ExprKind::Not(operand) => {
                let operand = self.value(operand);
                quote!((!#operand))
            }
            ExprKind::And(left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                quote!((#left && #right))
            }
            ExprKind::Or(left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                quote!((#left || #right))
            }

            ExprKind::Aggregate(parts) => self.aggregate(parts, &expr.ty),
            ExprKind::Build { index, len, element } => self.build(*index, len, element, &expr.ty),
            ExprKind::Wrap(variant, payload) => {
                let path = constructor(*variant, Some(self.type_arguments(&expr.ty)));
                let payload = payload.iter().map(|payload| self.value(payload));
                quote!(#path #((#payload))*)
            }
            ExprKind::Is(variant, operand) => {
                let test = format_ident!("is_{}", snake_case(variant));
                let operand = self.place(operand).tokens;
                quote!(#operand.#test())
            }
            ExprKind::Payload(variant, operand) => {
                let (path, name) = (constructor(*variant, None), writer.fresh());
                let (operand, failure) = (self.value(operand), self.failure(&expr.site.text));
                quote!((if let #path(#name) = #operand { #name } else { #failure }))
            }
            ExprKind::Opaque => quote!(()),

            ExprKind::Call(function, arguments) => self.call(*function, arguments),
            ExprKind::Catalogue(kernel, arguments) => self.kernel(*kernel, arguments, &expr.site),
            ExprKind::If(_)
            | ExprKind::Block(..)
            | ExprKind::Break(..)
            | ExprKind::Return(_)
            | ExprKind::Panic => self.control(expr),
        }
    }

    /// A method of the context that may round.
    fn operation<const N: usize>(
        &self,
        method: TokenStream,
        expr: &Expr,
        operands: [&Expr; N],
    ) -> TokenStream {
        let operands = operands.map(|operand| self.value(operand));
        let (cx, site) = (&self.writer.context, self.writer.site(&expr.site));
        quote!(#cx.#method(#site, #(#operands),*))
    }

    /// A comparison of two values of type `ty`.
    pub fn comparison(
        &self,
        op: Comparison,
        ty: &Type,
        left: &TokenStream,
        right: &TokenStream,
    ) -> TokenStream {
        if matches!(ty, Type::Float(_)) {
            let (cx, method) = (&self.writer.context, method(&op));
            quote!(#cx.#method(#left, #right))
        } else {
            let op: TokenStream = op.symbol().parse().unwrap_or_default();
            quote!((#left #op #right))
        }
    }

    /// `operand as target`.
    fn truncation(&self, operand: &Expr, target: IntType) -> TokenStream {
        let (cx, target, value) = (&self.writer.context, integer(target), self.value(operand));
        if matches!(operand.ty, Type::Float(_)) {
            quote!(#cx.truncating::<_, #target>(#value))
        } else {
            quote!((#value as #target))
        }
    }

    /// The type arguments of an `Option` or a `Result`, which one variant alone leaves open.
    fn type_arguments(&self, ty: &Type) -> TokenStream {
        let parts = crate::twin::parts(self.writer.program, ty).into_iter();
        let parts = parts.map(|part| self.writer.owned_type(part, &self.mode));
        quote!(::<#(#parts),*>)
    }

    fn aggregate(&self, parts: &[Expr], ty: &Type) -> TokenStream {
        let types = crate::twin::parts(self.writer.program, ty).into_iter().cycle();
        let parts = parts.iter().zip(types).map(|(part, ty)| self.coerced(part, ty));
        match ty {
            Type::Array(..) => quote!([#(#parts),*]),
            Type::Slice(_) | Type::Vec(_) => {
                let ty = self.writer.owned_type(ty, &self.mode);
                quote!(<#ty>::from([#(#parts),*]))
            }
            _ => {
                if let Type::Record(id) = ty {
                    self.writer.built.borrow_mut().push(*id);
                }
                quote!((#(#parts,)*))
            }
        }
    }

    fn build(&self, index: super::LocalId, len: &Expr, element: &Expr, ty: &Type) -> TokenStream {
        let index = variable(index);
        if let Type::Array(_, size) = ty {
            let (size, element) = (self.writer.size(*size), self.stored(element));
            return quote!(::core::array::from_fn::<_, #size, _>(|#index| #element));
        }
        let (vec, count, built) = (self.writer.vec(), self.writer.fresh(), self.writer.fresh());
        let (len, element) = (self.value(len), self.stored(element));
        quote!(({
            let #count = #len;
            let mut #built = #vec::with_capacity(#count);
            for #index in 0..#count { #built.push(#element); }
            #built
        }))
    }
}

fn method(variant: &impl std::fmt::Debug) -> TokenStream {
    let name = format_ident!("{}", snake_case(variant));
    quote!(#name)
}

fn constructor(variant: Variant, arguments: Option<TokenStream>) -> TokenStream {
    match variant {
        Variant::Some => quote!(::core::option::Option #arguments::Some),
        Variant::None => quote!(::core::option::Option #arguments::None),
        Variant::Ok => quote!(::core::result::Result #arguments::Ok),
        Variant::Err => quote!(::core::result::Result #arguments::Err),
    }
}

/// Whether two expressions have no effects and always have the same value.
pub(super) fn is_same(left: &Expr, right: &Expr) -> bool {
    use ExprKind::*;
    left.ty == right.ty
        && match (&left.kind, &right.kind) {
            (Float(a), Float(b)) => a == b,
            (Int(a), Int(b)) => a == b,
            (Symbol(a), Symbol(b)) => a == b,
            (Local(a), Local(b)) => a == b,
            (Unary(f, a), Unary(g, b)) => f == g && is_same(a, b),
            (Field(a, i), Field(b, j)) => i == j && is_same(a, b),
            (Cast(a), Cast(b)) | (Len(a), Len(b)) => is_same(a, b),
            (Binary(f, a, c), Binary(g, b, d)) => f == g && is_same(a, b) && is_same(c, d),
            (Integer(f, a, c), Integer(g, b, d)) => f == g && is_same(a, b) && is_same(c, d),
            (Index(a, c), Index(b, d)) => is_same(a, b) && is_same(c, d),
            _ => false,
        }
}
