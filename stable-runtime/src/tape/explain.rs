//! Each operation's part in the error of one run.

use super::condition::condition;
use super::explanation::{Explanation, Operation};
use super::point::{Point, scattered};
use super::spectral::largest_eigenvalue;
use super::wide::Wide;
use super::{Record, Source};
use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};

/// Of more outputs than this, as many combinations with scattered signs stand for them all.
const SWEEPS: usize = 16;

/// The entries of one site.
struct Group {
    site: usize,
    count: usize,
    last: usize,
    /// The sum of their effects on the outputs.
    effect: Wide,
    /// The entry whose operands matter most, and the condition number of what follows them.
    split: usize,
    after: Wide,
}

pub(super) fn explain(record: &Record, sites: &'static str) -> Explanation {
    let point = Point::new(record, 0.0);
    let whole = condition(&point);
    let groups = group(&point);
    let before = conditions_before(&point, &groups);
    let total = groups.iter().fold(Wide::ZERO, |sum, group| sum + group.effect);
    let overflows = groups.iter().filter(|group| !group.effect.is_finite()).count();
    let sites: Vec<&str> = sites.lines().collect();
    let operation = |(group, before): (&Group, Wide)| {
        let split = (Wide::ONE + group.after) * (Wide::ONE + before);
        Operation {
            source: sites.get(group.site).copied().unwrap_or_default(),
            count: group.count,
            value: record.entries[group.last].computed,
            share: match group.effect {
                effect if effect.is_zero() => 0.0,
                effect if effect.is_finite() => (effect / total).narrow(),
                _ => 1.0 / overflows as f64,
            },
            excess_factor: (split / (1.0 + whole).into()).narrow().max(1.0),
        }
    };
    let error = |&id: &usize| {
        let (exact, computed) = (point.values[id], Wide::from(record.entries[id].computed));
        let error = if exact == computed { 0.0 } else { ((computed - exact) / exact).narrow() };
        if error.is_nan() { f64::INFINITY } else { error.abs() }
    };
    Explanation {
        operations: groups.iter().zip(before).map(operation).collect(),
        condition: whole,
        rel_error: record.outputs.iter().map(error).fold(0.0, f64::max),
    }
}

/// Groups the entries by site, in the order of each site's first use.
fn group(point: &Point<'_>) -> Vec<Group> {
    // A result of zero has no relative error, so its absolute error is shared out instead.
    let relative = !point.outputs().all(Wide::is_zero);
    let sensitivities = sensitivities(point, relative);
    let (mut groups, mut positions) = (Vec::new(), BTreeMap::new());
    let mut edges = point.edges.chunk_by(|a, b| a.result == b.result).peekable();
    for (id, entry) in point.record.entries.iter().enumerate() {
        if matches!(entry.source, Source::Input | Source::Exact) {
            continue;
        }
        let site = entry.site as usize;
        let position = *positions.entry(site).or_insert_with(|| {
            let (effect, after) = (Wide::ZERO, Wide::ZERO);
            groups.push(Group { site, count: 0, last: id, effect, split: id, after });
            groups.len() - 1
        });
        let group = &mut groups[position];
        (group.count, group.last) = (group.count + 1, id);
        if !sensitivities[id].is_zero() {
            group.effect = group.effect + sensitivities[id] * rounding_error(point.record, id);
        }
        let own = edges.next_if(|edges| edges[0].result as usize == id).unwrap_or_default();
        let changes = own.iter().map(|edge| edge.slope * point.unit(edge.operand as usize));
        let after = sensitivities[id] * Wide::norm(changes);
        if relative && after > group.after {
            (group.split, group.after) = (id, after);
        }
    }
    groups
}

/// For each entry, the norm of the outputs' derivatives by it.
fn sensitivities(point: &Point<'_>, relative: bool) -> Vec<Wide> {
    let outputs = &point.record.outputs;
    let mut squares = vec![Wide::ZERO; point.values.len()];
    for sweep in 0..outputs.len().min(SWEEPS) {
        let seed = |(index, &id): (usize, &usize)| {
            let weight = Wide::from(if outputs.len() <= SWEEPS {
                f64::from(index == sweep)
            } else {
                scattered((index * SWEEPS + sweep) as u64).signum() / SWEEPS.isqrt() as f64
            });
            (id, if relative { point.relative(id, weight) } else { weight })
        };
        let defined = outputs.iter().enumerate().filter(|&(_, &id)| point.values[id].is_finite());
        for (square, derivative) in squares.iter_mut().zip(point.backward(defined.map(seed))) {
            *square = *square + derivative.square();
        }
    }
    squares.into_iter().map(Wide::sqrt).collect()
}

/// How far an entry is from the real result of the operands that it was given: infinitely far if
/// it is the first to leave the finite floats.
fn rounding_error(record: &Record, id: usize) -> Wide {
    let entry = &record.entries[id];
    match entry.source {
        Source::Input | Source::Exact => Wide::ZERO,
        Source::Constant(residual) => residual.abs().into(),
        Source::Operation(primitive, operands) => {
            let operands = operands.map(|id| Wide::from(record.entries[id as usize].computed));
            let error = (primitive.at(operands).value - entry.computed.into()).abs();
            match operands.into_iter().all(Wide::is_finite) {
                false => Wide::ZERO,
                true if error.is_finite() => error,
                true => f64::INFINITY.into(),
            }
        }
    }
}

/// For each group, the condition number of its split's operands as a function of the inputs.
fn conditions_before(point: &Point<'_>, groups: &[Group]) -> Vec<Wide> {
    let inputs = &point.record.inputs;
    let operands = |group: &Group| point.record.entries[group.split].operands();
    let mut grams = vec![Gram::EMPTY; groups.len()];
    // Sweep from the inputs or from the operands, whichever are fewer.
    if inputs.len() <= 2 * groups.len() {
        for &input in inputs {
            let changes = point.forward([(input, point.unit(input))]);
            let relative = |&id: &u32| point.relative(id as usize, changes[id as usize]);
            for (gram, group) in grams.iter_mut().zip(groups) {
                gram.add(operands(group).iter().map(relative));
            }
        }
    } else {
        let row =
            |&id: &u32| point.backward([(id as usize, point.relative(id as usize, Wide::ONE))]);
        for (gram, group) in grams.iter_mut().zip(groups) {
            let rows: Vec<_> = operands(group).iter().map(row).collect();
            for &input in inputs {
                gram.add(rows.iter().map(|row| row[input] * point.unit(input)));
            }
        }
    }
    grams.iter().map(Gram::norm).collect()
}

/// J Jᵀ, for a matrix J of at most three rows.
#[derive(Clone)]
struct Gram([[Wide; 3]; 3]);

impl Gram {
    const EMPTY: Self = Self([[Wide::ZERO; 3]; 3]);

    /// Appends a column to J.
    fn add(&mut self, column: impl Iterator<Item = Wide> + Clone) {
        for (row, a) in self.0.iter_mut().zip(column.clone()) {
            row.iter_mut().zip(column.clone()).for_each(|(entry, b)| *entry = *entry + a * b);
        }
    }

    /// The spectral norm of J.
    fn norm(&self) -> Wide {
        largest_eigenvalue(3, |v| self.0.iter().map(|row| Wide::dot(row, v)).collect()).sqrt()
    }
}
