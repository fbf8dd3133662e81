//! Exact fractions of bounded size. An operation whose result does not fit gives `None`.

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rational {
    pub numerator: i128,
    pub denominator: i128,
}

impl Rational {
    pub const ZERO: Self = Self::integer(0);
    pub const ONE: Self = Self::integer(1);

    pub const fn integer(numerator: i128) -> Self {
        Self { numerator, denominator: 1 }
    }

    pub fn new(numerator: i128, denominator: i128) -> Option<Self> {
        if denominator == 0 || numerator == i128::MIN || denominator == i128::MIN {
            return None;
        }
        let divisor = gcd(numerator, denominator) * denominator.signum();
        Some(Self { numerator: numerator / divisor, denominator: denominator / divisor })
    }

    /// The value of an unsigned literal such as `0.25` or `25e-2`.
    pub fn parse(literal: &str) -> Option<Self> {
        let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = Self::integer(format!("{whole}{fraction}").parse().ok()?);
        let exponent =
            exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
        digits.times(Self::integer(10).power(exponent)?)
    }

    /// The value of a float that has a short literal of its own.
    pub fn of_float(value: f64) -> Option<Self> {
        const SCALE: i128 = 1 << 12;
        let scaled = value * SCALE as f64;
        (scaled.fract() == 0.0 && value.abs() < 1e15).then(|| Self::new(scaled as i128, SCALE))?
    }

    /// The literal for its absolute value, if it has one.
    pub fn literal(self) -> Option<String> {
        let places = (0..38).find(|&places| 10i128.pow(places) % self.denominator == 0)?;
        let digits = self.numerator.abs().checked_mul(10i128.pow(places) / self.denominator)?;
        let (digits, places) = (digits.to_string(), places as usize);
        if places > digits.len() + 4 {
            return Some(format!("{digits}e-{places}"));
        }
        let padded = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = padded.split_at(padded.len() - places);
        Some(format!("{whole}.{}", if places == 0 { "0" } else { fraction }))
    }

    pub fn is_negative(self) -> bool {
        self.numerator < 0
    }

    pub fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    pub fn abs(self) -> Self {
        Self { numerator: self.numerator.abs(), ..self }
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        let common = gcd(self.denominator, other.denominator);
        let first = self.numerator.checked_mul(other.denominator / common)?;
        let second = other.numerator.checked_mul(self.denominator / common)?;
        let denominator = self.denominator.checked_mul(other.denominator / common)?;
        Self::new(first.checked_add(second)?, denominator)
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let numerator = self.numerator.checked_mul(other.numerator)?;
        Self::new(numerator, self.denominator.checked_mul(other.denominator)?)
    }

    pub fn over(self, other: Self) -> Option<Self> {
        self.times(Self::new(other.denominator, other.numerator)?)
    }

    pub fn power(self, exponent: i32) -> Option<Self> {
        let [top, bottom] = [self.numerator, self.denominator]
            .map(|part| part.checked_pow(exponent.unsigned_abs()));
        if exponent < 0 { Self::new(bottom?, top?) } else { Self::new(top?, bottom?) }
    }
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}
