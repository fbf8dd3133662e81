//! What is discharged and what is not, and that the host has the tiny results that this relies on.

use crate::checks::analyse;
use crate::math::format::Format;
use crate::math::op::Unary;
use crate::math::primitive::Primitive;
use crate::testing::lowered;

/// Each line has what remains, a domain, the parameters (`f64` unless stated) and a body.
const CASES: &str = include_str!("cases.txt");

#[test]
fn only_what_can_fail_remains() {
    let mut wrong = Vec::new();
    for line in CASES.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let [expected, domain, parameters, body] = line.splitn(4, " | ").collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        let typed =
            |name: &str| if name.contains(':') { name.into() } else { format!("{name}: f64") };
        let parameters: Vec<String> = parameters.split(", ").map(typed).collect();
        let result = if parameters[0].contains("f32") { "f32" } else { "f64" };
        let result = if body.contains("Some") { "Option<f64>" } else { result };
        let source = format!("fn f({}) -> {result} {{ {body} }}", parameters.join(", "));
        let (options, program) = lowered(&format!("domain({domain})"), &source);
        let findings = analyse(&program, &options.settings()).unwrap();
        let found: Vec<_> = findings.assumptions().map(|it| it.name()).collect();
        let found = match &findings.outcomes[0].proof {
            Err(_) => "no proof".into(),
            Ok(_) if found.is_empty() => "none".into(),
            Ok(_) => found.join(" "),
        };
        if found != expected {
            wrong.push(format!("{found} <- {line}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_tiny_operand_gives_itself_or_one() {
    use Unary::*;
    for format in [Format::F32, Format::F64] {
        let sizes = [
            format.smallest(),
            3.0 * format.smallest(),
            format.smallest_normal(),
            format.roundoff().powi(2),
        ];
        for x in sizes.into_iter().flat_map(|size| [size, -size]) {
            for op in [Sin, Tan, Asin, Atan, Sinh, Tanh, Asinh, Atanh, ExpM1, Ln1p] {
                assert_eq!(op.compute(format, x), x, "{op:?}");
            }
            for op in [Exp, Exp2, Cos, Cosh] {
                assert_eq!(op.compute(format, x), 1.0, "{op:?} of {x:e}");
            }
        }
    }
}
