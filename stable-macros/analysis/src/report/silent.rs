//! The messages for what a proof leaves out: `not_finite`, `wrong_branch`, `long_input` and
//! `integer_overflow`.

use super::Diagnostic;
use super::numbers::{at, number};
use super::place::{calls, operation, span, value};
use super::witness::{digits_lost, results};
use crate::engine::search::{Cause, Witness};
use crate::front::lower::SourceMap;
use crate::ir::graph::{Graph, NodeId, Op, TrapKind};
use crate::ir::program::IntType;
use crate::math::format::Format;
use crate::math::op::{Binary, Comparison, Unary};

/// "`a - b` comes out as -1e-17", for each operand that is computed.
fn operands(graph: &Graph, witness: &Witness, operands: &[NodeId]) -> Vec<String> {
    let mut values = vec![0.0; graph.nodes.len()];
    graph.evaluate(&witness.inputs, &mut values);
    let computed = operands
        .iter()
        .filter(|&&it| !matches!(graph.nodes[it].op, Op::Input(_) | Op::Constant(_)));
    let said = |&operand: &NodeId| {
        let size = number(values[operand], graph.nodes[operand].format);
        format!("{} comes out as {size}", value(graph, operand, witness.node))
    };
    computed.map(said).collect()
}

/// The message for NaN or an infinity.
pub fn not_finite(sources: &SourceMap, graph: &Graph, witness: &Witness) -> Diagnostic {
    let (node, subject) = (witness.node, operation(graph, witness.node));
    let ([first, second, _], _) = graph.nodes[node].op.operand_array();
    let clamp = |call: &str| format!("clamp the argument first, with `{call}`");
    let (operand, fault, help) = match graph.nodes[node].op {
        _ if witness.cause == Cause::Overflow => {
            (first, "overflows", "rescale the formula so that its steps stay in range".into())
        }
        Op::Binary(Binary::Div | Binary::Rem | Binary::RemEuclid, ..) => (
            second,
            "divides by a zero that rounding has made",
            "test the divisor for zero first, or state a `domain(..)` that keeps it clear of zero".into(),
        ),
        op => (
            first,
            "gets an argument that rounding has pushed out of its range",
            match op {
                Op::Unary(Unary::Asin | Unary::Acos, _) => clamp(".clamp(-1.0, 1.0)"),
                Op::Unary(Unary::Sqrt, _) | Op::Binary(Binary::Powf, ..) => clamp(".max(0.0)"),
                Op::Unary(Unary::Acosh, _) => clamp(".max(1.0)"),
                _ => "clamp the argument first, or state a `domain(..)` that keeps it clear of that point".into(),
            },
        ),
    };
    let mut notes = vec![results(graph, witness)];
    notes.extend(operands(graph, witness, &[operand]));
    Diagnostic::new(
        sources[span(graph, node)],
        format!("not finite: {subject} {fault}"),
        notes,
        vec![help],
    )
}

/// The message for a comparison that rounding decides.
pub fn wrong_branch(sources: &SourceMap, graph: &Graph, witness: &Witness) -> Diagnostic {
    let (node, op) = (witness.node, graph.nodes[witness.node].op);
    let headline = format!(
        "wrong branch: rounding decides {}, and changes the result",
        operation(graph, node)
    );
    let sides: Vec<_> = op.operands().collect();
    let mut notes = vec![results(graph, witness)];
    notes.extend(operands(graph, witness, &sides));
    notes.push("no input nearby has that result in real arithmetic".into());
    // A sum whose operand is the same sum is a loop's counter.
    let is_sum = |&side: &NodeId| matches!(graph.nodes[side].op, Op::Binary(Binary::Add | Binary::Sub, a, _) if graph.nodes[a].site.span == graph.nodes[side].site.span);
    let help = match op {
        _ if sides.iter().any(is_sum) => {
            "count the turns in an integer, and compute the float from that count"
        }
        Op::Compare(Comparison::Eq | Comparison::Ne, ..) => {
            "compare with a tolerance, as in `(a - b).abs() <= 1e-6 * b.abs()`, or count in integers"
        }
        _ => {
            "compare values that do not cancel, or leave room for rounding with a clamp or a tolerance"
        }
    };
    Diagnostic::new(sources[span(graph, node)], headline, notes, vec![help.into()])
}

/// The message for a fault at a long length.
pub fn long_input(sources: &SourceMap, graph: &Graph, witness: &Witness) -> Diagnostic {
    let (node, subject) = (&graph.nodes[witness.node], operation(graph, witness.node));
    let is_product = matches!(node.op, Op::Binary(Binary::Mul | Binary::Powi | Binary::Powf, ..));
    let (fault, help) = match witness.cause {
        Cause::Overflow | Cause::Underflow => (
            if witness.cause == Cause::Overflow { "overflows" } else { "underflows" },
            if is_product {
                "sum logarithms in place of the product, or divide as you go"
            } else {
                "scale the values down first, or use a wider type"
            },
        ),
        _ if node.format == Format::F32 => {
            ("loses accuracy", "accumulate in an `f64`, and convert at the end")
        }
        _ => ("loses accuracy", "sum in blocks or with compensation, or compute each step afresh"),
    };
    let headline = format!("long input: {subject} {fault} when there are many steps");
    let mut notes = vec![results(graph, witness)];
    notes.extend(
        (witness.choice.is_none() && witness.computed.is_finite())
            .then(|| digits_lost(graph.format, witness)),
    );
    let helps = vec![help.into(), "or bound the lengths and counts in `domain(..)`".into()];
    Diagnostic::new(sources[span(graph, witness.node)], headline, notes, helps)
}

/// The message for an integer that springs this one of the graph's traps.
pub fn integer_overflow(
    sources: &SourceMap,
    graph: &Graph,
    witness: &Witness,
    trap: usize,
) -> Diagnostic {
    let trap = &graph.traps[trap];
    let (ty, node) = match trap.kind {
        TrapKind::Overflow(ty, node) => (ty, node),
        TrapKind::Panic => (IntType::I128, None),
    };
    let mut values = vec![0.0; graph.nodes.len()];
    graph.evaluate(&witness.inputs, &mut values);
    let (text, name, (least, greatest)) = (&trap.site.text, ty.name(), ty.range());
    let size = node.map_or(String::new(), |node| format!(" is {}, which", values[node]));
    let notes = vec![
        format!("{}`{text}`{size} is outside {least}..={greatest}", at(graph, &witness.inputs)),
        "a debug build panics there, and a release build goes on with a wrong number".into(),
    ];
    let wider = match (least < 0, greatest > u32::MAX.into()) {
        (true, false) => "i64",
        (false, false) => "u64",
        (true, true) => "i128",
        (false, true) => "u128",
    };
    let helps = vec![
        format!("convert the operands first, with `as {wider}` or to the float type"),
        "or bound the integers in `domain(..)`".into(),
    ];
    let outermost = calls(graph, trap.call).first().map(|&call| &graph.calls[call]);
    let place = outermost.map_or(&trap.site, |call| &call.site).span;
    Diagnostic::new(
        sources[place],
        format!("integer overflow: `{text}` can exceed its type, `{name}`"),
        notes,
        helps,
    )
}
