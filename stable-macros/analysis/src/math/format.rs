//! The two floating-point formats.

/// A binary floating-point format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Format {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
}

impl Format {
    /// The name of the Rust type.
    pub fn name(self) -> &'static str {
        self.pick("f32", "f64")
    }

    /// The bits in a significand.
    pub fn precision(self) -> i32 {
        self.pick(24, 53)
    }

    /// The unit roundoff u.
    pub fn roundoff(self) -> f64 {
        self.pick(f32::EPSILON as f64 / 2.0, f64::EPSILON / 2.0)
    }

    /// The largest finite value.
    pub fn largest(self) -> f64 {
        self.pick(f32::MAX as f64, f64::MAX)
    }

    /// The smallest positive normal value.
    pub fn smallest_normal(self) -> f64 {
        self.pick(f32::MIN_POSITIVE as f64, f64::MIN_POSITIVE)
    }

    /// The smallest positive value.
    pub fn smallest(self) -> f64 {
        self.pick(f32::from_bits(1) as f64, f64::from_bits(1))
    }

    /// The nearest value of this format.
    #[inline(always)]
    pub fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => value as f32 as f64,
            Self::F64 => value,
        }
    }

    /// The next value of this format above `value`, which is one of its values.
    pub fn next_up(self, value: f64) -> f64 {
        match self {
            Self::F32 => (value as f32).next_up() as f64,
            Self::F64 => value.next_up(),
        }
    }

    /// The next value of this format below `value`, which is one of its values.
    pub fn next_down(self, value: f64) -> f64 {
        -self.next_up(-value)
    }

    /// `single` for `f32`, `double` for `f64`.
    #[inline(always)]
    pub fn pick<T>(self, single: T, double: T) -> T {
        match self {
            Self::F32 => single,
            Self::F64 => double,
        }
    }
}
