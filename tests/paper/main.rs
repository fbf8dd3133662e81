//! The paper's examples show what they claim, and its catalogue works in annotated functions.

mod catalogue;

#[path = "../../examples/paper_least_squares.rs"]
mod least_squares;
#[path = "../../examples/paper_norm.rs"]
mod norm;
#[path = "../../examples/paper_sine.rs"]
mod sine;
#[path = "../../examples/paper_sine_experiment.rs"]
mod sine_experiment;

use forward_stable::{Check, Verdict};

#[test]
fn the_normal_equations_are_rejected_for_their_excess_factor() {
    use least_squares::{SYSTEM, inner, normal_equations, solve};
    least_squares::main();
    assert_eq!(inner::CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(solve::CERTIFICATE.verdict(), Verdict::Proved);
    assert_eq!(normal_equations::CERTIFICATE.verdict(), Verdict::Unstable);
    assert!(normal_equations::CERTIFICATE.witness().unwrap().loss() > 1024.0);

    // Both solve one problem, whose answer is 1.
    let [u, v, b] = SYSTEM;
    let condition = solve::condition(u, v, b);
    assert!((normal_equations::condition(u, v, b) / condition - 1.0).abs() < 1e-9);
    assert!((solve(u, v, b) - 1.0).abs() < 4.0 * condition * f64::EPSILON);
    assert!((normal_equations(u, v, b) - 1.0).abs() > 1e4 * condition * f64::EPSILON);
    let explanation = normal_equations::explain(u, v, b);
    assert!(explanation.operations().iter().any(|operation| operation.excess_factor() > 1e6));
}

#[test]
fn the_norm_is_proved_for_every_length() {
    use norm::norm;
    self::norm::main();
    assert_eq!(norm::CERTIFICATE.verdict(), Verdict::Proved);
    assert!(norm::CERTIFICATE.graph().steps().next().is_some());

    // The exact norm of 10 000 copies of x is 100 x, and its condition number 1/100.
    let xs = [0.1; 10_000];
    let (result, condition) = (norm::bounded(&xs), norm::condition(&xs));
    let error = 0.1f64.mul_add(-100.0, result.value()).abs();
    let loss = norm::CERTIFICATE.loss_bound(xs.len()).unwrap();
    assert!((condition - 0.01).abs() < 1e-15);
    assert!(error <= result.abs_error());
    assert!(error / 10.0 <= loss * (1.0 + condition) * f64::EPSILON / 2.0 && loss < 1e7);
}

#[test]
fn the_sine_is_amenable_only_on_a_bounded_range() {
    sine::main();
    assert_eq!(sine::anywhere::CERTIFICATE.verdict(), Verdict::NotAmenable);
    assert!(sine::anywhere::CERTIFICATE.raised(Check::NotAmenable));
    assert_eq!(sine::within_range::CERTIFICATE.verdict(), Verdict::Proved);
    let swing = |x| {
        let conditions = sine::conditions_from(x);
        conditions.iter().map(|kappa| (kappa / conditions[0]).ln().abs()).fold(0.0, f64::max)
    };
    assert!(swing(100.0) < 1e-9 && swing(1e16) > 1.0);
}

#[test]
fn the_sine_loses_a_bit_for_each_doubling() {
    sine_experiment::main();
    let trials = sine_experiment::trials();
    // From mpmath. The back end's own error is at most 2 of these units.
    for (k, error) in [(10, 362.63378), (30, 3.8024913e8), (50, 4.6322759e14), (100, 3.7717255e14)]
    {
        assert!((trials[k - 1].error - error).abs() <= 2.0 + 1e-7 * error, "k = {k}");
    }
    for trial in &trials {
        assert!(trial.bound.is_none_or(|bound| trial.error <= bound), "k = {}", trial.k);
        assert!(trial.bound.is_some() || trial.k > 48);
    }
    // The legend has two markers of its own.
    assert_eq!(sine_experiment::plot(&trials).matches("<circle").count(), 102);
}
