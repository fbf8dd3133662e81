//! Values that have no meaning in real arithmetic: what an unknown closure or a random generator
//! gives, and what is made of a float's bits.

use super::method::Call;
use super::table::Number as M;
use crate::front::lower::body::path::exact_float;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::types::bounds::Bounds;
use crate::front::lower::types::infer::{DOUBLE, SINGLE};
use crate::front::lower::types::written::passing;
use crate::front::lower::{Kind, Lowerer, Result, Value, build, text};
use crate::ir::program::{Expr, ExprKind, IntOp, IntType, Passing, Type};
use crate::ir::site::Site;
use crate::math::op::Unary;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use stable_runtime::Assumption;
use std::ops::Range;
use syn::ReturnType;

/// The names of the operands at these positions.
pub fn operands(positions: Range<usize>) -> Vec<Ident> {
    positions.map(|at| format_ident!("__{at}")).collect()
}

fn is_scalar(ty: &Type) -> bool {
    matches!(ty, Type::Float(_) | Type::Int(_) | Type::Bool)
}

/// The integer type that holds the bits of `float`.
fn bits_type(float: &Type) -> Type {
    Type::Int(if *float == SINGLE { IntType::U32 } else { IntType::U64 })
}

impl<'a> Lowerer<'a> {
    /// The value that `code` computes from `operands`. Evaluating it has no effect.
    pub fn unseen(
        &mut self,
        code: Option<TokenStream>,
        operands: Vec<Expr>,
        ty: &Type,
        site: &Site,
    ) -> Expr {
        self.trust(Assumption::OpaqueValue, site);
        let code = code.map(|code| self.output.sources.add_tokens(code));
        build::node(ExprKind::Unseen(code, operands), &self.types.resolved(ty), site)
    }

    /// The same, of a call that has to be made here and once. The first operand is what is called.
    pub fn called_for(
        &mut self,
        code: Option<TokenStream>,
        operands: Vec<Expr>,
        ty: &Type,
        site: &Site,
    ) -> Result<Value<'a>> {
        let ty = &self.types.resolved(ty);
        if !self.is_rehearsal
            && self.types.mentions(ty, &mut |part| matches!(part, Type::Unknown(_)))
        {
            refuse!(
                site.span,
                "the type of `{}` is not visible here; state it in a `let`",
                site.text
            );
        }
        // Generated code can call only the entry's own parameters, with numbers and for numbers.
        let is_entry = self.instances.active.len() == self.instances.inlined.len() + 1;
        let parameter = match operands.first().map(|it| &it.kind) {
            Some(&ExprKind::Local(id)) if is_entry && id.0 < self.frame.parameters => Some(id),
            _ => None,
        };
        let parameter = parameter.filter(|id| {
            self.frame.locals[id.0].name.as_deref() != Some("self")
                && operands[1..].iter().all(|it| is_scalar(&it.ty))
                && !self.types.mentions(ty, &mut |part| {
                    matches!(part, Type::Record(_) | Type::Opaque(_) | Type::Slice(_))
                })
        });
        let code = code.zip(parameter).map(|(code, id)| {
            let is_pure = self.bounds(Some(operands[0].ty.clone())).is_some_and(|it| it.has("Fn"));
            self.frame.sources.push((id, !is_pure));
            code
        });
        let value = self.unseen(code, operands, ty, site);
        Ok(self.perform(value).into())
    }

    /// The arguments of such a call, which must not be able to write to them.
    fn lent_arguments(&mut self, arguments: Vec<Value<'a>>) -> Result<Vec<Expr>> {
        let mut read = |argument: Value<'a>| {
            if argument.holds_mutable_ref() && self.bounds(argument.ty()).is_none() {
                refuse!(
                    argument.site().span,
                    "the analysis cannot see what this call writes through its `&mut`; have it return the values"
                );
            }
            self.read(argument)
        };
        arguments.into_iter().map(&mut read).collect()
    }

    fn declared_result(&mut self, result: &'a ReturnType, bounds: &Bounds<'a>) -> Result<Type> {
        if let ReturnType::Type(_, ty) = result {
            self.ty(ty, &bounds.context)
        } else {
            Ok(Type::unit())
        }
    }

    /// Calls a closure of which only the signature is known.
    pub fn call_source(
        &mut self,
        source: Value<'a>,
        bounds: &Bounds<'a>,
        arguments: Vec<Value<'a>>,
    ) -> Result<Value<'a>> {
        let Some((parameters, result)) = &bounds.call else { unreachable!("it can be called") };
        let (source, arguments) = (self.read(source)?, self.lent_arguments(arguments)?);
        for (argument, ty) in arguments.iter().zip(parameters) {
            let ty = self.ty(passing(ty).1, &bounds.context)?;
            self.expect(&argument.ty, &ty, argument.site.span)?;
        }
        let (ty, names, site) = (
            self.declared_result(result, bounds)?,
            operands(1..arguments.len() + 1),
            source.site.clone(),
        );
        let is_repeatable = !bounds.has("FnOnce")
            && parameters.iter().all(|it| passing(it).0 == Passing::Value)
            && !text::spaced(result).contains('&');
        let code = is_repeatable.then(|| quote!((*__0)(#(#names),*)));
        self.called_for(code, [vec![source], arguments].concat(), &ty, &site)
    }

    /// Calls a method that a visible trait declares, on a value of which only that trait is known.
    pub fn call_required(
        &mut self,
        bounds: &Bounds<'a>,
        call: Call<'a>,
    ) -> Result<std::result::Result<Value<'a>, Call<'a>>> {
        let scope = bounds.context.scope;
        let is_of_floats = |name: &String| {
            let mut blocks = scope.traits.get(name).into_iter().flatten();
            blocks.any(|(_, block)| ["f32", "f64"].contains(&&*text::spaced(&block.self_ty)))
        };
        let mut names = bounds.names.iter().filter(|name| !is_of_floats(name));
        let Some(declared) =
            names.find_map(|name| scope.required.get(&(name.clone(), call.name.clone())))
        else {
            return Ok(Err(call));
        };
        let ty = match self.declared_result(&declared.output, bounds)? {
            ty if self.types.mentions(&ty, &mut |part| matches!(part, Type::Unknown(_))) => {
                self.open(&call.site, 0, Kind::Any)
            }
            ty => ty,
        };
        let arguments = self.lent_arguments(call.arguments)?;
        for (argument, input) in arguments.iter().zip(&declared.inputs) {
            if let syn::FnArg::Typed(it) = input
                && let Ok(ty @ (Type::Float(_) | Type::Int(_))) =
                    self.ty(passing(&it.ty).1, &bounds.context)
            {
                self.expect(&argument.ty, &ty, argument.site.span)?;
            }
        }
        self.called_for(None, arguments, &ty, &call.site).map(Ok)
    }

    /// The type of a random generator.
    pub fn generator(&mut self, name: &str) -> Type {
        let bounds =
            Bounds { names: vec!["Rng".into()], call: None, context: self.frame.context.clone() };
        self.opaque_type(name, bounds)
    }

    /// A method of a random generator.
    pub fn draw(
        &mut self,
        generator: Value<'a>,
        it: &'a syn::ExprMethodCall,
        site: &Site,
    ) -> Result<Value<'a>> {
        let (method, written) = (
            it.method.to_string(),
            self.arguments(it.turbofish.as_ref(), &self.frame.context.clone())?,
        );
        let ty = match method.trim_start_matches("r#") {
            "random" | "gen" | "sample" | "random_range" | "gen_range" => {
                written.first().cloned().unwrap_or_else(|| self.open(site, 0, Kind::Any))
            }
            "random_bool" | "gen_bool" | "random_ratio" | "gen_ratio" => Type::Bool,
            "next_u32" => Type::Int(IntType::U32),
            "next_u64" => Type::Int(IntType::U64),
            _ => refuse!(
                site.span,
                "the analysis does not know `{method}` of a random generator; use `random`, `random_range` or `sample`"
            ),
        };
        let (mut values, mut arguments) = (vec![self.read(generator)?], Vec::new());
        let mut is_repeatable = true;
        for argument in &it.args {
            let first = values.len();
            if method == "sample" {
                self.skipped(argument)?;
                let is_variable =
                    |path: &syn::Path| self.frame.names.get(&path.segments[0].ident).is_some();
                is_repeatable &= self.instances.inlined.is_empty()
                    && matches!(peeled(argument), syn::Expr::Path(it) if !is_variable(&it.path));
                arguments.push(argument.to_token_stream());
            } else if let Value::Range(range) = self.value(argument).inspect(|it| {
                if let Value::Expr(it) = it {
                    values.push(it.clone())
                }
            })? {
                values.extend(range.start.into_iter().chain(range.end));
                values[first..]
                    .iter()
                    .try_for_each(|end| self.expect(&end.ty, &ty, end.site.span))?;
                let (ends, limits) = (
                    operands(first..first + 2),
                    if range.is_inclusive { quote!(..=) } else { quote!(..) },
                );
                let (start, end) = (&ends[0], &ends[1]);
                arguments.push(quote!(#start #limits #end));
            } else {
                is_repeatable &= values.len() > first;
                arguments.push(operands(first..first + 1)[0].to_token_stream());
            }
        }
        let name = &it.method;
        self.called_for(
            is_repeatable.then(|| quote!((*__0).#name(#(#arguments),*))),
            values,
            &ty,
            site,
        )
    }

    /// The methods of numbers that work on their bits.
    pub fn on_bits(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let (site, name) = (&call.site.clone(), format_ident!("{}", call.name));
        let values = self.lent_arguments(std::mem::take(&mut call.arguments))?;
        let (own, count) = (self.types.resolved(&values[0].ty), Type::Int(IntType::U32));
        let is_shift =
            matches!(method, M::rotate_left | M::rotate_right | M::wrapping_shl | M::wrapping_shr);
        values[1..].iter().try_for_each(|it| {
            self.expect(&it.ty, if is_shift { &count } else { &own }, it.site.span)
        })?;
        let ty = match method {
            M::to_bits if own == SINGLE || own == DOUBLE => bits_type(&own),
            M::to_bits if self.is_rehearsal => self.types.local(Kind::Int),
            M::to_bits => return Err(call.unknown("a generic float")),
            M::leading_zeros | M::count_ones => count,
            _ => own,
        };
        let names = operands(1..values.len());
        Ok(self.unseen(Some(quote!(__0.#name(#(#names),*))), values, &ty, site).into())
    }

    /// `from_bits`. A constant, and a change of the sign alone, have a meaning.
    pub fn float_of_bits(&mut self, float: &Type, mut call: Call<'a>) -> Result<Expr> {
        let ([bits], site) = (call.take()?, &call.site);
        let bits = self.read_as(bits, &bits_type(float))?;
        let sign = if *float == SINGLE { 1 << 31 } else { 1 << 63 };
        let taken_from = |bits: &Expr| match &bits.kind {
            ExprKind::Unseen(_, operands)
                if let [x] = &operands[..]
                    && x.ty == *float
                    && bits.site.text.ends_with("to_bits()") =>
            {
                Some(x.clone())
            }
            _ => None,
        };
        let changed = match &bits.kind {
            ExprKind::Int(bits) => {
                let (single, double) = (f32::from_bits(*bits as u32), f64::from_bits(*bits as u64));
                Some(exact_float(single.into(), double, float, site))
            }
            ExprKind::Integer(op, left, mask) => match (op, &mask.kind) {
                (IntOp::BitAnd, ExprKind::Int(mask)) if *mask == sign - 1 => {
                    taken_from(left).map(|x| build::unary(Unary::Abs, x, site))
                }
                (IntOp::BitXor, ExprKind::Int(mask)) if *mask == sign => {
                    taken_from(left).map(|x| build::unary(Unary::Neg, x, site))
                }
                _ => None,
            },
            _ => taken_from(&bits),
        };
        let ty = self.type_tokens(float);
        Ok(changed.unwrap_or_else(|| {
            self.unseen(Some(quote!(#ty::from_bits(__0))), vec![bits], float, site)
        }))
    }
}
