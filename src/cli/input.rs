//! What `solve` and `verify` are given: a JSON job, or the user's own files.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::formats::Job;
use crate::formats::{self, File, Reading};
use crate::model::SparsifyRequest;
use crate::service::Result;

/// The most that a local file may unpack to.
const LIMIT: usize = u32::MAX as usize;

/// A file, or stdin for `-`.
pub(super) fn read(path: &Path) -> Result<File> {
    let (name, bytes) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        ("stdin".to_owned(), io::stdin().read_to_end(&mut bytes).map(|_| bytes))
    } else {
        (path.display().to_string(), std::fs::read(path))
    };
    let bytes = bytes.map_err(|error| format!("cannot read {name}: {error}"))?;
    Ok(File { name, bytes })
}

pub(super) fn read_job(paths: &[PathBuf], reading: &Reading) -> Result<Job> {
    let files = paths.iter().map(|path| read(path)).collect::<Result<Vec<File>>>()?;
    if reading.layout.is_some() {
        return Ok(Job::from_packed(&formats::packed_job(files, reading, None, &Value::Null, LIMIT)?)?);
    }
    let hint = "to read your own data files, say what they mean with --layout";
    let [File { name, bytes }] = &files[..] else { return Err(format!("a JSON job is one file; {hint}").into()) };
    let is_json = bytes.iter().take(100).any(|&byte| byte == b'{') && !bytes.starts_with(b"\x93NUMPY");
    let mut job = Job::from_json(bytes)
        .map_err(|error| if is_json { format!("{name}: {error}") } else { format!("{name}: {error}; {hint}") })?;
    if let Some(keep) = reading.keep {
        job.problem.sparsify(SparsifyRequest { keep })?;
    }
    Ok(job)
}
