mod listeners;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use rustix::fs::Access;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;

use super::{Json, block_on, count, exit_code};

#[derive(Default)]
struct Findings {
    /// What is in order, or was not tried.
    checked: Vec<String>,
    warnings: Vec<String>,
    faults: Vec<String>,
}

pub(crate) fn run(config: Result<Config>, connect: bool, json: Json) -> Result<ExitCode> {
    let found = match &config {
        Ok(config) => check(config, connect)?,
        Err(fault) => Findings { faults: vec![format!("{fault:#}")], ..Findings::default() },
    };
    let Findings { checked, warnings, faults } = found;
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    // Those of the files themselves were logged as they were read.
    let warnings: Vec<_> = config.iter().flat_map(|it| &it.warnings).chain(&warnings).collect();
    let is_ok = faults.is_empty();
    let report = serde_json::json!({ "ok": is_ok, "checked": checked, "warnings": warnings, "faults": faults });
    json.print_or(
        || Ok(report),
        || {
            for line in &checked {
                say!("{line}");
            }
            Ok(())
        },
    )?;
    faults.iter().for_each(|fault| tracing::error!("{fault}"));
    Ok(exit_code(is_ok))
}

fn check(config: &Config, connect: bool) -> Result<Findings> {
    let Findings { mut checked, mut warnings, mut faults } = Findings::default();
    let own_folders = config.missions.iter().filter_map(|mission| mission.archive_dir.as_ref());
    let published = config.publications().map(|publication| &publication.folder);
    for folder in
        [&config.data_dir, &config.archive_dir].into_iter().chain(own_folders).chain(published)
    {
        faults.extend(require_writable(folder).err().map(|fault| format!("{fault:#}")));
    }
    if let Some(kind) = network_file_system(&config.data_dir) {
        warnings.push(format!(
            "`data_dir` {} is on {kind}, where SQLite's log is not safe; name a folder on a local disk",
            config.data_dir.display()
        ));
    }
    for mission in &config.missions {
        let vehicles = count(config.vehicles_on(mission).count(), "vehicle");
        checked.push(format!("mission {}: {vehicles}", mission.key));
    }
    // A store that this user cannot read is no fault of the configuration.
    let cautions = Inspector::open(config).and_then(|inspector| inspector.cautions());
    warnings.extend(cautions.unwrap_or_default());
    for mailbox in config.mailboxes.iter().map(|mailbox| &mailbox.imap) {
        let outcome = match mailbox.check_files() {
            Ok(()) if connect => block_on(mailbox.try_login())?
                .map(|emails| format!("logged in; it holds {}", count(emails, "email"))),
            files => files.map(|()| "not tried; add --connect to log in".to_owned()),
        };
        match outcome.with_context(|| format!("mailbox {mailbox}")) {
            Ok(outcome) => checked.push(format!("mailbox {mailbox}: {outcome}")),
            Err(fault) => faults.push(format!("{fault:#}")),
        }
    }
    let smtp_login = config.smtp.as_ref().and_then(|smtp| smtp.login.as_ref());
    if let Some(Err(fault)) = smtp_login.map(|login| login.credential.check()) {
        warnings.push(format!("[smtp]: {fault}"));
    }
    let route_login = config.commands.as_ref().and_then(|route| route.own_login());
    if let Some(Err(fault)) = route_login.map(|login| login.credential.check()) {
        warnings.push(format!("[commands]: {fault}"));
    }
    for listener in &config.listeners {
        match listener.check_files() {
            Ok(warning) => warnings.extend(warning.map(|it| format!("listener {listener}: {it}"))),
            Err(fault) => faults.push(format!("listener {listener}: {fault}")),
        }
        warnings.extend(listeners::exposure(listener));
        checked.push(format!("listener {listener}: {}", listeners::for_the_provider(listener)));
    }
    if !config.has_sources() {
        checked.push("no [[mailbox]] yet: mail comes only by `import`".to_owned());
    }
    if faults.is_empty() {
        checked.push(format!("{} is in order", config.path.display()));
    }
    Ok(Findings { checked, warnings, faults })
}

fn nearest_existing(folder: &Path) -> &Path {
    folder.ancestors().find(|path| path.exists()).unwrap_or(folder)
}

fn network_file_system(folder: &Path) -> Option<&'static str> {
    network_name(rustix::fs::statfs(nearest_existing(folder)).ok()?.f_type as u32)
}

/// `magic` is a file system's number in statfs(2).
fn network_name(magic: u32) -> Option<&'static str> {
    match magic {
        0x6969 => Some("NFS"),
        0x517b | 0xff53_4d42 | 0xfe53_4d42 => Some("SMB"),
        0x5346_414f | 0x6b41_4653 => Some("AFS"),
        0x00c3_6400 => Some("CephFS"),
        0x0bd0_0bd0 => Some("Lustre"),
        0x4750_4653 => Some("GPFS"),
        0x0102_1997 => Some("9P"),
        _ => None,
    }
}

/// The folder, or the nearest one above it that exists, must be one that this user may write in.
fn require_writable(folder: &Path) -> Result<()> {
    let existing = nearest_existing(folder);
    let context = || format!("cannot write in {}", folder.display());
    ensure!(
        existing.is_dir(),
        "{}: {} is a file; move it, or name another folder",
        context(),
        existing.display()
    );
    let access = rustix::fs::access(existing, Access::WRITE_OK | Access::EXEC_OK);
    access
        .map_err(|error| {
            anyhow::anyhow!(
                "{error}; check as the user who runs the station, or name another folder"
            )
        })
        .with_context(context)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nfs_is_told_from_a_local_file_system() {
        assert_eq!(network_name(rustix::fs::NFS_SUPER_MAGIC as u32), Some("NFS"));
        assert_eq!(network_file_system(Path::new("/proc/no/such/folder")), None);
    }
}
