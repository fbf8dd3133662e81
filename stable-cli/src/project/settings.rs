//! The settings of one package, from the manifests and the command line.

use super::levels::{LEVELS, Levels, Subject};
use crate::source::{Problem, display_name};
use globset::{GlobBuilder, GlobMatcher};
use serde_json::Value;
use std::path::{Path, PathBuf};

/// How the files of one package are checked.
#[derive(Clone, Default)]
pub struct Settings {
    /// The levels of the checks.
    pub levels: Levels,
    /// What is left out.
    pub exclude: Vec<Pattern>,
    /// The file of the findings that are accepted.
    pub baseline: Option<PathBuf>,
}

impl Settings {
    /// Puts `stronger` over these.
    pub fn extend(&mut self, stronger: Self) {
        self.levels.0.extend(stronger.levels.0);
        self.exclude.extend(stronger.exclude);
        self.baseline = stronger.baseline.or(self.baseline.take());
    }

    /// Those in `metadata`, the table `[SECTION.metadata]` of the manifest in `directory`.
    pub fn read(metadata: &Value, section: &str, directory: &Path) -> Result<Self, Problem> {
        let table = format!("`[{section}.metadata.forward-stable]`");
        let manifest = display_name(&directory.join("Cargo.toml"));
        let wrong = |reason| Problem::new(format!("in {table} of `{manifest}`: {reason}"));
        let mut settings = Self::default();
        match (&metadata["forward-stable"], &metadata["forward_stable"]) {
            (Value::Null, Value::Null) => {}
            (Value::Object(entries), Value::Null) => {
                for (key, value) in entries {
                    settings.set(key, value, directory).map_err(wrong)?;
                }
            }
            (_, Value::Null) => return Err(wrong("it must be a table".to_owned())),
            _ => return Err(wrong("its name is written with `-`, not `_`".to_owned())),
        }
        Ok(settings)
    }

    fn set(&mut self, key: &str, value: &Value, directory: &Path) -> Result<(), String> {
        let list = |example: &str| {
            let texts = value.as_array().and_then(|all| all.iter().map(Value::as_str).collect());
            texts.ok_or_else(|| format!("`{key}` is written like `{key} = [\"{example}\"]`"))
        };
        if let Some((level, ..)) = LEVELS.into_iter().find(|row| row.0.name() == key) {
            let names: Vec<&str> = list("unstable")?;
            for name in names {
                let subject = Subject::parse(name)?;
                if self.levels.of(subject).is_some_and(|other| other != level) {
                    return Err(format!("`{name}` is given two levels; keep one"));
                }
                self.levels.0.push((subject, level));
            }
        } else if key == "exclude" {
            for text in list("src/generated")? {
                self.exclude.push(Pattern::new(text, directory)?);
            }
        } else if key == "baseline" {
            let file = value.as_str().ok_or("`baseline` is written like `baseline = \"FILE\"`")?;
            self.baseline = Some(directory.join(file));
        } else {
            return Err(format!(
                "unknown setting `{key}`; the settings are `allow`, `warn`, `deny`, `exclude` and `baseline`"
            ));
        }
        Ok(())
    }
}

/// A pattern for the name of a package, or for a path from some directory.
#[derive(Clone)]
pub struct Pattern {
    /// As it is written.
    pub text: String,
    glob: GlobMatcher,
    directory: PathBuf,
}

impl Pattern {
    /// The pattern `text`, written in `directory`.
    pub fn new(text: &str, directory: &Path) -> Result<Self, String> {
        let glob = text.trim_start_matches("./").trim_end_matches('/');
        let glob = GlobBuilder::new(glob).literal_separator(true).build();
        let glob = glob.map_err(|error| format!("`{text}` is no pattern: {}", error.kind()))?;
        Ok(Self { text: text.into(), glob: glob.compile_matcher(), directory: directory.into() })
    }

    /// Whether it names this package.
    pub fn names(&self, package: &cargo_metadata::Package) -> bool {
        let versioned = format!("{}@{}", package.name, package.version);
        self.glob.is_match(package.name.as_str()) || self.glob.is_match(versioned)
    }

    /// Whether it names `file`, or a directory above it.
    pub fn covers(&self, file: &Path) -> bool {
        let relative = file.strip_prefix(&self.directory).into_iter().flat_map(Path::ancestors);
        let absolute = file.ancestors().filter(|_| Path::new(&self.text).is_absolute());
        relative.chain(absolute).any(|path| path != "" && self.glob.is_match(path))
    }
}
