//! What the stages share is plain data, which can be hashed and sent.

use super::lowered;
use crate::checks::Findings;
use crate::ir::{graph::Graph, program::Program};
use std::hash::{BuildHasher, RandomState};

#[test]
fn results_can_cross_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Program, Graph, Findings)>();
}

#[test]
fn reformatting_keeps_the_hash_and_an_edit_changes_it() {
    let tight = "struct P<T>{a:T} fn g<T:Float>(p:P<T>)->T{p.a.sqrt()} \
        fn f(xs:&[f64;N],x:f64)->f64{assert!(x>-1.0);\
        xs.iter().map(|&y|g(P{a:y})*units::G).sum::<f64>()+x*PI*0.5}";
    let loose = "// Moved down.\n\n
        struct P<T> { a: T }
        fn g<T: Float>(p: P<T>) -> T { p.a.sqrt() }
        /// Documented.
        fn f(xs: &[f64; N], x: f64) -> f64 {
            assert!(x > -1.0);
            xs.iter()
                .map(|&y| g(P { a: y }) * units :: G) // Each.
                .sum::<f64>()
                + x * PI * 0.5
        }";
    let state = RandomState::new();
    let hash = |domain: &str, source: &str| state.hash_one(lowered(domain, source).unwrap());
    let first = hash("domain(x in 0.0..=1.0)", tight);
    assert_eq!(first, hash("domain(\n x in 0.0 ..= 1.0,\n)", loose));
    assert_ne!(first, hash("domain(x in 0.0..1.0)", tight));
    // A callee's body and a constant's value are in no text of the entry.
    assert_ne!(first, hash("domain(x in 0.0..=1.0)", &tight.replace("sqrt", "cbrt")));
    let scaled =
        |value| hash("", &format!("const K: f64 = {value}; fn f(x: f64) -> f64 {{ x * K }}"));
    assert_ne!(scaled("0.0"), scaled("-0.0"));
}
