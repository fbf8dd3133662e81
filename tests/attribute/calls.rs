//! Calls between annotated functions.

use crate::reference::{assert_close, assert_encloses, real};
use forward_stable::{Verdict, forward_stable};

#[forward_stable(domain(x in 0.0..=1.0), allow(unstable))]
fn ln_of_successor(x: f64) -> f64 {
    logarithm(successor(x))
}

#[forward_stable]
fn successor(x: f64) -> f64 {
    x + 1.0
}

#[forward_stable(domain(y > 0.0))]
fn logarithm(y: f64) -> f64 {
    y.ln()
}

#[test]
fn two_stable_functions_may_compose_unstably() {
    assert_eq!(successor::CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(logarithm::CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(ln_of_successor::CERTIFICATE.verdict(), Verdict::Unstable);
    assert_encloses(ln_of_successor::bounded(1e-10), &real(1e-10).ln_1p());
}

mod units {
    use forward_stable::forward_stable;

    const INCH: f64 = 2.54;

    #[forward_stable(domain(INCH == 2.54))]
    pub fn centimetres(inches: f64) -> f64 {
        inches * INCH
    }

    #[forward_stable]
    pub(crate) fn square_centimetres(side: f64) -> f64 {
        centimetres(side) * centimetres(side)
    }

    #[forward_stable]
    pub fn total<T: num_traits::Float>(xs: &[T]) -> T {
        xs.iter().fold(T::zero(), |sum, &x| sum + x)
    }
}

mod prelude {
    pub use super::units::*;
}

use prelude::square_centimetres as face;

#[forward_stable]
fn volume(side: f64) -> f64 {
    face(side) * crate::calls::units::centimetres(side)
}

#[forward_stable(allow(unproven))]
fn mean(xs: &[f32; 3]) -> f32 {
    prelude::total(xs) / 3.0
}

#[test]
fn callees_are_found_through_paths_renames_and_globs() {
    assert_eq!(volume::CERTIFICATE.verdict(), Verdict::Proved);
    assert_close(volume::bounded(0.3), &(real(0.3) * real(2.54)).cubic(), 1e-15);
    assert_eq!(volume::tight(0.3).value(), volume(0.3));
    assert!((volume::condition(0.3) - 3.0).abs() < 1e-12);
    assert_close(mean::bounded(&[1.0, 2.0, 4.0]), &(real(7.0) / real(3.0)), 1e-6);
}

#[forward_stable]
mod solids {
    use super::volume;

    #[forward_stable(max_loss = 8)]
    fn half(x: f64) -> f64 {
        x / 2.0
    }

    pub fn prism(side: f64) -> f64 {
        half(volume(side))
    }

    pub mod nested {
        pub fn tetrahedron(side: f64) -> f64 {
            super::super::volume(side) / 6.0
        }
    }
}

struct Cube {
    side: f64,
}

impl Cube {
    #[forward_stable]
    fn corner(&self) -> f64 {
        solids::nested::tetrahedron(self.side)
    }
}

#[forward_stable]
impl Cube {
    fn surface(&self) -> f64 {
        6.0 * face(self.side)
    }
}

#[test]
fn modules_and_methods_call_out_and_are_called() {
    let (cube, side) = (Cube { side: 0.3 }, real(0.3) * real(2.54));
    assert_close(cube.corner_bounded(), &(side.cubic() / real(6.0)), 2e-15);
    assert_close(cube.surface_bounded(), &(side.sqr() * real(6.0)), 1e-15);
    assert_eq!(Cube::CORNER_CERTIFICATE.verdict(), Verdict::Proved);
}

#[test]
fn functions_inside_a_function_see_their_neighbours() {
    struct Pair(f64, f64);
    const THREE: f64 = 3.0;

    #[forward_stable]
    fn product(pair: &Pair) -> f64 {
        pair.0 * pair.1 * THREE
    }

    #[forward_stable]
    fn root(pair: &Pair) -> f64 {
        product(pair).abs().sqrt()
    }

    assert_close(
        root::bounded(&Pair(0.1, 0.7)),
        &(real(0.1) * real(0.7) * real(3.0)).sqrt(),
        1e-15,
    );
}

mod hiding {
    use super::*;

    #[forward_stable]
    pub fn successor(x: f64) -> f64 {
        x + 2.0
    }

    #[test]
    fn an_annotated_function_may_hide_another() {
        assert_eq!(successor::bounded(1.0).value(), 3.0);
    }
}

#[forward_stable(domain(x in 0.0..=1.0), allow(unstable))]
fn across_crates(x: f64) -> f64 {
    neighbour::successor(x).ln()
}

#[forward_stable]
fn half_total(xs: &[f64]) -> f64 {
    use neighbour::total;
    total(xs) / 2.0
}

mod tables {
    const WEIGHTS: [f64; 2] = [0.1, 0.7];
    const ROWS: [[f64; 2]; 2] = [[1.0, 2.0], [3.0, 4.0]];

    #[forward_stable::forward_stable(allow(unproven))]
    pub fn weighted(x: f64) -> f64 {
        x * WEIGHTS[1] * ROWS[1][0]
    }
}

#[forward_stable(allow(unproven))]
fn twice_weighted(x: f64) -> f64 {
    tables::weighted(tables::weighted(x))
}

#[test]
fn a_callees_private_tables_reach_the_callers_bound() {
    assert_close(twice_weighted::bounded(1.0), &(real(0.7) * real(3.0)).sqr(), 1e-15);
}

neighbour::define_reciprocal!(reciprocal);

#[test]
fn another_crates_functions_are_analysed_with_their_private_parts() {
    assert_eq!(neighbour::successor::CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(across_crates::CERTIFICATE.verdict(), Verdict::Unstable);
    assert_eq!(half_total::CERTIFICATE.verdict(), Verdict::Proved);
    assert_close(half_total::bounded(&[1.0, 5.0]), &(real(0.7) * real(3.0)), 1e-15);
    assert_close(reciprocal::bounded(2.0), &(real(1.0) / real(3.0)), 1e-15);
}
