//! The entry function's inputs.

use super::family::{Sequence, Term};
use super::machine::{Flow, MAX_NODES, Machine};
use super::nodes::Source;
use super::value::{Int, List, Value};
use super::{ErrorKind, Manner};
use crate::ir::graph::{InputKind, NodeId, Parameter, VARIANT};
use crate::ir::program::{Field, IntType, Layout, Record, Size, SymbolId, Type};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::Comparison;
use std::{rc::Rc, sync::Arc};

/// A sequence up to this long keeps an input for each element, whatever the manner.
pub(super) const SHORT: i128 = 4;

/// A length or an integer that a shape can fix.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Dimension {
    pub name: Arc<str>,
    /// Whether every shape must fix it.
    pub is_length: bool,
    /// Whether it stands for one number in each element of a sequence, which shapes make equal.
    pub is_repeated: bool,
    /// Whether it is part of an outside `const`.
    pub is_outside: bool,
}

/// A part of a parameter or a symbol.
#[derive(Clone)]
struct Path<'s> {
    /// As the user writes it: `rows[1].x`.
    name: String,
    /// With the indices left out: `rows[_].x`.
    pattern: String,
    parameter: Option<usize>,
    is_outside: bool,
    /// An index over each sequence that it is inside, when every length is evaluated at once.
    indices: &'s [NodeId],
    /// Whether it is part of a value that has no meaning in real arithmetic.
    is_unseen: bool,

    /// The length of the next sequence inside it, where all the lines of a matrix share one.
    line: Option<Int>,
    site: &'s Site,
}

impl<'s> Path<'s> {
    /// That of a value which comes from no argument and has no meaning in real arithmetic.
    fn unseen(indices: &'s [NodeId], site: &'s Site) -> Self {
        Self {
            name: site.text.to_string(),
            pattern: String::new(),
            parameter: None,
            is_outside: true,
            is_unseen: true,
            indices,
            line: None,
            site,
        }
    }

    fn then(&self, name: &str, pattern: &str) -> Self {
        Self {
            name: format!("{}{name}", self.name),
            pattern: format!("{}{pattern}", self.pattern),
            ..*self
        }
    }

    fn field(&self, name: impl std::fmt::Display) -> Self {
        let suffix = format!(".{name}");
        self.then(&suffix, &suffix)
    }

    fn site(&self) -> Site {
        Site { text: self.name.as_str().into(), ..self.site.clone() }
    }
}

impl<'a> Machine<'a> {
    /// has an input for its length, and one element.
    pub(super) fn declare(&mut self) -> Flow<()> {
        let (program, function) = (self.program, self.frame.function);
        self.symbols = vec![Value::Nothing; program.symbols.len()];
        for (index, parameter) in function.parameters.iter().enumerate() {
            let (local, site) = (&function.locals[parameter.local.0], &parameter.site);
            let name = local.name.clone().unwrap_or_else(|| Arc::clone(&site.text));
            let (text, pattern) = (name.to_string(), name.to_string());
            let path = Path {
                name: text,
                pattern,
                parameter: Some(index),
                is_outside: false,
                is_unseen: false,
                indices: &[],
                line: None,
                site,
            };
            let value = self.argument(&local.ty, &path)?;
            let fixed = self.shape.sizes.get(&name).map(|&size| size as f64);
            let last = self.nodes.builder.graph.inputs.last();
            let is_vector = matches!(local.ty, Type::Record(id) if program.record(id).layout().is_some())
                && last.is_some_and(|input| !input.name.contains('('));
            let is_sequence = local.ty.element().is_some() || is_vector;
            self.nodes.builder.graph.parameters.push(Parameter { name, is_sequence, fixed });
            self.frame.locals[parameter.local.0] = value;
        }
        (0..program.symbols.len()).try_for_each(|id| self.symbol(SymbolId(id)).map(drop))
    }

    fn symbol(&mut self, id: SymbolId) -> Flow<Value> {
        if matches!(self.symbols[id.0], Value::Nothing) {
            let symbol = &self.program.symbols[id.0];
            let (site, is_outside) = (&symbol.site, !symbol.is_parameter);
            let name = site.text.to_string();
            // Constants of different modules may share a name.
            let is_unique = symbol.fetched.is_empty();
            let pattern = if is_unique { name.clone() } else { format!("{name}#{}", id.0) };
            let path = Path {
                name,
                pattern,
                parameter: None,
                is_outside,
                is_unseen: false,
                indices: &[],
                line: None,
                site,
            };
            self.symbols[id.0] = self.argument(&symbol.ty, &path)?;
        }
        Ok(self.symbols[id.0].clone())
    }

    /// New inputs, for a value that has no meaning in real arithmetic.
    pub(super) fn unseen(&mut self, ty: &'a Type, site: &Site) -> Flow<Value> {
        self.refuse_if_repeated(site)?;
        let indices = self.loops.clone();
        self.argument(ty, &Path::unseen(&indices, site))
    }

    /// A float in `range` that no proof may move, of which there is one for each value of `indices`.
    pub(super) fn made_up(
        &mut self,
        range: Interval,
        format: Format,
        indices: &[NodeId],
        site: &Site,
    ) -> NodeId {
        match indices {
            [] => self.nodes.input(None, (InputKind::Outside, Source::Floats), format, site),
            _ => self.read(InputKind::Outside, false, range, format, &Path::unseen(indices, site)),
        }
    }

    /// Whether `int` is such a value. So is any integer that is computed from it.
    pub(super) fn is_unseen(&self, int: Int) -> bool {
        int.node.is_some_and(|node| self.unseen.contains(&node))
    }

    /// The variants of an enum, of which one integer picks one.
    fn variants(&mut self, record: &'a Record, path: &Path) -> Flow<Value> {
        let names: Vec<_> = record.fields.iter().map(|field| &*field.name).collect();
        let named = path.field(format_args!("{VARIANT}{})", names.join(", ")));
        let which = self.dimension((0, names.len() as i128 - 1), false, &named);
        let mut variants = Vec::new();
        for ((at, field), members) in (0..).zip(&record.fields).zip(&record.members) {
            let is_it = self.compare_ints(Comparison::Eq, which, Int::known(at), path.site);
            let Type::Option(payload) = &field.ty else {
                variants.push(Value::Bool(is_it));
                continue;
            };
            let Type::Tuple(types) = &**payload else { return self.ill_typed(path.site) };
            let path = path.field(&field.name);
            let values =
                types.iter().zip(members).map(|(ty, name)| self.argument(ty, &path.field(name)));
            let payload = Value::list(values.collect::<Flow<_>>()?);
            variants.push(Value::Either(is_it, Rc::new([payload, Value::Nothing])));
        }
        Ok(Value::list(variants))
    }

    fn argument(&mut self, ty: &'a Type, path: &Path) -> Flow<Value> {
        self.spend(1, path.site)?;
        Ok(match ty {
            Type::Float(float) => {
                let kind = if path.is_outside { InputKind::Outside } else { InputKind::Float };
                let format = float.format(self.generic);
                Value::Float(match path.indices {
                    [] => self.nodes.input(
                        path.parameter,
                        (kind, Source::Floats),
                        format,
                        &path.site(),
                    ),
                    _ => {
                        self.read(kind, false, Interval::symmetric(format.largest()), format, path)
                    }
                })
            }
            Type::Int(int) => Value::Int(self.dimension(int.range(), false, path)),
            Type::Bool => Value::Bool(self.flag(path)),
            Type::Tuple(parts) => {
                let parts = parts.iter().enumerate();
                let parts = parts.map(|(at, part)| self.argument(part, &path.field(at)));
                Value::list(parts.collect::<Flow<_>>()?)
            }
            Type::Record(record) if let Some(layout) = self.program.record(*record).layout() => {
                self.laid_out(layout, &self.program.record(*record).fields, path)?
            }
            Type::Record(record) if !self.program.record(*record).members.is_empty() => {
                self.variants(self.program.record(*record), path)?
            }
            Type::Slice(_) | Type::Vec(_) if path.is_unseen => {
                return self.fail(
                    ErrorKind::Unsupported("the length of this value is not known"),
                    path.site,
                );
            }
            Type::Record(record) => {
                let fields = self.program.record(*record).fields.iter();
                let fields = fields.map(|field| self.argument(&field.ty, &path.field(&field.name)));
                Value::list(fields.collect::<Flow<_>>()?)
            }
            Type::Array(element, Size::Known(len)) => {
                self.elements(element, Int::known(*len as i128), path)?
            }
            Type::Array(element, Size::Symbol(symbol)) => {
                let Value::Int(len) = self.symbol(*symbol)? else {
                    return self.ill_typed(path.site);
                };
                for (dimension, node) in &mut self.dimensions {
                    dimension.is_length |= Some(*node) == len.node;
                }
                self.elements(element, len, path)?
            }
            Type::Vec(element) if let Some(len) = path.line => {
                self.elements(element, len, &Path { line: None, ..path.clone() })?
            }
            Type::Slice(element) | Type::Vec(element) => {
                let len = self.dimension(IntType::Usize.range(), true, &path.field("len()"));
                self.elements(element, len, path)?
            }
            Type::Option(payload) => {
                let is_some = self.flag(&path.field("is_some()"));
                let payload = self.argument(payload, &path.field("unwrap()"))?;
                Value::Either(is_some, Rc::new([payload, Value::Nothing]))
            }
            Type::Result(ok, error) => {
                let is_ok = self.flag(&path.field("is_ok()"));
                let ok = self.argument(ok, &path.field("unwrap()"))?;
                Value::Either(
                    is_ok,
                    Rc::new([ok, self.argument(error, &path.field("unwrap_err()"))?]),
                )
            }
            Type::Opaque(_) | Type::Unknown(_) | Type::Never => Value::Nothing,
        })
    }

    /// The fields of a model's struct, with the names that the real type has for its floats.
    fn laid_out(&mut self, layout: Layout, fields: &'a [Field], path: &Path) -> Flow<Value> {
        let (Layout::Grid { by_rows }, [edge, lines]) = (layout, fields) else {
            return Ok(Value::list(vec![self.argument(&fields[0].ty, path)?]));
        };
        let (mut across, mut along) = ("ncols()", "nrows()");
        if by_rows {
            (across, along) = (along, across);
        }
        let is_vector = matches!(lines.ty, Type::Array(_, Size::Known(1)));
        let length = |this: &mut Self, ty: &Type, name: &str| {
            matches!(ty, Type::Vec(_))
                .then(|| this.dimension(IntType::Usize.range(), true, &path.field(name)))
        };
        let count = length(self, &lines.ty, across);
        let path = &Path {
            line: length(self, &edge.ty, if is_vector { "len()" } else { along }),
            ..path.clone()
        };
        let (edge, first) = (self.argument(&edge.ty, path)?, self.nodes.builder.graph.inputs.len());
        let lines = match (lines.ty.element(), count) {
            (Some(line), _) if is_vector => Value::list(vec![self.argument(line, path)?]),
            (Some(line), Some(count)) => self.elements(line, count, path)?,
            _ => self.argument(&lines.ty, path)?,
        };
        let graph = &mut self.nodes.builder.graph;
        for input in graph.inputs[first..].iter_mut().filter(|_| !is_vector) {
            let indices = input.name.strip_prefix(&format!("{}[", path.name)).unwrap_or_default();
            if let Some((line, rest)) = indices.split_once("][")
                && let Some((at, rest)) = rest.split_once(']')
            {
                let (row, column) = if by_rows { (line, at) } else { (at, line) };
                input.name = format!("{}[({row}, {column})]{rest}", path.name).into();
                graph.nodes[input.node].site.text = Arc::clone(&input.name);
            }
        }
        Ok(Value::list(vec![edge, lines]))
    }

    fn elements(&mut self, element: &'a Type, len: Int, path: &Path) -> Flow<Value> {
        if self.nodes.is_general() {
            let count = self.int_node(len, path.site);
            let table = &mut self.nodes.table;
            match len.node {
                _ if path.parameter.is_none() => {}
                None => table.longest_array = table.longest_array.max(len.lo as usize),
                Some(node)
                    if path.indices.is_empty() || !self.nodes.mentions(node, path.indices[0]) =>
                {
                    self.nodes.table.lengths.push(node)
                }
                Some(_) => {}
            }
            let index = self.nodes.index(count, path.site);
            let indices = &[path.indices, &[index]].concat();
            let path = Path { indices, ..path.then("[_]", "[_]") };
            return Ok(Value::family(len, index, self.argument(element, &path)?));
        }
        if self.is_uniform() && len.lo > SHORT {
            let first = self.nodes.builder.graph.inputs.len();
            let item = self.argument(element, &path.then("[_]", "[_]"))?;
            for input in &mut self.nodes.builder.graph.inputs[first..] {
                input.copies = input.copies.saturating_mul(len.lo as usize);
            }
            let count = if self.shape.manner == Manner::Repeated { 1 } else { len.lo as usize };
            self.spend(count / 8, path.site)?;
            return Ok(Value::List(List { items: Rc::new(vec![item; count]), len }));
        }
        let count = if len.node.is_some() { 1 } else { len.lo };
        if count > MAX_NODES as i128 {
            return self.fail(ErrorKind::TooLarge, path.site);
        }
        let items =
            (0..count).map(|at| self.argument(element, &path.then(&format!("[{at}]"), "[_]")));
        Ok(Value::List(List { items: Rc::new(items.collect::<Flow<_>>()?), len }))
    }

    /// The number at `path` in each element of an argument.
    fn read(
        &mut self,
        kind: InputKind,
        is_length: bool,
        range: Interval,
        format: Format,
        path: &Path,
    ) -> NodeId {
        let (site, at) = (path.site(), path.indices.to_vec());
        let is_length = is_length && path.parameter.is_some();
        let sequences = &mut self.nodes.table.sequences;
        sequences.push(Sequence {
            name: Arc::clone(&site.text),
            kind,
            is_length,
            range,
            indices: at.clone(),
        });
        let sequence = sequences.len() - 1;
        self.nodes.term(Term::Read { sequence, at }, format, &site)
    }

    fn flag(&mut self, path: &Path) -> NodeId {
        let int = self.dimension((0, 1), false, path);
        self.compare_ints(Comparison::Gt, int, Int::known(0), path.site)
    }

    fn dimension(&mut self, (lo, hi): (i128, i128), is_length: bool, path: &Path) -> Int {
        if !path.indices.is_empty() {
            let range = Interval::new(lo as f64, hi as f64);
            let node = self.read(InputKind::Integer, is_length, range, Format::F64, path);
            self.unseen.extend(path.is_unseen.then_some(node));
            return Int::varying(node, lo, hi);
        }
        let fixed =
            self.shape.sizes.get(path.pattern.as_str()).copied().filter(|_| !path.is_unseen);
        // A witness lists the inputs, so a fixed integer inside a parameter still needs one.
        let parameters = &self.frame.function.parameters;
        let is_inner = path.parameter.is_some_and(|at| {
            !matches!(
                self.frame.function.locals[parameters[at].local.0].ty,
                Type::Int(_) | Type::Bool
            )
        });
        if let Some(size) = fixed.filter(|_| is_length || !is_inner) {
            return Int::known(size);
        }
        let (lo, hi) = fixed.map_or((lo, hi), |size| (size, size));
        let kind = if path.is_outside { InputKind::Outside } else { InputKind::Integer };
        // No shape can fix what is not there before the body runs.
        let source = if path.is_unseen { Source::Floats } else { Source::Integers };
        let node = self.nodes.input(path.parameter, (kind, source), Format::F64, &path.site());
        let range = Interval::new(lo as f64, hi as f64);
        self.nodes
            .builder
            .graph
            .inputs
            .last_mut()
            .into_iter()
            .for_each(|input| input.range = range);
        if self.nodes.is_general() {
            self.nodes.set_range(node, range);
        }
        if path.is_unseen {
            self.unseen.push(node);
            return Int::varying(node, lo, hi);
        }
        let (name, is_repeated) = (path.pattern.as_str().into(), path.pattern.contains("[_]"));
        self.dimensions
            .push((Dimension { name, is_length, is_repeated, is_outside: path.is_outside }, node));
        Int::varying(node, lo, hi)
    }
}
