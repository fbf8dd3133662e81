//! Types: how they are written, inferred and instantiated.

pub mod defaults;
pub mod generics;
pub mod infer;
pub mod member;
pub mod record;
pub mod variant;
pub mod written;
