//! The normal equations, and their form by QR.

use super::{Edit, Failure, Rewrite, Subject, paste::best_of};
use crate::ir::graph::Graph;
use crate::ir::program::Type;

/// The call that forms AᵀA, and the A, if the graph goes on to solve a system.
pub fn gram_product(graph: &Graph) -> Option<(usize, &str)> {
    let solves = |name: &str| {
        name.starts_with("nalgebra::") && (name.contains("solve") || name.contains("inverse"))
    };
    let is_plain = |text: &str| {
        !text.is_empty() && text.chars().all(|it| it.is_alphanumeric() || "_.".contains(it))
    };
    let last = graph.calls.iter().rposition(|call| solves(&call.callee))?;
    graph.calls[..last].iter().enumerate().find_map(|(at, call)| {
        let text = call.site.text.trim_start_matches('&');
        let (left, right) = text.split_once(".tr_mul(").or_else(|| text.split_once(" * "))?;
        let (left, right) = (
            left.trim_end_matches(".transpose()"),
            right.trim_start_matches('&').trim_end_matches(')'),
        );
        // The transpose may have a name of its own.
        let is_transpose = left == right && text.contains("tr")
            || graph.calls[..at].iter().any(|it| *it.site.text == *format!("{right}.transpose()"))
                && left != right
                && is_plain(left);
        let is_matrix =
            graph.inputs.iter().any(|input| input.name.starts_with(&format!("{right}[(")));
        (call.callee.starts_with("nalgebra::") && is_transpose && is_matrix).then_some((at, right))
    })
}

/// The body that solves by QR, if that is the same function.
pub(super) fn rewrite(subject: Subject, failure: Failure) -> Option<Rewrite> {
    let (_, a) = gram_product(failure.graph)?;
    let finish =
        if matches!(subject.program.entry().result, Type::Option(_)) { "" } else { ".unwrap()" };
    let others = failure.graph.parameters.iter().filter(|it| *it.name != *a);
    let bodies = others.map(|b| {
        let code = format!("let qr = {a}.clone().qr();\nqr.r().solve_upper_triangular(&(qr.q().transpose() * {})){finish}", b.name);
        ("QR", Edit { replaces: None, code })
    });
    best_of(subject, failure, bodies)
}
