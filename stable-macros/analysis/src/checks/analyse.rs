//! Runs the whole analysis of one function: unroll, prove, search, bound.

use super::assumptions::Subject;
use super::findings::{EmptyDomain, Evidence, Finding, Findings, Gap, Outcome, Proof};
use super::long_input::Stretch;
use super::{Goal, declared, further, search, tolerance, unstable};
use crate::engine::absolute::{self, Absolute};
use crate::engine::search::{Cause, Effort};
use crate::engine::unroll::{self, ErrorKind, Manner, Shapes};
use crate::engine::{prove, scalable};
use crate::eval::Metric;
use crate::eval::ranges::Computed;
use crate::ir::Settings;
use crate::ir::graph::Graph;
use crate::ir::program::{Author, FloatType, Program, Type};
use crate::math::format::Format;
use stable_runtime::{__private::Level, Check};
use std::sync::Arc;

/// With more inputs than this, arrays are proved for every length before the fixed size is tried.
const LONG: usize = 32;
/// A graph with so many nodes may be a recurrence.
const DEEP: usize = 150;

/// Analyses a function on its whole domain. The only error is an empty domain.
pub fn analyse(program: &Program, settings: &Settings) -> Result<Findings, EmptyDomain> {
    let generics = if program.generic.is_some() {
        vec![Some(Format::F32), Some(Format::F64)]
    } else {
        vec![None]
    };
    let outcomes = generics.into_iter().map(|generic| Job { program, settings, generic }.run());
    let entry = program.entry();
    Ok(Findings {
        name: Arc::clone(&entry.name),
        span: entry.span,
        outcomes: outcomes.collect::<Result<_, EmptyDomain>>()?,
    })
}

/// The analysis at one float type.
struct Job<'a> {
    program: &'a Program,
    settings: &'a Settings,
    generic: Option<Format>,
}

/// A function at a few lengths.
#[derive(Default)]
struct Unrolled {
    /// The graphs, each with whether a witness in it counts.
    graphs: Vec<(Arc<Graph>, bool)>,
    /// Whether the graphs cover the whole domain.
    exhaustive: bool,
    /// Why some graph is missing.
    error: Option<unroll::Error>,
    /// The shapes, and the last that has a graph.
    shapes: Option<Shapes>,
    last: Option<unroll::Shape>,
}

impl Job<'_> {
    fn generic(&self) -> Format {
        self.generic.unwrap_or(Format::F64)
    }

    fn run(&self) -> Result<Outcome, EmptyDomain> {
        let unrolled = self.unroll()?;
        let graph = unrolled.graphs.first().map(|(graph, _)| Arc::clone(graph));
        let returning = unrolled.graphs.iter().find(|(graph, _)| !graph.outputs.is_empty());
        let format = returning.map_or_else(|| self.declared_format(), |(graph, _)| graph.format);
        let metric = Metric::of(self.settings, format);
        let (viewed, solver) = declared::view(self.program, metric).unzip();
        let proving = Job { program: viewed.as_ref().unwrap_or(self.program), ..*self };
        let viewed = viewed.as_ref().map(|_| proving.unroll()).transpose()?;
        let (searched, unrolled) = (&unrolled, viewed.as_ref().unwrap_or(&unrolled));
        let (entry, solver) = (self.program.entry(), solver.flatten());
        let is_declared = entry.author == Author::Reference;
        let prove = |prover| match solver {
            _ if is_declared => declared::of_entry(entry, metric, format),
            Some((theorem, site)) => {
                let rest = proving.prove_in(unrolled, Metric { abs_tol: 0.0, ..metric }, prover)?;
                Ok(declared::with_theorem(rest, theorem, 2.0, format, site))
            }
            None => proving.prove_in(unrolled, metric, prover),
        };
        let absolute = |target| {
            (!is_declared && solver.is_none()).then(|| proving.absolute(unrolled, target))?
        };
        let mut outcome = Outcome {
            format,
            generic: self.generic,
            metric,
            graph,
            proof: prove(prove::prove_quickly),
            absolute: absolute(self.settings.max_abs_error),
            assumptions: Default::default(),
            audit: Default::default(),
            findings: Vec::new(),
            inhabited: is_declared || searched.graphs.iter().all(|(_, counts)| !counts),
        };
        let is_tolerated = |absolute: Option<&Evidence<Absolute>>| {
            metric.abs_tol > 0.0
                && absolute
                    .is_some_and(|it| it.found.bound.is_ok_and(|bound| bound <= metric.abs_tol))
        };
        if is_tolerated(outcome.absolute.as_ref()) {
            outcome.proof = outcome.proof.or(Ok(Proof::Tolerated));
        }
        if !is_declared {
            self.search(searched, &mut outcome);
        }
        if is_tolerated(outcome.absolute.as_ref()) {
            outcome.findings.retain(|it| !matches!(it.witness.cause, Cause::Irregular(_)));
        }
        let refutation = outcome.refutation().map(|it| it.1).or(outcome.finding(Check::Inaccurate));
        if let Some(Finding { graph, witness, .. }) = refutation {
            outcome.proof = Err(Gap::Refuted(graph.nodes[witness.node].site.clone()));
        } else if matches!(outcome.proof, Err(Gap::Fixed(_) | Gap::Demand)) {
            // The full budget is spent only where the search has shown no reason for it to fail.
            let closer = (metric.abs_tol > 0.0).then(|| absolute(Some(metric.abs_tol)));
            outcome.proof = if let Some(closer) = closer.filter(|it| is_tolerated(it.as_ref())) {
                let size = |it: &Evidence<Absolute>| it.found.bound.unwrap_or(f64::INFINITY);
                let both = outcome.absolute.take().into_iter().chain(closer);
                outcome.absolute = both.min_by(|a, b| size(a).total_cmp(&size(b)));
                Ok(Proof::Tolerated)
            } else {
                prove(prove::prove)
            };
        }
        let graphs = unrolled.graphs.iter().map(|(graph, _)| &**graph).collect();
        let cover = unrolled.shapes.as_ref().filter(|it| it.exhaustive && unrolled.error.is_none());
        outcome.discharge(Subject {
            program: proving.program,
            generic: self.generic(),
            graphs,
            cover,
        });
        Ok(outcome)
    }

    fn unroll(&self) -> Result<Unrolled, EmptyDomain> {
        let mut unrolled = Unrolled::default();
        match unroll::shapes(self.program) {
            Err(error) => unrolled.error = Some(error),
            Ok(shapes) => {
                unrolled.exhaustive = shapes.exhaustive;
                for shape in &shapes.shapes {
                    match unroll::unroll(self.program, self.generic(), shape) {
                        Ok(graph) if Computed::on_domain(&graph).is_none() => {}
                        Ok(graph) => {
                            unrolled.graphs.push((Arc::new(graph), !shape.is_made_up));
                            unrolled.last = Some(shape.clone());
                        }
                        Err(error) => unrolled.error = Some(error),
                    }
                }
                unrolled.shapes = Some(shapes);
            }
        }
        let span = match &unrolled.error {
            _ if !unrolled.graphs.is_empty() => return Ok(unrolled),
            Some(error) if error.kind == ErrorKind::EmptyDomain => error.site.span,
            None if unrolled.exhaustive && self.is_empty(0) => {
                let site = self.program.entry().body.site.clone();
                unrolled.error = Some(unroll::Error { site, kind: ErrorKind::Panics });
                return Ok(unrolled);
            }
            None if unrolled.exhaustive => self.contradiction(),
            _ => return Ok(unrolled),
        };
        Err(EmptyDomain(span))
    }

    /// Whether each input fails one of the first `count` conditions, or panics.
    fn is_empty(&self, count: usize) -> bool {
        let mut program = self.program.clone();
        program.functions.last_mut().into_iter().for_each(|entry| entry.domain.truncate(count));
        let graph = unroll::shapes(&program)
            .and_then(|found| unroll::unroll(&program, self.generic(), &found.shapes[0]));
        graph.is_ok_and(|graph| Computed::on_domain(&graph).is_none())
    }

    /// The first condition that leaves the domain empty.
    fn contradiction(&self) -> crate::ir::site::SpanId {
        let entry = self.program.entry();
        let counts: Vec<usize> = (1..entry.domain.len()).collect();
        let guilty = counts.partition_point(|&count| !self.is_empty(count));
        entry.domain.get(guilty).map_or(entry.span, |condition| condition.site.span)
    }

    /// The format of the first float in the signature, for a function with no graph that returns one.
    fn declared_format(&self) -> Format {
        fn float(program: &Program, ty: &Type) -> Option<FloatType> {
            match ty {
                Type::Float(float) => Some(*float),
                Type::Tuple(parts) => parts.iter().find_map(|part| float(program, part)),
                Type::Record(id) => {
                    program.record(*id).fields.iter().find_map(|field| float(program, &field.ty))
                }
                Type::Option(inner) | Type::Result(inner, _) => float(program, inner),
                _ => float(program, ty.element()?),
            }
        }
        let entry = self.program.entry();
        let mut types =
            std::iter::once(&entry.result).chain(entry.locals.iter().map(|local| &local.ty));
        types
            .find_map(|ty| float(self.program, ty))
            .map_or(self.generic(), |float| float.format(self.generic()))
    }

    /// A proof in the paper's metric, or else one that leans on the options.
    fn prove_in(
        &self,
        unrolled: &Unrolled,
        metric: Metric,
        prover: fn(&Graph, Metric) -> prove::Proof,
    ) -> Result<Proof, Gap> {
        let stable = match metric.is_demand {
            true => Err(Gap::Demand),
            false => self.prove(unrolled, tolerance::coordinatewise(metric), prover),
        };
        stable.map(|proof| tolerance::converted(proof, metric)).or_else(|gap| {
            let graphs: Vec<&Graph> = unrolled.graphs.iter().map(|(graph, _)| &**graph).collect();
            let is_covered = unrolled.exhaustive && unrolled.error.is_none();
            is_covered.then(|| tolerance::prove(&graphs, metric, prover)).flatten().ok_or(gap)
        })
    }

    fn prove(
        &self,
        unrolled: &Unrolled,
        metric: Metric,
        prover: fn(&Graph, Metric) -> prove::Proof,
    ) -> Result<Proof, Gap> {
        let scalable =
            || scalable::prove(self.program, self.generic(), metric).map(Proof::Scalable);
        if let Some(error) = &unrolled.error {
            // A proof for every length would take no notice that no input gets through.
            if unrolled.exhaustive && unrolled.graphs.is_empty() && error.kind == ErrorKind::Panics
            {
                return Err(Gap::NoGraph(error.clone()));
            }
            return scalable().map_err(|stuck| {
                if unrolled.graphs.is_empty() {
                    Gap::NoGraph(error.clone())
                } else {
                    Gap::Scalable(stuck)
                }
            });
        }
        if !unrolled.exhaustive {
            return scalable().map_err(Gap::Scalable);
        }
        let has_arrays =
            |graph: &Graph| graph.parameters.iter().any(|parameter| parameter.is_sequence);
        let is_long =
            unrolled.graphs.iter().any(|(graph, _)| has_arrays(graph) && graph.inputs.len() > LONG);
        if is_long && let Ok(proof) = scalable() {
            return Ok(proof);
        }
        let (mut loss, mut undefined): (f64, usize) = (0.0, 0);
        for (graph, _) in &unrolled.graphs {
            match prover(graph, metric) {
                prove::Proof::Proved(bound) => loss = loss.max(bound),
                // Some lengths may have no value, as a mean has none at length 0.
                prove::Proof::Stuck(found)
                    if found.obstacle == prove::Obstacle::Undefined
                        && undefined + 1 < unrolled.graphs.len() =>
                {
                    undefined += 1;
                }
                prove::Proof::Stuck(found) => {
                    // The other prover sees fewer of the functions that have no value at all.
                    let may_retry = !is_long && found.obstacle != prove::Obstacle::Undefined;
                    let fallback = may_retry.then(scalable).and_then(Result::ok);
                    return fallback
                        .ok_or(Gap::Fixed(Evidence { graph: Arc::clone(graph), found }));
                }
            }
        }
        Ok(Proof::Fixed(loss))
    }

    fn search(&self, unrolled: &Unrolled, outcome: &mut Outcome) {
        let counted = unrolled.graphs.iter().filter(|(_, counts)| *counts);
        for (position, (graph, _)) in counted.enumerate() {
            let light = outcome.proof.is_ok()
                || outcome.raises(unstable::check(outcome.metric))
                || position > 1;
            self.search_in(graph, if light { Effort::Light } else { Effort::Full }, outcome);
            // The inputs may only need more turns of a loop than the graph has.
            outcome.inhabited = outcome.inhabited
                || graph.truncated.is_some() && !further::uncut_samples(graph).is_empty();
        }
        let retried = || unroll::shapes_in(self.program, Manner::Followed(further::TURNS[0])).ok();
        let Some(shapes) = &unrolled.shapes.clone().or_else(retried) else { return };
        let (program, generic) = (self.program, self.generic());
        let last =
            unrolled.last.as_ref().or(shapes.shapes.last()).filter(|shape| !shape.is_made_up);
        let first = unrolled.graphs.last().map(|(graph, _)| &**graph);
        let is_large =
            unrolled.error.as_ref().is_some_and(|error| error.kind == ErrorKind::TooLarge);
        let followed = last
            .filter(|_| !is_large)
            .map(|shape| further::followed(program, generic, shape, first));
        let guarded = shapes.guarded.iter().filter(|shape| !shape.is_made_up);
        let guarded = guarded.filter_map(|shape| unroll::unroll(program, generic, shape).ok());
        for graph in followed.into_iter().flatten().chain(guarded).map(Arc::new) {
            self.search_in(&graph, Effort::Light, outcome);
            outcome.graph.get_or_insert(graph);
        }
        if !shapes.exhaustive || is_large {
            let findings = Stretch { program, shapes, generic, metric: outcome.metric }.search();
            // A fault that short inputs show too is no fault of long ones.
            let site = |finding: &Finding| finding.graph.nodes[finding.witness.node].site.span;
            let known = outcome.spoiled().map(site);
            findings
                .into_iter()
                .filter(|it| Some(site(it)) != known)
                .for_each(|it| outcome.add(it));
        }
    }

    fn search_in(&self, graph: &Arc<Graph>, effort: Effort, outcome: &mut Outcome) {
        // The certificate records a check even where it is allowed.
        let has_mildest =
            outcome.findings.iter().any(|it| it.check.default_level() == Level::Allow);
        let down_to = if has_mildest { Level::Warn } else { Level::Allow };
        let found = search(
            graph,
            &Goal { metric: outcome.metric, effort, down_to, ordinary: self.settings.ordinary },
        );
        for (check, witness) in found.witnesses {
            outcome.add(Finding { check, graph: Arc::clone(graph), witness, reached_by: None });
        }
        outcome.inhabited |= found.inhabited;
    }

    /// The absolute error. A function that is too large for a graph, or so deep that intervals may
    /// have blown up in it, is also traced as a kernel.
    fn absolute(&self, unrolled: &Unrolled, target: Option<f64>) -> Option<Evidence<Absolute>> {
        let whole = self.absolute_of_graphs(unrolled, target);
        if let Some(Evidence { graph, found }) = &whole {
            let target = target.unwrap_or(0.0);
            if graph.nodes.len() < DEEP || found.bound.is_ok_and(|bound| bound <= target) {
                return whole;
            }
        }
        match (whole, absolute::kernel::bound(self.program, self.generic())) {
            (Some(mut whole), Some((_, Absolute { bound: Ok(bound), is_audited, .. }))) => {
                whole.found.is_audited = is_audited;
                whole.found.bound = Ok(whole.found.bound.map_or(bound, |other| other.min(bound)));
                Some(whole)
            }
            (None, Some((graph, found))) => Some(Evidence { graph: Arc::new(graph), found }),
            (whole, _) => whole,
        }
    }

    /// The worst of the graphs' absolute errors, if they cover the domain.
    fn absolute_of_graphs(
        &self,
        unrolled: &Unrolled,
        target: Option<f64>,
    ) -> Option<Evidence<Absolute>> {
        if !unrolled.exhaustive || unrolled.error.is_some() {
            return None;
        }
        let size = |evidence: &Evidence<Absolute>| evidence.found.bound.unwrap_or(f64::INFINITY);
        let bounds = unrolled.graphs.iter().map(|(graph, _)| Evidence {
            graph: Arc::clone(graph),
            found: absolute::bound(graph, target),
        });
        bounds.max_by(|a, b| size(a).total_cmp(&size(b)))
    }
}
