//! What is refused, and what the message says.

use super::lowered;

fn assert_refused(options: &str, source: &str, expected: &str) {
    let Err(error) = lowered(options, source) else { panic!("accepted `{options}` `{source}`") };
    assert!(error.to_string().contains(expected), "`{options}` `{source}` gives: {error}");
}

#[test]
fn bad_options() {
    for (options, expected) in [
        ("domian(x > 0.0)", "unknown option `domian`; did you mean `domain`?"),
        ("maxloss = 3", "did you mean `max_loss`?"),
        ("speed = 3", "the options are `domain`, `invariant`, `max_loss`"),
        ("x in 0.0..1.0", "conditions go inside `domain(..)`"),
        ("unproven", "write `allow(unproven)`"),
        ("allow(unstabel)", "unknown check `unstabel`; did you mean `unstable`?"),
        ("allow(overflow), deny(overflow)", "two levels"),
        ("allow = unproven", "written like `allow(unproven)`"),
        ("max_loss = 1, max_loss = 2", "given twice"),
        ("invariant(x > 0.0)", "goes on a struct"),
        ("max_loss = 0", "positive, finite"),
        ("max_loss = -1", "positive, finite"),
        ("max_abs_error = 1e999", "positive, finite"),
        ("max_loss = 1 << 20", "written like `max_loss = 4096`"),
        ("max_loss = \"big\"", "written like `max_loss = 4096`"),
        ("max_loss = 2 domain(x > 0.0)", "expected `,` between options"),
        ("companion = 3", "written like `companion = name`"),
        ("domain = x", "written like `domain(x in 0.0..=1.0)`"),
        ("domain(x > 0.0 x < 1.0)", "expected `,` between conditions"),
        ("domain(0.0 < x < 1.0)", "cannot be chained"),
        ("domain(x = 1.0)", "compares with `==`"),
        ("domain(x in [0.0, 1.0])", "expected a range after `in`"),
        ("domain(x in 0..=1)", "write `0.0`"),
        ("domain(x > 0)", "write `0.0`"),
        ("domain(n in 0.5..)", "expected `u32`, found a float"),
        ("domain(x)", "must be true or false"),
        ("domain(z > 0.0)", "`z` is not a parameter; the parameters are `x`, `n`, `rates`"),
        ("domain(rate in 0.0..)", "did you mean `rates`?"),
        ("domain(rates > 0.0)", "write `rates in 0.0..`"),
        ("domain({ return 1.0; true })", "must not assign or return"),
    ] {
        assert_refused(options, "fn f(x: f64, n: u32, rates: &[f64]) -> f64 { x }", expected);
    }
}

#[test]
fn bad_bodies() {
    for (body, expected) in [
        ("x.sqr()", "lists those that it knows"),
        (
            "let mut y = x; xs.to_vec().sort_by(|a, b| { y += 1.0; a.total_cmp(b) }); y",
            "changes a variable",
        ),
        ("x.to_le_bytes()[0] as f64", "does not know the method `to_le_bytes` of a float"),
        ("x.powi()", "wrong number of arguments"),
        ("x * 2", "write `2.0`"),
        ("x + xs.len()", "expected `f64`, found `usize`"),
        ("libm::j2(x)", "does not know `libm::j2`"),
        ("Special::sqrt(x)", "cannot see `sqrt`"),
        ("helper(x)", "cannot see inside `helper`"),
        ("Point::new(x).norm()", "cannot see `new` of `Point`"),
        ("forward_stable::catalogue::summ(xs)", "did you mean `sum`?"),
        ("square!(x)", "what `square!` expands to"),
        ("#[cfg(test)] let x = 1.0; x", "which way `cfg` goes"),
        ("use other::*; x", "`other::*`"),
        ("let mut it = xs.iter().filter(|_| true).skip(1); it.next(); x", "in several steps"),
        ("let mut it = 1..4; format!(\"{:?}\", it.next()); x", "`it` may be changed"),
        (
            "let (mut a, mut b) = (x, x); let (mut p, mut q) = (&mut a, &mut b); mem::swap(&mut p, &mut q); a",
            "`&mut` to a `&mut`",
        ),
        ("let mut s = x; xs.iter().map(|v| { s += v; s }).skip(1).sum()", "changes a variable"),
        ("xs.iter().filter(|v| **v > x).rev().sum()", "position is known"),
        (
            "let (mut a, mut b) = (x, x); *(if x > 0.0 { &mut a } else { &mut b }) = 1.0; a",
            "`&mut` reference",
        ),
        ("let mut o = Ok(x); if let Ok(v) = &mut o { *v = 1.0 } x", "payload in place"),
        ("let g = if x > 0.0 { |t: f64| t } else { f64::abs }; g(x)", "a closure"),
        ("match Roots::One(x) { _ => x }", "cannot see what the variants of `Roots` hold"),
        ("let mut y = x; let _ = Some(x).ok_or({ y += 1.0; 0 }); y", "`+=` cannot stand"),
        ("let mut y = x; let _ = Some(x).ok_or({ y = 1.0; 0 }); y", "`=` cannot stand"),
        ("let mut v = vec![x]; let _ = format!(\"{:?}\", v.pop()); v[0]", "`v` may be changed"),
        ("let mut y = x; let mut g = || { y += 1.0; y }; format!(\"{}\", g()); y", "`g` may be"),
        ("let mut y = x; let g = move || { y += 1.0; y }; { g }() + { g }()", "leave out `move`"),
        ("x * u128::MAX as f64", "too large"),
        ("x * COUNT.saturating_sub(5) as f64", "depends on a type that is not visible"),
        ("x * TABLE[1] as f64", "the type of `TABLE[0]` is not visible"),
        ("if x.is_zero() { 1.0 } else { x }", "write `== 0.0`"),
        ("match KIND { Linear => x, _ => 0.0 }", "`Kind::Linear`"),
        ("xs.iter().map(|v| Some(*v)).collect::<Option<Vec<_>>>(); x", "only into a `Vec`"),
        ("const A: f64 = 1.0; x * Other", "cannot see the value of `Other`"),
    ] {
        assert_refused("", &format!("fn f(x: f64, xs: &[f64]) -> f64 {{ {body} }}"), expected);
    }
}

#[test]
fn bad_items() {
    for (source, expected) in [
        ("fn f(n: u32) -> u32 { n }", "yields no float"),
        ("async fn f(x: f64) -> f64 { x }", "`async`"),
        (
            "fn f<G: Fn(&mut f64)>(g: G, mut x: f64) -> f64 { g(&mut x); x }",
            "writes through its `&mut`",
        ),
        ("fn f(text: &str) -> f64 { text.len() as f64 }", "does not look inside `str`"),
        ("fn f(xs: Box<Vec<f64>>) -> f64 { xs.iter().sum() }", "pass a number or a slice"),
        ("fn f(x: &mut f64) -> &mut f64 { x }", "`&mut` is supported only"),
        ("fn f<T: Float, U: Float>(x: T, y: U) -> T { x }", "only one generic float type"),
        ("fn f(x: Wide) -> Narrow { (x * x) as Narrow }", "is not visible here"),
        ("fn f(&self) -> f64 { self.count as f64 }", "the type of `self.count` is not visible"),
        ("fn f(&self) -> f64 { f64::from(self.gain) }", "the type of `self.gain` is not visible"),
        ("fn f<T: Real>(x: T) -> T { x * 0.1.into() }", "give it a suffix"),
        (
            "fn f(xs: &[f64]) -> Option<Vec<f64>> { xs.iter().map(|x| Some(*x)).collect() }",
            "only into a `Vec`",
        ),
        ("fn f(x: f64, n: Count) -> f64 { x / n as f64 }", "write the type that it stands for"),
        ("fn f(x: f64) -> f64 { cmp::max(x, 1.0) }", "cannot see inside `cmp::max`"),
        (
            "struct S; impl S { fn k(&self) -> f64 { 1.0 } } impl K for S { fn k(self) -> f64 { 2.0 } } fn f(s: S) -> f64 { s.k() }",
            "both the type's own and a trait's",
        ),
        (
            "struct S; impl S { fn k(&self) -> f64 { 1.0 } } impl K for S { fn k(&self) -> f64 { 2.0 } } fn g<A: K>(a: A) -> f64 { a.k() } fn f(s: S) -> f64 { g(s) }",
            "both the type's own and a trait's",
        ),
        (
            "fn f(x: f64) -> Result<f64, E> { let k = 0.1; if x < 0.0 { return Err(E::Low(k)); } Ok(x * k as f64) }",
            "whether this use makes `k` an `f32`",
        ),
        ("fn f(&self) -> f64 { self.norm() }", "an `impl` block or a `mod`"),
        ("fn g(x: f64) -> f64 { f(x) } fn f(x: f64) -> f64 { g(x) }", "`f` is recursive"),
        ("fn g() {} fn g() {} fn f(x: f64) -> f64 { g(); x }", "several definitions"),
        (
            "impl Index<usize> for M { fn index(&self, i: usize) -> &[f64; 2] { &self.row } } struct M { row: [f64; 2] } fn f(m: &mut M) { m[0][1] = 2.0 }",
            "cannot see `index_mut`",
        ),
        ("fn f(xs: &mut &[f64]) -> f64 { xs[0] }", "changed in place"),
        (
            "fn f(mut x: f64, y: f64) -> f64 { let mut p = (&mut x, y); p.1 = 1.0; y }",
            "`&mut` reference",
        ),
        ("struct P { re: f64 } fn f(p: P) -> f64 { p.rea }", "did you mean `re`?"),
        (
            "impl Mine for f64 { fn exp(self) -> f64 { 1.0 + self } } fn f<T: Mine>(x: T) -> T { x.exp() }",
            "defines its own `exp`",
        ),
    ] {
        assert_refused("", source, expected);
    }
}
