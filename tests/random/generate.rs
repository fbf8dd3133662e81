//! Writes random programs by expanding the grammar.

use crate::grammar::{ITEMS, RESULTS, RULES, SPELLINGS, TOLERANCES};
use crate::harness::Random;
use std::ops::Range;

const ALLOW: &str = "allow(unstable, not_amenable, overflow, unproven, inaccurate, not_finite, wrong_branch, long_input, integer_overflow)";

/// The type that a program computes in, as a column of [`SPELLINGS`].
#[derive(Clone, Copy)]
enum Number {
    Float,
    Generic,
    Exact,
}

/// One program in the making. Every choice is drawn alike for each [`Number`].
#[derive(Clone)]
struct Writer {
    random: Random,
    number: Number,
    /// `f32` or `f64`.
    format: &'static str,
    /// The marks of the grammar's lines that cannot be used here.
    barred: String,
    /// The template of the entry's result.
    result: &'static str,
    /// The attribute of a callee.
    callee: String,
    variables: Vec<String>,
    /// The variable that the current statement declares.
    new: String,
}

/// What is inside the bracket that `text` starts with, and what follows it.
fn bracketed(text: &str, [open, close]: [char; 2]) -> Option<(&str, &str)> {
    let (text, mut depth) = (text.strip_prefix(open)?, 1);
    let end = text.find(|letter| {
        depth += i32::from(letter == open) - i32::from(letter == close);
        depth == 0
    })?;
    Some((&text[..end], &text[end + 1..]))
}

impl Writer {
    /// `template` with each `$` replaced. Expressions nest at most `depth` deep.
    fn expand(&mut self, template: &str, depth: usize) -> String {
        let Some((before, rest)) = template.split_once('$') else { return template.into() };
        let (name, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        let brackets = if name.is_empty() { ['(', ')'] } else { ['[', ']'] };
        let (inside, rest) = bracketed(rest, brackets).unwrap_or(("", rest));
        let inside = self.expand(inside, depth);
        let text = self.symbol(name, &inside, depth);
        format!("{before}{text}{}", self.expand(rest, depth))
    }

    fn symbol(&mut self, name: &str, inside: &str, depth: usize) -> String {
        if let Some((_, spellings)) = SPELLINGS.iter().find(|(known, _)| *known == name) {
            return self.expand(spellings[self.number as usize], 0).replace('@', inside);
        }
        let outer = self.variables.len();
        let names = inside.split("; ").filter(|name| !name.is_empty());
        self.variables.extend(names.flat_map(|name| [name.into(), name.into()]));
        let text = match name {
            "" => self.random.pick(&inside.split(' ').collect::<Vec<_>>()).into(),
            "format" => self.format.into(),
            "other" => if self.format == "f32" { "f64" } else { "f32" }.into(),
            "dollar" => format!("${inside}"),
            "new" => self.new.clone(),
            "callee" => self.callee.clone(),
            "result" => self.expand(self.result, 1),
            "leaf" if self.random.below(4) == 0 => self.rule("constant", 1),
            "leaf" => self.variables[self.random.below(self.variables.len())].clone(),
            "e" | "small" if depth == 0 => self.symbol("leaf", "", 0),
            "e" => self.rule("e", depth - 1),
            "small" => self.rule("e", 0),
            _ => self.rule(name, depth),
        };
        self.variables.truncate(outer);
        text
    }

    fn rule(&mut self, name: &str, depth: usize) -> String {
        let (_, lines) = RULES.iter().find(|(known, _)| *known == name).expect(name);
        let usable = |line: &'static str| {
            let line = line.trim();
            let template = line.trim_start_matches(['!', '^', '~', '=']);
            let marks = &line[..line.len() - template.len()];
            (!marks.contains(|mark| self.barred.contains(mark))).then_some(template)
        };
        let lines: Vec<_> = lines.lines().filter_map(usable).collect();
        let line = self.random.pick(&lines);
        self.expand(line, depth)
    }

    /// The items of one module, with `attribute` on the entry `f`.
    fn items(&mut self, signature: &str, attribute: &str) -> String {
        let parameters = self.variables.clone();
        let mut body = String::new();
        for index in 0..self.random.below(3) {
            self.new = format!("v{index}");
            body += &format!("    {}\n", self.rule("statement", 2));
            self.variables.extend([self.new.clone(), self.new.clone()]);
        }
        let depth = if body.is_empty() { 3 } else { 2 };
        body += &self.expand(self.result, depth);
        let signature = self.expand(signature, 0);
        self.variables = parameters;
        self.barred.push('^');
        let needed = ITEMS.iter().filter(|(name, _)| body.contains(name));
        let others: String = needed.map(|(_, item)| self.expand(item, 2) + "\n").collect();
        format!("use super::*;\n{others}{attribute}\n{signature} {{\n{body}\n}}")
    }
}

/// The modules of one program, and the statement that checks it.
fn program(seed: u64) -> (String, String) {
    let mut random = Random::new(seed);
    let (format, is_generic) = (random.pick(&["f64", "f64", "f32"]), random.below(6) == 0);
    let sequence =
        random.pick(&["&[$T]", "&[$T]", "&[$T; 3]", "&[$T; 3]", "&[$T; 3]", "&mut [$T]"]);
    let (is_fixed, writes) = (sequence.contains('3'), sequence.contains("mut"));
    let (ty, result) = if random.below(3) == 0 { random.pick(RESULTS) } else { RESULTS[0] };
    let signature = format!("pub fn f$generics(x: $T, y: $T, zs: {sequence}) -> {ty}");
    let is_scalar = ty == "$T";
    let (in_module, has_plain_callees) = (random.below(3) == 0, random.below(2) == 0);
    let (option, tolerance) =
        if random.below(3) == 0 { random.pick(TOLERANCES) } else { ("", "None") };
    let mut writer = Writer {
        random,
        number: Number::Exact,
        format,
        barred: [('!', is_generic), ('~', !writes), ('=', writes)]
            .iter()
            .filter(|it| it.1)
            .map(|it| it.0)
            .collect(),
        result,
        callee: String::new(),
        variables: vec!["x".into(), "x".into(), "y".into()],
        new: String::new(),
    };
    let on_entry =
        format!("#[forward_stable(domain({}), {option} {ALLOW})]", writer.rule("domain", 0));
    let exact = writer.clone().items(&signature, "");
    let mut on_module = String::new();
    if in_module || !has_plain_callees {
        *(if in_module { &mut on_module } else { &mut writer.callee }) =
            format!("#[forward_stable({ALLOW})]");
    }
    let is_declared = exact.contains("declared");
    writer.number = if is_generic { Number::Generic } else { Number::Float };
    let items = writer.items(&signature, &on_entry);
    let mut modules = format!(
        "{on_module} mod program_{seed} {{ {items} }}\nmod exact_{seed} {{ use harness::catalogue; {exact} }}\n"
    );
    let owner = if is_fixed { "[_; 3]" } else { "Vec<_>" };
    let mut check = format!(
        "harness::check!(tally, {seed}, {format}, {owner}, {is_fixed}, {writes}, {is_scalar}, {is_declared}, {tolerance}, program_{seed}, exact_{seed});\n"
    );
    if seed.is_multiple_of(12) {
        modules += &format!("{on_module} mod again_{seed} {{ {items} }}\n");
        check += &format!(
            "tally.compare({seed}, program_{seed}::f::CERTIFICATE, again_{seed}::f::CERTIFICATE);"
        );
    }
    (modules, check)
}

/// A binary that checks the programs of these seeds, each at so many points.
pub fn batch(seeds: Range<u64>, points: usize) -> String {
    let (modules, checks): (String, String) = seeds.map(program).unzip();
    format!(
        "#![allow(unused, unused_comparisons, arithmetic_overflow)]
        use forward_stable::{{catalogue, forward_stable}};
        use harness::Exact;
        use num_traits::{{Float, NumAssignOps}};
        use std::{{cmp::Ordering, collections::VecDeque, iter::*, ops::*}};
        {modules}
        fn main() {{ let mut tally = harness::Tally::new({points}); {checks} tally.finish(); }}"
    )
}
