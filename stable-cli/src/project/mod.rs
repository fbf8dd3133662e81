//! Which files a command covers, and the settings of each.

mod levels;
mod settings;

pub use levels::{Levels, Subject};

use crate::{
    arguments::Check,
    source::{self, Discovered, Manifest, Problem},
    terminal,
};
use cargo_metadata::Metadata;
use settings::{Pattern, Settings};
use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

/// The packages that a command covers.
pub struct Project {
    /// The files and directories to search.
    pub paths: Vec<PathBuf>,
    /// Whether `paths` are packages, without the other packages below them.
    is_selected: bool,
    /// What Cargo has described so far.
    workspaces: Vec<Metadata>,
    /// The packages met so far, by directory.
    packages: BTreeMap<PathBuf, Package>,
    /// What holds outside any package: the command line alone.
    loose: Package,
}

/// The files below one manifest.
#[derive(Default)]
pub struct Package {
    /// What Cargo says of it. A workspace's root need not be a package.
    pub described: Option<cargo_metadata::Package>,
    /// How it is checked.
    pub settings: Settings,
}

impl Project {
    /// What `arguments` select.
    pub fn new(arguments: &Check) -> Result<Self, Problem> {
        let Check { paths, selection, levels, baseline, .. } = arguments;
        let here = Path::new(".").canonicalize().unwrap_or_default();
        let patterns = |texts: &[String]| {
            let all = texts.iter().map(|text| Pattern::new(text, &here).map_err(Problem::new));
            all.collect::<Result<Vec<_>, _>>()
        };
        let exclude = patterns(&selection.exclude)?;
        let settings = Settings { levels: levels.clone(), exclude, baseline: baseline.clone() };
        let is_selected = selection.workspace
            || !selection.package.is_empty()
            || selection.manifest_path.is_some();
        let mut project = Self {
            paths: paths.clone(),
            is_selected,
            workspaces: Vec::new(),
            packages: BTreeMap::new(),
            loose: Package { described: None, settings },
        };
        let start = match &selection.manifest_path {
            Some(path) => manifest_directory(path)?,
            None => Manifest::directory_of(&here).unwrap_or(&here).to_owned(),
        };
        if is_selected {
            let workspace = source::describe(&start)?;
            project.paths =
                select(&workspace, selection.workspace, &patterns(&selection.package)?)?;
            project.workspaces.push(workspace);
        } else if paths.is_empty() {
            project.paths.push(start);
        }
        Ok(project)
    }

    /// Reads the files that are selected and not excluded. The error is a wrong setting.
    pub fn discover(&mut self, arguments: &Check) -> Result<Discovered, Problem> {
        let (mut wrong, mut used) = (None, BTreeSet::new());
        let is_first = self.packages.is_empty();
        let found = source::discover(&self.paths.clone(), &arguments.features, |file| {
            let directory = Manifest::directory_of(file);
            if self.is_selected && !self.paths.iter().any(|path| Some(&**path) == directory) {
                return false;
            }
            if let Some(directory) = directory.filter(|_| wrong.is_none()) {
                wrong = self.meet(directory).err();
            }
            let Package { described, settings } = self.package(file);
            let excludes = |it: &&Pattern| {
                it.covers(file) || described.as_ref().is_some_and(|package| it.names(package))
            };
            let matched = settings.exclude.iter().filter(excludes);
            wrong.is_none() && matched.map(|it| used.insert(it.text.clone())).count() == 0
        });
        wrong.map_or(Ok(()), Err)?;
        for text in arguments.selection.exclude.iter().filter(|it| is_first && !used.contains(*it))
        {
            terminal::warn(&Problem::new(format!("`--exclude {text}` matches no package or file")));
        }
        Ok(found)
    }

    /// The package of a file that was discovered.
    pub fn package(&self, file: &Path) -> &Package {
        Manifest::directory_of(file).and_then(|it| self.packages.get(it)).unwrap_or(&self.loose)
    }

    /// Every baseline that is named for a file that was discovered.
    pub fn baselines(&self) -> BTreeSet<&Path> {
        let all = self.packages.values().chain([&self.loose]);
        all.filter_map(|package| package.settings.baseline.as_deref()).collect()
    }

    /// Works out the settings below the manifest in `directory`.
    fn meet(&mut self, directory: &Path) -> Result<(), Problem> {
        if self.packages.contains_key(directory) {
            return Ok(());
        }
        let is_here = |package: &&cargo_metadata::Package| directory_of(package) == directory;
        let holds = |workspace: &&Metadata| workspace.packages.iter().any(|it| is_here(&it));
        let known = self.workspaces.iter().find(holds).cloned();
        let mut package = Package::default();
        // A manifest that Cargo cannot read is reported with the files.
        if let Some(workspace) = known.or_else(|| {
            source::describe(directory).ok().inspect(|it| self.workspaces.push(it.clone()))
        }) {
            let root = canonical(workspace.workspace_root.as_ref());
            package.settings = Settings::read(&workspace.workspace_metadata, "workspace", &root)?;
            if let Some(own) = workspace.packages.iter().find(is_here) {
                package.settings.extend(Settings::read(&own.metadata, "package", directory)?);
                package.described = Some(own.clone());
            }
        }
        package.settings.extend(self.loose.settings.clone());
        self.packages.insert(directory.to_owned(), package);
        Ok(())
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The directory of a package's manifest.
pub fn directory_of(package: &cargo_metadata::Package) -> PathBuf {
    canonical(package.manifest_path.with_file_name("").as_ref())
}

fn manifest_directory(path: &Path) -> Result<PathBuf, Problem> {
    let manifest = path.canonicalize().map_err(|error| Problem::unreadable(path, error))?;
    let directory = manifest.parent().filter(|_| manifest.ends_with("Cargo.toml"));
    let wrong = || Problem::new("`--manifest-path` must name a `Cargo.toml` file".to_owned());
    directory.map(Path::to_owned).ok_or_else(wrong)
}

/// The directories of the packages that Cargo would build for these flags.
fn select(workspace: &Metadata, all: bool, specs: &[Pattern]) -> Result<Vec<PathBuf>, Problem> {
    let mut members = workspace.workspace_packages();
    if let Some(spec) = specs.iter().find(|spec| !members.iter().any(|it| spec.names(it))) {
        let names: Vec<_> = members.iter().map(|it| format!("`{}`", it.name)).collect();
        let (spec, names) = (&spec.text, names.join(", "));
        return Err(Problem::new(format!("the workspace has no package `{spec}`; it has {names}")));
    }
    match specs {
        _ if all => {}
        [] => members = workspace.workspace_default_packages(),
        _ => members.retain(|package| specs.iter().any(|spec| spec.names(package))),
    }
    Ok(members.into_iter().map(directory_of).collect())
}
