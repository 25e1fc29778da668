//! `decode`: files to records, with no station.

mod argos;
mod layout;
mod pd0;

use std::io::{BufWriter, Read, StdoutLock, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use chrono::{DateTime, SubsecRound, Utc};
use sbdshore_archive::{Dialect, Platform, Record};
use sbdshore_decode::join::Framing;
use sbdshore_gateway::files::{self, Item};
use sbdshore_gateway::{Imei, MAX_EMAIL_BYTES, Receipt, ReceiptKind, VendorKey};
use sbdshore_station::OfflineDecoder;
use sbdshore_station::config::{FromText, LayoutChoice, Moment, Vehicle, require_framing_suits};

use super::exit_code;
use crate::platform_args::PlatformArgs;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    sender: PlatformArgs,
    /// How the messages are cut into pieces: single, parcel, momsn, or argos for an XBT's 32-byte packets
    #[arg(long, value_parser = Cut::from_text, default_value = "single")]
    framing: Cut,
    /// The lines' dialect: 2007 or scripps-2019
    #[arg(long, value_parser = Dialect::from_text, default_value = "2007")]
    dialect: Dialect,
    /// Print one JSON object for each record, each with a "kind"
    #[arg(long)]
    json: bool,
    /// Show each field's bytes or bits beside its value, and where a payload stops fitting
    #[arg(long, requires = "layout", conflicts_with = "json")]
    explain: bool,
    /// A payload as hex digits, sent now or at --time. Give it again for more
    #[arg(long, value_parser = layout::Hex::parse)]
    hex: Vec<layout::Hex>,
    /// When bare payloads were sent, in UTC, to complete their dates [default: each file's time of last change]
    #[arg(long, value_parser = Moment::from_text)]
    time: Option<Moment>,
    /// Bare payloads, emails or mbox files; for pd0 also an instrument's files, of any size
    #[arg(required_unless_present = "hex", value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Args {
    fn time(&self) -> Option<DateTime<Utc>> {
        self.time.map(Moment::start)
    }
}

/// A mission file's framings, and one that never comes by mail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Cut {
    Iridium(Framing),
    Argos,
}

impl FromText for Cut {
    fn from_text(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("argos") {
            return Ok(Self::Argos);
        }
        Framing::from_text(text)
            .map(Self::Iridium)
            .map_err(|fix| format!("{fix} (or `argos`, for xbt)"))
    }
}

/// Records go to standard output and notes to standard error. It fails if a message was lost.
pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let mut vehicle = Vehicle::stand_in(args.sender.platform);
    vehicle.settings.model = args.sender.model()?;
    vehicle.settings.dialect = args.dialect;
    if args.sender.layout.is_some() != (vehicle.platform == Platform::Layout) {
        tracing::error!("--layout goes with --platform layout, which needs one");
        return Ok(ExitCode::from(2));
    }
    vehicle.settings.layout = args.sender.layout.as_ref().map(LayoutChoice::load).transpose()?;
    let (decoder, mut printer) = (OfflineDecoder::new()?, Printer::new(args.json));
    let mut failures = 0;
    match args.framing {
        Cut::Iridium(framing)
            if framing != Framing::Single && vehicle.codec().cycles().is_some() =>
        {
            tracing::error!(
                "--platform {} sends whole messages; leave out --framing",
                vehicle.platform
            );
            return Ok(ExitCode::from(2));
        }
        Cut::Iridium(framing) => {
            vehicle.framing = framing;
            if let Some(layout) = &vehicle.settings.layout {
                require_framing_suits(layout, framing).map_err(anyhow::Error::msg)?;
            }
            failures += add_files(args, &decoder, &mut printer)?;
            add_hex(args, &decoder)?;
        }
        Cut::Argos if !args.hex.is_empty() => {
            tracing::error!("--framing argos reads files; leave out --hex");
            return Ok(ExitCode::from(2));
        }
        Cut::Argos if args.sender.platform != Platform::Xbt => {
            tracing::error!("only --platform xbt has --framing argos");
            return Ok(ExitCode::from(2));
        }
        Cut::Argos => {
            let joined = argos::join(args)?;
            failures += joined.failures;
            for (message, place) in joined.messages.into_iter().zip(places()) {
                decoder.add(&message.into_receipt(place)?)?;
            }
        }
    }
    if args.explain {
        return layout::explain(decoder, &vehicle, failures);
    }
    let outcome = decoder.decode(&vehicle)?;
    outcome.records.iter().try_for_each(|record| printer.print(record))?;
    printer.out.flush()?;
    Ok(exit_code(failures + outcome.failures == 0))
}

/// Returns how many files or emails held nothing. A PD0 file needs no joining, and prints at once.
fn add_files(args: &Args, decoder: &OfflineDecoder, printer: &mut Printer) -> Result<usize> {
    let streams =
        args.sender.platform == Platform::Pd0 && args.framing == Cut::Iridium(Framing::Single);
    let vendor_keys = [VendorKey::of_rockblock()];
    let mut failures = 0;
    for (path, place) in args.files.iter().zip(places()) {
        let unreadable = || format!("cannot read {}", path.display());
        let items = mail_in(path).with_context(unreadable)?;
        if items.is_empty() && streams {
            failures += usize::from(!pd0::stream(path, printer)?);
        } else if items.is_empty() {
            let payload = Payload::read(path, args.time()).with_context(unreadable)?;
            decoder.add(&payload.into_receipt(place)?)?;
        }
        for item in items {
            let email = item.read(args.time())?;
            if let Err(fault) = email.check_signature(&vendor_keys) {
                tracing::warn!("{} is not decoded: {fault}", path.display());
                failures += 1;
                continue;
            }
            failures += usize::from(email.sessions.is_empty());
            decoder.add(&email)?;
        }
    }
    Ok(failures)
}

fn add_hex(args: &Args, decoder: &OfflineDecoder) -> Result<()> {
    let time = args.time().unwrap_or_else(|| sbdshore_station::now().trunc_subsecs(0));
    for (hex, place) in args.hex.iter().zip(places().skip(args.files.len())) {
        decoder.add(&Payload { bytes: hex.0.clone(), time }.into_receipt(place)?)?;
    }
    Ok(())
}

/// A pipe can be read only once, so it is never searched for mail.
fn mail_in(path: &Path) -> std::io::Result<Vec<Item>> {
    if path.metadata()?.is_file() { files::items_in(path) } else { Ok(Vec::new()) }
}

/// The MOMSNs of payloads whose names give none.
fn places() -> impl Iterator<Item = u16> {
    (0..=u16::MAX).cycle()
}

/// Bytes that came with no session.
#[derive(Debug)]
struct Payload {
    bytes: Vec<u8>,
    time: DateTime<Utc>,
}

impl Payload {
    fn read(path: &Path, time: Option<DateTime<Utc>>) -> Result<Self> {
        let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
        let modified = DateTime::<Utc>::from(file.metadata()?.modified()?).trunc_subsecs(0);
        file.take(MAX_EMAIL_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        ensure!(!bytes.is_empty(), "it is empty");
        ensure!(
            bytes.len() <= MAX_EMAIL_BYTES,
            "it is over the size limit of {} MiB for one message",
            MAX_EMAIL_BYTES >> 20
        );
        Ok(Self { bytes, time: time.unwrap_or(modified) })
    }

    fn into_receipt(self, momsn: u16) -> Result<Receipt> {
        let kind = ReceiptKind::Attachment { imei: Imei::try_from(0)?, momsn, time: self.time };
        Ok(Receipt::read(kind, self.bytes))
    }
}

struct Printer {
    out: BufWriter<StdoutLock<'static>>,
    json: bool,
    text: String,
}

impl Printer {
    fn new(json: bool) -> Self {
        Self {
            out: BufWriter::with_capacity(64 << 10, std::io::stdout().lock()),
            json,
            text: String::new(),
        }
    }

    fn print(&mut self, record: &Record) -> Result<()> {
        match record {
            Record::Note(note) => tracing::warn!("{}", note.text.to_string().trim()),
            _ if self.json => {
                // As an I/O error, a closed pipe is known for what it is.
                serde_json::to_writer(&mut self.out, record).map_err(std::io::Error::from)?;
                self.out.write_all(b"\n")?;
            }
            _ => {
                self.text.clear();
                record.write(&mut self.text);
                self.out.write_all(self.text.as_bytes())?;
            }
        }
        Ok(())
    }
}
