//! A certificate as a short report.

use super::{Certificate, Check, LossBound, Outcome};
use core::fmt::{self, Display, Formatter};

/// The alternate form, `{:#}`, also lists the graph's nodes.
impl Display for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let domain = if self.domain.is_empty() { "all finite inputs" } else { self.domain };
        write!(f, "{}: {}\n  domain: {domain}", self.name, self.verdict())?;
        match self.outcomes {
            [outcome] => report(outcome, "\n  ", f),
            outcomes => outcomes.iter().try_for_each(|outcome| {
                let bits = if outcome.precision == f32::MANTISSA_DIGITS { 32 } else { 64 };
                write!(f, "\n  at f{bits}: {}", outcome.verdict)?;
                report(outcome, "\n    ", f)
            }),
        }
    }
}

/// Writes each finding after `line`, which starts a new line and indents it.
fn report(outcome: &Outcome, line: &str, f: &mut Formatter<'_>) -> fmt::Result {
    if let Some(bound) = outcome.loss_bound.filter(|bound| bound.ceiling > 0.0) {
        write!(f, "{line}loss: at most {bound}")?;
    }
    for assumption in outcome.assumptions {
        write!(f, "{line}assumes: {assumption}")?;
    }
    if let Some(error) = outcome.abs_error {
        write!(f, "{line}absolute error: at most {}", RoundedUp(error))?;
    }
    for finding in outcome.findings {
        match (finding.check(), finding.witness()) {
            (Check::Unstable, Some(witness)) => write!(f, "{line}witness: {witness}")?,
            (Check::NotAmenable | Check::Incompatible, _) | (_, None) => {}
            (check, Some(witness)) => write!(f, "{line}{check}: {witness}")?,
        }
    }
    if let Some(stuck) = outcome.stuck {
        write!(f, "{line}no proof: {stuck}")?;
    }
    if let [first, others @ ..] = outcome.findings {
        write!(f, "{line}checks raised: {}", first.check())?;
        others.iter().try_for_each(|other| write!(f, ", {}", other.check()))?;
    }
    // Steps name nodes by number, so they come with the nodes.
    if f.alternate() || outcome.graph.steps().next().is_some() {
        write!(f, "{line}graph:")?;
        outcome.graph.nodes().try_for_each(|node| write!(f, "{line}  {node}"))?;
        outcome.graph.steps().try_for_each(|step| write!(f, "{line}  {step}"))?;
    }
    Ok(())
}

impl Display for LossBound {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let terms = self.roots.iter().enumerate().rev().filter(|(_, c)| **c != 0.0);
        let mut separator = "";
        for (halves, &coefficient) in terms {
            write!(f, "{separator}{}", RoundedUp(coefficient))?;
            match halves {
                0 => {}
                2 => f.write_str(" n")?,
                _ => write!(f, " n^{}", halves as f64 / 2.0)?,
            }
            separator = " + ";
        }
        match self.roots {
            _ if separator.is_empty() => f.write_str("0"),
            [_, _, ..] => f.write_str(", for slices of length up to n"),
            _ => Ok(()),
        }
    }
}

/// Prints an upper bound to three digits, rounded up.
struct RoundedUp(f64);

impl Display for RoundedUp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.0.is_normal() {
            return write!(f, "{:?}", self.0);
        }
        // Each step errs upward, unless it is exact.
        let (mut scaled, mut exponent) = (self.0, 2);
        while scaled < 100.0 {
            scaled = super::loss::product_up(scaled, 10.0);
            exponent -= 1;
        }
        while scaled > 999.0 {
            let tenth = scaled / 10.0;
            scaled = if scaled % 10.0 == 0.0 && scaled < 1e15 { tenth } else { tenth.next_up() };
            exponent += 1;
        }
        let digits = f64::from(scaled as u32 + u32::from(scaled % 1.0 > 0.0));
        match exponent {
            -2..=2 => write!(f, "{}", digits / f64::from(10u32.pow((2 - exponent) as u32))),
            3 => write!(f, "{}", digits * 10.0),
            _ => write!(f, "{}e{exponent}", digits / 100.0),
        }
    }
}
