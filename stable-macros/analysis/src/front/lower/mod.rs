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
mod sources;
#[cfg(test)]
mod tests;
mod types;

pub use crate::front::names::scope::{Scope, Source};
pub use sources::SourceMap;
pub use types::written::converted_type;

use super::load::options::Options;
use crate::front::names::{resolve, scope};
use crate::ir::program::{Expr, FunctionId, Program, Type};
use crate::ir::site::Site;
use body::constant;
use emit::{frame, text};
use library::{convert, macros};
use sources::{Blame, Error};
use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};
use types::generics::Unbounded;
use types::{generics, infer, record};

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
        let shelves = Default::default();
        let (mut lowerer, outcome) = Lowerer::run(scope, source, &shelves, |lowerer| {
            lowerer.unbounded = unbounded;
            let entry = lowerer.entry(source, &options.domain)?;
            lowerer.instantiate(&entry).map(drop)
        });
        outcome.and_then(|()| lowerer.finish(source)).map_err(|it| lowerer.sources.located(it))?;
        Ok(Lowered { program: lowerer.program, sources: lowerer.sources })
    };
    let marked = generics::may_be_marker(source).then(|| attempt(Unbounded::Marker).ok()).flatten();
    let marked = marked.filter(|lowered| generics::shows_marker(source, lowered));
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
    let shelves = Default::default();
    // An error ends the search; `lower` reports it.
    let (lowerer, _) = Lowerer::run(scope, source, &shelves, |lowerer| {
        lowerer.unresolved = Some(Vec::new());
        lowerer.entry(source, &options.domain).and_then(|entry| lowerer.rehearse(&entry))
    });
    lowerer.unresolved.unwrap_or_default()
}

/// Whether the signature of `source` lets floats out, in its result or through `&mut`.
///
/// A type whose definition is not visible counts if it is `Self` or also the type of a parameter.
pub fn is_numeric<'a>(scope: &Scope<'a>, source: &Source<'a>) -> bool {
    // Rust lets nothing call `drop`.
    if source.owner.and_then(scope::trait_name).is_some_and(|name| name == "Drop") {
        return false;
    }
    let shelf = macros::Shelf::default();
    let mut lowerer = Lowerer::new(scope, source, &shelf);
    // Only generic floats make the entry itself an error.
    lowerer.entry(source, &[]).map_or(true, |entry| lowerer.may_yield_floats(&entry))
}

/// The state of one lowering.
struct Lowerer<'a> {
    program: Program,
    /// The function being walked.
    frame: frame::Frame<'a>,
    /// The module of the entry.
    home: Vec<String>,
    is_rehearsal: bool,
    inference: infer::Inference,
    records: record::Records<'a>,
    /// The types given to outside names, by path.
    outside: HashMap<String, Type>,
    /// What written types name, by address, scope and length of path.
    type_paths: HashMap<(usize, usize, usize), resolve::Resolved<'a>>,
    /// The `into` calls of this rehearsal whose target was not known yet.
    conversions: Vec<convert::Pending<'a>>,
    /// The names that a domain gives a value or a range.
    stated: Vec<String>,
    /// The bodies and constants rehearsed so far, by address.
    rehearsed: HashSet<usize>,
    /// The functions lowered so far, by the address of the body and the generic arguments.
    instances: Vec<(usize, Vec<Type>, FunctionId)>,
    /// The constants met so far, with their values where those could be worked out.
    constants: Vec<(constant::Key, Option<Expr>)>,
    /// The bodies and constants being lowered, outermost first.
    active: Vec<usize>,
    /// Collects the calls of unknown functions, which are otherwise errors.
    unresolved: Option<Vec<syn::Path>>,
    /// The name of the struct that `Self` is, where only a mismatch of the two has shown it.
    own_name: Option<Arc<str>>,
    unbounded: Unbounded,
    sites: text::Sites,
    sources: SourceMap,
    placed: HashMap<usize, Site>,
    parsed: macros::Parsed<'a>,
    steps: usize,
    depth: usize,
}

impl<'a> Lowerer<'a> {
    fn new(scope: &'a Scope<'a>, source: &Source<'a>, shelf: &'a macros::Shelf) -> Self {
        Self {
            program: Program {
                functions: Vec::new(),
                records: Vec::new(),
                symbols: Vec::new(),
                generic: None,
                assumptions: Vec::new(),
                aliases: Vec::new(),
                needs_hygiene: false,
            },
            frame: frame::Frame::new(resolve::Context::new(scope, &source.module)),
            home: source.module.clone(),
            is_rehearsal: true,
            inference: infer::Inference::default(),
            records: record::Records::default(),
            outside: HashMap::new(),
            type_paths: HashMap::new(),
            conversions: Vec::new(),
            stated: Vec::new(),
            rehearsed: HashSet::new(),
            instances: Vec::new(),
            constants: Vec::new(),
            active: Vec::new(),
            unresolved: None,
            own_name: None,
            unbounded: Unbounded::Float,
            sites: text::Sites::abridged(),
            sources: SourceMap::default(),
            placed: HashMap::new(),
            parsed: macros::Parsed::new(shelf),
            steps: 0,
            depth: 0,
        }
    }

    /// Runs `walk`, and starts again if its failure shows the name of `Self`.
    fn run(
        scope: &'a Scope<'a>,
        source: &Source<'a>,
        [first, second]: &'a [macros::Shelf; 2],
        walk: impl Fn(&mut Self) -> Result<()>,
    ) -> (Self, Result<()>) {
        let mut lowerer = Self::new(scope, source, first);
        let mut outcome = walk(&mut lowerer);
        if outcome.is_err() && lowerer.own_name.is_some() {
            lowerer = Self { own_name: lowerer.own_name, ..Self::new(scope, source, second) };
            outcome = walk(&mut lowerer);
        }
        (lowerer, outcome)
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
            let instead = match self.active.len() {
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

    fn finish(&mut self, source: &Source) -> Result<()> {
        self.program.records = self.finished_records();
        for index in 0..self.program.symbols.len() {
            let ty = self.program.symbols[index].ty.clone();
            self.program.symbols[index].ty = self.resolved(&ty);
        }
        self.check_yields_floats(source)
    }
}

/// Identifies a piece of syntax.
fn address<T>(node: &T) -> usize {
    std::ptr::from_ref(node).addr()
}
