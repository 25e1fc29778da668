//! A held command's leave to be sent: an empty file, which goes before the command does.
//!
//! A backup cannot know whether its held commands were sent or cancelled later. It has no permits,
//! and a permit that is copied is another file.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::error::{At, Result};
use crate::os::disk::{Disk, RealDisk, hand_over};
use crate::store::CommandRow;

fn folder(data_dir: &Path) -> PathBuf {
    data_dir.join("permits")
}

/// What no copy of the file has.
fn identity(path: &Path) -> io::Result<String> {
    let file = fs::metadata(path)?;
    Ok(format!("{} {}.{:09}", file.ino(), file.ctime(), file.ctime_nsec()))
}

fn unless_gone(removed: io::Result<()>) -> io::Result<()> {
    removed
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// Returns its identity.
pub(super) fn issue(data_dir: &Path, file_name: &str) -> Result<String> {
    let folder = folder(data_dir);
    RealDisk.make_folder(&folder).at("make the folder", &folder)?;
    let path = folder.join(file_name);
    let file = File::create_new(&path).at("write", &path)?;
    hand_over(&path);
    file.sync_all().and_then(|()| RealDisk.sync(&folder)).at("sync", &path)?;
    identity(&path).at("read", &path)
}

pub(super) fn is_valid(data_dir: &Path, command: &CommandRow) -> bool {
    identity(&folder(data_dir).join(&command.file_name)).is_ok_and(|found| found == command.permit)
}

pub(super) fn revoke(data_dir: &Path, command: &CommandRow) -> Result<()> {
    let folder = folder(data_dir);
    let path = folder.join(&command.file_name);
    unless_gone(fs::remove_file(&path).and_then(|()| RealDisk.sync(&folder))).at("remove", &path)
}

pub(crate) fn revoke_all(data_dir: &Path) -> Result<()> {
    let folder = folder(data_dir);
    unless_gone(fs::remove_dir_all(&folder)).at("remove", &folder)
}
