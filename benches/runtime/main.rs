//! Plain code, `bounded`, `tight` and `inari`, side by side. Run `cargo bench` in `benches/`.

mod table;
mod work;

use criterion::Criterion;
use references::{Matrix, exact, interval};
use std::array::from_fn;
use std::time::Duration;
use table::Work;
use work::plain;

/// Seeded numbers between −1 and 1.
struct Uniform(fastrand::Rng);

impl Uniform {
    /// The product fills every bit of the significand, so that small sums are not exact.
    fn number(&mut self) -> f64 {
        (2.0 * self.0.f64() - 1.0) * 0.999
    }

    fn numbers(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.number()).collect()
    }
}

/// The columns of one annotated function. `$wrap` makes a slice of its result.
macro_rules! variants {
    ($work:expr, $plain:ident, $name:ident, |$input:pat_param| $args:tt, $wrap:expr) => {
        $work
            .plain(|$input| plain::$plain$args)
            .bounded("bounded", |$input| $wrap(work::$name::bounded$args))
            .bounded("tight", |$input| $wrap(work::$name::tight$args))
    };
}

fn one<T>(result: T) -> [T; 1] {
    [result]
}

fn reductions(criterion: &mut Criterion, random: &mut Uniform) -> Vec<Option<String>> {
    let mut rows = Vec::new();
    for (power, count) in [(3, 101), (6, 5)] {
        let mut vector = || random.numbers(10usize.pow(power));
        let pairs: Vec<_> = (0..count).map(|_| (vector(), vector())).collect();
        let inputs = (&pairs[..], 1);

        let name = format!("sum, 10^{power}");
        let work = Work::new(criterion, &name, inputs, |(xs, _)| vec![exact::sum(xs)]);
        let work = variants!(work, sum, sum, |(xs, _)| (xs), one);
        rows.push(work.inari(|(xs, _)| [interval::sum(xs)]).row());

        let name = format!("dot, 10^{power}");
        let work = Work::new(criterion, &name, inputs, |(xs, ys)| vec![exact::dot(xs, ys)]);
        let work = variants!(work, dot, dot, |(xs, ys)| (xs, ys), one);
        rows.push(work.inari(|(xs, ys)| [interval::dot(xs, ys)]).row());

        let name = format!("catalogue::dot, 10^{power}");
        let work = Work::new(criterion, &name, inputs, |(xs, ys)| vec![exact::dot(xs, ys)]);
        rows.push(variants!(work, dot, catalogue_dot, |(xs, ys)| (xs, ys), one).row());
    }
    rows
}

fn products(criterion: &mut Criterion, random: &mut Uniform) -> Vec<Option<String>> {
    let pairs = [(random.numbers(1000), random.numbers(1000))];
    let exact = |(xs, ys): &(Vec<f64>, Vec<f64>)| {
        xs.iter().zip(ys).map(|(&x, &y)| exact::dot(&[x], &[y])).collect()
    };
    let work = Work::new(criterion, "catalogue::hadamard, 10^3", (&pairs, 1), exact)
        .plain(|(xs, ys)| xs.iter().zip(ys).map(|(x, y)| x * y).collect::<Vec<_>>())
        .bounded("bounded", |(xs, ys)| work::catalogue_hadamard::bounded(xs, ys))
        .bounded("tight", |(xs, ys)| work::catalogue_hadamard::tight(xs, ys));
    vec![work.row()]
}

fn matrices(criterion: &mut Criterion, random: &mut Uniform) -> Vec<Option<String>> {
    let mut vector = |_| from_fn(|_| random.number());
    let systems: Vec<(Matrix, [f64; 64])> =
        (0..4).map(|_| (from_fn(&mut vector), vector(0))).collect();
    let inputs = (&systems[..], 1);
    let exact = |(a, xs): &(Matrix, [f64; 64])| a.iter().map(|row| exact::dot(row, xs)).collect();
    let same = std::convert::identity;

    let work = Work::new(criterion, "matvec, 64 by 64", inputs, exact);
    let work = variants!(work, matvec, matvec, |(a, xs)| (a, xs), same);
    let loops = work.inari(|(a, xs)| interval::matvec(a, xs)).row();

    let work = Work::new(criterion, "catalogue::matvec", inputs, exact);
    vec![loops, variants!(work, matvec, catalogue_matvec, |(a, xs)| (a, xs), Vec::from).row()]
}

fn scalars(criterion: &mut Criterion, random: &mut Uniform) -> Vec<Option<String>> {
    let points = random.numbers(501);
    let inputs = (&points[..], points.len());

    let work = Work::new(criterion, "Horner, degree 12", inputs, |&x| vec![exact::horner(x)]);
    let horner =
        variants!(work, horner, horner, |&x| (x), one).inari(|&x| [interval::horner(x)]).row();

    let work = Work::new(criterion, "rational", inputs, |&x| vec![exact::rational(x)]);
    let work = variants!(work, rational, rational, |&x| (x), one);
    let rational = work.inari(|&x| [interval::rational(x)]).row();

    // inari has `exp` and `ln` only through the C library MPFR.
    let points: Vec<_> = points.iter().map(|x| 20.0 * x).collect();
    let inputs = (&points[..], points.len());
    let work = Work::new(criterion, "softplus", inputs, |&x| vec![exact::softplus(x)]);
    vec![horner, rational, variants!(work, softplus, softplus, |&x| (x), one).row()]
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .sample_size(10)
        .nresamples(2000)
        .configure_from_args();
    let mut random = Uniform(fastrand::Rng::with_seed(1));
    let rows =
        [reductions, products, matrices, scalars].map(|rows| rows(&mut criterion, &mut random));
    table::print(&rows.concat());

    println!();
    for (name, same) in work::same_machine_code() {
        assert!(same, "the attribute changed the machine code of `{name}`");
        println!("`{name}` has the same machine code with the attribute as without");
    }
}
