//! What is worked out once for each piece of syntax, so that both walks meet the same things.

use super::Result;
use super::emit::text::Sites;
use crate::front::load::options::Clause;
use crate::ir::site::{Site, SpanId};
use std::{collections::HashMap, marker::PhantomData};

/// Identifies a piece of syntax. It borrows the node, so no other can come to have that address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum NodeKey<'a> {
    Node(usize, PhantomData<&'a ()>),
    /// By its site, which shares no id with that of another node.
    Site(SpanId),
}

impl<'a> NodeKey<'a> {
    pub fn of<T>(node: &'a T) -> Self {
        Self::Node(std::ptr::from_ref(node).addr(), PhantomData)
    }
}

/// Syntax that is parsed during the lowering: a macro's arguments, or a callee's domain.
#[derive(Default)]
pub struct Parsed {
    pub exprs: Vec<syn::Expr>,
    /// Whether a `;` parts the expressions.
    pub is_repeat: bool,
    pub pattern: Option<syn::Pat>,
    pub domain: Vec<Clause>,
    pub items: Vec<syn::Item>,
}

/// Lets what is parsed live as long as the source.
pub type Arena = typed_arena::Arena<Parsed>;

pub struct Syntax<'a> {
    arena: &'a Arena,
    parsed: HashMap<NodeKey<'a>, &'a Parsed>,
    pub sites: Sites<'a>,
    /// The sites that are in the source map.
    pub placed: HashMap<NodeKey<'a>, Site>,
    /// The methods that are spelt out, by their call and their text.
    pub spelt: HashMap<(SpanId, usize), &'a syn::Expr>,
}

impl<'a> Syntax<'a> {
    pub fn new(arena: &'a Arena) -> Self {
        Self {
            arena,
            parsed: HashMap::new(),
            sites: Sites::abridged(),
            placed: HashMap::new(),
            spelt: HashMap::new(),
        }
    }

    /// Lets `parsed` live as long as the source.
    pub fn keep(&self, parsed: Parsed) -> &'a Parsed {
        self.arena.alloc(parsed)
    }

    /// What `parse` gave when `node` was first met.
    pub fn parsed<T>(
        &mut self,
        node: &'a T,
        parse: impl FnOnce() -> syn::Result<Parsed>,
    ) -> Result<&'a Parsed> {
        if !self.parsed.contains_key(&NodeKey::of(node)) {
            self.parsed.insert(NodeKey::of(node), self.arena.alloc(parse()?));
        }
        Ok(self.parsed[&NodeKey::of(node)])
    }
}
