//! The messages that a narrower domain answers: `not_amenable`, and a call outside its domain.

use super::Diagnostic;
use super::numbers::{at, number, point, rough};
use super::place::{calls, in_parameters, list, operation, parameters, span, value};
use crate::engine::search::{Witness, periodic_limit};
use crate::front::lower::SourceMap;
use crate::ir::graph::{Graph, NodeId, Op};
use crate::ir::program::INVARIANT;
use crate::math::op::Unary;
use crate::math::primitive::Primitive;

/// The message for a primitive that is not amenable where it is used.
pub fn not_amenable(sources: &SourceMap, graph: &Graph, found: &Witness, size: f64) -> Diagnostic {
    let (node, subject) = (&graph.nodes[found.node], operation(graph, found.node));
    let argument = node.op.operand_array().0[0];
    let (name, size) = (value(graph, argument, found.node), number(size, node.format));
    let at = at(graph, &found.inputs);
    let (headline, notes, help) = if matches!(node.op, Op::Unary(op, _) if op.is_periodic()) {
        let limit = rough(periodic_limit(node.format));
        let notes = vec![
            match graph.nodes[argument].op {
                Op::Input(_) => format!("the domain includes {}", point(graph, &found.inputs)),
                _ => format!("{at}the argument {name} is {size}"),
            },
            format!(
                "beyond {limit}, one rounding of the argument can cost half of the result's digits, or all"
            ),
        ];
        (
            format!("not amenable: the argument of {subject} can be too large"),
            notes,
            bound_help(graph, argument, &name),
        )
    } else {
        let notes = vec![
            format!("{at}its operand {name} is {size}, within rounding of a jump"),
            "the least error there can change the result by a whole step".into(),
        ];
        (
            format!("not amenable: {subject} jumps, and is applied to a rounded value"),
            notes,
            jump_help(graph, node.op, &name),
        )
    };
    let helps = vec![help];
    Diagnostic::new(sources[span(graph, found.node)], headline, notes, helps)
}

/// Names the domain that keeps an angle moderate.
fn bound_help(graph: &Graph, angle: NodeId, name: &str) -> String {
    let bound = graph.nodes[angle].format.pick("1e3", "1e4");
    let parameters = parameters(graph, angle);
    let condition = match (graph.nodes[angle].op, &parameters[..]) {
        (Op::Input(_), &[only]) if graph.parameters[only].is_sequence => {
            Some(format!("{} in -{bound}..={bound}", graph.parameters[only].name))
        }
        (Op::Input(index), _) => {
            Some(format!("{} in -{bound}..={bound}", graph.inputs[index].name))
        }
        _ => in_parameters(graph, angle).map(|text| format!("({text}).abs() <= {bound}")),
    };
    match condition {
        Some(condition) => format!("state how large it can be, as in `domain({condition})`"),
        None => format!(
            "state ranges for {} in `domain(..)` that keep {name} within, say, ±{bound}",
            names(graph, &parameters)
        ),
    }
}

/// Names the domain that keeps a value between two jumps.
fn jump_help(graph: &Graph, op: Op, name: &str) -> String {
    let example = match op {
        Op::Unary(Unary::Round, a) => in_parameters(graph, a).map(|text| (text, "0.51", "1.49")),
        Op::Unary(_, a) => in_parameters(graph, a).map(|text| (text, "1.01", "1.99")),
        _ => None,
    };
    match example {
        Some((text, low, high)) => {
            format!(
                "state a domain that keeps it between two jumps, as in `domain({text} >= {low}, {text} <= {high})`"
            )
        }
        None => {
            let mut parameters: Vec<usize> =
                op.operands().flat_map(|operand| parameters(graph, operand)).collect();
            parameters.sort_unstable();
            format!(
                "state ranges for {} in `domain(..)` that keep {name} between two jumps",
                names(graph, &parameters)
            )
        }
    }
}

fn names(graph: &Graph, parameters: &[usize]) -> String {
    list(parameters.iter().map(|&index| format!("`{}`", graph.parameters[index].name)).collect())
}

/// The message for a call whose arguments can break a condition of the callee's domain.
pub fn bad_call(
    sources: &SourceMap,
    name: &str,
    graph: &Graph,
    found: &Witness,
    broken: usize,
) -> Diagnostic {
    let requirement = &graph.requirements[broken];
    let (call, condition) = (&graph.calls[requirement.call], &requirement.text);
    if let Some(owner) = call.callee.strip_prefix(INVARIANT) {
        let at = Some(point(graph, &found.inputs))
            .filter(|it| !it.is_empty())
            .map(|it| format!("at {it}, "));
        let notes = vec![format!(
            "{}`{}` does not meet `{condition}`",
            at.unwrap_or_default(),
            call.site.text
        )];
        let helps = vec![format!(
            "refuse such arguments, state a domain for `{name}` that rules them out, or loosen the invariant"
        )];
        return Diagnostic::new(
            sources[call.site.span],
            format!("`{name}` can break the invariant of `{owner}`"),
            notes,
            helps,
        );
    }
    let outermost = &graph.calls[calls(graph, Some(requirement.call))[0]];
    let through = if call.parent.is_some() {
        format!(", through `{}`,", outermost.callee)
    } else {
        String::new()
    };
    let (callee, text) = (&call.callee, &call.site.text);
    let note = match point(graph, &found.inputs) {
        point if point.is_empty() => format!("`{text}` breaks its condition `{condition}`"),
        point => format!("at {point}, `{text}` breaks its condition `{condition}`"),
    };
    let helps = vec![format!(
        "state a domain for `{name}` that rules this out, or widen that of `{callee}`"
    )];
    Diagnostic::new(
        sources[outermost.site.span],
        format!("this call{through} can leave the domain of `{callee}`"),
        vec![note, format!("the verdict on `{name}` does not rest on that of `{callee}`")],
        helps,
    )
}
