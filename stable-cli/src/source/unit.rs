//! A crate or an FPCore file: what functions are looked up in.

use super::{Document, Place, Problem, host::Configuration, syntax::Sources};
use crate::fpcore::{self, Core};
use proc_macro2::Span;
use stable_analysis::{self as analysis, Annotation, Crate, NotCompiled, Scope, Source};
use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

/// A crate's files by canonical path, each read once so that every thread sees the same text.
/// One that does not parse has its syntax error.
type Documents = BTreeMap<PathBuf, Result<Arc<Document>, Problem>>;

/// Reads files for one thread.
#[derive(Default)]
struct Reader {
    documents: Documents,
    sources: Sources,
}

impl analysis::Files for Reader {
    fn find(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok().filter(|path| path.is_file())
    }

    fn parse(&mut self, path: &Path) -> Option<syn::File> {
        let entry = self.documents.entry(path.to_owned()).or_insert_with(|| Document::read(path));
        let parsed = entry.clone().and_then(|document| self.sources.parse(&document));
        parsed.map_err(|problem| *entry = Err(problem)).ok()
    }
}

/// A function that is annotated or computes floats.
pub struct Function<'a> {
    /// Its path from the crate's root, or an FPCore's name.
    pub name: String,
    /// Its name's token.
    pub place: Place,
    /// Its syntax.
    pub source: Source<'a>,
    /// What attributes say of it.
    pub annotation: Annotation,
}

/// Texts that belong together. Syntax cannot cross threads, so each thread loads them for itself.
pub struct Unit {
    content: Content,
    /// The files whose functions were asked for. The others are read for their definitions.
    wanted: BTreeSet<PathBuf>,
    /// How many functions [`Loaded::functions`] gives.
    pub count: usize,
    /// The functions that cannot be analysed, whatever their bodies.
    pub refused: Vec<Refused>,
}

enum Content {
    Rust { root: PathBuf, documents: Documents, configuration: Configuration },
    FpCore(Vec<Core>),
}

/// A function that is not analysed.
#[derive(Clone)]
pub struct Refused {
    /// Its name.
    pub name: String,
    /// Where it is.
    pub place: Place,
    /// Why not.
    pub reason: Problem,
}

/// A unit's syntax on one thread.
pub struct Loaded<'u> {
    unit: &'u Unit,
    syntax: Crate,
    sources: Sources,
    /// The FPCores, by the offsets of their keywords.
    cores: HashMap<usize, &'u Core>,
}

impl Unit {
    /// The crate at `root`. Moves its files out of `pending`, and their errors into `problems`.
    pub fn of_crate(
        root: &Path,
        configuration: Configuration,
        pending: &mut BTreeSet<PathBuf>,
        problems: &mut Vec<Problem>,
    ) -> Self {
        let mut reader = Reader::default();
        let syntax = analysis::load(root, &mut reader, &configuration);
        let Reader { documents, sources } = reader;
        let wanted: BTreeSet<_> = documents.keys().filter_map(|path| pending.take(path)).collect();
        problems.extend(wanted.iter().filter_map(|path| documents[path].clone().err()));
        let content = Content::Rust { root: root.to_owned(), documents, configuration };
        let unit = Self { content, wanted, count: 0, refused: Vec::new() };
        let loaded = Loaded { unit: &unit, syntax, sources, cores: HashMap::new() };
        let functions = loaded.functions();
        // A file may be declared twice, under opposite conditions.
        let compiled: BTreeSet<_> = functions.iter().map(|function| function.place.key()).collect();
        let refuse = |NotCompiled { name, span, condition }: &NotCompiled| {
            let place = loaded.wanted_place(*span).filter(|it| !compiled.contains(&it.key()))?;
            let reason = Problem::new(format!("not compiled here: `cfg({condition})` is false"));
            Some(Refused { name: name.clone(), place, reason })
        };
        let refused = loaded.syntax.not_compiled.iter().filter_map(refuse).collect();
        Self { count: functions.len(), refused, ..unit }
    }

    /// An FPCore file.
    pub fn of_fpcore(document: &Arc<Document>) -> Result<Self, Problem> {
        let mut cores = fpcore::translate(document)?;
        let mut refused = Vec::new();
        cores.retain(|core| {
            let reason = parse_core(core, &mut Sources::default()).err();
            let (name, place) = (core.name.clone(), core.place.clone());
            reason.map(|reason| refused.push(Refused { name, place, reason })).is_none()
        });
        Ok(Self {
            count: cores.len(),
            content: Content::FpCore(cores),
            wanted: BTreeSet::from([document.path.clone()]),
            refused,
        })
    }

    /// Whether its functions were translated from FPCore.
    pub fn is_fpcore(&self) -> bool {
        matches!(self.content, Content::FpCore(_))
    }

    /// Parses it on this thread.
    pub fn load(&self) -> Loaded<'_> {
        match &self.content {
            Content::Rust { root, documents, configuration } => {
                let mut reader = Reader { documents: documents.clone(), ..Reader::default() };
                let syntax = analysis::load(root, &mut reader, configuration);
                Loaded { unit: self, syntax, sources: reader.sources, cores: HashMap::new() }
            }
            Content::FpCore(cores) => {
                let mut sources = Sources::default();
                let items = cores.iter().flat_map(|core| parse_core(core, &mut sources)).flatten();
                let syntax = Crate::of_items(items.collect());
                let cores = cores.iter().map(|core| (core.place.range.start, core)).collect();
                Loaded { unit: self, syntax, sources, cores }
            }
        }
    }
}

fn parse_core(core: &Core, sources: &mut Sources) -> Result<Vec<syn::Item>, Problem> {
    let translation = core.translation.as_ref().map_err(Problem::clone)?;
    let parsed =
        sources.parse_text(&translation.rust, &core.place.document, Some(&translation.marks));
    let problem = |error: syn::Error| Problem {
        message: error.to_string(),
        place: sources.place(error.span()),
    };
    parsed.map(|file| file.items).map_err(problem)
}

impl Loaded<'_> {
    /// The unit.
    pub fn unit(&self) -> &Unit {
        self.unit
    }

    /// The float functions that were asked for, in the same order on every thread.
    pub fn functions(&self) -> Vec<Function<'_>> {
        let all = self.syntax.functions().into_iter();
        all.filter_map(|analysis::Function { name, source, annotation }| {
            let place = self.wanted_place(source.signature.ident.span())?;
            let name = self.cores.get(&place.range.start).map_or(name, |core| core.name.clone());
            Some(Function { name, place, source, annotation })
        })
        .collect()
    }

    fn wanted_place(&self, span: Span) -> Option<Place> {
        self.place(span).filter(|place| self.unit.wanted.contains(&place.document.path))
    }

    /// What its functions can see.
    pub fn scope(&self) -> Scope<'_> {
        Scope::of_crate(self.syntax.items())
    }

    /// The bytes of a function's definition, from its attributes to its end.
    pub fn extent(&self, function: &Function) -> Range<usize> {
        let Source { attributes, body, .. } = &function.source;
        let name = &function.place.range;
        if let Some(core) = self.cores.get(&name.start) {
            return core.extent.clone();
        }
        let start = attributes.first().and_then(|first| self.place(first.pound_token.span));
        let end = self.place(body.brace_token.span.close());
        start.map_or(name.start, |at| at.range.start.min(name.start))
            ..end.map_or(name.end, |at| at.range.end)
    }

    /// Where a token is, unless it was made up.
    pub fn place(&self, span: Span) -> Option<Place> {
        self.sources.place(span)
    }
}
