//! The JSON forms of a problem, decoded in one pass straight into flat buffers.

mod fields;
mod indices;
mod nested;
mod numbers;
mod object;
mod scalar;
mod trail;

pub(crate) use fields::ProblemFields;
pub(crate) use object::{Field, Fields, read_document};
