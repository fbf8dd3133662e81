//! What generated code needs of a function's analysis, as text that can be kept between builds.

use crate::cache::Entry;
use crate::certificate::certificate;
use crate::{compiler, docs};
use proc_macro2::Span;
use quote::ToTokens;
use stable_analysis::ir::program::Pointers;
use stable_analysis::ir::site::{Site, SpanId};
use stable_analysis::{
    Check, Checked, Level, Lowered, Options, Policy, Refusal, Scope, Source, judge,
};

/// Parts the fields of a stored digest. Users' text has it only if it is not stored.
const SEPARATOR: &str = "\u{1f}";

/// An error or a warning.
pub struct Message {
    pub level: Level,
    pub check: Option<Check>,
    pub span: Span,
    pub text: String,
}

/// The outcome of one analysis.
pub struct Digest {
    /// The certificate as an expression, in which `__root` is the `forward_stable` crate.
    pub certificate: String,
    /// The text for the function's documentation.
    pub summary: String,
    /// Whether the certificate has an outcome of its own for each type that the generic float can be.
    pub has_both_formats: bool,
    pub messages: Vec<Message>,
}

impl Digest {
    /// Analyses a function, unless an earlier build has. It may add to what `lowered` needs of the target.
    pub fn of<'a>(
        scope: &Scope<'a>,
        source: &Source<'a>,
        options: &Options,
        lowered: Lowered,
    ) -> Result<(Self, Lowered), Refusal> {
        let policy = Policy { is_unread: compiler::caps_lints(), ..Policy::default() };
        // Advice quotes the body, and a message may name the macro that gave an operation.
        let (body, expansions) =
            (source.body.to_token_stream().to_string(), &lowered.sources.expansions);
        let entry =
            Entry::of((&lowered.program, options.written(&[]), body, expansions, policy.is_unread));
        let mut lowered = lowered;
        if let Some(digest) =
            entry.as_ref().and_then(Entry::read).and_then(|text| Self::parse(&text, &mut lowered))
        {
            return Ok((digest, lowered));
        }
        let known = lowered.program.pointers.len();
        let Checked { lowered, findings, diagnostics, reads_others, .. } =
            judge(scope, source, options, &policy, lowered)?;
        let message = |it: &stable_analysis::Diagnostic| Message {
            level: if policy.is_unread { Level::Warn } else { it.level },
            check: it.check,
            span: it.span,
            text: it.to_string(),
        };
        let digest = Self {
            certificate: certificate(&quote::quote!(__root), lowered.program.entry(), &findings)
                .to_string(),
            summary: docs::summary(&findings, lowered.program.entry()),
            has_both_formats: findings
                .outcomes
                .iter()
                .all(|outcome| outcome.generic == Some(outcome.format)),
            messages: diagnostics.iter().map(message).collect(),
        };
        entry
            .filter(|_| !reads_others)
            .and_then(|entry| entry.write(&digest.written(&lowered, known)?));
        Ok((digest, lowered))
    }

    /// Three fields, and then four for each message and for each need of the target after the `known`.
    fn written(&self, lowered: &Lowered, known: usize) -> Option<String> {
        let mut fields =
            vec![self.certificate.clone(), self.summary.clone(), self.has_both_formats.to_string()];
        for Message { level, check, span, text } in &self.messages {
            let span = lowered.sources.find(*span)?.0.to_string();
            fields.extend([
                level.name().into(),
                check.map_or("", Check::name).into(),
                span,
                text.clone(),
            ]);
        }
        for Pointers { bits, site } in &lowered.program.pointers[known..] {
            fields.extend([
                "pointers".into(),
                bits.to_string(),
                site.span.0.to_string(),
                site.text.to_string(),
            ]);
        }
        fields.iter().all(|field| !field.contains(SEPARATOR)).then(|| fields.join(SEPARATOR))
    }

    fn parse(text: &str, lowered: &mut Lowered) -> Option<Self> {
        let fields: Vec<_> = text.split(SEPARATOR).collect();
        let ([certificate, summary, both], rest) = fields.split_first_chunk()?;
        let (mut messages, mut pointers) = (Vec::new(), Vec::new());
        for &[kind, detail, span, text] in rest.as_chunks().0 {
            let id = SpanId(span.parse().ok()?);
            let (span, check) =
                (lowered.sources.get(id)?, Check::all().find(|it| it.name() == detail));
            match [Level::Warn, Level::Deny].into_iter().find(|it| it.name() == kind) {
                Some(level) => messages.push(Message { level, check, span, text: text.into() }),
                None => pointers
                    .push(Pointers { bits: detail.parse().ok()?, site: Site::token(id, text) }),
            }
        }
        let has_both_formats = both.parse().ok()?;
        lowered.program.pointers.extend(pointers);
        Some(Self {
            certificate: certificate.to_string(),
            summary: summary.to_string(),
            has_both_formats,
            messages,
        })
    }
}
