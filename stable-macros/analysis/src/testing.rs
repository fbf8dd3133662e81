//! What the unit tests share: programs and graphs from source text, and random formulas.

use crate::driver::{Checked, Policy, check};
use crate::engine::search::Random;
use crate::engine::unroll;
use crate::front::load::options::Options;
use crate::front::lower::{Scope, lower};
use crate::ir::graph::Graph;
use crate::ir::program::Program;
use crate::math::format::Format;

/// The options `options`, and the last function of `source`, which may call the others.
pub fn lowered(options: &str, source: &str) -> (Options, Program) {
    let options = Options::parse(options.parse().unwrap()).unwrap();
    let file = syn::parse_file(source).unwrap();
    let mut scope = Scope::default();
    scope.add_items(&[], &file.items);
    let program = lower(&scope, scope.functions().last().unwrap(), &options);
    (options, program.unwrap_or_else(|error| panic!("{error} in {source}")).program)
}

/// The last function of `source`, checked as the attribute would.
pub fn checked(options: &str, source: &str) -> Checked {
    let options = Options::parse(options.parse().unwrap()).unwrap();
    let file = syn::parse_file(source).unwrap();
    let mut scope = Scope::default();
    scope.add_items(&[], &file.items);
    let checked = check(&scope, scope.functions().last().unwrap(), &options, &Policy::default());
    checked.unwrap_or_else(|refusal| panic!("{refusal:?} in {source}"))
}

/// The graph of the last function of `source`, at its smallest lengths.
pub fn graph(options: &str, source: &str) -> Graph {
    unrolled(options, source).unwrap()
}

fn unrolled(options: &str, source: &str) -> Result<Graph, unroll::Error> {
    let (_, program) = lowered(options, source);
    unroll::unroll(&program, Format::F64, &unroll::shapes(&program)?.shapes[0])
}

/// The graph of `body`, as a function of those of `x`, `y` and `z` that it or `domain` names.
pub fn formula(format: Format, domain: &str, body: &str) -> Graph {
    try_formula(format, domain, body).unwrap()
}

/// The same, where unrolling may find the domain empty.
pub fn try_formula(format: Format, domain: &str, body: &str) -> Result<Graph, unroll::Error> {
    let text = format!("{domain} {body}");
    let words: Vec<&str> = text.split(|letter: char| !letter.is_alphanumeric()).collect();
    let float = format.name();
    let parameters = ["x", "y", "z"].into_iter().filter(|name| words.contains(name));
    let parameters: Vec<String> = parameters.map(|name| format!("{name}: {float}")).collect();
    let options = if domain.is_empty() { String::new() } else { format!("domain({domain})") };
    unrolled(&options, &format!("fn f({}) -> {float} {{ {body} }}", parameters.join(", ")))
}

/// A random expression of `x`, `y` and `z`, nested up to `depth` deep.
pub fn random_expression(random: &mut Random, format: Format, depth: usize) -> String {
    const LITERALS: [&str; 7] = ["0.0", "1.0", "1.0", "2.0", "3.0", "0.1", "1e-9"];
    const UNARY: &str = "abs recip sqrt sqrt cbrt exp exp2 exp_m1 ln log2 log10 ln_1p sin cos tan asin acos atan \
                         sinh cosh tanh asinh acosh atanh signum floor fract";
    const BINARY: [&str; 7] = ["min", "max", "hypot", "atan2", "powf", "copysign", "rem_euclid"];
    if depth == 0 || random.chance(0.12) {
        let literal = format!("{}{}", random.pick(&LITERALS), format.name());
        return random.pick(&["x", "x", "x", "y", "y", "z", &literal, &literal]).into();
    }
    let (kind, operator) = (random.below(20), random.pick(&["+", "-", "-", "*", "*", "/"]));
    let unary = random.pick(&UNARY.split_whitespace().collect::<Vec<_>>());
    let (binary, power) = (random.pick(&BINARY), random.pick(&[-2, 2, 2, 3]));
    let mut operand = || random_expression(random, format, depth - 1);
    match kind {
        0..=4 => format!("{}.{unary}()", operand()),
        5 => format!("{}.{binary}({})", operand(), operand()),
        6 => format!("{}.powi({power})", operand()),
        7 if depth < 3 => format!(
            "(if {} < {} {{ {} }} else {{ {} }})",
            operand(),
            operand(),
            operand(),
            operand()
        ),
        _ => format!("({} {operator} {})", operand(), operand()),
    }
}

/// The rounds of a property test: `quick`, times `FORWARD_STABLE_LONG` if that is set.
pub fn rounds(quick: usize) -> usize {
    quick * std::env::var("FORWARD_STABLE_LONG").map_or(1, |factor| factor.parse().unwrap())
}
