//! The commands that use a server: `signwalk submit` and `signwalk jobs`.
//!
//! The server reads the files and renders the answer, so nothing here holds a problem. What a server sends is not
//! trusted: a job's id is parsed as a UUID, and text goes through `printing` on its way to a terminal.

mod body;
mod client;
mod fetching;
mod fields;
mod filters;
mod jobs;
mod listing;
mod printing;
mod record;
mod refusal;
mod server;
mod submit;
mod waiting;

pub(super) use self::jobs::{JobsArgs, run as jobs};
pub(super) use self::refusal::Refusal;
pub(super) use self::submit::{SubmitArgs, run as submit};

/// As the other commands' result, unless an error's type is named.
type Result<T = (), E = Box<dyn std::error::Error + Send + Sync>> = std::result::Result<T, E>;
