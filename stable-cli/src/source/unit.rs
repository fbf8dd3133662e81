//! A crate or an FPCore file: what functions are looked up in.

use super::dependencies::{Dependencies, Finder};
use super::{Document, Place, Problem, host::Configuration, syntax::Sources};
use crate::fpcore::{self, Core};
use proc_macro2::Span;
use stable_analysis::{
    self as analysis, Annotation, Crate, NotCompiled, Options, Scope, Source, Yield,
};
use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    ops::Range,
    panic::{AssertUnwindSafe, catch_unwind},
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

    fn parse(&mut self, path: &Path, is_2015: bool) -> Option<syn::File> {
        self.sources.is_2015 = is_2015;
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
    /// The positions of the float functions among all, in order.
    listed: Vec<usize>,
    /// The calls of macros that may define functions, and could not be expanded.
    pub unexpanded: Vec<Place>,
    /// The functions that cannot be analysed, whatever their bodies.
    pub refused: Vec<Refused>,
}

enum Content {
    Rust {
        root: PathBuf,
        documents: Documents,
        configuration: Configuration,
        dependencies: Dependencies,
    },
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
        mut finder: Finder,
        pending: &mut BTreeSet<PathBuf>,
        problems: &mut Vec<Problem>,
    ) -> Self {
        let mut reader = Reader::default();
        let mut syntax = analysis::load(root, &mut reader, &configuration);
        let wanted: BTreeSet<_> =
            reader.documents.keys().filter_map(|path| pending.take(path)).collect();
        problems.extend(wanted.iter().filter_map(|path| reader.documents[path].clone().err()));
        let place = |reader: &Reader, span| {
            reader.sources.place(span).filter(|it| wanted.contains(&it.document.path))
        };
        loop {
            let (scope, functions) = (Scope::of(&syntax), syntax.functions());
            // What panics here is listed, and is reported when it panics again.
            let is_listed = |source: &Source| {
                analysis::annotation::arguments(source.attributes).is_some()
                    || catch_unwind(AssertUnwindSafe(|| {
                        analysis::yields(&scope, source) != Yield::Nothing
                    }))
                    .unwrap_or(true)
            };
            let places: Vec<_> = functions
                .iter()
                .map(|it| place(&reader, it.source.signature.ident.span()))
                .collect();
            let listed: Vec<_> = (0..functions.len())
                .filter(|at| places[*at].is_some() && is_listed(&functions[*at].source))
                .collect();
            for at in listed.iter().filter(|_| finder.has_candidates()) {
                drop(catch_unwind(AssertUnwindSafe(|| {
                    analysis::lower(&scope, &functions[*at].source, &Options::default())
                })));
            }
            let missed = scope.take_missed().into_iter();
            if missed.filter(|(user, name)| finder.add(*user, name, &configuration)).count() > 0 {
                syntax = finder.found.load(root, &mut reader, &configuration);
                continue;
            }
            // A file may be declared twice, under opposite conditions.
            let compiled: BTreeSet<_> = places.iter().flatten().map(Place::key).collect();
            let refuse = |function: &NotCompiled| {
                let source = function.source();
                let place = place(&reader, source.signature.ident.span())
                    .filter(|it| !compiled.contains(&it.key()) && is_listed(&source))?;
                let reason = Problem::new(format!(
                    "not compiled here: `cfg({})` is false",
                    function.condition
                ));
                Some(Refused { name: function.name.clone(), place, reason })
            };
            let refused = syntax.not_compiled.iter().filter_map(refuse).collect();
            let unexpanded =
                syntax.unexpanded.iter().filter_map(|span| place(&reader, *span)).collect();
            let (root, documents, dependencies) = (root.to_owned(), reader.documents, finder.found);
            let content = Content::Rust { root, documents, configuration, dependencies };
            return Self { content, listed, unexpanded, refused };
        }
    }

    /// How many functions [`Loaded::functions`] gives.
    pub fn count(&self) -> usize {
        self.listed.len()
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
            listed: (0..cores.len()).collect(),
            unexpanded: Vec::new(),
            content: Content::FpCore(cores),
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
            Content::Rust { root, documents, configuration, dependencies } => {
                let mut reader = Reader { documents: documents.clone(), ..Reader::default() };
                let syntax = dependencies.load(root, &mut reader, configuration);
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
        let all = self.syntax.functions().into_iter().enumerate();
        let all = all.filter(|(at, _)| self.unit.listed.binary_search(at).is_ok()).map(|it| it.1);
        all.filter_map(|analysis::Function { name, source, annotation }| {
            let place = self.place(source.signature.ident.span())?;
            let name = self.cores.get(&place.range.start).map_or(name, |core| core.name.clone());
            Some(Function { name, place, source, annotation })
        })
        .collect()
    }

    /// What its functions can see.
    pub fn scope(&self) -> Scope<'_> {
        Scope::of(&self.syntax)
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
