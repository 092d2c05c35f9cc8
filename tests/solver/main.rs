//! The library, from a problem to its answer.

mod graphs;
mod incidence;
mod matrices;
mod reference;
mod running;
mod support;
