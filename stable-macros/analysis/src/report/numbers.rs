//! Numbers and inputs, as a person would write them.

use crate::ir::graph::{Graph, Input, InputKind, VARIANT};
use crate::math::format::Format;

/// The sizes that are written without an exponent.
const PLAIN: std::ops::Range<f64> = 1e-3..1e6;

/// The shortest Rust literal that is exactly `value` in `format`; or `NaN`, `inf` or `-inf`.
pub fn number(value: f64, format: Format) -> String {
    match (format, value == 0.0 || PLAIN.contains(&value.abs())) {
        (Format::F32, true) => format!("{:?}", value as f32),
        (Format::F32, false) => format!("{:e}", value as f32),
        (Format::F64, true) => format!("{value:?}"),
        (Format::F64, false) => format!("{value:e}"),
    }
}

/// `value` to so many significant digits, with its trailing zeros.
pub(super) fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let exponent =
        scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<isize>().ok());
    match exponent {
        _ if value == 0.0 => "0".into(),
        Some(exponent @ -3..6) if exponent < digits as isize => {
            format!("{value:.*}", (digits as isize - 1 - exponent) as usize)
        }
        _ => scientific,
    }
}

/// `value` to two significant digits, or as a whole number below 10,000.
pub fn rough(value: f64) -> String {
    if (10.0..1e4).contains(&value) {
        return format!("{value:.0}");
    }
    let text = significant(value, 2).replace(".0e", "e");
    match text.contains('.') && !text.contains('e') {
        true => text.trim_end_matches('0').trim_end_matches('.').into(),
        false => text,
    }
}

/// The most numbers of a constant slice that are listed one by one.
const LISTED: usize = 4_096;

/// Each parameter's scalars, given a value for each of the graph's inputs, and how many times over
/// it holds them.
pub fn arguments(graph: &Graph, inputs: &[f64]) -> Vec<(Vec<f64>, usize)> {
    let mut arguments: Vec<(Vec<f64>, usize)> = graph
        .parameters
        .iter()
        .map(|parameter| (parameter.fixed.into_iter().collect(), 1))
        .collect();
    let inputs: Vec<_> = graph.inputs.iter().zip(inputs).collect();
    let sequence =
        |input: &Input| (input.parameter, input.name.rsplit_once("[_]").map(|it| it.0.to_owned()));
    for element in inputs.chunk_by(|a, b| sequence(a.0) == sequence(b.0)) {
        let Input { parameter: Some(parameter), copies, .. } = *element[0].0 else { continue };
        let (values, repeats) = &mut arguments[parameter];
        let is_listed = copies.saturating_mul(element.len()) <= LISTED;
        values.extend(element.iter().map(|it| *it.1).collect::<Vec<_>>().repeat(if is_listed {
            copies
        } else {
            1
        }));
        *repeats = if is_listed { *repeats } else { copies.max(*repeats) };
    }
    arguments
}

/// The arguments as text: `x = 1e12, ys = [1.0, 2.0]`.
pub fn point(graph: &Graph, inputs: &[f64]) -> String {
    let mut scalars = vec![Vec::new(); graph.parameters.len()];
    // The starts of the names of what the other variants of an enum hold.
    let mut absent: Vec<String> = Vec::new();
    for (input, &value) in graph.inputs.iter().zip(inputs) {
        if absent.iter().any(|start| input.name.starts_with(start)) {
            continue;
        } else if let (Some((name, variants)), Some(parameter)) =
            (input.name.split_once(VARIANT), input.parameter)
        {
            for (at, variant) in variants.trim_end_matches(')').split(", ").enumerate() {
                match at == value as usize {
                    true => scalars[parameter]
                        .push((name.trim_end_matches('.'), format!("{variant} {{ .. }}"))),
                    false => absent.push(format!("{name}{variant}.")),
                }
            }
            continue;
        }
        let text = match input.kind {
            InputKind::Integer => format!("{value}"),
            _ => number(value, graph.nodes[input.node].format),
        };
        match (input.parameter, input.copies) {
            (None, _) => {}
            (Some(parameter), 1) => scalars[parameter].push((&*input.name, text)),
            (Some(parameter), copies) => {
                scalars[parameter].push((
                    input.name.trim_end_matches("[_]"),
                    format!("{copies} copies of {text}"),
                ));
            }
        }
    }
    let mut parts = Vec::new();
    for (parameter, scalars) in graph.parameters.iter().zip(scalars) {
        let name = &parameter.name;
        parts.extend(parameter.fixed.map(|value| format!("{name} = {value}")));
        if parameter.is_sequence
            && scalars.iter().all(|(name, text)| !name.contains('.') && !text.contains(' '))
        {
            parts.push(format!("{name} = {}", nested(&scalars, 0)));
        } else {
            parts.extend(scalars.iter().map(|(name, text)| format!("{name} = {text}")));
        }
    }
    parts.join(", ")
}

/// Elements with names such as `a[1][0]`, in brackets, grouped by their indices from `depth` on.
fn nested(elements: &[(&str, String)], depth: usize) -> String {
    let index = |name: &str| name.split('[').nth(depth + 1).map(str::to_owned);
    match elements {
        [(name, text)] if depth > 0 && index(name).is_none() => text.clone(),
        _ => {
            let rows = elements.chunk_by(|a, b| index(a.0).is_some() && index(a.0) == index(b.0));
            format!("[{}]", rows.map(|row| nested(row, depth + 1)).collect::<Vec<_>>().join(", "))
        }
    }
}

/// "at x = 1 ", with its space; nothing for a function without arguments.
pub(super) fn at(graph: &Graph, inputs: &[f64]) -> String {
    let point = point(graph, inputs);
    if point.is_empty() { point } else { format!("at {point} ") }
}
