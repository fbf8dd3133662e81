//! Finds the name under which the user's crate depends on `forward-stable`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use stable_analysis::Options;
use std::path::Path;

/// The path of the `forward_stable` crate.
pub fn crate_path(options: &Options) -> TokenStream {
    if let Some(path) = &options.crate_path {
        return path.to_token_stream();
    }
    let name = renamed().unwrap_or_else(|| Ident::new("forward_stable", Span::call_site()));
    quote!(::#name)
}

fn renamed() -> Option<Ident> {
    let directory = std::env::var_os("CARGO_MANIFEST_DIR")?;
    let read = |directory: &Path| std::fs::read_to_string(directory.join("Cargo.toml")).ok();
    let mut manifests = Path::new(&directory).ancestors().filter_map(read);
    let own = manifests.next()?;
    let key = renaming_key(&own, false).or_else(|| {
        own.contains("workspace").then_some(())?;
        let workspace = |manifest: &String| manifest.contains("[workspace");
        let root = std::iter::once(own.clone()).chain(manifests).find(workspace)?;
        renaming_key(&root, true).filter(|key| entries(&own).any(|(path, _)| path.contains(key)))
    })?;
    syn::parse_str(&key.replace('-', "_")).ok()
}

/// The key of the dependency with `package = "forward-stable"`, in the package's own tables or in
/// the workspace's. A full TOML parser would cost each user more to build than this whole crate.
fn renaming_key(manifest: &str, of_workspace: bool) -> Option<String> {
    if !manifest.contains("forward-stable") {
        return None;
    }
    entries(manifest).find_map(|(path, value)| {
        let table =
            path.iter().position(|key| key == "dependencies" || key == "dev-dependencies")?;
        let renames = match &path[table + 1..] {
            [_] => value.contains("package=forward-stable"),
            [_, field] => field == "package" && value == "forward-stable",
            _ => false,
        };
        (renames && (path[0] == "workspace") == of_workspace).then(|| path[table + 1].clone())
    })
}

/// Each entry's full key and its value, without quotes and spaces.
fn entries(manifest: &str) -> impl Iterator<Item = (Vec<String>, String)> {
    let mut lines = manifest.lines().map(|line| {
        let line = line.split('#').next().unwrap_or_default();
        line.replace(|c: char| c.is_whitespace() || c == '"' || c == '\'', "")
    });
    let mut table = String::new();
    std::iter::from_fn(move || {
        loop {
            let line = lines.next()?;
            if line.starts_with('[') {
                table = format!("{}.", line.trim_matches(['[', ']']));
            } else if let Some((key, value)) = line.split_once('=') {
                let mut value = value.to_owned();
                while value.starts_with('{') && !value.ends_with('}') {
                    value += &lines.next()?;
                }
                let path = format!("{table}{key}");
                return Some((path.split('.').map(str::to_owned).collect(), value));
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::renaming_key;

    #[test]
    fn finds_each_spelling_of_a_rename() {
        let renamed = [
            "[dependencies]\nfs = { package = \"forward-stable\", version = \"0.1\" }",
            "[dependencies.fs] # ours\nversion = '0.1'\npackage = 'forward-stable'",
            "[dev-dependencies]\r\nfs.package = \"forward-stable\"\r\n",
            "[target.'cfg(unix)'.dependencies]\n\"fs\" = { features = [\n\"std\",\n], package = \"forward-stable\" }",
        ];
        for manifest in renamed {
            assert_eq!(renaming_key(manifest, false).as_deref(), Some("fs"), "{manifest}");
            assert_eq!(renaming_key(manifest, true), None);
        }
    }

    #[test]
    fn ignores_what_is_no_rename() {
        let plain = [
            "[package]\nname = \"forward-stable\"",
            "[dependencies]\nforward-stable = \"0.1\"\n# fs = { package = \"forward-stable\" }",
            "[workspace.dependencies]\nfs = { package = \"forward-stable\" }",
        ];
        for manifest in plain {
            assert_eq!(renaming_key(manifest, false), None, "{manifest}");
        }
    }
}
