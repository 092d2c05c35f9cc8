//! Reading the files that commands are given.

use std::io::{self, Read};
use std::path::Path;

use super::Result;
use crate::Job;

/// Reads a file, or stdin for `-`, and hands it to `parse`. Errors name the source.
pub(super) fn read<T, E: std::fmt::Display>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> std::result::Result<T, E>,
) -> Result<T> {
    let (source, bytes) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        ("stdin".to_owned(), io::stdin().read_to_end(&mut bytes).map(|_| bytes))
    } else {
        (path.display().to_string(), std::fs::read(path))
    };
    let bytes = bytes.map_err(|error| format!("cannot read {source}: {error}"))?;
    Ok(parse(&bytes).map_err(|error| format!("{source}: {error}"))?)
}

pub(super) fn read_job(path: &Path) -> Result<Job> {
    read(path, Job::from_json)
}
