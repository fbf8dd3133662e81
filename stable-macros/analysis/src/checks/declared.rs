//! Proofs that rest on a declaration or on the theorem of a solver. `docs/theory/algebra.md` derives them.

use super::findings::{Gap, Proof};
use crate::engine::scalable::{self, Record, Stuck};
use crate::eval::Metric;
use crate::ir::program::{
    Author, Declaration, Expr, ExprKind, Function, LocalId, Program, Size, Stability, Stmt, Type,
    View,
};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::interval::{add_up, mul_up};
use stable_runtime::Assumption;

/// The methods of a model that only hold on to their matrix.
const HOLDERS: [&str; 4] = ["::lu", "::full_piv_lu", "::cholesky", "::qr"];

/// The proof of a declared primitive itself, which is its declaration.
pub fn of_entry(entry: &Function, metric: Metric, format: Format) -> Result<Proof, Gap> {
    let site = &entry.body.site;
    let stuck = |reason: &str| Gap::Declared(Stuck { site: site.clone(), reason: reason.into() });
    let declaration =
        entry.declaration.as_ref().ok_or_else(|| stuck("nothing is assumed of its real code"))?;
    if metric.is_demand {
        return Err(Gap::Demand);
    }
    let factor = match declaration.stability {
        Stability::Forward => 1.0,
        Stability::Backward | Stability::Mixed => 2.0,
    };
    match with_theorem(Proof::Fixed(0.0), declaration, factor, format, site) {
        Proof::Scalable(proof) if proof.coefficients[0] > metric.max_loss => {
            Err(stuck("what is assumed of it allows more than `max_loss`"))
        }
        proof => Ok(proof),
    }
}

/// `proof`, with `factor` times the constant of `declaration` added to its bound.
pub fn with_theorem(
    proof: Proof,
    declaration: &Declaration,
    factor: f64,
    format: Format,
    site: &Site,
) -> Proof {
    let mut proof = match proof {
        Proof::Scalable(proof) => proof,
        Proof::Fixed(loss) => scalable::Proof {
            coefficients: vec![loss],
            roots: vec![loss],
            ceiling: f64::MAX,
            discharge: Default::default(),
            nodes: Vec::new(),
            steps: Vec::new(),
        },
        Proof::Tolerated => return proof,
    };
    for (power, &term) in declaration.constant.iter().enumerate() {
        for (form, at) in [(&mut proof.coefficients, power), (&mut proof.roots, 2 * power)] {
            form.resize(form.len().max(at + 1), 0.0);
            form[at] = add_up(form[at], mul_up(factor, term.into()));
        }
    }
    proof.ceiling = proof.ceiling.min(1.0 / (16.0 * format.roundoff()));
    proof.discharge.at_input = None;
    let inside =
        [Assumption::InRange, Assumption::NoFlippedComparison, Assumption::DeclaredPrimitive];
    inside.into_iter().for_each(|it| proof.discharge.assumptions.add(it, site));
    let text = format!("`{}` is declared {} stable", site.text, declaration.stability.name());
    proof.steps.push(Record { name: "declaration", nodes: Vec::new(), text });
    Proof::Scalable(proof)
}

/// The program as a proof sees it, if that is not as the search does, and the solver whose theorem
/// then has to be added.
pub fn view(program: &Program, metric: Metric) -> Option<(Program, Option<(&Declaration, &Site)>)> {
    let solver = (metric.is_normwise && !metric.is_demand).then(|| solver(program)).flatten();
    let view = if solver.is_some() { View::Theorems } else { View::Declarations };
    let is_declared =
        solver.is_some() || program.functions.iter().any(|it| it.author == Author::Reference);
    is_declared.then(|| (Program { view, ..program.clone() }, solver))
}

fn callee<'p>(program: &'p Program, expr: &Expr) -> Option<&'p Function> {
    if let ExprKind::Call(id, _) = expr.kind { Some(program.function(id)) } else { None }
}

fn is_model(function: &Function) -> bool {
    matches!(function.author, Author::Model(_))
}

/// The solver that `function` is, or that it calls with no branch.
fn solver_in<'p>(program: &'p Program, function: &'p Function) -> Option<&'p Function> {
    if function.declaration.is_some() {
        return Some(function).filter(|it| is_model(it));
    }
    let mut body = &function.body;
    while let ExprKind::Block(None, _, value) = &body.kind {
        body = value;
    }
    solver_in(program, callee(program, body).filter(|_| is_model(function))?)
}

fn solves(program: &Program, function: &Function) -> bool {
    is_model(function) && function.declaration.is_some()
        || function.body.any(&mut |it| {
            callee(program, it).is_some_and(|it| it.is_recursive || solves(program, it))
        })
}

/// The one call of a solver, if its arguments are parameters that nothing else reads. The solver's
/// backward error is then a change of those parameters.
fn solver(program: &Program) -> Option<(&Declaration, &Site)> {
    let (entry, mut calls) = (program.entry(), Vec::new());
    walk(&entry.body, &mut |expr| {
        calls.extend(
            callee(program, expr)
                .filter(|it| it.is_recursive || solves(program, it))
                .map(|it| (expr, it)),
        );
        true
    });
    let [(call @ Expr { kind: ExprKind::Call(_, arguments), .. }, function)] = calls[..] else {
        return None;
    };
    let (solver, is_repeated) =
        (solver_in(program, function)?, entry.body.any(&mut |it| repeats(it, call)));
    // With several right sides each has a backward error of its own, so nothing may follow.
    let mut result = &solver.result;
    if let Type::Option(inner) = result {
        result = inner;
    }
    let is_vector = matches!(result, Type::Record(id) if matches!(program.record(*id).fields.last()?.ty, Type::Array(_, Size::Known(1))));
    let computes = entry.body.any(&mut |it| match callee(program, it) {
        Some(other) => {
            !std::ptr::eq(it, call)
                && !HOLDERS.iter().any(|name| is_model(other) && other.name.ends_with(name))
        }
        None => matches!(it.ty, Type::Float(_)),
    });
    let is_absorbed = arguments.iter().all(|argument| is_parameter_alone(program, argument));
    (is_absorbed && !is_repeated && (is_vector || !computes))
        .then_some((solver.declaration.as_ref()?, &call.site))
}

/// Visits `expr`, and what is inside it where `enter` says so.
fn walk<'e>(expr: &'e Expr, enter: &mut dyn FnMut(&'e Expr) -> bool) {
    if enter(expr) {
        expr.each_child(&mut |child| walk(child, enter));
    }
}

/// Whether `expr` has a loop of its own with `call` in it.
fn repeats(expr: &Expr, call: &Expr) -> bool {
    let has_call = |part: &Expr| part.any(&mut |it| std::ptr::eq(it, call));
    match &expr.kind {
        ExprKind::Block(_, statements, _) => statements
            .iter()
            .filter(|it| matches!(it, Stmt::For { .. } | Stmt::Loop(_)))
            .any(|statement| {
                let mut found = false;
                statement.each_expr(&mut |part| found |= has_call(part));
                found
            }),
        ExprKind::Build { .. } | ExprKind::Sorted { .. } => has_call(expr),
        _ => false,
    }
}

/// Whether `expr` is a whole parameter of the entry, whose floats nothing else reads.
fn is_parameter_alone(program: &Program, expr: &Expr) -> bool {
    let entry = program.entry();
    let local: LocalId = match &expr.kind {
        ExprKind::Payload(_, inner) => return is_parameter_alone(program, inner),
        ExprKind::Call(id, arguments) => {
            let function = program.function(*id);
            return is_model(function)
                && HOLDERS.iter().any(|it| function.name.ends_with(it))
                && is_parameter_alone(program, &arguments[0]);
        }
        ExprKind::Local(local) if !entry.locals[local.0].mutable => *local,
        _ => return false,
    };
    let (mut reads, mut value) = (0, None);
    walk(&entry.body, &mut |part| {
        if let ExprKind::Block(_, statements, _) = &part.kind {
            value = value.or(statements.iter().find_map(|it| match it {
                Stmt::Let(id, value) if *id == local => value.as_ref(),
                _ => None,
            }));
        }
        reads += usize::from(matches!(part.kind, ExprKind::Local(id) if id == local));
        let is_size = callee(program, part).is_some_and(|it| {
            is_model(it)
                && ["::nrows", "::ncols", "::len", "::shape", "::is_square"]
                    .iter()
                    .any(|name| it.name.ends_with(name))
        });
        !is_size && !matches!(part.kind, ExprKind::Is(..))
    });
    reads == 1
        && value
            .map_or(local.0 < entry.parameters.len(), |value| is_parameter_alone(program, value))
}
