//! Proves a bound on the loss that holds at every length.
#![allow(unused_variables)]

use crate::{format::Format, program::Program, site::Site};

/// A proof for every length.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The loss is at most c₀ + c₁n + c₂n² + …, where no sequence is longer than n.
    pub coefficients: Vec<f64>,
    /// The polynomial is a bound only where it is at most this.
    pub ceiling: f64,
    /// The catalogued primitives, operands first.
    pub nodes: Vec<Record>,
    /// The theorems that join them.
    pub steps: Vec<Record>,
}

/// A primitive or a step, as the certificate lists it.
#[derive(Clone, Debug)]
pub struct Record {
    /// The name of the primitive or the theorem.
    pub name: &'static str,
    /// Its operands, or the nodes that it joins: positions in [`Proof::nodes`].
    pub nodes: Vec<usize>,
    /// Its source text, or what it concludes.
    pub text: String,
}

/// Where a proof stopped.
#[derive(Clone, Debug)]
pub struct Stuck {
    /// The operation that could not be dealt with.
    pub site: Site,
    /// Why, as a clause without a full stop.
    pub reason: String,
}

/// Proves `program` stable at every length, with a loss of at most `max_loss` at length 4.
pub fn prove(program: &Program, generic: Format, max_loss: f64) -> Result<Proof, Stuck> {
    Err(Stuck { site: program.entry().body.site.clone(), reason: "no rule applies".into() })
}
