//! The short cuts that a program allows, such as the quick modes that `accurate` and `sign` try
//! before the one that always follows real arithmetic.

use stable_analysis::ir::program::{Expr, ExprKind, Function, Program, Stmt, Type};
use stable_analysis::{Binary, Format, Unary};

/// The most operations whose bound is inlined wherever it is called.
const MOST_INLINED: usize = 32;

/// The modes in order. `is_decision` says that the answer has no digits.
pub fn quick_modes(program: &Program, is_decision: bool) -> Vec<&'static str> {
    let has = |test: &dyn Fn(&Function, &Expr) -> bool| {
        let mut functions = program.functions.iter();
        functions.any(|function| function.body.any(&mut |expr| test(function, expr)))
    };
    let is_doubtful = |function: &Function, expr: &Expr| {
        let is_entry = std::ptr::eq(function, program.entry());
        decided(expr).into_iter().any(|operand| !(is_entry && is_given(function, operand)))
    };
    // In doubt a quick mode takes the floats' branch, and must then still come to an end.
    if has(&is_doubtful) && has(&|function, expr| function.is_recursive || may_not_return(expr)) {
        return Vec::new();
    }
    match is_decision {
        false => vec!["doubled"],
        true if has(&|_, expr| is_beyond_filter(expr)) => vec!["bounded", "doubled"],
        true => vec!["filtered", "doubled"],
    }
}

/// The floats from which `expr` decides something discrete.
fn decided(expr: &Expr) -> Vec<&Expr> {
    let operands: Vec<&Expr> = match &expr.kind {
        ExprKind::Compare(_, left, right) => vec![left, right],
        ExprKind::Test(_, operand) | ExprKind::Cast(operand) => vec![operand],
        ExprKind::Clamp(parts) => vec![&parts[1], &parts[2]],
        _ => Vec::new(),
    };
    operands.into_iter().filter(|operand| matches!(operand.ty, Type::Float(_))).collect()
}

/// Whether a float of the entry is exact whatever the arguments.
fn is_given(entry: &Function, expr: &Expr) -> bool {
    match (&expr.kind, &expr.ty) {
        (ExprKind::Float(literal), Type::Float(float)) => {
            literal.constant(float.format(Format::F32)).is_exact()
        }
        (ExprKind::Symbol(_), _) => true,
        (ExprKind::Unary(Unary::Neg | Unary::Abs, operand), _) => is_given(entry, operand),
        _ => entry.parameters.iter().any(|parameter| {
            expr.root() == Some(parameter.local) && !entry.locals[parameter.local.0].mutable
        }),
    }
}

/// Whether `expr` itself might panic or loop.
fn may_not_return(expr: &Expr) -> bool {
    use ExprKind::*;
    let is_straight = |it: &Stmt| matches!(it, Stmt::Let(..) | Stmt::Assign(..) | Stmt::Expr(_));
    match &expr.kind {
        Block(_, statements, _) => !statements.iter().all(is_straight),
        Index(base, index) => !matches!((&base.ty, &index.kind), (Type::Array(..), Int(_))),
        Unseen(..)
        | Sorted { .. }
        | Panic
        | Payload(..)
        | Clamp(_)
        | Integer(..)
        | Slice(_)
        | Build { .. }
        | Catalogue(..) => true,
        _ => false,
    }
}

/// Whether the filter has no rule for `expr`.
fn is_beyond_filter(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Unary(Unary::Convert, operand) => !operand.is_place(),
        ExprKind::Unary(op, _) => !matches!(op, Unary::Neg | Unary::Abs),
        ExprKind::Binary(op, ..) => !matches!(op, Binary::Add | Binary::Sub | Binary::Mul),
        ExprKind::MulAdd(_) | ExprKind::Clamp(_) | ExprKind::Catalogue(..) => true,
        _ => false,
    }
}

/// Whether it is a short run of arithmetic, so that a loop around its bound can be vectorised.
pub fn is_vectorisable(program: &Program) -> bool {
    let mut operations = 0;
    let mut hinders = |expr: &Expr| {
        operations += usize::from(matches!(expr.kind, ExprKind::Binary(..)));
        let is_quotient = matches!(expr.kind, ExprKind::Binary(Binary::Div, ..));
        is_beyond_filter(expr) && !is_quotient || may_not_return(expr) || operations > MOST_INLINED
    };
    !program
        .functions
        .iter()
        .any(|function| function.is_recursive || function.body.any(&mut hinders))
}
