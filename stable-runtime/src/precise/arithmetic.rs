//! Arithmetic on balls: each result holds every result of numbers from its operands.

use super::ball::{Ball, Failure, NOTHING, Outcome, log_sum};
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use dashu_float::round::{Rounded, Rounding, mode::HalfEven};
use dashu_float::{ConstCache, Context, DBig, FBig, FpResult, Repr};
use dashu_int::IBig;

/// The largest base-2 exponent. Beyond it a number is out of reach, or only known to be tiny.
/// It is within the default range of MPFR, so that anyone can check a witness.
pub const EXPONENT_LIMIT: f64 = (1u64 << 28) as f64;

/// The work that is left, in units of about one addition at the lowest precision.
#[derive(Debug)]
pub struct Budget(Cell<usize>);

impl Budget {
    /// A budget of so many units.
    pub fn new(units: usize) -> Self {
        Self(Cell::new(units))
    }

    /// Runs `task` on at most `units` of this budget.
    pub fn lend<T>(&self, units: usize, task: impl FnOnce(&Self) -> T) -> T {
        let lent = units.min(self.0.get());
        let part = Self::new(lent);
        let result = task(&part);
        self.0.set(self.0.get() - lent + part.0.get());
        result
    }

    /// Whether nothing is left.
    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }

    fn spend(&self, units: usize) -> Outcome<()> {
        self.0.set(self.0.get().saturating_sub(units));
        if self.is_spent() { Err(Failure::Undefined) } else { Ok(()) }
    }
}

/// Operations at one precision.
pub struct Arithmetic<'a> {
    pub(super) context: Context<HalfEven>,
    pub(super) constants: RefCell<ConstCache>,
    /// The sines and cosines so far, by argument: each is the other's slope.
    pub(super) waves: RefCell<Vec<(Repr<2>, Ball, Ball)>>,
    /// Whether the operation at hand is known to have a value, so that what its operand's ball holds
    /// outside the domain can be left out.
    pub(crate) is_defined: Cell<bool>,
    /// What pays for the operations.
    pub budget: &'a Budget,
}

impl<'a> Arithmetic<'a> {
    /// Operations that round to `bits` bits.
    pub fn new(bits: usize, budget: &'a Budget) -> Self {
        let constants = RefCell::new(ConstCache::new());
        let (waves, is_defined) = Default::default();
        Self { context: Context::new(bits), constants, waves, is_defined, budget }
    }

    /// The precision.
    pub fn bits(&self) -> f64 {
        self.context.precision() as f64
    }

    /// Pays for `operations` basic operations.
    pub fn pay(&self, operations: usize) -> Outcome<()> {
        self.budget.spend(operations * (1 + self.context.precision() / 256))
    }

    /// Pays for a series, whose length grows with the precision.
    pub(super) fn pay_for_series(&self) -> Outcome<()> {
        self.pay(self.context.precision())
    }

    /// The ball around a rounded result whose operands' radii can move it by 2^`radius`.
    fn around(&self, rounded: Rounded<FBig<HalfEven>>, radius: f64) -> Outcome {
        let is_exact = matches!(rounded, Rounded::Exact(_));
        let centre = rounded.value().into_repr();
        if centre.is_infinite() {
            return Err(Failure::Undefined);
        }
        let ball = Ball::new(centre, radius);
        // One unit in the last place is at most 2^(1 − bits) of the result.
        let rounding = if is_exact { NOTHING } else { ball.size + 1.0 - self.bits() };
        let ball = ball.widened(rounding);
        match ball.most() {
            NOTHING => Ok(Ball::exact(0.0)),
            most if most < -EXPONENT_LIMIT => Ok(Ball::exact(0.0).widened(-EXPONENT_LIMIT)),
            most if most <= EXPONENT_LIMIT => Ok(ball),
            _ => Err(Failure::Undefined),
        }
    }

    fn checked(&self, result: FpResult<FBig<HalfEven>>, radius: f64) -> Outcome {
        self.around(result.map_err(|_| Failure::Undefined)?, radius)
    }

    /// [`checked`](Self::checked) for an elementary function. `dashu-float` calls one exact if its
    /// guard bits are all zero, as those of cos 2^-100 are.
    pub(super) fn of_series(&self, result: FpResult<FBig<HalfEven>>, radius: f64) -> Outcome {
        self.checked(result.map(|it| Rounded::Inexact(it.value(), Rounding::NoOp)), radius)
    }

    /// An integer of any length.
    pub fn integer(&self, integer: IBig) -> Outcome {
        self.around(self.context.convert_int(integer), NOTHING)
    }

    /// The number that a decimal literal spells.
    pub fn decimal(&self, digits: &str) -> Outcome {
        let decimal: DBig = digits.parse().map_err(|_| Failure::Undefined)?;
        let (significand, exponent) = decimal.into_repr().into_parts();
        let significand = self.integer(significand)?;
        let scale = self.power(&Ball::exact(10.0), exponent.unsigned_abs() as u64)?;
        if exponent < 0 { self.div(&significand, &scale) } else { self.mul(&significand, &scale) }
    }

    /// a + b.
    pub fn add(&self, a: &Ball, b: &Ball) -> Outcome {
        let radius = log_sum(a.radius, b.radius);
        let (large, small) = if a.size > b.size { (a, b) } else { (b, a) };
        if small.size < large.size - self.bits() - 2.0 {
            return Ok(Ball { radius: log_sum(radius, small.size), ..large.clone() });
        }
        self.pay(1)?;
        self.checked(self.context.add(&a.centre, &b.centre), radius)
    }

    /// a − b.
    pub fn sub(&self, a: &Ball, b: &Ball) -> Outcome {
        self.add(a, &b.negated())
    }

    /// a + `constant`.
    pub fn plus(&self, a: &Ball, constant: f64) -> Outcome {
        self.add(a, &Ball::exact(constant))
    }

    /// a · b.
    pub fn mul(&self, a: &Ball, b: &Ball) -> Outcome {
        self.pay(1)?;
        // |xy − ab| ≤ |x| |y − b| + |b| |x − a|.
        let radius = log_sum(a.most() + b.radius, b.size + a.radius);
        self.checked(self.context.mul(&a.centre, &b.centre), radius)
    }

    /// a / b.
    pub fn div(&self, a: &Ball, b: &Ball) -> Outcome {
        self.pay(2)?;
        // |x/y − a/b| ≤ (|x − a| + |a/b| |y − b|) / |y|.
        let least = b.least()?;
        let radius = log_sum(a.radius - least, a.size - least + (b.radius - least));
        self.checked(self.context.div(&a.centre, &b.centre), radius)
    }

    /// 1 / a.
    pub fn recip(&self, a: &Ball) -> Outcome {
        self.div(&Ball::exact(1.0), a)
    }

    /// √a.
    pub fn sqrt(&self, a: &Ball) -> Outcome {
        self.pay(4)?;
        if self.is_defined.get() && a.signum().is_err() {
            return Ok(Ball::exact(0.0).widened(a.most() / 2.0));
        }
        match a.signum()? {
            0 => Ok(a.clone()),
            1 => self.checked(self.context.sqrt(&a.centre), a.radius - 1.0 - a.least()? / 2.0),
            _ => Err(Failure::Undefined),
        }
    }

    /// aⁿ, by squaring.
    pub fn power(&self, a: &Ball, exponent: u64) -> Outcome {
        if exponent < 2 {
            return Ok(if exponent == 0 { Ball::exact(1.0) } else { a.clone() });
        }
        let half = self.power(a, exponent / 2)?;
        let square = self.mul(&half, &half)?;
        if exponent.is_multiple_of(2) { Ok(square) } else { self.mul(&square, a) }
    }

    /// The largest integer that is at most a, and whether a is that integer.
    pub fn floor(&self, a: &Ball) -> Outcome<(Ball, bool)> {
        let floor = match a.size {
            ..-1.0 => Ball::exact(if a.leans_negative() { -1.0 } else { 0.0 }),
            _ if a.centre.is_int() => Ball { radius: NOTHING, ..a.clone() },
            _ => {
                let floor = FBig::from_repr(a.centre.clone(), self.context).floor();
                self.around(Rounded::Exact(floor), NOTHING)?
            }
        };
        let is_integer = self.sub(a, &floor)?.signum()? == 0;
        if !is_integer {
            self.sub(&self.plus(&floor, 1.0)?, a)?.signum()?;
        }
        Ok((floor, is_integer))
    }
}
