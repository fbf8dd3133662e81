//! Chooses the lengths at which a function is analysed.

use super::machine::{Machine, Stop};
use super::signature::Dimension;
use super::{Error, ErrorKind, Manner, Shape, Shapes, families};
use crate::eval::ranges::Computed;
use crate::ir::program::{Expr, ExprKind, Program};
use crate::math::format::Format;
use crate::math::interval::Interval;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// Short enough for a witness to be read, long enough for terms to cancel.
const PREFERRED: [i128; 3] = [2, 3, 4];
/// A domain with at most this many shapes has them all analysed.
const MAX_EXHAUSTIVE: i128 = 9;
/// The evaluator's steps in the search for one shape and for all, and what a trial costs besides.
const SEARCH_STEPS: usize = 100_000;
const MAX_STEPS: usize = 350_000;
const TRIAL_STEPS: usize = 200;

/// How many shapes go behind guards on the sizes, and how far.
const MAX_GUARDED: usize = 4;
const LONGEST_GUARD: i128 = 1_100;

/// A few short shapes that meet the domain.
pub fn shapes(program: &Program) -> Result<Shapes, Error> {
    shapes_in(program, Manner::Provable)
}

/// The same, for a function that is unrolled in this manner.
pub fn shapes_in(program: &Program, manner: Manner) -> Result<Shapes, Error> {
    let free = free_dimensions(program)?;
    if free.is_empty() {
        let shapes = vec![Shape::default().with(manner)];
        return Ok(Shapes {
            shapes,
            panicking: Vec::new(),
            exhaustive: true,
            guarded: Vec::new(),
            fixed: free,
        });
    }
    let mut search = Search::new(program, manner, Vec::new());
    let mut wanted: Vec<_> = free
        .iter()
        .filter(|free| free.dimension.is_length)
        .map(|free| free.dimension.clone())
        .collect();
    loop {
        let is_wanted = |free: &&Free| wanted.iter().any(|one| one.name == free.dimension.name);
        search.fixed = free.iter().filter(is_wanted).cloned().collect();
        match search.choose() {
            Ok(shapes) if !shapes.shapes.is_empty() => return Ok(shapes),
            Err(more) if more.iter().any(|one| !wanted.contains(one)) => wanted.extend(more),
            _ => {
                // Relations between lengths can contradict each other where their ranges do not.
                let empty = families(program, Format::F64)
                    .err()
                    .filter(|error| error.kind == ErrorKind::EmptyDomain);
                let site = program.entry().body.site.clone();
                return Err(empty
                    .or(search.error)
                    .unwrap_or(Error { site, kind: ErrorKind::TooLarge }));
            }
        }
    }
}

/// The largest literal that `expr` uses as an index.
fn largest_index(expr: &Expr) -> i128 {
    let mut largest = match &expr.kind {
        ExprKind::Index(_, at) if let ExprKind::Int(at) = at.kind => at,
        _ => 0,
    };
    expr.each_child(&mut |child| largest = largest.max(largest_index(child)));
    largest
}

/// A dimension, with limits that the domain keeps it within.
#[derive(Clone, Debug)]
pub(super) struct Free {
    pub dimension: Dimension,
    pub lo: i128,
    pub hi: i128,
    /// Whether the domain gives `hi`, and not just the type.
    pub is_bounded: bool,
}

/// Reads the domain with every length left open. A condition on elements cannot be read so; leaving
/// it out only widens the limits.
fn free_dimensions(program: &Program) -> Result<Vec<Free>, Error> {
    let open = Shape::default();
    let mut machine = Machine::new(program, Format::F64, &open);
    machine.declare().map_err(|stop| machine.error(stop))?;
    if machine.dimensions.is_empty() {
        return Ok(Vec::new());
    }
    let mut ranges = vec![Interval::ALL; machine.nodes.count()];
    machine.nodes.builder.graph.inputs.iter().for_each(|input| ranges[input.node] = input.range);
    let widest = ranges.clone();
    for condition in &program.entry().domain {
        let before = machine.nodes.builder.graph.domain.len();
        let flow = machine.assume(condition);
        let graph = &mut machine.nodes.builder.graph;
        let is_whole = graph.truncated.take().is_none();
        match flow {
            Ok(()) if is_whole => {}
            Err(stop @ (Stop::Diverged | Stop::Failed(ErrorKind::EmptyDomain))) => {
                return Err(machine.error(stop));
            }
            _ => {
                graph.domain.truncate(before);
                continue;
            }
        }
        let empty = || Error { site: condition.site.clone(), kind: ErrorKind::EmptyDomain };
        ranges = Computed::on_domain(graph).ok_or_else(empty)?.ranges;
    }
    let mut free: Vec<Free> = Vec::new();
    for (dimension, node) in machine.dimensions {
        let (lo, hi) = (ranges[node].lo.ceil() as i128, ranges[node].hi.floor() as i128);
        if free.iter().all(|other| other.dimension.name != dimension.name) {
            let is_bounded = ranges[node].hi < widest[node].hi / 2.0;
            free.push(Free { dimension, lo, hi, is_bounded });
        }
    }
    Ok(free)
}

/// How a shape fared.
enum Trial {
    Fits,
    /// It is outside the domain, or panics, after so much progress and on comparing these.
    Fails(usize, [i128; 2]),
    /// Nothing was learnt of it.
    Unknown,
}

/// More dimensions have to be fixed.
type Retry<T> = Result<T, Vec<Dimension>>;

pub(super) struct Search<'a> {
    program: &'a Program,
    manner: Manner,
    fixed: Vec<Free>,
    steps: usize,
    /// The first failure.
    error: Option<Error>,
    /// For each comparison of sizes and each outcome seen: the least gap between the two numbers,
    /// and the sizes there.
    decisions: BTreeMap<(u32, bool), (i128, Vec<i128>)>,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, manner: Manner, fixed: Vec<Free>) -> Self {
        Self { program, manner, fixed, steps: 0, error: None, decisions: BTreeMap::new() }
    }

    fn choose(&mut self) -> Retry<Shapes> {
        let count = |free: &Free| free.hi.saturating_sub(free.lo).saturating_add(1);
        let total = self.fixed.iter().map(count).fold(1, i128::saturating_mul);
        let mut exhaustive = total <= MAX_EXHAUSTIVE
            && self.fixed.iter().all(|free| !free.dimension.is_repeated)
            && self.fixed.iter().all(|free| free.hi < 1 << 53 && free.lo > -(1 << 53));
        let (mut found, mut panicking) = (BTreeSet::new(), Vec::new());
        if exhaustive {
            for mut code in 0..total {
                let digit = |free: &Free| {
                    let digit = code % count(free);
                    code /= count(free);
                    free.lo + digit
                };
                let sizes: Vec<_> = self.fixed.iter().map(digit).collect();
                match self.trial(&sizes)? {
                    Trial::Fits => drop(found.insert(sizes)),
                    Trial::Fails(..) => panicking.push(self.shape(&sizes)),
                    Trial::Unknown => exhaustive = false,
                }
            }
        } else {
            for preferred in PREFERRED {
                let start = |free: &Free| preferred.max(free.lo).min(free.hi);
                found.extend(self.nearest(self.fixed.iter().map(start).collect())?);
            }
            // A body that spells out its indices needs room for the largest.
            if found.is_empty() {
                let room = largest_index(&self.program.entry().body).saturating_add(1);
                let start = self.fixed.iter().map(|free| room.max(free.lo).min(free.hi));
                found.extend(self.nearest(start.collect())?);
            }
            // Where the least sizes are past the preferred ones, go on from there.
            if let Some(least) = found.first().filter(|_| found.len() == 1) {
                let next = least.iter().zip(&self.fixed).map(|(size, free)| free.hi.min(size + 1));
                found.extend(self.nearest(next.collect())?);
            }
            // Sizes that fail a condition were not all tried, so the domain is not known to be empty.
            if let Some(Error { kind: kind @ ErrorKind::EmptyDomain, .. }) = &mut self.error {
                *kind = ErrorKind::TooLarge;
            }
        }
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_by_key(|sizes| sizes.iter().map(|size| size.abs()).sum::<i128>());
        let shapes = found.iter().map(|sizes| self.shape(sizes)).collect();
        let guarded = if exhaustive { Vec::new() } else { self.behind_guards() };
        Ok(Shapes { shapes, panicking, exhaustive, guarded, fixed: self.fixed.clone() })
    }

    /// Shapes at which a comparison of sizes has the outcome that it has not had so far.
    fn behind_guards(&mut self) -> Vec<Shape> {
        let mut shapes = Vec::new();
        for ((place, outcome), (gap, sizes)) in self.decisions.clone() {
            let changes = [gap.saturating_add(1), gap, -gap, -gap - 1];
            for change in changes.into_iter().filter(|change| change.abs() <= LONGEST_GUARD) {
                let is_seen = |this: &Self| this.decisions.contains_key(&(place, !outcome));
                if is_seen(self) || shapes.len() == MAX_GUARDED || self.steps > MAX_STEPS {
                    break;
                }
                let moved =
                    |(size, free): (&i128, &Free)| (size + change).max(1).clamp(free.lo, free.hi);
                let sizes: Vec<_> = sizes.iter().zip(&self.fixed).map(moved).collect();
                if matches!(self.trial(&sizes), Ok(Trial::Fits)) && is_seen(self) {
                    shapes.push(self.shape(&sizes));
                }
            }
        }
        shapes
    }

    /// Best-first search from `start`. The sizes that got furthest are changed first, and among
    /// those, changes that go straight for the failed comparison.
    pub fn nearest(&mut self, start: Vec<i128>) -> Retry<Option<Vec<i128>>> {
        let last_step = MAX_STEPS.min(self.steps + SEARCH_STEPS);
        let mut seen = BTreeSet::from([start.clone()]);
        let mut queue = BinaryHeap::from([((None, true, true), Reverse(0), start.clone())]);
        while let Some(((before, ..), _, sizes)) = queue.pop().filter(|_| self.steps < last_step) {
            let (progress, [a, b]) = match self.trial(&sizes)? {
                Trial::Fits => return Ok(Some(sizes)),
                Trial::Fails(progress, compared) => (Some(progress), compared),
                Trial::Unknown => continue,
            };
            for next in self.neighbours(&sizes, a.saturating_sub(b), [a, b]) {
                if seen.insert(next.clone()) {
                    let meets = |(&new, &old): (&i128, &i128)| {
                        new != old
                            && [(a, b), (b, a)]
                                .iter()
                                .any(|&(from, to)| old == from && new.abs_diff(to) <= 1)
                    };
                    let rank = (progress, progress > before, next.iter().zip(&sizes).any(meets));
                    // Shrinking counts for more, since the shortest sizes hide cancellation.
                    let cost = |(new, old): (&i128, &i128)| (new - old).max(4 * (old - new));
                    let cost: i128 = next.iter().zip(&start).map(cost).sum();
                    queue.push((rank, Reverse(cost), next));
                }
            }
        }
        Ok(None)
    }

    /// `sizes` with one of them, or all, changed so that two numbers `gap` apart may meet.
    fn neighbours(&self, sizes: &[i128], gap: i128, compared: [i128; 2]) -> Vec<Vec<i128>> {
        let mut neighbours = Vec::new();
        for (at, &size) in sizes.iter().enumerate() {
            let anchors = [
                size,
                size.saturating_add(gap),
                size.saturating_sub(gap),
                compared[0],
                compared[1],
            ];
            for anchor in anchors.into_iter().filter(|anchor| anchor.unsigned_abs() < 1 << 20) {
                for new in anchor - 1..=anchor + 1 {
                    let (mut one, all) = (
                        sizes.to_vec(),
                        sizes.iter().map(|&old| if old == size { new } else { old }),
                    );
                    one[at] = new;
                    neighbours.extend([one, all.collect()]);
                }
            }
        }
        let allows = |(free, size): (&Free, &i128)| (free.lo..=free.hi).contains(size);
        neighbours.retain(|sizes| self.fixed.iter().zip(sizes).all(allows));
        neighbours
    }

    pub fn shape(&self, sizes: &[i128]) -> Shape {
        let names = self.fixed.iter().map(|free| &*free.dimension.name);
        let is_made_up =
            self.fixed.iter().any(|free| free.dimension.is_outside && free.lo < free.hi);
        Shape { is_made_up, manner: self.manner, ..Shape::new(names.zip(sizes.iter().copied())) }
    }

    fn trial(&mut self, sizes: &[i128]) -> Retry<Trial> {
        let shape = self.shape(sizes);
        let mut machine = Machine::new(self.program, Format::F64, &shape);
        let flow = machine.run();
        self.steps += machine.steps + TRIAL_STEPS * (1 + sizes.len() / 2);
        let stop = match flow {
            Ok(()) => {
                for &(place, outcome, gap) in &machine.decisions {
                    let seen =
                        self.decisions.entry((place.0, outcome)).or_insert((i128::MAX, Vec::new()));
                    if gap.saturating_abs() < seen.0 {
                        *seen = (gap.saturating_abs(), sizes.to_vec());
                    }
                }
                return Ok(Trial::Fits);
            }
            Err(Stop::Fix(more)) => return Err(more),
            Err(stop) => stop,
        };
        let trial = match stop {
            Stop::Diverged => Trial::Fails(machine.progress, machine.compared),
            _ => Trial::Unknown,
        };
        let error = machine.error(stop);
        if self.error.as_ref().is_none_or(|first| first.kind == ErrorKind::EmptyDomain) {
            self.error = Some(error);
        }
        Ok(trial)
    }
}
