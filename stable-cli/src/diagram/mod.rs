//! `graph`: a function's composition graph as boxes and arrows.

mod layout;
mod svg;
mod text;

pub use svg::svg;

use crate::{
    Exit,
    arguments::{self, GraphFormat},
    select,
    source::Problem,
    study::Focus,
    terminal,
};
use stable_analysis::ir::graph::{NodeId, Op};
use std::collections::VecDeque;

/// Runs the command.
pub fn run(arguments: &arguments::Graph) -> Result<Exit, Problem> {
    select::with_function(&arguments.target, |_, function, study| {
        let diagram = Diagram::of(&study.focus()?, usize::MAX);
        terminal::print(&match arguments.format {
            GraphFormat::Dot => text::dot(&function.name, &diagram),
            GraphFormat::Mermaid => text::mermaid(&diagram),
        })?;
        Ok(Exit::Clean)
    })
}

/// The operations that the result depends on, operands first.
pub struct Diagram {
    boxes: Vec<Operation>,
    /// How many operations were left out.
    pub omitted: usize,
}

/// One box.
struct Operation {
    /// The primitive, or an input's name.
    title: String,
    /// Its source text; empty where the title says it all.
    text: String,
    role: Role,
    /// Its operands, as positions in [`Diagram::boxes`].
    operands: Vec<usize>,
}

/// What a box is to the reader.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Input,
    Constant,
    Step,
    /// An intermediate value at which the function is split.
    Split,
    /// The operation that is blamed.
    Guilty,
}

impl Role {
    const ALL: [Self; 5] = [Self::Input, Self::Constant, Self::Step, Self::Split, Self::Guilty];

    /// Its class name, fill and outline.
    fn style(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Input => ("input", "#dbeafe", "#1d4ed8"),
            Self::Constant => ("constant", "#f4f4f5", "#a1a1aa"),
            Self::Step => ("step", "#ffffff", "#52525b"),
            Self::Split => ("split", "#fef3c7", "#b45309"),
            Self::Guilty => ("guilty", "#fecaca", "#b91c1c"),
        }
    }
}

impl Diagram {
    /// The `limit` operations nearest to the guilty one, or else to the result.
    pub fn of(focus: &Focus, limit: usize) -> Self {
        let graph = focus.graph;
        let results =
            graph.outputs.iter().flat_map(|output| output.when.into_iter().chain([output.value]));
        let roots: Vec<NodeId> = focus.guilty.into_iter().chain(results).collect();
        let needed = graph.reachable(roots.iter().copied());
        let mut neighbours = vec![Vec::new(); graph.nodes.len()];
        for id in (0..graph.nodes.len()).filter(|&id| needed[id]) {
            for operand in graph.nodes[id].op.operands() {
                neighbours[id].push(operand);
                neighbours[operand].push(id);
            }
        }
        let mut is_kept = vec![false; graph.nodes.len()];
        let mut kept = Vec::new();
        for &root in &roots {
            let mut queue = VecDeque::from([root]);
            while let Some(id) = queue.pop_front().filter(|_| kept.len() < limit) {
                if !std::mem::replace(&mut is_kept[id], true) {
                    kept.push(id);
                    queue.extend(&neighbours[id]);
                }
            }
        }
        kept.sort_unstable();
        let boxes = kept.iter().map(|&id| operation(focus, id, &kept)).collect();
        Self { boxes, omitted: needed.iter().filter(|&&needed| needed).count() - kept.len() }
    }

    /// Each arrow, from an operand to its user, and whether the split cuts it.
    fn arrows(&self) -> impl Iterator<Item = (usize, usize, bool)> {
        self.boxes.iter().enumerate().flat_map(move |(user, operation)| {
            operation.operands.iter().map(move |&operand| {
                let is_cut =
                    operation.role == Role::Guilty && self.boxes[operand].role == Role::Split;
                (operand, user, is_cut)
            })
        })
    }
}

fn operation(focus: &Focus, id: NodeId, kept: &[NodeId]) -> Operation {
    let (graph, node) = (focus.graph, &focus.graph.nodes[id]);
    let source = terminal::printable(&node.site.text);
    let (mut title, mut text, role) = match node.op {
        Op::Input(index) => (graph.inputs[index].name.to_string(), String::new(), Role::Input),
        Op::Constant(_) => (source, String::new(), Role::Constant),
        op => (op.name().to_owned(), source, Role::Step),
    };
    if let Some(name) = node.name.as_ref().filter(|name| ***name != *title) {
        let source = if text.is_empty() { &mut title } else { &mut text };
        source.insert_str(0, &format!("{name} = "));
    }
    if let Some(call) = node.call.filter(|_| role == Role::Step) {
        title = format!("{title} in {}", graph.calls[call].callee);
    }
    if graph.outputs.iter().any(|output| output.value == id) {
        title.push_str(" (result)");
    }
    let role = match role {
        _ if focus.guilty == Some(id) => Role::Guilty,
        _ if focus.split.contains(&id) => Role::Split,
        role => role,
    };
    let operands =
        node.op.operands().filter_map(|operand| kept.binary_search(&operand).ok()).collect();
    Operation { title, text, role, operands }
}
