mod devices;
mod search;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use sbdshore_gateway::{Imei, ReceiptKind};
use sbdshore_station::config::{Config, FromText, Moment};
use sbdshore_station::{Client, Inspector, Tally};

use self::devices::{Device, Modems};
use self::search::Search;
use super::{count, describe};

const BATCH_EMAILS: usize = 1000;
const BATCH_BYTES: usize = 4 << 20;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Emails, mbox files, Maildirs, bare IMEI_MOMSN.sbd files, saved DirectIP or webhook messages, or
    /// folders of any of these. A file may be packed as .gz, .bz2, .xz, .zst, .tar or .zip
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The UTC session time of bare .sbd files [default: each file's time of last change]
    #[arg(long, value_parser = Moment::from_text)]
    time: Option<Moment>,
    /// The modem of bare .sbd files whose names give only the MOMSN, such as 9303-005809-0440.sbd, or of
    /// a RockBLOCK table with one device
    #[arg(long)]
    imei: Option<Imei>,
    /// The modem of one device in a table from RockBLOCK's site. Give it again for more
    #[arg(long, value_name = "NAME=IMEI", value_parser = Device::parse)]
    device: Vec<Device>,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
    /// First make this folder a station with no mailbox, if it is not a station yet
    #[arg(long)]
    pub(crate) init: bool,
}

/// It draws only on a terminal.
fn progress(stage: &'static str, length: usize) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{msg:9} {wide_bar} {human_pos}/{human_len} {eta}")?;
    Ok(ProgressBar::new(length as u64)
        .with_style(style)
        .with_message(stage)
        .with_finish(ProgressFinish::AndClear))
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    let found = Search::of(&args.paths, Modems { devices: args.device.clone(), imei: args.imei })?;
    let time = args.time.map(Moment::start);
    ensure!(
        !found.items.is_empty(),
        "no mail was found among {}",
        count(found.passed_over, "file")
    );
    let mut client = Client::open(config)?;

    let mut order = Vec::with_capacity(found.items.len());
    let mut noun = "email";
    for item in progress("reading", found.items.len())?.wrap_iter(found.items.iter()) {
        let email = item.read(time)?;
        if matches!(email.kind, ReceiptKind::Download | ReceiptKind::Direct { .. }) {
            noun = "message";
        }
        // In one second, a session's email goes before any other copy, which is then its repeat.
        let is_copy = email.kind != ReceiptKind::Email;
        order.push((
            email.sessions.first().map(|session| (session.time, is_copy, email.received)),
            item,
        ));
    }
    order.sort_by_key(|&(key, _)| key);

    let (mut tally, mut batch, mut bytes) = (Tally::default(), Vec::new(), 0);
    let bar = progress("importing", order.len())?;
    for (place, (_, item)) in order.iter().enumerate() {
        let email = item.read(time)?;
        bytes += email.raw.len();
        batch.push(email);
        if batch.len() == BATCH_EMAILS || bytes >= BATCH_BYTES || place + 1 == order.len() {
            bar.set_position(place as u64 + 1);
            client.import(std::mem::take(&mut batch), &mut tally)?;
            bytes = 0;
        }
    }
    drop(bar);
    client.finish_import()?;
    let summary = describe(&tally, noun);
    match found.passed_over {
        files if args.json => say!("{:#}", as_json(&tally, files)?),
        0 => say!("{summary}"),
        files => say!("{summary}; {} passed over as not mail", count(files, "file")),
    }
    name_unassigned(config)
}

fn as_json(tally: &Tally, files_passed_over: usize) -> Result<serde_json::Value> {
    let mut counts = serde_json::to_value(tally)?;
    counts["files_passed_over"] = files_passed_over.into();
    Ok(counts)
}

/// Mail that no mission claims stays hex, which must not go unsaid.
fn name_unassigned(config: &Config) -> Result<()> {
    const MOST_SHOWN: usize = 5;
    let modems = Inspector::open(config)?.status()?.unassigned;
    for modem in modems.iter().take(MOST_SHOWN) {
        tracing::info!(
            "no mission claims {} of the modem {}; to decode them: {}",
            count(modem.sessions, "session"),
            modem.imei,
            modem.claim_with
        );
    }
    if modems.len() > MOST_SHOWN {
        tracing::info!("`sbdshore status --all` lists all {} such modems", modems.len());
    }
    Ok(())
}
