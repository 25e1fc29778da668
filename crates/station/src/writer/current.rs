//! `archive/current/0012.txt`, a link to the vehicle's newest mission file, which lets `tail -F`
//! follow a redeployment.

use std::path::Path;
use std::{fs, io};

use super::Parts;
use crate::error::Result;
use crate::file_key::CURRENT;
use crate::os::disk::hand_over;

pub(super) fn link(Parts { store, config, .. }: &Parts, serial: u32) -> Result<()> {
    let mut deployments: Vec<_> = config.claims.with_serial(serial).collect();
    deployments.sort_by_key(|vehicle| std::cmp::Reverse(vehicle.start));
    for key in deployments.iter().filter_map(|vehicle| vehicle.file()) {
        if store.file(&key)?.is_some() {
            let path = config.path_of(&key);
            // A relative link survives a move of the whole archive.
            let target = path
                .strip_prefix(&config.archive_dir)
                .map_or_else(|_| path.clone(), |inside| Path::new("..").join(inside));
            let link = config.archive_dir.join(CURRENT).join(key.file_name());
            if let Err(error) = point(&link, &target) {
                // The link is a convenience, and not every file system has links.
                tracing::debug!("cannot link {}: {error}", link.display());
            }
            return Ok(());
        }
    }
    let link = config
        .archive_dir
        .join(CURRENT)
        .join(crate::file_key::FileKey::Vehicle { mission: String::new(), serial }.file_name());
    if link.is_symlink() && !link.exists() {
        let _ = fs::remove_file(link);
    }
    Ok(())
}

fn point(link: &Path, target: &Path) -> io::Result<()> {
    if fs::read_link(link).is_ok_and(|old| old == target) {
        return Ok(());
    }
    if link.symlink_metadata().is_ok_and(|metadata| !metadata.is_symlink()) {
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    if let Some(folder) = link.parent().filter(|folder| !folder.is_dir()) {
        fs::create_dir(folder)?;
        hand_over(folder);
    }
    let fresh = link.with_extension("new");
    let _ = fs::remove_file(&fresh);
    std::os::unix::fs::symlink(target, &fresh)?;
    fs::rename(fresh, link)
}
