//! Joins the steps that compute one function of inputs at shifted positions, as the cells of a
//! stencil or of a matrix product do. What holds for one of them holds for all.
//!
//! A step's *anchor* is the position of the first element that it reads of each array. Two steps are
//! alike if they do the same to alike operands, whose anchors lie alike to each other.

use super::table::{Table, VACANT};
use super::tape::{Code, Step};
use super::{Id, MAX_CLASSES, wide};
use crate::ir::graph::{Graph, Node, Op, Output};
use crate::math::op::{Binary, Unary};

/// An anchor has three lanes, among which the arrays are dealt. Each has a bit to spare, so that the
/// difference of two anchors tells that of each lane.
const LANE_BITS: Id = 21;
pub(super) const MAX_INPUTS: usize = 1 << (LANE_BITS - 1);

/// The classes, which are the nodes of a graph. A conversion to the same format stands there for
/// another member of its operand's class.
pub(super) struct Classes {
    /// The class of each step that the result depends on.
    pub of: Box<[Id]>,
    /// The first member of each class, if it is an operation.
    pub first: Vec<Id>,
    /// Whether a member of each class is used twice, or is a result.
    pub is_shared: Vec<bool>,
    /// False if positions were ignored. Then members are only the same formula of like ranges.
    pub is_exact: bool,
}

impl Classes {
    /// Adds the classes to the leaves in `graph`, unless they are too many.
    pub fn new(steps: &[Step], outputs: &[Id], graph: &mut Graph) -> Option<Self> {
        let mut uses: Box<[u8]> = vec![0; steps.len()].into();
        outputs.iter().for_each(|&output| uses[wide(output)] = 2);
        let mut at = steps.len();
        while at > 0 {
            at -= 1;
            let mut count = if uses[at] == 0 { 0 } else { steps[at].code.arity() };
            while count > 0 {
                count -= 1;
                let uses = &mut uses[wide(steps[at].operands[count])];
                *uses = if *uses == 0 { 1 } else { 2 };
            }
        }
        let leaves = graph.nodes.len();
        let this = [true, false].into_iter().find_map(|is_exact| {
            graph.nodes.truncate(leaves);
            Self::join(steps, &uses, graph, is_exact)
        })?;
        let output = |&step: &Id| Output { value: wide(this.of[wide(step)]), when: None };
        graph.outputs = outputs.iter().map(output).collect();
        Some(this)
    }

    fn join(steps: &[Step], uses: &[u8], graph: &mut Graph, is_exact: bool) -> Option<Self> {
        let room = Some(MAX_CLASSES + 2).filter(|_| graph.nodes.len() <= MAX_CLASSES)?;
        let room = room.min(graph.nodes.len() + 2 * steps.len());
        let mut of: Box<[Id]> = vec![0; steps.len()].into();
        let mut anchors: Box<[u64]> = vec![0; steps.len()].into();
        // For each class, the lanes of the arrays that it reads.
        let mut lanes: Box<[u64]> = vec![0; room].into();
        let mut is_shared: Box<[bool]> = vec![false; room].into();
        let (mut first, mut known) = (vec![VACANT; graph.nodes.len()], Table::new());
        let mut at = 0;
        while at < steps.len() {
            let Step { code, format, operands, site } = steps[at];
            if let Code::Leaf = code {
                of[at] = operands[0];
                if is_exact && operands[1] > 0 {
                    let shift = operands[1] % 3 * LANE_BITS;
                    lanes[wide(of[at])] = ((1 << LANE_BITS) - 1) << shift;
                    anchors[at] = (at as u64) << shift;
                }
            } else if uses[at] > 0 {
                let (mut classes, mut gaps) = ([0; 3], [0; 3]);
                let (mut read, mut anchor, mut slot) = (0, 0u64, 0);
                while slot < code.arity() {
                    let operand = wide(operands[slot]);
                    classes[slot] = of[operand] as u64;
                    let (own, common) = (anchors[operand], lanes[wide(of[operand])] & read);
                    gaps[slot] = (own & common).wrapping_sub(anchor & common);
                    anchor |= own & !read;
                    read |= lanes[wide(of[operand])];
                    slot += 1;
                }
                // Rules such as that of a square ask whether the operands are one value.
                let is_twin = slot > 1 && classes[0] == classes[1] && operands[0] != operands[1];
                // Only `clamp` has two operations at one site.
                let flags =
                    is_twin as u64 | (matches!(code, Code::Binary(Binary::Min)) as u64) << 1;
                let place = std::ptr::from_ref(site).addr() as u64;
                let key = [
                    place,
                    classes[0] << 32 | classes[1],
                    classes[2] << 2 | flags,
                    gaps[1],
                    gaps[2],
                ];
                of[at] = known.get(&key);
                if of[at] == VACANT {
                    if graph.nodes.len() > MAX_CLASSES {
                        return None;
                    }
                    let mut operands = classes.map(|class| class as usize);
                    let node = |op, format| Node {
                        op,
                        format,
                        site: site.clone(),
                        name: None,
                        call: None,
                    };
                    if is_twin {
                        let own = graph.nodes[operands[0]].format;
                        graph.nodes.push(node(Op::Unary(Unary::Convert, operands[0]), own));
                        first.push(VACANT);
                        operands[1] = graph.nodes.len() - 1;
                    }
                    of[at] = graph.nodes.len() as Id;
                    graph.nodes.push(node(code.on(operands), format));
                    first.push(at as Id);
                    lanes[wide(of[at])] = read;
                    known.set(key, of[at]);
                }
                anchors[at] = anchor;
                is_shared[wide(of[at])] |= uses[at] > 1;
            }
            at += 1;
        }
        Some(Self { of, first, is_shared: is_shared.into(), is_exact })
    }
}
