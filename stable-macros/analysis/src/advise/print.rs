//! Writes nodes as Rust.

use super::rational::Rational;
use super::terms::Terms;
use crate::ir::graph::{InputKind, NodeId, Op};
use crate::math::constant::{Constant, Named, Real};
use crate::math::op::{Binary, Unary};
use crate::math::precedence::Binding;
use crate::math::primitive::Primitive;
use std::collections::{BTreeMap, BTreeSet};

/// A shared node of this many operations gets a variable.
const WORTH_A_NAME: usize = 3;
/// So does an operand longer than this many characters, to keep lines short.
const LONGEST_OPERAND: usize = 70;

/// A constant gets no variable, whose type might be unknown, so a longer one is not written at all.
const LONGEST_CONSTANT: usize = 40;

/// Longer code is of no use as a suggestion.
const MOST_NODES: usize = 200;

/// An expression.
#[derive(Clone, Debug)]
pub(super) struct Code {
    pub text: String,
    pub binding: Binding,
    /// Whether its type may be a reference to the float.
    pub may_be_reference: bool,
}

impl Code {
    pub fn new(text: impl Into<String>, binding: Binding) -> Self {
        Self { text: text.into(), binding, may_be_reference: false }
    }

    /// The float that the parameter `name` holds or refers to.
    pub fn parameter(name: &str, is_reference: bool) -> Self {
        if is_reference {
            Self::new(format!("*{name}"), Binding::Prefix)
        } else {
            Self::new(name, Binding::Postfix)
        }
    }

    /// Its text where it must bind at least as tightly as `binding`.
    pub fn bound(&self, binding: Binding) -> String {
        if self.binding < binding { format!("({})", self.text) } else { self.text.clone() }
    }

    /// Its text before a method call, which needs no `*`.
    fn receiver(&self) -> String {
        match self.text.strip_prefix('*') {
            Some(name) if syn::parse_str::<syn::Ident>(name).is_ok() => name.into(),
            _ => self.bound(Binding::Postfix),
        }
    }

    /// The float itself, for where a reference will not do.
    fn owned(self) -> Self {
        if self.may_be_reference {
            Self::new(format!("{}.clone()", self.text), Binding::Postfix)
        } else {
            self
        }
    }
}

/// Writes the nodes of one piece of code.
#[derive(Clone)]
pub(super) struct Printer<'a> {
    pub terms: &'a Terms,
    /// The float type's name, if that is generic or an alias, and whether it is generic.
    float: Option<(String, bool)>,
    /// The nodes that are not to be spelt out.
    pub names: BTreeMap<NodeId, Code>,
    /// The identifiers that a new variable must not hide.
    pub taken: BTreeSet<String>,
    /// The `let`s written so far.
    pub statements: Vec<String>,
    /// The nodes that get a `let` when they are first met.
    shared: BTreeSet<NodeId>,
    /// Whether an arm is being written, whose parts would be out of place before the `if`.
    is_in_arm: bool,
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms, subject: super::Subject, taken: BTreeSet<String>) -> Self {
        let float = subject.program.generic.as_ref().map(|generic| {
            (subject.sources[generic.tokens].to_string().replace(' ', ""), generic.is_parameter)
        });
        Self {
            terms,
            float,
            names: BTreeMap::new(),
            taken,
            statements: Vec::new(),
            shared: BTreeSet::new(),
            is_in_arm: false,
        }
    }

    /// The expressions for `roots`, after `let`s for what they share. `None` if one needs an input
    /// that has no name, or they are too long.
    pub fn share(&mut self, roots: &[NodeId]) -> Option<Vec<Code>> {
        let (mut pending, mut met) = (roots.to_vec(), BTreeSet::new());
        while let Some(id) = pending.pop() {
            if self.names.contains_key(&id) {
                continue;
            }
            if met.insert(id) {
                pending.extend(self.terms.op(id).operands());
            } else if self.terms.size(id) >= WORTH_A_NAME
                && self.terms.varies(id)
                && !matches!(self.terms.op(id), Op::Compare(..))
            {
                self.shared.insert(id);
            }
        }
        if met.len() > MOST_NODES {
            return None;
        }
        roots.iter().map(|&root| self.value(root)).collect()
    }

    /// `node` as one expression: a block, if it needs `let`s.
    pub fn block(mut self, node: NodeId) -> Option<Code> {
        let result = self.share(&[node])?.pop()?;
        Some(match &self.statements[..] {
            [] => result,
            statements => {
                Code::new(format!("{{ {} {} }}", statements.join(" "), result.text), Binding::Loose)
            }
        })
    }

    /// The expression for the float `node`.
    pub fn value(&mut self, node: NodeId) -> Option<Code> {
        self.code(node, false).map(Code::owned)
    }

    /// An unused identifier like `wish`.
    pub fn fresh(&mut self, wish: &str) -> String {
        let numbered = (2..).map(|number| format!("{wish}{number}"));
        let name =
            std::iter::once(wish.into()).chain(numbered).find(|name| !self.taken.contains(name));
        let name = name.unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }

    /// Writes `let wish = text;`, and uses that variable for `node` from now on.
    pub fn define(&mut self, node: NodeId, wish: &str, text: &str) -> Code {
        let name = self.fresh(wish);
        self.statements.push(format!("let {name} = {text};"));
        self.names.entry(node).insert_entry(Code::new(name, Binding::Postfix)).get().clone()
    }

    /// The generic float type, if there is one.
    pub fn generic(&self) -> Option<&str> {
        self.float.as_ref().filter(|(_, is_generic)| *is_generic).map(|(name, _)| &name[..])
    }

    /// The name of the type of `node`.
    pub fn type_of(&self, node: NodeId) -> &str {
        self.float.as_ref().map_or(self.terms.graph().nodes[node].format.name(), |(name, _)| name)
    }

    /// `number`, of another type, as one of the type of `node`.
    pub fn converted(&self, number: &Code, node: NodeId) -> Code {
        match self.generic() {
            Some(float) => {
                Code::new(format!("{float}::from({}).unwrap()", number.text), Binding::Postfix)
            }
            None => Code::new(
                format!("{} as {}", number.bound(Binding::Prefix), self.type_of(node)),
                Binding::Loose,
            ),
        }
    }

    /// With `is_typed`, its type is plain from the expression alone, as a method call needs.
    fn code(&mut self, node: NodeId, is_typed: bool) -> Option<Code> {
        let (terms, op) = (self.terms, self.terms.op(node));
        if let Some(name) = self.names.get(&node) {
            return Some(match op {
                _ if self.is_integer(node) => self.converted(name, node),
                _ if self.generic().is_some() && !is_typed => name.clone().owned(),
                _ => name.clone(),
            });
        }
        let is_typed = is_typed && !terms.varies(node);
        let code = match op {
            Op::Input(_) => return None,
            _ if !terms.varies(node) && terms.size(node) > LONGEST_CONSTANT => return None,
            Op::Constant(index) => self.constant(&terms.graph().constants[index], node, is_typed),
            Op::Truth(value) => Code::new(value.to_string(), Binding::Postfix),
            Op::Unary(Unary::Neg, a) => self.negation(a, is_typed)?,
            // A negated integer is such a difference.
            Op::Binary(Binary::Sub, zero, a) if terms.value(zero) == Some(Rational::ZERO) => {
                self.negation(a, is_typed)?
            }
            Op::Not(a) => {
                Code::new(format!("!{}", self.value(a)?.bound(Binding::Prefix)), Binding::Prefix)
            }
            Op::Unary(Unary::Convert, a) => {
                let number = if self.is_integer(a) {
                    self.names.get(&a)?.clone()
                } else {
                    self.code(a, true)?.owned()
                };
                self.converted(&number, node)
            }
            Op::Unary(Unary::Special(op), a) => {
                let suffix = if self.type_of(node) == "f32" { "f" } else { "" };
                let operand = self.operand(a, false)?.owned().text;
                Code::new(format!("libm::{}{suffix}({operand})", op.name()), Binding::Postfix)
            }
            Op::Unary(op, a) => self.call(a, op.facts().name, &[])?,
            Op::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                self.infix((a, is_typed), op.name(), b, (Binding::Sum, Binding::Product))?
            }
            Op::Binary(op @ (Binary::Mul | Binary::Div | Binary::Rem), a, b) => {
                self.infix((a, is_typed), op.name(), b, (Binding::Product, Binding::Prefix))?
            }
            Op::Binary(Binary::Powi, a, n) => {
                let base = self.operand(a, true)?.receiver();
                Code::new(format!("{base}.powi({})", self.exponent(n)?), Binding::Postfix)
            }
            Op::Binary(op, a, b) => match self.clamped(node) {
                Some([value, low, high]) => self.call(value, "clamp", &[low, high])?,
                None => self.call(a, op.name(), &[b])?,
            },
            Op::MulAdd(a, b, c) => self.call(a, "mul_add", &[b, c])?,
            Op::Compare(op, a, b) => {
                let (a, b) =
                    (self.value(a)?.bound(Binding::Sum), self.value(b)?.bound(Binding::Sum));
                Code::new(format!("{a} {} {b}", op.symbol()), Binding::Comparison)
            }
            Op::And(a, b) => {
                self.infix((a, false), "&&", b, (Binding::And, Binding::Comparison))?
            }
            Op::Or(a, b) => self.infix((a, false), "||", b, (Binding::Or, Binding::And))?,
            Op::Select(condition, a, b) => {
                let (test, outer) =
                    (self.value(condition)?, std::mem::replace(&mut self.is_in_arm, true));
                let (a, other) = (self.value(a)?, self.value(b)?);
                self.is_in_arm = outer;
                let is_chain = other.binding == Binding::Loose && other.text.starts_with("if ");
                let other = if is_chain { other.text } else { format!("{{ {} }}", other.text) };
                Code::new(
                    format!("if {} {{ {} }} else {other}", test.bound(Binding::Or), a.text),
                    Binding::Loose,
                )
            }
        };
        Some(if self.shared.contains(&node) { self.name(node, &code) } else { code })
    }

    fn negation(&mut self, node: NodeId, is_typed: bool) -> Option<Code> {
        let operand = self.code(node, is_typed)?;
        // A product or a quotient takes its sign at its first factor.
        let binding =
            if operand.binding == Binding::Product { Binding::Product } else { Binding::Prefix };
        let tight = if operand.text.starts_with('-') { Binding::Postfix } else { binding };
        Some(Code::new(format!("-{}", operand.bound(tight)), binding))
    }

    /// The value and the two ends, if `node` keeps a value between two numbers.
    fn clamped(&self, node: NodeId) -> Option<[NodeId; 3]> {
        let Op::Binary(Binary::Min, inner, high) = self.terms.op(node) else { return None };
        let Op::Binary(Binary::Max, value, low) = self.terms.op(inner) else { return None };
        let width = self.terms.value(high)?.plus(self.terms.value(low)?.negated())?;
        (!width.is_negative() && self.generic().is_none()).then_some([value, low, high])
    }

    fn name(&mut self, node: NodeId, code: &Code) -> Code {
        let own = self.terms.graph().nodes[node].name.clone();
        self.define(node, own.as_deref().unwrap_or("t"), &code.text)
    }

    fn operand(&mut self, node: NodeId, is_typed: bool) -> Option<Code> {
        let code = self.code(node, is_typed)?;
        let is_long =
            code.text.len() > LONGEST_OPERAND && !self.is_in_arm && self.terms.varies(node);
        Some(if is_long { self.name(node, &code) } else { code })
    }

    fn infix(
        &mut self,
        (a, is_typed): (NodeId, bool),
        operator: &str,
        b: NodeId,
        (left, right): (Binding, Binding),
    ) -> Option<Code> {
        let (a, b) = (self.operand(a, is_typed)?.bound(left), self.operand(b, false)?.bound(right));
        Some(Code::new(format!("{a} {operator} {b}"), left))
    }

    fn call(&mut self, receiver: NodeId, method: &str, arguments: &[NodeId]) -> Option<Code> {
        let receiver = self.operand(receiver, true)?.receiver();
        let arguments =
            arguments.iter().map(|&argument| Some(self.operand(argument, false)?.owned().text));
        let arguments = arguments.collect::<Option<Vec<_>>>()?.join(", ");
        Some(Code::new(format!("{receiver}.{method}({arguments})"), Binding::Postfix))
    }

    /// The `i32` that `node` is.
    fn exponent(&self, node: NodeId) -> Option<String> {
        match (self.terms.value(node), self.terms.op(node)) {
            (Some(Rational { numerator, denominator: 1 }), _) => Some(numerator.to_string()),
            _ if self.is_integer(node) => Some(self.names.get(&node)?.text.clone()),
            _ => None,
        }
    }

    fn is_integer(&self, node: NodeId) -> bool {
        matches!(self.terms.op(node), Op::Input(index) if self.terms.graph().inputs[index].kind == InputKind::Integer)
    }

    fn constant(&self, constant: &Constant, node: NodeId, is_typed: bool) -> Code {
        let (float, value) = (self.type_of(node), constant.rounded);
        let primitive = if self.float.is_some() { "f64" } else { float };
        let is_own = self.terms.graph().nodes[node].call.is_none();
        let path = |text: String| Code::new(text, Binding::Postfix);
        let digits = match &constant.real {
            Real::Decimal(digits) if digits.ends_with('.') => format!("{digits}0"),
            Real::Decimal(digits) if digits.contains(['.', 'e', 'E']) => digits.to_string(),
            Real::Decimal(digits) => format!("{digits}.0"),
            Real::Float(_) if Rational::of_float(value).is_some() => format!("{value:?}"),
            // Its shortest decimal is another real number, so it is called what the source calls it.
            Real::Float(_) => return path(self.terms.graph().nodes[node].site.text.to_string()),
            Real::Named(Named::RadiansPerDegree) => {
                "1.0_f64.to_radians()".replace("f64", primitive)
            }
            Real::Named(Named::DegreesPerRadian) => {
                "1.0_f64.to_degrees()".replace("f64", primitive)
            }
            Real::Named(named) => match &*self.terms.graph().nodes[node].site.text {
                text if self.float.is_none()
                    && is_own
                    && text.rsplit("::").next() == Some(named.name()) =>
                {
                    text.into()
                }
                _ => format!("core::{primitive}::consts::{}", named.name()),
            },
        };
        let is_literal = !matches!(constant.real, Real::Named(_));
        let plain = Code::new(
            &digits,
            if value.is_sign_negative() { Binding::Prefix } else { Binding::Postfix },
        );
        match &self.float {
            Some((_, true)) if digits == "0.0" => path(format!("{float}::zero()")),
            Some((_, true)) if digits == "1.0" => path(format!("{float}::one()")),
            Some((_, is_generic)) if *is_generic || is_typed || !is_literal => {
                self.converted(&plain, node)
            }
            None if is_typed && is_literal => Code::new(format!("{digits}_{float}"), plain.binding),
            _ => plain,
        }
    }
}
