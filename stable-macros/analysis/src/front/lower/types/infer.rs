//! Type inference: open types and unification.

use super::{generics::Unbounded, record::Records};
use crate::front::lower::library::convert::Pending;
use crate::front::lower::models::DYNAMIC;
use crate::front::lower::{Blame, Lowerer, NodeKey, Result};
use crate::front::names::resolve::Resolved;
use crate::ir::program::{FloatType, Size, SymbolId, Type};
use crate::ir::site::Site;
use crate::math::format::Format;
use proc_macro2::TokenStream;
use std::{collections::HashMap, sync::Arc};

/// `f64`.
pub const DOUBLE: Type = Type::Float(FloatType::Known(Format::F64));
/// `f32`.
pub const SINGLE: Type = Type::Float(FloatType::Known(Format::F32));

/// Symbols and records from this number up are not in the program: they stand for open types.
pub const OPEN: usize = usize::MAX / 2;

/// What an open type may turn out to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Any,
    Number,
    Float,
    Int,
}

/// Why a type is open. Where two meet, the later variant decides the default.
#[derive(Clone)]
pub enum Origin {
    /// Rust infers it too.
    Local,
    /// It is that of an outside `const`.
    Symbol,
    /// It is that of a field or an element of something that is not visible.
    Field(Site),
    /// It has a name, whose definition is not visible.
    Named(TokenStream, Site),
}

impl Origin {
    fn rank(&self) -> u8 {
        match self {
            Self::Local => 0,
            Self::Symbol => 1,
            Self::Field(_) => 2,
            Self::Named(..) => 3,
        }
    }
}

/// An open type, [`Type::Unknown`].
#[derive(Clone)]
pub struct Variable {
    pub value: Option<Type>,
    pub kind: Kind,
    pub origin: Origin,
    /// What it is if nothing else decides.
    pub fallback: Option<Type>,
    /// The types that it is cast to, which hint that it is none of them.
    pub casts: Vec<Type>,
    /// Whether it is that of constants which are only cast to floats, and so is taken for `f64`.
    pub is_widened: bool,
}

/// All that is known of types.
#[derive(Default)]
pub struct Types<'a> {
    /// The open types.
    pub variables: Vec<Variable>,
    /// Earlier states, to undo a trial.
    trail: Vec<(usize, Variable)>,
    /// How many variables have had their defaults.
    pub settled: usize,
    /// The variables named in code that is not lowered, where Rust may learn their types.
    pub unread: Vec<(proc_macro2::Ident, Type)>,
    pub records: Records<'a>,
    /// The types given to outside names, by path.
    pub outside: HashMap<String, Type>,
    /// What written types name, by last segment, scope and length of path.
    pub paths: HashMap<(NodeKey<'a>, NodeKey<'a>, usize), Resolved<'a>>,
    /// The `into` calls of this rehearsal whose target was not known yet.
    pub conversions: Vec<Pending<'a>>,
    /// The name of the struct that `Self` is, where only a mismatch of the two has shown it.
    pub own_name: Option<Arc<str>>,
    pub unbounded: Unbounded,
    /// The opaque types that are known by their bounds.
    pub bounds: HashMap<Arc<str>, std::rc::Rc<super::bounds::Bounds<'a>>>,
}

impl Types<'_> {
    pub fn open(&mut self, kind: Kind, origin: Origin) -> Type {
        let (value, fallback, casts) = (None, None, Vec::new());
        self.variables.push(Variable { value, kind, origin, fallback, casts, is_widened: false });
        Type::Unknown(self.variables.len() - 1)
    }

    /// An open type that Rust infers too.
    pub fn local(&mut self, kind: Kind) -> Type {
        self.open(kind, Origin::Local)
    }

    /// `ty`, with its outermost level as far as it is known.
    pub fn shallow<'t>(&'t self, mut ty: &'t Type) -> Type {
        while let Type::Unknown(id) = ty
            && let Some(value) = &self.variables[*id].value
        {
            ty = value;
        }
        ty.clone()
    }

    /// Whether `ty` has settled as [`Variable::is_widened`] tells.
    pub fn is_widened(&self, ty: &Type) -> bool {
        let variable =
            |ty: &Type| if let Type::Unknown(id) = ty { self.variables.get(*id) } else { None };
        std::iter::successors(variable(ty), |it| variable(it.value.as_ref()?))
            .any(|it| it.is_widened)
    }

    /// The variable that `ty` is, if it is still open.
    pub fn variable(&mut self, ty: &Type) -> Option<&mut Variable> {
        match self.shallow(ty) {
            Type::Unknown(id) => Some(&mut self.variables[id]),
            _ => None,
        }
    }

    fn change(&mut self, id: usize) -> &mut Variable {
        self.trail.push((id, self.variables[id].clone()));
        &mut self.variables[id]
    }

    /// Narrows `ty` to `kind`, if it can be.
    pub fn narrow(&mut self, ty: &Type, kind: Kind) -> bool {
        match (self.shallow(ty), kind) {
            (_, Kind::Any)
            | (Type::Never, _)
            | (Type::Float(_), Kind::Number | Kind::Float)
            | (Type::Int(_), Kind::Number | Kind::Int) => true,
            (Type::Unknown(id), _) => match (self.variables[id].kind, kind) {
                (Kind::Float, Kind::Int) | (Kind::Int, Kind::Float) => false,
                (Kind::Float | Kind::Int, _) => true,
                _ => {
                    self.change(id).kind = kind;
                    true
                }
            },
            _ => false,
        }
    }

    /// `ty` with all that is known filled in.
    pub fn resolved(&mut self, ty: &Type) -> Type {
        let ty = self.shallow(ty);
        let mut inner = |ty: &Type| Arc::new(self.resolved(ty));
        match &ty {
            Type::Slice(element) => Type::Slice(inner(element)),
            Type::Vec(element) => Type::Vec(inner(element)),
            Type::Option(value) => Type::Option(inner(value)),
            Type::Result(value, error) => Type::Result(inner(value), inner(error)),
            Type::Array(element, size) => match (inner(element), self.resolved_size(*size)) {
                (element, DYNAMIC) if *element != Type::Never => Type::Vec(element),
                (element, size) => Type::Array(element, size),
            },
            Type::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|part| self.resolved(part)).collect())
            }
            Type::Record(id) => self.resolved_record(*id),
            _ => ty,
        }
    }

    pub fn resolved_size(&self, size: Size) -> Size {
        open_size(size).and_then(|open| held(&self.shallow(&open))).unwrap_or(size)
    }

    /// Whether `test` holds for `ty` or for a type or open size that it is written with.
    pub fn mentions(&self, ty: &Type, test: &mut dyn FnMut(&Type) -> bool) -> bool {
        let ty = self.shallow(ty);
        test(&ty)
            || match &ty {
                Type::Slice(inner) | Type::Vec(inner) | Type::Option(inner) => {
                    self.mentions(inner, test)
                }
                Type::Array(element, size) => {
                    self.mentions(element, test)
                        || open_size(*size).is_some_and(|size| self.mentions(&size, test))
                }
                Type::Result(value, error) => {
                    self.mentions(value, test) || self.mentions(error, test)
                }
                Type::Tuple(parts) => parts.iter().any(|part| self.mentions(part, test)),
                Type::Record(id) => {
                    self.records.get(*id).arguments.iter().any(|part| self.mentions(part, test))
                }
                _ => false,
            }
    }

    /// Makes two types equal, if they can be. An array or a `Vec` passes for a slice.
    pub fn unify(&mut self, a: &Type, b: &Type) -> bool {
        use Type::*;
        match (self.shallow(a), self.shallow(b)) {
            (Never, _) | (_, Never) | (Opaque(_), Opaque(_)) => true,
            (Unknown(a), Unknown(b)) => a == b || self.merge(a.min(b), a.max(b)),
            (Unknown(id), other) | (other, Unknown(id)) => {
                let fits = !self.mentions(&other, &mut |part| *part == Unknown(id))
                    && self.narrow(&other, self.variables[id].kind);
                if fits {
                    self.change(id).value = Some(other);
                }
                fits
            }
            (Array(a, m), Array(b, n)) => self.unify(&a, &b) && self.unify_sizes(m, n),
            (Array(a, size), Vec(b)) | (Vec(b), Array(a, size)) => {
                self.resolved_size(size) == DYNAMIC && self.unify(&a, &b)
            }
            (Slice(a), Slice(b) | Vec(b) | Array(b, _))
            | (Vec(a) | Array(a, _), Slice(b))
            | (Vec(a), Vec(b))
            | (Option(a), Option(b)) => self.unify(&a, &b),
            (Result(a, c), Result(b, d)) => self.unify(&a, &b) && self.unify(&c, &d),
            (Tuple(a), Tuple(b)) => self.unify_all(&a, &b),
            (Record(a), Record(b)) => a == b || self.unify_records(a, b),
            (a, b) => a == b,
        }
    }

    pub fn unify_all(&mut self, a: &[Type], b: &[Type]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.unify(a, b))
    }

    fn unify_sizes(&mut self, a: Size, b: Size) -> bool {
        let (a, b) = (self.resolved_size(a), self.resolved_size(b));
        match (open_size(a), open_size(b)) {
            (Some(a), Some(b)) => self.unify(&a, &b),
            (Some(open), None) => self.unify(&open, &holding(b)),
            (None, Some(open)) => self.unify(&open, &holding(a)),
            (None, None) => a == b,
        }
    }

    fn merge(&mut self, older: usize, newer: usize) -> bool {
        let merged = self.variables[newer].clone();
        if !self.narrow(&Type::Unknown(older), merged.kind) {
            return false;
        }
        self.change(newer).value = Some(Type::Unknown(older));
        let kept = self.change(older);
        if merged.origin.rank() > kept.origin.rank() {
            kept.origin = merged.origin;
        }
        kept.fallback = kept.fallback.take().or(merged.fallback);
        kept.casts.extend(merged.casts);
        true
    }
}

/// The type that stands for a size among generic arguments.
pub fn holding(size: Size) -> Type {
    Type::Array(Arc::new(Type::Never), size)
}

/// The size that a type from [`holding`], or an open one, stands for.
pub fn held(ty: &Type) -> Option<Size> {
    match ty {
        Type::Array(_, size) => Some(*size),
        Type::Unknown(id) => Some(Size::Symbol(SymbolId(OPEN + id))),
        _ => None,
    }
}

fn open_size(size: Size) -> Option<Type> {
    match size {
        Size::Symbol(SymbolId(id)) if id >= OPEN => Some(Type::Unknown(id - OPEN)),
        _ => None,
    }
}

/// What a type is open for: a piece of syntax, and a generic parameter or a numbered slot of it.
pub type Hole<'a> = (NodeKey<'a>, Option<NodeKey<'a>>, usize);

impl<'a> Lowerer<'a> {
    /// The open type of a hole; the second walk gets what the rehearsal learnt.
    pub fn open_for(&mut self, hole: Hole<'a>, kind: Kind) -> Type {
        if let Some(ty) = self.frame.open_types.get(&hole) {
            return self.types.resolved(ty);
        }
        let ty = self.types.local(kind);
        self.frame.open_types.insert(hole, ty.clone());
        ty
    }

    /// The open type of a piece of syntax.
    pub fn open_at<T>(&mut self, node: &'a T, kind: Kind) -> Type {
        self.open_for((NodeKey::of(node), None, 0), kind)
    }

    /// One of the open types of an expression.
    pub fn open(&mut self, site: &Site, slot: usize, kind: Kind) -> Type {
        self.open_for((NodeKey::Site(site.span), None, slot), kind)
    }

    /// Runs `attempt` and undoes what it inferred.
    pub fn trial<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.types.trail.len();
        let outcome = attempt(self);
        for (id, earlier) in self.types.trail.split_off(mark).into_iter().rev() {
            self.types.variables[id] = earlier;
        }
        outcome
    }

    /// Unifies, or fails at `span`.
    pub fn expect(&mut self, found: &Type, wanted: &Type, span: impl Blame) -> Result<()> {
        if !self.types.unify(found, wanted) {
            self.types.note_own_name(found, wanted);
            let is_invisible = |ty: &&Type| matches!(self.types.shallow(ty), Type::Record(id) if !self.types.records.is_defined(id));
            let hint = match [found, wanted].into_iter().find(is_invisible) {
                Some(ty) => format!(
                    "; the definition of {} is not visible, so if it is an alias, write it out",
                    self.describe(ty)
                ),
                None if matches!(
                    (self.types.shallow(found), self.types.shallow(wanted)),
                    (Type::Vec(_), Type::Option(_) | Type::Result(..))
                ) =>
                {
                    "; the analysis follows `collect` only into a `Vec`, so use a `for` loop"
                        .to_owned()
                }
                None => String::new(),
            };
            let (found, wanted) = (self.describe(found), self.describe(wanted));
            refuse!(span, "mismatched types: expected {wanted}, found {found}{hint}");
        }
        Ok(())
    }

    /// Narrows, or fails at `span`.
    pub fn expect_kind(&mut self, found: &Type, kind: Kind, span: impl Blame) -> Result<()> {
        let wanted = self.types.local(kind);
        self.expect(found, &wanted, span)
    }
}
