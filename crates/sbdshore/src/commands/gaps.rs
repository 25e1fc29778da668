//! `gaps`.

use anyhow::Result;
use chrono::{DateTime, Utc};
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use sbdshore_station::format::stamp;
use sbdshore_station::piloting::{GapCause, MailGap, MailGaps};

use super::{Json, count};

const COLUMNS: [&str; 14] = [
    "imei",
    "first_momsn",
    "last_momsn",
    "count",
    "from",
    "to",
    "serial",
    "mission",
    "first_dive",
    "last_dive",
    "dives_certain",
    "cause",
    "held",
    "unnumbered",
];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Print a table for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    json: Json,
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    let found = Inspector::open_or_empty(config)?.mail_gaps()?;
    if args.csv {
        return print_csv(&found.gaps);
    }
    args.json.print_or(|| serde_json::to_value(&found), || describe(&found))
}

fn print_csv(gaps: &[MailGap]) -> Result<()> {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(COLUMNS)?;
    for gap in gaps {
        table.write_record([
            gap.imei.to_string(),
            gap.first_momsn.to_string(),
            gap.last_momsn.to_string(),
            gap.count.to_string(),
            cell(gap.from.map(stamp)),
            cell(gap.to.map(stamp)),
            cell(gap.serial),
            cell(gap.mission.as_deref().map(sbdshore_export::for_spreadsheet)),
            cell(gap.dives.map(|dives| dives.first)),
            cell(gap.dives.map(|dives| dives.last)),
            cell(gap.dives.map(|dives| u8::from(dives.certain))),
            if gap.cause == GapCause::Damaged { "damaged" } else { "missing" }.to_owned(),
            gap.held.to_string(),
            gap.unnumbered.to_string(),
        ])?;
    }
    say!("{}", String::from_utf8(table.into_inner()?)?.trim_end());
    Ok(())
}

fn describe(found: &MailGaps) -> Result<()> {
    match found.gaps.iter().map(|gap| u64::from(gap.count)).sum::<u64>() {
        0 => say!("No mail is known to be missing."),
        missing => {
            say!("Ask the provider for {}. Times are UTC.", count(missing, "message"))
        }
    }
    let is_alike = |one: &MailGap, next: &MailGap| {
        (one.imei, one.serial, &one.mission) == (next.imei, next.serial, &next.mission)
    };
    for gaps in found.gaps.chunk_by(is_alike) {
        let MailGap { imei, serial, mission, .. } = &gaps[0];
        match serial.zip(mission.as_ref()) {
            Some((serial, mission)) => say!("\nIMEI {imei}, {serial:04} on {mission}"),
            None => say!("\nIMEI {imei}, on no mission"),
        }
        for gap in gaps {
            let remarks: String = gap.remarks().iter().map(|it| format!("; {it}")).collect();
            say!("  MOMSN {}, {}{remarks}", gap.momsns(), dates(gap));
        }
    }
    if found.filled_without_momsn > 0 {
        let left_out = count(found.filled_without_momsn, "gap");
        say!("\nLeft out: {left_out} that sessions without a MOMSN have filled.");
    }
    Ok(())
}

fn dates(gap: &MailGap) -> String {
    let second = |time: DateTime<Utc>| time.format("%Y-%m-%d %H:%M:%S");
    match (gap.from, gap.to) {
        (Some(from), Some(to)) if from == to => format!("sent at {}", second(from)),
        (Some(from), Some(to)) => format!("sent between {} and {}", second(from), second(to)),
        (Some(from), None) => format!("sent after {}", second(from)),
        (None, Some(to)) => format!("sent before {}", second(to)),
        (None, None) => "sent at an unknown time".to_owned(),
    }
}
