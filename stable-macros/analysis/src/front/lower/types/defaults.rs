//! The defaults of the types that a rehearsal leaves open.

use super::infer::{DOUBLE, Kind, OPEN, Origin, SINGLE, Variable};
use super::written::primitive;
use crate::front::lower::{Lowerer, Result};
use crate::front::names::scope::last_name;
use crate::ir::program::{FloatType, Generic, IntType, RecordId, Size, SymbolId, Type};
use syn::{FnArg, ImplItem, ReturnType};

/// The first of `f32` and `f64` that a signature in this `impl` block takes or returns.
fn float_of_impl(item: &syn::ItemImpl) -> Option<Type> {
    let signatures = item.items.iter().filter_map(|item| match item {
        ImplItem::Fn(method) => Some(&method.sig),
        _ => None,
    });
    let mut types = signatures.flat_map(|signature| {
        let inputs = signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(it) => Some(&it.ty),
            FnArg::Receiver(_) => None,
        });
        inputs.chain(if let ReturnType::Type(_, ty) = &signature.output { Some(ty) } else { None })
    });
    types.find_map(|ty| {
        primitive(&last_name(ty)?.to_string()).filter(|ty| matches!(ty, Type::Float(_)))
    })
}

impl Lowerer<'_> {
    /// Gives the types that a rehearsal left open their defaults. `signature` has the function's.
    pub fn default_types(&mut self, signature: &[Type]) -> Result<()> {
        let all = self.types.settled..self.types.variables.len();
        self.types.settled = all.end;
        for id in all.clone() {
            self.default_name(id)?;
        }
        let of_impl = self.frame.context.owner.and_then(float_of_impl);
        let float = self.first_float(signature).or(of_impl).unwrap_or(DOUBLE);
        for id in all.clone() {
            if let Variable { value: None, fallback: Some(fallback), casts, .. } =
                self.types.variables[id].clone()
                && casts.is_empty()
            {
                self.types.unify(&Type::Unknown(id), &fallback);
            }
        }
        self.check_unread_floats()?;
        for id in all {
            let Variable { value: None, kind, origin, casts, .. } =
                self.types.variables[id].clone()
            else {
                continue;
            };
            let casts: Vec<_> = casts.iter().map(|ty| self.types.shallow(ty)).collect();
            let to_floats = casts.iter().filter(|ty| matches!(ty, Type::Float(_))).count();
            let variable = &mut self.types.variables[id];
            variable.value = match (origin, kind) {
                (Origin::Field(site), _)
                    if kind == Kind::Int || !casts.is_empty() && kind != Kind::Float =>
                {
                    refuse!(
                        site.span,
                        "the type of `{0}` is not visible here; state it, as in `let n: u64 = {0};`, or \
                         put the attribute on a `mod` that holds its definition",
                        site.text
                    )
                }
                (Origin::Symbol, Kind::Any) if to_floats > 0 && to_floats == casts.len() => {
                    variable.is_widened = true;
                    Some(DOUBLE)
                }
                // Nobody casts a float to its own type, and most casts to floats are of integers.
                (Origin::Symbol, Kind::Float)
                    if casts.contains(&SINGLE)
                        || casts.contains(&Type::Float(FloatType::Generic)) =>
                {
                    Some(DOUBLE)
                }
                (Origin::Symbol, Kind::Any | Kind::Number) if to_floats > 0 => {
                    Some(Type::Int(IntType::I128))
                }
                (Origin::Local, Kind::Any) => None,
                (Origin::Local, Kind::Int) => Some(Type::Int(IntType::I32)),
                (Origin::Local, _) => Some(DOUBLE),
                // Wide enough for whichever type it has; see `outside_constant`.
                (_, Kind::Int) => Some(Type::Int(IntType::I128)),
                (Origin::Field(site), _) if !self.frame.context.scope.is_confirmed() => refuse!(
                    site.span,
                    "the type of `{}` is not visible here; state it in a `let`",
                    site.text
                ),
                _ => Some(float.clone()),
            };
        }
        Ok(())
    }

    /// Refuses a value of a struct or an array whose generic arguments nothing has shown.
    pub fn check_nothing_is_open(&self) -> Result<()> {
        fn is_open(ty: &Type) -> bool {
            match ty {
                Type::Record(RecordId(id)) | Type::Array(_, Size::Symbol(SymbolId(id)))
                    if *id >= OPEN =>
                {
                    true
                }
                Type::Tuple(parts) => parts.iter().any(is_open),
                Type::Option(value) | Type::Result(value, _) => is_open(value),
                _ => ty.element().is_some_and(is_open),
            }
        }
        for function in &self.output.program.functions {
            let types = function.locals.iter().map(|local| &local.ty).chain([&function.result]);
            let mut span = types.into_iter().any(is_open).then_some(function.span);
            function
                .body
                .any(&mut |part| is_open(&part.ty).then(|| span = Some(part.site.span)).is_some());
            if let Some(span) = span {
                refuse!(
                    span,
                    "the analysis cannot tell the generic arguments of a type here; write them out"
                );
            }
        }
        Ok(())
    }

    /// Refuses a name that has been taken for a float or for a sequence of them, where no compiler
    /// will confirm that.
    pub fn check_nothing_is_guessed(&self) -> Result<()> {
        for (id, variable) in self.types.variables.iter().enumerate() {
            let ty = self.types.shallow(&Type::Unknown(id));
            if let Origin::Named(_, site) = &variable.origin
                && !self.frame.context.scope.is_confirmed()
                && !matches!(ty, Type::Record(_))
                && self.holds(&ty, &|_| false)
            {
                refuse!(
                    site.span,
                    "the analysis does not know the type `{}`; keep it inside a function with \
                     `#[forward_stable(same_as = ..)]`",
                    site.text
                );
            }
        }
        Ok(())
    }

    /// A literal is an `f64` by default, unless a use that was not read makes it an `f32`.
    fn check_unread_floats(&mut self) -> Result<()> {
        for (name, ty) in std::mem::take(&mut self.types.unread) {
            let mut is_open = |part: &Type| {
                let Type::Unknown(id) = part else { return false };
                let Variable { kind, origin, .. } = &self.types.variables[*id];
                *kind == Kind::Float && matches!(origin, Origin::Local)
            };
            if self.types.mentions(&ty, &mut is_open) {
                refuse!(
                    name.span(),
                    "the analysis cannot see whether this use makes `{name}` an `f32`; give its \
                     literal a suffix, as in `0.5_f64`"
                );
            }
        }
        Ok(())
    }

    /// The first float that these types are written with.
    pub fn first_float<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> Option<Type> {
        let mut float = None;
        let mut is_float = |part: &Type| {
            matches!(part, Type::Float(_)).then(|| float = Some(part.clone())).is_some()
        };
        types.into_iter().any(|ty| self.types.mentions(ty, &mut is_float));
        float
    }

    /// Decides what an outside type name is: an alias of a float if it is used as one.
    fn default_name(&mut self, id: usize) -> Result<()> {
        let Variable { value: None, kind, origin: Origin::Named(tokens, site), .. } =
            self.types.variables[id].clone()
        else {
            return Ok(());
        };
        self.types.variables[id].value = Some(match kind {
            Kind::Any => Type::Opaque(site.text),
            Kind::Float | Kind::Number if self.output.program.generic.is_none() => {
                let tokens = self.output.sources.add_tokens(tokens);
                self.output.program.generic = Some(Generic { tokens, is_parameter: false });
                Type::Float(FloatType::Generic)
            }
            _ => refuse!(
                site.span,
                "the definition of `{}` is not visible here; write the type that it stands for, or \
                 put the attribute on a `mod` that holds it",
                site.text
            ),
        });
        Ok(())
    }
}
