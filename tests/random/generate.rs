//! Writes random programs.

use crate::harness::Random;
use std::ops::Range;

const LITERALS: &str = "0.0 1.0 1.0 2.0 0.5 3.0 0.1 1.5 0.7 10.0 1e-8 1e8 1e-30 1e30 16777217.0";
const UNARY: &str = "abs abs sqrt sqrt recip signum cbrt exp exp2 exp_m1 ln log2 log10 ln_1p sin cos tan \
                     asin acos atan sinh cosh tanh asinh acosh atanh floor ceil round trunc fract \
                     to_radians to_degrees";
const BINARY: &str = "min max copysign hypot atan2 powf log";

/// The type that a program computes in.
#[derive(Clone, Copy, PartialEq)]
enum Number {
    Float(&'static str),
    Generic,
    Exact,
}

/// One program in the making. Every choice is drawn alike for each [`Number`].
struct Writer {
    random: Random,
    number: Number,
    /// Whether the program keeps to what a generic function can do.
    is_portable: bool,
    /// Whether it may use `zs`, `helper` and `Pair`, as the entry can.
    is_entry: bool,
    variables: Vec<String>,
}

impl Writer {
    fn word(&mut self, words: &'static str) -> &'static str {
        self.random.pick(&words.split_whitespace().collect::<Vec<_>>())
    }

    fn ty(&self) -> &'static str {
        match self.number {
            Number::Float(name) => name,
            Number::Generic => "T",
            Number::Exact => "Exact",
        }
    }

    fn literal(&self, digits: &str) -> String {
        match self.number {
            Number::Float(name) => format!("{digits}{name}"),
            Number::Generic => format!("T::from({digits}).unwrap()"),
            Number::Exact => format!("Exact::decimal(\"{digits}\")"),
        }
    }

    fn integer(&self, value: &str) -> String {
        match self.number {
            Number::Float(name) => format!("({value} as {name})"),
            Number::Generic => format!("T::from({value}).unwrap()"),
            Number::Exact => format!("Exact::from({value} as f64)"),
        }
    }

    fn leaf(&mut self) -> String {
        if self.random.below(4) == 0 {
            let digits = self.word(LITERALS);
            return self.literal(digits);
        }
        self.variables[self.random.below(self.variables.len())].clone()
    }

    fn with(&mut self, names: &[&str], depth: usize) -> String {
        let outer = self.variables.len();
        self.variables.extend(names.iter().chain(names).map(ToString::to_string));
        let expression = self.expression(depth);
        self.variables.truncate(outer);
        expression
    }

    fn condition(&mut self, depth: usize) -> String {
        let comparison = format!(
            "{} {} {}",
            self.expression(depth),
            self.word("< <= > >= < > == !="),
            self.leaf()
        );
        match self.random.below(8) {
            0 => format!("!({comparison})"),
            1 => format!("({comparison} {} {})", self.word("&& ||"), self.condition(0)),
            _ => comparison,
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1).filter(|_| self.random.below(6) > 0) else {
            return self.leaf();
        };
        let a = self.expression(depth);
        match self.random.below(if self.is_entry { 26 } else { 22 }) {
            0..=9 => format!("({a} {} {})", self.word("+ + - - * * /"), self.expression(depth)),
            10..=13 => format!("{a}.{}()", self.word(UNARY)),
            14 => format!("{a}.{}({})", self.word(BINARY), self.expression(depth)),
            15 => format!("({a} * {a})"),
            16 => format!("(-{a}).powi({})", self.word("0 1 2 3 7 -1 -2")),
            17 => format!("{a}.mul_add({}, {})", self.leaf(), self.expression(depth)),
            18 => format!(
                "(if {} {{ {a} }} else {{ {} }})",
                self.condition(depth.min(1)),
                self.expression(depth)
            ),
            19 => format!("({}).then(|| {a}).unwrap_or({})", self.condition(0), self.leaf()),
            20 if self.is_portable => format!("({a} % {})", self.leaf()),
            20 => format!("{a}.rem_euclid({})", self.leaf()),
            21 => match self.number {
                Number::Float(name) if !self.is_portable => format!("({a} as f32 as {name})"),
                _ => a,
            },
            22 => format!("helper({a}, {})", self.leaf()),
            _ => format!("({a} {} {})", self.word("+ - * /"), self.reduction(depth)),
        }
    }

    fn reduction(&mut self, depth: usize) -> String {
        let (ty, depth) = (self.ty(), depth.min(2));
        let elements = format!(
            "zs.iter().copied(){}",
            self.random.pick(&["", "", ".rev()", ".skip(1)", ".take(2)"])
        );
        match self.random.below(if self.is_portable { 6 } else { 9 }) {
            0 | 1 => format!(
                "{elements}.map(|z| {}).{}::<{ty}>()",
                self.with(&["z"], depth),
                self.word("sum sum product")
            ),
            2 => format!(
                "{elements}.fold({}, |a, z| {})",
                self.leaf(),
                self.with(&["a", "z"], depth)
            ),
            3 => format!(
                "{elements}.zip(zs.iter().copied()).map(|(z, w)| {}).sum::<{ty}>()",
                self.with(&["z", "w"], depth)
            ),
            4 => format!(
                "zs.windows(2).map(|p| {}).sum::<{ty}>()",
                self.with(&["p[0]", "p[1]"], depth)
            ),
            5 => self.integer("zs.len()"),
            6 => format!("catalogue::{}(zs)", self.word("sum product norm")),
            7 => format!("catalogue::dot(zs, &catalogue::scale({}, zs))", self.leaf()),
            _ => format!(
                "catalogue::sum(&zs.iter().copied().map(|z| {}).collect::<Vec<_>>())",
                self.with(&["z"], depth)
            ),
        }
    }

    fn statement(&mut self) -> String {
        let name = format!("v{}", self.variables.len());
        let (first, update) = (self.expression(2), self.word("+= += -= *= ="));
        let start = format!("let mut {name} = {first};");
        let text = match self.random.below(12) {
            0 => format!(
                "{start} for i in 1..4usize {{ {name} {update} {}; }}",
                self.with(&[&name, &self.integer("i")], 2)
            ),
            1 => format!(
                "{start} for i in 0..zs.len() {{ {name} {update} {}; }}",
                self.with(&[&name, "zs[i]"], 2)
            ),
            2 => format!(
                "{start} if {} {{ {name} {update} {}; }}",
                self.condition(1),
                self.expression(1)
            ),
            3 => {
                format!("{start} if {} {{ return {}; }}", self.condition(1), self.with(&[&name], 1))
            }
            4 => format!(
                "{start} let mut n = 0; while n < 3 {{ if {} {{ break; }} {name} = {}; n += 1; }}",
                self.condition(0),
                self.with(&[&name], 1)
            ),
            5 => format!(
                "let mut pair = Pair {{ a: {first}, b: {} }}; pair.turn({}); let {name} = pair.a - pair.b;",
                self.leaf(),
                self.leaf()
            ),
            6 => format!(
                "let mut cells = [{first}, {}].map(|c| {}); cells.swap(0, 1); let [_, {name}] = cells;",
                self.leaf(),
                self.with(&["c"], 1)
            ),
            7 => format!(
                "let step = |s: {}| {}; let {name} = step(step({first}));",
                self.ty(),
                self.with(&["s"], 2)
            ),
            _ => start,
        };
        self.variables.extend([name.clone(), name]);
        text
    }

    /// The items of one module. `attribute` goes on `f`, and `helper_attribute` on `helper`.
    fn items(&mut self, sequence: &str, attribute: &str, helper_attribute: &str) -> String {
        let ty = self.ty();
        let generics = match self.number {
            Number::Generic => "<T: Float + Sum + Product + AddAssign + SubAssign + MulAssign>",
            _ => "",
        };
        let (helper, turn) = (self.expression(2), self.with(&["self.a", "self.b"], 1));
        self.is_entry = true;
        let mut statements: Vec<_> = (0..self.random.below(3)).map(|_| self.statement()).collect();
        let parameter = if generics.is_empty() { "" } else { "<T>" };
        let pair = format!(
            "pub struct Pair{parameter} {{ a: {ty}, b: {ty} }}
             impl{generics} Pair{parameter} {{ fn turn(&mut self, x: {ty}) {{ let y = x; self.a = {turn}; }} }}"
        );
        statements.push(self.expression(3));
        let (body, sequence) = (statements.join("\n    "), sequence.replace('_', ty));
        let pair = if body.contains("Pair") { &*pair } else { "" };
        let helper = match body.contains("helper") {
            true => format!(
                "{helper_attribute} fn helper{generics}(x: {ty}, y: {ty}) -> {ty} {{ {helper} }}"
            ),
            false => String::new(),
        };
        format!(
            "use super::*; {pair}\n{helper}\n{attribute}\npub fn f{generics}(x: {ty}, y: {ty}, zs: {sequence}) -> {ty} {{\n    {body}\n}}"
        )
    }
}

/// The modules of one program, and the statement that checks it.
fn program(seed: u64) -> (String, String) {
    let mut random = Random::new(seed);
    let (float, is_generic) = (random.pick(&["f64", "f64", "f32"]), random.below(6) == 0);
    let sequence = random.pick(&["&[_]", "&[_; 3]", "&[_; 3]"]);
    let range = random.pick(&["", "", "0.0..", "1.0..=2.0", "-1.0..=1.0", "0.001..=1000.0"]);
    let domain = if range.is_empty() {
        String::new()
    } else {
        format!("x in {range}, y in {range}, zs in {range}")
    };
    let allow = "allow(unstable, not_amenable, overflow, unproven)";
    let write = |number, attribute: &str, helper_attribute: &str| {
        let variables = vec!["x".into(), "x".into(), "y".into()];
        let mut writer = Writer {
            random: random.clone(),
            number,
            is_portable: is_generic,
            is_entry: false,
            variables,
        };
        writer.items(sequence, attribute, helper_attribute)
    };
    let exact = write(Number::Exact, "", "");
    let number = if is_generic { Number::Generic } else { Number::Float(float) };
    let on_module = format!("#[forward_stable({allow})]");
    let on_entry = format!("#[forward_stable(domain({domain}), {allow})]");
    // A method is visible only within an annotated module.
    let (on_module, items) = match exact.contains("Pair") {
        true => (&*on_module, write(number, &on_entry, "")),
        false => ("", write(number, &on_entry, &on_module)),
    };
    let mut modules = format!(
        "{on_module} mod program_{seed} {{ {items} }}\nmod exact_{seed} {{ use harness::catalogue; {exact} }}\n"
    );
    let mut check = format!(
        "harness::check!(tally, {seed}, {float}, {}, program_{seed}, exact_{seed});",
        sequence.contains('3')
    );
    if seed.is_multiple_of(12) {
        modules += &format!("{on_module} mod again_{seed} {{ {items} }}\n");
        check += &format!(
            "assert_eq!(format!(\"{{:?}}\", again_{seed}::f::CERTIFICATE), format!(\"{{:?}}\", program_{seed}::f::CERTIFICATE));"
        );
    }
    (modules, check)
}

/// A binary that checks the programs of these seeds, each at so many points.
pub fn batch(seeds: Range<u64>, points: usize) -> String {
    let (modules, checks): (String, String) = seeds.map(program).unzip();
    format!(
        "#![allow(unused)]
        use forward_stable::{{catalogue, forward_stable}};
        use harness::Exact;
        use num_traits::Float;
        use std::{{iter::*, ops::*}};
        {modules}
        fn main() {{ let mut tally = harness::Tally::new({points}); {checks} tally.finish(); }}"
    )
}
