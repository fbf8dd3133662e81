//! The exponential distribution, with density, distribution function and quantile.

use forward_stable::forward_stable;

/// The waiting time for an event of constant rate.
#[derive(Clone, Copy, Debug)]
pub struct Exponential {
    /// Events per unit of time.
    pub rate: f64,
}

/// A continuous distribution.
pub trait Continuous {
    /// The density at `x`.
    fn pdf(&self, x: f64) -> f64;
    /// The probability of a value of at most `x`.
    fn cdf(&self, x: f64) -> f64;
    /// The `x` at which [`cdf`](Self::cdf) is `p`.
    fn quantile(&self, p: f64) -> f64;
}

// Each method takes the conditions that name its own parameters.
#[forward_stable(domain(self.rate in 1e-6..=1e6, p in 0.0..1.0))]
impl Continuous for Exponential {
    fn pdf(&self, x: f64) -> f64 {
        if x < 0.0 { 0.0 } else { self.rate * (-self.rate * x).exp() }
    }

    fn cdf(&self, x: f64) -> f64 {
        if x < 0.0 { 0.0 } else { -(-self.rate * x).exp_m1() }
    }

    fn quantile(&self, p: f64) -> f64 {
        -(-p).ln_1p() / self.rate
    }
}

// The textbook forms lose the lower tail. They compile only because the check is allowed.
#[forward_stable(domain(self.rate in 1e-6..=1e6, x >= 0.0, p in 0.0..1.0), allow(unstable))]
impl Exponential {
    /// 1 − e^(−λx).
    pub fn naive_cdf(&self, x: f64) -> f64 {
        1.0 - (-self.rate * x).exp()
    }

    /// −ln(1 − p) / λ.
    pub fn naive_quantile(&self, p: f64) -> f64 {
        -(1.0 - p).ln() / self.rate
    }
}

fn main() {
    let failures = Exponential { rate: 0.25 };
    println!("pdf(1e-12)         {}", failures.pdf_bounded(1e-12));
    println!("cdf(1e-12)         {}", failures.cdf_bounded(1e-12));
    println!("naive cdf(1e-12)   {}", failures.naive_cdf_bounded(1e-12));
    println!("quantile(0.5)      {}", failures.quantile_bounded(0.5));
    println!("\n{}", Exponential::NAIVE_QUANTILE_CERTIFICATE);
}
