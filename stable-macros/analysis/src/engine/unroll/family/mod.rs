//! Evaluates a program at every length at once.
//!
//! A sequence is one element, written in terms of an index that stands for each position, and a
//! loop is the closed form of what it accumulates. So a node with indices in it stands for a whole
//! family of operations.

mod compensated;
mod growth;
mod integer;
mod kernel;
mod loops;
mod polynomial;
mod recurrence;
mod sequence;
mod size;
mod substitute;
mod term;
#[cfg(test)]
mod tests;

pub(crate) use growth::Growth;
pub(crate) use polynomial::Polynomial;
pub(super) use sequence::Family;
pub(super) use term::Table;
pub(crate) use term::{Fold, Part, Reduction, Role, Sequence, Summation, Tag, Term, Unsolved};

use super::machine::{Flow, Machine};
use super::value::Value;
use super::{Error, ErrorKind, Nodes, Shape};
use crate::ir::graph::NodeId;
use crate::ir::program::Program;
use crate::ir::site::Site;
use crate::math::format::Format;

/// An array up to this long counts as so many scalars, and a longer one as having the length n.
const SHORT: usize = 8;

/// A function at every length.
pub(crate) struct Families {
    pub nodes: Nodes,
    pub results: Vec<Results>,
}

/// One float of the result, at each value of an index over each sequence that it is inside.
pub(crate) struct Results {
    pub node: NodeId,
    pub indices: Vec<NodeId>,
}

/// Evaluates `program` with the format `generic` for its generic float type.
pub(crate) fn families(program: &Program, generic: Format) -> Result<Families, Error> {
    let open = Shape::default();
    let mut machine = Machine::new(program, generic, &open);
    machine.nodes.generalise();
    let mut results = Vec::new();
    let site = &program.entry().body.site;
    let flow = machine.execute().and_then(|value| machine.results(&value, &[], &mut results, site));
    flow.map_err(|stop| machine.error(stop))?;
    if machine.nodes.builder.graph.truncated.is_some() {
        return Err(Error { site: machine.blame, kind: ErrorKind::TooLarge });
    }
    Ok(Families { nodes: machine.nodes, results })
}

impl Machine<'_> {
    fn results(
        &mut self,
        value: &Value,
        indices: &[NodeId],
        results: &mut Vec<Results>,
        site: &Site,
    ) -> Flow<()> {
        self.spend(1, site)?;
        match value {
            Value::Float(node) => results.push(Results { node: *node, indices: indices.to_vec() }),
            Value::Family(family) => {
                let count = self.int_node(family.len, site);
                let tag = Tag::Result(self.nodes.table.fresh());
                let index = self.nodes.term(Term::Index { count, tag }, Format::F64, site);
                let element = self.instance(family, index);
                self.results(&element, &[indices, &[index]].concat(), results, site)?;
            }
            Value::Lost => return self.ill_typed(site),
            _ => {
                for (_, part) in self.parts(value, site) {
                    self.results(&part, indices, results, site)?;
                }
            }
        }
        Ok(())
    }
}
