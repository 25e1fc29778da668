//! `status`: one screen, JSON, or one line for a monitoring system.

use std::process::ExitCode;

use anyhow::Result;
use chrono::{DateTime, Utc};
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use sbdshore_station::format::{age, degrees_and_minutes, momsn_range};
use sbdshore_station::piloting::Overview;
use sbdshore_station::status::{Level, ListenerStatus, Status, VehicleStatus};

use super::count;

/// Keeps a large fleet's status to a screen.
const MOST_ROWS: usize = 15;

fn read(config: &Config) -> Result<Status> {
    Ok(Inspector::open_or_empty(config)?.status()?)
}

pub(crate) fn check(config: Result<Config>, json: bool) -> Result<ExitCode> {
    let status = match config.and_then(|config| read(&config)) {
        Ok(status) => status,
        Err(error) => {
            say!("SBDSHORE UNKNOWN - {error:#}");
            return Ok(3.into());
        }
    };
    if json {
        say!("{}", serde_json::to_string_pretty(&status)?);
    } else {
        let mut concerns = Overview::whole(&status).concerns;
        concerns.sort_by_key(|concern| std::cmp::Reverse(concern.level));
        let open = concerns.iter().filter(|concern| concern.is_open());
        let mut words: Vec<&str> = open.map(|concern| concern.summary.as_str()).take(5).collect();
        words.extend(words.is_empty().then_some("all is well"));
        // A bar would start the plugin's performance data.
        say!("SBDSHORE {} - {}", status.level.word(), words.join("; ").replace('|', "/"));
    }
    Ok((status.level as u8).into())
}

pub(crate) fn run(config: &Config, json: bool, all: bool) -> Result<()> {
    let status = read(config)?;
    if json {
        say!("{}", serde_json::to_string_pretty(&status)?);
        return Ok(());
    }
    let ago = |time: Option<DateTime<Utc>>| {
        time.map_or_else(|| "never".to_owned(), |time| format!("{} ago", age(status.time - time)))
    };
    let section = |title: &str, rows: Vec<String>| -> Result<()> {
        let shown = if all { rows.len() } else { rows.len().min(MOST_ROWS) };
        if shown > 0 {
            say!("\n{title}\n  {}", rows[..shown].join("\n  "));
        }
        if shown < rows.len() {
            say!("  and {} more, which --all shows", rows.len() - shown);
        }
        Ok(())
    };
    let verdict = if status.level == Level::Ok {
        "all is well".to_owned()
    } else {
        format!("{} to look at", count(status.concerns.len(), "thing"))
    };
    say!(
        "{}: {verdict}. The daemon is {}running.",
        status.level.word(),
        if status.daemon_running { "" } else { "not " }
    );

    let overview = if all { Overview::whole(&status) } else { Overview::first_screen(&status) };
    let concerns = overview.concerns.iter().map(|concern| {
        let seen = if concern.acknowledged { " (acknowledged)" } else { "" };
        format!(
            "{:8} {}{seen}\n           {}",
            concern.level.word(),
            concern.summary,
            concern.advice
        )
    });
    let counted = overview.counted_concerns.iter();
    let counted = counted.map(|alike| format!("{:8} {alike}", alike.kind.level().word()));
    let rows: Vec<String> = concerns.chain(counted).collect();
    if !rows.is_empty() {
        say!("\nTo look at\n  {}", rows.join("\n  "));
    }
    if !overview.counted_concerns.is_empty() {
        say!("  --all lists each of them");
    }
    let mailboxes = status.mailboxes.iter().map(|mailbox| {
        let trouble =
            mailbox.trouble.as_ref().map(|trouble| format!("; {trouble}")).unwrap_or_default();
        format!("{}: last contact {}{trouble}", mailbox.name, ago(mailbox.last_contact))
    });
    section("Mailboxes", mailboxes.collect())?;
    section("Listeners", status.listeners.iter().map(|it| listener_rows(it, ago)).collect())?;

    let vehicles = &overview.vehicles;
    let names = vehicles.iter().map(|vehicle| vehicle.mission.chars().count());
    let mission_width = names.fold(10, usize::max);
    let heading = format!(
        "Vehicles\n  {:6} {:mission_width$} {:8} {:>5}  {:12} {:22} battery",
        "serial", "mission", "platform", "dive", "message", "last fix"
    );
    section(
        &heading,
        vehicles
            .iter()
            .map(|vehicle| vehicle_rows(vehicle, &ago(vehicle.last_message), mission_width, all))
            .collect(),
    )?;
    let counted = overview.counted_vehicles.phrases().join(", ");
    if !counted.is_empty() {
        let lead = if vehicles.is_empty() { "\nVehicles\n " } else { "  and" };
        say!("{lead} {counted}, which --all shows");
    }

    section("Commands under way", status.commands.iter().map(super::outbox::line).collect())?;
    let unassigned = status.unassigned.iter().map(|modem| {
        let says = modem
            .serial
            .zip(modem.dive)
            .map(|(serial, dive)| format!("; it says serial {serial}, dive {dive}"))
            .unwrap_or_default();
        format!(
            "{}: {}, the last {}{says}\n    {}",
            modem.imei,
            count(modem.sessions, "session"),
            ago(modem.last_message),
            modem.claim_with
        )
    });
    section("Unassigned modems", unassigned.collect())?;
    let odd = [
        ("held", &status.held),
        ("damaged", &status.damaged),
        ("unrecognised", &status.unrecognised),
        ("refused", &status.refused),
        ("with no file", &status.parked),
        ("sent as a test", &status.test_messages),
    ];
    let odd = odd.iter().filter_map(|(what, odd)| {
        Some(format!(
            "{} {what}; the last, {}: {}",
            odd.count,
            ago(odd.latest_time),
            odd.latest.as_ref()?
        ))
    });
    section("Other mail", odd.collect())?;
    let stale = status
        .rebuild_may_change
        .iter()
        .map(|stale| format!("{}: {}", stale.file.display(), stale.reason));
    section("A rebuild may change these; `sbdshore rebuild --dry-run` says how", stale.collect())?;
    if status.unsent_alerts > 0 {
        say!(
            "\n{} not yet sent; `sbdshore alert test` tries each channel",
            count(status.unsent_alerts, "alert")
        );
    }
    Ok(())
}

fn listener_rows(
    listener: &ListenerStatus,
    ago: impl Fn(Option<DateTime<Utc>>) -> String,
) -> String {
    let ListenerStatus { name, messages, refused, .. } = listener;
    let state = if listener.listening { "open" } else { "not open" };
    let traffic = match listener.last_message {
        None => "no message yet".to_owned(),
        last => format!("{}, the last {}", count(*messages, "message"), ago(last)),
    };
    let refusals = refused.latest.as_ref().map(|latest| {
        format!("\n    {} refused; the last, {} {latest}", refused.count, ago(refused.latest_time))
    });
    format!("{name}: {state}; {traffic}{}", refusals.unwrap_or_default())
}

fn vehicle_rows(
    vehicle: &VehicleStatus,
    last_message: &str,
    mission_width: usize,
    all: bool,
) -> String {
    const MOST_ITEMS: usize = 6;
    let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
    let mut rows = format!(
        "{:6} {:mission_width$} {:8} {:>5}  {last_message:12} {:22} {}",
        format!("{:04}", vehicle.serial),
        vehicle.mission,
        vehicle.platform,
        or_dash(vehicle.last_dive.map(|dive| dive.to_string())),
        or_dash(vehicle.last_fix.as_ref().map(degrees_and_minutes)),
        or_dash(vehicle.battery_v.map(|volts| format!("{volts:.2} V"))),
    );
    let gaps = vehicle.missing_momsn.iter().map(|&[first, last]| momsn_range(first, last));
    let waiting = vehicle.waiting.iter().map(|waiting| waiting.missing.clone());
    for (label, items) in [
        ("flags", vehicle.flags.clone()),
        ("missing MOMSN", gaps.collect()),
        ("waiting", waiting.collect()),
    ] {
        let older = items.len().saturating_sub(if all || label == "flags" {
            usize::MAX
        } else {
            MOST_ITEMS
        });
        if !items.is_empty() {
            rows += &format!("\n         {label}: {}", items[older..].join("; "));
            rows.extend((older > 0).then(|| format!("; and {older} older")));
        }
    }
    rows
}
