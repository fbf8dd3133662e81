//! Names a graph's operations and values in the user's terms.

use crate::ir::graph::{Graph, NodeId, Op};
use crate::ir::site::{Site, SpanId};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

/// The calls that `call` is or is inside, the outermost first.
pub fn calls(graph: &Graph, call: Option<usize>) -> Vec<usize> {
    let mut calls: Vec<usize> =
        std::iter::successors(call, |&call| graph.calls[call].parent).collect();
    calls.reverse();
    calls
}

/// Where `node` stands in this function: its own source, or the call that it is inside.
pub fn site(graph: &Graph, node: NodeId) -> &Site {
    let node = &graph.nodes[node];
    calls(graph, node.call).first().map_or(&node.site, |&call| &graph.calls[call].site)
}

/// The token to blame for `node`.
pub fn span(graph: &Graph, node: NodeId) -> SpanId {
    site(graph, node).span
}

/// The operation, for a message at its [`span`]: "this subtraction", "the subtraction `a - b` in `g`".
pub fn operation(graph: &Graph, node: NodeId) -> String {
    let (is_sum, node) = (graph.repeated.contains(&node), &graph.nodes[node]);
    let noun = match node.op {
        Op::Binary(Binary::Add, ..) => "addition".into(),
        Op::Binary(Binary::Sub, ..) => "subtraction".into(),
        Op::Binary(Binary::Mul, ..) => "multiplication".into(),
        Op::Binary(Binary::Div, ..) => "division".into(),
        Op::Binary(Binary::Rem, ..) => "remainder".into(),
        Op::Binary(op, ..) => format!("`{}`", op.name()),
        Op::Unary(Unary::Convert, _) => "conversion".into(),
        Op::Unary(op, _) => format!("`{}`", op.facts().name),
        Op::MulAdd(..) if is_sum => "sum".into(),
        Op::MulAdd(..) => "`mul_add`".into(),
        Op::Constant(_) => "constant".into(),
        Op::Input(_) => "argument".into(),
        Op::Select(..) => "branch".into(),
        Op::Compare(..) | Op::And(..) | Op::Or(..) | Op::Not(_) | Op::Truth(_) => {
            "comparison".into()
        }
    };
    let (noun, text): (String, _) = (noun, &node.site.text);
    match node.call.map(|call| &graph.calls[call].callee) {
        None => format!("this {noun}"),
        Some(callee) if noun.starts_with('`') => format!("`{text}` in `{callee}`"),
        Some(callee) => format!("the {noun} `{text}` in `{callee}`"),
    }
}

/// The outermost call that computes `operand` and that `user` is not inside.
pub fn call_apart(graph: &Graph, operand: NodeId, user: NodeId) -> Option<usize> {
    let shared = calls(graph, graph.nodes[user].call);
    let is_computed = !matches!(graph.nodes[operand].op, Op::Input(_) | Op::Constant(_));
    calls(graph, graph.nodes[operand].call)
        .into_iter()
        .find(|call| is_computed && !shared.contains(call))
}

/// The value `operand` of `user`, in backquotes: its variable, or else its source.
pub fn value(graph: &Graph, operand: NodeId, user: NodeId) -> String {
    let node = &graph.nodes[operand];
    match (call_apart(graph, operand, user), &node.name) {
        (Some(call), _) => format!("`{}`", graph.calls[call].site.text),
        // In a loop one variable holds many values, so its name does not tell two operands apart.
        (_, Some(name))
            if graph.nodes[user]
                .op
                .operands()
                .all(|other| other == operand || graph.nodes[other].name != node.name) =>
        {
            format!("`{name}`")
        }
        _ => format!("`{}`", node.site.text),
    }
}

/// "a", "a and b", "a, b and c".
pub fn list(mut items: Vec<String>) -> String {
    items.dedup();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// The parameters that `node` depends on, in order.
pub fn parameters(graph: &Graph, node: NodeId) -> Vec<usize> {
    let reached = graph.reachable([node]);
    let mut parameters: Vec<usize> = graph
        .inputs
        .iter()
        .filter(|input| reached[input.node])
        .filter_map(|input| input.parameter)
        .collect();
    parameters.dedup();
    parameters
}

/// The source of `node`, if it can stand in `domain(..)`: whole, and free of local variables.
pub fn in_parameters(graph: &Graph, node: NodeId) -> Option<&str> {
    let (reached, text) = (graph.reachable([node]), &*graph.nodes[node].site.text);
    let is_local = |(id, inner): (usize, &crate::ir::graph::Node)| {
        let is_bound = id != node && inner.name.is_some() && !matches!(inner.op, Op::Input(_));
        reached[id] && (is_bound || (inner.call.is_some() && !matches!(inner.op, Op::Constant(_))))
    };
    // A word that follows no dot and is no number, constant or path must be a parameter.
    let is_known = |word: &str| {
        let root = word.split('.').next().unwrap_or(word);
        !root.starts_with(char::is_lowercase)
            || root.contains(':')
            || graph
                .parameters
                .iter()
                .any(|parameter| *parameter.name == *root && !parameter.is_sequence)
    };
    let mut words =
        text.split(|letter: char| !(letter.is_alphanumeric() || "_.:".contains(letter)));
    let is_plain = !text.contains(['…', '=']) && words.all(is_known);
    (is_plain && !graph.nodes.iter().enumerate().any(is_local)).then_some(text)
}
