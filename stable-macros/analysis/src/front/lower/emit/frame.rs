//! The state of the function being walked: its variables, and the block being built.

use super::build;
use super::value::Value;
use crate::front::lower::body::control::Exit;
use crate::front::lower::types::infer::Hole;
use crate::front::lower::{Lowerer, NodeKey, Result};
use crate::front::names::resolve::Context;
use crate::ir::program::{Expr, ExprKind, Local, LocalId, Stmt, Type};
use crate::ir::site::Site;
use proc_macro2::Ident;
use std::{
    cell::Cell,
    collections::{HashMap, HashSet},
    mem,
    rc::Rc,
};

pub struct Frame<'a> {
    pub context: Rc<Context<'a>>,
    pub locals: Vec<Local>,
    /// How many of the first variables are parameters.
    pub parameters: usize,
    /// The variables that hold a shared reference and can be pointed elsewhere.
    pub repointable: Vec<LocalId>,
    /// The copies of what a struct's `Index` points to; a write would miss the struct.
    pub read_only: Vec<LocalId>,
    /// The index expressions that are written to.
    pub written_indices: HashSet<NodeKey<'a>>,
    /// Its body and generic arguments.
    pub instance: Option<(NodeKey<'a>, Vec<Type>)>,
    pub is_recursive: bool,
    /// In the entry, its `&mut` parameters.
    pub outputs: Option<Vec<Expr>>,
    /// The parameters that are called for unseen values, each with whether it has a state.
    pub sources: Vec<(LocalId, bool)>,

    /// The `usize` variables that may hold `usize::MAX`.
    pub unlimited: HashSet<LocalId>,
    /// The parameters whose type is bounded by `Into<T>`, each with its `T`.
    pub converted: Vec<(LocalId, Type)>,
    pub names: Names<'a>,
    /// The block being built.
    pub statements: Vec<Stmt>,
    /// The blocks that can be left, outermost first.
    pub exits: Vec<Exit>,
    pub labels: usize,
    pub result: Type,
    /// The variable of each write so far.
    pub writes: Vec<LocalId>,
    /// The open types. Only these outlive the rehearsal.
    pub open_types: HashMap<Hole<'a>, Type>,
    pub is_in_domain: bool,
    /// Whether patterns name parts of places without copying them.
    pub is_aliasing: bool,
}

impl<'a> Frame<'a> {
    pub fn new(context: Rc<Context<'a>>) -> Self {
        Self {
            context,
            locals: Vec::new(),
            parameters: 0,
            repointable: Vec::new(),
            read_only: Vec::new(),
            written_indices: HashSet::new(),
            instance: None,
            is_recursive: false,
            outputs: None,
            sources: Vec::new(),
            unlimited: HashSet::new(),
            converted: Vec::new(),
            names: Names::default(),
            statements: Vec::new(),
            exits: Vec::new(),
            labels: 0,
            result: Type::Never,
            writes: Vec::new(),
            open_types: HashMap::new(),
            is_in_domain: false,
            is_aliasing: false,
        }
    }
}

/// The user's variables. Bindings are never removed, so that a closure can return to its own.
#[derive(Default)]
pub struct Names<'a> {
    bindings: Vec<Binding<'a>>,
    numbers: HashMap<String, usize>,
    /// The latest binding in scope.
    pub latest: Option<usize>,
    /// Whether a name has been found past a later one of its spelling.
    pub needs_hygiene: Cell<bool>,
}

struct Binding<'a> {
    name: String,
    /// The same for the same spelling.
    number: usize,
    hygiene: String,
    /// `None` where an item hides the variables of this name.
    value: Option<Value<'a>>,
    previous: Option<usize>,
}

/// What tells apart two variables of one spelling in a `macro_rules!` expansion. The compiler shows
/// it only as the `#n` at the start of a span's debug text.
fn hygiene(name: &Ident) -> String {
    let mut text = format!("{:?}", name.span());
    text.truncate(if text.starts_with('#') { text.find(' ').unwrap_or(0) } else { 0 });
    text
}

impl<'a> Names<'a> {
    pub fn bind(&mut self, name: &Ident, value: Value<'a>) {
        self.push(name.to_string(), hygiene(name), Some(value));
    }

    pub fn hide(&mut self, name: &str) {
        if self.numbers.contains_key(name) {
            self.push(name.to_owned(), String::new(), None);
        }
    }

    fn push(&mut self, name: String, hygiene: String, value: Option<Value<'a>>) {
        let unused = self.numbers.len();
        let number = *self.numbers.entry(name.clone()).or_insert(unused);
        let previous = self.latest.replace(self.bindings.len());
        self.bindings.push(Binding { name, number, hygiene, value, previous });
    }

    pub fn get(&self, name: &Ident) -> Option<&Value<'a>> {
        let (number, hygiene) = (*self.numbers.get(&name.to_string())?, hygiene(name));
        let (bindings, mut at, mut same_spelling) = (&self.bindings[..], self.latest, None);
        while let Some(index) = at {
            let binding = &bindings[index];
            if binding.number == number {
                let Some(value) = &binding.value else { break };
                if binding.hygiene == hygiene {
                    self.needs_hygiene.set(self.needs_hygiene.get() || same_spelling.is_some());
                    return Some(value);
                }
                same_spelling = same_spelling.or(Some(value));
            }
            at = binding.previous;
        }
        same_spelling
    }

    /// The names in scope, earliest first.
    pub fn visible(&self) -> Vec<String> {
        let chain = std::iter::successors(self.latest, |at| self.bindings[*at].previous);
        let mut names: Vec<_> = chain.map(|at| self.bindings[at].name.clone()).collect();
        names.reverse();
        names
    }
}

impl<'a> Lowerer<'a> {
    pub fn emit(&mut self, statement: Stmt) {
        self.frame.statements.push(statement);
    }

    /// A new variable, which the caller declares.
    pub fn variable(
        &mut self,
        name: Option<&Ident>,
        ty: &Type,
        mutable: bool,
        site: &Site,
    ) -> (LocalId, Expr) {
        let (id, ty) = (LocalId(self.frame.locals.len()), self.types.resolved(ty));
        let name = name.map(|name| name.to_string().into());
        self.frame.locals.push(Local { name, ty: ty.clone(), mutable });
        (id, Expr { kind: ExprKind::Local(id), ty, site: site.clone() })
    }

    /// Evaluates `value` into a new variable.
    pub fn declare(&mut self, name: Option<&Ident>, value: Expr, mutable: bool) -> Expr {
        let (id, variable) = self.variable(name, &value.ty, mutable, &value.site);
        self.note_size(&variable, &value);
        self.emit(Stmt::Let(id, Some(value)));
        variable
    }

    /// Runs `walk`; the names that it declares end with it.
    pub fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (latest, context) = (self.frame.names.latest, self.frame.context.clone());
        let result = walk(self);
        (self.frame.names.latest, self.frame.context) = (latest, context);
        result
    }

    /// Runs `walk` in a block of its own, and hands back the statements.
    pub fn apart<T>(
        &mut self,
        walk: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Vec<Stmt>, T)> {
        let outer = mem::take(&mut self.frame.statements);
        let result = self.scoped(walk);
        Ok((mem::replace(&mut self.frame.statements, outer), result?))
    }

    /// As [`Self::apart`], as one expression, which may have side effects.
    pub fn enclosed(&mut self, walk: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let (statements, value) = self.apart(walk)?;
        Ok(self.close_block(statements, value))
    }

    /// Statements and a value as one expression, without a needless last temporary.
    pub fn close_block(&mut self, mut statements: Vec<Stmt>, mut value: Expr) -> Expr {
        let is_last_value = |last: &mut Stmt| match (last, &value.kind) {
            (Stmt::Let(id, Some(_)), ExprKind::Local(read)) => {
                id == read && self.frame.locals[id.0].name.is_none()
            }
            (Stmt::Expr(last), ExprKind::Panic) => last.ty == Type::Never,
            _ => false,
        };
        if let Some(Stmt::Let(_, Some(last)) | Stmt::Expr(last)) = statements.pop_if(is_last_value)
        {
            value = last;
        }
        if statements.is_empty() {
            return value;
        }
        let (ty, site) = (value.ty.clone(), value.site.clone());
        Expr { kind: ExprKind::Block(None, statements, value.into()), ty, site }
    }

    /// Evaluates an expression with side effects now, and stands in for its value.
    pub fn perform(&mut self, expr: Expr) -> Expr {
        let stand_in = match &expr.ty {
            Type::Never => build::unreachable(&expr.site),
            Type::Tuple(parts) if parts.is_empty() => build::unit(&expr.site),
            _ => return self.declare(None, expr, false),
        };
        self.emit(Stmt::Expr(expr));
        stand_in
    }

    /// Runs `walk` as if the statements from `mark` on had not been emitted yet.
    pub fn before<T>(&mut self, mark: usize, walk: impl FnOnce(&mut Self) -> T) -> T {
        let later = self.frame.statements.split_off(mark);
        let result = walk(self);
        self.frame.statements.extend(later);
        result
    }

    /// Notes that `place` is written to.
    pub fn write(&mut self, place: &Expr) -> Result<()> {
        let Some(root) = place.root() else {
            refuse!(place.site.span, "this cannot be changed in place; put it in a variable first");
        };
        if self.frame.read_only.contains(&root) {
            refuse!(
                place.site.span,
                "the analysis follows `IndexMut` only in an assignment or after `&mut`; write `(&mut a[i])`"
            );
        }
        self.frame.locals[root.0].mutable = true;
        self.frame.writes.push(root);
        Ok(())
    }

    /// Runs `walk`, and tells whether it writes to a variable that was there before.
    pub fn watch<T>(&mut self, walk: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, bool)> {
        let (locals, writes) = (self.frame.locals.len(), self.frame.writes.len());
        let result = walk(self)?;
        Ok((result, self.frame.writes[writes..].iter().any(|written| written.0 < locals)))
    }
}
