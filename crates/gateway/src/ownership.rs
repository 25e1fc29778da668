//! Files that a command makes as root, and that the service must go on using.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, lchown};
use std::path::Path;

/// Gives what root has just made to the owner of its folder, or one `sudo sbdshore import` would
/// lock the service out of its own files.
pub fn hand_over(path: &Path) {
    give_to_owner_of(path.parent().unwrap_or(path), path);
}

fn give_to_owner_of(folder: &Path, path: &Path) {
    if rustix::process::geteuid().is_root()
        && let Ok(folder) = fs::metadata(folder)
        && folder.uid() != 0
    {
        // Some file systems have no owners, and need none.
        let _ = lchown(path, Some(folder.uid()), Some(folder.gid()));
    }
}

/// Makes a folder and those above it, each for the owner of the one that holds it.
pub fn make_folder(path: &Path) -> io::Result<()> {
    let missing: Vec<&Path> = path.ancestors().take_while(|folder| !folder.exists()).collect();
    fs::create_dir_all(path)?;
    missing.into_iter().rev().for_each(hand_over);
    Ok(())
}

/// Replaces a file, whole and durably, with one that only its owner can read. Under root, that
/// is the owner of `data_dir`.
pub(crate) fn write_private(path: &Path, text: &str, data_dir: &Path) -> io::Result<()> {
    let draft = path.with_file_name(format!(".{:016x}.new", fastrand::u64(..)));
    let mut file = File::options().write(true).create_new(true).mode(0o600).open(&draft)?;
    give_to_owner_of(data_dir, &draft);
    let written = file.write_all(text.as_bytes()).and_then(|()| file.sync_all());
    if let Err(error) = written.and_then(|()| fs::rename(&draft, path)) {
        let _ = fs::remove_file(&draft);
        return Err(error);
    }
    File::open(path.parent().unwrap_or(path))?.sync_all()
}
