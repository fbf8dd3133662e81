//! Blocks, loops and the ways out of them.

use crate::front::lower::library::iterator::Iter;
use crate::front::lower::{Blame, Kind, Lowerer, Result, Value, build, text};
use crate::front::names::resolve::Context;
use crate::front::names::scope::Namespace;
use crate::ir::program::{Expr, ExprKind, Label, Stmt, Type};
use crate::ir::site::Site;
use proc_macro2::Span;
use std::rc::Rc;
use syn::{
    Item, Lifetime,
    visit::{self, Visit},
};

/// A block that can be left early.
pub struct Exit {
    purpose: Purpose,
    name: Option<String>,
    label: Label,
    ty: Type,
    is_used: bool,
}

/// What leaves a block.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Break,
    Continue,
    /// `break` with the block's label.
    Block,
    /// `return` and `?` in a closure.
    Return,
    /// The lowering itself, with the value of an `if` or a search.
    Found,
    /// The lowering itself, with no value.
    Stop,
}

impl<'a> Lowerer<'a> {
    pub fn block(&mut self, block: &'a syn::Block) -> Result<Value<'a>> {
        self.scoped(|this| {
            this.declare_items(block)?;
            for (at, statement) in block.stmts.iter().enumerate() {
                let (value, is_tail) = this.statement(statement)?;
                if value.is_never() || is_tail && at + 1 == block.stmts.len() {
                    return Ok(value);
                }
                this.discard(value);
            }
            Ok(build::unit(&this.token_site(block.brace_token.span.close(), "()")).into())
        })
    }

    /// The value of a statement, and whether it has no semicolon.
    fn statement(&mut self, statement: &'a syn::Stmt) -> Result<(Value<'a>, bool)> {
        match statement {
            syn::Stmt::Expr(expr, semicolon) => Ok((self.value(expr)?, semicolon.is_none())),
            syn::Stmt::Local(local) => Ok((self.declaration(local)?.into(), false)),
            syn::Stmt::Macro(it) => {
                let site = self.invocation_site(&it.mac);
                let value = self.descend(site.span, |this| this.invocation(&it.mac, &site))?;
                Ok((value, it.semi_token.is_none()))
            }
            syn::Stmt::Item(_) => {
                Ok((build::unit(&self.token_site(Span::call_site(), "()")).into(), false))
            }
        }
    }

    /// Drops a value, but keeps what may panic or leave a callee's domain.
    pub fn discard(&mut self, value: Value<'a>) {
        if let Value::Expr(expr) = value
            && expr.any(&mut |part| matches!(part.kind, ExprKind::Call(..) | ExprKind::Payload(..)))
        {
            self.emit(Stmt::Expr(expr));
        }
    }

    /// Brings the items of a block into scope.
    pub fn declare_items(&mut self, block: &'a syn::Block) -> Result<()> {
        let mut namespace = Namespace::default();
        for statement in &block.stmts {
            match statement {
                syn::Stmt::Item(
                    item @ (Item::Impl(_) | Item::Macro(_) | Item::Mod(_) | Item::Trait(_)),
                ) => refuse!(
                    text::of_tokens(item).span,
                    "the analysis does not follow this kind of item inside a function; move it outside"
                ),
                syn::Stmt::Item(item) => namespace.extend([item]),
                _ => {}
            }
        }
        let context = &self.frame.context;
        if let Some([.., last]) =
            namespace.globs.iter().find(|it| !context.knows_glob(it)).map(Vec::as_slice)
        {
            refuse!(
                last.span(),
                "the analysis cannot see what `{last}::*` brings in; name each import"
            );
        }
        if !namespace.names.is_empty() || !namespace.globs.is_empty() {
            namespace.names.keys().for_each(|name| self.frame.names.hide(name));
            let blocks = [&context.blocks[..], &[Rc::new(namespace)]].concat();
            self.frame.context = Rc::new(Context { blocks, ..(**context).clone() });
        }
        Ok(())
    }

    pub fn block_expression(&mut self, it: &'a syn::ExprBlock, site: &Site) -> Result<Value<'a>> {
        match &it.label {
            None => self.block(&it.block),
            label => self.leavable(Purpose::Block, label, site, |this, _| this.block(&it.block)),
        }
    }

    /// Runs `walk` in a block that it can leave by the number that it is given.
    pub fn leavable(
        &mut self,
        purpose: Purpose,
        name: &Option<syn::Label>,
        site: &Site,
        walk: impl FnOnce(&mut Self, usize) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        let (label, exit) = (Label(self.frame.labels), self.frame.exits.len());
        let ty = self.open(site, 16 + purpose as usize, Kind::Any);
        let name = name.as_ref().map(|it| it.name.ident.to_string());
        self.frame.labels += 1;
        self.frame.exits.push(Exit { purpose, name, label, ty: ty.clone(), is_used: false });
        let (statements, value) = self.apart(|this| {
            let value = walk(this, exit)?;
            Ok(if this.frame.exits[exit].is_used {
                this.store_as(value, &ty)?.into()
            } else {
                value
            })
        })?;
        match (self.frame.exits.pop(), value) {
            (Some(Exit { is_used: true, .. }), Value::Expr(value)) => {
                let (statements, value) = match self.close_block(statements, value) {
                    Expr { kind: ExprKind::Block(None, statements, value), .. } => {
                        (statements, value)
                    }
                    value => (Vec::new(), value.into()),
                };
                let block = build::node(
                    ExprKind::Block(Some(label), statements, value),
                    &self.types.resolved(&ty),
                    site,
                );
                Ok(self.perform(block).into())
            }
            (_, value) => {
                self.frame.statements.extend(statements);
                Ok(value)
            }
        }
    }

    /// Leaves the block of this number.
    pub fn leave(&mut self, exit: usize, value: Value<'a>, site: &Site) -> Result<Expr> {
        self.frame.exits[exit].is_used = true;
        let value = self.store_as(value, &self.frame.exits[exit].ty.clone())?;
        let label = self.frame.exits[exit].label;
        Ok(self.perform(build::node(ExprKind::Break(label, value.into()), &Type::Never, site)))
    }

    fn enclosing(
        &self,
        purposes: &[Purpose],
        name: Option<&Lifetime>,
        site: &Site,
    ) -> Result<usize> {
        let is_it = |exit: &Exit| match name {
            Some(name) => {
                purposes.contains(&exit.purpose)
                    && exit.name.as_ref().is_some_and(|it| name.ident == it)
            }
            None => exit.purpose == purposes[0],
        };
        let found = self.frame.exits.iter().rposition(is_it);
        found.ok_or_else(|| Blame::error(site.span, "this is not inside a loop"))
    }

    pub fn leave_loop(
        &mut self,
        name: Option<&Lifetime>,
        value: Option<&'a syn::Expr>,
        site: &Site,
    ) -> Result<Expr> {
        let exit = self.enclosing(&[Purpose::Break, Purpose::Block], name, site)?;
        let value = self.value_or_unit(value, site)?;
        self.leave(exit, value, site)
    }

    pub fn next_round(&mut self, name: Option<&Lifetime>, site: &Site) -> Result<Expr> {
        let exit = self.enclosing(&[Purpose::Continue], name, site)?;
        self.leave(exit, build::unit(site).into(), site)
    }

    /// The type that `return` takes here.
    pub fn returned_type(&self) -> Type {
        let closure = self.frame.exits.iter().rfind(|exit| exit.purpose == Purpose::Return);
        closure.map_or(&self.frame.result, |exit| &exit.ty).clone()
    }

    /// `return value`, from the function or from a closure.
    pub fn leave_function(&mut self, value: Value<'a>, site: &Site) -> Result<Expr> {
        if let Some(exit) =
            self.frame.exits.iter().rposition(|exit| exit.purpose == Purpose::Return)
        {
            return self.leave(exit, value, site);
        }
        let value = self.store_as(value, &self.returned_type())?;
        let value = self.handed_back(value)?;
        Ok(self.perform(build::node(ExprKind::Return(value.into()), &Type::Never, site)))
    }

    /// One round of a loop.
    fn round(
        &mut self,
        label: &Option<syn::Label>,
        body: &'a syn::Block,
        site: &Site,
    ) -> Result<()> {
        let value = self.leavable(Purpose::Continue, label, site, |this, _| this.block(body))?;
        self.discard(value);
        Ok(())
    }

    /// `loop`, or `while` with its condition.
    pub fn repeat(
        &mut self,
        label: &Option<syn::Label>,
        condition: Option<&'a syn::Expr>,
        body: &'a syn::Block,
        site: &Site,
    ) -> Result<Value<'a>> {
        self.leavable(Purpose::Break, label, site, |this, exit| {
            let (statements, ()) = this.apart(|this| {
                for conjunct in condition.map(super::branch::conjuncts).unwrap_or_default() {
                    this.require(conjunct, &mut |this| {
                        this.leave(exit, build::unit(site).into(), site)
                    })?;
                }
                this.round(label, body, site)
            })?;
            this.emit(Stmt::Loop(statements));
            Ok(build::unreachable(site).into())
        })
    }

    pub fn for_loop(&mut self, it: &'a syn::ExprForLoop, site: &Site) -> Result<Value<'a>> {
        let source = self.value(&it.expr)?;
        let iterator = self.iterator(source)?;
        self.for_each(&it.label, (&it.pat, &iterator), &it.body, site)
    }

    pub fn while_loop(&mut self, it: &'a syn::ExprWhile, site: &Site) -> Result<Value<'a>> {
        match self.as_for_loop(it) {
            Some((pattern, items)) => self.for_each(&it.label, (pattern, &items), &it.body, site),
            None => self.repeat(&it.label, Some(&it.cond), &it.body, site),
        }
    }

    fn for_each(
        &mut self,
        label: &Option<syn::Label>,
        (pattern, items): (&'a syn::Pat, &Iter<'a>),
        body: &'a syn::Block,
        site: &Site,
    ) -> Result<Value<'a>> {
        self.leavable(Purpose::Break, label, site, |this, _| {
            this.drive(items, site, &mut |this, item| {
                this.bind(pattern, item)?;
                this.round(label, body, site)
            })?;
            Ok(build::unit(site).into())
        })
    }
}

/// Refuses a `#[cfg]` that stands where [`crate::front::load::conditional`] does not decide it.
pub fn check_no_cfg(signature: &syn::Signature, body: &syn::Block) -> Result<()> {
    #[derive(Default)]
    struct Finder<'e> {
        pending: Vec<&'e syn::Expr>,
        found: Option<Span>,
    }
    impl<'e> Visit<'e> for Finder<'e> {
        fn visit_expr(&mut self, expr: &'e syn::Expr) {
            self.pending.push(expr);
        }

        fn visit_attribute(&mut self, attribute: &'e syn::Attribute) {
            let name = attribute.path().get_ident().filter(|name| *name == "cfg");
            self.found = self.found.or(name.map(proc_macro2::Ident::span));
        }
    }
    let mut finder = Finder::default();
    finder.visit_signature(signature);
    finder.visit_block(body);
    while let Some(expr) = finder.pending.pop() {
        visit::visit_expr(&mut finder, expr);
    }
    if let Some(span) = finder.found {
        refuse!(
            span,
            "the analysis cannot tell which way `cfg` goes here; put it on a whole statement or item"
        );
    }
    Ok(())
}
