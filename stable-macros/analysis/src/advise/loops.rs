//! Writes a formula in folds as Rust iterators.

use super::Subject;
use super::folds::{Fold, Folds, Kind};
use super::print::{Code, Printer};
use super::source::{guards, identifiers};
use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::ir::program::{Passing, Type};
use crate::math::op::Binary;
use crate::math::precedence::Binding;
use quote::ToTokens;

/// How a formula is written.
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// As a `Vec` of it for each index.
    pub is_sequence: bool,
    /// In `f64`, where the signature is in `f32`.
    pub is_wider: bool,
    /// With its means and centred sums in one loop.
    pub is_one_pass: bool,
}

/// The body that returns `results`.
pub(super) fn body(
    subject: Subject,
    terms: &mut Terms,
    folds: &Folds,
    results: &[NodeId],
    Style { is_sequence, is_wider, is_one_pass }: Style,
) -> Option<String> {
    let (root, mut roots) = (results[0], results.to_vec());
    let mut used = Vec::new();
    for fold in folds.folds.iter().rev() {
        if terms.walk(&roots, true).contains(&fold.node) {
            roots.push(fold.body);
            roots.extend((fold.kind == Kind::Mean && !is_one_pass).then_some(folds.length));
            used.push((fold, terms.walk(&[fold.body], true)));
        }
    }
    let (reached, in_result) = (terms.walk(&roots, true), terms.walk(&[root], true));

    let entry = subject.program.entry();
    let taken = identifiers(subject.source.signature.to_token_stream()).into_keys().collect();
    let mut printer = Printer::new(terms, subject, taken);
    printer.statements = guards(subject.source.body)?;
    let widened = |code: Code| match is_wider {
        true => Code::new(format!("f64::from({})", code.text), Binding::Postfix),
        false => code,
    };
    let narrowed = |code: Code| match is_wider {
        true => format!("{} as f32", code.bound(Binding::Prefix)),
        false => code.text,
    };
    for (node, name) in &folds.scalars {
        let parameter = entry
            .parameters
            .iter()
            .find(|parameter| entry.locals[parameter.local.0].name.as_ref() == Some(name))?;
        printer
            .names
            .insert(*node, widened(Code::parameter(name, parameter.passing != Passing::Value)));
    }
    let element = |(node, name): &(NodeId, std::sync::Arc<str>)| {
        let wish = name.chars().find(char::is_ascii_lowercase).unwrap_or('x');
        let variable = printer.fresh(&wish.to_string());
        let value = widened(Code::new(&variable, Binding::Postfix));
        Element { node: *node, sequence: name.to_string(), name: variable, value }
    };
    let elements: Vec<Element> = folds.elements.iter().map(element).collect();
    if reached.contains(&folds.length) && terms.varies(folds.length) {
        let length = Code::new(format!("{}.len()", elements[0].sequence), Binding::Postfix);
        let length = printer.converted(&length, root);
        printer.define(folds.length, "n", &length.text);
    }
    if is_one_pass {
        (!is_wider && printer.generic().is_none()).then_some(())?;
        let used: Vec<_> = used.drain(..).rev().map(|it| it.0).collect();
        welford(&mut printer, &used, &Round::new(&elements, &reached))?;
    }
    for (fold, inside) in used.into_iter().rev() {
        define(&mut printer, folds, fold, &Round::new(&elements, &inside))?;
    }
    let (wrapper, payload) = match &entry.result {
        Type::Option(payload) => (Some("Some"), &**payload),
        Type::Result(payload, _) => (Some("Ok"), &**payload),
        plain => (None, plain),
    };
    let result = match is_sequence {
        true if matches!(payload, Type::Vec(_)) => {
            let round = Round::new(&elements, &in_result);
            format!(
                "{}.map(|{}| {}).collect()",
                round.iterator,
                round.pattern,
                narrowed(round.code(&printer, root)?)
            )
        }
        true => return None,
        false => match &printer.share(results)?.into_iter().map(narrowed).collect::<Vec<_>>()[..] {
            [only] => only.clone(),
            parts => format!("({})", parts.join(", ")),
        },
    };
    let result = wrapper.map_or(result.clone(), |wrapper| format!("{wrapper}({result})"));
    // A last `let` that is only returned would raise a lint.
    let returned =
        printer.statements.last().and_then(|last| last.strip_prefix(&format!("let {result} = ")));
    let returned = returned.map(|value| value.trim_end_matches(';').to_string());
    printer.statements.truncate(printer.statements.len() - usize::from(returned.is_some()));
    printer.statements.push(returned.unwrap_or(result));
    Some(printer.statements.join("\n"))
}

/// A sequence, and the variable for its element.
struct Element {
    node: NodeId,
    sequence: String,
    name: String,
    /// That variable in the format of the formula.
    value: Code,
}

/// One pass over the sequences that some formula reads.
struct Round<'a> {
    elements: Vec<&'a Element>,
    iterator: String,
    /// The pattern for its items.
    pattern: String,
}

impl<'a> Round<'a> {
    fn new(all: &'a [Element], nodes: &[NodeId]) -> Self {
        let mut elements: Vec<_> =
            all.iter().filter(|element| nodes.contains(&element.node)).collect();
        elements.extend(elements.is_empty().then_some(&all[0]));
        let (mut iterator, mut pattern) =
            (format!("{}.iter()", elements[0].sequence), format!("&{}", elements[0].name));
        for Element { sequence, name, .. } in &elements[1..] {
            (iterator, pattern) =
                (format!("{iterator}.zip({sequence}.iter())"), format!("({pattern}, &{name})"));
        }
        Self { elements, iterator, pattern }
    }

    /// The expression for `node` inside the closure.
    fn code(&self, outer: &Printer, node: NodeId) -> Option<Code> {
        let mut printer = outer.clone();
        printer.statements.clear();
        printer
            .names
            .extend(self.elements.iter().map(|element| (element.node, element.value.clone())));
        printer.block(node)
    }
}

/// Writes the `let` for `fold`.
fn define(printer: &mut Printer, folds: &Folds, fold: &Fold, round: &Round) -> Option<()> {
    let (Round { iterator, pattern, .. }, term) = (round, round.code(printer, fold.body)?);
    let (float, is_generic) = (printer.type_of(fold.node).to_string(), printer.generic().is_some());
    let op = if let Kind::By(op) = fold.kind { op } else { Binary::Add };
    let (word, start) = match op {
        Binary::Max => ("max", if is_generic { "neg_infinity()" } else { "NEG_INFINITY" }),
        Binary::Min => ("min", if is_generic { "infinity()" } else { "INFINITY" }),
        Binary::Mul => ("product", "one()"),
        Binary::Hypot => ("norm", "zero()"),
        _ => ("sum", "zero()"),
    };
    let is_plain = term.text == round.elements[0].name;
    let total = printer.clone().fresh("total");
    let mut text = match op {
        Binary::Add | Binary::Mul if is_generic => {
            let step = format!(
                "{total} {} {}",
                op.name(),
                term.bound(if op == Binary::Add { Binding::Product } else { Binding::Prefix })
            );
            format!("{iterator}.fold({float}::{start}, |{total}, {pattern}| {step})")
        }
        Binary::Add | Binary::Mul if is_plain => format!("{iterator}.{word}::<{float}>()"),
        Binary::Add | Binary::Mul => {
            format!("{iterator}.map(|{pattern}| {}).{word}::<{float}>()", term.text)
        }
        _ => {
            let start = if op == Binary::Hypot && !is_generic {
                if matches!(&float[..], "f32" | "f64") {
                    format!("0.0_{float}")
                } else {
                    format!("0.0 as {float}")
                }
            } else {
                format!("{float}::{start}")
            };
            format!(
                "{iterator}.fold({start}, |{total}, {pattern}| {total}.{}({}))",
                op.name(),
                term.text
            )
        }
    };
    let names: String = round.elements.iter().map(|element| &element.name[..]).collect();
    let mut wish = format!("{word}_{names}");
    if fold.kind == Kind::Mean {
        (wish, text) =
            (format!("mean_{names}"), format!("{text} / {}", printer.value(folds.length)?.text));
    } else if op == Binary::Add
        && round.elements.len() == 1
        && printer.terms.squared(fold.body).is_some()
    {
        wish += &names;
    }
    printer.define(fold.node, &wish, &text);
    Some(())
}

/// Writes one loop for `folds`, if each is the mean of a sequence or a sum of products of two
/// distances from means. Such a sum grows by the one distance before the means move, times the
/// other after.
fn welford(printer: &mut Printer, folds: &[&Fold], round: &Round) -> Option<()> {
    let (terms, float) = (printer.terms, printer.type_of(folds.first()?.node).to_string());
    let element = |node| round.elements.iter().find(|it| it.node == node).map(|it| &it.name);
    let (count, mut lines, mut steps) = (printer.fresh("i"), Vec::new(), Vec::new());
    let start = |printer: &mut Printer, fold: &Fold, wish: String| {
        let name = printer.fresh(&wish);
        printer.statements.push(format!("let mut {name} = 0.0_{float};"));
        printer.names.insert(fold.node, Code::new(&name, Binding::Postfix));
        name
    };
    for fold in folds.iter().filter(|fold| fold.kind == Kind::Mean) {
        let x = element(fold.body)?;
        let (mean, step) =
            (start(printer, fold, format!("mean_{x}")), printer.fresh(&format!("step_{x}")));
        lines.push(format!("let {step} = {x} - {mean};"));
        lines.push(format!("{mean} += {step} / ({count} + 1) as {float};"));
        steps.push((Op::Binary(Binary::Sub, fold.body, fold.node), x, mean, step));
    }
    for fold in folds.iter().filter(|fold| fold.kind != Kind::Mean) {
        let factors = match (fold.kind, terms.squared(fold.body), terms.op(fold.body)) {
            (Kind::By(Binary::Add), Some(root), _) => [root, root],
            (Kind::By(Binary::Add), _, Op::Binary(Binary::Mul, a, b)) => [a, b],
            _ => return None,
        };
        let [first, second] = factors.map(|id| steps.iter().find(|step| step.0 == terms.op(id)));
        let ((_, x, _, step), (_, y, mean, _)) = (first?, second?);
        let sum = start(printer, fold, format!("sum_{x}{y}"));
        lines.push(format!("{sum} += {step} * ({y} - {mean});"));
    }
    let Round { iterator, pattern, .. } = round;
    let body = lines.join("\n    ");
    printer
        .statements
        .push(format!("for ({count}, {pattern}) in {iterator}.enumerate() {{\n    {body}\n}}"));
    Some(())
}
