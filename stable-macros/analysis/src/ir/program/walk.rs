//! Visiting the parts of expressions and statements.

use super::{Expr, ExprKind, Stmt};

impl Expr {
    /// Calls `visit` on each expression directly inside this one or its statements, in order.
    pub fn each_child<'e>(&'e self, visit: &mut dyn FnMut(&'e Self)) {
        use ExprKind::*;
        match &self.kind {
            Float(_) | Int(_) | Bool(_) | Symbol(_) | Local(_) | Wrap(_, None) | Opaque | Panic => {
            }
            Unary(_, only)
            | Test(_, only)
            | Cast(only)
            | Not(only)
            | Field(only, _)
            | Len(only)
            | Inside(only)
            | Wrap(_, Some(only))
            | Is(_, only)
            | Payload(_, only)
            | Break(_, only)
            | Return(only) => visit(only),
            Binary(_, left, right)
            | Integer(_, left, right)
            | Compare(_, left, right)
            | And(left, right)
            | Or(left, right)
            | Index(left, right)
            | Sorted { sequence: left, order: right, .. }
            | Build { len: left, element: right, .. } => {
                visit(left);
                visit(right);
            }
            MulAdd(parts) | Clamp(parts) | Slice(parts) | If(parts) => parts.iter().for_each(visit),
            Aggregate(parts) | Call(_, parts) | Catalogue(_, parts) | Unseen(_, parts) => {
                parts.iter().for_each(visit)
            }

            Block(_, statements, value) => {
                statements.iter().for_each(|statement| statement.each_expr(visit));
                visit(value);
            }
        }
    }

    /// Whether `test` holds for this expression or any inside it.
    pub fn any(&self, test: &mut dyn FnMut(&Self) -> bool) -> bool {
        let mut found = test(self);
        self.each_child(&mut |child| found = found || child.any(test));
        found
    }
}

impl Stmt {
    /// Calls `visit` on each outermost expression of this statement and of those in its body.
    pub fn each_expr<'e>(&'e self, visit: &mut dyn FnMut(&'e Expr)) {
        match self {
            Self::Let(_, None) => {}
            Self::Let(_, Some(only)) | Self::Assert { condition: only, .. } | Self::Expr(only) => {
                visit(only);
            }
            Self::Assign(place, value) | Self::Push(place, value) => {
                visit(value);
                visit(place);
            }
            Self::For { start, end, body, .. } => {
                visit(start);
                visit(end);
                body.iter().for_each(|statement| statement.each_expr(visit));
            }
            Self::Loop(body) => body.iter().for_each(|statement| statement.each_expr(visit)),
        }
    }
}
