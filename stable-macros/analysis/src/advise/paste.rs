//! Pastes a suggestion into the function as a user would, and analyses the outcome.

use super::source::{edited, identifiers};
use super::{Assurance, Edit, Failure, Rewrite, Subject};
use crate::checks::analyse;
use crate::engine::search;
use crate::engine::unroll::{self, Shapes};
use crate::eval::precise;
use crate::front::load::options::{Check, Level};
use crate::front::lower::{Source, lower};
use crate::ir::Settings;
use crate::ir::program::{Passing, Program};
use crate::math::format::Format;
use quote::ToTokens;
use stable_runtime::Verdict;

/// The points at which a rewrite's exact values are compared with the old ones, at each length.
const COMPARED_POINTS: usize = 12;
/// Lengths that the search leaves out, and at which a rewrite may well differ.
const OTHER_LENGTHS: [i128; 3] = [0, 1, 9];
/// Each of the two exact values is known to one unit in the last place.
const SAME_WITHIN: f64 = 4.0 * f64::EPSILON;

/// The longest rewrite that is offered, so that its message stays short.
const MOST_LINES: usize = 23;
const MOST_BYTES: usize = 1_800;

/// A function with a suggestion pasted in.
pub(super) struct Pasted {
    pub edits: Vec<Edit>,
    pub program: Program,
    /// Whether a variable is left that nothing reads.
    pub leaves_unused: bool,
}

/// What the analysis of a suggestion found, if it mends the failure.
pub(super) struct Judgement {
    pub assurance: Assurance,
    /// The other checks that it raises.
    pub leaves: Vec<Check>,
    /// An input at which one of those shows a wrong result.
    pub witness: Option<Vec<f64>>,
}

impl Judgement {
    pub fn of(self, edits: Vec<Edit>, identities: Vec<&'static str>) -> Rewrite {
        let assurance = if self.leaves.is_empty() { self.assurance } else { Assurance::Searched };
        Rewrite { edits, identities, assurance, leaves: self.leaves }
    }
}

/// Why a suggestion does not pass.
pub(super) enum Refusal {
    /// It fails at these inputs.
    Witness(Vec<f64>),
    /// For another reason.
    Other,
}

/// The function after `edits`, bracketed if they need it, if that is the same real function.
///
/// The identities show that it should be. This compares the two in high precision, at `inputs` and
/// at other points, to be sure that the text means the same where it stands. `slack` is the
/// relative error of the series in it, if it has any.
pub(super) fn paste(
    subject: Subject,
    edits: Vec<Edit>,
    inputs: &[f64],
    slack: f64,
) -> Option<Pasted> {
    let total = |size: fn(&Edit) -> usize| edits.iter().map(size).sum::<usize>();
    let bytes = total(|it| it.code.len() + it.replaces.as_ref().map_or(0, |old| old.text.len()));
    if total(|it| it.code.lines().count()) > MOST_LINES || bytes > MOST_BYTES {
        return None;
    }
    let bracket = |edit: &Edit| Edit { code: format!("({})", edit.code), ..edit.clone() };
    let bracketed =
        edits.iter().map(|edit| edit.replaces.is_some().then(|| bracket(edit))).collect();
    [Some(edits), bracketed].into_iter().flatten().find_map(|edits| {
        let old = subject.source.body.to_token_stream();
        let new = edited(subject.source.body, &edits)?;
        let body: syn::Block = syn::parse2(new.clone()).ok()?;
        let source = Source { body: &body, ..subject.source.clone() };
        let program = lower(subject.scope, &source, subject.options).ok()?.program;
        let (before, after) = (identifiers(old), identifiers(new));
        let variables = program.entry().locals[program.entry().parameters.len()..].iter();
        let leaves_unused = variables
            .filter_map(|local| local.name.as_deref())
            .any(|name| after.get(name) == Some(&1) && before.get(name) > Some(&1));
        is_same(subject.program, &program, inputs, slack)?.then_some(Pasted {
            edits,
            program,
            leaves_unused,
        })
    })
}

/// Whether `check` finds fault with a formula at a short input, so that another form may pass.
pub(super) fn is_of_form(check: Check) -> bool {
    !matches!(check, Check::NotAmenable | Check::LongInput | Check::IntegerOverflow)
}

/// Analyses `program` as the attribute would. It may raise a check other than that of `failure`
/// only if it is stable, and the check is a warning or was raised before.
pub(super) fn judge(
    subject: Subject,
    failure: Failure,
    program: &Program,
) -> Result<Judgement, Refusal> {
    let options = subject.options;
    let settings = Settings { max_abs_error: None, ..options.settings() };
    let findings = analyse(program, &settings).map_err(|_| Refusal::Other)?;
    let (mut leaves, mut witness) = (Vec::new(), None);
    for outcome in &findings.outcomes {
        for finding in &outcome.findings {
            let (check, inputs) = (finding.check, finding.witness.inputs.clone());
            let shows = is_of_form(check).then_some(inputs);
            let may_stay = match options.level_of(check, finding.witness.is_benign) {
                Level::Allow if check != Check::Unstable || finding.witness.is_benign => continue,
                _ if [Check::Unstable, Check::Inaccurate, failure.check].contains(&check) => false,
                Level::Warn => true,
                _ => subject.raises(check),
            };
            if !may_stay {
                return Err(shows.map_or(Refusal::Other, Refusal::Witness));
            }
            witness = witness.or(shows);
            leaves.extend((!leaves.contains(&check)).then_some(check));
        }
        let is_denied = options.level(Check::Unproven) == Level::Deny;
        if (outcome.raises(Check::Unproven) && is_denied) || !outcome.inhabited {
            return Err(Refusal::Other);
        }
    }
    let is_proved = findings.verdict() == Verdict::Proved;
    let assurance = if is_proved { Assurance::Proved } else { Assurance::Searched };
    Ok(Judgement { assurance, leaves, witness })
}

/// The same, where it may raise no error at all.
pub(super) fn passes(
    subject: Subject,
    failure: Failure,
    program: &Program,
) -> Result<Assurance, Refusal> {
    let found = judge(subject, failure, program)?;
    match found.leaves.iter().any(|&check| subject.options.level(check) == Level::Deny) {
        true => Err(found.witness.map_or(Refusal::Other, Refusal::Witness)),
        false => Ok(found.assurance),
    }
}

/// The first of `proposals` that passes cleanly, or else the best. Each has the name of its step.
pub(super) fn best_of(
    subject: Subject,
    failure: Failure,
    proposals: impl Iterator<Item = (&'static str, Edit)>,
) -> Option<Rewrite> {
    let mut best: Option<Rewrite> = None;
    for (name, edit) in proposals {
        let found = paste(subject, vec![edit], failure.inputs, 0.0).and_then(|pasted| {
            Some(judge(subject, failure, &pasted.program).ok()?.of(pasted.edits, vec![name]))
        });
        best = found.into_iter().chain(best).max_by_key(Rewrite::merit);
        if best.as_ref().is_some_and(|best| best.leaves.is_empty()) {
            break;
        }
    }
    best
}

/// Whether the body only computes its result: it asserts nothing and writes to no parameter.
pub(super) fn is_pure(subject: Subject) -> bool {
    let names = identifiers(subject.source.body.to_token_stream());
    let panics = |name: &String| {
        name.contains("assert") || ["panic", "unreachable", "expect"].contains(&&name[..])
    };
    let parameters = &subject.program.entry().parameters;
    !names.keys().any(panics)
        && parameters.iter().all(|parameter| parameter.passing != Passing::Mutable)
}

/// Whether two results of [`precise::values`] may be within a relative `slack` of each other.
pub(super) fn is_close(a: f64, b: f64, slack: f64) -> bool {
    a == b
        || (a.is_nan() && b.is_nan())
        || (a - b).abs() <= (SAME_WITHIN + slack) * a.abs() + f64::MIN_POSITIVE
}

/// Whether two programs have the same exact values at some points of each shape; `None` if that
/// cannot be told.
fn is_same(old: &Program, new: &Program, inputs: &[f64], slack: f64) -> Option<bool> {
    let mut compared = 0;
    let Shapes { mut shapes, exhaustive, .. } = unroll::shapes(old).ok()?;
    let searched = shapes.len();
    if !exhaustive {
        shapes.extend(OTHER_LENGTHS.map(|length| shapes[0].resized(length)));
    }
    for (position, shape) in shapes.into_iter().enumerate() {
        let count = if position < searched { COMPARED_POINTS } else { COMPARED_POINTS / 3 };
        let Ok(before) = unroll::unroll(old, Format::F64, &shape) else { continue };
        let after = unroll::unroll(new, Format::F64, &shape).ok()?;
        let names = |graph: &crate::ir::graph::Graph| {
            graph.inputs.iter().map(|input| input.name.clone()).collect::<Vec<_>>()
        };
        if names(&before) != names(&after) || before.outputs.len() != after.outputs.len() {
            return Some(false);
        }
        let fits = position < searched && inputs.len() == before.inputs.len();
        let witness = fits.then(|| inputs.to_vec());
        for (point, expected) in witness
            .into_iter()
            .chain(search::samples(&before, 8 * count))
            .filter_map(|point| precise::values(&before, &point).map(|exact| (point, exact)))
            .take(count)
        {
            let Some(found) = precise::values(&after, &point) else {
                // Either the precision does not suffice, or it is undefined where the old one is not.
                let mut values = vec![0.0; after.nodes.len()];
                after.evaluate(&point, &mut values);
                match after.outputs.iter().any(|output| values[output.value].is_nan()) {
                    true => return Some(false),
                    false => continue,
                }
            };
            // A series counts as one more rounding, which the problem itself may magnify.
            let condition = || precise::condition(&before, &point).unwrap_or(f64::INFINITY);
            let slack = if slack > 0.0 { slack * (1.0 + condition()) } else { 0.0 };
            if !expected.into_iter().zip(found).all(|(a, b)| is_close(a, b, slack)) {
                return Some(false);
            }
            compared += 1;
        }
    }
    (compared >= COMPARED_POINTS / 3).then_some(true)
}
