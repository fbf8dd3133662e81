//! The catalogue inside a twin. Each method computes the bits of the function of its name.

use super::check_lengths;
#[cfg(feature = "alloc")]
use super::dispatch::vectorised;
use super::kernels::{self, Enclosure};
use super::lanes::total;
use super::reductions::DOT;
#[cfg(feature = "alloc")]
use super::shapes;
#[cfg(feature = "alloc")]
use crate::Bounded;
use crate::Float;
use crate::twin::{Context, Mode, Num, Operand, Site};
#[cfg(feature = "alloc")]
use alloc::vec::Vec;

impl<M: Mode> Context<M> {
    /// The elements as plain floats, if they are exact and the mode takes a kernel's bound.
    #[inline]
    fn for_kernel<T: Float>(xs: &[impl Operand<M, T>]) -> Option<&[T]> {
        Operand::as_exact(xs).filter(|_| M::KERNELS)
    }

    /// The vectorised sum, if it applies and has a bound.
    #[inline]
    fn kernel<T: Float, const PRODUCTS: bool>(
        xs: &[impl Operand<M, T>],
        ys: &[impl Operand<M, T>],
    ) -> Option<Enclosure<T>> {
        let sum = kernels::total::<T, PRODUCTS>(Self::for_kernel(xs)?, Self::for_kernel(ys)?);
        (sum.1 < f64::INFINITY).then_some(sum)
    }

    #[inline]
    fn within<T: Float>(&self, (value, radius): Enclosure<T>) -> Num<M, T> {
        Num { value, track: self.mode.uncertain(value, radius) }
    }

    /// The same sum, one operation at a time.
    #[inline(always)]
    fn total<T: Float, X: Operand<M, T>, Y: Operand<M, T>>(
        &self,
        site: Site,
        slices: (&[X], &[Y]),
        term: impl Fn(X, Y) -> Num<M, T> + Copy,
    ) -> Num<M, T> {
        let zero = self.stored(self.exact(T::ZERO));
        total::<false, _, _, _>(
            slices,
            zero,
            term,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |a, b| self.stored(self.add(site, a, b)),
        )
    }

    /// [`sum`](super::sum).
    #[inline]
    pub fn catalogue_sum<T: Float>(&self, site: Site, xs: &[impl Operand<M, T>]) -> Num<M, T> {
        match Self::kernel::<T, false>(xs, xs) {
            Some(sum) => self.within(sum),
            None => self.total(site, (xs, xs), |x, _| self.lift(x)),
        }
    }

    /// [`product`](super::product).
    #[inline]
    pub fn catalogue_product<T: Float>(&self, site: Site, xs: &[impl Operand<M, T>]) -> Num<M, T> {
        xs.iter().fold(self.exact(T::ONE), |product, &x| self.mul(site, product, self.lift(x)))
    }

    /// [`dot`](super::dot).
    #[inline]
    #[track_caller]
    pub fn catalogue_dot<T: Float>(
        &self,
        site: Site,
        xs: &[impl Operand<M, T>],
        ys: &[impl Operand<M, T>],
    ) -> Num<M, T> {
        check_lengths(DOT, xs.len(), ys.len());
        match Self::kernel::<T, true>(xs, ys) {
            Some(sum) => self.within(sum),
            None => self.total(
                site,
                (xs, ys),
                #[cfg_attr(not(debug_assertions), inline(always))]
                |x, y| self.mul(site, self.lift(x), self.lift(y)),
            ),
        }
    }

    /// [`norm`](super::norm).
    #[inline]
    pub fn catalogue_norm<T: Float>(&self, site: Site, xs: &[impl Operand<M, T>]) -> Num<M, T> {
        // `abs` changes nothing, but tells the mode that the root exists however near zero it is.
        self.sqrt(site, self.abs(site, self.catalogue_dot(site, xs, xs)))
    }
}

#[cfg(feature = "alloc")]
impl<M: Mode> Context<M> {
    /// [`finish`](Self::finish) of each element.
    #[inline]
    pub fn finish_each<T: Float>(&self, results: Vec<Num<M, T>>) -> Vec<Bounded<T>> {
        let Some(copy) = self.mode.copies().filter(|_| !self.diverged.get()) else {
            return results.into_iter().map(|a| self.finish(a)).collect();
        };
        // Gathering from wider numbers costs more than it saves, and this reuses their memory.
        if size_of::<Num<M, T>>() > 32 {
            return results.into_iter().map(move |a| Self::new(copy()).finish(a)).collect();
        }
        // `collect` would stay out of line, and so miss the wider instructions.
        let mut finished = alloc::vec![Bounded::default(); results.len()];
        let (places, results) = (&mut finished[..], &results[..]);
        vectorised(
            #[inline(always)]
            move || {
                let cx = Self::new(copy());
                for (place, &a) in places.iter_mut().zip(results) {
                    *place = cx.finish(a);
                }
            },
        );
        finished
    }

    /// `op` of each pair of elements. It is one operation, and compares nothing.
    #[inline]
    #[track_caller]
    fn pairwise<T: Float, X: Copy, Y: Copy>(
        &self,
        what: &str,
        (xs, ys): (&[X], &[Y]),
        op: impl Fn(&Self, X, Y) -> Num<M, T> + Copy,
    ) -> Vec<Num<M, T>> {
        check_lengths(what, xs.len(), ys.len());
        // Not dispatched: the small fields of a track keep this loop from being vectorised.
        let pairs = xs.iter().zip(ys);
        match self.mode.copies() {
            Some(copy) => pairs
                .map(
                    #[cfg_attr(not(debug_assertions), inline(always))]
                    move |(&x, &y)| {
                        let cx = &Self::new(copy());
                        cx.stored(op(cx, x, y))
                    },
                )
                .collect(),
            None => pairs.map(|(&x, &y)| self.stored(op(self, x, y))).collect(),
        }
    }

    /// [`scale`](super::scale).
    #[inline]
    pub fn catalogue_scale<T: Float>(
        &self,
        site: Site,
        a: Num<M, T>,
        xs: &[impl Operand<M, T>],
    ) -> Vec<Num<M, T>> {
        self.pairwise(
            "",
            (xs, xs),
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |cx, x, _| cx.mul(site, a, cx.lift(x)),
        )
    }

    /// [`add_constant`](super::add_constant).
    #[inline]
    pub fn catalogue_add_constant<T: Float>(
        &self,
        site: Site,
        a: Num<M, T>,
        xs: &[impl Operand<M, T>],
    ) -> Vec<Num<M, T>> {
        self.pairwise(
            "",
            (xs, xs),
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |cx, x, _| cx.add(site, a, cx.lift(x)),
        )
    }

    /// [`add`](super::add).
    #[inline]
    #[track_caller]
    pub fn catalogue_add<T: Float>(
        &self,
        site: Site,
        xs: &[impl Operand<M, T>],
        ys: &[impl Operand<M, T>],
    ) -> Vec<Num<M, T>> {
        self.pairwise(
            shapes::ADD,
            (xs, ys),
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |cx, x, y| cx.add(site, cx.lift(x), cx.lift(y)),
        )
    }

    /// [`hadamard`](super::hadamard).
    #[inline]
    #[track_caller]
    pub fn catalogue_hadamard<T: Float>(
        &self,
        site: Site,
        xs: &[impl Operand<M, T>],
        ys: &[impl Operand<M, T>],
    ) -> Vec<Num<M, T>> {
        self.pairwise(
            shapes::HADAMARD,
            (xs, ys),
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |cx, x, y| cx.mul(site, cx.lift(x), cx.lift(y)),
        )
    }

    /// [`tensor`](super::tensor).
    #[inline]
    pub fn catalogue_tensor<T: Float>(
        &self,
        site: Site,
        xs: &[impl Operand<M, T>],
        ys: &[impl Operand<M, T>],
    ) -> Vec<Vec<Num<M, T>>> {
        xs.iter().map(|&x| self.catalogue_scale(site, self.lift(x), ys)).collect()
    }

    /// [`kronecker`](super::kronecker).
    #[inline]
    #[track_caller]
    pub fn catalogue_kronecker<T: Float, X: Operand<M, T>, Y: Operand<M, T>>(
        &self,
        site: Site,
        a: &[impl AsRef<[X]>],
        b: &[impl AsRef<[Y]>],
    ) -> Vec<Vec<Num<M, T>>> {
        shapes::kronecker(a, b, |x, y| self.stored(self.mul(site, self.lift(x), self.lift(y))))
    }

    /// [`matvec`](super::matvec).
    #[inline]
    #[track_caller]
    pub fn catalogue_matvec<T: Float, A: Operand<M, T>>(
        &self,
        site: Site,
        a: &[impl AsRef<[A]>],
        xs: &[impl Operand<M, T>],
    ) -> Vec<Num<M, T>> {
        shapes::matvec(a, xs, |row, xs| self.stored(self.catalogue_dot(site, row, xs)))
    }

    /// [`linear_combination`](super::linear_combination).
    #[inline]
    #[track_caller]
    pub fn catalogue_linear_combination<T: Float, X: Operand<M, T>>(
        &self,
        site: Site,
        weights: &[impl Operand<M, T>],
        vectors: &[impl AsRef<[X]>],
    ) -> Vec<Num<M, T>> {
        let width = shapes::combined_width(weights.len(), vectors);
        let exact = vectors.iter().map(|vector| Self::for_kernel(vector.as_ref()));
        if let Some(weights) = Self::for_kernel(weights)
            && let Some(vectors) = exact.collect::<Option<Vec<_>>>()
        {
            let sums = kernels::combination(weights.iter().copied().zip(vectors), width);
            return sums.map(|sum| self.stored(self.within(sum))).collect();
        }
        let mul = |weight, x| self.mul(site, self.lift(weight), self.lift(x));
        let add = |a, b| self.stored(self.add(site, a, b));
        shapes::linear_combination(weights, vectors, mul, add)
    }
}
