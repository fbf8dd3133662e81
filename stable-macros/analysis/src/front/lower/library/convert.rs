//! Casts, conversions, and the constants of generic floats.

use super::method::Call;
use super::table::Number;
use crate::front::lower::body::opaque::opaque;
use crate::front::lower::body::path::{limit, named};
use crate::front::lower::emit::text::peeled;
use crate::front::lower::types::infer::{DOUBLE, Kind, Origin, SINGLE, Variable};
use crate::front::lower::types::written::primitive;
use crate::front::lower::{Lowerer, Result, Value, build};
use crate::front::names::resolve::{self, Resolved, Space, is_upper_case};
use crate::front::names::scope::segments;
use crate::ir::program::{Expr, ExprKind, FloatType, IntType, Literal, Pointers, Type, Variant};
use crate::ir::site::Site;
use crate::math::constant::Real;
use crate::math::op::{Comparison, Unary};
use quote::{ToTokens, quote};

/// A conversion whose target was open when it was met: its context, its target and its operand.
pub type Pending<'a> = (std::rc::Rc<resolve::Context<'a>>, Type, Value<'a>);

/// The literal that takes its type from a cast around `expr`, as rustc has it.
fn cast_literal(expr: &syn::Expr) -> Option<&syn::Lit> {
    match peeled(expr) {
        syn::Expr::Lit(it) => Some(&it.lit),
        syn::Expr::Unary(it) if matches!(it.op, syn::UnOp::Neg(_)) => cast_literal(&it.expr),
        syn::Expr::Block(it) => match it.block.stmts.last()? {
            syn::Stmt::Expr(tail, None) => cast_literal(tail),
            _ => None,
        },
        _ => None,
    }
}

/// An `f64` constant as a constant of `ty`, rounded a second time.
fn rounded_again(constant: &Expr, ty: &Type, site: &Site) -> Option<Expr> {
    match &constant.kind {
        ExprKind::Float(Literal::Real(real)) if constant.ty == DOUBLE => {
            Some(build::node(ExprKind::Float(Literal::Twice(real.clone())), ty, &constant.site))
        }
        ExprKind::Unary(Unary::Neg, inner) => {
            Some(build::unary(Unary::Neg, rounded_again(inner, ty, site)?, site))
        }
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    /// `value as Type`.
    pub fn cast(&mut self, it: &'a syn::ExprCast, site: &Site) -> Result<Expr> {
        let target = self.local_type(&it.ty)?;
        self.expect_kind(&target, Kind::Number, site.end)?;
        if let Some(constant) = self.cast_outside_constant(&it.expr, &target, site) {
            return Ok(constant);
        }
        let operand = self.expr(&it.expr)?;
        if cast_literal(&it.expr).is_some()
            && self.trial(|this| this.types.unify(&operand.ty, &target))
            && self.types.variable(&target).is_none()
        {
            self.types.unify(&operand.ty, &target);
        }
        if let Some(open) = self.types.variable(&operand.ty) {
            open.casts.push(target.clone());
        }
        self.convert(operand, &target, site)
    }

    /// An outside constant whose cast is one number whichever type it has: `PI as f32`, or any
    /// constant that is cast to an integer and whose type nothing else shows.
    fn cast_outside_constant(
        &mut self,
        operand: &'a syn::Expr,
        target: &Type,
        site: &Site,
    ) -> Option<Expr> {
        let syn::Expr::Path(written @ syn::ExprPath { qself, path, .. }) = peeled(operand) else {
            return None;
        };
        let (context, names) = (self.frame.context.clone(), segments(path));
        let Resolved::Outside(full) = context.resolve(&names, Space::Value) else { return None };
        let last = &full[full.len() - 1];
        let is_other = |name: &proc_macro2::Ident| {
            primitive(&name.to_string()).is_some()
                || context
                    .generic(name)
                    .is_some_and(|it| names.len() == 1 || matches!(it.ty, Type::Float(_)))
                || self.frame.names.get(name).is_some()
        };
        let is_member = names.len() > 1 && context.scope.members.contains_key(&last.to_string());
        if !is_upper_case(last) || is_member || full.iter().any(is_other) {
            return None;
        }
        let tokens = match qself.is_some() || path.segments.iter().any(|it| !it.arguments.is_none())
        {
            true => written.to_token_stream(),
            false => resolve::tokens(&self.reachable(&names)),
        };
        if *target == SINGLE && named(&last.to_string()).is_some() {
            let value = self.std_constant(&full, quote!((#tokens as f32)), site)?;
            self.types.unify(&value.ty, target);
            return Some(Expr { ty: SINGLE, ..value });
        }
        let Type::Int(_) = target else { return None };
        if self.is_rehearsal {
            return Some(build::int(0, target, site));
        }
        if self
            .types
            .outside
            .get(&context.key(&tokens))
            .is_some_and(|ty| !self.types.is_widened(ty))
        {
            return None;
        }
        let written = self.type_tokens(target);
        Some(self.symbol_value(quote!((#tokens as #written)), target.clone(), site))
    }

    /// As [`Self::convert`] for `from` and `into`, which hint at an open type as a cast does.
    fn convert_by_trait(&mut self, operand: Expr, target: &Type, site: &Site) -> Result<Expr> {
        if matches!(self.types.shallow(target), Type::Float(_))
            && let Some(open) = self.types.variable(&operand.ty)
            && matches!(
                (&open.origin, &open.fallback),
                (Origin::Symbol, _) | (Origin::Field(_), None)
            )
        {
            open.casts.push(target.clone());
        }
        self.convert(operand, target, site)
    }

    /// Gives an open float literal the type from which `From` makes a `target`. For a generic type
    /// its bounds decide.
    fn type_literal(&mut self, literal: &Type, target: &Type, site: &Site) -> Result<()> {
        let (context, target) = (self.frame.context.clone(), self.types.resolved(target));
        let generic = context.generics.iter().find(|it| self.types.resolved(&it.ty) == target);
        let (
            Some(open @ Variable { kind: Kind::Float, origin: Origin::Local, .. }),
            Type::Float(float),
        ) = (self.types.variable(literal), &target)
        else {
            return Ok(());
        };
        open.fallback = Some(match generic {
            Some(resolve::Argument { from_float: Some(source), .. }) => source.clone(),
            None if *float != FloatType::Generic => target,
            _ => refuse!(
                site.span,
                "nothing here shows whether this is an `f32` or an `f64`; give it a suffix, as in `0.5f32`"
            ),
        });
        Ok(())
    }

    /// `operand as target`.
    pub fn convert(&mut self, mut operand: Expr, target: &Type, site: &Site) -> Result<Expr> {
        let target = &self.types.resolved(target);
        operand.ty = self.types.resolved(&operand.ty);
        Ok(match (&operand.ty, target) {
            (Type::Never, _) => operand,
            (from, to) if from == to => operand,
            (Type::Vec(from), Type::Vec(to)) if self.types.unify(from, to) => operand,
            (Type::Float(_), Type::Float(_)) => rounded_again(&operand, target, site)
                .unwrap_or_else(|| {
                    build::node(ExprKind::Unary(Unary::Convert, operand.into()), target, site)
                }),
            (Type::Bool, Type::Float(_)) => {
                build::cast(build::cast(operand, &Type::Int(IntType::U8), site), target, site)
            }
            (Type::Float(_) | Type::Int(_) | Type::Bool, Type::Float(_) | Type::Int(_)) => {
                build::cast(operand, target, site)
            }
            (Type::Unknown(_), _) | (_, Type::Unknown(_)) if self.is_rehearsal => {
                build::node(ExprKind::Cast(operand.into()), target, site)
            }
            (from, to) => {
                let instead = match from {
                    Type::Opaque(_) => {
                        "if it is an alias, write the type that it stands for; if an enum, use `match`"
                    }
                    Type::Record(id) if self.types.records.get(*id).is_enum => "use `match`",
                    _ => "build the value from its parts",
                };
                let (from, to) = (self.describe(from), self.describe(to));
                refuse!(site.span, "the analysis cannot convert {from} to {to}; {instead}")
            }
        })
    }

    /// `value.into()` and `Target::from(value)`.
    pub fn converted(&mut self, value: Value<'a>, target: &Type, site: &Site) -> Result<Expr> {
        if value.ty().is_some_and(|ty| self.types.resolved(&ty) == self.types.resolved(target)) {
            return self.read(value);
        }
        let mut call = Call::new("from", vec![value], site);
        if self.is_rehearsal && self.types.variable(target).is_some() {
            self.types.conversions.push((
                self.frame.context.clone(),
                target.clone(),
                call.arguments[0].clone(),
            ));
        } else {
            call = match self.call_member(target, call)? {
                Ok(called) => return self.read(called),
                Err(call) => call,
            };
        }
        let [value] = call.take()?;
        let operand = self.read(value)?;
        self.type_literal(&operand.ty, target, &operand.site)?;
        self.convert_by_trait(operand, target, site)
    }

    /// The constant `name` of the number type `ty`. The ends of `usize` are those at 64 bits.
    pub fn limit(&mut self, ty: &Type, name: &str, site: &Site) -> Option<Expr> {
        let value = limit(ty, name, site)?;
        if !matches!(value.kind, ExprKind::Int(0)) {
            self.need_pointers(std::slice::from_ref(ty), 64, site);
        }
        Some(value)
    }

    /// Notes that `site` needs pointers of so many `bits`, if one of `types` has their width.
    pub fn need_pointers(&mut self, types: &[Type], bits: u32, site: &Site) {
        if types.iter().any(|ty| matches!(ty, Type::Int(int) if int.is_pointer_sized())) {
            self.output.program.pointers.push(Pointers { bits, site: site.clone() });
        }
    }

    /// `value.try_into()` and `Target::try_from(value)`, between integers.
    pub fn try_converted(&mut self, value: Value<'a>, target: &Type, site: &Site) -> Result<Expr> {
        let (operand, error) = (self.read(value)?, Type::Opaque("_".into()));
        let operand = self.keep(operand);
        let ty = Type::Result(target.clone().into(), error.clone().into());
        let failure = build::wrap(Variant::Err, opaque(&error, site), &ty, site);
        let fits = match (&operand.ty, self.types.resolved(target)) {
            _ if self.is_rehearsal => return Ok(failure),
            (Type::Int(from), Type::Int(to)) if *from != IntType::U128 => {
                let bits = if converts_alike_at_32_bits(*from, to) { 32 } else { 64 };
                self.need_pointers(&[operand.ty.clone(), Type::Int(to)], bits, site);
                build::fits(&operand, to, site)
            }
            _ => refuse!(
                site.span,
                "the analysis follows this only between integers whose types it sees; use `as`"
            ),
        };
        let success = build::wrap(Variant::Ok, build::cast(operand, target, site), &ty, site);
        Ok(build::select(fits, success, failure, site))
    }

    /// `to_usize` and its relatives, which give `None` where the whole part does not fit.
    pub fn checked_cast(&mut self, _: Number, mut call: Call<'a>) -> Result<Value<'a>> {
        let (Some(Type::Int(int)), [value]) = (primitive(&call.name["to_".len()..]), call.take()?)
        else {
            unreachable!("each is named after an integer type")
        };
        let (value, site, ty) = (self.read(value)?, &call.site, &Type::Int(int));
        let value = self.keep(value);
        self.need_pointers(std::slice::from_ref(ty), 64, site);
        let fits = match value.ty {
            Type::Float(_) => {
                // These are zero or powers of two, so that both formats hold them.
                let (least, greatest) = int.range();
                let whole = build::unary(Unary::Trunc, value.clone(), site);
                let is = |op, end: i128| {
                    build::compare(
                        op,
                        whole.clone(),
                        build::whole(end as f64, &value.ty, site),
                        site,
                    )
                };
                build::and(is(Comparison::Ge, least), is(Comparison::Lt, greatest + 1), site)
            }
            _ => build::fits(&value, int, site),
        };
        Ok(build::some_if(fits, build::cast(value, ty, site), site).into())
    }

    /// Lets each pending conversion show what it can of its target. One with no other clue changes nothing.
    pub fn settle_conversions(&mut self) -> Result<()> {
        for (context, target, value) in std::mem::take(&mut self.types.conversions) {
            let (source, site) = (value.ty().unwrap_or(Type::Never), value.site().clone());
            if let Some(open) = self.types.variable(&target) {
                if open.kind == Kind::Any || matches!(source, Type::Float(_)) {
                    open.fallback = Some(source);
                }
                continue;
            }
            self.in_frame(&context, |this| this.type_literal(&source, &target, &site))?;
            // Its variables are not those of the new frame. The second walk meets any error again.
            let value = if value.ty().is_some() { opaque(&source, &site).into() } else { continue };
            let _ = self.in_frame(&context, |this| this.converted(value, &target, &site));
        }
        Ok(())
    }

    /// `T::one()`, `T::PI()`, `T::from(x)` and the like; `None` for any other name.
    pub fn number_constructor(
        &mut self,
        owner: &Type,
        is_cast: bool,
        call: &mut Call<'a>,
    ) -> Result<Option<Expr>> {
        let (name, site) = (call.name.clone(), call.site.clone());
        // An outside name with a `zero()` is as likely a struct.
        let is_unclear = self
            .types
            .variable(owner)
            .is_some_and(|it| matches!(it.origin, Origin::Named(..)) && it.kind == Kind::Any);
        if call.arguments.is_empty() {
            let (value, kind) = match name.as_str() {
                "zero" | "one" => {
                    let value = build::whole(f64::from(name == "one"), owner, &site);
                    (
                        Some(Expr { site: site.clone(), ..value }),
                        if is_unclear { Kind::Any } else { Kind::Number },
                    )
                }
                _ if let Some(named) = named(&name.to_uppercase()) => {
                    (Some(build::float(Real::Named(named), owner, &site)), Kind::Float)
                }
                _ => (self.limit(owner, &name, &site), Kind::Number),
            };
            return Ok(value.filter(|_| {
                self.types.narrow(owner, kind)
                    && (self.is_rehearsal || !matches!(owner, Type::Unknown(_)))
            }));
        }
        let source = name.strip_prefix("from_").and_then(primitive);
        if name != "from" && source.is_none() {
            return Ok(None);
        }
        let [value] = call.take()?;
        if !is_cast && source.is_none() {
            return self.converted(value, owner, &site).map(Some);
        }
        if matches!(owner, Type::Int(_)) {
            refuse!(
                site.span,
                "the analysis does not follow a checked cast to an integer; use `as`"
            );
        }
        let operand = self.read(value)?;
        if let Some(source) = source {
            self.expect_operand(&operand, &source)?;
        }
        Ok(Some(build::some(self.convert_by_trait(operand, owner, &site)?, &site)))
    }
}

/// Whether the test that `try_from` makes with pointers of 64 bits is right with 32 too.
fn converts_alike_at_32_bits(from: IntType, to: IntType) -> bool {
    match (from, to) {
        (IntType::U32, IntType::Usize) => true,
        (_, IntType::Usize | IntType::Isize) => from.range().1 <= i32::MAX.into(),
        _ => to != IntType::I64,
    }
}
