//! The vectors and matrices of `nalgebra` 0.32 to 0.34, of static and of dynamic size.

/// `height` keeps the number of rows where there are no columns.
struct Matrix<T, const R: usize, const C: usize> { height: [(); R], entries: [[T; R]; C] }
pub type SMatrix<T, const R: usize, const C: usize> = Matrix<T, R, C>;
pub type SVector<T, const N: usize> = Matrix<T, N, 1>;
pub type DMatrix<T> = Matrix<T, DYN, DYN>;
pub type DVector<T> = Matrix<T, DYN, 1>;
pub type RowDVector<T> = Matrix<T, 1, DYN>;
pub type Vector1<T> = Matrix<T, 1, 1>;
pub type Vector2<T> = Matrix<T, 2, 1>;
pub type Vector3<T> = Matrix<T, 3, 1>;
pub type Vector4<T> = Matrix<T, 4, 1>;
pub type Vector5<T> = Matrix<T, 5, 1>;
pub type Vector6<T> = Matrix<T, 6, 1>;
pub type RowVector2<T> = Matrix<T, 1, 2>;
pub type RowVector3<T> = Matrix<T, 1, 3>;
pub type RowVector4<T> = Matrix<T, 1, 4>;
pub type Matrix1<T> = Matrix<T, 1, 1>;
pub type Matrix2<T> = Matrix<T, 2, 2>;
pub type Matrix3<T> = Matrix<T, 3, 3>;
pub type Matrix4<T> = Matrix<T, 4, 4>;
pub type Matrix5<T> = Matrix<T, 5, 5>;
pub type Matrix6<T> = Matrix<T, 6, 6>;
pub type Matrix2x3<T> = Matrix<T, 2, 3>;
pub type Matrix2x4<T> = Matrix<T, 2, 4>;
pub type Matrix3x2<T> = Matrix<T, 3, 2>;
pub type Matrix3x4<T> = Matrix<T, 3, 4>;
pub type Matrix4x2<T> = Matrix<T, 4, 2>;
pub type Matrix4x3<T> = Matrix<T, 4, 3>;

impl<T: Float> Matrix<T, DYN, 1> {
    pub fn zeros(n: usize) -> Self { Self::of(n, 1, |_, _| 0.0) }
    pub fn from_element(n: usize, value: T) -> Self { Self::of(n, 1, |_, _| value) }
    pub fn from_fn(n: usize, entry: impl Fn(usize, usize) -> T) -> Self { Self::of(n, 1, entry) }
    pub fn from_vec(values: Vec<T>) -> Self { Self::from_row_slice(&values) }
    pub fn from_column_slice(values: &[T]) -> Self { Self::from_row_slice(values) }
    pub fn from_row_slice(values: &[T]) -> Self { Self::of(values.len(), 1, |i, _| values[i]) }
    pub fn from_iterator(n: usize, values: impl Iterator<Item = T>) -> Self {
        Self::from_vec(values.into_iter().take(n).collect())
    }
}

impl<T: Float> Matrix<T, DYN, DYN> {
    pub fn zeros(m: usize, n: usize) -> Self { Self::of(m, n, |_, _| 0.0) }
    pub fn identity(m: usize, n: usize) -> Self { Self::eye(m, n) }
    pub fn from_element(m: usize, n: usize, value: T) -> Self { Self::of(m, n, |_, _| value) }
    pub fn from_fn(m: usize, n: usize, entry: impl Fn(usize, usize) -> T) -> Self { Self::of(m, n, entry) }
    pub fn from_vec(m: usize, n: usize, values: Vec<T>) -> Self { Self::from_column_slice(m, n, &values) }
    pub fn from_row_slice(m: usize, n: usize, values: &[T]) -> Self { Self::from_column_slice(n, m, values).transpose() }
    pub fn from_column_slice(m: usize, n: usize, values: &[T]) -> Self {
        assert_eq!(values.len(), m * n);
        Self::of(m, n, |i, j| values[j * m + i])
    }
}

/// One column.
impl<T: Float, const N: usize> Matrix<T, N, 1> {
    fn axis(at: usize) -> Self { Self::from_fn(|i, _| if i == at { 1.0 } else { 0.0 }) }

    pub fn index(&self, i: usize) -> &T { &self.entries[0][i] }
    pub fn field_x(&self) -> &T { &self.entries[0][0] }
    pub fn field_y(&self) -> &T { &self.entries[0][1] }
    pub fn field_z(&self) -> &T { &self.entries[0][2] }
    pub fn field_w(&self) -> &T { &self.entries[0][3] }
    #[inline] pub fn len(&self) -> usize { self.height.len() }
    pub fn iter(&self) -> impl Iterator { self.entries[0].iter() }
    pub fn iter_mut(&mut self) -> impl Iterator { self.entries[0].iter_mut() }
    pub fn as_slice(&self) -> &[T] { &self.entries[0] }

    pub fn from(values: [T; N]) -> Self { Self { height: [(); N], entries: [values] } }
    pub fn into(self) -> [T; N] { self.entries[0] }
    pub fn x() -> Self { Self::axis(0) }
    pub fn y() -> Self { Self::axis(1) }
    pub fn z() -> Self { Self::axis(2) }
    pub fn x_axis() -> Unit<Self> { Unit { value: Self::axis(0) } }
    pub fn y_axis() -> Unit<Self> { Unit { value: Self::axis(1) } }
    pub fn z_axis() -> Unit<Self> { Unit { value: Self::axis(2) } }
    pub fn xy(&self) -> Vector2<T> { Vector2::new(self.x, self.y) }
    pub fn xyz(&self) -> Vector3<T> { Vector3::new(self.x, self.y, self.z) }
    pub fn rows(&self, first: usize, n: usize) -> DVector<T> { DVector::of(n, 1, |i, _| self[first + i]) }

    pub fn dot(&self, other: &Self) -> T {
        assert_eq!(self.len(), other.len());
        (0..self.len()).map(|i| self[i] * other[i]).sum()
    }
    pub fn sum(&self) -> T { self.iter().sum() }
    pub fn norm_squared(&self) -> T { self.iter().map(|&x| x * x).sum() }
    pub fn lerp(&self, end: &Self, t: T) -> Self { end * t + self * (1.0 - t) }
    pub fn axpy(&mut self, a: T, x: &Self, b: T) { *self = if b == 0.0 { x * a } else { x * a + &*self * b }; }
    pub fn perp(&self, v: &Self) -> T { self.x * v.y - self.y * v.x }
    pub fn angle(&self, other: &Self) -> T {
        let (a, b) = (self.norm(), other.norm());
        if a == 0.0 || b == 0.0 { 0.0 } else { (self.dot(other) / (a * b)).clamp(-1.0, 1.0).acos() }
    }
}

impl<T: Float> Matrix<T, 1, 1> {
    pub fn new(x: T) -> Self { Self { height: [()], entries: [[x]] } }
    pub fn to_scalar(&self) -> T { self.x }
}

impl<T: Float> Matrix<T, 2, 1> {
    fn empty_sum() -> Self { Self::zeros() }
    pub fn new(x: T, y: T) -> Self { Self { height: [(), ()], entries: [[x, y]] } }
    pub fn push(&self, z: T) -> Vector3<T> { Vector3::new(self.x, self.y, z) }
}

impl<T: Float> Matrix<T, 3, 1> {
    fn empty_sum() -> Self { Self::zeros() }
    pub fn new(x: T, y: T, z: T) -> Self { Self { height: [(), (), ()], entries: [[x, y, z]] } }
    pub fn push(&self, w: T) -> Vector4<T> { Vector4::new(self.x, self.y, self.z, w) }
    pub fn cross(&self, v: &Self) -> Self {
        Self::new(self.y * v.z - self.z * v.y, self.z * v.x - self.x * v.z, self.x * v.y - self.y * v.x)
    }
    pub fn cross_matrix(&self) -> Matrix3<T> {
        Matrix3::new(0.0, -self.z, self.y, self.z, 0.0, -self.x, -self.y, self.x, 0.0)
    }
}

/// A square matrix.
impl<T: Float, const N: usize> Matrix<T, N, N> {
    pub fn from_diagonal(v: &SVector<T, N>) -> Self { Self::of(v.len(), v.len(), |i, j| if i == j { v[i] } else { 0.0 }) }
    pub fn diagonal(&self) -> SVector<T, N> { SVector::<T, N>::of(self.nrows(), 1, |i, _| self[(i, i)]) }
    pub fn trace(&self) -> T { self.diagonal().sum() }
}

impl<T: Float, const R: usize, const C: usize> Matrix<T, R, C> {
    fn of(m: usize, n: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let height = tabulate::<R>(m, |_| ());
        Self { height, entries: tabulate::<C>(n, |j| tabulate::<R>(m, |i| entry(i, j))) }
    }
    fn eye(m: usize, n: usize) -> Self { Self::of(m, n, |i, j| if i == j { 1.0 } else { 0.0 }) }
    fn like(&self, entry: impl Fn(usize, usize) -> T) -> Self { Self::of(self.nrows(), self.ncols(), entry) }

    pub fn index(&self, (i, j): (usize, usize)) -> &T { &self.entries[j][i] }
    pub fn index(&self, k: usize) -> &T { &self.entries[k / self.nrows()][k % self.nrows()] }
    pub fn iter(&self) -> impl Iterator { (0..self.len()).map(|k| &self[k]) }
    pub fn field_m11(&self) -> &T { &self[(0, 0)] }
    pub fn field_m12(&self) -> &T { &self[(0, 1)] }
    pub fn field_m13(&self) -> &T { &self[(0, 2)] }
    pub fn field_m21(&self) -> &T { &self[(1, 0)] }
    pub fn field_m22(&self) -> &T { &self[(1, 1)] }
    pub fn field_m23(&self) -> &T { &self[(1, 2)] }
    pub fn field_m31(&self) -> &T { &self[(2, 0)] }
    pub fn field_m32(&self) -> &T { &self[(2, 1)] }
    pub fn field_m33(&self) -> &T { &self[(2, 2)] }
    #[inline] pub fn nrows(&self) -> usize { self.height.len() }
    #[inline] pub fn ncols(&self) -> usize { self.entries.len() }
    pub fn shape(&self) -> (usize, usize) { (self.nrows(), self.ncols()) }
    pub fn len(&self) -> usize { self.nrows() * self.ncols() }
    pub fn is_empty(&self) -> bool { self.nrows() == 0 || self.ncols() == 0 }
    pub fn is_square(&self) -> bool { self.nrows() == self.ncols() }

    pub fn default() -> Self { Self::of(R % DYN, C % DYN, |_, _| 0.0) }
    pub fn zeros() -> Self { Self::from_element(0.0) }
    pub fn identity() -> Self { Self::eye(R, C) }
    pub fn repeat(value: T) -> Self { Self::from_element(value) }
    pub fn from_element(value: T) -> Self { Self::from_fn(|_, _| value) }
    pub fn from_fn(entry: impl Fn(usize, usize) -> T) -> Self { Self::of(R, C, entry) }
    pub fn from_row_slice(values: &[T]) -> Self { Self::from_fn(|i, j| values[i * C + j]) }
    pub fn from_column_slice(values: &[T]) -> Self { Self::from_fn(|i, j| values[j * R + i]) }
    pub fn from_columns(all: &[SVector<T, R>]) -> Self { Self::of(all[0].len(), all.len(), |i, j| all[j][i]) }
    pub fn new(a: T, b: T) -> Self { Self::from_row_slice(&[a, b]) }
    pub fn new(a: T, b: T, c: T) -> Self { Self::from_row_slice(&[a, b, c]) }
    pub fn new(a: T, b: T, c: T, d: T) -> Self { Self::from_row_slice(&[a, b, c, d]) }
    pub fn new(a: T, b: T, c: T, d: T, e: T, f: T) -> Self { Self::from_row_slice(&[a, b, c, d, e, f]) }
    pub fn new(a: T, b: T, c: T, d: T, e: T, f: T, g: T, h: T, i: T) -> Self {
        Self::from_row_slice(&[a, b, c, d, e, f, g, h, i])
    }
    pub fn new(a: T, b: T, c: T, d: T, e: T, f: T, g: T, h: T, i: T, j: T, k: T, l: T, m: T, n: T, o: T, p: T) -> Self {
        Self::from_row_slice(&[a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p])
    }

    // A view that cannot be written to is as good as a copy.
    pub fn into_owned(self) -> Self { self }
    pub fn clone_owned(&self) -> Self { self.clone() }
    pub fn column(&self, j: usize) -> SVector<T, R> { SVector::<T, R>::of(self.nrows(), 1, |i, _| self[(i, j)]) }
    pub fn row(&self, i: usize) -> Matrix<T, 1, C> { Matrix::<T, 1, C>::of(1, self.ncols(), |_, j| self[(i, j)]) }
    pub fn column_iter(&self) -> impl Iterator { (0..self.ncols()).map(|j| self.column(j)) }
    pub fn row_iter(&self) -> impl Iterator { (0..self.nrows()).map(|i| self.row(i)) }
    pub fn fixed_rows<const M: usize>(&self, first: usize) -> Matrix<T, M, C> {
        Matrix::<T, M, C>::of(M, self.ncols(), |i, j| self[(first + i, j)])
    }
    pub fn fixed_view<const M: usize, const N: usize>(&self, row: usize, column: usize) -> Matrix<T, M, N> {
        Matrix::<T, M, N>::from_fn(|i, j| self[(row + i, column + j)])
    }
    pub fn set_column(&mut self, j: usize, column: &SVector<T, R>) { self.entries[j] = column.entries[0].clone(); }
    pub fn copy_from(&mut self, other: &Self) { *self = other.clone(); }
    pub fn fill(&mut self, value: T) { *self = self.like(|_, _| value); }
    pub fn transpose(&self) -> Matrix<T, C, R> { Matrix::<T, C, R>::of(self.ncols(), self.nrows(), |i, j| self[(j, i)]) }
    pub fn upper_triangle(&self) -> Self { self.like(|i, j| if i <= j { self[(i, j)] } else { 0.0 }) }
    pub fn lower_triangle(&self) -> Self { self.like(|i, j| if i >= j { self[(i, j)] } else { 0.0 }) }
    pub fn cast<U: Float>(self) -> Matrix<U, R, C> { self.map(|x| x as U) }

    pub fn map<U: Float>(&self, f: impl Fn(T) -> U) -> Matrix<U, R, C> {
        Matrix::<U, R, C>::of(self.nrows(), self.ncols(), |i, j| f(self[(i, j)]))
    }
    pub fn zip_map(&self, other: &Self, f: impl Fn(T, T) -> T) -> Self {
        assert!(self.nrows() == other.nrows() && self.ncols() == other.ncols());
        self.like(|i, j| f(self[(i, j)], other[(i, j)]))
    }
    pub fn fold<U>(&self, start: U, f: impl Fn(U, T) -> U) -> U { self.iter().fold(start, |all, &x| f(all, x)) }
    pub fn abs(&self) -> Self { self.map(|x| x.abs()) }
    pub fn add_scalar(&self, term: T) -> Self { self.map(|x| x + term) }
    pub fn scale(&self, factor: T) -> Self { self * factor }
    pub fn unscale(&self, divisor: T) -> Self { self / divisor }
    pub fn component_mul(&self, other: &Self) -> Self { self.zip_map(other, |x, y| x * y) }
    pub fn component_div(&self, other: &Self) -> Self { self.zip_map(other, |x, y| x / y) }
    pub fn inf(&self, other: &Self) -> Self { self.zip_map(other, |x, y| x.min(y)) }
    pub fn sup(&self, other: &Self) -> Self { self.zip_map(other, |x, y| x.max(y)) }

    pub fn eq(&self, other: &Self) -> bool { self.shape() == other.shape() && (0..self.len()).all(|k| self[k] == other[k]) }
    pub fn neg(&self) -> Self { self.map(|x| -x) }
    pub fn add(&self, other: &Self) -> Self { self.zip_map(other, |x, y| x + y) }
    pub fn sub(&self, other: &Self) -> Self { self.zip_map(other, |x, y| x - y) }
    pub fn mul<const N: usize>(&self, other: &Matrix<T, C, N>) -> Matrix<T, R, N> {
        assert_eq!(self.ncols(), other.nrows());
        let entry = |i, j| (0..self.ncols()).map(|k| self[(i, k)] * other[(k, j)]).sum::<T>();
        Matrix::<T, R, N>::of(self.nrows(), other.ncols(), entry)
    }
    pub fn mul(&self, factor: T) -> Self { self.map(|x| x * factor) }
    pub fn mul(factor: T, matrix: &Self) -> Self { matrix * factor }
    pub fn div(&self, divisor: T) -> Self { self.map(|x| x / divisor) }
    pub fn tr_mul<const N: usize>(&self, other: &Matrix<T, R, N>) -> Matrix<T, C, N> { self.transpose() * other }

    pub fn sum(&self) -> T { self.entries.iter().flatten().sum() }
    pub fn product(&self) -> T { self.iter().product() }
    pub fn mean(&self) -> T { if self.is_empty() { 0.0 } else { self.sum() / count(self.len()) } }
    pub fn variance(&self) -> T { self.add_scalar(-self.mean()).map(|x| x * x).mean() }
    pub fn row_sum(&self) -> Matrix<T, 1, C> { Matrix::<T, 1, C>::of(1, self.ncols(), |_, j| self.column(j).sum()) }
    pub fn row_mean(&self) -> Matrix<T, 1, C> { self.row_sum() / count::<T>(self.nrows().max(1)) }
    pub fn column_sum(&self) -> SVector<T, R> { self.transpose().row_sum().transpose() }
    pub fn max(&self) -> T { if self.is_empty() { 0.0 } else { self.fold(T::neg_infinity(), |a, x| a.max(x)) } }
    pub fn min(&self) -> T { if self.is_empty() { 0.0 } else { self.fold(T::infinity(), |a, x| a.min(x)) } }
    pub fn amax(&self) -> T { self.abs().max() }
    pub fn dot(&self, other: &Self) -> T { self.component_mul(other).sum() }
    pub fn norm_squared(&self) -> T { self.column_iter().map(|column| column.norm_squared()).sum() }
    pub fn norm(&self) -> T { self.norm_squared().sqrt() }
    pub fn magnitude_squared(&self) -> T { self.norm_squared() }
    pub fn magnitude(&self) -> T { self.norm() }
    pub fn metric_distance(&self, other: &Self) -> T { (self - other).norm() }
    pub fn normalize(&self) -> Self { self / self.norm() }
    pub fn normalize_mut(&mut self) -> T {
        let norm = self.norm();
        *self /= norm;
        norm
    }
    pub fn try_normalize(&self, least: T) -> Option<Self> { if self.norm() <= least { None } else { Some(self.normalize()) } }
    pub fn cap_magnitude(&self, most: T) -> Self { if self.norm() > most { self * (most / self.norm()) } else { self.clone() } }
}
