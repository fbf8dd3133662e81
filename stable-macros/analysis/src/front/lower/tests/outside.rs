//! What is not visible: constants, aliases, structs and fetched callees. Also domains.

use super::with_sources;
use crate::front::load::options::Options;
use crate::front::lower::emit::text::spaced;
use crate::front::lower::{Lowered, Scope, Source, Yield, lower, unresolved_calls, yields};
use crate::ir::program::{ConditionKind, ExprKind, FloatType, IntType, Type};
use crate::math::constant::Named;
use crate::math::format::Format;
use std::ops::Bound;

const SINGLE: Type = Type::Float(FloatType::Known(Format::F32));
const DOUBLE: Type = Type::Float(FloatType::Known(Format::F64));
const GENERIC: Type = Type::Float(FloatType::Generic);

fn lower_f(options: &str, source: &str) -> Lowered {
    with_sources(options, source).unwrap_or_else(|error| panic!("{error}"))
}

fn symbols(Lowered { program, sources }: &Lowered) -> Vec<(String, Type)> {
    program.symbols.iter().map(|it| (spaced(&sources[it.tokens]), it.ty.clone())).collect()
}

fn fields(lowered: &Lowered, name: &str) -> Vec<(String, Type)> {
    let record = lowered.program.records.iter().find(|it| *it.name == *name).expect("the struct");
    record.fields.iter().map(|it| (it.name.to_string(), it.ty.clone())).collect()
}

#[test]
fn outside_constants_get_their_types_from_use() {
    let source = "fn f(x: f32) -> f32 {
        use physics::GRAVITY as G;
        let mut y = x * G * physics::GRAVITY;
        for _ in 0..ROUNDS { y = y.powi(POWER) }
        y
    }";
    let expected = [
        ("physics::GRAVITY", SINGLE),
        ("ROUNDS", Type::Int(IntType::I128)),
        ("POWER", Type::Int(IntType::I32)),
    ];
    let lowered = lower_f("", source);
    let found: Vec<_> =
        lowered.program.symbols.iter().map(|it| (&*it.site.text, it.ty.clone())).collect();
    assert_eq!(found[1..], expected[1..]);
    assert_eq!(symbols(&lowered)[0], (expected[0].0.into(), SINGLE));
}

#[test]
fn a_bare_pi_is_assumed_unless_the_domain_states_it() {
    let source = "fn f(x: f64) -> f64 { x * PI * PI + E }";
    let assumed = |lowered: &Lowered| {
        lowered.program.assumptions.iter().map(|it| it.named).collect::<Vec<_>>()
    };
    assert_eq!(assumed(&lower_f("", source)), [Named::Pi, Named::E]);
    let stated = lower_f("domain(E == 2e11, x in 0.0..PI)", source);
    assert_eq!((assumed(&stated), symbols(&stated)), (vec![Named::Pi], vec![("E".into(), DOUBLE)]));
}

#[test]
fn a_constant_built_on_an_outside_one_is_one_symbol() {
    let lowered = lower_f("", "fn f(x: f64) -> f64 { const TWICE: f64 = 2.0 * G; x * TWICE }");
    let [(tokens, _)] = &symbols(&lowered)[..] else { panic!("{:?}", lowered.program.symbols) };
    assert!(tokens.contains("const TWICE"), "{tokens}");
}

#[test]
fn an_outside_alias_is_generic_unless_its_use_shows_the_format() {
    let open =
        lower_f("", "fn f(x: Real, label: Label) -> Real { 2.0 * x.sqrt() + Real::EPSILON }")
            .program;
    assert_eq!(open.entry().result, GENERIC);
    assert_eq!(open.entry().locals[1].ty, Type::Opaque("Label".into()));
    assert!(!open.generic.unwrap().is_parameter);
    assert!(lower_f("", "fn f(x: Real) -> f32 { x * x }").program.generic.is_none());
}

#[test]
fn the_fields_of_an_invisible_struct_come_from_use() {
    let source = "fn helper(p: &Point) -> f32 { p.y.powi(p.power) }
        fn f(p: Point) -> f32 { if p.is_on { p.x * 2.0 + p.centre.z + helper(&p) } else { 0.0 } }";
    let lowered = lower_f("domain(p.w > 0.0)", source);
    let names: Vec<_> = fields(&lowered, "Point").into_iter().map(|it| it.0).collect();
    assert_eq!(names, ["is_on", "x", "centre", "y", "power", "w"]);
    let types: Vec<_> = fields(&lowered, "Point").into_iter().map(|it| it.1).collect();
    assert_eq!(types[..2], [Type::Bool, SINGLE]);
    assert_eq!(types[3..], [SINGLE, Type::Int(IntType::I32), SINGLE]);
    assert_eq!(fields(&lowered, "p.centre"), [("z".into(), SINGLE)]);
}

#[test]
fn the_fields_of_a_generic_struct_default_to_its_argument() {
    let source = "impl<T: Float> Complex<T> {
        fn f(&self) -> Self { Complex { re: self.re * self.im, im: self.other() } }
        fn other(&self) -> T { -self.im }
    }";
    assert_eq!(
        fields(&lower_f("", source), "Complex"),
        [("re".into(), GENERIC), ("im".into(), GENERIC)]
    );
}

#[test]
fn conditions_keep_their_text_and_leading_assertions_count() {
    let source = "fn f(xs: &[f64], (a, n): (f64, u8)) -> f64 {
        use std::f64::consts::PI;
        assert!(a<PI, \"a is {a}\");
        debug_assert_eq!(xs.len(), 3);
        let b = xs[0];
        assert!(b > 0.0);
        b
    }";
    let lowered = lower_f("domain(xs in -1.0..1e3, n in 1.., (a*a).abs()<=1e4)", source);
    let domain = &lowered.program.entry().domain;
    let texts: Vec<_> = domain.iter().map(|it| (&*it.site.text, it.asserted)).collect();
    let stated = ["xs in -1.0..1e3", "n in 1..", "(a * a).abs() <= 1e4"].map(|text| (text, false));
    assert_eq!(texts, [&stated[..], &[("a < PI", true), ("xs.len() == 3", true)]].concat());
    let ConditionKind::Within { low: Bound::Included(_), high: Bound::Excluded(high), .. } =
        &domain[0].kind
    else {
        panic!("{:?}", domain[0]);
    };
    assert_eq!(high.ty, DOUBLE);
}

#[test]
fn a_fetched_callee_brings_its_domain_and_its_own_scope() {
    let caller: syn::ItemFn = syn::parse_quote! {
        fn f(x: f64) -> f64 { use other::g as h; h(x) * K + other::g(x) + local(x) }
    };
    let (source, mut scope, none) =
        (Source::function(&caller), Scope::default(), Options::default());
    let missing = unresolved_calls(&scope, &source, &none);
    assert_eq!(missing.iter().map(spaced).collect::<Vec<_>>(), ["other::g", "local"]);
    let callee: syn::ItemFn = syn::parse_quote!(
        fn g(y: f64) -> f64 {
            y.ln() * K
        }
    );
    let options = Options::parse(quote::quote!(domain(y > 0.0))).unwrap();
    for path in &missing {
        scope.add_fetched(path, Scope::default(), Source::function(&callee), &options);
    }
    let lowered = lower(&scope, &source, &none).unwrap();
    assert_eq!(&*lowered.program.functions[0].domain[0].site.text, "y > 0.0");
    assert!(
        lowered.program.symbols.iter().any(|it| it.fetched.is_empty())
            && lowered.program.symbols.len() > 1
    );
}

#[test]
fn catalogue_calls_are_kernels() {
    let source = "fn f(a: &[[f32; 2]], xs: &Vec<f32>) -> f32 {
        use forward_stable::catalogue::{self, norm};
        norm(&catalogue::matvec(a, xs))
    }";
    let lowered = lower_f("", source);
    let mut kernels = Vec::new();
    lowered.program.entry().body.any(&mut |part| {
        if let ExprKind::Catalogue(kernel, _) = part.kind {
            kernels.push(kernel.name());
        }
        false
    });
    kernels.sort_unstable();
    assert_eq!(kernels, ["matvec", "norm"]);
}

#[test]
fn signatures_show_what_is_numeric() {
    let file: syn::File = syn::parse_quote! {
        struct Tag(u8);
        impl Normal {
            fn pdf(&self, x: f64) -> f64 { x }
            fn scale(&mut self) {}
            fn apply(g: impl Fn(f64) -> f64) -> f64 { g(1.0) }
            fn new() -> Result<Self, Error> { todo!() }
            fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result { todo!() }
            fn name(&self) -> String { todo!() }
            fn tag(&self) -> Tag { todo!() }
            fn is_wide(&self, x: f64) -> bool { true }
        }
    };
    let mut scope = Scope::default();
    scope.add_items(&[], &file.items);
    let numeric = scope.functions().iter().filter(|it| yields(&scope, it) == Yield::Floats);
    assert_eq!(
        numeric.map(|it| it.signature.ident.to_string()).collect::<Vec<_>>(),
        ["pdf", "scale", "apply", "new"]
    );
}

#[test]
fn outside_paths_are_written_for_the_entrys_module() {
    let source = "mod a { pub fn g(x: f64) -> f64 { x * K * super::K * other::K } }
        mod b { fn f(x: f64) -> f64 { super::a::g(x) * K * super::super::K } }";
    let names: Vec<_> = symbols(&lower_f("", source)).into_iter().map(|it| it.0).collect();
    assert_eq!(names, ["super::a::K", "super::K", "other::K", "K", "super::super::K"]);
}

#[test]
fn an_invisible_enum_has_a_flag_for_each_variant_mentioned() {
    let source = "fn f(&self, x: f64) -> f64 { if self.mode == Mode::Fast { x } else { -x } }";
    let lowered = lower_f("", source);
    assert_eq!(fields(&lowered, "Mode"), [("Fast".into(), Type::Bool)]);
    assert_eq!(lowered.program.records.iter().filter(|it| it.is_enum).count(), 1);
}

#[test]
fn fields_default_to_the_float_of_their_impl() {
    let source = "impl V {
        fn f(&self) -> V { V { x: self.x + 1.0, name: String::from(\"v\"), tag: \"t\".to_string() } }
        fn length(&self) -> f32 { self.x }
    }";
    let types: Vec<_> = fields(&lower_f("", source), "V").into_iter().map(|it| it.1).collect();
    assert!(
        matches!(&types[..], [x, Type::Opaque(_), Type::Opaque(_)] if *x == SINGLE),
        "{types:?}"
    );
}

#[test]
fn the_manual_lists_every_method() {
    use crate::front::lower::library::table::{Items, Number, Sequence, Wrapper};
    let manual = std::fs::read_to_string("../../docs/reference/language.md").expect("the page");
    let by_example = ["add", "sub", "div", "rem", "neg", "le", "gt", "ge", "eq", "ne"];
    let primitives: Vec<_> = crate::math::op::Unary::METHODS.iter().map(|op| op.name()).collect();
    for name in [&primitives, Number::NAMES, Sequence::NAMES, Wrapper::NAMES, Items::NAMES].concat()
    {
        let is_listed = manual.contains(&format!("`{name}`"));
        assert!(is_listed || by_example.contains(&name) || name.ends_with("_assign"), "{name}");
    }
}

#[test]
fn one_capital_is_a_variant_only_beside_its_enum() {
    let source = "fn f(axis: Axis, x: f64) -> f64 {
        match axis { Axis::X => x * Self::C, _ if x == Units::K => 1.0, _ => x }
    }";
    let lowered = lower_f("domain(Self::C == 2.0)", source);
    assert_eq!(symbols(&lowered), [("Self::C".into(), DOUBLE), ("Units::K".into(), DOUBLE)]);
    assert_eq!(fields(&lowered, "Axis"), [("X".into(), Type::Bool)]);
}
