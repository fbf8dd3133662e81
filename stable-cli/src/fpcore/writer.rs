//! Writes FPCore expressions as Rust.

use super::{
    Callee, Header, Mark,
    number::{Number, Spelling, looks_numeric},
    read::{Form, Refusal},
    vocabulary::{self, Names, Sort},
};
use stable_analysis::{Binding, Format, Special};
use std::collections::HashMap;

/// The longest translation. A chain of comparisons repeats operands, so it can outgrow its source.
const MAX_BYTES: usize = 1 << 20;

/// The translation of one FPCore, so far.
pub struct Writer<'a> {
    /// The Rust text.
    pub rust: String,
    /// Where its expressions come from, inner ones first.
    pub marks: Vec<Mark>,
    /// The Rust names in use.
    pub names: Names,
    /// For each symbol, the variables in scope that it has named; the last is visible.
    pub variables: HashMap<String, Vec<(String, Sort)>>,
    format: Format,
    callees: &'a HashMap<String, Callee>,
    /// Whether the next literal needs a suffix for Rust to know its type.
    needs_suffix: bool,
}

impl<'a> Writer<'a> {
    /// Starts a function that computes in `format`.
    pub fn new(format: Format, callees: &'a HashMap<String, Callee>) -> Self {
        let (rust, marks, names, variables) = Default::default();
        Self { rust, marks, names, variables, format, callees, needs_suffix: false }
    }

    /// Appends text.
    pub fn push(&mut self, text: &str) {
        self.rust.push_str(text);
    }

    /// Writes `form`, which must give `sort`, as an operand that binds at least as `context` does.
    pub fn operand(&mut self, form: &Form, context: Binding, sort: Sort) -> Result<(), Refusal> {
        match (self.expression(form, context)?, sort) {
            (Sort::Truth, Sort::Number) => form.refuse("expected a number, found a condition"),
            (Sort::Number, Sort::Truth) => form.refuse("expected a condition, found a number"),
            _ => Ok(()),
        }
    }

    /// Writes `form` where nothing else tells Rust its type.
    pub fn typed(&mut self, form: &Form, context: Binding) -> Result<Sort, Refusal> {
        self.needs_suffix = is_literal_arithmetic(form);
        self.expression(form, context)
    }

    /// Writes `form`, in brackets if it binds less tightly than `context`.
    pub fn expression(&mut self, form: &Form, context: Binding) -> Result<Sort, Refusal> {
        if self.rust.len() > MAX_BYTES {
            return form.refuse(format!("this FPCore is longer than {MAX_BYTES} bytes as Rust"));
        }
        let start = self.rust.len();
        let sort = match (Number::read(form)?, form.atom(), form.operation()) {
            (Some(number), ..) => self.number(form, &number, context)?,
            (_, Some(symbol), _) => self.symbol(form, symbol)?,
            (_, _, Some((operator, operands))) => {
                self.operation(form, operator, operands, context)?
            }
            _ => return form.refuse("expected an expression"),
        };
        let head = form.list().and_then(<[Form]>::first).unwrap_or(form);
        self.marks.push(Mark { rust: start..self.rust.len(), original: head.range.clone() });
        Ok(sort)
    }

    /// Writes an expression that binds as `binding` does, in brackets if `context` needs them.
    pub fn bracketed(
        &mut self,
        binding: Binding,
        context: Binding,
        write: impl FnOnce(&mut Self) -> Result<Sort, Refusal>,
    ) -> Result<Sort, Refusal> {
        let (open, close) = if binding < context { ("(", ")") } else { ("", "") };
        self.push(open);
        let sort = write(self)?;
        self.push(close);
        Ok(sort)
    }

    fn number(&mut self, form: &Form, number: &Number, context: Binding) -> Result<Sort, Refusal> {
        let float = self.format.name();
        let sign = if number.negative { "-" } else { "" };
        let needs_suffix = std::mem::take(&mut self.needs_suffix);
        let suffix = if needs_suffix { format!("_{float}") } else { String::new() };
        let (text, binding) = match number.spell(self.format) {
            None => return form.refuse(format!("this number is too large for `{float}`")),
            Some(Spelling::Quotient(top, bottom)) => {
                (format!("{sign}{top}{suffix} / {bottom}"), Binding::Product)
            }
            Some(Spelling::Literal(literal)) => {
                let binding = if number.negative { Binding::Prefix } else { Binding::Postfix };
                (format!("{sign}{literal}{suffix}"), binding)
            }
        };
        self.bracketed(binding, context, |writer| {
            writer.push(&text);
            Ok(Sort::Number)
        })
    }

    fn symbol(&mut self, form: &Form, symbol: &str) -> Result<Sort, Refusal> {
        let variable = self.variables.get(symbol).and_then(|all| all.last()).cloned();
        let Some((text, sort)) =
            variable.or_else(|| vocabulary::constant(symbol, self.format.name()))
        else {
            return form.refuse(format!("`{symbol}` is neither a variable nor a constant"));
        };
        self.push(&text);
        Ok(sort)
    }

    fn operation(
        &mut self,
        form: &Form,
        operator: &str,
        operands: &[Form],
        context: Binding,
    ) -> Result<Sort, Refusal> {
        match (operator, operands) {
            ("if" | "let" | "let*" | "while" | "while*", _) => {
                self.bracketed(Binding::Loose, context, |writer| {
                    writer.control(form, operator, operands)
                })
            }
            ("cast", [operand]) => self.expression(operand, context),
            ("!", _) => self.expression(self.annotated(form, operands)?, context),
            ("-", [operand]) => self.prefix("-", operand, Sort::Number, context),
            ("not", [operand]) => self.prefix("!", operand, Sort::Truth, context),
            ("fdim", [_, _]) => {
                self.infix(("-", Binding::Sum, Sort::Number), operands, Binding::Postfix)?;
                self.push(".max(0.0)");
                Ok(Sort::Number)
            }
            (_, [_, _, ..]) if vocabulary::is_comparison(operator) => {
                self.comparison(operator, operands, context)
            }
            (_, [_, more @ ..])
                if let Some(infix) = vocabulary::infix(operator)
                    && (!more.is_empty() || !matches!(operator, "/" | "fmod")) =>
            {
                self.infix(infix, operands, context)
            }
            _ => self.call(form, operator, operands),
        }
    }

    /// What `(! properties.. subject)` annotates, if the properties leave the arithmetic as it is.
    pub fn annotated<'f>(
        &self,
        form: &Form,
        parts: &'f [Form<'f>],
    ) -> Result<&'f Form<'f>, Refusal> {
        let header = Header::read(form, parts)?;
        if header.format()?.is_some_and(|format| format != self.format) {
            return form.refuse("mixed precision is not supported in FPCore");
        }
        Ok(header.subject)
    }

    fn prefix(
        &mut self,
        symbol: &str,
        operand: &Form,
        sort: Sort,
        context: Binding,
    ) -> Result<Sort, Refusal> {
        self.bracketed(Binding::Prefix, context, |writer| {
            writer.push(symbol);
            writer.operand(operand, Binding::Postfix, sort).map(|()| sort)
        })
    }

    fn infix(
        &mut self,
        (symbol, binding, sort): (&str, Binding, Sort),
        operands: &[Form],
        context: Binding,
    ) -> Result<Sort, Refusal> {
        self.bracketed(binding, context, |writer| {
            writer.operand(&operands[0], binding, sort)?;
            for operand in &operands[1..] {
                writer.push(&format!(" {symbol} "));
                writer.operand(operand, binding.tighter(), sort)?;
            }
            Ok(sort)
        })
    }

    /// `!=` holds of every pair of operands, and the other comparisons of each pair of neighbours.
    fn comparison(
        &mut self,
        symbol: &str,
        operands: &[Form],
        context: Binding,
    ) -> Result<Sort, Refusal> {
        let binding = if operands.len() == 2 { Binding::Comparison } else { Binding::And };
        let reach = if symbol == "!=" { operands.len() } else { 1 };
        self.bracketed(binding, context, |writer| {
            let mut separator = "";
            for (index, left) in operands.iter().enumerate() {
                for right in operands[index + 1..].iter().take(reach) {
                    writer.push(std::mem::replace(&mut separator, " && "));
                    writer.needs_suffix =
                        is_literal_arithmetic(left) && is_literal_arithmetic(right);
                    writer.operand(left, Binding::Sum, Sort::Number)?;
                    writer.push(&format!(" {symbol} "));
                    writer.operand(right, Binding::Sum, Sort::Number)?;
                }
            }
            Ok(Sort::Truth)
        })
    }

    fn call(&mut self, form: &Form, operator: &str, operands: &[Form]) -> Result<Sort, Refusal> {
        let miscounted = || form.refuse(format!("`{operator}` has the wrong number of operands"));
        let (arguments, sort) = if let Some((name, count, sort)) = vocabulary::method(operator) {
            if operands.len() != count {
                return miscounted();
            }
            self.needs_suffix = is_literal_arithmetic(&operands[0]);
            self.operand(&operands[0], Binding::Postfix, Sort::Number)?;
            self.push(&format!(".{name}"));
            (&operands[1..], sort)
        } else if let Some(callee) = self.callees.get(operator) {
            if operands.len() != callee.parameters {
                return miscounted();
            }
            if callee.format != self.format {
                return form.refuse("mixed precision is not supported in FPCore");
            }
            // A variable may have the same name.
            self.push(&format!("self::{}", callee.function));
            (operands, Sort::Number)
        } else if Special::named(operator).is_some() {
            if operands.len() != 1 {
                return miscounted();
            }
            let suffix = if self.format == Format::F32 { "f" } else { "" };
            self.push(&format!("libm::{operator}{suffix}"));
            (operands, Sort::Number)
        } else if vocabulary::infix(operator).is_some() || vocabulary::is_comparison(operator) {
            return miscounted();
        } else {
            return form.refuse(format!("the FPCore operation `{operator}` is not supported"));
        };
        self.push("(");
        for (index, argument) in arguments.iter().enumerate() {
            self.push(if index == 0 { "" } else { ", " });
            self.operand(argument, Binding::Loose, Sort::Number)?;
        }
        self.push(")");
        Ok(sort)
    }
}

/// Whether `form` is made of literals alone, so that Rust would take it for an `f64`.
fn is_literal_arithmetic(form: &Form) -> bool {
    match form.operation() {
        Some(("digits", _)) => true,
        Some(("!", [.., subject])) => is_literal_arithmetic(subject),
        Some(("+" | "-" | "*" | "/" | "fmod" | "fdim" | "cast", operands)) => {
            operands.iter().rev().all(is_literal_arithmetic)
        }
        _ => form.atom().is_some_and(looks_numeric),
    }
}
