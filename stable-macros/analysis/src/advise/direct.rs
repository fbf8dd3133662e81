//! Changes that the source alone suggests, at any length: a clamp, or a wider integer.

use super::print::Code;
use super::source::{binder, enclosing, target, written};
use super::{Edit, Failure, Rewrite, Subject, paste::best_of};
use crate::front::lower::{Sites, peeled};
use crate::ir::graph::TrapKind;
use crate::ir::program::{Expr, ExprKind, Passing, Stmt};
use crate::ir::site::Site;
use crate::math::op::Comparison;
use crate::math::precedence::Binding;
use quote::ToTokens;
use stable_runtime::Check;
use syn::BinOp;

/// Such a change that passes.
pub(super) fn rewrite(subject: Subject, failure: Failure) -> Option<Rewrite> {
    let (name, edits) = match failure.check {
        Check::NotFinite => ("clamping", Vec::from_iter(clamp_argument(subject, failure))),
        Check::WrongBranch => ("clamping", clamp_asserted(subject)),
        Check::IntegerOverflow => ("a wider integer", widen(subject, failure)?),
        _ => return None,
    };
    best_of(subject, failure, edits.into_iter().map(|edit| (name, edit)))
}

fn edit(site: &Site, code: String) -> Edit {
    Edit { replaces: Some(site.clone()), code }
}

/// Keeps the guilty function's argument where the function is defined.
fn clamp_argument(subject: Subject, failure: Failure) -> Option<Edit> {
    let site = &failure.graph.nodes[failure.node].site;
    let syn::Expr::MethodCall(call) = target(subject.source.body, site)? else { return None };
    let clamp = match &call.method.to_string()[..] {
        "asin" | "acos" => "clamp(-1.0, 1.0)",
        "sqrt" => "max(0.0)",
        "acosh" => "max(1.0)",
        _ => return None,
    };
    Some(edit(site, format!("{}.{clamp}.{}()", written(&call.receiver), call.method)))
}

/// Keeps a variable within a bound that the next statement asserts of it.
fn clamp_asserted(subject: Subject) -> Vec<Edit> {
    let ExprKind::Block(_, statements, _) = &subject.program.entry().body.kind else {
        return Vec::new();
    };
    let clamp = |pair: &[Stmt]| {
        let [Stmt::Let(local, Some(value)), Stmt::Assert { condition, .. }] = pair else {
            return None;
        };
        let is_own = |side: &Expr| matches!(side.kind, ExprKind::Local(it) if it == *local);
        let (mut pending, mut ends) = (vec![condition], [None; 2]);
        while let Some(condition) = pending.pop() {
            match &condition.kind {
                ExprKind::And(a, b) => pending.extend([&**a, &**b]),
                ExprKind::Compare(op @ (Comparison::Ge | Comparison::Le), a, b)
                    if is_own(a) != is_own(b) =>
                {
                    let is_upper = (*op == Comparison::Le) == is_own(a);
                    ends[usize::from(is_upper)] = Some(&if is_own(a) { b } else { a }.site.text);
                }
                _ => {}
            }
        }
        let call = match ends {
            [Some(low), Some(high)] => format!("clamp({low}, {high})"),
            [Some(low), None] => format!("max({low})"),
            [_, high] => format!("min({})", high?),
        };
        let old = target(subject.source.body, &value.site)?;
        Some(edit(&value.site, format!("{}.{call}", code(old).bound(Binding::Postfix))))
    };
    statements.windows(2).filter_map(clamp).collect()
}

fn code(expr: &syn::Expr) -> Code {
    let binding = match expr {
        syn::Expr::Binary(_) | syn::Expr::Cast(_) => Binding::Loose,
        syn::Expr::Unary(_) => Binding::Prefix,
        _ => Binding::Postfix,
    };
    Code::new(written(expr), binding)
}

/// Does the integer arithmetic around the overflow in a wider type, or in the float that it becomes.
fn widen(subject: Subject, failure: Failure) -> Option<Vec<Edit>> {
    let mut values = vec![0.0; failure.graph.nodes.len()];
    failure.graph.evaluate(failure.inputs, &mut values);
    let trap = failure.graph.traps.iter().find(|trap| values[trap.holds] == 0.0)?;
    let TrapKind::Overflow(old, _) = trap.kind else { return None };
    let mut path = enclosing(subject.source.body, &trap.site);
    let mut whole = path.pop()?;
    while let Some(outer) = path.pop_if(|outer| is_arithmetic(outer)) {
        whole = outer;
    }
    let (whole, body) = (peeled(whole), &subject.program.entry().body);
    let site = |expr| find(body, &Sites::abridged().of(expr).text);
    let (least, greatest) = old.range();
    let wider = match (least < 0, greatest > u32::MAX.into()) {
        (true, false) => "i64",
        (false, false) => "u64",
        (true, true) => "i128",
        (false, true) => "u128",
    };
    let change =
        |old, ty: &str| Some(edit(site(old)?, widened(subject, &trap.site, whole, ty)?.text));
    let mut edits = Vec::from_iter(change(whole, wider));
    if let Some(cast @ syn::Expr::Cast(to)) = path.pop() {
        edits.extend(change(cast, &to.ty.to_token_stream().to_string()));
    }
    Some(edits)
}

/// The site of the outermost expression inside `expr` that is written as `text`.
fn find<'e>(expr: &'e Expr, text: &str) -> Option<&'e Site> {
    let mut found = (*expr.site.text == *text).then_some(&expr.site);
    expr.each_child(&mut |child| found = found.or_else(|| find(child, text)));
    found
}

fn is_arithmetic(expr: &syn::Expr) -> bool {
    use BinOp::{Add, Div, Mul, Rem, Sub};
    match expr {
        syn::Expr::Binary(it) => matches!(it.op, Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_)),
        syn::Expr::MethodCall(it) => it.method == "pow",
        syn::Expr::Paren(_) => true,
        _ => false,
    }
}

/// The integer `expr`, which is at or near `site`, with each operand converted to `ty` first.
fn widened(subject: Subject, site: &Site, expr: &syn::Expr, ty: &str) -> Option<Code> {
    let (part, is_float) = (|expr| widened(subject, site, expr, ty), ty.starts_with('f'));
    let text = match expr {
        syn::Expr::Paren(it) => format!("({})", part(&it.expr)?.text),
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(it), .. }) => {
            format!("{}{}", it.base10_digits(), if is_float { ".0" } else { "" })
        }
        syn::Expr::Binary(it) if is_arithmetic(expr) => {
            (!is_float || !matches!(it.op, BinOp::Div(_) | BinOp::Rem(_))).then_some(())?;
            let (left, right) = (part(&it.left)?.text, part(&it.right)?.text);
            return Some(Code::new(
                format!("{left} {} {right}", it.op.to_token_stream()),
                Binding::Sum,
            ));
        }
        syn::Expr::MethodCall(it) if it.method == "pow" && !is_float => {
            let base = part(&it.receiver)?.bound(Binding::Postfix);
            format!("{base}.pow({})", written(it.args.first()?))
        }
        syn::Expr::MethodCall(it) if it.method == "sum" || it.method == "product" => {
            let pattern = match &*it.receiver {
                syn::Expr::MethodCall(source) if source.method == "iter" => "&k",
                syn::Expr::MethodCall(source) if source.method != "map" => return None,
                _ => "k",
            };
            format!("{}.map(|{pattern}| k as {ty}).{}::<{ty}>()", written(&it.receiver), it.method)
        }
        _ if may_be_reference(subject, site, &written(expr)) => return None,
        _ => {
            return Some(Code::new(
                format!("{} as {ty}", code(expr).bound(Binding::Prefix)),
                Binding::Loose,
            ));
        }
    };
    Some(Code::new(text, Binding::Postfix))
}

/// Whether `name` may be a reference at `site`. `as` does not take one.
fn may_be_reference(subject: Subject, site: &Site, name: &str) -> bool {
    let entry = subject.program.entry();
    let is_copied = |pattern: &dyn ToTokens| {
        pattern.to_token_stream().to_string().contains(&format!("& {name}"))
    };
    match binder(subject.source.body, site, name) {
        Some(syn::Expr::ForLoop(it)) => {
            !matches!(*it.expr, syn::Expr::Range(_)) && !is_copied(&it.pat)
        }
        Some(syn::Expr::Closure(it)) => !is_copied(&it.inputs),
        _ => entry.parameters.iter().any(|it| {
            it.passing != Passing::Value && entry.locals[it.local.0].name.as_deref() == Some(name)
        }),
    }
}
