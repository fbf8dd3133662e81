//! Every primitive, and random formulas, on operands that already carry error.

use crate::expression::{BINARY, Expression};
use crate::points::{Sample, error, float, pick, rounds, scale, signed};
use fastrand::Rng;
use stable_runtime::__private::{Binary, Unary};

const ARITHMETIC: [Binary; 4] = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div];

fn operand<T: Sample>(rng: &mut Rng) -> Expression {
    let value = float::<T>(rng);
    let offset = error::<T>(rng, value);
    match rng.u8(..4) {
        0 => Expression::Exact(value),
        1 => Expression::Constant(value, signed(rng, offset)),
        _ => Expression::Measured(value, signed(rng, offset)),
    }
}

/// Each bound must hold, and be nearly used up somewhere, so that no rule passes by being loose.
fn sweep<T: Sample>(count: usize, build: impl Fn(&mut Rng) -> Expression) {
    let rng = &mut Rng::with_seed(T::BITS as u64);
    let usages = (0..rounds(count)).map(|_| build(rng).check::<T>());
    let most = usages.fold([0.0f64; 2], |most, new| [most[0].max(new[0]), most[1].max(new[1])]);
    assert!(most[0] > 0.9 && most[1] > 0.9, "{:?} uses only {most:?}", build(rng));
}

fn each_unary<T: Sample>() {
    for &op in Unary::METHODS {
        sweep::<T>(150, |rng| operand::<T>(rng).then(op));
    }
    for n in [-7, -1, 2, 3, 12] {
        sweep::<T>(150, |rng| operand::<T>(rng).powi(n));
    }
    sweep::<T>(150, |rng| operand::<T>(rng).square());
}

fn each_binary<T: Sample>() {
    for &op in BINARY {
        sweep::<T>(600, |rng| operand::<T>(rng).with(op, operand::<T>(rng)));
    }
    sweep::<T>(600, |rng| Expression::MulAdd(Box::new([(); 3].map(|()| operand::<T>(rng)))));
    sweep::<T>(200, |rng| Expression::Single(Box::new(operand::<T>(rng))));
}

#[test]
fn primitives_of_one_float() {
    each_unary::<f64>();
    each_unary::<f32>();
}

#[test]
fn primitives_of_several_floats() {
    each_binary::<f64>();
    each_binary::<f32>();
}

/// The sign of a zero matters to these, and the reference has no −0.
fn reads_zero_sign(op: Binary) -> bool {
    matches!(op, Binary::Copysign | Binary::Atan2)
}

fn formula<T: Sample>(rng: &mut Rng, depth: u32) -> Expression {
    if depth == 0 {
        return if rng.u8(..4) == 0 {
            operand::<T>(rng)
        } else {
            Expression::Exact(float::<T>(rng))
        };
    }
    let mut parts = rng.fork();
    let mut part = || {
        let depth = parts.u32(depth / 2..depth);
        formula::<T>(&mut parts, depth)
    };
    let (unary, binary) = (pick(rng, Unary::METHODS), pick(rng, BINARY));
    match rng.u8(..16) {
        0 | 1 if unary != Unary::Signum => part().then(unary),
        2 if !reads_zero_sign(binary) => part().with(binary, part()),
        3 => part().then(Unary::Sqrt),
        4 if rng.u8(..4) == 0 => part().square(),
        4 => part().powi(rng.i32(-3..=4)),
        5 => Expression::MulAdd(Box::new([part(), part(), part()])),
        6 => {
            let twice = part();
            Expression::IfLess(Box::new([
                twice.clone().with(Binary::Add, part()),
                twice,
                part(),
                part(),
            ]))
        }
        7 => {
            let twice = part();
            twice.clone().with(Binary::Add, part()).with(Binary::Sub, twice)
        }
        _ => part().with(pick(rng, &ARITHMETIC), part()),
    }
}

#[test]
fn whole_formulas() {
    sweep::<f64>(2500, |rng| formula::<f64>(rng, 3));
    sweep::<f32>(2500, |rng| formula::<f32>(rng, 3));
}

/// Rounding is all the error here, so the terms that operands' errors would hide are on show.
fn plain_arithmetic<T: Sample>(rng: &mut Rng, depth: u32, size: f64) -> Expression {
    if depth == 0 {
        return Expression::Exact(T::narrow(size * scale(rng, -3.0, 3.0)).into());
    }
    let (op, left) = (pick(rng, &ARITHMETIC), plain_arithmetic::<T>(rng, depth - 1, size));
    let is_sum = matches!(op, Binary::Add | Binary::Sub);
    let right_depth = rng.u32(..depth);
    let result =
        left.with(op, plain_arithmetic::<T>(rng, right_depth, if is_sum { size } else { 1.0 }));
    if size == 1.0 && rng.u8(..4) == 0 { result.then(Unary::Abs).then(Unary::Sqrt) } else { result }
}

fn medians<T: Sample>(size: f64) -> [f64; 2] {
    let rng = &mut Rng::with_seed(1);
    let mut usages: Vec<_> =
        (0..rounds(500)).map(|_| plain_arithmetic::<T>(rng, 4, size).check::<T>()).collect();
    [0, 1].map(|mode| {
        usages.sort_by(|a, b| a[mode].total_cmp(&b[mode]));
        1.0 / usages[usages.len() / 2][mode]
    })
}

#[test]
fn bounds_of_arithmetic_are_close_at_every_scale() {
    let doubles = [1.0, 1e-299, 1e295].map(medians::<f64>);
    for [bounded, tight] in doubles.into_iter().chain([1.0, 1e-28, 1e30].map(medians::<f32>)) {
        assert!(bounded < 12.0 && tight < 1.001, "{bounded} {tight}");
    }
    for size in [1e-308, 1e-318] {
        assert!(medians::<f64>(size)[0].is_finite());
    }
    assert!(medians::<f32>(1e-40)[0].is_finite());
}
