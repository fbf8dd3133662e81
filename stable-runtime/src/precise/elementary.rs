//! The elementary functions of balls.
//!
//! Each takes its value at the centre from `dashu-float`, and its radius from a bound on the slope.
//! Tiny and huge arguments are dealt with first, since they would make that library slow.

use super::arithmetic::{Arithmetic, EXPONENT_LIMIT};
use super::ball::{Ball, Failure, NOTHING, Outcome};
use crate::primitive::Named;
use core::f64::consts::LOG2_E;

/// log₂ of the largest argument of a sine; reducing it takes as many bits of π.
const WAVE_LIMIT: f64 = 1100.0;
/// How many sines are remembered, since each new one is compared with them all.
const MOST_WAVES: usize = 256;

impl Arithmetic<'_> {
    /// g(x) ≈ x, if x is below the precision, for a g with |g(x) − x| ≤ x² there.
    fn linearised(&self, x: &Ball) -> Option<Ball> {
        (x.most() < -self.bits()).then(|| x.clone().widened(2.0 * x.most()))
    }

    /// eˣ.
    pub fn exp(&self, x: &Ball) -> Outcome {
        if let Some(small) = self.linearised(x) {
            return self.plus(&small, 1.0);
        }
        if x.size > EXPONENT_LIMIT.log2() {
            let tiny = Ball::exact(0.0).widened(-EXPONENT_LIMIT);
            return if x.signum()? < 0 && x.is_within(2.0) {
                Ok(tiny)
            } else {
                Err(Failure::Undefined)
            };
        }
        let radius = exp_radius(x)?;
        self.pay_for_series()?;
        let constants = Some(&mut *self.constants.borrow_mut());
        self.of_series(self.context.exp(&x.centre, constants), radius)
    }

    /// eˣ − 1.
    pub fn exp_m1(&self, x: &Ball) -> Outcome {
        if let Some(small) = self.linearised(x) {
            return Ok(small);
        }
        if x.size > -1.0 {
            return self.plus(&self.exp(x)?, -1.0);
        }
        let radius = exp_radius(x)?;
        self.pay_for_series()?;
        let constants = Some(&mut *self.constants.borrow_mut());
        self.of_series(self.context.exp_m1(&x.centre, constants), radius)
    }

    /// ln x.
    pub fn ln(&self, x: &Ball) -> Outcome {
        if x.signum()? <= 0 {
            return Err(Failure::Undefined);
        }
        let radius = x.radius - x.least()?;
        self.pay_for_series()?;
        let constants = Some(&mut *self.constants.borrow_mut());
        self.of_series(self.context.ln(&x.centre, constants), radius)
    }

    /// ln(1 + x).
    pub fn ln_1p(&self, x: &Ball) -> Outcome {
        if let Some(small) = self.linearised(x) {
            return Ok(small);
        }
        if x.most() > -1.0 {
            return self.ln(&self.plus(x, 1.0)?);
        }
        self.pay_for_series()?;
        let constants = Some(&mut *self.constants.borrow_mut());
        // The slope is at most 2 above −1/2.
        self.of_series(self.context.ln_1p(&x.centre, constants), x.radius + 1.0)
    }

    /// sin x and cos x.
    pub fn sin_cos(&self, x: &Ball) -> Outcome<(Ball, Ball)> {
        if let Some(sine) = self.linearised(x) {
            return Ok((sine, Ball::exact(1.0).widened(2.0 * x.most())));
        }
        if x.size > WAVE_LIMIT {
            return Err(Failure::Undefined);
        }
        let mut waves = self.waves.borrow_mut();
        if waves.len() == MOST_WAVES {
            waves.clear();
        }
        let index = waves.iter().position(|wave| wave.0 == x.centre).unwrap_or(waves.len());
        if index == waves.len() {
            self.pay_for_series()?;
            let constants = Some(&mut *self.constants.borrow_mut());
            let (sine, cosine) = self.context.sin_cos(&x.centre, constants);
            waves.push((
                x.centre.clone(),
                self.of_series(sine, NOTHING)?,
                self.of_series(cosine, NOTHING)?,
            ));
        }
        let (_, sine, cosine) = waves[index].clone();
        // |cos′| = |sin| ≤ min(1, |x|).
        Ok((sine.widened(x.radius), cosine.widened(x.radius + x.most().min(0.0))))
    }

    /// atan x.
    pub fn atan(&self, x: &Ball) -> Outcome {
        if let Some(small) = self.linearised(x) {
            return Ok(small);
        }
        if x.size > 1.0 {
            let quarter = self.pi()?.scaled(-1).negated_if(x.leans_negative());
            return self.sub(&quarter, &self.atan(&self.recip(x)?)?);
        }
        self.pay_for_series()?;
        let constants = Some(&mut *self.constants.borrow_mut());
        self.of_series(self.context.atan(&x.centre, constants), x.radius)
    }

    /// The angle of the point (x, y). On the negative axis it hangs on the sign of a zero, which
    /// real numbers do not have, so it is undefined unless `upper` says that y is not negative.
    pub fn angle(&self, y: &Ball, x: &Ball, upper: bool) -> Outcome {
        if y.size > x.size {
            let quarter = self.pi()?.scaled(-1).negated_if(y.signum()? < 0);
            return self.sub(&quarter, &self.atan(&self.div(x, y)?)?);
        }
        let angle = self.atan(&self.div(y, x)?)?;
        if !x.leans_negative() {
            return Ok(angle);
        }
        match if upper { 1 } else { y.signum()? } {
            0 => Err(Failure::Undefined),
            side => self.add(&angle, &self.pi()?.negated_if(side < 0)),
        }
    }

    /// aᵇ. A negative base needs an integer exponent.
    pub fn pow(&self, a: &Ball, b: &Ball) -> Outcome {
        let is_integer = b.is_exact() && (b.is_zero() || b.centre.is_int());
        if is_integer && b.size < 32.0 {
            let power = self.power(a, b.nearest().abs() as u64)?;
            return if b.leans_negative() { self.recip(&power) } else { Ok(power) };
        }
        match a.signum()? {
            0 if b.signum()? > 0 => Ok(a.clone()),
            1 => self.exp(&self.mul(b, &self.ln(a)?)?),
            // A centre has an odd significand, so it is odd just when its exponent is zero.
            -1 if is_integer => Ok(self.pow(&a.abs(), b)?.negated_if(b.centre.exponent() == 0)),
            _ => Err(Failure::Undefined),
        }
    }

    /// √((1 − x)(1 + x)) for `sign` 1, and √((x − 1)(x + 1)) for −1.
    pub fn conic(&self, x: &Ball, sign: i8) -> Outcome {
        self.sqrt(&self.mul(&self.plus(x, -1.0)?, &self.plus(x, 1.0)?)?.negated_if(sign > 0))
    }

    /// √(a² + b²).
    pub fn hypot(&self, a: &Ball, b: &Ball) -> Outcome {
        self.sqrt(&self.add(&self.mul(a, a)?, &self.mul(b, b)?)?)
    }

    fn pi(&self) -> Outcome {
        self.pay(16)?;
        self.of_series(Ok(self.context.pi(Some(&mut *self.constants.borrow_mut()))), NOTHING)
    }

    /// A named constant.
    pub fn named(&self, named: Named) -> Outcome {
        let number = Ball::exact;
        let pi_over = |divisor: f64| self.div(&self.pi()?, &number(divisor));
        let ln = |x: f64| self.ln(&number(x));
        match named {
            Named::Pi => self.pi(),
            Named::Tau => pi_over(0.5),
            Named::FracPi2 => pi_over(2.0),
            Named::FracPi3 => pi_over(3.0),
            Named::FracPi4 => pi_over(4.0),
            Named::FracPi6 => pi_over(6.0),
            Named::FracPi8 => pi_over(8.0),
            Named::RadiansPerDegree => pi_over(180.0),
            Named::Frac1Pi => self.recip(&self.pi()?),
            Named::Frac2Pi => self.recip(&pi_over(2.0)?),
            Named::DegreesPerRadian => self.recip(&pi_over(180.0)?),
            Named::Frac2SqrtPi => self.recip(&self.sqrt(&pi_over(4.0)?)?),
            Named::E => self.exp(&number(1.0)),
            Named::Sqrt2 => self.sqrt(&number(2.0)),
            Named::Frac1Sqrt2 => self.sqrt(&number(0.5)),
            Named::GoldenRatio => self.plus(&self.sqrt(&number(1.25))?, 0.5),
            Named::Ln2 => ln(2.0),
            Named::Ln10 => ln(10.0),
            Named::Log2E => self.recip(&ln(2.0)?),
            Named::Log10E => self.recip(&ln(10.0)?),
            Named::Log2Ten => self.div(&ln(10.0)?, &ln(2.0)?),
            Named::Log10Two => self.div(&ln(2.0)?, &ln(10.0)?),
        }
    }
}

/// How far eˣ moves within the ball: for a radius r ≤ 1, at most 2r times its value at the centre.
fn exp_radius(x: &Ball) -> Outcome<f64> {
    match x.radius {
        NOTHING => Ok(NOTHING),
        ..0.0 => Ok(x.radius + 1.0 + x.nearest() * LOG2_E),
        _ => Err(Failure::Unsettled),
    }
}
