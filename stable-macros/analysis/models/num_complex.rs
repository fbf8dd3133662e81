//! `num-complex` 0.4.

pub struct Complex<T> { pub re: T, pub im: T }
pub type Complex32 = Complex<f32>;
pub type Complex64 = Complex<f64>;

pub fn c32(re: f32, im: f32) -> Complex32 { Complex { re, im } }
pub fn c64(re: f64, im: f64) -> Complex64 { Complex { re, im } }

impl<T: Float> Complex<T> {
    fn empty_sum() -> Self { Self::zero() }
    fn empty_product() -> Self { Self::one() }

    pub fn new(re: T, im: T) -> Self { Self { re, im } }
    pub fn from(re: T) -> Self { Self { re, im: 0.0 } }
    pub fn default() -> Self { Self::from(0.0) }
    pub fn zero() -> Self { Self::from(0.0) }
    pub fn ZERO() -> Self { Self::from(0.0) }
    pub fn one() -> Self { Self::from(1.0) }
    pub fn ONE() -> Self { Self::from(1.0) }
    pub fn i() -> Self { Self::new(0.0, 1.0) }
    pub fn I() -> Self { Self::i() }
    pub fn cis(phase: T) -> Self { Self::new(phase.cos(), phase.sin()) }
    pub fn from_polar(radius: T, phase: T) -> Self { Self::cis(phase) * radius }
    pub fn to_polar(self) -> (T, T) { (self.norm(), self.arg()) }

    pub fn eq(self, other: Self) -> bool { self.re == other.re && self.im == other.im }
    pub fn is_zero(self) -> bool { self.re == 0.0 && self.im == 0.0 }
    pub fn is_nan(self) -> bool { self.re.is_nan() || self.im.is_nan() }
    pub fn is_finite(self) -> bool { self.re.is_finite() && self.im.is_finite() }

    pub fn norm(self) -> T { self.re.hypot(self.im) }
    pub fn norm_sqr(self) -> T { self.re * self.re + self.im * self.im }
    pub fn l1_norm(self) -> T { self.re.abs() + self.im.abs() }
    pub fn arg(self) -> T { self.im.atan2(self.re) }
    pub fn conj(self) -> Self { Self::new(self.re, -self.im) }
    pub fn scale(self, factor: T) -> Self { self * factor }
    pub fn unscale(self, divisor: T) -> Self { self / divisor }
    pub fn inv(self) -> Self { self.conj() / self.norm_sqr() }
    pub fn finv(self) -> Self { self.conj() / self.norm() / self.norm() }
    pub fn fdiv(self, other: Self) -> Self { self * other.finv() }

    pub fn exp(self) -> Self { Self::from_polar(self.re.exp(), self.im) }
    pub fn expf(self, base: T) -> Self { Self::from_polar(base.powf(self.re), self.im * base.ln()) }
    pub fn ln(self) -> Self { Self::new(self.norm().ln(), self.arg()) }
    pub fn log2(self) -> Self { self.ln() / T::LN_2() }
    pub fn log10(self) -> Self { self.ln() / T::LN_10() }
    pub fn sqrt(self) -> Self {
        if self.im == 0.0 {
            let root = self.re.abs().sqrt();
            if self.re >= 0.0 { Self::new(root, self.im) } else { Self::new(0.0, root.copysign(self.im)) }
        } else if self.re == 0.0 {
            let root = (self.im.abs() / 2.0).sqrt();
            Self::new(root, root.copysign(self.im))
        } else {
            Self::from_polar(self.norm().sqrt(), self.arg() / 2.0)
        }
    }
    pub fn powf(self, power: T) -> Self {
        if power == 0.0 { Self::one() } else { Self::from_polar(self.norm().powf(power), self.arg() * power) }
    }
    pub fn powc(self, power: Self) -> Self {
        if power.is_zero() { Self::one() } else { (power * self.ln()).exp() }
    }
    pub fn powi(self, power: i32) -> Self {
        if power < 0 { self.inv().powu(power.unsigned_abs()) } else { self.powu(power as u32) }
    }
    pub fn powu(mut self, mut power: u32) -> Self {
        let (mut product, mut is_first) = (Self::one(), true);
        while power > 0 {
            if power % 2 == 1 {
                (product, is_first) = (if is_first { self } else { product * self }, false);
            }
            power /= 2;
            if power > 0 { self = self * self; }
        }
        product
    }

    pub fn sin(self) -> Self { Self::new(self.re.sin() * self.im.cosh(), self.re.cos() * self.im.sinh()) }
    pub fn cos(self) -> Self { Self::new(self.re.cos() * self.im.cosh(), -self.re.sin() * self.im.sinh()) }
    pub fn sinh(self) -> Self { Self::new(self.re.sinh() * self.im.cos(), self.re.cosh() * self.im.sin()) }
    pub fn cosh(self) -> Self { Self::new(self.re.cosh() * self.im.cos(), self.re.sinh() * self.im.sin()) }
    pub fn tan(self) -> Self {
        let (re, im) = (2.0 * self.re, 2.0 * self.im);
        Self::new(re.sin(), im.sinh()) / (re.cos() + im.cosh())
    }
    pub fn tanh(self) -> Self {
        let (re, im) = (2.0 * self.re, 2.0 * self.im);
        Self::new(re.sinh(), im.sin()) / (re.cosh() + im.cos())
    }

    pub fn neg(self) -> Self { Self::new(-self.re, -self.im) }
    pub fn add(self, other: Self) -> Self { Self::new(self.re + other.re, self.im + other.im) }
    pub fn add(self, other: T) -> Self { Self::new(self.re + other, self.im) }
    pub fn add(left: T, z: Self) -> Self { Self::new(left + z.re, z.im) }
    pub fn sub(self, other: Self) -> Self { Self::new(self.re - other.re, self.im - other.im) }
    pub fn sub(self, other: T) -> Self { Self::new(self.re - other, self.im) }
    pub fn sub(left: T, z: Self) -> Self { Self::new(left - z.re, 0.0 - z.im) }
    pub fn mul(self, other: Self) -> Self {
        Self::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
    }
    pub fn mul(self, other: T) -> Self { Self::new(self.re * other, self.im * other) }
    pub fn mul(left: T, z: Self) -> Self { z * left }
    pub fn div(self, other: Self) -> Self { self * other.conj() / other.norm_sqr() }
    pub fn div(self, other: T) -> Self { Self::new(self.re / other, self.im / other) }
    pub fn div(left: T, z: Self) -> Self { z.conj() * left / z.norm_sqr() }
}
