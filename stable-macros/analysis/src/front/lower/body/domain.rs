//! The conditions of `domain(..)` and of leading assertions.

use crate::front::load::options::Clause;
use crate::front::lower::emit::text::{Sites, peeled};
use crate::front::lower::{Lowerer, Result};
use crate::ir::program::{Condition, ConditionKind, Expr, Type};
use crate::ir::site::Site;
use std::ops::Bound;
use syn::{BinOp, RangeLimits, Stmt};

impl<'a> Lowerer<'a> {
    pub fn domain(
        &mut self,
        clauses: &'a [Clause],
        body: &'a syn::Block,
    ) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        self.frame.is_in_domain = true;
        for clause in clauses {
            conditions.push(self.clause(clause)?);
        }
        self.frame.is_in_domain = false;
        self.scoped(|this| {
            this.declare_items(body)?;
            this.leading_assertions(body, &mut conditions)
        })?;
        Ok(conditions)
    }

    fn leading_assertions(
        &mut self,
        body: &'a syn::Block,
        into: &mut Vec<Condition>,
    ) -> Result<()> {
        for statement in &body.stmts {
            let invocation = match statement {
                Stmt::Item(_) => continue,
                Stmt::Macro(it) => &it.mac,
                Stmt::Expr(syn::Expr::Macro(it), _) => &it.mac,
                _ => break,
            };
            let Some(assertion) = self.assertion(invocation)? else { break };
            let (holds, writes) =
                self.watch(|this| this.enclosed(|this| this.asserted(&assertion)))?;
            if writes || escapes(&holds) {
                break;
            }
            let site = self.output.sources.add_site(assertion.site(&mut Sites::whole()));
            into.push(Condition { kind: ConditionKind::Holds(holds), site, asserted: true });
        }
        Ok(())
    }

    pub fn clause(&mut self, clause: &'a Clause) -> Result<Condition> {
        let mut sites = Sites::whole();
        let mut site = self.output.sources.add_site(sites.of(&clause.subject));
        let subject = self.condition_part(&clause.subject, None)?;
        let Some(range) = &clause.range else {
            if !self.types.unify(&subject.ty, &Type::Bool) {
                refuse!(
                    site.span,
                    "a condition must be true or false; write a comparison, or `{} in low..=high`",
                    site.text
                );
            }
            return Ok(Condition { kind: ConditionKind::Holds(subject), site, asserted: false });
        };
        let (_, end, text) = sites.range(range);
        let number = self.bounded_type(&subject.ty, &site)?;
        let mut side = |side: &'a Option<Box<syn::Expr>>| {
            side.as_deref().map(|side| self.condition_part(side, Some(&number))).transpose()
        };
        let low = side(&range.start)?.map_or(Bound::Unbounded, Bound::Included);
        let high = side(&range.end)?.map_or(Bound::Unbounded, |high| match range.limits {
            RangeLimits::Closed(_) => Bound::Included(high),
            RangeLimits::HalfOpen(_) => Bound::Excluded(high),
        });
        site.end = self.output.sources.add_span(end);
        site.text = format!("{} in {text}", site.text).into();
        Ok(Condition {
            kind: ConditionKind::Within { value: subject, low, high },
            site,
            asserted: false,
        })
    }

    fn condition_part(&mut self, part: &'a syn::Expr, ty: Option<&Type>) -> Result<Expr> {
        let (part, writes) = self.watch(|this| {
            this.enclosed(|this| {
                let part = this.expr(part)?;
                if let Some(ty) = ty {
                    this.expect_operand(&part, ty)?;
                }
                Ok(part)
            })
        })?;
        if writes || escapes(&part) {
            refuse!(part.site.span, "a condition must not assign or return");
        }
        Ok(part)
    }

    /// The type of the numbers inside `ty` that a range applies to.
    fn bounded_type(&mut self, ty: &Type, site: &Site) -> Result<Type> {
        let mut numbers = Vec::new();
        self.numbers_in(ty, &mut numbers);
        let is_float = |ty: &&Type| matches!(ty, Type::Float(_));
        match numbers.iter().find(is_float).or(numbers.first()) {
            Some(number) => Ok(number.clone()),
            None => refuse!(
                site.span,
                "`{}` holds no number, so a range does not apply to it",
                site.text
            ),
        }
    }

    fn numbers_in(&self, ty: &Type, numbers: &mut Vec<Type>) {
        match self.types.shallow(ty) {
            number @ (Type::Float(_) | Type::Int(_) | Type::Unknown(_)) => numbers.push(number),
            Type::Array(inner, _) | Type::Slice(inner) | Type::Vec(inner) | Type::Option(inner) => {
                self.numbers_in(&inner, numbers);
            }
            Type::Tuple(parts) => parts.iter().for_each(|part| self.numbers_in(part, numbers)),
            Type::Record(id) => {
                self.types
                    .records
                    .get(id)
                    .fields
                    .iter()
                    .for_each(|field| self.numbers_in(&field.ty, numbers));
            }
            _ => {}
        }
    }
}

fn escapes(expr: &Expr) -> bool {
    expr.any(&mut |part| matches!(part.kind, crate::ir::program::ExprKind::Return(_)))
}

/// The constant that a clause such as `E == 2e11` or `E in 1e9..` is about.
pub fn stated_name(clause: &Clause) -> Option<String> {
    let subject = match peeled(&clause.subject) {
        syn::Expr::Binary(it)
            if matches!(it.op, BinOp::Eq(_))
                && matches!(peeled(&it.right), syn::Expr::Lit(_) | syn::Expr::Unary(_)) =>
        {
            peeled(&it.left)
        }
        subject => subject,
    };
    match subject {
        syn::Expr::Path(it) => it.path.segments.last().map(|last| last.ident.to_string()),
        _ => None,
    }
}
