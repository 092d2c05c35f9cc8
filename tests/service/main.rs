//! The real binary, driven over HTTP on loopback with a database file of its own.

mod command_line;
mod errors;
mod harness;
mod jobs;
mod queue;
mod restarts;
mod settings;
mod solving;
mod verifying;
