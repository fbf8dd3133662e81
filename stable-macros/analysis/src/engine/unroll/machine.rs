//! The evaluator's state, and what it knows of the path that it is on.

use super::nodes::{FALSE, Nodes, Source, TRUE};
use super::signature::Dimension;
use super::value::Value;
use super::{ErrorKind, Manner, Shape};
use crate::ir::graph::{NodeId, Op, Trap, TrapKind};
use crate::ir::program::{Function, Label, Program};
use crate::ir::site::{Site, SpanId};
use crate::math::format::Format;
use std::rc::Rc;

const MAX_STEPS: usize = 400_000;
pub(super) const MAX_NODES: usize = 30_000;
/// The conjuncts of one fact that are searched for a condition.
const CONJUNCTS: usize = 8;

/// Why evaluation gave no value.
pub(super) enum Stop {
    /// This path has jumped or panicked.
    Diverged,
    /// These integers must be part of the shape.
    Fix(Vec<Dimension>),
    Failed(ErrorKind),
}

pub(super) type Flow<T> = Result<T, Stop>;

/// The variables of one call.
pub(super) struct Frame<'a> {
    pub function: &'a Function,
    pub locals: Vec<Value>,
    /// The variables that two paths can disagree on.
    pub mutable: Rc<[usize]>,
}

/// An open block that paths can jump out of. A function's body has no label.
pub(super) struct Target {
    pub label: Option<Label>,
    /// How many of the open branches are outside it.
    pub branches: usize,
    /// The jumps so far. The first whose guard holds is the one taken.
    pub exits: Vec<Exit>,
    /// True if none of them is taken.
    pub clear: NodeId,
}

pub(super) struct Exit {
    pub guard: NodeId,
    pub state: State,
    pub site: Site,
}

/// The end of a path: its value, and that of each mutable variable.
pub(super) struct State {
    pub value: Value,
    pub variables: Vec<Value>,
}

pub(super) struct Machine<'a> {
    pub program: &'a Program,
    pub generic: Format,
    pub shape: &'a Shape,
    pub nodes: Nodes,
    pub frame: Frame<'a>,
    pub symbols: Vec<Value>,
    /// The conditions of the open branches.
    pub branches: Vec<NodeId>,
    pub targets: Vec<Target>,
    /// The indices of the open loops that are run once for all their turns.
    pub loops: Vec<NodeId>,
    /// The lengths and integers that were left as inputs, and their nodes.
    pub dimensions: Vec<(Dimension, NodeId)>,
    pub steps: usize,
    /// What has been found so far, in a run that audits.
    pub audit: Option<super::Audit>,
    /// The last thing that failed.
    pub blame: Site,
    pub is_in_body: bool,
    /// How many requirements on sizes were met, and the last two integers compared: together they
    /// guide the search for a shape.
    pub progress: usize,
    pub compared: [i128; 2],
    /// Each comparison of known integers in the body: its outcome, and how far apart they were.
    pub decisions: Vec<(SpanId, bool, i128)>,
    /// Whether arithmetic on known integers has left their type.
    pub has_overflowed: bool,
    /// The integers that have no meaning in real arithmetic.
    pub unseen: Vec<NodeId>,
    /// How many calls of recursive functions are open.
    pub recursion: usize,
    /// How many floats have been given the error of a declared primitive.
    pub perturbations: usize,
}

impl<'a> Frame<'a> {
    pub fn new(function: &'a Function) -> Self {
        let locals = &function.locals;
        let mutable = (0..locals.len()).filter(|&local| locals[local].mutable).collect();
        Self { function, locals: vec![Value::Nothing; locals.len()], mutable }
    }
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, generic: Format, shape: &'a Shape) -> Self {
        let site = &program.entry().body.site;
        Self {
            program,
            generic,
            shape,
            nodes: Nodes::new(generic, site),
            frame: Frame::new(program.entry()),
            symbols: Vec::new(),
            branches: Vec::new(),
            targets: Vec::new(),
            loops: Vec::new(),
            dimensions: Vec::new(),
            steps: 0,
            audit: None,
            blame: site.clone(),
            is_in_body: false,
            progress: 0,
            compared: [0; 2],
            decisions: Vec::new(),
            has_overflowed: false,
            unseen: Vec::new(),
            recursion: 0,
            perturbations: 0,
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: usize, site: &Site) -> Flow<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MAX_STEPS || self.nodes.count() > MAX_NODES || self.nodes.is_exhausted() {
            return self.fail(ErrorKind::TooLarge, site);
        }
        Ok(())
    }

    pub fn fail<T>(&mut self, kind: ErrorKind, site: &Site) -> Flow<T> {
        self.blame = site.clone();
        Err(Stop::Failed(kind))
    }

    /// Stops at a value that Rust's own checks will refuse.
    pub fn ill_typed<T>(&mut self, site: &Site) -> Flow<T> {
        self.fail(ErrorKind::Unsupported("this value is not available here"), site)
    }

    /// Whether control gets here from the start of the open block at `depth`, if it takes no jump
    /// out of that block.
    pub fn guard(&mut self, depth: usize, site: &Site) -> NodeId {
        let branches = self.branches[self.targets[depth].branches..].iter().copied();
        let clear = self.targets[depth + 1..].iter().map(|target| target.clear);
        branches.chain(clear).fold(TRUE, |all, next| self.nodes.and(all, next, site))
    }

    /// Whether control gets here.
    pub fn reached(&mut self, site: &Site) -> NodeId {
        let uncut = self.nodes.builder.graph.truncated.unwrap_or(FALSE);
        let uncut = self.nodes.not(uncut, site);
        let clear = self.targets.iter().map(|target| target.clear);
        let facts = self.branches.iter().copied().chain(clear);
        facts.fold(uncut, |all, next| self.nodes.and(all, next, site))
    }

    /// `condition`, or the truth value that it is known to have on this path.
    pub fn decided(&self, condition: NodeId) -> NodeId {
        let literal = |node| match self.nodes.op(node) {
            Op::Not(inner) => (inner, false),
            _ => (node, true),
        };
        if condition <= TRUE {
            return condition;
        }
        let (atom, sign) = literal(condition);
        let clear = self.targets.iter().map(|target| target.clear);
        for mut fact in self.branches.iter().copied().chain(clear) {
            for _ in 0..CONJUNCTS {
                let (rest, last) = match self.nodes.op(fact) {
                    Op::And(rest, last) => (Some(rest), last),
                    _ => (None, fact),
                };
                if let Some(found) = [fact, last].map(literal).iter().find(|one| one.0 == atom) {
                    return NodeId::from(found.1 == sign);
                }
                let Some(rest) = rest else { break };
                fact = rest;
            }
        }
        condition
    }

    /// Panics unless `condition` holds, which takes the other inputs out of the domain.
    pub fn require(&mut self, condition: NodeId, site: &Site) -> Flow<()> {
        self.trap(condition, Some(TrapKind::Panic), site)
    }

    /// The same, with what it means if `condition` fails in the body.
    pub fn trap(&mut self, condition: NodeId, kind: Option<TrapKind>, site: &Site) -> Flow<()> {
        let condition = self.decided(condition);
        let mut may_hold = condition != FALSE;
        // What holds in one turn of a loop says nothing if there are no turns.
        if condition != TRUE && self.loops.is_empty() {
            let reached = self.reached(site);
            let elsewhere = self.nodes.not(reached, site);
            let holds = self.nodes.or(elsewhere, condition, site);
            let (mut conjuncts, first) = (vec![holds], self.nodes.builder.graph.domain.len());
            while let Some(conjunct) = conjuncts.pop() {
                self.spend(1, site)?;
                match self.nodes.op(conjunct) {
                    Op::And(a, b) => conjuncts.extend([b, a]),
                    _ => may_hold &= self.nodes.restrict(conjunct),
                }
            }
            if let Some(kind) = kind.filter(|_| self.is_in_body && !self.nodes.is_general()) {
                // A condition on integers alone, such as a bound on an index, is one on the caller.
                let is_on_caller = self.nodes.source(holds) == Source::Integers;
                let (graph, call) = (&mut self.nodes.builder.graph, self.nodes.builder.call);
                // A leading assertion is in the domain already.
                let (earlier, new) = graph.domain.split_at(first);
                let is_known = || is_on_caller || new.iter().all(|entry| earlier.contains(entry));
                if kind != TrapKind::Panic || !is_known() {
                    let entries = first..graph.domain.len();
                    graph.traps.push(Trap { holds, entries, kind, site: site.clone(), call });
                }
            }
        }
        if !may_hold {
            self.blame = site.clone();
            return Err(Stop::Diverged);
        }
        self.progress += 1;
        Ok(())
    }

    /// Takes back the conditions of the domain after the first `count`.
    pub fn forget_conditions(&mut self, count: usize) {
        let graph = &mut self.nodes.builder.graph;
        graph.domain.truncate(count);
        graph.traps.retain(|trap| trap.entries.end <= count);
    }

    /// Whether each long sequence among the arguments holds copies of one element.
    pub fn is_uniform(&self) -> bool {
        matches!(self.shape.manner, Manner::Copies | Manner::Repeated)
    }

    /// Gives up on the inputs that get here and meet `condition`.
    pub fn truncate(&mut self, condition: NodeId, site: &Site) {
        if condition == FALSE {
            return;
        }
        let reached = self.reached(site);
        let here = self.nodes.and(reached, condition, site);
        let before = self.nodes.builder.graph.truncated.unwrap_or(FALSE);
        self.nodes.builder.graph.truncated = Some(self.nodes.or(before, here, site));
    }

    /// Asks for the integers behind `node` to be fixed, if it depends on nothing else.
    pub fn fix(&mut self, node: NodeId, site: &Site) -> Flow<()> {
        if self.nodes.source(node) != Source::Integers {
            return Ok(());
        }
        self.blame = site.clone();
        let reached = self.nodes.builder.graph.reachable([node]);
        let behind = self.dimensions.iter().filter(|(_, node)| reached[*node]);
        Err(Stop::Fix(behind.map(|(dimension, _)| dimension.clone()).collect()))
    }
}
