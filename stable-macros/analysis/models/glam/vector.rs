//! The vectors of `glam` 0.27 to 0.30.

/// `A` tells `Vec3A` from `Vec3`.
struct Vector<T, const N: usize, const A: bool> { lanes: [T; N] }
type V2<T> = Vector<T, 2, false>;
type V3<T> = Vector<T, 3, false>;
type V4<T> = Vector<T, 4, false>;
pub type Vec2 = V2<f32>;
pub type Vec3 = V3<f32>;
pub type Vec3A = Vector<f32, 3, true>;
pub type Vec4 = V4<f32>;
pub type DVec2 = V2<f64>;
pub type DVec3 = V3<f64>;
pub type DVec4 = V4<f64>;

pub fn vec2(x: f32, y: f32) -> Vec2 { Vector { lanes: [x, y] } }
pub fn vec3(x: f32, y: f32, z: f32) -> Vec3 { Vector { lanes: [x, y, z] } }
pub fn vec3a(x: f32, y: f32, z: f32) -> Vec3A { Vector { lanes: [x, y, z] } }
pub fn vec4(x: f32, y: f32, z: f32, w: f32) -> Vec4 { Vector { lanes: [x, y, z, w] } }
pub fn dvec2(x: f64, y: f64) -> DVec2 { Vector { lanes: [x, y] } }
pub fn dvec3(x: f64, y: f64, z: f64) -> DVec3 { Vector { lanes: [x, y, z] } }
pub fn dvec4(x: f64, y: f64, z: f64, w: f64) -> DVec4 { Vector { lanes: [x, y, z, w] } }

/// In `f32` glam approximates this by a polynomial.
fn angle_of<T: Float>(cosine: T) -> T { cosine.clamp(-1.0, 1.0).acos() }

impl<T: Float, const N: usize, const A: bool> Vector<T, N, A> {
    fn of(lane: impl Fn(usize) -> T) -> Self { Self { lanes: std::array::from_fn(lane) } }
    fn axis(at: usize, value: T) -> Self { Self::of(|i| if i == at { value } else { 0.0 }) }
    fn with(self, at: usize, value: T) -> Self { Self::of(|i| if i == at { value } else { self[i] }) }
    fn empty_sum() -> Self { Self::ZERO }
    fn cosine(self, other: Self) -> T { self.dot(other) / (self.dot(self) * other.dot(other)).sqrt() }

    pub fn index(&self, at: usize) -> &T { &self.lanes[at] }
    pub fn field_x(&self) -> &T { &self.lanes[0] }
    pub fn field_y(&self) -> &T { &self.lanes[1] }
    pub fn field_z(&self) -> &T { &self.lanes[2] }
    pub fn field_w(&self) -> &T { &self.lanes[3] }

    pub fn ZERO() -> Self { Self::splat(0.0) }
    pub fn ONE() -> Self { Self::splat(1.0) }
    pub fn NEG_ONE() -> Self { Self::splat(-1.0) }
    pub fn X() -> Self { Self::axis(0, 1.0) }
    pub fn Y() -> Self { Self::axis(1, 1.0) }
    pub fn Z() -> Self { Self::axis(2, 1.0) }
    pub fn W() -> Self { Self::axis(3, 1.0) }
    pub fn NEG_X() -> Self { Self::axis(0, -1.0) }
    pub fn NEG_Y() -> Self { Self::axis(1, -1.0) }
    pub fn NEG_Z() -> Self { Self::axis(2, -1.0) }
    pub fn default() -> Self { Self::splat(0.0) }
    pub fn splat(value: T) -> Self { Self { lanes: [value; N] } }
    pub fn from_array(lanes: [T; N]) -> Self { Self { lanes } }
    pub fn from_slice(lanes: &[T]) -> Self { Self::of(|i| lanes[i]) }
    pub fn from(lanes: [T; N]) -> Self { Self { lanes } }
    pub fn from<const B: bool>(other: Vector<T, N, B>) -> Self { Self { lanes: other.lanes } }
    pub fn into(self) -> [T; N] { self.lanes }
    pub fn to_array(self) -> [T; N] { self.lanes }
    pub fn with_x(self, x: T) -> Self { self.with(0, x) }
    pub fn with_y(self, y: T) -> Self { self.with(1, y) }
    pub fn with_z(self, z: T) -> Self { self.with(2, z) }
    pub fn xy(self) -> V2<T> { V2::new(self.x, self.y) }
    pub fn yx(self) -> V2<T> { V2::new(self.y, self.x) }
    pub fn xz(self) -> V2<T> { V2::new(self.x, self.z) }
    pub fn yz(self) -> V2<T> { V2::new(self.y, self.z) }
    pub fn as_vec2(self) -> Vec2 { Vector::of(|i| self[i] as f32) }
    pub fn as_vec3(self) -> Vec3 { Vector::of(|i| self[i] as f32) }
    pub fn as_vec4(self) -> Vec4 { Vector::of(|i| self[i] as f32) }
    pub fn as_dvec2(self) -> DVec2 { Vector::of(|i| self[i] as f64) }
    pub fn as_dvec3(self) -> DVec3 { Vector::of(|i| self[i] as f64) }
    pub fn as_dvec4(self) -> DVec4 { Vector::of(|i| self[i] as f64) }

    pub fn neg(self) -> Self { self.map(|x| -x) }
    pub fn add(self, other: Self) -> Self { Self::of(|i| self[i] + other[i]) }
    pub fn sub(self, other: Self) -> Self { Self::of(|i| self[i] - other[i]) }
    pub fn mul(self, other: Self) -> Self { Self::of(|i| self[i] * other[i]) }
    pub fn div(self, other: Self) -> Self { Self::of(|i| self[i] / other[i]) }
    pub fn add(self, other: T) -> Self { self.map(|x| x + other) }
    pub fn sub(self, other: T) -> Self { self.map(|x| x - other) }
    pub fn mul(self, other: T) -> Self { self.map(|x| x * other) }
    pub fn div(self, other: T) -> Self { self.map(|x| x / other) }
    pub fn add(left: T, v: Self) -> Self { v + left }
    pub fn sub(left: T, v: Self) -> Self { v.map(|x| left - x) }
    pub fn mul(left: T, v: Self) -> Self { v * left }
    pub fn div(left: T, v: Self) -> Self { v.map(|x| left / x) }

    pub fn map(self, f: impl Fn(T) -> T) -> Self { Self { lanes: self.lanes.map(f) } }
    pub fn abs(self) -> Self { self.map(|x| x.abs()) }
    pub fn signum(self) -> Self { self.map(|x| x.signum()) }
    pub fn recip(self) -> Self { 1.0 / self }
    pub fn floor(self) -> Self { self.map(|x| x.floor()) }
    pub fn ceil(self) -> Self { self.map(|x| x.ceil()) }
    pub fn trunc(self) -> Self { self.map(|x| x.trunc()) }
    pub fn fract_gl(self) -> Self { self - self.floor() }
    pub fn exp(self) -> Self { self.map(|x| x.exp()) }
    pub fn powf(self, power: T) -> Self { self.map(|x| x.powf(power)) }
    pub fn min(self, other: Self) -> Self { Self::of(|i| self[i].min(other[i])) }
    pub fn max(self, other: Self) -> Self { Self::of(|i| self[i].max(other[i])) }
    pub fn clamp(self, low: Self, high: Self) -> Self { self.max(low).min(high) }
    pub fn copysign(self, sign: Self) -> Self { Self::of(|i| self[i].copysign(sign[i])) }
    pub fn mul_add(self, a: Self, b: Self) -> Self { Self::of(|i| self[i].mul_add(a[i], b[i])) }

    pub fn eq(self, other: Self) -> bool { (0..N).all(|i| self[i] == other[i]) }
    pub fn abs_diff_eq(self, other: Self, most: T) -> bool { (self - other).abs().max_element() <= most }
    pub fn is_finite(self) -> bool { self.lanes.iter().all(|x| x.is_finite()) }
    pub fn is_nan(self) -> bool { self.lanes.iter().any(|x| x.is_nan()) }
    pub fn is_normalized(self) -> bool { (self.dot(self) - 1.0).abs() <= 2e-4 }
    pub fn min_element(self) -> T { self.lanes.iter().fold(T::infinity(), |a, &x| a.min(x)) }
    pub fn max_element(self) -> T { self.lanes.iter().fold(T::neg_infinity(), |a, &x| a.max(x)) }
    pub fn element_sum(self) -> T { self.lanes.iter().sum() }
    pub fn element_product(self) -> T { self.lanes.iter().product() }

    pub fn dot(self, other: Self) -> T { (0..N).map(|i| self[i] * other[i]).sum() }
    pub fn length(self) -> T { self.length_squared().sqrt() }
    pub fn length_squared(self) -> T { self.lanes.iter().map(|&x| x * x).sum() }
    pub fn length_recip(self) -> T { self.length().recip() }
    pub fn distance(self, other: Self) -> T { (self - other).length() }
    pub fn distance_squared(self, other: Self) -> T { (self - other).length_squared() }
    pub fn normalize(self) -> Self { self * self.length_recip() }
    pub fn try_normalize(self) -> Option<Self> {
        let square = self.length_squared();
        if square > 0.0 && square.is_finite() { Some(self.normalize()) } else { None }
    }
    pub fn normalize_or(self, fallback: Self) -> Self { self.try_normalize().unwrap_or(fallback) }
    pub fn normalize_or_zero(self) -> Self { self.normalize_or(Self::ZERO) }
    pub fn clamp_length(self, least: T, most: T) -> Self {
        if self.length_squared() < least * least { self.clamp_length_min(least) } else { self.clamp_length_max(most) }
    }
    pub fn clamp_length_min(self, least: T) -> Self {
        if self.length_squared() < least * least { self / self.length() * least } else { self }
    }
    pub fn clamp_length_max(self, most: T) -> Self {
        if self.length_squared() > most * most { self / self.length() * most } else { self }
    }
    pub fn lerp(self, end: Self, t: T) -> Self { self * (1.0 - t) + end * t }
    pub fn midpoint(self, other: Self) -> Self { (self + other) * 0.5 }
    pub fn move_towards(self, goal: Self, step: T) -> Self {
        let gap = goal.distance(self);
        if gap <= step || gap <= 1e-4 { goal } else { self + (goal - self) / gap * step }
    }
    pub fn project_onto(self, line: Self) -> Self { line * self.dot(line) * line.dot(line).recip() }
    pub fn project_onto_normalized(self, line: Self) -> Self { line * self.dot(line) }
    pub fn reject_from(self, line: Self) -> Self { self - self.project_onto(line) }
    pub fn reject_from_normalized(self, line: Self) -> Self { self - self.project_onto_normalized(line) }
    pub fn reflect(self, normal: Self) -> Self { self - normal * (2.0 * self.dot(normal)) }
    pub fn refract(self, normal: Self, ratio: T) -> Self {
        let cosine = normal.dot(self);
        let square = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
        if square >= 0.0 { self * ratio - normal * (ratio * cosine + square.sqrt()) } else { Self::ZERO }
    }
}

impl<T: Float> Vector<T, 2, false> {
    pub fn new(x: T, y: T) -> Self { Self { lanes: [x, y] } }
    pub fn from((x, y): (T, T)) -> Self { Self::new(x, y) }
    pub fn into(self) -> (T, T) { (self.x, self.y) }
    pub fn extend(self, z: T) -> V3<T> { V3::new(self.x, self.y, z) }
    pub fn from_angle(angle: T) -> Self { Self::new(angle.cos(), angle.sin()) }
    pub fn to_angle(self) -> T { self.y.atan2(self.x) }
    pub fn angle_to(self, other: Self) -> T { angle_of(self.cosine(other)) * self.perp_dot(other).signum() }
    pub fn perp(self) -> Self { Self::new(-self.y, self.x) }
    pub fn perp_dot(self, other: Self) -> T { self.x * other.y - self.y * other.x }
    pub fn rotate(self, v: Self) -> Self { Self::new(self.x * v.x - self.y * v.y, self.y * v.x + self.x * v.y) }
}

impl<T: Float, const A: bool> Vector<T, 3, A> {
    pub fn new(x: T, y: T, z: T) -> Self { Self { lanes: [x, y, z] } }
    pub fn from((x, y, z): (T, T, T)) -> Self { Self::new(x, y, z) }
    pub fn into(self) -> (T, T, T) { (self.x, self.y, self.z) }
    pub fn extend(self, w: T) -> V4<T> { V4::new(self.x, self.y, self.z, w) }
    pub fn truncate(self) -> V2<T> { self.xy() }
    pub fn angle_between(self, other: Self) -> T { angle_of(self.cosine(other)) }
    pub fn cross(self, v: Self) -> Self {
        Self::new(self.y * v.z - v.y * self.z, self.z * v.x - v.z * self.x, self.x * v.y - v.x * self.y)
    }
}

impl<T: Float> Vector<T, 4, false> {
    pub fn new(x: T, y: T, z: T, w: T) -> Self { Self { lanes: [x, y, z, w] } }
    pub fn truncate(self) -> V3<T> { V3::of(|i| self[i]) }
    pub fn xyz(self) -> V3<T> { self.truncate() }
}
