//! What `solve`, `submit` and `verify` are given: a JSON job, or the user's own files.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;
use signwalk_formats::{File, Form, FormatHint, Packed, Reading, packed_job};
use signwalk_model::InputError;
use signwalk_solver::Job;

use super::wording::{Commands, LOCAL, right_commands};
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

/// Whether the flags or the files themselves say what the files mean. If not, they are taken for a JSON job.
pub(super) fn has_layout(files: &[File], reading: &Reading) -> bool {
    reading.layout.is_some() || signwalk_formats::declared_layout(files).is_some()
}

/// The one file of a JSON job, or advice on how to give data files to these `commands`.
pub(super) fn json_file<'a>(files: &'a [File], reading: &Reading, commands: Commands) -> Result<&'a File> {
    if let Some((name, advice)) =
        files.iter().find_map(|file| Some((&file.name, FormatHint::on(&file.name, &file.bytes)?)))
    {
        return Err(right_commands(name, advice, commands).into());
    }
    let hint = "to read your own data files, say what they mean with --layout";
    let [file] = files else { return Err(format!("a JSON job is one file; {hint}").into()) };
    if reading.concerns_files() {
        return Err(format!("{} is a JSON job, which says everything itself; {hint}", file.name).into());
    }
    Ok(file)
}

pub(super) fn parse_job(File { name, bytes }: &File) -> Result<Job> {
    Ok(Job::from_json(bytes).map_err(|error| InFile { name: name.clone(), error })?)
}

pub(super) fn read_job(files: Vec<File>, reading: &Reading) -> Result<Job> {
    if has_layout(&files, reading) {
        return Ok(Form::Packed.read(&packed_job(files, reading, None, &Value::Null, LIMIT)?)?);
    }
    let mut job = parse_job(json_file(&files, reading, LOCAL)?)?;
    if let Some(request) = reading.sparsify_request() {
        job.problem.sparsify(request)?;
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
