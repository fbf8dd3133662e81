//! Enums, closures, iterators, recursion and other forms that reach past one plain body.
#![allow(clippy::pedantic, reason = "each function is written for its constructs")]

use crate::reference::{assert_close, real};
use forward_stable::{Assumption, Bounded, BoundedStruct, Check, Verdict, forward_stable};
use std::collections::VecDeque;

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Disc { r: f64 },
    Slab(f64, f64),
    Point,
}

#[forward_stable]
fn area(shape: &Shape) -> f64 {
    match *shape {
        Shape::Disc { r } => 3.0 * r * r,
        Shape::Slab(width, height) => width * height,
        Shape::Point => 0.0,
    }
}

#[forward_stable]
fn grow(shape: &mut Shape, factor: f64) {
    match shape {
        Shape::Disc { r } => *r *= factor,
        Shape::Slab(width, _) => *width *= factor,
        Shape::Point => *shape = Shape::Disc { r: factor / 3.0 },
    }
}

#[forward_stable(domain(x in 0.0..=1.0), allow(unstable))]
fn lossy_disc(x: f64) -> Shape {
    Shape::Disc { r: x.exp() - 1.0 }
}

#[test]
fn an_enum_is_read_changed_and_built() {
    assert_eq!(area::CERTIFICATE.verdict(), Verdict::Proved);
    assert_close(area::bounded(&Shape::Slab(0.1, 0.7)), &(real(0.1) * real(0.7)), 2e-16);
    assert_eq!(area::bounded(&Shape::Point).value(), 0.0);
    let rough = BoundedStruct::new(Shape::Slab(2.0, 4.0), Shape::Slab(0.5, 0.0));
    assert!(area::propagate(&rough).abs_error() >= 2.0);
    for (mut shape, grown) in [
        (Shape::Slab(0.1, 2.0), Shape::Slab(0.1 * 0.7, 2.0)),
        (Shape::Point, Shape::Disc { r: 0.7 / 3.0 }),
    ] {
        assert_eq!(*grow::bounded(&mut shape, 0.7).value(), grown);
        assert_eq!(shape, grown);
    }
    assert_eq!(lossy_disc::CERTIFICATE.verdict(), Verdict::Unstable);
}

#[forward_stable]
fn mean_of_ends(f: impl Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    f(a).hypot(f(b)) / 3.0
}

#[forward_stable]
fn at_a_third<F: FnMut(f64) -> f64>(mut f: F, x: f64) -> f64 {
    f(x / 3.0) * 3.0
}

#[forward_stable(domain(x in 1e-9..=1.0), allow(unstable))]
fn with_a_lossy_closure(x: f64) -> f64 {
    mean_of_ends(|t| (t + 1.0) - 1.0, x, 2.0 * x)
}

#[test]
fn an_unknown_closure_gives_exact_inputs_and_a_known_one_is_followed() {
    assert_eq!(mean_of_ends::CERTIFICATE.verdict(), Verdict::Proved);
    assert!(mean_of_ends::CERTIFICATE.assumptions().any(|it| it == Assumption::OpaqueValue));
    assert_close(mean_of_ends::bounded(|x| x + 1.0, 2.0, 3.0), &(real(5) / real(3)), 1e-15);
    let mut calls = 0;
    let rounded = at_a_third::bounded(
        |x| {
            calls += 1;
            x * x
        },
        1.0,
    );
    assert_eq!(
        (rounded.value(), rounded.abs_error(), calls),
        (at_a_third(|x| x * x, 1.0), f64::INFINITY, 1)
    );
    assert_eq!(at_a_third::bounded(|x| x * x, 6.0).value(), 12.0);
    assert_eq!(with_a_lossy_closure::CERTIFICATE.verdict(), Verdict::Unstable);
}

#[forward_stable(domain(xs in 0.0..=1.0))]
fn total<I: IntoIterator<Item = f64>>(xs: I) -> f64 {
    xs.into_iter().sum()
}

#[forward_stable(domain(xs in 0.0..=1.0))]
fn checked_total<'a>(
    mut xs: impl Iterator<Item = &'a f64>,
    rest: impl AsRef<[f64]>,
) -> Result<f64, String> {
    let first = xs.next().ok_or_else(|| "empty".to_owned())?;
    Ok(first * rest.as_ref().len() as f64)
}

fn squares(xs: &[f64]) -> impl Iterator<Item = f64> {
    xs.iter().map(|x| x * x)
}

#[forward_stable(domain(xs in 0.0..=1.0))]
fn energy(xs: &[f64]) -> f64 {
    total(squares(xs))
}

#[test]
fn an_iterator_is_a_sequence() {
    assert_eq!(total::CERTIFICATE.verdict(), Verdict::Proved);
    assert_close(total::bounded([0.1, 0.7]), &(real(0.1) + real(0.7)), 1e-15);
    assert_close(energy::bounded(&[0.1, 0.5]), &(real(0.1) * real(0.1) + real(0.25)), 1e-15);
    assert_eq!(checked_total::bounded([0.5].iter(), [1.0; 3]).map(Bounded::value), Ok(1.5));
    assert_eq!(checked_total::bounded([].iter(), vec![]).map(Bounded::value), Err("empty".into()));
}

trait Rng {
    fn random<T: From<f32>>(&mut self) -> T;
}

impl Rng for u32 {
    fn random<T: From<f32>>(&mut self) -> T {
        *self = self.wrapping_mul(747_796_405).wrapping_add(1);
        T::from((*self >> 8) as f32 / 16_777_216.0)
    }
}

#[forward_stable]
fn product_of_draws<R: Rng>(scale: f64, rng: &mut R) -> f64 {
    let first: f64 = rng.random();
    scale * first * rng.random::<f64>()
}

#[test]
fn a_generator_is_drawn_from_once() {
    let (mut first, mut second) = (7, 7);
    let bounded = product_of_draws::bounded(0.1, &mut first);
    assert_eq!((bounded.value(), first), (product_of_draws(0.1, &mut second), second));
    assert!(bounded.rel_error() < 1e-15);
}

struct Model {
    drift: Box<dyn Fn(f64) -> f64>,
    window: VecDeque<f64>,
    weights: Box<[f64]>,
}

#[forward_stable(allow(unproven))]
impl Model {
    fn step(&self, x: f64) -> f64 {
        2.0 * (self.drift)(x)
    }

    fn filtered(&self) -> f64 {
        self.window.iter().zip(self.weights.iter()).map(|(x, w)| x * w).sum()
    }
}

#[test]
fn a_stored_closure_leaves_the_value_without_a_bound() {
    let mut window = VecDeque::from([9.0, 0.1]);
    window.pop_front();
    window.push_back(0.3);
    let model = Model { drift: Box::new(f64::sqrt), window, weights: [3.0, 5.0].into() };
    let step = model.step_bounded(2.0);
    assert_eq!((step.value(), step.abs_error()), (model.step(2.0), f64::INFINITY));
    assert_close(model.filtered_bounded(), &(real(0.1) * real(3) + real(0.3) * real(5)), 1e-15);
}

#[forward_stable(domain(x in 0.5..=2.0, n <= 6))]
fn power(x: f64, n: u32) -> f64 {
    match n {
        0 => 1.0,
        _ if n.is_multiple_of(2) => power(x * x, n / 2),
        _ => x * power(x, n - 1),
    }
}

#[forward_stable(domain(x in 1e-9..=1.0, n <= 3), allow(unstable))]
fn shifted(x: f64, n: u32) -> f64 {
    if n == 0 { x } else { shifted(x + 1.0, n - 1) - 1.0 }
}

#[test]
fn a_function_may_call_itself() {
    assert_close(power::bounded(1.1, 5), &real(1.1).powi(5.into()), 1e-14);
    assert_eq!(power::CERTIFICATE.verdict(), Verdict::Proved);
    assert!(shifted::CERTIFICATE.findings().any(|it| it.check() == Check::Unstable));
}

struct Grid([[f64; 2]; 2]);

impl std::ops::Index<usize> for Grid {
    type Output = [f64; 2];
    fn index(&self, row: usize) -> &[f64; 2] {
        &self.0[1 - row]
    }
}

impl std::ops::IndexMut<usize> for Grid {
    fn index_mut(&mut self, row: usize) -> &mut [f64; 2] {
        &mut self.0[1 - row]
    }
}

#[forward_stable]
#[allow(unsafe_code, reason = "it is the construct under test")]
fn corner(x: f64, taps: &[f64; 2]) -> f64 {
    let mut grid = Grid([[1.0; 2]; 2]);
    // SAFETY: there are two taps.
    grid[0][1] *= x * unsafe { taps.get_unchecked(1) };
    grid.0[1][1] * grid[1][1]
}

#[test]
fn a_lent_element_is_written_in_place() {
    assert_close(corner::bounded(0.1, &[2.0, 0.7]), &(real(0.1) * real(0.7)), 1e-15);
}
