//! Joins a crate's files into one syntax tree.

use super::cfg::Configuration;
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};
use syn::{Expr, ImplItem, Item, ItemMod, Lit, Stmt, ext::IdentExt};

/// The deepest nesting of modules whose files are read.
const MAX_DEPTH: usize = 64;

/// Where a crate's source comes from.
pub trait Files {
    /// The canonical path of the file at `path`, if there is one.
    fn find(&self, path: &Path) -> Option<PathBuf>;

    /// The syntax of the file at a canonical path, unless it cannot be read or parsed.
    fn parse(&mut self, path: &Path) -> Option<syn::File>;
}

/// Follows `mod` declarations.
struct Loader<'a> {
    configuration: Configuration<'a>,
    files: &'a mut dyn Files,
    /// The files already in the tree, each with whether it is compiled there.
    included: BTreeSet<(PathBuf, bool)>,
}

/// Where the files of a module's children are.
#[derive(Clone)]
struct Position {
    /// Where `mod name;` looks.
    children: PathBuf,
    /// What `#[path]` starts from.
    explicit: PathBuf,
    is_compiled: bool,
    depth: usize,
}

/// The crate at `root`, with every module inline. A file that fails counts as empty.
pub fn join(root: &Path, files: &mut dyn Files, configuration: Configuration) -> syn::File {
    let mut loader = Loader { configuration, files, included: BTreeSet::new() };
    let mut file = loader.parse(root, true);
    let directory = root.parent().unwrap_or(root).to_owned();
    let is_compiled = configuration.excludes(&file.attrs).is_none();
    let position =
        Position { children: directory.clone(), explicit: directory, is_compiled, depth: 0 };
    loader.fill(&mut file.items, &position);
    file
}

impl Loader<'_> {
    fn parse(&mut self, path: &Path, is_compiled: bool) -> syn::File {
        // Taking a file once ends every cycle of `#[path]`s.
        let is_new = self.included.insert((path.to_owned(), is_compiled));
        let parsed = is_new.then(|| self.files.parse(path)).flatten();
        let mut file = parsed.unwrap_or_else(|| syn::parse_quote!());
        self.configuration.expand_attributes(&mut file);
        file
    }

    fn fill(&mut self, items: &mut [Item], position: &Position) {
        for item in items {
            if let Item::Mod(module) = item
                && position.depth < MAX_DEPTH
                && let Some(inside) = self.enter(module, position)
                && let Some((_, items)) = &mut module.content
            {
                self.fill(items, &inside);
            }
        }
    }

    /// Gives `module` its content, unless its file is missing.
    fn enter(&mut self, module: &mut ItemMod, outside: &Position) -> Option<Position> {
        let name = module.ident.unraw().to_string();
        let stated = stated_path(module).map(|path| outside.explicit.join(path));
        let is_compiled =
            outside.is_compiled && self.configuration.excludes(&module.attrs).is_none();
        let depth = outside.depth + 1;
        let directory = outside.children.join(&name);
        if module.content.is_some() {
            let children = stated.unwrap_or(directory);
            return Some(Position { explicit: children.clone(), children, is_compiled, depth });
        }
        let beside = outside.children.join(format!("{name}.rs"));
        let is_beside = stated.is_none() && self.files.find(&beside).is_some();
        let path = if is_beside { beside } else { stated.unwrap_or(directory.join("mod.rs")) };
        let file = self.parse(&self.files.find(&path)?, is_compiled);
        module.attrs.extend(file.attrs);
        (module.content, module.semi) = (Some((Default::default(), file.items)), None);
        let explicit = path.parent()?.to_owned();
        let children = if is_beside { directory } else { explicit.clone() };
        Some(Position { children, explicit, is_compiled, depth })
    }
}

fn stated_path(module: &ItemMod) -> Option<String> {
    let attribute = module.attrs.iter().find(|attribute| attribute.path().is_ident("path"))?;
    match &attribute.meta.require_name_value().ok()?.value {
        Expr::Lit(syn::ExprLit { lit: Lit::Str(path), .. }) => Some(path.value()),
        _ => None,
    }
}

/// Copies the functions declared in a function's body to a module of that function's name, where
/// names mean what they meant in the body.
pub fn hoist_inner_functions(items: &mut Vec<Item>) {
    let mut taken = BTreeSet::new();
    let mut bodies = Vec::new();
    for item in items.iter() {
        match item {
            Item::Mod(module) => drop(taken.insert(module.ident.clone())),
            Item::Fn(function) => bodies.push((&function.sig.ident, &*function.block)),
            Item::Impl(block) => bodies.extend(block.items.iter().filter_map(|item| match item {
                ImplItem::Fn(method) => Some((&method.sig.ident, &method.block)),
                _ => None,
            })),
            _ => {}
        }
    }
    let mut hoisted = Vec::new();
    for (position, (name, body)) in bodies.into_iter().enumerate() {
        let inner = body.stmts.iter().filter_map(|statement| match statement {
            Stmt::Item(Item::Impl(_)) => None,
            Stmt::Item(item) => Some(item),
            _ => None,
        });
        if inner.clone().any(|item| matches!(item, Item::Fn(_))) {
            let is_free = taken.insert(name.clone());
            let name =
                if is_free { name.clone() } else { quote::format_ident!("{}_{position}", name) };
            let content = std::iter::once(syn::parse_quote!(
                use super::*;
            ))
            .chain(inner.cloned());
            let content = Some((Default::default(), content.collect()));
            hoisted.push(Item::Mod(ItemMod { content, ..syn::parse_quote!(mod #name {}) }));
        }
    }
    for item in items.iter_mut() {
        if let Item::Mod(ItemMod { content: Some((_, items)), .. }) = item {
            hoist_inner_functions(items);
        }
    }
    // Hoisting from the copies as well would take quadratic space.
    items.extend(hoisted);
}
