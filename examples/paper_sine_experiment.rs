//! The sine of 1 + π 2^k is sin 1 for every k ≥ 1, but rounding the argument to `f64` costs one
//! more bit each time that k grows. `propagate` knows it.
//!
//! Draw the plot with
//! `cargo run --example paper_sine_experiment > docs/reference/sine_experiment.svg`.

use dashu_float::{FBig, round::mode::HalfEven};
use forward_stable::{Bounded, forward_stable};

#[forward_stable(allow(not_amenable))]
fn sine(x: f64) -> f64 {
    x.sin()
}

/// The outcome for one k. Errors are |ln(computed / exact)| in units of `f64::EPSILON`.
pub struct Trial {
    /// The power of two.
    pub k: i32,
    /// The error. If the sign is wrong, it is the modulus of the complex logarithm.
    pub error: f64,
    /// Whether even the sign is wrong.
    pub wrong_sign: bool,
    /// The bound that `propagate` gives, while it still tells the sign.
    pub bound: Option<f64>,
}

/// The trials for k = 1 to 100.
pub fn trials() -> Vec<Trial> {
    let exact = 1f64.sin();
    let trial = |k: i32| {
        let x: FBig<HalfEven> = (FBig::pi(300) << k as isize) + FBig::ONE;
        let result = sine::propagate(Bounded::rounded(x.to_f64().value()));
        let wrong_sign = result.value() < 0.0;
        let modulus = ((result.value().abs() - exact) / exact).ln_1p();
        let error = modulus.hypot(if wrong_sign { std::f64::consts::PI } else { 0.0 });
        let reach = result.abs_error() / exact;
        let bound = (reach < 1.0).then(|| -(-reach).ln_1p() / f64::EPSILON);
        Trial { k, error: error / f64::EPSILON, wrong_sign, bound }
    };
    (1..=100).map(trial).collect()
}

const BLUE: &str = "#1f66b0";
const ORANGE: &str = "#c8560a";

fn across(k: i32) -> f64 {
    80.0 + 6.0 * f64::from(k)
}

/// Errors below 1 lie on the axis.
fn down(error: f64) -> f64 {
    374.0 - 18.0 * error.max(1.0).log10()
}

fn marker(x: f64, y: f64, wrong_sign: bool) -> String {
    let fill = if wrong_sign { "white" } else { BLUE };
    format!(r#"<circle cx="{x}" cy="{y:.1}" r="2.6" fill="{fill}" stroke="{BLUE}"/>"#)
}

fn line(points: impl Iterator<Item = (f64, f64)>, colour: &str) -> String {
    let points: Vec<_> = points.map(|(x, y)| format!("{x},{y:.1}")).collect();
    format!(r#"<polyline points="{}" fill="none" stroke="{colour}"/>"#, points.join(" "))
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!(r#"<text x="{x}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
}

fn axes() -> Vec<String> {
    let mut parts = vec![
        label(380.0, 30.0, "middle", "Loss of precision in sin(1 + π·2ᵏ), computed in f64"),
        label(380.0, 418.0, "middle", "k"),
        format!(
            r#"<g transform="rotate(-90)">{}</g>"#,
            label(-212.0, 26.0, "middle", "|ln(computed / exact)| / ε")
        ),
    ];
    for power in (0..=18).step_by(3) {
        let y = down(10f64.powi(power));
        parts.push(line([(across(0), y), (across(100), y)].into_iter(), "#ddd"));
        parts.push(label(72.0, y + 4.0, "end", &format!("1e{power}")));
    }
    let ticks = (0..=100).step_by(10).map(|k| label(across(k), 396.0, "middle", &k.to_string()));
    parts.into_iter().chain(ticks).collect()
}

fn legend() -> [String; 6] {
    [
        marker(460.0, 282.0, false),
        label(478.0, 286.0, "start", "measured"),
        marker(460.0, 300.0, true),
        label(478.0, 304.0, "start", "measured, with the wrong sign"),
        line([(450.0, 318.0), (470.0, 318.0)].into_iter(), ORANGE),
        label(478.0, 322.0, "start", "bound given by propagate"),
    ]
}

/// The trials as an SVG picture.
pub fn plot(trials: &[Trial]) -> String {
    let bounds = trials.iter().filter_map(|trial| Some((across(trial.k), down(trial.bound?))));
    let mut parts = axes();
    parts.push(line(bounds, ORANGE));
    parts.extend(trials.iter().map(|t| marker(across(t.k), down(t.error), t.wrong_sign)));
    parts.extend(legend());
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="710" height="430" viewBox="0 0 710 430"
 font-family="sans-serif" font-size="13">
<rect width="710" height="430" fill="white"/>
{}
</svg>"#,
        parts.join("\n")
    )
}

/// Prints the plot.
pub fn main() {
    println!("{}", plot(&trials()));
}
