//! The measured functions, each with the attribute and, in [`plain`], without.

use forward_stable::{catalogue, forward_stable};

macro_rules! with_and_without {
    ($(#[$attribute:meta] fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        $(#[$attribute] #[inline] pub fn $name($($arg: $type),*) -> $result $body)*

        pub mod plain {
            $(#[inline] pub fn $name($($arg: $type),*) -> $result $body)*
        }

        /// Each function's name, and whether the attribute left its machine code unchanged. The
        /// compiler gives two functions one address only if their code is the same.
        pub fn same_machine_code() -> Vec<(&'static str, bool)> {
            vec![$({
                let pair: [fn($($type),*) -> $result; 2] = [$name, plain::$name];
                let [with, without] = std::hint::black_box(pair);
                (stringify!($name), std::ptr::fn_addr_eq(with, without))
            }),*]
        }
    };
}

with_and_without! {
    #[forward_stable]
    fn sum(xs: &[f64]) -> f64 {
        xs.iter().sum()
    }

    #[forward_stable(domain(ys.len() == xs.len()))]
    fn dot(xs: &[f64], ys: &[f64]) -> f64 {
        xs.iter().zip(ys).map(|(x, y)| x * y).sum()
    }

    #[forward_stable]
    fn matvec(a: &[[f64; 64]; 64], xs: &[f64; 64]) -> [f64; 64] {
        let mut ys = [0.0; 64];
        for (y, row) in ys.iter_mut().zip(a) {
            *y = row.iter().zip(xs).map(|(a, x)| a * x).sum();
        }
        ys
    }

    #[forward_stable(domain(x in -1.0..=1.0))]
    fn horner(x: f64) -> f64 {
        let p = (((2.09e-9 * x + 2.51e-8) * x + 2.76e-7) * x + 2.76e-6) * x + 2.48e-5;
        let p = (((p * x + 1.98e-4) * x + 1.39e-3) * x + 8.33e-3) * x + 0.0417;
        (((p * x + 0.167) * x + 0.5) * x + 1.0) * x + 1.0
    }

    #[forward_stable(domain(x in -1.0..=1.0))]
    fn rational(x: f64) -> f64 {
        let square = x * x;
        let even = 12.0 * square + 120.0;
        let odd = x * (square + 60.0);
        (even + odd) / (even - odd)
    }

    #[forward_stable(domain(x in -20.0..=20.0))]
    fn softplus(x: f64) -> f64 {
        x.max(0.0) + (-x.abs()).exp().ln_1p()
    }
}

#[forward_stable(domain(ys.len() == xs.len()))]
pub fn catalogue_dot(xs: &[f64], ys: &[f64]) -> f64 {
    catalogue::dot(xs, ys)
}

#[forward_stable]
pub fn catalogue_matvec(a: &[[f64; 64]; 64], xs: &[f64; 64]) -> Vec<f64> {
    catalogue::matvec(a, xs)
}

#[forward_stable(domain(ys.len() == xs.len()))]
pub fn catalogue_hadamard(xs: &[f64], ys: &[f64]) -> Vec<f64> {
    catalogue::hadamard(xs, ys)
}
