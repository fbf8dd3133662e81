//! Finds what a path names.

use super::scope::{Declaration, Meaning, Namespace, Scope, is_visible, root};
use crate::front::load::DEPENDENCY;
use crate::ir::program::{Kernel, Model, Type};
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
    /// The module beside whose annotated function generated code stands.
    pub home: Rc<[String]>,
    /// The items of the enclosing blocks, outermost first.
    pub blocks: Vec<Rc<Namespace<'a>>>,
    /// The paths by which `scope` was reached from the entry's.
    pub fetched: Vec<TokenStream>,
    pub generics: Vec<Argument>,
    pub owner: Option<&'a syn::ItemImpl>,
    /// The model that it is in.
    pub model: Option<Model>,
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
    /// The last names of the traits that bound it, and of their supertraits.
    pub bounds: Rc<[String]>,
    /// The type of a const parameter.
    pub constant: Option<Type>,
}

impl Argument {
    /// A type parameter with no bounds.
    pub fn plain(name: &str, ty: Type) -> Self {
        Self {
            name: name.to_owned(),
            ty,
            has_from_bound: false,
            from_float: None,
            bounds: Rc::new([]),
            constant: None,
        }
    }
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
        Rc::new(Self {
            scope,
            module: module.to_vec(),
            home: module.into(),
            blocks,
            fetched,
            generics,
            owner: None,
            model: None,
        })
    }

    /// The context of a model with these names, which sees nothing of the user's.
    pub fn of_model(&self, model: Model, names: Namespace<'a>) -> Self {
        let (blocks, fetched) = (vec![Rc::new(names)], Vec::new());
        Self { blocks, fetched, model: Some(model), ..self.at(&[format!("<{}>", model.name())]) }
    }

    /// The context of an item of this scope's `module`.
    pub fn at(&self, module: &[String]) -> Self {
        Self { module: module.to_vec(), blocks: Vec::new(), ..self.of_item() }
    }

    /// The context of an item declared here.
    fn of_item(&self) -> Self {
        let Self { scope, module, home, blocks, fetched, .. } = self;
        let (module, home, blocks, fetched) =
            (module.clone(), home.clone(), blocks.clone(), fetched.clone());
        Self {
            scope,
            module,
            home,
            blocks,
            fetched,
            generics: Vec::new(),
            owner: None,
            model: self.model,
        }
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

    /// The path of a value as it can be written at home, past any imports in blocks.
    pub fn reachable(&self, path: &[Ident]) -> Vec<Ident> {
        if self.model.is_some() {
            return path.to_vec();
        }
        let (module, mut search) = (&self.home[..], self.search(Space::Value));
        let (anchor, path) = match self.follow(path, &mut search) {
            Resolved::Outside(full) => (search.anchor, full),
            _ => (self.module.clone(), path.to_vec()),
        };
        // A longer path that names no visible module starts at a crate.
        if path.len() > 1
            && path[0] != "super"
            && path[0] != "self"
            && !is_capitalised(&path[0])
            && (path[0] == "crate" || self.at(&anchor).module_at(&path[..1]).is_none())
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

    /// A path by which code at home can name `item`, which this context's module declares as `name`.
    pub fn path_to(&self, item: &Item, name: &Ident, space: Space) -> Option<Vec<Ident>> {
        let own = std::slice::from_ref(name);
        let is_there = |module: &[String]| matches!(self.at(module).resolve(own, space), Resolved::Item(found, _) if std::ptr::eq(found, item));
        if is_there(&self.home) {
            return Some(own.to_vec());
        }
        let is_public = self.offers(&self.module, &name.to_string());
        self.scope.modules.iter().find_map(|(module, namespace)| {
            let is_offered =
                self.offers(module, &name.to_string()) || namespace.exports_glob && is_public;
            (is_offered && is_there(module)).then(|| self.rooted(module, name))?
        })
    }

    /// `crate::module::name`, if code at home may enter that module.
    pub fn rooted(&self, module: &[String], name: &Ident) -> Option<Vec<Ident>> {
        let is_open = (0..module.len()).all(|at| self.offers(&module[..at], &module[at]));
        let steps = ["crate"].into_iter().chain(module.iter().map(String::as_str));
        is_open.then(|| steps.map(|step| identifier(step, name)).chain([name.clone()]).collect())
    }

    /// Whether `module` declares `name` so that code at home may use it.
    pub fn offers(&self, module: &[String], name: &str) -> bool {
        let declared = self.scope.modules.get(module).and_then(|it| it.names.get(name));
        declared
            .is_some_and(|all| all.iter().all(|it| is_visible(it.visibility, module, &self.home)))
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
            || matches!(self.resolve(glob, Space::Type), Resolved::Item(Item::Enum(_), _))
    }

    /// The path of the enum whose variant `name` has been imported.
    pub fn enum_of(&self, name: &Ident) -> Option<Vec<Ident>> {
        if matches!(self.resolve(std::slice::from_ref(name), Space::Type), Resolved::Item(..)) {
            return None;
        }
        let spaces =
            self.blocks.iter().rev().map(|it| &**it).chain(self.scope.modules.get(&self.module));
        let mut paths = spaces.flat_map(|space| {
            let named =
                space.names.get(&name.to_string()).into_iter().flatten().filter_map(|it| match &it
                    .meaning
                {
                    Meaning::Import(path) if path.last() == Some(name) => {
                        Some(&path[..path.len() - 1])
                    }
                    _ => None,
                });
            named.chain(space.globs.iter().map(Vec::as_slice))
        });
        let has_it = |path: &&[Ident]| {
            !path.is_empty()
                && matches!(self.resolve(path, Space::Type), Resolved::Item(Item::Enum(it), _) if it.variants.iter().any(|it| it.ident == *name))
        };
        paths.find(has_it).map(<[_]>::to_vec)
    }

    fn follow(&self, path: &[Ident], search: &mut Search) -> Resolved<'a> {
        self.find(path, search, true).unwrap_or_else(|| self.outside(path.to_vec(), search))
    }

    /// Goes on in another crate, if the path starts with one that is visible.
    fn outside(&self, mut path: Vec<Ident>, search: &mut Search) -> Resolved<'a> {
        if path.len() > 1 && self.scope.is_crate && path[0] != "self" {
            if let Some(module) = self.other_crate(&path[0]) {
                return self.enter(&module, &path, search);
            }
            path[0] = self.crate_name(&path[0]).unwrap_or(&path[0]).clone();
        }
        search.anchor.clone_from(&self.module);
        Resolved::Outside(path)
    }

    /// The crate that `extern crate` gives this name.
    fn crate_name(&self, name: &Ident) -> Option<&'a Ident> {
        self.scope.crates.get(&(root(&self.module).to_vec(), name.to_string()))
    }

    /// The root module of the crate of this name, if it is visible.
    fn other_crate(&self, name: &Ident) -> Option<Vec<String>> {
        let name = self.crate_name(name).unwrap_or(name);
        let (own, name) = (root(&self.module), self.crate_name(name).unwrap_or(name).to_string());
        if name == "self" || name.starts_with(DEPENDENCY) {
            return Some(if name == "self" { own.to_vec() } else { vec![name] });
        }
        let number = own.first().and_then(|own| own[DEPENDENCY.len()..].parse().ok());
        self.scope.missed.borrow_mut().insert((number, name));
        None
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
        let declared = declared.iter().filter(|declared| {
            sees_private || !matches!(declared.visibility, syn::Visibility::Inherited)
        });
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
            // `extern crate other;` and `pub use other;` make `other` a name of the module.
            let (inside, name) = (self.at(module), &path[1]);
            let declared = inside.namespace().and_then(|it| it.names.get(&name.to_string()));
            let is_crate = |it: &Declaration| matches!(&it.meaning, Meaning::Import(import) if import.len() == 1);
            if declared.is_some_and(|all| all.iter().any(is_crate)) || module == root(module) && inside.crate_name(name).is_some() {
                return inside.outside(path[1..].to_vec(), search);
            }
            let start = self.scope.is_crate.then_some("crate").into_iter();
            let module = start.chain(module.iter().map(String::as_str)).map(|name| identifier(name, &path[0]));
            search.anchor.clear();
            Resolved::Outside(module.chain(path[1..].iter().cloned()).collect())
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
        let modules = || namespace.globs.iter().map(|glob| self.module_at(glob)).collect();
        let modules = namespace.glob_modules.get_or_init(modules);
        namespace.globs.iter().zip(modules).find_map(|(glob, module)| {
            let Some(module) = module else {
                self.other_crate(glob.first()?);
                let is_exported = match glob.last()?.to_string().as_str() {
                    "consts" => Named::ALL.iter().any(|named| named.name() == name),
                    "catalogue" => Kernel::ALL.iter().any(|kernel| kernel.name() == name),
                    _ => super::models::exporter(glob, &name).is_some(),
                };
                return is_exported.then(|| Resolved::Outside([glob, path].concat()));
            };
            let visit = (module.clone(), name.clone());
            if search.entered.contains(&visit) {
                return None;
            }
            search.entered.push(visit);
            self.at(module).find(path, search, self.module.starts_with(module))
        })
    }

    /// The visible module at `path`. No glob is followed on the way.
    fn module_at(&self, path: &[Ident]) -> Option<Vec<String>> {
        self.module_after(path, 0)
    }

    fn module_after(&self, path: &[Ident], imports: usize) -> Option<Vec<String>> {
        let mut module = self.module.clone();
        for ident in path {
            let name = ident.to_string();
            match name.as_str() {
                "self" => {}
                "super" => drop(module.pop()?),
                "crate" if self.scope.is_crate => module.truncate(root(&self.module).len()),
                _ => {
                    let declared = self.scope.modules.get(&module)?.names.get(&name);
                    let each = |it: &Declaration| match &it.meaning {
                        Meaning::Import(import)
                            if import[0] != *ident && imports < MAX_IMPORTS / 4 =>
                        {
                            self.at(&module).module_after(import, imports + 1)
                        }
                        _ => None,
                    };
                    let child = Some([&module[..], std::slice::from_ref(&name)].concat())
                        .filter(|it| self.scope.modules.contains_key(it));
                    module = child
                        .or_else(|| declared?.iter().find_map(each))
                        .or_else(|| self.at(&module).other_crate(ident))?;
                }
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
