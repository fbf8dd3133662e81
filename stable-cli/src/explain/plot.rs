//! A sweep as SVG.

use super::{escape, sweep::Sweep};

const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 250.0;

/// The edges of the plotting area.
const LEFT: f64 = 52.0;
const RIGHT: f64 = WIDTH - 22.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = HEIGHT - 42.0;

/// The power of ten at the foot of the loss axis. Smaller losses are drawn there.
const LEAST_POWER: f64 = -2.0;

/// The plots of `sweeps` on one scale, with a line at `max_loss` and a ring at the witness's loss.
pub fn plots(sweeps: &[Sweep], max_loss: f64, witness_loss: Option<f64>) -> String {
    let losses = sweeps.iter().flat_map(|sweep| &sweep.points).map(|&(_, loss)| loss);
    let highest =
        losses.chain(witness_loss).filter(|loss| loss.is_finite()).fold(max_loss * 4.0, f64::max);
    let top_power = highest.log10().ceil().clamp(1.0, 18.0);
    sweeps.iter().map(|sweep| Plot { sweep, max_loss, top_power }.svg(witness_loss)).collect()
}

struct Plot<'a> {
    sweep: &'a Sweep,
    max_loss: f64,
    top_power: f64,
}

impl Plot<'_> {
    fn x(&self, value: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.sweep.axis.fraction(value)
    }

    fn y(&self, loss: f64) -> f64 {
        let power = loss.log10().clamp(LEAST_POWER, self.top_power);
        BOTTOM - (BOTTOM - TOP) * (power - LEAST_POWER) / (self.top_power - LEAST_POWER)
    }

    fn svg(&self, witness_loss: Option<f64>) -> String {
        let name = escape(&self.sweep.name);
        let mut svg = format!(
            "<svg class='plot' role='img' aria-label='loss against {name}' viewBox='0 0 {WIDTH} {HEIGHT}'>\n{}\
             <text class='name' x='{}' y='{}'>{name}</text>\n\
             <text class='name' transform='translate(12 {}) rotate(-90)'>loss</text>\n",
            self.grid(),
            (LEFT + RIGHT) / 2.0,
            HEIGHT - 6.0,
            (TOP + BOTTOM) / 2.0,
        );
        for &(value, loss) in &self.sweep.points {
            let class = if loss > self.max_loss { "over" } else { "under" };
            svg += &self.circle(class, 1.8, value, loss);
        }
        svg.extend(witness_loss.map(|loss| self.circle("witness", 5.5, self.sweep.held, loss)));
        let y = self.y(self.max_loss);
        svg + &format!(
            "<path class='limit' d='M{LEFT} {y:.1}H{RIGHT}'/>\
             <text class='limit' x='{}' y='{:.1}'>max_loss = {}</text>\n</svg>\n",
            LEFT + 4.0,
            y - 4.0,
            self.max_loss,
        )
    }

    fn circle(&self, class: &str, radius: f64, value: f64, loss: f64) -> String {
        let (x, y, name) = (self.x(value), self.y(loss), escape(&self.sweep.name));
        format!(
            "<circle class='{class}' cx='{x:.1}' cy='{y:.1}' r='{radius}'>\
             <title>{name} = {value:e}, loss {loss:.1e}</title></circle>\n"
        )
    }

    fn grid(&self) -> String {
        let mut svg = String::new();
        let step = ((self.top_power - LEAST_POWER) / 6.0).ceil() as usize;
        for power in (0..=self.top_power as i32).step_by(step) {
            let y = self.y(10_f64.powi(power));
            let label = if power == 0 { "1".to_owned() } else { format!("1e{power}") };
            svg += &format!("<path class='grid' d='M{LEFT} {y:.1}H{RIGHT}'/>");
            svg += &format!(
                "<text class='left' x='{}' y='{:.1}'>{label}</text>\n",
                LEFT - 5.0,
                y + 4.0
            );
        }
        for (value, label) in self.sweep.axis.ticks() {
            let x = self.x(value);
            svg += &format!("<path class='grid' d='M{x:.1} {TOP}V{BOTTOM}'/>");
            svg += &format!("<text x='{x:.1}' y='{}'>{label}</text>\n", BOTTOM + 16.0);
        }
        svg + &format!("<path class='frame' d='M{LEFT} {TOP}V{BOTTOM}H{RIGHT}'/>\n")
    }
}
