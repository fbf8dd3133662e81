//! Patterns: the test that one matches, and the names that it binds.

use super::branch::has_effects;
use crate::front::lower::library::option::variant_named;
use crate::front::lower::types::written::passing;
use crate::front::lower::{Kind, Lowerer, Result, Value, build, text};
use crate::front::names::resolve::{is_capitalised, is_upper_case};
use crate::ir::program::{Expr, ExprKind, IntOp, RecordId, Type, Variant};
use crate::ir::site::Site;
use crate::math::op::Comparison;
use syn::{Pat, PatIdent};

const IN_PLACE: &str = "the analysis cannot change a payload in place; assign a whole new value";

/// What one level of a pattern asks of its subject.
struct Shape<'a> {
    /// What must hold before the parts can be read.
    test: Option<Expr>,
    parts: Vec<(&'a Pat, Value<'a>)>,
}

fn is_rest(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(PatIdent { subpat: Some((_, inner)), .. }) => is_rest(inner),
        other => matches!(other, Pat::Rest(_)),
    }
}

/// `value`, as a `&mut` if `pattern` binds a part of it by `ref mut`.
fn lent_if_needed<'a>(pattern: &Pat, value: Value<'a>) -> Value<'a> {
    match value {
        Value::Expr(place) if place.is_place() && text::spaced(pattern).contains("ref mut ") => {
            Value::Ref(place, true)
        }
        other => other,
    }
}

impl<'a> Lowerer<'a> {
    /// A value that patterns can look at many times.
    pub fn subject(&mut self, value: Value<'a>) -> Value<'a> {
        match value {
            Value::Expr(expr) if expr.ty != Type::Never => self.pin(expr).into(),
            other => self.keep_value(other),
        }
    }

    /// A part of `whole`, which is a reference if `whole` is one.
    pub fn part(
        &mut self,
        whole: &Value<'a>,
        select: impl FnOnce(&mut Self, Value<'a>) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        match (whole, select(self, whole.clone())?) {
            (Value::Ref(_, mutable), Value::Expr(part)) if part.is_place() => {
                Ok(Value::Ref(part, *mutable))
            }
            (_, part) => Ok(part),
        }
    }

    /// Whether `subject` matches.
    pub fn matches(&mut self, pattern: &'a Pat, subject: &Value<'a>) -> Result<Expr> {
        let site = self.pattern_site(pattern);
        let holds = self.enclosed(|this| {
            this.descend(site.span, |this| this.test_of(pattern, subject, &site))
        })?;
        Ok(if has_effects(&holds) { self.perform(holds) } else { holds })
    }

    fn test_of(&mut self, pattern: &'a Pat, subject: &Value<'a>, site: &Site) -> Result<Expr> {
        let mut tests = Vec::new();
        match pattern {
            Pat::Or(it) => {
                for case in &it.cases {
                    tests.push(self.enclosed(|this| this.matches(case, subject))?);
                }
                let any = build::balanced(tests, build::or, site);
                return Ok(any.unwrap_or_else(|| build::boolean(false, site)));
            }
            Pat::Guard(it) => {
                tests.push(self.matches(&it.pat, subject)?);
                tests.push(self.enclosed(|this| {
                    this.bind(&it.pat, subject.clone())?;
                    this.expr_as(&it.guard, &Type::Bool)
                })?);
            }
            _ => {
                let Shape { test, parts } = self.shape(pattern, subject.clone(), site)?;
                tests.extend(test);
                for (pattern, part) in parts {
                    tests.push(self.enclosed(|this| this.matches(pattern, &part))?);
                }
            }
        }
        Ok(build::all(tests, site))
    }

    /// Binds the names of a pattern that is known to match.
    pub fn bind(&mut self, pattern: &'a Pat, value: Value<'a>) -> Result<()> {
        let site = self.pattern_site(pattern);
        self.descend(site.span, |this| match pattern {
            Pat::Ident(it) if !this.is_constant_pattern(it) => match &it.subpat {
                Some((_, inner)) => {
                    let value = this.subject(value);
                    this.bind(inner, value.clone())?;
                    this.bind_name(it, value)
                }
                None => this.bind_name(it, value),
            },
            Pat::Wild(_) => {
                this.discard(value);
                Ok(())
            }
            Pat::Guard(it) => this.bind(&it.pat, value),
            Pat::Or(it) => {
                let latest = this.frame.names.latest;
                it.cases.iter().take(1).try_for_each(|first| this.bind(first, value.clone()))?;
                if this.frame.names.latest != latest {
                    refuse!(site.span, "the analysis binds names in a `|` pattern only if it is a whole arm without a guard; write an arm for each case");
                }
                Ok(())
            }
            _ => {
                let Shape { parts, .. } = this.shape(pattern, value, &site)?;
                parts.into_iter().try_for_each(|(pattern, part)| this.bind(pattern, part))
            }
        })
    }

    fn bind_name(&mut self, it: &'a PatIdent, value: Value<'a>) -> Result<()> {
        let (name, is_mut) = (Some(&it.ident), it.mutability.is_some());
        let value = match value {
            _ if self.frame.is_aliasing => value,
            Value::Expr(part) if it.by_ref.is_some() && is_mut && !part.is_place() => {
                refuse!(it.ident.span(), "{IN_PLACE}")
            }
            _ if it.by_ref.is_some() => self.borrow(value, is_mut)?,
            Value::Iter(..) | Value::Range(_) if is_mut => self.stepped(value)?,
            Value::Expr(place) if !is_mut && self.is_unchanging_aggregate(&place) => place.into(),
            Value::Expr(_) | Value::Tuple(..) | Value::Ref(_, false)
                if value.is_plain() || is_mut =>
            {
                let (is_plain, value) = (value.is_plain(), self.store(value)?);
                let variable = self.declare(name, value, is_mut);
                if is_mut && (!is_plain || matches!(variable.ty, Type::Slice(_))) {
                    self.frame.repointable.extend(variable.root());
                }
                variable.into()
            }
            other => self.keep_value(other),
        };
        self.frame.names.bind(&it.ident, value);
        Ok(())
    }

    /// Whether a new name can stand for `place` itself, which saves a copy.
    fn is_unchanging_aggregate(&self, place: &Expr) -> bool {
        place.ty.element().is_some() && place.is_place() && self.is_constant_in_time(place)
    }

    /// Whether a lone name is `None` or a constant, rather than a new variable.
    fn is_constant_pattern(&self, it: &PatIdent) -> bool {
        use crate::front::names::resolve::{Resolved, Space};
        let is_plain = it.mutability.is_none() && it.by_ref.is_none() && it.subpat.is_none();
        is_plain
            && (["None", "Less", "Equal", "Greater"].iter().any(|name| it.ident == name)
                || is_capitalised(&it.ident) && self.frame.context.enum_of(&it.ident).is_some()
                || matches!(
                    self.frame.context.resolve(std::slice::from_ref(&it.ident), Space::Value),
                    Resolved::Item(syn::Item::Const(_), _)
                ))
    }

    fn shape(&mut self, pattern: &'a Pat, value: Value<'a>, site: &Site) -> Result<Shape<'a>> {
        let (mut test, mut parts) = (None, Vec::new());
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => {}
            Pat::Paren(it) => parts.push((&*it.pat, value)),
            Pat::Reference(it) => parts.push((&*it.pat, value.dereferenced())),
            Pat::Type(it) => parts.push((&*it.pat, self.annotated(value, &it.ty)?)),
            Pat::Ident(it) if it.ident == "None" => {
                test = Some(build::not(self.some_test(value, site)?.0, site))
            }
            Pat::Ident(it)
                if let Some(path) = self.imported_variant(Some(&it.ident))?
                    && let Some(variant) = self.variant(path, Some(&value), site)? =>
            {
                test = Some(self.is_variant(value, variant, site)?.0);
            }
            // Only a test gets here with a name, and there a capital marks an outside constant.
            Pat::Ident(it) if self.is_constant_pattern(it) || is_capitalised(&it.ident) => {
                let (name, path) = (&it.ident, std::slice::from_ref(&it.ident));
                let constant = match self.ordering_named(path, site) {
                    Some(ordering) => ordering.into(),
                    None if is_upper_case(name) || self.is_constant_pattern(it) => {
                        self.named_value(path, site)?
                    }
                    None => refuse!(
                        site.span,
                        "the analysis cannot see the enum of `{name}`; name it, as in `Kind::{name}`"
                    ),
                };
                test = Some(self.comparison(Comparison::Eq, value, constant, site)?);
            }
            Pat::Ident(it) => parts.extend(it.subpat.as_ref().map(|(_, inner)| (&**inner, value))),
            Pat::Path(it) if variant_named(&it.path) == Some(Variant::None) => {
                test = Some(build::not(self.some_test(value, site)?.0, site));
            }
            Pat::Path(it) if let Some(variant) = self.variant(it, Some(&value), site)? => {
                test = Some(self.is_variant(value, variant, site)?.0);
            }
            Pat::Path(it) => {
                let constant = self.path(it, site)?;
                test = Some(self.comparison(Comparison::Eq, value, constant, site)?);
            }
            Pat::Lit(it) => {
                let literal = self.literal(&it.lit, site)?;
                test = Some(self.comparison(Comparison::Eq, value, literal.into(), site)?);
            }
            Pat::Range(it) => {
                let range = self.range(it, site)?;
                test = Some(self.contains(&range, value, site)?);
            }
            Pat::Tuple(it) => {
                let count = match value.ty().map(|ty| self.types.shallow(&ty)) {
                    Some(Type::Tuple(types)) if it.elems.iter().any(is_rest) => types.len(),
                    _ => it.elems.len(),
                };
                let values = self.tuple_parts(value, count, site)?;
                parts.extend(
                    positions(&it.elems, count)
                        .filter_map(|(it, at)| Some((it, values.get(at)?.clone()))),
                );
            }
            Pat::TupleStruct(it)
                if (variant_named(&it.path), it.elems.len()) == (Some(Variant::Some), 1) =>
            {
                let (holds, payload) = self.some_test(lent_if_needed(pattern, value), site)?;
                (test, parts) = (Some(holds), vec![(&it.elems[0], payload)]);
            }
            Pat::TupleStruct(syn::PatTupleStruct { path, .. })
            | Pat::Struct(syn::PatStruct { path, .. })
                if variant_named(path).is_none()
                    && let Some(variant) = self.data_variant(path)? =>
            {
                return self.variant_shape(pattern, variant, value, site);
            }
            Pat::TupleStruct(it)
                if let (Some(variant), 1) = (variant_named(&it.path), it.elems.len()) =>
            {
                if value.holds_mutable_ref() {
                    refuse!(site.span, "{IN_PLACE}");
                }
                let (holds, payload) = self.variant_test(variant, value, site)?;
                (test, parts) = (Some(holds), vec![(&it.elems[0], payload.into())]);
            }
            Pat::TupleStruct(it) => {
                let id = self.constructed(&it.path, site)?;
                let count = self.types.records.get(id).fields.len().max(it.elems.len());
                let fields =
                    positions(&it.elems, count).map(|(it, at)| (it, at.to_string())).collect();
                parts = self.record_parts(Type::Record(id), value, fields, site)?;
            }
            Pat::Struct(it) => {
                let id = self.constructed(&it.path, site)?;
                let fields =
                    it.fields.iter().map(|it| (&*it.pat, text::spaced(&it.member))).collect();
                parts = self.record_parts(Type::Record(id), value, fields, site)?;
            }
            Pat::Slice(it) => return self.slice_shape(it, value, site),
            _ => refuse!(site.span, "the analysis does not follow this kind of pattern; use `if`"),
        }
        Ok(Shape { test, parts })
    }

    fn variant_shape(
        &mut self,
        pattern: &'a Pat,
        variant: (RecordId, usize),
        value: Value<'a>,
        site: &Site,
    ) -> Result<Shape<'a>> {
        let count = self.held_by(variant).len();
        let (test, payload) = self.is_variant(lent_if_needed(pattern, value), variant, site)?;
        let (mut values, mut parts) = (Vec::new(), Vec::new());
        // Nothing may read the payload before the test.
        let is_mutable = payload.holds_mutable_ref();
        let payload = self.read(payload)?;
        for (at, ty) in self.held_by(variant).iter().enumerate() {
            let part = build::node(ExprKind::Field(payload.clone().into(), at), ty, site);
            values.push(if is_mutable { Value::Ref(part, true) } else { part.into() });
        }
        match pattern {
            Pat::TupleStruct(it) => {
                parts.extend(
                    positions(&it.elems, count)
                        .filter_map(|(it, at)| Some((it, values.get(at)?.clone()))),
                );
            }
            Pat::Struct(it) => {
                for field in &it.fields {
                    parts.push((
                        &*field.pat,
                        values[self.member_of(variant, &text::spaced(&field.member), site)?]
                            .clone(),
                    ));
                }
            }
            _ => {}
        }
        Ok(Shape { test: Some(test), parts })
    }

    /// `value: ty`.
    pub fn annotated(&mut self, value: Value<'a>, ty: &'a syn::Type) -> Result<Value<'a>> {
        let wanted = self.local_type(passing(ty).1)?;
        let value = self.collected_into(value, &wanted)?;
        if let Some(found) = value.ty() {
            self.expect(&found, &wanted, value.site().span)?;
        }
        Ok(match value {
            Value::Ref(place, is_mutable) => {
                Value::Ref(self.store_as(place.into(), &wanted)?, is_mutable)
            }
            other => other,
        })
    }

    fn record_parts(
        &mut self,
        ty: Type,
        value: Value<'a>,
        fields: Vec<(&'a Pat, String)>,
        site: &Site,
    ) -> Result<Vec<(&'a Pat, Value<'a>)>> {
        let whole = self.subject(value);
        self.read_as(whole.clone(), &ty)?;
        let part = |(pattern, name): (&'a Pat, String)| {
            Ok((pattern, self.part(&whole, |this, whole| this.field(whole, &name, site))?))
        };
        fields.into_iter().map(part).collect()
    }

    fn slice_shape(
        &mut self,
        it: &'a syn::PatSlice,
        value: Value<'a>,
        site: &Site,
    ) -> Result<Shape<'a>> {
        let whole = self.subject(value);
        let (count, rest) = (it.elems.len(), it.elems.iter().position(is_rest));
        if let Some(ty) =
            whole.ty().filter(|ty| rest.is_none() && self.types.variable(ty).is_some())
        {
            let element = self.open(site, 0, Kind::Any);
            self.expect(
                &ty,
                &Type::Array(element.into(), crate::ir::program::Size::Known(count)),
                site.span,
            )?;
        }
        let sequence = self.sequence(whole.clone())?;
        let len = build::len(&sequence, site);
        let from_end =
            |back| build::integer(IntOp::Sub, len.clone(), build::size(back, site), site);
        let mut parts = Vec::new();
        for (at, pattern) in it.elems.iter().enumerate() {
            let part = match rest {
                Some(rest) if at == rest => {
                    build::slice(sequence.clone(), build::size(at, site), from_end(count - 1 - at))
                }
                Some(rest) if at > rest => {
                    build::element(sequence.clone(), from_end(count - at), site)
                }
                _ => build::element(sequence.clone(), build::size(at, site), site),
            };
            parts.push((pattern, self.part(&whole, |_, _| Ok(part.into()))?));
        }
        let (comparison, least) =
            if rest.is_some() { (Comparison::Ge, count - 1) } else { (Comparison::Eq, count) };
        Ok(Shape {
            test: Some(build::compare(comparison, len, build::size(least, site), site)),
            parts,
        })
    }
}

/// Each pattern but `..`, with its position among `count` parts.
fn positions(
    patterns: &syn::punctuated::Punctuated<Pat, syn::Token![,]>,
    count: usize,
) -> impl Iterator<Item = (&Pat, usize)> {
    let rest = patterns.iter().position(is_rest).unwrap_or(usize::MAX);
    let numbered = patterns.iter().enumerate().filter(move |(at, _)| *at != rest);
    numbered.map(move |(at, it)| {
        (it, if at < rest { at } else { (count + at).saturating_sub(patterns.len()) })
    })
}
