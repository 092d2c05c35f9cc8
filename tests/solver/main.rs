//! The library, from a problem to its answer.

mod graphs;
mod incidence;
mod matrices;
mod running;
mod support;
