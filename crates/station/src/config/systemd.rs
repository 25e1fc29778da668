//! Whether the station is systemd's service, and which credential is the copy of which secret file.
//!
//! The unit loads the folder `credentials` under the name `sbdshore`, and systemd joins the parts
//! of each path in it with `_`. A name that could stand for two files stands for neither, since
//! one server would be sent another's password.

use std::path::{Path, PathBuf};

use sbdshore_gateway::SecretFile;

use super::Config;

const PACKAGE_FOLDER: &str = "/etc/sbdshore";

impl Config {
    /// Whether this is the package's station on a machine that systemd runs, so that advice to use
    /// `systemctl` is of use.
    pub fn has_service(&self) -> bool {
        let of_package = Path::new(PACKAGE_FOLDER).join("station.toml").canonicalize();
        let is_packages = of_package.is_ok_and(|path| self.path.canonicalize().ok() == Some(path));
        is_packages && Path::new("/run/systemd/system").is_dir()
    }
}

pub(super) fn name_copies(files: Vec<&mut SecretFile>, station_folder: &Path) {
    let paths: Vec<PathBuf> = files.iter().map(|file| file.path.clone()).collect();
    for file in files {
        let others: Vec<&PathBuf> = paths.iter().filter(|path| **path != file.path).collect();
        let is_unit_name_of_other = |name: &String| {
            others.iter().any(|other| unit_name(other, station_folder).as_ref() == Some(name))
        };
        let mut names = Vec::from_iter(unit_name(&file.path, station_folder));
        if others.iter().all(|other| other.file_name() != file.path.file_name()) {
            names.extend(base_names(&file.path, station_folder));
        }
        names.retain(|name| !is_unit_name_of_other(name));
        file.systemd_names = names;
    }
}

/// The name that the package's unit gives to a file in `credentials`.
fn unit_name(path: &Path, station_folder: &Path) -> Option<String> {
    let within = [station_folder, Path::new(PACKAGE_FOLDER)]
        .into_iter()
        .find_map(|folder| path.strip_prefix(folder.join("credentials")).ok())?;
    Some(format!("sbdshore_{}", within.to_str()?.replace('/', "_")))
}

/// The names under which an operator's own `LoadCredential=` line would load the file.
fn base_names(path: &Path, station_folder: &Path) -> Vec<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    if path.parent() == Some(station_folder) {
        vec![format!("sbdshore_{name}"), name]
    } else {
        vec![name]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names<const N: usize>(paths: [&str; N]) -> [String; N] {
        let folder = Path::new("/srv/station");
        let mut files = paths.map(|path| SecretFile::new(folder.join(path)));
        name_copies(files.iter_mut().collect(), folder);
        files.map(|file| file.systemd_names.join(" "))
    }

    #[test]
    fn no_name_stands_for_two_files() {
        assert_eq!(
            names(["credentials/password", "credentials/backup/password", "password"]),
            ["sbdshore_password", "sbdshore_backup_password", ""]
        );
        assert_eq!(names(["credentials/a_b", "credentials/a/b"]), ["a_b", "b"]);
        assert_eq!(names(["credentials/a/b", "a_b"]), ["sbdshore_a_b b", "a_b"]);
        assert_eq!(names(["/root/password"]), ["password"]);
        assert_eq!(names(["credentials/a", "credentials/a"]), ["sbdshore_a a"; 2]);
    }
}
