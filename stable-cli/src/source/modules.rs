//! Joins a crate's files into one syntax tree.

use super::{Document, Problem, cfg::Configuration, syntax::Sources};
use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    sync::Arc,
};
use syn::{Expr, ImplItem, Item, ItemMod, Lit, Stmt, ext::IdentExt};

/// The deepest nesting of modules whose files are read.
const MAX_DEPTH: usize = 64;

/// A crate's files by canonical path, each read once so that every thread sees the same text.
pub type Files = BTreeMap<PathBuf, Result<Arc<Document>, Problem>>;

/// Follows `mod` declarations.
pub struct Loader<'a> {
    /// What is compiled.
    pub configuration: &'a Configuration,
    /// The files met so far. One that does not parse has its syntax error.
    pub files: Files,
    /// The texts parsed so far.
    pub sources: Sources,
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

impl<'a> Loader<'a> {
    /// A loader that takes what it can from `files`.
    pub fn new(configuration: &'a Configuration, files: Files) -> Self {
        Self { configuration, files, sources: Sources::default(), included: BTreeSet::new() }
    }

    /// The crate at `root`, with every module inline. A file that fails counts as empty.
    pub fn load(&mut self, root: &Path) -> syn::File {
        let mut file = self.parse(root, true);
        let directory = root.parent().unwrap_or(root).to_owned();
        let is_compiled = self.configuration.excludes(&file.attrs).is_none();
        let position =
            Position { children: directory.clone(), explicit: directory, is_compiled, depth: 0 };
        self.fill(&mut file.items, &position);
        file
    }

    fn parse(&mut self, path: &Path, is_compiled: bool) -> syn::File {
        let mut file = syn::parse_quote!();
        // Taking a file once ends every cycle of `#[path]`s.
        if self.included.insert((path.to_owned(), is_compiled)) {
            let entry = self.files.entry(path.to_owned()).or_insert_with(|| Document::read(path));
            match entry.clone().and_then(|document| self.sources.parse(&document)) {
                Ok(parsed) => file = parsed,
                Err(problem) => *entry = Err(problem),
            }
        }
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
        let is_beside = stated.is_none() && beside.is_file();
        let path = if is_beside { beside } else { stated.unwrap_or(directory.join("mod.rs")) };
        let file =
            self.parse(&path.canonicalize().ok().filter(|path| path.is_file())?, is_compiled);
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
