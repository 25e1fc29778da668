use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use chrono::{DateTime, SubsecRound, Utc};
use sbdshore_archive::{Dialect, Platform, Record};
use sbdshore_decode::join::Framing;
use sbdshore_mail::{Email, Imei, MAX_EMAIL_BYTES, Session, files};
use sbdshore_station::Standalone;
use sbdshore_station::config::{FromText, Moment, Vehicle};

use super::exit_code;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// What sent the messages: spray or raw
    #[arg(long, value_parser = Platform::from_text)]
    platform: Platform,
    /// How they are cut into attachments: single, parcel or momsn
    #[arg(long, value_parser = Framing::from_text, default_value = "single")]
    framing: Framing,
    /// The lines' dialect: 2007 or scripps-2019
    #[arg(long, value_parser = Dialect::from_text, default_value = "2007")]
    dialect: Dialect,
    /// Print one JSON object for each record, each with a "kind"
    #[arg(long)]
    json: bool,
    /// The UTC session time of bare payloads, which dates in them need [default: each file's own]
    #[arg(long, value_parser = Moment::from_text)]
    time: Option<Moment>,
    /// Bare payloads, emails or mbox files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// Records go to standard output and notes to standard error. It fails if a message was lost.
pub(super) fn run(args: &Args) -> Result<ExitCode> {
    let mut vehicle = Vehicle::stand_in(args.platform);
    (vehicle.framing, vehicle.settings.dialect) = (args.framing, args.dialect);
    let (standalone, mut failures) = (Standalone::new()?, 0);
    for (path, place) in args.files.iter().zip((0..=u16::MAX).cycle()) {
        for email in read(path, place, args.time.map(Moment::start))
            .with_context(|| format!("cannot read {}", path.display()))?
        {
            failures += usize::from(email.sessions.is_empty());
            standalone.add(&email)?;
        }
    }
    let outcome = standalone.decode(&vehicle)?;
    let mut out = BufWriter::new(std::io::stdout().lock());
    for record in &outcome.records {
        match record {
            Record::Note(note) => tracing::warn!("{}", note.text.to_string().trim()),
            _ if args.json => writeln!(out, "{}", serde_json::to_string(record)?)?,
            _ => write!(out, "{record}")?,
        }
    }
    out.flush()?;
    Ok(exit_code(failures + outcome.failures == 0))
}

/// A payload whose name gives no MOMSN gets its `place` among the files.
fn read(path: &Path, place: u16, time: Option<DateTime<Utc>>) -> Result<Vec<Email>> {
    let metadata = path.metadata()?;
    let items = if metadata.is_file() { files::items_in(path)? } else { Vec::new() };
    if !items.is_empty() {
        return Ok(items.iter().map(|item| item.read(time)).collect::<Result<_, _>>()?);
    }
    let mut payload = Vec::new();
    std::fs::File::open(path)?.take(MAX_EMAIL_BYTES as u64 + 1).read_to_end(&mut payload)?;
    ensure!(!payload.is_empty(), "it is empty");
    ensure!(
        payload.len() <= MAX_EMAIL_BYTES,
        "it is over the size limit of {} MiB for one message",
        MAX_EMAIL_BYTES >> 20
    );
    let time = time.unwrap_or(DateTime::<Utc>::from(metadata.modified()?).trunc_subsecs(0));
    Ok(vec![Email::of_bare(Session::bare(Imei::try_from(0)?, place, time, payload))])
}
