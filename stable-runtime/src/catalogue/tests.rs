use super::{dispatch::with_each, lanes::rounds, *};
use crate::twin::{Context, Mode, Num, Operand};
use crate::{Bounded, Float};
use dashu_float::{FBig, round::mode::HalfEven};
use std::{string::String, vec, vec::Vec};

type Real = FBig<HalfEven>;

/// Each function, applied to two slices of one length.
#[derive(Clone, Copy, Debug)]
enum Case {
    Sum,
    Product,
    Dot,
    Norm,
    Scale,
    AddConstant,
    Add,
    Hadamard,
    Tensor,
    Kronecker,
    Matvec,
    Combination,
}
use Case::*;

const CASES: [Case; 12] = [
    Sum,
    Product,
    Dot,
    Norm,
    Scale,
    AddConstant,
    Add,
    Hadamard,
    Tensor,
    Kronecker,
    Matvec,
    Combination,
];

impl Case {
    fn plain<T: Float>(self, xs: &[T], ys: &[T]) -> Vec<T> {
        let columns: Vec<_> = ys.chunks(1).collect();
        match self {
            Sum => vec![sum(xs)],
            Product => vec![product(xs)],
            Dot => vec![dot(xs, ys)],
            Norm => vec![norm(xs)],
            Scale => scale(ys[0], xs),
            AddConstant => add_constant(ys[0], xs),
            Add => add(xs, ys),
            Hadamard => hadamard(xs, ys),
            Tensor => tensor(xs, &ys[..2]).concat(),
            Kronecker => kronecker(&[xs], &columns[..2]).concat(),
            Matvec => matvec(&[xs], ys),
            Combination => linear_combination(xs, &columns),
        }
    }

    fn twin<M: Mode, T: Float, X: Operand<M, T>>(
        self,
        cx: &Context<M>,
        xs: &[X],
        ys: &[X],
    ) -> Vec<Num<M, T>> {
        let columns: Vec<_> = ys.chunks(1).collect();
        match self {
            Sum => vec![cx.catalogue_sum(0, xs)],
            Product => vec![cx.catalogue_product(0, xs)],
            Dot => vec![cx.catalogue_dot(0, xs, ys)],
            Norm => vec![cx.catalogue_norm(0, xs)],
            Scale => cx.catalogue_scale(0, cx.lift(ys[0]), xs),
            AddConstant => cx.catalogue_add_constant(0, cx.lift(ys[0]), xs),
            Add => cx.catalogue_add(0, xs, ys),
            Hadamard => cx.catalogue_hadamard(0, xs, ys),
            Tensor => cx.catalogue_tensor(0, xs, &ys[..2]).concat(),
            Kronecker => cx.catalogue_kronecker(0, &[xs], &columns[..2]).concat(),
            Matvec => cx.catalogue_matvec(0, &[xs], ys),
            Combination => cx.catalogue_linear_combination(0, xs, &columns),
        }
    }

    fn run<M: Mode, T: Float>(
        self,
        cx: Context<M>,
        xs: &[impl Operand<M, T>],
        length: usize,
    ) -> Vec<Bounded<T>> {
        self.twin(&cx, &xs[..length], &xs[length..]).into_iter().map(|a| cx.finish(a)).collect()
    }

    fn exact<T: Float>(self, xs: &[T], ys: &[T]) -> Vec<Real> {
        let [xs, ys] = [xs, ys].map(|xs| xs.iter().map(|&x| real(x)).collect::<Vec<_>>());
        let products = |ys: &[Real]| xs.iter().zip(ys).map(|(x, y)| x * y).collect::<Vec<_>>();
        let add_up = |terms: &[Real]| terms.iter().fold(real(0.0), |sum, term| sum + term);
        match self {
            Sum => vec![add_up(&xs)],
            Product => vec![xs.iter().fold(real(1.0), |product, x| product * x)],
            Dot | Matvec | Combination => vec![add_up(&products(&ys))],
            Norm => vec![add_up(&products(&xs)).nth_root(2)],
            Scale => xs.iter().map(|x| x * &ys[0]).collect(),
            AddConstant => xs.iter().map(|x| x + &ys[0]).collect(),
            Add => xs.iter().zip(&ys).map(|(x, y)| x + y).collect(),
            Hadamard => products(&ys),
            Tensor => xs.iter().flat_map(|x| [x * &ys[0], x * &ys[1]]).collect(),
            Kronecker => ys[..2].iter().flat_map(|y| xs.iter().map(move |x| x * y)).collect(),
        }
    }

    fn condition(self, xs: &[f64], ys: &[f64]) -> f64 {
        let cx = Context::tape();
        let results: Vec<Num<_, f64>> = self.twin(&cx, &cx.inputs(xs), &cx.inputs(ys));
        assert_eq!(results.iter().map(|a| a.value()).collect::<Vec<_>>(), self.plain(xs, ys));
        results.into_iter().for_each(|result| cx.output(result));
        cx.condition()
    }

    /// The documented range of κ, amenability constant and stability polynomial.
    fn documented(self, xs: &[f64], ys: &[f64]) -> ([f64; 2], f64, f64) {
        let n = xs.len() as f64;
        let d = (n - 1.0).min(n / 16.0 + 4.0);
        let of_sum = |xs: &[f64]| norm(xs) / sum(xs).abs();
        let worst =
            |ys: &[f64]| xs.iter().zip(ys).map(|(&x, &y)| of_sum(&[x, y])).fold(0.0, f64::max);
        let inner = [2f64.sqrt() * of_sum(&hadamard(xs, ys)); 2];
        match self {
            Sum => ([of_sum(xs); 2], 3.0, d * n.sqrt()),
            Product => ([n.sqrt(); 2], 1.0, n.sqrt() - 1.0),
            Dot | Matvec => (inner, 4.0, (d + 1.0) * (n / 2.0).sqrt()),
            Norm => ([of_sum(&hadamard(xs, xs)); 2], 2.0, (d + 3.0) / 2.0),
            Scale => ([(n + 1.0).sqrt(); 2], 1.0, 1.0),
            AddConstant => {
                let k = worst(&vec![ys[0]; xs.len()]);
                ([k, n.sqrt() * k], 3.0 * n.sqrt(), 1.0)
            }
            Add => ([worst(ys); 2], 3.0, 1.0),
            Hadamard => ([2f64.sqrt(); 2], 1.0, 1.0),
            Tensor | Kronecker => ([(n + 2.0).sqrt(); 2], 1.0, 1.0),
            Combination => (inner, 4.0, n * (n / 2.0).sqrt()),
        }
    }
}

fn real<T: Float>(x: T) -> Real {
    Real::try_from(x.widen()).unwrap().with_precision(1200).value()
}

fn distance<T: Float>(value: T, exact: &Real) -> Real {
    (real(value) - exact).max(exact - real(value))
}

/// Seeded numbers between −1 and 1.
fn samples(seed: usize, count: usize) -> Vec<f64> {
    (1..=count).map(|index| ((index * index + 1000 * seed) as f64).sin()).collect()
}

#[test]
fn every_instruction_set_keeps_the_documented_order() {
    fn check<T: Float>(length: usize) {
        let numbers: Vec<T> = samples(1, 2 * length).into_iter().map(T::nearest).collect();
        let (xs, ys) = numbers.split_at(length);
        let mut lanes = vec![T::ZERO; 16];
        (0..length).for_each(|i| lanes[i % 16] = lanes[i % 16] + xs[i] * ys[i]);
        let ((x_rounds, rest), (y_rounds, _)) = (xs.as_chunks(), ys.as_chunks());
        let step = |(sum, ()), x, y| (sum + x * y, ());
        let kernels = with_each(
            #[inline(always)]
            || rounds(x_rounds, y_rounds, (T::ZERO, ()), step),
        );
        kernels.for_each(|(found, _)| assert_eq!(found[rest.len()..], lanes[rest.len()..]));
        while lanes.len() > 1 {
            let (low, high) = lanes.split_at(lanes.len() / 2);
            lanes = low.iter().zip(high).map(|(&a, &b)| a + b).collect();
        }
        for found in [dot(xs, ys), sum(&hadamard(xs, ys))] {
            assert_eq!(found.widen().to_bits(), lanes[0].widen().to_bits(), "length {length}");
        }
    }
    for length in (0..70).chain([1000]) {
        check::<f32>(length);
        check::<f64>(length);
    }
}

#[test]
fn every_mode_gives_the_same_bits_and_a_true_bound() {
    fn check<T: Float>(case: Case, length: usize, scale: f64) {
        let numbers: Vec<T> =
            samples(length, 2 * length).iter().map(|x| T::nearest(x * scale)).collect();
        let (xs, ys) = numbers.split_at(length);
        let measured: Vec<_> = numbers.iter().map(|&x| Bounded::exact(x)).collect();
        let (plain, exact) = (case.plain(xs, ys), case.exact(xs, ys));
        let runs: [Vec<Bounded<T>>; 3] = [
            case.run(Context::bounded(), &numbers, length),
            case.run(Context::tight(), &numbers, length),
            case.run(Context::bounded(), &measured, length),
        ];
        for run in runs {
            assert_eq!(run.len(), exact.len());
            for ((result, plain), exact) in run.into_iter().zip(&plain).zip(&exact) {
                let (value, bound) = (result.value().widen(), result.abs_error().widen());
                let message = std::format!("{case:?} of {length} at {scale:e}: {result:?}");
                assert!(value.to_bits() == plain.widen().to_bits() || value.is_nan(), "{message}");
                if scale <= 1.0 || bound != f64::INFINITY {
                    assert!(distance(value, exact) <= real(bound), "{message}");
                }
            }
        }
    }
    for case in CASES {
        for length in [2, 5, 16, 37] {
            [1.0, 1e-160, 1e-310, 1e154].into_iter().for_each(|x| check::<f64>(case, length, x));
            [1.0, 1e-21, 1e-42, 2e19].into_iter().for_each(|x| check::<f32>(case, length, x));
        }
    }
}

#[test]
fn the_kernel_bound_is_reached_when_every_rounding_errs_one_way() {
    // Each lane starts at 1 and then drops 200 terms of half an ulp.
    let xs = [vec![1.0; 16], vec![f64::EPSILON / 2.0; 3200]].concat();
    let cx = Context::bounded();
    let result: Bounded<f64> = cx.finish(cx.catalogue_sum(0, &xs));
    let error = 1600.0 * f64::EPSILON;
    assert!(result.value() == 16.0 && (error..1.03 * error).contains(&result.abs_error()));
    // This product loses u, and the addition to an empty lane is charged as much.
    let (x, y) = (1.0 + 2f64.powi(-26), 1.0 + 2f64.powi(-27));
    let result: Bounded<f64> = cx.finish(cx.catalogue_dot(0, &[x], &[y]));
    assert!((f64::EPSILON..1.01 * f64::EPSILON).contains(&result.abs_error()));
}

#[test]
fn the_documented_constants_hold() {
    for case in CASES {
        for (seed, length) in [2, 2, 3, 3, 7, 20, 45].into_iter().enumerate() {
            let numbers = samples(seed, 2 * length);
            let (xs, ys) = numbers.split_at(length);
            let ([least, most], amenability, stability) = case.documented(xs, ys);
            let kappa = case.condition(xs, ys);
            let range = least * (1.0 - 1e-9)..=most * (1.0 + 1e-9);
            assert!(range.contains(&kappa), "{case:?} of {length}: {kappa} is not in {range:?}");

            for (&value, exact) in case.plain(xs, ys).iter().zip(case.exact(xs, ys)) {
                let error = distance(value, &exact).to_f64().value() / value.abs();
                assert!(error <= stability * (1.0 + kappa) * f64::EPSILON / 2.0, "{case:?}");
            }

            // Both ways along the direction in which a sum changes most.
            for sign in [1.0, -1.0] {
                let step = sign / (amenability * (1.0 + kappa)) / norm(&numbers);
                let moved: Vec<_> = numbers.iter().map(|x| x * (step * x).exp()).collect();
                let nearby = case.condition(&moved[..length], &moved[length..]);
                assert!(1.0 + nearby <= amenability * (1.0 + kappa) + 1e-9, "{case:?}");
            }
        }
    }
}

#[test]
fn matrices_have_the_documented_layout() {
    let (a, b) = ([[1.0, 2.0], [3.0, 4.0]], vec![vec![1.0, 10.0, 100.0]]);
    assert_eq!(matvec(&a, &[1.0, 10.0]), [21.0, 43.0]);
    assert_eq!(linear_combination(&[1.0, 10.0], &a), [31.0, 42.0]);
    assert_eq!(tensor(&a[0], &a[1]), [[3.0, 4.0], [6.0, 8.0]]);
    let blocks = [[1.0, 10.0, 100.0, 2.0, 20.0, 200.0], [3.0, 30.0, 300.0, 4.0, 40.0, 400.0]];
    assert_eq!(kronecker(&a, &b), blocks);
}

#[test]
fn empty_input_gives_the_mathematical_answer() {
    let (none, no_rows): (&[f64], &[[f64; 2]]) = (&[], &[]);
    let answers = [sum(none), dot(none, none), norm(none), product(none), sum(&[-0.0])];
    assert_eq!(answers.map(f64::to_bits), [0.0, 0.0, 0.0, 1.0, 0.0].map(f64::to_bits));
    assert_eq!(matvec(&[none; 2], none), [0.0; 2]);
    assert!(matvec(no_rows, &[1.0]).is_empty() && linear_combination(none, no_rows).is_empty());
    assert!(kronecker(no_rows, &[[1.0]]).is_empty() && hadamard(none, none).is_empty());
    let cx = Context::bounded();
    for xs in [none, &[0.0; 20]] {
        let result: Bounded<f64> = cx.finish(cx.catalogue_norm(0, xs));
        assert!(result.value() == 0.0 && result.abs_error() < 1e-150);
    }
}

#[test]
fn a_mismatch_panics_with_both_lengths() {
    const TWO: &[f64] = &[1.0; 2];
    const THREE: &[f64] = &[1.0; 3];
    let calls: [(&str, fn()); 8] = [
        ("dot", || _ = dot(TWO, THREE)),
        ("dot", || _ = Context::tight().catalogue_dot::<f64>(0, TWO, THREE)),
        ("add", || _ = add(TWO, THREE)),
        ("hadamard", || _ = hadamard(TWO, THREE)),
        ("matvec", || _ = matvec(&[THREE, TWO], THREE)),
        ("kronecker", || _ = kronecker(&[TWO], &[TWO, THREE])),
        ("linear_combination", || _ = linear_combination(TWO, &[TWO; 3])),
        ("linear_combination", || _ = linear_combination(TWO, &[TWO, THREE])),
    ];
    for (name, call) in calls {
        let message = std::panic::catch_unwind(call).unwrap_err().downcast::<String>().unwrap();
        assert!(message.contains(name) && message.ends_with("have 2 and 3"), "{message}");
    }
}
