//! The special functions of balls. Each sums a series in ball arithmetic, and widens the sum by a
//! bound on what it leaves out.

use super::arithmetic::Arithmetic;
use super::ball::{Ball, Failure, Outcome};
use crate::primitive::{Named, Special};

/// Within 2 to this power of a zero of ln Γ, its tangent there is better than Stirling's series.
const NEAR_ZERO: f64 = -100.0;

impl Arithmetic<'_> {
    /// The value of `op` at `x`.
    pub fn special(&self, op: Special, x: &Ball) -> Outcome {
        match op {
            Special::Erf => Ok(self.error_functions(&x.abs())?.0.negated_if(x.leans_negative())),
            Special::Erfc if x.leans_negative() => {
                self.plus(&self.error_functions(&x.abs())?.0, 1.0)
            }
            Special::Erfc => Ok(self.error_functions(x)?.1),
            Special::Lgamma => self.log_gamma(x),
            Special::Tgamma => {
                let size = self.exp(&self.log_gamma(x)?)?;
                Ok(size.negated_if(x.leans_negative() && self.half_turns(x)?.0.signum()? < 0))
            }
        }
    }

    /// The slope of `op` at `x`, where its value is `y`.
    pub fn special_slope(&self, op: Special, x: &Ball, y: &Ball) -> Outcome {
        match op {
            Special::Erf => self.bell(x),
            Special::Erfc => Ok(self.bell(x)?.negated()),
            Special::Lgamma => self.digamma(x),
            Special::Tgamma => self.mul(y, &self.digamma(x)?),
        }
    }

    /// erf′ = 2 exp(−x²) / √π.
    fn bell(&self, x: &Ball) -> Outcome {
        self.mul(&self.named(Named::Frac2SqrtPi)?, &self.exp(&self.mul(x, x)?.negated())?)
    }

    /// erf x and erfc x, for a centre that is not negative. Either series gives erfc to at least
    /// about half the precision.
    fn error_functions(&self, x: &Ball) -> Outcome<(Ball, Ball)> {
        let (one, twice_square) = (Ball::exact(1.0), self.mul(x, x)?.scaled(1));
        let mut odd = 1.0;
        if x.is_within(8.0) && twice_square.nearest() > 0.7 * self.bits() {
            // erfc x = erf′ x / 2x · Σ (−1)ᵏ (2k − 1)!! / (2x²)ᵏ. For x > 0, wherever the sum is cut
            // the rest is below its next term (DLMF 7.12.1).
            let (ratio, mut sum, mut term) =
                (self.recip(&twice_square)?.negated(), Ball::exact(0.0), one.clone());
            while term.most() > -self.bits() && odd < twice_square.nearest() {
                sum = self.add(&sum, &term)?;
                term = self.mul(&self.mul(&term, &ratio)?, &Ball::exact(odd))?;
                odd += 2.0;
            }
            let erfc =
                self.mul(&self.bell(x)?, &self.div(&sum.widened(term.most()), &x.scaled(1))?)?;
            return Ok((self.sub(&one, &erfc)?, erfc));
        }
        if x.radius > -1.0 {
            return Err(Failure::Unsettled);
        }
        // erf x = erf′ x · Σ x (2x²)ᵏ / (2k + 1)!! (DLMF 7.6.2). Once each term is at most half the
        // one before, the rest is at most the last.
        let (mut sum, mut term) = (x.clone(), x.clone());
        while term.most() > sum.most() - self.bits() || twice_square.most() + 1.0 > f64::log2(odd) {
            odd += 2.0;
            term = self.div(&self.mul(&term, &twice_square)?, &Ball::exact(odd))?;
            sum = self.add(&sum, &term)?;
        }
        let erf = self.mul(&self.bell(x)?, &sum.widened(term.most()))?;
        Ok((erf.clone(), self.sub(&one, &erf)?))
    }

    /// ln |Γ(x)|.
    fn log_gamma(&self, x: &Ball) -> Outcome {
        if x.leans_negative() {
            // Γ(x) Γ(1 − x) = π / sin πx.
            let product = self.div(&self.named(Named::Pi)?, &self.half_turns(x)?.0.abs())?;
            return self.sub(&self.ln(&product)?, &self.log_gamma(&self.plus(&x.negated(), 1.0)?)?);
        }
        for zero in [1.0, 2.0] {
            let offset = self.plus(x, -zero)?;
            if offset.most() < NEAR_ZERO {
                // Taylor's remainder is ψ′ / 2 < 1 times the offset's square.
                let tangent = self.mul(&self.digamma(&Ball::exact(zero))?, &offset)?;
                return Ok(tangent.widened(2.0 * offset.most()));
            }
        }
        // Γ(x) = Γ(x + 1) / x.
        let mut product = Ball::exact(1.0);
        let z = self.raised(x, |factor| self.mul(&product, factor).map(|next| product = next))?;
        // ln Γ(z) = (z − 1/2) ln z − z + ln √(2π) + Σ B₂ₖ / (2k (2k − 1) z²ᵏ⁻¹).
        let leading = self.sub(&self.mul(&self.plus(&z, -0.5)?, &self.ln(&z)?)?, &z)?;
        let constant = self.ln(&self.div(&self.sqrt(&self.named(Named::Tau)?)?, &product)?)?;
        let series = self.mul(&z, &self.stirling(&z, |order| order * (order - 1.0))?)?;
        self.add(&self.add(&leading, &constant)?, &series)
    }

    /// ψ(x) = Γ′(x) / Γ(x).
    fn digamma(&self, x: &Ball) -> Outcome {
        if x.leans_negative() {
            // ψ(x) = ψ(1 − x) − π cot πx.
            let (sine, cosine) = self.half_turns(x)?;
            let pole = self.mul(&self.named(Named::Pi)?, &self.div(&cosine, &sine)?)?;
            return self.sub(&self.digamma(&self.plus(&x.negated(), 1.0)?)?, &pole);
        }
        // ψ(x) = ψ(x + 1) − 1/x.
        let mut sum = Ball::exact(0.0);
        let z = self.raised(x, |step| self.add(&sum, &self.recip(step)?).map(|next| sum = next))?;
        // ψ(z) = ln z − 1/2z − Σ B₂ₖ / (2k z²ᵏ).
        let leading = self.sub(&self.ln(&z)?, &self.recip(&z.scaled(1))?)?;
        self.sub(&leading, &self.add(&sum, &self.stirling(&z, |order| order)?)?)
    }

    /// sin πx and cos πx, unless x is an integer, where Γ has a pole.
    fn half_turns(&self, x: &Ball) -> Outcome<(Ball, Ball)> {
        match self.floor(x)? {
            (_, true) => Err(Failure::Undefined),
            _ => self.sin_cos(&self.mul(x, &self.named(Named::Pi)?)?),
        }
    }

    /// The first of x, x + 1, .. at which Stirling's series gives 128 bits, or at a higher precision
    /// 200, which is all that its table is good for. `visit` sees those before it.
    fn raised(&self, x: &Ball, mut visit: impl FnMut(&Ball) -> Outcome<()>) -> Outcome {
        if x.signum()? == 0 {
            return Err(Failure::Undefined);
        }
        let (least, mut z) = (if self.bits() > 128.0 { 7.0 } else { 4.75 }, x.clone());
        while z.size < least {
            visit(&z)?;
            z = self.plus(&z, 1.0)?;
        }
        Ok(z)
    }

    /// Σ B₂ₖ / (`divisor`(2k) z²ᵏ). For z > 0, what either of Stirling's series leaves out is below
    /// its next term (DLMF 5.11(ii)).
    fn stirling(&self, z: &Ball, divisor: fn(f64) -> f64) -> Outcome {
        let (step, mut power) = (self.recip(&self.mul(z, z)?)?, Ball::exact(1.0));
        let (mut sum, mut term, mut order) = (Ball::exact(0.0), Ball::exact(0.0), 0.0);
        for (numerator, denominator) in Special::BERNOULLI {
            (sum, power, order) = (self.add(&sum, &term)?, self.mul(&power, &step)?, order + 2.0);
            let divisor = Ball::exact(denominator * divisor(order));
            term = self.div(&self.mul(&power, &Ball::exact(numerator))?, &divisor)?;
        }
        Ok(sum.widened(term.most()))
    }
}
