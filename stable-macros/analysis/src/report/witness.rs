//! The messages that rest on a witness: `unstable`, `overflow` and `incompatible`.

use super::numbers::{at, number, rough, significant};
use super::place::{call_apart, calls, list, operation, span, value};
use super::{Diagnostic, domain, silent};
use crate::advise::{Advice, gram_product};
use crate::checks::{Finding, Outcome};
use crate::engine::search::{Cause, Split, Witness};
use crate::eval::Metric;
use crate::front::lower::SourceMap;
use crate::ir::graph::{ChoiceKind, Graph, Node, NodeId, Op};
use crate::math::format::Format;
use crate::math::op::Unary;
use stable_runtime::Check;

/// Below this κ a problem is called well conditioned.
const WELL_CONDITIONED: f64 = 30.0;
/// Below this excess factor a split does not explain a loss.
const TELLING_EXCESS: f64 = 4.0;

/// The message for a finding in the function `name`.
pub fn word(
    sources: &SourceMap,
    name: &str,
    outcome: &Outcome,
    finding: &Finding,
    advice: &Advice,
) -> Diagnostic {
    let Finding { check, graph, witness, .. } = finding;
    match &witness.cause {
        &Cause::Irregular(argument) => domain::not_amenable(sources, graph, witness, argument),
        &Cause::BadCall(broken) => domain::bad_call(sources, name, graph, witness, broken),
        Cause::Split(split) if *check == Check::Incompatible => {
            incompatible(sources, name, graph, witness, split, outcome.metric.max_loss)
        }
        &Cause::Wraps(trap) => silent::integer_overflow(sources, graph, witness, trap),
        _ if *check == Check::NotFinite => silent::not_finite(sources, graph, witness),
        _ if *check == Check::WrongBranch => silent::wrong_branch(sources, graph, witness),
        _ if *check == Check::LongInput
            || graph.inputs.iter().any(|it| it.copies > 1)
            || !graph.repeated.is_empty() =>
        {
            silent::long_input(sources, graph, witness)
        }
        _ => spoiled(sources, name, finding, outcome.metric, advice),
    }
}

/// The message for a result that has lost digits.
fn spoiled(
    sources: &SourceMap,
    name: &str,
    finding: &Finding,
    metric: Metric,
    advice: &Advice,
) -> Diagnostic {
    let Finding { check, graph, witness, .. } = finding;
    let (node, subject) = (witness.node, operation(graph, witness.node));
    let (mut notes, mut theory) = (vec![results(graph, witness)], Vec::new());
    let (fault, remedy) = match &witness.cause {
        Cause::Split(split) => {
            notes.extend(composition(name, graph, node, split));
            let is_telling = split.excess >= TELLING_EXCESS;
            theory.extend(
                is_telling
                    .then(|| format!("incompatible split; {}", condition_numbers(witness, split))),
            );
            (
                format!("{subject} amplifies the rounding of {}", operands(graph, node, split)),
                "rewrite the formula so that it does not magnify a rounded value, as by cancelling the large terms on paper",
            )
        }
        Cause::Flip => (
            format!("rounding makes {subject} go the wrong way"),
            "decide on a value that is not spoiled by rounding, such as the argument itself",
        ),
        Cause::Overflow | Cause::Underflow => {
            let (verb, end) = if witness.cause == Cause::Overflow {
                ("overflows", "large")
            } else {
                ("underflows", "small")
            };
            let Node { op, format, site, .. } = &graph.nodes[node];
            let inside = if matches!(op, Op::Unary(Unary::Asinh | Unary::Acosh, _)) {
                "a step inside "
            } else {
                ""
            };
            notes.push(format!(
                "{inside}`{}` is too {end} for an `{}` there",
                site.text,
                format.name()
            ));
            (
                format!("{subject} {verb} and spoils a result that is well in range"),
                "rescale the formula so that its intermediate values stay in range",
            )
        }
        _ if graph.nodes[node].format < graph.format => (
            format!("{subject} rounds to `f32`, but the result is an `f64`"),
            "compute in `f64` throughout, or return an `f32`",
        ),
        _ => (
            format!("the rounding of {subject} is too large for the result"),
            "use fewer or more accurate operations, or a wider type",
        ),
    };
    let (mut at, mut fault, mut remedy) = (span(graph, node), fault, remedy.to_owned());
    if let Some((call, a)) = gram_product(graph).filter(|_| *check == Check::Unstable) {
        let product = graph.seen_from_entry(graph.calls[call].parent, &graph.calls[call].site);
        notes.truncate(1);
        notes.push(format!("the split lies at AᵀA, `{}`: each step is stable, but the solver magnifies that product's rounding", product.text));
        (at, fault) =
            (product.span, format!("`{}` squares the condition number of `{a}`", product.text));
        remedy = format!(
            "solve by QR: `let qr = {a}.clone().qr(); qr.r().solve_upper_triangular(&(qr.q().transpose() * b))`"
        );
    }
    let headline = match check {
        Check::Overflow => format!("overflow: {fault}"),
        Check::Inaccurate => {
            let [error, limit] =
                [witness.loss, metric.max_loss].map(|loss| rough(loss * graph.format.roundoff()));
            format!("inaccurate: the relative error is {error}, not at most {limit}, as {fault}")
        }
        _ => format!("unstable: {}, as {fault}", digits_lost(graph.format, witness)),
    };
    theory
        .splice(0..0, (*check != Check::Overflow).then(|| conditioning(witness, metric)).flatten());
    let exactly = advice.rewrite.is_none().then(|| {
        let is_method =
            name.contains("::") || graph.parameters.iter().any(|it| &*it.name == "self");
        let joint = if is_method { "_" } else { "::" };
        format!("or allow it and call `{name}{joint}accurate`, which raises the precision as needed (feature `accurate`)")
    });
    let helps = [remedy].into_iter().chain(exactly).collect();
    Diagnostic { theory, ..Diagnostic::new(sources[at], headline, notes, helps) }
}

/// The message for a split that fails the compatibility condition, whatever it costs.
fn incompatible(
    sources: &SourceMap,
    name: &str,
    graph: &Graph,
    witness: &Witness,
    split: &Split,
    max_loss: f64,
) -> Diagnostic {
    let (node, at) = (witness.node, at(graph, &witness.inputs));
    let subject = operation(graph, node);
    let headline = format!(
        "incompatible split: cut just before {subject}, the parts are far more sensitive than the whole"
    );
    let effect = if witness.loss > max_loss { "and so does" } else { "but not" };
    let mut notes = vec![
        format!(
            "{at}the excess factor exceeds {}, {effect} the loss, which is {}",
            rough(max_loss),
            rough(witness.loss)
        ),
        format!("the cut runs through {}", operands(graph, node, split)),
        condition_numbers(witness, split),
    ];
    notes.extend(composition(name, graph, node, split));
    let help = "compatibility is enough for stability, but not needed: `unstable` reports the splits that cost accuracy";
    Diagnostic::new(sources[span(graph, node)], headline, notes, vec![help.into()])
}

fn operands(graph: &Graph, node: NodeId, split: &Split) -> String {
    match &split.operands[..] {
        [] => "its operands".into(),
        operands => list(operands.iter().map(|&operand| value(graph, operand, node)).collect()),
    }
}

/// Names the functions on the two sides of a split, if they differ.
fn composition(name: &str, graph: &Graph, node: NodeId, split: &Split) -> Option<String> {
    let function =
        |call: Option<usize>| format!("`{}`", call.map_or(name, |call| &graph.calls[call].callee));
    let own = graph.nodes[node].call;
    let first = split.operands.iter().filter_map(|&operand| {
        let inner = graph.nodes[operand].call;
        let is_outer = inner != own && graph.constant(operand).is_none();
        call_apart(graph, operand, node).map(Some).or(is_outer.then_some(inner)).map(function)
    });
    let first = list(first.collect());
    let is_apart = |&call: &usize| {
        split
            .operands
            .iter()
            .any(|&operand| !calls(graph, graph.nodes[operand].call).contains(&call))
    };
    let second = function(calls(graph, own).into_iter().find(is_apart).or(own));
    (!first.is_empty()).then(|| {
        format!("the split lies between {first} and {second}: even if each is stable alone, their composition need not be")
    })
}

fn condition_numbers(witness: &Witness, split: &Split) -> String {
    let [whole, before, after, excess] =
        [witness.condition, split.before, split.after, split.excess].map(rough);
    format!(
        "condition numbers: whole function {whole}, before the split {before}, after it {after} (excess factor {excess})"
    )
}

/// The computed and the exact value, with enough digits to show where they part.
pub(super) fn results(graph: &Graph, witness: &Witness) -> String {
    if let Some(kind) = witness.choice {
        let said = |value: f64| match (kind, value > 0.0) {
            (ChoiceKind::Returns, true) => "does not".into(),
            (ChoiceKind::Returns, false) => "panics".into(),
            (ChoiceKind::Succeeds, true) => "returns a value".into(),
            (ChoiceKind::Succeeds, false) => "returns `None` or an `Err`".into(),
            (ChoiceKind::Truth, truth) => format!("decides `{truth}`"),
            (ChoiceKind::Order, _) => format!("decides `{:?}`", (value as i8).cmp(&0)),
            (ChoiceKind::Integer, _) => format!("comes to the integer {value}"),
        };
        let (at, computed, exact) =
            (at(graph, &witness.inputs), said(witness.computed), said(witness.exact));
        return format!("{at}the function {computed}; in real arithmetic it {exact}");
    }
    let shared = -((witness.computed - witness.exact) / witness.exact).abs().log10();
    let digits = (shared.clamp(0.0, 17.0) as usize + 4).clamp(4, graph.format.pick(9, 17));
    let computed = match witness.computed {
        computed if computed.is_normal() => significant(computed, digits),
        computed => number(computed, graph.format),
    };
    let position = match graph.outputs.len() {
        1 => String::new(),
        count => format!(" as float {} of {count}", witness.output + 1),
    };
    let (at, exact) = (at(graph, &witness.inputs), significant(witness.exact, digits));
    format!("{at}the function returns {computed}{position}; the exact value is {exact}")
}

/// How much of the result is wrong.
pub(super) fn digits_lost(format: Format, witness: &Witness) -> String {
    let total = format.pick(7.0, 16.0);
    match (witness.loss.log10() + (1.0 + witness.condition).log10()).round() {
        lost if lost >= total => format!("all {total} digits are lost"),
        ..=1.0 => format!("the error is {} times what the problem forces", rough(witness.loss)),
        lost => format!("{lost} of {total} digits are lost"),
    }
}

/// How much of that the problem itself is to blame for.
fn conditioning(witness: &Witness, metric: Metric) -> Option<String> {
    let (norm, digits) =
        (if metric.is_normwise { "normwise, " } else { "" }, (1.0 + witness.condition).log10());
    (!digits.is_nan()).then(|| match witness.condition < WELL_CONDITIONED {
        true => format!("{norm}the problem itself is well conditioned there"),
        false => format!(
            "{norm}the problem's own sensitivity accounts for the loss of {digits:.0} digits"
        ),
    })
}
