//! Writing files so that they appear whole or not at all.

use crate::Result;
use std::fs::{self, File, Metadata};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// Linux follows no more links than this either.
const MAX_LINKS: usize = 40;

/// The files being written, which are renamed once they are whole.
static DRAFTS: parking_lot::Mutex<Vec<PathBuf>> = parking_lot::Mutex::new(Vec::new());

/// Removes the drafts of all files being written, which makes those writes fail. A program calls
/// it before it exits on a signal.
pub fn abandon_writes() {
    DRAFTS.lock().drain(..).for_each(|draft| drop(fs::remove_file(draft)));
}

/// Creates or replaces the file at `path` with what `write` writes, and names it in any error.
///
/// The file appears whole or not at all, and an older one stays intact on any failure. An older
/// file's permissions are kept and symbolic links are followed. Devices, pipes and open
/// descriptors such as `/dev/stdout` are written to directly.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let older = fs::metadata(path).ok();
    let special = older.as_ref().is_some_and(|older| !older.is_file());
    let written = follow_links(path).and_then(|target| match target {
        Some(target) if !special => replace(&target, older, write),
        _ => write_buffered(&File::options().append(true).open(path)?, write),
    });
    written.map_err(|error| error.at(path.display()))
}

/// Where `path` leads, whether or not a file is there; nothing if it names an open descriptor.
fn follow_links(path: &Path) -> Result<Option<PathBuf>> {
    let mut path = path.to_path_buf();
    for _ in 0..=MAX_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(error!(Io, "too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(
    target: &Path,
    older: Option<Metadata>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if older.is_some() {
        // Renaming would replace even a file that is protected against writing.
        File::options().write(true).open(target)?;
    }
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let draft = tempfile::Builder::new().prefix(".lrvis-").make_in(folder_of(target), create)?;
    if let Some(older) = older {
        // Some file systems have no permissions to set, which is no reason to lose the result.
        let _ = draft.as_file().set_permissions(older.permissions());
    }
    DRAFTS.lock().push(draft.path().to_owned());
    // A full disk or quota may show only when the file is synchronised.
    let written =
        write_buffered(draft.as_file(), write).and_then(|()| Ok(draft.as_file().sync_all()?));
    DRAFTS.lock().retain(|path| path != draft.path());
    written?;
    draft.persist(target).map_err(|failure| failure.error)?;
    Ok(())
}

fn write_buffered(file: &File, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, file);
    write(&mut buffered)?;
    Ok(buffered.flush()?)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::formats::testing::assert_refused;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    fn write_text(path: &Path, text: &str) -> Result<()> {
        write_file(path, |out| Ok(out.write_all(text.as_bytes())?))
    }

    #[test]
    fn a_failure_leaves_the_older_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        write_text(&folder.path().join("old"), "intact").unwrap();
        for name in ["old", "new"] {
            let failed = write_file(&folder.path().join(name), |out| {
                out.write_all(&[0; 200_000])?;
                Err(error!(Cancelled, "stopped"))
            });
            assert_refused(failed, &format!("{name}: stopped"));
        }
        assert_eq!(fs::read(folder.path().join("old")).unwrap(), b"intact");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        assert_refused(write_text(&folder.path().join("no/file"), ""), "no/file: No such file");
        assert_refused(write_text(folder.path(), ""), "Is a directory");
    }

    #[test]
    fn links_and_permissions_survive() {
        let folder = tempfile::tempdir().unwrap();
        let [link, target, plain] =
            ["link", "target", "plain"].map(|name| folder.path().join(name));
        let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        symlink("target", &link).unwrap();
        write_text(&link, "first").unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&target), mode(&plain));
        fs::set_permissions(&target, PermissionsExt::from_mode(0o606)).unwrap();
        write_text(&link, "second").unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read(&target).unwrap(), mode(&target)), (b"second".to_vec(), 0o606));
    }

    #[test]
    fn a_closed_pipe_is_an_error() {
        let (reader, writer) = std::io::pipe().unwrap();
        let path = PathBuf::from(format!("/dev/fd/{}", writer.as_raw_fd()));
        let written = write_file(&path, |out| {
            drop(reader);
            Ok(out.write_all(&[0; 1 << 20])?)
        });
        assert_refused(written, "Broken pipe");
    }

    #[test]
    fn open_descriptors_are_written_to_directly() {
        let descriptor = |number: i32| PathBuf::from(format!("/dev/fd/{number}"));
        let (reader, writer) = std::io::pipe().unwrap();
        write_text(&descriptor(writer.as_raw_fd()), "piped").unwrap();
        drop(writer);
        assert_eq!(std::io::read_to_string(reader).unwrap(), "piped");

        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"before, ").unwrap();
        write_text(&descriptor(log.as_raw_fd()), "after").unwrap();
        assert_eq!(fs::read(log.path()).unwrap(), b"before, after");
    }
}
