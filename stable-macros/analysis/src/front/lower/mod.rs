//! Turns syntax into a typed program.
//!
//! Each function is walked twice. The *rehearsal* only learns types: its output is thrown away, and
//! the types that it leaves open get Rust's defaults. The second walk finds every type known, and
//! builds the program.
//!
//! A walk emits statements into the current block and hands back a `Value`, whose
//! expressions have no side effects.

/// Returns an error at a span.
macro_rules! refuse {
    ($span:expr, $($message:tt)+) => {
        return Err($crate::front::lower::Blame::error($span, format!($($message)+)))
    };
}

mod body;
mod emit;
mod library;
mod models;
mod sources;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

pub use crate::front::names::scope::{Scope, Source};
pub(crate) use emit::text::{Sites, peeled, spaced};
pub use sources::{Access, Confirmation, SourceMap};
pub use types::written::converted_type;

use super::load::options::Options;
use crate::front::names::{resolve, scope};
use crate::ir::program::{Expr, FunctionId, Program, Type};
use body::function::Callee;
use emit::{build, frame::Frame, text, value::Value};
use sources::{Blame, Error};
use std::collections::HashSet;
use syntax::{Arena, NodeKey, Syntax};
use types::generics::{self, Unbounded};
use types::infer::{Kind, Types};

/// The most expressions walked for one program, callees and both walks included.
const MAX_STEPS: usize = 200_000;
/// The deepest nesting of expressions, blocks, types and calls.
pub const MAX_DEPTH: usize = 256;

type Result<T> = std::result::Result<T, Error>;

/// A function and all that it calls, lowered.
#[derive(Clone, Debug)]
pub struct Lowered {
    /// What the analysis reads.
    pub program: Program,
    /// What messages and generated code read besides.
    pub sources: SourceMap,
}

/// Lowers a function and all that it calls.
pub fn lower<'a>(
    scope: &Scope<'a>,
    source: &Source<'a>,
    options: &Options,
) -> syn::Result<Lowered> {
    let attempt = |unbounded| {
        let arena = Arena::new();
        let (Output { program, sources, .. }, outcome) =
            Lowerer::run(scope, source, &arena, |lowerer| {
                lowerer.types.unbounded = unbounded;
                let entry = lowerer.entry(source, &options.domain)?;
                lowerer.instantiate(&entry)?;
                lowerer.finish(source)
            });
        outcome.map_err(|error| sources.located(error))?;
        #[cfg(test)]
        program.validate();
        Ok(Lowered { program, sources })
    };
    let marked =
        generics::may_be_marker(source, scope).then(|| attempt(Unbounded::Marker).ok()).flatten();
    let marked = marked.filter(|lowered| generics::shows_marker(source, scope, lowered));
    marked.map_or_else(|| attempt(Unbounded::Float), Ok)
}

/// The paths that `source` and its visible callees call and that `scope` does not have, each once.
///
/// They start from the scope's root. Adding them to the scope may bring more to light.
pub fn unresolved_calls<'a>(
    scope: &Scope<'a>,
    source: &Source<'a>,
    options: &Options,
) -> Vec<syn::Path> {
    let arena = Arena::new();
    // An error ends the search; `lower` reports it.
    let (output, _) = Lowerer::run(scope, source, &arena, |lowerer| {
        lowerer.output.unresolved = Some(Vec::new());
        lowerer.entry(source, &options.domain).and_then(|entry| lowerer.rehearse(&entry))
    });
    output.unresolved.unwrap_or_default()
}

/// What the signature of a function says of its outputs: its result, and what it takes by `&mut`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Yield {
    /// They have nothing to do with floats.
    Nothing,
    /// It takes floats, and gives an answer about them or a value of a type that is not read.
    Perhaps,
    /// They hold floats. A type whose definition is not visible counts if it is `Self` or also the
    /// type of a parameter.
    Floats,
}

/// The one test of whether `source` is a float function.
pub fn yields<'a>(scope: &Scope<'a>, source: &Source<'a>) -> Yield {
    // Rust lets nothing call `drop`.
    if source.owner.and_then(scope::trait_name).is_some_and(|name| name == "Drop") {
        return Yield::Nothing;
    }
    let arena = Arena::new();
    let mut lowerer = Lowerer::new(scope, source, &arena);
    // Only generic floats make the entry itself an error.
    lowerer.entry(source, &[]).map_or(Yield::Floats, |entry| lowerer.yields(&entry))
}

/// The state of one lowering.
struct Lowerer<'a> {
    /// The function being walked.
    frame: Frame<'a>,
    syntax: Syntax<'a>,
    types: Types<'a>,
    instances: Instances<'a>,
    models: models::Models<'a>,
    output: Output<'a>,
    is_rehearsal: bool,
    steps: usize,
    depth: usize,
}

/// The functions and constants met so far.
#[derive(Default)]
struct Instances<'a> {
    /// The bodies and constants that have been rehearsed.
    rehearsed: HashSet<NodeKey<'a>>,
    /// The bodies and constants being lowered, outermost first.
    active: Vec<NodeKey<'a>>,
    /// Those of them that are walked where they are called.
    inlined: Vec<NodeKey<'a>>,
    /// The functions that have been lowered, by body and generic arguments.
    functions: Vec<(NodeKey<'a>, Vec<Type>, FunctionId)>,
    /// The constants, with their values where those could be worked out.
    constants: Vec<(body::constant::Key<'a>, Option<Expr>)>,
    /// The outside constants that a domain gives a value or a range.
    stated: Vec<String>,
}

/// What a lowering makes.
#[derive(Default)]
struct Output<'a> {
    program: Program,
    sources: SourceMap,
    structs: Vec<types::elsewhere::Met<'a>>,
    /// Collects the calls of unknown functions, which are otherwise errors.
    unresolved: Option<Vec<syn::Path>>,
}

impl<'a> Lowerer<'a> {
    fn new(scope: &'a Scope<'a>, source: &Source<'a>, arena: &'a Arena) -> Self {
        Self {
            frame: Frame::new(resolve::Context::new(scope, &source.module)),
            syntax: Syntax::new(arena),
            types: Types::default(),
            instances: Instances::default(),
            models: models::Models::default(),
            output: Output::default(),
            is_rehearsal: true,
            steps: 0,
            depth: 0,
        }
    }

    /// Runs `walk`, and starts again if its failure shows the name of `Self`.
    fn run(
        scope: &'a Scope<'a>,
        source: &Source<'a>,
        arena: &'a Arena,
        walk: impl Fn(&mut Self) -> Result<()>,
    ) -> (Output<'a>, Result<()>) {
        let mut lowerer = Self::new(scope, source, arena);
        let mut outcome = walk(&mut lowerer);
        if let (Err(_), Some(name)) = (&outcome, lowerer.types.own_name.take()) {
            lowerer = Self::new(scope, source, arena);
            lowerer.types.own_name = Some(name);
            outcome = walk(&mut lowerer);
        }
        (lowerer.output, outcome)
    }

    /// Runs one level of a recursive walk, within the limits.
    fn descend<T>(
        &mut self,
        span: impl Blame,
        walk: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            refuse!(
                span,
                "this function, with all that it calls, is too large to analyse; split it"
            );
        }
        if self.depth >= MAX_DEPTH {
            let instead = match self.instances.active.len() {
                ..16 => "name some parts with `let`",
                _ => "shorten the chain of calls that leads here",
            };
            refuse!(span, "this is nested more than {MAX_DEPTH} deep; {instead}");
        }
        self.depth += 1;
        let result = walk(self);
        self.depth -= 1;
        result
    }

    fn finish(&mut self, source: &Source<'a>) -> Result<()> {
        self.check_nothing_is_guessed()?;
        self.check_nothing_is_open()?;
        self.output.program.records = self.finished_records();
        self.lay_out_structs();
        self.note_expansions(source);
        for index in 0..self.output.program.symbols.len() {
            let ty = self.output.program.symbols[index].ty.clone();
            self.output.program.symbols[index].ty = self.types.resolved(&ty);
        }
        self.check_yields_floats(source)
    }
}
