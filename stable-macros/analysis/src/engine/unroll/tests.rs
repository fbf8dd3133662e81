//! Graphs are set against what rustc makes of the same source.

use super::{ErrorKind, Shape, Shapes, shapes, unroll};
use crate::engine::search::Random;
use crate::ir::graph::{Graph, InputKind, Op};
use crate::math::format::Format;
use crate::testing::{graph, lowered};

/// The results at `inputs`, or `None` outside the graph's domain.
fn run(graph: &Graph, inputs: &[f64]) -> Option<Vec<u64>> {
    let mut values = vec![0.0; graph.nodes.len()];
    graph.evaluate(inputs, &mut values);
    let returned =
        graph.outputs.iter().filter(|out| out.when.is_none_or(|when| values[when] != 0.0));
    graph.admits(&values).then(|| returned.map(|output| values[output.value].to_bits()).collect())
}

fn assert_agrees(source: &str, lengths: &[i128], native: fn(&[f64], f64) -> Vec<f64>) {
    let (program, mut random) = (lowered("", source).1, Random::default());
    for &len in lengths {
        let graph = unroll(&program, Format::F64, &Shape::new([("xs.len()", len)])).unwrap();
        for _ in 0..40 {
            let inputs: Vec<_> = (0..=len).map(|_| random.between(-3.0, 3.0)).collect();
            let (&t, xs) = inputs.split_last().unwrap();
            let expected = native(xs, t).into_iter().map(f64::to_bits).collect();
            assert_eq!(run(&graph, &inputs), Some(expected), "{source} at {inputs:?}");
        }
    }
}

/// Checks a body of `xs` and `t` that gives a `Vec`, and that never panics, at these lengths.
macro_rules! agrees {
    ($lengths:expr, |$xs:ident, $t:ident| $body:block) => {
        let source = concat!("fn f(xs: &[f64], t: f64) -> Vec<f64>", stringify!($body));
        assert_agrees(source, &$lengths, |$xs, $t| $body);
    };
}

#[test]
fn jumps_merge_as_they_run() {
    agrees!([0, 1, 4], |xs, t| {
        let (mut sum, mut last) = (0.0, 1.0);
        'outer: for &x in xs {
            for &y in xs {
                if y < -2.0 {
                    continue;
                }
                if x + y > 4.0 {
                    break 'outer;
                }
                if x * y > t * t {
                    continue 'outer;
                }
                if sum < -3.0 {
                    return vec![last];
                }
                sum += x * y;
            }
            last = if x > t { sum } else { last * x };
        }
        vec![sum, last]
    });
}

#[test]
fn options_carry_their_tags() {
    agrees!([0, 3], |xs, t| {
        fn root(x: f64) -> Option<f64> {
            if x < 0.0 { None } else { Some(x.sqrt()) }
        }
        fn both(x: f64, y: f64) -> Option<f64> {
            Some(root(x)? - root(y)?)
        }
        xs.iter().map(|&x| both(x, t).unwrap_or(x)).collect()
    });
}

#[test]
fn floats_decide_lengths_and_indices() {
    agrees!([1, 4], |xs, t| {
        let mut kept: Vec<f64> = xs.iter().copied().filter(|&x| x > t).collect();
        let mut best = 0;
        for i in 1..xs.len() {
            if xs[i] > xs[best] {
                best = i;
            }
        }
        let total: f64 = kept.iter().map(|x| x * 0.1).sum();
        kept.push(total + kept.len() as f64 + xs[(t.abs() as usize).min(xs.len() - 1)]);
        let mut copy = xs.to_vec();
        copy[best] = (t as i32 / 2) as f64 + 0.5;
        kept.push(copy.iter().product());
        kept
    });
}

#[test]
fn callees_write_through_mutable_slices() {
    agrees!([2, 5], |xs, t| {
        fn shift(values: &mut [f64], by: f64) {
            for value in values.iter_mut() {
                if *value > 2.0 {
                    return;
                }
                *value += by;
            }
        }
        let mut copy = xs.to_vec();
        shift(&mut copy[1..], t);
        copy
    });
}

#[test]
fn the_catalogue_keeps_its_order_of_operations() {
    let source = "fn f(xs: &[f64], t: f64) -> Vec<f64> { use forward_stable::catalogue::*; \
                  vec![sum(xs), product(xs), norm(xs), dot(xs, &add(&scale(t, xs), &hadamard(xs, &add_constant(t, xs))))] }";
    assert_agrees(source, &[0, 1, 3, 11, 16, 37], |xs, t| {
        use stable_runtime::catalogue::*;
        let mixed = add(&scale(t, xs), &hadamard(xs, &add_constant(t, xs)));
        vec![sum(xs), product(xs), norm(xs), dot(xs, &mixed)]
    });
    let source = "fn f(xs: &[f64], t: f64) -> Vec<f64> { use forward_stable::catalogue::*; let a = tensor(xs, &scale(t, xs)); \
                  let mut all = add(&matvec(&a, xs), &linear_combination(xs, &a)); all.push(kronecker(&a, &a)[1][2]); all }";
    assert_agrees(source, &[2, 3], |xs, t| {
        use stable_runtime::catalogue::*;
        let a = tensor(xs, &scale(t, xs));
        let mut all = add(&matvec(&a, xs), &linear_combination(xs, &a));
        all.push(kronecker(&a, &a)[1][2]);
        all
    });
}

#[test]
fn panics_leave_the_domain_only_where_they_are_reached() {
    let graph = graph(
        "",
        "fn f(x: f64) -> f64 { if x > 5.0 { return 0.0; } assert!(x < 1.0); [x, 2.0][(-x) as usize] }",
    );
    let admitted = [6.0, 3.0, 0.5, -1.5, -2.5].map(|x| run(&graph, &[x]).is_some());
    assert_eq!(admitted, [true, false, true, true, false]);
}

#[test]
fn an_open_loop_is_cut_unless_the_domain_ends_it() {
    let source = "fn f(mut x: f64) -> f64 { while x > 1.0 { x /= 2.0; } x }";
    let open = graph("", source);
    assert_eq!((run(&open, &[12.0]), run(&open, &[1e30])), (Some(vec![0.75f64.to_bits()]), None));
    assert_eq!(graph("domain(x <= 100.0)", source).truncated, None);
}

#[test]
fn a_float_may_count_turns_unless_rounding_changes_their_number() {
    let result = |step: &str| {
        let body =
            format!("let (mut s, mut t) = (0.0, 0.0); while t < 1.0 {{ s += x; t += {step}; }} s");
        let program = lowered("", &format!("fn f(x: f64) -> f64 {{ {body} }}")).1;
        let graph = unroll(&program, Format::F64, &Shape::default()).ok()?;
        Some(f64::from_bits(run(&graph, &[1.0])?[0]))
    };
    // Ten tenths add up to less than 1, so that loop takes an eleventh turn.
    assert_eq!(["0.25", "0.3", "0.1"].map(result), [Some(4.0), Some(4.0), None]);
}

#[test]
fn a_callee_states_its_requirements() {
    let source = "#[forward_stable(domain(y > 1.0))] fn g(y: f64) -> f64 { let z = y.ln(); z } \
                  fn f(x: f64) -> f64 { if x < 0.0 { 0.0 } else { g(x) } }";
    let graph = graph("", source);
    let violated = [-1.0, 0.5, 2.0].map(|x| {
        let mut values = vec![0.0; graph.nodes.len()];
        graph.evaluate(&[x], &mut values);
        values[graph.requirements[0].violated]
    });
    assert_eq!(violated, [0.0, 1.0, 0.0]);
    let named = graph.nodes.iter().find(|node| node.name.as_deref() == Some("z")).unwrap();
    assert_eq!(&*graph.calls[named.call.unwrap()].callee, "g");
}

fn chosen(domain: &str, source: &str) -> Result<(Vec<Vec<i128>>, bool), ErrorKind> {
    let options = if domain.is_empty() { String::new() } else { format!("domain({domain})") };
    let Shapes { shapes, exhaustive, .. } =
        shapes(&lowered(&options, source).1).map_err(|error| error.kind)?;
    Ok((shapes.iter().map(|shape| shape.sizes.values().copied().collect()).collect(), exhaustive))
}

#[test]
fn shapes_are_short_and_meet_the_domain() {
    let pair = "fn f(xs: &[f64], ys: &[f64]) -> f64 { xs.iter().chain(ys).sum() }";
    let open = |sizes: &[&[i128]]| Ok((sizes.iter().map(|sizes| sizes.to_vec()).collect(), false));
    assert_eq!(chosen("", pair), open(&[&[2, 2], &[3, 3], &[4, 4]]));
    assert_eq!(chosen("xs.len() >= 7, ys.len() == xs.len() + 1", pair), open(&[&[7, 8], &[8, 9]]));
    assert_eq!(
        chosen("xs.len() == 3, ys.len() < 2", pair),
        Ok((vec![vec![3, 0], vec![3, 1]], true))
    );
    assert_eq!(chosen("xs.len() > 3, xs.len() < 2", pair), Err(ErrorKind::EmptyDomain));
    assert_eq!(chosen("xs in 2.0..=1.0", pair), Err(ErrorKind::EmptyDomain));
    assert_eq!(
        chosen("xs.len() < ys.len() && ys.len() <= xs.len()", pair),
        Err(ErrorKind::EmptyDomain)
    );
    let terms: Vec<_> = (0..200).map(|at| format!("xs[{at}]")).collect();
    assert_eq!(
        chosen("", &format!("fn f(xs: &[f64]) -> f64 {{ {} }}", terms.join(" + "))).unwrap().0[0],
        [200]
    );
    let flat = "fn f(a: &[f64], n: usize) -> f64 { assert_eq!(a.len(), n * n); (0..n).map(|i| a[i * n + i]).sum() }";
    assert_eq!(chosen("", flat), open(&[&[4, 2], &[9, 3], &[16, 4]]));
    assert_eq!(chosen("", "fn f(xs: &[f64]) -> f64 { xs[20] - xs[0] }"), open(&[&[21], &[22]]));
    assert_eq!(chosen("", "fn f(xs: &[f64]) -> f64 { xs[xs.len()] }"), Err(ErrorKind::Panics));
}

#[test]
fn an_integer_is_fixed_only_if_it_drives_a_loop() {
    let source = "fn f(x: f64, n: i32, m: usize, flag: bool) -> f64 { if flag { x.powi(n) } else { x / (m - 1) as f64 } }";
    assert_eq!(chosen("", source), Ok((vec![vec![]], true)));
    let open = graph("", source);
    assert_eq!(open.inputs.iter().filter(|input| input.kind == InputKind::Integer).count(), 3);
    assert_eq!((open.truncated, run(&open, &[1.0, 0.0, 0.0, 0.0])), (None, None));
    let source = "fn f(x: f64, n: u32) -> f64 { let (mut y, mut i) = (x, 0); while i < n { y *= x; i += 1; } y }";
    assert_eq!(chosen("", source), Ok((vec![vec![2], vec![3], vec![4]], false)));
    assert_eq!(graph("", source).parameters[1].fixed, Some(2.0));
}

#[test]
fn long_bodies_unroll_and_endless_ones_are_refused() {
    let long = graph("", &format!("fn f(x: f64) -> f64 {{ x{} }}", " * x + 0.5".repeat(1000)));
    assert_eq!(long.nodes.iter().filter(|node| matches!(node.op, Op::Binary(..))).count(), 1002);
    assert_eq!(graph("", "fn f(xs: [f64; 4096]) -> f64 { xs.iter().sum() }").inputs.len(), 4096);
    let endless =
        lowered("", "fn f(mut x: f64) -> f64 { for _ in 0..u64::MAX { x = x.sin(); } x }").1;
    assert_eq!(
        unroll(&endless, Format::F64, &Shape::default()).unwrap_err().kind,
        ErrorKind::TooLarge
    );
}

#[test]
fn an_integer_has_no_negative_zero() {
    for value in ["x as i8", "x as u8", "n * 0", "n % 3", "(n + 2) / -5"] {
        let graph = graph("", &format!("fn f(x: f64, n: i32) -> f64 {{ ({value}) as f64 }}"));
        assert_eq!(run(&graph, &[-0.3, -3.0]), Some(vec![0]), "{value}");
    }
}
