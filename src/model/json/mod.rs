//! The JSON forms of a problem, decoded in one pass straight into flat buffers.

mod forms;
mod indices;
mod nested;
mod numbers;
mod object;
mod problem;
mod scalar;
mod trail;

pub(crate) use forms::FORMS;
pub(crate) use object::{Field, Fields, fields, read_document};
pub(crate) use problem::ProblemFields;
