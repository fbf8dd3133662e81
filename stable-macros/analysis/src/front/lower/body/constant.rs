//! Visible constants and array sizes. A user's `const` is the float that it holds, so its value is
//! worked out here with Rust's own roundings.

use super::operator::integer_operator;
use super::path::exact_float;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::types::infer::{Kind, held};
use crate::front::lower::{Lowerer, NodeKey, Result, Value, build};
use crate::front::names::resolve::{self, Context, Resolved, Space};
use crate::front::names::scope::{Meaning, segments};
use crate::ir::program::{Expr, ExprKind, IntType, Size, Stmt, SymbolId, Type};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::{Binary, Unary};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::rc::Rc;
use syn::Item;

/// The most parts of a constant that generated code spells out at each use.
const MAX_COPIED: usize = 512;

/// A constant's definition, its type and its generic arguments.
pub type Key<'a> = (NodeKey<'a>, Type, Vec<Type>);

impl<'a> Lowerer<'a> {
    /// The value of a constant defined in `home`; a symbol with `tokens`, which name it in generated
    /// code, if it cannot be worked out or is a large table.
    pub fn visible_constant(
        &mut self,
        ty: Option<&'a syn::Type>,
        value: &'a syn::Expr,
        home: &Rc<Context<'a>>,
        tokens: Option<TokenStream>,
        site: &Site,
    ) -> Result<Expr> {
        let ty = match ty {
            Some(ty) => self.ty(ty, home)?,
            None => self.open(site, 0, Kind::Any),
        };
        let walk = |this: &mut Self| this.enclosed(|this| this.expr_as(value, &ty));
        if self.is_rehearsal {
            if self.instances.rehearsed.insert(NodeKey::of(value)) {
                // What cannot be lowered is a symbol.
                let _ = self.in_frame(home, walk);
            }
            return Ok(build::node(ExprKind::Symbol(SymbolId(0)), &ty, site));
        }
        if self.instances.active.contains(&NodeKey::of(value)) {
            refuse!(site.span, "`{}` is defined in terms of itself", site.text);
        }
        let key = (
            NodeKey::of(value),
            ty.clone(),
            home.generics.iter().map(|it| self.types.resolved(&it.ty)).collect(),
        );
        if !self.instances.constants.iter().any(|(other, _)| *other == key) {
            let counts = (
                self.output.program.functions.len(),
                self.instances.functions.len(),
                self.output.program.symbols.len(),
            );
            let lowered =
                self.walk_twice(NodeKey::of(value), home, std::slice::from_ref(&ty), walk);
            self.is_rehearsal = false;
            let folded = lowered.ok().and_then(|it| {
                Folder { program: &self.output.program, known: Vec::new() }.fold(&it)
            });
            // Nothing that only the definition mentions stays in the program.
            self.output.program.functions.truncate(counts.0);
            self.instances.functions.truncate(counts.1);
            self.output.program.symbols.truncate(counts.2);
            self.instances.constants.push((key.clone(), folded));
        }
        let folded = self.instances.constants.iter().find(|(other, _)| *other == key);
        let (mut parts, is_generated) = (0, home.scope.is_excerpt);
        let mut is_large = |_: &Expr| {
            parts += 1;
            is_generated && parts > MAX_COPIED
        };
        Ok(match (folded.and_then(|it| it.1.as_ref()), tokens) {
            (Some(folded), tokens) if tokens.is_none() || !folded.any(&mut is_large) => {
                Expr { site: site.clone(), ..folded.clone() }
            }
            (_, Some(tokens)) => self.symbol_value(with_local_items(tokens, home), ty, site),
            (_, None) => refuse!(
                site.span,
                "the analysis cannot work out `{}`, which is private to another module; make it `pub(crate)`",
                site.text
            ),
        })
    }

    /// `const { .. }`.
    pub fn constant_block(&mut self, it: &'a syn::ExprConst, site: &Site) -> Result<Value<'a>> {
        let [syn::Stmt::Expr(value, None)] = &it.block.stmts[..] else {
            refuse!(site.span, "the analysis follows a `const` block only if it is one expression");
        };
        let home = self.frame.context.clone();
        self.visible_constant(None, value, &home, Some(it.to_token_stream()), site).map(Value::from)
    }

    /// The length of an array type.
    pub fn size(&mut self, size: &'a syn::Expr, context: &Rc<Context<'a>>) -> Result<Size> {
        let site = self.site(size);
        let known = self.descend(site.span, |this| {
            Ok(match peeled(size) {
                syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(it), .. }) => {
                    Some(Size::Known(it.base10_parse()?))
                }
                syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(it), .. }) => {
                    Some(Size::Known(it.value.into()))
                }
                syn::Expr::Unary(_) => refuse!(
                    site.span,
                    "the analysis does not follow a negative const argument; pass it as a parameter"
                ),
                syn::Expr::Path(it) if it.qself.is_none() => {
                    Some(this.path_size(&it.path, context)?)
                }
                syn::Expr::Infer(_) => held(&this.open(&site, 0, Kind::Any)),
                syn::Expr::Block(it) if let [syn::Stmt::Expr(only, None)] = &it.block.stmts[..] => {
                    Some(this.size(only, context)?)
                }
                syn::Expr::Binary(it) => {
                    match (
                        integer_operator(&it.op),
                        this.size(&it.left, context)?,
                        this.size(&it.right, context)?,
                    ) {
                        (Some(op), Size::Known(a), Size::Known(b)) => {
                            let value = op.evaluate(a as i128, b as i128, IntType::Usize.range());
                            value.and_then(|value| value.try_into().ok()).map(Size::Known)
                        }
                        _ => None,
                    }
                }
                _ => None,
            })
        })?;
        Ok(known.unwrap_or_else(|| self.outside_size(size.to_token_stream(), &site, context)))
    }

    pub fn path_size(&mut self, path: &'a syn::Path, context: &Rc<Context<'a>>) -> Result<Size> {
        let names = segments(path);
        if let Some(size) = context.generic(&names[0]).and_then(|argument| held(&argument.ty)) {
            return Ok(self.types.resolved_size(size));
        }
        let tokens = match context.resolve(&names, Space::Value) {
            Resolved::Item(Item::Const(it), home) => return self.size(&it.expr, &home),
            Resolved::Outside(full) => resolve::tokens(&full),
            _ => path.to_token_stream(),
        };
        let site = self.site_of(path);
        Ok(self.outside_size(tokens, &site, context))
    }

    fn outside_size(&mut self, tokens: TokenStream, site: &Site, context: &Context<'a>) -> Size {
        if let Some(earlier) = self.types.outside.insert(context.key(&tokens), Type::USIZE) {
            self.types.unify(&earlier, &Type::USIZE);
        }
        Size::Symbol(self.symbol(tokens, Type::USIZE, site, &context.fetched))
    }
}

/// `tokens` in a block with the items of the function's body that it may need.
pub fn with_local_items(tokens: TokenStream, home: &Context) -> TokenStream {
    home.blocks.iter().rev().fold(tokens, |inner, block| {
        let declarations =
            block.names.iter().flat_map(|(name, all)| all.iter().map(move |it| (name, it)));
        let items = declarations.map(|(name, it)| match &it.meaning {
            Meaning::Item(item) => quote!(#[allow(unused)] #item),
            Meaning::Import(path) => {
                let name: TokenStream = name.parse().unwrap_or_default();
                quote!(#[allow(unused)] use #(#path)::* as #name;)
            }
        });
        let globs = block.globs.iter().map(|path| resolve::tokens(path));
        quote!({ #(#items)* #(#[allow(unused)] use #globs::*;)* #inner })
    })
}

/// Works out constant expressions.
struct Folder<'p> {
    program: &'p crate::ir::program::Program,
    known: Vec<(crate::ir::program::LocalId, Expr)>,
}

impl Folder<'_> {
    /// `expr` as literals and aggregates of them.
    fn fold(&mut self, expr: &Expr) -> Option<Expr> {
        let Expr { kind, ty, site } = expr;
        Some(match kind {
            ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Wrap(_, None) => expr.clone(),
            ExprKind::Local(id) => self.known.iter().rfind(|it| it.0 == *id)?.1.clone(),
            ExprKind::Aggregate(parts) => {
                build::node(ExprKind::Aggregate(self.fold_all(parts)?), ty, site)
            }
            ExprKind::Wrap(variant, Some(value)) => {
                build::wrap(*variant, self.fold(value)?, ty, site)
            }
            ExprKind::Field(base, position) => self.part(base, *position)?,
            ExprKind::Index(base, at) => {
                let ExprKind::Int(at) = self.fold(at)?.kind else { return None };
                self.part(base, at.try_into().ok()?)?
            }
            ExprKind::Integer(op, a, b) => {
                Some(build::integer(*op, self.fold(a)?, self.fold(b)?, site)).filter(is_integer)?
            }
            ExprKind::Cast(operand) => match build::cast(self.fold(operand)?, ty, site) {
                Expr { kind: ExprKind::Cast(_), .. } => return None,
                cast => self.fold(&cast)?,
            },
            ExprKind::Block(None, statements, value) => {
                for statement in statements {
                    let Stmt::Let(id, Some(value)) = statement else { return None };
                    let value = self.fold(value)?;
                    self.known.push((*id, value));
                }
                self.fold(value)?
            }
            ExprKind::Call(id, arguments) => {
                let callee = Some(self.program.function(*id)).filter(|it| !it.is_recursive)?;
                let known = callee
                    .parameters
                    .iter()
                    .map(|it| it.local)
                    .zip(self.fold_all(arguments)?)
                    .collect();
                // One level is enough for constructors, and keeps the work linear.
                let is_leaf = !callee.body.any(&mut |part| matches!(part.kind, ExprKind::Call(..)));
                Folder { program: self.program, known }.fold(is_leaf.then_some(&callee.body)?)?
            }
            _ => {
                let mut operands = Vec::new();
                expr.each_child(&mut |child| operands.push(self.fold(child)));
                let operands: Vec<_> = operands.into_iter().collect::<Option<_>>()?;
                let [single, double] =
                    [Format::F32, Format::F64].map(|generic| float(expr, &operands, generic));
                exact_float(single?, double?, ty, site)
            }
        })
    }

    fn fold_all(&mut self, parts: &[Expr]) -> Option<Vec<Expr>> {
        parts.iter().map(|part| self.fold(part)).collect()
    }

    fn part(&mut self, whole: &Expr, position: usize) -> Option<Expr> {
        let ExprKind::Aggregate(parts) = self.fold(whole)?.kind else { return None };
        parts.into_iter().nth(position)
    }
}

fn is_integer(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Int(_))
}

/// The float that `expr` gives on these literal operands. One `f64` operation on `f32`s, rounded to
/// `f32`, is the `f32` operation, since 53 ≥ 2·24 + 2.
fn float(expr: &Expr, operands: &[Expr], generic: Format) -> Option<f64> {
    let Type::Float(ty) = expr.ty else { return None };
    let operand = |at: usize| float(&operands[at], &[], generic);
    let value = match &expr.kind {
        ExprKind::Float(literal) => literal.constant(ty.format(generic)).rounded,
        ExprKind::Unary(Unary::Neg, _) => -operand(0)?,
        ExprKind::Unary(Unary::Abs, _) => operand(0)?.abs(),
        ExprKind::Unary(Unary::Recip, _) => operand(0)?.recip(),
        ExprKind::Unary(Unary::Convert, _) => operand(0)?,
        ExprKind::Binary(Binary::Add, ..) => operand(0)? + operand(1)?,
        ExprKind::Binary(Binary::Sub, ..) => operand(0)? - operand(1)?,
        ExprKind::Binary(Binary::Mul, ..) => operand(0)? * operand(1)?,
        ExprKind::Binary(Binary::Div, ..) => operand(0)? / operand(1)?,
        _ => return None,
    };
    Some(ty.format(generic).round(value))
}
