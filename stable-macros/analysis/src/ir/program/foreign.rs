//! Callees whose real code is not what is analysed: models of other crates, and declared primitives.

use super::{Program, Record};

/// A crate that is known through a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is the crate of that name")]
pub enum Model {
    Glam,
    Nalgebra,
    Ndarray,
    NumComplex,
}

impl Model {
    /// The crate's name.
    pub fn name(self) -> &'static str {
        ["glam", "nalgebra", "ndarray", "num-complex"][self as usize]
    }
}

/// Whose body a function has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Author {
    /// Its own.
    #[default]
    User,
    /// That of a model.
    Model(Model),
    /// That of the reference which `same_as` names.
    Reference,
}

/// A sense in which the paper calls an algorithm stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stability {
    /// It returns the exact result of nearby arguments.
    Backward,
    /// It returns nearly that.
    Mixed,
    /// Its error is no larger than that could be.
    Forward,
}

impl Stability {
    /// Its name in `assume`.
    pub fn name(self) -> &'static str {
        ["backward", "mixed", "forward"][self as usize]
    }
}

/// What is assumed of a function's real code.
#[derive(Clone, Debug, Hash)]
pub struct Declaration {
    /// The sense in which it is stable.
    pub stability: Stability,
    /// Its constant is c₀ + c₁n + c₂n² + …, where no argument is longer than n.
    pub constant: Vec<u32>,
    /// Whether distances are normwise.
    pub is_normwise: bool,
}

/// How a model's struct holds its floats, where the real type has no such fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Its one field is the whole value.
    Transparent,
    /// A sequence of `()`, and then lines that are all as long as that. One line is a vector.
    Grid {
        /// Whether the lines are rows.
        by_rows: bool,
    },
}

impl Record {
    /// Its layout, unless it is read and built by its fields.
    pub fn layout(&self) -> Option<Layout> {
        match self.model.and(self.fields.first()).map(|field| &*field.name)? {
            "height" => Some(Layout::Grid { by_rows: false }),
            "width" => Some(Layout::Grid { by_rows: true }),
            "lanes" | "axes" | "value" | "square" => Some(Layout::Transparent),
            _ => None,
        }
    }
}

impl Program {
    /// The crates whose models it calls, each once.
    pub fn models(&self) -> Vec<Model> {
        let models = self.functions.iter().filter_map(|function| match function.author {
            Author::Model(model) => Some(model),
            _ => None,
        });
        std::collections::BTreeSet::from_iter(models).into_iter().collect()
    }

    /// Whether the user's function may round otherwise than this program does.
    pub fn stands_in(&self) -> bool {
        self.is_inexact_copy
            || self.functions.iter().any(|function| function.author != Author::User)
    }
}

/// What a call of a declared primitive stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum View {
    /// Its reference or its model, which the search runs.
    #[default]
    Code,
    /// Its reference, with any error that its `assume` allows.
    Declarations,
    /// The same, and a model's solver is exact, since its theorem is applied apart.
    Theorems,
}
