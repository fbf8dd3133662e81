//! Checks what the later stages take for granted, on every program and graph that a test builds.

use super::graph::{Graph, NodeId, Op};
use super::program::{
    ConditionKind, Expr, ExprKind, FloatType, Label, LocalId, Passing, Program, Size, Stmt, Type,
};
use std::ops::Bound;

impl Graph {
    /// Panics unless operands come first, floats and truths are kept apart, and every index is good.
    pub fn validate(&self) {
        let mut is_truth: Vec<bool> = Vec::new();
        for (id, node) in self.nodes.iter().enumerate() {
            assert!(node.op.operands().all(|operand| operand < id), "operands come first");
            let all = |truth| node.op.operands().all(|operand| is_truth[operand] == truth);
            let (is_sound, truth) = match node.op {
                Op::Input(at) => (self.inputs[at].node == id, false),
                Op::Constant(at) => (at < self.constants.len(), false),
                Op::Unary(..) | Op::Binary(..) | Op::MulAdd(..) => (all(false), false),
                Op::Compare(..) => (all(false), true),
                Op::And(..) | Op::Or(..) | Op::Not(_) | Op::Truth(_) => (all(true), true),
                Op::Select(c, a, b) => (is_truth[c] && is_truth[a] == is_truth[b], is_truth[a]),
            };
            assert!(is_sound && node.call < Some(self.calls.len()), "a bad operand: {node:?}");
            is_truth.push(truth);
        }
        for (at, input) in self.inputs.iter().enumerate() {
            assert_eq!(self.nodes[input.node].op, Op::Input(at));
            assert!(input.parameter < Some(self.parameters.len()));
        }
        assert!(self.inputs.iter().filter_map(|input| input.parameter).is_sorted());
        assert!(
            self.calls.iter().enumerate().all(|(at, it)| it.parent < Some(at)),
            "callers first"
        );
        assert!(self.outputs.iter().all(|output| !is_truth[output.value]), "an output is a float");
        assert!(self.requirements.iter().all(|it| it.call < self.calls.len()));
        let mut conditions = (self.domain.iter().copied().chain(self.truncated))
            .chain(self.outputs.iter().filter_map(|output| output.when))
            .chain(self.requirements.iter().map(|it| it.violated));
        assert!(conditions.all(|node: NodeId| is_truth[node]), "a condition is a truth value");
    }
}

impl Program {
    /// Panics unless callees come first, each name is in scope, and only mutable places are written.
    pub fn validate(&self) {
        let fields = self.records.iter().flat_map(|record| &record.fields).map(|it| &it.ty);
        fields.chain(self.symbols.iter().map(|it| &it.ty)).for_each(|ty| self.validate_type(ty));
        for (id, function) in self.functions.iter().enumerate() {
            let mut walk = Walk { program: self, id, locals: Vec::new(), labels: Vec::new() };
            function.parameters.iter().for_each(|parameter| walk.declare(parameter.local));
            walk.expr(&function.body);
            for condition in &function.domain {
                let (ConditionKind::Holds(value) | ConditionKind::Within { value, .. }) =
                    &condition.kind;
                walk.expr(value);
                if let ConditionKind::Within { low, high, .. } = &condition.kind {
                    for end in [low, high] {
                        let (Bound::Included(end) | Bound::Excluded(end)) = end else { continue };
                        walk.expr(end);
                    }
                }
            }
        }
    }

    fn validate_type(&self, ty: &Type) {
        match ty {
            Type::Float(FloatType::Generic) => assert!(self.generic.is_some()),
            Type::Record(id) => assert!(id.0 < self.records.len(), "an open struct"),
            Type::Array(_, Size::Symbol(id)) => assert!(id.0 < self.symbols.len(), "an open size"),
            Type::Tuple(parts) => parts.iter().for_each(|part| self.validate_type(part)),
            Type::Option(value) | Type::Result(value, _) => self.validate_type(value),
            _ => {}
        }
        ty.element().into_iter().for_each(|element| self.validate_type(element));
    }
}

/// What is in scope at a point of the function numbered `id`.
struct Walk<'p> {
    program: &'p Program,
    id: usize,
    locals: Vec<LocalId>,
    labels: Vec<Label>,
}

impl Walk<'_> {
    fn declare(&mut self, local: LocalId) {
        assert!(!self.locals.contains(&local), "{local:?} is declared twice");
        self.locals.push(local);
    }

    fn write(&self, place: &Expr) {
        let locals = &self.program.functions[self.id].locals;
        assert!(place.root().is_some_and(|root| locals[root.0].mutable), "`{}`", place.site.text);
    }

    /// Statements and their value, in a scope that has `index` too.
    fn scope(&mut self, index: Option<LocalId>, statements: &[Stmt], value: Option<&Expr>) {
        let outer = self.locals.len();
        index.into_iter().for_each(|index| self.declare(index));
        for statement in statements {
            match statement {
                Stmt::For { index, start, end, body } => {
                    [start, end].into_iter().for_each(|side| self.expr(side));
                    self.scope(Some(*index), body, None);
                }
                Stmt::Loop(body) => self.scope(None, body, None),
                _ => statement.each_expr(&mut |expr| self.expr(expr)),
            }
            match statement {
                Stmt::Let(local, _) => self.declare(*local),
                Stmt::Assign(place, _) | Stmt::Push(place, _) => self.write(place),
                _ => {}
            }
        }
        value.into_iter().for_each(|value| self.expr(value));
        self.locals.truncate(outer);
    }

    fn expr(&mut self, expr: &Expr) {
        let (program, text) = (self.program, &expr.site.text);
        program.validate_type(&expr.ty);
        match &expr.kind {
            ExprKind::Local(id) => assert!(self.locals.contains(id), "`{text}` is not in scope"),
            ExprKind::Symbol(id) => assert!(id.0 < program.symbols.len(), "`{text}`"),
            ExprKind::Break(label, _) => assert!(self.labels.contains(label), "`{text}`"),
            ExprKind::Call(callee, arguments) => {
                let is_recursive = program.functions[self.id].is_recursive;
                assert!(callee.0 < self.id + usize::from(is_recursive), "callees come first");
                let parameters = &program.function(*callee).parameters;
                assert_eq!(parameters.len(), arguments.len(), "`{text}`");
                let lent =
                    parameters.iter().zip(arguments).filter(|it| it.0.passing == Passing::Mutable);
                lent.for_each(|(_, place)| self.write(place));
            }
            ExprKind::Block(label, statements, value) => {
                let outer = self.labels.len();
                self.labels.extend(label);
                self.scope(None, statements, Some(value));
                return self.labels.truncate(outer);
            }
            ExprKind::Sorted { sequence, pair, order } => {
                self.expr(sequence);
                self.declare(pair[0]);
                self.scope(Some(pair[1]), &[], Some(order));
                return self.locals.truncate(self.locals.len() - 1);
            }
            ExprKind::Build { index, len, element } => {
                self.expr(len);
                return self.scope(Some(*index), &[], Some(element));
            }
            _ => {}
        }
        expr.each_child(&mut |child| self.expr(child));
    }
}

#[test]
#[should_panic = "operands come first"]
fn a_graph_out_of_order_is_caught() {
    let mut graph = crate::testing::graph("", "fn f(x: f64) -> f64 { x.sin().cos() }");
    let last = graph.nodes.len() - 1;
    graph.nodes.swap(last - 1, last);
    graph.validate();
}

#[test]
#[should_panic = "callees come first"]
fn a_program_out_of_order_is_caught() {
    let source = "fn g(x: f64) -> f64 { x } fn f(x: f64) -> f64 { g(x) }";
    let (_, mut program) = crate::testing::lowered("", source);
    program.functions.reverse();
    program.validate();
}
