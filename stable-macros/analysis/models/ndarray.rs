//! The arrays and views of `ndarray` 0.15 to 0.17, in one and two dimensions.

/// One row stands for one dimension. `width` keeps the number of columns where there are no rows.
struct Grid<T, const M: usize, const VIEW: bool> { width: [(); DYN], lines: [[T; DYN]; M] }
pub type Array<T, const M: usize> = Grid<T, M, false>;
pub type Array1<T> = Grid<T, 1, false>;
pub type Array2<T> = Grid<T, DYN, false>;
pub type ArrayView1<T> = Grid<T, 1, true>;
pub type ArrayView2<T> = Grid<T, DYN, true>;
// `[!; N]` is how the analysis passes a const argument.
pub type Ix1 = [!; 1];
pub type Ix2 = [!; DYN];
pub struct Axis(pub usize);

pub fn arr1<T>(values: &[T]) -> Array1<T> { Array1::from_vec(values.to_vec()) }
pub fn arr2<T, const N: usize>(rows: &[[T; N]]) -> Array2<T> { Array2::<T>::of(rows.len(), N, |i, j| rows[i][j]) }

/// The length that two lengths are broadcast to.
fn broadcast(a: usize, b: usize) -> usize {
    assert!(a == b || a == 1 || b == 1);
    if a == 1 { b } else { a }
}

impl<T, const VIEW: bool> Grid<T, 1, VIEW> {
    pub fn index(&self, i: usize) -> &T { &self.lines[0][i] }
    pub fn index(&self, [i]: [usize; 1]) -> &T { &self.lines[0][i] }
    pub fn iter(&self) -> impl Iterator { self.lines[0].iter() }
    pub fn iter_mut(&mut self) -> impl Iterator { self.lines[0].iter_mut() }
    #[inline] pub fn len(&self) -> usize { self.width.len() }
    pub fn dim(&self) -> usize { self.len() }
    pub fn raw_dim(&self) -> usize { self.len() }
    pub fn shape(&self) -> [usize; 1] { [self.len()] }
    pub fn to_vec(&self) -> Vec<T> { self.lines[0].clone() }
    pub fn t(&self) -> ArrayView1<T> { self.view() }

    pub fn zeros(n: usize) -> Self { Self::from_elem(n, T::zero()) }
    pub fn ones(n: usize) -> Self { Self::from_elem(n, T::one()) }
    pub fn from_elem(n: usize, value: T) -> Self { Self::of(1, n, |_, _| value) }
    pub fn from_shape_fn(n: usize, entry: impl Fn(usize) -> T) -> Self { Self::of(1, n, |_, j| entry(j)) }
    pub fn from_vec(values: Vec<T>) -> Self { Self::of(1, values.len(), |_, j| values[j]) }
    pub fn from(values: &[T]) -> Self { Self::from_vec(values.to_vec()) }
    pub fn from_iter(values: impl Iterator<Item = T>) -> Self { Self::from_vec(values.into_iter().collect()) }
    pub fn linspace(first: T, last: T, n: usize) -> Self {
        let step = if n > 1 { (last - first) / count::<T>(n - 1) } else { 0.0 };
        Self::of(1, n, |_, j| first + step * count::<T>(j))
    }

    pub fn sum(&self) -> T { self.iter().sum() }
    pub fn dot<const V: bool>(&self, other: &Grid<T, 1, V>) -> T {
        assert_eq!(self.len(), other.len());
        (0..self.len()).map(|i| self[i] * other[i]).sum()
    }
    pub fn dot<const V: bool>(&self, other: &Grid<T, DYN, V>) -> Array1<T> { other.t().dot(self) }
}

impl<T, const VIEW: bool> Grid<T, DYN, VIEW> {
    pub fn index(&self, (i, j): (usize, usize)) -> &T { &self.lines[i][j] }
    pub fn index(&self, [i, j]: [usize; 2]) -> &T { &self.lines[i][j] }
    pub fn iter(&self) -> impl Iterator { (0..self.len()).map(|k| &self.lines[k / self.ncols()][k % self.ncols()]) }
    #[inline] pub fn nrows(&self) -> usize { self.lines.len() }
    #[inline] pub fn ncols(&self) -> usize { self.width.len() }
    pub fn len(&self) -> usize { self.nrows() * self.ncols() }
    pub fn dim(&self) -> (usize, usize) { (self.nrows(), self.ncols()) }
    pub fn raw_dim(&self) -> [usize; 2] { self.shape() }
    pub fn shape(&self) -> [usize; 2] { [self.nrows(), self.ncols()] }
    pub fn row(&self, i: usize) -> ArrayView1<T> { ArrayView1::<T>::of(1, self.ncols(), |_, j| self[(i, j)]) }
    pub fn column(&self, j: usize) -> ArrayView1<T> { ArrayView1::<T>::of(1, self.nrows(), |_, i| self[(i, j)]) }
    pub fn rows(&self) -> impl Iterator { (0..self.nrows()).map(|i| self.row(i)) }
    pub fn outer_iter(&self) -> impl Iterator { self.rows() }
    pub fn columns(&self) -> impl Iterator { (0..self.ncols()).map(|j| self.column(j)) }
    pub fn diag(&self) -> ArrayView1<T> { ArrayView1::<T>::of(1, self.nrows().min(self.ncols()), |_, i| self[(i, i)]) }
    pub fn t(&self) -> ArrayView2<T> { ArrayView2::<T>::of(self.ncols(), self.nrows(), |i, j| self[(j, i)]) }

    pub fn zeros([m, n]: [usize; 2]) -> Self { Self::zeros((m, n)) }
    pub fn zeros(shape: (usize, usize)) -> Self { Self::from_elem(shape, T::zero()) }
    pub fn ones(shape: (usize, usize)) -> Self { Self::from_elem(shape, T::one()) }
    pub fn eye(n: usize) -> Self { Self::of(n, n, |i, j| if i == j { T::one() } else { T::zero() }) }
    pub fn from_elem((m, n): (usize, usize), value: T) -> Self { Self::of(m, n, |_, _| value) }
    pub fn from_shape_fn((m, n): (usize, usize), entry: impl Fn((usize, usize)) -> T) -> Self {
        Self::of(m, n, |i, j| entry((i, j)))
    }

    pub fn sum(&self) -> T { self.lines.iter().flatten().sum() }
    pub fn sum_axis(&self, axis: Axis) -> Array1<T> {
        match axis.0 {
            0 => self.columns().map(|column| column.sum()).collect(),
            _ => self.rows().map(|row| row.sum()).collect(),
        }
    }
    pub fn mean_axis(&self, axis: Axis) -> Option<Array1<T>> {
        let n = self.len_of(axis);
        if n == 0 { None } else { Some(self.sum_axis(axis) / count::<T>(n)) }
    }
    pub fn dot<const V: bool>(&self, other: &Grid<T, 1, V>) -> Array1<T> {
        assert_eq!(self.ncols(), other.len());
        Array1::<T>::of(1, self.nrows(), |_, i| (0..self.ncols()).map(|k| self[(i, k)] * other[k]).sum())
    }
    pub fn dot<const V: bool>(&self, other: &Grid<T, DYN, V>) -> Array2<T> {
        assert_eq!(self.ncols(), other.nrows());
        Array2::<T>::of(self.nrows(), other.ncols(), |i, j| (0..self.ncols()).map(|k| self[(i, k)] * other[(k, j)]).sum())
    }
}

impl<T, const V: bool> Grid<T, 1, V> {
    pub fn add<const W: bool>(&self, other: &Grid<T, DYN, W>) -> Array2<T> { other + self }
    pub fn sub<const W: bool>(&self, other: &Grid<T, DYN, W>) -> Array2<T> { other.joined(self, |y, x| x - y) }
    pub fn mul<const W: bool>(&self, other: &Grid<T, DYN, W>) -> Array2<T> { other * self }
    pub fn div<const W: bool>(&self, other: &Grid<T, DYN, W>) -> Array2<T> { other.joined(self, |y, x| x / y) }
}

impl<T, const M: usize, const VIEW: bool> Grid<T, M, VIEW> {
    fn of(m: usize, n: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let width = tabulate::<DYN>(n, |_| ());
        Self { width, lines: tabulate::<M>(m, |i| tabulate::<DYN>(n, |j| entry(i, j))) }
    }
    fn joined<const N: usize, const V: bool>(&self, other: &Grid<T, N, V>, f: impl Fn(T, T) -> T) -> Array<T, M> {
        let (m, n) = (broadcast(self.lines.len(), other.lines.len()), broadcast(self.width.len(), other.width.len()));
        Array::<T, M>::of(m, n, |i, j| f(self.spread(i, j), other.spread(i, j)))
    }
    /// An entry of what it is broadcast to.
    fn spread(&self, i: usize, j: usize) -> &T { &self.lines[i.min(self.lines.len() - 1)][j.min(self.width.len() - 1)] }

    pub fn is_empty(&self) -> bool { self.len() == 0 }
    pub fn len_of(&self, axis: Axis) -> usize { self.shape()[axis.0] }
    pub fn view(&self) -> Grid<T, M, true> { Grid::<T, M, true> { width: self.width.clone(), lines: self.lines.clone() } }
    pub fn to_owned(&self) -> Array<T, M> { Grid::<T, M, false> { width: self.width.clone(), lines: self.lines.clone() } }
    pub fn mapv<U>(&self, f: impl Fn(T) -> U) -> Array<U, M> {
        Array::<U, M>::of(self.lines.len(), self.width.len(), |i, j| f(self.lines[i][j]))
    }
    pub fn map<U>(&self, f: impl Fn(&T) -> U) -> Array<U, M> { self.mapv(|x| f(&x)) }
    pub fn mapv_into(self, f: impl Fn(T) -> T) -> Array<T, M> { self.mapv(f) }
    pub fn mapv_inplace(&mut self, f: impl Fn(T) -> T) { *self = self.mapv(f); }
    pub fn fill(&mut self, value: T) { self.mapv_inplace(|_| value) }
    pub fn assign<const N: usize, const V: bool>(&mut self, other: &Grid<T, N, V>) { *self = self.joined(other, |_, y| y); }
    pub fn scaled_add<const V: bool>(&mut self, factor: T, other: &Grid<T, M, V>) { *self += other * factor; }
    pub fn fold<U>(&self, start: U, f: impl Fn(U, &T) -> U) -> U { self.iter().fold(start, f) }

    pub fn neg(&self) -> Array<T, M> { self.mapv(|x| -x) }
    pub fn add<const N: usize, const V: bool>(&self, other: &Grid<T, N, V>) -> Array<T, M> { self.joined(other, |x, y| x + y) }
    pub fn sub<const N: usize, const V: bool>(&self, other: &Grid<T, N, V>) -> Array<T, M> { self.joined(other, |x, y| x - y) }
    pub fn mul<const N: usize, const V: bool>(&self, other: &Grid<T, N, V>) -> Array<T, M> { self.joined(other, |x, y| x * y) }
    pub fn div<const N: usize, const V: bool>(&self, other: &Grid<T, N, V>) -> Array<T, M> { self.joined(other, |x, y| x / y) }
    pub fn add(&self, other: T) -> Array<T, M> { self.mapv(|x| x + other) }
    pub fn sub(&self, other: T) -> Array<T, M> { self.mapv(|x| x - other) }
    pub fn mul(&self, other: T) -> Array<T, M> { self.mapv(|x| x * other) }
    pub fn div(&self, other: T) -> Array<T, M> { self.mapv(|x| x / other) }
    pub fn add(left: T, array: &Self) -> Array<T, M> { array + left }
    pub fn sub(left: T, array: &Self) -> Array<T, M> { array.mapv(|x| left - x) }
    pub fn mul(left: T, array: &Self) -> Array<T, M> { array * left }
    pub fn div(left: T, array: &Self) -> Array<T, M> { array.mapv(|x| left / x) }
}

impl<T: Float, const M: usize, const VIEW: bool> Grid<T, M, VIEW> {
    pub fn abs(&self) -> Array<T, M> { self.mapv(|x| x.abs()) }
    pub fn sqrt(&self) -> Array<T, M> { self.mapv(|x| x.sqrt()) }
    pub fn exp(&self) -> Array<T, M> { self.mapv(|x| x.exp()) }
    pub fn ln(&self) -> Array<T, M> { self.mapv(|x| x.ln()) }
    pub fn pow2(&self) -> Array<T, M> { self.mapv(|x| x * x) }
    pub fn powi(&self, power: i32) -> Array<T, M> { self.mapv(|x| x.powi(power)) }
    pub fn product(&self) -> T { self.iter().product() }
    pub fn mean(&self) -> Option<T> { if self.is_empty() { None } else { Some(self.sum() / count::<T>(self.len())) } }
    pub fn std(&self, lost: T) -> T { self.var(lost).sqrt() }
    /// By Welford's method, with `lost` degrees of freedom.
    pub fn var(&self, lost: T) -> T {
        let (mut mean, mut squares): (T, T) = (0.0, 0.0);
        for (i, &x) in self.iter().enumerate() {
            let step = x - mean;
            mean += step / count::<T>(i + 1);
            squares = (x - mean).mul_add(step, squares);
        }
        squares / (count::<T>(self.len()) - lost)
    }
}
