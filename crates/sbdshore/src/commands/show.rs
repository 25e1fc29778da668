//! `show`.

use anyhow::{Context, Result, anyhow};
use sbdshore_archive::{Platform, Position, Record};
use sbdshore_export::{Deployment, Dive, Sample};
use sbdshore_station::config::Config;
use sbdshore_station::format::degrees_and_minutes;

use super::{Which, count};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    vehicle: Which,
    /// The dive's or drop's number [default: the latest]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    dive: Option<i32>,
}

pub(super) fn run(config: &Config, args: &Args) -> Result<()> {
    let vehicle = args.vehicle.find(config)?;
    let key = vehicle.file().context("the vehicle has no file")?;
    let path = config.path_of(&key);
    let bytes = std::fs::read(&path).with_context(|| {
        format!(
            "cannot read {}, which is made when `run` or `import` first has mail for it",
            path.display()
        )
    })?;
    let deployment = Deployment::read(&bytes);
    deployment.problems.iter().for_each(|problem| tracing::warn!("{}: {problem}", path.display()));
    let numbers = || deployment.dives.iter().map(|dive| dive.number);
    let (least, greatest) = numbers()
        .min()
        .zip(numbers().max())
        .with_context(|| format!("{} holds no dive", path.display()))?;
    let number = args.dive.or(numbers().next_back()).unwrap_or(greatest);
    let dive = deployment.dive(number).ok_or_else(|| {
        anyhow!("{key} has no dive {number}; its dives run from {least} to {greatest}, and --mission picks another mission")
    })?;

    say!("{:04} on {}, dive {number}", vehicle.serial(), key.folder());
    show_places(dive)?;
    let flags = flags(vehicle.platform, dive);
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
                reading.name.label(),
                format!("{} {}", reading.value, reading.name.unit())
            )
        });
        say!("{}", cells.collect::<String>().trim_end());
    }
    for series in &dive.series {
        say!(
            "Also {} of {}: `sbdshore export --format csv --table {}`",
            count(series.rows(), "row"),
            series.name,
            series.name
        );
    }
    show_profile(&dive.samples)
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
        let position = sbdshore_export::position_of(fix)
            .map_or_else(|| "no valid fix".to_owned(), |position| place(&position));
        say!("  {:<17} {position}", phase.unwrap_or(&"fix"));
    }
    if let Some(position) = dive.position.filter(|_| dive.fixes.is_empty()) {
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

fn flags(platform: Platform, dive: &Dive) -> Vec<String> {
    let fixes: Vec<Record> = dive.fixes.iter().copied().map(Record::Fix).collect();
    let mut flags = Vec::new();
    for flag in dive.lines.iter().chain(&fixes).flat_map(|record| platform.flags(record)) {
        if !flags.contains(&flag) {
            flags.push(flag);
        }
    }
    flags
}

struct Column {
    heading: &'static str,
    decimals: usize,
    value: fn(&Sample) -> Option<f64>,
}

const COLUMNS: [Column; 5] = [
    Column { heading: "dbar", decimals: 2, value: |sample| sample.pressure_dbar },
    Column { heading: "m", decimals: 1, value: |sample| sample.depth_m },
    Column { heading: "degC", decimals: 3, value: |sample| sample.temperature_degc },
    Column { heading: "PSU", decimals: 3, value: |sample| sample.salinity_psu },
    Column { heading: "optical", decimals: 3, value: |sample| sample.optical },
];

fn show_profile(samples: &[Sample]) -> Result<()> {
    let columns: Vec<&Column> = COLUMNS
        .iter()
        .filter(|column| samples.iter().any(|sample| (column.value)(sample).is_some()))
        .collect();
    if !columns.is_empty() {
        say!(
            "\n{}",
            columns.iter().map(|column| format!("{:>10}", column.heading)).collect::<String>()
        );
    }
    for sample in samples {
        let cell = |column: &&Column| {
            (column.value)(sample).map_or_else(
                || format!("{:>10}", "-"),
                |value| format!("{value:10.*}", column.decimals),
            )
        };
        let flags = [
            ("level", sample.flags.level),
            ("temperature", sample.flags.temperature),
            ("salinity", sample.flags.salinity),
        ];
        let suspect = flags
            .iter()
            .filter(|(_, flag)| flag.is_suspect())
            .map(|(name, flag)| format!("  {name} {}", flag.words()));
        say!("{}", columns.iter().map(cell).chain(suspect).collect::<String>());
    }
    Ok(())
}
