//! The horizontal axis of a plot: which values of an input to show, and where.

use stable_analysis::{Format, Interval};

/// The most ticks on a linear axis, and on a logarithmic one.
const MAX_TICKS: f64 = 6.0;
const MAX_POWERS: f64 = 9.0;

/// A range of values, and how they are spread.
pub struct Axis {
    low: f64,
    high: f64,
    /// On a logarithmic axis, the power of ten below which magnitudes count as zero.
    floor: Option<f64>,
}

impl Axis {
    /// An axis for an input of this range, cut to ordinary magnitudes, that shows `marked` well.
    pub fn new(range: Interval, format: Format, marked: f64) -> Self {
        let ordinary: f64 = format.pick(1e4, 1e12);
        let is_stated = |end: f64| end.abs() < format.largest();
        let stated = [range.lo, range.hi].into_iter().filter(|&end| is_stated(end));
        let reach =
            stated.chain([marked]).fold(ordinary, |reach, end| reach.max(end.abs() * 100.0));
        let (low, high) = (range.lo.max(-reach), range.hi.min(reach));
        let (least, most) = (Interval { lo: low, hi: high }.least_magnitude(), high.max(-low));
        let is_narrow = most <= 100.0 * least;
        let is_plain = most <= 1e3 && (marked == 0.0 || marked.abs() >= most / 100.0);
        let tiny =
            (most.min(1.0) / ordinary).min(if marked == 0.0 { 1.0 } else { marked.abs() / 100.0 });
        let floor =
            (if least > format.smallest_normal() { least / 10.0 } else { tiny }).log10().floor();
        Self { low, high, floor: (!is_narrow && !is_plain).then_some(floor.max(-323.0)) }
    }

    /// Where `value` lies, from 0 at the left to 1 at the right.
    pub fn fraction(&self, value: f64) -> f64 {
        let (left, right) = (self.spread(self.low), self.spread(self.high));
        if left < right { (self.spread(value) - left) / (right - left) } else { 0.5 }
    }

    /// The value that lies at `fraction`.
    pub fn value(&self, fraction: f64) -> f64 {
        let at = self.spread(self.low) * (1.0 - fraction) + self.spread(self.high) * fraction;
        let value = self.floor.map_or(at * 2.0, |floor| 10_f64.powf(at.abs() + floor).copysign(at));
        value.clamp(self.low, self.high)
    }

    /// Round values to label, with their labels.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let mut labels = match self.floor {
            Some(floor) => self.powers(floor),
            None => self.multiples(),
        };
        if labels.is_empty() {
            labels.push(format!("{:e}", self.low));
        }
        let ticks = labels.into_iter().filter_map(|label| Some((label.parse().ok()?, label)));
        ticks.filter(|(value, _)| (self.low..=self.high).contains(value)).collect()
    }

    /// Halving keeps the width of a linear axis finite.
    fn spread(&self, value: f64) -> f64 {
        self.floor
            .map_or(value / 2.0, |floor| (value.abs().log10() - floor).max(0.0).copysign(value))
    }

    fn powers(&self, floor: f64) -> Vec<String> {
        let step = ((self.spread(self.high) - self.spread(self.low)) / MAX_POWERS).ceil().max(1.0);
        let has_zero = self.low <= 0.0 && self.high >= 0.0;
        let first = floor + if has_zero { 0.7 * step } else { 0.0 };
        let powers = (first.ceil() as i32..=308).filter(|power| power % step as i32 == 0);
        let magnitudes =
            powers.map(|power| if power == 0 { "1".to_owned() } else { format!("1e{power}") });
        magnitudes.flat_map(|label| [format!("-{label}"), label]).chain(["0".to_owned()]).collect()
    }

    fn multiples(&self) -> Vec<String> {
        let rough = self.high / MAX_TICKS - self.low / MAX_TICKS;
        let power = rough.log10().floor();
        let unit = 10_f64.powf(power);
        let Some(factor) =
            [1.0, 2.0, 5.0, 10.0].into_iter().find(|factor| rough > 0.0 && factor * unit >= rough)
        else {
            return Vec::new();
        };
        let first = (self.low / unit / factor).floor();
        let label = |index: u8| {
            let value: f64 =
                format!("{}e{power}", (first + f64::from(index)) * factor).parse().ok()?;
            let is_short = value == 0.0 || (1e-3..1e5).contains(&value.abs());
            Some(if is_short { format!("{value}") } else { format!("{value:e}") })
        };
        // Long labels would run into one another.
        let labels: Vec<String> = (0..=MAX_TICKS as u8 + 1).filter_map(label).collect();
        let stride = labels.iter().map(|label| label.len().div_ceil(8)).max().unwrap_or(1);
        labels.into_iter().step_by(stride).collect()
    }
}
