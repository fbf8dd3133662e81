//! What each batch of random programs is linked with.

mod exact;
mod promises;

pub use exact::{Exact, catalogue};
pub use promises::{Answers, Program, Tally};

/// A seeded generator (SplitMix64).
#[derive(Clone)]
pub struct Random(u64);

impl Random {
    /// The sequence of this seed.
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0xD1B5_4A32_D192_ED03))
    }

    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// Checks the function `f` of the module `$program` against that of `$exact`.
#[macro_export]
macro_rules! check {
    ($tally:ident, $seed:literal, $float:ident, $is_fixed:literal, $program:ident, $exact:ident) => {
        $tally.check(&$crate::Program::<$float> {
            seed: $seed,
            is_fixed: $is_fixed,
            certificate: $program::f::CERTIFICATE,
            answers: |x, y, zs| {
                let zs = zs.try_into().unwrap();
                $crate::Answers {
                    plain: $program::f(x, y, zs),
                    bounds: [$program::f::bounded(x, y, zs), $program::f::tight(x, y, zs)],
                    in_domain: $program::f::in_domain(x, y, zs),
                }
            },
            propagate: |x, y, zs| $program::f::propagate(x, y, zs.try_into().unwrap()),
            condition: |x, y, zs| $program::f::condition(x, y, zs.try_into().unwrap()),
            exact: |x, y, zs| $exact::f(x, y, zs.try_into().unwrap()),
        })
    };
}
