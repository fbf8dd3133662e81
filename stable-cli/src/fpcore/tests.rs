use super::{read::MAX_DEPTH, translate};
use crate::source::{Document, Problem, Unit};
use stable_analysis::smallest_graph;
use std::{path::Path, sync::Arc};

fn document(text: &str) -> Arc<Document> {
    Document::new(Path::new("test.fpcore"), text.to_owned())
}

/// The Rust of the last FPCore in `text`.
fn rust(text: &str) -> Result<String, Problem> {
    Ok(translate(&document(text))?.pop().unwrap().translation?.rust)
}

fn body(expression: &str) -> String {
    let rust = rust(&format!("(FPCore f (x y) {expression})")).unwrap();
    rust["fn f(x: f64, y: f64) -> f64 { ".len()..rust.len() - " }".len()].to_owned()
}

/// The reason for refusing `text`, and the part of it that is blamed.
fn refusal(text: &str) -> (String, String) {
    let Problem { message, place } = rust(text).unwrap_err();
    (message, text[place.unwrap().range].to_owned())
}

fn on_deep_thread(test: impl FnOnce() + Send + 'static) {
    crate::deep_thread().spawn(test).unwrap().join().unwrap();
}

#[test]
fn brackets_keep_the_order_of_operations() {
    assert_eq!(body("(- x (- y 1))"), "x - (y - 1.0)");
    assert_eq!(body("(+ x (+ y 1))"), "x + (y + 1.0)");
    assert_eq!(body("(* (+ x y 1) (/ x y))"), "(x + y + 1.0) * (x / y)");
    assert_eq!(body("(- (- x))"), "-(-x)");
    assert_eq!(body("(sqrt (erfc (- x 1)))"), "libm::erfc(x - 1.0).sqrt()");
    assert_eq!(body("(sqrt (- x))"), "(-x).sqrt()");
    assert_eq!(body("(pow -2 x)"), "(-2.0_f64).powf(x)");
    assert_eq!(body("(- (if (< 0 x y) x y) 1)"), "(if 0.0 < x && x < y { x } else { y }) - 1.0");
}

#[test]
fn nested_bindings_are_one_block() {
    let flat = "{ let x_2 = y; let y_2 = x; let x_3 = x_2 - y_2; x_3 }";
    assert_eq!(body("(let ([x y] [y x]) (let ([x (- x y)]) x))"), flat);
}

#[test]
fn numbers_keep_their_real_value() {
    for (number, literal) in [
        ("-.5", "-0.5"),
        ("+1E3", "1e3"),
        ("3/8", "0.375"),
        ("-2/6", "-1.0 / 3.0"),
        ("0x1.8p-3", "0.1875"),
        ("0x1.999999999999ap-4", "0.1000000000000000055511151231257827021181583404541015625"),
        ("(digits -15 -2 10)", "-0.15"),
        ("(digits 5 3 2)", "40.0"),
    ] {
        assert_eq!(body(number), literal);
    }
    assert_eq!(body("(/ x 1/3)"), "x / (1.0 / 3.0)");
    // Its denominator is no float, so a quotient would round twice.
    assert!(body("1/9007199254740993").starts_with("0.00000000000000011102230246251564171641152"));
}

#[test]
fn properties_give_the_domain_and_the_type() {
    assert_eq!(
        rust("(FPCore (x) :name \"a \\\"b\\\"\" :precision binary32 :pre (and (< 0 x PI) (!= x 1 2)) x)").unwrap(),
        "#[forward_stable(domain(0.0 < x && x < std::f32::consts::PI, \
         x != 1.0 && x != 2.0 && 1.0_f32 != 2.0, ))]\nfn a__b_(x: f32) -> f32 { x }"
    );
}

#[test]
fn odd_symbols_stay_distinct() {
    assert_eq!(
        rust("(FPCore f (a.b a-b type θ _ E) (+ a.b a-b type θ _ E))").unwrap(),
        "fn f(a_b: f64, a_b_2: f64, v_type: f64, θ: f64, v__: f64, E: f64) -> f64 \
         { a_b + a_b_2 + v_type + θ + v__ + E }"
    );
}

#[test]
fn refusals_blame_the_right_form() {
    for (text, reason, blamed) in [
        ("(FPCore (x) (+ 1 (nearbyint x)))", "`nearbyint` is not supported", "(nearbyint x)"),
        ("(FPCore (x) :precision posit16 x)", "only the precisions", "posit16"),
        ("(FPCore (x) :round toZero x)", "rounding mode", "toZero"),
        ("(FPCore (x) (! :precision binary32 x))", "mixed precision", "(! :precision binary32 x)"),
        ("(FPCore ((v 3)) 1)", "tensors", "(v 3)"),
        ("(FPCore (x) (+ x z))", "neither a variable", "z"),
        ("(FPCore (x) (+ (let ([z 1]) z) (- z)))", "neither a variable", "z"),
        ("(FPCore (x) (< x 1))", "expected a number", "(< x 1)"),
        ("(FPCore (x) (sin x x))", "number of operands", "(sin x x)"),
        ("(FPCore (x) 1/0)", "malformed", "1/0"),
        ("(FPCore (x) 1e999999999)", "exponent above", "1e999999999"),
        ("(FPCore (x) :precision binary32 1e39)", "too large for `f32`", "1e39"),
        ("(FPCore (x) (+ x 1]", "closes no `[`", "]"),
        ("(FPCore (x) :name \"open", "never closed", "\""),
        ("(FPCore)", "one expression", "(FPCore)"),
    ] {
        let (message, text) = refusal(text);
        assert!(message.contains(reason), "{message}");
        assert_eq!(text, blamed);
    }
}

#[test]
fn limits_give_a_refusal() {
    on_deep_thread(|| {
        let nested =
            |depth: usize| format!("(FPCore (x) {}x{})", "(- ".repeat(depth), ")".repeat(depth));
        assert_eq!(Unit::of_fpcore(&document(&nested(MAX_DEPTH - 1))).unwrap().count(), 1);
        assert!(refusal(&nested(MAX_DEPTH)).0.contains("nest more than"));
        let doubling = (0..60).fold("x".to_owned(), |inner, _| format!("(if (< 0 {inner} 1) x 0)"));
        assert!(refusal(&format!("(FPCore (x) {doubling})")).0.contains("longer than"));
    });
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    /// An expression of `x` and `y`, and its value by FPCore's rules where they are `at`.
    fn expression(&mut self, depth: usize, at: [f64; 2]) -> (String, f64) {
        let leaves =
            [("x", at[0]), ("y", at[1]), ("-2.5", -2.5), ("1/3", 1.0 / 3.0), ("0x3p-2", 0.75)];
        if depth == 0 {
            let (text, value) = leaves[self.below(leaves.len())];
            return (text.to_owned(), value);
        }
        let kind = self.below(12);
        let (a, first) = self.expression(depth - 1, at);
        let shallower = self.below(depth);
        let (b, second) = self.expression(shallower, if kind == 8 { [first, at[1]] } else { at });
        match kind {
            0 => (format!("(+ {a} {b})"), first + second),
            1 => (format!("(- {a} {b})"), first - second),
            2 => (format!("(* {a} {b})"), first * second),
            3 => (format!("(/ {a} (+ 1 (fabs {b})))"), first / (1.0 + second.abs())),
            4 => (format!("(- {a})"), -first),
            5 => (format!("(fma {a} {b} x)"), first.mul_add(second, at[0])),
            6 => {
                let holds = !(first < second && second < at[0]) || at[1] >= first;
                (
                    format!("(if (or (not (< {a} {b} x)) (>= y {a})) {b} y)"),
                    if holds { second } else { at[1] },
                )
            }
            7 | 8 => {
                let (body, value) = self.expression(shallower, [first, second]);
                (
                    format!(
                        "({} ([x {a}] [y {b}]) {body})",
                        if kind == 7 { "let" } else { "let*" }
                    ),
                    value,
                )
            }
            9 => (format!("(fdim {a} {b})"), (first - second).max(0.0)),
            _ => {
                let (mut x, mut y) = (first, second);
                for _ in 0..2 {
                    (x, y) = (x + y, if kind == 10 { x } else { x + y } * 0.5);
                }
                let keyword = if kind == 10 { "while" } else { "while*" };
                let looped = format!(
                    "({keyword} (< i 2) ([i 0 (+ i 1)] [x p (+ x y)] [y q (* x 0.5)]) (- (- x y)))"
                );
                (format!("(let ([p {a}] [q {b}]) {looped})"), -(x - y))
            }
        }
    }
}

/// `FORWARD_STABLE_LONG=100` makes the random tests a hundred times as long.
fn scale() -> usize {
    std::env::var("FORWARD_STABLE_LONG").map_or(1, |scale| scale.parse().unwrap())
}

#[test]
fn random_programs_compute_what_fpcore_says() {
    on_deep_thread(|| {
        let (mut random, at) = (Random(1), [0.3, -1.7]);
        for _ in 0..200 * scale() {
            let (text, expected) = random.expression(4, at);
            let unit = Unit::of_fpcore(&document(&format!("(FPCore (x y) {text})"))).unwrap();
            let loaded = unit.load();
            let graph = smallest_graph(&loaded.scope(), &loaded.functions()[0].source);
            let graph = graph.unwrap_or_else(|| panic!("{text}"));
            let mut values = vec![0.0; graph.nodes.len()];
            graph.evaluate(&at, &mut values);
            assert_eq!(values[graph.outputs[0].value], expected, "{text}");
        }
    });
}

#[test]
fn damaged_files_give_rust_or_a_placed_refusal() {
    let pieces = [
        "(",
        ")",
        "[",
        "]",
        "\"",
        "\\",
        ";",
        "\n",
        " ",
        "!",
        ":pre",
        ":precision",
        "digits",
        "0x",
        "1e",
        "/",
        ".",
        "-",
        "é",
        "𝑥",
        "²",
        "\0",
        "let",
        "while*",
        "TRUE",
        "and",
        "self",
        "f",
        "()",
        "FPCore",
        "99999",
    ];
    let mut random = Random(2);
    let mut translated = 0;
    for _ in 0..3000 * scale() {
        let inner = random.expression(2, [0.0; 2]).0;
        let seed =
            format!("(FPCore f (x) x) (FPCore (x y) :name \"n\" :pre (< 0 x 1) (f {inner}))");
        let mut words: Vec<&str> = seed.split_inclusive([' ', '(', ')']).collect();
        for _ in 0..=random.below(3) {
            let (position, removed) = (random.below(words.len()), random.below(2));
            let inserted = (random.below(4) > 0).then(|| pieces[random.below(pieces.len())]);
            words.splice(position..position + removed, inserted);
        }
        let text = words.concat();
        let results = match translate(&document(&text)) {
            Ok(cores) => cores.into_iter().map(|core| core.translation).collect(),
            Err(problem) => vec![Err(problem)],
        };
        for result in results {
            match result {
                Ok(translation) => {
                    assert!(syn::parse_str::<syn::ItemFn>(&translation.rust).is_ok(), "{text}");
                    translated += 1;
                }
                Err(problem) => assert!(text.get(problem.place.unwrap().range).is_some(), "{text}"),
            }
        }
    }
    assert!(translated > 1000 * scale(), "too little survives the damage: {translated}");
}
