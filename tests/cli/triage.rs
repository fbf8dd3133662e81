//! Which findings in code with no attribute are errors, and their order.

use crate::{GROWTH, Project, text};

const WIDTH: &str = "fn width(a: f64, b: f64, c: f64) -> f64 { (a + b) - (a - c) }";

/// The level of `unstable` in each function.
fn levels(source: &str) -> Vec<String> {
    let json = Project::new(&[("a.rs", source)]).json(&[]);
    let functions = json["functions"].as_array().unwrap().iter();
    let findings = functions.flat_map(|function| function["findings"].as_array().unwrap());
    let unstable = findings.filter(|finding| finding["check"] == "unstable");
    unstable.map(|finding| text(&finding["level"]).to_owned()).collect()
}

#[test]
fn a_large_argument_that_swamps_a_small_one_is_a_note() {
    assert_eq!(levels(WIDTH), ["note"]);
    assert_eq!(levels(&format!("#[forward_stable] {WIDTH}")), ["error"]);
}

#[test]
fn a_fault_is_an_error_whatever_the_sizes_in_its_first_witness() {
    let faults = "
        fn spread(mean: f64, cv: f64) -> f64 { mean * (1.0 + cv * cv).ln() }
        fn log_return(gain: f64, price: f64) -> f64 { (1.0 + gain / price).ln() }
        fn root(b: f64, c: f64) -> f64 { (b * b + c).sqrt() - b }
        fn step(x: f64, h: f64) -> f64 { (x + h).sqrt() - x.sqrt() }";
    assert_eq!(levels(faults), ["error"; 4]);
}

#[test]
fn the_worst_comes_first() {
    let source = format!("{WIDTH}\n{GROWTH}fn versine(x: f64) -> f64 {{ 1.0 - x.cos() }}");
    let shown = Project::new(&[("a.rs", &source)]).run(&["check"]).stdout;
    let order =
        ["versine", "growth", "width"].map(|name| shown.find(&format!("in `{name}`")).unwrap());
    assert!(order.is_sorted(), "{shown}");
}

#[test]
fn a_caller_points_to_its_cause() {
    let source = format!("fn twice(x: f64) -> f64 {{ 2.0 * growth(x) }}\n{GROWTH}");
    let json = Project::new(&[("a.rs", &source)]).json(&[]);
    let repeat = &json["functions"][0]["findings"][0];
    assert_eq!([&repeat["level"], &repeat["repeats"]], ["note", "growth"]);
    assert_eq!(json["summary"]["errors"], 1);
}

#[test]
fn callers_through_one_call_share_a_cause() {
    let source = "
        fn less(a: f64, b: f64) -> f64 { a - b }
        fn less_one(a: f64) -> f64 { less(a, 1.0) }
        fn growth(x: f64) -> f64 { less_one(x.exp()) }
        fn doubling(x: f64) -> f64 { less_one(x.exp2()) }
        fn other(x: f64) -> f64 { less(x.cosh(), 1.0) }";
    assert_eq!(levels(source), ["error", "note", "error"]);
}
