//! Float constants, before their format is chosen.

use crate::math::constant::{Constant, Real};
use crate::math::format::Format;
use std::hash::{Hash, Hasher};

/// A float constant.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// A real number, rounded to the expression's type.
    Real(Real),
    /// A real number rounded to `f64` and then to the expression's type: `T::from(0.1)`.
    Twice(Real),
    /// An exact value that depends on the format: `T::epsilon()`.
    PerFormat {
        /// The value for `f32`.
        single: f64,
        /// The value for `f64`.
        double: f64,
    },
}

impl Literal {
    /// What it means and what the program holds, in `format`.
    pub fn constant(&self, format: Format) -> Constant {
        match self {
            Self::Real(real) => Constant::new(real.clone(), format),
            Self::Twice(real) => {
                let double = Constant::new(real.clone(), Format::F64);
                match format {
                    Format::F32 => Constant::holding(double.real, format.round(double.rounded)),
                    Format::F64 => double,
                }
            }
            Self::PerFormat { single, double } => Constant::exact(format.pick(*single, *double)),
        }
    }
}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Real(real) | Self::Twice(real) => {
                std::mem::discriminant(real).hash(state);
                match real {
                    Real::Float(value) => value.to_bits().hash(state),
                    Real::Decimal(digits) => digits.hash(state),
                    Real::Named(named) => named.hash(state),
                }
            }
            Self::PerFormat { single, double } => (single.to_bits(), double.to_bits()).hash(state),
        }
    }
}
