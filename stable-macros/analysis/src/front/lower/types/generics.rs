//! Generic parameters.

use super::infer::{Kind, holding};
use super::written::{into_target, primitive};
use crate::front::lower::{Lowered, Lowerer, NodeKey, Result, Source};
use crate::front::names::resolve::{Argument, Context};
use crate::front::names::scope::{Scope, bound_name, last_name};
use crate::ir::program::{Expr, ExprKind, FloatType, Generic, Record, Size, Type};
use proc_macro2::Ident;
use quote::ToTokens;
use std::rc::Rc;
use syn::{GenericParam, Generics, TypeParam, TypeParamBound, WherePredicate};

/// The bounds of `parameter` in any of `all`.
pub(super) fn written_bounds<'g>(
    parameter: &'g TypeParam,
    all: &[&'g Generics],
) -> Vec<&'g TypeParamBound> {
    let predicates = all.iter().flat_map(|it| &it.where_clause).flat_map(|it| &it.predicates);
    let stated = predicates.filter_map(|predicate| match predicate {
        WherePredicate::Type(it) if last_name(&it.bounded_ty) == Some(&parameter.ident) => {
            Some(&it.bounds)
        }
        _ => None,
    });
    parameter.bounds.iter().chain(stated.flatten()).collect()
}

/// The last names of the traits that bound `parameter` in any of `all`, and of their supertraits.
fn bounds(parameter: &TypeParam, all: &[&Generics], scope: &Scope) -> Vec<String> {
    scope.with_supertraits(
        written_bounds(parameter, all).into_iter().filter_map(bound_name).collect(),
    )
}

/// The `T` of the one bound `Into<T>` on `ty`, if `ty` is a parameter of `generics`.
pub fn into_bound<'g>(ty: &syn::Type, generics: &'g Generics) -> Option<&'g syn::Type> {
    let parameter = generics.type_params().find(|it| last_name(ty) == Some(&it.ident))?;
    let mut targets = written_bounds(parameter, &[generics]).into_iter().filter_map(into_target);
    targets.next().filter(|_| targets.next().is_none())
}

fn is_float_bound(name: &str) -> bool {
    name.contains("Float") || name.contains("Real") || name.ends_with("ComplexField")
}

/// What a type parameter of the entry is taken for, when no bound names a float trait.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Unbounded {
    /// The float type, as with `T: Add<Output = T>`.
    #[default]
    Float,
    /// Something that is never looked into, as the unit in `Length<U>`.
    Marker,
}

fn all_generics<'g>(source: &Source<'g>) -> Vec<&'g Generics> {
    source
        .owner
        .map(|owner| &owner.generics)
        .into_iter()
        .chain([&source.signature.generics])
        .collect()
}

/// The type parameters of a function and of its `impl`, with their bounds.
fn type_parameters<'g>(source: &Source<'g>, scope: &Scope) -> Vec<(&'g Ident, Vec<String>)> {
    let all = all_generics(source);
    all.iter()
        .flat_map(|it| it.type_params())
        .map(|it| (&it.ident, bounds(it, &all, scope)))
        .collect()
}

/// Whether there are type parameters, and none is plainly a float.
pub fn may_be_marker(source: &Source, scope: &Scope) -> bool {
    let types = type_parameters(source, scope);
    !types.is_empty() && !types.iter().flat_map(|it| &it.1).any(|bound| is_float_bound(bound))
}

/// Whether `program`, lowered with [`Unbounded::Marker`], does arithmetic that cannot be on a type
/// parameter. A field that is not visible might have such a type, if its bounds allow arithmetic.
pub fn shows_marker(
    source: &Source,
    scope: &Scope,
    Lowered { program, sources }: &Lowered,
) -> bool {
    let mut is_arithmetic =
        |part: &Expr| matches!(part.kind, ExprKind::Unary(..) | ExprKind::Binary(..));
    let is_known = |record: &Record| {
        let is_generic = sources[record.tokens].to_string().contains('<');
        record.is_defined || record.fields.is_empty() || !is_generic
    };
    let is_inert = |bound: &String| ["Copy", "Clone", "Debug", "Sized"].contains(&bound.as_str());
    program.functions.iter().any(|function| function.body.any(&mut is_arithmetic))
        && (program.records.iter().all(is_known)
            || type_parameters(source, scope).iter().flat_map(|it| &it.1).all(is_inert))
}

fn argument(name: &Ident, ty: Type, bounds: &[String], scope: &Scope) -> Argument {
    // A trait that is visible shows by its supertraits whether it has `NumCast`.
    let may_cast = |bound: &String| {
        bound == "NumCast" || is_float_bound(bound) && !scope.supertraits.contains_key(bound)
    };
    let has_from_bound =
        bounds.iter().any(|bound| bound.starts_with("From<")) && !bounds.iter().any(may_cast);
    let from_float =
        ["f64", "f32"].into_iter().find(|float| bounds.contains(&format!("From<{float}>")));
    let from_float = from_float.and_then(primitive);
    Argument {
        has_from_bound,
        from_float,
        bounds: bounds.into(),
        ..Argument::plain(&name.to_string(), ty)
    }
}

impl<'a> Lowerer<'a> {
    /// `context` with the parameters of `generics` set to `given`. The rest stay open, tied to `node`.
    pub fn bind_generics(
        &mut self,
        generics: &'a Generics,
        given: &[Type],
        node: NodeKey<'a>,
        context: &Context<'a>,
    ) -> Rc<Context<'a>> {
        let mut context = context.clone();
        let mut given = given.iter().cloned();
        for parameter in &generics.params {
            let (name, bounds, default) = match parameter {
                GenericParam::Type(it) => {
                    (&it.ident, bounds(it, &[generics], context.scope), it.default.as_ref())
                }
                GenericParam::Const(it) => (&it.ident, Vec::new(), None),
                GenericParam::Lifetime(_) => continue,
            };
            let ty = given.next().unwrap_or_else(|| {
                let open = self.open_for((node, Some(NodeKey::of(parameter)), 0), Kind::Any);
                if let Some(variable) = self.types.variable(&open) {
                    let name = default.and_then(|(_, ty)| last_name(ty));
                    variable.fallback = name.and_then(|name| primitive(&name.to_string()));
                }
                open
            });
            let constant = match parameter {
                GenericParam::Const(it) => {
                    last_name(&it.ty).and_then(|name| primitive(&name.to_string()))
                }
                _ => None,
            };
            context
                .generics
                .push(Argument { constant, ..argument(name, ty, &bounds, context.scope) });
        }
        Rc::new(context)
    }

    /// Notes the bounds of the entry's type parameters that are no float.
    pub fn note_bounds(&mut self, source: &Source<'a>, context: &Rc<Context<'a>>) {
        let all = all_generics(source);
        for parameter in all.iter().flat_map(|it| it.type_params()) {
            if let Some(Argument { ty: Type::Opaque(name), .. }) = context.generic(&parameter.ident)
            {
                self.bounded(name, &written_bounds(parameter, &all), context);
            }
        }
    }

    /// The entry's own parameters: one float type, any sizes, and types that are never looked into.
    pub fn entry_generics(&mut self, source: &Source<'a>) -> Result<Vec<Argument>> {
        let scope = self.frame.context.scope;
        let (all, types) = (all_generics(source), type_parameters(source, scope));
        let mut floats =
            types.iter().filter(|(_, bounds)| bounds.iter().any(|it| is_float_bound(it)));
        let is_data = |bounds: &[String]| !bounds.iter().any(|it| super::bounds::is_not_data(it));
        // A trait's `Self` is a float only if the trait is implemented for one.
        let may_be_float = |name: &String| {
            let mut blocks = scope.traits.get(name).into_iter().flatten();
            blocks.any(|(_, block)| {
                last_name(&block.self_ty).is_some_and(|it| it == "f32" || it == "f64")
            })
        };
        let guess = types.iter().find(|(name, bounds)| {
            self.types.unbounded == Unbounded::Float
                && is_data(bounds)
                && (*name != "Self" || may_be_float(&bounds[0]))
        });
        let float = floats.next().or(guess);
        if let (Some((first, _)), Some((second, _))) = (float, floats.next()) {
            refuse!(
                second.span(),
                "only one generic float type is supported; use `{first}` for both"
            );
        }
        let mut arguments = Vec::new();
        for (name, bounds) in &types {
            let ty = if float.is_some_and(|(float, _)| float == name) {
                self.output.program.generic = Some(Generic {
                    tokens: self.output.sources.add_tokens(name.to_token_stream()),
                    is_parameter: true,
                });
                Type::Float(FloatType::Generic)
            } else {
                Type::Opaque(name.to_string().into())
            };
            arguments.push(argument(name, ty, bounds, scope));
        }
        for parameter in all.iter().flat_map(|it| it.const_params()) {
            let (name, ty) = (&parameter.ident, self.local_type(&parameter.ty)?);
            let site = self.site_of(name);
            let id = self.symbol(name.to_token_stream(), ty.clone(), &site, &[]);
            self.output.program.symbols[id.0].is_parameter = true;
            arguments.push(Argument {
                constant: Some(ty),
                ..argument(name, holding(Size::Symbol(id)), &[], scope)
            });
        }
        Ok(arguments)
    }
}
