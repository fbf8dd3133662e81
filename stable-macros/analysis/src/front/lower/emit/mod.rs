//! What a walk builds: values, statements and their sites.

pub mod build;
pub mod frame;
pub mod text;
pub mod value;
