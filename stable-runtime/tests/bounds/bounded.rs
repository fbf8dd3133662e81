//! The methods of `Bounded`.

use crate::points::{error, float, rounds};
use crate::reference::{abs, big};
use dashu_float::DBig;
use fastrand::Rng;
use stable_runtime::Bounded;
use std::cmp::Ordering::{Equal, Greater, Less};

const INFINITY: f64 = f64::INFINITY;

#[test]
fn constructors_round_up() {
    assert_eq!(Bounded::rounded(0.1).abs_error(), 2f64.powi(-57));
    assert_eq!(Bounded::rounded(0f32).abs_error(), f32::from_bits(1));
    assert_eq!(Bounded::with_rel_error(-200.0, 0.01).abs_error(), 2f64.next_up());
    assert_eq!(Bounded::with_rel_error(1e-200, 1e-200).abs_error(), f64::from_bits(1));
    assert_eq!(Bounded::with_rel_error(3.0, 0.0), Bounded::from(3.0));
    assert_eq!(Bounded::with_abs_error(1.0, f64::NAN).abs_error(), INFINITY);
    assert_eq!(Bounded::exact(f64::NAN).abs_error(), INFINITY);
}

#[test]
#[should_panic(expected = "an error bound cannot be negative, but it is -0.5")]
fn a_negative_error_is_refused() {
    Bounded::with_abs_error(1.0, -0.5);
}

#[test]
fn digits_and_comparisons_are_certain() {
    let digits = |value: f64, error| Bounded::with_abs_error(value, error).correct_digits();
    assert_eq!([digits(1.0, 9e-4), digits(1.0, 1e-3), digits(1.0, 2.0)], [3, 2, 0]);
    assert_eq!([digits(0.0, 0.0), digits(1.0, INFINITY)], [17, 0]);
    assert_eq!(Bounded::exact(1f32).correct_digits(), 9);

    let near = Bounded::with_abs_error(1.0, 0.25);
    assert_eq!(
        [0.7, 0.75, 1.0, 1.3].map(|x| near.compare(x)),
        [Some(Greater), None, None, Some(Less)]
    );
    assert_eq!(near.compare(Bounded::with_abs_error(1.4, 0.2)), None);
    assert_eq!(Bounded::exact(-0.0).sign(), Some(Equal));
    assert_eq!(Bounded::exact(INFINITY).sign(), None);
    assert_eq!(Bounded::exact(f64::NAN).interval(), (-INFINITY, INFINITY));
}

#[test]
fn display_stops_where_the_bound_does() {
    let shown = |value: f64, error| Bounded::with_abs_error(value, error).to_string();
    assert_eq!(shown(1.23456789, 3e-6), "1.23457 ± 5.2e-6");
    assert_eq!(shown(5.00003807e-7, 1.2e-10), "5.00e-7 ± 1.3e-10");
    assert_eq!(shown(-123456.0, 300.0), "-1.23e5 ± 7.6e2");
    assert_eq!(shown(3.0, 40.0), "0 ± 4.4e1");
    assert_eq!(shown(0.1, 0.0), "0.1");
    assert_eq!(shown(0.1, INFINITY), "? ± inf");
    assert_eq!(shown(f64::NAN, 0.0), "NaN ± inf");

    let x = Bounded::with_abs_error(1.23456789, 3e-6);
    assert_eq!(format!("{x:.2}|{x:.30}"), "1.23 ± 4.6e-3|1.23457 ± 5.2e-6");
    assert_eq!(format!("{x:+16.2}|{x:*<15.2}"), "  +1.23 ± 4.6e-3|1.23 ± 4.6e-3**");
}

#[test]
fn every_view_encloses_the_exact_value() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..rounds(500) {
        let value = float::<f64>(rng);
        let x = Bounded::with_abs_error(value, error::<f64>(rng, value));
        let radius = big(x.abs_error());
        let ends = [big(value) - &radius, big(value) + &radius];

        let (low, high) = x.interval();
        assert!(low == -INFINITY || big(low) <= ends[0], "{x:?}");
        assert!(high == INFINITY || big(high) >= ends[1], "{x:?}");
        let relative = x.rel_error();
        assert!(relative == INFINITY || ends.iter().all(|end| abs(end) * big(relative) >= radius));

        let text = x.to_string();
        let Some((centre, bound)) = text.split_once(" ± ").filter(|_| !text.ends_with("inf"))
        else {
            continue;
        };
        let [centre, bound] = [centre, bound].map(|decimal| {
            let decimal: DBig = decimal.parse().expect("a decimal");
            decimal.with_base_and_precision::<2>(300).value().with_rounding()
        });
        assert!(ends.iter().all(|end| abs(&(end - &centre)) <= bound), "{x:?} as {text}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn json_keeps_the_bound() {
    let read = |text: &str| serde_json::from_str::<Bounded<f64>>(text);
    for (error, json) in [(0.25, "0.25"), (INFINITY, "null")] {
        let (x, text) =
            (Bounded::with_abs_error(1.5, error), format!(r#"{{"value":1.5,"abs_error":{json}}}"#));
        assert_eq!(serde_json::to_string(&x).unwrap(), text);
        assert_eq!(read(&text).unwrap(), x);
    }
    assert!(read(r#"{"value":1.5,"abs_error":-1.0}"#).is_err());
}
