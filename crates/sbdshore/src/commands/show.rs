//! `show`.

use std::fs::File;

use anyhow::{Context, Result, anyhow};
use sbdshore_archive::Position;
use sbdshore_observations::{
    Column, Dive, Dives, KnownVehicle, PROFILES, Table, position_of, variable,
};
use sbdshore_station::config::Config;
use sbdshore_station::format::degrees_and_minutes;

use super::{Which, count};

const LEAST_COLUMN_WIDTH: usize = 10;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    vehicle: Which,
    /// The dive's or drop's number [default: the latest]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    dive: Option<i32>,
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    let vehicle = args.vehicle.find(config)?;
    let key = vehicle.file().context("the vehicle has no file")?;
    let path = config.path_of(&key);
    let file = File::open(&path).with_context(|| {
        format!(
            "cannot read {}, which is made when `run` or `import` first has mail for it",
            path.display()
        )
    })?;
    let known = KnownVehicle { serial: vehicle.serial(), platform: vehicle.platform };
    let cannot_read = || format!("cannot read {}", path.display());
    let mut dives = Dives::open(file, Some(known)).with_context(cannot_read)?;
    dives.problems().iter().for_each(|problem| tracing::warn!("{}: {problem}", path.display()));
    let numbers = || dives.contents().dives.iter().map(|dive| dive.number);
    let (least, greatest) = numbers()
        .min()
        .zip(numbers().max())
        .with_context(|| format!("{} holds no dive", path.display()))?;
    let number = args.dive.or(numbers().next_back()).unwrap_or(greatest);
    let place = numbers().rposition(|other| other == number).ok_or_else(|| {
        anyhow!("{key} has no dive {number}; its dives run from {least} to {greatest}, and --mission picks another mission")
    })?;
    let dive = dives.get(place).with_context(cannot_read)?;

    say!("{:04} on {}, dive {number}", vehicle.serial(), key.folder());
    show_places(&dive)?;
    let flags = &dive.exceptions;
    say!("\nFlags: {}", if flags.is_empty() { "none".to_owned() } else { flags.join("; ") });
    for command in &dive.commands {
        say!("Command echoed: {}", sbdshore_gateway::printable(command));
    }
    if !dive.engineering.is_empty() {
        say!("");
    }
    for pair in dive.engineering.chunks(2) {
        let cells = pair.iter().map(|reading| {
            format!(
                "{:>27} {:<14}",
                reading.variable.label(),
                format!("{} {}", reading.value, reading.variable.unit.symbol)
            )
        });
        say!("{}", cells.collect::<String>().trim_end());
    }
    for table in dive.profiles.iter().filter(|table| table.name != PROFILES).chain(&dive.series) {
        say!(
            "Also {} of {}: `sbdshore export --format csv --table {}`",
            count(table.rows(), "row"),
            table.name,
            table.name
        );
    }
    dive.profile(PROFILES).map_or(Ok(()), show_profile)
}

fn show_places(dive: &Dive) -> Result<()> {
    let place = |place: &Position| {
        format!("{}  {}", place.time.format("%Y-%m-%d %H:%MZ"), degrees_and_minutes(place))
    };
    for fix in &dive.fixes {
        let phase = [
            "start of mission",
            "start of dive",
            "end of dive",
            "ABORT",
            "end of operation",
            "self-test",
        ]
        .get(usize::from(fix.phase));
        let position =
            position_of(fix).map_or_else(|| "no valid fix".to_owned(), |position| place(&position));
        say!("  {:<17} {position}", phase.unwrap_or(&"fix"));
    }
    if let Some(position) = dive.at.position().filter(|_| dive.fixes.is_empty()) {
        say!("  {}", place(&position));
    }
    if let Some(current) = dive.current {
        say!(
            "  {:<17} {:.3} m/s east, {:.3} north (a method not checked on real dives)",
            "mean current",
            current.east_m_s,
            current.north_m_s
        );
    }
    Ok(())
}

fn show_profile(table: &Table) -> Result<()> {
    let mut columns: Vec<&Column> = table.columns.iter().filter(|it| it.has_values()).collect();
    columns.sort_by_key(|column| variable::rank(&column.variable));
    if !columns.is_empty() {
        let headings = columns.iter().map(|it| format!("{:>1$}", heading(it), width(it)));
        say!("\n{}", headings.collect::<String>());
    }
    for row in 0..table.rows() {
        let values = columns.iter().map(|column| cell(column, row));
        let doubts = columns.iter().filter_map(|column| doubt(column, row));
        say!("{}", values.chain(doubts).collect::<String>());
    }
    Ok(())
}

fn heading(column: &Column) -> &str {
    column.variable.heading.as_ref().unwrap_or(&column.variable.name)
}

fn width(column: &Column) -> usize {
    LEAST_COLUMN_WIDTH.max(heading(column).chars().count() + 2)
}

fn cell(column: &Column, row: usize) -> String {
    let text = match (column.value(row), column.variable.decimals) {
        (None, _) => "-".to_owned(),
        (Some(value), Some(decimals)) => format!("{value:.decimals$}"),
        (Some(value), None) => value.to_string(),
    };
    format!("{text:>0$}", width(column))
}

fn doubt(column: &Column, row: usize) -> Option<String> {
    let flag = Some(column.flag(row)).filter(|flag| flag.is_suspect())?;
    let variable = &column.variable;
    let name = if variable.is_vertical { "level".to_owned() } else { variable.label() };
    Some(format!("  {name} {}", flag.words()))
}
