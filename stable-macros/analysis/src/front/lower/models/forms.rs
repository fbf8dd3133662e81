//! The forms of Rust that reach a model's method without naming it.

use super::dispatch::Hints;
use crate::front::lower::library::{iterator::Iter, method::Call};
use crate::front::lower::{Lowerer, Result, Value};
use crate::ir::program::{Expr, RecordId, Type};
use crate::ir::site::Site;
use std::rc::Rc;

impl<'a> Lowerer<'a> {
    /// Whether `value` is a struct of a model.
    pub fn is_modelled(&self, value: &Value<'a>) -> bool {
        matches!(value, Value::Expr(it) | Value::Ref(it, _) if self.model_of(&it.ty).is_some())
    }

    /// Calls `name`, which the model of `owner` or else of the first argument must have.
    pub fn model_form(
        &mut self,
        owner: Option<&Type>,
        name: &str,
        arguments: Vec<Value<'a>>,
        site: &Site,
    ) -> Result<Value<'a>> {
        let ty = owner.cloned().or_else(|| arguments.first()?.ty()).unwrap_or(Type::Never);
        let hints = Hints { owner, is_internal: true, ..Hints::default() };
        let shown = name.trim_start_matches("field_").trim_start_matches("empty_");
        self.call_model(hints, Call::new(name, arguments, site))?
            .map_err(|_| self.invisible_member(shown, &ty, site))
    }

    /// Whether `name` is a field that the struct of a model has only through a method.
    pub fn is_accessed(&self, id: RecordId, name: &str) -> bool {
        let record = self.types.records.get(id);
        record.model.is_some() && record.fields.iter().all(|field| *field.name != *name)
    }

    /// The place of such a field.
    pub fn model_field(&mut self, base: Expr, name: &str, site: &Site) -> Result<Value<'a>> {
        match self
            .call_model(Hints::default(), Call::new("deref", vec![base.clone().into()], site))?
        {
            Ok(inner) => self.field(inner, name, site),
            Err(_) => self.model_form(None, &format!("field_{name}"), vec![base.into()], site),
        }
    }

    /// A call of a method, an operator or a function of `owner`, if a model has it.
    pub fn model_member(
        &mut self,
        owner: &Type,
        call: Call<'a>,
    ) -> Result<std::result::Result<Value<'a>, Call<'a>>> {
        let first = call.arguments.first().and_then(Value::ty);
        let is_method =
            first.is_some_and(|ty| self.types.resolved(&ty) == self.types.resolved(owner));
        match call.name.as_str() {
            "into" => Ok(Err(call)),
            "from" if self.model_of(owner).is_none() => {
                let hints = Hints { result: Some(owner), ..Hints::default() };
                let outcome = self.call_model(hints, Call { name: "into".to_owned(), ..call })?;
                Ok(outcome.map_err(|call| Call { name: "from".to_owned(), ..call }))
            }
            _ => self.call_model(
                Hints { owner: Some(owner).filter(|_| !is_method), ..Hints::default() },
                call,
            ),
        }
    }

    /// `value.into_iter()`.
    pub fn model_iterator(&mut self, value: Value<'a>) -> Result<Rc<Iter<'a>>> {
        let site = value.site().clone();
        let name = if value.holds_mutable_ref() { "iter_mut" } else { "iter" };
        let value = self.keep_value(value);
        let items = self.model_form(None, name, vec![value], &site)?;
        self.iterator(items)
    }

    /// `value` where a `wanted` is expected. Only `collect` gives a `Vec` for a model's struct.
    pub fn collected_into(&mut self, value: Value<'a>, wanted: &Type) -> Result<Value<'a>> {
        match &value {
            Value::Expr(Expr { ty: Type::Vec(_), site, .. }) if self.model_of(wanted).is_some() => {
                self.model_form(Some(wanted), "from_vec", vec![value.clone()], site)
            }
            _ => Ok(value),
        }
    }

    /// `Vec3 { x, y, z }`, whose fields the model has as lanes.
    pub fn model_literal(
        &mut self,
        ty: &Type,
        it: &'a syn::ExprStruct,
        site: &Site,
    ) -> Result<Expr> {
        let values =
            self.values(None, it.fields.iter().map(|field| &field.expr).chain(it.rest.as_deref()))?;
        let mut values: Vec<_> = values.into_iter().map(|value| self.keep_value(value)).collect();
        let start = match values.pop_if(|_| it.rest.is_some()) {
            Some(rest) => rest,
            None => self.model_form(Some(ty), "default", Vec::new(), site)?,
        };
        let start = self.store_as(start, ty)?;
        let whole = self.declare(None, start, true);
        for (field, value) in it.fields.iter().zip(values) {
            let site = self.site_of(&field.member);
            let place = self.field(whole.clone().into(), &site.text, &site)?;
            self.assign(place, value)?;
        }
        Ok(whole)
    }
}
