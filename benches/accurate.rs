//! `sign` beside the `robust` crate, `accurate` beside plain code and `dashu-float`, and `bounded`
//! in a loop. Run `cargo bench --bench accurate` in `benches/`.

#[allow(dead_code, reason = "the other benchmark measures the rest")]
#[path = "runtime/work.rs"]
mod work;

use dashu_float::{FBig, round::mode::HalfEven};
use forward_stable::forward_stable;
use std::array::from_fn;
use std::cmp::Ordering;
use std::hint::black_box;
use std::time::Instant;
use work::plain;

type Point = [f64; 2];
type Big = FBig<HalfEven>;

/// So many inputs that the CPU cannot learn their branches, in laps that are seldom interrupted.
const COUNT: usize = 1 << 16;
const LAP: usize = 1 << 10;

#[forward_stable(allow(unstable, overflow, unproven))]
fn orient(a: Point, b: Point, c: Point) -> f64 {
    (a[0] - c[0]) * (b[1] - c[1]) - (a[1] - c[1]) * (b[0] - c[0])
}

#[forward_stable(allow(unstable, overflow, unproven))]
fn in_circle(a: Point, b: Point, c: Point, d: Point) -> f64 {
    let (ax, ay) = (a[0] - d[0], a[1] - d[1]);
    let (bx, by) = (b[0] - d[0], b[1] - d[1]);
    let (cx, cy) = (c[0] - d[0], c[1] - d[1]);
    (ax * ax + ay * ay) * (bx * cy - cx * by)
        + (bx * bx + by * by) * (cx * ay - ax * cy)
        + (cx * cx + cy * cy) * (ax * by - bx * ay)
}

#[forward_stable(domain(x in -1.0..=1.0))]
#[inline]
fn ratio(x: f64) -> f64 {
    (x * x + 6.0 * x + 12.0) / (x * x - 6.0 * x + 12.0)
}

/// Nanoseconds for each input. A lap counts at its fastest of many runs: load only ever adds time.
fn time<I>(inputs: &[I], mut lap: impl FnMut(&[I])) -> f64 {
    let mut fastest = vec![f64::INFINITY; inputs.len().div_ceil(LAP)];
    let first = Instant::now();
    for round in 0.. {
        if round >= 5 && first.elapsed().as_millis() > 150 {
            break;
        }
        for (inputs, fastest) in inputs.chunks(LAP).zip(&mut fastest) {
            let start = Instant::now();
            lap(black_box(inputs));
            *fastest = fastest.min(start.elapsed().as_secs_f64());
        }
    }
    fastest.iter().sum::<f64>() * 1e9 / inputs.len() as f64
}

/// With each result passed to `black_box`, which keeps the loop from being vectorised.
fn one_by_one<I, R>(inputs: &[I], run: impl Fn(&I) -> R) -> f64 {
    time(inputs, |inputs| inputs.iter().for_each(|input| _ = black_box(run(input))))
}

/// With the results written to a slice.
fn in_a_loop<R: Copy + Default>(inputs: &[f64], run: impl Fn(f64) -> R) -> f64 {
    let mut results = vec![R::default(); LAP];
    time(inputs, |inputs| {
        for (result, &x) in results.iter_mut().zip(inputs) {
            *result = run(x);
        }
        black_box(&mut results);
    })
}

fn row(work: &str, ours: f64, other: &str, theirs: f64) {
    println!("| {work} | {ours:.1} | {other} | {theirs:.2} | {:.3} |", ours / theirs);
}

/// The two must agree.
fn sign<I>(work: &str, inputs: &[I], ours: impl Fn(&I) -> Option<Ordering>, robust: impl Fn(&I) -> f64) {
    assert!(inputs.iter().all(|input| ours(input) == robust(input).partial_cmp(&0.0)), "{work}");
    row(&format!("`sign`, {work}"), one_by_one(inputs, ours), "`robust`", one_by_one(inputs, robust));
}

fn signs(random: &mut fastrand::Rng) {
    let coord = |&[x, y]: &Point| robust::Coord { x, y };
    let mut number = || (2.0 * random.f64() - 1.0) * 0.999;
    let mut sets = |make: fn([f64; 8]) -> [Point; 4]| -> Vec<_> {
        (0..COUNT).map(|_| make(from_fn(|_| number()))).collect()
    };
    let spread = sets(|x| from_fn(|i| [x[i], x[i + 4]]));
    let few = spread[..64].repeat(LAP / 64);
    let line = sets(|x| from_fn(|i| [x[4] + x[i] * x[5], x[6] + x[i] * x[7]]));
    let circle = sets(|x| from_fn(|i| [x[4] + (3.0 * x[i]).cos(), x[5] + (3.0 * x[i]).sin()]));
    let diagonal = sets(|x| from_fn(|i| [x[i], x[i]]));
    let grid = sets(|x| from_fn(|i| [x[i], x[i + 4]].map(|x| (3.0 * x).round())));
    let lines = [("random", &spread), ("the same 64", &few), ("nearly on a line", &line), ("on a small grid", &grid), ("exactly on a line", &diagonal)];
    for (kind, points) in lines {
        sign(
            &format!("orientation, {kind}"),
            points,
            |&[a, b, c, _]| orient::sign(a, b, c),
            |[a, b, c, _]| robust::orient2d(coord(a), coord(b), coord(c)),
        );
    }
    for (kind, points) in [("random", &spread), ("the same 64", &few), ("nearly on a circle", &circle), ("on a small grid", &grid)] {
        sign(
            &format!("in-circle, {kind}"),
            points,
            |&[a, b, c, d]| in_circle::sign(a, b, c, d),
            |[a, b, c, d]| robust::incircle(coord(a), coord(b), coord(c), coord(d)),
        );
    }
}

fn big(x: f64) -> Big {
    Big::try_from(x).expect("a finite float").with_precision(128).value()
}

/// The rows of one formula. `$wide` is the same in 128 bits, with its constants made beforehand.
macro_rules! formula {
    ($title:literal, $($name:ident)::+, $xs:ident, $wide:expr) => {
        let wide = |&x: &f64| $wide(&big(x)).to_f64().value();
        assert!($xs.iter().all(|x| ($($name)::+::accurate(*x).value() / wide(x) - 1.0).abs() < 4e-16));
        let alone = one_by_one(&$xs, |&x| $($name)::+(x));
        let looped = in_a_loop(&$xs, |x| $($name)::+(x));
        let ours = one_by_one(&$xs, |&x| $($name)::+::accurate(x));
        let title = concat!("`accurate`, ", $title, ", one by one");
        row(title, ours, "`dashu-float`", one_by_one(&$xs, wide));
        row(title, ours, "plain", alone);
        let ours = in_a_loop(&$xs, |x| $($name)::+::accurate(x));
        row(concat!("`accurate`, ", $title, ", in a loop"), ours, "plain", looped);
        let ours = one_by_one(&$xs, |&x| $($name)::+::bounded(x));
        row(concat!("`bounded`, ", $title, ", one by one"), ours, "plain", alone);
        let ours = in_a_loop(&$xs, |x| $($name)::+::bounded(x));
        row(concat!("`bounded`, ", $title, ", in a loop"), ours, "plain", looped);
    };
}

fn formulas(random: &mut fastrand::Rng) {
    let xs: Vec<_> = (0..LAP).map(|_| (2.0 * random.f64() - 1.0) * 0.999).collect();
    let (six, twelve) = (big(6.0), big(12.0));
    let wide = |x: &Big| (x * x + &six * x + &twelve) / (x * x - &six * x + &twelve);
    formula!("ratio", ratio, xs, wide);

    let rounded = [2.09e-9, 2.51e-8, 2.76e-7, 2.76e-6, 2.48e-5, 1.98e-4, 1.39e-3, 8.33e-3, 0.0417];
    let all: Vec<_> = rounded.into_iter().chain([0.167, 0.5, 1.0, 1.0]).map(big).collect();
    let wide = |x: &Big| all[1..].iter().fold(all[0].clone(), |p, next| p * x + next);
    formula!("Horner", work::horner, xs, wide);
}

/// The last term cancels all but 10^-10 of the sum of the terms' magnitudes.
fn dot_product(random: &mut fastrand::Rng) {
    let mut vector = || (0..999).map(|_| (2.0 * random.f64() - 1.0) * 0.999).collect::<Vec<_>>();
    let (mut xs, mut ys) = (vector(), vector());
    let size: f64 = xs.iter().zip(&ys).map(|(x, y)| (x * y).abs()).sum();
    let last = size * 1e-10 - plain::dot(&xs, &ys);
    xs.push(last);
    ys.push(1.0);
    let inputs = [(&xs[..], &ys[..]); 16];
    let ours = one_by_one(&inputs, |(xs, ys)| work::dot::accurate(xs, ys));
    row("`accurate`, dot, 10^3, κ = 10^10", ours, "plain", one_by_one(&inputs, |(xs, ys)| plain::dot(xs, ys)));
}

fn main() {
    let random = &mut fastrand::Rng::with_seed(1);
    println!("| Work | ns | Against | ns | Ratio |\n|---|--:|---|--:|--:|");
    signs(random);
    formulas(random);
    dot_product(random);
}
