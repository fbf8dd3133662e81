//! The checks on all that a caller can see: `not_finite`, `wrong_branch`, and an `overflow` that a
//! guard turns into a `None` or a panic.

use super::{not_finite, overflow, unstable, wrong_branch};
use crate::engine::search::{
    ATTEMPTS, Edges, Effort, Estimate, Hunt, Judge, Probe, Watcher, Witness, mark, simplify,
};
use crate::eval::precise;
use crate::ir::graph::{ChoiceKind, Graph, InputKind, Observed};
use stable_runtime::Check;

/// One graph, as a caller sees it.
pub struct Observer<'a> {
    original: &'a Graph,
    /// The graph whose first outputs are the choices.
    pub graph: Graph,
    /// What each of those decides.
    pub kinds: Vec<ChoiceKind>,
}

/// A check that looks at the points along the edges.
struct Lookout<'a> {
    check: Check,
    /// Whether the last run looks like a witness.
    suspects: fn(&Observer, &mut Probe) -> bool,
    /// The witness at a point, if it is one.
    confirm: fn(&Observer, &Hunt, &[f64]) -> Option<Witness>,
    observer: &'a Observer<'a>,
    /// The judge of the original graph.
    judge: &'a Judge<'a>,
    is_marked: bool,
    attempts: usize,
}

impl<'a> Observer<'a> {
    pub fn new(original: &'a Graph) -> Self {
        let Observed { graph, kinds } = original.observed();
        Self { original, graph, kinds }
    }

    /// Whether real arithmetic gets past every assertion, given its value for each output.
    pub fn returns(&self, exact: impl IntoIterator<Item = f64>) -> bool {
        self.kinds
            .iter()
            .zip(exact)
            .all(|(&kind, value)| kind != ChoiceKind::Returns || value > 0.0)
    }

    /// The exact outputs at `point`, if real arithmetic returns and no float is near overflow.
    pub fn exact(&self, point: &[f64]) -> Option<Vec<f64>> {
        let (exact, limit) =
            (precise::values(&self.graph, point)?, overflow::inner_range(self.graph.format));
        let fits = exact.iter().all(|value| value.abs().log2() <= limit);
        (fits && self.returns(exact.iter().copied())).then_some(exact)
    }

    /// The same, if no float is near underflow either.
    pub fn is_well_in_range(&self, point: &[f64]) -> bool {
        let limit = -overflow::inner_range(self.graph.format);
        self.exact(point)
            .is_some_and(|all| all[self.kinds.len()..].iter().all(|it| it.abs().log2() >= limit))
    }

    /// `witness` in the terms of the original graph.
    pub fn restored(&self, witness: Witness) -> Option<Witness> {
        let choice = self.kinds.get(witness.output).copied();
        let output = witness.output.saturating_sub(self.kinds.len());
        (witness.node < self.original.nodes.len()).then_some(Witness { choice, output, ..witness })
    }

    /// Adds to what `first`, the search of the original graph, has found. At the points `doubtful`
    /// it saw the range left, but could not raise `overflow`.
    pub fn search(&'a self, first: &mut Hunt<'a>, doubtful: &[Vec<f64>]) {
        let is_plain = self.graph.outputs == self.original.outputs;
        if is_plain && doubtful.is_empty() && Edges::new(&first.probe).is_none() {
            return;
        }
        let Some(mut hunt) = Hunt::new(&self.graph, first.probe.metric, true) else { return };
        hunt.probe.space.keep_everyday(&self.graph, &[InputKind::Integer]);
        hunt.edges = Edges::new(&hunt.probe);
        if hunt.edges.is_some() {
            let judge = Judge::of(&first.probe);
            let lookout = |check, suspects, confirm| {
                Box::new(Lookout {
                    check,
                    suspects,
                    confirm,
                    observer: self,
                    judge: &judge,
                    is_marked: false,
                    attempts: 0,
                })
            };
            let not_finite = lookout(Check::NotFinite, not_finite::suspects, not_finite::confirm);
            let wrong_branch =
                lookout(Check::WrongBranch, wrong_branch::suspects, wrong_branch::confirm);
            hunt.run(Effort::Light, vec![not_finite, wrong_branch]);
        }
        if first.found.iter().all(|found| found.0 != Check::Overflow) {
            if !is_plain {
                let hidden = overflow::search(&mut hunt, &|point| self.is_well_in_range(point));
                hunt.raise(Check::Overflow, hidden.ok().and_then(|it| self.restored(it)));
            }
            let fair = doubtful.iter().filter(|point| self.is_well_in_range(point));
            let witness = fair.filter_map(|point| not_finite::confirm(self, &hunt, point)).next();
            hunt.raise(Check::NotFinite, witness.and_then(|it| self.restored(it)));
        }
        first.found.append(&mut hunt.found);
    }
}

impl Watcher for Lookout<'_> {
    fn is_open(&self, _: &Hunt) -> bool {
        self.attempts < 2 * ATTEMPTS
    }

    fn notice(&mut self, probe: &Probe) {
        self.is_marked =
            probe.marks & mark::FLIP != 0 && probe.marks & (mark::MADE_UP | mark::RANGE) == 0;
    }

    fn pursue(&mut self, hunt: &mut Hunt, point: &[f64], _: Option<Estimate>) {
        let Self { observer, suspects, confirm, .. } = *self;
        let keeps = |probe: &mut Probe, _: &[f64]| {
            probe.marks & (mark::MADE_UP | mark::RANGE) == 0
                && observer
                    .returns(probe.returned.iter().map(|it| probe.tape.cells[it.0].exact.high))
                && suspects(observer, probe)
        };
        if !(self.is_marked && hunt.probe.run(point).is_ok() && keeps(&mut hunt.probe, point)) {
            return;
        }
        self.attempts += 1;
        let simple = simplify(&mut hunt.probe, point, keeps);
        let confirmed = confirm(observer, hunt, &simple)
            .or_else(|| (simple != point).then(|| confirm(observer, hunt, point))?);
        let Some(witness) = confirmed.and_then(|it| observer.restored(it)) else { return };
        // An input that `unstable` rejects stays under that check.
        if hunt.raise(
            unstable::check(self.judge.metric),
            unstable::confirm(self.judge, &witness.inputs),
        ) {
            self.attempts += 3;
        } else {
            hunt.raise(self.check, Some(witness));
            self.attempts = usize::MAX;
        }
    }
}
