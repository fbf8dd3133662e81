//! The operations of one run, in order, at 24 bytes each.

use super::Id;
use super::table::{Key, Table, VACANT};
use crate::ir::graph::{Builder, Graph, InputKind, NodeId, Op};
use crate::ir::site::Site;
use crate::math::constant::Constant;
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use std::sync::Arc;

/// What a step does.
#[derive(Clone, Copy)]
pub(super) enum Code {
    /// An input or a constant. In place of operands it has its node in the graph of classes, and
    /// for an element of an array, which array of the arguments that is, counted from 1.
    Leaf,
    Unary(Unary),
    Binary(Binary),
    MulAdd,
}

impl Code {
    #[inline(always)]
    pub fn arity(self) -> usize {
        match self {
            Self::Leaf => 0,
            Self::Unary(_) => 1,
            Self::Binary(_) => 2,
            Self::MulAdd => 3,
        }
    }

    /// The operation on these nodes.
    pub fn on(self, [a, b, c]: [NodeId; 3]) -> Op {
        match self {
            Self::Unary(op) => Op::Unary(op, a),
            Self::Binary(op) => Op::Binary(op, a, b),
            Self::MulAdd | Self::Leaf => Op::MulAdd(a, b, c),
        }
    }
}

pub(super) struct Step<'a> {
    pub code: Code,
    pub format: Format,
    pub operands: [Id; 3],
    pub site: &'a Site,
}

pub(super) struct Tape<'a> {
    pub steps: Vec<Step<'a>>,
    /// The graph of classes, which has only leaves so far.
    pub leaves: Builder,
    known: Table,
}

impl<'a> Tape<'a> {
    pub fn new(format: Format) -> Self {
        Self { steps: Vec::new(), leaves: Builder::new(format), known: Table::new() }
    }

    #[inline(always)]
    pub fn push(&mut self, code: Code, operands: [Id; 3], format: Format, site: &'a Site) -> Id {
        self.steps.push(Step { code, format, operands, site });
        self.steps.len() as Id - 1
    }

    /// The constant that `site` gives for `variant`. It is made once, since that is slow.
    pub fn constant(
        &mut self,
        variant: u64,
        make: impl FnOnce() -> Constant,
        format: Format,
        site: &'a Site,
    ) -> Id {
        let key: Key = [0, std::ptr::from_ref(site).addr() as u64, variant, 0, 0];
        let mut step = self.known.get(&key);
        if step == VACANT {
            let node = self.leaves.constant(make(), format, site);
            step = self.push(Code::Leaf, [node as Id, 0, 0], format, site);
            self.known.set(key, step);
        }
        step
    }

    /// Gives the input at `step` its class: one for a scalar, or for the elements of an array that
    /// have one range.
    pub fn classify_input(&mut self, step: usize, range: Interval, name: &Arc<str>) {
        let Step { format, operands: [_, array, _], site, .. } = self.steps[step];
        let owner = if array == 0 { !(step as u64) } else { array.into() };
        let key = [1, owner, range.lo.to_bits(), range.hi.to_bits(), format as u64];
        let mut node = self.known.get(&key);
        if node == VACANT {
            node = self.leaves.input(None, InputKind::Float, format, site) as Id;
            self.known.set(key, node);
            if let Some(input) = self.leaves.graph.inputs.last_mut() {
                (input.range, input.name) = (range, Arc::clone(name));
            }
        }
        self.steps[step].operands[0] = node;
    }

    pub fn finish(self) -> (Vec<Step<'a>>, Graph) {
        (self.steps, self.leaves.graph)
    }
}
