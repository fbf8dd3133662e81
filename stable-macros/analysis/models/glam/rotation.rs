//! The quaternions of `glam`.

struct Quaternion<T> { pub x: T, pub y: T, pub z: T, pub w: T }
pub type Quat = Quaternion<f32>;
pub type DQuat = Quaternion<f64>;

impl<T: Float> Quaternion<T> {
    fn lanes(self) -> V4<T> { V4::new(self.x, self.y, self.z, self.w) }

    pub fn IDENTITY() -> Self { Self::from_xyzw(0.0, 0.0, 0.0, 1.0) }
    pub fn default() -> Self { Self::IDENTITY }
    pub fn from_xyzw(x: T, y: T, z: T, w: T) -> Self { Self { x, y, z, w } }
    pub fn from_vec4(v: V4<T>) -> Self { Self::from_array(v.lanes) }
    pub fn from_array([x, y, z, w]: [T; 4]) -> Self { Self { x, y, z, w } }
    pub fn to_array(self) -> [T; 4] { self.lanes().lanes }
    pub fn xyz(self) -> V3<T> { V3::new(self.x, self.y, self.z) }
    pub fn from_axis_angle(axis: V3<T>, angle: T) -> Self {
        Self::from_vec4((axis * (angle * 0.5).sin()).extend((angle * 0.5).cos()))
    }
    pub fn from_scaled_axis(turn: V3<T>) -> Self {
        let angle = turn.length();
        if angle == 0.0 { Self::IDENTITY } else { Self::from_axis_angle(turn / angle, angle) }
    }
    pub fn from_rotation_x(angle: T) -> Self { Self::from_xyzw((angle * 0.5).sin(), 0.0, 0.0, (angle * 0.5).cos()) }
    pub fn from_rotation_y(angle: T) -> Self { Self::from_xyzw(0.0, (angle * 0.5).sin(), 0.0, (angle * 0.5).cos()) }
    pub fn from_rotation_z(angle: T) -> Self { Self::from_xyzw(0.0, 0.0, (angle * 0.5).sin(), (angle * 0.5).cos()) }
    pub fn to_axis_angle(self) -> (V3<T>, T) {
        let sine = self.xyz().length();
        if sine >= 1e-8 { (self.xyz() / sine, 2.0 * sine.atan2(self.w)) } else { (V3::X, 0.0) }
    }
    pub fn to_scaled_axis(self) -> V3<T> { self.to_axis_angle().0 * self.to_axis_angle().1 }

    pub fn eq(self, other: Self) -> bool { self.lanes() == other.lanes() }
    pub fn is_finite(self) -> bool { self.lanes().is_finite() }
    pub fn is_normalized(self) -> bool { self.lanes().is_normalized() }
    pub fn conjugate(self) -> Self { Self::from_xyzw(-self.x, -self.y, -self.z, self.w) }
    pub fn inverse(self) -> Self { self.conjugate() }
    pub fn dot(self, other: Self) -> T { self.lanes().dot(other.lanes()) }
    pub fn length(self) -> T { self.lanes().length() }
    pub fn length_squared(self) -> T { self.lanes().length_squared() }
    pub fn normalize(self) -> Self { Self::from_vec4(self.lanes().normalize()) }
    pub fn angle_between(self, other: Self) -> T { angle_of(self.dot(other).abs()) * 2.0 }
    pub fn lerp(self, end: Self, t: T) -> Self {
        let end = if self.dot(end) >= 0.0 { end } else { -end };
        Self::from_vec4(self.lanes().lerp(end.lanes(), t)).normalize()
    }
    pub fn slerp(self, end: Self, t: T) -> Self {
        let cosine = self.dot(end).abs();
        if cosine > 1.0 - T::epsilon() { return self.lerp(end, t); }
        let (end, angle) = (if self.dot(end) >= 0.0 { end } else { -end }, angle_of(cosine));
        (self * (angle * (1.0 - t)).sin() + end * (angle * t).sin()) * angle.sin().recip()
    }

    pub fn neg(self) -> Self { Self::from_vec4(-self.lanes()) }
    pub fn add(self, other: Self) -> Self { Self::from_vec4(self.lanes() + other.lanes()) }
    pub fn sub(self, other: Self) -> Self { Self::from_vec4(self.lanes() - other.lanes()) }
    pub fn mul(self, q: Self) -> Self {
        Self {
            x: self.w * q.x + self.x * q.w + self.y * q.z - self.z * q.y,
            y: self.w * q.y - self.x * q.z + self.y * q.w + self.z * q.x,
            z: self.w * q.z + self.x * q.y - self.y * q.x + self.z * q.w,
            w: self.w * q.w - self.x * q.x - self.y * q.y - self.z * q.z,
        }
    }
    pub fn mul<const A: bool>(self, v: Vector<T, 3, A>) -> Vector<T, 3, A> {
        let axis = Vector::<T, 3, A>::new(self.x, self.y, self.z);
        v * (self.w * self.w - axis.dot(axis)) + axis * (v.dot(axis) * 2.0) + axis.cross(v) * (self.w * 2.0)
    }
    pub fn mul(self, factor: T) -> Self { Self::from_vec4(self.lanes() * factor) }
    pub fn div(self, divisor: T) -> Self { Self::from_vec4(self.lanes() / divisor) }
    pub fn mul_quat(self, other: Self) -> Self { self * other }
    pub fn mul_vec3(self, v: V3<T>) -> V3<T> { self * v }
    pub fn mul_vec3a(self, v: Vector<T, 3, true>) -> Vector<T, 3, true> { self * v }
}
