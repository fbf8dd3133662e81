//! The mode behind `condition` and `explain`. It records each operation of one run; the record is
//! then replayed in higher precision and differentiated, so that the answers describe the real
//! function even where the code cancels or overflows.

mod condition;
mod declared;
mod explain;
mod explanation;
mod point;
mod primitive;
mod spectral;
#[cfg(test)]
mod tests;
mod wide;

pub use explanation::{Explanation, Operation};

use crate::Float;
use crate::twin::{Binary, Context, Mode, Num, Real, Site, Unary};
use alloc::vec::Vec;
use core::cell::RefCell;
use primitive::Primitive;

/// The mode that records each operation.
#[derive(Default)]
pub struct Tape(RefCell<Record>);

/// One run of a twin.
#[derive(Default)]
struct Record {
    /// Each entry comes after its operands.
    entries: Vec<Entry>,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    /// Where in `inputs` each argument ends, if κ is to be normwise.
    ends: Vec<usize>,
}

struct Entry {
    source: Source,
    /// What the function itself computed.
    computed: f64,
    site: Site,
}

/// Where a value comes from.
enum Source {
    Input,
    Exact,
    /// A rounded constant, with what rounding took from it.
    Constant(f64),
    /// A primitive and its operands' entries; places past its arity are unused.
    Operation(Primitive, [u32; 3]),
}

impl Entry {
    fn operands(&self) -> &[u32] {
        match &self.source {
            Source::Operation(primitive, operands) => &operands[..primitive.arity()],
            _ => &[],
        }
    }
}

impl Tape {
    fn push(&self, site: Site, source: Source, computed: f64) -> u32 {
        let entries = &mut self.0.borrow_mut().entries;
        let id = u32::try_from(entries.len()).expect("cannot record more than 2^32 operations");
        entries.push(Entry { source, computed, site });
        id
    }
}

impl Mode for Tape {
    type Track = u32;

    fn exact<T: Float>(&self, value: T) -> u32 {
        self.push(0, Source::Exact, value.widen())
    }

    fn uncertain<T: Float>(&self, value: T, _: f64) -> u32 {
        self.exact(value)
    }

    fn constant<T: Float>(&self, site: Site, value: T, residual: f64, _: Real) -> u32 {
        self.push(site, Source::Constant(residual), value.widen())
    }

    fn unary<T: Float>(&self, site: Site, op: Unary, a: Num<Self, T>, value: T) -> u32 {
        self.push(site, Source::Operation(Primitive::Unary(op), [a.track; 3]), value.widen())
    }

    fn powi<T: Float>(&self, site: Site, a: Num<Self, T>, n: i32, value: T) -> u32 {
        self.push(site, Source::Operation(Primitive::Powi(n), [a.track; 3]), value.widen())
    }

    fn square<T: Float>(&self, site: Site, a: Num<Self, T>, value: T) -> u32 {
        self.powi(site, a, 2, value)
    }

    fn binary<T: Float>(&self, site: Site, op: Binary, [a, b]: [Num<Self, T>; 2], value: T) -> u32 {
        let source = Source::Operation(Primitive::Binary(op), [a.track, b.track, b.track]);
        self.push(site, source, value.widen())
    }

    fn mul_add<T: Float>(&self, site: Site, operands: [Num<Self, T>; 3], value: T) -> u32 {
        let source = Source::Operation(Primitive::MulAdd, operands.map(|a| a.track));
        self.push(site, source, value.widen())
    }

    fn convert<S: Float, T: Float>(&self, site: Site, a: Num<Self, S>, value: T) -> u32 {
        self.push(
            site,
            Source::Operation(Primitive::Unary(Unary::Convert), [a.track; 3]),
            value.widen(),
        )
    }

    fn radius<T: Float>(&self, _: Num<Self, T>) -> f64 {
        f64::INFINITY
    }
}

impl Context<Tape> {
    /// Starts a run that records each operation.
    pub fn tape() -> Self {
        Self::new(Tape::default())
    }

    /// Declares one float of the arguments.
    pub fn input<T: Float>(&self, value: T) -> Num<Tape, T> {
        let track = self.mode.push(0, Source::Input, value.widen());
        self.mode.0.borrow_mut().inputs.push(track as usize);
        Num { value, track }
    }

    /// Declares each element of an argument.
    pub fn inputs<T: Float>(&self, values: &[T]) -> Vec<Num<Tape, T>> {
        values.iter().map(|&value| self.input(value)).collect()
    }

    /// Passes on an argument whose floats have just been declared, and makes κ normwise.
    pub fn argument<A>(&self, argument: A) -> A {
        let record = &mut *self.mode.0.borrow_mut();
        record.ends.push(record.inputs.len());
        argument
    }

    /// Declares one float of the result.
    pub fn output<T: Float>(&self, a: Num<Tape, T>) {
        self.mode.0.borrow_mut().outputs.push(a.track as usize);
    }

    /// The condition number of the outputs as a function of the inputs, along the branches that
    /// the run took. It is +∞ where the function is undefined, and never NaN.
    pub fn condition(&self) -> f64 {
        condition::condition(&point::Point::new(&self.mode.0.borrow(), 0.0))
    }

    /// Each operation's part in the error. Line k of `sites` is the source text of site k.
    pub fn explain(&self, sites: &'static str) -> Explanation {
        explain::explain(&self.mode.0.borrow(), sites)
    }
}
