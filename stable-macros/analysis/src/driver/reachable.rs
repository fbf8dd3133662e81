//! Keeps a witness that sets private fields only if the type's own functions can make that state.
//!
//! A few sequences of calls are written as Rust and lowered. The search proposes arguments for them,
//! and the state that they compute is pinned in the function's own graph, which is searched again.

use crate::checks::{Finding, Findings, Gap, Goal, search};
use crate::engine::search::{Cause, Effort, samples};
use crate::engine::unroll;
use crate::front::load::{Source, annotation, options::Options};
use crate::front::lower::{Scope, lower, spaced};
use crate::front::names::resolve::{Context, Resolved, Space};
use crate::ir::graph::{Graph, InputKind};
use crate::ir::program::{Program, Type};
use crate::math::{format::Format, interval::Interval};
use crate::report::number;
use quote::{ToTokens, format_ident, quote};
use stable_runtime::{__private::Level, Check};
use syn::{FnArg, ImplItem, ImplItemFn, Item, ReturnType, Signature, Visibility, parse_quote};

/// The most sequences of calls that are tried for one finding.
const MAX_SEQUENCES: usize = 12;
/// The random states that are tried for each.
const SAMPLES: usize = 2;

/// A parameter whose type has private fields, and the functions that make and change one.
struct Guarded<'a> {
    position: usize,
    name: String,
    ty: syn::Type,
    constructors: Vec<Signature>,
    mutators: Vec<&'a Signature>,
}

struct Subject<'a, 's> {
    scope: &'a Scope<'s>,
    source: &'a Source<'s>,
    options: &'a Options,
    guarded: Vec<Guarded<'s>>,
}

/// Replaces or drops each such witness, and tells whether there was one.
pub fn confine<'a>(
    scope: &Scope<'a>,
    source: &Source<'a>,
    options: &Options,
    program: &Program,
    findings: &mut Findings,
    ordinary: bool,
) -> bool {
    let is_open = |it: &Finding| {
        options.level_of(it.check, it.witness.is_benign) != Level::Allow
            && it.graph.inputs.iter().all(|it| it.copies == 1)
    };
    if !findings.outcomes.iter().flat_map(|it| &it.findings).any(is_open) {
        return false;
    }
    let guarded: Vec<_> = (0..source.signature.inputs.len())
        .filter_map(|at| guarded(scope, source, program, at))
        .collect();
    let subject = Subject { scope, source, options, guarded };
    for outcome in findings.outcomes.iter_mut().filter(|_| !subject.guarded.is_empty()) {
        for finding in std::mem::take(&mut outcome.findings) {
            let goal = Goal {
                metric: outcome.metric,
                effort: Effort::Light,
                down_to: Level::Warn,
                ordinary,
            };
            let is_kept = !is_open(&finding)
                || matches!(finding.witness.cause, Cause::BadCall(_) | Cause::Wraps(_));
            let site = finding.graph.nodes[finding.witness.node].site.clone();
            match is_kept.then(|| finding.clone()).or_else(|| {
                subject.reached(&finding, &goal, outcome.generic.unwrap_or(Format::F64))
            }) {
                Some(finding) => outcome.findings.push(finding),
                None => outcome.proof = Err(Gap::Unreached(finding.check, site)),
            }
        }
    }
    !subject.guarded.is_empty()
}

fn peeled(ty: &syn::Type) -> &syn::Type {
    if let syn::Type::Reference(it) = ty { peeled(&it.elem) } else { ty }
}

fn guarded<'a>(
    scope: &Scope<'a>,
    source: &Source<'a>,
    program: &Program,
    position: usize,
) -> Option<Guarded<'a>> {
    let local = &program.entry().locals[position];
    let Type::Record(id) = local.ty else { return None };
    let (record, own) = (&*program.record(id).name, source.owner.map(|it| peeled(&it.self_ty)));
    let ty = match &source.signature.inputs[position] {
        FnArg::Typed(it) if spaced(peeled(&it.ty)) != "Self" => peeled(&it.ty),
        _ => own?,
    };
    let syn::Type::Path(path) = ty else { return None };
    let names: Vec<_> = path.path.segments.iter().map(|it| it.ident.clone()).collect();
    let Resolved::Item(Item::Struct(item), _) =
        Context::new(scope, &source.module).resolve(&names, Space::Type)
    else {
        return None;
    };
    let mut fields = item.fields.iter().zip(&program.record(id).fields);
    let is_private = fields.any(|(it, field)| {
        !matches!(it.vis, Visibility::Public(_)) && !matches!(field.ty, Type::Opaque(_))
    });
    (is_private && annotation::arguments(&item.attrs).is_none()).then_some(())?;
    let members = scope.impls.get(record)?.iter().flat_map(|block| &block.items);
    let methods: Vec<&ImplItemFn> =
        members.filter_map(|it| if let ImplItem::Fn(it) = it { Some(it) } else { None }).collect();
    let names_it = |ty: &dyn ToTokens| {
        ty.to_token_stream()
            .to_string()
            .split(|it: char| !it.is_alphanumeric())
            .any(|it| it == "Self" || it == record)
    };
    let others = |it: &Signature| {
        it.generics.params.is_empty()
            && it.inputs.iter().all(|it| !matches!(it, FnArg::Typed(it) if names_it(&it.ty)))
    };
    let signatures = methods.iter().map(|it| &it.sig).filter(|it| others(it));
    let mut constructors: Vec<_> = signatures
        .clone()
        .filter(|it| it.receiver().is_none() && names_it(&it.output))
        .cloned()
        .collect();
    let changes = |it: &&Signature| {
        it.receiver().is_some_and(|own| {
            spaced(own).contains("&mut")
                || spaced(&it.output).ends_with("Self") && !spaced(own).contains('&')
        })
    };
    let mutators: Vec<_> = signatures.filter(changes).collect();
    if !mutators.is_empty()
        && item
            .attrs
            .iter()
            .any(|it| it.path().is_ident("derive") && spaced(it).contains("Default"))
    {
        constructors.push(parse_quote!(fn default() -> Self));
    }
    // With no constructor it is made by struct expressions, which can make any state.
    let name = local.name.as_deref()?.to_owned();
    (!constructors.is_empty()).then(|| Guarded {
        position,
        name,
        ty: ty.clone(),
        constructors,
        mutators,
    })
}

/// A function that makes the guarded arguments by calls.
#[derive(Default)]
struct Script {
    parameters: Vec<FnArg>,
    statements: proc_macro2::TokenStream,
    /// Each call: the argument that it is for, its name and the positions of its parameters.
    calls: Vec<(String, String, std::ops::Range<usize>)>,
}

impl Script {
    fn call(&mut self, guarded: &Guarded, signature: &Signature) {
        let (first, ty, state) =
            (self.parameters.len(), &guarded.ty, format_ident!("state{}", guarded.position));
        let mut names = Vec::new();
        for input in &signature.inputs {
            if let FnArg::Typed(syn::PatType { ty, .. }) = input {
                let name = format_ident!("argument{}", self.parameters.len());
                self.parameters.push(parse_quote!(#name: #ty));
                names.push(name);
            }
        }
        let (name, result) = (&signature.ident, spaced(&signature.output));
        let unwrap =
            (result.contains("Option<") || result.contains("Result<")).then(|| quote!(.unwrap()));
        self.statements.extend(match signature.receiver() {
            None => quote!(let mut #state = <#ty>::#name(#(#names),*) #unwrap;),
            Some(own) if spaced(own).contains('&') => quote!(#state.#name(#(#names),*);),
            Some(_) => quote!(#state = #state.#name(#(#names),*);),
        });
        self.calls.push((guarded.name.clone(), name.to_string(), first..self.parameters.len()));
    }

    /// The calls at `point` of `graph`, in words.
    fn described(&self, graph: &Graph, point: &[f64]) -> String {
        let argument = |at: usize| {
            let inputs = graph.inputs.iter().zip(point).filter(|it| it.0.parameter == Some(at));
            let texts = inputs.map(|(input, &value)| match input.kind {
                InputKind::Integer => value.to_string(),
                _ => number(value, graph.nodes[input.node].format),
            });
            let texts: Vec<_> =
                texts.chain(graph.parameters[at].fixed.map(|it| it.to_string())).collect();
            if let [only] = &texts[..] { only.clone() } else { format!("[{}]", texts.join(", ")) }
        };
        let each = self.calls.chunk_by(|a, b| a.0 == b.0).map(|calls| {
            let texts = calls.iter().map(|it| {
                format!("`{}({})`", it.1, it.2.clone().map(argument).collect::<Vec<_>>().join(", "))
            });
            format!("`{}` is made by {}", calls[0].0, texts.collect::<Vec<_>>().join(", then "))
        });
        each.collect::<Vec<_>>().join("; ")
    }
}

impl Subject<'_, '_> {
    fn scripts(&self) -> impl Iterator<Item = Script> {
        let most = |count: fn(&Guarded) -> usize| self.guarded.iter().map(count).max().unwrap_or(0);
        let (constructors, mutators) =
            (most(|it| it.constructors.len()), most(|it| it.mutators.len()));
        let changes = [(0, 0)].into_iter().chain(
            [2, 1, 3]
                .into_iter()
                .flat_map(move |count| (0..mutators.min(3)).map(move |at| (at, count))),
        );
        let plans =
            changes.flat_map(move |change| (0..constructors.min(4)).map(move |at| (at, change)));
        plans.take(MAX_SEQUENCES).map(|(constructor, (mutator, count))| {
            let mut script = Script::default();
            for guarded in &self.guarded {
                script
                    .call(guarded, &guarded.constructors[constructor % guarded.constructors.len()]);
                (0..count)
                    .filter_map(|_| guarded.mutators.get(mutator))
                    .for_each(|it| script.call(guarded, it));
            }
            script
        })
    }

    /// The function that runs `script` and then `tail`, with the function's other parameters last.
    fn lowered(
        &self,
        script: &Script,
        output: &ReturnType,
        tail: &dyn ToTokens,
    ) -> Option<Program> {
        let is_free =
            |it: &(usize, &FnArg)| self.guarded.iter().all(|guarded| guarded.position != it.0);
        let others =
            self.source.signature.inputs.iter().enumerate().filter(is_free).map(|it| it.1.clone());
        let inputs = script.parameters.iter().cloned().chain(others).collect();
        let (signature, statements) = (
            Signature { inputs, output: output.clone(), ..self.source.signature.clone() },
            &script.statements,
        );
        let body = parse_quote!({ #statements #tail });
        let source =
            Source { attributes: &[], signature: &signature, body: &body, ..self.source.clone() };
        let is_of_others = |it: &&crate::front::load::options::Clause| {
            !self.guarded.iter().any(|guarded| spaced(&it.subject).contains(&guarded.name))
        };
        let options = Options {
            domain: self.options.domain.iter().filter(is_of_others).cloned().collect(),
            ..Options::default()
        };
        Some(lower(self.scope, &source, &options).ok()?.program)
    }

    /// `finding` at a state that calls reach.
    fn reached(&self, finding: &Finding, goal: &Goal, generic: Format) -> Option<Finding> {
        let (graph, mut pinned, mut reads) = (&finding.graph, Vec::new(), Vec::new());
        let mut lengths = std::collections::BTreeMap::new();
        for (at, input) in graph.inputs.iter().enumerate() {
            if let Some(guarded) =
                self.guarded.iter().find(|it| Some(it.position) == input.parameter)
            {
                let text =
                    input.name.replacen(&guarded.name, &format!("state{}", guarded.position), 1);
                if let Some((sequence, index)) = text.rsplit_once('[') {
                    lengths.insert(
                        sequence.to_owned(),
                        index.split(']').next()?.parse::<usize>().ok()? + 1,
                    );
                }
                // A variant has no expression, and the calls are not followed for it.
                let Ok(read) = syn::parse_str::<syn::Expr>(&text) else {
                    return Some(finding.clone());
                };
                pinned.push(at);
                reads.push(read);
            }
        }
        let lengths = lengths.iter().map(|(it, len)| {
            syn::parse_str::<syn::Expr>(&format!("assert!({it}.len() == {len})")).ok()
        });
        let (lengths, count) = (lengths.collect::<Option<Vec<_>>>()?, reads.len());
        let fields = quote!(#(#lengths;)* [#(#reads as f64),*]);
        self.scripts().find_map(|script| {
            let maker = self.lowered(&script, &parse_quote!(-> [f64; #count]), &fields)?;
            let shape = unroll::shapes(&maker).ok()?.shapes.into_iter().next()?;
            let maker = unroll::unroll(&maker, generic, &shape).ok()?;
            let state_at = |point: &[f64]| {
                let mut values = vec![0.0; maker.nodes.len()];
                maker.evaluate(point, &mut values);
                let is_legal = maker.domain.iter().all(|&it| values[it] != 0.0)
                    && maker.requirements.iter().all(|it| values[it.violated] == 0.0);
                let state: Vec<f64> = maker.outputs.iter().map(|it| values[it.value]).collect();
                (is_legal
                    && state.len() == count
                    && pinned
                        .iter()
                        .zip(&state)
                        .all(|(&at, &it)| graph.inputs[at].range.contains(it)))
                .then_some(state)
            };
            let found = |witness, point: &[f64]| Finding {
                witness,
                reached_by: Some(script.described(&maker, point).into()),
                ..finding.clone()
            };
            // Most constructors only store their arguments.
            let (own, mut stored) =
                (pinned.iter().map(|&at| finding.witness.inputs[at]), samples(&maker, SAMPLES));
            if let Some(mut point) = stored.first().cloned().filter(|it| it.len() >= count) {
                point.splice(..count, own.clone());
                if state_at(&point).is_some_and(|state| own.eq(state)) {
                    return Some(found(finding.witness.clone(), &point));
                }
            }
            let aimed = self
                .aimed(&script, finding.check, goal, generic, &shape)
                .filter(|it| it.len() == maker.inputs.len());
            stored.splice(0..0, aimed);
            stored.iter().find_map(|point| {
                let mut graph = Graph::clone(graph);
                pinned
                    .iter()
                    .zip(state_at(point)?)
                    .for_each(|(&at, value)| graph.inputs[at].range = Interval::point(value));
                Some(found(
                    search(&graph, goal).take(finding.check).filter(|it| !it.is_benign)?,
                    point,
                ))
            })
        })
    }

    /// Arguments at which the calls of `script`, and then the function itself, raise `check`.
    fn aimed(
        &self,
        script: &Script,
        check: Check,
        goal: &Goal,
        generic: Format,
        shape: &unroll::Shape,
    ) -> Option<Vec<f64>> {
        let (signature, mut states) = (self.source.signature, Vec::new());
        let arguments = signature.inputs.iter().enumerate().map(|(at, input)| match input {
            _ if self.guarded.iter().any(|it| it.position == at) => {
                let state = format_ident!("state{at}");
                states.push(state.clone());
                quote!(#state)
            }
            FnArg::Typed(it) if let syn::Pat::Ident(it) = &*it.pat => it.ident.to_token_stream(),
            FnArg::Typed(it) => it.pat.to_token_stream(),
            FnArg::Receiver(_) => quote!(self),
        });
        let arguments: Vec<_> = arguments.collect();
        let (name, owner) = (&signature.ident, self.source.owner.map(|_| quote!(Self::)));
        let changed = spaced(&signature.inputs).contains("&mut").then(|| quote!(#(#states),*));
        let program = self.lowered(
            script,
            &parse_quote!(-> _),
            &quote!((#owner #name(#(#arguments),*), #changed)),
        )?;
        let goal = Goal { effort: Effort::Full, ..*goal };
        Some(search(&unroll::unroll(&program, generic, shape).ok()?, &goal).take(check)?.inputs)
    }
}
