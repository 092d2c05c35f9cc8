//! The library, from a problem to its answer.

mod graphs;
mod incidence;
mod matrices;
mod optima;
mod rational;
mod reference;
mod running;
mod support;
mod verifying;
