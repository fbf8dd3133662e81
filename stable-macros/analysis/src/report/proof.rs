//! The messages about a missing proof: `unproven`, and a `max_abs_error` that is not met.

use super::Diagnostic;
use super::numbers::{at, rough, significant};
use super::place::span;
use crate::checks::{Evidence, Findings, Gap, Outcome};
use crate::engine::absolute::{NoBound, kernel};
use crate::engine::prove::{Obstacle, Stuck};
use crate::engine::unroll::ErrorKind;
use crate::eval::ranges::Computed;
use crate::front::load::options::Limit;
use crate::front::lower::SourceMap;
use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::primitive::Primitive;

/// Where the proof stuck, in one line.
pub fn stuck(gap: &Gap) -> String {
    match gap {
        Gap::Fixed(Evidence { graph, found: Stuck { node, obstacle } }) => {
            let place = node.map_or("an operation".into(), |node| quoted(graph, node));
            match obstacle {
                Obstacle::Unbounded => {
                    format!("the effect of rounding {place} could not be bounded")
                }
                Obstacle::TooLarge(bound) => {
                    format!(
                        "the best bound on the loss is {}, most of it from rounding {place}",
                        rough(*bound)
                    )
                }
                Obstacle::Singular
                    if let Some((why, _)) = node.and_then(|node| inaccurate(graph, node)) =>
                {
                    why
                }
                Obstacle::Singular => format!(
                    "rounding may push {place} across a pole, a jump or the edge of its domain"
                ),
                Obstacle::Undefined => "the result is undefined on the whole domain".into(),
                Obstacle::Loop => "a loop could not be followed to its end".into(),
                Obstacle::Budget => {
                    "it has more branches or operations than the prover follows".into()
                }
            }
        }
        Gap::Unreached(check, site) => format!(
            "`{}` raises `{check}` for some values of the private fields, though no calls were found that make them",
            site.text
        ),
        Gap::Scalable(stuck) | Gap::Declared(stuck) => {
            format!("at `{}`, {}", stuck.site.text, stuck.reason)
        }
        Gap::NoGraph(error) => {
            let reason = match error.kind {
                ErrorKind::EmptyDomain => "no lengths meet the domain",
                ErrorKind::Panics => "it panics at every length that was tried",
                ErrorKind::TooLarge => "it takes more steps than the analysis follows",
                ErrorKind::Unsupported(reason) => reason,
            };
            format!("at `{}`, {reason}", error.site.text)
        }
        Gap::Demand => {
            "the relative error could not be bounded by `max_rel_error` at every input".into()
        }
        Gap::Refuted(site) => format!("an input shows that `{}` is at fault", site.text),
    }
}

/// The reason and the help, if `node` may take an operand at which it has no relative accuracy.
fn inaccurate(graph: &Graph, node: NodeId) -> Option<(String, String)> {
    let Op::Unary(op, operand) = graph.nodes[node].op else { return None };
    let least = op.facts().accurate.lo;
    (least.is_finite() && Computed::on_domain(graph)?.ranges[operand].lo < least).then(|| {
        (
            format!(
                "{} can lose all its digits where its operand is below {least}",
                quoted(graph, node)
            ),
            format!("state a `domain(..)` that keeps {} above {least}", quoted(graph, operand)),
        )
    })
}

fn quoted(graph: &Graph, node: NodeId) -> String {
    let node = &graph.nodes[node];
    match node.call {
        Some(call) => format!("`{}` in `{}`", node.site.text, graph.calls[call].callee),
        None => format!("`{}`", node.site.text),
    }
}

/// The message for a function with neither a proof nor a counterexample.
pub fn unproven(sources: &SourceMap, findings: &Findings, gap: &Gap) -> Diagnostic {
    let narrow = "state a narrower `domain(..)`: signs and sizes of the arguments often suffice";
    let (span, help) = match gap {
        Gap::Fixed(Evidence { graph, found }) => {
            let help = match found.obstacle {
                Obstacle::Unbounded => narrow.into(),
                Obstacle::TooLarge(bound) => {
                    format!("`max_loss = {:e}` accepts that bound; a narrower `domain(..)` may lower it", 10f64.powf(bound.log10().ceil()))
                }
                Obstacle::Singular if let Some((_, help)) = found.node.and_then(|node| inaccurate(graph, node)) => help,
                Obstacle::Singular => "state a `domain(..)` that keeps clear of that point".into(),
                Obstacle::Undefined => "look for a NaN, a division by zero, or a root or logarithm of a negative number".into(),
                Obstacle::Loop => "give the loop a fixed number of rounds".into(),
                Obstacle::Budget => "narrow the `domain(..)` to fewer branches, or check the parts as functions of their own".into(),
            };
            (found.node.map_or(findings.span, |node| span(graph, node)), help)
        }
        Gap::Unreached(_, site) => (
            site.span,
            "say which states there are, with `#[forward_stable(invariant(..))]` on the struct"
                .into(),
        ),
        Gap::Declared(stuck) => {
            (stuck.site.span, "state how stable it is, as in `assume(backward = 2)`".into())
        }
        Gap::Scalable(stuck) => {
            let help = "state the elements' signs and sizes, as in `domain(xs in 1.0..=1e3)`, or fix \
                        the length with an array type or in `domain(..)`";
            (stuck.site.span, help.into())
        }
        Gap::NoGraph(error) => {
            (error.site.span, "state short lengths and small counts in `domain(..)`".into())
        }
        Gap::Demand => (
            findings.span,
            "narrow the `domain(..)`, fix each length, or state an `abs_tol` for results near zero"
                .into(),
        ),
        Gap::Refuted(site) => (site.span, narrow.into()),
    };
    let searched = if findings.outcomes.iter().all(|outcome| outcome.graph.is_none()) {
        "and could not be searched either"
    } else {
        "though no input was found that loses accuracy"
    };
    let headline = format!("unproven: `{}` is not proved stable, {searched}", findings.name);
    let helps = vec![help];
    Diagnostic::new(
        sources[span],
        headline,
        vec![
            format!("the proof stuck: {}", stuck(gap)),
            "`bounded` still gives a true bound".into(),
        ],
        helps,
    )
}

/// The message for a domain in which the search found no input.
pub fn uninhabited(sources: &SourceMap, findings: &Findings) -> Diagnostic {
    let headline =
        format!("no input was found in the domain of `{}`, which may be empty", findings.name);
    let helps = vec!["check that the conditions can hold together, as Rust computes them".into()];
    Diagnostic::new(
        sources[findings.span],
        headline,
        vec!["so nothing could be searched for a loss of accuracy".into()],
        helps,
    )
}

/// The message for an absolute error that is not proved to be within `limit`, if it is not.
pub fn abs_error(outcome: &Outcome, limit: Limit) -> Option<Diagnostic> {
    let headline = format!("the absolute error is not proved to be at most {:e}", limit.value);
    if let Some((note, help)) = outcome.audit.lapses.first().map(super::conditional::doubt) {
        let note = format!("{note}, and a release build then runs on");
        return Some(Diagnostic::new(limit.span, headline, vec![note], vec![help]));
    }
    let Some(Evidence { graph, found }) = &outcome.absolute else {
        let note =
            "an absolute bound needs a function of fixed size, whose every step can be followed";
        let help =
            "fix each length with an array type or in `domain(..)`, or use `bounded` at run time";
        return Some(Diagnostic::new(limit.span, headline, vec![note.into()], vec![help.into()]));
    };
    let (note, help) = match found.bound {
        Ok(bound) if bound <= limit.value => return None,
        Ok(bound) => {
            // Raised by more than rounding to three digits can lower it.
            let bound = significant(bound * 1.005, 3);
            (
                format!("the best bound reached is {bound}"),
                format!("write `max_abs_error = {bound}`, or narrow the domain"),
            )
        }
        Err(NoBound::Unbounded(index)) => {
            let input = &graph.inputs[index];
            let sequence = input
                .parameter
                .map(|index| &graph.parameters[index])
                .filter(|parameter| parameter.is_sequence);
            let name = sequence.map_or(&input.name, |parameter| &parameter.name);
            (
                format!("the domain does not bound `{name}`"),
                format!("state its range, as in `domain({name} in -1.0..=1.0)`"),
            )
        }
        Err(NoBound::Singular(node)) if let Some(words) = inaccurate(graph, node) => words,
        Err(NoBound::Singular(node)) => (
            format!(
                "{} may overflow, or reach a pole or the edge of where it is defined",
                quoted(graph, node)
            ),
            "state a `domain(..)` that keeps clear of that point".into(),
        ),
        Err(NoBound::Shape) => (
            "rounding may change whether there is a result at all".into(),
            "state a `domain(..)` on which the function always returns one".into(),
        ),
        Err(NoBound::TooLarge) => (
            format!(
                "the function is past the limits of {} million operations, of which {} thousand may differ",
                kernel::MAX_OPERATIONS / 1_000_000,
                kernel::MAX_CLASSES / 1000
            ),
            "bound a smaller size, or use `bounded` at run time".into(),
        ),
        Err(NoBound::Budget) => (
            "the function has a loop or more operations than the analysis follows".into(),
            "use `bounded` at run time instead".into(),
        ),
    };
    let seen = found.seen.iter().map(|seen| {
        let verdict = if seen.error > limit.value {
            "so the limit cannot be met"
        } else {
            "the largest seen"
        };
        format!("{}the error is {}, {verdict}", at(graph, &seen.inputs), significant(seen.error, 3))
    });
    Some(Diagnostic::new(
        limit.span,
        headline,
        std::iter::once(note).chain(seen).collect(),
        vec![help],
    ))
}
