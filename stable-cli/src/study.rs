//! Runs the analysis on one function, and records what it found.

use crate::{
    project::{Levels, Subject},
    record::{Edit, Message, Record, Rewrite, Severity, Status, Witness},
    source::{Function, Loaded, Place, Problem},
};
use stable_analysis::ir::graph::{Graph, InputKind, NodeId};
use stable_analysis::ir::program::{Expr, ExprKind, Program};
use stable_analysis::{
    self as analysis, Annotation, Binary, Cause, Check, Checked, Diagnostic, Finding, Findings,
    Level, Options, Outcome, Policy, Proof, Refusal, Scope, SourceMap, Unary, Verdict,
};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The reason for skipping a function that shows a fault of ours.
pub const INTERNAL_ERROR: &str =
    "internal error: the analysis panicked; this is a bug, so please report it";

/// The analysis of one function.
pub struct Study {
    /// What there is to report.
    pub record: Record,
    findings: Option<Findings>,
}

/// The graph that shows most about a function, and what to mark in it.
pub struct Focus<'a> {
    /// The function at the witness's lengths, or else at its smallest.
    pub graph: &'a Graph,
    /// The largest loss accepted.
    pub max_loss: f64,
    /// The operation that is blamed.
    pub guilty: Option<NodeId>,
    /// The intermediate values of the guilty split.
    pub split: &'a [NodeId],
    /// The witness.
    pub inputs: Option<&'a [f64]>,
    /// The loss there.
    pub loss: Option<f64>,
}

impl Study {
    /// Analyses `function`. A fault in the analysis skips it, so that the others are still checked.
    pub fn of<'a>(
        loaded: &Loaded,
        scope: &Scope<'a>,
        function: &Function<'a>,
        levels: &Levels,
    ) -> Self {
        let job = Job { loaded, function, levels };
        let fault = |_| Err(Problem::new(INTERNAL_ERROR.to_owned()));
        let studied = catch_unwind(AssertUnwindSafe(|| job.run(scope))).unwrap_or_else(fault);
        studied.unwrap_or_else(|reason| Self {
            record: job.record(Status::Skipped(reason)),
            findings: None,
        })
    }

    /// What to draw.
    pub fn focus(&self) -> Result<Focus<'_>, Problem> {
        let outcomes = || self.findings.iter().flat_map(|findings| findings.outcomes.iter().rev());
        let shown = self.record.messages.iter().filter_map(|message| message.check);
        let checks = shown.chain([Check::Unstable, Check::Overflow, Check::NotAmenable]);
        let mut marked =
            checks.flat_map(|check| outcomes().filter_map(move |it| Focus::on(it, check)));
        let plain = || outcomes().find_map(|it| Some(Focus::plain(it.graph.as_ref()?, it)));
        marked.next().or_else(plain).ok_or_else(|| {
            let why = self.record.messages.first().map(|message| format!(": {}", message.headline));
            Problem::new(format!("`{}` has no graph{}", self.record.name, why.unwrap_or_default()))
        })
    }
}

impl<'a> Focus<'a> {
    fn plain(graph: &'a Graph, outcome: &Outcome) -> Self {
        Self {
            graph,
            max_loss: outcome.metric.max_loss,
            guilty: None,
            split: &[],
            inputs: None,
            loss: None,
        }
    }

    /// The evidence for `check`, if `outcome` has any.
    fn on(outcome: &'a Outcome, check: Check) -> Option<Self> {
        let Finding { graph, witness, .. } = outcome.finding(check)?;
        Some(Self {
            guilty: Some(witness.node),
            split: if let Cause::Split(split) = &witness.cause { &split.operands } else { &[] },
            inputs: Some(&witness.inputs),
            loss: Some(witness.loss).filter(|loss| !loss.is_nan()),
            ..Self::plain(graph, outcome)
        })
    }
}

struct Job<'a, 'f> {
    loaded: &'a Loaded<'a>,
    function: &'a Function<'f>,
    levels: &'a Levels,
}

impl<'f> Job<'_, 'f> {
    fn has_options(&self) -> bool {
        !matches!(self.function.annotation, Annotation::None)
    }

    /// Runs the analysis. The error is the reason for skipping the function.
    fn run(&self, scope: &Scope<'f>) -> Result<Study, Problem> {
        let options = match &self.function.annotation {
            Annotation::None => &Options::default(),
            Annotation::Stated(options) => options,
            Annotation::Skip => {
                return Err(Problem::new("it is marked `#[forward_stable(skip)]`".to_owned()));
            }
            Annotation::Wrong(error) => return Ok(self.rejected(error)),
        };
        let options = &self.levels.under(options);
        let policy = Policy { ordinary: !self.has_options(), ..Policy::default() };
        let Checked { lowered, findings, mut diagnostics, is_swamped, .. } =
            match analysis::check(scope, &self.function.source, options, &policy) {
                Ok(checked) => checked,
                Err(Refusal::EmptyDomain(error)) if self.has_options() => {
                    return Ok(self.rejected(&error));
                }
                Err(Refusal::Unread(error) | Refusal::EmptyDomain(error)) => {
                    return Err(self.problem(&error));
                }
            };
        diagnostics
            .iter_mut()
            .for_each(|diagnostic| diagnostic.notes.extend(guesses(&lowered.program)));
        let record = Record {
            has_arithmetic: has_arithmetic(&lowered.program),
            loss_bound: loss_bound(&findings),
            assumptions: findings.assumptions().collect(),
            messages: diagnostics
                .into_iter()
                .filter_map(|it| self.message(it, &lowered.sources))
                .map(|it| if is_swamped { swamped(it) } else { it })
                .collect(),
            ..self.record(Status::Analysed(findings.verdict()))
        };
        Ok(Study { record, findings: Some(findings) })
    }

    fn record(&self, status: Status) -> Record {
        let (name, place) = (self.function.name.clone(), self.function.place.clone());
        Record {
            name,
            place,
            has_options: self.has_options(),
            status,
            has_arithmetic: false,
            loss_bound: None,
            assumptions: Vec::new(),
            messages: Vec::new(),
        }
    }

    fn place(&self, span: proc_macro2::Span) -> Place {
        self.loaded.place(span).unwrap_or_else(|| self.function.place.clone())
    }

    fn problem(&self, error: &syn::Error) -> Problem {
        Problem { message: error.to_string(), place: Some(self.place(error.span())) }
    }

    /// Wrong options stop the build, so they are a finding as well as a reason to skip.
    fn rejected(&self, error: &syn::Error) -> Study {
        let text = error.to_string();
        let mut lines = text.lines().map(|line| line.trim_start_matches("help: ").to_owned());
        let message = Message {
            check: None,
            severity: Severity::Error,
            place: self.place(error.span()),
            headline: lines.next().unwrap_or_default(),
            notes: Vec::new(),
            helps: lines.collect(),
            theory: Vec::new(),
            origin: Vec::new(),
            repeats: None,
            witness: None,
            rewrite: None,
        };
        let record = self.record(Status::Skipped(self.problem(error)));
        Study { record: Record { messages: vec![message], ..record }, findings: None }
    }

    /// How much a finding matters; `None` for a warning, if those are allowed.
    fn severity(&self, check: Option<Check>, level: Level) -> Option<Severity> {
        let is_asked = check.is_some_and(|check| self.levels.of(Subject::Check(check)).is_some());
        // Without a domain these say only that none is stated.
        let is_note = match check {
            Some(Check::NotAmenable) => !self.has_options(),
            Some(Check::Unproven) => !self.has_options() || self.loaded.unit().is_fpcore(),
            _ => false,
        };
        match (level, self.levels.of(Subject::Warnings)) {
            _ if is_note && !is_asked => Some(Severity::Note),
            (Level::Deny, _) | (_, Some(Level::Deny)) => Some(Severity::Error),
            (_, Some(Level::Allow)) => None,
            _ => Some(Severity::Warning),
        }
    }

    fn message(&self, diagnostic: Diagnostic, sources: &SourceMap) -> Option<Message> {
        let Diagnostic { check, level, span, headline, notes, helps, theory, advice, finding } =
            diagnostic;
        let severity = self.severity(check, level)?;
        // A call outside its callee's domain has no guilty operation.
        let finding = finding.filter(|it| !matches!(it.witness.cause, Cause::BadCall(_)));
        let origin = finding.iter().flat_map(|Finding { graph, witness, .. }| {
            let node = &graph.nodes[witness.node];
            let calls = std::iter::successors(node.call, |&call| graph.calls[call].parent);
            std::iter::once(&node.site).chain(calls.map(|call| &graph.calls[call].site))
        });
        let origin = origin.map(|site| self.place(sources[site.span])).collect();
        let witness = finding.as_ref().filter(|it| it.check != Check::NotAmenable).map(witness);
        let rewrite = advice.rewrite.map(|rewrite| self.rewrite(rewrite, sources));
        Some(Message {
            check,
            severity,
            place: self.place(span),
            headline,
            notes,
            helps,
            theory,
            origin,
            repeats: None,
            witness,
            rewrite,
        })
    }

    /// The Rust from one token to another, if they stand in that order in one file.
    fn between(&self, first: proc_macro2::Span, last: proc_macro2::Span) -> Option<Place> {
        let (first, last) = (self.loaded.place(first)?, self.loaded.place(last)?);
        let is_rust = !self.loaded.unit().is_fpcore();
        let range = first.range.start..last.range.end;
        (is_rust && first.document.path == last.document.path && !range.is_empty())
            .then_some(Place { range, ..first })
    }

    fn rewrite(&self, rewrite: analysis::Rewrite, sources: &SourceMap) -> Rewrite {
        let braces = self.function.source.body.brace_token.span;
        let edit = |analysis::Edit { replaces, code }| {
            let place = self.between(braces.open(), braces.close()).and_then(|body| {
                let inside = body.range.start + 1..body.range.end - 1;
                let Some(site) = &replaces else { return Some(Place { range: inside, ..body }) };
                let place = self.between(sources[site.start], sources[site.end])?;
                let is_inside = inside.start <= place.range.start && place.range.end <= inside.end;
                (is_inside && place.document.path == body.document.path).then_some(place)
            });
            Edit { replaces: replaces.map(|site| site.text.to_string()), place, code }
        };
        Rewrite {
            edits: rewrite.edits.into_iter().map(edit).collect(),
            assurance: rewrite.assurance,
        }
    }
}

/// Whether anything in `program` can round.
fn has_arithmetic(program: &Program) -> bool {
    let mut rounds = |part: &Expr| match &part.kind {
        ExprKind::Unary(Unary::Neg | Unary::Abs, _)
        | ExprKind::Binary(Binary::Min | Binary::Max, ..) => false,
        ExprKind::Unary(..) | ExprKind::Binary(..) => true,
        _ => false,
    };
    program.functions.iter().any(|function| function.body.any(&mut rounds))
}

/// `message`, as a note if it is the one of `unstable`.
fn swamped(mut message: Message) -> Message {
    if message.check == Some(Check::Unstable) {
        message.severity = Severity::Note;
        message.notes.push(
            "the error is within the rounding of the largest argument, and none was found for \
             arguments of like sizes; `#[forward_stable]` makes this an error"
                .to_owned(),
        );
    }
    message
}

/// What the attribute would have the compiler check, and here is only inferred.
fn guesses(program: &Program) -> impl Iterator<Item = String> {
    let unseen = program.records.iter().filter(|it| !it.is_defined && !it.fields.is_empty());
    let types = unseen.map(|record| {
        format!(
            "`{}` is defined elsewhere, so its fields' types are inferred from their use",
            record.name
        )
    });
    let constants = program.assumptions.iter().map(|assumption| assumption.named.name());
    types.chain(constants.map(|name| format!("`{name}` is taken to be the constant of std")))
}

/// The bound that holds at every float type, if each is proved.
fn loss_bound(findings: &Findings) -> Option<Vec<f64>> {
    let mut bound: Vec<f64> = Vec::new();
    for outcome in &findings.outcomes {
        let coefficients = match outcome.proof.as_ref().ok()? {
            Proof::Fixed(loss) => std::slice::from_ref(loss),
            Proof::Scalable(proof) => &proof.coefficients,
            Proof::Tolerated => return None,
        };
        bound.resize(bound.len().max(coefficients.len()), 0.0);
        bound.iter_mut().zip(coefficients).for_each(|(most, own)| *most = most.max(*own));
    }
    (findings.verdict() == Verdict::Proved).then_some(bound)
}

fn witness(Finding { graph, witness: found, .. }: &Finding) -> Witness {
    let fixed = graph.parameters.iter().filter_map(|it| Some((it.name.to_string(), it.fixed?)));
    let free = graph
        .inputs
        .iter()
        .zip(&found.inputs)
        .filter(|(input, _)| input.kind != InputKind::Outside);
    let &analysis::Witness { output, computed, exact, loss, condition, .. } = found;
    let [computed, exact] =
        [computed, exact].map(|it| if found.choice.is_none() { it } else { f64::NAN });
    // Each element of a constant slice has the value of `xs[_]`.
    let constant = graph.inputs.iter().filter(|input| input.copies > 1);
    let lengths = constant.filter_map(|it| {
        Some((format!("{}.len()", it.name.split_once("[_]")?.0), it.copies as f64))
    });
    let mut inputs: Vec<_> = free
        .map(|(input, &value)| (input.name.to_string(), value))
        .chain(fixed)
        .chain(lengths)
        .collect();
    inputs.dedup();
    Witness { format: graph.format, inputs, output, computed, exact, loss, condition }
}
