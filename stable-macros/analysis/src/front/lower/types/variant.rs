//! Enums. Each is a record with a field for each variant: a flag, or an `Option` of what it holds.

use super::infer::Kind;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::syntax::Parsed;
use crate::front::lower::{Blame, Lowerer, Result, Value, build};
use crate::front::names::resolve::{Resolved, Space, is_capitalised, is_upper_case};
use crate::front::names::scope::segments;
use crate::ir::program::{Expr, ExprKind, RecordId, Type};
use crate::ir::site::Site;
use syn::Item;

impl<'a> Lowerer<'a> {
    /// `Enum::name`, if `name` is a variant that has been imported.
    pub fn imported_variant(
        &mut self,
        name: Option<&'a syn::Ident>,
    ) -> Result<Option<&'a syn::ExprPath>> {
        let Some(name) = name.filter(|it| is_capitalised(it)) else { return Ok(None) };
        let Some(owner) = self.frame.context.enum_of(name) else { return Ok(None) };
        let parse = || {
            Ok(Parsed { exprs: vec![syn::parse_quote!(#(#owner::)* #name)], ..Parsed::default() })
        };
        Ok(if let [syn::Expr::Path(path)] = &self.syntax.parsed(name, parse)?.exprs[..] {
            Some(path)
        } else {
            None
        })
    }

    /// The enum and the flag that a path such as `Mode::Fast` names. `subject` is compared with it.
    pub fn variant(
        &mut self,
        it: &'a syn::ExprPath,
        subject: Option<&Value<'a>>,
        site: &Site,
    ) -> Result<Option<(RecordId, usize)>> {
        let it = self.imported_variant(it.path.get_ident())?.unwrap_or(it);
        let names = segments(&it.path);
        let [prefix @ .., last] = &names[..] else { return Ok(None) };
        let is_other =
            |owner: &proc_macro2::Ident| ["Option", "Ordering"].iter().any(|name| owner == name);
        if it.qself.is_some() || !is_capitalised(last) || prefix.last().is_none_or(is_other) {
            return Ok(None);
        }
        let is_listed = match self.frame.context.resolve(prefix, Space::Type) {
            Resolved::Item(Item::Enum(item), _) => item.variants.iter().any(|it| it.ident == *last),
            _ => false,
        };

        let is_member = self.frame.context.scope.members.contains_key(&last.to_string());
        if !is_listed && (is_member || is_upper_case(last) && last.to_string().len() > 1) {
            return Ok(None);
        }
        let Some(owner) = self.qualifier(it)? else { return Ok(None) };
        if !matches!(owner, Type::Record(_) | Type::Unknown(_)) {
            return Ok(None);
        }
        // One capital may be a constant or a variant, as in `Axis::X`; what it is compared with tells.
        let subject = subject.and_then(Value::ty).map(|ty| self.types.resolved(&ty));
        let is_open =
            |this: &mut Self, ty| this.types.variable(&ty).is_some_and(|it| it.kind == Kind::Any);
        let is_variant = !is_upper_case(last)
            || matches!(owner, Type::Record(id) if self.types.records.get(id).is_enum)
            || subject.is_some_and(|ty| ty == owner || prefix[0] != "Self" && is_open(self, ty));
        if !is_variant {
            return Ok(None);
        }
        let id = self.as_record(&owner, site)?;
        if !self.types.records.make_enum(id) {
            return Ok(None);
        }
        let (position, ty) = self.record_field(id, &last.to_string(), site)?;
        if !self.types.records.is_defined(id) {
            self.expect(&ty, &Type::Bool, site.span)?;
        }
        Ok(Some((id, position)))
    }

    /// As [`Self::variant`], for any expression.
    pub fn variant_in(
        &mut self,
        expr: &'a syn::Expr,
        subject: &Value<'a>,
    ) -> Result<Option<(RecordId, usize)>> {
        let syn::Expr::Path(path) = peeled(expr) else { return Ok(None) };
        let site = self.site(expr);
        self.variant(path, Some(subject), &site)
    }

    /// The variant that a constructor or a pattern names, of an enum that holds values.
    pub fn data_variant(&mut self, path: &'a syn::Path) -> Result<Option<(RecordId, usize)>> {
        let path = self.imported_variant(path.get_ident())?.map_or(path, |it| &it.path);
        let segments: Vec<_> = path.segments.iter().collect();
        let [prefix @ .., owner, last] = &segments[..] else { return Ok(None) };
        if !is_capitalised(&owner.ident) {
            return Ok(None);
        }
        let ty = self.path_type(&segments[..=prefix.len()], &self.frame.context.clone())?;
        let Type::Record(id) = self.types.resolved(&ty) else { return Ok(None) };
        let record = self.types.records.get(id);
        let position = record.fields.iter().position(|field| last.ident == *field.name);
        Ok(position
            .filter(|_| record.is_enum && self.types.records.is_defined(id))
            .map(|at| (id, at)))
    }

    /// The types of what a variant holds.
    pub fn held_by(&mut self, (id, position): (RecordId, usize)) -> Vec<Type> {
        match &self.types.resolved(&self.types.records.get(id).fields[position].ty.clone()) {
            Type::Option(payload) if let Type::Tuple(types) = &**payload => types.to_vec(),
            _ => Vec::new(),
        }
    }

    /// The position of the value `member` in a variant.
    pub fn member_of(
        &self,
        (id, position): (RecordId, usize),
        member: &str,
        site: &Site,
    ) -> Result<usize> {
        let found =
            self.types.records.members(id)[position].iter().position(|name| **name == *member);
        found.ok_or_else(|| site.span.error(format!("this variant has no field `{member}`")))
    }

    /// The variant that holds `values`.
    pub fn variant_value(
        &mut self,
        variant: (RecordId, usize),
        values: Vec<Value<'a>>,
        site: &Site,
    ) -> Result<Expr> {
        let ((id, position), types) = (variant, self.held_by(variant));
        if types.len() != values.len() {
            refuse!(site.span, "this variant holds {} values", types.len());
        }
        let mut held = Vec::new();
        for (value, ty) in values.into_iter().zip(&types) {
            held.push(self.store_as(value, ty)?);
        }
        let mut parts = Vec::new();
        for (at, field) in self.types.records.get(id).fields.clone().iter().enumerate() {
            parts.push(match self.types.resolved(&field.ty) {
                Type::Option(payload) if at == position => build::some(
                    build::node(ExprKind::Aggregate(std::mem::take(&mut held)), &payload, site),
                    site,
                ),
                Type::Option(payload) => build::none(&payload, site),
                _ => build::boolean(at == position, site),
            });
        }
        self.note_constructed(id);
        Ok(build::node(ExprKind::Aggregate(parts), &self.types.resolved(&Type::Record(id)), site))
    }

    /// Whether `value` is this variant, and the tuple of what it then holds.
    pub fn is_variant(
        &mut self,
        value: Value<'a>,
        (id, position): (RecordId, usize),
        site: &Site,
    ) -> Result<(Expr, Value<'a>)> {
        let is_mutable = value.holds_mutable_ref();
        let value = self.read_as(value, &Type::Record(id))?;
        let (value, ty) =
            (self.place(value), self.types.records.get(id).fields[position].ty.clone());
        let field =
            |at, ty: &Type| build::node(ExprKind::Field(value.clone().into(), at), ty, site);
        if let ty @ Type::Option(_) = &self.types.resolved(&ty) {
            let option = field(position, ty);
            return self.some_test(
                if is_mutable { Value::Ref(option, true) } else { option.into() },
                site,
            );
        }
        // Only where every variant is known is just one flag set.
        let earlier = 0..if self.types.records.is_defined(id) { 0 } else { position };
        let earlier = earlier.map(|at| build::not(field(at, &Type::Bool), site));
        let holds =
            build::all([field(position, &Type::Bool)].into_iter().chain(earlier).collect(), site);
        Ok((holds, build::unit(site).into()))
    }
}
