//! Struct expressions.

use crate::front::lower::{Lowerer, Result, Value, text};
use crate::ir::program::{Expr, ExprKind, RecordId, Type};
use crate::ir::site::Site;

impl<'a> Lowerer<'a> {
    /// `Name { field: value, ..rest }`.
    pub fn struct_literal(&mut self, it: &'a syn::ExprStruct, site: &Site) -> Result<Expr> {
        if let Some(variant) = self.data_variant(&it.path)? {
            let (types, mut positions) = (self.held_by(variant), Vec::new());
            for field in &it.fields {
                positions.push(self.member_of(variant, &text::spaced(&field.member), site)?);
            }
            let values = self.in_order(positions.len(), |this, at| {
                this.field_value(&it.fields[at].expr, &types[positions[at]])
            })?;
            let mut values: Vec<_> = positions.into_iter().zip(values).collect();
            values.sort_by_key(|it| it.0);
            return self.variant_value(variant, values.into_iter().map(|it| it.1).collect(), site);
        }
        let id = self.constructed(&it.path, site)?;
        if it.fields.iter().any(|field| self.is_accessed(id, &text::spaced(&field.member))) {
            return self.model_literal(&Type::Record(id), it, site);
        }
        let mut positions = Vec::new();
        for field in &it.fields {
            let site = self.site_of(&field.member);
            positions.push(self.record_field(id, &site.text, &site)?);
        }
        let exprs: Vec<_> =
            it.fields.iter().map(|field| &field.expr).chain(it.rest.as_deref()).collect();
        let mut values = self.in_order(exprs.len(), |this, at| match positions.get(at) {
            Some((_, ty)) => this.field_value(exprs[at], ty),
            None => this.value(exprs[at]),
        })?;
        let rest = it.rest.as_ref().and_then(|_| values.pop());
        self.construct(id, positions.into_iter().zip(values).collect(), rest, site)
    }

    /// The value for a field of type `ty`, which is not lowered if that is not numeric.
    pub fn field_value(&mut self, expr: &'a syn::Expr, ty: &Type) -> Result<Value<'a>> {
        if matches!(ty, Type::Opaque(_)) {
            self.skipped(expr).map(Value::from)
        } else {
            self.value(expr)
        }
    }

    /// `Name(values)`.
    pub fn tuple_struct(
        &mut self,
        path: &'a syn::Path,
        values: Vec<Value<'a>>,
        site: &Site,
    ) -> Result<Expr> {
        if let Some(variant) = self.data_variant(path)? {
            return self.variant_value(variant, values, site);
        }
        let id = self.constructed(path, site)?;
        let mut given = Vec::new();
        for (position, value) in values.into_iter().enumerate() {
            given.push((self.record_field(id, &position.to_string(), site)?, value));
        }
        self.construct(id, given, None, site)
    }

    /// The struct that a constructor or a pattern names.
    pub fn constructed(&mut self, path: &'a syn::Path, site: &Site) -> Result<RecordId> {
        let segments: Vec<_> = path.segments.iter().collect();
        if let [.., owner, _] = segments[..]
            && crate::front::names::resolve::is_capitalised(&owner.ident)
            && (owner.ident != "Self" || segments[1].ident != "Output")
        {
            refuse!(
                site.span,
                "the analysis cannot see what the variants of `{}` hold; {}",
                owner.ident,
                self.way_out("put the attribute on a `mod` that holds it")
            );
        }
        let ty = self.path_type(&segments, &self.frame.context.clone())?;
        self.as_record(&ty, site)
    }

    fn construct(
        &mut self,
        id: RecordId,
        given: Vec<((usize, Type), Value<'a>)>,
        rest: Option<Value<'a>>,
        site: &Site,
    ) -> Result<Expr> {
        let fields = self.types.records.get(id).fields.clone();
        let mut parts: Vec<_> = fields.iter().map(|_| None).collect();
        for ((position, ty), value) in given {
            parts[position] = Some(self.store_as(value, &ty)?);
        }
        let rest = match rest {
            Some(rest) if self.types.records.is_defined(id) => {
                let rest = self.store_as(rest, &Type::Record(id))?;
                Some(self.place(rest))
            }
            Some(rest) => refuse!(
                rest.site().start,
                "`..` needs the struct's definition; list every field, or put the attribute on a \
                 `mod` that holds the struct"
            ),
            None => None,
        };
        let mut values = Vec::new();
        for (part, field) in parts.into_iter().zip(fields) {
            values.push(match (part, &rest) {
                (Some(part), _) => part,
                (None, Some(rest)) => {
                    let value = self.field(rest.clone().into(), &field.name, site)?;
                    self.read(value)?
                }
                (None, None) => refuse!(site.span, "the field `{}` is missing", field.name),
            });
        }
        let ty = self.types.resolved(&Type::Record(id));
        self.note_constructed(id);
        Ok(Expr { kind: ExprKind::Aggregate(values), ty, site: site.clone() })
    }
}
