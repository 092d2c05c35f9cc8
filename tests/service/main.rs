//! The real binary, driven over HTTP on loopback with a database file of its own.

mod access;
mod command_line;
mod connecting;
mod durability;
mod errors;
mod events;
mod graph_files;
mod harness;
mod idempotency;
mod jobs;
mod limits;
mod line;
mod machines;
mod operation;
mod outages;
mod queue;
mod released;
mod remarks;
mod restarts;
mod scheduling;
mod settings;
mod solving;
mod tables;
mod uploading;
mod upper_bounds;
mod verifying;
