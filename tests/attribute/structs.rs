//! Methods, `impl` blocks and structs.

use crate::reference::{assert_close, assert_encloses, real};
use forward_stable::{BoundedStruct, Verdict, forward_stable};
use std::ops::Mul;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Point {
    x: f64,
    y: f64,
}

impl Point {
    #[forward_stable]
    fn length(&self) -> f64 {
        self.x.hypot(self.y)
    }

    #[forward_stable(companion = third)]
    fn divide_by_three(self) -> Self {
        Self { x: self.x / 3.0, y: self.y / 3.0 }
    }
}

#[forward_stable]
impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self::Output {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

#[test]
fn a_method_gets_siblings() {
    let point = Point { x: 0.3, y: 0.5 };
    let exact = (real(0.3) * real(0.3) + real(0.5) * real(0.5)).sqrt();
    assert_close(point.length_bounded(), &exact, 1e-15);
    assert_eq!(point.length_tight().value(), point.length());
    assert_eq!(Point::LENGTH_CERTIFICATE.verdict(), Verdict::Proved);
    assert!(point.length_in_domain() && point.length_condition() < 1.0);
    assert!(point.length_bits_needed(1e-3).unwrap() < 20);
}

#[test]
fn a_struct_result_has_a_bound_for_each_field_and_feeds_propagate() {
    let point = Point { x: 0.3, y: 0.5 };
    let third = point.third_bounded();
    assert_eq!(*third.value(), point.divide_by_three());
    assert_close(third.field(|point| &point.y), &(real(0.5) / real(3.0)), 1e-15);
    let scaled = Point::mul_propagate(third, 7.0.into());
    assert!(scaled.abs_error().y >= 7.0 * third.abs_error().y);
    assert_close(scaled.field(|point| &point.y), &(real(3.5) / real(3.0)), 1e-15);

    let measured = BoundedStruct::new(Point { x: 3.0, y: 4.0 }, Point { x: 0.0, y: 0.5 });
    assert_encloses(Point::length_propagate(&measured), &real(29.25).sqrt());
    let unknown = BoundedStruct::new(point, Point { x: -1.0, y: 0.0 });
    assert_eq!(Point::length_propagate(&unknown).abs_error(), f64::INFINITY);
}

struct Account {
    owner: String,
    balance: f64,
}

#[forward_stable(domain(self.balance in 0.0..=1e12))]
impl Account {
    const RATE: f64 = 0.03125;

    fn owner(&self) -> &str {
        &self.owner
    }

    fn interest(&self) -> f64 {
        self.balance * Self::RATE / 12.0
    }

    fn accrue(&mut self) {
        self.balance += self.interest();
    }

    #[forward_stable(skip)]
    fn printed(&self) -> f64 {
        format!("{:.2}", self.balance).parse().unwrap()
    }
}

#[test]
fn an_impl_block_hands_its_domain_down_and_leaves_the_rest_alone() {
    let mut account = Account { owner: "Ada".into(), balance: 100.1 };
    let (balance,) = account.accrue_bounded();
    assert_close(balance, &(real(100.1) + real(100.1) / real(384.0)), 1e-15);
    assert_eq!(
        (account.balance, account.owner(), account.printed()),
        (balance.value(), "Ada", 100.36)
    );
    assert_eq!(Account::ACCRUE_CERTIFICATE.verdict(), Verdict::Proved);
    account.balance = -1.0;
    assert!(!account.interest_in_domain());
}

#[forward_stable(allow(unproven))]
mod shapes {
    use std::ops::Mul;

    #[derive(Clone, Copy)]
    pub struct Size(pub f64, pub f64);

    pub struct Tile {
        pub size: Size,
        pub count: u32,
    }

    pub struct Polynomial {
        pub coefficients: Vec<f64>,
    }

    impl Mul for Size {
        type Output = Self;

        fn mul(self, other: Self) -> Self {
            Self(self.0 * other.0, self.1 * other.1)
        }
    }

    impl Mul<f64> for &Size {
        type Output = Size;

        fn mul(self, factor: f64) -> Size {
            Size(self.0 * factor, self.1 * factor)
        }
    }

    impl Mul<Size> for f32 {
        type Output = Size;

        fn mul(self, size: Size) -> Size {
            &size * f64::from(self)
        }
    }

    impl Polynomial {
        pub fn at(&self, x: f64) -> f64 {
            self.coefficients.iter().rev().fold(0.0, |value, c| value * x + c)
        }

        pub fn scaled(&self, factor: f64) -> Self {
            Self { coefficients: self.coefficients.iter().map(|c| c * factor).collect() }
        }
    }

    pub fn area(tiles: &[Tile]) -> f64 {
        tiles.iter().map(|tile| tile.size.0 * tile.size.1 * f64::from(tile.count)).sum()
    }

    pub fn squared(tile: &Tile) -> Option<Tile> {
        (tile.count > 0).then(|| Tile { size: tile.size * tile.size, count: tile.count })
    }
}

#[test]
fn structs_nest_and_hold_sequences() {
    use shapes::{Polynomial, Size, Tile};
    let tile = Tile { size: Size(0.1, 0.7), count: 3 };
    let squared = shapes::squared::bounded(&tile).unwrap();
    assert_close(squared.field(|tile| &tile.size.1), &(real(0.7) * real(0.7)), 1e-15);
    assert_eq!(squared.value().count, 3);
    let exact = (real(0.1) * real(0.7)).sqr() * real(3.0);
    assert_close(shapes::area::propagate(&[squared]), &exact, 1e-15);
    assert_close(shapes::area::bounded(&[tile]), &(real(0.1) * real(0.7) * real(3.0)), 1e-15);

    let line = Polynomial { coefficients: vec![0.1, 0.7] };
    let exact = real(0.1) + real(0.7) * real(0.3);
    assert_close(line.at_bounded(0.3), &exact, 1e-15);
    let scaled = line.scaled_tight(3.0);
    assert_close(Polynomial::at_propagate(&scaled, 0.3.into()), &(exact * real(3.0)), 1e-15);
}

#[test]
fn one_operator_may_have_many_impls() {
    use shapes::Size;
    let size = Size(0.1, 0.7);
    let products = [
        size.mul_bounded(Size(3.0, 1.0)),
        size.mul_f64_bounded(3.0),
        Size::mul_f32_bounded(3.0, size),
    ];
    for product in products {
        assert_close(product.field(|size| &size.0), &(real(0.1) * real(3.0)), 1e-15);
    }
}

enum Axis {
    Across,
    Down,
}

impl From<(f64, f64)> for Point {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y }
    }
}

#[forward_stable(allow(unproven))]
fn third_along(point: impl Into<Point>, axis: &Axis) -> f64 {
    let point = point.into();
    match axis {
        Axis::Across => point.x / 3.0,
        Axis::Down => point.y / 3.0,
    }
}

#[test]
fn enums_and_conversions_are_parameters_too() {
    let point = Point { x: 1.0, y: 2.0 };
    assert_close(third_along::bounded(point, &Axis::Down), &(real(2.0) / real(3.0)), 2e-16);
    assert_eq!(
        third_along::tight(point, &Axis::Across).value(),
        third_along((1.0, 2.0), &Axis::Across)
    );
}

struct Size {
    width: f64,
    height: f64,
}

impl Size {
    #[forward_stable]
    fn scaled(&self, factor: f64) -> Option<Self> {
        if factor < 0.0 {
            return None;
        }
        Some(Size { width: self.width * factor, height: self.height * factor })
    }
}

#[test]
fn a_lone_method_may_call_its_type_by_name() {
    let scaled = Size { width: 3.0, height: 4.0 }.scaled_bounded(0.1).unwrap();
    assert_close(scaled.field(|size| &size.width), &(real(3.0) * real(0.1)), 1e-15);
}
