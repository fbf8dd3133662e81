//! A crate or an FPCore file: what functions are looked up in.

use super::{
    Document, Function, Place, Problem,
    cfg::Configuration,
    functions,
    manifest::Enabled,
    modules::{Files, Loader, hoist_inner_functions},
    syntax::Sources,
    wrappers::expand_wrappers,
};
use crate::fpcore::{self, Core};
use proc_macro2::Span;
use stable_analysis::front::lower::{Scope, Source};
use std::{
    collections::{BTreeSet, HashMap},
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

/// Texts that belong together. Syntax cannot cross threads, so each thread loads them for itself.
pub struct Unit {
    content: Content,
    configuration: Configuration,
    /// The files whose functions were asked for. The others are read for their definitions.
    wanted: BTreeSet<PathBuf>,
    /// How many functions [`Loaded::functions`] gives.
    pub count: usize,
    /// The functions that cannot be analysed, whatever their bodies.
    pub refused: Vec<Refused>,
}

enum Content {
    Rust { root: PathBuf, files: Files },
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
    file: syn::File,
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
        let mut loader = Loader::new(&configuration, Files::new());
        let file = loader.load(root);
        let Loader { files, sources, .. } = loader;
        let wanted: BTreeSet<_> = files.keys().filter_map(|path| pending.take(path)).collect();
        problems.extend(wanted.iter().filter_map(|path| files[path].clone().err()));
        let mut all = functions::list(&file, &sources, &configuration);
        all.retain(|function| wanted.contains(&function.place.document.path));
        let compiled = all.iter().filter(|function| function.disabled_by.is_none());
        let compiled: BTreeSet<_> = compiled.map(|function| function.place.key()).collect();
        let refused = all.iter().filter(|function| !compiled.contains(&function.place.key()));
        let refused = refused.filter_map(|Function { name, place, disabled_by, .. }| {
            let reason = format!("not compiled here: `cfg({})` is false", disabled_by.as_ref()?);
            Some(Refused { name: name.clone(), place: place.clone(), reason: Problem::new(reason) })
        });
        let refused = refused.collect();
        let content = Content::Rust { root: root.to_owned(), files };
        let mut unit = Self { content, configuration, wanted, count: 0, refused };
        unit.count = unit.configured(file, sources).functions().len();
        unit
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
            configuration: Configuration { features: Enabled::All, host: Default::default() },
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
            Content::Rust { root, files } => {
                let mut loader = Loader::new(&self.configuration, files.clone());
                self.configured(loader.load(root), loader.sources)
            }
            Content::FpCore(cores) => {
                let mut sources = Sources::default();
                let items = cores.iter().flat_map(|core| parse_core(core, &mut sources)).flatten();
                let file = syn::File { items: items.collect(), ..syn::parse_quote!() };
                let cores = cores.iter().map(|core| (core.place.range.start, core)).collect();
                Loaded { unit: self, file, sources, cores }
            }
        }
    }

    fn configured(&self, mut file: syn::File, sources: Sources) -> Loaded<'_> {
        self.configuration.strip(&mut file);
        expand_wrappers(&mut file);
        hoist_inner_functions(&mut file.items);
        Loaded { unit: self, file, sources, cores: HashMap::new() }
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
        let mut all = functions::list(&self.file, &self.sources, &self.unit.configuration);
        all.retain(|function| {
            function.disabled_by.is_none()
                && self.unit.wanted.contains(&function.place.document.path)
        });
        for function in &mut all {
            if let Some(core) = self.cores.get(&function.place.range.start) {
                function.name = core.name.clone();
            }
        }
        all
    }

    /// What its functions can see.
    pub fn scope(&self) -> Scope<'_> {
        let mut scope = Scope::of_crate();
        scope.add_items(&[], &self.file.items);
        scope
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
