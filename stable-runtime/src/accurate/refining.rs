//! The mode that follows real arithmetic: its branches, and its results.

use super::graph::{Graph, Id, Step};
use crate::bounding::DoubleWord;
use crate::twin::{Binary, Context, Mode, Num, Real, Site, Unary};
use crate::{Bounded, Float};
use core::cell::Cell;
use core::cmp::Ordering;

/// Answers each question in double-word arithmetic. What that leaves open is put to the graph of
/// the run, if `R` is one.
pub struct Refining<R> {
    words: DoubleWord,
    record: R,
    /// Whether double-word arithmetic left a result more than an ulp wide.
    is_rough: Cell<bool>,
    /// Whether the function itself decides something otherwise.
    has_departed: Cell<bool>,
}

/// A [`Graph`], or `()` for none.
pub trait Record: Default {
    /// The graph, if it is one.
    #[inline(always)]
    fn graph(&self) -> Option<&Graph> {
        None
    }
}

impl Record for () {}

impl Record for Graph {
    #[inline(always)]
    fn graph(&self) -> Option<&Graph> {
        Some(self)
    }
}

type Words = <DoubleWord as Mode>::Track;

impl Context<Refining<()>> {
    /// Starts a run in double-word arithmetic alone.
    #[inline]
    pub fn doubled() -> Self {
        Self::new(Refining::new())
    }

    /// Whether every decision was certain, and every finished result is within an ulp.
    #[inline]
    pub fn is_settled(&self) -> bool {
        !self.diverged.get() && !self.mode.is_rough.get()
    }
}

impl Context<Refining<Graph>> {
    /// Starts a run that raises the precision wherever it must.
    #[inline]
    pub fn unlimited() -> Self {
        Self::new(Refining::new())
    }

    /// Whether the run may have left the path of the function itself.
    pub fn has_departed(&self) -> bool {
        self.mode.has_departed.get()
    }
}

impl<R: Record> Refining<R> {
    #[inline]
    fn new() -> Self {
        let (record, is_rough, has_departed) = Default::default();
        Self { words: Context::tight().mode, record, is_rough, has_departed }
    }

    #[inline(always)]
    fn words<T: Float>(a: Num<Self, T>) -> Num<DoubleWord, T> {
        Num { value: a.value, track: a.track.0 }
    }

    /// The track of `value`, which is the result of `step`. One that was not rounded needs no history.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn record<T: Float>(
        &self,
        words: Words,
        value: T,
        step: impl FnOnce(&Graph) -> Step,
    ) -> (Words, Id) {
        let Some(graph) = self.record.graph() else { return (words, 0) };
        let (a, float) = (Num { value, track: words }, value.widen());
        let step =
            if self.words.is_exact(a) { Step::Constant(Real::Float(float)) } else { step(graph) };
        let is_defined = self.words.radius(a) < f64::INFINITY;
        (words, graph.push(step, float == 0.0 && float.is_sign_negative(), is_defined))
    }

    /// Passes on the answer of real arithmetic, having noted whether it is the function's `own`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decided<A: PartialEq>(&self, answer: Option<A>, own: Option<A>) -> Option<A> {
        if answer.is_some() && answer != own {
            self.has_departed.set(true);
        }
        answer
    }
}

impl<R: Record> Mode for Refining<R> {
    type Track = (Words, Id);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn exact<T: Float>(&self, value: T) -> Self::Track {
        self.record(self.words.exact(value), value, |_| Step::Unknown)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn uncertain<T: Float>(&self, value: T, error: f64) -> Self::Track {
        self.record(self.words.uncertain(value, error), value, |_| Step::Unknown)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn constant<T: Float>(&self, site: Site, value: T, residual: f64, real: Real) -> Self::Track {
        self.record(self.words.constant(site, value, residual, real), value, |_| {
            Step::Constant(real)
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unary<T: Float>(&self, site: Site, op: Unary, a: Num<Self, T>, value: T) -> Self::Track {
        let words = self.words.unary(site, op, Self::words(a), value);
        self.record(words, value, |_| Step::Unary(op, a.track.1))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn powi<T: Float>(&self, site: Site, a: Num<Self, T>, n: i32, value: T) -> Self::Track {
        self.record(self.words.powi(site, Self::words(a), n, value), value, |graph| {
            Step::Binary(Binary::Powf, a.track.1, graph.part(Step::Constant(Real::Float(n.into()))))
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn square<T: Float>(&self, site: Site, a: Num<Self, T>, value: T) -> Self::Track {
        let words = self.words.square(site, Self::words(a), value);
        self.record(words, value, |_| Step::Binary(Binary::Mul, a.track.1, a.track.1))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary<T: Float>(
        &self,
        site: Site,
        op: Binary,
        [a, b]: [Num<Self, T>; 2],
        value: T,
    ) -> Self::Track {
        let words = self.words.binary(site, op, [Self::words(a), Self::words(b)], value);
        self.record(words, value, |graph| graph.binary(op, a.track.1, b.track.1))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn mul_add<T: Float>(&self, site: Site, [a, b, c]: [Num<Self, T>; 3], value: T) -> Self::Track {
        let words =
            self.words.mul_add(site, [Self::words(a), Self::words(b), Self::words(c)], value);
        self.record(words, value, |graph| {
            let product = graph.part(Step::Binary(Binary::Mul, a.track.1, b.track.1));
            Step::Binary(Binary::Add, product, c.track.1)
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn convert<S: Float, T: Float>(&self, site: Site, a: Num<Self, S>, value: T) -> Self::Track {
        (self.words.convert(site, Self::words(a), value), a.track.1)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn radius<T: Float>(&self, a: Num<Self, T>) -> f64 {
        self.words.radius(Self::words(a))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stored(&self, (words, id): Self::Track) -> Self::Track {
        (self.words.stored(words), id)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn order<T: Float>(&self, a: Num<Self, T>, b: Num<Self, T>) -> Option<Ordering> {
        let (left, right, own) = (Self::words(a), Self::words(b), a.value.partial_cmp(&b.value));
        let order = match (self.words.separate(left, right), self.record.graph()) {
            (None, Some(_)) if self.words.is_exact(left) && self.words.is_exact(right) => own,
            (None, Some(graph)) => graph.order(a.track.1, b.track.1),
            (order, _) => order,
        };
        self.decided(order, own)
    }

    #[inline]
    fn is_real<T: Float>(&self, a: Num<Self, T>) -> bool {
        let is_real = self.record.graph().is_some_and(|graph| graph.is_real(a.track.1));
        self.decided(is_real.then_some(true), Some(a.value.widen().is_finite())).is_some()
    }

    #[inline]
    fn truncated<T: Float>(&self, a: Num<Self, T>) -> Option<(bool, u128)> {
        let whole = self.record.graph().and_then(|graph| graph.truncated(a.track.1));
        self.decided(whole, Some((a.value <= -T::ONE, a.value.widen().abs() as u128)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn refined<T: Float>(&self, a: Num<Self, T>) -> Option<Bounded<T>> {
        let (result, is_settled) = self.words.corrected(Self::words(a));
        if !is_settled && let Some(graph) = self.record.graph() {
            return Some(graph.improve(a.track.1, result, a.value));
        }
        self.is_rough.set(self.is_rough.get() | !is_settled);
        Some(result)
    }
}
