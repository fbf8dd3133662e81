//! The points, rotations and isometries of `nalgebra`.

pub struct Point<T, const N: usize> { pub coords: SVector<T, N> }
pub type Point2<T> = Point<T, 2>;
pub type Point3<T> = Point<T, 3>;
pub struct Unit<V> { value: V }
pub type UnitVector2<T> = Unit<Vector2<T>>;
pub type UnitVector3<T> = Unit<Vector3<T>>;
pub struct Quaternion<T> { pub coords: Vector4<T> }
pub type UnitQuaternion<T> = Unit<Quaternion<T>>;
pub struct Rotation<T, const N: usize> { square: Matrix<T, N, N> }
pub type Rotation2<T> = Rotation<T, 2>;
pub type Rotation3<T> = Rotation<T, 3>;
pub struct Translation<T, const N: usize> { pub vector: SVector<T, N> }
pub type Translation3<T> = Translation<T, 3>;
pub struct Isometry3<T> { pub rotation: UnitQuaternion<T>, pub translation: Translation3<T> }

pub fn distance<T: Float, const N: usize>(a: &Point<T, N>, b: &Point<T, N>) -> T { (b - a).norm() }
pub fn distance_squared<T: Float, const N: usize>(a: &Point<T, N>, b: &Point<T, N>) -> T { (b - a).norm_squared() }
pub fn center<T: Float, const N: usize>(a: &Point<T, N>, b: &Point<T, N>) -> Point<T, N> { (a + b.coords) * 0.5 }

impl<T: Float> Point<T, 2> {
    pub fn new(x: T, y: T) -> Self { Self::from([x, y]) }
}

impl<T: Float> Point<T, 3> {
    pub fn new(x: T, y: T, z: T) -> Self { Self::from([x, y, z]) }
    pub fn to_homogeneous(&self) -> Vector4<T> { self.coords.push(1.0) }
}

impl<T: Float, const N: usize> Point<T, N> {
    pub fn index(&self, i: usize) -> &T { &self.coords[i] }
    pub fn field_x(&self) -> &T { &self.coords[0] }
    pub fn field_y(&self) -> &T { &self.coords[1] }
    pub fn field_z(&self) -> &T { &self.coords[2] }
    pub fn origin() -> Self { Self { coords: SVector::<T, N>::zeros() } }
    pub fn from(coords: SVector<T, N>) -> Self { Self { coords } }
    pub fn from(values: [T; N]) -> Self { Self { coords: SVector::<T, N>::from(values) } }
    pub fn lerp(&self, end: &Self, t: T) -> Self { Self { coords: self.coords.lerp(&end.coords, t) } }

    pub fn eq(&self, other: &Self) -> bool { self.coords == other.coords }
    pub fn neg(&self) -> Self { Self { coords: -self.coords } }
    pub fn add(&self, v: &SVector<T, N>) -> Self { Self { coords: self.coords + v } }
    pub fn sub(&self, other: &Self) -> SVector<T, N> { self.coords - other.coords }
    pub fn sub(&self, v: &SVector<T, N>) -> Self { Self { coords: self.coords - v } }
    pub fn mul(&self, factor: T) -> Self { Self { coords: self.coords * factor } }
    pub fn mul(factor: T, point: &Self) -> Self { point * factor }
    pub fn mul(matrix: &Matrix<T, N, N>, point: &Self) -> Self { Self { coords: matrix * point.coords } }
    pub fn div(&self, divisor: T) -> Self { Self { coords: self.coords / divisor } }
}

impl<T: Float> Quaternion<T> {
    pub fn field_i(&self) -> &T { &self.coords[0] }
    pub fn field_j(&self) -> &T { &self.coords[1] }
    pub fn field_k(&self) -> &T { &self.coords[2] }
    pub fn field_w(&self) -> &T { &self.coords[3] }
    pub fn new(w: T, i: T, j: T, k: T) -> Self { Self { coords: Vector4::new(i, j, k, w) } }
    pub fn identity() -> Self { Self::new(1.0, 0.0, 0.0, 0.0) }
    pub fn from_parts(w: T, v: Vector3<T>) -> Self { Self { coords: v.push(w) } }
    pub fn from_imag(v: Vector3<T>) -> Self { Self::from_parts(0.0, v) }
    pub fn scalar(&self) -> T { self.w }
    pub fn imag(&self) -> Vector3<T> { self.coords.xyz() }
    pub fn vector(&self) -> Vector3<T> { self.imag() }
    pub fn conjugate(&self) -> Self { Self::from_parts(self.w, -self.imag()) }
    pub fn dot(&self, other: &Self) -> T { self.coords.dot(&other.coords) }
    pub fn norm(&self) -> T { self.coords.norm() }
    pub fn norm_squared(&self) -> T { self.coords.norm_squared() }
    pub fn normalize(&self) -> Self { self / self.norm() }

    pub fn neg(&self) -> Self { Self { coords: -self.coords } }
    pub fn add(&self, other: &Self) -> Self { Self { coords: self.coords + other.coords } }
    pub fn sub(&self, other: &Self) -> Self { Self { coords: self.coords - other.coords } }
    pub fn mul(&self, q: &Self) -> Self {
        Self::new(
            self.w * q.w - self.i * q.i - self.j * q.j - self.k * q.k,
            self.w * q.i + self.i * q.w + self.j * q.k - self.k * q.j,
            self.w * q.j - self.i * q.k + self.j * q.w + self.k * q.i,
            self.w * q.k + self.i * q.j - self.j * q.i + self.k * q.w,
        )
    }
    pub fn mul(&self, factor: T) -> Self { Self { coords: self.coords * factor } }
    pub fn mul(factor: T, q: &Self) -> Self { q * factor }
    pub fn div(&self, divisor: T) -> Self { Self { coords: self.coords / divisor } }
}

impl<T: Float> Unit<Quaternion<T>> {
    pub fn quaternion(&self) -> &Quaternion<T> { &self.value }
    pub fn identity() -> Self { Self { value: Quaternion::identity() } }
    pub fn from_quaternion(q: Quaternion<T>) -> Self { Self { value: q.normalize() } }
    pub fn from_axis_angle(axis: &UnitVector3<T>, angle: T) -> Self {
        Self { value: Quaternion::from_parts((angle / 2.0).cos(), axis.value * (angle / 2.0).sin()) }
    }
    pub fn new(turn: Vector3<T>) -> Self { Self::from_scaled_axis(turn) }
    pub fn from_scaled_axis(turn: Vector3<T>) -> Self {
        let half = turn / 2.0;
        if half.norm_squared() <= T::epsilon() * T::epsilon() { return Self::identity(); }
        let angle = half.norm();
        Self { value: Quaternion::from_parts(angle.cos(), half * (angle.sin() / angle)) }
    }
    pub fn from_euler_angles(roll: T, pitch: T, yaw: T) -> Self {
        let [(sr, cr), (sp, cp), (sy, cy)] = [roll, pitch, yaw].map(|angle| (angle * 0.5).sin_cos());
        let value = Quaternion::new(
            cr * cp * cy + sr * sp * sy,
            sr * cp * cy - cr * sp * sy,
            cr * sp * cy + sr * cp * sy,
            cr * cp * sy - sr * sp * cy,
        );
        Self { value }
    }
    pub fn conjugate(&self) -> Self { Self { value: self.value.conjugate() } }
    pub fn inverse(&self) -> Self { self.conjugate() }
    pub fn angle(&self) -> T { self.value.imag().norm().atan2(self.value.w.abs()) * 2.0 }
    pub fn angle_to(&self, other: &Self) -> T { self.rotation_to(other).angle() }
    pub fn rotation_to(&self, other: &Self) -> Self { other * self.inverse() }
    pub fn axis(&self) -> Option<UnitVector3<T>> {
        Unit::try_new(if self.value.w >= 0.0 { self.value.imag() } else { -self.value.imag() }, 0.0)
    }
    pub fn scaled_axis(&self) -> Vector3<T> {
        match self.axis() { Some(axis) => axis.value * self.angle(), None => Vector3::zeros() }
    }
    pub fn nlerp(&self, end: &Self, t: T) -> Self { Self::from_quaternion(self.value * (1.0 - t) + end.value * t) }
    pub fn to_rotation_matrix(&self) -> Rotation3<T> {
        let [i, j, k, w] = self.value.coords.entries[0];
        let square = Matrix3::new(
            w * w + i * i - j * j - k * k, (i * j - w * k) * 2.0, (w * j + i * k) * 2.0,
            (w * k + i * j) * 2.0, w * w - i * i + j * j - k * k, (j * k - w * i) * 2.0,
            (i * k - w * j) * 2.0, (w * i + j * k) * 2.0, w * w - i * i - j * j + k * k,
        );
        Rotation { square }
    }
    pub fn transform_vector(&self, v: &Vector3<T>) -> Vector3<T> { self * v }
    pub fn transform_point(&self, p: &Point3<T>) -> Point3<T> { self * p }
    pub fn inverse_transform_vector(&self, v: &Vector3<T>) -> Vector3<T> { self.inverse() * v }

    pub fn mul(&self, other: &Self) -> Self { Self { value: self.value * other.value } }
    pub fn mul(&self, v: &Vector3<T>) -> Vector3<T> {
        let twice = self.value.imag().cross(v) * 2.0;
        twice * self.value.w + self.value.imag().cross(&twice) + v
    }
    pub fn mul(&self, p: &Point3<T>) -> Point3<T> { Point { coords: self * p.coords } }
    pub fn mul(&self, v: &UnitVector3<T>) -> UnitVector3<T> { Unit { value: self * v.value } }
}

impl<T: Float, const N: usize> Unit<SVector<T, N>> {
    pub fn neg(&self) -> Self { Self { value: -self.value } }
    pub fn try_new(v: SVector<T, N>, least: T) -> Option<Self> {
        if v.norm_squared() > least * least { Some(Self::new_normalize(v)) } else { None }
    }
}

impl<V> Unit<V> {
    pub fn deref(&self) -> &V { &self.value }
    pub fn as_ref(&self) -> &V { &self.value }
    pub fn into_inner(self) -> V { self.value }
    pub fn new_unchecked(value: V) -> Self { Self { value } }
    pub fn new_normalize(value: V) -> Self { Self { value: value.normalize() } }
}

impl<T: Float> Rotation<T, 2> {
    pub fn new(angle: T) -> Self { Self { square: Matrix2::new(angle.cos(), -angle.sin(), angle.sin(), angle.cos()) } }
    pub fn angle(&self) -> T { self.square.m21.atan2(self.square.m11) }
}

impl<T: Float> Rotation<T, 3> {
    pub fn new(turn: Vector3<T>) -> Self { Self::from_scaled_axis(turn) }
    pub fn from_scaled_axis(turn: Vector3<T>) -> Self {
        if turn.norm() == 0.0 { Self::identity() } else { Self::from_axis_angle(&Unit::new_normalize(turn), turn.norm()) }
    }
    pub fn from_axis_angle(axis: &UnitVector3<T>, angle: T) -> Self {
        if angle == 0.0 { return Self::identity(); }
        let (v, (sin, cos)) = (axis.value, angle.sin_cos());
        let square = Matrix3::<T>::from_fn(|i, j| match (3 + i - j) % 3 {
            0 => v[i] * v[i] + (1.0 - v[i] * v[i]) * cos,
            1 => v[i] * v[j] * (1.0 - cos) + v[3 - i - j] * sin,
            _ => v[i] * v[j] * (1.0 - cos) - v[3 - i - j] * sin,
        });
        Self { square }
    }
    pub fn from_euler_angles(roll: T, pitch: T, yaw: T) -> Self {
        let [(sr, cr), (sp, cp), (sy, cy)] = [roll, pitch, yaw].map(|angle| angle.sin_cos());
        let square = Matrix3::new(
            cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr,
            sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr,
            -sp, cp * sr, cp * cr,
        );
        Self { square }
    }
    pub fn angle(&self) -> T { ((self.square.trace() - 1.0) / 2.0).acos() }
}

impl<T: Float, const N: usize> Rotation<T, N> {
    pub fn index(&self, at: (usize, usize)) -> &T { &self.square[at] }
    pub fn matrix(&self) -> &Matrix<T, N, N> { &self.square }
    pub fn into_inner(self) -> Matrix<T, N, N> { self.square }
    pub fn identity() -> Self { Self { square: Matrix::<T, N, N>::identity() } }
    pub fn from_matrix_unchecked(square: Matrix<T, N, N>) -> Self { Self { square } }
    pub fn transpose(&self) -> Self { Self { square: self.square.transpose() } }
    pub fn inverse(&self) -> Self { self.transpose() }
    pub fn transform_vector(&self, v: &SVector<T, N>) -> SVector<T, N> { self * v }
    pub fn transform_point(&self, p: &Point<T, N>) -> Point<T, N> { self * p }

    pub fn mul(&self, other: &Self) -> Self { Self { square: self.square * other.square } }
    pub fn mul(&self, p: &Point<T, N>) -> Point<T, N> { self.square * p }
    pub fn mul<const C: usize>(&self, other: &Matrix<T, N, C>) -> Matrix<T, N, C> { self.square * other }
    pub fn mul<const R: usize>(other: &Matrix<T, R, N>, rotation: &Self) -> Matrix<T, R, N> { other * rotation.square }
}

impl<T: Float> Translation<T, 3> {
    pub fn new(x: T, y: T, z: T) -> Self { Self { vector: Vector3::new(x, y, z) } }
    pub fn from(vector: Vector3<T>) -> Self { Self { vector } }
    pub fn field_x(&self) -> &T { &self.vector[0] }
    pub fn field_y(&self) -> &T { &self.vector[1] }
    pub fn field_z(&self) -> &T { &self.vector[2] }
}

impl<T: Float> Isometry3<T> {
    pub fn from_parts(translation: Translation3<T>, rotation: UnitQuaternion<T>) -> Self { Self { rotation, translation } }
    pub fn new(vector: Vector3<T>, turn: Vector3<T>) -> Self {
        Self::from_parts(Translation { vector }, UnitQuaternion::from_scaled_axis(turn))
    }
    pub fn inverse(&self) -> Self {
        let rotation = self.rotation.inverse();
        Self::from_parts(Translation { vector: rotation * -self.translation.vector }, rotation)
    }
    pub fn transform_vector(&self, v: &Vector3<T>) -> Vector3<T> { self * v }
    pub fn transform_point(&self, p: &Point3<T>) -> Point3<T> { self * p }

    pub fn mul(&self, v: &Vector3<T>) -> Vector3<T> { self.rotation * v }
    pub fn mul(&self, p: &Point3<T>) -> Point3<T> { self.rotation * p + self.translation.vector }
    pub fn mul(&self, other: &Self) -> Self {
        let vector = self.translation.vector + self * other.translation.vector;
        Self::from_parts(Translation { vector }, self.rotation * other.rotation)
    }
}
