//! Runs a program whose integers and branches depend on no input, and tapes its floats.
//!
//! Unrolling does this for any program, but takes some twenty times as long for each operation.

use super::tape::{Code, Tape};
use super::{Id, MAX_OPERATIONS, NoBound};
use crate::ir::program::{
    Expr, ExprKind, FunctionId, IntOp, IntType, Label, LocalId, Passing, Program, Stmt, Type,
    Variant, wrapped,
};
use crate::math::constant::Constant;
use crate::math::format::Format;
use crate::math::op::{Binary, Unary};
use std::mem::replace;
use std::rc::Rc;

/// The most expressions that are evaluated.
const MAX_WORK: usize = 11 * MAX_OPERATIONS;

#[derive(Clone)]
pub(super) enum Value {
    Nothing,
    Float(Id),
    /// An integer, or a `bool` as 0 or 1.
    Int(i128),
    /// A sequence, a tuple or a struct.
    List(Rc<Vec<Value>>),
    Wrapped(Variant, Rc<Value>),
}

/// Why an expression gave no value.
pub(super) enum Stop {
    /// It leaves the block with this label, or the function.
    Jump(Option<Label>, Value),
    /// It panics, or needs what is known only at run time.
    Unread,
    Refused(NoBound),
}

pub(super) type Flow<T> = Result<T, Stop>;

pub(super) struct Tracer<'a> {
    pub program: &'a Program,
    pub generic: Format,
    pub tape: Tape<'a>,
    pub locals: Box<[Value]>,
    work: usize,
    /// Whether every build on every target runs alike so far: nothing wraps, or has a `debug_assert!`.
    pub is_audited: bool,
}

impl<'a> Tracer<'a> {
    pub fn new(program: &'a Program, generic: Format) -> Self {
        let locals = vec![Value::Nothing; program.entry().locals.len()].into();
        Self { program, generic, tape: Tape::new(generic), locals, work: 0, is_audited: true }
    }

    /// Runs the function, and gives the floats of its result and of its `&mut` parameters.
    pub fn run(&mut self) -> Flow<Vec<Id>> {
        let function = self.program.entry();
        self.declare()?;
        let result = caught(None, self.evaluate(&function.body))?;
        self.afford(0, 0)?;
        let changed = function.parameters.iter().filter(|one| one.passing == Passing::Mutable);
        let mut outputs = Vec::new();
        for value in changed.map(|one| &self.locals[one.local.0]).chain([&result]) {
            value.each_float(&mut |float| outputs.push(float));
        }
        Ok(outputs)
    }

    /// Refuses if the run is past its limits, or would be with so much more work and operations.
    #[inline(always)]
    fn afford(&self, work: usize, operations: usize) -> Flow<()> {
        let fits = self.work.saturating_add(work) <= MAX_WORK
            && self.tape.steps.len().saturating_add(operations) <= MAX_OPERATIONS;
        if fits { Ok(()) } else { Err(Stop::Refused(NoBound::TooLarge)) }
    }

    pub fn evaluate(&mut self, expr: &'a Expr) -> Flow<Value> {
        self.work += 1;
        match &expr.kind {
            ExprKind::Local(local) => Ok(self.locals[local.0].clone()),
            ExprKind::Int(value) => Ok(Value::Int(*value)),
            ExprKind::Index(base, at) => {
                let (items, at) = (self.list(base)?, self.position(at)?);
                let items = items.as_slice();
                if at < items.len() { Ok(items[at].clone()) } else { Err(Stop::Unread) }
            }
            ExprKind::Binary(op, a, b) => {
                let operands = [self.float(a)?, self.float(b)?, 0];
                self.record(Code::Binary(*op), operands, expr)
            }
            ExprKind::Integer(op, a, b) => {
                let Type::Int(int) = expr.ty else { return Err(Stop::Unread) };
                let (a, b) = (self.int(a)?, self.int(b)?);
                let Some(value) = op.evaluate(a, b, int.range()) else { return Err(Stop::Unread) };
                if self.is_audited {
                    let shifts_out = matches!(op, IntOp::Shl | IntOp::Shr)
                        && (b > 15 || *op == IntOp::Shl && a.checked_mul(1 << b) != Some(value));
                    self.is_audited = !shifts_out && fits_everywhere(value, int);
                }
                Ok(Value::Int(value))
            }
            ExprKind::Block(label, statements, value) => {
                let flow = self.statements(statements).and_then(|()| self.evaluate(value));
                if label.is_some() { caught(*label, flow) } else { flow }
            }
            ExprKind::If(parts) => {
                let arm = if self.int(&parts[0])? == 0 { 2 } else { 1 };
                self.evaluate(&parts[arm])
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments),
            _ => self.other(expr),
        }
    }

    /// The rarer forms, apart so that deep recursion uses small frames.
    fn other(&mut self, expr: &'a Expr) -> Flow<Value> {
        let truth = |holds: bool| Value::Int(holds.into());
        Ok(match &expr.kind {
            ExprKind::Float(literal) => {
                let format = self.format(expr)?;
                Value::Float(self.tape.constant(0, || literal.constant(format), format, &expr.site))
            }
            ExprKind::Unary(Unary::Convert, a) if self.format(a)? == self.format(expr)? => {
                self.evaluate(a)?
            }
            ExprKind::Unary(op, a) => {
                let a = self.float(a)?;
                self.record(Code::Unary(*op), [a, 0, 0], expr)?
            }
            ExprKind::MulAdd(parts) => {
                let operands = self.three(parts)?;
                self.record(Code::MulAdd, operands, expr)?
            }
            ExprKind::Clamp(parts) => {
                let ([x, low, high], format) = (self.three(parts)?, self.format(expr)?);
                let x = self.tape.push(Code::Binary(Binary::Max), [x, low, 0], format, &expr.site);
                self.record(Code::Binary(Binary::Min), [x, high, 0], expr)?
            }
            ExprKind::Cast(a) => match (self.int(a)?, &expr.ty) {
                (value, Type::Int(int)) => {
                    let cast = wrapped(value, int.range());
                    self.is_audited &= cast == value && fits_everywhere(value, *int);
                    Value::Int(cast)
                }
                (value, _) => Value::Float(self.whole(value, self.format(expr)?, expr)?),
            },
            ExprKind::Bool(value) => truth(*value),
            ExprKind::Compare(op, a, b) => {
                let order = self.int(a)?.cmp(&self.int(b)?);
                truth(op.holds(f64::from(order as i8), 0.0))
            }
            ExprKind::Not(a) => truth(self.int(a)? == 0),
            ExprKind::And(a, b) => truth(self.int(a)? != 0 && self.int(b)? != 0),
            ExprKind::Or(a, b) => truth(self.int(a)? != 0 || self.int(b)? != 0),
            ExprKind::Aggregate(parts) => {
                list(parts.iter().map(|part| self.evaluate(part)).collect::<Flow<_>>()?)
            }
            ExprKind::Build { index, len, element } => {
                let (len, mut items) = (self.int(len)?, Vec::new());
                self.turns(*index, 0..len, &mut |this| {
                    this.evaluate(element).map(|item| items.push(item))
                })?;
                list(items)
            }
            ExprKind::Field(base, at) => self.list(base)?.get(*at).ok_or(Stop::Unread)?.clone(),
            ExprKind::Slice(parts) => {
                let items = self.list(&parts[0])?;
                let range = self.position(&parts[1])?..self.position(&parts[2])?;
                self.work += range.len();
                list(items.get(range).ok_or(Stop::Unread)?.to_vec())
            }
            ExprKind::Len(base) => Value::Int(self.list(base)?.len() as i128),
            ExprKind::Wrap(variant, payload) => {
                let payload = payload.as_ref().map_or(Ok(Value::Nothing), |it| self.evaluate(it));
                Value::Wrapped(*variant, Rc::new(payload?))
            }
            ExprKind::Is(variant, base) => truth(self.variant(base)?.0 == *variant),
            ExprKind::Payload(variant, base) => match self.variant(base)? {
                (found, payload) if found == *variant => Value::clone(&payload),
                _ => return Err(Stop::Unread),
            },
            ExprKind::Break(label, value) => {
                return Err(Stop::Jump(Some(*label), self.evaluate(value)?));
            }
            ExprKind::Return(value) => return Err(Stop::Jump(None, self.evaluate(value)?)),
            _ => return Err(Stop::Unread),
        })
    }

    fn statements(&mut self, statements: &'a [Stmt]) -> Flow<()> {
        let mut next = 0;
        while next < statements.len() {
            match &statements[next] {
                Stmt::Let(local, None) => self.locals[local.0] = Value::Nothing,
                Stmt::Let(local, Some(value)) => self.locals[local.0] = self.evaluate(value)?,
                Stmt::Assign(place, value) => {
                    let value = self.evaluate(value)?;
                    self.assign(place, value)?;
                }
                Stmt::Push(place, value) => {
                    let value = self.evaluate(value)?;
                    self.items(place)?.0.push(value);
                }
                Stmt::For { index, start, end, body } => {
                    let range = self.int(start)?..self.int(end)?;
                    self.turns(*index, range, &mut |this| this.statements(body))?;
                }
                Stmt::Loop(body) => loop {
                    self.work += 1;
                    self.afford(0, 0)?;
                    self.statements(body)?;
                },
                // To pass over an assertion only adds inputs, if it changes nothing.
                Stmt::Assert { condition, debug, .. } if !condition.any(&mut may_assign) => {
                    self.is_audited &= !debug
                }
                Stmt::Expr(expr) => drop(self.evaluate(expr)?),
                _ => return Err(Stop::Unread),
            }
            next += 1;
        }
        Ok(())
    }

    /// Runs `body` for each `index`. The first turn tells at once whether all are too many.
    fn turns(
        &mut self,
        index: LocalId,
        range: std::ops::Range<i128>,
        body: &mut dyn FnMut(&mut Self) -> Flow<()>,
    ) -> Flow<()> {
        let (work, operations, mut at) = (self.work, self.tape.steps.len(), range.start);
        while at < range.end {
            self.locals[index.0] = Value::Int(at);
            self.work += 1;
            body(self)?;
            at += 1;
            if at - 1 == range.start {
                let left = usize::try_from(range.end.abs_diff(at)).unwrap_or(usize::MAX);
                let each = (self.work - work, self.tape.steps.len() - operations);
                self.afford(each.0.saturating_mul(left), each.1.saturating_mul(left))?;
            } else if self.work > MAX_WORK {
                return Err(Stop::Refused(NoBound::TooLarge));
            }
        }
        Ok(())
    }

    fn call(&mut self, id: FunctionId, arguments: &'a [Expr]) -> Flow<Value> {
        let function = self.program.function(id);
        self.work += function.locals.len() / 4;
        self.afford(0, 0)?;
        let mut locals: Box<[Value]> = vec![Value::Nothing; function.locals.len()].into();
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            locals[parameter.local.0] = self.evaluate(argument)?;
        }
        let caller = replace(&mut self.locals, locals);
        let flow = caught(None, self.evaluate(&function.body));
        let mut locals = replace(&mut self.locals, caller);
        let result = flow?;
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            if parameter.passing == Passing::Mutable && argument.is_place() {
                self.assign(argument, replace(&mut locals[parameter.local.0], Value::Nothing))?;
            }
        }
        Ok(result)
    }

    fn assign(&mut self, place: &'a Expr, value: Value) -> Flow<()> {
        match (&place.kind, value) {
            (ExprKind::Slice(_), Value::List(new)) => {
                let (whole, start) = self.window(place)?;
                let old = self.items(whole)?.0.get_mut(start..start + new.len());
                old.ok_or(Stop::Unread)?.clone_from_slice(&new);
                self.work += new.len();
            }
            (_, value) => *self.place(place)?.0 = value,
        }
        Ok(())
    }

    /// What `place` holds, and the count of work, to which a copy on the way there is added.
    fn place(&mut self, place: &'a Expr) -> Flow<(&mut Value, &mut usize)> {
        let (base, at) = match &place.kind {
            ExprKind::Local(local) => return Ok((&mut self.locals[local.0], &mut self.work)),
            ExprKind::Field(base, at) => (base, *at),
            ExprKind::Index(base, at) => (base, self.position(at)?),
            _ => return Err(Stop::Unread),
        };
        let (whole, start) = self.window(base)?;
        let (items, work) = self.items(whole)?;
        let (items, at) = (items.as_mut_slice(), start + at);
        if at < items.len() { Ok((&mut items[at], work)) } else { Err(Stop::Unread) }
    }

    /// The sequence that `place` is, or is a part of, and where in that it starts.
    fn window(&mut self, place: &'a Expr) -> Flow<(&'a Expr, usize)> {
        let ExprKind::Slice(parts) = &place.kind else { return Ok((place, 0)) };
        let (whole, start) = self.window(&parts[0])?;
        Ok((whole, start + self.position(&parts[1])?))
    }

    fn items(&mut self, place: &'a Expr) -> Flow<(&mut Vec<Value>, &mut usize)> {
        let (Value::List(items), work) = self.place(place)? else { return Err(Stop::Unread) };
        *work += if Rc::strong_count(items) > 1 { items.len() / 4 } else { 1 };
        Ok((Rc::make_mut(items), work))
    }

    #[inline(always)]
    fn record(&mut self, code: Code, operands: [Id; 3], expr: &'a Expr) -> Flow<Value> {
        Ok(Value::Float(self.tape.push(code, operands, self.format(expr)?, &expr.site)))
    }

    /// The integer `value` as a float, if that is exact.
    fn whole(&mut self, value: i128, format: Format, expr: &'a Expr) -> Flow<Id> {
        if value.unsigned_abs() > 1 << format.precision() {
            return Err(Stop::Unread);
        }
        Ok(self.tape.constant(value as u64, || Constant::exact(value as f64), format, &expr.site))
    }

    #[inline(always)]
    pub fn format(&self, expr: &Expr) -> Flow<Format> {
        let Type::Float(float) = expr.ty else { return Err(Stop::Unread) };
        Ok(float.format(self.generic))
    }

    /// A float, or the exponent of a `powi`.
    #[inline(always)]
    fn float(&mut self, expr: &'a Expr) -> Flow<Id> {
        match self.evaluate(expr)? {
            Value::Float(step) => Ok(step),
            Value::Int(exponent) => self.whole(exponent, Format::F64, expr),
            _ => Err(Stop::Unread),
        }
    }

    fn three(&mut self, [a, b, c]: &'a [Expr; 3]) -> Flow<[Id; 3]> {
        Ok([self.float(a)?, self.float(b)?, self.float(c)?])
    }

    #[inline(always)]
    pub fn int(&mut self, expr: &'a Expr) -> Flow<i128> {
        if let ExprKind::Local(local) = expr.kind
            && let Value::Int(value) = self.locals[local.0]
        {
            self.work += 1;
            return Ok(value);
        }
        if let Value::Int(value) = self.evaluate(expr)? { Ok(value) } else { Err(Stop::Unread) }
    }

    #[inline(always)]
    fn position(&mut self, expr: &'a Expr) -> Flow<usize> {
        match self.int(expr) {
            Ok(at @ 0..=0xffff_ffff) => Ok(at as usize),
            Ok(_) => Err(Stop::Unread),
            Err(stop) => Err(stop),
        }
    }

    #[inline(always)]
    fn list(&mut self, expr: &'a Expr) -> Flow<Rc<Vec<Value>>> {
        if let Value::List(items) = self.evaluate(expr)? { Ok(items) } else { Err(Stop::Unread) }
    }

    fn variant(&mut self, expr: &'a Expr) -> Flow<(Variant, Rc<Value>)> {
        let Value::Wrapped(variant, payload) = self.evaluate(expr)? else {
            return Err(Stop::Unread);
        };
        Ok((variant, payload))
    }
}

impl Value {
    pub fn each_float(&self, visit: &mut dyn FnMut(Id)) {
        match self {
            Self::Float(step) => visit(*step),
            Self::List(items) => items.iter().for_each(|item| item.each_float(visit)),
            Self::Wrapped(_, payload) => payload.each_float(visit),
            Self::Nothing | Self::Int(_) => {}
        }
    }
}

pub(super) fn list(items: Vec<Value>) -> Value {
    Value::List(Rc::new(items))
}

/// What the block with this label, or the function, gives.
fn caught(label: Option<Label>, flow: Flow<Value>) -> Flow<Value> {
    match flow {
        Err(Stop::Jump(target, value)) if target == label => Ok(value),
        flow => flow,
    }
}

/// Whether `value` of type `int` fits that type on a 16-bit target too.
#[inline(always)]
fn fits_everywhere(value: i128, int: IntType) -> bool {
    matches!(value, -0x8000..0x8000) || !int.is_pointer_sized()
}

fn may_assign(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Block(..) | ExprKind::Call(..) | ExprKind::Return(_) | ExprKind::Break(..)
    )
}
