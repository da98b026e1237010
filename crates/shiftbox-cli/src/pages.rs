//! Writing an HTML page to a file.

use crate::failure::Outcome;
use shiftbox::Error;
use std::io::Write;
use std::path::Path;

pub(crate) fn unwritable(path: &Path, cause: &std::io::Error) -> Error {
    Error::Io { path: path.into(), message: cause.to_string() }
}

/// Replaces a plain file only once the new one is whole.
pub(crate) fn save(path: &Path, text: &str) -> Outcome {
    let write = || {
        if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            return std::fs::write(path, text);
        }
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let mut file = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        file.write_all(text.as_bytes())?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    Ok(write().map_err(|cause| unwritable(path, &cause))?)
}
