//! Holds one program to the promises, at points aimed at the edges.

use super::Random;
use super::exact::{Big, Exact, big, evaluate};
use forward_stable::{Bounded, Certificate, Float, Verdict};

/// A fault seen at the first precision counts only if it is seen at the second too, which holds
/// the sum of any two floats with room to spare.
const BITS: [usize; 2] = [160, 5000];

/// A proof leaves out overflow and underflow. Any program may narrow to `f32`, so it is held to its
/// proof only where every number lies within 2^±`RANGE`.
const RANGE: f64 = 120.0;

/// A function of `x`, `y` and `zs`.
type Function<Number, Output> = fn(Number, Number, &[Number]) -> Output;

/// One program at one float type.
pub struct Program<T> {
    /// The seed that wrote it.
    pub seed: u64,
    /// Whether its sequence has three elements, rather than any number.
    pub is_fixed: bool,
    /// Its certificate.
    pub certificate: Certificate,
    /// The function and its cheap companions.
    pub answers: Function<T, Answers<T>>,
    /// Its `propagate`.
    pub propagate: Function<Bounded<T>, Bounded<T>>,
    /// Its `condition`.
    pub condition: Function<T, f64>,
    /// The same source, on exact numbers.
    pub exact: Function<Exact, Exact>,
}

/// What the function and its companion say at one point.
pub struct Answers<T> {
    /// The function's value.
    pub plain: T,
    /// `bounded` and `tight`.
    pub bounds: [Bounded<T>; 2],
    /// `in_domain`.
    pub in_domain: bool,
}

/// What has been checked so far.
#[derive(Debug, Default)]
pub struct Tally {
    points_each: usize,
    programs: usize,
    proved: usize,
    witnesses: usize,
    points: usize,
    finite_bounds: usize,
    proof_points: usize,
    faults: Vec<String>,
}

/// A float type, as far as the checks need it.
pub trait Format: Float + num_traits::Float + Into<f64> {}

impl<T: Float + num_traits::Float + Into<f64>> Format for T {}

fn narrow<T: Format>(value: f64) -> T {
    let largest: f64 = T::max_value().into();
    <T as num_traits::NumCast>::from(value.clamp(-largest, largest)).unwrap()
}

fn roundoff<T: Format>() -> f64 {
    T::epsilon().into() / 2.0
}

/// `x`, `y` and the elements of `zs`.
fn point<T: Format>(random: &mut Random, is_fixed: bool) -> Vec<T> {
    let (octaves, u) = (T::max_value().into().log2(), roundoff::<T>());
    let length = if is_fixed { 3 } else { random.pick(&[0, 1, 2, 2, 3, 3, 4, 5, 19]) };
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
fn exceeds(value: f64, exact: &Big, bound: f64) -> bool {
    let (error, bound) = (big(value) - exact.clone().with_precision(0).value(), big(bound));
    let limit = &bound + (bound.clone() >> 200);
    error > limit || -error > limit
}

/// min(|ln(value / exact)|, 1).
fn distance(value: f64, exact: &Big) -> f64 {
    if *exact == Big::ZERO || !value.is_finite() {
        return if value == 0.0 { 0.0 } else { 1.0 };
    }
    ((big(value) - exact) / exact).to_f64().value().ln_1p().abs().min(1.0)
}

impl<T: Format> Program<T> {
    /// Whether the exact value at the real point `at` shows a fault at both precisions.
    fn is_faulty(&self, at: &[Big], mut test: impl FnMut(&Big, f64) -> bool) -> bool {
        BITS.into_iter()
            .all(|bits| self.evaluate(at, bits).is_some_and(|(exact, extent)| test(&exact, extent)))
    }

    fn evaluate(&self, at: &[Big], bits: usize) -> Option<(Big, f64)> {
        evaluate(bits, || {
            let at: Vec<_> = at.iter().map(|value| Exact::new(Some(value.clone()))).collect();
            (self.exact)(at[0], at[1], &at[2..])
        })
    }

    fn loss(&self, at: &[T], value: T, exact: &Big) -> f64 {
        distance(value.into(), exact)
            / roundoff::<T>()
            / (1.0 + (self.condition)(at[0], at[1], &at[2..]))
    }

    /// κ of the exact function, by differences; at a kink, from the flatter side. Unlike `condition`,
    /// it follows the branches that real arithmetic takes.
    fn exact_condition(&self, at: &[Big]) -> f64 {
        const STEP: isize = 300;
        let Some((centre, _)) =
            self.evaluate(at, BITS[1]).filter(|(centre, _)| *centre != Big::ZERO)
        else {
            return 0.0;
        };
        let slope = |position: usize, sign: f64| {
            let mut moved = at.to_vec();
            moved[position] += (&at[position] * big(sign)) >> STEP;
            let change =
                self.evaluate(&moved, BITS[1]).map(|(value, _)| (value - &centre) / &centre);
            change.map_or(f64::INFINITY, |change| (change << STEP).to_f64().value().abs())
        };
        (0..at.len())
            .map(|position| slope(position, 1.0).min(slope(position, -1.0)))
            .fold(0.0, f64::hypot)
    }

    /// Whether the loss is above `bound` even with κ taken at points around `at`, as a proof takes it.
    fn breaks_proof(&self, at: &[T], value: T, exact: &Big, bound: f64) -> bool {
        let mut random = Random::new(self.seed);
        let mut moved = |x: &T| {
            narrow((*x).into() * (1.0 + (2.0 * random.unit() - 1.0) * bound * roundoff::<T>()))
        };
        self.loss(at, value, exact) > bound
            && (0..200).all(|_| {
                self.loss(&at.iter().map(&mut moved).collect::<Vec<_>>(), value, exact) > bound
            })
    }
}

fn reals<T: Format>(at: &[T]) -> Vec<Big> {
    at.iter().map(|&value| big(value.into())).collect()
}

impl Tally {
    /// Nothing yet, with so many points for each program.
    pub fn new(points_each: usize) -> Self {
        Self { points_each, ..Self::default() }
    }

    /// Checks one program.
    pub fn check<T: Format>(&mut self, program: &Program<T>) {
        let both = program.certificate;
        let certificate =
            if size_of::<T>() == 4 { both.for_f32() } else { both.for_f64() }.unwrap();
        self.programs += 1;
        self.proved += usize::from(certificate.verdict() == Verdict::Proved);
        let mut random = Random::new(!program.seed);
        let mut fault = self.witness(program, &certificate);
        for index in 0..self.points_each {
            let at = point(&mut random, program.is_fixed);
            fault = fault.or_else(|| self.point(program, &certificate, &at));
            if index % 4 == 0 {
                fault = fault.or_else(|| propagation(program, &at, &mut random));
            }
        }
        self.faults.extend(fault.map(|fault| format!("program {}: {fault}", program.seed)));
    }

    fn witness<T: Format>(
        &mut self,
        program: &Program<T>,
        certificate: &Certificate,
    ) -> Option<String> {
        let witness = certificate.witness()?;
        self.witnesses += 1;
        let at: Vec<T> =
            witness.inputs().iter().flat_map(|input| input.values()).map(|&x| narrow(x)).collect();
        let Answers { plain, in_domain, .. } = (program.answers)(at[0], at[1], &at[2..]);
        let max_loss = if size_of::<T>() == 4 { 256.0 } else { 1024.0 };
        let is_harmless = program.is_faulty(&reals(&at), |exact, _| {
            let error = distance(plain.into(), exact) / roundoff::<T>();
            // The differences are slow, so `condition` is asked first.
            let is_shown = |condition: f64| error > max_loss * (1.0 + condition);
            !is_shown((program.condition)(at[0], at[1], &at[2..]))
                && !is_shown(program.exact_condition(&reals(&at)))
        });
        (!in_domain || is_harmless).then(|| format!("the witness shows nothing: {witness}"))
    }

    fn point<T: Format>(
        &mut self,
        program: &Program<T>,
        certificate: &Certificate,
        at: &[T],
    ) -> Option<String> {
        let Answers { plain, bounds, in_domain } = (program.answers)(at[0], at[1], &at[2..]);
        let (value, describe) =
            (plain.into(), |fault| Some(format!("{fault} at {at:?}: {plain:?}, {bounds:?}")));
        self.points += 1;
        // Rust leaves the sign of `min(0.0, -0.0)` open, so a zero is compared by value.
        let is_same = |other: T| other == plain || other.is_nan() && plain.is_nan();
        if bounds.iter().any(|bound| !is_same(bound.value()) || bound.abs_error().is_nan()) {
            return describe("the value changed");
        }
        let running = bounds.map(|bound| bound.abs_error().into());
        let proved = certificate.abs_error().filter(|_| in_domain).unwrap_or(f64::INFINITY);
        let bound = running[0].min(running[1]).min(proved);
        if bound == f64::INFINITY {
            return None;
        }
        self.finite_bounds += 1;
        // An infinite running bound may mean a flipped comparison, which a proof leaves out.
        let proof =
            certificate.loss_bound(at.len() - 2).filter(|_| in_domain && running[0].is_finite());
        self.proof_points += usize::from(proof.is_some());
        let mut fault = "";
        let is_faulty = program.is_faulty(&reals(at), |exact, extent| {
            if !value.is_finite() || exceeds(value, exact, bound) {
                fault = if bound == proved {
                    "the proved error is exceeded"
                } else {
                    "a bound is exceeded"
                };
                return true;
            }
            fault = "the proved loss is exceeded";
            extent < RANGE && proof.is_some_and(|loss| program.breaks_proof(at, plain, exact, loss))
        });
        if is_faulty { describe(fault) } else { None }
    }

    /// Reports, and fails on a fault or if the checks had too little to work on.
    pub fn finish(self) {
        println!("{self:#?}");
        assert!(self.faults.is_empty());
        assert!(
            self.finite_bounds > self.points / 3 && self.proof_points > 0 && self.witnesses > 0
        );
    }
}

/// Gives each input an error, and tries a corner of the box that they span.
fn propagation<T: Format>(program: &Program<T>, at: &[T], random: &mut Random) -> Option<String> {
    let relative = random.pick(&[roundoff::<T>(), 1e-5, 1e-2, 1.5]);
    let uncertain = |&x: &T| Bounded::with_abs_error(x, narrow(x.into().abs() * relative));
    let inputs: Vec<_> = at.iter().map(uncertain).collect();
    let result = (program.propagate)(inputs[0], inputs[1], &inputs[2..]);
    let (value, bound) = (result.value().into(), result.abs_error().into());
    let corner = |x: &Bounded<T>| {
        big(x.value().into()) + big(x.abs_error().into() * random.pick(&[-1.0, 1.0]))
    };
    let corner: Vec<_> = inputs.iter().map(corner).collect();
    (bound.is_finite() && program.is_faulty(&corner, |exact, _| exceeds(value, exact, bound)))
        .then(|| format!("a propagated bound is exceeded at {inputs:?}: {result:?}"))
}
