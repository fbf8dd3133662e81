//! The factorisations and solvers of `nalgebra`, in its order of operations.
//!
//! A factorisation only holds its matrix, so that each solve is one function of the data, with one
//! theorem. The theorems are those of Higham, *Accuracy and Stability of Numerical Algorithms*, 2nd
//! edition; `docs/theory/algebra.md` derives the constants from them.

struct LU<T, const N: usize> { matrix: Matrix<T, N, N>, is_complete: bool }
struct Cholesky<T, const N: usize> { matrix: Matrix<T, N, N> }
struct QR<T, const R: usize, const C: usize> { matrix: Matrix<T, R, C> }

// The companion has bodies of its own for these two, which say `true` where they can prove a result.
fn verified_solve<T, const N: usize, const C: usize>(a: &[[T; N]; N], x: &mut [[T; N]; C]) -> bool { false }
fn verified_positive<T, const N: usize>(a: &[[T; N]; N]) -> bool { false }

impl<T: Float, const N: usize> Matrix<T, N, N> {
    pub fn lu(self) -> LU<T, N> { LU { matrix: self, is_complete: false } }
    pub fn full_piv_lu(self) -> LU<T, N> { LU { matrix: self, is_complete: true } }
    pub fn cholesky(self) -> Option<Cholesky<T, N>> {
        if self.is_positive() { Some(Cholesky { matrix: self }) } else { None }
    }
    pub fn determinant(&self) -> T {
        if (1..=3).contains(&self.nrows()) { expansion(&self.entries) } else { self.clone().lu().determinant() }
    }
    /// Up to four rows it uses Cramer's rule, which meets no theorem.
    pub fn try_inverse(self) -> Option<Self> {
        if !(1..=4).contains(&self.nrows()) { return self.lu().try_inverse(); }
        let determinant = expansion(&self.entries);
        if determinant == 0.0 { None } else { Some(self.like(|i, j| cofactor(&self.entries, j, i) / determinant)) }
    }

    /// Theorem 8.5.
    #[assume(forward = (self.nrows() + 1) * b.ncols())]
    pub fn solve_lower_triangular<const C: usize>(&self, b: &Matrix<T, N, C>) -> Option<Matrix<T, N, C>> {
        let mut x = self.right_side(b);
        if verified_solve::<T, N, C>(&self.lower_triangle().entries, &mut x.entries) { return Some(x); }
        if self.has_zero_pivot() { None } else { Some(self.substitute_down(x)) }
    }
    /// Theorem 8.5.
    #[assume(forward = (self.nrows() + 1) * b.ncols())]
    pub fn solve_upper_triangular<const C: usize>(&self, b: &Matrix<T, N, C>) -> Option<Matrix<T, N, C>> {
        let mut x = self.right_side(b);
        if verified_solve::<T, N, C>(&self.upper_triangle().entries, &mut x.entries) { return Some(x); }
        self.substitute_up(x)
    }
    /// Theorem 9.4, if the factors have ‖|L||U|‖ ≤ n²‖A‖.
    #[assume(forward = (3 * self.nrows() + 2) * self.nrows() * self.nrows() * b.ncols())]
    fn solve_by_lu<const C: usize>(&self, b: &Matrix<T, N, C>, is_complete: bool) -> Option<Matrix<T, N, C>> {
        let mut x = self.right_side(b);
        if verified_solve::<T, N, C>(&self.entries, &mut x.entries) { return Some(x); }
        let (upper, order, _) = self.eliminate(&mut x, is_complete);
        let solution = upper.substitute_up(x.clone())?;
        for j in 0..x.ncols() {
            for i in 0..x.nrows() { x[(order[i], j)] = solution[(i, j)]; }
        }
        Some(x)
    }
    /// Theorem 10.4.
    #[assume(forward = (6 * self.nrows() + 4) * self.nrows() * b.ncols())]
    fn solve_by_cholesky<const C: usize>(&self, b: &Matrix<T, N, C>) -> Matrix<T, N, C> {
        let mut x = self.right_side(b);
        if verified_solve::<T, N, C>(&self.mirrored().entries, &mut x.entries) { return x; }
        let (lower, n) = (self.root().0, self.nrows());
        x = lower.substitute_down(x);
        for j in 0..x.ncols() {
            for i in (0..n).rev() {
                x[(i, j)] = (x[(i, j)] - (i + 1..n).map(|k| lower[(k, i)] * x[(k, j)]).sum::<T>()) / lower[(i, i)];
            }
        }
        x
    }
    /// Theorem 19.5, if its small constant is at most 16.
    #[assume(forward = 16 * self.nrows() * self.nrows() * b.ncols())]
    fn solve_by_qr<const C: usize>(&self, b: &Matrix<T, N, C>) -> Option<Matrix<T, N, C>> {
        let mut x = self.right_side(b);
        if verified_solve::<T, N, C>(&self.entries, &mut x.entries) { return Some(x); }
        let qr = self.clone().qr();
        qr.q_tr_mul(&mut x);
        qr.r().substitute_up(x)
    }

    fn right_side<const C: usize>(&self, b: &Matrix<T, N, C>) -> Matrix<T, N, C> {
        assert!(self.is_square() && self.nrows() == b.nrows());
        b.clone()
    }
    fn identity_like(&self) -> Self { Self::eye(self.nrows(), self.ncols()) }
    fn mirrored(&self) -> Self { self.like(|i, j| self[(i.max(j), i.min(j))]) }
    fn has_zero_pivot(&self) -> bool { (0..self.nrows()).any(|i| self[(i, i)] == 0.0) }
    fn is_positive(&self) -> bool {
        assert!(self.is_square());
        verified_positive::<T, N>(&self.mirrored().entries) || self.root().1
    }
    fn substitute_down<const C: usize>(&self, mut x: Matrix<T, N, C>) -> Matrix<T, N, C> {
        for j in 0..x.ncols() {
            for k in 0..self.nrows() {
                x[(k, j)] /= self[(k, k)];
                for i in k + 1..self.nrows() { x[(i, j)] -= x[(k, j)] * self[(i, k)]; }
            }
        }
        x
    }
    fn substitute_up<const C: usize>(&self, mut x: Matrix<T, N, C>) -> Option<Matrix<T, N, C>> {
        if self.has_zero_pivot() { return None; }
        for j in 0..x.ncols() {
            for k in (0..self.nrows()).rev() {
                x[(k, j)] /= self[(k, k)];
                for i in 0..k { x[(i, j)] -= x[(k, j)] * self[(i, k)]; }
            }
        }
        Some(x)
    }
    /// Gaussian elimination, on the rows of `b` too. Gives U, the order of its columns, and the sign
    /// of the exchanges.
    fn eliminate<const C: usize>(&self, b: &mut Matrix<T, N, C>, is_complete: bool) -> (Self, [usize; N], T) {
        let (mut a, n, mut sign) = (self.clone(), self.nrows(), 1.0);
        let mut order = tabulate::<N>(n, |j| j);
        for k in 0..n {
            let (mut row, mut column, mut largest) = (k, k, a[(k, k)].abs());
            for j in k..if is_complete { n } else { k + 1 } {
                for i in k + (j == k) as usize..n {
                    if a[(i, j)].abs() > largest { (row, column, largest) = (i, j, a[(i, j)].abs()); }
                }
            }
            for other in k + 1..n {
                if column == other {
                    a.entries.swap(k, other);
                    order.swap(k, other);
                    sign = -sign;
                }
                if row == other {
                    for j in 0..n { a.entries[j].swap(k, other); }
                    for j in 0..b.ncols() { b.entries[j].swap(k, other); }
                    sign = -sign;
                }
            }
            for i in k + 1..n {
                let factor = if largest == 0.0 { 0.0 } else { a[(i, k)] * (1.0 / a[(k, k)]) };
                for j in k + 1..n { a[(i, j)] -= a[(k, j)] * factor; }
                for j in 0..b.ncols() { b[(i, j)] -= b[(k, j)] * factor; }
            }
        }
        (a, order, sign)
    }
    /// The Cholesky factor, and whether there is one.
    fn root(&self) -> (Self, bool) {
        let (mut lower, n, mut exists) = (self.lower_triangle(), self.nrows(), true);
        for j in 0..n {
            for k in 0..j {
                for i in j..n { lower[(i, j)] -= lower[(j, k)] * lower[(i, k)]; }
            }
            exists = exists && lower[(j, j)] > 0.0;
            lower[(j, j)] = lower[(j, j)].sqrt();
            for i in j + 1..n { lower[(i, j)] /= lower[(j, j)]; }
        }
        (lower, exists)
    }
}

impl<T: Float, const N: usize> LU<T, N> {
    pub fn solve<const C: usize>(&self, b: &Matrix<T, N, C>) -> Option<Matrix<T, N, C>> {
        self.matrix.solve_by_lu(b, self.is_complete)
    }
    pub fn try_inverse(&self) -> Option<Matrix<T, N, N>> { self.solve(&self.matrix.identity_like()) }
    pub fn determinant(&self) -> T {
        let mut nothing = Matrix::<T, N, 0>::of(self.matrix.nrows(), 0, |_, _| 0.0);
        let (upper, _, sign) = self.matrix.eliminate(&mut nothing, self.is_complete);
        upper.diagonal().product() * sign
    }
}

impl<T: Float, const N: usize> Cholesky<T, N> {
    pub fn l(&self) -> Matrix<T, N, N> { self.matrix.root().0 }
    pub fn unpack(self) -> Matrix<T, N, N> { self.l() }
    pub fn solve<const C: usize>(&self, b: &Matrix<T, N, C>) -> Matrix<T, N, C> { self.matrix.solve_by_cholesky(b) }
    pub fn inverse(&self) -> Matrix<T, N, N> { self.solve(&self.matrix.identity_like()) }
    pub fn determinant(&self) -> T { self.l().diagonal().product().powi(2) }
}

impl<T: Float, const R: usize, const C: usize> Matrix<T, R, C> {
    #[tall] pub fn qr(self) -> QR<T, R, C> { QR { matrix: self } }

    /// Reflects the rows from `k` on of column `j`, and multiplies them by `sign`.
    fn reflect(&mut self, j: usize, k: usize, axis: &[T], sign: T) {
        let factor = (k..self.nrows()).map(|i| axis[i] * self[(i, j)]).sum::<T>() * (-2.0 * sign);
        for i in k..self.nrows() { self[(i, j)] = factor * axis[i] + sign * self[(i, j)]; }
    }
}

impl<T: Float, const N: usize> QR<T, N, N> {
    pub fn solve<const C: usize>(&self, b: &Matrix<T, N, C>) -> Option<Matrix<T, N, C>> { self.matrix.solve_by_qr(b) }
    pub fn try_inverse(&self) -> Option<Matrix<T, N, N>> { self.solve(&self.matrix.identity_like()) }
}

/// A matrix of static size must have at least as many rows as columns.
impl<T: Float, const R: usize, const C: usize> QR<T, R, C> {
    /// Householder's method. Gives the axes below R, and the diagonal of R with the reflections' signs.
    fn reflections(&self) -> (Matrix<T, R, C>, Vec<T>) {
        let (mut a, m, mut diagonal) = (self.matrix.clone(), self.matrix.nrows(), Vec::new());
        for k in 0..m.min(a.ncols()) {
            let square = (k..m).map(|i| a[(i, k)] * a[(i, k)]).sum::<T>();
            let signed = if a[(k, k)] >= 0.0 { square.sqrt() } else { -square.sqrt() };
            let length = ((square + a[(k, k)].abs() * square.sqrt()) * 2.0).sqrt();
            diagonal.push(if square == 0.0 { 0.0 } else { -signed });
            if square != 0.0 {
                a[(k, k)] += signed;
                for i in k..m { a[(i, k)] /= length; }
                let length = (k..m).map(|i| a[(i, k)] * a[(i, k)]).sum::<T>().sqrt();
                for i in k..m { a[(i, k)] /= length; }
                let axis = a.entries[k].clone();
                for j in k + 1..a.ncols() { a.reflect(j, k, &axis, -signed.signum()); }
            }
        }
        (a, diagonal)
    }
    pub fn r(&self) -> Matrix<T, C, C> {
        let (a, diagonal) = self.reflections();
        let entry = |i, j| if i < j { a[(i, j)] } else if i == j { diagonal[i].abs() } else { 0.0 };
        Matrix::<T, C, C>::of(diagonal.len(), a.ncols(), entry)
    }
    pub fn q(&self) -> Matrix<T, R, C> {
        let (a, diagonal) = self.reflections();
        let mut q = Matrix::<T, R, C>::eye(a.nrows(), diagonal.len());
        for k in (0..diagonal.len()).rev() {
            for j in k..diagonal.len() { q.reflect(j, k, &a.entries[k], diagonal[k].signum()); }
        }
        q
    }
    pub fn unpack(self) -> (Matrix<T, R, C>, Matrix<T, C, C>) { (self.q(), self.r()) }
    pub fn q_tr_mul<const N: usize>(&self, b: &mut Matrix<T, R, N>) {
        let (a, diagonal) = self.reflections();
        for k in 0..diagonal.len() {
            for j in 0..b.ncols() { b.reflect(j, k, &a.entries[k], diagonal[k].signum()); }
        }
    }
}
