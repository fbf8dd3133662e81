//! Takes the measurements, and prints them as ratios.

use criterion::Criterion;
use forward_stable::Bounded;
use references::exact::{self, Real};
use references::interval::Ends;
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Long beside the clock's cost, and short beside the scheduler's time slice.
const SHORTEST_LAP: Duration = Duration::from_micros(100);

/// One kind of work, and its inputs.
pub struct Work<'a, I> {
    criterion: &'a mut Criterion,
    name: &'a str,
    inputs: &'a [I],
    /// How many of the inputs are timed; all count toward the error.
    timed: usize,
    /// For each input, the exact results.
    exact: Vec<Vec<Real>>,
    plain: f64,
    times: Vec<String>,
    bounds: Vec<String>,
    /// For each input, the true errors of the last bounded results.
    errors: Vec<Vec<f64>>,
}

impl<'a, I> Work<'a, I> {
    pub fn new(
        criterion: &'a mut Criterion,
        name: &'a str,
        (inputs, timed): (&'a [I], usize),
        exact: impl Fn(&I) -> Vec<Real>,
    ) -> Self {
        let (times, bounds, errors) = Default::default();
        let exact = inputs.iter().map(exact).collect();
        Self { criterion, name, inputs, timed, exact, plain: f64::NAN, times, bounds, errors }
    }

    /// Times the code that the other variants are compared with.
    pub fn plain<R>(mut self, run: impl Fn(&I) -> R) -> Self {
        self.plain = self.time("plain", run);
        self
    }

    /// Adds a column for a variant that bounds its error, and checks the bounds.
    pub fn bounded<R: AsRef<[Bounded<f64>]>>(mut self, name: &str, run: impl Fn(&I) -> R) -> Self {
        let results: Vec<_> =
            self.inputs.iter().map(|input| run(input).as_ref().to_vec()).collect();
        let errors = |(results, exact): (&Vec<Bounded<f64>>, &Vec<Real>)| {
            results.iter().zip(exact).map(|(a, exact)| exact::error(a.value(), exact)).collect()
        };
        self.errors = results.iter().zip(&self.exact).map(errors).collect();
        let bounds: Vec<_> = results.concat().iter().map(|a| a.abs_error()).collect();
        let hold = bounds.iter().zip(self.errors.concat()).all(|(&bound, error)| error <= bound);
        assert!(hold, "a bound of {name} fails on {}", self.name);
        self.column(name, run, bounds)
    }

    /// Adds a column for `inari`, whose bound is half the interval's width.
    pub fn inari<R: AsRef<[Ends]>>(self, run: impl Fn(&I) -> R) -> Self {
        let ends = self.inputs.iter().flat_map(|input| run(input).as_ref().to_vec());
        let bounds = ends.map(|[low, high]| (high - low) / 2.0).collect();
        self.column("inari", run, bounds)
    }

    /// The row of the table; `None` if criterion's arguments left this work out.
    pub fn row(mut self) -> Option<String> {
        self.times.resize(3, "-".into());
        self.bounds.resize(3, "-".into());
        let cells = [self.times, self.bounds].concat().into_iter().map(|x| format!(" {x:>7} |"));
        let row =
            format!("| {:<25} | {:>9.1} |", self.name, self.plain) + &cells.collect::<String>();
        self.plain.is_finite().then_some(row)
    }

    fn column<R>(mut self, name: &str, run: impl Fn(&I) -> R, bounds: Vec<f64>) -> Self {
        let time = self.time(name, run);
        self.times.push(format!("{:.2}", time / self.plain));
        let inexact = bounds.iter().zip(self.errors.concat()).filter(|(_, error)| *error > 0.0);
        let mut ratios: Vec<_> = inexact.map(|(bound, error)| bound / error).collect();
        ratios.sort_by(f64::total_cmp);
        let median = ratios[ratios.len() / 2];
        self.bounds.push(format!("{median:.*}", if median < 2.0 { 3 } else { 1 }));
        self
    }

    /// Nanoseconds for one call, in the fastest lap: other load only ever adds time.
    fn time<R>(&mut self, variant: &str, run: impl Fn(&I) -> R) -> f64 {
        let (inputs, mut fastest, mut stride) = (&self.inputs[..self.timed], f64::NAN, 1);
        let mut lap = |most: u64| {
            let (passes, start) = (most.min(stride), Instant::now());
            for _ in 0..passes {
                black_box(inputs).iter().for_each(|input| _ = black_box(run(input)));
            }
            let elapsed = start.elapsed();
            if elapsed >= SHORTEST_LAP {
                let calls = passes as f64 * inputs.len() as f64;
                fastest = fastest.min(elapsed.as_secs_f64() * 1e9 / calls);
            } else if passes == stride {
                stride *= 2;
            }
            passes
        };
        self.criterion.bench_function(&format!("{}/{variant}", self.name), |bencher| {
            bencher.iter_custom(|mut passes| {
                let start = Instant::now();
                while passes > 0 {
                    passes -= lap(passes);
                }
                start.elapsed()
            });
        });
        fastest
    }
}

pub fn print(rows: &[Option<String>]) {
    println!("\nTime over plain code (left), and median bound over true error (right):\n");
    println!("| {:<25} | plain, ns |{}", "work", " bounded |   tight |   inari |".repeat(2));
    println!("|{}|----------:|{}", "-".repeat(27), "--------:|".repeat(6));
    rows.iter().flatten().for_each(|row| println!("{row}"));
}
