//! Enums whose variants hold nothing. Each is a record of flags, one for each variant mentioned.

use super::infer::Kind;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::{Lowerer, Result, Value, build};
use crate::front::names::resolve::{Resolved, Space, is_capitalised, is_upper_case};
use crate::front::names::scope::segments;
use crate::ir::program::{Expr, ExprKind, RecordId, Type};
use crate::ir::site::Site;
use syn::Item;

/// The refusal of an enum that holds values.
pub const WITH_FIELDS: &str = "the analysis follows enums only if their variants hold nothing, and \
                               `Option` and `Result`; use one of those, a tuple or a struct";

impl<'a> Lowerer<'a> {
    /// The enum and the flag that a path such as `Mode::Fast` names. `subject` is compared with it.
    pub fn variant(
        &mut self,
        it: &'a syn::ExprPath,
        subject: Option<&Value<'a>>,
        site: &Site,
    ) -> Result<Option<(RecordId, usize)>> {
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
        self.expect(&ty, &Type::Bool, site.span)?;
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

    pub fn variant_value(&mut self, (id, position): (RecordId, usize), site: &Site) -> Expr {
        let flags = (0..self.types.records.get(id).fields.len())
            .map(|at| build::boolean(at == position, site));
        self.note_constructed(id);
        build::node(ExprKind::Aggregate(flags.collect()), &Type::Record(id), site)
    }

    /// Whether `value` is this variant.
    pub fn is_variant(
        &mut self,
        value: Value<'a>,
        (id, position): (RecordId, usize),
        site: &Site,
    ) -> Result<Expr> {
        let value = self.read_as(value, &Type::Record(id))?;
        let value = self.place(value);
        let flag = |at| build::node(ExprKind::Field(value.clone().into(), at), &Type::Bool, site);
        let earlier = (0..position).map(|at| build::not(flag(at), site));
        Ok(build::all([flag(position)].into_iter().chain(earlier).collect(), site))
    }
}
