//! Pastes a suggestion into the function as a user would, and analyses the outcome.

use super::{Assurance, Edit, Subject};
use crate::checks::analyse;
use crate::engine::search;
use crate::engine::unroll::{self, Shapes};
use crate::eval::precise;
use crate::front::load::options::{Check, Level, Options};
use crate::front::lower::{Source, lower};
use crate::ir::Settings;
use crate::ir::program::{Passing, Program};
use crate::math::format::Format;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use stable_runtime::Verdict;
use std::collections::BTreeMap;

/// The points at which a rewrite's exact values are compared with the old ones, at each length.
const COMPARED_POINTS: usize = 12;
/// Lengths that the search leaves out, and at which a rewrite may well differ.
const OTHER_LENGTHS: [i128; 3] = [0, 1, 9];
/// Each of the two exact values is known to one unit in the last place.
const SAME_WITHIN: f64 = 4.0 * f64::EPSILON;

/// A function with a suggestion pasted in.
pub(super) struct Pasted {
    pub edits: Vec<Edit>,
    pub program: Program,
    /// Whether a variable is left that nothing reads.
    pub leaves_unused: bool,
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
/// at other points, to be sure that the text means the same where it stands.
pub(super) fn paste(subject: Subject, edits: Vec<Edit>, inputs: &[f64]) -> Option<Pasted> {
    let bracket = |edit: &Edit| Edit { code: format!("({})", edit.code), ..edit.clone() };
    let bracketed =
        edits.iter().map(|edit| edit.replaces.is_some().then(|| bracket(edit))).collect();
    [Some(edits), bracketed].into_iter().flatten().find_map(|edits| {
        let old = subject.source.body.to_token_stream();
        let new = edits.iter().try_fold(old.clone(), edited)?;
        let body: syn::Block = syn::parse2(new.clone()).ok()?;
        let source = Source { body: &body, ..subject.source.clone() };
        let program = lower(subject.scope, &source, subject.options).ok()?.program;
        let (before, after) = (identifiers(old), identifiers(new));
        let variables = program.entry().locals[program.entry().parameters.len()..].iter();
        let leaves_unused = variables
            .filter_map(|local| local.name.as_deref())
            .any(|name| after.get(name) == Some(&1) && before.get(name) > Some(&1));
        is_same(subject.program, &program, inputs)?.then_some(Pasted {
            edits,
            program,
            leaves_unused,
        })
    })
}

/// Analyses `program` as the attribute would.
pub(super) fn judge(program: &Program, options: &Options) -> Result<Assurance, Refusal> {
    let settings = Settings { max_abs_error: None, ..options.settings() };
    let findings = analyse(program, &settings).map_err(|_| Refusal::Other)?;
    for outcome in &findings.outcomes {
        if let Some(finding) = outcome.spoiled() {
            return Err(Refusal::Witness(finding.witness.inputs.clone()));
        }
        let is_denied = |check: Check| options.level(check) == Level::Deny;
        if outcome.findings.iter().any(|finding| {
            options.level_of(finding.check, finding.witness.is_benign) == Level::Deny
        }) || (outcome.raises(Check::Unproven) && is_denied(Check::Unproven))
            || !outcome.inhabited
        {
            return Err(Refusal::Other);
        }
    }
    Ok(if findings.verdict() == Verdict::Proved { Assurance::Proved } else { Assurance::Searched })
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

/// How often each identifier occurs.
pub(super) fn identifiers(tokens: TokenStream) -> BTreeMap<String, usize> {
    let (mut pending, mut counts) = (vec![tokens], BTreeMap::new());
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Group(group) => pending.push(group.stream()),
                TokenTree::Ident(name) => *counts.entry(name.to_string()).or_default() += 1,
                _ => {}
            }
        }
    }
    counts
}

/// `body` after `edit`, if it is plain what that replaces.
fn edited(body: TokenStream, edit: &Edit) -> Option<TokenStream> {
    let code: TokenStream = edit.code.parse().ok()?;
    let Some(site) = &edit.replaces else {
        return Some(TokenTree::from(Group::new(Delimiter::Brace, code)).into());
    };
    let target: Vec<String> =
        site.text.parse::<TokenStream>().ok()?.into_iter().map(spelling).collect();
    let mut count = 0;
    let new = replace(body, &target, &code, &mut count);
    (count == 1).then_some(new)
}

fn spelling(token: TokenTree) -> String {
    token.to_string().split_whitespace().collect()
}

/// `tokens` with `code` for each run that spells `target`, which it counts.
fn replace(
    tokens: TokenStream,
    target: &[String],
    code: &TokenStream,
    count: &mut usize,
) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let spellings: Vec<String> = tokens.iter().cloned().map(spelling).collect();
    let (mut new, mut at) = (TokenStream::new(), 0);
    while at < tokens.len() {
        if !target.is_empty() && spellings[at..].starts_with(target) {
            new.extend(code.clone());
            (*count, at) = (*count + 1, at + target.len());
            continue;
        }
        new.extend([match &tokens[at] {
            TokenTree::Group(group) => {
                let mut inner =
                    Group::new(group.delimiter(), replace(group.stream(), target, code, count));
                inner.set_span(group.span());
                inner.into()
            }
            token => token.clone(),
        }]);
        at += 1;
    }
    new
}

/// Whether two results of [`precise::values`] may be the same number.
pub(super) fn is_close(a: f64, b: f64) -> bool {
    a == b
        || (a.is_nan() && b.is_nan())
        || (a - b).abs() <= SAME_WITHIN * a.abs() + f64::MIN_POSITIVE
}

/// Whether two programs have the same exact values at some points of each shape; `None` if that
/// cannot be told.
fn is_same(old: &Program, new: &Program, inputs: &[f64]) -> Option<bool> {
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
            if !expected.into_iter().zip(found).all(|(a, b)| is_close(a, b)) {
                return Some(false);
            }
            compared += 1;
        }
    }
    (compared >= COMPARED_POINTS / 3).then_some(true)
}
