//! Files that commands write for their users.

use std::{io::Write, path::Path};

use super::exit::Failure;

/// The file appears whole or not at all, and an older one stays until then.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let write = || {
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return std::fs::write(path, bytes);
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut draft = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        draft.write_all(bytes)?;
        draft.as_file().sync_all()?;
        Ok(draft.persist(path).map(drop)?)
    };
    write()
        .map_err(|error| Failure::refused(format!("{} can't be written: {}", path.display(), error.kind())))
}
