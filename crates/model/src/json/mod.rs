//! The JSON forms of a problem, decoded in one pass straight into flat buffers.

mod error_context;
mod forms;
mod indices;
mod nested;
mod numbers;
mod object;
mod problem;
mod scalar;

pub use forms::FORMS;
pub use object::{Field, Fields, read_document};
pub use problem::ProblemFields;

pub use crate::fields;
