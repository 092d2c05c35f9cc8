//! The library, from a problem to its answer.

mod exact;
mod graphs;
mod incidence;
mod large;
mod matrices;
mod optima;
mod rational;
mod reference;
mod resuming;
mod running;
mod searching;
mod sparsifiers;
mod splits;
mod support;
mod tables;
mod tampering;
mod verifying;
