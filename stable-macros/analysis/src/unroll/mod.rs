//! Turns a program, at one choice of lengths, into a flat graph.
#![allow(unused_variables)]

use crate::{format::Format, graph::Graph, program::Program, site::Site};

/// One choice of the lengths, and of the integers that drive loops and indices.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Whether it gives an outside `const` a value that the domain does not state. No error may
    /// rest on such a shape.
    pub is_made_up: bool,
}

/// The shapes worth analysing.
#[derive(Clone, Debug)]
pub struct Shapes {
    /// At least one shape, the smallest first.
    pub shapes: Vec<Shape>,
    /// Whether the domain has no others, so that a proof of each graph is a proof of the function.
    pub exhaustive: bool,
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

/// A few short shapes that meet the domain.
pub fn shapes(program: &Program) -> Result<Shapes, Error> {
    Ok(Shapes { shapes: vec![Shape::default()], exhaustive: true })
}

/// The graph of `program` at `shape`, with the format `generic` for its generic float type.
pub fn unroll(program: &Program, generic: Format, shape: &Shape) -> Result<Graph, Error> {
    Err(Error { site: program.entry().body.site.clone(), kind: ErrorKind::TooLarge })
}
