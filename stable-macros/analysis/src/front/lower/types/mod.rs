//! Types: how they are written, inferred and instantiated.

pub mod bounds;
pub mod defaults;
pub mod elsewhere;
pub mod generics;
pub mod infer;
pub mod member;
pub mod record;
pub mod traits;
pub mod variant;
pub mod written;
