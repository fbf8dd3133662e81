//! Structs, methods, operators, modules and generics.

use super::compare;
use crate::math::format::Format;

agrees! {
    methods_and_operators {
        use std::ops::{Add, AddAssign, Index, Mul, Neg};
        #[derive(Clone, Copy, Default, PartialEq)]
        struct V { x: f64, y: f64 }
        impl V {
            const UP: Self = Self::new(0.0, 1.0 / 3.0);
            const fn new(x: f64, y: f64) -> Self { V { y, x } }
            fn dot(&self, other: &Self) -> f64 { self.x * other.x + self.y * other.y }
            fn stretch(&mut self, by: f64) { self.x *= by; }
            fn abs(self) -> f64 { self.dot(&self).sqrt() }
        }
        impl Add for V { type Output = V; fn add(self, o: V) -> Self::Output { Self::new(self.x + o.x, self.y + o.y) } }
        impl Add<&V> for &V { type Output = V; fn add(self, o: &V) -> V { *self + *o + V::UP } }
        impl Mul<f64> for V { type Output = V; fn mul(self, k: f64) -> V { V { x: self.x * k, ..self } } }
        impl Mul<V> for V { type Output = f64; fn mul(self, o: V) -> f64 { V::dot(&self, &o) } }
        impl Mul<V> for f64 { type Output = V; fn mul(self, v: V) -> V { v * (self + 1.0) } }
        impl Neg for V { type Output = V; fn neg(self) -> V { let V { x, y } = self; V::new(-x, -y) } }
        impl AddAssign for V { fn add_assign(&mut self, o: V) { *self = *self + o; } }
        impl Index<usize> for V { type Output = f64; fn index(&self, i: usize) -> &f64 { if i == 0 { &self.x } else { &self.y } } }
        impl From<(f64, f64)> for V { fn from((x, y): (f64, f64)) -> V { V { x, y } } }
        fn f(xs: &[f64], x: f64, y: f64) -> Vec<f64> {
            let (a, b): (V, V) = (V::new(x, y), (y, 2.0).into());
            let mut c = -(a * 2.0) + 3.0 * b + (&a + &b) + V::default();
            c += V::from((x, x));
            c.stretch(c.y);
            vec![c.x, c[1], a * b, c.abs(), if a == V::new(1.0, y) { 1.0 } else { 0.0 }]
        }
    }

    nested_and_tuple_structs {
        type Real = f64;
        struct Metres(Real);
        struct Body<'a> { name: &'static str, at: (Metres, Metres), masses: &'a [f64], count: u32 }
        impl Body<'_> {
            fn moment(&self) -> Metres {
                let Body { at: (Metres(a), b), masses, .. } = self;
                Metres(masses.iter().fold(*a, |s, m| s + m * b.0) / self.count as Real)
            }
        }
        fn f(xs: &[f64], x: f64, y: f64) -> f64 {
            let mut body = Body { name: "rod", at: (Metres(x), Metres(y)), masses: xs, count: 3 };
            body.at.1.0 += 1.0;
            body.moment().0
        }
    }

    modules_and_imports {
        mod outer {
            pub const K: f64 = 2.0;
            pub fn g(x: f64) -> f64 { inner::g(x) * K }
            pub mod inner {
                use super::*;
                pub(crate) use self::g as h;
                pub fn g(x: f64) -> f64 { x + K + super::K }
            }
        }
        use outer::inner::h as renamed;
        mod hidden { pub mod twin { pub fn twin(x: f64) -> f64 { -x } pub const J: f64 = 3.0; } }
        use hidden::*;
        use twin::{J, twin};
        fn f(xs: &[f64], x: f64, y: f64) -> [f64; 3] {
            use outer::*;
            [g(x), renamed(y) + twin(J), inner::g(K)]
        }
    }

    generic_callees_at_two_types {
        use std::ops::{Add, Mul};
        #[derive(Clone, Copy)]
        struct Pair<T> { a: T, b: T }
        impl<T: Copy + Add<Output = T> + Mul<Output = T>> Pair<T> {
            fn new(a: T, b: T) -> Self { Self { a, b } }
            fn mix(self) -> T { twice(self.a) * self.b }
        }
        fn step<const UP: bool, const BY: i32>(x: f64) -> f64 { if UP { x + BY as f64 } else { x.powi(-BY) } }
        fn twice<T>(x: T) -> T where T: Copy + Add<Output = T> { x + x }
        fn f(xs: &[f64], x: f64, y: f64) -> (f64, f32) {
            (Pair::new(0.1, x).mix() + twice(xs.len()) as f64 + step::<true, 2>(x) * step::<false, 1>(y),
                Pair { a: 0.1, b: y as f32 }.mix())
        }
    }

    plain_enums {
        #[derive(Clone, Copy, PartialEq)]
        enum Axis { X, Y, Both }
        impl Axis {
            fn pick(self, x: f64, y: f64) -> f64 { match self { Self::X => x, Axis::Y => y, Axis::Both => x + y } }
        }
        fn f(xs: &[f64], x: f64, y: f64) -> [f64; 3] {
            let axis = if x > 1.0 { Axis::Both } else if x > 0.0 { Axis::Y } else { Axis::X };
            [axis.pick(x, y), if axis != Axis::Y { x } else { 0.0 }, if matches!(axis, Axis::X | Axis::Both) { y } else { 1.0 }]
        }
    }

    conversions {
        struct Point { x: f64, y: f64 }
        impl From<(f64, f64)> for Point { fn from(pair: (f64, f64)) -> Self { Self { x: pair.0, y: pair.1 } } }
        impl From<Point> for (f32, f32) { fn from(p: Point) -> Self { (p.y as f32, p.x as f32) } }
        fn area<C: Into<Point>>(corner: C, scale: impl Into<f64>) -> f64 {
            let corner = corner.into();
            corner.x * corner.y * scale.into()
        }
        fn f(xs: &[f64], x: f64, y: f64) -> (f64, f32) {
            let (a, b) = Point { x, y }.into();
            let product: f32 = a * b;
            (area((x, y), 3u8) + area(Point { x, y: 2.0 }, 0.1f32), product)
        }
    }

    extension_traits {
        trait Blanket { fn cube(self) -> f64 where Self: Sized; }
        impl<T: Iterator> Blanket for T { fn cube(self) -> f64 { 0.0 } }
        trait Extra { fn sqrt(self) -> f64; fn cube(self) -> f64; }
        impl Extra for f64 { fn sqrt(self) -> f64 { 0.0 } fn cube(self) -> f64 { self * self * self } }
        fn f(xs: &[f64], x: f64, y: f64) -> [f64; 4] { [x.sqrt(), y.cube(), <f64 as Extra>::sqrt(x), Extra::sqrt(y)] }
    }
}

#[test]
fn constants_of_a_generic_float() {
    let source = "fn f<T: Float + FloatConst>(xs: &[f64], x: f64, y: f64) -> [T; 9] {
        let (x, two) = (T::from(x).unwrap(), T::one() + One::one());
        [x * T::from(-16777217.0000000001).unwrap(), T::from(xs.len()).expect(\"fits\"), two.clone() * T::PI(),
         T::epsilon(), Float::max(x, T::zero() + two), T::from_f64(y).unwrap(), NumCast::from(3).unwrap(),
         num_traits::cast::<_, T>(0.1f32).unwrap(), T::abs(x)]
    }";
    macro_rules! at {
        ($float:ident) => {
            |xs: &[f64], x: f64, y: f64| {
                let x = x as $float;
                let (pi, rounded_twice) =
                    (std::$float::consts::PI, -16777217.0000000001f64 as $float);
                let (length, tenth) = (xs.len() as $float, 0.1f32 as $float);
                [
                    x * rounded_twice,
                    length,
                    2.0 * pi,
                    $float::EPSILON,
                    x.max(2.0),
                    y as $float,
                    3.0,
                    tenth,
                    x.abs(),
                ]
            }
        };
    }
    compare(source, Format::F32, at!(f32));
    compare(source, Format::F64, at!(f64));
}
