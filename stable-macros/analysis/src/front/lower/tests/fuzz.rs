//! No input makes the parser or the lowering panic, hang or run out of stack.

use super::lowered;
use crate::engine::search::Random;
use crate::front::load::options::Options;
use crate::front::lower::{MAX_DEPTH, Scope, lower};
use crate::ir::program::Expr;
use proc_macro2::{Group, TokenStream, TokenTree};

/// The stack that rustc gives a macro.
const STACK_BYTES: usize = 8 << 20;

fn on_rustcs_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(test).unwrap().join().unwrap();
}

fn height(expr: &Expr) -> usize {
    let mut tallest = 0;
    expr.each_child(&mut |child| tallest = tallest.max(height(child)));
    tallest + 1
}

fn function(body: &str) -> String {
    format!("fn f(x: f64) -> f64 {{ {body} }}")
}

#[test]
fn long_bodies_become_shallow_trees() {
    on_rustcs_stack(|| {
        for body in [
            format!("x{}", " + x * 0.5".repeat(2000)),
            format!("x{}", ".mul_add(x, 0.5)".repeat(2000)),
            format!("let y = x; {} y", "let y = y * x + 1.0;".repeat(1000)),
            format!("if x > 0.0 {} {{ x }} else {{ 1.0 }}", "&& x < 9.0".repeat(1000)),
            format!("{}x{}", "(".repeat(200), " * x + 0.5)".repeat(200)),
            format!("{}x{}", "0.5 + x * (".repeat(120), ")".repeat(120)),
        ] {
            let program = lowered("", &function(&body)).unwrap();
            assert!(height(&program.entry().body) < 64, "{}", &body[..40]);
        }
    });
}

#[test]
fn input_past_the_limits_is_refused() {
    let nested = |open: &str, close: &str| {
        function(&format!("{}x{}", open.repeat(MAX_DEPTH + 1), close.repeat(MAX_DEPTH + 1)))
    };
    let calls: String =
        (0..MAX_DEPTH).map(|n| format!("fn g{n}(x: f64) -> f64 {{ g{}(x) }}", n + 1)).collect();
    let cases = [
        (nested("-", ""), "nested more than"),
        (nested("x.max(", ")"), "nested more than"),
        (nested("if x > 0.0 { x } else {", "}"), "nested more than"),
        (nested("for _ in 0..2 {", "; }"), "nested more than"),
        (
            function(&format!("match x {{ {} _ => x }}", "1.0 => x,".repeat(MAX_DEPTH))),
            "nested more than",
        ),
        (calls + &function("g0(x)"), "nested more than"),
        (function("let g = |g| g(g); g(g)"), "nested more than"),
        ("type A = [A; 2]; fn f(x: A) -> f64 { 1.0 }".to_owned(), "nested more than"),
        (
            function(&format!("let g = |x| x; {} g(x)", "let g = |x| g(g(x));".repeat(40))),
            "too large",
        ),
        (function(&format!("let a = x; {} x", "let a = (a, a);".repeat(40))), "parts"),
    ];
    on_rustcs_stack(move || {
        for (source, expected) in cases {
            let message = lowered("", &source).err().expect("a refusal").to_string();
            assert!(message.contains(expected), "{} gives: {message}", &source[..40]);
        }
        let options = format!("domain({}x > 0.0)", "-".repeat(5000));
        assert!(lowered(&options, &function("x")).err().unwrap().to_string().contains("split it"));
    });
}

/// All the tokens in `tokens`, groups and their contents alike.
fn collect(tokens: TokenStream, into: &mut Vec<TokenTree>) {
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            collect(group.stream(), into);
        }
        into.push(token);
    }
}

/// `tokens` with the one at position `target` dropped, or replaced by one like it from `pool`.
fn mutated(
    tokens: TokenStream,
    target: &mut isize,
    pool: &[TokenTree],
    random: &mut Random,
) -> TokenStream {
    let mutate = |token: TokenTree| {
        let token = match token {
            TokenTree::Group(it) if *target >= 0 => {
                Group::new(it.delimiter(), mutated(it.stream(), target, pool, random)).into()
            }
            other => other,
        };
        *target -= 1;
        if *target != -1 {
            return Some(token);
        }
        let is_alike =
            |other: &&TokenTree| std::mem::discriminant(*other) == std::mem::discriminant(&token);
        pool[random.below(pool.len())..]
            .iter()
            .find(is_alike)
            .cloned()
            .filter(|_| random.chance(0.9))
    };
    tokens.into_iter().filter_map(mutate).collect()
}

/// Calls `test` on `count` variants of each sample, and gives the number that it accepted.
fn fuzz(samples: &[TokenStream], count: usize, test: fn(TokenStream) -> bool) -> usize {
    let (mut pool, mut random, mut accepted) = (Vec::new(), Random::default(), 0);
    samples.iter().for_each(|sample| collect(sample.clone(), &mut pool));
    for sample in samples {
        let mut own = Vec::new();
        collect(sample.clone(), &mut own);
        for _ in 0..count {
            let pool = if random.chance(0.5) { &own } else { &pool };
            let variant =
                mutated(sample.clone(), &mut (random.below(own.len()) as isize), pool, &mut random);
            let outcome =
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(variant.clone())));
            accepted += usize::from(outcome.unwrap_or_else(|_| panic!("panics on {variant}")));
        }
    }
    accepted
}

#[test]
fn mutated_options_never_panic() {
    let samples = [
        "domain(x in -1.0..=1e3, xs.len() >= 3, (x * K).abs() < 2.0, xs in (0.0..)), max_loss = 8",
        "allow(unproven, overflow), deny(incompatible), max_abs_error = 1e-9, companion = g, crate = a::b",
    ];
    let accepted = fuzz(&samples.map(|it| it.parse().unwrap()), 1000, |options| {
        lowered(&options.to_string(), "fn f(x: f64, xs: &[f64]) -> f64 { x }").is_ok()
    });
    assert!(accepted > 100, "only {accepted} variants are valid");
}

#[test]
fn mutated_functions_never_panic() {
    // The bodies of the `agrees!` tests are the samples.
    let mut samples = Vec::new();
    for text in [include_str!("scalars.rs"), include_str!("sequences.rs"), include_str!("items.rs")]
    {
        let file = syn::parse_file(text).unwrap();
        let invocations = file.items.into_iter().filter_map(|item| match item {
            syn::Item::Macro(it) => Some(it.mac.tokens),
            _ => None,
        });
        samples.extend(invocations.flatten().filter_map(|token| match token {
            TokenTree::Group(items) => Some(items.stream()),
            _ => None,
        }));
    }
    let accepted = fuzz(&samples, 20, |items| {
        let Ok(file) = syn::parse2::<syn::File>(items) else { return false };
        let mut scope = Scope::default();
        scope.add_items(&[], &file.items);
        scope
            .functions()
            .last()
            .is_some_and(|entry| lower(&scope, entry, &Options::default()).is_ok())
    });
    assert!(accepted > 50, "only {accepted} variants are valid");
}
