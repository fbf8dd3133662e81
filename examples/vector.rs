//! A 3-D vector type, with length, cross product and angle.

use forward_stable::forward_stable;

/// A vector in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vec3 {
    /// The first coordinate.
    pub x: f64,
    /// The second.
    pub y: f64,
    /// The third.
    pub z: f64,
}

#[forward_stable]
impl Vec3 {
    /// The vector with these coordinates.
    pub fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    /// The inner product.
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// The Euclidean length.
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The cross product.
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    /// The angle between two vectors.
    #[forward_stable(allow(unproven))]
    pub fn angle(self, other: Self) -> f64 {
        self.cross(other).length().atan2(self.dot(other))
    }

    /// The textbook angle, which loses small angles. It compiles only because the check is allowed.
    #[forward_stable(allow(unstable, not_finite))]
    pub fn naive_angle(self, other: Self) -> f64 {
        (self.dot(other) / (self.length() * other.length())).acos()
    }
}

fn main() {
    let (a, b) = (Vec3::new(1.0, 0.0, 0.0), Vec3::new(1.0, 1e-6, 0.0));
    println!("angle, stable  {}", a.angle_bounded(b));
    println!("angle, naive   {}", a.naive_angle_bounded(b));
    println!("\n{}", a.naive_angle_explain(b));
    println!("{}", Vec3::NAIVE_ANGLE_CERTIFICATE);
}
