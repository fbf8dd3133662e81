//! What the command line of the compiler that runs the macro says. An editor's says none of it.

use std::{collections::HashMap, path::PathBuf, sync::LazyLock, sync::Mutex};

static ARGUMENTS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let arguments = std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned());
    let each = arguments.flat_map(|argument| {
        match argument.strip_prefix('@').map(std::fs::read_to_string) {
            Some(Ok(text)) => text.lines().map(String::from).collect(),
            _ => vec![argument],
        }
    });
    each.collect()
});

/// The values of an option, written `--name value` or `--name=value`.
fn values(name: &str) -> impl Iterator<Item = &'static str> {
    ARGUMENTS.iter().enumerate().filter_map(move |(at, argument)| {
        match argument.strip_prefix(name)? {
            "" => ARGUMENTS.get(at + 1).map(String::as_str),
            rest => rest.strip_prefix('='),
        }
    })
}

/// Whether the crate is somebody's dependency, whose builder can do nothing about a finding.
pub fn caps_lints() -> bool {
    values("--cap-lints").next().is_some_and(|level| level == "allow" || level == "warn")
}

/// Whether the crate is of the 2015 edition.
pub fn is_2015() -> bool {
    values("--edition").next().is_none_or(|edition| edition == "2015")
}

/// The crate's root file.
pub fn root() -> Option<PathBuf> {
    ARGUMENTS
        .iter()
        .filter(|argument| argument.ends_with(".rs"))
        .find_map(|it| std::fs::canonicalize(it).ok())
}

/// Whether `name` is a dependency in which nothing can be annotated, since it does not list this
/// crate among its own.
pub fn is_plain_dependency(name: &str) -> bool {
    static KNOWN: LazyLock<Mutex<HashMap<String, bool>>> = LazyLock::new(Mutex::default);
    let read = || {
        let paths = values("--extern").filter_map(|it| it.strip_prefix(name)?.strip_prefix('='));
        let bytes = paths.last().and_then(|path| std::fs::read(path).ok());
        bytes.is_some_and(|bytes| !String::from_utf8_lossy(&bytes).contains("forward_stable"))
    };
    KNOWN.lock().is_ok_and(|mut known| *known.entry(name.to_owned()).or_insert_with(read))
}

/// The folder of the profile that is being built, such as `target/debug`.
pub fn output_folder() -> Option<PathBuf> {
    let folder = PathBuf::from(values("--out-dir").next()?);
    Some(if folder.ends_with("deps") { folder.parent()?.to_owned() } else { folder })
}

/// Files that are built anew whenever this macro is: its own crate, or else every dependency.
pub fn own_libraries() -> Vec<PathBuf> {
    let all = || values("--extern").filter_map(|it| Some(it.split_once('=')?.1));
    let own: Vec<_> =
        all().filter(|it| it.contains("libforward_stable-")).map(PathBuf::from).collect();
    if own.is_empty() { all().map(PathBuf::from).collect() } else { own }
}
