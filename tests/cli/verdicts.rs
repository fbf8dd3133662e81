//! Verdicts do not drift, and the subcommand gives those of the attribute.

use crate::{Project, assert_has};
use forward_stable::{Certificate, Verdict};
use std::{env, fs};

macro_rules! examples {
    ($($name:ident $path:literal)*) => {$(
        #[allow(dead_code)]
        #[path = $path]
        mod $name;
    )*};
}

examples! {
    complex "../../examples/complex.rs"
    paper_least_squares "../../examples/paper_least_squares.rs"
    paper_norm "../../examples/paper_norm.rs"
    paper_sine "../../examples/paper_sine.rs"
    quadratic "../../examples/quadratic.rs"
    vector "../../examples/vector.rs"
}

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_recorded_verdicts_stand() {
    let formulas = fs::read_to_string(format!("{ROOT}/tests/verdicts/formulas.rs")).unwrap();
    let found = Project::new(&[("formulas.rs", &formulas)]).run(&["check", "--format", "json"]);
    let path = format!("{ROOT}/tests/verdicts/formulas.json");
    if env::var_os("TRYBUILD").is_some_and(|mode| mode == "overwrite") {
        fs::write(&path, &found.stdout).unwrap();
    }
    let recorded = fs::read_to_string(path).unwrap();
    let change = found.stdout.lines().zip(recorded.lines()).enumerate().find(|(_, (a, b))| a != b);
    assert!(found.stdout == recorded, "{change:?}; to accept it, set TRYBUILD=overwrite");
}

#[test]
fn the_attribute_and_the_subcommand_agree_on_the_examples() {
    use {paper_least_squares as squares, vector::Vec3};
    type Complex = complex::number::Complex<f64>;
    let examples: [(&str, &[Certificate]); 6] = [
        ("complex", &[Complex::NORM_CERTIFICATE, Complex::NAIVE_SQRT_CERTIFICATE]),
        (
            "paper_least_squares",
            &[
                squares::inner::CERTIFICATE,
                squares::solve::CERTIFICATE,
                squares::normal_equations::CERTIFICATE,
            ],
        ),
        ("paper_norm", &[paper_norm::norm::CERTIFICATE]),
        ("paper_sine", &[paper_sine::anywhere::CERTIFICATE, paper_sine::within_range::CERTIFICATE]),
        ("quadratic", &[quadratic::roots::CERTIFICATE, quadratic::naive_roots::CERTIFICATE]),
        (
            "vector",
            &[Vec3::CROSS_CERTIFICATE, Vec3::ANGLE_CERTIFICATE, Vec3::NAIVE_ANGLE_CERTIFICATE],
        ),
    ];
    for (example, certificates) in examples {
        let source = fs::read_to_string(format!("{ROOT}/examples/{example}.rs")).unwrap();
        let statuses = Project::new(&[("a.rs", &source)]).statuses(&[]);
        for certificate in certificates {
            let status = match certificate.verdict() {
                Verdict::Proved => "proved".to_owned(),
                verdict => verdict.to_string().replace(' ', "_"),
            };
            let line = format!("{} {status}", certificate.name());
            let agrees = |found: &String| format!("::{found}").ends_with(&format!("::{line}"));
            assert!(statuses.iter().any(agrees), "no `{line}` among {statuses:?}");
        }
    }
}

#[test]
fn a_domain_that_fits_no_function_is_refused() {
    let source = "#[forward_stable(domain(y > 0.0))] mod m { fn f(x: f64) -> f64 { x * x } }";
    let run = Project::new(&[("a.rs", source)]).run(&["check"]);
    assert_has(&run.stdout, &["no function here has a parameter for each name", "0 proved"]);
    assert_eq!(run.status, 1);
}
