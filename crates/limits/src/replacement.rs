//! Replacing a file at once or not at all, so that neither a kill nor a full disk loses the old
//! one.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A draft starts with these bytes, in place of its real ones, until it is whole. So a draft that a
/// killed run left can be told from any other file of that name, even from a finished checkpoint.
const DRAFT_MARK: &[u8] = b"rewnet draft\n";
/// As many as Linux follows.
const MOST_LINKS: usize = 40;
const MOST_DRAFT_NAMES: usize = 100;
/// A longer name might leave no room for a draft's suffix.
const LONGEST_STEM: usize = 240;
/// A run that was killed may hold its draft until its last write ends.
const LOCK_ATTEMPTS: usize = 50;
const LOCK_PAUSE: Duration = Duration::from_millis(100);

/// The one name of the file that a write to `path` would reach. That file need not exist yet.
pub fn destination(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MOST_LINKS {
        let missing = match fs::canonicalize(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => error,
            found => return found,
        };
        let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), names_folder)
        else {
            return Err(missing);
        };
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(fs::canonicalize(folder)?.join(name)),
        }
    }
    Err(io::Error::other("it leads through too many links"))
}

fn first_bytes(file: &File, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether `path` is still the name of this open file.
fn is_named(file: &File, path: &Path) -> bool {
    let (Ok(open), Ok(named)) = (file.metadata(), fs::symlink_metadata(path)) else { return false };
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (open.dev(), open.ino()) == (named.dev(), named.ino())
    }
    #[cfg(not(unix))]
    {
        open.len() == named.len()
    }
}

/// The draft of this name, if that is what it is.
fn open_draft(path: &Path) -> Option<File> {
    fs::symlink_metadata(path).ok().filter(Metadata::is_file)?;
    let file = File::options().read(true).write(true).open(path).ok()?;
    (first_bytes(&file, DRAFT_MARK.len()).ok()? == DRAFT_MARK).then_some(file)
}

/// Creates and locks a draft, in the place of one that a killed run left. `None` if some other file
/// has the name.
fn claim_draft(path: &Path, is_private: bool) -> io::Result<Option<File>> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_private { 0o600 } else { 0o666 });
    for _ in 0..LOCK_ATTEMPTS {
        match options.open(path) {
            Ok(file) => {
                // Some network file systems have no locks.
                let _ = file.try_lock();
                return Ok(Some(file));
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            Err(error) => return Err(error),
        }
        let Some(earlier) = open_draft(path) else { return Ok(None) };
        if matches!(earlier.try_lock(), Err(TryLockError::WouldBlock)) {
            std::thread::sleep(LOCK_PAUSE);
        } else if is_named(&earlier, path) {
            fs::remove_file(path)?;
        }
    }
    Err(io::Error::other("another run is writing it"))
}

/// Gives a new file the owner, group and mode of the old, as far as the system allows.
fn inherit_access(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    let _ = file.set_permissions(old.permissions());
}

/// The next content of a file, written beside it as `FILE.partial`. Unless it is finished, it
/// leaves no trace.
pub struct Replacement {
    out: BufWriter<File>,
    /// The bytes for which [`DRAFT_MARK`] stands.
    head: Vec<u8>,
    draft: PathBuf,
    destination: PathBuf,
}

impl Replacement {
    /// Starts to replace or create the file that `path` leads to. An old file must be empty, or
    /// start with the `signature` of this `kind` of file, in upper or lower case. So a mistyped
    /// path cannot overwrite a model.
    pub fn begin(path: &Path, kind: &str, signature: &[u8]) -> io::Result<Self> {
        let destination = destination(path)?;
        let old = fs::metadata(&destination).ok();
        if let Some(old) = &old {
            if !old.is_file() {
                return Err(io::Error::other("it is not a plain file"));
            }
            let start = first_bytes(&File::open(&destination)?, signature.len())?;
            if !start.is_empty() && !start.eq_ignore_ascii_case(signature) {
                return Err(io::Error::other(format!("it exists, and is no {kind}")));
            }
        }
        let stem = destination.file_name().filter(|name| name.len() <= LONGEST_STEM);
        for number in 0..MOST_DRAFT_NAMES {
            let mut name = stem.unwrap_or("rewnet".as_ref()).to_owned();
            name.push(if number == 0 { ".partial".into() } else { format!(".partial.{number}") });
            let draft = destination.with_file_name(name);
            if let Some(file) = claim_draft(&draft, old.is_some())? {
                let mut new =
                    Self { out: BufWriter::new(file), head: Vec::new(), draft, destination };
                new.out.get_mut().write_all(DRAFT_MARK)?;
                return Ok(new);
            }
        }
        Err(io::Error::other("other files have all the names for its draft"))
    }

    /// Puts the new content in the place of the old.
    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()?;
        let file = self.out.get_mut();
        // This is the slow part, and a run that is killed in it must leave a marked draft.
        file.sync_data()?;
        file.rewind()?;
        file.write_all(&self.head)?;
        if self.head.len() < DRAFT_MARK.len() {
            file.set_len(self.head.len() as u64)?;
        }
        if let Ok(old) = fs::metadata(&self.destination) {
            inherit_access(file, &old);
        }
        file.sync_all()?;
        if !is_named(file, &self.draft) {
            return Err(io::Error::other("its draft was removed meanwhile"));
        }
        fs::rename(&self.draft, &self.destination)?;
        if let Some(folder) = self.destination.parent() {
            // Not every system can sync a folder. The file is whole either way.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let held_back = bytes.len().min(DRAFT_MARK.len() - self.head.len());
        if held_back == 0 {
            return self.out.write(bytes);
        }
        self.head.extend_from_slice(&bytes[..held_back]);
        Ok(held_back)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if is_named(self.out.get_ref(), &self.draft) {
            let _ = fs::remove_file(&self.draft);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn begin(path: &Path, text: &str) -> Replacement {
        let mut replacement = Replacement::begin(path, "note", b"note").unwrap();
        replacement.write_all(text.as_bytes()).and_then(|()| replacement.flush()).unwrap();
        replacement
    }

    #[test]
    fn content_of_any_length_arrives_only_when_it_is_finished() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("n".repeat(255));
        for text in ["", "note", "note 13 bytes", "note that is longer than the mark"] {
            begin(&path, text).finish().unwrap();
            drop(begin(&path, "note that is given up"));
            assert_eq!(fs::read_to_string(&path).unwrap(), text);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        }
    }

    #[test]
    fn the_draft_of_a_killed_run_is_cleared_away() {
        let folder = tempfile::tempdir().unwrap();
        let [path, draft] = ["file", "file.partial"].map(|name| folder.path().join(name));
        let killed = begin(&path, "note that is never finished");
        let left_behind = fs::read(&draft).unwrap();
        drop(killed);
        fs::write(&draft, left_behind).unwrap();
        begin(&path, "note").finish().unwrap();
        assert!(path.exists() && !draft.exists());
    }

    #[cfg(unix)]
    #[test]
    fn the_draft_of_another_run_is_never_passed_off_as_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        let first = begin(&path, "note of the first run");
        // As the second run does where there are no locks.
        fs::remove_file(folder.path().join("file.partial")).unwrap();
        let second = begin(&path, "note of the second run");
        assert!(first.finish().is_err() && !path.exists());
        second.finish().unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "note of the second run");
    }
}
