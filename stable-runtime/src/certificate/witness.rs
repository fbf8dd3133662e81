//! Inputs that show a loss of accuracy.

use super::Check;
use core::fmt;

/// A check that was raised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finding {
    check: Check,
    witness: Option<&'static Witness>,
}

impl Finding {
    #[doc(hidden)]
    pub const fn __new(check: Check, witness: Option<&'static Witness>) -> Self {
        Self { check, witness }
    }

    /// The check.
    pub const fn check(&self) -> Check {
        self.check
    }

    /// The input that shows it. A check on the proof, such as `unproven`, has none.
    pub const fn witness(&self) -> Option<&'static Witness> {
        self.witness
    }
}

/// An input of the domain at which a function loses accuracy, confirmed in high precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Witness {
    inputs: &'static [Input],
    computed: f64,
    exact: f64,
    loss: f64,
}

impl Witness {
    #[doc(hidden)]
    pub const fn __new(inputs: &'static [Input], computed: f64, exact: f64, loss: f64) -> Self {
        Self { inputs, computed, exact, loss }
    }

    /// The arguments, one for each parameter, in order.
    pub const fn inputs(&self) -> &'static [Input] {
        self.inputs
    }

    /// What the function returns; of several floats, the least accurate. It is NaN where the
    /// function panics or wraps, or where what is wrong is no float.
    pub const fn computed(&self) -> f64 {
        self.computed
    }

    /// What real arithmetic gives in place of [`computed`](Self::computed), rounded to `f64`.
    pub const fn exact(&self) -> f64 {
        self.exact
    }

    /// How many times larger the error is than the problem's conditioning accounts for. It is
    /// NaN for a fault that no conditioning excuses.
    pub const fn loss(&self) -> f64 {
        self.loss
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, input) in self.inputs.iter().enumerate() {
            let last = index + 1 == self.inputs.len();
            write!(
                f,
                "{}{input}{}",
                if index == 0 { "at " } else { "" },
                if last { " " } else { ", " }
            )?;
        }
        let Self { computed, exact, loss, .. } = self;
        write!(f, "the function returns {computed:?}; the exact value is {exact:?}")?;
        if loss.is_nan() { Ok(()) } else { write!(f, " (loss {loss:.1e})") }
    }
}

/// The argument that a [`Witness`] gives one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    name: &'static str,
    values: &'static [f64],
    repeats: usize,
}

impl Input {
    #[doc(hidden)]
    pub const fn __new(name: &'static str, values: &'static [f64], repeats: usize) -> Self {
        Self { name, values, repeats }
    }

    /// The parameter's name.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The argument's numbers: one for a scalar, and otherwise its elements or fields in order,
    /// row by row. An `f32` or an integer is converted, and a `bool` is 0 or 1.
    pub const fn values(&self) -> &'static [f64] {
        self.values
    }

    /// How many times over the argument holds those numbers: 1, but for a constant slice of more
    /// than 4,096 numbers, of which they are one element.
    pub const fn repeats(&self) -> usize {
        self.repeats
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.values {
            values if self.repeats > 1 => {
                write!(f, "{} = {} copies of {values:?}", self.name, self.repeats)
            }
            [value] => write!(f, "{} = {value:?}", self.name),
            values => write!(f, "{} = {values:?}", self.name),
        }
    }
}
