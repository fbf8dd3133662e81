//! What each batch of random programs is linked with.

mod accurate;
mod exact;
mod floats;
mod metric;
mod promises;
mod witnesses;

pub use exact::{Exact, catalogue};
pub use floats::Floats;
pub use metric::Tolerance;
pub use promises::{Program, Tally};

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

/// Checks the function `f` of the module `$program` against that of `$exact`. `$owner` is a type
/// that holds its sequence.
#[macro_export]
macro_rules! check {
    ($tally:ident, $seed:literal, $float:ident, $owner:ty, $is_fixed:literal, $writes:tt, $is_scalar:tt, $is_declared:literal, $tolerance:ident $(($size:literal))?, $program:ident, $exact:ident) => {
        $tally.check(&$crate::Program::<$float> {
            seed: $seed,
            is_fixed: $is_fixed,
            is_declared: $is_declared,
            tolerance: $crate::Tolerance::$tolerance $(($size))?,
            certificate: $program::f::CERTIFICATE,
            plain: $crate::results!($program::f, $owner, $writes),
            exact: $crate::results!($exact::f, $owner, $writes),
            bounds: [
                $crate::results!($program::f::bounded, $owner, false),
                $crate::results!($program::f::tight, $owner, false),
            ],
            propagate: $crate::results!($program::f::propagate, $owner, false),
            accurate: $crate::results!($program::f::accurate, $owner, false),
            sign: $crate::sign!($program::f, $is_scalar),
            in_domain: |at| $program::f::in_domain(at[0], at[1], at[2..].try_into().unwrap()),
            condition: |at| $program::f::condition(at[0], at[1], at[2..].try_into().unwrap()),
        })
    };
}

/// A closure from a point to the floats of `$function`'s result, and then those that it writes, if asked.
#[macro_export]
macro_rules! results {
    ($function:path, $owner:ty, false) => {
        |at| {
            $crate::Floats::floats($function(
                at[0],
                at[1],
                &mut <$owner>::try_from(&at[2..]).unwrap(),
            ))
        }
    };
    ($function:path, $owner:ty, true) => {
        |at| {
            let mut zs = at[2..].to_vec();
            $crate::Floats::floats(($function(at[0], at[1], &mut zs), zs))
        }
    };
}

/// The `sign` of a companion, if its function returns one float.
#[macro_export]
macro_rules! sign {
    ($program:ident::f, true) => {
        Some(|at| $program::f::sign(at[0], at[1], at[2..].try_into().unwrap()))
    };
    ($program:ident::f, false) => {
        None
    };
}
