//! What a proof takes for granted, with the operation that needs it.

use super::graph::{Graph, NodeId};
use super::site::Site;
use stable_runtime::Assumption;
use std::sync::Arc;

/// An assumption that is not discharged.
#[derive(Clone, Debug, PartialEq)]
pub struct Assumed {
    /// Which one.
    pub assumption: Assumption,
    /// The first operation that needs it. For one in a callee, the spans are those of the call.
    pub site: Site,
}

/// The assumptions that are not discharged: one of each kind, in the order of the kinds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assumptions(Vec<Assumed>);

impl Assumptions {
    /// Lists `assumption`, unless it is listed already.
    pub fn add(&mut self, assumption: Assumption, site: &Site) {
        if let Err(at) = self.0.binary_search_by_key(&assumption, |it| it.assumption) {
            self.0.insert(at, Assumed { assumption, site: site.clone() });
        }
    }

    /// The same, for `node` of `graph`.
    pub fn add_at(&mut self, assumption: Assumption, graph: &Graph, node: NodeId) {
        if !self.contains(assumption) {
            let node = &graph.nodes[node];
            self.add(assumption, &graph.seen_from_entry(node.call, &node.site));
        }
    }

    /// Lists each of `others`.
    pub fn extend(&mut self, others: &Self) {
        others.iter().for_each(|it| self.add(it.assumption, &it.site));
    }

    /// Whether `assumption` is listed.
    pub fn contains(&self, assumption: Assumption) -> bool {
        self.iter().any(|it| it.assumption == assumption)
    }
}

impl std::ops::Deref for Assumptions {
    type Target = [Assumed];

    fn deref(&self) -> &[Assumed] {
        &self.0
    }
}

impl Graph {
    /// `site`, which is inside `call`, with the spans of the outermost call around it.
    pub fn seen_from_entry(&self, call: Option<usize>, site: &Site) -> Site {
        let outermost = std::iter::successors(call, |&call| self.calls[call].parent).last();
        let outer = outermost.map_or(site, |call| &self.calls[call].site);
        Site { text: Arc::clone(&site.text), ..*outer }
    }
}
