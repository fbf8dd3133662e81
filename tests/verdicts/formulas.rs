// One function for each kind of result. They keep to operations that every host rounds alike.

#[forward_stable(domain(x in 1.0..=1e15))]
fn gap(x: f64) -> f64 {
    (x + 1.0).sqrt() - x.sqrt()
}

fn length(x: f64, y: f64) -> f64 {
    (x * x + y * y).sqrt()
}

#[forward_stable(domain(x in 1.0..=1e200))]
fn long_length(x: f64, y: f64) -> f64 {
    length(x, y)
}

#[forward_stable(deny(incompatible))]
fn distance(x: f64, y: f64, z: f64) -> f64 {
    ((x - y) * (x - y) + z * z).sqrt()
}

#[forward_stable(domain(x in 0.0..=100.0), deny(not_amenable))]
fn bucket(x: f64) -> f64 {
    (x * 0.1).floor()
}

#[forward_stable(domain(y in 0.0..=4.0))]
fn square(y: f64) -> f64 {
    y * y
}

#[forward_stable(domain(x in 0.0..=3.0))]
fn fourth(x: f64) -> f64 {
    square(x * x)
}

#[forward_stable(domain(x in 1.0..=2.0), max_abs_error = 1e-17)]
fn third(x: f64) -> f64 {
    x / 3.0
}

fn dot(xs: &[f32], ys: &[f32]) -> f32 {
    xs.iter().zip(ys).map(|(x, y)| x * y).sum()
}

fn variance(xs: &[f64]) -> f64 {
    let n = xs.len() as f64;
    let mean = xs.iter().sum::<f64>() / n;
    xs.iter().map(|x| x * x).sum::<f64>() / n - mean * mean
}

#[forward_stable(domain(x in 0.5..=2.0))]
fn root(x: f64) -> f64 {
    let mut r = x;
    while (r * r - x).abs() > 1e-9 * x {
        r = 0.5 * (r + x / r);
    }
    r
}
