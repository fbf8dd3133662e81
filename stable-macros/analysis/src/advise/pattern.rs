//! Reads the table of identities, and matches their sides against nodes.

use super::identities::IDENTITIES;
use super::rational::Rational;
use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::math::constant::Named;
use crate::math::op::{Binary, Comparison, Special, Unary};
use syn::{BinOp, Expr};

/// The methods of two floats that the table may use.
const BINARY: &[Binary] = &[
    Binary::Min,
    Binary::Max,
    Binary::Hypot,
    Binary::Atan2,
    Binary::Powf,
    Binary::Powi,
    Binary::Copysign,
];

/// The nodes that `a`, `b` and `c` stand for.
pub(super) type Bindings = [Option<NodeId>; 3];

/// One side of an identity.
#[derive(Debug)]
pub(super) enum Pattern {
    Variable(usize),
    Number(Rational),
    Named(Named),
    Unary(Unary, Box<Pattern>),
    Binary(Binary, Box<[Pattern; 2]>),
}

/// An entry of the table.
#[derive(Debug)]
pub(super) struct Identity {
    pub name: &'static str,
    pub left: Pattern,
    pub right: Pattern,
    pub condition: Option<(Comparison, [Pattern; 2])>,
}

impl Identity {
    /// Every identity. A test shows that none is dropped for not parsing.
    pub fn all() -> Vec<Self> {
        IDENTITIES.iter().filter_map(|&(name, text)| Self::parse(name, text)).collect()
    }

    fn parse(name: &'static str, text: &str) -> Option<Self> {
        use Comparison::{Eq, Ge, Gt, Lt, Ne};
        let side = |text: &str| Pattern::of(&syn::parse_str(text).ok()?);
        let (left, rest) = text.split_once(" => ")?;
        let (right, condition) = rest.split_once(" if ").unwrap_or((rest, ""));
        let split = |op: Comparison| Some((op, condition.split_once(op.symbol())?));
        let condition = match [Eq, Ne, Ge, Gt, Lt].into_iter().find_map(split) {
            Some((op, (a, b))) => Some((op, [side(a)?, side(b)?])),
            None if condition.is_empty() => None,
            None => return None,
        };
        Some(Self { name, left: side(left)?, right: side(right)?, condition })
    }
}

impl Pattern {
    fn of(expr: &Expr) -> Option<Self> {
        let pair = |op, a, b| Some(Self::Binary(op, Box::new([Self::of(a)?, Self::of(b)?])));
        match expr {
            Expr::Paren(inner) => Self::of(&inner.expr),
            Expr::Lit(literal) => match &literal.lit {
                syn::Lit::Float(number) => {
                    Rational::parse(number.base10_digits()).map(Self::Number)
                }
                syn::Lit::Int(number) => Rational::parse(number.base10_digits()).map(Self::Number),
                _ => None,
            },
            Expr::Path(path) => {
                let name = path.path.get_ident()?.to_string();
                let named = Named::ALL.iter().copied().find(|named| named.name() == name);
                named.map(Self::Named).or_else(|| "abc".find(&name).map(Self::Variable))
            }
            Expr::Unary(negation) => Some(match Self::of(&negation.expr)? {
                Self::Number(number) => Self::Number(number.negated()),
                inner => Self::Unary(Unary::Neg, Box::new(inner)),
            }),
            Expr::Binary(binary) => {
                let op = match binary.op {
                    BinOp::Add(_) => Binary::Add,
                    BinOp::Sub(_) => Binary::Sub,
                    BinOp::Mul(_) => Binary::Mul,
                    BinOp::Div(_) => Binary::Div,
                    _ => return None,
                };
                pair(op, &binary.left, &binary.right)
            }
            Expr::Call(call) => {
                let Expr::Path(function) = &*call.func else { return None };
                let op = Special::named(&function.path.segments.last()?.ident.to_string())?;
                Some(Self::Unary(Unary::Special(op), Box::new(Self::of(call.args.first()?)?)))
            }
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                match call.args.first() {
                    None => {
                        Some(Self::Unary(Unary::named(&name)?, Box::new(Self::of(&call.receiver)?)))
                    }
                    Some(argument) => pair(
                        BINARY.iter().copied().find(|op| op.name() == name)?,
                        &call.receiver,
                        argument,
                    ),
                }
            }
            _ => None,
        }
    }

    /// What it is the square of, as it is written.
    fn squared(&self) -> Option<&Self> {
        match self {
            Self::Binary(Binary::Mul, parts) => match **parts {
                [Self::Variable(a), Self::Variable(b)] if a == b => Some(&parts[0]),
                _ => None,
            },
            Self::Binary(Binary::Powi, parts) if matches!(parts[1], Self::Number(_)) => {
                Some(&parts[0])
            }
            _ => None,
        }
    }

    /// Each way to extend `bindings` so that it is `node`.
    pub fn matches(&self, terms: &Terms, node: NodeId, mut bindings: Bindings) -> Vec<Bindings> {
        if let Some(root) = self.squared() {
            let base = terms.squared(node);
            return base.map_or(Vec::new(), |base| root.matches(terms, base, bindings));
        }
        let is_match = match (self, terms.op(node)) {
            (Self::Variable(index), _) => *bindings[*index].get_or_insert(node) == node,
            (Self::Number(number), _) => terms.value(node) == Some(*number),
            (Self::Unary(op, inner), Op::Unary(other, a)) if *op == other => {
                return inner.matches(terms, a, bindings);
            }
            (Self::Binary(op, parts), Op::Binary(other, a, b)) if *op == other => {
                let mut found = Self::match_both(parts, terms, [a, b], bindings);
                if matches!(op, Binary::Add | Binary::Mul | Binary::Hypot) && a != b {
                    found.extend(Self::match_both(parts, terms, [b, a], bindings));
                }
                return found;
            }
            _ => false,
        };
        if is_match { vec![bindings] } else { Vec::new() }
    }

    /// Each way to extend `bindings` so that `patterns` are `nodes`.
    pub fn match_both(
        patterns: &[Self; 2],
        terms: &Terms,
        nodes: [NodeId; 2],
        bindings: Bindings,
    ) -> Vec<Bindings> {
        let mut found = Vec::new();
        for bindings in patterns[0].matches(terms, nodes[0], bindings) {
            found.extend(patterns[1].matches(terms, nodes[1], bindings));
        }
        found
    }
}
