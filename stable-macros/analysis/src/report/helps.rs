//! The helps that offer a rewrite or a narrower domain.

use super::Diagnostic;
use super::place::{self, list};
use crate::advise::{self, Advice, Assurance, Narrowing, Rewrite};
use crate::checks::Finding;
use crate::ir::graph::Graph;
use crate::ir::site::Site;

/// What of `advice`, which was sought for one finding, mends `finding` too. A domain or a
/// tolerance mends every error, but of the warnings only that one.
pub fn about(advice: &Advice, finding: &Finding, is_error: bool) -> Advice {
    if !advise::is_for(finding.check) {
        return Advice::default();
    }
    let rewrite = advice.rewrite.clone().filter(|found| !found.leaves.contains(&finding.check));
    match is_error || advice.check == Some(finding.check) {
        true => Advice { rewrite, ..advice.clone() },
        false => Advice { rewrite, ..Advice::default() },
    }
}

/// `message` with the rewrite in place of its first help, which only says what to try, and with
/// the domain last.
pub fn added(mut message: Diagnostic, graph: &Graph, advice: Advice) -> Diagnostic {
    if let Some((help, found)) = message.helps.first_mut().zip(advice.rewrite.as_ref()) {
        *help = rewrite(graph, found);
    }
    message.helps.extend(advice.narrowing.iter().map(|Narrowing { conditions, assurance }| {
        format!("or narrow the domain: with `{conditions}` it {}", passes(*assurance))
    }));
    Diagnostic { advice, ..message }
}

pub fn passes(assurance: Assurance) -> &'static str {
    match assurance {
        Assurance::Proved => "is proved stable",
        Assurance::Searched => "passes the search, though it is not proved stable",
    }
}

fn rewrite(graph: &Graph, rewrite: &Rewrite) -> String {
    let is_result = |site: &Site| {
        let [output] = graph.outputs[..] else { return false };
        output.when.is_none() && site.text == place::site(graph, output.value).text
    };
    let same = match rewrite.is_exact() {
        true => "the same function",
        false => "the same function to within rounding",
    };
    let passes = match &rewrite.leaves[..] {
        [] => passes(rewrite.assurance).into(),
        left => {
            let checks = left.iter().map(|it| format!("`{it}`"));
            format!("mends this, but raises {}", list(checks.collect()))
        }
    };
    match &rewrite.edits[..] {
        [edit] if edit.replaces.is_none() && edit.code.contains('\n') => {
            format!("this body is {same}, and {passes}:\n    {}", edit.code.replace('\n', "\n    "))
        }
        [edit] if edit.replaces.as_ref().is_none_or(is_result) => {
            format!("`{}` is {same}, and {passes}", edit.code)
        }
        edits => {
            let changes = edits.iter().map(|edit| {
                let old = edit.replaces.as_ref().map_or("the body", |site| &site.text);
                format!("`{}` for `{old}`", edit.code)
            });
            format!("with {} it is {same}, and {passes}", list(changes.collect()))
        }
    }
}
