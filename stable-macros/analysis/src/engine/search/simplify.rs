//! Turns a witness into one that a person can read.

use super::probe::Probe;

/// The steps that one simplification may run.
const WORK: usize = 400_000;
/// Inputs whose sizes differ by less than this share move together, which keeps a near tie.
const TIE: f64 = 0.01;

/// A point like `point`, with short decimals of moderate size, at which `keeps` holds after a run.
pub fn simplify(
    probe: &mut Probe,
    point: &[f64],
    mut keeps: impl FnMut(&mut Probe, &[f64]) -> bool,
) -> Vec<f64> {
    let (mut best, limit) = (point.to_vec(), probe.tape.work + WORK);
    let mut attempt =
        |probe: &mut Probe, best: &mut Vec<f64>, change: &dyn Fn(usize, f64) -> f64| {
            if probe.tape.work > limit {
                return true;
            }
            let fit = |(index, &x): (usize, &f64)| probe.space.axes[index].fit(change(index, x));
            let trial: Vec<f64> = best.iter().enumerate().map(fit).collect();
            let is_kept = trial == *best || (probe.run(&trial).is_ok() && keeps(probe, &trial));
            if is_kept {
                *best = trial;
            }
            is_kept
        };
    for _ in 0..3 {
        let before = best.clone();
        // A negative scale or length would make a witness look beside the point.
        attempt(probe, &mut best, &|_, x| x.abs());
        for index in (0..before.len()).filter(|&index| before[index] < 0.0) {
            attempt(probe, &mut best, &|other, x| if other == index { x.abs() } else { x });
        }
        let mut is_settled = vec![false; best.len()];
        for index in 0..best.len() {
            let (x, axis) = (best[index], probe.space.axes[index]);
            let is_tied = |other: usize, y: f64| {
                !is_settled[other] && (y.abs() - x.abs()).abs() < TIE * x.abs()
            };
            let has_ties = (index + 1..best.len()).any(|other| is_tied(other, best[other]));
            for simple in simpler(x).filter(|&simple| axis.fit(simple) == axis.format.round(simple))
            {
                let alone = |other: usize, y: f64| if other == index { simple } else { y };
                let together =
                    |other: usize, y: f64| if is_tied(other, y) { simple * (y / x) } else { y };
                if attempt(probe, &mut best, &alone)
                    || (has_ties && attempt(probe, &mut best, &together))
                {
                    break;
                }
            }
            is_settled[index] = true;
        }
        if best == before {
            break;
        }
    }
    best
}

/// Values to try in place of `x`, the simplest first.
fn simpler(x: f64) -> impl Iterator<Item = f64> {
    let exponent = if x == 0.0 { 0 } else { x.abs().log10().round() as i32 };
    let (direction, reach) = (exponent.signum(), exponent.abs());
    let powers = [3, 6, 9, 12, 15, 20, 30, 50, 100, 200, 300]
        .into_iter()
        .filter(move |&power| power <= reach + 2);
    let decimal = |text: String| text.parse().unwrap_or(f64::NAN);
    let powers = powers
        .chain([reach])
        .map(move |power| decimal(format!("1e{}", direction * power)).copysign(x));
    let roundings = (0..16).map(move |digits| decimal(format!("{x:.digits$e}")));
    [1.0, 1f64.copysign(x), 2.0, 0.1f64.copysign(x), 10f64.copysign(x)]
        .into_iter()
        .chain(powers)
        .chain(roundings)
}
