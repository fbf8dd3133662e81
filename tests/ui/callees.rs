use forward_stable::forward_stable;

fn plain(x: f64) -> f64 {
    x + 1.0
}

#[forward_stable]
fn calls_plain(x: f64) -> f64 {
    plain(x) * 2.0
}

#[forward_stable]
fn even(x: f64) -> f64 {
    if x < 1.0 { x } else { odd(x / 2.0) }
}

#[forward_stable]
fn odd(x: f64) -> f64 {
    even(x / 2.0)
}

#[forward_stable]
fn line(x: f64) -> f64 {
    x * 2.0
}

#[forward_stable]
fn calls_line(x: f64) -> f64 {
    line(x) * 2.0
}

macro_rules! doubling {
    ($parameter:ident) => {
        #[forward_stable]
        fn doubled($parameter: f64) -> f64 {
            let x = 2.0;
            $parameter * x
        }
    };
}

doubling!(x);

#[forward_stable]
fn calls_doubled(x: f64) -> f64 {
    doubled(x) * 3.0
}

fn main() {
    let _ = calls_plain(1.0) + even(1.0);
}
