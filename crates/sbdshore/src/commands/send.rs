//! `send`: shows a command, asks, and puts it in the outbox.

use std::io::{IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use sbdshore_station::commands::{CommandState, Content, MAX_PAYLOAD_BYTES, Order};
use sbdshore_station::config::{Config, Vehicle};
use sbdshore_station::format::{age, stamp};
use sbdshore_station::{Client, Sending, now};

use super::outbox::{line, operator};
use super::{Which, count, exit_code};

const BYTES_IN_A_ROW: usize = 16;

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("content").required(true))]
pub(crate) struct Args {
    #[command(flatten)]
    vehicle: Which,
    /// Send this file's exact bytes
    #[arg(long, value_name = "F", group = "content")]
    file: Option<PathBuf>,
    /// Send this text, in the platform's form
    #[arg(long, value_name = "T", group = "content")]
    text: Option<String>,
    /// Do not ask. An abort still needs the serial, on standard input
    #[arg(long)]
    yes: bool,
    /// Only show what would be sent
    #[arg(long)]
    dry_run: bool,
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<ExitCode> {
    let vehicle = args.vehicle.find(config)?;
    let bytes = args.file.as_deref().map(read_file).transpose()?.unwrap_or_default();
    let content = args.text.as_deref().map_or(Content::Bytes(&bytes), Content::Text);
    let order = Order::prepare(config, vehicle, content)?;
    preview(vehicle, &order)?;
    if args.dry_run {
        say!("This is a dry run, so nothing is sent.");
        return Ok(ExitCode::SUCCESS);
    }
    confirm(&order, args.yes)?;

    // The question may have stood for hours.
    let config = Config::load(&config.path)?;
    let fresh = Order::prepare(&config, args.vehicle.find(&config)?, content)?;
    ensure!(
        (fresh.imei, &fresh.route, &fresh.command.bytes)
            == (order.imei, &order.route, &order.command.bytes),
        "nothing is sent: the configuration has changed since the preview"
    );
    report(&Client::open(&config)?.send(&fresh, &operator())?)
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_PAYLOAD_BYTES as u64 + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(
        bytes.len() <= MAX_PAYLOAD_BYTES,
        "{} is past any modem's limit: a 9602 or 9603 takes 270 bytes, and a 9522 {MAX_PAYLOAD_BYTES}",
        path.display()
    );
    Ok(bytes)
}

fn preview(vehicle: &Vehicle, order: &Order) -> Result<()> {
    let command = &order.command;
    let contact =
        order.last_contact.map(|time| format!("{}, {} ago", stamp(time), age(now() - time)));
    let mut bytes = vec![count(command.bytes.len(), "byte")];
    bytes.extend(command.bytes.chunks(BYTES_IN_A_ROW).map(hex_row));
    let mut meaning = command.meaning.clone();
    meaning.extend(meaning.is_empty().then(|| "not known".to_owned()));
    let sections = [
        ("Vehicle", vec![format!("{} {}", vehicle.platform.display_name(), vehicle.label())]),
        ("Modem", vec![order.imei.to_string()]),
        ("Last contact", vec![contact.unwrap_or_else(|| "never".to_owned())]),
        ("Route", vec![order.route.clone()]),
        ("Bytes", bytes),
        ("Meaning", meaning),
        ("Waits behind", order.ahead.iter().map(line).collect()),
        ("Caution", command.cautions.clone()),
    ];
    for (label, rows) in sections.iter().filter(|(_, rows)| !rows.is_empty()) {
        say!("{label:14}{}", rows.join(&format!("\n{:14}", "")));
    }
    say!();
    Ok(())
}

fn hex_row(bytes: &[u8]) -> String {
    let pairs: Vec<String> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let shown = |&byte: &u8| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' };
    let text: String = bytes.iter().map(shown).collect();
    format!("{:width$} {text}", pairs.join(" "), width = 3 * BYTES_IN_A_ROW)
}

fn confirm(order: &Order, yes: bool) -> Result<()> {
    ensure!(
        yes || std::io::stdin().is_terminal(),
        "nothing is sent: there is no terminal to ask at; a script gives --yes"
    );
    if order.command.aborts {
        let answer = ask("This ABORTS the mission. Type the vehicle's serial to send it: ")?;
        ensure!(
            answer.parse().ok() == Some(order.serial),
            "nothing is sent: an abort must be confirmed by typing the serial, even with --yes"
        );
    } else if !yes {
        let answer = ask("Send it? [y/N] ")?.to_lowercase();
        ensure!(answer == "y" || answer == "yes", "nothing is sent");
    }
    Ok(())
}

fn ask(question: &str) -> Result<String> {
    let mut out = std::io::stdout();
    write!(out, "{question}")?;
    out.flush()?;
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer).context("nothing is sent: cannot read the answer")?;
    Ok(answer.trim().to_owned())
}

fn report(Sending { command, behind }: &Sending) -> Result<ExitCode> {
    let (id, state, detail) = (command.id, command.state, &command.latest.detail);
    let has_failed = matches!(state, CommandState::Refused | CommandState::Unknown);
    let way_out = format!("`sbdshore commands cancel {id}` stops it");
    match (state, behind) {
        (CommandState::Held, Some(other)) => {
            say!("Command {id} is held until command {other} is no longer in flight; {way_out}.");
            say!(
                "If it cannot wait, `sbdshore commands abandon {other}` lets the next held one go."
            );
        }
        (CommandState::Held, None) => {
            say!("Command {id} is held until the daemon sends it; {way_out}.")
        }
        _ if has_failed => tracing::error!("command {id} is {state}: {detail}"),
        _ => say!("Command {id} is {state}: {detail}. `sbdshore commands` follows it."),
    }
    Ok(exit_code(!has_failed))
}
