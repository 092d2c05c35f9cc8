//! The real binary, driven over HTTP on loopback with a database file of its own.

mod command_line;
mod durability;
mod errors;
mod harness;
mod jobs;
mod machines;
mod queue;
mod restarts;
mod scheduling;
mod settings;
mod solving;
mod verifying;
