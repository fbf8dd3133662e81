//! `conditional`: what a proof still takes for granted, once the prover has discharged what it can.

use super::{Findings, Outcome, Proof};
use crate::engine::unroll;
use crate::ir::graph::Graph;
use crate::ir::program::Program;
use crate::math::format::Format;
use stable_runtime::Assumption;

/// The function that an outcome is about.
pub struct Subject<'a> {
    /// Its program.
    pub program: &'a Program,
    /// What its generic float type stands for.
    pub generic: Format,
    /// Its graphs.
    pub graphs: Vec<&'a Graph>,
    /// Their shapes, if those cover the domain.
    pub cover: Option<&'a unroll::Shapes>,
}

impl Outcome {
    /// Lists what its proof takes for granted, and withdraws an absolute bound that would rest on
    /// a check that only some builds make.
    pub(super) fn discharge(&mut self, Subject { program, generic, graphs, cover }: Subject) {
        if self.proof.is_ok() || self.absolute.is_some() {
            let shapes = cover.map(|cover| [&cover.shapes[..], &cover.panicking].concat());
            self.audit = unroll::audit(program, generic, shapes.as_deref());
        }
        if !self.audit.lapses.is_empty() {
            self.absolute = None;
        }
        let Ok(Proof::Fixed(_) | Proof::Scalable(_)) = &mut self.proof else { return };
        self.assumptions.extend(&self.audit.lapses);
        for assumption in Assumption::all().take(5).filter(|it| *it != Assumption::IntegersFit) {
            self.assumptions.add(assumption, &program.entry().body.site);
        }
    }

    /// The least width of `usize` that it needs, and what is left of it on a narrower target.
    pub fn on_narrow_target(&self) -> Option<(u32, Self)> {
        let pointers = self.audit.pointers.as_ref()?;
        let mut narrow = Self { absolute: None, ..self.clone() };
        if narrow.proof.is_ok() {
            narrow.assumptions.add(Assumption::IntegersFit, &pointers.site);
        }
        Some((pointers.bits, narrow))
    }
}

impl Findings {
    /// What the proof takes for granted at any float type.
    pub fn assumptions(&self) -> impl Iterator<Item = Assumption> {
        Assumption::all()
            .filter(|&it| self.outcomes.iter().any(|outcome| outcome.assumptions.contains(it)))
    }
}
