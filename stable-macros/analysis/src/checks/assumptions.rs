//! `conditional`: what a proof still takes for granted, once the prover has discharged what it can.

use super::{Findings, Outcome, Proof};
use crate::engine::prove::discharge::{discharge, discharge_indirect, is_modest};
use crate::engine::scalable::SHORT_LENGTH;
use crate::engine::unroll;
use crate::eval::Metric;
use crate::ir::graph::Graph;
use crate::ir::program::Program;
use crate::math::format::Format;
use crate::math::interval::mul_up;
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
        let is_audited = self.absolute.as_ref().is_some_and(|it| it.found.is_audited);
        if !is_audited && (self.proof.is_ok() || self.absolute.is_some()) {
            let shapes = cover.map(|cover| [&cover.shapes[..], &cover.panicking].concat());
            self.audit = unroll::audit(program, generic, shapes.as_deref());
        }
        // An absolute bound takes nothing for granted but what the audit lists.
        let is_within_tolerance = self.abs_error().is_some_and(|it| it <= self.metric.abs_tol);
        if !self.audit.lapses.is_empty() {
            self.absolute = None;
        }
        let (max_loss, assumptions) = (self.metric.max_loss, &mut self.assumptions);
        let may_be_padded = self.metric.is_normwise && graphs.iter().any(|it| it.outputs.len() > 1);
        match &mut self.proof {
            Err(_) => return,
            Ok(Proof::Tolerated) if is_within_tolerance => {}
            Ok(Proof::Tolerated) => {
                graphs.iter().for_each(|graph| discharge_indirect(graph, self.metric, assumptions));
            }
            Ok(Proof::Fixed(loss)) if may_be_padded => {
                let metric = Metric::relative(*loss);
                graphs.iter().for_each(|graph| discharge_indirect(graph, metric, assumptions));
            }
            Ok(Proof::Fixed(loss)) => {
                let each =
                    graphs.iter().map(|graph| discharge(graph, *loss, max_loss, assumptions));
                *loss = each.fold(*loss, f64::max);
            }
            Ok(Proof::Scalable(proof)) => {
                assumptions.extend(&proof.discharge.assumptions);
                let short =
                    proof.coefficients.iter().rfold(0.0, |sum, term| sum * SHORT_LENGTH + term);
                match proof
                    .discharge
                    .at_input
                    .filter(|factor| is_modest(factor * short, short, max_loss))
                {
                    Some(factor) => {
                        proof.coefficients.iter_mut().for_each(|it| *it = mul_up(*it, factor));
                        proof.ceiling = -mul_up(-proof.ceiling, factor);
                    }
                    None => assumptions.add(Assumption::Amenable, &program.entry().body.site),
                }
            }
        }
        assumptions.extend(&self.audit.lapses);
        program.trusted.iter().for_each(|(assumption, site)| assumptions.add(*assumption, site));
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
