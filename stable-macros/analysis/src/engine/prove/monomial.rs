//! Products of powers of atoms, which let common factors cancel before intervals are applied.

use crate::math::interval::Interval;

/// Atoms are numbered below this, so that a set of them is a `u128`.
pub const MOST_ATOMS: usize = 128;
/// Exponents are multiples of 1/16 up to this, so that their arithmetic is exact.
const LARGEST_POWER: f64 = 64.0;
/// Covers the rounding in a sum of logarithms. Each is below 746 and off by 2^-50 of that, there
/// are at most 2^8, and their exponents are at most 2^7: 2^10 · 2^15 · (2^-50 + 2^8 · 2^-53) < 2^-19.
const LOG_ERROR: f64 = 1.0 / (1 << 19) as f64;

/// A range of ln |x|.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Logs {
    pub lo: f64,
    pub hi: f64,
}

impl Logs {
    pub const ANY: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY };
    pub const ZERO: Self = Self { lo: 0.0, hi: 0.0 };

    /// The logarithms of `range`; a zero counts as any tiny number.
    #[inline]
    pub fn of(range: Interval) -> Self {
        let hi = range.magnitude();
        Self { lo: range.least_magnitude().ln(), hi: if hi > 0.0 { hi.ln() } else { -745.0 } }
    }

    /// The logarithms of this times `other` to the `power`.
    #[inline(always)]
    pub fn times(self, other: Self, power: f64) -> Self {
        if power > 0.0 {
            Self { lo: self.lo + power * other.lo, hi: self.hi + power * other.hi }
        } else if power < 0.0 {
            Self { lo: self.lo + power * other.hi, hi: self.hi + power * other.lo }
        } else {
            self
        }
    }

    /// The range of the sizes.
    pub fn sizes(self) -> Interval {
        let (lo, hi) = ((self.lo - LOG_ERROR).exp(), (self.hi + LOG_ERROR).exp());
        Interval::new(if lo < 1e-300 { 0.0 } else { lo.min(1e300) }, hi.max(1e-300))
    }
}

/// ± coefficient · Π |atom|^power · Π sign(atom).
#[derive(Clone, Debug)]
pub struct Monomial {
    /// The atoms and their nonzero powers, by ascending atom.
    pub powers: Vec<(usize, f64)>,
    pub coefficient: Logs,
    /// The atoms whose sign it takes.
    pub signs: u128,
    pub negative: bool,
}

impl Monomial {
    pub const ONE: Self =
        Self { powers: Vec::new(), coefficient: Logs::ZERO, signs: 0, negative: false };

    pub fn atom(atom: usize) -> Self {
        Self { powers: vec![(atom, 1.0)], signs: 1 << atom, ..Self::ONE }
    }

    /// A number in `range`, which must not hold zero.
    pub fn number(range: Interval) -> Self {
        Self { coefficient: Logs::of(range), negative: range.hi < 0.0, ..Self::ONE }
    }

    /// This times `other` to the `power`. Only an odd power keeps `other`'s sign.
    pub fn times(&self, other: &Self, power: f64) -> Self {
        let mut powers = self.powers.clone();
        for &(atom, own) in &other.powers {
            match powers.binary_search_by_key(&atom, |&(atom, _)| atom) {
                Ok(at) => powers[at].1 += own * power,
                Err(at) => powers.insert(at, (atom, own * power)),
            }
        }
        powers.retain(|&(_, power)| power != 0.0);
        let is_odd = (power % 2.0).abs() == 1.0;
        Self {
            powers,
            coefficient: self.coefficient.times(other.coefficient, power),
            signs: self.signs ^ if is_odd { other.signs } else { 0 },
            negative: self.negative != (is_odd && other.negative),
        }
    }

    pub fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    /// Its absolute value.
    pub fn abs(&self) -> Self {
        Self { signs: 0, negative: false, ..self.clone() }
    }

    /// This, times a factor whose logarithm is at most `distance` in size.
    pub fn blurred(mut self, distance: f64) -> Self {
        self.coefficient = self.coefficient.times(Logs { lo: -distance, hi: distance }, 1.0);
        self
    }

    /// Whether its exponents and coefficient are small enough for [`LOG_ERROR`].
    pub fn is_moderate(&self) -> bool {
        let moderate = |power: f64| power.abs() <= LARGEST_POWER && (power * 16.0).fract() == 0.0;
        self.powers.iter().all(|&(_, power)| moderate(power))
            && self.coefficient.lo > -746.0
            && self.coefficient.hi < 746.0
    }
}
