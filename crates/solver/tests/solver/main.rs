//! The library, from a problem to its answer.

mod best_answers;
mod edge_splits;
mod errors;
mod exact;
mod forests;
mod graphs;
mod incidence;
mod large;
mod matrices;
mod must_keep;
mod optima;
mod profiles;
mod rational;
mod reference;
mod resuming;
mod running;
mod searching;
mod shares;
mod sparsifiers;
mod splits;
mod support;
mod tables;
mod tampering;
mod unconfirmed;
mod verifying;
mod wide_tables;
