//! `if`, `match` and `let`.

use super::control::Purpose;
use crate::front::lower::emit::text::{self, peeled};
use crate::front::lower::types::written::passing;
use crate::front::lower::{Kind, Lowerer, Result, Value, build};
use crate::front::names::resolve::is_capitalised;
use crate::ir::program::{Expr, ExprKind, Stmt, Type};
use crate::ir::site::Site;
use syn::{BinOp, Pat, visit::Visit};

/// Whether an expression from [`Lowerer::enclosed`] has to be evaluated where it stands.
pub fn has_effects(expr: &Expr) -> bool {
    use ExprKind::*;
    expr.any(&mut |part| {
        matches!(part.kind, Block(..) | Break(..) | Return(_) | Panic | Call(..) | Unseen(..))
    })
}

/// The parts of a condition that has a `let`, or else the whole.
pub fn conjuncts(condition: &syn::Expr) -> Vec<&syn::Expr> {
    let (mut parts, mut rest) = (Vec::new(), peeled(condition));
    while let syn::Expr::Binary(syn::ExprBinary { left, op: BinOp::And(_), right, .. }) = rest {
        parts.push(peeled(right));
        rest = peeled(left);
    }
    parts.push(rest);
    parts.reverse();
    if parts.iter().any(|part| matches!(part, syn::Expr::Let(_))) {
        parts
    } else {
        vec![peeled(condition)]
    }
}

/// Whether a pattern declares a variable.
fn binds_names(pattern: &Pat) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_pat_ident(&mut self, it: &syn::PatIdent) {
            self.0 |= !is_capitalised(&it.ident);
        }
    }
    let mut search = Search(false);
    search.visit_pat(pattern);
    search.0
}

/// Emits the statements of one branch, and gives its value.
pub type Arm<'w, 'a> = &'w mut dyn FnMut(&mut Lowerer<'a>) -> Result<Value<'a>>;

impl<'a> Lowerer<'a> {
    /// `if condition { then } else { otherwise }`.
    pub fn choose(
        &mut self,
        condition: Expr,
        then: Arm<'_, 'a>,
        otherwise: Arm<'_, 'a>,
        site: &Site,
    ) -> Result<Expr> {
        let ty = self.types.local(Kind::Any);
        let then = self.arm(then, &ty)?;
        let otherwise = self.arm(otherwise, &ty)?;
        Ok(self.join(condition, then, otherwise, site))
    }

    fn arm(&mut self, arm: Arm<'_, 'a>, ty: &Type) -> Result<Expr> {
        self.enclosed(|this| {
            let value = arm(this)?;
            this.store_as(value, ty)
        })
    }

    fn join(&mut self, condition: Expr, then: Expr, otherwise: Expr, site: &Site) -> Expr {
        let ty = self.types.resolved(if then.ty == Type::Never { &otherwise.ty } else { &then.ty });
        let has_effects = has_effects(&then) || has_effects(&otherwise);
        let chosen = match condition.kind {
            ExprKind::Bool(true) if then.ty == ty => then,
            _ => build::node(ExprKind::If([condition, then, otherwise].into()), &ty, site),
        };
        if has_effects { self.perform(chosen) } else { chosen }
    }

    /// `if condition { then }`.
    pub fn when<T>(
        &mut self,
        condition: Expr,
        site: &Site,
        then: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<()> {
        let (statements, _) = self.apart(then)?;
        let then = self.close_block(statements, build::unit(site));
        self.join(condition, then, build::unit(site), site);
        Ok(())
    }

    /// Goes on only if `conjunct` holds, with its bindings; `otherwise` must leave.
    pub fn require(
        &mut self,
        conjunct: &'a syn::Expr,
        otherwise: &mut dyn FnMut(&mut Self) -> Result<Expr>,
    ) -> Result<()> {
        let (holds, binding) = self.test(conjunct)?;
        let site = holds.site.clone();
        self.when(build::not(holds, &site), &site, otherwise)?;
        binding.map_or(Ok(()), |(pattern, subject)| self.bind(pattern, subject))
    }

    /// A condition, and for a `let` what to bind if it holds.
    fn test(&mut self, conjunct: &'a syn::Expr) -> Result<(Expr, Option<(&'a Pat, Value<'a>)>)> {
        let syn::Expr::Let(it) = conjunct else {
            return Ok((self.expr_as(conjunct, &Type::Bool)?, None));
        };
        let subject = self.value(&it.expr)?;
        let subject = self.subject(subject);
        Ok((self.matches(&it.pat, &subject)?, Some((&it.pat, subject))))
    }

    pub fn conditional(&mut self, it: &'a syn::ExprIf, site: &Site) -> Result<Value<'a>> {
        let otherwise = it.else_branch.as_ref().map(|(_, branch)| &**branch);
        let [only] = conjuncts(&it.cond)[..] else {
            return self.let_chain(it, otherwise, site);
        };
        let (holds, binding) = self.test(only)?;
        let mut then = |this: &mut Self| {
            if let Some((pattern, subject)) = binding.clone() {
                this.bind(pattern, subject)?;
            }
            this.block(&it.then_branch)
        };
        self.choose(holds, &mut then, &mut |this| this.value_or_unit(otherwise, site), site)
            .map(Value::from)
    }

    /// `'done: { 'failed: { require each; break 'done then } otherwise }`.
    fn let_chain(
        &mut self,
        it: &'a syn::ExprIf,
        otherwise: Option<&'a syn::Expr>,
        site: &Site,
    ) -> Result<Value<'a>> {
        self.leavable(Purpose::Found, &None, site, |this, done| {
            this.leavable(Purpose::Stop, &None, site, |this, failed| {
                for conjunct in conjuncts(&it.cond) {
                    this.require(conjunct, &mut |this| {
                        this.leave(failed, build::unit(site).into(), site)
                    })?;
                }
                let value = this.block(&it.then_branch)?;
                this.leave(done, value, site).map(Value::from)
            })?;
            this.value_or_unit(otherwise, site)
        })
    }

    pub fn matching(&mut self, it: &'a syn::ExprMatch, site: &Site) -> Result<Expr> {
        let subject = self.value(&it.expr)?;
        let subject = self.subject(subject);
        let value = self.arms(&it.arms, &subject, site)?;
        self.store(value)
    }

    fn arms(
        &mut self,
        arms: &'a [syn::Arm],
        subject: &Value<'a>,
        site: &Site,
    ) -> Result<Value<'a>> {
        let Some((arm, rest)) = arms.split_first() else {
            return Ok(self.perform(build::unreachable(site)).into());
        };
        let cases = match &arm.pat {
            Pat::Or(it) if binds_names(&arm.pat) => it.cases.iter().collect(),
            pattern => vec![pattern],
        };
        self.cases(&cases, &arm.body, rest, subject, site)
    }

    /// An arm for each of `cases`, all with this `body`, and then the `rest`.
    fn cases(
        &mut self,
        cases: &[&'a Pat],
        body: &'a syn::Expr,
        rest: &'a [syn::Arm],
        subject: &Value<'a>,
        site: &Site,
    ) -> Result<Value<'a>> {
        let [pattern, others @ ..] = cases else { return self.arms(rest, subject, site) };
        let mut holds = self.matches(pattern, subject)?;
        if others.is_empty() && rest.is_empty() {
            // The compiler checks that the arms leave nothing out.
            holds = build::boolean(true, site);
        }
        let mut then = |this: &mut Self| {
            this.bind(pattern, subject.clone())?;
            this.value(body)
        };
        let mut otherwise = |this: &mut Self| {
            this.descend(site.span, |this| this.cases(others, body, rest, subject, site))
        };
        self.choose(holds, &mut then, &mut otherwise, site).map(Value::from)
    }

    /// A `let` statement. The result never finishes if its value does not.
    pub fn declaration(&mut self, local: &'a syn::Local) -> Result<Expr> {
        let site = self.token_site(local.let_token.span, "let");
        let Some(init) = &local.init else {
            self.declare_later(&local.pat, None)?;
            return Ok(build::unit(&site));
        };
        let mut value = self.value(&init.expr)?;
        if value.is_never() {
            return self.read(value);
        }
        if let Some((_, otherwise)) = &init.diverge {
            value = self.subject(value);
            let holds = self.matches(&local.pat, &value)?;
            self.when(build::not(holds, &site), &site, |this| this.value(otherwise))?;
        }
        self.bind(&local.pat, value)?;
        Ok(build::unit(&site))
    }

    /// `let x;`.
    fn declare_later(&mut self, pattern: &'a Pat, ty: Option<Type>) -> Result<()> {
        match (pattern, ty) {
            (Pat::Type(it), _) => {
                let ty = self.local_type(passing(&it.ty).1)?;
                self.declare_later(&it.pat, Some(ty))?;
            }
            (Pat::Ident(it), ty) => {
                let ty = ty.unwrap_or_else(|| self.open_at(it, Kind::Any));
                let site = self.site_of(&it.ident);
                let (id, variable) = self.variable(Some(&it.ident), &ty, true, &site);
                self.emit(Stmt::Let(id, None));
                self.frame.names.bind(&it.ident, variable.into());
            }
            (Pat::Tuple(it), ty) => {
                for (at, part) in it.elems.iter().enumerate() {
                    let ty = if let Some(Type::Tuple(types)) = &ty {
                        types.get(at).cloned()
                    } else {
                        None
                    };
                    self.declare_later(part, ty)?;
                }
            }
            _ => refuse!(text::of_tokens(pattern).span, "give this pattern its value in the `let`"),
        }
        Ok(())
    }
}
