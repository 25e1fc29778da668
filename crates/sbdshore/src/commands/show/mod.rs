//! `show`.

mod index_cache;
mod json;
mod records;

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, bail};
use sbdshore_archive::Position;
use sbdshore_observations::{
    Column, Dive, DiveStream, LatestDives, PROFILES, Problem, Selection, Table, Wanted, phase_of,
    position_of, variable,
};
use sbdshore_station::config::{Config, Vehicle};
use sbdshore_station::format::degrees_and_minutes;

use self::index_cache::IndexCache;
use super::incomplete::{self, Gap, Waiting};
use super::{Which, count};

const LEAST_COLUMN_WIDTH: usize = 10;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    vehicle: Which,
    /// The dive's or drop's number [default: the latest]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    dive: Option<i32>,
    /// Print it all as JSON, with every table
    #[arg(long)]
    json: bool,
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

    let cannot_read = || format!("cannot read {}", path.display());
    let warn = |problems: &[Problem]| {
        let gaps = Waiting::of(config).gaps(&path, problems);
        incomplete::warn(&path, &gaps);
        gaps
    };
    if vehicle.settings.layout.is_none() {
        let latest = read_latest(&file, &path, vehicle).with_context(cannot_read)?;
        let is_wanted = |dive: &&Dive| args.dive.is_none_or(|number| dive.number == number);
        if let Some(dive) = latest.dives.iter().rfind(is_wanted) {
            return show(vehicle, dive, &warn(&latest.problems), args.json);
        }
    }

    let numbers = args.dive.map(|number| number..=number);
    let selection = Selection { dives: Vec::from_iter(numbers), ..Selection::default() };
    let wanted = Wanted { selection, ..Wanted::default() };
    let opened = DiveStream::open(file, Some(vehicle.known()), &wanted);
    let mut dives = opened.with_context(cannot_read)?;
    let gaps = warn(dives.problems());
    if !dives.summary().messages.is_empty() {
        return records::show(vehicle, &mut dives, args.json).with_context(cannot_read);
    }
    if let Some(dive) = dives.iter().last() {
        return show(vehicle, &dive.with_context(cannot_read)?, &gaps, args.json);
    }
    match (args.dive, args.dive.and_then(|number| lacks(&gaps, number)), dives.dive_numbers()) {
        (Some(number), Some(lacks), _) => bail!("{key} has no line of dive {number}: {lacks}"),
        (Some(number), None, Some([least, greatest])) => bail!(
            "{key} has no dive {number}; its dives run from {least} to {greatest}, and --mission picks another mission"
        ),
        (None, ..) if vehicle.settings.layout.is_some() => {
            bail!("{} holds no record; its notes say why", path.display())
        }
        _ => bail!("{} holds no dive", path.display()),
    }
}

fn read_latest(file: &File, path: &Path, vehicle: &Vehicle) -> Result<LatestDives> {
    let cache = IndexCache::of(path);
    let index = cache.as_ref().and_then(IndexCache::load);
    let latest = LatestDives::read(file.try_clone()?, &vehicle.known(), index.as_ref())?;
    tracing::debug!("read {}: {:?}", path.display(), latest.coverage);
    if let Some((cache, index)) = cache.zip(latest.new_index.as_ref())
        && let Err(error) = cache.save(index)
    {
        tracing::debug!("cannot keep an index of {}: {error:#}", path.display());
    }
    Ok(latest)
}

fn lacks<'a>(gaps: impl IntoIterator<Item = &'a Gap>, number: i32) -> Option<&'a str> {
    gaps.into_iter().find(|gap| gap.dive == Some(number)).map(|gap| &*gap.text)
}

fn show(vehicle: &Vehicle, dive: &Dive, gaps: &[Gap], as_json: bool) -> Result<()> {
    let key = vehicle.file().context("the vehicle has no file")?;
    let lacks = lacks(gaps.iter().filter(|gap| !gap.is_past), dive.number);
    if as_json {
        say!("{:#}", json::of(vehicle, key.folder(), dive, lacks));
        return Ok(());
    }
    say!("{:04} on {}, dive {}", vehicle.serial(), key.folder(), dive.number);
    if let Some(lacks) = lacks {
        say!("  {lacks}");
    }
    show_dive(dive)
}

fn show_dive(dive: &Dive) -> Result<()> {
    show_places(dive)?;
    let flags = &dive.exceptions;
    say!("\nFlags: {}", if flags.is_empty() { "none".to_owned() } else { flags.join("; ") });
    for command in &dive.commands {
        say!("Command echoed: {}", sbdshore_gateway::printable(command));
    }
    let readings: Vec<_> = dive.engineering_for_people().collect();
    if !readings.is_empty() {
        say!("");
    }
    for pair in readings.chunks(2) {
        let cells =
            pair.iter().map(|it| format!("{:>27} {:<14}", it.variable.label(), it.with_unit()));
        say!("{}", cells.collect::<String>().trim_end());
    }
    for table in dive.profiles.iter().filter(|table| table.name != PROFILES).chain(&dive.series) {
        let is_uncalibrated = table.columns.iter().any(|it| it.variable.is_uncalibrated);
        let caveat = if is_uncalibrated { ", uncalibrated" } else { "" };
        say!(
            "Also {} of {}{caveat}: `sbdshore export --format csv --table {}`",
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
        let position =
            position_of(fix).map_or_else(|| "no valid fix".to_owned(), |position| place(&position));
        say!("  {:<17} {position}", phase_of(fix));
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
    for outcome in table.quality.failures() {
        let (test, levels) = (outcome.test, count(outcome.failed_levels, "level"));
        say!("Fails Argo's test {} ({}) at {levels}", test.number(), test.words());
    }
    let mut columns: Vec<&Column> = table.columns.iter().filter(|it| it.has_values()).collect();
    columns.sort_by_key(|column| variable::rank(&column.variable));
    if !columns.is_empty() {
        let headings = columns.iter().map(|it| format!("{:>1$}", heading(it), width(it)));
        say!("\n{}", headings.collect::<String>());
    }
    for row in 0..table.rows() {
        let values = columns.iter().map(|column| cell(column, row));
        // A derived value has the flags of the others.
        let measured = columns.iter().filter(|column| !column.variable.is_derived);
        let doubts = measured.filter_map(|column| doubt(column, row));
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
