//! Method calls and associated functions: which family of methods a call belongs to.

use super::table::{Family, Items, Receiver, Sequence, Wrapper};
use crate::front::lower::body::{function::passing_of, opaque::opaque};
use crate::front::lower::{Blame, Error, Kind, Lowerer, Result, Value, build};
use crate::ir::program::{Expr, ExprKind, FloatType, Passing, Type};
use crate::ir::site::Site;
use proc_macro2::Ident;
use syn::ImplItem;

/// What to write in place of the methods that are asked for most.
const ADVICE: [(&str, &str); 7] = [
    ("select_nth_unstable_by", "use `sort_by`"),
    ("dedup dedup_by copy_within", "keep an index, or build a new `Vec`"),
    ("split_first_mut split_last_mut", "assign through an index"),
    ("remainder as_chunks", "use `chunks_exact`, and a range of indices for the rest"),
    ("as_", "use `T::from(n)`, or `to_f64` and then `as`"),
    ("cycle", "use an index modulo the length"),
    ("try_fold next_back", "use a `for` loop"),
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
        std::mem::take(&mut self.arguments).try_into().map_err(|_| self.miscounted())
    }

    pub fn miscounted(&self) -> Error {
        self.site.span.error(format!("`{}` has the wrong number of arguments", self.name))
    }

    /// The error for a method of `what` that is not followed. If it is misspelt, rustc says so.
    pub fn unknown(&self, what: &str) -> Error {
        let name = &self.name;
        let advice = ADVICE.iter().find(|(names, _)| names.split(' ').any(|it| it == name));
        let instead = advice.map_or(
            "`docs/reference/language.md` of `forward-stable` lists those that it knows",
            |it| it.1,
        );
        Blame::error(
            self.site.span,
            format!("the analysis does not know the method `{name}` of {what}; {instead}"),
        )
    }
}

/// The methods that `ty` has. For an open type, those among which `name` is.
fn family(ty: &Type, name: &str) -> Option<Family> {
    match ty {
        Type::Float(_) | Type::Int(_) => Some(Family::Number),
        Type::Array(..) | Type::Slice(_) | Type::Vec(_) => Some(Family::Sequence),
        Type::Option(_) | Type::Result(..) | Type::Bool => Some(Family::Wrapper),
        // A name that several families have is most often not a number's.
        Type::Unknown(_) => {
            let [number, sequence, wrapper] = Family::TYPED;
            [sequence, wrapper, number].into_iter().find(|it| it.receiver(name).is_some())
        }
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    pub fn method_call(
        &mut self,
        receiver: Value<'a>,
        it: &'a syn::ExprMethodCall,
        site: &Site,
    ) -> Result<Value<'a>> {
        if self.bounds(receiver.ty()).is_some_and(|bounds| bounds.is_random()) {
            return self.draw(receiver, it, site);
        }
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
            && !matches!(receiver.ty().map(|ty| self.types.shallow(&ty)), Some(Type::Int(_)) if Family::Number.receiver(&name) == Some(Receiver::Own(Kind::Int)))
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

    pub fn may_change_receiver(&self, name: &str) -> bool {
        let changes = |family: Family| {
            let name = super::spelt::of_vec(name).unwrap_or(name);
            matches!(family.receiver(name), Some(Receiver::Mutable | Receiver::Assigned))
        };
        name.ends_with("_mut")
            || Family::TYPED.into_iter().any(changes)
            || self.has_receiver(name, Passing::Mutable)
    }

    pub fn method(&mut self, mut call: Call<'a>) -> Result<Value<'a>> {
        let ty = match call.arguments.first_mut() {
            None => refuse!(call.site.span, "`{}` needs an argument", call.name),
            Some(receiver) if receiver.is_never() => return Ok(call.arguments.swap_remove(0)),
            Some(Value::Expr(receiver) | Value::Ref(receiver, _)) => {
                receiver.ty = self.types.resolved(&receiver.ty);
                receiver.ty.clone()
            }
            Some(Value::Maybe(_)) => return self.method_of_maybe(call),
            Some(Value::Iter(items, site)) if call.name == "clone" => {
                return Ok(Value::Iter(self.remaining(items, site), call.site));
            }
            Some(_) if call.name == "clone" => return Ok(call.arguments.swap_remove(0)),
            Some(Value::Range(_) | Value::Iter(..)) => return self.method_of(Family::Items, call),
            Some(other) => self.read(other.clone())?.ty,
        };
        call = match self.model_member(&ty, call)? {
            Ok(called) => return Ok(called),
            Err(call) => call,
        };
        // Inherent methods win over a visible trait's. A generic type has none.
        let own = family(&ty, &call.name).and_then(|family| family.receiver(&call.name));
        let is_inherent = !matches!(ty, Type::Unknown(_) | Type::Float(FloatType::Generic))
            && !matches!(own, None | Some(Receiver::Trait(_) | Receiver::Assigned));
        if !is_inherent || self.borrows_first(&call, &ty) {
            call = match self.call_member(&ty, call)? {
                Ok(called) => return Ok(called),
                Err(call) => call,
            };
        }
        self.builtin_method(&ty, call)
    }

    /// Whether the receiver is a reference to a number, and a visible trait's method takes `&self`.
    /// Rust finds that before the number's own, which takes `self`.
    fn borrows_first(&self, call: &Call, ty: &Type) -> bool {
        matches!((&call.arguments[0], ty), (Value::Ref(..), Type::Float(_) | Type::Int(_)))
            && call.via.is_none()
            && self.has_receiver(&call.name, Passing::Shared)
    }

    /// Whether a visible method of this name takes `self` in this way.
    fn has_receiver(&self, name: &str, passing: Passing) -> bool {
        let mut members = self.frame.context.scope.members.get(name).into_iter().flatten();
        members.any(|member| {
            matches!(member.item, ImplItem::Fn(it) if it.sig.inputs.first().map(passing_of) == Some(passing))
        })
    }

    /// Hands a call to the handler in its row.
    fn method_of(&mut self, family: Family, mut call: Call<'a>) -> Result<Value<'a>> {
        let name = &call.name;
        match family {
            Family::Number => self.number_method(call),
            Family::Sequence if let Some(method) = Sequence::named(name) => {
                method.lower(self, call)
            }
            Family::Wrapper if let Some(method) = Wrapper::named(name) => method.lower(self, call),
            Family::Items if let Some(method) = Items::named(name) => method.lower(self, call),
            Family::Sequence => Err(call.unknown("a slice")),
            Family::Wrapper => {
                Err(call.unknown(&self.describe(&call.arguments[0].ty().unwrap_or(Type::Never))))
            }
            Family::Items => {
                self.iterator(call.arguments.remove(0)).and(Err(call.unknown("an iterator")))
            }
        }
    }

    fn builtin_method(&mut self, ty: &Type, mut call: Call<'a>) -> Result<Value<'a>> {
        if let Some(bounds) = self.bounds(Some(ty.clone())) {
            call = match self.call_required(&bounds, call)? {
                Ok(called) => return Ok(called),
                Err(call) => call,
            };
        }
        match call.name.as_str() {
            name if matches!(ty, Type::Vec(_))
                && let Some(name) = super::spelt::of_vec(name) =>
            {
                self.output.program.has_other_sequences = true;
                call.name = name.to_owned();
            }
            "sample"
                if call.arguments.len() == 2
                    && self.bounds(call.arguments[1].ty()).is_some_and(|it| it.is_random()) =>
            {
                let ty = self.open(&call.site, 0, Kind::Any);
                return self.called_for(None, Vec::new(), &ty, &call.site);
            }
            "to_owned" if matches!(ty, Type::Slice(_)) => call.name = "to_vec".to_owned(),
            "clone" | "to_owned" => return call.take().map(|[receiver]| receiver.dereferenced()),
            "borrow"
                if call.arguments.len() == 1
                    && !matches!(ty, Type::Opaque(_) | Type::Unknown(_))
                    && !matches!(ty, Type::Record(id) if !self.types.records.is_defined(*id)) =>
            {
                return call.take().map(|[receiver]| receiver);
            }
            "to_string" | "as_str" | "into" if matches!(ty, Type::Opaque(_)) => {
                return self.skipped_tokens(Default::default(), &call.site).map(Value::from);
            }
            "get" if call.arguments.len() == 1 => {
                return Err(self.invisible_member("get", ty, &call.site));
            }
            "try_into" if matches!(ty, Type::Int(_)) => {
                let ([value], target) = (call.take()?, self.open(&call.site, 1, Kind::Any));
                return self.try_converted(value, &target, &call.site).map(Value::from);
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
        match family(ty, &call.name) {
            Some(family) => self.method_of(family, call),
            _ if matches!(ty, Type::Opaque(_)) => refuse!(
                call.site.span,
                "the analysis does not look inside {}; pass the numbers that it holds instead",
                self.describe(ty)
            ),
            _ => Err(self.invisible_member(&call.name, ty, &call.site)),
        }
    }

    /// `Owner::name(..)`. `is_cast` tells that `from` is that of `NumCast`.
    pub fn associated_function(
        &mut self,
        owner: &Type,
        is_cast: bool,
        mut call: Call<'a>,
    ) -> Result<Value<'a>> {
        let is_std = matches!(owner, Type::Float(FloatType::Known(_)) | Type::Int(_))
            && Family::Number.receiver(&call.name).is_some();
        if !is_std {
            call = match self.call_member(owner, call)? {
                Ok(called) => return Ok(called),
                Err(call) => call,
            };
        }
        let site = call.site.clone();
        match (owner, call.name.as_str()) {
            (Type::Opaque(_), "new" | "from" | "default") => {
                return Ok(opaque(owner, &site).into());
            }
            (Type::Float(FloatType::Known(_)), "from_bits") => {
                return self.float_of_bits(owner, call).map(Value::from);
            }
            (_, "default") => return self.default_value(owner, &site).map(Value::from),
            (Type::Vec(_), "from") => {
                let copy = self.method(Call { name: "to_vec".to_owned(), ..call })?;
                return self.read_as(copy, owner).map(Value::from);
            }
            (Type::Int(_), "try_from") => {
                let [value] = call.take()?;
                return self.try_converted(value, owner, &site).map(Value::from);
            }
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
            |this: &mut Self, it: &Value| it.ty().is_some_and(|ty| this.types.unify(&ty, owner));
        let is_method = family(owner, &call.name).is_some() || call.name == "clone";
        match call.arguments.first() {
            Some(first) if is_method && is_receiver(self, first) => self.method(call),
            _ if matches!(owner, Type::Float(_)) => Err(call.unknown("a float")),
            _ => Err(self.invisible_member(&call.name, owner, &site)),
        }
    }

    pub fn default_value(&mut self, ty: &Type, site: &Site) -> Result<Expr> {
        let parts = match &self.types.resolved(ty) {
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
            ty if self.model_of(ty).is_some() => {
                return self
                    .model_form(Some(ty), "default", Vec::new(), site)
                    .and_then(|it| self.read(it));
            }
            Type::Tuple(parts) => parts.to_vec(),
            Type::Record(id) if self.types.records.derives(*id, "Default") => {
                self.types.records.get(*id).fields.iter().map(|field| field.ty.clone()).collect()
            }
            other => return Err(self.invisible_member("default", other, site)),
        };
        let parts =
            parts.iter().map(|part| self.default_value(part, site)).collect::<Result<_>>()?;
        Ok(build::node(ExprKind::Aggregate(parts), ty, site))
    }
}
