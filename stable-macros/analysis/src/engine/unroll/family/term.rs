//! The nodes that stand for many values. The graph holds each as an input, which the table explains.

use super::{Growth, Polynomial};
use crate::engine::unroll::Nodes;
use crate::engine::unroll::nodes::Source;
use crate::ir::graph::{InputKind, NodeId, Op};
use crate::ir::program::IntOp;
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::interval::Interval;
use std::collections::{BTreeMap, HashMap};
use std::{rc::Rc, sync::Arc};

/// What such a node is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    /// Each integer of `0..count`.
    Index {
        count: NodeId,
        tag: Tag,
    },
    Integer(Polynomial),
    /// An integer operation that is no polynomial.
    Operation(IntOp, NodeId, NodeId),
    /// Some integer, in `0..=most` if that is given. It may differ wherever one of `of` does.
    Unknown {
        id: usize,
        most: Option<NodeId>,
        of: Vec<NodeId>,
    },
    /// A float from a loop that has no closed form: a value of the variable named `id`.
    Lost {
        id: usize,
        of: Vec<NodeId>,
    },
    /// What the loop that made the fold `sum` has kept of its rounding errors, to be added to it.
    Correction {
        id: usize,
        sum: NodeId,
    },
    /// An element of that entry of [`Table::sequences`].
    Read {
        sequence: usize,
        at: Vec<NodeId>,
    },
    /// The name of a number that a loop may change, at whatever position.
    Variable(usize),
    /// What that variable holds at a position when a turn of the loop starts.
    Carried {
        variable: NodeId,
        at: Vec<NodeId>,
        is_integer: bool,
    },
    /// The unrounded product inside a `mul_add`.
    Product(NodeId, NodeId),
    Fold(Fold),
    /// Whether a condition holds at any value of these indices.
    Any(Part),
}

/// Tells apart the indices that have one count.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Tag {
    /// That of one loop or sequence.
    Open(usize),
    /// That of every fold with so many levels of indices inside, so that equal folds are one node.
    Bound(usize),
    /// A position in the result. A proof is about one such position at a time.
    Result(usize),
}

/// What a loop accumulates, from `start`, with one rounded operation for each instance of a part.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Fold {
    pub reduction: Reduction,
    pub start: NodeId,
    pub parts: Vec<Part>,
    /// How many parts each operation takes, with a zero at each end of an inner loop; empty for the
    /// catalogue's lanes. Folds that differ in this round differently, so they are not one node.
    pub order: Vec<usize>,
    pub summation: Summation,
}

/// How a linear fold deals with its roundings. All but the first have just one part, a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Summation {
    Plain,
    /// Each rounding error is added to the next term, as Kahan does.
    Compensated,
    /// They are added up apart, and to the sum at its end, as Neumaier does.
    Corrected,
}

/// A variable that has no closed form, in terms of the values of such variables when a turn starts.
#[derive(Clone)]
pub(crate) struct Unsolved {
    /// Its value before the first turn, when a turn starts, and after that turn.
    pub start: NodeId,
    pub current: NodeId,
    pub next: NodeId,
    /// The turns of the loops that it is in, its own last.
    pub loops: Vec<NodeId>,
}

/// The operations of a fold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Reduction {
    /// Adding terms, and multiplying or dividing by factors, in any order.
    Linear,
    Max,
    Min,
    Hypot,
}

/// A node at every value of some indices, the outermost first.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub role: Role,
    pub node: NodeId,
    pub indices: Vec<NodeId>,
}

/// How a part enters its fold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Term,
    Factor,
    Divisor,
}

/// The numbers at one place in each element of an argument: `xs[_]`, `rows[_].len()`.
pub(crate) struct Sequence {
    pub name: Arc<str>,
    pub kind: InputKind,
    pub is_length: bool,
    /// The values that their type allows.
    pub range: Interval,
    /// An index over each level of the argument, the outermost first.
    pub indices: Vec<NodeId>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub term: Option<Rc<Term>>,
    /// The indices and variables that it depends on, in ascending order.
    pub free: Rc<[NodeId]>,
    /// The levels of bound indices inside it.
    pub height: usize,
    /// Its values, if it is an integer.
    pub integer: Option<Interval>,
}

/// What is known of the nodes when every length is evaluated at once; otherwise empty.
#[derive(Default)]
pub(crate) struct Table {
    pub(super) entries: Vec<Entry>,
    known: HashMap<(Rc<Term>, Format), NodeId>,
    tags: usize,
    pub sequences: Vec<Sequence>,
    /// The inputs that are lengths, and the longest array of known length.
    pub lengths: Vec<NodeId>,
    pub longest_array: usize,
    /// Each rounding counts 1 + c₀ + c₁n + … times, to stand for the error of a declared primitive.
    pub scale: Vec<u32>,
    /// Integers that the domain keeps from being negative.
    pub(super) facts: Vec<Polynomial>,
    /// Bounds that must stay within these limits for a cast to keep its value.
    pub casts: Vec<(Growth, f64)>,
    /// By the names of the variables.
    pub unsolved: BTreeMap<usize, Unsolved>,
    /// The nodes that substitution has visited.
    pub work: usize,
}

impl Table {
    pub fn fresh(&mut self) -> usize {
        self.tags += 1;
        self.tags
    }
}

impl Term {
    /// The nodes in it, but for those under an index that it binds.
    pub(super) fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Index { count: only, .. } | Self::Correction { sum: only, .. } => vec![*only],
            Self::Integer(polynomial) => polynomial.atoms(),
            Self::Operation(_, a, b) | Self::Product(a, b) => vec![*a, *b],
            Self::Unknown { most, of, .. } => of.iter().chain(most).copied().collect(),
            Self::Lost { of: nodes, .. } | Self::Read { at: nodes, .. } => nodes.clone(),
            Self::Carried { variable, at, .. } => [&[*variable], &at[..]].concat(),
            Self::Fold(fold) => vec![fold.start],
            Self::Variable(_) | Self::Any(_) => Vec::new(),
        }
    }

    fn parts(&self) -> &[Part] {
        match self {
            Self::Fold(fold) => &fold.parts,
            Self::Any(part) => std::slice::from_ref(part),
            _ => &[],
        }
    }
}

impl Nodes {
    /// Starts to keep the table.
    pub(in crate::engine::unroll) fn generalise(&mut self) {
        (0..self.count()).for_each(|node| self.tabulate(node));
    }

    pub fn is_general(&self) -> bool {
        !self.table.entries.is_empty()
    }

    /// Adds the entry of a new node.
    pub(in crate::engine::unroll) fn tabulate(&mut self, node: NodeId) {
        let op = self.op(node);
        let (free, height) = self.gather(op.operands(), &[]);
        let integer = match op {
            Op::Select(_, a, b) => self.range(a).zip(self.range(b)).map(|(a, b)| a.hull(b)),
            _ => self
                .builder
                .graph
                .exact_constant(node)
                .filter(|x| x.fract() == 0.0 && x.abs() <= 1.0 / Format::F64.roundoff())
                .map(Interval::point),
        };
        self.table.entries.push(Entry { term: None, free: free.into(), height, integer });
    }

    fn gather(
        &self,
        nodes: impl Iterator<Item = NodeId>,
        bound: &[NodeId],
    ) -> (Vec<NodeId>, usize) {
        let (mut free, mut height) = (Vec::new(), 0);
        for entry in nodes.map(|node| &self.table.entries[node]) {
            free.extend(entry.free.iter().filter(|index| !bound.contains(index)));
            height = height.max(entry.height);
        }
        free.sort_unstable();
        free.dedup();
        (free, height + bound.len())
    }

    /// The node for `term`.
    pub(in crate::engine::unroll) fn term(
        &mut self,
        term: Term,
        format: Format,
        site: &Site,
    ) -> NodeId {
        let term = Rc::new(term);
        if let Some(&node) = self.table.known.get(&(Rc::clone(&term), format)) {
            return node;
        }
        let node = self.input(None, (InputKind::Outside, Source::Floats), format, site);
        let (mut free, mut height) = self.gather(term.operands().into_iter(), &[]);
        for part in term.parts() {
            let inside =
                self.gather(part.indices.iter().copied().chain([part.node]), &part.indices);
            free.extend(inside.0);
            height = height.max(inside.1);
        }
        if matches!(*term, Term::Index { .. } | Term::Variable(_)) {
            free.push(node);
        }
        free.sort_unstable();
        free.dedup();
        let integer = self.term_range(&term);
        if let Some(input) = self.builder.graph.inputs.last_mut() {
            input.range = match *term {
                Term::Any(_) => Interval::new(0.0, 1.0),
                // With no turns it is its start, which may be infinite.
                Term::Fold(_) | Term::Lost { .. } | Term::Correction { .. } => Interval::ALL,
                _ => input.range,
            };
        }
        let entry = Entry { term: Some(Rc::clone(&term)), free: free.into(), height, integer };
        self.table.entries[node] = entry;
        self.table.known.insert((term, format), node);
        node
    }

    pub fn term_at(&self, node: NodeId) -> Option<Rc<Term>> {
        self.table.entries[node].term.clone()
    }

    /// The variable that `node` is a value of, if that has no closed form.
    pub fn unsolved(&self, node: NodeId) -> Option<&Unsolved> {
        let Term::Lost { id, .. } = self.table.entries[node].term.as_deref()? else { return None };
        self.table.unsolved.get(id)
    }

    /// The sequence and the position that `node` reads, if it is an element.
    pub fn read(&self, node: NodeId) -> Option<(usize, &[NodeId])> {
        let Term::Read { sequence, at } = self.table.entries[node].term.as_deref()? else {
            return None;
        };
        Some((*sequence, at))
    }

    /// The indices and variables that `node` depends on.
    pub fn free(&self, node: NodeId) -> &[NodeId] {
        &self.table.entries[node].free
    }

    pub fn mentions(&self, node: NodeId, index: NodeId) -> bool {
        self.free(node).contains(&index)
    }

    pub fn site(&self, node: NodeId) -> Site {
        self.builder.graph.nodes[node].site.clone()
    }

    /// A new index over `0..count`.
    pub(in crate::engine::unroll) fn index(&mut self, count: NodeId, site: &Site) -> NodeId {
        let tag = Tag::Open(self.table.fresh());
        self.term(Term::Index { count, tag }, Format::F64, site)
    }

    /// How many values `index` has, if that is not negative.
    pub fn count_of(&self, index: NodeId) -> NodeId {
        match self.table.entries[index].term.as_deref() {
            Some(Term::Index { count, .. }) => *count,
            _ => index,
        }
    }

    /// A new integer of which only this is known.
    pub(super) fn unknown(&mut self, most: Option<NodeId>, of: &[NodeId], site: &Site) -> NodeId {
        let id = self.table.fresh();
        self.term(Term::Unknown { id, most, of: of.to_vec() }, Format::F64, site)
    }
}
