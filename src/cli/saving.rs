//! Writing files so that a failure loses neither the answer nor a file that was there, and leaves no empty one.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

fn cannot_write(path: &Path, error: io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}

/// Tries a path, and leaves it as it was. Returns its canonical form, unless it is a device or a pipe.
pub(super) fn check_writable(path: &Path) -> Result<Option<PathBuf>, String> {
    let known = fs::metadata(path).ok();
    if known.as_ref().is_some_and(|known| !known.is_file() && !known.is_dir()) {
        // Whoever reads a pipe would take its closing for the end.
        return Ok(None);
    }
    fs::File::options().append(true).create(true).open(path).map_err(|error| cannot_write(path, error))?;
    let file = path.canonicalize().ok();
    if known.is_none() {
        fs::remove_file(file.as_deref().unwrap_or(path)).map_err(|error| cannot_write(path, error))?;
    }
    Ok(file)
}

/// With no path, to stdout.
pub(super) fn save(path: Option<&Path>, bytes: &[u8]) -> Result<(), String> {
    let Some(path) = path else {
        let mut stdout = io::stdout();
        return match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot print the result: {error}")),
            _ => Ok(()),
        };
    };
    replace(path, bytes).map_err(|error| cannot_write(path, error))
}

/// An ordinary file is written beside its place and then renamed. A link, a device or a pipe is written through, and so is
/// a file in a folder that takes no other.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let known = fs::symlink_metadata(path).ok();
    let beside = path.with_file_name(format!(".signwalk-{}.tmp", uuid::Uuid::now_v7()));
    let is_ordinary = known.as_ref().is_none_or(fs::Metadata::is_file);
    let Some(mut file) = is_ordinary.then(|| fs::File::create_new(&beside).ok()).flatten() else {
        return fs::write(path, bytes);
    };
    let written =
        known.map_or(Ok(()), |known| file.set_permissions(known.permissions())).and_then(|()| file.write_all(bytes));
    drop(file);
    // A file that is mounted by itself cannot be renamed over.
    let outcome = written.and_then(|()| fs::rename(&beside, path).or_else(|_| fs::write(path, bytes)));
    _ = fs::remove_file(&beside);
    outcome
}

/// Keeps what could not be written in the temporary folder, or else in the working one. Returns the message.
pub(super) fn rescue(cause: &str, bytes: &[u8], ending: &str) -> String {
    let name = format!("signwalk-{}.{ending}", uuid::Uuid::now_v7());
    let is_kept = |path: &PathBuf| {
        let mut options = fs::File::options();
        // Others can look into the temporary folder.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let Ok(mut file) = options.write(true).create_new(true).open(path) else { return false };
        file.write_all(bytes).inspect_err(|_| _ = fs::remove_file(path)).is_ok()
    };
    match [std::env::temp_dir().join(&name), PathBuf::from(&name)].into_iter().find(is_kept) {
        Some(path) => format!("{cause}. It was saved as {} instead", path.display()),
        None => format!("{cause}, and no other place would take it"),
    }
}
