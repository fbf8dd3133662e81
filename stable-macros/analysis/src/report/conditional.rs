//! The message of `conditional`: the assumptions that a proof still rests on.

use super::Diagnostic;
use crate::checks::Outcome;
use crate::front::load::options::Check;
use crate::front::lower::SourceMap;
use crate::ir::assumed::Assumed;
use stable_runtime::Assumption;

/// What may go wrong at the operation, and what would rule it out.
pub fn doubt(Assumed { assumption, site }: &Assumed) -> (String, String) {
    let (trouble, help) = match assumption {
        Assumption::InRange => (
            "may overflow or underflow",
            "bound its arguments above and away from zero, as in `domain(x in 1e-9..=1e9)`, and \
             bound each length",
        ),
        Assumption::NoFlippedComparison => (
            "may come out differently in real arithmetic",
            "compare values that are not rounded, write `min`, `max` or `clamp`, or state a \
             `domain(..)` on one side of the threshold",
        ),
        Assumption::Defined => (
            "may be undefined or fail",
            "state a `domain(..)` on which it cannot, as in `x > 0.0` or `xs.len() >= 1`",
        ),
        Assumption::IntegersFit => {
            ("may wrap", "widen its type, or bound the integers, as in `domain(n in 0..=10_000)`")
        }
        Assumption::Amenable => (
            "may carry an earlier rounding past a kink, a zero or a sharp bend",
            "state a `domain(..)` on which its operands neither cancel nor come near that point",
        ),
        Assumption::OpaqueValue => {
            ("has no meaning in real arithmetic", "pass that value as an argument")
        }
        _ => ("is not read", "no domain discharges that: write it out in plain Rust"),
    };
    (format!("`{}` {trouble}", site.text), format!("for `{}`, {help}", site.text))
}

/// The message for a proof with assumptions, if it is one.
pub fn word(sources: &SourceMap, name: &str, outcome: &Outcome) -> Option<Diagnostic> {
    let first = outcome.assumptions.first().filter(|_| outcome.raises(Check::Conditional))?;
    let lines = outcome.assumptions.iter().map(|assumed| {
        let (trouble, help) = doubt(assumed);
        (format!("it assumes that {}, but {trouble}", assumed.assumption), help)
    });
    let (notes, helps): (Vec<_>, Vec<_>) = lines.unzip();
    let headline = format!("conditional: the proof of `{name}` may not cover its whole domain");
    Some(Diagnostic::new(sources[first.site.span], headline, notes, helps))
}
