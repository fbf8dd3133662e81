//! Reads a function of sequences as a formula in folds over them, for every length at once.

use super::terms::Terms;
use crate::ir::graph::{Builder, NodeId, Op};
use crate::ir::program::{
    Condition, ConditionKind, Expr, ExprKind, Function, IntOp, Kernel, Literal, LocalId, Program,
    Size, Stmt, SymbolId, Type, Variant,
};
use crate::math::constant::Real;
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};
use std::ops::Bound;
use std::sync::Arc;

/// How a fold combines its terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// By `+`, `*`, `max`, `min` or `hypot`, from the value that changes nothing.
    By(Binary),
    Mean,
}

/// An unknown that stands for `body` folded over all the elements.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fold {
    pub node: NodeId,
    pub kind: Kind,
    pub body: NodeId,
}

/// The unknowns of a function whose sequences all have one length.
pub(super) struct Folds {
    /// Each float parameter and its name.
    pub scalars: Vec<(NodeId, Arc<str>)>,
    /// Each sequence's element at the current index, and the sequence's name.
    pub elements: Vec<(NodeId, Arc<str>)>,
    pub length: NodeId,
    /// Each after those that it depends on.
    pub folds: Vec<Fold>,
}

impl Folds {
    /// The unknown for `body` folded by `kind`.
    pub fn fold(&mut self, terms: &mut Terms, kind: Kind, body: NodeId) -> NodeId {
        if let Some(fold) = self.folds.iter().find(|fold| fold.kind == kind && fold.body == body) {
            return fold.node;
        }
        let is_positive = kind == Kind::By(Binary::Add) && terms.range(body).lo >= 0.0;
        let node = terms.unknown(if is_positive { Interval::NON_NEGATIVE } else { Interval::ALL });
        self.folds.push(Fold { node, kind, body });
        node
    }

    /// What `node` folds by `op`, if it is such a fold.
    pub fn body(&self, node: NodeId, op: Binary) -> Option<NodeId> {
        let fold = self.folds.iter().find(|fold| fold.node == node && fold.kind == Kind::By(op));
        fold.map(|fold| fold.body)
    }
}

/// What an expression is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Float(NodeId),
    /// A sequence, by its element at the current index.
    Sequence(NodeId),
    Length,
    Index,
    Other,
}

/// The unknowns of `program` and the parts of its result, if it is straight-line code around plain folds and maps.
pub(super) fn read(program: &Program, format: Format) -> Option<(Terms, Folds, Vec<Value>)> {
    let entry = program.entry();
    let mut terms = Terms::new(&Builder::new(format).graph, format, &entry.body.site);
    let mut types = entry.parameters.iter().map(|parameter| &entry.locals[parameter.local.0].ty);
    let first = types.find(|ty| matches!(ty.element(), Some(Type::Float(_))))?;
    let size = if let Type::Array(_, Size::Symbol(symbol)) = first { Some(*symbol) } else { None };
    let length = match first {
        Type::Array(_, Size::Known(length)) => terms.integer(*length as i128),
        _ => terms.unknown(Interval::NON_NEGATIVE),
    };
    let mut folds = Folds { scalars: Vec::new(), elements: Vec::new(), length, folds: Vec::new() };
    let (mut locals, mut sequences) = (vec![Value::Other; entry.locals.len()], Vec::new());
    for parameter in &entry.parameters {
        let (local, node) =
            (&entry.locals[parameter.local.0], terms.unknown(stated(entry, parameter.local)));
        locals[parameter.local.0] = match (&local.ty, local.ty.element()) {
            (Type::Float(_), _) => {
                folds.scalars.push((node, local.name.clone()?));
                Value::Float(node)
            }
            (_, Some(Type::Float(_))) => {
                folds.elements.push((node, local.name.clone()?));
                sequences.push(parameter.local);
                Value::Sequence(node)
            }
            _ => Value::Other,
        };
    }
    if !have_one_length(entry, &sequences) {
        return None;
    }
    let mut reader = Reader { terms, folds, locals, size, is_in_loop: false };
    let result = reader.results(&entry.body)?;
    Some((reader.terms, reader.folds, result))
}

/// The floats of `parameter`, as far as the domain says that none is negative.
fn stated(entry: &Function, parameter: LocalId) -> Interval {
    let says_so = |condition: &Condition| match &condition.kind {
        ConditionKind::Within {
            value, low: Bound::Included(low) | Bound::Excluded(low), ..
        } => {
            matches!(value.kind, ExprKind::Local(local) if local == parameter)
                && matches!(&low.kind, ExprKind::Float(low) if low.constant(Format::F64).rounded >= 0.0)
        }
        _ => false,
    };
    if entry.domain.iter().any(says_so) { Interval::NON_NEGATIVE } else { Interval::ALL }
}

/// Whether there are sequences, and their types or the domain give them all one length.
fn have_one_length(entry: &Function, sequences: &[LocalId]) -> bool {
    let measured = |expr: &Expr| match &expr.kind {
        ExprKind::Len(sequence) if matches!(sequence.kind, ExprKind::Local(_)) => sequence.root(),
        _ => None,
    };
    let are_alike = |a: LocalId, b: LocalId| {
        let is_stated = entry.domain.iter().any(|condition| match &condition.kind {
            ConditionKind::Holds(Expr {
                kind: ExprKind::Compare(Comparison::Eq, x, y), ..
            }) => [(Some(a), Some(b)), (Some(b), Some(a))].contains(&(measured(x), measured(y))),
            _ => false,
        });
        let ty = &entry.locals[a.0].ty;
        is_stated || (matches!(ty, Type::Array(..)) && *ty == entry.locals[b.0].ty)
    };
    let is_tied =
        |at: usize| sequences[..at].iter().any(|&earlier| are_alike(earlier, sequences[at]));
    !sequences.is_empty() && (1..sequences.len()).all(is_tied)
}

struct Reader {
    terms: Terms,
    folds: Folds,
    locals: Vec<Value>,
    /// The const parameter that is the arrays' length.
    size: Option<SymbolId>,
    is_in_loop: bool,
}

impl Reader {
    /// The value of `expr`, or those of a tuple, which may be inside a `Some` or an `Ok`.
    fn results(&mut self, expr: &Expr) -> Option<Vec<Value>> {
        match &expr.kind {
            ExprKind::Block(None, statements, value) => {
                statements.iter().try_for_each(|statement| self.statement(statement))?;
                self.results(value)
            }
            ExprKind::Wrap(Variant::Some | Variant::Ok, Some(payload)) => self.results(payload),
            ExprKind::Aggregate(parts) if matches!(expr.ty, Type::Tuple(_)) => {
                parts.iter().map(|part| self.float(part).map(Value::Float)).collect()
            }
            _ => Some(vec![self.value(expr)?]),
        }
    }

    fn value(&mut self, expr: &Expr) -> Option<Value> {
        let op = match &expr.kind {
            ExprKind::Local(local) => return Some(self.locals[local.0]),
            ExprKind::Float(Literal::Real(real) | Literal::Twice(real)) => {
                return Some(Value::Float(self.terms.real(real.clone())));
            }
            ExprKind::Float(Literal::PerFormat { single, double }) if single == double => {
                return Some(Value::Float(self.terms.real(Real::Float(*double))));
            }
            ExprKind::Unary(Unary::Convert, _) => return None,
            ExprKind::Unary(op, a) => Op::Unary(*op, self.float(a)?),
            ExprKind::Binary(op, a, b) => Op::Binary(*op, self.float(a)?, self.float(b)?),
            ExprKind::MulAdd(parts) => {
                Op::MulAdd(self.float(&parts[0])?, self.float(&parts[1])?, self.float(&parts[2])?)
            }
            ExprKind::Cast(count) if matches!(expr.ty, Type::Float(_)) => {
                return self.count(count).map(Value::Float);
            }
            ExprKind::Int(count) => {
                let is_length = self.terms.integer(*count) == self.folds.length;
                return Some(if is_length { Value::Length } else { Value::Other });
            }
            ExprKind::Symbol(symbol) if Some(*symbol) == self.size => return Some(Value::Length),
            ExprKind::Len(sequence) => return self.element(sequence).map(|_| Value::Length),
            ExprKind::Integer(IntOp::Min, a, b) => {
                return (self.value(a)? == Value::Length && self.value(b)? == Value::Length)
                    .then_some(Value::Length);
            }
            ExprKind::Index(sequence, index) if self.value(index)? == Value::Index => {
                return self.element(sequence).map(Value::Float);
            }
            ExprKind::Build { index, len, element } => {
                return self.each(*index, len, |this| this.float(element)).map(Value::Sequence);
            }
            ExprKind::Catalogue(kernel, arguments) => {
                return self.kernel(*kernel, arguments).map(Value::Float);
            }
            ExprKind::Block(None, statements, value) => {
                statements.iter().try_for_each(|statement| self.statement(statement))?;
                return self.value(value);
            }
            ExprKind::Aggregate(parts) if parts.is_empty() => return Some(Value::Other),
            _ => return None,
        };
        Some(Value::Float(self.terms.simplified(op)))
    }

    /// A float, or the exponent of a `powi`.
    fn float(&mut self, expr: &Expr) -> Option<NodeId> {
        if let ExprKind::Int(value) = expr.kind {
            return Some(self.terms.integer(value));
        }
        if let Value::Float(node) = self.value(expr)? { Some(node) } else { None }
    }

    fn element(&mut self, expr: &Expr) -> Option<NodeId> {
        if let Value::Sequence(node) = self.value(expr)? { Some(node) } else { None }
    }

    /// An integer that is worked out from the length, as a float.
    fn count(&mut self, expr: &Expr) -> Option<NodeId> {
        let (op, a, b) = match &expr.kind {
            ExprKind::Int(value) => return Some(self.terms.integer(*value)),
            ExprKind::Integer(IntOp::Add, a, b) => (Binary::Add, a, b),
            ExprKind::Integer(IntOp::Sub, a, b) => (Binary::Sub, a, b),
            ExprKind::Integer(IntOp::Mul, a, b) => (Binary::Mul, a, b),
            _ => return (self.value(expr)? == Value::Length).then_some(self.folds.length),
        };
        let (a, b) = (self.count(a)?, self.count(b)?);
        Some(self.terms.binary(op, a, b))
    }

    fn kernel(&mut self, kernel: Kernel, arguments: &[Expr]) -> Option<NodeId> {
        let (first, last) = (self.element(arguments.first()?)?, self.element(arguments.last()?)?);
        let (op, body) = match kernel {
            Kernel::Sum => (Binary::Add, first),
            Kernel::Product => (Binary::Mul, first),
            Kernel::Dot | Kernel::Norm => {
                (Binary::Add, self.terms.binary(Binary::Mul, first, last))
            }
            _ => return None,
        };
        let fold = self.folds.fold(&mut self.terms, Kind::By(op), body);
        Some(if kernel == Kernel::Norm { self.terms.unary(Unary::Sqrt, fold) } else { fold })
    }

    /// What `read` gives with `index` running up to `end`, which must be the length.
    fn each<T>(
        &mut self,
        index: LocalId,
        end: &Expr,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.is_in_loop || self.value(end)? != Value::Length {
            return None;
        }
        (self.is_in_loop, self.locals[index.0]) = (true, Value::Index);
        let result = read(self);
        self.is_in_loop = false;
        result
    }

    fn statement(&mut self, statement: &Stmt) -> Option<()> {
        match statement {
            Stmt::Let(local, Some(value)) => self.locals[local.0] = self.value(value)?,
            Stmt::Assign(Expr { kind: ExprKind::Local(local), .. }, value) if !self.is_in_loop => {
                self.locals[local.0] = self.value(value)?;
            }
            // The new body keeps these as they are written.
            Stmt::Assert { .. } if !self.is_in_loop => {}
            Stmt::Expr(Expr { kind: ExprKind::If(parts), .. })
                if !self.is_in_loop && only_leaves(parts) => {}
            Stmt::Expr(expr) => drop(self.value(expr)?),
            Stmt::For { index, start: Expr { kind: ExprKind::Int(0), .. }, end, body } => {
                self.each(*index, end, |this| this.round(body))?;
            }
            _ => return None,
        }
        Some(())
    }

    /// The body of a loop in which each variable that is assigned takes in one term, and is not read.
    fn round(&mut self, body: &[Stmt]) -> Option<()> {
        let mut starts = Vec::new();
        for (local, ..) in body.iter().filter_map(accumulation) {
            let Value::Float(start) = std::mem::replace(&mut self.locals[local.0], Value::Other)
            else {
                return None;
            };
            starts.push(start);
        }
        let mut totals = Vec::new();
        for statement in body {
            let Some((local, op, term)) = accumulation(statement) else {
                self.statement(statement)?;
                continue;
            };
            let (start, term) = (starts[totals.len()], self.float(term)?);
            let fold = self.folds.fold(&mut self.terms, Kind::By(op), term);
            let is_neutral = matches!(op, Binary::Max | Binary::Min)
                && !self.terms.range(start).is_bounded()
                && !self.terms.varies(start);
            totals
                .push((local, if is_neutral { fold } else { self.terms.binary(op, start, fold) }));
        }
        totals.into_iter().for_each(|(local, total)| self.locals[local.0] = Value::Float(total));
        Some(())
    }
}

/// Whether an `if` does nothing but leave the function.
fn only_leaves([_, first, second]: &[Expr; 3]) -> bool {
    let leaves = |expr: &Expr| matches!(expr.kind, ExprKind::Return(_) | ExprKind::Panic);
    let first_leaves = match &first.kind {
        ExprKind::Block(None, statements, value) => match &statements[..] {
            [] => leaves(value),
            [Stmt::Expr(first), ..] => leaves(first),
            _ => false,
        },
        _ => leaves(first),
    };
    first_leaves && matches!(&second.kind, ExprKind::Aggregate(parts) if parts.is_empty())
}

/// The parts of `total = total op term`.
fn accumulation(statement: &Stmt) -> Option<(LocalId, Binary, &Expr)> {
    use Binary::{Add, Max, Min, Mul};
    let Stmt::Assign(Expr { kind: ExprKind::Local(total), .. }, value) = statement else {
        return None;
    };
    let ExprKind::Binary(op @ (Add | Mul | Max | Min), old, term) = &value.kind else {
        return None;
    };
    matches!(old.kind, ExprKind::Local(local) if local == *total).then_some((*total, *op, term))
}
