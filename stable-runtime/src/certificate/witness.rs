//! Inputs that show a loss of accuracy.

use core::fmt;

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

    /// What the function returns; of several floats, the least accurate.
    pub const fn computed(&self) -> f64 {
        self.computed
    }

    /// What real arithmetic gives in place of [`computed`](Self::computed), rounded to `f64`.
    pub const fn exact(&self) -> f64 {
        self.exact
    }

    /// How many times larger the error is than the problem's conditioning accounts for.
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
        write!(
            f,
            "the function returns {computed:?}; the exact value is {exact:?} (loss {loss:.1e})"
        )
    }
}

/// The argument that a [`Witness`] gives one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    name: &'static str,
    values: &'static [f64],
}

impl Input {
    #[doc(hidden)]
    pub const fn __new(name: &'static str, values: &'static [f64]) -> Self {
        Self { name, values }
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
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.values {
            [value] => write!(f, "{} = {value:?}", self.name),
            values => write!(f, "{} = {values:?}", self.name),
        }
    }
}
