//! Compares each method of each model with the real crate.
//!
//! `bounded` takes its values from the real crate, and adds their distance from the model's to the
//! bounds. So small bounds show that the two agree.
#![allow(clippy::all, reason = "each expression is written for its methods")]

/// Tests each case, whose floats the expression before it lists, at a few values of four numbers.
macro_rules! agree {
    (
        $name:ident ($($imports:tt)*) |$($number:ident),*| { $($setup:tt)* }
        $(|$value:ident| $floats:expr => [$($case:expr,)*])*
    ) => {
        #[forward_stable::forward_stable]
        #[allow(unused)]
        mod $name {
            use ::$($imports)*;

            #[forward_stable::forward_stable(skip)]
            fn real($($number: f64),*) -> Vec<Vec<f64>> {
                $($setup)*
                let mut all: Vec<Vec<f64>> = Vec::new();
                $($({ let $value = $case; all.push($floats); })*)*
                all
            }

            // Nothing is searched in a declared primitive, which keeps the build short.
            #[forward_stable::forward_stable(same_as = real, assume(forward = 1))]
            pub fn modelled($($number: f64),*) -> Vec<Vec<f64>> {
                real($($number),*)
            }
        }

        #[test]
        fn $name() {
            for [p, q, r, s] in [[0.71, 1.37, 0.43, 0.93], [1.91, 0.29, 1.13, 0.57], [0.37, 0.61, 1.73, 1.49]] {
                let cases = [$($(stringify!($case)),*),*];
                for (case, floats) in cases.iter().zip($name::modelled::bounded(p, q, r, s)) {
                    let is_single = ["32", "as_vec", "3a"].iter().any(|it| case.contains(it));
                    let limit = if is_single { 1e-6 } else { 1e-10 };
                    let agrees = floats.iter().all(|it| it.abs_error() < limit * it.value().abs().max(1.0));
                    assert!(agrees, "`{case}` gives {floats:?}");
                }
            }
        }
    };
}

mod glam;
mod nalgebra;
mod ndarray;
mod num_complex;
mod solvers;

#[test]
fn every_method_is_tested_and_listed() {
    let read = |path: &str| std::fs::read_to_string(path).unwrap();
    let manual = read("docs/reference/crates.md");
    let operators = ["add", "sub", "mul", "div", "neg", "eq", "index", "deref"];
    for (name, files) in [
        ("glam", &["glam/vector", "glam/rotation", "glam/matrix"][..]),
        ("nalgebra", &["nalgebra/matrix", "nalgebra/geometry", "nalgebra/solve"]),
        ("ndarray", &["ndarray"]),
        ("num_complex", &["num_complex"]),
    ] {
        let tests = read(&format!("tests/models/{name}.rs"));
        let words: Vec<_> = tests.split(|it: char| !it.is_alphanumeric() && it != '_').collect();
        let model: String = files
            .iter()
            .map(|it| read(&format!("stable-macros/analysis/models/{it}.rs")))
            .collect();
        for rest in model.split("pub fn ").skip(1) {
            let method = rest.split(['(', '<']).next().unwrap().trim_start_matches("field_");
            if !operators.contains(&method) {
                assert!(words.contains(&method), "`{method}` of {name} is not tested");
                assert!(
                    manual.contains(&format!("`{method}`")),
                    "`{method}` of {name} is not listed"
                );
            }
        }
    }
}
