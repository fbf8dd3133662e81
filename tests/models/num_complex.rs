//! num-complex.

agree! {
    numbers (num_complex::*; use num_traits::{One, Zero}) |p, q, r, s| {
        let (z, w) = (Complex64::new(p, -q), c64(-r, s));
    }
    |it| vec![it.re, it.im] => [
        Complex64::from(p), Complex64::default(),
        Complex64::zero() + Complex64::one() * p + Complex64::i(),
        Complex64::ZERO + Complex64::ONE * p + Complex64::I, Complex64::cis(p),
        Complex64::from_polar(p, q), z.conj(), z.scale(s), z.unscale(s), z.inv(), z.finv(),
        z.fdiv(w), z.exp(), z.expf(s), w.ln(), w.log2(), w.log10(), w.sqrt(), z.sqrt(), z.powf(s),
        z.powc(w), z.powi(-3), z.powu(5), z.sin(), z.cos(), z.tan(), z.sinh(), z.cosh(), z.tanh(),
        -z, z + w, z - w, z * w, z / w, z + s, z - s, z * s, z / s, s + z, s - z, s * z, s / z,
        [z, w].into_iter().sum::<Complex64>(),
    ]
    |it| vec![it] => [
        w.to_polar().0 + 2.0 * w.to_polar().1, z.norm(), z.norm_sqr(), z.l1_norm(), w.arg(),
        c32(p as f32, 1.0).re as f64,
    ]
    |it| vec![if it { 1.0 } else { 0.0 }] => [
        z == w, z.is_zero(), z.is_nan(), z.is_finite(),
    ]
}
