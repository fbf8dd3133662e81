//! Method calls and associated functions: which family of methods a call belongs to.

use super::{Lowerer, build, function::passing_of, infer::Kind, value::Value};
use crate::{
    options::suggest,
    program::{Expr, ExprKind, Passing, Type},
    site::Site,
};
use proc_macro2::Ident;
use syn::{ImplItem, Result};

/// std's methods that change their receiver.
const MUTATORS: [&str; 11] = [
    "truncate",
    "resize",
    "push",
    "swap",
    "fill",
    "copy_from_slice",
    "clone_from_slice",
    "extend",
    "extend_from_slice",
    "chunks_mut",
    "split_at_mut",
];

/// A call whose arguments are lowered. A method's receiver is the first.
pub struct Call<'a> {
    pub name: String,
    pub arguments: Vec<Value<'a>>,
    pub turbofish: Vec<Type>,
    /// The trait that the call names, as in `Trait::name(x)`.
    pub via: Option<Ident>,
    pub site: Site,
}

impl<'a> Call<'a> {
    pub fn new(name: &str, arguments: Vec<Value<'a>>, site: &Site) -> Self {
        Self {
            name: name.to_owned(),
            arguments,
            turbofish: Vec::new(),
            via: None,
            site: site.clone(),
        }
    }

    /// The arguments, which must number `N`.
    pub fn take<const N: usize>(&mut self) -> Result<[Value<'a>; N]> {
        std::mem::take(&mut self.arguments).try_into().map_err(|_| {
            syn::Error::new(
                self.site.span,
                format!("`{}` has the wrong number of arguments", self.name),
            )
        })
    }

    /// The error for a method that is not among those `known` for `what`.
    pub fn unknown(&self, what: &str, known: &[&str]) -> syn::Error {
        let name = &self.name;
        let hint = suggest::hint(name, known, "it knows");
        syn::Error::new(
            self.site.span,
            format!("the analysis does not know the method `{name}` of {what}; {hint}"),
        )
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn method_call(
        &mut self,
        receiver: Value<'a>,
        it: &'a syn::ExprMethodCall,
        site: &Site,
    ) -> Result<Value<'a>> {
        let call = self.with_arguments(receiver, it, site)?;
        self.method(call)
    }

    fn with_arguments(
        &mut self,
        mut receiver: Value<'a>,
        it: &'a syn::ExprMethodCall,
        site: &Site,
    ) -> Result<Call<'a>> {
        let name = it.method.to_string();
        if matches!(receiver, Value::Expr(_))
            && !it.args.is_empty()
            && self.may_change_receiver(&name)
        {
            receiver = self.borrow(receiver, true)?;
        }
        let arguments = match self.error_argument(&name, it)? {
            Some(argument) => vec![receiver, argument],
            None => self.values(Some(receiver), &it.args)?,
        };
        let turbofish = self.arguments(it.turbofish.as_ref(), &self.frame.context.clone())?;
        Ok(Call { turbofish, ..Call::new(&name, arguments, site) })
    }

    pub(super) fn may_change_receiver(&self, name: &str) -> bool {
        let mut members = self.frame.context.scope.members.get(name).into_iter().flatten();
        MUTATORS.contains(&name)
            || members.any(|member| {
                matches!(member.item, ImplItem::Fn(it) if it.sig.inputs.first().map(passing_of) == Some(Passing::Mutable))
            })
    }

    pub(super) fn method(&mut self, mut call: Call<'a>) -> Result<Value<'a>> {
        let ty = match call.arguments.first_mut() {
            None => refuse!(call.site.span, "`{}` needs an argument", call.name),
            Some(receiver) if receiver.is_never() => return Ok(call.arguments.swap_remove(0)),
            Some(Value::Expr(receiver) | Value::Ref(receiver, _)) => {
                receiver.ty = self.resolved(&receiver.ty);
                receiver.ty.clone()
            }
            Some(_) if call.name == "clone" => return Ok(call.arguments.swap_remove(0)),
            Some(Value::Range(_) | Value::Iter(..)) => return self.iterator_method(call),
            Some(other) => self.read(other.clone())?.ty,
        };
        // Inherent methods win over a visible trait's. A generic type has none.
        let is_inherent = !matches!(
            ty,
            Type::Record(_) | Type::Unknown(_) | Type::Float(crate::program::FloatType::Generic)
        ) && self
            .family(&ty, &call.name)
            .is_some_and(|family| family.contains(&call.name.as_str()))
            && !super::number::FROM_TRAITS.contains(&call.name.as_str());
        if !is_inherent {
            call = match self.call_member(&ty, call)? {
                Ok(called) => return Ok(called.into()),
                Err(call) => call,
            };
        }
        self.builtin_method(&ty, call)
    }

    /// The names of the methods that `ty` has. For an open type, those among which `name` is.
    fn family(&self, ty: &Type, name: &str) -> Option<&'static [&'static str]> {
        use super::{number, option, sequence};
        match ty {
            Type::Float(_) | Type::Int(_) => Some(number::METHODS),
            Type::Array(..) | Type::Slice(_) | Type::Vec(_) => Some(sequence::METHODS),
            Type::Option(_) | Type::Result(..) | Type::Bool => Some(option::METHODS),
            Type::Unknown(_) => [number::METHODS, sequence::METHODS, option::METHODS]
                .into_iter()
                .find(|it| it.contains(&name)),
            _ => None,
        }
    }

    fn builtin_method(&mut self, ty: &Type, mut call: Call<'a>) -> Result<Value<'a>> {
        use super::{number, option, sequence};
        match call.name.as_str() {
            "to_owned" if matches!(ty, Type::Slice(_)) => call.name = "to_vec".to_owned(),
            "clone" | "to_owned" => return call.take().map(|[receiver]| receiver.dereferenced()),
            "to_string" | "as_str" | "into" if matches!(ty, Type::Opaque(_)) => {
                return self.skipped_tokens(Default::default(), &call.site).map(Value::from);
            }
            "get" if call.arguments.len() == 1 => {
                return Err(self.invisible_member("get", ty, &call.site));
            }
            "into" => {
                let [value] = call.take()?;
                let is_it = |id| matches!(&value, Value::Expr(Expr { kind: ExprKind::Local(local), .. }) if *local == id);
                let stated =
                    self.frame.converted.iter().find(|it| is_it(it.0)).map(|it| it.1.clone());
                let target = stated.unwrap_or_else(|| self.open(&call.site, 1, Kind::Any));
                return self.converted(value, &target, &call.site).map(Value::from);
            }
            _ => {}
        }
        match self.family(ty, &call.name) {
            Some(family) if family == number::METHODS => self.number_method(call),
            Some(family) if family == sequence::METHODS => self.sequence_method(call),
            Some(family) if family == option::METHODS => self.option_method(call).map(Value::from),
            _ if matches!(ty, Type::Opaque(_)) => refuse!(
                call.site.span,
                "the analysis does not look inside {}; pass the numbers that it holds instead",
                self.describe(ty)
            ),
            _ => Err(self.invisible_member(&call.name, ty, &call.site)),
        }
    }

    /// `Owner::name(..)`. `is_cast` tells that `from` is that of `NumCast`.
    pub(super) fn associated_function(
        &mut self,
        owner: &Type,
        is_cast: bool,
        mut call: Call<'a>,
    ) -> Result<Value<'a>> {
        let is_std =
            matches!(owner, Type::Float(crate::program::FloatType::Known(_)) | Type::Int(_))
                && super::number::METHODS.contains(&call.name.as_str());
        if !is_std {
            call = match self.call_member(owner, call)? {
                Ok(called) => return Ok(called.into()),
                Err(call) => call,
            };
        }
        let site = call.site.clone();
        match (owner, call.name.as_str()) {
            (Type::Opaque(_), "new" | "from" | "default") => {
                return Ok(super::opaque::opaque(owner, &site).into());
            }
            (_, "default") => return self.default_value(owner, &site).map(Value::from),
            (Type::Vec(_), "new" | "with_capacity") => {
                return self.default_value(owner, &site).map(Value::from);
            }
            (Type::Float(_) | Type::Int(_) | Type::Unknown(_), _) => {
                if let Some(value) = self.number_constructor(owner, is_cast, &mut call)? {
                    return Ok(value.into());
                }
            }
            _ => {}
        }
        let is_receiver =
            |this: &mut Self, it: &Value| it.ty().is_some_and(|ty| this.unify(&ty, owner));
        let is_method = self.family(owner, &call.name).is_some() || call.name == "clone";
        match call.arguments.first() {
            Some(first) if is_method && is_receiver(self, first) => self.method(call),
            _ if matches!(owner, Type::Float(_)) => {
                Err(call.unknown("a float", super::number::METHODS))
            }
            _ => Err(self.invisible_member(&call.name, owner, &site)),
        }
    }

    pub(super) fn default_value(&mut self, ty: &Type, site: &Site) -> Result<Expr> {
        let parts = match &self.resolved(ty) {
            Type::Float(_) | Type::Int(_) => return Ok(build::whole(0.0, ty, site)),
            Type::Unknown(_) if self.is_rehearsal => return Ok(build::whole(0.0, ty, site)),
            Type::Bool => return Ok(build::boolean(false, site)),
            Type::Option(value) => return Ok(build::none(value, site)),
            Type::Array(element, size) => {
                let element = self.default_value(element, site)?;
                return self.filled(
                    element.into(),
                    build::length_of(*size, site),
                    Some(*size),
                    site,
                );
            }
            Type::Vec(_) => Vec::new(),
            Type::Tuple(parts) => parts.to_vec(),
            Type::Record(id) if self.records.derives(*id, "Default") => {
                self.records.get(*id).fields.iter().map(|field| field.ty.clone()).collect()
            }
            other => return Err(self.invisible_member("default", other, site)),
        };
        let parts =
            parts.iter().map(|part| self.default_value(part, site)).collect::<Result<_>>()?;
        Ok(build::node(ExprKind::Aggregate(parts), ty, site))
    }
}
