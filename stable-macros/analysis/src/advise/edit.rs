//! Turns a new form of a function into changes to its source.

use super::general::is_identity;
use super::print::{Code, Printer};
use super::source::{assigned, identifiers, is_dereferenced, target};
use super::terms::{Terms, roots};
use super::{Edit, Subject};
use crate::ir::graph::{Graph, NodeId, Op};
use crate::ir::program::{Expr, ExprKind, Passing, Type};
use crate::ir::site::Site;
use crate::math::op::Binary;
use crate::math::precedence::Binding;
use quote::ToTokens;
use std::collections::BTreeMap;

/// The sets of changes that are proposed for one form, at most.
const PROPOSALS: usize = 4;

/// Writes changes to one function.
pub(super) struct Editor<'a, 's> {
    pub subject: Subject<'a, 's>,
    pub graph: &'a Graph,
    pub terms: &'a Terms,
    /// Whether the graph is the function at its only lengths. If not, a change may mention only
    /// what the expression that it replaces does.
    pub is_whole: bool,
    /// Some inputs of the graph, at which to check such a change.
    pub points: &'a [Vec<f64>],
    /// The relative error of the series in the new form, if it has any.
    pub slack: f64,
}

impl Editor<'_, '_> {
    /// Sets of changes that may make the function return `outputs`, the most local first.
    pub fn of_expressions(&self, outputs: &[NodeId]) -> Vec<Vec<Edit>> {
        let mut levels: Vec<Vec<(NodeId, NodeId)>> = Vec::new();
        let mut pairs: Vec<_> =
            roots(self.graph).into_iter().zip(outputs.iter().copied()).collect();
        loop {
            pairs.retain(|(old, new)| old != new);
            pairs.sort_unstable();
            pairs.dedup();
            if levels.last() == Some(&pairs) {
                break;
            }
            levels.push(pairs.clone());
            pairs =
                pairs.into_iter().flat_map(|(old, new)| self.inner_differences(old, new)).collect();
        }
        levels
            .iter()
            .rev()
            .take(2 * PROPOSALS)
            .filter_map(|pairs| self.edits(pairs))
            .take(PROPOSALS)
            .collect()
    }

    /// The body that returns `outputs`, if the old one does nothing else.
    pub fn of_body(&self, outputs: &[NodeId]) -> Option<Vec<Edit>> {
        let entry = self.subject.program.entry();
        let is_float = |ty: &Type| matches!(ty, Type::Float(_));
        let (open, close) = match &entry.result {
            Type::Tuple(parts) if parts.len() > 1 && parts.iter().all(is_float) => ("(", ")"),
            Type::Array(element, _) if is_float(element) => ("[", "]"),
            Type::Float(_) => ("", ""),
            _ => return None,
        };
        if !self.is_whole || !super::paste::is_pure(self.subject) {
            return None;
        }
        let mut taken = identifiers(self.subject.source.signature.to_token_stream());
        taken.extend(self.graph.inputs.iter().map(|input| (input.name.to_string(), 1)));
        let mut printer = Printer::new(self.terms, self.subject, taken.into_keys().collect());
        printer.names = self.input_names(|_| true);
        let results: Vec<_> = printer
            .share(&outputs[..self.graph.outputs.len()])?
            .into_iter()
            .map(|code| code.text)
            .collect();
        printer.statements.push(format!("{open}{}{close}", results.join(", ")));
        Some(vec![Edit { replaces: None, code: printer.statements.join("\n") }])
    }

    /// The operands in which two nodes differ, if that is all that they differ in.
    fn inner_differences(&self, old: NodeId, new: NodeId) -> Vec<(NodeId, NodeId)> {
        let (before, after) = (self.terms.op(old), self.terms.op(new));
        let mut pairs: Vec<_> =
            before.operands().zip(after.operands()).filter(|(a, b)| a != b).collect();
        pairs.dedup();
        let is_alike = before.map(|_| 0) == after.map(|_| 0) && !pairs.is_empty();
        if is_alike && pairs.iter().all(|&(old, _)| self.terms.size(old) > 0) {
            pairs
        } else {
            vec![(old, new)]
        }
    }

    fn edits(&self, pairs: &[(NodeId, NodeId)]) -> Option<Vec<Edit>> {
        let mut edits: Vec<Edit> = Vec::new();
        for &(old, new) in pairs {
            let site = self.site(old);
            // A loop's body stands for a node in each round.
            if edits
                .iter()
                .any(|edit| edit.replaces.as_ref().is_some_and(|other| other.text == site.text))
            {
                continue;
            }
            let mut taken = identifiers(self.subject.source.signature.to_token_stream());
            taken.extend(identifiers(self.subject.source.body.to_token_stream()));
            let mut printer = Printer::new(self.terms, self.subject, taken.into_keys().collect());
            printer.names = self.names_at(old, site);
            let names = printer.names.clone();
            let code = printer.block(new)?.text;
            if !self.is_whole {
                let entry = self.subject.program.entry();
                let expr = find(&entry.body, &site.text)?;
                is_identity(
                    (entry, self.terms),
                    (expr, old),
                    (&names, new),
                    (self.points, self.slack),
                )?
                .then_some(())?;
            }
            let place = target(self.subject.source.body, site).and_then(assigned);
            let code = place.map_or(code.clone(), |place| format!("{place} = {code}"));
            edits.push(Edit { replaces: Some(site.clone()), code });
        }
        Some(edits)
    }

    /// Where `node` is written in the function itself: a callee's nodes are at the call.
    fn site(&self, node: NodeId) -> &Site {
        let (calls, node) = (&self.graph.calls, &self.graph.nodes[node]);
        let outermost = std::iter::successors(node.call, |&call| calls[call].parent).last();
        outermost.map_or(&node.site, |call| &calls[call].site)
    }

    /// What the expression at `site`, which is `node`, can call other nodes.
    fn names_at(&self, node: NodeId, site: &Site) -> BTreeMap<NodeId, Code> {
        let entry = self.subject.program.entry();
        let mut names = BTreeMap::new();
        if self.is_whole {
            // A name means one thing only if it is neither shadowed nor assigned.
            let is_steady = |name: &str| {
                let mut alike =
                    entry.locals.iter().filter(|local| local.name.as_deref() == Some(name));
                matches!((alike.next(), alike.next()), (Some(local), None) if !local.mutable)
            };
            names = self.input_names(is_steady);
            for (id, other) in self.graph.nodes[..node].iter().enumerate() {
                let name =
                    other.name.as_deref().filter(|name| other.call.is_none() && is_steady(name));
                if let Some(name) =
                    name.filter(|_| self.terms.size(id) > 0 && self.terms.varies(id))
                {
                    names.insert(id, Code::new(name, Binding::Postfix));
                }
            }
        }
        if let Some(expr) = find(&entry.body, &site.text) {
            self.spell(site, expr, node, &mut names);
        }
        names.remove(&node);
        names
    }

    /// The inputs, but for those of parameters that are not `is_visible`.
    fn input_names(&self, is_visible: impl Fn(&str) -> bool) -> BTreeMap<NodeId, Code> {
        let entry = self.subject.program.entry();
        let name = |input: &crate::ir::graph::Input| {
            let Some(index) = input.parameter else {
                return Some(Code::new(&*input.name, Binding::Postfix));
            };
            let whole = &self.graph.parameters[index].name;
            let is_reference =
                entry.parameters[index].passing != Passing::Value && input.name == *whole;
            is_visible(whole).then(|| Code::parameter(&input.name, is_reference))
        };
        self.graph.inputs.iter().filter_map(|input| Some((input.node, name(input)?))).collect()
    }

    /// Adds the names that `expr`, which is `node` and a part of `site`, has for the values that it
    /// computes with.
    fn spell(&self, site: &Site, expr: &Expr, node: NodeId, names: &mut BTreeMap<NodeId, Code>) {
        match (&expr.kind, self.terms.op(node)) {
            (ExprKind::Unary(op, inner), Op::Unary(other, a)) if *op == other => {
                self.spell(site, inner, a, names)
            }
            (ExprKind::Binary(op, left, right), Op::Binary(other, a, b)) if *op == other => {
                self.spell(site, left, a, names);
                if other != Binary::Powi {
                    self.spell(site, right, b, names);
                }
            }
            (ExprKind::MulAdd(parts), op @ Op::MulAdd(..)) => {
                for (part, node) in parts.iter().zip(op.operands()) {
                    self.spell(site, part, node, names);
                }
            }
            _ if expr.is_place() && (self.terms.varies(node) || !self.is_whole) => {
                names.extend(self.as_written(site, expr).map(|code| (node, code)));
            }
            // What comes of a loop or a length cannot be spelt out.
            (
                ExprKind::Block(..)
                | ExprKind::Call(..)
                | ExprKind::Catalogue(..)
                | ExprKind::Cast(_),
                _,
            ) if !self.is_whole && !matches!(self.terms.op(node), Op::Input(_)) => {
                names.extend(self.as_written(site, expr).map(|code| (node, code)));
            }
            _ => {}
        }
    }

    /// `expr`, a part of `site`, as the source writes it, if it does.
    fn as_written(&self, site: &Site, expr: &Expr) -> Option<Code> {
        let (entry, text) = (self.subject.program.entry(), &*expr.site.text);
        let is_own_name = |local: crate::ir::program::LocalId| {
            let is_reference = entry
                .parameters
                .iter()
                .any(|parameter| parameter.local == local && parameter.passing != Passing::Value);
            entry.locals[local.0].name.as_deref() == Some(text) && !is_reference
        };
        // What is read inside a closure that is called there has names that are not in scope.
        let visible = identifiers(target(self.subject.source.body, site)?.to_token_stream());
        identifiers(text.parse().ok()?)
            .keys()
            .all(|name| visible.contains_key(name))
            .then_some(())?;
        let binding = match syn::parse_str(text).ok()? {
            syn::Expr::Path(_) if !matches!(expr.kind, ExprKind::Local(local) if is_own_name(local)) =>
            {
                return Some(match is_dereferenced(self.subject.source.body, site, text) {
                    true => Code::parameter(text, true),
                    false => Code { may_be_reference: true, ..Code::new(text, Binding::Postfix) },
                });
            }
            syn::Expr::Unary(_) => Binding::Prefix,
            syn::Expr::Cast(_) => Binding::Loose,
            syn::Expr::Path(_) | syn::Expr::Field(_) | syn::Expr::Index(_) => Binding::Postfix,
            syn::Expr::Call(_) | syn::Expr::MethodCall(_) | syn::Expr::Paren(_) => Binding::Postfix,
            _ => return None,
        };
        Some(Code::new(text, binding))
    }
}

/// The first operation inside `expr` that is written as `text`.
fn find<'e>(expr: &'e Expr, text: &str) -> Option<&'e Expr> {
    let is_operation =
        matches!(expr.kind, ExprKind::Unary(..) | ExprKind::Binary(..) | ExprKind::MulAdd(_));
    let mut found = (is_operation && *expr.site.text == *text).then_some(expr);
    expr.each_child(&mut |child| found = found.or_else(|| find(child, text)));
    found
}
