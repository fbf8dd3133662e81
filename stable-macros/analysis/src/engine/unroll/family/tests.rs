//! Closed forms are evaluated at short lengths, and set against the loops that they stand for.

use super::{Part, Reduction, Results, Role, Term, families};
use crate::engine::search::Random;
use crate::engine::unroll::{Nodes, Shape, unroll};
use crate::ir::graph::{NodeId, Op, compute};
use crate::ir::program::IntOp;
use crate::math::format::Format;
use crate::testing::{lowered, rounds};

/// Evaluates nodes where every sequence is one of `sequences`, all of one length.
struct Instance<'a> {
    nodes: &'a Nodes,
    sequences: Vec<&'a [f64]>,
    indices: Vec<(NodeId, f64)>,
}

impl Instance<'_> {
    /// `None` if the closed form leaves the value open.
    fn value(&mut self, node: NodeId) -> Option<f64> {
        let Some(term) = self.nodes.term_at(node) else {
            return match self.nodes.op(node) {
                Op::Input(_) => Some(self.sequences[0].len() as f64),
                Op::Constant(_) => self.nodes.value(node),
                Op::Select(condition, a, b) => {
                    let arm = if self.value(condition)? != 0.0 { a } else { b };
                    self.value(arm)
                }
                op => {
                    let values: Vec<_> =
                        op.operands().map(|one| self.value(one)).collect::<Option<_>>()?;
                    let mut positions = 0..;
                    Some(compute(op.map(|_| positions.next().unwrap()), Format::F64, &values))
                }
            };
        };
        Some(match &*term {
            Term::Index { .. } => self.indices.iter().rfind(|(index, _)| *index == node).unwrap().1,
            Term::Integer(polynomial) => {
                let mut product = |atoms: &[NodeId]| {
                    atoms.iter().map(|&atom| self.value(atom)).product::<Option<f64>>()
                };
                polynomial
                    .0
                    .iter()
                    .map(|(atoms, &factor)| Some(factor as f64 * product(atoms)?))
                    .sum::<Option<f64>>()?
            }
            Term::Operation(op, a, b) => match (op, self.value(*a)?, self.value(*b)?) {
                (IntOp::Min, a, b) => a.min(b),
                (IntOp::Max, a, b) => a.max(b),
                (IntOp::Div, a, b) => (a / b).trunc(),
                (_, a, b) => a % b,
            },
            Term::Read { sequence, at } => {
                let at = usize::try_from(self.value(at[0])? as i64).ok();
                at.and_then(|at| self.sequences[*sequence].get(at)).copied().unwrap_or(f64::NAN)
            }
            Term::Fold(fold) => {
                let start = self.value(fold.start)?;
                let parts: Vec<_> = fold.parts.iter().collect();
                let mut turns = Vec::new();
                for (order, part) in parts.iter().enumerate() {
                    let values = self.instances(part.node, &part.indices)?;
                    turns.extend(
                        values.into_iter().map(|(at, value)| (at[0], order, part.role, value)),
                    );
                }
                // The order within one turn of the outer loop is kept only if no loop is inside it.
                let is_mixed = parts.iter().any(|part| part.role != parts[0].role);
                if is_mixed && parts.iter().any(|part| part.indices.len() > 1) {
                    return None;
                }
                turns.sort_by_key(|&(turn, order, ..)| (turn, order));
                turns.into_iter().fold(start, |all, (.., role, value)| {
                    match (fold.reduction, role) {
                        (Reduction::Max, _) => all.max(value),
                        (_, Role::Term) => all + value,
                        _ => all * value,
                    }
                })
            }
            Term::Any(Part { node, indices, .. }) => {
                f64::from(self.instances(*node, indices)?.iter().any(|(_, holds)| *holds != 0.0))
            }
            Term::Unknown { .. } | Term::Lost { .. } => return None,
            _ => panic!("a loop's variable is left in the result"),
        })
    }

    fn instances(&mut self, node: NodeId, indices: &[NodeId]) -> Option<Vec<(Vec<i64>, f64)>> {
        let Some((&index, inner)) = indices.split_first() else {
            return Some(vec![(Vec::new(), self.value(node)?)]);
        };
        let mut all = Vec::new();
        for at in 0..self.value(self.nodes.count_of(index))? as i64 {
            self.indices.push((index, at as f64));
            let values = self.instances(node, inner);
            self.indices.pop();
            all.extend(
                values?.into_iter().map(|(rest, value)| ([&[at], &rest[..]].concat(), value)),
            );
        }
        Some(all)
    }
}

fn position(random: &mut Random, indices: &[&str]) -> String {
    let index = if indices.is_empty() { "0" } else { random.pick(indices) };
    let forms = ["#", "#", "#", "#", "#", "n - 1 - #", "0", "# / 2", "(# + 1) % n"];
    random.pick(&forms).replace('#', index)
}

fn operand(random: &mut Random, indices: &[&str]) -> String {
    let at = position(random, indices);
    let forms = [
        "xs[#]",
        "xs[#]",
        "xs[#]",
        "out[#]",
        "v[#]",
        "s",
        "p",
        "count as f64",
        "(#) as f64",
        "xs[1..][(#) / 3]",
    ];
    format!("({})", random.pick(&forms).replace('#', &at))
}

fn statement(random: &mut Random, indices: &[&str], depth: usize) -> String {
    let (at, value) = (position(random, indices), operand(random, indices));
    let mut block = |indices: &[&str]| {
        (0..1 + random.below(2))
            .map(|_| statement(random, indices, depth.saturating_sub(1)))
            .collect::<String>()
    };
    let index = ["i", "j", "k"][indices.len().min(2)];
    let (inner, same) = if depth > 0 {
        (block(&[indices, &[index]].concat()), block(indices))
    } else {
        Default::default()
    };
    let outer = indices.last().unwrap_or(&"n");
    match random.below(if depth > 0 { 8 } else { 2 }) + if indices.is_empty() { 4 } else { 0 } {
        0 => format!(
            "{} {} {value};",
            random.pick(&["s", "p"]),
            random.pick(&["+=", "-=", "*=", "="])
        ),
        1 => {
            let forms = [
                "out[#] = $;",
                "out[#] += $;",
                "v[#] *= $;",
                "v[#] = $;",
                "w.push($);",
                "count += 1;",
                "s = s.max($);",
                "p = p * xs[0] + $;",
            ];
            random.pick(&forms).replace('#', &at).replace('$', &value)
        }
        2 | 3 => same,
        4 if !indices.is_empty() => format!("if xs[{at}] > 0.0 {{ {same} }}"),
        5 if !indices.is_empty() => format!(
            "if {at} == 1 {{ {} }} {same}",
            random.pick(&["continue;", "continue;", "break;"])
        ),
        _ => {
            let range = random.pick(&[
                "0..n",
                "0..n",
                "1..n",
                "(0..n).rev()",
                "0..#",
                "#..n",
                "2..#",
                "(0..n).step_by(2)",
            ]);
            format!("for {index} in {} {{ {inner} }}", range.replace('#', outer))
        }
    }
}

#[test]
fn closed_forms_equal_their_loops() {
    let (mut random, mut compared) = (Random::default(), 0);
    for _ in 0..rounds(80) {
        let body: String = (0..2).map(|_| statement(&mut random, &[], 3)).collect();
        let source = format!(
            "fn f(xs: &[f64], out: &mut [f64]) -> (f64, f64, Vec<f64>, Vec<f64>) {{ let n = xs.len(); assert_eq!(out.len(), n); \
             let (mut s, mut p, mut count, mut v, mut w) = (0.0f64, 1.0f64, 0, vec![2.0f64; n], vec![0.5f64]); {body} (s + count as f64, p, v, w) }}"
        );
        let (program, len) = (lowered("", &source).1, 2 + random.below(3));
        let shape = Shape::new(["xs.len()", "out.len()"].map(|name| (name, len as i128)));
        let (Ok(general), Ok(graph)) =
            (families(&program, Format::F64), unroll(&program, Format::F64, &shape))
        else {
            continue;
        };
        let inputs: Vec<_> =
            (0..2 * len).map(|_| random.sign() * random.between(0.5, 1.5)).collect();
        let mut values = vec![0.0; graph.nodes.len()];
        graph.evaluate(&inputs, &mut values);
        let returned = graph
            .outputs
            .iter()
            .filter(|output| output.when.is_none_or(|when| values[when] != 0.0));
        let mut rest: Vec<_> = returned.map(|output| values[output.value]).collect();
        let mut instance = Instance {
            nodes: &general.nodes,
            sequences: inputs.chunks(len).collect(),
            indices: Vec::new(),
        };
        let counts = [1, 1, len, rest.len() - 2 - 2 * len, len];
        for (Results { node, indices }, count) in general.results.iter().zip(counts) {
            let expected: Vec<_> = rest.drain(..count).collect();
            let Some(found) = instance.instances(*node, indices) else { continue };
            let is_close = |((_, x), y): (&(_, f64), &f64)| {
                (x - y).abs() <= 1e-9 * (1.0 + y.abs()) || !y.is_finite()
            };
            assert!(
                found.len() == count && found.iter().zip(&expected).all(is_close),
                "{found:?} for {expected:?} in {body}"
            );
            compared += 1;
        }
    }
    assert!(compared > 2 * rounds(80), "{compared}");
}
