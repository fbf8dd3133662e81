//! The text of each model, and the paths that lead into one.
//!
//! A model is cut up by its layout, so that only the methods that a function calls are parsed.

use crate::ir::program::Model;
use proc_macro2::Ident;
use std::collections::HashMap;

macro_rules! files {
    ($($name:literal)*) => { &[$(include_str!(concat!("../../../models/", $name, ".rs"))),*] };
}

/// The files of a model.
pub fn files(model: Model) -> &'static [&'static str] {
    match model {
        Model::Glam => files!("shared" "glam/vector" "glam/rotation" "glam/matrix"),
        Model::Nalgebra => files!("shared" "nalgebra/matrix" "nalgebra/geometry" "nalgebra/solve"),
        Model::Ndarray => files!("shared" "ndarray"),
        Model::NumComplex => files!("num_complex"),
    }
}

/// The model that has the item `name` in the outside module at `path`, and how many names of that
/// path make up the root of the crate. Other crates export these under their own names.
pub fn exporter(path: &[Ident], name: &str) -> Option<(Model, usize)> {
    let names = super::resolve::names(path);
    let (at, model) = names.iter().enumerate().find_map(|(at, step)| match step.as_str() {
        "glam" | "bevy" | "bevy_math" => Some((at, Model::Glam)),
        "nalgebra" if name == "Complex" => Some((at, Model::NumComplex)),
        "nalgebra" => Some((at, Model::Nalgebra)),
        "ndarray" => Some((at, Model::Ndarray)),
        "num_complex" | "num" => Some((at, Model::NumComplex)),
        _ => None,
    })?;
    let declares = |line: &str| {
        let mut words = line.split([' ', '<', '(']);
        words.next() == Some("pub") && words.nth(1) == Some(name)
    };
    let mut lines = files(model).iter().flat_map(|file| file.lines());
    // Bevy has glam's types in a module, and none at its root.
    let root = if names[at] == "bevy" { path.len() } else { at + 1 };
    lines.any(declares).then_some((model, root))
}

/// One method, as text.
#[derive(Clone, Copy)]
pub struct Method {
    /// The first line of its `impl` block.
    pub header: &'static str,
    pub text: &'static str,
}

impl Method {
    /// The name of its struct.
    pub fn owner(&self) -> &'static str {
        let (_, ty) = self.header.split_once("> ").unwrap_or_default();
        ty.split('<').next().unwrap_or_default()
    }

    /// Whether the real crate has it, or only the model.
    pub fn is_public(&self) -> bool {
        self.text.split("fn ").next().is_some_and(|start| start.ends_with("pub "))
    }
}

/// A model's methods by name, each in the order of the files, and the text of its other items.
pub fn contents(model: Model) -> (HashMap<&'static str, Vec<Method>>, String) {
    let (mut methods, mut items) = (HashMap::<_, Vec<_>>::new(), String::new());
    for file in files(model) {
        let (mut header, mut start, mut end) = (None, 0, 0);
        for line in file.split_inclusive('\n') {
            end += line.len();
            let code = line.trim();
            match header {
                _ if code.is_empty() || code.starts_with("//") => {}
                None if line.starts_with("impl") => header = Some(code),
                None => items.push_str(line),
                Some(_) if line.starts_with('}') => header = None,
                Some(header) if code.ends_with('}') && !line.starts_with("     ") => {
                    let text = &file[start..end];
                    let (_, rest) = text.split_once("fn ").unwrap_or_default();
                    let name = rest.split(['(', '<']).next().unwrap_or_default();
                    methods.entry(name).or_default().push(Method { header, text });
                }
                Some(_) => continue,
            }
            start = end;
        }
    }
    (methods, items)
}
