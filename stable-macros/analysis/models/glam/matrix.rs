//! The matrices of `glam`.

struct Matrix<T, const N: usize, const A: bool> { axes: [Vector<T, N, A>; N] }
type M3<T> = Matrix<T, 3, false>;
pub type Mat2 = Matrix<f32, 2, false>;
pub type Mat3 = M3<f32>;
pub type Mat3A = Matrix<f32, 3, true>;
pub type Mat4 = Matrix<f32, 4, false>;
pub type DMat2 = Matrix<f64, 2, false>;
pub type DMat3 = M3<f64>;
pub type DMat4 = Matrix<f64, 4, false>;

impl<T: Float, const N: usize, const A: bool> Matrix<T, N, A> {
    /// From the entry at each row and column.
    fn of(entry: impl Fn(usize, usize) -> T) -> Self {
        Self { axes: std::array::from_fn(|j| Vector::<T, N, A>::of(|i| entry(i, j))) }
    }
    fn at(&self, i: usize, j: usize) -> &T { &self.axes[j].lanes[i] }
    /// The turn from axis `a` toward axis `b`.
    fn turn(a: usize, b: usize, angle: T) -> Self {
        let mut matrix = Self::IDENTITY;
        (matrix.axes[a][a], matrix.axes[a][b]) = (angle.cos(), angle.sin());
        (matrix.axes[b][a], matrix.axes[b][b]) = (-angle.sin(), angle.cos());
        matrix
    }
    /// The top left corner of `other`, padded with the identity.
    fn corner<const M: usize, const B: bool>(other: Matrix<T, M, B>) -> Self {
        Self::of(|i, j| if i < M && j < M { other.axes[j][i] } else if i == j { 1.0 } else { 0.0 })
    }
    /// The sum of the first columns, each times its weight.
    fn combine<const M: usize, const B: bool>(self, weights: Vector<T, M, B>) -> Vector<T, N, A> {
        Vector::<T, N, A>::of(|i| (0..M).map(|j| *self.at(i, j) * weights[j]).sum())
    }

    pub fn field_x_axis(&self) -> &Vector<T, N, A> { &self.axes[0] }
    pub fn field_y_axis(&self) -> &Vector<T, N, A> { &self.axes[1] }
    pub fn field_z_axis(&self) -> &Vector<T, N, A> { &self.axes[2] }
    pub fn field_w_axis(&self) -> &Vector<T, N, A> { &self.axes[3] }
    pub fn col(self, j: usize) -> Vector<T, N, A> { self.axes[j] }
    pub fn row(self, i: usize) -> Vector<T, N, A> { self.transpose().axes[i] }

    pub fn ZERO() -> Self { Self::of(|_, _| 0.0) }
    pub fn IDENTITY() -> Self { Self::of(|i, j| if i == j { 1.0 } else { 0.0 }) }
    pub fn default() -> Self { Self::IDENTITY }
    pub fn from_diagonal(v: Vector<T, N, false>) -> Self { Self::of(|i, j| if i == j { v[i] } else { 0.0 }) }
    pub fn from_cols_array(entries: &[T]) -> Self { Self::of(|i, j| entries[j * N + i]) }
    pub fn from_cols_array_2d(columns: &[[T; N]; N]) -> Self { Self::of(|i, j| columns[j][i]) }
    pub fn to_cols_array_2d(self) -> [[T; N]; N] { self.axes.map(|axis| axis.lanes) }
    pub fn from_mat3(other: M3<T>) -> Self { Self::corner(other) }
    pub fn from_mat4(other: Matrix<T, 4, false>) -> Self { Self::corner(other) }
    pub fn from_angle(angle: T) -> Self { Self::turn(0, 1, angle) }
    pub fn from_rotation_x(angle: T) -> Self { Self::turn(1, 2, angle) }
    pub fn from_rotation_y(angle: T) -> Self { Self::turn(2, 0, angle) }
    pub fn from_rotation_z(angle: T) -> Self { Self::turn(0, 1, angle) }
    pub fn from_scale<const M: usize>(v: Vector<T, M, false>) -> Self {
        Self::corner(Matrix::<T, M, false>::from_diagonal(v))
    }
    pub fn from_translation<const M: usize>(v: Vector<T, M, false>) -> Self {
        Self::of(|i, j| if i == j { 1.0 } else if j == M { v[i] } else { 0.0 })
    }
    pub fn from_quat(q: Quaternion<T>) -> Self {
        let (v, twice) = (q.xyz(), q.xyz() * 2.0);
        let square = |i: usize| v[i % 3] * twice[i % 3];
        Self::corner(M3::<T>::of(|i, j| match (3 + i - j) % 3 {
            0 => 1.0 - (square(i + 1) + square(i + 2)),
            1 => v[i] * twice[j] + q.w * twice[3 - i - j],
            _ => v[i] * twice[j] - q.w * twice[3 - i - j],
        }))
    }
    pub fn from_axis_angle(axis: V3<T>, angle: T) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self::corner(M3::<T>::of(|i, j| axis[i] * axis[j] * (1.0 - cos) + match (3 + i - j) % 3 {
            0 => cos,
            1 => axis[3 - i - j] * sin,
            _ => -(axis[3 - i - j] * sin),
        }))
    }

    pub fn transpose(self) -> Self { Self::of(|i, j| *self.at(j, i)) }
    pub fn determinant(self) -> T { expansion(&self.to_cols_array_2d()) }
    pub fn inverse(self) -> Self {
        let columns = self.to_cols_array_2d();
        Self::of(|i, j| cofactor(&columns, j, i)) * self.determinant().recip()
    }

    pub fn neg(self) -> Self { Self::of(|i, j| -*self.at(i, j)) }
    pub fn add(self, other: Self) -> Self { Self::of(|i, j| *self.at(i, j) + *other.at(i, j)) }
    pub fn sub(self, other: Self) -> Self { Self::of(|i, j| *self.at(i, j) - *other.at(i, j)) }
    pub fn mul(self, other: Self) -> Self { Self { axes: other.axes.map(|axis| self.combine(axis)) } }
    pub fn mul<const B: bool>(self, v: Vector<T, N, B>) -> Vector<T, N, B> { Vector { lanes: self.combine(v).lanes } }
    pub fn mul(self, factor: T) -> Self { Self::of(|i, j| *self.at(i, j) * factor) }
    pub fn mul(factor: T, matrix: Self) -> Self { matrix * factor }
    pub fn div(self, divisor: T) -> Self { Self::of(|i, j| *self.at(i, j) / divisor) }
    pub fn mul_scalar(self, factor: T) -> Self { self * factor }
    pub fn mul_mat2(self, other: Self) -> Self { self * other }
    pub fn mul_mat3(self, other: Self) -> Self { self * other }
    pub fn mul_mat4(self, other: Self) -> Self { self * other }
    pub fn mul_vec2(self, v: Vector<T, N, false>) -> Vector<T, N, false> { self * v }
    pub fn mul_vec3(self, v: Vector<T, N, false>) -> Vector<T, N, false> { self * v }
    pub fn mul_vec4(self, v: Vector<T, N, false>) -> Vector<T, N, false> { self * v }
}

impl<T: Float> Matrix<T, 2, false> {
    pub fn from_cols(x: V2<T>, y: V2<T>) -> Self { Self { axes: [x, y] } }
}

impl<T: Float, const A: bool> Matrix<T, 3, A> {
    pub fn from_cols(x: Vector<T, 3, A>, y: Vector<T, 3, A>, z: Vector<T, 3, A>) -> Self { Self { axes: [x, y, z] } }
    pub fn transform_vector2(self, v: V2<T>) -> V2<T> { self.combine(v).xy() }
    pub fn transform_point2(self, p: V2<T>) -> V2<T> { self.combine(p).xy() + self.z_axis.xy() }
}

impl<T: Float> Matrix<T, 4, false> {
    pub fn from_cols(x: V4<T>, y: V4<T>, z: V4<T>, w: V4<T>) -> Self { Self { axes: [x, y, z, w] } }
    pub fn transform_vector3(self, v: V3<T>) -> V3<T> { self.combine(v).xyz() }
    pub fn transform_point3(self, p: V3<T>) -> V3<T> { self.combine(p).xyz() + self.w_axis.xyz() }
    pub fn project_point3(self, p: V3<T>) -> V3<T> {
        let image = self.combine(p) + self.w_axis;
        image.xyz() / image.w
    }
    pub fn from_rotation_translation(rotation: Quaternion<T>, shift: V3<T>) -> Self {
        let mut matrix = Self::from_quat(rotation);
        matrix.w_axis = shift.extend(1.0);
        matrix
    }
    pub fn from_scale_rotation_translation(scale: V3<T>, rotation: Quaternion<T>, shift: V3<T>) -> Self {
        let rigid = Self::from_rotation_translation(rotation, shift);
        Self::of(|i, j| if j < 3 { rigid.axes[j][i] * scale[j] } else { rigid.axes[j][i] })
    }
    pub fn look_at_rh(eye: V3<T>, target: V3<T>, up: V3<T>) -> Self {
        let ahead = (target - eye).normalize();
        let side = ahead.cross(up).normalize();
        let row = |axis: V3<T>| axis.extend(-eye.dot(axis));
        Self::from_cols(row(side), row(side.cross(ahead)), row(-ahead), V4::W).transpose()
    }
    pub fn perspective_rh(field: T, aspect: T, near: T, far: T) -> Self {
        let (height, depth) = ((0.5 * field).cos() / (0.5 * field).sin(), far / (near - far));
        let mut matrix = Self::from_diagonal(V4::new(height / aspect, height, depth, 0.0));
        (matrix.z_axis.w, matrix.w_axis.z) = (-1.0, depth * near);
        matrix
    }
}
