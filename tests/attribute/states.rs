//! Invariants, and the states that private fields can be in.

use forward_stable::{Verdict, forward_stable};

#[forward_stable(invariant(self.sd in 1e-3..=1e3, self.mean == 0.0))]
#[derive(Clone, Copy)]
pub struct Centred {
    pub mean: f64,
    pub sd: f64,
}

impl Centred {
    fn new(sd: f64) -> Option<Self> {
        (0.01..=100.0).contains(&sd).then_some(Self { mean: 0.0, sd })
    }

    /// For a mean of any size this would lose `sd`.
    #[forward_stable]
    fn width(&self) -> f64 {
        (self.mean + self.sd) - self.mean
    }
}

#[forward_stable(allow(unproven))]
fn widest(all: &[Centred; 2]) -> f64 {
    all[0].width().max(all[1].width())
}

#[forward_stable(allow(not_amenable))]
fn doubled(it: &mut Centred) {
    it.sd *= 2.0;
}

#[test]
fn an_invariant_is_assumed_of_every_argument() {
    assert_ne!(Centred::WIDTH_CERTIFICATE.verdict(), Verdict::Unstable);
    assert_ne!(widest::CERTIFICATE.verdict(), Verdict::Unstable);
    let (good, bad) = (Centred::new(2.0).unwrap(), Centred { mean: 1.0, sd: 2.0 });
    assert!(good.width_in_domain() && !bad.width_in_domain());
    assert!(widest::in_domain(&[good, good]) && !widest::in_domain(&[good, bad]));
    assert!(doubled::in_domain(&good));
}

struct Span {
    start: f64,
    length: f64,
}

impl Span {
    fn from_origin(length: f64) -> Self {
        Self { start: 0.0, length }
    }

    #[forward_stable(warn(unstable), allow(unproven))]
    fn measured(&self) -> f64 {
        (self.start + self.length) - self.start
    }
}

#[test]
fn a_state_that_no_constructor_makes_is_no_witness() {
    assert_eq!(Span::MEASURED_CERTIFICATE.verdict(), Verdict::Unproven);
    assert_eq!(Span::from_origin(0.1).measured(), 0.1);
}
