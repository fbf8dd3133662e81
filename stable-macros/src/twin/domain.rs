//! Writes the entry's domain: as a run-time test, and as assertions on the user's `const`s.

use super::{Body, Format, Place, Writer, number};
use proc_macro2::TokenStream;
use quote::quote;
use stable_analysis::ir::program::{ConditionKind, Expr, ExprKind, FloatType, Pointers, Type};
use stable_analysis::{Binary, Comparison, Confirmation, Unary};
use std::ops::Bound;

/// The ends of a range, each with how a value in the range compares to it.
fn ends<'a>(low: &'a Bound<Expr>, high: &'a Bound<Expr>) -> Vec<(Comparison, &'a Expr)> {
    let end = |end: &'a Bound<Expr>, included, excluded| match end {
        Bound::Included(end) => Some((included, end)),
        Bound::Excluded(end) => Some((excluded, end)),
        Bound::Unbounded => None,
    };
    let ends =
        [end(low, Comparison::Ge, Comparison::Gt), end(high, Comparison::Le, Comparison::Lt)];
    ends.into_iter().flatten().collect()
}

impl<'a> Writer<'a> {
    /// Statements that run `leave` unless the arguments at `places` are in the domain.
    pub fn domain_test(&'a self, places: &[Place], leave: &TokenStream) -> TokenStream {
        let (entry, cx) = (self.program.entry(), &self.context);
        let body = Body::new(self, entry, quote!(_), places);
        let require = |holds: TokenStream| quote!(if !#holds { #leave; });
        let is_float: fn(&Type) -> bool = |ty| matches!(ty, Type::Float(_));
        let mut tests = TokenStream::new();
        for (parameter, place) in entry.parameters.iter().zip(places) {
            tests.extend(self.visit(
                place,
                &entry.locals[parameter.local.0].ty,
                is_float,
                &|at, ty| {
                    let value = self.owned(at, ty);
                    require(quote!(#cx.is_finite(#value)))
                },
            ));
        }
        for condition in &entry.domain {
            let (value, ends) = match &condition.kind {
                ConditionKind::Within { value, low, high } => (value, ends(low, high)),
                ConditionKind::Holds(holds) => {
                    tests.extend(require(body.value(holds)));
                    continue;
                }
            };
            let is_number = |ty: &Type| matches!(ty, Type::Float(_) | Type::Int(_));
            let test = |at: &Place, ty: &Type| {
                let ends = ends.iter().filter(|(_, end)| end.ty == *ty);
                let holds = |(op, end): &(Comparison, &Expr)| {
                    require(body.comparison(*op, ty, &self.owned(at, ty), &body.value(end)))
                };
                ends.map(holds).collect()
            };
            let test = body.with_place(value, |at| self.visit(at, &value.ty, is_number, &test));
            tests.extend(quote!(#test;));
        }
        tests
    }

    /// What the analysis took on trust about `const`s, names and the target, each as a constant `bool` expression, with
    /// the message and the span for when it is false.
    pub fn trusted(&self) -> Vec<(TokenStream, String, proc_macro2::Span)> {
        let stated = self.program.entry().domain.iter().filter(|condition| !condition.asserted);
        let pins = stated.filter_map(|condition| {
            let holds = match &condition.kind {
                ConditionKind::Holds(holds) => self.constant(holds)?,
                ConditionKind::Within { value, low, high } => {
                    let ends = ends(low, high).into_iter();
                    let tests = ends.map(|(op, end)| self.infix(op.symbol(), value, end));
                    let tests = tests.collect::<Option<Vec<_>>>()?;
                    quote!(true #(&& #tests)*)
                }
            };
            let text = &condition.site.text;
            let message =
                format!("the domain states `{text}`, which is false: state the true value");
            Some((holds, message, self.sources[condition.site.span]))
        });
        let own = self.program.assumptions.iter().filter(|assumed| assumed.fetched.is_empty());
        let names = own.filter_map(|assumed| {
            let (path, name) = (&self.sources[assumed.path], assumed.named.name());
            let digits: TokenStream = assumed.named.digits().parse().ok()?;
            let (holds, owner) = match assumed.float {
                FloatType::Known(format) => {
                    let ty = quote::format_ident!("{}", format.name());
                    (quote!(#path as f64 == #digits as #ty as f64), format!("{ty}::consts::"))
                }
                FloatType::Generic => (quote!(#path == #digits), String::new()),
            };
            let message = format!(
                "this was taken for std's `{owner}{name}`, but has another value: write its full \
                 path, or give it another name"
            );
            Some((holds, message, path.clone().into_iter().last()?.span()))
        });
        let pointers = self.program.pointers.iter().map(|Pointers { bits, site }| {
            let message = format!(
                "the analysis of `{}` needs a `usize` of at least {bits} bits, and this target's is \
                 narrower: use `u64` or `i64` here",
                site.text
            );
            (quote!(usize::BITS >= #bits), message, self.sources[site.span])
        });
        let private = &self.private;
        let items = self.sources.confirmations.iter().filter_map(|(written, span, taken)| {
            let holds = match taken {
                Confirmation::Value(value) => {
                    let value = self.constant(value)?;
                    quote!((#written) == #value || #value != #value)
                }
                Confirmation::Item(declared) => {
                    let pair = quote::quote_spanned!(*span=> &#private::Pair(#written, #declared));
                    quote!({ let _: &dyn #private::SameFunction = #pair; true })
                }
            };
            let message = "this names a constant that the attribute cannot see, which hides another \
                           of the same name: rename one of the two";
            Some((holds, message.to_owned(), *span))
        });
        pins.chain(names).chain(items).chain(pointers).collect()
    }

    /// `expr` as a constant expression, if it reads only literals and outside `const`s.
    fn constant(&self, expr: &Expr) -> Option<TokenStream> {
        let value = match (&expr.kind, &expr.ty) {
            (ExprKind::Symbol(id), Type::Float(_) | Type::Int(_) | Type::Bool) => {
                let symbol = &self.program.symbols[id.0];
                (!symbol.is_parameter).then(|| self.symbol(symbol))?
            }
            (ExprKind::Float(literal), Type::Float(float)) => {
                let value = |format| number(literal.constant(format).rounded, format);
                match float {
                    FloatType::Known(format) => value(*format),
                    FloatType::Generic => {
                        self.program.generic.as_ref().filter(|generic| !generic.is_parameter)?;
                        let (ty, single, double) =
                            (self.float(*float), value(Format::F32), value(Format::F64));
                        quote!(if ::core::mem::size_of::<#ty>() == 4 { #single as #ty } else { #double as #ty })
                    }
                }
            }
            (ExprKind::Int(value), ty) => self.whole(*value, ty),
            (ExprKind::Bool(value), _) => quote!(#value),
            (ExprKind::Unary(Unary::Neg, operand), _) => {
                self.constant(operand).map(|a| quote!(-#a))?
            }
            (ExprKind::Unary(Unary::Abs, operand), _) => {
                self.constant(operand).map(|a| quote!(#a.abs()))?
            }
            (ExprKind::Unary(Unary::Convert, operand) | ExprKind::Cast(operand), ty) => {
                let (operand, ty) = (self.constant(operand)?, self.plain_type(ty));
                quote!(#operand as #ty)
            }
            (ExprKind::Not(operand), _) => self.constant(operand).map(|a| quote!(!#a))?,
            (ExprKind::Binary(Binary::Add, a, b), _) => self.infix("+", a, b)?,
            (ExprKind::Binary(Binary::Sub, a, b), _) => self.infix("-", a, b)?,
            (ExprKind::Binary(Binary::Mul, a, b), _) => self.infix("*", a, b)?,
            (ExprKind::Binary(Binary::Div, a, b), _) => self.infix("/", a, b)?,
            (ExprKind::Compare(op, a, b), _) => self.infix(op.symbol(), a, b)?,
            (ExprKind::And(a, b), _) => self.infix("&&", a, b)?,
            (ExprKind::Or(a, b), _) => self.infix("||", a, b)?,
            _ => return None,
        };
        Some(quote!((#value)))
    }

    fn infix(&self, operator: &str, left: &Expr, right: &Expr) -> Option<TokenStream> {
        let operator: TokenStream = operator.parse().ok()?;
        let (left, right) = (self.constant(left)?, self.constant(right)?);
        Some(quote!(#left #operator #right))
    }
}
