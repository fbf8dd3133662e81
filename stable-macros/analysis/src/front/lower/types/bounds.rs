//! Types that are known by their bounds: closures, random generators, iterators and trait objects.

use super::generics::written_bounds;
use super::written::{angled, passing};
use crate::front::lower::{Lowerer, Source, text};
use crate::front::names::resolve::Context;
use crate::front::names::scope::bound_name;
use crate::ir::program::{Form, Passing, Type};
use std::rc::Rc;
use syn::{GenericArgument, PathArguments, PathSegment, ReturnType, TypeParamBound};

const ITERATORS: [&str; 4] =
    ["Iterator", "IntoIterator", "ExactSizeIterator", "DoubleEndedIterator"];

/// What the source says of an opaque type.
pub struct Bounds<'a> {
    /// The last names of its traits, and of their supertraits.
    pub names: Vec<String>,
    /// The parameters and the result, if it can be called.
    pub call: Option<(Vec<&'a syn::Type>, &'a ReturnType)>,
    pub context: Rc<Context<'a>>,
}

impl Bounds<'_> {
    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|it| it == name)
    }

    pub fn is_random(&self) -> bool {
        self.names.iter().any(|name| is_random(name))
    }
}

fn is_random(name: &str) -> bool {
    name.ends_with("Rng") || name == "RngCore" || name == "RngExt"
}

/// Whether a type with a bound of this name is something other than a number.
pub fn is_not_data(name: &str) -> bool {
    is_random(name)
        || ITERATORS.contains(&name)
        || ["Fn", "FnMut", "FnOnce", "AsRef", "Borrow"].contains(&name)
}

fn last_segment(bound: &TypeParamBound) -> Option<&PathSegment> {
    let TypeParamBound::Trait(bound) = bound else { return None };
    bound.path.segments.last()
}

/// The bounds of an `impl`, a `dyn` or a type parameter of `source`.
fn bounds_of<'a>(ty: &'a syn::Type, source: &Source<'a>) -> Vec<&'a TypeParamBound> {
    match passing(passing(ty).1).1 {
        syn::Type::ImplTrait(it) => it.bounds.iter().collect(),
        syn::Type::TraitObject(it) => it.bounds.iter().collect(),
        syn::Type::Path(it) => {
            let generics = &source.signature.generics;
            let parameter =
                generics.type_params().find(|parameter| it.path.is_ident(&parameter.ident));
            parameter.map(|it| written_bounds(it, &[generics])).unwrap_or_default()
        }
        _ => Vec::new(),
    }
}

/// For a parameter that hands over a sequence, its form and the type of its elements.
pub fn sequence_form<'a>(ty: &'a syn::Type, source: &Source<'a>) -> Option<(Form, &'a syn::Type)> {
    bounds_of(ty, source).into_iter().filter_map(last_segment).find_map(|last| {
        match (angled(last)?.args.first()?, passing(ty).0) {
            (GenericArgument::AssocType(item), Passing::Value)
                if ITERATORS.iter().any(|it| last.ident == it) =>
            {
                Some((Form::Items, &item.ty))
            }
            (GenericArgument::Type(syn::Type::Slice(it)), Passing::Value | Passing::Shared)
                if last.ident == "AsRef" =>
            {
                Some((Form::Lender, &*it.elem))
            }
            _ => None,
        }
    })
}

/// Whether what is passed for `ty` may have no type in the program, or another one at each call.
pub fn is_abstract<'a>(ty: &'a syn::Type, source: &Source<'a>) -> bool {
    match passing(passing(ty).1).1 {
        written @ syn::Type::ImplTrait(_) => super::written::converted_type(written).is_none(),
        syn::Type::TraitObject(_) | syn::Type::FnPtr(_) => true,
        _ => {
            bounds_of(ty, source).into_iter().filter_map(bound_name).any(|name| is_not_data(&name))
        }
    }
}

impl<'a> Lowerer<'a> {
    /// The opaque type `name`, which has these bounds.
    pub fn bounded(
        &mut self,
        name: &str,
        bounds: &[&'a TypeParamBound],
        context: &Rc<Context<'a>>,
    ) -> Type {
        let names =
            context.scope.with_supertraits(bounds.iter().copied().filter_map(bound_name).collect());
        let call = bounds.iter().find_map(|bound| match &last_segment(bound)?.arguments {
            PathArguments::Parenthesized(it) => {
                Some((it.inputs.iter().map(|it| &it.ty).collect(), &it.output))
            }
            _ => None,
        });
        self.opaque_type(name, Bounds { names, call, context: context.clone() })
    }

    pub fn opaque_type(&mut self, name: &str, bounds: Bounds<'a>) -> Type {
        self.types.bounds.insert(name.into(), bounds.into());
        Type::Opaque(name.into())
    }

    /// The type of an `impl`, a `dyn` or a function pointer.
    pub fn abstract_type(&mut self, ty: &'a syn::Type, context: &Rc<Context<'a>>) -> Option<Type> {
        let name = text::spaced(ty);
        Some(match ty {
            syn::Type::ImplTrait(syn::TypeImplTrait { bounds, .. })
            | syn::Type::TraitObject(syn::TypeTraitObject { bounds, .. }) => {
                self.bounded(&name, &bounds.iter().collect::<Vec<_>>(), context)
            }
            syn::Type::FnPtr(it) if it.unsafety.is_none() => {
                let call = Some((it.inputs.iter().map(|input| &input.ty).collect(), &it.output));
                self.opaque_type(
                    &name,
                    Bounds { names: vec!["Fn".into()], call, context: context.clone() },
                )
            }
            _ => return None,
        })
    }

    /// What is known of `ty`, if it is known by its bounds.
    pub fn bounds(&self, ty: Option<Type>) -> Option<Rc<Bounds<'a>>> {
        let Type::Opaque(name) = self.types.shallow(&ty?) else { return None };
        self.types.bounds.get(&name).cloned()
    }
}
