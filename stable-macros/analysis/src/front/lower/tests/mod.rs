//! The lowering against rustc: each function is compiled and also lowered, and the two must agree
//! to the bit.
#![allow(unused, non_snake_case, clippy::all, reason = "the samples are written as users write")]

use super::{Lowered, Scope, lower};
use crate::engine::search::Random;
use crate::engine::unroll;
use crate::front::load::options::Options;
use crate::ir::graph::Graph;
use crate::ir::program::Program;
use crate::math::format::Format;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A test that `fn f(xs: &[f64], x: f64, y: f64)`, among these items, is lowered to what it does.
macro_rules! agrees {
    ($($name:ident { $($item:tt)* })*) => {$(
        #[test]
        fn $name() {
            $($item)*
            super::compare(stringify!($($item)*), crate::math::format::Format::F64, f);
        }
    )*};
}

mod fuzz;
mod items;
mod outside;
mod plain;
mod refusals;
mod scalars;
mod sequences;

/// Lowers the function `f` among the items of `source`.
fn lowered(options: &str, source: &str) -> syn::Result<Program> {
    Ok(with_sources(options, source)?.program)
}

fn with_sources(options: &str, source: &str) -> syn::Result<Lowered> {
    let options = Options::parse(options.parse()?)?;
    let file = syn::parse_file(source)?;
    let mut scope = Scope::default();
    scope.add_items(&[], &file.items);
    let entry = scope.functions().iter().find(|it| it.signature.ident == "f").expect("an `f`");
    lower(&scope, entry, &options)
}

/// A result, as its floats in order.
trait Floats {
    fn floats(self) -> Vec<f64>;
}

impl Floats for f64 {
    fn floats(self) -> Vec<f64> {
        vec![self]
    }
}

impl Floats for f32 {
    fn floats(self) -> Vec<f64> {
        vec![self.into()]
    }
}

impl<A: Floats, B: Floats> Floats for (A, B) {
    fn floats(self) -> Vec<f64> {
        [self.0.floats(), self.1.floats()].concat()
    }
}

macro_rules! collections {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        impl<T: Floats, $($generics)*> Floats for $ty {
            fn floats(self) -> Vec<f64> {
                self.into_iter().flat_map(T::floats).collect()
            }
        }
    )*};
}

collections!([const N: usize] [T; N], [] Vec<T>, [] Option<T>, [E] Result<T, E>);

/// What the graph gives for these inputs; `None` where the function panics.
fn evaluated(graph: &Graph, inputs: &[f64]) -> Option<Vec<f64>> {
    let mut values = vec![0.0; graph.nodes.len()];
    graph.evaluate(inputs, &mut values);
    let returned = graph.outputs.iter().filter(|it| it.when.is_none_or(|when| values[when] != 0.0));
    graph.admits(&values).then(|| returned.map(|output| values[output.value]).collect())
}

fn compare<R: Floats>(source: &str, generic: Format, compiled: fn(&[f64], f64, f64) -> R) {
    let program = lowered("", source).unwrap_or_else(|error| panic!("{error}"));
    let (mut random, mut compared) = (Random::default(), 0);
    for length in 0..=5 {
        let graph = unroll::unroll(&program, generic, &unroll::Shape::new([("xs.len()", length)]));
        if let Err(error) = &graph {
            assert_eq!(error.kind, unroll::ErrorKind::Panics, "at `{}`", error.site.text);
        }
        for _ in 0..if graph.is_ok() { 24 } else { 1 } {
            let mut draw = || match random.below(6) {
                0 => random.pick(&[0.0, -0.0, 1.0, -1.0, 2.0]),
                _ => (random.below(2001) as f64 - 1000.0) / 317.0,
            };
            let inputs: Vec<f64> = (0..length + 2).map(|_| draw()).collect();
            let [xs @ .., x, y] = &inputs[..] else { unreachable!() };
            let bits = |floats: Vec<f64>| format!("{floats:?}");
            let expected = catch_unwind(AssertUnwindSafe(|| compiled(xs, *x, *y).floats())).ok();
            let found = graph.as_ref().ok().and_then(|graph| evaluated(graph, &inputs));
            compared += usize::from(expected.is_some());
            assert_eq!(found.map(bits), expected.map(bits), "at {inputs:?}");
        }
    }
    assert!(compared >= 12, "the function nearly always panics");
}
