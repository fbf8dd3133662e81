//! Turns a program, at one choice of lengths, into a flat graph.
//!
//! This is a partial evaluator. Integers are computed where they are known, and everything that
//! depends on an input becomes a node. Both arms of an undecided branch run, and are then merged.

mod audit;
mod control;
mod declared;
mod domain;
mod expression;
mod family;
mod integer;
mod kernel;
mod machine;
mod nodes;
mod repeat;
mod results;
mod sequence;
mod shape;
mod signature;
mod stretch;
#[cfg(test)]
mod tests;
mod value;

pub use audit::{Audit, audit};
pub(crate) use family::{
    Families, Fold, Growth, Part, Polynomial, Reduction, Results, Role, Summation, Tag, Term,
    Unsolved, families,
};
pub(crate) use nodes::Nodes;
pub use shape::{shapes, shapes_in};

use crate::ir::graph::Graph;
use crate::ir::program::Program;
use crate::ir::site::Site;
use crate::math::format::Format;
use machine::{Machine, Stop};
use std::{collections::BTreeMap, sync::Arc};

/// How a function is unrolled. Only the first gives graphs that a proof may rest on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Manner {
    /// Each element is an input, and loops of unknown length are cut early.
    #[default]
    Provable,
    /// Such loops are followed for this many turns, even where rounding decides their end.
    Followed(usize),
    /// Each long sequence holds copies of one element.
    Copies,
    /// The same, and each loop must only add up, so that any length costs the same.
    Repeated,
}

/// One choice of the lengths, and of the integers that drive loops.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Whether it gives an outside `const` a value that the domain does not state. No error may
    /// rest on such a shape.
    pub is_made_up: bool,
    /// How to unroll.
    pub manner: Manner,
    /// By name: `xs.len()`, `rows[_].len()`, `n`.
    sizes: BTreeMap<Arc<str>, i128>,
}

impl Shape {
    /// The shape with these sizes, named as in `xs.len()`, `rows[_].len()` or `n`.
    pub fn new<'a>(sizes: impl IntoIterator<Item = (&'a str, i128)>) -> Self {
        let sizes = sizes.into_iter().map(|(name, size)| (name.into(), size)).collect();
        Self { sizes, ..Self::default() }
    }

    /// The same sizes, unrolled in another manner.
    pub fn with(&self, manner: Manner) -> Self {
        Self { manner, ..self.clone() }
    }

    /// The same shape with `size` for each of its sizes. It need not meet the domain.
    pub fn resized(&self, size: i128) -> Self {
        Self { sizes: self.sizes.keys().map(|name| (Arc::clone(name), size)).collect(), ..*self }
    }
}

/// The shapes worth analysing.
#[derive(Clone, Debug)]
pub struct Shapes {
    /// At least one shape, the smallest first.
    pub shapes: Vec<Shape>,
    /// If they are exhaustive, those of the domain at which every input panics.
    pub panicking: Vec<Shape>,
    /// Whether the domain has no others, so that a proof of each graph is a proof of the function.
    pub exhaustive: bool,
    /// Other shapes, which take a branch on a size that none of those does.
    pub guarded: Vec<Shape>,
    /// The sizes that the shapes fix.
    fixed: Vec<shape::Free>,
}

/// Why there is no graph.
#[derive(Clone, Debug)]
pub struct Error {
    /// The condition or the operation at fault.
    pub site: Site,
    /// What is wrong with it.
    pub kind: ErrorKind,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// No lengths or integers meet the domain: the user's mistake.
    EmptyDomain,
    /// The function panics at every size that was tried.
    Panics,
    /// The function has more steps than the budget, or no short shape was found.
    TooLarge,
    /// The graph cannot express this; the text says what, as a clause.
    Unsupported(&'static str),
}

/// The graph of `program` at `shape`, with the format `generic` for its generic float type.
pub fn unroll(program: &Program, generic: Format, shape: &Shape) -> Result<Graph, Error> {
    let mut machine = Machine::new(program, generic, shape);
    match machine.run() {
        Ok(()) => Ok(machine.nodes.finish()),
        // The search wants to see an integer that overflows at every input.
        Err(Stop::Diverged) if shape.manner != Manner::Provable && machine.has_overflowed => {
            Ok(machine.nodes.finish())
        }
        Err(stop) => Err(machine.error(stop)),
    }
}

impl Machine<'_> {
    /// What stopping the whole run in this way means.
    fn error(&self, stop: Stop) -> Error {
        let kind = match stop {
            Stop::Diverged if self.is_in_body => ErrorKind::Panics,
            Stop::Diverged => ErrorKind::EmptyDomain,
            Stop::Fix(_) => ErrorKind::Unsupported("this integer decides how much work is done"),
            Stop::Failed(kind) => kind,
        };
        Error { site: self.blame.clone(), kind }
    }
}
