//! Finds what a path names.

use super::scope::{Meaning, Namespace, Scope};
use crate::ir::program::{Kernel, Type};
use crate::math::constant::Named;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::rc::Rc;
use syn::Item;

/// The most imports followed for one path; it also ends cycles.
const MAX_IMPORTS: usize = 32;

/// Everything but variables that gives a name its meaning at one point of the source.
#[derive(Clone)]
pub struct Context<'a> {
    pub scope: &'a Scope<'a>,
    pub module: Vec<String>,
    /// The items of the enclosing blocks, outermost first.
    pub blocks: Vec<Rc<Namespace<'a>>>,
    /// The paths by which `scope` was reached from the entry's.
    pub fetched: Vec<TokenStream>,
    pub generics: Vec<Argument>,
    pub owner: Option<&'a syn::ItemImpl>,
}

/// A generic parameter with its value. A const parameter's is a type that holds a size.
#[derive(Clone)]
pub struct Argument {
    pub name: String,
    pub ty: Type,
    /// Whether `T::from` is std's, which cannot fail, rather than that of `NumCast`.
    pub has_from_bound: bool,
    /// The float that its bounds say it can be made from; `f64` if both.
    pub from_float: Option<Type>,
    /// The type of a const parameter.
    pub constant: Option<Type>,
}

/// Rust keeps these kinds of name apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Space {
    Value,
    Type,
    Module,
}

/// What a path names.
#[derive(Clone)]
pub enum Resolved<'a> {
    /// A visible item, and the context of its definition.
    Item(&'a Item, Rc<Context<'a>>),
    /// Several visible items.
    Ambiguous,
    /// Something that is not visible, by its path after imports.
    Outside(Vec<Ident>),
}

/// The state of one look-up.
struct Search {
    space: Space,
    imports: usize,
    /// The module in which the outside path that was found has its meaning.
    anchor: Vec<String>,
    /// The modules already entered through a glob, with the name sought there.
    entered: Vec<(Vec<String>, String)>,
}

impl<'a> Context<'a> {
    pub fn new(scope: &'a Scope<'a>, module: &[String]) -> Rc<Self> {
        let (blocks, fetched, generics) = (Vec::new(), Vec::new(), Vec::new());
        Rc::new(Self { scope, module: module.to_vec(), blocks, fetched, generics, owner: None })
    }

    /// The context of an item of this scope's `module`.
    pub fn at(&self, module: &[String]) -> Self {
        Self { module: module.to_vec(), blocks: Vec::new(), ..self.of_item() }
    }

    /// The context of an item declared here.
    fn of_item(&self) -> Self {
        Self { generics: Vec::new(), owner: None, ..self.clone() }
    }

    pub fn generic(&self, name: &Ident) -> Option<&Argument> {
        self.generics.iter().rfind(|argument| name == &argument.name)
    }

    /// A text that is the same only for the same outside `path`.
    pub fn key(&self, path: &TokenStream) -> String {
        let fetched = &self.fetched;
        quote!(#(#fetched,)* #path).to_string()
    }

    /// As [`Self::key`], for a type.
    pub fn type_key(&self, path: &TokenStream) -> String {
        format!("type {}", self.key(path))
    }

    pub fn resolve(&self, path: &[Ident], space: Space) -> Resolved<'a> {
        self.follow(path, &mut self.search(space))
    }

    /// The path of a value as it can be written in `module`, past any imports in blocks.
    pub fn path_from(&self, module: &[String], path: &[Ident]) -> Vec<Ident> {
        let mut search = self.search(Space::Value);
        let (anchor, path) = match self.follow(path, &mut search) {
            Resolved::Outside(full) => (search.anchor, full),
            _ => (self.module.clone(), path.to_vec()),
        };
        // A longer path that names no visible module starts at a crate.
        if path.len() > 1
            && path[0] != "super"
            && path[0] != "self"
            && !is_capitalised(&path[0])
            && self.at(&anchor).module_at(&path[..1]).is_none()
        {
            return path;
        }
        let shared = module.iter().zip(&anchor).take_while(|(a, b)| a == b).count();
        let steps = module[shared..]
            .iter()
            .map(|_| "super")
            .chain(anchor[shared..].iter().map(String::as_str));
        steps.map(|step| identifier(step, &path[0])).chain(path.iter().cloned()).collect()
    }

    fn search(&self, space: Space) -> Search {
        Search { space, imports: 0, anchor: self.module.clone(), entered: Vec::new() }
    }

    /// Whether all the names that this glob import brings are known, or are harmless.
    pub fn knows_glob(&self, glob: &[Ident]) -> bool {
        let libraries = ["std", "core", "alloc", "num_traits", "num", "forward_stable"];
        glob.first().is_some_and(|first| libraries.iter().any(|name| first == name))
            || glob.last().is_some_and(|last| last == "consts")
            || self.module_at(glob).is_some()
    }

    fn follow(&self, path: &[Ident], search: &mut Search) -> Resolved<'a> {
        self.find(path, search, true).unwrap_or_else(|| self.outside(path.to_vec(), search))
    }

    fn outside(&self, path: Vec<Ident>, search: &mut Search) -> Resolved<'a> {
        search.anchor.clone_from(&self.module);
        Resolved::Outside(path)
    }

    fn find(
        &self,
        path: &[Ident],
        search: &mut Search,
        sees_private: bool,
    ) -> Option<Resolved<'a>> {
        let (first, rest) = path.split_first()?;
        let name = first.to_string();
        if !rest.is_empty() && matches!(name.as_str(), "self" | "super" | "crate") {
            return Some(self.enter(&self.module_at(&path[..1])?, path, search));
        }
        let namespace = self.namespace()?;
        let declared = namespace.names.get(&name).map_or(&[][..], Vec::as_slice);
        let declared = declared.iter().filter(|declared| sees_private || !declared.is_private);
        let space = if rest.is_empty() { search.space } else { Space::Module };
        let (mut items, mut imports) = (Vec::new(), Vec::new());
        for declaration in declared {
            match &declaration.meaning {
                Meaning::Item(item) if is_in(item, space) => items.push(*item),
                Meaning::Item(_) => {}
                // `use a::a;` does not hide the module that it starts from.
                Meaning::Import(import) if space == Space::Module && import[0] == *first => {}
                Meaning::Import(import) => imports.push([import, rest].concat()),
            }
        }
        match (&items[..], &imports[..]) {
            ([_, _, ..], _) => Some(Resolved::Ambiguous),
            ([item], _) if rest.is_empty() => Some(Resolved::Item(item, Rc::new(self.of_item()))),
            ([_], _) => Some(self.enter(&[&self.module[..], &[name]].concat(), path, search)),
            (_, [import, others @ ..]) => Some(self.imported(import, others, first, search)),
            _ => self.globbed(namespace, path, search).or_else(|| {
                let (_, blocks) = self.blocks.split_last()?;
                Self { blocks: blocks.to_vec(), ..self.clone() }.find(path, search, true)
            }),
        }
    }

    fn namespace(&self) -> Option<&Namespace<'a>> {
        self.blocks.last().map(Rc::as_ref).or_else(|| self.scope.modules.get(&self.module))
    }

    /// Goes on in `module`, which the first name of `path` stands for.
    fn enter(&self, module: &[String], path: &[Ident], search: &mut Search) -> Resolved<'a> {
        self.at(module).find(&path[1..], search, true).unwrap_or_else(|| {
            let module = module.iter().map(|name| identifier(name, &path[0]));
            self.at(&[]).outside(module.chain(path[1..].iter().cloned()).collect(), search)
        })
    }

    fn imported(
        &self,
        import: &[Ident],
        others: &[Vec<Ident>],
        name: &Ident,
        search: &mut Search,
    ) -> Resolved<'a> {
        search.imports += 1;
        if import == std::slice::from_ref(name) || search.imports > MAX_IMPORTS {
            return self.outside(import.to_vec(), search);
        }
        match self.follow(import, search) {
            Resolved::Item(..) if !others.is_empty() => Resolved::Ambiguous,
            found => found,
        }
    }

    fn globbed(
        &self,
        namespace: &Namespace<'a>,
        path: &[Ident],
        search: &mut Search,
    ) -> Option<Resolved<'a>> {
        let name = path[0].to_string();
        namespace.globs.iter().find_map(|glob| {
            let Some(module) = self.module_at(glob) else {
                let is_exported = match glob.last()?.to_string().as_str() {
                    "consts" => Named::ALL.iter().any(|named| named.name() == name),
                    "catalogue" => Kernel::ALL.iter().any(|kernel| kernel.name() == name),
                    _ => false,
                };
                return is_exported.then(|| Resolved::Outside([glob, path].concat()));
            };
            let visit = (module.clone(), name.clone());
            if search.entered.contains(&visit) {
                return None;
            }
            search.entered.push(visit);
            self.at(&module).find(path, search, self.module.starts_with(&module))
        })
    }

    /// The visible module at `path`, without following imports.
    fn module_at(&self, path: &[Ident]) -> Option<Vec<String>> {
        let mut module = self.module.clone();
        for name in path {
            match name.to_string().as_str() {
                "self" => {}
                "super" => drop(module.pop()?),
                "crate" if self.scope.is_crate => module.clear(),
                name => module.push(name.to_owned()),
            }
        }
        self.scope.modules.contains_key(&module).then_some(module)
    }
}

/// `name`, at the span of `near`.
fn identifier(name: &str, near: &Ident) -> Ident {
    match name.strip_prefix("r#") {
        Some(raw) => Ident::new_raw(raw, near.span()),
        None => Ident::new(name, near.span()),
    }
}

fn is_in(item: &Item, space: Space) -> bool {
    match item {
        Item::Const(_) | Item::Static(_) | Item::Fn(_) => space == Space::Value,
        Item::Mod(_) => space == Space::Module,
        _ => space == Space::Type,
    }
}

/// A path as source.
pub fn tokens(path: &[Ident]) -> TokenStream {
    quote!(#(#path)::*)
}

/// A path as texts, to match on.
pub fn names(path: &[Ident]) -> Vec<String> {
    path.iter().map(Ident::to_string).collect()
}

/// Whether a name is spelt as types, variants and constants are.
pub fn is_capitalised(name: &Ident) -> bool {
    name.to_string().trim_start_matches('_').starts_with(char::is_uppercase)
}

/// Whether a name is spelt as constants are.
pub fn is_upper_case(name: &Ident) -> bool {
    is_capitalised(name) && !name.to_string().contains(char::is_lowercase)
}
