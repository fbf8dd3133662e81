//! The section that an annotated function's documentation gains.

use crate::twin::one_line;
use stable_analysis::ir::program::Function;
use stable_analysis::{Check, Findings, Proof, Verdict};
use syn::{Attribute, parse_quote};

/// The conditions of a function's domain, as written.
pub fn domain(function: &Function) -> Vec<String> {
    function.domain.iter().map(|condition| one_line(&condition.site.text)).collect()
}

/// The verdict and the domain, in Markdown.
pub fn summary(findings: &Findings, function: &Function) -> String {
    let loss = findings.outcomes.iter().try_fold(0f64, |loss, outcome| match outcome.proof {
        Ok(Proof::Fixed(proved)) => Some(loss.max(proved)),
        _ => None,
    });
    let verdict = match (findings.verdict(), loss) {
        (Verdict::Proved, Some(loss)) => {
            format!("**Proved stable**, with a loss of at most {}.", loss.ceil())
        }
        (Verdict::Proved, None)
            if findings.outcomes.iter().any(|it| matches!(it.proof, Ok(Proof::Tolerated))) =>
        {
            "**Proved** to be within its tolerance.".into()
        }
        (Verdict::Proved, None) => "**Proved stable** at every length.".into(),
        (Verdict::Unproven, _) => "**Unproven**: no proof and no counterexample was found.".into(),
        (Verdict::NotAmenable, _) => {
            "**Not amenable**: a periodic function or a jump magnifies rounding.".into()
        }
        (Verdict::Unstable, _) => "**Unstable**: some inputs lose accuracy.".into(),
    };
    let faults = [
        (Check::Overflow, " An intermediate value can overflow or underflow."),
        (Check::NotFinite, " Rounding can make the result NaN or infinite."),
        (Check::WrongBranch, " Rounding can decide a branch."),
        (Check::LongInput, " A long input can spoil the result."),
        (Check::IntegerOverflow, " An integer can overflow."),
    ];
    let raised =
        faults.into_iter().filter(|fault| findings.outcomes.iter().any(|it| it.raises(fault.0)));
    let faults: String = raised.map(|fault| fault.1).collect();
    let assumed: Vec<_> = findings.assumptions().map(|it| it.to_string()).collect();
    let assumed = match (findings.verdict(), &assumed[..]) {
        (Verdict::Proved, []) => " The proof holds at every input of the domain.".into(),
        (Verdict::Proved, _) => format!(" The proof assumes that {}.", assumed.join("; that ")),
        _ => String::new(),
    };
    with_domain(&format!("{verdict}{assumed}{faults}"), &domain(function))
}

/// `verdict`, and then the domain with these conditions.
pub fn with_domain(verdict: &str, conditions: &[String]) -> String {
    let conditions: Vec<_> = conditions.iter().map(|condition| code(condition)).collect();
    let domain =
        if conditions.is_empty() { "all finite values".into() } else { conditions.join(", ") };
    format!("{verdict}\n\nDomain: {domain}.")
}

/// The attribute that adds `text` as a section. Each line starts with the space that a `///`
/// comment has, since rustdoc removes only the indentation that all lines share.
pub fn section(text: &str) -> Attribute {
    let lines = ["", "# Numerical stability", ""].into_iter().chain(text.lines());
    let text = lines.map(|line| format!(" {line}")).collect::<Vec<_>>().join("\n");
    parse_quote!(#[doc = #text])
}

/// `text` as a code span, fenced by more backticks than it holds, so that it stays text.
pub fn code(text: &str) -> String {
    let fence = "`".repeat(text.matches('`').count() + 1);
    let space = if fence.len() > 1 { " " } else { "" };
    format!("{fence}{space}{text}{space}{fence}")
}
