//! Which vehicles, dives and times are to be exported.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use sbdshore_observations::{Period, Selection};
use sbdshore_station::config::{Config, FromText, Moment, Vehicle};

#[derive(Debug, clap::Args)]
pub(super) struct Choice {
    /// One of the station's vehicles, on its latest mission. Give it again, or a list, for more
    #[arg(long, group = "source", value_delimiter = ',')]
    serial: Vec<u32>,
    /// Every vehicle on this mission, or only those of --serial. Give it again for more
    #[arg(long, group = "source")]
    mission: Vec<String>,
    /// Every vehicle on every mission, or only those of --serial
    #[arg(long, group = "source", conflicts_with = "mission")]
    all: bool,
    /// Only these dives or drops, such as 7, 10-20, 30- or 1,5-9
    #[arg(long, value_name = "NUMBERS", value_delimiter = ',', value_parser = numbers, allow_hyphen_values = true)]
    dive: Vec<RangeInclusive<i32>>,
    /// Only what was measured from this UTC day or time on
    #[arg(long, value_name = "TIME", value_parser = Moment::from_text)]
    from: Option<Moment>,
    /// Only what was measured up to this UTC time, or the end of this day
    #[arg(long, value_name = "TIME", value_parser = Moment::from_text)]
    to: Option<Moment>,
}

/// A float's first dive is -1, so only a dash after a digit joins two numbers.
fn numbers(text: &str) -> Result<RangeInclusive<i32>, &'static str> {
    let text = text.trim();
    let dash = text.char_indices().skip(1).find(|&(_, letter)| letter == '-').map(|(at, _)| at);
    let (first, last) = dash.map_or((text, text), |at| (&text[..at], &text[at + 1..]));
    let number =
        |text: &str| text.trim().parse().map_err(|_| "expected a number, or two such as 10-20");
    let range = number(first)?..=if last.is_empty() { i32::MAX } else { number(last)? };
    if range.is_empty() { Err("the first number is greater than the second") } else { Ok(range) }
}

impl Choice {
    pub(super) fn selection(&self) -> Result<Selection> {
        let period = Period { from: self.from.map(Moment::start), to: self.to.map(Moment::end) };
        ensure!(
            period.from.zip(period.to).is_none_or(|(from, to)| from <= to),
            "--from is later than --to"
        );
        Ok(Selection { dives: self.dive.clone(), period })
    }

    /// What the selection asks for, to follow "has no".
    pub(super) fn wanted(&self) -> String {
        let range = |range: &RangeInclusive<i32>| match (*range.start(), *range.end()) {
            (first, i32::MAX) => format!("from {first} on"),
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first} to {last}"),
        };
        let period = if self.from.or(self.to).is_some() { " in that period" } else { "" };
        match &self.dive[..] {
            [] => format!("data{period}"),
            ranges => format!("dive or drop {}{period}", listed(ranges.iter().map(range))),
        }
    }

    /// The vehicles, for messages.
    pub(super) fn name(&self) -> String {
        match (&self.serial[..], &self.mission[..]) {
            ([], []) => "the station".to_owned(),
            ([], [mission]) => format!("mission {mission}"),
            ([], missions) => format!("missions {}", listed(missions)),
            ([serial], _) => format!("vehicle {serial}"),
            (serials, _) => format!("vehicles {}", listed(serials)),
        }
    }

    /// Each once, by serial number and then by start.
    pub(super) fn vehicles<'a>(&self, config: &'a Config) -> Result<Vec<&'a Vehicle>> {
        let mut vehicles = Vec::new();
        if self.all {
            vehicles.extend(config.vehicles().iter().filter(|vehicle| vehicle.mission.is_some()));
        }
        for mission in &self.mission {
            vehicles.extend(vehicles_on(config, mission)?);
        }
        for &serial in &self.serial {
            if vehicles.iter().all(|vehicle| vehicle.serial() != serial) {
                // If missions were named, this gives the error that it is not on the first.
                vehicles
                    .push(config.find_vehicle(serial, self.mission.first().map(String::as_str))?);
            }
        }
        vehicles
            .retain(|vehicle| self.serial.is_empty() || self.serial.contains(&vehicle.serial()));
        vehicles.sort_by_key(|vehicle| (vehicle.serial(), vehicle.start, vehicle.file()));
        vehicles.dedup_by_key(|vehicle| vehicle.file());
        Ok(vehicles)
    }
}

fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A mission's file names it before its `name` does, since two missions may share that.
fn vehicles_on<'a>(config: &'a Config, name: &str) -> Result<Vec<&'a Vehicle>> {
    let missions = || config.missions.iter();
    let mut found: Vec<_> = missions().filter(|it| it.key.eq_ignore_ascii_case(name)).collect();
    if found.is_empty() {
        found = missions().filter(|it| it.name.eq_ignore_ascii_case(name)).collect();
    }
    ensure!(
        !found.is_empty(),
        "there is no mission named {name:?} in {}",
        config.missions_dir.display()
    );
    let is_on =
        |vehicle: &&Vehicle| vehicle.mission.as_ref().is_some_and(|own| found.contains(&own));
    Ok(config.vehicles().iter().filter(is_on).collect())
}
