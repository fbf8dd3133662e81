//! Blind ways to make an input, and to change one.

use super::MANY;
use super::probe::Probe;

/// The spreads of a draw, as shares of 53 binary orders of magnitude for `f64` and 24 for `f32`.
const SPREADS: [f64; 12] = [0.03, 0.03, 0.1, 0.1, 0.3, 0.3, 0.6, 0.6, 1.2, 1.2, 2.5, 9.0];

impl Probe<'_> {
    /// Makes a new point. It need not meet the conditions outside the box.
    pub fn draw(&mut self, point: &mut [f64]) {
        let spread = self.random.pick(&SPREADS);
        let special = self.random.pick(&[0.0, 0.0, 0.15, 0.5]);
        let mut index = 0;
        while index < point.len() {
            point[index] = self.value(index, spread);
            index += 1;
        }
        self.tape.work += 4 * index;
        while index > 0 {
            index -= 1;
            if self.random.chance(special) {
                self.place(point, index);
            }
        }
        if point.len() > 2 && self.random.chance(0.15) {
            self.gather(point, false);
        }
        if point.len() > MANY && self.random.chance(0.3) {
            self.spike(point);
        }
    }

    /// Makes one element of a sequence, most often an end, dwarf the others. Among many inputs,
    /// chance alone would not.
    fn spike(&mut self, point: &mut [f64]) {
        let chosen = self.random.below(point.len());
        let (first, length) = self.space.axes[chosen].group;
        for index in first..first + length {
            let x = self.value(index, SPREADS[0]);
            self.set(point, index, x);
        }
        let (index, factor) =
            (self.random.pick(&[first, first + length - 1, chosen]), self.small());
        self.set(point, index, point[index] / factor);
        self.tape.work += 4 * length;
    }

    /// Changes the point a little, or one input of it a lot; `focus` is an input worth changing.
    pub fn mutate(&mut self, point: &mut [f64], focus: usize) {
        if point.is_empty() {
            return;
        }
        let index = if self.random.chance(0.25) { focus } else { self.random.below(point.len()) };
        let x = point[index];
        let moved = match self.random.below(16) {
            0..=1 => {
                let spread = self.random.pick(&SPREADS);
                self.value(index, spread)
            }
            2..=5 => x * self.factor(),
            6..=7 => self.near(x),
            8..=10 => return self.place(point, index),
            11 => -x,
            12..=13 => return self.scale_some(point),
            14 => return self.sharpen(point, index),
            _ => return self.gather(point, false),
        };
        self.set(point, index, moved);
    }

    /// Gives an input the allowed value nearest to `x`.
    #[inline(always)]
    pub fn set(&self, point: &mut [f64], index: usize, x: f64) {
        point[index] = self.space.axes[index].fit(x);
    }

    /// A value for an input, within `spread` of the allowed size that is nearest to 1.
    pub fn value(&mut self, index: usize, spread: f64) -> f64 {
        let axis = &self.space.axes[index];
        let (lo, hi) = (axis.range.lo, axis.range.hi);
        if hi - lo < 1e30 && self.random.chance(0.15) {
            return axis.fit(self.random.between(lo, hi));
        }
        let sign = match (lo < 0.0, hi > 0.0) {
            (true, true) => self.random.sign(),
            (negative, _) => {
                if negative {
                    -1.0
                } else {
                    1.0
                }
            }
        };
        let (least, most) = if sign > 0.0 { (lo, hi) } else { (-hi, -lo) };
        let least = if least > axis.sizes.lo { least } else { axis.sizes.lo }.log2();
        let most = if most < axis.sizes.hi { most } else { axis.sizes.hi }.log2();
        let centre = if least > 0.0 {
            least
        } else if most < 0.0 {
            most
        } else {
            0.0
        };
        let (from, to) = (centre - spread * self.bits, centre + spread * self.bits);
        let exponent = self
            .random
            .between(if from > least { from } else { least }, if to < most { to } else { most });
        axis.fit(sign * exponent.exp2())
    }

    /// A number from 1 down to the unit roundoff, even in its logarithm.
    pub fn small(&mut self) -> f64 {
        (-self.bits * self.random.unit()).exp2()
    }

    /// `x`, changed by a small share of itself.
    pub fn near(&mut self, x: f64) -> f64 {
        x * (1.0 + self.random.sign() * self.small())
    }

    fn factor(&mut self) -> f64 {
        let reach = self.bits * self.random.pick(&[0.05, 0.2, 0.6, 1.2]);
        self.random.between(-reach, reach).exp2()
    }

    /// Puts an input at or near zero, a landmark, an end of its range or another input.
    fn place(&mut self, point: &mut [f64], index: usize) {
        let range = self.space.axes[index].range;
        let sign = if self.random.chance(0.65) { 1.0 } else { -1.0 };
        let anchor = match self.random.below(if point.len() > 1 { 12 } else { 6 }) {
            0 if self.random.chance(0.4) => 0.0,
            0 => sign * self.small() * self.small(),
            1 => self.random.pick(&[range.lo, range.hi]),
            2..=5 => sign * self.random.pick(&self.space.landmarks),
            _ => sign * point[(index + 1 + self.random.below(point.len() - 1)) % point.len()],
        };
        let x = if self.random.chance(0.35) { anchor } else { self.near(anchor) };
        self.set(point, index, x);
    }

    /// Scales about half of the inputs, or all, by one factor, which keeps their ties.
    fn scale_some(&mut self, point: &mut [f64]) {
        let (factor, share) = (self.factor(), self.random.pick(&[0.4, 0.7, 1.0]));
        let mut index = 0;
        while index < point.len() {
            if self.random.chance(share) {
                self.set(point, index, point[index] * factor);
            }
            index += 1;
        }
    }

    /// Draws the inputs that are of about one input's size closer to it, or pushes them away.
    fn sharpen(&mut self, point: &mut [f64], index: usize) {
        let size = if self.random.chance(0.3) {
            self.random.pick(&self.space.landmarks)
        } else {
            point[index].abs()
        };
        let factor = self.factor();
        for other in 0..point.len() {
            let gap = point[other].abs() - size;
            if gap.abs() < 0.5 * size {
                self.set(point, other, (size + gap * factor) * point[other].signum());
            }
        }
    }

    /// Makes a sequence nearly constant, or nearly a multiple of another; or does so to all inputs.
    /// If `is_exact`, it is so to the last digit.
    pub fn gather(&mut self, point: &mut [f64], is_exact: bool) {
        let count = point.len();
        let (first, length) = self.space.axes[self.random.below(count)].group;
        let (source, source_length) = self.space.axes[self.random.below(count)].group;
        let (first, length, source, stride) = match length {
            1 if self.random.chance(0.5) => (0, count, first, 0),
            // Scalars are often the coordinates of two points or vectors, one after the other.
            1 => (count / 2, count / 2, 0, 1),
            _ => (first, length, source, usize::from(source != first && source_length == length)),
        };
        let factor = if self.random.chance(0.7) { 1.0 } else { self.random.sign() * self.factor() };
        let (scatter, centre) = (if is_exact { 0.0 } else { self.small() }, point[source]);
        for offset in 0..length {
            let anchor = if stride == 0 { centre } else { point[source + offset] };
            let x = anchor * factor * (1.0 + scatter * self.random.between(-1.0, 1.0));
            self.set(point, first + offset, x);
        }
    }
}
