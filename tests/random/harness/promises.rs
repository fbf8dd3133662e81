//! Holds one program to the promises, at points aimed at the edges.

use super::Random;
use super::accurate::Answers;
use super::exact::{Big, Exact, big, evaluate};
use super::metric::{Tolerance, max_loss};
use forward_stable::{Bounded, Certificate, Float, Verdict};
use std::panic::{self, AssertUnwindSafe};

/// A fault seen at the first precision counts only if it is seen at the second too, which holds
/// the sum of any two floats with room to spare.
const BITS: [usize; 2] = [160, 5000];

/// A proof leaves out overflow and underflow. Any program may narrow to `f32`, so it is held to its
/// proof only where every number lies within 2^±`RANGE`.
const RANGE: f64 = 120.0;

/// A function of a point, which holds `x`, `y` and the elements of `zs`.
type Function<Number, Output> = fn(&[Number]) -> Output;

/// One program at one float type. Each result is a list of its floats.
pub struct Program<T> {
    /// The seed that wrote it.
    pub seed: u64,
    /// Whether its sequence has three elements, rather than any number.
    pub is_fixed: bool,
    /// Whether it calls a declared primitive, whose declaration may be false.
    pub is_declared: bool,
    /// What its attribute accepts.
    pub tolerance: Tolerance,
    /// Its certificate.
    pub certificate: Certificate,
    /// The function itself.
    pub plain: Function<T, Vec<T>>,
    /// The same source, on exact numbers.
    pub exact: Function<Exact, Vec<Exact>>,
    /// Its `bounded` and `tight`.
    pub bounds: [Function<T, Vec<Bounded<T>>>; 2],
    /// Its `propagate`.
    pub propagate: Function<Bounded<T>, Vec<Bounded<T>>>,
    /// Its `accurate`.
    pub accurate: Function<T, Vec<Bounded<T>>>,
    /// Its `sign`, if it has one.
    pub sign: Option<Function<T, Option<std::cmp::Ordering>>>,
    /// Its `in_domain`.
    pub in_domain: Function<T, bool>,
    /// Its `condition`.
    pub condition: Function<T, f64>,
}

/// What has been checked so far.
#[derive(Debug, Default)]
pub struct Tally {
    points_each: usize,
    programs: usize,
    proved: usize,
    witnesses: usize,
    points: usize,
    panics: usize,
    /// The points with both a finite bound and a reference.
    compared: usize,
    proof_points: usize,
    /// Those among them of a proof with no assumption and no finding.
    silent_points: usize,
    conditions: usize,
    answers: Answers,
    faults: Vec<String>,
}

/// A float type, as far as the checks need it.
pub trait Format: Float + num_traits::Float + Into<f64> {}

impl<T: Float + num_traits::Float + Into<f64>> Format for T {}

pub(super) fn narrow<T: Format>(value: f64) -> T {
    let largest: f64 = T::max_value().into();
    <T as num_traits::NumCast>::from(value.clamp(-largest, largest)).unwrap()
}

pub(super) fn roundoff<T: Format>() -> f64 {
    T::epsilon().into() / 2.0
}

/// `x`, `y` and the elements of `zs`.
fn point<T: Format>(random: &mut Random, is_fixed: bool) -> Vec<T> {
    let (octaves, u) = (T::max_value().into().log2(), roundoff::<T>());
    let length =
        if is_fixed { 3 } else { random.pick(&[0, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 19, 130]) };
    let (style, mut point) = (random.below(8), Vec::<T>::new());
    for _ in 0..2 + length {
        let sign = if style % 2 == 0 { 1.0 } else { random.pick(&[-1.0, 1.0]) };
        let nudge = 1.0 + u * random.pick(&[0.0, 2.0, -2.0, 8.0, -1e3, 1e6]);
        let magnitude = match (style / 2, random.below(8)) {
            (0, _) => 1.0 + random.unit(),
            (1, 0..6) => random.unit(),
            (_, 0) if !point.is_empty() => random.pick(&point).into() * nudge,
            (_, 1) => {
                random.pick(&[0.0, 1.0, 2.0, 0.5, 3.0, 0.1, std::f64::consts::FRAC_PI_2]) * nudge
            }
            (3, 2) => T::min_positive_value().into() * u.powf(random.unit() * 1.2 - 0.2),
            (3, 3) => (octaves * random.pick(&[1.0, 0.5, -0.5]) - 2.0 * random.unit()).exp2(),
            (3, 4) => (octaves * (2.0 * random.unit() - 1.0)).exp2(),
            _ => (20.0 * random.unit() - 10.0).exp2(),
        };
        point.push(narrow(sign * magnitude));
    }
    point
}

/// Whether |value − exact| is above `bound` by more than the reference's own rounding.
pub(super) fn exceeds(value: f64, exact: &Big, bound: f64) -> bool {
    let (error, bound) = (big(value) - exact.clone().with_precision(0).value(), big(bound));
    let limit = &bound + (bound.clone() >> 200);
    error > limit || -error > limit
}

/// Whether some exact result is outside its bound, or the results differ in number though one has a bound.
pub(super) fn escapes<T: Format>(results: &[Bounded<T>], exact: &[Big]) -> bool {
    let escapes = |(index, result): (usize, &Bounded<T>)| {
        let (value, bound) = (result.value().into(), result.abs_error().into());
        bound.is_finite() && (results.len() != exact.len() || exceeds(value, &exact[index], bound))
    };
    results.iter().enumerate().any(escapes)
}

/// `None` if `function` panics, which it does in silence.
pub(super) fn caught<R>(function: impl FnOnce() -> R) -> Option<R> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(AssertUnwindSafe(function)).ok();
    panic::set_hook(hook);
    result
}

impl<T: Format> Program<T> {
    /// Whether the exact results at the real point `at` show a fault at both precisions.
    pub(super) fn is_faulty(&self, at: &[Big], mut test: impl FnMut(&[Big], f64) -> bool) -> bool {
        BITS.into_iter()
            .all(|bits| self.evaluate(at, bits).is_some_and(|(exact, extent)| test(&exact, extent)))
    }

    pub(super) fn evaluate(&self, at: &[Big], bits: usize) -> Option<(Vec<Big>, f64)> {
        let number = |value: &Big| Exact::new(Some(value.clone()));
        caught(|| evaluate(bits, || (self.exact)(&at.iter().map(number).collect::<Vec<_>>())))?
    }

    /// The least and the most that κ of the exact function can be, by differences to either side.
    /// Unlike `condition`, it follows the branches that real arithmetic takes.
    pub(super) fn exact_condition(&self, at: &[Big]) -> (f64, f64) {
        const STEP: isize = 300;
        const BITS: usize = 1500;
        let Some((centre, _)) = self.evaluate(at, BITS) else { return (0.0, f64::INFINITY) };
        let change = |(moved, centre): (&Big, &Big)| match *centre == Big::ZERO {
            true => 0.0,
            false => (((moved - centre) / centre) << STEP).to_f64().value(),
        };
        let slope = |position: usize, sign: f64| {
            let mut moved = at.to_vec();
            moved[position] += (&at[position] * big(sign)) >> STEP;
            self.evaluate(&moved, BITS).map_or(f64::INFINITY, |(moved, _)| {
                moved.iter().zip(&centre).map(change).fold(0.0, f64::hypot)
            })
        };
        let (least, most) = (0..at.len()).fold((0.0f64, 0.0f64), |(least, most), position| {
            let (up, down) = (slope(position, 1.0), slope(position, -1.0));
            (least.hypot(up.min(down)), most.hypot(up.max(down)))
        });
        // The spectral norm of m rows is within a factor √m of the Frobenius norm.
        (least / (centre.len().max(1) as f64).sqrt(), most)
    }

    /// Whether the loss is above `bound`, with κ taken at `at` itself or also at points around it.
    fn breaks_proof(&self, at: &[T], distance: f64, bound: f64, is_at_input: bool) -> bool {
        if let Tolerance::Relative(limit) = self.tolerance {
            return distance > limit;
        }
        let (mut random, reach) = (Random::new(self.seed), bound * roundoff::<T>());
        let mut moved = |x: &T| narrow((*x).into() * (1.0 + (2.0 * random.unit() - 1.0) * reach));
        let is_above = |at: &[T]| {
            caught(|| (self.condition)(at)).is_none_or(|kappa| distance > reach * (1.0 + kappa))
        };
        distance > reach
            && is_above(at)
            && (is_at_input
                || (0..200).all(|_| is_above(&at.iter().map(&mut moved).collect::<Vec<_>>())))
    }
}

pub(super) fn reals<T: Format>(at: &[T]) -> Vec<Big> {
    at.iter().map(|&value| big(value.into())).collect()
}

/// Whether `results` hold the bits of `plain`, each with a bound that is not NaN.
fn agrees<T: Format>(plain: &[T], results: &[Bounded<T>]) -> bool {
    // Rust leaves the bits of a NaN open.
    let bits = |value: T| (!value.is_nan()).then(|| value.into().to_bits());
    results.iter().map(|result| bits(result.value())).eq(plain.iter().copied().map(bits))
        && results.iter().all(|result| !result.abs_error().is_nan())
}

impl Tally {
    /// Nothing yet, with so many points for each program.
    pub fn new(points_each: usize) -> Self {
        Self { points_each, ..Self::default() }
    }

    /// Checks one program.
    pub fn check<T: Format>(&mut self, program: &Program<T>) {
        let both = program.certificate;
        let own = if size_of::<T>() == 4 { both.for_f32() } else { both.for_f64() };
        if own.is_none() {
            self.faults
                .push(format!("program {}: the certificate is of another type", program.seed));
        }
        let certificate = own.unwrap_or(both);
        self.programs += 1;
        self.proved += usize::from(certificate.verdict() == Verdict::Proved);
        let mut random = Random::new(!program.seed);
        let witnesses = program.witnesses(&certificate);
        self.witnesses += witnesses.len();
        let mut fault = witnesses.into_iter().find_map(Result::err).or(self.condition(program));
        for index in 0..self.points_each {
            let at = point(&mut random, program.is_fixed);
            self.points += 1;
            let Some(plain) = caught(|| (program.plain)(&at)) else {
                self.panics += 1;
                continue;
            };
            let found = caught(|| {
                let found = self.point(program, &certificate, &at, &plain);
                match index % 16 {
                    1 if (program.condition)(&at).is_nan() => Some("κ is NaN".into()),
                    0 | 4 | 8 | 12 => found.or(propagation(program, &at, &plain, &mut random)),
                    _ if index % 2 == 0 => found.or(self.answers.check(program, &at)),
                    3 | 11 => found.or(self.answers.check_cancelling(program, &at)),
                    _ => found,
                }
            });
            let found = found.unwrap_or_else(|| Some("only the companion panics".into()));
            fault = fault.or(found.map(|found| format!("at {at:?}, giving {plain:?}, {found}")));
        }
        self.faults.extend(fault.map(|fault| format!("program {}: {fault}", program.seed)));
    }

    /// Holds a program to a certificate that was made from the same source.
    pub fn compare(&mut self, seed: u64, first: Certificate, second: Certificate) {
        if format!("{first:?}") != format!("{second:?}") {
            self.faults.push(format!("program {seed}: the same source has two certificates"));
        }
    }

    /// Checks `condition` at one ordinary point, if the function is accurate there.
    fn condition<T: Format>(&mut self, program: &Program<T>) -> Option<String> {
        let mut random = Random::new(program.seed);
        let at = [(); 5].map(|()| narrow((3.0 * random.unit() - 2.0).exp2()));
        let is_accurate =
            |result: &Bounded<T>| result.correct_digits() > 0 && !result.value().is_zero();
        if program.tolerance == Tolerance::Normwise {
            return None;
        }
        // An empty result cannot show that rounding chose its branch, which `condition` follows.
        caught(|| (program.bounds[0])(&at))
            .filter(|results| !results.is_empty() && results.iter().all(is_accurate))?;
        self.conditions += 1;
        let (found, (least, most)) =
            ((program.condition)(&at), program.exact_condition(&reals(&at)));
        let is_close = (least * (1.0 - 1e-9) - 1e-9..=most * (1.0 + 1e-9) + 1e-9).contains(&found);
        (!is_close).then(|| format!("at {at:?}, κ is {found}, not within {least}..={most}"))
    }

    fn point<T: Format>(
        &mut self,
        program: &Program<T>,
        certificate: &Certificate,
        at: &[T],
        plain: &[T],
    ) -> Option<String> {
        let (bounds, in_domain) = (program.bounds.map(|bound| bound(at)), (program.in_domain)(at));
        if !bounds.iter().all(|results| agrees(plain, results)) {
            return Some(format!("the value changed: {bounds:?}"));
        }
        let is_bounded = |result: &Bounded<T>| result.abs_error().is_finite();
        let is_trusted = in_domain && !program.is_declared;
        let proved = certificate.abs_error().filter(|_| is_trusted);
        let is_silent = is_trusted
            && certificate.verdict() == Verdict::Proved
            && certificate.assumptions().count() + certificate.findings().count() == 0;
        if proved.is_none() && !is_silent && !bounds.iter().flatten().any(is_bounded) {
            return None;
        }
        // An infinite running bound may mean a flipped comparison, which a proof leaves out.
        let is_covered =
            is_silent || is_trusted && !plain.is_empty() && bounds[0].iter().all(is_bounded);
        // A proof that needs the tolerance reports no loss of its own.
        let held_to = |loss: f64| {
            if loss * roundoff::<T>() == 1.0 && program.is_fixed { max_loss::<T>() } else { loss }
        };
        let proof = certificate.loss_bound(at.len() - 2).filter(|_| is_covered).map(held_to);
        let (mut fault, mut has_reference) = ("", false);
        let is_faulty = program.is_faulty(&reals(at), |exact, extent| {
            has_reference = true;
            let is_beyond = |bound: f64| {
                let mut pairs = plain.iter().zip(exact);
                pairs.any(|(&value, exact)| {
                    !value.is_finite() || exceeds(value.into(), exact, bound)
                })
            };
            let is_lost = |loss: f64| {
                program.breaks_proof(at, program.tolerance.distance(plain, exact), loss, is_silent)
            };
            fault = match () {
                _ if bounds.iter().any(|results| escapes(results, exact)) => "a bound",
                _ if proved.is_some_and(is_beyond) => "the proved error",
                _ if is_silent && !plain.iter().all(|it| it.is_finite()) => {
                    "the range, in silence,"
                }
                _ if (is_silent || extent < RANGE) && proof.is_some_and(is_lost) => {
                    "the proved loss"
                }
                _ => return false,
            };
            true
        });
        self.compared += usize::from(has_reference);
        self.proof_points += usize::from(has_reference && proof.is_some());
        self.silent_points += usize::from(has_reference && is_silent);
        is_faulty.then(|| format!("{fault} is exceeded: {bounds:?}"))
    }

    /// Reports, and fails on a fault or if the checks had too little to work on.
    pub fn finish(mut self) {
        let faults = std::mem::take(&mut self.faults);
        println!("{self:?}");
        assert!(faults.is_empty(), "{}", faults.join("\n"));
        assert!(self.compared > self.points / 3 && self.silent_points > 0 && self.witnesses > 0);
        self.answers.finish();
    }
}

/// Gives each input an error, and tries a corner of the box that they span.
fn propagation<T: Format>(
    program: &Program<T>,
    at: &[T],
    plain: &[T],
    random: &mut Random,
) -> Option<String> {
    let relative = random.pick(&[roundoff::<T>(), 1e-5, 1e-2, 1.5]);
    let uncertain = |&x: &T| Bounded::with_abs_error(x, narrow(x.into().abs() * relative));
    let inputs: Vec<_> = at.iter().map(uncertain).collect();
    let results = (program.propagate)(&inputs);
    let corner = |x: &Bounded<T>| {
        big(x.value().into()) + big(x.abs_error().into() * random.pick(&[-1.0, 1.0]))
    };
    let corner: Vec<_> = inputs.iter().map(corner).collect();
    let is_bounded = results.iter().any(|result| result.abs_error().is_finite());
    let is_faulty = !agrees(plain, &results)
        || is_bounded && program.is_faulty(&corner, |exact, _| escapes(&results, exact));
    is_faulty.then(|| format!("`propagate` of {inputs:?} is wrong: {results:?}"))
}
