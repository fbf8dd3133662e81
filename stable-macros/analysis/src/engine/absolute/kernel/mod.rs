//! The absolute bound of a large or deep function: a stencil, a matrix product, a time-stepper.
//!
//! `trace` runs the program and writes its operations on a `tape`. `classes` joins those that are
//! the same function of shifted inputs, and `sweep` bounds each class once.

mod classes;
mod inputs;
mod sweep;
mod table;
mod tape;
#[cfg(test)]
mod tests;
mod trace;

use super::{Absolute, NoBound};
use crate::ir::graph::{Builder, Graph, NodeId};
use crate::ir::program::{Author, Program};
use crate::math::format::Format;
use classes::Classes;
use trace::{Stop, Tracer};

/// The most floating-point operations that are followed.
pub const MAX_OPERATIONS: usize = 6_000_000;
/// The most of them that may differ other than by a shift.
pub const MAX_CLASSES: usize = 150_000;

/// The bound on `program`, and the graph that a failure refers to, with a node for each class.
/// `None` if a length or a branch depends on the input.
pub fn bound(program: &Program, generic: Format) -> Option<(Graph, Absolute)> {
    if program.functions.iter().any(|it| it.is_recursive || it.author == Author::Reference) {
        return None;
    }
    let mut tracer = Tracer::new(program, generic);
    let traced = tracer.run();
    let (steps, mut graph) = tracer.tape.finish();
    let bound = match traced {
        Ok(outputs) => match Classes::new(&steps, &outputs, &mut graph) {
            Some(classes) => sweep::bound(&steps, &classes, &graph),
            None => Err(NoBound::TooLarge),
        },
        Err(Stop::Refused(why)) => Err(why),
        Err(_) => return None,
    };
    let found = Absolute { bound, seen: None, is_audited: tracer.is_audited && bound.is_ok() };
    Some((if bound.is_ok() { Builder::new(generic).graph } else { graph }, found))
}

/// A position on the tape, or a node of the graph of classes: half the size of a [`NodeId`].
type Id = u32;

#[inline(always)]
const fn wide(id: Id) -> NodeId {
    id as NodeId
}
