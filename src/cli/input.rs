//! What `solve` and `verify` are given: a JSON job, or the user's own files.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;
use signwalk_formats::{File, Form, FormatHint, Packed, Reading, packed_job};
use signwalk_model::{InputError, SparsifyRequest};
use signwalk_solver::Job;

use super::wording::right_commands;
use crate::service::Result;

/// The most that a local file may unpack to.
pub(super) const LIMIT: usize = u32::MAX as usize;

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

pub(super) fn read_all(paths: &[PathBuf]) -> Result<Vec<File>> {
    paths.iter().map(|path| read(path)).collect()
}

/// Whether it starts as a JSON object does, in any encoding.
pub(super) fn is_json(file: &File) -> bool {
    file.bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'{')
}

pub(super) fn read_job(files: Vec<File>, reading: &Reading) -> Result<Job> {
    if reading.layout.is_some() || signwalk_formats::declared_layout(&files).is_some() {
        return Ok(Form::Packed.read(&packed_job(files, reading, None, &Value::Null, LIMIT)?)?);
    }
    if let Some((name, advice)) =
        files.iter().find_map(|file| Some((&file.name, FormatHint::on(&file.name, &file.bytes)?)))
    {
        return Err(right_commands(name, advice).into());
    }
    let hint = "to read your own data files, say what they mean with --layout";
    let [File { name, bytes }] = &files[..] else { return Err(format!("a JSON job is one file; {hint}").into()) };
    if reading.concerns_files() {
        return Err(format!("{name} is a JSON job, which says everything itself; {hint}").into());
    }
    let mut job = Job::from_json(bytes).map_err(|error| InFile { name: name.clone(), error })?;
    if let Some(keep) = reading.keep {
        job.problem.sparsify(SparsifyRequest { keep })?;
    }
    Ok(job)
}

/// Writes the JSON job that data files make, if it is valid.
pub(super) fn print_job(files: Vec<File>, reading: &Reading) -> Result {
    let packed = packed_job(files, reading, None, &Value::Null, LIMIT)?;
    Form::Packed.read(&packed)?;
    let mut out = io::BufWriter::new(io::stdout().lock());
    Packed::open(&packed)?.write_json(&mut out)?;
    Ok(writeln!(out).and_then(|()| out.flush())?)
}

/// A fault in a JSON job.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {error}")]
pub(super) struct InFile {
    name: String,
    pub error: InputError,
}
