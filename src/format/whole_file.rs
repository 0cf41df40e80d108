//! Files that are written whole or not at all: the content goes to a new file, which then takes the name.
//!
//! The `tempfile` crate would do, but its random names leave a thread-local destructor in a host's thread.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::{AtomicU64, Ordering};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that is removed unless it has been renamed.
struct Draft(PathBuf);

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// Writes a file whole or not at all, even if the machine loses power. A file that is replaced keeps its permissions,
/// and a symbolic link is followed. A pipe, a device or an open file like `/dev/stdout` cannot be replaced, and is
/// written to directly.
///
/// # Errors
/// `content` fails, or the file or a temporary one beside it cannot be written.
pub fn write_whole_file<E: From<io::Error>>(
    file: &Path,
    content: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let old = fs::metadata(file).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fill(&File::create(file)?, content);
    }
    let target = behind_links(file)?;
    if is_open_file(&target) {
        return fill(&File::options().append(true).open(file)?, content);
    }
    let (draft, handle) = draft_beside(&target)?;
    if let Some(old) = old {
        // Renaming would get round a file's write protection.
        File::options().append(true).open(&target)?;
        handle.set_permissions(old.permissions())?;
    }
    fill(&handle, content)?;
    handle.sync_all()?;
    drop(handle);
    fs::rename(&draft.0, &target)?;
    // Until its folder is on the disk too, a power cut can bring the old file back. Not every system can do this.
    let _ = File::open(draft.0.with_file_name(".")).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Whether the name leads to this process's standard output, as `/dev/stdout` does.
pub fn is_standard_output(file: &Path) -> bool {
    const NAMES: [&str; 3] = ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
    behind_links(file).is_ok_and(|target| NAMES.iter().any(|name| target == Path::new(name)))
}

/// Whether the name stands for a file that a process has open, rather than for an entry in a folder.
fn is_open_file(file: &Path) -> bool {
    file.starts_with("/proc") || file.starts_with("/dev/fd")
}

fn fill<E: From<io::Error>>(file: &File, content: impl FnOnce(&mut dyn Write) -> Result<(), E>) -> Result<(), E> {
    let mut writer = BufWriter::new(file);
    content(&mut writer)?;
    Ok(writer.flush()?)
}

/// Where a chain of links ends, or first reaches an open file. The file at its end need not exist yet.
fn behind_links(file: &Path) -> io::Result<PathBuf> {
    let mut file = file.to_owned();
    for _ in 0..MAX_LINKS {
        if is_open_file(&file) {
            return Ok(file);
        }
        let Ok(target) = fs::read_link(&file) else { return Ok(file) };
        file.pop();
        file.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn draft_beside(file: &Path) -> io::Result<(Draft, File)> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    loop {
        let name = format!(".stpg-{}-{}.tmp", process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed));
        let path = file.with_file_name(name);
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|handle| (Draft(path), handle)),
        }
    }
}
