//! Runs the entry function, and gathers its outputs.

use super::ErrorKind;
use super::machine::{Flow, Machine, Stop};
use super::nodes::{FALSE, TRUE};
use super::value::{List, Value};
use crate::ir::graph::{Choice, ChoiceKind, NodeId, Op, Output};
use crate::ir::program::Passing;
use crate::ir::site::Site;

impl<'a> Machine<'a> {
    /// Runs the function on its domain. Gives its result, then what it leaves in its `&mut` parameters.
    pub(super) fn execute(&mut self) -> Flow<Value> {
        let function = self.frame.function;
        self.declare()?;
        function.domain.iter().try_for_each(|condition| self.assume(condition))?;
        self.is_in_body = true;
        let mut results = match self.target(None, |this| this.evaluate(&function.body)) {
            Err(Stop::Diverged) if self.nodes.builder.graph.truncated.is_some() => {
                return Err(Stop::Failed(ErrorKind::TooLarge));
            }
            flow => vec![flow?],
        };
        let changed = function.parameters.iter().filter(|one| one.passing == Passing::Mutable);
        results.extend(changed.map(|parameter| self.frame.locals[parameter.local.0].clone()));
        Ok(Value::list(results))
    }

    /// Builds the whole graph.
    pub(super) fn run(&mut self) -> Flow<()> {
        let results = self.execute()?;
        self.output(&results, TRUE, &self.program.entry().body.site);
        let graph = &mut self.nodes.builder.graph;
        let formats = graph.outputs.iter().map(|output| graph.nodes[output.value].format);
        // A predicate is as fine as the numbers that it compares.
        let compared = graph.nodes.iter().filter_map(|node| match node.op {
            Op::Compare(_, a, _) if self.program.is_predicate => Some(graph.nodes[a].format),
            _ => None,
        });
        graph.format = formats.chain(compared).min().unwrap_or(self.generic);
        graph.truncated = graph.truncated.filter(|&cut| cut != FALSE);
        Ok(())
    }

    /// Gives each parameter and symbol its inputs. A sequence whose length the shape does not fix
    fn output(&mut self, value: &Value, when: NodeId, site: &Site) {
        let output = |value| Output { value, when: (when != TRUE).then_some(when) };
        let graph = &mut self.nodes.builder.graph;
        let choice = match *value {
            Value::Float(node) => return graph.outputs.push(output(node)),
            Value::Bool(node) => Some((node, ChoiceKind::Truth)),
            Value::Either(node, _) => Some((node, ChoiceKind::Succeeds)),
            Value::Int(int) if self.program.is_predicate => int.node.zip(Some(ChoiceKind::Order)),
            Value::Int(int) | Value::List(List { len: int, .. }) => {
                int.node.zip(Some(ChoiceKind::Integer))
            }
            _ => None,
        };
        if let Some((node, kind)) = choice.filter(|&(node, _)| node > TRUE) {
            graph.choices.push(Choice { output: output(node), kind });
        }
        let mut parts = self.parts(value, site);
        if self.is_uniform() {
            parts.dedup_by(|a, b| a.0 == b.0 && a.1.is_same(&b.1));
        }
        for (present, part) in parts {
            let when = self.nodes.and(when, present, site);
            if when != FALSE {
                self.output(&part, when, site);
            }
        }
    }
}
