//! What may be wrong with the station itself.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::{Concern, Faults, Kind, Status};
use crate::config::Config;
use crate::store::{FileRow, RejectedAlert};

const START_THE_SERVICE: &str =
    "Start it with `systemctl start sbdshore`. Mail waits on the server.";

pub(super) fn add<'a>(
    status: &mut Status,
    config: &Config,
    faults: Option<&Faults>,
    diverged: impl Iterator<Item = &'a FileRow>,
) {
    let mut concerns = Vec::new();
    match faults {
        None if !config.has_sources() => {}
        None => {
            let closed = if config.listeners.is_empty() { "" } else { ", so no listener is open" };
            let stopped =
                Concern::new(Kind::Stopped, "", format!("the daemon is not running{closed}"));
            let advice = if config.has_service() { START_THE_SERVICE } else { stopped.advice };
            concerns.push(Concern { advice, ..stopped });
        }
        Some(Faults { writes, reload }) => {
            let more = if writes.len() > 1 {
                format!(" (and {} more)", writes.len() - 1)
            } else {
                String::new()
            };
            concerns.extend(writes.first().map(|fault| {
                Concern::new(Kind::Write, "", format!("a write fails: {fault}{more}"))
            }));
            concerns.extend(reload.iter().map(|fault| {
                Concern::new(Kind::Config, "", format!("the old configuration still runs: {fault}"))
            }));
        }
    }
    for (folder, free_mb) in
        free_space_mb(config).filter(|&(_, free_mb)| free_mb < config.alerts.min_free_mb.into())
    {
        let folder = folder.display().to_string();
        concerns.push(Concern::new(
            Kind::Disk,
            &folder,
            format!("the disk of {folder} is nearly full: {free_mb} MB are free"),
        ));
    }
    concerns.extend(diverged.map(|row| {
        Concern::new(
            Kind::Diverged,
            &row.key.to_string(),
            format!("someone else has changed {}", row.key),
        )
    }));
    for modem in &status.unassigned {
        let says = modem
            .serial
            .zip(modem.dive)
            .map(|(serial, dive)| format!(", which says serial {serial}, dive {dive}"))
            .unwrap_or_default();
        let concern = Concern::new(
            Kind::UnknownModem,
            &modem.imei.to_string(),
            format!("no mission claims the modem {}{says}", modem.imei),
        );
        concerns.extend(modem.last_message.map(|time| concern.event(time)));
    }
    for (kind, odd, what) in [
        (Kind::Held, &status.held, "mail is held"),
        (Kind::Unrecognised, &status.unrecognised, "mail is unrecognised"),
        (Kind::Refused, &status.refused, "an email is refused"),
        (Kind::Damaged, &status.damaged, "a message is damaged"),
        (Kind::UnknownModem, &status.parked, "mail has no file"),
    ] {
        if let Some((latest, time)) = odd.latest.as_ref().zip(odd.latest_time) {
            concerns.push(Concern::new(kind, "", format!("{what}: {latest}")).event(time));
        }
    }
    concerns.into_iter().for_each(|concern| status.raise(concern, None));

    for mailbox in status.mailboxes.clone() {
        if let Some(shortfall) = mailbox.shortfall {
            let which = format!("{} {}", mailbox.name, shortfall.id);
            let summary =
                format!("the mailbox {} withholds mail: {}", mailbox.name, shortfall.cause);
            status.raise(Concern::new(Kind::Withheld, &which, summary), None);
        }
        if let Some((trouble, since)) = mailbox.trouble.zip(mailbox.trouble_since) {
            // A server's restart is no news, but a refused login does not mend itself.
            let from = (!mailbox.login_refused).then(|| since + config.alerts.mailbox_down_for);
            status.raise(
                Concern::new(
                    Kind::Mailbox,
                    &mailbox.name,
                    format!("the mailbox {} cannot be read: {trouble}", mailbox.name),
                ),
                from,
            );
        }
    }
}

pub(super) fn add_rejected_alerts(status: &mut Status, rejected: Vec<RejectedAlert>) {
    for RejectedAlert { channel, subject, cause, time } in rejected {
        let which = format!("{channel} {} {subject}", time.timestamp());
        let summary = format!("the alert \"{subject}\" by {channel} was refused for good: {cause}");
        status.raise(Concern::new(Kind::AlertRejected, &which, summary).event(time), None);
    }
}

/// One of the station's folders on each disk that it uses.
fn free_space_mb(config: &Config) -> impl Iterator<Item = (&Path, u64)> {
    let own_folders = config.missions.iter().filter_map(|mission| mission.archive_dir.as_ref());
    let folders = [&config.data_dir, &config.archive_dir].into_iter().chain(own_folders).rev();
    let disks: BTreeMap<u64, &Path> = folders
        .filter_map(|folder| Some((folder.metadata().ok()?.dev(), folder.as_path())))
        .collect();
    disks.into_values().filter_map(|folder| {
        let disk = rustix::fs::statvfs(folder).ok()?;
        Some((folder, disk.f_bavail.saturating_mul(disk.f_frsize) / 1_000_000))
    })
}
