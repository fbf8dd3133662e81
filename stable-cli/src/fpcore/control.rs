//! Writes FPCore's branches, bindings and loops as Rust.

use super::{
    number::looks_numeric,
    read::{Form, Refusal},
    vocabulary::Sort,
    writer::Writer,
};
use stable_analysis::Binding;

impl Writer<'_> {
    /// Writes an `if`, a `let` or a `while`.
    pub fn control(&mut self, form: &Form, keyword: &str, parts: &[Form]) -> Result<Sort, Refusal> {
        if let ("if", [condition, yes, no]) = (keyword, parts) {
            return self.branch(condition, yes, no);
        }
        self.push("{ ");
        let sort = self.statements(form, keyword, parts)?;
        self.push(" }");
        Ok(sort)
    }

    /// Writes a `let` or a `while` without braces. Another as its body joins it, and so a long
    /// chain of them stays flat.
    fn statements(&mut self, form: &Form, keyword: &str, parts: &[Form]) -> Result<Sort, Refusal> {
        let in_turn = keyword.ends_with('*');
        let (condition, clauses, body) = match (keyword.trim_end_matches('*'), parts) {
            ("let", [clauses, body]) => (None, clauses, body),
            ("while", [condition, clauses, body]) => (Some(condition), clauses, body),
            _ => return form.refuse(format!("this `{keyword}` has the wrong number of parts")),
        };
        let clauses = read_clauses(clauses, condition.is_some())?;
        let variables = self.declare(&clauses, in_turn)?;
        if let Some(condition) = condition {
            self.push("while ");
            self.operand(condition, Binding::Or, Sort::Truth)?;
            self.push(" { ");
            self.update(&clauses, &variables, in_turn)?;
            self.push("} ");
        }
        let sort = match body.operation() {
            Some((keyword @ ("let" | "let*" | "while" | "while*"), parts)) => {
                self.statements(body, keyword, parts)?
            }
            _ => self.typed(body, Binding::Loose)?,
        };
        for clause in &clauses {
            self.variables.get_mut(clause.symbol).and_then(Vec::pop);
        }
        Ok(sort)
    }

    /// Makes `symbol` mean the Rust variable `name`.
    pub fn bind(&mut self, symbol: &str, name: &str, sort: Sort) {
        self.variables.entry(symbol.to_owned()).or_default().push((name.to_owned(), sort));
    }

    fn branch(&mut self, condition: &Form, yes: &Form, no: &Form) -> Result<Sort, Refusal> {
        self.push("if ");
        self.operand(condition, Binding::Or, Sort::Truth)?;
        self.push(" { ");
        let sort = self.typed(yes, Binding::Loose)?;
        self.push(" } else { ");
        self.operand(no, Binding::Loose, sort)?;
        self.push(" }");
        Ok(sort)
    }

    /// No Rust name is used twice, so simultaneous bindings too can be written one after another.
    fn declare(
        &mut self,
        clauses: &[Clause],
        in_turn: bool,
    ) -> Result<Vec<(String, Sort)>, Refusal> {
        let mut variables = Vec::new();
        for clause in clauses {
            let name = self.names.fresh(clause.symbol);
            let mutability = if clause.update.is_some() { "mut " } else { "" };
            self.push(&format!("let {mutability}{name} = "));
            let sort = self.typed(clause.initial, Binding::Loose)?;
            self.push("; ");
            if in_turn {
                self.bind(clause.symbol, &name, sort);
            }
            variables.push((name, sort));
        }
        if !in_turn {
            for (clause, (name, sort)) in clauses.iter().zip(&variables) {
                self.bind(clause.symbol, name, *sort);
            }
        }
        Ok(variables)
    }

    fn update(
        &mut self,
        clauses: &[Clause],
        variables: &[(String, Sort)],
        in_turn: bool,
    ) -> Result<(), Refusal> {
        let mut assignments = String::new();
        let updates = clauses.iter().filter_map(|clause| clause.update);
        for (update, (name, sort)) in updates.zip(variables) {
            if in_turn {
                self.push(&format!("{name} = "));
            } else {
                let next = self.names.fresh(&format!("next_{name}"));
                self.push(&format!("let {next} = "));
                assignments.push_str(&format!("{name} = {next}; "));
            }
            self.operand(update, Binding::Loose, *sort)?;
            self.push("; ");
        }
        self.push(&assignments);
        Ok(())
    }
}

/// One variable of a `let` or a `while`.
struct Clause<'a> {
    symbol: &'a str,
    initial: &'a Form<'a>,
    update: Option<&'a Form<'a>>,
}

fn read_clauses<'a>(list: &'a Form<'a>, is_loop: bool) -> Result<Vec<Clause<'a>>, Refusal> {
    let shape = if is_loop { "`[name initial update]`" } else { "`[name value]`" };
    let Some(forms) = list.list() else {
        return list.refuse(format!("expected a list of {shape}"));
    };
    let read = |form: &'a Form<'a>| match form.operation() {
        Some((symbol, [initial, rest @ ..]))
            if rest.len() == usize::from(is_loop) && !looks_numeric(symbol) =>
        {
            Ok(Clause { symbol, initial, update: rest.first() })
        }
        _ => form.refuse(format!("expected {shape}")),
    };
    forms.iter().map(read).collect()
}
