//! The composition graph. It is stored as text, so that any size costs rustc two literals.

use core::fmt;

/// A function as a composition of catalogued primitives. It prints as a numbered list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Graph {
    nodes: &'static str,
    steps: &'static str,
}

impl Graph {
    /// Each text has one line for each record, with three fields parted by tabs: the name of the
    /// primitive or theorem, node numbers parted by spaces, and free text.
    #[doc(hidden)]
    pub const fn __new(nodes: &'static str, steps: &'static str) -> Self {
        Self { nodes, steps }
    }

    /// The nodes, each after its operands.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone + use<> {
        self.nodes.lines().enumerate().map(|(id, line)| Node { id, record: Record::parse(line) })
    }

    /// The steps of a proof that covers every length; none for any other function.
    pub fn steps(&self) -> impl Iterator<Item = Step> + Clone + use<> {
        self.steps.lines().map(|line| Step(Record::parse(line)))
    }
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes().try_for_each(|node| writeln!(f, "{node}"))?;
        self.steps().try_for_each(|step| writeln!(f, "{step}"))
    }
}

/// An input, a constant or one use of a primitive in a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    id: usize,
    record: Record,
}

impl Node {
    /// Its position in [`Graph::nodes`].
    pub fn id(&self) -> usize {
        self.id
    }

    /// The primitive's name, such as `sqrt` or `sum`.
    pub fn primitive(&self) -> &'static str {
        self.record.name
    }

    /// The expression that it comes from; a long one has its middle cut out.
    pub fn source(&self) -> &'static str {
        self.record.text
    }

    /// The ids of its operands.
    pub fn operands(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        self.record.nodes()
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{} = {}", self.id, self.record)
    }
}

/// One use of a theorem in a proof that covers every length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step(Record);

impl Step {
    /// The theorem's name, such as `composition` or `stacking`.
    pub fn theorem(&self) -> &'static str {
        self.0.name
    }

    /// The ids of the nodes that it joins.
    pub fn nodes(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        self.0.nodes()
    }

    /// What it concludes, in words.
    pub fn statement(&self) -> &'static str {
        self.0.text
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "by {}", self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Record {
    name: &'static str,
    nodes: &'static str,
    text: &'static str,
}

impl Record {
    fn parse(line: &'static str) -> Self {
        let mut fields = line.splitn(3, '\t');
        let mut field = || fields.next().unwrap_or_default();
        Self { name: field(), nodes: field(), text: field() }
    }

    fn nodes(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        self.nodes.split(' ').filter_map(|id| id.parse().ok())
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        for (index, id) in self.nodes().enumerate() {
            write!(f, "{}#{id}", if index == 0 { "(" } else { ", " })?;
        }
        write!(f, "{}: {}", if self.nodes.is_empty() { "" } else { ")" }, self.text)
    }
}
