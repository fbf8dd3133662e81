//! Branches, jumps, loops, statements and calls.

use super::machine::{Exit, Flow, Frame, Machine, State, Stop, Target};
use super::nodes::{FALSE, Source, TRUE};
use super::value::{Int, Value};
use super::{ErrorKind, Manner};
use crate::ir::graph::{Call, NodeId, Op};
use crate::ir::program::{Author, Expr, FunctionId, Label, LocalId, Passing, Stmt, View};
use crate::ir::site::Site;
use crate::math::op::Comparison;
use std::mem::replace;
use std::{rc::Rc, sync::Arc};

/// A loop that may already have ended is cut after this many turns and nodes.
const OPEN_LOOP: (usize, usize) = (24, 1_500);
/// The same for a `for` loop, which is worth unrolling to its known end.
const COUNTED_LOOP: (usize, usize) = (usize::MAX, 6_000);

/// The most nodes for one loop that the search follows further.
const FOLLOWED_NODES: usize = 20_000;

/// The most open calls of recursive functions.
const MAX_RECURSION: usize = 64;

/// What a path ended with, or `None` if it diverged.
fn survivor<T>(flow: Flow<T>) -> Flow<Option<T>> {
    match flow {
        Err(Stop::Diverged) => Ok(None),
        flow => flow.map(Some),
    }
}

impl<'a> Machine<'a> {
    fn save(&mut self, value: Value) -> State {
        self.steps += self.frame.mutable.len() / 8;
        let variables = self.frame.mutable.iter().map(|&local| self.frame.locals[local].clone());
        State { value, variables: variables.collect() }
    }

    fn restore(&mut self, state: State) -> Value {
        for (&local, value) in self.frame.mutable.iter().zip(state.variables) {
            self.frame.locals[local] = value;
        }
        state.value
    }

    /// Joins the path that ended in `state`, where `condition` holds, to the current one.
    fn join(
        &mut self,
        condition: NodeId,
        state: State,
        value: Option<Value>,
        site: &Site,
    ) -> Value {
        let Some(value) = value else { return self.restore(state) };
        for (&local, other) in Rc::clone(&self.frame.mutable).iter().zip(&state.variables) {
            let current = replace(&mut self.frame.locals[local], Value::Nothing);
            self.frame.locals[local] = self.merge(condition, other, &current, site);
        }
        self.merge(condition, &state.value, &value, site)
    }

    /// Runs `arm` with `true` where `condition` holds, and with `false` elsewhere.
    pub(super) fn branch(
        &mut self,
        condition: NodeId,
        site: &Site,
        arm: &mut dyn FnMut(&mut Self, bool) -> Flow<Value>,
    ) -> Flow<Value> {
        let condition = self.decided(condition);
        if condition <= TRUE {
            return arm(self, condition == TRUE);
        }
        let mut under = |this: &mut Self, fact, taken| {
            this.branches.push(fact);
            let flow = arm(this, taken);
            this.branches.pop();
            survivor(flow)
        };
        let before = self.save(Value::Nothing);
        let first = under(self, condition, true)?.map(|value| self.save(value));
        self.restore(before);
        let otherwise = self.nodes.not(condition, site);
        let second = under(self, otherwise, false)?;
        match first {
            Some(first) => Ok(self.join(condition, first, second, site)),
            None => second.ok_or(Stop::Diverged),
        }
    }

    /// Runs `body` as a block that [`Self::jump`] can leave.
    pub(super) fn target(
        &mut self,
        label: Option<Label>,
        body: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        let branches = self.branches.len();
        self.targets.push(Target { label, branches, exits: Vec::new(), clear: TRUE });
        let flow = body(self);
        let exits = self.targets.pop().map_or_else(Vec::new, |target| target.exits);
        let mut value = survivor(flow)?;
        for exit in exits.into_iter().rev() {
            value = Some(self.join(exit.guard, exit.state, value, &exit.site));
        }
        value.ok_or(Stop::Diverged)
    }

    /// Leaves the block with this label, or the function.
    pub(super) fn jump(&mut self, label: Option<Label>, value: Value, site: &Site) -> Flow<Value> {
        let Some(depth) = self.targets.iter().rposition(|target| target.label == label) else {
            return self.ill_typed(site);
        };
        let guard = self.guard(depth, site);
        let stays = self.nodes.not(guard, site);
        self.targets[depth].clear = self.nodes.and(self.targets[depth].clear, stays, site);
        let state = self.save(value);
        self.targets[depth].exits.push(Exit { guard, state, site: site.clone() });
        Err(Stop::Diverged)
    }

    pub(super) fn statements(&mut self, statements: &'a [Stmt], site: &Site) -> Flow<()> {
        statements.iter().try_for_each(|statement| self.statement(statement, site))
    }

    fn statement(&mut self, statement: &'a Stmt, site: &Site) -> Flow<()> {
        match statement {
            Stmt::Let(local, None) => self.frame.locals[local.0] = Value::Nothing,
            Stmt::Let(local, Some(value)) => {
                let value = self.evaluate(value)?;
                self.name(&value, *local);
                self.frame.locals[local.0] = value;
            }
            Stmt::Assign(place, value) => {
                let value = self.evaluate(value)?;
                self.assign(place, value)?;
            }
            Stmt::Push(place, value) => {
                let value = self.evaluate(value)?;
                self.push(place, &value)?;
            }
            Stmt::For { index, start, end, body } => {
                let (first, last) = (self.int(start)?, self.int(end)?);
                if self.is_summarised(first, last) {
                    let body =
                        |this: &mut Self| this.statements(body, site).map(|()| Value::Nothing);
                    self.summarise(*index, [first, last], body, &end.site)?;
                } else if self.is_repeated(first, last) {
                    self.repeat(*index, first.lo..last.lo, body, &end.site)?;
                } else {
                    self.counted_loop(*index, first, last, body, &end.site)?;
                }
            }
            Stmt::Loop(body) => {
                let mut turns = Turns::new(self, OPEN_LOOP);
                loop {
                    self.open_turn(body, site)?;
                    turns.count(self, site)?;
                }
            }
            Stmt::Assert { condition, debug } => {
                let outer = replace(&mut self.nodes.in_condition, true);
                let holds = self.truth(condition);
                self.nodes.in_condition = outer;
                if let (Ok(holds), true) = (&holds, debug) {
                    self.audit_assertion(*holds, &condition.site);
                }
                self.require(holds?, &condition.site)?;
            }
            Stmt::Expr(expr) => drop(self.evaluate(expr)?),
        }
        Ok(())
    }

    fn name(&mut self, value: &Value, local: LocalId) {
        if let Value::Float(node) = *value
            && let node = &mut self.nodes.builder.graph.nodes[node]
            && node.name.is_none()
            && !matches!(node.op, Op::Input(_) | Op::Constant(_))
        {
            node.name.clone_from(&self.frame.function.locals[local.0].name);
        }
    }

    fn counted_loop(
        &mut self,
        index: LocalId,
        start: Int,
        end: Int,
        body: &'a [Stmt],
        site: &Site,
    ) -> Flow<()> {
        for node in [start.node, end.node].into_iter().flatten() {
            self.fix(node, site)?;
        }
        // Labels are unique in a function, and no function has this many.
        let label = Some(Label(usize::MAX));
        let is_open = end.node.is_some() && end.hi.saturating_sub(start.lo) > 64;
        self.target(label, |this| {
            let mut turns = Turns::new(this, if is_open { OPEN_LOOP } else { COUNTED_LOOP });
            for turn in 0..end.hi.saturating_sub(start.lo) {
                let at = this.offset(start, turn, site);
                let ended = this.compare_ints(Comparison::Ge, at, end, site);
                if ended != FALSE {
                    this.branch(ended, site, &mut |this, ended| match ended {
                        true => this.jump(label, Value::Nothing, site),
                        false => Ok(Value::Nothing),
                    })?;
                }
                this.frame.locals[index.0] = Value::Int(at);
                this.statements(body, site)?;
                turns.count(this, site)?;
            }
            Ok(Value::Nothing)
        })?;
        Ok(())
    }

    pub(super) fn call(
        &mut self,
        id: FunctionId,
        arguments: &'a [Expr],
        site: &Site,
    ) -> Flow<Value> {
        let function = self.program.function(id);
        self.spend(function.locals.len() / 4, site)?;
        let mut frame = Frame::new(function);
        let values =
            arguments.iter().map(|argument| self.evaluate(argument)).collect::<Flow<Vec<_>>>()?;
        let [before, after] = match (self.program.view, function.author) {
            (View::Theorems, Author::Model(_)) if function.declaration.is_some() => {
                return self.solved(function, &values, site);
            }
            // The theorem is about the matrices that have a factorisation.
            (View::Theorems, Author::Model(_)) if function.name.ends_with("::is_positive") => {
                return self.unseen(&function.result, site);
            }
            (View::Declarations | View::Theorems, Author::Reference) => {
                self.declared_roundings(function, &values, site)?
            }
            _ => [0; 2],
        };
        for (parameter, value) in function.parameters.iter().zip(values) {
            frame.locals[parameter.local.0] =
                if before > 0 { self.perturbed(&value, before, site)? } else { value };
        }
        if function.is_recursive {
            self.check_recursion(site)?;
        }
        self.recursion += usize::from(function.is_recursive);
        let builder = &mut self.nodes.builder;
        let (call, parent) = (builder.graph.calls.len(), builder.call);
        let callee = Arc::clone(&function.name);
        builder.graph.calls.push(Call {
            callee,
            site: site.clone(),
            excused: Arc::clone(&function.excused),
            is_reference: function.author == Author::Reference,
            parent,
        });
        builder.call = Some(call);
        let caller = replace(&mut self.frame, frame);
        // A domain is about the calls from outside.
        let required = if std::ptr::eq(caller.function, function) {
            Ok(())
        } else {
            self.record_requirements(call)
        };
        let flow = required.and_then(|()| self.target(None, |this| this.evaluate(&function.body)));
        let frame = replace(&mut self.frame, caller);
        self.nodes.builder.call = parent;
        self.recursion -= usize::from(function.is_recursive);

        let value = if after > 0 { self.perturbed(&flow?, after, site)? } else { flow? };
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            if parameter.passing == Passing::Mutable && argument.is_place() {
                self.assign(argument, frame.locals[parameter.local.0].clone())?;
            }
        }
        Ok(value)
    }

    /// Cuts a recursion short as an open loop is, once the inputs decide whether it goes on.
    fn check_recursion(&mut self, site: &Site) -> Flow<()> {
        let reached = self.reached(site);
        let (depth, nodes) = OPEN_LOOP;
        if self.recursion > 0 && self.nodes.is_general() && reached != TRUE {
            return self.fail(
                ErrorKind::Unsupported("the depth of this recursion is not known in advance"),
                site,
            );
        } else if self.recursion >= MAX_RECURSION {
            return self.fail(ErrorKind::TooLarge, site);
        } else if reached == TRUE
            || self.recursion == 0
            || self.recursion < depth && self.nodes.count() < nodes
        {
            return Ok(());
        }
        self.fix(reached, site)?;
        self.truncate(TRUE, site);
        self.blame = site.clone();
        Err(Stop::Diverged)
    }
}

/// Counts the turns of a loop after which it may or may not have ended.
struct Turns {
    left: usize,
    last_node: usize,
    /// How many jumps each open block had after the last turn.
    exits: Vec<usize>,
}

impl Turns {
    fn new(machine: &Machine, (mut turns, mut nodes): (usize, usize)) -> Self {
        if let Manner::Followed(most) = machine.shape.manner {
            (turns, nodes) = (turns.max(most), nodes.max(40 * most).min(FOLLOWED_NODES));
        }
        let exits = machine.targets.iter().map(|target| target.exits.len()).collect();
        Self { left: turns, last_node: machine.nodes.count() + nodes, exits }
    }

    fn count(&mut self, machine: &mut Machine, site: &Site) -> Flow<()> {
        machine.spend(1, site)?;
        let mut newest = None;
        for (seen, target) in self.exits.iter_mut().zip(&machine.targets) {
            if replace(seen, target.exits.len()) < target.exits.len() {
                newest = target.exits.last().map(|exit| exit.guard);
            }
        }
        let Some(guard) = newest else { return Ok(()) };
        if machine.nodes.is_general() && self.left <= OPEN_LOOP.0 {
            return machine.fail(
                ErrorKind::Unsupported("the number of turns of this loop is not known in advance"),
                site,
            );
        }
        // A proof leaves out flipped comparisons, and this one would be flipped at every input.
        if machine.nodes.source(guard) == Source::Constants
            && machine.shape.manner == Manner::Provable
        {
            let reason =
                "rounding may change how many turns this loop takes; count them with an integer";
            return machine.fail(ErrorKind::Unsupported(reason), site);
        }
        self.left -= 1;
        if self.left > 0 && machine.nodes.count() < self.last_node {
            return Ok(());
        }
        machine.fix(guard, site)?;
        machine.truncate(TRUE, site);
        machine.blame = site.clone();
        Err(Stop::Diverged)
    }
}
